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


class Uses(NamedTuple):
    """A chunk's names that become columns if a run covers them."""

    tokens: Ints
    symbols: Ints


class Stretches:
    """A chunk's items of one kind (terms, rows, ...), and which of them can form a run.

    Item `i` covers the tokens `first[i]` to `last[i]`. A run is a series of plain items with no
    token between them.
    """

    def __init__(self, first: Ints, last: Ints, plain: Mask) -> None:
        self._first, self._last, self._plain = first.data, last.data, plain
        joins = plain[1:] & (first[1:] == last[:-1] + 1)
        self._breaks = np.append(np.flatnonzero(~joins) + 1, len(plain)).data

    def run_at(self, token: int) -> tuple[slice, int] | None:
        """The items of the run that begins with this token, and the run's last token."""
        item = bisect_left(self._first, token)
        if item == len(self._first) or self._first[item] != token or not self._plain[item]:
            return None
        stop = self._breaks[bisect_left(self._breaks, item + 1)]
        return slice(item, stop), self._last[stop - 1]
