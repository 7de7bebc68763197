"""A chunk of whole lines as fields, in parallel arrays.

text      ····x·1·······obj··-2.5
free      x   1   obj   -2.5
fixed     x·1     obj   -2.5          a name field of the fixed format may hold spaces
"""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from qcqpload import limits
from qcqpload.arrays import Floats, Ints, Mask, Words, within
from qcqpload.parse.words import keys, numbers
from qcqpload.parse.words.name_index import NameIndex
from qcqpload.parse.words.window import Window

_NAME_FIELDS = ((4, 12), (14, 22), (39, 47))  # columns of the fixed format, counted from 0
_CARD_NUMBER = 72  # from this column on, the fixed format has no data
_NUMBER = rb"(?i)[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[ed][-+]?[0-9]+)?|inf|infinity)"
_LOWER_CASE = np.uint64(0x2020202020202020)
_DIGIT_VALUES = np.full(256, np.nan)  # by byte
_DIGIT_VALUES[ord("0") : ord("9") + 1] = range(10)
_WIDEST_COMPARED = 8  # words of 8 bytes, in `repeat_previous`


class Field(NamedTuple):
    offset: int
    text: str


Line = list[Field]


class Fields:
    """Positions count from the start of `window`. Blank lines and comment lines are left out.

    For each field: `starts`, `lengths`, `initials` (its first byte) and `values` (its number, or
    NaN). For each line: `first` (its first field), `counts` and `indents`. `marked` lists the
    fields that begin with `*` or `$`, and `too_long` those above the limit. `controls` has the
    positions of control characters.
    """

    def __init__(self, text: bytes, start: int, stop: int, is_fixed: bool) -> None:
        self.window = Window(text, start, stop)
        self.is_fixed = is_fixed
        octets = self.window.octets
        starts, ends = _edges(octets > ord(" "))
        below_space = np.flatnonzero(octets < ord(" "))
        found = octets.take(below_space)
        self.controls = below_space[~within(found, ord("\t"), ord("\r"))]
        line_starts = np.append(start - self.window.origin, below_space[found == ord("\n")] + 1)
        if is_fixed:
            starts, ends = self._with_joined_names(starts, ends, line_starts)
        self.starts, self.initials = starts, octets.take(starts)
        self.lengths: Ints = np.subtract(ends, starts, out=ends)
        self.marked = np.flatnonzero((self.initials == ord("*")) | (self.initials == ord("$")))
        self.too_long = np.flatnonzero(self.lengths > limits.MAX_TOKEN)
        self.values = self._values()
        self._find_lines(line_starts)

    def _find_lines(self, line_starts: Ints) -> None:
        first = self.starts.searchsorted(line_starts)
        counts = np.diff(first, append=len(self.starts))
        is_read = counts > 0
        if len(self.marked):
            initials, lengths = (a.take(first, mode="clip") for a in (self.initials, self.lengths))
            is_unindented = self.starts.take(first, mode="clip") == line_starts
            is_read &= ~(is_unindented & ((initials == ord("*")) | (initials == ord("$"))))
            is_read &= ~((initials == ord("*")) & (lengths == 1))
        # Usually only the empty last line is left out, and a slice then spares copies.
        lines = slice(-1) if is_read[:-1].all() and not is_read[-1] else np.flatnonzero(is_read)
        self.first, self.counts = first[lines], counts[lines]
        self.indents = self.starts.take(self.first) - line_starts[lines]

    def _with_joined_names(self, starts: Ints, ends: Ints, line_starts: Ints) -> tuple[Ints, Ints]:
        lines = line_starts.searchsorted(starts, "right") - 1
        begins = line_starts[lines]
        columns, stops = starts - begins, ends - begins
        is_data = self.window.octets.take(begins) == ord(" ")
        goes_on = np.zeros(len(lines), bool)
        for low, high in _NAME_FIELDS:
            goes_on[1:] |= (columns[:-1] >= low) & (stops[1:] <= high) & (lines[1:] == lines[:-1])
        goes_on &= is_data
        kept = np.flatnonzero(~goes_on)
        last = np.append(kept[1:], len(lines)) - 1
        is_read = columns[kept] < _CARD_NUMBER
        return starts[kept][is_read], ends[last[: len(kept)]][is_read]

    def _values(self) -> Floats:
        """Only a field that begins like a number is tried. `1` and `-1` need no parser."""
        values = _DIGIT_VALUES.take(self.initials)
        at = np.flatnonzero(within(self.initials, ord("+"), ord("9")) & (self.lengths > 1))
        signs, starts = self.initials.take(at), self.starts.take(at)
        ends = starts + self.lengths.take(at)
        starts += signs < ord(".")
        digits = self.window.octets.take(starts) - np.uint8(ord("0"))
        sizes = digits.astype(np.float64)
        others = np.flatnonzero((ends - starts != 1) | (digits > 9))
        if len(others) == len(at):
            sizes = numbers.parse(self.window, starts, ends)
        else:
            sizes[others] = numbers.parse(self.window, starts.take(others), ends.take(others))
        sizes[signs == ord(",")] = np.nan
        sizes *= 1 - 2 * (signs == ord("-")).view(np.int8)
        values[at] = sizes
        return values

    def offsets(self, at: Ints) -> Ints:
        return self.starts.take(at) + self.window.origin

    def offset(self, field: int) -> int:
        return int(self.starts[field]) + self.window.origin

    def text(self, field: int) -> bytes:
        start = self.starts[field]
        return self.window.data[start : start + self.lengths[field]]

    def line(self, first: int, count: int) -> Line:
        """For headings, markers, and the sections that are never long."""
        return [Field(self.offset(k), self.text(k).decode()) for k in range(first, first + count)]

    def meanings(self, at: Ints, words: Mapping[str, int]) -> Ints:
        """What `words` says of each whole field, in any letter case, or else 0."""
        if len(at) <= numbers.FEW:
            texts = (self.text(field).upper().decode() for field in at.tolist())
            return np.array([words.get(text, 0) for text in texts], np.int8)
        width, result = max(map(len, words)) // 8 + 1, np.zeros(len(at), np.int8)
        found = (self._padded(at, self.lengths.take(at), width) | _LOWER_CASE).T.copy()
        for word, meaning in words.items():
            key = np.frombuffer(word.lower().ljust(8 * width).encode(), "<u8")
            result += (found == key[:, None]).all(axis=0) * np.int8(meaning)
        return result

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
        lengths = self.lengths.take(at)
        width = -(-int(lengths.max(initial=0)) // 8)
        same = np.full(len(at), width <= _WIDEST_COMPARED)
        if same.any():
            same[0] = False
            for words in self._padded(at, lengths, width).T:
                same[1:] &= words[1:] == words[:-1]
        return same

    def _padded(self, at: Ints, lengths: Ints, width: int) -> Words:
        """Each field as `width` words of 8 bytes, cut off or filled up with zeros."""
        words = self.window.load(self.starts.take(at), width)
        words &= keys.masks(width).take(lengths, axis=0, mode="clip")
        return words


def _edges(is_solid: Mask) -> tuple[Ints, Ints]:
    """Where each run of marked bytes starts, and where it ends."""
    edges = np.flatnonzero(is_solid[1:] != is_solid[:-1])
    return edges[0::2] + 1, edges[1::2] + 1


def number(text: bytes) -> float:
    """Fortran writes `1.5D+2`."""
    return float(text.lower().replace(b"d", b"e")) if re.fullmatch(_NUMBER, text) else math.nan
