"""Collect findings by byte offset; work out lines and columns only for those that are kept."""

from collections import Counter
from collections.abc import Callable, Sized
from typing import NamedTuple

from qcqpload import limits
from qcqpload.diagnostics.codes import CODES
from qcqpload.diagnostics.record import Diagnostic, ModelError
from qcqpload.diagnostics.source import Source


class Finding(NamedTuple):
    offset: int
    message: str
    hint: str | None = None


class Report:
    """The findings about one source. Many of one code are folded into a count."""

    def __init__(self, source: Source, kept: int | None = None) -> None:
        self.source = source
        self.errors = 0
        self._kept = kept
        self._counts: Counter[str] = Counter()
        self._findings: list[tuple[str, Finding]] = []

    def add(self, code: str, offset: int, message: str, hint: str | None = None) -> None:
        if self._room(code) > 0:
            self._findings.append((code, Finding(int(offset), message, hint)))
        self._count(code, 1)

    def add_each(self, code: str, cases: Sized, describe: Callable[..., Finding]) -> None:
        """Add a finding for each case; `describe(case)` runs only for those that are kept."""
        shown = cases[: max(self._room(code), 0)]  # type: ignore[index]
        for case in shown:
            self.add(code, *describe(case))
        self._count(code, len(cases) - len(shown))

    def first_offset(self, code: str) -> int | None:
        return next((finding.offset for its, finding in self._findings if its == code), None)

    def stop_on_errors(self) -> None:
        if self.errors:
            raise ModelError(self.diagnostics())

    def diagnostics(self) -> list[Diagnostic]:
        findings = sorted(self._findings, key=lambda item: item[1].offset)
        places = self.source.locate(finding.offset for _, finding in findings)
        seen: Counter[str] = Counter()
        result = []
        for (code, (offset, message, hint)), (line, column) in zip(findings, places, strict=True):
            count = self._counts[code] - seen[code] if seen[code] == self._limit(code) else 1
            seen[code] += 1
            result.append(
                Diagnostic(
                    code=code,
                    severity=CODES[code].severity,
                    message=message + (f" (and {count - 1:,} more of this kind)" * (count > 1)),
                    hint=hint,
                    path=self.source.path,
                    line=line,
                    column=column,
                    count=count,
                    excerpt=self.source.excerpt(offset),
                )
            )
        return result

    def _limit(self, code: str) -> int:
        return limits.KEPT[CODES[code].severity] if self._kept is None else self._kept

    def _room(self, code: str) -> int:
        # One beyond the limit is kept, to stand for all the rest.
        return self._limit(code) + 1 - self._counts[code]

    def _count(self, code: str, count: int) -> None:
        self._counts[code] += count
        self.errors += count * (CODES[code].severity == "error")
