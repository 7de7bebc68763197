"""Compare two files or two folders, and report that as text or JSON."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import click

from qcqpload.cli.files import Pattern, find_files
from qcqpload.cli.options import read_model
from qcqpload.cli.terminal import show_diagnostics
from qcqpload.diagnostics.record import ModelError, counted, printable
from qcqpload.diagnostics.render import as_json, as_line_start, valid_text
from qcqpload.diff.compare import Comparison
from qcqpload.options import ReadOptions

_GIT_FILE_MODE = "100"  # how the mode of a regular file starts; a missing file has the mode `.`
_OTHER_MODEL_FILES = [Pattern(f"*.{suffix}") for suffix in ("mps", "qps", "ilp", "json", "npz")]
_ALONE = {"added": "added (only in B)", "removed": "removed (only in A)"}


@dataclass(frozen=True, kw_only=True)
class DiffFlags(ReadOptions):
    ignore_names: bool
    tolerance: float
    max_differences: int
    json: bool
    format: str


class Outcome(NamedTuple):
    status: str  # same, changed or error; in a folder also added or removed
    document: dict[str, Any]  # the report as JSON
    lines: list[str]  # and as text


def compare_files(first: str, second: str, flags: DiffFlags) -> Outcome:
    """Their diagnostics are printed as they are read."""
    models, errors = [], []
    for path in (first, second):
        try:
            models.append(read_model(path, flags))
            show_diagnostics(models[-1].diagnostics)
        except ModelError as error:
            show_diagnostics(error.diagnostics)
            listed = list(map(as_json, error.diagnostics))
            errors.append({"path": valid_text(path), "diagnostics": listed})
    document = {"same": False, "count": 0, "differences": [], "remarks": [], "errors": errors}
    if errors:
        return Outcome("error", document, [])
    tolerance, most = flags.tolerance, flags.max_differences
    found = Comparison(models[0], models[1], tolerance, most, ignore_names=flags.ignore_names)
    shown = [difference._asdict() for difference in found.differences]
    document.update(same=not found.count, count=found.count, differences=shown)
    document.update(remarks=found.remarks)
    return Outcome("changed" if found.count else "same", document, _lines(found))


def _lines(found: Comparison) -> list[str]:
    lines, names_in_b = [*found.table, ""] if found.table else [], found.names_in_b()
    for difference in found.differences:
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
    files, lines = [], []
    for name in sorted(before | after):
        found = Outcome("added" if name in after else "removed", {}, [])
        if name in before and name in after:
            found = compare_files(before[name], after[name], flags)
        files.append({"path": valid_text(name), "status": found.status} | found.document)
        if found.status != "same":
            lines.append(f"{as_line_start(name)}: {_ALONE.get(found.status, found.status)}")
            lines += [f"  {line}".rstrip() for line in found.lines]
    statuses = Counter(sorted(file["status"] for file in files))
    counts = ", ".join(f"{count:,} {status}" for status, count in statuses.items())
    lines.append(f"Compared {counted(len(files), 'file')}: {counts}.")
    is_same = statuses.keys() == {"same"}
    return Outcome("same" if is_same else "changed", {"same": is_same, "files": files}, lines)


def _models_below(folder: str) -> dict[str, str]:
    files, _ = find_files([folder], _OTHER_MODEL_FILES)
    paths = filter(_may_be_model, files)
    return {os.path.relpath(path, folder).replace(os.sep, "/"): path for path in paths}


def _may_be_model(path: str) -> bool:
    """Most JSON in a repository is something else."""
    if not path.lower().endswith(".json"):
        return True
    with open(path, "rb") as file:
        text = file.read()
    return any(key in text for key in (b'"qrtypes"', b'"rowtype"', b'"objcoef"', b'"dqe"'))
