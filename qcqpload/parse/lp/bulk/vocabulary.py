"""Tell what a chunk's words are: names, labels, or reserved words such as `free` and `inf`."""

from functools import cache, partial

import numpy as np

from qcqpload.arrays import Bytes, Mask, Words, within
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.bulk.kinds import FREE, INFINITY, KEYWORD, NAME, OPENS_ROWS, OTHER, SET_TYPE
from qcqpload.parse.lp.grammar import spellings
from qcqpload.parse.lp.patterns import Patterns
from qcqpload.parse.words.keys import SPACES, spaced
from qcqpload.parse.words.name_index import NameIndex


def name_index(patterns: Patterns) -> NameIndex:
    return NameIndex(partial(_names_and_kinds, patterns))


def spell(keys: Words, patterns: Patterns) -> tuple[list[str], Mask]:
    """The text of each key, and whether the token-by-token lexer would read it as one word."""
    text = spaced(keys)
    if not text.translate(None, patterns.name_bytes + b" "):
        return text.decode().split(), np.ones(len(keys), bool)
    words = text.split()
    valid = np.fromiter(map(bool, map(patterns.word.fullmatch, words)), bool, len(words))
    return b" ".join(words).decode().split(" "), valid


@cache
def _special_words() -> tuple[dict[str, int], Words]:
    """The kinds of the words that are not plain names, and their first 8 bytes, sorted."""
    kinds = {word.decode(): KEYWORD for word in keywords.first_words()}
    kinds |= {spelling.split()[0]: OPENS_ROWS for spelling in spellings("ROWS")}
    for name, kind in (("INFINITY", INFINITY), ("_FREE", FREE), ("SET_TYPE", SET_TYPE)):
        kinds |= dict.fromkeys(map(str.lower, spellings(name)), kind)
    kinds["nan"] = OTHER
    heads = np.frombuffer("".join(word.ljust(8)[:8] for word in kinds).encode(), "<u8")
    return kinds, np.sort(heads | SPACES)


def _names_and_kinds(patterns: Patterns, keys: Words) -> tuple[list[str], Bytes]:
    names, valid = spell(keys, patterns)
    special, heads = _special_words()
    kinds = np.where(valid, np.uint8(NAME), np.uint8(OTHER))
    lowered = keys[:, 0] | SPACES
    may_be_special = heads.take(heads.searchsorted(lowered), mode="clip") == lowered
    for k in np.flatnonzero(may_be_special).tolist():
        if names[k].isascii():
            kinds[k] = special.get(names[k].lower(), kinds[k])
    for k in np.flatnonzero(within(keys.view(np.uint8)[:, 0], ord("."), ord("9"))).tolist():
        word = names[k].encode()  # it may be valid as a label, but not as a name
        if patterns.number.match(word) or not patterns.name.match(word):
            kinds[k] = OTHER
    return names, kinds
