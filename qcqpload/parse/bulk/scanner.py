"""Scan the text in chunks, a few ahead of the parser, and answer "does a run begin here?"."""

import os
from collections.abc import Callable, Container
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from qcqpload.parse.bulk.expressions import Expressions
from qcqpload.parse.bulk.lists import Bounds, Names, Sets
from qcqpload.parse.bulk.names import NameIndex
from qcqpload.parse.bulk.rows import Rows, switches
from qcqpload.parse.bulk.runs import NameRun, Stretches
from qcqpload.parse.bulk.tokens import Tokens
from qcqpload.parse.bulk.window import Window
from qcqpload.parse.clean import Text
from qcqpload.parse.dialects import Dialect
from qcqpload.parse.keywords import OBJECTIVES, ROW_SECTIONS
from qcqpload.parse.patterns import patterns
from qcqpload.parse.statements import COLUMN_TYPES
from qcqpload.parse.symbols import Symbols
from qcqpload.parse.token import Token

Progress = Callable[[int, int], None] | None  # called with the bytes done and the bytes in all

CHUNK_BYTES = 1 << 19
SMALLEST_TEXT = 4096  # below this, the fixed cost of the numpy calls exceeds what they save
LONG_STATEMENT = 512  # bytes, after which a statement that is no run is searched for runs of terms
THREADS = min(2, os.cpu_count() or 1)

_RUNS = {
    **dict.fromkeys(OBJECTIVES, ("TERM_RUN", "PRODUCT_RUN")),
    **dict.fromkeys(ROW_SECTIONS, ("ROW_RUN", "TERM_RUN", "PRODUCT_RUN")),
    **dict.fromkeys(COLUMN_TYPES, ("NAME_RUN",)),
    "BOUNDS": ("BOUND_RUN",),
    "SETS": ("SET_RUN",),
}
_LISTS: dict[str, type[Bounds | Names | Sets]] = {
    "BOUND_RUN": Bounds,
    "NAME_RUN": Names,
    "SET_RUN": Sets,
}


class _Finder(NamedTuple):
    stretches: Stretches
    arrays: Callable[[slice], Any]
    uses: NameRun | None  # the names that a run makes columns


class _Chunk:
    """A chunk's tokens, and each kind of run in them, worked out when first asked for."""

    def __init__(self, tokens: Tokens, expected_run: str) -> None:
        self.tokens, self._finders = tokens, dict[str, _Finder]()
        self._expressions: Expressions | None = None
        self.finder(expected_run)

    def finder(self, run: str) -> _Finder:
        if run not in self._finders:
            self._finders[run] = self._analyse(run)
        return self._finders[run]

    def _analyse(self, run: str) -> _Finder:
        tokens = self.tokens
        if run in _LISTS:
            items = _LISTS[run](tokens)
            return _Finder(items.stretches, items.run, items.uses)
        is_switch = switches(tokens)
        terms = self._expressions = self._expressions or Expressions(tokens, is_switch)
        if run == "TERM_RUN":
            return _Finder(terms.term_stretches, terms.term_run, tokens.uses)
        if run == "PRODUCT_RUN":
            return _Finder(terms.product_stretches, terms.product_run, tokens.uses)
        rows = Rows(tokens, terms, is_switch)
        return _Finder(rows.stretches, rows.run, tokens.uses)


class BulkScanner:
    def __init__(self, text: Text, dialect: Dialect, symbols: Symbols, progress: Progress) -> None:
        self._text, self._dialect, self._symbols = text, dialect, symbols
        self._progress = progress
        self._index = NameIndex(symbols, patterns(dialect))
        self._pool: ThreadPoolExecutor | None = None
        self._ahead: dict[int, Future[_Chunk]] = {}
        self._number = -1
        self._chunk: _Chunk

    def __enter__(self) -> "BulkScanner":
        if THREADS > 1 and len(self._text) > 3 * CHUNK_BYTES:
            self._pool = ThreadPoolExecutor(THREADS)
            # Freeing one large block makes glibc keep smaller ones for reuse. Otherwise each
            # temporary array is mapped afresh, and page faults take a third of the time.
            np.empty(24 << 20, np.uint8)
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
        self._ahead.clear()

    def run_at(
        self, offset: int, section: str | None, accepted: Container[str], statement: int
    ) -> Token | None:
        """A run that the parser can take and that begins exactly at `offset`."""
        if section is None or len(self._text) < SMALLEST_TEXT or offset == len(self._text):
            return None
        for run in _RUNS[section]:
            is_part = run in ("TERM_RUN", "PRODUCT_RUN")
            if run in accepted and not (is_part and offset - statement < LONG_STATEMENT):
                expected = "ROW_RUN" if section in ROW_SECTIONS else run
                return self._run_in(self._chunk_at(offset, expected), run, offset)
        return None

    def _run_in(self, chunk: _Chunk, run: str, offset: int) -> Token | None:
        (stretches, arrays, uses), origin = chunk.finder(run), chunk.tokens.window.origin
        if not (found := stretches.run_at(offset - origin)):
            return None
        items, end = found
        if uses:
            used = slice(*uses.offsets.searchsorted((offset, end + origin)))
            self._symbols.use_all(uses.symbols[used], uses.offsets[used])
        return Token(run, offset, end + origin, arrays(items))

    def _chunk_at(self, offset: int, expected_run: str) -> _Chunk:
        number = offset // CHUNK_BYTES
        if number != self._number:
            self._scan_ahead(number, expected_run)
            scanned = self._ahead.pop(number, None)
            self._chunk = scanned.result() if scanned else self._scan(number, expected_run)
            self._number = number
            if self._progress:
                self._progress(offset, len(self._text))
        return self._chunk

    def _scan_ahead(self, number: int, expected_run: str) -> None:
        for skipped in [earlier for earlier in self._ahead if earlier < number]:
            self._ahead.pop(skipped).cancel()
        for later in range(number, number + THREADS + 1):
            if self._pool and later not in self._ahead and later * CHUNK_BYTES < len(self._text):
                try:
                    self._ahead[later] = self._pool.submit(self._scan, later, expected_run)
                except RuntimeError:  # no thread can be started here
                    self._pool.shutdown(wait=False)
                    self._pool = None

    def _scan(self, number: int, expected_run: str) -> _Chunk:
        window = Window(self._text, number * CHUNK_BYTES, (number + 1) * CHUNK_BYTES)
        return _Chunk(Tokens(window, self._dialect, self._index), expected_run)
