"""Collect findings by byte offset; work out lines and columns only for those that are kept."""

from collections import Counter
from collections.abc import Callable, Sequence, Sized
from functools import cache
from typing import NamedTuple

from qcqpload import limits
from qcqpload.diagnostics.record import Diagnostic, Edit, ModelError, Severity, and_more
from qcqpload.diagnostics.source import Source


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
        self._findings: list[tuple[str, Finding]] = []

    def add(
        self,
        code: str,
        offset: int,
        message: str,
        hint: str | None = None,
        edits: Sequence[Replacement] = (),
    ) -> None:
        if self.room(code):
            self._findings.append((code, Finding(int(offset), message, hint, edits)))
        self.count(code, 1)

    def add_each(self, code: str, cases: Sized, describe: Callable[..., Finding]) -> None:
        """Add a finding for each case; `describe(case)` runs only for those that are kept."""
        if not len(cases):
            return
        shown = cases[: self.room(code)]  # type: ignore[index]
        for case in shown:
            self.add(code, *describe(case))
        self.count(code, len(cases) - len(shown))

    def add_at(self, code: str, offsets: Sized, message: str, hint: str | None = None) -> None:
        """Add the same finding at each offset."""
        self.add_each(code, offsets, lambda offset: Finding(offset, message, hint))

    def room(self, code: str) -> int:
        """How many more are kept: one beyond the limit, to stand for all the rest."""
        limit = limits.KEPT[_severity(code)] if self._kept is None else self._kept
        return max(limit + 1 - self._counts[code], 0)

    def findings(self, code: str) -> list[Finding]:
        return [finding for key, finding in self._findings if key.partition("/")[0] == code]

    def stop_on_errors(self) -> None:
        if self.errors:
            raise ModelError(self.diagnostics())

    def diagnostics(self) -> list[Diagnostic]:
        findings, source = sorted(self._findings, key=lambda item: item[1].offset), self.source
        ends = [source.marked_end(finding.offset) for _, finding in findings]
        edges = [at for _, finding in findings for edit in finding.edits for at in edit[:2]]
        places = source.locate({*(finding.offset for _, finding in findings), *ends, *edges})
        kept = Counter(key for key, _ in findings)
        left, result = kept.copy(), []
        for (key, (offset, message, hint, edits)), end in zip(findings, ends, strict=True):
            left[key] -= 1
            count = 1 if left[key] else 1 + self._counts[key] - kept[key]
            code_and_kind, _, rule = key.partition("/")
            code, _, kind = code_and_kind.partition(":")
            (line, column), last = (places.get(at, (None, None)) for at in (offset, end))
            found = Diagnostic(
                code=code,
                kind=kind or None,
                severity=_severity(key),
                message=message + and_more(count),
                hint=hint,
                path=source.path,
                line=line,
                column=column,
                end_line=last[0],
                end_column=last[1],
                edits=tuple(Edit(*places[a], *places[b], t.decode()) for a, b, t in edits),
                count=count,
                excerpt=source.excerpt(offset),
                _rule=rule or None,
            )
            result.append(found)
        return result

    def count(self, code: str, count: int) -> None:
        """Findings for which there is no room."""
        self._counts[code] += count
        if _severity(code) == "error":
            self.errors += count


@cache
def _severity(code: str) -> Severity:
    from qcqpload.diagnostics.codes import CODES  # a file without findings does not wait for it

    return CODES[code.partition("/")[0].partition(":")[0]].severity
