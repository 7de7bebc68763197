"""Array types, and the few whole-array operations that several stages share."""

from collections.abc import Iterator
from itertools import pairwise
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

    A comparison sort of a million shuffled keys costs as much as scanning 8 MB of text, so this
    makes use of what order there is, and of numpy's radix sort for the rest.
    """
    while len(keys) > 1 and _never_falls(keys[-1]):
        keys = keys[:-1]
    widths = [int(key.max(initial=0)).bit_length() for key in keys]
    has_small_groups = 64 * np.count_nonzero(changes(keys[0])) > len(keys[0])
    if _never_falls(keys[0]) and has_small_groups and sum(widths) < 64:
        packed = keys[0].astype(np.int64)
        for key, width in zip(keys[1:], widths[1:], strict=True):
            packed <<= width
            packed |= key
        return packed.argsort(kind="stable")  # a merge sort, quick on what is nearly in order
    order = _radix_order(keys[-1], widths[-1])
    for key, width in zip(keys[-2::-1], widths[-2::-1], strict=True):
        order = order.take(_radix_order(key.take(order), width))
    return order


def _never_falls(key: Ints) -> bool:
    return bool((key[1:] >= key[:-1]).all())


def _radix_order(key: Ints, width: int) -> Ints:
    """numpy radix-sorts only 8 and 16 bits: sort by the top 8, then each bucket within the cache."""
    if width <= 8 or (width <= 16 and len(key) < 1 << 16):
        return key.astype(np.uint8 if width <= 8 else np.uint16).argsort(kind="stable")
    if len(key) < 1 << 12:
        return key.argsort(kind="stable")
    width -= 8
    top = (key >> width).astype(np.uint8)
    order = top.argsort(kind="stable")
    rest = (key & (1 << width) - 1).astype(np.min_scalar_type(1 << width)).take(order)
    for start, stop in pairwise(offsets(np.bincount(top)).tolist()):
        order[start:stop] = order[start:stop].take(_radix_order(rest[start:stop], width))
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
