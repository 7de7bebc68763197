"""Ask something of every name at once, so that only a few need a closer look."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from qcqpload.arrays import Mask, among

_ALL_BUT_BRACKETS = bytes(range(256)).translate(None, b"()[]{},\n")
_LONGEST_OUTLINE = 200  # brackets and commas of one name that are examined


class NameTable:
    """Each question gives a mask with an entry per name. An empty name matches none."""

    def __init__(self, names: list[str]) -> None:
        self.names, self.text = names, "\n".join(names) + "\n"
        self._joined = self.text.encode()
        self._octets = np.frombuffer(self._joined, np.uint8)
        self._ends = np.flatnonzero(self._octets == ord("\n"))
        self._starts = np.append(0, self._ends[:-1] + 1)
        self._first, self._last = self._octets.take(self._starts), self._octets.take(self._ends - 1)
        self.lengths = self._ends - self._starts  # in bytes

    def starting_with(self, characters: bytes) -> Mask:
        return among(self._first, characters)

    def ending_with(self, characters: bytes) -> Mask:
        return among(self._last, characters)

    def holding(self, character: bytes) -> Mask:
        found = np.zeros(len(self._ends), bool)
        if character in self._joined:
            found[self._ends.searchsorted(np.flatnonzero(self._octets == ord(character)))] = True
        return found

    def among(self, words: Iterable[str]) -> Mask:
        """Whether the name, in lower case, is one of the words."""
        words = set(words)
        firsts, lasts = ("".join(word[k] for word in words).encode() for k in (0, -1))
        found = self.starting_with(firsts + firsts.upper())
        found &= self.ending_with(lasts + lasts.upper())
        found &= self.lengths <= max(map(len, words), default=0)
        for k in np.flatnonzero(found).tolist():
            found[k] = self.names[k].lower() in words
        return found

    def calling(self, functions: Iterable[str]) -> Mask:
        """Whether the name may be one of the functions, followed by a `(`."""
        found = np.zeros(len(self._ends), bool)
        for function in functions if b"(" in self._joined else ():
            alike = np.flatnonzero(self._first | 0x20 == ord(function[0]))
            for position, byte in enumerate(f"{function}(".encode()):
                here = self._octets.take(self._starts[alike] + position, mode="clip")
                alike = alike[here | 0x20 == byte]
            found[alike] = True
        return found

    def unbalanced(self) -> Mask:
        return self._by_outline(is_unbalanced)

    def with_comma_outside_subscripts(self) -> Mask:
        def has_one(outline: bytes) -> bool:
            commas = (k for k, byte in enumerate(outline[:_LONGEST_OUTLINE]) if byte == ord(","))
            heads, pairs = (outline[:k] for k in commas), (b"()", b"[]", b"{}")
            return any(all(head.count(a) <= head.count(b) for a, b in pairs) for head in heads)

        return self._by_outline(has_one)

    def _by_outline(self, test: Callable[[bytes], bool]) -> Mask:
        """A name's outline is its brackets and commas: `(,)`. Many names have few outlines."""
        found = set(filter(test, self._distinct_outlines))
        if not found:
            return np.zeros(len(self._ends), bool)
        return np.fromiter(map(found.__contains__, self._outlines), bool, len(self._ends))

    @cached_property
    def _outlines(self) -> list[bytes]:
        marks = self._joined.translate(None, _ALL_BUT_BRACKETS)
        return marks.split(b"\n") if len(marks) > len(self._ends) else []

    @cached_property
    def _distinct_outlines(self) -> set[bytes]:
        return set(self._outlines)


def is_unbalanced(name: bytes) -> bool:
    return name.count(b"(") != name.count(b")") or name.count(b"{") != name.count(b"}")
