"""What a rule looks at: a place in the text, or a token that the grammar refused."""

import re
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

from qcqpload.diagnostics.record import quoted
from qcqpload.lint.columns import KnownColumns
from qcqpload.lint.conventions import Conventions
from qcqpload.lint.shorthands import compiled
from qcqpload.lint.suspects import Suspect, Suspects
from qcqpload.parse.lp.parsed import LONGEST_LINE, Failure, Parsed, Span

_Result = TypeVar("_Result")
_LOOK_BACK = 40  # bytes
_TERM = r"\s*[-+]\s*(?:@NUMBER\s*)?@WORD%s(?=\s*[-+])"
_FACTOR = r"\s*(?:@_SQUARE|\*\s*@WORD)"
_RUN_START = r"(?<=\S)(?!(?<=[0-9.][eE])[-+][0-9])"  # not at the sign of an exponent
_RUN = rf"{_RUN_START}(?:(?P<terms>(?:{_TERM % ''}){{20,500}})|(?:{_TERM % _FACTOR}){{20,500}})"


class LintedFile:
    """What all places of one file share. The suspects are known only once it has been read."""

    def __init__(self, parsed: Parsed) -> None:
        parsed.blank_header()
        self.parsed, self.columns, self.suspects = parsed, KnownColumns(parsed), Suspects()
        self.conventions = Conventions(parsed)
        self.statement: Span | None = None  # the last one that `remembered` is about
        self.remembered: dict[Hashable, Any] = {}


class Place:
    def __init__(self, file: LintedFile, offset: int) -> None:
        self.file, self.offset, self.columns = file, offset, file.columns
        self.parsed = parsed = file.parsed
        self.source, self.text, self.patterns = parsed.source, parsed.text, parsed.patterns
        self.statements, self.dialect = parsed.statements, parsed.statements.dialect

    @cached_property
    def span(self) -> Span:
        """The statement around the place."""
        return self.parsed.statement_at(self.offset)

    def once(self, key: Hashable, work: Callable[[], _Result]) -> _Result:
        """For what concerns the whole statement, which may have thousands of findings."""
        if self.file.statement != self.span:
            self.file.statement, self.file.remembered = self.span, {}
        if key not in self.file.remembered:
            self.file.remembered[key] = work()
        result: _Result = self.file.remembered[key]
        return result

    def suspects(self, kind: Suspect) -> list[int]:
        """The offsets in the statement that screening has listed as this kind."""
        offsets = self.file.suspects[kind]
        first, stop = offsets.searchsorted([self.span.start, self.span.end])
        found: list[int] = offsets[first:stop].tolist()
        return found

    def pattern(self, pattern: str) -> re.Pattern[bytes]:
        return compiled(pattern, self.patterns)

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
        is_long = end - start > LONGEST_LINE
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
        before = self.text[max(start - LONGEST_LINE, 0) : start]
        start -= len(before) - len(before.rstrip(b" \t"))
        for run in self.runs:
            if run.start() > start + 1:
                stretches.append((start, run.start(), run.start() + LONGEST_LINE))
            start = run.end()
        return [*stretches, (start, end + 1, end)]

    def fits(self, match: re.Match[bytes]) -> bool:
        """A group `column` must be one, and a group `stranger` none."""
        column, stranger = map(match.groupdict().get, ("column", "stranger"))
        is_stranger = not stranger or stranger not in self.columns
        return is_stranger and (not column or column in self.columns)

    def line(self, offset: int) -> tuple[int, bytes]:
        return self.parsed.line(offset)

    def line_end(self, offset: int) -> int:
        found = self.source.find(b"\n", offset)
        return found if found >= 0 else len(self.source)

    def character(self, offset: int) -> str:
        return self.source[offset : offset + 4].decode(errors="ignore")[0]

    def cite(self, start: int, end: int) -> str:
        if start == len(self.text):
            return "the end of the file"
        return quoted(self.source[start : min(end, start + LONGEST_LINE)])


class ParseError(Place):
    """The place of a refused token. The attributes are those of its `Failure`."""

    def __init__(self, file: LintedFile, failure: Failure) -> None:
        super().__init__(file, failure.token.start)
        self.span, self.section, self.statement = failure.span, failure.section, failure.statement
        self.token, self.previous, self.bracket = failure.token, failure.previous, failure.bracket
        self.accepted, self.starts_line = failure.accepted, failure.starts_line
        self.in_objective, self.in_rows = failure.in_objective, failure.in_rows
        self.is_between, self.is_unfinished = failure.is_between, failure.is_unfinished
        self.has_number_on_left = failure.has_number_on_left
        self.trails_statement = failure.trails_statement
