"""Diagnostics that point at several lines, or whose order is not that of the file."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from qcqpload.diagnostics.record import Conflict, Diagnostic, Related, and_more
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.diagnostics.source import Source
from qcqpload.model.origin import BY_DEFAULT, Origin

_Case = TypeVar("_Case")


class Explanation(NamedTuple):
    """A finding, with byte offsets for its places."""

    offset: int
    message: str
    hint: str | None = None
    related: Sequence[tuple[int, str]] = ()
    conflict: Conflict | None = None


def bound_offset(origin: Origin, column: int, is_upper: bool) -> int:
    """A bound that is not written stands where its column first appears."""
    places = origin.upper_bounds if is_upper else origin.lower_bounds
    if places is None or places[column] == BY_DEFAULT:
        places = origin.columns
    return int(places[column])


def in_given_order(
    key: str, findings: Sequence[Finding | Explanation], source: Source
) -> list[Diagnostic]:
    """A `Report` alone would put them in the order of the file."""
    report = Report(source, len(findings))
    for each in findings:
        report.add(key, each.offset, each.message, each.hint)
    file_order = sorted(range(len(findings)), key=lambda k: findings[k].offset)
    return [found for _, found in sorted(zip(file_order, report.diagnostics(), strict=True))]


def placed(
    key: str,
    cases: Sequence[_Case],
    explain: Callable[[_Case], Explanation],
    source: Source,
    kept: int | None,
) -> list[Diagnostic]:
    """A diagnostic for each case, in their order. As in a `Report`, the last counts the rest."""
    shown, found = [explain(case) for case in cases[: Report(source, kept).room(key)]], []
    places = source.locate({offset for each in shown for offset, _ in each.related})
    for each, plain in zip(shown, in_given_order(key, shown, source), strict=True):
        count = len(cases) - len(shown) + 1 if each is shown[-1] else 1
        related = tuple(Related(text, *places.get(at, (None, None))) for at, text in each.related)
        plain = replace(plain, message=each.message + and_more(count), count=count)
        found.append(replace(plain, related=related, conflict=each.conflict))
    return found
