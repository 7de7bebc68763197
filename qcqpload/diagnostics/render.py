"""One record, four renderings: for people, as JSON, as GitHub annotations, and as SARIF."""

import json
import math
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

import click

from qcqpload.diagnostics.record import Diagnostic, counted, located, place, printable
from qcqpload.diagnostics.sarif import log

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}
_MAX_RELATED = 20  # lines shown below one diagnostic


class Feasibility(NamedTuple):
    """What `--feasibility` has decided."""

    verdict: str | None = None  # JSON's `feasibility`; None if the model did not load
    is_feasible: bool | None = None
    words: str = ""  # for the file's line in the text report


class CheckedSolution(NamedTuple):
    objective: float | None  # at its point; None if it is partial
    can_be_completed: bool = False  # it is partial, and `--feasibility` has found a whole point


class WorkedOut(NamedTuple):
    """A statement whose numbers `--fix` has changed."""

    line: int  # in the fixed file
    before: str
    after: str


class FileResult(NamedTuple):
    path: str
    convexity: str | None
    diagnostics: list[Diagnostic]
    fixed: int = 0  # fixes applied before this check
    patch: bytes = b""  # those fixes, where they were not written
    worked_out: Sequence[WorkedOut] = ()  # by those fixes, where they were written
    is_linear: bool = False
    feasibility: Feasibility | None = None
    solution: CheckedSolution | None = None


def tally(diagnostics: Iterable[Diagnostic]) -> str:
    counts = dict.fromkeys(_COLOURS, 0)
    for diagnostic in diagnostics:
        counts[diagnostic.severity] += diagnostic.count
    return ", ".join(counted(count, severity) for severity, count in counts.items() if count)


def as_line_start(text: str) -> str:
    """A line that starts with `::` is a command to GitHub's runner."""
    is_command = text.lstrip().startswith("::") or text.strip() == ":"
    return printable(f"./{text}" if is_command else text)


def as_text(diagnostic: Diagnostic) -> str:
    """With colour codes, which `click.echo` strips where they are not wanted."""
    colour = _COLOURS[diagnostic.severity]
    where = f"{as_line_start(place(diagnostic))}: " if place(diagnostic) else ""
    heading = click.style(f"{diagnostic.severity}[{diagnostic.code}]", fg=colour, bold=True)
    lines = [f"{where}{heading}: {printable(diagnostic.message)}"]
    gutter = " " * len(f"{diagnostic.line or '':>4}")
    if excerpt := diagnostic.excerpt:
        parts = excerpt.before, excerpt.marked, excerpt.after
        spaced = (part.replace("\t", " ").replace("\xa0", " ") for part in parts)
        before, marked, after = map(printable, spaced)
        carets = click.style("^" * max(_width(marked), 1), fg=colour, bold=True)
        lines.append(f"{diagnostic.line:>4} | {before}{marked}{after}")
        lines.append(f"{gutter} | {' ' * _width(before)}{carets}")
    lines += [f"{gutter} = {printable(text)}" for text in _lines_below(diagnostic)]
    if diagnostic.kind:
        lines.append(f"{gutter} = kind: {diagnostic.code}:{diagnostic.kind}")
    return "\n".join(lines)


def _lines_below(diagnostic: Diagnostic) -> Iterator[str]:
    for other in diagnostic.related[:_MAX_RELATED]:
        yield f"line {other.line}: {other.message}" if other.line else other.message
    if len(diagnostic.related) > _MAX_RELATED:
        yield "and more, which `--format json` lists"
    if diagnostic.hint:
        yield f"hint: {diagnostic.hint}"


def _width(text: str) -> int:
    """Cells on a terminal."""
    return sum(
        0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in "WF")
        for char in text
    )


def text_report(results: Iterable[FileResult]) -> Iterator[str]:
    everything, files = [], 0
    for result in results:
        yield from findings_report([result])
        yield f"{as_line_start(result.path)}: {', '.join(_status(result))}"
        everything += result.diagnostics
        files += 1
    if fixable := sum(bool(found.edits) for found in everything):
        yield f"`--fix` can fix {fixable:,} of those shown."
    yield f"Checked {counted(files, 'file')}: {tally(everything) or 'no findings'}."


def _status(result: FileResult) -> Iterator[str]:
    yield "linear" if result.is_linear else result.convexity or "not loaded"
    yield from {found.code for found in result.diagnostics} & {"infeasible", "unbounded"}
    if result.feasibility and result.feasibility.words:
        yield result.feasibility.words
    if result.solution:
        yield _of_solution(result.solution, result.diagnostics)
    if result.diagnostics:
        yield tally(result.diagnostics)
    if result.fixed:
        yield f"{result.fixed:,} {'to fix' if result.patch else 'fixed'}"


