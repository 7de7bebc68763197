"""A chunk's tokens, as parallel arrays.

    text      c1    :      + -    2.5     x     <=       4
    kinds     LABEL COLON  MINUS  NUMBER  NAME  AT_MOST  NUMBER
    values    1     1      -1     -2.5    1     1        4
    symbols   .     .      .      .       17    .        .

A number's value includes the sign before it, so a term's coefficient is the value before its name.
Chunks are cut anywhere, so the first token and the last two (`1e` `+`) may be incomplete.
Their kind is OTHER, which also makes it safe to look one token back and two ahead from any other.
"""

from bisect import bisect_left
from copy import copy
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcqpload.arrays import Bytes, Floats, Ints, Mask, follows, precedes, within
from qcqpload.parse.lp.bulk import kinds as k
from qcqpload.parse.lp.bulk import numerals
from qcqpload.parse.lp.bulk.edges import token_edges
from qcqpload.parse.lp.bulk.vocabulary import spell
from qcqpload.parse.lp.patterns import Patterns
from qcqpload.parse.tables import Table
from qcqpload.parse.words import keys, name_index, numbers
from qcqpload.parse.words.window import Window

SHORTEST_SECTION = 5000  # tokens; a shorter section is analysed together with the next
_FEW_GAPS = 1000  # searching this many one by one is quicker than finding all line breaks


@cache
def _kind_tables(patterns: Patterns) -> tuple[Bytes, Bytes]:
    """Token kinds by first byte, and those of two-byte operators by both."""
    by_first, by_pair = np.full(256, k.OTHER, np.uint8), np.full((256, 256), k.OTHER, np.uint8)
    by_first[list(patterns.first_bytes)] = k.NAME
    by_first[list(b"0123456789.")] = k.NUMBER
    for spelling, kind in k.SPELLINGS.items():
        (by_first if len(spelling) == 1 else by_pair)[tuple(spelling)] = kind
    return by_first, by_pair


