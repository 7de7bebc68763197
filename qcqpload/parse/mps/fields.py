"""A chunk of whole lines as fields, in parallel arrays.

text      ····x·1·······obj··-2.5
free      x   1   obj   -2.5
fixed     x·1     obj   -2.5          a name field of the fixed format may hold spaces
"""

import math
import re
from collections.abc import Iterator, Mapping
from functools import cache, cached_property

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, Words
from qcqpload.parse.words import keys, numbers
from qcqpload.parse.words.names import NameIndex
from qcqpload.parse.words.window import Window

_NAME_FIELDS = ((4, 12), (14, 22), (39, 47))  # columns of the fixed format, counted from 0
_CARD_NUMBER = 72  # from this column on, the fixed format has no data
_NUMBER = re.compile(rb"(?i)[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[ed][-+]?[0-9]+)?|inf|infinity)")
_LOWER_CASE = np.uint64(0x2020202020202020)


class Fields:
    """`starts` and `ends` have an entry per field; `first`, `counts` and `indents`, per line.

    Blank lines and comment lines are left out.
    """

    def __init__(self, text: bytes, start: int, stop: int, is_fixed: bool) -> None:
        self.window = window = Window(text, start, stop)
        self.is_fixed = is_fixed
        octets = window.octets
        solid = octets > ord(" ")
        edges = np.flatnonzero(solid[1:] != solid[:-1])
        edges += 1
        self.starts, self.ends = edges[0::2].copy(), edges[1::2].copy()
        blanks = np.flatnonzero(octets < ord(" "))
        is_break = octets.take(blanks) == ord("\n")
        others = blanks[~is_break]
        self.controls = others[octets.take(others) - np.uint8(9) > 4]
        self._line_starts = np.append(start - window.origin, blanks[is_break] + 1)
        if is_fixed:
            self._join_names()
        first = self.starts.searchsorted(self._line_starts)
        counts = np.diff(first, append=len(self.starts))
        self.initials, self.lengths = octets.take(self.starts), self.ends - self.starts
        lines = _which(counts > 0)
        first, counts = first[lines], counts[lines]
        indents, marks = (
            self.starts.take(first) - self._line_starts[lines],
            self.initials.take(first),
        )
        is_kept, marked = counts > 0, np.flatnonzero((marks == ord("*")) | (marks == ord("$")))
        is_star = (marks[marked] == ord("*")) & (self.lengths.take(first[marked]) == 1)
        is_kept[marked[is_star | (indents[marked] == 0)]] = False
        lines = _which(is_kept)
        self.first, self.counts, self.indents = first[lines], counts[lines], indents[lines]

    def _join_names(self) -> None:
        lines = self._line_starts.searchsorted(self.starts, "right") - 1
        begins = self._line_starts[lines]
        columns, stops = self.starts - begins, self.ends - begins
        is_data = self.window.octets.take(begins) == ord(" ")
        goes_on = np.zeros(len(lines), bool)
        for low, high in _NAME_FIELDS:
            goes_on[1:] |= (columns[:-1] >= low) & (stops[1:] <= high) & (lines[1:] == lines[:-1])
        goes_on &= is_data
        kept = np.flatnonzero(~goes_on)
        last = np.append(kept[1:], len(lines)) - 1
        is_read = columns[kept] < _CARD_NUMBER
        self.starts, self.ends = self.starts[kept][is_read], self.ends[last[: len(kept)]][is_read]

    def offsets(self, at: Ints) -> Ints:
        return self.starts.take(at) + self.window.origin

    def offset(self, field: int) -> int:
        return int(self.starts[field]) + self.window.origin

    def text(self, field: int) -> bytes:
        return self.window.data[self.starts[field] : self.ends[field]]

    def texts(self, lines: Ints) -> Iterator[list[tuple[int, str]]]:
        """Offset and text of each field, line by line, for the sections that are never long."""
        for first, count in zip(
            self.first[lines].tolist(), self.counts[lines].tolist(), strict=True
        ):
            yield [(self.offset(k), self.text(k).decode()) for k in range(first, first + count)]

    def meanings(self, at: Ints, words: Mapping[str, int]) -> Ints:
        """What `words` says of each field, in any letter case, or else 0."""
        starts, lengths = self.starts.take(at), self.lengths.take(at)
        heads = self.window.load(starts, 1)[:, 0] & keys.masks(1)[:, 0].take(lengths, mode="clip")
        heads |= _LOWER_CASE
        known, sizes, meanings = _vocabulary(tuple(words.items()))
        nearest = known.searchsorted(heads + lengths.view(np.uint64))
        is_known = known.take(nearest, mode="clip") - sizes.take(nearest, mode="clip") == heads
        is_known &= sizes.take(nearest, mode="clip") == lengths.view(np.uint64)
        found: Ints = meanings.take(nearest, mode="clip") * is_known
        return found

    def symbols(self, at: Ints, index: NameIndex) -> Ints:
        starts, lengths = self.starts.take(at), self.lengths.take(at)
        if lengths.max(initial=0) <= keys.LONGEST:
            return index.look_up(self.window, starts, lengths)[0]
        found, is_long = np.empty(len(at), np.int32), lengths > keys.LONGEST
        found[~is_long] = self.symbols(at[~is_long], index)
        found[is_long] = [index.symbol(self.text(field).decode()) for field in at[is_long]]
        return found

    def repeat_previous(self, at: Ints) -> Mask:
        """Which of the fields are surely spelled as the one before, found without a table."""
        starts, lengths = self.starts.take(at), self.lengths.take(at)
        same = np.zeros(len(at), bool)
        if 0 < (width := -(-int(lengths.max(initial=0)) // 8)) <= 8:
            words = self.window.load(starts, width) & keys.masks(width).take(lengths, axis=0)
            same[1:] = words[1:, 0] == words[:-1, 0]
            for k in range(1, width):
                same[1:] &= words[1:, k] == words[:-1, k]
        return same

    @cached_property
    def values(self) -> Floats:
        """Each field as a number, or NaN. Only a field that begins like one is tried."""
        values, initials = np.full(len(self.starts), np.nan), self.initials
        at = np.flatnonzero(initials - np.uint8(ord("+")) <= ord("9") - ord("+"))
        signs = initials.take(at)
        starts, ends = self.starts.take(at) + (signs < ord(".")), self.ends.take(at)
        sizes = numbers.parse(self.window, starts, ends)
        sizes[signs == ord(",")] = np.nan
        sizes *= 1 - 2 * (signs == ord("-")).view(np.int8)
        values[at] = sizes
        return values

    def numbers(self, at: Ints) -> Floats:
        """As `values`, and with every spelling of a number."""
        values = self.values.take(at)
        for k in np.flatnonzero(np.isnan(values)).tolist():
            values[k] = number(self.text(at[k]))
        return values


def _which(kept: Mask) -> Ints | slice:
    """Mostly all lines are kept but the empty last one, and a slice spares the copies."""
    count = int(np.count_nonzero(kept))
    return slice(count) if kept[:count].all() else np.flatnonzero(kept)


@cache
def _vocabulary(words: tuple[tuple[str, int], ...]) -> tuple[Words, Words, Ints]:
    """Each word's first eight bytes plus its length, ascending; that length; and its meaning."""
    heads = np.frombuffer("".join(word[:8].ljust(8) for word, _ in words).encode(), "<u8")
    sizes = np.array([len(word) for word, _ in words], np.uint64)
    known, meanings = (heads | _LOWER_CASE) + sizes, np.array([its for _, its in words], np.int8)
    order = known.argsort()
    return known[order], sizes[order], meanings[order]


def number(text: bytes) -> float:
    """Fortran writes `1.5D+2`."""
    return float(text.lower().replace(b"d", b"e")) if _NUMBER.fullmatch(text) else math.nan
