"""Validate a file: read it, check the model if it loads, and keep the wanted findings."""

import os
from collections.abc import Collection
from typing import IO, Any

from qcqpload import limits
from qcqpload.checks.solutions.source import SolutionFile, solution_file
from qcqpload.checks.suite import CheckOptions, check_model
from qcqpload.diagnostics.record import Diagnostic, ModelError, in_file_order, located
from qcqpload.diagnostics.render import Feasibility, FileResult
from qcqpload.diagnostics.selection import Codes, Selection, as_error, known_code
from qcqpload.limits import TOLERANCE
from qcqpload.model.data import origin_of
from qcqpload.model.values import Point
from qcqpload.options import SOLVERS, DialectName, ReadOptions
from qcqpload.parse import Progress
from qcqpload.public_model import Model
from qcqpload.reading import as_stream, path_of, read

_OF_SOLUTIONS = ("violated", "bad-solution", "partial-solution")


def check(
    file: str | os.PathLike[str] | IO[bytes] | IO[str] | Model,
    *,
    portable: bool | str | Collection[str] = False,
    numerics: bool = False,
    feasibility: bool = False,
    relax: str | Collection[str] = (),
    time_limit: float = limits.TIME_LIMIT,
    solution: str | os.PathLike[str] | Point | None = None,
    tolerance: float = TOLERANCE,
    strict: bool = False,
    ignore: str | Collection[str] = (),
    error: str | Collection[str] = (),
    dialect: DialectName = "auto",
    max_size: int = limits.MAX_SIZE,
    max_diagnostics: int | None = None,
) -> list[Diagnostic]:
    """What `qcqpload check --isolated` finds in a file or in a `Model`, errors included.

    The keywords are the command's options. `portable` may also name solvers, as `--for` does, and
    `solution` may be values by name or in the columns' order. `strict` turns the warnings into
    errors. Raises `OSError` if a file cannot be read, and `ValueError` for a wrong option.
    """
    codes = Codes(
        ignored=[known_code(code, to_ignore=True) for code in _listed(ignore)],
        promoted=[known_code(code) for code in _listed(error)],
    )
    solvers = () if isinstance(portable, bool) else _listed(portable)
    reading = ReadOptions(dialect, max_size=max_size, max_diagnostics=max_diagnostics)
    options = CheckOptions(
        portable=solvers_to_ask(bool(portable), solvers, codes),
        numerics=numerics or codes.promotes("numerics"),
        time_limit=time_limit if feasibility or relax else None,
        relax=[relax] if isinstance(relax, str) else list(relax),
        solution=_given(solution, max_size),
        tolerance=tolerance,
    )
    if isinstance(file, Model):
        found = _of_model(file, reading, options, codes)
    else:
        with as_stream(file) as stream:
            found = validate(
                stream, reading, options, Selection(path_of(stream), codes)
            ).diagnostics
    return [as_error(each) if strict and each.severity == "warning" else each for each in found]


def _of_model(
    model: Model, reading: ReadOptions, options: CheckOptions, codes: Codes
) -> list[Diagnostic]:
    if reading.dialect != "auto":
        raise ValueError("dialect says how a file is read, and a Model has been read already")
    source = origin_of(model).source
    selection = Selection(source.path, codes)
    allowed = selection.read_comments(source.text or b"")
    kept = limits.with_room_for(reading.max_diagnostics, allowed)
    return selection.applied(check_model(model, options, kept).diagnostics)


def _given(
    solution: str | os.PathLike[str] | Point | None, max_size: int
) -> SolutionFile | Point | None:
    if isinstance(solution, str | os.PathLike):
        return solution_file(solution, max_size)
    return SolutionFile(solution, max_size, False) if isinstance(solution, bytes) else solution


def _listed(words: str | Collection[str]) -> Collection[str]:
    return words.split(",") if isinstance(words, str) else words


def solvers_to_ask(portable: bool, named: Collection[str], codes: Codes) -> list[str]:
    """Making `portability` an error asks for that check too."""
    if unknown := {name.lower() for name in named} - SOLVERS.keys():
        raise ValueError(f"{min(unknown)!r} is not one of {', '.join(SOLVERS)}")
    names = named or (SOLVERS if portable or codes.promotes("portability") else ())
    return list(dict.fromkeys(SOLVERS[name.lower()] for name in names))


def validate(
    stream: IO[Any],
    reading: ReadOptions,
    options: CheckOptions,
    selection: Selection,
    on_reading: Progress = None,
    on_solving: Progress = None,
) -> FileResult:
    try:
        model = read(stream, selection.path, reading, on_reading, selection.read_comments)
    except ModelError as error:
        result = FileResult(selection.path or "", None, in_file_order(error.diagnostics))
        result = result._replace(feasibility=None if options.time_limit is None else Feasibility())
    else:
        kept = limits.with_room_for(reading.max_diagnostics, selection.allowances)
        result = check_model(model, options, kept, on_solving)
        found = [
            located(each, selection.path) if each.code in _OF_SOLUTIONS else each
            for each in result.diagnostics
        ]
        result = result._replace(diagnostics=found)
    return result._replace(diagnostics=selection.applied(result.diagnostics))
