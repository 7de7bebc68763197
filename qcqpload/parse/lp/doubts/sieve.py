"""Ask something of every name at once, so that only a few need a closer look."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from qcqpload.arrays import Bytes, Ints, Mask

_NO_MARKS = bytes(range(256)).translate(None, b"()[]{},\n")
_LONGEST_SHAPE = 200


class Sieve:
    """Each question gives a mask with an entry per name. An empty name matches none."""

    def __init__(self, names: list[str]) -> None:
        self.names, self.text = names, "\n".join(names) + "\n"
        self._joined = self.text.encode()
        self._octets = np.frombuffer(self._joined, np.uint8)
        self._ends = np.flatnonzero(self._octets == ord("\n"))
        self._starts = np.append(0, self._ends[:-1] + 1)
        self._first, self._last = self._octets.take(self._starts), self._octets.take(self._ends - 1)

    def starting_with(self, characters: bytes) -> Mask:
        return _among(self._first, characters)

    def ending_with(self, characters: bytes) -> Mask:
        return _among(self._last, characters)

    def holding(self, character: bytes) -> Mask:
        return self._owning(self._places(character))

    def among(self, words: Iterable[str]) -> Mask:
        """Whether the name, in lower case, is one of the words."""
        words = set(words)
        firsts, lasts = ("".join(word[k] for word in words).encode() for k in (0, -1))
        found = self.starting_with(firsts + firsts.upper()) & self.ending_with(
            lasts + lasts.upper()
        )
        found &= self._ends - self._starts <= max(map(len, words), default=0)
        for k in np.flatnonzero(found).tolist():
            found[k] = self.names[k].lower() in words
        return found

    def unbalanced(self) -> Mask:
        """In parentheses or braces."""
        return self._by_shape(
            lambda s: s.count(b"(") != s.count(b")") or s.count(b"{") != s.count(b"}")
        )

    def with_comma_outside_subscripts(self) -> Mask:
        def has_one(shape: bytes) -> bool:
            heads = (shape[:k] for k, byte in enumerate(shape[:_LONGEST_SHAPE]) if byte == ord(","))
            pairs = b"()", b"[]", b"{}"
            return any(all(head.count(a) <= head.count(b) for a, b in pairs) for head in heads)

        return self._by_shape(has_one)

    def _by_shape(self, test: Callable[[bytes], bool]) -> Mask:
        """A name's shape is its brackets and commas: `(,)`. Many names have few shapes."""
        found = set(filter(test, self._distinct_shapes))
        if not found:
            return np.zeros(len(self._ends), bool)
        return np.fromiter(map(found.__contains__, self._shapes), bool, len(self._ends))

    @cached_property
    def _shapes(self) -> list[bytes]:
        marks = self._joined.translate(None, _NO_MARKS)
        return marks.split(b"\n") if len(marks) > len(self._ends) else []

    @cached_property
    def _distinct_shapes(self) -> set[bytes]:
        return set(self._shapes)

    def called(self, words: Iterable[str]) -> Mask:
        """Whether the name may be one of the words, followed by a `(`."""
        found, opening = np.zeros(len(self._ends), bool), b"(" in self._joined
        for word in words if opening else ():
            alike = np.flatnonzero(self._first | 0x20 == ord(word[0]))
            for position, byte in enumerate(f"{word}(".encode()):
                here = self._octets.take(self._starts[alike] + position, mode="clip")
                alike = alike[here | 0x20 == byte]
            found[alike] = True
        return found

    def _places(self, character: bytes) -> Ints:
        is_there = character in self._joined
        return np.flatnonzero(self._octets == ord(character)) if is_there else self._ends[:0]

    def _owning(self, places: Ints) -> Mask:
        found = np.zeros(len(self._ends), bool)
        found[self._ends.searchsorted(places)] = True
        return found


def _among(octets: Bytes, characters: bytes) -> Mask:
    table = np.zeros(256, bool)
    table[list(characters)] = True
    return table.take(octets)
