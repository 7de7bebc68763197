"""Collect findings by byte offset; work out lines and columns only for those that are kept."""

from collections import Counter
from collections.abc import Callable, Sequence, Sized
from functools import cache
from typing import NamedTuple

from qcqpload import limits
from qcqpload.diagnostics.codes import severity_of
from qcqpload.diagnostics.folding import THIS_KIND, and_more
from qcqpload.diagnostics.record import (
    Change,
    Conflict,
    Diagnostic,
    Edit,
    ModelError,
    Related,
    Severity,
)
from qcqpload.diagnostics.source import Source

_NO_PLACE = None, None


class Replacement(NamedTuple):
    """An `Edit`, by byte offsets."""

    start: int
    end: int
    text: bytes


class Finding(NamedTuple):
    offset: int
    message: str
    hint: str | None = None
    edits: Sequence[Replacement] = ()
    related: Sequence[tuple[int, str]] = ()  # other places, by their offsets
    conflict: Conflict | None = None
    change: Change | None = None
    stands_for: int = 1  # findings, itself included
    group: str = THIS_KIND  # of those


class Report:
    """The findings about one source. Many of one `code` are folded.

    A `code` may be `code:kind` or `code/rule`. Each of those is counted on its own, so that one
    frequent mistake cannot hide another.
    """

    def __init__(self, source: Source, kept: int | None = None) -> None:
        self.source, self._kept = source, kept
        self.clear()

    def clear(self) -> None:
        self.errors = 0
        self._counts: Counter[str] = Counter()
        self._taken: Counter[str] = Counter()
        self._findings: list[tuple[str, Finding]] = []

    def add(
        self,
        code: str,
        offset: int,
        message: str,
        hint: str | None = None,
        edits: Sequence[Replacement] = (),
    ) -> None:
        self.add_finding(code, Finding(offset, message, hint, edits))

    def add_finding(self, code: str, finding: Finding) -> None:
        if self.room(code):
            self._findings.append((code, finding._replace(offset=int(finding.offset))))
            self._taken[code] += 1
        self.count(code, finding.stands_for)

    def add_each(self, code: str, cases: Sized, describe: Callable[..., Finding]) -> None:
        """Add a finding for each case; `describe(case)` runs only for those that are kept."""
        if not len(cases):
            return
        shown = cases[: self.room(code)]  # type: ignore[index]
        for case in shown:
            self.add_finding(code, describe(case))
        self.count(code, len(cases) - len(shown))

    def add_at(self, code: str, offsets: Sized, message: str, hint: str | None = None) -> None:
        """Add the same finding at each offset."""
        self.add_each(code, offsets, lambda offset: Finding(offset, message, hint))

    def room(self, code: str) -> int:
        """How many more are kept: one beyond the limit, to stand for all the rest."""
        limit = limits.KEPT[_severity(code)] if self._kept is None else self._kept
        return max(limit + 1 - self._taken[code], 0)

    def findings(self, code: str) -> list[Finding]:
        return [finding for key, finding in self._findings if key.partition("/")[0] == code]

    def stop_on_errors(self) -> None:
        if self.errors:
            raise ModelError(self.diagnostics())

    def diagnostics(self, in_file_order: bool = True) -> list[Diagnostic]:
        """The last of each code also stands for those that there was no room for."""
        findings, source = self._findings, self.source
        if in_file_order:
            findings = sorted(findings, key=lambda item: item[1].offset)
        offsets = set[int]()
        for _, finding in findings:
            offsets |= {finding.offset, source.marked_end(finding.offset)}
            offsets |= {end for at, _ in finding.related for end in (at, source.marked_end(at))}
        # Many findings of one statement may share one long fix.
        fixes = {id(finding.edits): finding.edits for _, finding in findings}
        offsets |= {at for edits in fixes.values() for edit in edits for at in edit[:2]}
        places, result = source.locate(offsets), []
        placed = {
            key: tuple(Edit(*places[a], *places[b], new.decode()) for a, b, new in edits)
            for key, edits in fixes.items()
        }
        later, unshown = self._taken.copy(), self._counts.copy()
        for key, finding in findings:
            later[key] -= 1
            if not later[key] and not self.room(key):
                finding = finding._replace(stands_for=unshown[key], group=THIS_KIND)
            elif not later[key]:
                finding = finding._replace(stands_for=unshown[key])
            unshown[key] -= finding.stands_for
            result.append(self._diagnostic(key, finding, places, placed[id(finding.edits)]))
        return result

    def _diagnostic(
        self,
        key: str,
        finding: Finding,
        places: dict[int, tuple[int, int]],
        edits: tuple[Edit, ...],
    ) -> Diagnostic:
        code_and_kind, _, rule = key.partition("/")
        code, _, kind = code_and_kind.partition(":")
        line, column = places.get(finding.offset, _NO_PLACE)
        end_line, end_column = places.get(self.source.marked_end(finding.offset), _NO_PLACE)
        return Diagnostic(
            code=code,
            kind=kind or None,
            severity=_severity(key),
            message=finding.message + and_more(finding.stands_for, finding.group),
            hint=finding.hint,
            path=self.source.path,
            line=line,
            column=column,
            end_line=end_line,
            end_column=end_column,
            edits=edits,
            count=finding.stands_for,
            related=tuple(
                Related(text, *places.get(at, _NO_PLACE)) for at, text in finding.related
            ),
            conflict=finding.conflict,
            change=finding.change,
            excerpt=self.source.excerpt(finding.offset),
            _related_ends=tuple(
                places.get(self.source.marked_end(at), _NO_PLACE) for at, _ in finding.related
            ),
            _rule=rule or None,
        )

    def count(self, code: str, count: int) -> None:
        """Findings for which there is no room."""
        self._counts[code] += count
        if _severity(code) == "error":
            self.errors += count


@cache
def _severity(code: str) -> Severity:
    return severity_of(code.partition("/")[0])
