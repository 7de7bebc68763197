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
_SAMPLE = 2048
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
    """Open addressing with a few probes. Entry 0 is a key that no name has; empty slots hold it.

    `find` needs no lock: an entry is whole before a slot points to it, and a table never moves its
    arrays, but is replaced by a larger one.
    """

    def __init__(self, width: int, capacity: int) -> None:
        self._size = 1
        self._keys = np.zeros((capacity, width), np.uint64)
        self._meanings = np.zeros(capacity, np.int64)  # symbol << 8 | kind
        self._slots = np.zeros(capacity * _SLOTS_PER_KEY, np.int32)

    def _homes(self, keys: Words) -> Ints:
        homes = hashes(keys)
        homes >>= np.uint64(65 - len(self._slots).bit_length())
        return homes.view(np.int64)

    def _differ(self, entries: Ints, keys: Words) -> Ints:
        unequal = self._keys.take(entries, axis=0) != keys
        width = keys.shape[1]
        rows = unequal.view(f"u{width}")[:, 0] != 0 if width <= 8 else unequal.any(axis=1)
        return np.flatnonzero(rows)

    def find(self, keys: Words) -> Ints:
        """The meaning of each key, or 0."""
        homes = self._homes(keys)
        entries = self._slots.take(homes).astype(np.intp)
        pending = self._differ(entries, keys)
        for probe in range(1, _PROBES):
            if not len(pending := pending.compress(entries.take(pending) != 0)):
                break
            entries[pending] = tried = self._slots.take(homes.take(pending) + probe, mode="wrap")
            pending = pending.take(self._differ(tried, keys.take(pending, axis=0)))
        entries[pending] = 0
        return self._meanings.take(entries)

    def with_more(self, keys: Words, meanings: Ints) -> "_Table":
        old, size = self._size, self._size + len(keys)
        if size > len(self._keys):
            # Small tables grow faster, which spares most of the rehashing.
            larger = _Table(keys.shape[1], 1 << size.bit_length() + (size < 1 << 15))
            return larger.with_more(self._keys[1:old], self._meanings[1:old]).with_more(
                keys, meanings
            )
        self._keys[old:size], self._meanings[old:size], self._size = keys, meanings, size
        entries, slots = np.arange(old, size), self._homes(keys)
        for _ in range(_PROBES):
            free = np.flatnonzero(self._slots.take(slots) == 0)
            self._slots[slots.take(free)] = entries.take(free)
            unplaced = np.flatnonzero(self._slots.take(slots) != entries)
            entries, slots = entries.take(unplaced), (slots.take(unplaced) + 1) % len(self._slots)
        return self


class NameIndex:
    """Shared by the scanning threads."""

    def __init__(self, symbols: Symbols, patterns: Patterns) -> None:
        self._symbols, self._patterns = symbols, patterns
        self._tables: dict[int, _Table] = {}
        self._offered_at = np.zeros(0, np.int32)  # by symbol; see `_newcomers`
        self._adding = Lock()

    def look_up(self, window: Window, starts: Ints, lengths: Ints) -> tuple[Ints, Bytes]:
        """The symbol and the token kind of each name."""
        meanings: Ints = np.empty(len(starts), np.int64)
        for which, keys in _keys_by_width(window, starts, lengths):
            if isinstance(which, slice):
                meanings = self._meanings(keys)
            else:
                meanings[which] = self._meanings(keys)
        return (meanings >> 8).astype(np.int32), meanings.astype(np.uint8)

    def _meanings(self, keys: Words) -> Ints:
        width = keys.shape[1]
        meanings = (
            self._tables.get(width) or self._tables.setdefault(width, _Table(width, 256))
        ).find(keys)
        missed = np.flatnonzero(meanings == 0)
        if len(missed) > 2 * _SAMPLE:
            # A few names may account for most misses; learn those before asking for the rest.
            sample = missed[:: len(missed) // _SAMPLE]
            if len(np.unique(self._learn(keys.take(sample, axis=0)))) < 0.95 * len(sample):
                meanings[missed] = self._tables[width].find(keys.take(missed, axis=0))
                missed = np.flatnonzero(meanings == 0)
        if len(missed):
            meanings[missed] = self._learn(keys.take(missed, axis=0))
        return meanings

    def _learn(self, keys: Words) -> Ints:
        """Ask the dictionary, and cache its answers."""
        names, valid = _spell(keys, self._patterns)
        symbols = self._symbols.numbers(names).astype(np.int64)
        meanings, width = symbols << 8 | _kinds(names, keys, valid), keys.shape[1]
        with self._adding:
            if len(new := self._newcomers(symbols)):
                self._tables[width] = self._tables[width].with_more(
                    keys.take(new, axis=0), meanings.take(new)
                )
        return meanings

    def _newcomers(self, symbols: Ints) -> Ints:
        """One position for each symbol that was never offered to a table."""
        if (needed := int(symbols.max()) + 1) > len(self._offered_at):
            self._offered_at = np.concatenate([self._offered_at, np.full(needed, -1, np.int32)])
        fresh = np.flatnonzero(self._offered_at.take(symbols) < 0)
        symbols = symbols.take(fresh)
        self._offered_at[symbols] = fresh  # of several writes to one place, one survives
        return fresh.compress(self._offered_at.take(symbols) == fresh)
