"""Scan the text in chunks, just ahead of the parser, and answer "does a run begin here?"."""

import math
from collections.abc import Callable, Container
from functools import partial

from qcqpload.arrays.second_thread import Job, SecondThread
from qcqpload.diagnostics.report import Report
from qcqpload.parse import Progress
from qcqpload.parse.lp.bulk import lists
from qcqpload.parse.lp.bulk.roles import Runs, between
from qcqpload.parse.lp.bulk.rows import Rows
from qcqpload.parse.lp.bulk.sets import sets
from qcqpload.parse.lp.bulk.tokens import Tokens
from qcqpload.parse.lp.bulk.vocabulary import name_index
from qcqpload.parse.lp.clean import Text
from qcqpload.parse.lp.keywords import OBJECTIVES, ROW_SECTIONS
from qcqpload.parse.lp.patterns import Patterns
from qcqpload.parse.lp.token import Token
from qcqpload.parse.statements import COLUMN_TYPES
from qcqpload.parse.symbols import Symbols
from qcqpload.parse.words.window import Window

CHUNK_BYTES = 700_000  # scanning a chunk takes about 20 times its size in memory
_MANY_CHUNKS, _MAX_GROWTH = 16, 1.6
_Analysis = Callable[[Tokens], dict[str, Runs]]  # gives a chunk's runs, by their terminal
_NAMES_ONLY = ("GENERALS", "INTEGERS", "BINARIES")  # the other column types take thresholds
_ANALYSES: dict[str | None, _Analysis] = {
    **dict.fromkeys((*OBJECTIVES, *ROW_SECTIONS), lambda tokens: Rows(tokens).runs()),
    **dict.fromkeys(COLUMN_TYPES, lambda t: {"NAME_RUN": lists.declarations(t, lists.THRESHOLDS)}),
    **dict.fromkeys(_NAMES_ONLY, lambda t: {"NAME_RUN": lists.declarations(t, lists.NAMES)}),
    "RANGES": lambda tokens: {"RANGE_RUN": lists.bounds(tokens, lists.RANGES)},
    "BOUNDS": lambda tokens: {"BOUND_RUN": lists.bounds(tokens, lists.BOUNDS)},
    "SETS": sets,
}


def _number_of_chunks(size: int) -> int:
    """One, or an even number, which keeps both threads busy to the end."""
    if size <= CHUNK_BYTES // 2:
        return 1
    # A large text gets larger chunks: the threads then wait for the GIL less often, and the extra
    # memory is small beside the model.
    largest = min(max(size // _MANY_CHUNKS, CHUNK_BYTES), CHUNK_BYTES * _MAX_GROWTH)
    return 2 * math.ceil(size / (2 * largest))


class _Chunk:
    """A chunk's tokens, and their runs in the kind of section that the parser is in."""

    def __init__(self, tokens: Tokens, analysis: _Analysis) -> None:
        self.tokens, self._found = tokens, {analysis: (tokens, analysis(tokens))}

    def runs(self, analysis: _Analysis, offset: int) -> tuple[Tokens, dict[str, Runs]]:
        if analysis not in self._found:
            tail = self.tokens.tail(offset)
            self._found[analysis] = tail, analysis(tail)
        return self._found[analysis]


class BulkScanner:
    def __init__(
        self, text: Text, start: int, patterns: Patterns, report: Report, progress: Progress
    ) -> None:
        self._start = start
        self._text, self._patterns, self._report = text, patterns, report
        self._index, self._progress = name_index(patterns), progress
        self.symbols = Symbols(self._index.names, self._index.symbol)
        chunks = _number_of_chunks(len(text))
        self._size, self._thread = len(text) // chunks + 1, SecondThread(is_wanted=chunks > 1)
        self._ahead: dict[int, Job[_Chunk]] = {}
        self._number = -1
        self._chunk: _Chunk | None = None

    def __enter__(self) -> "BulkScanner":
        self._thread.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._thread.__exit__()
        self._ahead.clear()
        self._chunk = None

    def run_at(self, offset: int, section: str | None, accepted: Container[str]) -> Token | None:
        """A run that the parser can take and that begins exactly at `offset`."""
        if not (analysis := _ANALYSES.get(section)) or offset == len(self._text):
            return None
        tokens, kinds = self._chunk_at(offset, analysis).runs(analysis, offset)
        for terminal, runs in kinds.items():
            if terminal in accepted and (found := self._take(tokens, runs, offset)):
                return Token(terminal, offset, *found)
        return None

    def symbol_at(self, start: int, end: int) -> int:
        """The symbol of a name that the current chunk has looked up already, or 0."""
        if self._chunk is None:
            return 0
        tokens = self._chunk.tokens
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
        run = {key: t.part(between(t["token"], first, stop)) for key, t in runs.tables.items()}
        if (uses := run.get("uses")) and len(new := self.symbols.unused_among(uses["symbol"])):
            self.symbols.use_all(uses["symbol"].take(new), tokens.offsets(uses["token"].take(new)))
        return tokens.end_offset(stop - 1), run

    def _chunk_at(self, offset: int, expected: _Analysis) -> _Chunk:
        number = offset // self._size
        if number != self._number or self._chunk is None:
            self._chunk = None  # frees it before the next is made
            self._chunk, self._number = self._scanned(number, expected), number
            if self._progress:
                self._progress(offset, len(self._text))
        return self._chunk

    def _scanned(self, number: int, expected: _Analysis) -> _Chunk:
        """This thread scans a chunk, while the second scans the next."""
        for skipped in [earlier for earlier in self._ahead if earlier < number]:
            self._ahead.pop(skipped).cancel()
        scanned = self._ahead.pop(number, None)
        later = number + (2 if scanned else 1)
        if later not in self._ahead and later * self._size < len(self._text):
            self._ahead[later] = self._thread.start(partial(self._scan, later, expected))
        return scanned.result() if scanned else self._scan(number, expected)

    def _scan(self, number: int, expected: _Analysis) -> _Chunk:
        start, stop = max(number * self._size, self._start), (number + 1) * self._size
        window = Window(self._text, start, stop)
        return _Chunk(Tokens(window, self._patterns, self._index), expected)
