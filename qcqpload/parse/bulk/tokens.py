"""A chunk's tokens, as parallel arrays.

    text      c1    :      -      2.5     x     <=       4
    kinds     LABEL COLON  MINUS  NUMBER  NAME  AT_MOST  NUMBER
    values    1     1      1      2.5     1     1        4
    symbols   .     .      .      .       17    .        .

Chunks are cut anywhere, so the first token and the last two (`1e` `+`) may be pieces, and are
ODD. That also makes it safe to look one token back and two ahead from any other.
"""

import math
from functools import cache, cached_property

import numpy as np

from qcqpload.arrays import Bytes, Floats, Ints, Mask
from qcqpload.parse.bulk import kinds as k
from qcqpload.parse.bulk import names, numbers
from qcqpload.parse.bulk.edges import token_edges
from qcqpload.parse.bulk.runs import NameRun
from qcqpload.parse.bulk.window import Window
from qcqpload.parse.dialects import Dialect
from qcqpload.parse.patterns import patterns

_SIGN_FACTORS = np.ones(k.ARROW + 1)
_SIGN_FACTORS[k.MINUS] = -1


@cache
def _kind_tables(dialect: Dialect) -> tuple[Bytes, Bytes]:
    """Token kinds by first byte, and those of two-byte operators by both."""
    by_first, by_pair = np.full(256, k.ODD, np.uint8), np.full((256, 256), k.ODD, np.uint8)
    by_first[list(patterns(dialect).first_bytes)] = k.NAME
    by_first[list(b"0123456789.")] = k.NUMBER
    for spelling, kind in k.SPELLINGS.items():
        (by_first if len(spelling) == 1 else by_pair)[tuple(spelling)] = kind
    return by_first, by_pair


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
        self.kinds = self._kinds_by_spelling()
        self.values = np.ones(len(self.kinds))
        self._read_numbers()
        self.symbols = np.zeros(len(self.kinds), np.int32)
        self.uses = self._resolve(np.flatnonzero(self.kinds == k.NAME))

    def among(self, first_kind: int, last_kind: int) -> Mask:
        return self.kinds - np.uint8(first_kind) <= last_kind - first_kind

    def factors(self, at: Ints) -> Floats:
        """-1 where the token is a minus, else 1."""
        return _SIGN_FACTORS.take(self.kinds.take(at))

    def signed_values(self, at: Ints) -> Floats:
        return self.values.take(at) * self.factors(at - 1)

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
        return names.spell_all(
            self.window, starts, self.ends.take(at) - starts, patterns(self._dialect)
        )

    def look_up(self, at: Ints) -> tuple[Ints, Bytes]:
        """The symbol of each word, and its kind by spelling alone."""
        starts = self.starts.take(at)
        return self._index.look_up(self.window, starts, self.ends.take(at) - starts)

    def _resolve(self, at: Ints) -> NameRun:
        """Give words their symbols and final kinds, and return those that are names."""
        symbols, kinds = self.look_up(at)
        self.symbols[at] = symbols
        if (kinds == k.NAME).all():
            return NameRun(self.offsets(at), symbols)
        keywords = np.flatnonzero(kinds == k.KEYWORD)
        kinds[keywords] = np.where(self.start_lines(at[keywords]), k.ODD, k.NAME)
        self.kinds[at] = kinds
        self.values[at[kinds == k.INFINITY]] = np.inf
        are_names = (kinds == k.NAME) | (kinds == k.FREE)
        return NameRun(self.offsets(at[are_names]), symbols[are_names])

    @cached_property
    def _line_breaks(self) -> Ints:
        return np.append(np.flatnonzero(self.window.octets == ord("\n")), len(self.window.data))

    def _kinds_by_spelling(self) -> Bytes:
        by_first, by_pair = _kind_tables(self._dialect)
        octets, lengths = self.window.octets, self.ends - self.starts
        kinds = by_first.take(octets.take(self.starts))
        pairs = np.flatnonzero((kinds >= k.PLUS) & (lengths > 1))
        at = self.starts.take(pairs)
        kinds[pairs] = by_pair[octets.take(at), octets.take(at + 1)] * (lengths.take(pairs) == 2)
        if lengths.max(initial=0) > names.LONGEST:
            kinds[lengths > names.LONGEST] = k.ODD
        kinds[:1] = kinds[-2:] = k.ODD
        # The colon of a label may be one of those last two tokens.
        kinds[-3:-2] *= kinds[-3:-2] >= k.PLUS
        kinds[precedes(kinds == k.COLON) & ((kinds == k.NAME) | (kinds == k.NUMBER))] = k.LABEL
        return kinds

    def _read_numbers(self) -> None:
        at = np.flatnonzero(self.kinds == k.NUMBER)
        values = numbers.parse(self.window, self.starts.take(at), self.ends.take(at))
        self.values[at] = values
        if (doubtful := np.isnan(values)).any():
            self._read_one_by_one(at[doubtful])

    def _read_one_by_one(self, doubtful: Ints) -> None:
        """Numbers with too many digits, and words such as `2x`."""
        data, match = self.window.data, patterns(self._dialect).number.match
        glued, cuts = [], []
        edges = self.starts[doubtful].tolist(), self.ends[doubtful].tolist()
        for token, start, end in zip(doubtful.tolist(), *edges, strict=True):
            number = match(data, start)
            self.values[token] = value = float(number[0]) if number else 1.0
            if number is None and self._dialect.only_spaces_part_tokens:
                self.kinds[token] = k.NAME
            elif number is None or not 0 < value < math.inf or number.end() > end:
                self.kinds[token] = k.ODD
            elif number.end() < end and data[number.end() : number.end() + 1].isalpha():
                glued.append(token)
                cuts.append(number.end())
            elif number.end() < end:
                self.kinds[token] = k.ODD
        if glued:
            behind = np.array(glued) + 1
            self.starts, self.ends = (
                np.insert(self.starts, behind, cuts),
                np.insert(self.ends, glued, cuts),
            )
            self.kinds, self.values = (
                np.insert(self.kinds, behind, k.NAME),
                np.insert(self.values, behind, 1),
            )
