"""From the bytes of many names to their symbols, with no Python object per occurrence."""

import threading
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from qcqpload.arrays import Bytes, Ints, Words
from qcqpload.parse.words.keys import LONGEST, by_width, padded
from qcqpload.parse.words.table import KeyTable
from qcqpload.parse.words.window import Window

Speller = Callable[[Words], tuple[list[str], Bytes]]  # keys -> the text and kind of each
_KIND_BITS = 8


class NameIndex:
    """Numbers the names for both lexers, and for both scanning threads.

    There is a table for each width of key. It maps a key to its meaning: one integer that holds
    the symbol, and the token kind in its lowest byte. Adding to a table is slow for a single name,
    so such names wait in `_singles` until a batch of keys is added.
    """

    def __init__(self, spell: Speller) -> None:
        self.names = [""]  # by symbol; 0 is none
        self._spell = spell
        self._tables: dict[int, KeyTable] = {}
        self._asked: dict[str, int] = {}
        self._singles: defaultdict[int, list[tuple[bytes, int]]] = defaultdict(list)
        self._lock = threading.Lock()

    def symbol(self, name: str) -> int:
        if (symbol := self._asked.get(name)) is None:
            with self._lock:
                symbol = self._asked[name] = self._add_single(name)
        return symbol

    def look_up(self, window: Window, starts: Ints, lengths: Ints) -> tuple[Ints, Bytes]:
        """The symbol and the token kind of each name."""
        meanings: Ints = np.empty(len(starts), np.int64)
        for which, keys in by_width(window, starts, lengths):
            if isinstance(which, slice):
                meanings = self._meanings(keys)
            else:
                meanings[which] = self._meanings(keys)
        return (meanings >> _KIND_BITS).astype(np.int32), meanings.astype(np.uint8)

    def _add_single(self, name: str) -> int:
        key = padded(name.encode())
        width = len(key) // 8
        if (table := self._tables.get(width)) and (entry := table.find(key)):
            return int(table.values[entry]) >> _KIND_BITS
        # Callers also ask about text that the scanner never takes as one word: `Subject To`.
        if len(key) <= LONGEST + 1 and len(key.split()) == 1:
            self._singles[width].append((key, len(self.names)))
        self.names.append(name)
        return len(self.names) - 1

    def _meanings(self, keys: Words) -> Ints:
        width = keys.shape[1]
        with self._lock:
            table = self._tables.get(width) or self._tables.setdefault(width, KeyTable(width))
            if singles := self._singles.pop(width, None):
                waiting, symbols = zip(*singles, strict=True)
                own = np.frombuffer(b"".join(waiting), "<u8").reshape(-1, width)
                entries = table.find_or_add(own)
                table.values[entries] = _packed(np.array(symbols), self._spell(own)[1])
            known, entries = table.size, table.find_or_add(keys)
            if known < table.size:
                names, kinds = self._spell(table.keys[known : table.size])
                new = np.arange(len(self.names), len(self.names) + len(names))
                table.values[known : table.size] = _packed(new, kinds)
                self.names += names
            return table.values.take(entries)


def _packed(symbols: Ints, kinds: Bytes) -> Ints:
    return symbols.astype(np.int64) << _KIND_BITS | kinds
