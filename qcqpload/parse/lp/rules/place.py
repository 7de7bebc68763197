"""What a rule looks at: a place in the text, or a token that the grammar refused."""

import re
from collections.abc import Container
from dataclasses import dataclass
from functools import cache, cached_property

from qcqpload.diagnostics.record import quoted
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.grammar import terminal
from qcqpload.parse.lp.parsed import Parsed, Span
from qcqpload.parse.lp.patterns import Patterns
from qcqpload.parse.lp.rules.columns import KnownColumns
from qcqpload.parse.lp.token import END_OF_FILE, UNSUPPORTED, Token
from qcqpload.parse.tables import INTS

ENDS_TERM = ("NAME", "NUMBER", "_SQUARE", "_CLOSE", "HALF")
_LONGEST_LINE = 400  # bytes; a longer line is no heading, and starts with no mistyped label
_LOOK_BACK = 40  # bytes
_TERM = r"\s*[-+]\s*(?:@NUMBER\s*)?@WORD%s(?=\s*[-+])"
_FACTOR = r"\s*(?:@_SQUARE|\*\s*@WORD)"
_RUN_START = r"(?<=\S)(?!(?<=[0-9.][eE])[-+][0-9])"  # not at the sign of an exponent
_RUN = rf"{_RUN_START}(?:(?P<terms>(?:{_TERM % ''}){{20,500}})|(?:{_TERM % _FACTOR}){{20,500}})"


@cache
def _compiled(pattern: str, patterns: Patterns) -> re.Pattern[bytes]:
    """In a rule's pattern, `@NUMBER` and the like stand for the grammar's own terminals."""
    shorthands = {
        "NAME": patterns.sources["name"],
        "WORD": patterns.sources["identifier"],  # a name without punctuation
        # Whole, or `@NUMBER@WORD` would take `2e-3` for 2 times a column `e`.
        "NUMBER": terminal("NUMBER") + rb"(?![0-9]|[eE][-+]?[0-9])",
        "KEYWORD": keywords.pattern(patterns).pattern,
        "OBJECTIVE": b"(?:@MINIMIZE|@MAXIMIZE)",
        "SIDE": b"@RELATION *(?:[-+] *)?@NUMBER",
        "APART": rb"(?<![^\s<>=+*:\[-])",  # not inside a name
        "BOL": rb"^[ \t]*",
        "EOL": rb"(?=[ \t\r]*$)",
    }

    def expanded(text: bytes) -> bytes:
        return re.sub(rb"@([A-Z_]{3,})", lambda found: meaning(found[1].decode()), text)

    def meaning(name: str) -> bytes:
        return b"(?:%s)" % expanded(shorthands[name]) if name in shorthands else terminal(name)

    return re.compile(expanded(pattern.encode()), re.MULTILINE)


