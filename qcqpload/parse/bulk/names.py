"""From the bytes of many names to their symbols, with no Python object per occurrence.

A name's key is its bytes, padded with spaces to 16, 32, 64, ... bytes. A hash table for each
width is a cache in front of `Symbols`: a hit counts only if the whole key is equal, and a miss
asks the dictionary. So a collision costs time, and cannot confuse two names.
"""

import os
from collections.abc import Iterator
from functools import cache
from threading import Lock

import numpy as np

from qcqpload.arrays import Bytes, Ints, Mask, Words
from qcqpload.parse import keywords
from qcqpload.parse.bulk.kinds import FREE, INFINITY, KEYWORD, NAME, ODD
from qcqpload.parse.bulk.window import EVERY_BYTE, MARGIN, Window, leading_masks
from qcqpload.parse.patterns import Patterns
from qcqpload.parse.symbols import Symbols

LONGEST = MARGIN - 1
_SPACES = np.uint64(ord(" ") * EVERY_BYTE)
_PROBES = 4
_SLOTS_PER_KEY = 4
# Random, so that no file can be built to collide. No result depends on them.
_MULTIPLIERS = np.frombuffer(os.urandom(MARGIN), np.uint64) | np.uint64(1)
_masks = cache(leading_masks)


def hashes(keys: Words) -> Words:
    """A hash of each key, whose high bits are the good ones."""
    mixed = keys >> np.uint64(32)
    mixed ^= keys
    total: Words = mixed[:, 0] * _MULTIPLIERS[0]
    for k in range(1, keys.shape[1]):
        total += mixed[:, k] * _MULTIPLIERS[k]
    return total


def _keys_by_width(
    window: Window, starts: Ints, lengths: Ints
) -> Iterator[tuple[Ints | slice, Words]]:
    """The names of each width, as their positions and their keys."""
    shortest, longest = int(lengths.min(initial=LONGEST)), int(lengths.max(initial=0))
    width, floor = 2, 0
    while floor <= longest and len(lengths):
        which: Ints | slice = slice(None)
        if shortest < floor or longest >= 8 * width:
            which = np.flatnonzero((lengths >= floor) & (lengths < 8 * width))
        if len(chosen := starts[which]):
            keys = window.load(chosen, width)
            keys ^= _SPACES
            keys &= _masks(width).take(lengths[which], axis=0)
            keys ^= _SPACES
            yield which, keys
        width, floor = 2 * width, 8 * width


def _spell(keys: Words, patterns: Patterns) -> tuple[list[str], Mask]:
    """The text of each key, and whether the token lexer would read it as one word."""
    padded = keys.tobytes()
    if not padded.translate(None, patterns.name_bytes + b" "):
        return padded.decode().split(), np.ones(len(keys), bool)
    words = padded.split()
    valid = np.fromiter(map(bool, map(patterns.word.fullmatch, words)), bool, len(words))
    return b" ".join(words).decode().split(" "), valid


def spell_all(
    window: Window, starts: Ints, lengths: Ints, patterns: Patterns
) -> tuple[list[str], Mask]:
    """The text and validity of names that occur once, such as labels."""
    names, valid = np.empty(len(starts), object), np.empty(len(starts), bool)
    for which, keys in _keys_by_width(window, starts, lengths):
        if isinstance(which, slice):
            return _spell(keys, patterns)
        names[which], valid[which] = _spell(keys, patterns)
    return names.tolist(), valid


@cache
def _special_words() -> tuple[dict[str, int], Words]:
    """The words that are not simply names, and the sorted first words of their keys."""
    kinds = {word.decode(): KEYWORD for word in keywords.first_words()}
    kinds |= {"inf": INFINITY, "infinity": INFINITY, "free": FREE, "nan": ODD, "subject": ODD}
    heads = np.frombuffer("".join(word.ljust(8)[:8] for word in kinds).encode(), "<u8")
    return kinds, np.unique(heads | _SPACES)


def _kinds(names: list[str], keys: Words, valid: Mask) -> Bytes:
    special, heads = _special_words()
    kinds = np.where(valid, NAME, ODD).astype(np.uint8)
    lowered = keys[:, 0] | _SPACES
    for k in np.flatnonzero(
        heads.take(heads.searchsorted(lowered), mode="clip") == lowered
    ).tolist():
        kinds[k] = special.get(names[k].lower(), kinds[k]) if names[k].isascii() else kinds[k]
    return kinds


