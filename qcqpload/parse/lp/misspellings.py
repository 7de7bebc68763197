"""The section keywords that a word may have been meant as."""

import re

from qcqpload.diagnostics.suggest import typing_distance
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.token import UNSUPPORTED

_FOR_ROWS = ("constraints", "constraint", "s. t.", "s/t", "subj to")
_FOR_SENSE = ("objective", "objective function", "optimize", "optimise", "minimax", "maximin")
PARAPHRASES = _FOR_ROWS + _FOR_SENSE


def nearest_keywords(line: bytes) -> list[str]:
    """The keywords that a line is one typing error away from, or two if it is long."""
    if not re.fullmatch(rb"[A-Za-z][A-Za-z./ \t_-]{1,24}:?", line):
        return []
    words = plain_words(line)
    if words in PARAPHRASES:
        return ["subject to"] if words in _FOR_ROWS else ["minimize", "maximize"]
    known = {w: kind for w, kind in keywords.kinds().items() if kind not in (UNSUPPORTED, "RANGES")}
    # One other letter makes most short words a keyword.
    known = {w: kind for w, kind in known.items() if len(w) > 4 or set(words) <= set(w + " ")}
    if " " in words:  # `x integer` is a wrong statement, and no misspelled heading
        joined = words.replace(" ", "")
        known = {w: kind for w, kind in known.items() if " " in w or "-" in w or w == joined}
    distances = {word: typing_distance(words, word) for word in known}
    least = min(distances.values(), default=0)
    if least > (2 if len(words) > 7 else 1):
        return []
    nearest = {known[word]: word for word in reversed(known) if distances[word] == least}
    usual = {"subjectto": "subject to", "suchthat": "such that", "subject": "subject to"}
    return sorted(usual.get(word, word) for word in nearest.values())


def plain_words(line: bytes) -> str:
    return " ".join(line.decode().rstrip(":").lower().split())


def as_heading(keyword: str) -> str:
    return "SOS" if keyword == "sos" else keyword.title()