@dataclass(eq=False)
class Place:
    parsed: Parsed
    offset: int

    def __post_init__(self) -> None:
        parsed = self.parsed
        self.source, self.text, self.patterns = parsed.source, parsed.text, parsed.patterns
        self.statements, self.dialect = parsed.statements, parsed.statements.dialect

    @property
    def columns(self) -> KnownColumns:
        return self.parsed.columns

    @cached_property
    def span(self) -> Span:
        """The statement around the place."""
        return self.parsed.statement_at(self.offset)

    def suspects(self, kind: str) -> list[int]:
        """The offsets in the statement that screening has listed under this key."""
        offsets = self.parsed.suspects.get(kind, INTS)
        first, stop = offsets.searchsorted([self.span.start, self.span.end])
        found: list[int] = offsets[first:stop].tolist()
        return found

    def pattern(self, pattern: str) -> re.Pattern[bytes]:
        return _compiled(pattern, self.patterns)

    def sees(self, pattern: str, offset: int | None = None) -> re.Match[bytes] | None:
        """Match here, or at another offset."""
        return self.pattern(pattern).match(self.text, self.offset if offset is None else offset)

    def follows(self, pattern: str, offset: int) -> re.Match[bytes] | None:
        """Match the few bytes before an offset, where a coefficient or a relation would stand."""
        before = self.text[max(offset - _LOOK_BACK, 0) : offset]
        return self.pattern(rf"(?:{pattern})\Z").search(before)

    @cached_property
    def runs(self) -> list[re.Match[bytes]]:
        """The statement's long stretches of plain terms or products. No mistake can lie in them."""
        _, start, end = self.span
        is_long = end - start > _LONGEST_LINE
        return list(self.pattern(_RUN).finditer(self.text, start, end)) if is_long else []

    def all_in_statement(self, pattern: str) -> list[re.Match[bytes]]:
        search, found = self.pattern(pattern).finditer, list[re.Match[bytes]]()
        for start, stop, reach in self._stretches:
            for match in search(self.text, start, reach):
                if match.start() < stop:
                    found.append(match)
        return found

    @cached_property
    def _stretches(self) -> list[tuple[int, int, int]]:
        """The text between the runs: where a match may start, and how far it may reach."""
        (_, start, end), stretches = self.span, []
        before = self.text[max(start - _LONGEST_LINE, 0) : start]
        start -= len(before) - len(before.rstrip(b" \t"))
        for run in self.runs:
            if run.start() > start + 1:
                stretches.append((start, run.start(), run.start() + _LONGEST_LINE))
            start = run.end()
        return [*stretches, (start, end + 1, end)]

    def fits(self, match: re.Match[bytes]) -> bool:
        """A group `column` must be one, and a group `stranger` none."""
        column, stranger = map(match.groupdict().get, ("column", "stranger"))
        is_stranger = not stranger or stranger not in self.columns
        return is_stranger and (not column or column in self.columns)

    def line(self, offset: int) -> tuple[int, bytes]:
        """Offset and text of the line at `offset`, without its indentation; empty if it is long."""
        reach = max(offset - _LONGEST_LINE, 0)
        start = self.text.rfind(b"\n", reach, offset) + 1
        if start == 0 and reach > 0:
            return offset, b""
        line = bytes(self.text[start : offset + _LONGEST_LINE]).partition(b"\n")[0]
        return start + len(line) - len(line.lstrip()), line.strip()

    def line_end(self, offset: int) -> int:
        found = self.source.find(b"\n", offset)
        return found if found >= 0 else len(self.source)

    def character(self, offset: int) -> str:
        return self.source[offset : offset + 4].decode(errors="ignore")[0]

    def cite(self, start: int, end: int) -> str:
        if start == len(self.text):
            return "the end of the file"
        return quoted(self.source[start : min(end, start + _LONGEST_LINE)])


@dataclass(eq=False)
class ParseError(Place):
    """`offset` is that of the refused token."""

    section: str | None
    accepted: Container[str]  # the terminals that would have fitted
    previous: Token
    token: Token
    starts_line: bool
    statement: int  # where the last statement began
    is_between: bool  # that statement is whole
    bracket: Token | None  # the `[` that is still open
    repeats: int = 0  # later statements of the same shape, which are counted and not read

    def __post_init__(self) -> None:
        super().__post_init__()
        self.in_objective = self.section in keywords.OBJECTIVES
        self.in_rows = self.section in keywords.ROW_SECTIONS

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

    @property
    def has_number_on_left(self) -> bool:
        """Whether the row so far is `number relation terms`."""
        label = self.patterns.label.match(self.text, self.statement)
        start = label.end() if label else self.statement
        has_side = self.patterns.value_and_relation.match(self.text, start)
        return self.in_rows and bool(has_side) and self.previous.type in ENDS_TERM

    @cached_property
    def trails_statement(self) -> bool:
        """Whether the token stands behind a whole row or bound, on its line."""
        is_behind = self.previous.type not in (*keywords.SECTIONS, "") and not self.starts_line
        has_sides = self.in_rows or self.section in ("BOUNDS", "RANGES")
        return self.is_between and is_behind and has_sides
