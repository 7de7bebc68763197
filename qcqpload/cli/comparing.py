"""Compare two files or two folders, and report that as text or JSON."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import click

from qcqpload.checks.convexity.verdict import Convexity
from qcqpload.cli.files import Pattern, find_files
from qcqpload.cli.options import read_model
from qcqpload.cli.terminal import show_diagnostics
from qcqpload.diagnostics.record import (
    Diagnostic,
    ModelError,
    counted,
    listed,
    located,
    printable,
    refusal,
)
from qcqpload.diagnostics.render import as_json, as_line_start, valid_text
from qcqpload.diff.compare import Comparison
from qcqpload.diff.operand import Tolerance
from qcqpload.options import ReadOptions
from qcqpload.public_model import Model

_GIT_FILE_MODE = "100"  # how the mode of a regular file starts; a missing file has the mode `.`
_OTHER_MODEL_FILES = [Pattern(f"*.{suffix}") for suffix in ("mps", "qps", "ilp", "json", "npz")]
_ALONE = {"added": "added (only in B)", "removed": "removed (only in A)"}


@dataclass(frozen=True, kw_only=True)
class DiffFlags(ReadOptions):
    ignore_names: bool
    tolerance: float
    relative: bool
    max_differences: int
    json: bool
    format: str


class Outcome(NamedTuple):
    status: str  # same, changed or error; in a folder also added or removed
    document: dict[str, Any]  # the report as JSON
    lines: list[str]  # and as text
    is_unreadable: bool = False  # a file could not be opened


def _errors(path: str, found: list[Diagnostic]) -> dict[str, Any]:
    return {"path": valid_text(path), "diagnostics": list(map(as_json, found))}


def _document(errors: list[dict[str, Any]]) -> dict[str, Any]:
    return {"same": False, "count": 0, "differences": [], "remarks": [], "errors": errors}


def compare_files(first: str, second: str, flags: DiffFlags) -> Outcome:
    """Their diagnostics are printed as they are read."""
    models, errors = [], []
    for path in (first, second):
        try:
            models.append(read_model(path, flags))
            show_diagnostics(models[-1].diagnostics)
        except ModelError as error:
            show_diagnostics(error.diagnostics)
            errors.append(_errors(path, error.diagnostics))
    document = _document(errors)
    if errors:
        return Outcome("error", document, [])
    tolerance, most = Tolerance(flags.tolerance, 0 if flags.relative else 1), flags.max_differences
    found = Comparison(models[0], models[1], tolerance, most, ignore_names=flags.ignore_names)
    found.remarks += _convexity_remarks(*models) if found.count else []
    shown = [difference._asdict() for difference in found.differences]
    document.update(same=not found.count, count=found.count, differences=shown)
    document.update(remarks=found.remarks)
    return Outcome("changed" if found.count else "same", document, _lines(found))


def _convexity_remarks(first: Model, second: Model) -> Iterator[str]:
    if all(model.problem_class in ("LP", "MILP") for model in (first, second)):
        return
    before, after = (Convexity(model, kept=0) for model in (first, second))
    for culprit, other, word in ((after, before, "non-convex"), (before, after, "convex")):
        if (culprit.verdict, other.verdict) == ("nonconvex", "convex"):
            rows = [name for name, verdict in culprit.rows.items() if verdict == "nonconvex"]
            parts = ["the objective"] if culprit.objective == "nonconvex" else []
            parts += [f"row {name}" for name in rows[:1]]
            parts += [counted(len(rows) - 1, "more row")] if rows[1:] else []
            where = f"{listed(parts)} in {'B' if culprit is after else 'A'}"
            yield printable(f"The change makes the model {word}: see {where}.")


def _lines(found: Comparison) -> list[str]:
    lines, names_in_b = [*found.table, ""] if found.table else [], found.names_in_b()
    for difference in found.by_size:
        other = difference.what and names_in_b.get((difference.kind, difference.name))
        lines.append(printable(f"{difference}  (in B: {other})" if other else str(difference)))
    hidden = found.count - len(found.differences)
    total = counted(found.count, "difference") + (f", {hidden:,} not shown." if hidden else ".")
    return [*lines, *found.remarks, total if found.count else "The same model."]


def lines_for_git(words: Sequence[str], flags: DiffFlags) -> list[str]:
    """Report one changed file, from the words that git gives to an external diff command."""
    path, *versions = words
    if not versions:
        return [f"{as_line_start(path)}: unmerged"]
    old_file, _, old_mode, new_file, _, new_mode, *renamed = versions
    title = as_line_start(f"{path} -> {renamed[0]}" if renamed else path)
    for mode, event in ((old_mode, "added"), (new_mode, "removed")):
        if not mode.startswith(_GIT_FILE_MODE):
            return [f"{title}: {event if mode == '.' else 'not compared: a version is a link'}"]
    # For git, `-` is a file of that name, not standard input.
    old_file, new_file = ("./-" if file == "-" else file for file in (old_file, new_file))
    found = compare_files(old_file, new_file, flags)
    lines = ["Not compared: a version has errors."] if found.status == "error" else found.lines
    return [f"{title}:", *(f"  {line}".rstrip() for line in lines)]


def compare_folders(first: str, second: str, flags: DiffFlags) -> Outcome:
    """Files are matched by their path below the folder."""
    before, after = _models_below(first), _models_below(second)
    if not before and not after:
        raise click.UsageError(printable(f"no model file found in {first} or {second}"))
    files, lines, is_unreadable = [], [], False
    for name in sorted(before | after):
        found = Outcome("added" if name in after else "removed", {}, [])
        if name in before and name in after:
            found = _compare_or_report(before[name], after[name], flags)
        is_unreadable |= found.is_unreadable
        files.append({"path": valid_text(name), "status": found.status} | found.document)
        if found.status != "same":
            lines.append(f"{as_line_start(name)}: {_ALONE.get(found.status, found.status)}")
            lines += [f"  {line}".rstrip() for line in found.lines]
    statuses = Counter(sorted(file["status"] for file in files))
    counts = ", ".join(f"{count:,} {status}" for status, count in statuses.items())
    lines.append(f"Compared {counted(len(files), 'file')}: {counts}.")
    is_same = statuses.keys() == {"same"}
    document = {"same": is_same, "files": files}
    return Outcome("same" if is_same else "changed", document, lines, is_unreadable)


def _compare_or_report(first: str, second: str, flags: DiffFlags) -> Outcome:
    """A file that cannot be opened, such as a dangling link, must not stop the rest."""
    try:
        return compare_files(first, second, flags)
    except OSError as error:
        if (path := error.filename) not in (first, second):
            raise
        (found,) = refusal("unreadable", f"cannot be read: {error.strerror}").diagnostics
        show_diagnostics([found := located(found, path)])
        return Outcome("error", _document([_errors(path, [found])]), [], is_unreadable=True)


def _models_below(folder: str) -> dict[str, str]:
    files, _ = find_files([folder], _OTHER_MODEL_FILES)
    paths = filter(_may_be_model, files)
    return {os.path.relpath(path, folder).replace(os.sep, "/"): path for path in paths}


def _may_be_model(path: str) -> bool:
    """Most JSON in a repository is something else."""
    if not path.lower().endswith(".json"):
        return True
    try:
        with open(path, "rb") as file:
            text = file.read()
    except OSError:
        return True  # and so it is reported
    return any(key in text for key in (b'"qrtypes"', b'"rowtype"', b'"objcoef"', b'"dqe"'))