class _Table:
    """Open addressing with a few probes. Entry 0 is a key that no name has; empty slots hold it."""

    def __init__(self, width: int) -> None:
        self.size = 1
        self.keys = np.zeros((256, width), np.uint64)
        self.meanings = np.zeros(256, np.int64)  # symbol << 8 | kind
        self.slots = np.zeros(256 * _SLOTS_PER_KEY, np.int32)

    def _homes(self, keys: Words) -> Ints:
        shift = 65 - len(self.slots).bit_length()
        return (hashes(keys) >> np.uint64(shift)).view(np.int64)

    def _differ(self, entries: Ints, keys: Words) -> Ints:
        unequal = self.keys.take(entries, axis=0) != keys
        width = keys.shape[1]
        rows = unequal.view(f"u{width}")[:, 0] != 0 if width <= 8 else unequal.any(axis=1)
        return np.flatnonzero(rows)

    def find(self, keys: Words) -> tuple[Ints, Ints]:
        """The meaning of each key, and the positions of the keys that were not found."""
        homes = self._homes(keys)
        entries = self.slots.take(homes).astype(np.intp)
        missed = self._differ(entries, keys)
        pending = missed[entries.take(missed) != 0]
        entries[missed] = 0
        for probe in range(1, _PROBES):
            if not len(pending):
                break
            tried = self.slots.take(homes.take(pending) + probe, mode="wrap")
            entries[pending] = tried
            wrong = self._differ(tried, keys.take(pending, axis=0))
            entries[pending.take(wrong)] = 0
            pending = pending.take(wrong[tried.take(wrong) != 0])
        return self.meanings.take(entries), missed[entries.take(missed) == 0]

    def add(self, keys: Words, meanings: Ints) -> None:
        old, self.size = self.size, self.size + len(keys)
        grows = self.size > len(self.keys)
        if grows:
            capacity = (
                2 << self.size.bit_length() if self.size < 1 << 16 else 1 << self.size.bit_length()
            )
            self.keys = np.concatenate(
                [self.keys[:old], np.zeros((capacity - old, keys.shape[1]), np.uint64)]
            )
            self.meanings = np.concatenate(
                [self.meanings[:old], np.zeros(capacity - old, np.int64)]
            )
            self.slots = np.zeros(capacity * _SLOTS_PER_KEY, np.int32)
        self.keys[old : self.size], self.meanings[old : self.size] = keys, meanings
        self._place(1 if grows else old)

    def _place(self, first: int) -> None:
        entries, slots = np.arange(first, self.size), self._homes(self.keys[first : self.size])
        for _ in range(_PROBES):
            free = self.slots.take(slots) == 0
            self.slots[slots[free]] = entries[free]
            unplaced = self.slots.take(slots) != entries
            entries, slots = entries[unplaced], (slots[unplaced] + 1) % len(self.slots)


class NameIndex:
    """Shared by the scanning threads."""

    def __init__(self, symbols: Symbols, patterns: Patterns) -> None:
        self._symbols, self._patterns = symbols, patterns
        self._tables: dict[int, _Table] = {}
        self._is_cached = np.zeros(0, bool)  # by symbol
        self._lock = Lock()

    def look_up(self, window: Window, starts: Ints, lengths: Ints) -> tuple[Ints, Bytes]:
        """The symbol and the token kind of each name."""
        meanings = np.empty(len(starts), np.int64)
        for which, keys in _keys_by_width(window, starts, lengths):
            with self._lock:
                meanings[which] = self._meanings(keys)
        return (meanings >> 8).astype(np.int32), meanings.astype(np.uint8)

    def _meanings(self, keys: Words) -> Ints:
        width = keys.shape[1]
        table = self._tables.get(width) or self._tables.setdefault(width, _Table(width))
        meanings, missed = table.find(keys)
        if len(missed):
            keys = keys.take(missed, axis=0)
            names, valid = _spell(keys, self._patterns)
            symbols = self._symbols.numbers(names).astype(np.int64)
            meanings[missed] = found = symbols << 8 | _kinds(names, keys, valid)
            if len(new := self._newcomers(symbols)):
                table.add(keys.take(new, axis=0), found.take(new))
        return meanings

    def _newcomers(self, symbols: Ints) -> Ints:
        """One position for each symbol that was never offered to a table."""
        if (needed := int(symbols.max()) + 1) > len(self._is_cached):
            self._is_cached = np.concatenate([self._is_cached, np.zeros(needed, bool)])
        fresh = np.flatnonzero(~self._is_cached.take(symbols))
        self._is_cached[symbols] = True
        return fresh[np.unique(symbols.take(fresh), return_index=True)[1]]
