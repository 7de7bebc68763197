"""Array types, and the few whole-array operations that several stages share."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Words = NDArray[np.uint64]
Letters = NDArray[np.bytes_]


def offsets(counts: Ints) -> Ints:
    """Where each of the consecutive groups starts, and the last ends: [2, 0, 3] -> [0, 2, 2, 5]."""
    starts = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


def owners(counts: Ints) -> Ints:
    """The group of each member: [2, 0, 3] -> [0, 0, 2, 2, 2]."""
    return np.repeat(np.arange(len(counts), dtype=np.int32), counts)


def spans(starts: Ints, counts: Ints) -> Ints:
    """The positions in several ranges: [10, 20], [2, 3] -> [10, 11, 20, 21, 22]."""
    before = offsets(counts)
    positions: Ints = np.repeat(starts - before[:-1], counts) + np.arange(before[-1])
    return positions


def changes(*keys: NDArray[Any]) -> Mask:
    """Mark the first entry of each run of equal keys."""
    first = np.zeros(len(keys[0]), bool)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    return first


def stable_order(*keys: Ints) -> Ints:
    """The permutation that sorts by non-negative keys, the first being the most significant.

    Keys are packed above their position into 64 bits: sorting values is several times faster
    than `argsort`. Keys that do not fit together take one pass each, least significant first.
    """
    count = len(keys[0])
    place_bits = count.bit_length()
    pending = [(key, int(key.max(initial=0)).bit_length()) for key in keys]
    order: Ints | None = None
    while pending:
        packed, used = np.arange(count, dtype=np.int64), place_bits
        while pending and (used == place_bits or used + pending[-1][1] < 64):
            key, bits = pending.pop()
            packed |= np.left_shift(key if order is None else key.take(order), used, dtype=np.int64)
            used += bits
        packed.sort()
        packed &= (1 << place_bits) - 1
        order = packed if order is None else order.take(packed)
    assert order is not None
    return order


def repeats(*keys: Ints) -> Ints:
    """The positions, ascending, whose keys were all seen at an earlier position."""
    order = stable_order(*keys)
    return np.sort(order[~changes(*(key[order] for key in keys))])


def is_ascending(*keys: Ints) -> bool:
    """Whether the tuples of keys strictly ascend."""
    rises = keys[-1][1:] > keys[-1][:-1]
    for key in reversed(keys[:-1]):
        rises &= key[1:] == key[:-1]
        rises |= key[1:] > key[:-1]
    return bool(rises.all())


def sum_by_keys(values: Floats, *keys: Ints) -> tuple[Floats, list[Ints]]:
    """Sort by the keys, add up the values of equal keys in their given order, and drop zeros."""
    found = list(keys)
    if not is_ascending(*keys):
        order = stable_order(*keys)
        values, found = values.take(order), [key.take(order) for key in keys]
        del order
        first = changes(*found)
        if not first.all():
            values = np.bincount(np.cumsum(first) - 1, values).astype(np.float64, copy=False)
            found = [key[first] for key in found]
    if not values.all():
        kept = values != 0
        values, found = values[kept], [key[kept] for key in found]
    return values, found


def blocks(count: int, size: int) -> Iterator[slice]:
    """Cut `range(count)` into slices, to bound the memory of temporaries."""
    return (slice(start, min(start + size, count)) for start in range(0, count, size))
