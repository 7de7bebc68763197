"""A name as a key: its bytes, padded with spaces to 8, 16, 32, ... bytes, as 64-bit words."""

import os
from collections.abc import Iterator
from functools import cache

import numpy as np

from qcqpload.arrays import Ints, Words
from qcqpload.parse.words.window import EVERY_BYTE, MARGIN, Window, leading_masks

LONGEST = MARGIN - 1
SPACES = np.uint64(ord(" ") * EVERY_BYTE)
_ROUNDS = 4
# Random, so that files cannot easily be built to collide. No result depends on them.
_MULTIPLIERS = np.frombuffer(os.urandom(MARGIN), np.uint64) | np.uint64(1)
masks = cache(leading_masks)


def by_width(window: Window, starts: Ints, lengths: Ints) -> Iterator[tuple[Ints | slice, Words]]:
    """The names of each width, as their positions and their keys."""
    shortest, longest = int(lengths.min(initial=LONGEST)), int(lengths.max(initial=0))
    width, floor = 1, 0
    while 8 * width <= shortest and len(lengths):
        width, floor = 2 * width, 8 * width
    while floor <= longest and len(lengths):
        which: Ints | slice = slice(None)
        if shortest < floor or longest >= 8 * width:
            which = np.flatnonzero((lengths >= floor) & (lengths < 8 * width))
        if len(chosen := starts[which]):
            keys = window.load(chosen, width)
            keys ^= SPACES
            keys &= masks(width).take(lengths[which], axis=0)
            keys ^= SPACES
            yield which, keys
        width, floor = 2 * width, 8 * width


def padded(name: bytes) -> bytes:
    """One name's key."""
    return name.ljust(max(8, 1 << len(name).bit_length()))


def hashes(keys: Words) -> Words:
    """A hash of each key, whose high bits are the good ones."""
    mixed = keys >> np.uint64(32)
    mixed ^= keys
    if (width := keys.shape[1]) > 2:
        return mixed @ _MULTIPLIERS[:width]
    total: Words = mixed[:, 0] * _MULTIPLIERS[0]
    if width == 2:
        total += mixed[:, 1] * _MULTIPLIERS[1]
    return total


def homes(keys: Words, slots: int) -> Ints:
    """Each key's place among a number of slots that is a power of two."""
    places = hashes(keys)
    places >>= np.uint64(65 - slots.bit_length())
    return places.view(np.int64)


def differing(one: Words, other: Words) -> Ints:
    """The positions at which two lists of keys differ."""
    unequal, width = one != other, one.shape[1]
    return np.flatnonzero(
        unequal.view(f"u{width}")[:, 0] != 0 if width <= 8 else unequal.any(axis=1)
    )


def representatives(keys: Words) -> Ints:
    """For each key the position of an equal one, the same for all that are equal."""
    chosen, pending = np.empty(len(keys), np.intp), np.arange(len(keys))
    for _ in range(_ROUNDS):
        # Equal keys meet in a slot, where one survives. Those that differ from it go round again.
        slots = np.empty(8 << len(keys).bit_length(), np.int32)
        places = homes(keys, len(slots))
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