class Tokens:
    """`starts` and `ends` are positions in the window. `underflows` are numbers read as 0."""

    def __init__(self, window: Window, patterns: Patterns, index: name_index.NameIndex) -> None:
        self.window, self._patterns, self._index = window, patterns, index
        self.starts, self.ends = token_edges(window, patterns.spaces_only)
        firsts, lengths = window.octets.take(self.starts), self.ends - self.starts
        is_long = lengths > 1
        if lengths.max(initial=0) > keys.LONGEST:
            firsts[lengths > keys.LONGEST] = 0  # with which no token starts
        del lengths
        self.kinds = self._kinds_by_spelling(firsts, is_long)
        if (kept := self._merge_signs()) is not None:
            firsts, is_long = firsts.take(kept), is_long.take(kept)
        self.values, self.underflows = self._short_values(firsts, is_long), self.starts[:0]
        self._read_numbers(np.flatnonzero((self.kinds == k.NUMBER) & is_long))
        self.is_sign = self.among(k.PLUS, k.MINUS)
        self.symbols, self._headings = np.zeros(len(self.kinds), np.int32), self.starts[:0]
        self._resolve(np.flatnonzero(self.kinds == k.NAME))

    def section(self, offset: int) -> "Tokens":
        """The tokens from just before this offset of the file, up to a heading or the chunk's end.

        Short sections stay together, since each analysis has a fixed cost.
        """
        first = max(bisect_left(self.starts.data, offset - self.window.origin) - 3, 0)
        later = self._headings[self._headings > first + SHORTEST_SECTION]
        own, part = slice(first, later[0] + 2 if len(later) else None), copy(self)
        for name in ("starts", "ends", "values", "symbols"):
            setattr(part, name, getattr(self, name)[own])
        # As at a chunk's end, the last two tokens are OTHER. The heading is that already.
        part.kinds, part.is_sign = self.kinds[own].copy(), self.is_sign[own].copy()
        part.kinds[-1:], part.is_sign[-1:] = k.OTHER, False
        part.underflows = self.underflows[self.underflows >= first] - first
        return part

    def among(self, first_kind: int, last_kind: int) -> Mask:
        return within(self.kinds, first_kind, last_kind)

    def behind(self, mask: Mask) -> Mask:
        """The token after each marked one, and the next too if that is a sign."""
        after = follows(mask)
        after[1:] |= (after & self.is_sign)[:-1]
        return after

    def twos(self, among: Mask) -> Mask:
        """Those of the tokens that spell the 2 of `^2` or `/ 2`."""
        found: Mask = among & (self.kinds == k.NUMBER)
        if len(at := np.flatnonzero(found)):
            starts, ends = self.starts.take(at), self.ends.take(at)
            is_two, long = self.window.octets.take(starts) == ord("2"), ends - starts > 1
            is_two[long] = numerals.are_long_twos(self.window, starts[long], ends[long])
            found[at] = is_two
        return found

    def last_digits(self, at: Ints) -> Ints:
        """The 1 of `S1`, or the 2 of `S2`."""
        return self.window.octets.take(self.ends.take(at) - 1) - np.int64(ord("0"))

    def starting_at(self, offset: int) -> int | None:
        """The token that starts exactly at this offset of the file."""
        start, starts = offset - self.window.origin, self.starts.data
        at = bisect_left(starts, start)
        return at if at < len(starts) and starts[at] == start else None

    def end_offset(self, token: int) -> int:
        return int(self.ends[token]) + self.window.origin

    def offsets(self, at: Ints) -> Ints:
        """Where the tokens start in the file."""
        return self.starts.take(at) + self.window.origin

    def table(self, at: Ints, **fields: NDArray[Any]) -> Table:
        """An entry for each of these tokens, with its offset and further fields."""
        return Table(token=at, offset=self.offsets(at), **fields)

    def signed_values(self, at: Ints) -> Floats:
        """The value of each token, or if that is a sign, of the number behind it."""
        return self.values.take(at + self.is_sign.take(at), mode="clip")

    def start_lines(self, at: Ints, since: Ints | None = None) -> Mask:
        """Whether a line ends between each token and the one before it, or the one in `since`."""
        afters, starts = self.ends.take(at - 1 if since is None else since), self.starts.take(at)
        if len(at) > _FEW_GAPS:
            return self._line_breaks.take(self._line_breaks.searchsorted(afters)) < starts
        gaps = zip(afters.tolist(), starts.tolist(), strict=True)
        return np.array([self.window.data.find(b"\n", *gap) >= 0 for gap in gaps], bool)

    def labels(self, at: Ints, is_label: Mask) -> tuple[NDArray[np.object_], Mask]:
        """The text of each token that is a label, or else "", and whether that is valid."""
        texts, is_valid = np.full(len(at), "", object), np.ones(len(at), bool)
        labels = np.flatnonzero(is_label)
        starts, ends = self.starts.take(at[labels]), self.ends.take(at[labels])
        for which, padded in keys.by_width(self.window, starts, ends - starts):
            words, is_valid[labels[which]] = spell(padded, self._patterns)
            texts[labels[which]] = np.fromiter(words, object, len(words))
        return texts, is_valid

    def look_up(self, at: Ints) -> tuple[Ints, Bytes]:
        """The symbol of each word, and its kind by spelling alone."""
        starts = self.starts.take(at)
        return self._index.look_up(self.window, starts, self.ends.take(at) - starts)

    def _resolve(self, at: Ints) -> None:
        """Give words their symbols and final kinds."""
        self.symbols[at], kinds = self.look_up(at)
        if len(unusual := np.flatnonzero(kinds != k.NAME)):
            special, own = at.take(unusual), kinds.take(unusual)
            self.kinds[special] = own
            keywords = special[within(own, k.KEYWORD, k.OPENS_ROWS)]
            self._headings = self._possible_headings(keywords)
            self.kinds[self._headings] = k.OTHER
            infinite = special.compress(own == k.INFINITY)
            self.values[infinite] = np.where(self.kinds[infinite - 1] == k.MINUS, -np.inf, np.inf)

    def _possible_headings(self, at: Ints) -> Ints:
        """The keywords that may open a section. Before an operator, one is usually a name."""
        around = (self.kinds.take(at + step, mode="clip") for step in (-3, -2, -1, 1, 2, 3))
        earliest, earlier, before, after, second, third = around
        has_factor = (before == k.NUMBER) & within(earlier, k.PLUS, k.MINUS)
        has_factor &= (earliest != k.OTHER) & ~within(earliest, k.AT_MOST, k.EQUALS)
        is_in_sum = has_factor | within(before, k.PLUS, k.MINUS)
        is_name = within(after, k.PLUS, k.CLOSE) & (is_in_sum | ~self.start_lines(at + 1))
        # But it is a heading in `semi-continuous`, and in `Bounds -5 <= x`.
        is_hyphen = (after == k.MINUS) & (self.ends.take(at) == self.starts.take(at + 1))
        has_limit = within(second, k.NUMBER, k.INFINITY) & ~within(third, k.NAME, k.OPENS_ROWS)
        is_name &= ~((after <= k.MINUS) & (is_hyphen | has_limit | (second == k.OTHER)))
        is_subject = (self.kinds.take(at) == k.OPENS_ROWS) & (after <= k.LABEL)
        return at.compress((self.start_lines(at) & ~is_name) | is_subject)

    @cached_property
    def _line_breaks(self) -> Ints:
        return np.append(np.flatnonzero(self.window.octets == ord("\n")), len(self.window.data))

    def _kinds_by_spelling(self, firsts: Bytes, is_long: Mask) -> Bytes:
        by_first, by_pair = _kind_tables(self._patterns)
        kinds = by_first.take(firsts)
        pairs = np.flatnonzero((kinds >= k.PLUS) & is_long)
        at = self.starts.take(pairs)
        both = firsts.take(pairs).astype(np.uint16) << 8 | self.window.octets.take(at + 1)
        kinds[pairs] = np.where(self.ends.take(pairs) == at + 2, by_pair.take(both), k.OTHER)
        kinds[:1] = kinds[-2:] = k.OTHER
        # The colon of a label may be one of those last two tokens.
        if len(kinds) > 2 and kinds[-3] < k.PLUS:
            kinds[-3] = k.OTHER
        if b":" in self.window.data:
            labels = precedes(kinds == k.COLON) & ((kinds == k.NAME) | (kinds == k.NUMBER))
            kinds[np.flatnonzero(labels)] = k.LABEL
        if (lone_dots := (firsts == ord(".")) & ~is_long).any():
            kinds[lone_dots & (kinds != k.LABEL)] = k.OTHER
        return kinds

    def _merge_signs(self) -> Ints | None:
        """Make one token of each run of signs. Returns the tokens that are kept, if not all."""
        is_sign = self.among(k.PLUS, k.MINUS)
        if not (is_later := is_sign & follows(is_sign)).any():
            return None
        kept = np.flatnonzero(~is_later)
        last = np.append(kept[1:], len(is_later)) - 1
        is_odd = np.logical_xor.accumulate(self.kinds == k.MINUS).take(last)
        is_minus = (is_odd ^ follows(is_odd)).view(np.uint8)
        self.kinds = np.where(is_sign.take(kept), is_minus + k.PLUS, self.kinds.take(kept))
        self.starts, self.ends = self.starts.take(kept), self.ends.take(last)
        return kept

    def _short_values(self, firsts: Bytes, is_long: Mask) -> Floats:
        """The values of signs and single digits. A longer number gets just its sign, 1 or -1."""
        # Arithmetic on the masks is several times faster here than `np.where`.
        is_number, is_minus = self.kinds == k.NUMBER, self.kinds == k.MINUS
        values: Ints = (firsts.view(np.int8) - np.int8(ord("1"))) * (is_number & ~is_long)
        values += 1
        is_minus[1:] |= is_minus[:-1] & is_number[1:]
        values *= 1 - 2 * is_minus.view(np.int8)
        return values.astype(np.float64)

    def _read_numbers(self, at: Ints) -> None:
        sizes = numbers.parse(self.window, self.starts.take(at), self.ends.take(at))
        unread = np.flatnonzero(np.isnan(sizes))
        sizes[unread] = 1
        sizes *= self.values.take(at)
        self.values[at] = sizes
        if len(unread):
            self._read_unusual(at.take(unread))

    def _read_unusual(self, at: Ints) -> None:
        """Read what `numbers.parse` could not: `2x`, `1e400`, thirty digits, or no number."""
        window, starts, ends = self.window, self.starts.take(at), self.ends.take(at)
        cuts = numerals.number_ends(window.octets, starts)
        kinds = np.where(cuts > ends, np.uint8(k.OTHER), np.uint8(k.NUMBER))
        is_glued = cuts < ends  # something follows the number without a space
        sizes = numerals.values(window, starts, np.minimum(cuts, ends), is_glued)
        if self._patterns.spaces_only:
            sizes[is_glued], is_glued = np.nan, np.zeros(len(at), bool)
        kinds[sizes == np.inf] = k.INFINITY
        kinds[np.isnan(sizes)] = k.NAME if self._patterns.spaces_only else k.OTHER
        kinds[is_glued & ~_may_follow_number(window.octets, cuts)] = k.OTHER
        self.kinds[at] = kinds
        self.values[at] *= np.where(kinds >= k.NUMBER, sizes, 1)
        tiny = np.flatnonzero((sizes == 0) & (kinds == k.NUMBER))
        tiny = tiny.compress(numerals.have_nonzero_mantissa(window, starts[tiny], cuts[tiny]))
        if len(glued := np.flatnonzero(is_glued & (kinds != k.OTHER))):
            self._split(at.take(glued), cuts.take(glued))
        self.underflows = self.starts.searchsorted(starts.take(tiny))

    def _split(self, at: Ints, cuts: Ints) -> None:
        """Cut `2x` into a number and a name."""
        copies = np.ones(len(self.kinds), np.intp)
        copies[at] = 2
        old, second = np.repeat(np.arange(len(copies)), copies), at + np.arange(1, len(at) + 1)
        self.starts, self.ends = self.starts.take(old), self.ends.take(old)
        self.kinds, self.values = self.kinds.take(old), self.values.take(old)
        self.starts[second] = self.ends[second - 1] = cuts
        self.kinds[second], self.values[second] = k.NAME, 1


def _may_follow_number(octets: Bytes, at: Ints) -> Mask:
    """Whether a name may begin here, right after a number. It may not in `1,5`, `1;` or `2[`."""
    first, is_digit = octets.take(at), within(octets.take(at + 1), ord("0"), ord("9"))
    groups_digits, ends_number = np.zeros((2, 256), bool)
    groups_digits[list(b",_'")] = ends_number[list(b";/[]+-")] = True
    return ~(ends_number.take(first) | (groups_digits.take(first) & is_digit))
