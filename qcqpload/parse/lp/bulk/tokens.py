"""A chunk's tokens, as parallel arrays.

    text      c1    :      -      2.5     x     <=       4
    kinds     LABEL COLON  MINUS  NUMBER  NAME  AT_MOST  NUMBER
    values    1     1      -1     -2.5    1     1        4
    symbols   .     .      .      .       17    .        .

A number's value includes the sign before it, so a term's coefficient is the value before its name.
Chunks are cut anywhere, so the first token and the last two (`1e` `+`) may be pieces, and are
ODD. That also makes it safe to look one token back and two ahead from any other.
"""

import math
from bisect import bisect_left
from functools import cache, cached_property

import numpy as np

from qcqpload.arrays import Bytes, Floats, Ints, Mask
from qcqpload.parse.dialects import Dialect
from qcqpload.parse.lp.bulk import kinds as k
from qcqpload.parse.lp.bulk.edges import token_edges
from qcqpload.parse.lp.bulk.runs import Uses
from qcqpload.parse.lp.bulk.vocabulary import spell_all
from qcqpload.parse.lp.patterns import patterns
from qcqpload.parse.words import keys, names, numbers
from qcqpload.parse.words.window import Window


@cache
def _kind_tables(dialect: Dialect) -> tuple[Bytes, Bytes]:
    """Token kinds by first byte, and those of two-byte operators by both."""
    by_first, by_pair = np.full(256, k.ODD, np.uint8), np.full((256, 256), k.ODD, np.uint8)
    by_first[list(patterns(dialect).first_bytes)] = k.NAME
    by_first[list(b"0123456789.")] = k.NUMBER
    for spelling, kind in k.SPELLINGS.items():
        (by_first if len(spelling) == 1 else by_pair)[tuple(spelling)] = kind
    return by_first, by_pair


def _is_ordinary(value: float, spelling: bytes) -> bool:
    """Neither an overflow nor an underflow, which the token lexer reports."""
    return 0 < value < math.inf or not spelling.lower().partition(b"e")[0].strip(b"0.")


def follows(mask: Mask) -> Mask:
    """True for the token after each marked one."""
    shifted = np.zeros(len(mask), bool)
    shifted[1:] = mask[:-1]
    return shifted


def precedes(mask: Mask) -> Mask:
    """True for the token before each marked one."""
    shifted = np.zeros(len(mask), bool)
    shifted[:-1] = mask[1:]
    return shifted


