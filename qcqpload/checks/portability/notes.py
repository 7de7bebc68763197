"""A note for each kind of spelling that lies outside the safe subset, at its first use."""

import re
from collections.abc import Collection

import numpy as np

from qcqpload.checks.portability import claims, spellings
from qcqpload.checks.portability.claims import ALL, CLAIMS, MPS_CLAIMS, Claim, Notes
from qcqpload.checks.portability.features import unsafe_features
from qcqpload.checks.portability.lp_rules import SHAPE_RULES, unsafe_outline, unsafe_tokens
from qcqpload.checks.portability.mps import unsafe_mps
from qcqpload.checks.portability.name_rules import unsafe_names
from qcqpload.diagnostics.codes import CODES
from qcqpload.diagnostics.report import Report
from qcqpload.diagnostics.source import Source
from qcqpload.model.data import ModelData, origin_of
from qcqpload.parse.front_ends import parse_valid
from qcqpload.parse.lp.clean import clean
from qcqpload.parse.lp.grammar import terminal
from qcqpload.parse.statements import Statements

# The warnings about MPS text that all three solvers read as we do.
_AGREED = ("extra-objective", "after-end", "doubtful-name")
# What the left side of a ranged row can be mistaken for.
_LIKE_A_RANGE = [CLAIMS["constant-on-left"], CLAIMS["zero-on-left"], SHAPE_RULES["after-row"].claim]


def note_portability(model: ModelData, report: Report, solvers: Collection[str] = ALL) -> None:
    """Add the notes that concern these solvers."""
    origin = origin_of(model)
    if origin.dialect is None or origin.source.text is None:
        return  # a stored model, which no solver reads
    # Loading keeps no record of how things were spelled, so the text is parsed again.
    source, warnings = origin.source.text, Report(Source(None, origin.source.text), 0)
    statements = parse_valid(source, origin.dialect, warnings)
    notes = [(offset, CLAIMS[key]) for key, offset in unsafe_features(model)]
    notes += [(0, CLAIMS["encoding"])] if origin.has_unusual_bytes else []
    if statements.is_mps:
        notes += unsafe_mps(source, model)
        notes += _firsts(spellings.in_any_format(source, statements), CLAIMS | MPS_CLAIMS)
    else:
        notes += _in_lp(source, statements)
    notes += unsafe_names(statements, origin.encoding)
    disputed = set(CODES).difference(_AGREED) if statements.is_mps else {"writer-convention"}
    for code in sorted(disputed):
        for found in warnings.findings(code):
            what = f"the text that gets the warning `{code}`"
            notes.append((found.offset, claims.unknown(what, found.hint or claims.REWRITE)))
    said = set()
    for offset, claim in sorted(notes, key=lambda note: note[0]):
        message = claim.sentence(solvers, statements.dialect)
        if message and message not in said:
            report.add("portability", offset, message, claim.hint)
            said.add(message)


def _in_lp(source: bytes, s: Statements) -> list[tuple[int, Claim]]:
    text, notes = clean(source, s.dialect).text, []
    heading = rb"\s*(%s)(\s+\S+\s*:)?(%s)?" % (terminal("MULTI_OBJECTIVES"), terminal("ATTRIBUTES"))
    if multi := re.compile(heading).match(text, s.headings[0].end):
        is_usual = re.fullmatch(rb" \S+\s*\n *\S+:(?: \w+=\S+){4}", multi[0])
        key = "multi-objectives" if is_usual else "bare-multi-objectives"
        notes.append((multi.start(1), CLAIMS[key]))
        text = bytearray(text)  # without those words, it is an ordinary objective
        for start, end in (multi.span(1), multi.span(3)):  # a group that is absent has no width
            text[start:end] = b" " * (end - start)
    places = spellings.in_any_format(text, s) | spellings.in_lp(source, text, s)
    notes += [*_firsts(places, CLAIMS), *unsafe_tokens(text, s), *unsafe_outline(text, source, s)]
    mistaken = _LIKE_A_RANGE if len(places["ranged-row"]) else []
    return [(offset, claim) for offset, claim in notes if claim not in mistaken]


def _firsts(places: spellings.Places, by_key: dict[str, Claim]) -> Notes:
    return ((int(np.min(at)), by_key[key]) for key, at in places.items() if len(at))
