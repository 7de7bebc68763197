"""One pass of the parser over a text, and what the later steps of the front end ask of it."""

from bisect import bisect_right
from contextlib import closing, nullcontext
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qcqpload.arrays import Ints
from qcqpload.diagnostics.report import Report
from qcqpload.parse import Progress
from qcqpload.parse.dialects import Dialect
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.clean import clean
from qcqpload.parse.lp.driver import Driver
from qcqpload.parse.lp.lexer import Lexer
from qcqpload.parse.lp.patterns import patterns
from qcqpload.parse.statements import Statements
from qcqpload.parse.symbols import one_by_one

if TYPE_CHECKING:
    from qcqpload.parse.lp.rules.columns import KnownColumns
    from qcqpload.parse.lp.rules.place import ParseError
    from qcqpload.parse.lp.rules.rule import Hit, Rule

SMALLEST_FOR_BULK = 4096  # bytes; below, importing and starting it costs more than it saves


class Span(NamedTuple):
    """The text of one statement."""

    section: str | None
    start: int
    end: int


class Parsed:
    """`source` is what was read, `text` that cleaned; the model lies from `start` to `end`."""

    def __init__(
        self,
        source: bytes,
        dialect: Dialect,
        report: Report,
        progress: Progress = None,
        recovers: bool = True,
    ) -> None:
        self.source, self.patterns, self.report = source, patterns(dialect), report
        self.progress = progress
        self.is_complete = True  # reading reached the model's end
        # Each syntax error, with its cause if that had to be known at once.
        self.errors: list[tuple[ParseError, tuple[Rule, Hit] | None]] = []
        self.skipped: list[Span] = []  # because of errors; without a section, all the rest
        self.twins: dict[str, str] = {}  # for a column, another one that looks the same
        is_large, bulk = len(source) >= SMALLEST_FOR_BULK, None
        self.text, pasted, self.start = clean(source, dialect, may_skip_header=is_large)
        if is_large:
            from qcqpload.parse.lp.bulk.scanner import BulkScanner

            bulk = BulkScanner(self.text, self.start, self.patterns, report, progress)
        self.statements = Statements(None, dialect, bulk.symbols if bulk else one_by_one())
        with closing(bulk) if bulk else nullcontext():
            self.end = Driver(self, Lexer(self, bulk), recovers).read()
        # Offsets of valid text that the rules have to look at, by what is unusual about it.
        self.suspects: dict[str, Ints] = {"pasted symbol": pasted[pasted < self.end]}

    @property
    def has_suspects(self) -> bool:
        return any(map(len, self.suspects.values()))

    def span(self, section: str | None, start: int, end: int) -> Span:
        """Without the blanks and comments around it."""
        text = self.text[start:end]
        start += len(text) - len(text.lstrip())
        return Span(section, start, start + len(text.strip()))

    def statement_at(self, offset: int) -> Span:
        """For valid text. Among bounds and types, a line counts as a statement."""
        headings = self.statements.headings
        above = bisect_right(headings, offset, key=lambda heading: heading.start)
        section = headings[above - 1].kind if above else None
        following = int(self._starts.searchsorted(offset, "right"))
        start, end = self._starts[following - 1 : following + 1].tolist()
        if section in (*keywords.DECLARING, "END"):
            start = max(start, self.text.rfind(b"\n", start, offset))
            end = line_end if (line_end := self.text.find(b"\n", offset, end)) >= 0 else end
        return self.span(section, start, end)

    @cached_property
    def columns(self) -> "KnownColumns":
        from qcqpload.parse.lp.rules.columns import KnownColumns

        return KnownColumns(self)

    @cached_property
    def _starts(self) -> Ints:
        s = self.statements
        others = [edge for heading in s.headings for edge in (heading.start, heading.end)]
        others += [edge for span in self.skipped for edge in (span.start, span.end)]
        others += [0, len(self.text)]
        return np.sort(np.concatenate([s.rows["offset"], s.sets["offset"], others]))
