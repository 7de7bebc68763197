"""Parallel arrays that grow as a file is read."""

import mmap
from collections.abc import Callable, KeysView
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcqpload.arrays import CACHED_ENTRIES, Ints, Mask, blocks

# Empty fields of each type, for a table to start from.
OFFSETS, INTS = np.empty(0, np.int64), np.empty(0, np.int32)
BYTES, DOUBLES = np.empty(0, np.int8), np.empty(0, np.float64)
_FIRST_CAPACITY = 16


class Table:
    """Takes over the arrays of its fields, without a copy."""

    def __init__(self, **fields: NDArray[Any]) -> None:
        self._arrays = fields
        self._size = self._capacity = len(next(iter(fields.values())))

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, field: str) -> NDArray[Any]:
        """A view of one field, which is valid until the table grows."""
        return self._arrays[field][: self._size]

    @property
    def fields(self) -> KeysView[str]:
        return self._arrays.keys()

    def reserve(self, capacity: int) -> None:
        """Make room for a large number of entries, to spare the copies of growing."""
        with suppress(OSError):  # the system refuses so much, and the table grows as usual
            self._make_room(capacity, _mapped)

    def _make_room(self, capacity: int, allocate: Callable[..., NDArray[Any]] = np.empty) -> None:
        if capacity > self._capacity:
            capacity = max(capacity, 2 * self._size, _FIRST_CAPACITY)
            for field, old in self._arrays.items():
                self._arrays[field] = allocate(capacity, old.dtype)
                self._arrays[field][: self._size] = old[: self._size]
            self._capacity = capacity

    def append(self, *entry: float) -> None:
        self._make_room(self._size + 1)
        for values, value in zip(self._arrays.values(), entry, strict=True):
            values[self._size] = value
        self._size += 1

    def extend(self, first: Any, *others: NDArray[Any] | float) -> None:
        """Add a run of entries. After the first field, one number may stand for a whole array."""
        size = self._size + len(first)
        self._make_room(size)
        for values, more in zip(self._arrays.values(), (first, *others), strict=True):
            values[self._size : size] = more
        self._size = size

    def add(self, other: "Table", **instead: NDArray[Any] | float) -> None:
        """Add another table's entries, field by field, apart from the fields that are given."""
        self.extend(*(instead[name] if name in instead else other[name] for name in self._arrays))

    def part(self, which: slice | Mask | Ints) -> "Table":
        return Table(**{field: self[field][which] for field in self._arrays})

    def truncate(self, size: int) -> None:
        self._size = size

    def keep(self, kept: Mask) -> None:
        """Remove the entries that are not marked, without a second copy of the rest."""
        if not kept.all():
            self._size = 0
            for block in blocks(len(kept), CACHED_ENTRIES):
                at = np.flatnonzero(kept[block])
                self.extend(*(values[block].take(at) for values in self._arrays.values()))

    def clear(self) -> None:
        """Give the memory back."""
        self._arrays = {field: values[:0].copy() for field, values in self._arrays.items()}
        self._size = self._capacity = 0


def _mapped(size: int, dtype: np.dtype[Any]) -> NDArray[Any]:
    """An array outside the heap: its unused part takes no memory, and it leaves no hole."""
    return np.frombuffer(mmap.mmap(-1, size * dtype.itemsize, access=mmap.ACCESS_COPY), dtype)