def _of_solution(solution: CheckedSolution, found: list[Diagnostic]) -> str:
    kinds = {each.kind for each in found if each.code == "violated"}
    verdict = "satisfies the model up to its rounding" if kinds else "satisfies the model"
    if solution.objective is None:
        verdict = "can be completed" if solution.can_be_completed else "breaks nothing so far"
    if kinds - {"rounding"}:
        verdict = "breaks the model" if None in kinds else "is in doubt"
    if solution.objective is None:
        return f"the solution is partial and {verdict}"
    if not math.isfinite(solution.objective):
        return f"the solution {verdict}, its objective value overflows"
    return f"the solution {verdict}, objective value {solution.objective:.12g}"


def findings_report(results: Iterable[FileResult]) -> Iterator[str]:
    for result in results:
        for line, before, after in result.worked_out:
            yield (
                f"{as_line_start(result.path)}:{line}: --fix worked out these numbers\n"
                f"  before | {printable(before)}\n   after | {printable(after)}"
            )
        yield from map(as_text, result.diagnostics)


def json_report(results: Iterable[FileResult]) -> Iterator[str]:
    yield json.dumps({"files": list(map(_file_as_json, results))}, indent=1)


def _file_as_json(result: FileResult) -> dict[str, Any]:
    fields: dict[str, Any] = {"path": valid_text(result.path), "convexity": result.convexity}
    fields.update(diagnostics=list(map(as_json, result.diagnostics)), fixed=result.fixed)
    if result.worked_out:
        fields["worked_out"] = [each._asdict() for each in result.worked_out]
    if result.feasibility:
        if result.feasibility.verdict:
            fields["feasibility"] = result.feasibility.verdict
        fields["feasible"] = result.feasibility.is_feasible
    if result.solution and (objective := result.solution.objective) is not None:
        fields["objective"] = objective if math.isfinite(objective) else None
    return fields


def as_json(found: Diagnostic) -> dict[str, Any]:
    keys = "code kind severity line column end_line end_column message hint count"
    fields = {key: getattr(found, key) for key in keys.split()}
    fields["edits"] = [edit._asdict() for edit in found.edits]
    if found.related:
        fields["related"] = [other._asdict() for other in found.related]
    if found.conflict:
        fields["conflict"] = found.conflict._asdict() | {"sets": found.conflict.sets}
    if found.change:
        fields["change"] = found.change._asdict()
    return fields


def valid_text(path: str) -> str:
    """A file's name need not be UTF-8, but JSON must."""
    return path.encode(errors="backslashreplace").decode()


def _in_workspace(path: str) -> str:
    """GitHub knows a file by its path from the repository's top, with no `./` or `../`."""
    top, whole = os.environ.get("GITHUB_WORKSPACE"), PurePath(os.path.abspath(path))
    is_inside = top and os.path.isfile(path) and whole.is_relative_to(top)
    return os.path.relpath(whole, top) if is_inside else os.path.normpath(path)


def github_report(results: Iterable[FileResult]) -> Iterator[str]:
    for result in results:
        path = PurePath(_in_workspace(result.path)).as_posix()
        file = printable(re.sub("[%:,\n\r]", lambda char: f"%{ord(char[0]):02X}", path))
        for line, before, after in result.worked_out:
            message = printable(f"--fix worked out `{before}` as `{after}`".replace("%", "%25"))
            yield f"::notice file={file},line={line}::{message}"
        for found in result.diagnostics:
            start = {"file": file, "line": found.line, "col": found.column, "title": found.code}
            properties = start | {"endLine": found.end_line, "endColumn": found.end_column}
            listed = ",".join(f"{key}={value}" for key, value in properties.items() if value)
            level = "notice" if found.severity == "note" else found.severity
            # Beyond ten annotations of a level, GitHub only logs the message.
            where = as_line_start(place(located(found, path)))
            lines = [f"{where}: {found.message}", *_lines_below(found)]
            message = "%0A".join(printable(line.replace("%", "%25")) for line in lines)
            yield f"::{level} {listed}::{message}"


def sarif_report(results: Iterable[FileResult]) -> Iterator[str]:
    found = [located(d, _in_workspace(each.path)) for each in results for d in each.diagnostics]
    document, remark = log(found)
    yield json.dumps(document, indent=1)
    if remark:
        click.echo(f"qcqpload: warning: {remark}", err=True)


REPORTS = {"text": text_report, "json": json_report, "github": github_report, "sarif": sarif_report}