class Tokens:
    """`starts` and `ends` are positions in the window."""

    def __init__(self, window: Window, dialect: Dialect, index: names.NameIndex) -> None:
        self.window, self._dialect, self._index = window, dialect, index
        self.starts, self.ends = token_edges(window, dialect.only_spaces_part_tokens)
        firsts, lengths = window.octets.take(self.starts), self.ends - self.starts
        is_long = lengths > 1
        if lengths.max(initial=0) > keys.LONGEST:
            firsts[lengths > keys.LONGEST] = 0  # with which no token starts
        del lengths
        self.kinds = self._kinds_by_spelling(firsts, is_long)
        self.is_two = (firsts == ord("2")) > is_long
        self.values = self._short_values(firsts, is_long)
        self._read_numbers(np.flatnonzero((self.kinds == k.NUMBER) & is_long))
        self.symbols = np.zeros(len(self.kinds), np.int32)
        self.uses = self._resolve(np.flatnonzero(self.kinds == k.NAME))

    def among(self, first_kind: int, last_kind: int) -> Mask:
        return self.kinds - np.uint8(first_kind) <= last_kind - first_kind

    def starting_at(self, offset: int) -> int | None:
        """The token that starts exactly at this offset of the file."""
        start = offset - self.window.origin
        at = bisect_left(self.starts.data, start)
        return at if at < len(self.starts) and self.starts[at] == start else None

    def end_offset(self, token: int) -> int:
        return int(self.ends[token]) + self.window.origin

    def offsets(self, at: Ints) -> Ints:
        """Where the tokens start in the file."""
        return self.starts.take(at) + self.window.origin

    def start_lines(self, at: Ints) -> Mask:
        """Whether each of the tokens stands first on its line."""
        if not len(at):
            return np.zeros(0, bool)
        breaks = self._line_breaks
        return breaks.take(breaks.searchsorted(self.ends.take(at - 1))) < self.starts.take(at)

    def labels(self, at: Ints) -> tuple[list[str], Mask]:
        """The text of each label, and whether it is a valid one."""
        starts = self.starts.take(at)
        return spell_all(self.window, starts, self.ends.take(at) - starts, patterns(self._dialect))

    def look_up(self, at: Ints) -> tuple[Ints, Bytes]:
        """The symbol of each word, and its kind by spelling alone."""
        starts = self.starts.take(at)
        return self._index.look_up(self.window, starts, self.ends.take(at) - starts)

    def _resolve(self, at: Ints) -> Uses:
        """Give words their symbols and final kinds, and return those that are names."""
        symbols, kinds = self.look_up(at)
        self.symbols[at] = symbols
        if (kinds == k.NAME).all():
            return Uses(at, symbols)
        keywords = np.flatnonzero(kinds == k.KEYWORD)
        kinds[keywords] = np.where(self.start_lines(at[keywords]), k.ODD, k.NAME)
        self.kinds[at] = kinds
        infinite = at.compress(kinds == k.INFINITY)
        self.values[infinite] = np.where(self.kinds.take(infinite - 1) == k.MINUS, -np.inf, np.inf)
        are_names = (kinds == k.NAME) | (kinds == k.FREE)
        return Uses(at.compress(are_names), symbols.compress(are_names))

    @cached_property
    def _line_breaks(self) -> Ints:
        return np.append(np.flatnonzero(self.window.octets == ord("\n")), len(self.window.data))

    def _kinds_by_spelling(self, firsts: Bytes, is_long: Mask) -> Bytes:
        by_first, by_pair = _kind_tables(self._dialect)
        kinds = by_first.take(firsts)
        pairs = np.flatnonzero((kinds >= k.PLUS) & is_long)
        at = self.starts.take(pairs)
        both = firsts.take(pairs).astype(np.uint16) << 8 | self.window.octets.take(at + 1)
        kinds[pairs] = by_pair.take(both) * (self.ends.take(pairs) == at + 2)
        kinds[:1] = kinds[-2:] = k.ODD
        # The colon of a label may be one of those last two tokens.
        kinds[-3:-2] *= kinds[-3:-2] >= k.PLUS
        if b":" in self.window.data:
            labels = precedes(kinds == k.COLON) & ((kinds == k.NAME) | (kinds == k.NUMBER))
            kinds += labels * (k.LABEL - kinds)
        kinds *= (firsts != ord(".")) | is_long | (kinds == k.LABEL)
        return kinds

    def _short_values(self, firsts: Bytes, is_long: Mask) -> Floats:
        """Signs and single digits; a longer number gets its sign for now."""
        is_number, is_minus = self.kinds == k.NUMBER, self.kinds == k.MINUS
        values: Ints = (firsts.view(np.int8) - np.int8(ord("1"))) * (is_number > is_long)
        values += 1
        is_minus[1:] ^= is_minus[:-1] & self.among(k.PLUS, k.MINUS)[1:]  # `+ -2`; no run has three
        is_minus[1:] |= is_minus[:-1] & is_number[1:]
        values *= 1 - 2 * is_minus.view(np.int8)
        return values.astype(np.float64)

    def _read_numbers(self, at: Ints) -> None:
        sizes = numbers.parse(self.window, self.starts.take(at), self.ends.take(at))
        doubtful = np.flatnonzero(np.isnan(sizes))
        sizes[doubtful] = 1
        sizes *= self.values.take(at)
        self.values[at] = sizes
        if len(doubtful):
            self._read_one_by_one(at.take(doubtful))

    def _read_one_by_one(self, doubtful: Ints) -> None:
        """Numbers with too many digits, and words such as `2x`."""
        data, match = self.window.data, patterns(self._dialect).number.match
        glued, cuts = [], []
        edges = self.starts[doubtful].tolist(), self.ends[doubtful].tolist()
        for token, start, end in zip(doubtful.tolist(), *edges, strict=True):
            number = match(data, start)
            value = float(number[0]) if number else 1.0
            self.values[token] *= value
            if number is None and self._dialect.only_spaces_part_tokens:
                self.kinds[token] = k.NAME
            elif number is None or number.end() > end or not _is_ordinary(value, number[0]):
                self.kinds[token] = k.ODD
            elif number.end() < end and data[number.end() : number.end() + 1].isalpha():
                glued.append(token)
                cuts.append(number.end())
            elif number.end() < end:
                self.kinds[token] = k.ODD
        if glued:
            behind = np.array(glued) + 1
            self.is_two = np.insert(self.is_two, behind, False)
            self.starts, self.ends = (
                np.insert(self.starts, behind, cuts),
                np.insert(self.ends, glued, cuts),
            )
            self.kinds, self.values = (
                np.insert(self.kinds, behind, k.NAME),
                np.insert(self.values, behind, 1),
            )
