"""The arrays that run tokens carry. Their fields are those of the tables in `statements.py`."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask


class TermRun(NamedTuple):
    symbols: Ints
    values: Floats


class ProductRun(NamedTuple):
    first: Ints
    second: Ints
    values: Floats


class RowRun(NamedTuple):
    """`ranged` and the indicators count rows from the run's first."""

    rows: tuple[Ints, Floats, Floats, Ints, Ints]
    names: list[str]
    terms: TermRun
    products: ProductRun
    ranged: Ints
    indicators: tuple[Ints, Ints, Ints, Floats]


class BoundRun(NamedTuple):
    offsets: Ints
    symbols: Ints
    lower: Floats
    upper: Floats


class NameRun(NamedTuple):
    offsets: Ints
    symbols: Ints


class SetRun(NamedTuple):
    sets: tuple[Ints, Ints, Ints]
    names: list[str]
    members: TermRun


class Stretches:
    """A chunk's items of one kind (terms, rows, ...), and which of them can form a run.

    Item `i` covers the tokens `first[i]` to `last[i]`. A run is a series of plain items with no
    token between them.
    """

    def __init__(self, starts: Ints, ends: Ints, first: Ints, last: Ints, plain: Mask) -> None:
        self._plain, self._ends, self._last = plain, ends, last
        self._starts = starts.take(first).data
        joins = plain[1:] & (first[1:] == last[:-1] + 1)
        self._breaks = np.append(np.flatnonzero(~joins) + 1, len(plain)).data

    def run_at(self, offset: int) -> tuple[slice, int] | None:
        """The items of the run that begins at `offset`, and the offset at which it ends."""
        item = bisect_left(self._starts, offset)
        if item == len(self._starts) or self._starts[item] != offset or not self._plain[item]:
            return None
        stop = self._breaks[bisect_left(self._breaks, item + 1)]
        return slice(item, stop), int(self._ends[self._last[stop - 1]])
