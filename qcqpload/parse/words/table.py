"""A hash table that numbers keys of one width, and handles many keys at once."""

import numpy as np

from qcqpload.arrays import CACHED_ENTRIES, Ints, Words, blocks
from qcqpload.parse.words.keys import differing, home_slots

_STEPS = (0, 1, 3, 6, 10, 15, 21, 28)  # the slots that a key tries, counted from its home slot
_SLOTS_PER_KEY = 4  # at least
_SPARE_KEYS = 1 << 16  # small tables grow faster, which spares most of the rehashing


class KeyTable:
    """Open addressing. A key's entry is its position in `keys` and `values`.

    A hit counts only if the whole key is equal, and a key that finds no slot goes into a
    dictionary. So collisions never give a wrong result. Entry 0 marks an empty slot.
    """

    def __init__(self, width: int) -> None:
        self.size = 1
        self.keys, self.values = np.zeros((1, width), np.uint64), np.zeros(1, np.int64)
        self._slots = np.zeros(2, np.int32)
        self._overflow: dict[bytes, int] = {}

    def find(self, key: bytes) -> int:
        """The entry of one key, or 0."""
        home = int(home_slots(np.frombuffer(key, "<u8")[None], len(self._slots))[0])
        for step in _STEPS:
            entry = int(self._slots[(home + step) % len(self._slots)])
            if not entry or self.keys[entry].tobytes() == key:
                return entry
        return self._overflow.get(key, 0)

    def find_or_add(self, keys: Words) -> Ints:
        """The entry of each key, which holds until the next call.

        New keys get the entries from `size` on, but no values yet.
        """
        self._make_room(len(keys))
        homes = home_slots(keys, len(self._slots))
        entries = self._fill_slots(homes, keys)
        pending = differing(self.keys.take(entries, axis=0), keys)
        for step in _STEPS[1:]:
            if not len(pending):
                break
            places = (homes.take(pending) + step) & (len(self._slots) - 1)
            rest = keys.take(pending, axis=0)
            entries[pending] = tried = self._fill_slots(places, rest)
            pending = pending.take(differing(self.keys.take(tried, axis=0), rest))
        for k in pending.tolist():
            entries[k] = self._overflow.setdefault(keys[k].tobytes(), self.size)
            if entries[k] == self.size:
                self._append(keys[k : k + 1])
        return entries

    def _make_room(self, more: int) -> None:
        """Rehash into more slots, if the table would get too full with so many more keys."""
        if (needed := _SLOTS_PER_KEY * self.size + 2 * more) > len(self._slots):
            keys, values = self.keys[1 : self.size], self.values[1 : self.size]
            needed += _SLOTS_PER_KEY * min(2 * self.size, _SPARE_KEYS)
            self._slots = np.zeros(1 << needed.bit_length(), np.int32)
            self.size, self._overflow = 1, {}
            # Adding a block overwrites only that block's entries, so one block is copied at a time.
            for block in blocks(len(keys), CACHED_ENTRIES):
                own_values = values[block].copy()
                entries = self.find_or_add(keys[block].copy())
                self.values[entries] = own_values

    def _fill_slots(self, places: Ints, keys: Words) -> Ints:
        """The entry in each of these slots, after every empty one has got one of its keys."""
        entries = self._slots.take(places).astype(np.intp)
        if len(empty := np.flatnonzero(entries == 0)):
            wanted = places.take(empty)
            # Backwards, so that the first key wins a slot: entries are then nearly in file order.
            self._slots[wanted[::-1]] = empty[::-1]
            winners = empty.compress(self._slots.take(wanted) == empty)
            self._slots[places.take(winners)] = np.arange(self.size, self.size + len(winners))
            self._append(keys.take(winners, axis=0))
            entries[empty] = self._slots.take(wanted)
        return entries

    def _append(self, keys: Words) -> None:
        old, self.size = self.size, self.size + len(keys)
        if self.size > len(self.keys):
            kept = self.keys[:old], self.values[:old]
            self.keys = np.empty((2 * self.size, keys.shape[1]), np.uint64)
            self.values = np.empty(2 * self.size, np.int64)
            self.keys[:old], self.values[:old] = kept
        self.keys[old : self.size] = keys
