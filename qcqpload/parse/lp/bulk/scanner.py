"""Scan the text in chunks, just ahead of the parser, and answer "does a run begin here?"."""

import math
from collections.abc import Callable, Container
from contextlib import suppress
from typing import TYPE_CHECKING

from qcqpload.arrays import prepare_heap
from qcqpload.diagnostics.report import Report
from qcqpload.limits import processors
from qcqpload.parse import Progress
from qcqpload.parse.lp.bulk import lists
from qcqpload.parse.lp.bulk.roles import Runs, between
from qcqpload.parse.lp.bulk.rows import Rows
from qcqpload.parse.lp.bulk.sets import sets
from qcqpload.parse.lp.bulk.tokens import Tokens
from qcqpload.parse.lp.bulk.vocabulary import name_index
from qcqpload.parse.lp.clean import Text
from qcqpload.parse.lp.keywords import NAMES_ONLY, OBJECTIVES, ROW_SECTIONS
from qcqpload.parse.lp.patterns import Patterns
from qcqpload.parse.lp.token import Token
from qcqpload.parse.statements import COLUMN_TYPES
from qcqpload.parse.symbols import Symbols
from qcqpload.parse.words.window import Window

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

CHUNK_BYTES = 700_000  # scanning a chunk takes about 20 times its size in memory
_CHUNKS_AHEAD = 2  # one for the second thread, and one that this thread can scan while it waits
_WORTH_A_THREAD = 12  # chunks; with fewer, a second thread costs more time than it saves
_LARGER_ON_THREADS = 1.6  # the threads then wait for the GIL less often
_Analysis = Callable[[Tokens], dict[str, Runs]]  # gives a chunk's runs, by their terminal
_ANALYSES: dict[str | None, _Analysis] = {
    **dict.fromkeys((*OBJECTIVES, *ROW_SECTIONS), lambda tokens: Rows(tokens).runs()),
    **dict.fromkeys(COLUMN_TYPES, lambda t: {"NAME_RUN": lists.declarations(t, lists.THRESHOLDS)}),
    **dict.fromkeys(NAMES_ONLY, lambda t: {"NAME_RUN": lists.declarations(t, lists.NAMES)}),
    "RANGES": lambda tokens: {"RANGE_RUN": lists.bounds(tokens, lists.RANGES)},
    "BOUNDS": lambda tokens: {"BOUND_RUN": lists.bounds(tokens, lists.BOUNDS)},
    "SETS": sets,
}


class BulkScanner:
    def __init__(
        self, text: Text, start: int, patterns: Patterns, report: Report, progress: Progress
    ) -> None:
        self._start = start
        self._text, self._patterns, self._report = text, patterns, report
        self._index, self._progress = name_index(patterns), progress
        self.symbols = Symbols(self._index.names, self._index.symbol)
        is_large = len(text) > _WORTH_A_THREAD * CHUNK_BYTES
        chunks = math.ceil(len(text) / CHUNK_BYTES / (_LARGER_ON_THREADS if is_large else 1))
        self._size = len(text) // max(chunks, 1) + 1
        self._thread = _second_thread() if is_large and processors() > 1 else None
        self._ahead: dict[int, Future[Tokens]] = {}  # by the chunk's number
        self._spare: dict[int, Tokens] = {}  # scanned here, while waiting for the second thread
        self._number = -1
        self._tokens: Tokens | None = None
        self._runs: dict[_Analysis, tuple[Tokens, dict[str, Runs]]] = {}  # of the current chunk

    def close(self) -> None:
        if self._thread:
            self._thread.shutdown(cancel_futures=True)
        self._ahead, self._spare, self._runs, self._tokens = {}, {}, {}, None

    def run_at(self, offset: int, section: str | None, accepted: Container[str]) -> Token | None:
        """A run that the parser can take and that begins exactly at `offset`."""
        if not (analysis := _ANALYSES.get(section)) or offset == len(self._text):
            return None
        tokens = self._chunk_at(offset)
        analysed, _ = self._runs.get(analysis, (None, None))
        # An earlier section of the same kind may have been analysed only up to its end.
        if not analysed or analysed.end_offset(-1) <= offset < tokens.end_offset(-1):
            self._runs[analysis] = (part := tokens.section(offset)), analysis(part)
        tokens, kinds = self._runs[analysis]
        for terminal, runs in kinds.items():
            if terminal in accepted and (found := self._take(tokens, runs, offset)):
                return Token(terminal, offset, *found)
        return None

    def symbol_at(self, start: int, end: int) -> int:
        """The symbol of a name that the current chunk has looked up already, or 0."""
        if (tokens := self._tokens) is None:
            return 0
        at = tokens.starting_at(start)
        return 0 if at is None or tokens.end_offset(at) != end else int(tokens.symbols[at])

    def _take(self, tokens: Tokens, runs: Runs, offset: int) -> tuple[int, object] | None:
        """The run's end and its arrays. Its names become used, and its warnings are counted."""
        if (first := tokens.starting_at(offset)) is None:
            return None
        latest = len(tokens.kinds)
        warnings = {"underflow": tokens.underflows, "ambiguous-line": runs.ambiguous}
        warnings = {code: at for code, at in warnings.items() if len(at)}
        for code, at in warnings.items():
            # A warning that will be shown is left to the token-by-token lexer, which words it.
            if self._report.room(code) and at[-1] >= first:
                latest = min(latest, int(at[at.searchsorted(first)]))
        if (stop := runs.stop(first, latest)) is None:
            return None
        for code, at in warnings.items():
            self._report.count(code, len(at[between(at, first, stop)]))
        run = runs.part(first, stop)
        if (uses := run.get("uses")) and len(new := self.symbols.unused_among(uses["symbol"])):
            self.symbols.use_all(uses["symbol"].take(new), tokens.offsets(uses["token"].take(new)))
        return tokens.end_offset(stop - 1), run

    def _chunk_at(self, offset: int) -> Tokens:
        number = offset // self._size
        if number != self._number or self._tokens is None:
            self._runs, self._tokens = {}, None  # frees them before the next are made
            self._tokens, self._number = self._scanned(number), number
            if self._progress:
                self._progress(offset, len(self._text))
        return self._tokens

    def _scanned(self, number: int) -> Tokens:
        """The second thread scans ahead. Rather than wait for it, this one scans a later chunk."""
        for skipped in [earlier for earlier in self._ahead if earlier < number]:
            self._ahead.pop(skipped).cancel()
        for later in range(number + 1, number + 1 + _CHUNKS_AHEAD):
            if self._thread and later not in self._ahead and later * self._size < len(self._text):
                with suppress(RuntimeError):  # no thread can be started here
                    self._ahead[later] = self._thread.submit(self._scan, later)
        job, spare, self._spare = self._ahead.pop(number, None), self._spare.get(number), {}
        if job is None or job.cancel():
            return spare or self._scan(number)
        if job.running() and (following := self._ahead.get(number + 1)) and following.cancel():
            self._spare[number + 1] = self._scan(number + 1)
        return job.result()

    def _scan(self, number: int) -> Tokens:
        start, stop = max(number * self._size, self._start), (number + 1) * self._size
        return Tokens(Window(self._text, start, stop), self._patterns, self._index)


def _second_thread() -> "Executor":
    """numpy releases the GIL, so a second thread helps. A third would only fight for it."""
    from concurrent.futures import ThreadPoolExecutor  # as slow as reading 500 kB

    return ThreadPoolExecutor(1, initializer=prepare_heap)
