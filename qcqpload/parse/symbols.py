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
        if symbol >= len(self._first_use):
            self.first_uses()
        if self._first_use[symbol] == UNUSED:
            self._first_use[symbol] = offset

    def use_all(self, symbols: Ints, offsets: Ints) -> None:
        first_uses = self.first_uses()
        new = np.flatnonzero(first_uses.take(symbols) == UNUSED)
        np.minimum.at(first_uses, symbols.take(new), offsets.take(new))

    def first_uses(self) -> Ints:
        """The offset of each symbol's first use, or UNUSED."""
        size = len(self._numbers)
        if size > len(self._first_use):
            self._first_use = np.concatenate([self._first_use, np.full(size, UNUSED)])
        return self._first_use[:size]
