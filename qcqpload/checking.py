"""Check one model: read it, run the checks that were asked for, and keep the wanted findings."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from heapq import merge
from typing import IO, Any

from qcqpload import limits
from qcqpload.checks.feasibility.verdict import quick_findings, solved_findings
from qcqpload.diagnostics.record import Diagnostic, ModelError, in_file_order, located, position
from qcqpload.diagnostics.render import FileResult
from qcqpload.diagnostics.report import Report
from qcqpload.diagnostics.selection import commented_codes, known_code, match
from qcqpload.diagnostics.source import Source
from qcqpload.formats import SOLVERS
from qcqpload.model.data import origin_of
from qcqpload.parse import Progress
from qcqpload.reading import DialectName, Options, as_stream, path_of, read


@dataclass(frozen=True)
class CheckOptions:
    reading: Options
    portable: Collection[str] = ()  # the solvers to ask about
    numerics: bool = False
    ignored: Collection[str] = ()
    promoted: Collection[str] = ()  # the codes that become errors
    time_limit: float | None = None  # seconds for solving the relaxation; None for not solving it
    on_solving: Progress = None
    solution: bytes | Mapping[str, float] | None = None  # a file's content, or values by name

    def __post_init__(self) -> None:
        if self.time_limit is not None and not self.time_limit >= 0:
            raise ValueError(f"time_limit is {self.time_limit}, but must be 0 or more")


class Selection:
    """Which findings are wanted for one file.

    The file's own exceptions count first. Otherwise a kind wins over its code.
    """

    def __init__(
        self, path: str | None, options: CheckOptions, ignored_here: Collection[str]
    ) -> None:
        self.path, self._options, self._ignored_here = path, options, set(ignored_here)
        self._bad_comments: list[Diagnostic] = []

    def read_comments(self, text: bytes) -> None:
        report = Report(Source(self.path, text))
        for offset, word in commented_codes(text):
            try:
                self._ignored_here.add(known_code(word, to_ignore=True))
            except ValueError as error:
                report.add("bad-ignore", offset, str(error) if word else "no code follows `ignore`")
        self._bad_comments = report.diagnostics()

    def is_wanted(self, found: Diagnostic) -> bool:
        if match(found, self._ignored_here):
            return False
        ignored = match(found, self._options.ignored)
        return not ignored or match(found, self._options.promoted) > ignored

    def applied(self, found: list[Diagnostic]) -> list[Diagnostic]:
        """The wanted findings, in their order, with the severities that were asked for."""
        wanted = filter(self.is_wanted, merge(self._bad_comments, found, key=position))
        return [_as_error(each) if match(each, self._options.promoted) else each for each in wanted]


def check(
    file: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    portable: bool | str | Collection[str] = False,
    numerics: bool = False,
    feasibility: bool = False,
    time_limit: float = limits.TIME_LIMIT,
    solution: str | os.PathLike[str] | Mapping[str, float] | None = None,
    strict: bool = False,
    ignore: str | Collection[str] = (),
    error: str | Collection[str] = (),
    dialect: DialectName = "auto",
    max_size: int = limits.MAX_SIZE,
    max_diagnostics: int | None = None,
) -> list[Diagnostic]:
    """What `qcqpload check --isolated` finds in a file, errors included.

    The keywords are the command's options. `portable` may also name solvers, as `--for` does, and
    `solution` may be values by name. `strict` turns the warnings into errors. Raises `OSError` if
    a file cannot be read, and `ValueError` for a wrong option.
    """
    promoted = [known_code(code) for code in _listed(error)]
    solvers = () if isinstance(portable, bool) else _listed(portable)
    options = CheckOptions(
        Options(dialect, max_size=max_size, max_diagnostics=max_diagnostics),
        portable=solvers_to_ask(bool(portable), solvers, promoted),
        numerics=numerics,
        ignored=[known_code(code, to_ignore=True) for code in _listed(ignore)],
        promoted=promoted,
        time_limit=time_limit if feasibility else None,
        solution=solution_content(solution),
    )
    with as_stream(file) as stream:
        found = check_stream(stream, options, Selection(path_of(stream), options, ())).diagnostics
    return [_as_error(each) if strict and each.severity == "warning" else each for each in found]


def _as_error(found: Diagnostic) -> Diagnostic:
    return replace(found, severity="error")


def solution_content(
    solution: str | os.PathLike[str] | Mapping[str, float] | None,
) -> bytes | Mapping[str, float] | None:
    """A solution file is read once, since it may be a pipe and there may be many models."""
    if not isinstance(solution, str | os.PathLike):
        return solution
    with open(solution, "rb") as file:
        return file.read()


def _listed(words: str | Collection[str]) -> Collection[str]:
    return words.split(",") if isinstance(words, str) else words


def solvers_to_ask(portable: bool, named: Collection[str], promoted: Collection[str]) -> list[str]:
    """Making `portability` an error asks for that check too."""
    if unknown := {name.lower() for name in named} - SOLVERS.keys():
        raise ValueError(f"{min(unknown)!r} is not one of {', '.join(SOLVERS)}")
    names = named or (SOLVERS if portable or _has_code(promoted, "portability") else ())
    return list(dict.fromkeys(SOLVERS[name.lower()] for name in names))


def _has_code(keys: Collection[str], code: str) -> bool:
    return any(key.partition(":")[0] == code for key in keys)


def check_stream(
    stream: IO[Any], options: CheckOptions, selection: Selection, progress: Progress = None
) -> FileResult:
    path, kept = selection.path or "", options.reading.max_diagnostics
    try:
        model = read(stream, selection.path, options.reading, progress, selection.read_comments)
    except ModelError as error:
        return FileResult(path, None, selection.applied(in_file_order(error.diagnostics)))
    found, is_linear = list(model.diagnostics), model.problem_class in ("LP", "MILP")
    convexity, feasibility, objective = "convex", None, None
    if not is_linear:
        from qcqpload.checks.convexity.verdict import Convexity

        tested = Convexity(model, kept or 0)
        convexity, found = tested.verdict, found + tested.diagnostics
    if options.time_limit is None:
        proofs = quick_findings(model, kept)
    else:
        feasibility, proofs = solved_findings(model, options.time_limit, kept, options.on_solving)
    found += proofs
    if options.portable:
        from qcqpload.checks.portability.notes import note_portability

        note_portability(model, report := Report(origin_of(model).source, kept), options.portable)
        found += report.diagnostics()
    if options.numerics or _has_code(options.promoted, "numerics"):
        from qcqpload.checks.numerics import numerics_findings

        found += numerics_findings(model, kept)
    found = in_file_order(found)
    if options.solution is not None:
        from qcqpload.checks.solutions.verdict import check_solution

        objective, broken = check_solution(model, options.solution, kept)
        found += [located(each, selection.path) for each in broken]
    result = FileResult(path, convexity, selection.applied(found), is_linear=is_linear)
    return result._replace(feasibility=feasibility, objective=objective)
