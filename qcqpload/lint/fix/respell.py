"""Polynomials as LP words, and the least edits that turn a statement's words into others."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from qcqpload.diagnostics.record import spelled
from qcqpload.diagnostics.report import Replacement
from qcqpload.lint.fix.algebra import Monomial, NotAlgebra, Side, Word, is_run, total


class ChangedRun(NotAlgebra):
    """A run of terms is scaled or moved, so it has to be read term by term."""


class Speller:
    """Keeps the author's spelling of a number, and the author's order of factors."""

    def __init__(self, written: list[Word]) -> None:
        self._numbers = {float(word.text): word.text for word in written if word.type == "NUMBER"}
        names = [word.text for word in written if word.type == "NAME"]
        self._neighbours = set(pairwise(names))

    def number(self, value: Fraction) -> list[bytes]:
        return [b"-", self._size(value)] if value < 0 else [self._size(value)]

    def sum(self, addends: Side, is_objective: bool) -> list[bytes]:
        """Each term where it first stood, one bracket, and in the objective the constant last."""
        terms = total(addends)
        present = {name for monomial, value in terms.items() if value for name in monomial}
        # The objective's bracket is followed by `/ 2`, so its numbers are doubled.
        factor, products = 2 if is_objective else 1, list[bytes]()
        for monomial, size in terms.items():
            if len(monomial) == 2 and (size or not present.issuperset(monomial)):
                products += self._term(factor * size, monomial)
        curved = [k for k, addend in enumerate(addends) if 2 in map(len, addend.terms)]
        words: list[bytes] = []
        for position, addend in enumerate(addends):
            for monomial in addend.terms:
                value = terms.pop(monomial, None) if len(monomial) == 1 else None
                if value or (value is not None and monomial[0] not in present):
                    words += self._term(value, monomial)
            if products and position == curved[-1]:
                words += [b"+", b"[", *_without_plus(products), b"]"]
                words += [b"/", b"2"] if is_objective else []
        if is_objective and (terms.get(()) or not words):
            words += self._term(terms.get((), Fraction(0)), ())
        return _without_plus(words)

    def _term(self, value: Fraction, monomial: Monomial) -> list[bytes]:
        if is_run(monomial):
            if value != 1 or len(set(monomial)) > 1:
                raise ChangedRun
            return [monomial[0]]
        names = list(monomial)
        if len(set(names)) == 2:
            is_turned = monomial not in self._neighbours and monomial[::-1] in self._neighbours
            names = [names[1], b"*", names[0]] if is_turned else [names[0], b"*", names[1]]
        elif len(names) == 2:
            names = [names[0], b"^", b"2"]
        size = [] if abs(value) == 1 and names else [self._size(value)]
        return [b"-" if value < 0 else b"+", *size, *names]

    def _size(self, value: Fraction) -> bytes:
        try:
            size = float(abs(value))
        except OverflowError:
            raise NotAlgebra from None
        if value and not size:
            raise NotAlgebra
        return self._numbers.get(size) or spelled(size).encode()


def _without_plus(words: list[bytes]) -> list[bytes]:
    return words[1:] if words[:1] == [b"+"] else words


def joined(words: list[bytes], part: slice | None = None) -> bytes:
    chosen = range(len(words))[part or slice(None)]
    return b"".join((_gap(words, k) if k > chosen.start else b"") + words[k] for k in chosen)


def _gap(words: list[bytes], position: int) -> bytes:
    """The space before a word: none in `x^2`, and none in a side such as `-4`."""
    before, after = words[max(position - 2, 0) : position], words[position + 1 : position + 2]
    is_side = any(word[:1] in b"<>=" for word in after) if after else before[0][:1] in b"<>="
    is_signed = before[-1] == b"-" and is_side and words[position][:1] in b"0123456789."
    return b"" if is_signed or b"^" in (before[-1], words[position]) else b" "


def edits_between(old: list[Word], new: list[bytes], source: bytes) -> list[Replacement]:
    """Words that stay are not touched, and neither are line breaks and comments."""
    edits = []
    for (i, j), (i_stop, j_stop) in pairwise([(-1, -1), *_anchors(old, new), (len(old), len(new))]):
        i, j = i + 1, j + 1
        while i < i_stop and j < j_stop and old[i].text == new[j]:
            i, j = i + 1, j + 1
        while i < i_stop and j < j_stop and old[i_stop - 1].text == new[j_stop - 1]:
            i_stop, j_stop = i_stop - 1, j_stop - 1
        if i < i_stop or j < j_stop:
            edits.append(_replacement(old, slice(i, i_stop), new, slice(j, j_stop), source))
    return edits


def _anchors(old: list[Word], new: list[bytes]) -> Iterator[tuple[int, int]]:
    """Names and relations that keep their order, found in linear time."""
    places = defaultdict(list)
    for i, word in enumerate(old):
        if word.type in ("NAME", "RELATION", "TERMS", "PRODUCTS"):
            places[word.text].append(i)
    # A term that comes over from the right side is new on the left.
    relation = max((i for i, word in enumerate(old) if word.type == "RELATION"), default=len(old))
    start = 0
    for j, text in enumerate(new):
        own = places.get(text, [])
        if (k := bisect_left(own, start)) < len(own) and own[k] <= relation:
            yield own[k], j
            start = own[k] + 1


def _replacement(
    old: list[Word], removed: slice, new: list[bytes], added: slice, source: bytes
) -> Replacement:
    is_first, is_last = removed.start == 0, removed.stop == len(old)
    around = old[max(removed.start - 1, 0) : removed.stop + 1]
    gaps = [source[one.end : other.start] for one, other in pairwise(around)]
    breaks = [gap for gap in gaps if b"\n" in gap]
    lead = trail = b""
    has_words = added.stop > added.start
    if has_words and breaks and not is_last and around[-1].text[:1] not in b"+-<>=":
        lead, breaks = _lines(breaks), []  # they begin the term that follows
    elif has_words and not is_first:
        replaces_first_of_line = removed.start < removed.stop and b"\n" in gaps[0]
        lead = breaks.pop(0) if replaces_first_of_line else _gap(new, added.start)
    if breaks:
        trail = _lines(breaks).rstrip(b" \t") if is_last else _lines(breaks)
    elif not is_last and added.stop > 0 and _gap(new, added.stop):
        trail = gaps[-1] if gaps and gaps[-1] and b"\n" not in gaps[-1] else b" "
    start = around[0].start if is_first else around[0].end
    end = around[-1].end if is_last else around[-1].start
    return Replacement(start, end, lead + joined(new, added) + trail)


def _lines(gaps: list[bytes]) -> bytes:
    """The comments and line ends of several gaps, and the last one's indentation."""
    return b"".join(gap[: gap.rindex(b"\n") + 1] for gap in gaps[:-1]) + gaps[-1]
