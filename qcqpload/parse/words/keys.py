"""A name as a key: its bytes, padded with spaces to 8, 16, 32, ... bytes, as 64-bit words."""

import os
from collections.abc import Iterator
from functools import cache

import numpy as np

from qcqpload.arrays import Ints, Words
from qcqpload.parse.words.window import EVERY_BYTE, MARGIN, Window, leading_masks

LONGEST = MARGIN - 1
SPACES = np.uint64(ord(" ") * EVERY_BYTE)
# Random, so that files cannot easily be built to collide. No result depends on them.
_MULTIPLIERS = np.frombuffer(os.urandom(MARGIN), np.uint64) | np.uint64(1)
masks = cache(leading_masks)


def _width(length: int) -> int:
    """The number of words in the key of a name of this length: always a power of two."""
    return 1 << (max(length - 1, 0) // 8).bit_length()


def by_width(window: Window, starts: Ints, lengths: Ints) -> Iterator[tuple[Ints | slice, Words]]:
    """Group the names by the width of their keys. Yields positions in `starts`, and the keys."""
    if not len(lengths):
        return
    width, widest = _width(int(lengths.min())), _width(int(lengths.max()))
    is_mixed, too_short = width < widest, -1
    while width <= widest:
        which: Ints | slice = slice(None)
        if is_mixed:
            which = np.flatnonzero((lengths > too_short) & (lengths <= 8 * width))
        if len(chosen := starts[which]):
            keys = window.load(chosen, width)
            keys ^= SPACES
            keys &= masks(width).take(lengths[which], axis=0)
            keys ^= SPACES
            yield which, keys
        width, too_short = 2 * width, 8 * width


def padded(name: bytes) -> bytes:
    """One name's key."""
    return name.ljust(8 * _width(len(name)))


def spaced(keys: Words) -> bytes:
    """The text of the keys, with at least one space after each."""
    if (keys.view(np.uint8)[:, -1] != ord(" ")).any():
        keys = np.column_stack([keys, np.full(len(keys), SPACES)])
    return keys.tobytes()


def hashes(keys: Words) -> Words:
    """A hash of each key. Only its high bits depend on the whole key."""
    mixed = keys >> np.uint64(32)
    mixed ^= keys
    if (width := keys.shape[1]) > 2:
        return mixed @ _MULTIPLIERS[:width]
    total: Words = mixed[:, 0] * _MULTIPLIERS[0]
    if width == 2:
        total += mixed[:, 1] * _MULTIPLIERS[1]
    return total


def home_slots(keys: Words, slots: int) -> Ints:
    """The slot that each key hashes to. The number of slots is a power of two."""
    places = hashes(keys)
    places >>= np.uint64(65 - slots.bit_length())
    return places.view(np.int64)


def differing(one: Words, other: Words) -> Ints:
    """The positions at which two lists of keys differ."""
    unequal, width = one != other, one.shape[1]
    differs = unequal.view(f"u{width}")[:, 0] != 0 if width <= 8 else unequal.any(axis=1)
    return np.flatnonzero(differs)
