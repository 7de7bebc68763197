"""Number the names of a file, and remember where each is first used in the model."""

from collections import defaultdict
from itertools import count
from threading import Lock

import numpy as np

from qcqpload.arrays import Ints

UNUSED = np.iinfo(np.int64).max


class Symbols:
    """A symbol is a name's number. Its value means nothing: columns are ordered by first use.

    That leaves scanning threads free to number names ahead of the parser, in any order.
    """

    def __init__(self) -> None:
        self._numbers: defaultdict[str, int] = defaultdict(count().__next__)
        self._numbering = Lock()
        self._first_use = np.full(64, UNUSED)
        self._is_unused = np.ones(64, bool)  # says the same in an eighth of the cache

    def number(self, name: str) -> int:
        if (symbol := self._numbers.get(name)) is not None:
            return symbol
        with self._numbering:
            return self._numbers[name]

    def numbers(self, names: list[str]) -> Ints:
        with self._numbering:
            return np.fromiter(map(self._numbers.__getitem__, names), np.int32, len(names))

    def names(self) -> list[str]:
        """The names, by symbol."""
        return list(self._numbers)

    def is_used(self, name: str) -> bool:
        return name in self._numbers and bool(self.first_uses()[self._numbers[name]] != UNUSED)

    def use(self, symbol: int, offset: int) -> None:
        """Record a use in the objective, a row or a set. Calls come in file order."""
        if symbol >= len(self._is_unused):
            self._grow()
        if self._is_unused[symbol]:
            self._is_unused[symbol], self._first_use[symbol] = False, offset

    def unused_among(self, symbols: Ints) -> Ints:
        """The positions of those that were never used."""
        self._grow()
        return np.flatnonzero(self._is_unused.take(symbols))

    def use_all(self, symbols: Ints, offsets: Ints) -> None:
        self._is_unused[symbols] = False
        np.minimum.at(self._first_use, symbols.astype(np.intp), offsets)

    def first_uses(self) -> Ints:
        """The offset of each symbol's first use, or UNUSED."""
        size = self._grow()
        return self._first_use[:size]

    def _grow(self) -> int:
        if (size := len(self._numbers)) > len(self._first_use):
            self._first_use = np.concatenate([self._first_use, np.full(size, UNUSED)])
            self._is_unused = self._first_use == UNUSED
        return size
