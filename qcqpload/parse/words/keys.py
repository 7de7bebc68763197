"""A name as a key: its bytes, padded with spaces to 8, 16, 32, ... bytes, as 64-bit words."""

import os
from collections.abc import Iterator
from functools import cache

import numpy as np

from qcqpload.arrays import Ints, Words
from qcqpload.parse.words.window import EVERY_BYTE, MARGIN, Window, leading_masks

LONGEST = MARGIN - 1
SPACES = np.uint64(ord(" ") * EVERY_BYTE)
_HASHING_ROUNDS = 4  # in `representatives`, before it sorts the keys that still collide
# Random, so that files cannot easily be built to collide. No result depends on them.
_MULTIPLIERS = np.frombuffer(os.urandom(MARGIN), np.uint64) | np.uint64(1)
masks = cache(leading_masks)


def _width(length: int) -> int:
    """The words in the key of a name of this length: a power of two, with room for a space."""
    return 1 << (length // 8).bit_length()


def by_width(window: Window, starts: Ints, lengths: Ints) -> Iterator[tuple[Ints | slice, Words]]:
    """Group the names by the width of their keys. Yields positions in `starts`, and the keys."""
    if not len(lengths):
        return
    width, widest = _width(int(lengths.min())), _width(int(lengths.max()))
    is_mixed, shortest = width < widest, 0
    while width <= widest:
        which: Ints | slice = slice(None)
        if is_mixed:
            which = np.flatnonzero((lengths >= shortest) & (lengths < 8 * width))
        if len(chosen := starts[which]):
            keys = window.load(chosen, width)
            keys ^= SPACES
            keys &= masks(width).take(lengths[which], axis=0)
            keys ^= SPACES
            yield which, keys
        width, shortest = 2 * width, 8 * width


def padded(name: bytes) -> bytes:
    """One name's key."""
    return name.ljust(8 * _width(len(name)))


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


def representatives(keys: Words) -> Ints:
    """For each key, the position of the one key that stands for all those equal to it."""
    chosen, pending = np.empty(len(keys), np.intp), np.arange(len(keys))
    for _ in range(_HASHING_ROUNDS):
        # Equal keys hash to one slot, which keeps one key. Keys that differ from it try again.
        slots = np.empty(8 << len(keys).bit_length(), np.int32)
        places = home_slots(keys, len(slots))
        slots[places] = np.arange(len(keys), dtype=np.int32)
        winners = slots.take(places).astype(np.intp)
        chosen[pending] = pending.take(winners)
        losers = differing(keys.take(winners, axis=0), keys)
        if not len(losers):
            return chosen
        keys, pending = keys.take(losers, axis=0), pending.take(losers)
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True, axis=0)
    chosen[pending] = pending[firsts[groups.ravel()]]
    return chosen
