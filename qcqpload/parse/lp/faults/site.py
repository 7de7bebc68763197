"""The place where the grammar refused a token, and the explanation that is found for it."""

import re
from collections.abc import Callable, Container, Sequence
from typing import NamedTuple

from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Replacement
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.clean import Text
from qcqpload.parse.lp.patterns import Patterns
from qcqpload.parse.lp.token import END_OF_FILE, UNSUPPORTED, Token

_LINE_REACH = 400
ENDS_TERM = ("NAME", "NUMBER", "_SQUARE", "_CLOSE", "HALF")


class Fault(NamedTuple):
    code: str
    offset: int
    message: str
    hint: str | None = None
    edits: Sequence[Replacement] = ()
    resume_from: int = 0  # the fault reaches at least this far
    meant_section: str | None = None  # read on from `resume_from` as if this keyword stood there
    skips_section: bool = False
    is_fatal: bool = False
    may_be_algebra: bool = False  # reading the statement again may find what was meant


class Passage(NamedTuple):
    """The text of one statement."""

    section: str | None
    start: int
    end: int


class Site(NamedTuple):
    text: Text
    source: bytes  # as written: `text` has comments and non-ASCII symbols replaced
    patterns: Patterns
    section: str | None
    accepted: Container[str]
    previous: Token
    token: Token
    starts_line: bool
    statement: int  # where the last statement began
    is_between: bool  # that statement is whole
    bracket: Token | None  # the `[` that is still open
    is_column: Callable[[str], bool]

    @property
    def in_objective(self) -> bool:
        return self.section in keywords.OBJECTIVES

    @property
    def in_rows(self) -> bool:
        return self.section in keywords.ROW_SECTIONS

    @property
    def token_is_innocent(self) -> bool:
        """Whether the token begins something new, and the fault is that the old is unfinished."""
        kind = self.token.type
        if self.is_between or self.section is None or kind in keywords.OBJECTIVES:
            return False
        if kind in (*keywords.SECTIONS, UNSUPPORTED, END_OF_FILE):
            return kind != UNSUPPORTED or not self.in_objective or "END" not in self.accepted
        if self.in_rows or self.in_objective:
            begins_row = kind == "LABEL" or (kind in ("NAME", "NUMBER") and self.is_one_sided_range)
            return begins_row and self.starts_line and self.in_rows
        return self.starts_line and (self.section != "SETS" or kind in ("LABEL", "SET_HEAD"))

    @property
    def is_one_sided_range(self) -> bool:
        """Whether the row so far is `number relation terms`."""
        label = self.patterns.label.match(self.text, self.statement)
        start = label.end() if label else self.statement
        has_side = self.patterns.value_and_relation.match(self.text, start) is not None
        return self.in_rows and has_side and self.previous.type in ENDS_TERM

    @property
    def trails_statement(self) -> bool:
        """Whether the token stands behind a whole row or bound, on its line."""
        is_behind = self.previous.type not in (*keywords.SECTIONS, "") and not self.starts_line
        has_sides = self.in_rows or self.section in ("BOUNDS", "RANGES")
        return self.is_between and is_behind and has_sides

    @property
    def faulty_start(self) -> int:
        is_new = self.section is None or (self.is_between and not self.trails_statement)
        return self.token.start if is_new else self.statement

    def cite(self, token: Token) -> str:
        if token.type == END_OF_FILE:
            return "the end of the file"
        return quoted(self.source[token.start : min(token.end, token.start + _LINE_REACH)])

    def sees(self, pattern: bytes, offset: int | None = None) -> re.Match[bytes] | None:
        """Match at the token, or at another offset."""
        return re.compile(pattern).match(self.text, self.token.start if offset is None else offset)

    def line(self, offset: int) -> tuple[int, bytes]:
        """Offset and text of the line at `offset`, without its indentation; empty if it is long."""
        reach = max(offset - _LINE_REACH, 0)
        start = self.text.rfind(b"\n", reach, offset) + 1
        if start == 0 and reach > 0:
            return offset, b""
        line = bytes(self.text[start : offset + _LINE_REACH]).partition(b"\n")[0]
        return start + len(line) - len(line.lstrip()), line.strip()
