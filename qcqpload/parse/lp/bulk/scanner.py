"""Scan the text in chunks, just ahead of the parser, and answer "does a run begin here?"."""

from collections.abc import Callable, Container
from concurrent.futures import Future
from functools import partial
from typing import Any, NamedTuple

from qcqpload.arrays.second_thread import SecondThread
from qcqpload.parse import Progress
from qcqpload.parse.dialects import Dialect
from qcqpload.parse.lp.bulk.expressions import Expressions
from qcqpload.parse.lp.bulk.lists import Bounds, Names, Sets
from qcqpload.parse.lp.bulk.rows import Rows, switches
from qcqpload.parse.lp.bulk.runs import Stretches, Uses
from qcqpload.parse.lp.bulk.tokens import Tokens
from qcqpload.parse.lp.clean import Text
from qcqpload.parse.lp.keywords import OBJECTIVES, ROW_SECTIONS
from qcqpload.parse.lp.token import Token
from qcqpload.parse.statements import COLUMN_TYPES
from qcqpload.parse.symbols import Symbols
from qcqpload.parse.words.names import NameIndex
from qcqpload.parse.words.window import Window

CHUNK_BYTES = 1 << 20
SMALLEST_TEXT = 4096  # below this, the fixed cost of the numpy calls exceeds what they save
LONG_STATEMENT = 512  # bytes, after which a statement that is no run is searched for runs of terms

_RUNS = {
    **dict.fromkeys(OBJECTIVES, ("TERM_RUN", "PRODUCT_RUN")),
    **dict.fromkeys(ROW_SECTIONS, ("ROW_RUN", "TERM_RUN", "PRODUCT_RUN")),
    **dict.fromkeys(COLUMN_TYPES, ("NAME_RUN",)),
    "RANGES": ("RANGE_RUN",),
    "BOUNDS": ("BOUND_RUN",),
    "SETS": ("SET_RUN",),
}
_LISTS: dict[str, Callable[[Tokens], Bounds | Names | Sets]] = {
    "RANGE_RUN": partial(Bounds, need_both_sides=True),
    "BOUND_RUN": Bounds,
    "NAME_RUN": Names,
    "SET_RUN": Sets,
}


class _Finder(NamedTuple):
    stretches: Stretches
    arrays: Callable[[slice], Any]
    uses: Uses | None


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
    def __init__(
        self, text: Text, dialect: Dialect, index: NameIndex, symbols: Symbols, progress: Progress
    ) -> None:
        self._text, self._dialect, self._symbols = text, dialect, symbols
        self._index, self._progress = index, progress
        self._thread = SecondThread(is_wanted=len(text) > CHUNK_BYTES)
        self._ahead: dict[int, Future[_Chunk]] = {}
        self._number = -1
        self._chunk: _Chunk | None = None

    def __enter__(self) -> "BulkScanner":
        self._thread.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._thread.stop()
        self._ahead.clear()
        self._chunk = None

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

    def symbol_at(self, start: int, end: int) -> int:
        """The symbol of a name that the current chunk has looked up already, or 0."""
        if self._chunk is None:
            return 0
        tokens = self._chunk.tokens
        at = tokens.starting_at(start)
        return 0 if at is None or tokens.end_offset(at) != end else int(tokens.symbols[at])

    def _run_in(self, chunk: _Chunk, run: str, offset: int) -> Token | None:
        tokens, (stretches, arrays, uses) = chunk.tokens, chunk.finder(run)
        first = tokens.starting_at(offset)
        if first is None or not (found := stretches.run_at(first)):
            return None
        items, last = found
        if uses:
            covered = slice(*uses.tokens.searchsorted((first, last + 1)))
            new = self._symbols.unused_among(uses.symbols[covered]) + covered.start
            if len(new):
                self._symbols.use_all(uses.symbols.take(new), tokens.offsets(uses.tokens.take(new)))
        return Token(run, offset, tokens.end_offset(last), arrays(items))

    def _chunk_at(self, offset: int, expected_run: str) -> _Chunk:
        number = offset // CHUNK_BYTES
        if number != self._number or self._chunk is None:
            self._chunk = None  # frees it before the next is made
            self._chunk, self._number = self._obtain(number, expected_run), number
            if self._progress:
                self._progress(offset, len(self._text))
        return self._chunk

    def _obtain(self, number: int, expected_run: str) -> _Chunk:
        """This thread scans a chunk, while the second scans the next."""
        for skipped in [earlier for earlier in self._ahead if earlier < number]:
            self._ahead.pop(skipped).cancel()
        scanned = self._ahead.pop(number, None)
        later = number + (2 if scanned else 1)
        is_due = later not in self._ahead and later * CHUNK_BYTES < len(self._text)
        if is_due and (job := self._thread.start(partial(self._scan, later, expected_run))):
            self._ahead[later] = job
        return scanned.result() if scanned else self._scan(number, expected_run)

    def _scan(self, number: int, expected_run: str) -> _Chunk:
        window = Window(self._text, number * CHUNK_BYTES, (number + 1) * CHUNK_BYTES)
        return _Chunk(Tokens(window, self._dialect, self._index), expected_run)
