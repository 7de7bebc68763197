"""What one pass of the parser over a text gives: statements, and the places where it failed."""

from bisect import bisect_right
from collections.abc import Callable, Container
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Ints
from qcqpload.diagnostics.report import Report
from qcqpload.parse import Progress
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.clean import Text, clean
from qcqpload.parse.lp.patterns import Patterns
from qcqpload.parse.lp.token import END_OF_FILE, UNSUPPORTED, Token
from qcqpload.parse.statements import Statements
from qcqpload.parse.tables import OFFSETS

ENDS_TERM = ("NAME", "NUMBER", "_SQUARE", "_CLOSE", "HALF")
LONGEST_LINE = 400  # bytes; a longer line is no heading, and starts with no mistyped label


class Span(NamedTuple):
    """The text of one statement."""

    section: str | None
    start: int
    end: int


@dataclass(eq=False, kw_only=True)
class Failure:
    """A token that the grammar refused, and the parser's state there."""

    token: Token
    previous: Token
    section: str | None
    accepted: Container[str]  # the terminals that would have fitted
    starts_line: bool
    statement: int  # where the last statement began
    is_between: bool  # that statement is whole
    bracket: Token | None  # the `[` that is still open
    has_number_on_left: bool  # the row so far is `number relation terms`
    span: Span = field(init=False)  # up to the token at first, and then all that is skipped
    repeats: int = 0  # later statements of the same shape, which are counted and not read

    @property
    def in_objective(self) -> bool:
        return self.section in keywords.OBJECTIVES

    @property
    def in_rows(self) -> bool:
        return self.section in keywords.ROW_SECTIONS

    @cached_property
    def is_unfinished(self) -> bool:
        """Whether the token begins something new, while the last statement is not yet whole."""
        kind = self.token.type
        if self.is_between or self.section is None or kind in keywords.OBJECTIVES:
            return False
        if kind in (*keywords.SECTIONS, UNSUPPORTED, END_OF_FILE):
            return kind != UNSUPPORTED or not self.in_objective or "END" not in self.accepted
        if self.in_rows or self.in_objective:
            begins_row = kind == "LABEL" or (kind in ("NAME", "NUMBER") and self.has_number_on_left)
            return begins_row and self.starts_line and self.in_rows
        return self.starts_line and (self.section != "SETS" or kind in ("LABEL", "SET_HEAD"))

    @cached_property
    def trails_statement(self) -> bool:
        """Whether the token stands behind a whole row or bound, on its line."""
        is_behind = self.previous.type not in (*keywords.SECTIONS, "") and not self.starts_line
        has_sides = self.in_rows or self.section in ("BOUNDS", "RANGES")
        return self.is_between and is_behind and has_sides


class Resume(NamedTuple):
    """What the cause of an error says about where to read on."""

    offset: int = 0  # the error reaches at least this far
    section: str | None = None  # read on from `offset` as if this keyword stood there; `END` stops
    skips_section: bool = False


@dataclass
class Irregular:
    """The offsets of text that is read, though not every solver would read it so."""

    pasted_symbols: Ints
    bare_brackets: Ints = field(default_factory=OFFSETS.copy)  # in the objective, without `/ 2`
    row_divisors: Ints = field(default_factory=OFFSETS.copy)  # `/ 2` that the dialect refuses
    constants: Ints = field(default_factory=OFFSETS.copy)  # on the left of a row
    constants_in_ranges: Ints = field(default_factory=OFFSETS.copy)  # of a row under `Ranges`

    def __bool__(self) -> bool:
        unusual = self.pasted_symbols, self.bare_brackets, self.row_divisors
        return any(map(len, (*unusual, self.constants, self.constants_in_ranges)))


@dataclass(eq=False, kw_only=True)
class Parsed:
    """`source` is what was read, `text` that cleaned; the model lies from `start` to `end`."""

    source: bytes
    text: Text
    start: int
    end: int
    patterns: Patterns
    statements: Statements
    irregular: Irregular
    report: Report
    progress: Progress
    is_complete: bool = True  # reading reached the model's end
    failures: list[Failure] = field(default_factory=list)
    # The text that errors left unread. A span without a section is all the rest.
    skipped: list[Span] = field(default_factory=list)

    def blank_header(self) -> None:
        """Reading a large text skips the comments above `start`, which spares a copy of it."""
        if self.start:
            self.text, self.start = clean(self.source, self.statements.dialect).text, 0

    def line(self, offset: int) -> tuple[int, bytes]:
        """Offset and text of the line at `offset`, without its indentation; empty if it is long."""
        reach = max(offset - LONGEST_LINE, 0)
        start = self.text.rfind(b"\n", reach, offset) + 1
        if start == 0 and reach > 0:
            return offset, b""
        line = bytes(self.text[start : offset + LONGEST_LINE]).partition(b"\n")[0]
        return start + len(line) - len(line.lstrip()), line.strip()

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
    def _starts(self) -> Ints:
        s = self.statements
        others = [edge for heading in s.headings for edge in (heading.start, heading.end)]
        others += [edge for span in self.skipped for edge in (span.start, span.end)]
        others += [0, len(self.text)]
        return np.sort(np.concatenate([s.rows["offset"], s.sets["offset"], others]))


ResumeAfter = Callable[[Parsed, Failure], Resume]  # what the parser asks at each failure
