"""A hash table from keys of one width to positive numbers, which handles many keys at once."""

import numpy as np

from qcqpload.arrays import Ints, Words
from qcqpload.parse.words.keys import differing, home_slots

_PROBES = 8
_SLOTS_PER_KEY = 4
_SMALL = 1 << 16  # keys


class KeyTable:
    """Open addressing. A hit counts only if the whole key is equal, and a key that finds no slot
    within a few probes goes into a dictionary. So collisions never give a wrong result.

    Entry 0 is a key that no name has, and empty slots hold it. `find` may run during `with_more`,
    and then at worst misses a new key: an entry is whole before a slot points to it, and a table
    never moves its arrays, but is replaced by a larger one.
    """

    def __init__(self, width: int, capacity: int = 256) -> None:
        self.size = 1
        self._keys = np.zeros((capacity, width), np.uint64)
        self._values = np.zeros(capacity, np.int64)
        self._slots = np.zeros(capacity * _SLOTS_PER_KEY, np.int32)
        self._overflow: dict[bytes, int] = {}

    def find(self, keys: Words) -> Ints:
        """The value of each key, or 0."""
        places = home_slots(keys, len(self._slots))
        entries = self._slots.take(places).astype(np.intp)
        pending = differing(self._keys.take(entries, axis=0), keys)
        for probe in range(1, _PROBES + 1):
            if not len(pending := pending.compress(entries.take(pending) != 0)):
                break
            if probe == _PROBES:
                entries[pending] = [self._overflow.get(key.tobytes(), 0) for key in keys[pending]]
                break
            entries[pending] = tried = self._slots.take(places.take(pending) + probe, mode="wrap")
            wrong = differing(self._keys.take(tried, axis=0), keys.take(pending, axis=0))
            pending = pending.take(wrong)
        return self._values.take(entries)

    def with_more(self, keys: Words, values: Ints) -> "KeyTable":
        """Add keys that are new and distinct. Returns this table, or a larger one if it is full."""
        old, size = self.size, self.size + len(keys)
        if size > len(self._keys):
            # Small tables grow faster, which spares most of the rehashing.
            larger = KeyTable(keys.shape[1], (2 if size < _SMALL else 1) << size.bit_length())
            return larger.with_more(self._keys[1:old], self._values[1:old]).with_more(keys, values)
        self._keys[old:size], self._values[old:size], self.size = keys, values, size
        entries, places = np.arange(old, size), home_slots(keys, len(self._slots))
        for _ in range(_PROBES):
            if not len(entries):
                break
            free = np.flatnonzero(self._slots.take(places) == 0)
            self._slots[places.take(free)] = entries.take(free)
            unplaced = np.flatnonzero(self._slots.take(places) != entries)
            entries, places = entries.take(unplaced), (places.take(unplaced) + 1) % len(self._slots)
        self._overflow.update((self._keys[entry].tobytes(), entry) for entry in entries.tolist())
        return self
