"""Array types, and the few whole-array operations that several stages share."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Words = NDArray[np.uint64]
Letters = NDArray[np.bytes_]

CACHED_ENTRIES = 1 << 16  # arrays of this length fit the processor's cache
_HEAP_BYTES = 31 << 20  # glibc never keeps a block of more than 32 MB in its heap
_FEW_BYTES = 6  # comparing with each of these is quicker than a table
_WORTH_HUGE_PAGES = 1 << 19  # bytes of text


def prepare_heap(text_size: int = _HEAP_BYTES) -> None:
    """Spare this thread most of the page faults of the temporary arrays for a large text.

    Freeing one large block makes glibc keep such blocks in its heap, instead of mapping each
    afresh. So the second block lies in the heap, and numpy asks Linux for huge pages there. Neither
    block is touched, and elsewhere this does nothing. Files of 2 to 27 MB load up to 9% sooner.
    """
    if text_size > _WORTH_HUGE_PAGES:
        with suppress(MemoryError):
            for _ in range(2):
                np.empty(_HEAP_BYTES, np.uint8)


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


def distinct(*parts: Ints) -> Ints:
    """The distinct values, ascending. `np.unique` would first import `numpy.ma`, which is slow."""
    ascending = np.sort(np.concatenate(parts))
    return ascending.compress(changes(ascending))


def blocks(count: int, size: int) -> Iterator[slice]:
    """Cut `range(count)` into slices, to bound the memory of temporaries."""
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def follows(mask: Mask) -> Mask:
    """True for the entry after each marked one."""
    shifted = np.empty(len(mask), bool)
    shifted[:1], shifted[1:] = False, mask[:-1]
    return shifted


def precedes(mask: Mask) -> Mask:
    """True for the entry before each marked one."""
    shifted = np.empty(len(mask), bool)
    shifted[:-1], shifted[-1:] = mask[1:], False
    return shifted


def among(octets: NDArray[Any], wanted: bytes) -> Mask:
    """`np.isin` for entries of one byte each, such as letters. This is many times quicker."""
    octets = octets.view(np.uint8)
    if len(wanted) > _FEW_BYTES:
        table = np.zeros(256, bool)
        table[list(wanted)] = True
        return table.take(octets)
    found = np.zeros(len(octets), bool)
    for byte in wanted:
        found |= octets == byte
    return found


def within(octets: Bytes, low: int, high: int) -> Mask:
    """`low <= octets <= high`, in one comparison: what lies below `low` wraps around."""
    above = octets - np.uint8(low)
    inside: Mask = np.less_equal(above, high - low, out=above.view(bool))
    return inside
