"""Run the checks that were asked for on a model that has loaded."""

import math
import time
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from qcqpload.checks.convexity.verdict import Convexity
from qcqpload.checks.feasibility.quick import quick_findings
from qcqpload.checks.solutions.source import SolutionFile
from qcqpload.diagnostics.record import Diagnostic, in_file_order
from qcqpload.diagnostics.render import CheckedSolution, FileResult
from qcqpload.diagnostics.report import Report
from qcqpload.limits import TOLERANCE
from qcqpload.model.data import ModelData, origin_of
from qcqpload.model.values import Point
from qcqpload.parse import Progress


@dataclass(frozen=True)
class CheckOptions:
    portable: Collection[str] = ()  # the solvers to ask about
    numerics: bool = False
    time_limit: float | None = None  # seconds for `--feasibility`; None without that
    relax: Sequence[str] = ()  # globs
    solution: SolutionFile | Point | None = None
    tolerance: float = TOLERANCE

    def __post_init__(self) -> None:
        if self.time_limit is not None and not self.time_limit >= 0:
            raise ValueError(f"time_limit is {self.time_limit}, but must be 0 or more")
        if not 0 <= self.tolerance < math.inf:
            raise ValueError(f"tolerance is {self.tolerance}, but must be finite and 0 or more")


def check_model(
    model: ModelData, options: CheckOptions, kept: int | None, on_solving: Progress = None
) -> FileResult:
    """All findings, the warnings of reading included. `kept` is as for a `Report`."""
    source, convexity = origin_of(model).source, Convexity(model, kept or 0)
    found, feasibility = model.diagnostics + convexity.diagnostics, None
    began = time.monotonic()
    solution, broken = _solution(model, options, kept, on_solving)
    if options.time_limit is None:
        proofs = quick_findings(model, kept)
    else:
        from qcqpload.checks.feasibility.verdict import SolveOptions, solved_findings

        solving = SolveOptions(options.time_limit, options.relax, options.tolerance)
        spent = time.monotonic() - began
        feasibility, proofs = solved_findings(model, solving, kept, on_solving, spent)
    found += proofs
    if options.portable:
        from qcqpload.checks.portability.notes import note_portability

        note_portability(model, report := Report(source, kept), options.portable)
        found += report.diagnostics()
    if options.numerics:
        from qcqpload.checks.numerics import numerics_findings

        found += numerics_findings(model, kept)
    return FileResult(
        source.path or "",
        convexity.verdict,
        in_file_order(found) + broken,
        is_linear=model.problem_class in ("LP", "MILP"),
        feasibility=feasibility,
        solution=solution,
    )


def _solution(
    model: ModelData, options: CheckOptions, kept: int | None, on_solving: Progress
) -> tuple[CheckedSolution | None, list[Diagnostic]]:
    """Completing a partial solution may take half of the time limit."""
    if options.solution is None:
        return None, []
    from qcqpload.checks.solutions.verdict import SolutionOptions, check_solution

    seconds = None if options.time_limit is None else options.time_limit / 2
    own = SolutionOptions(options.tolerance, kept, seconds, on_solving)
    return check_solution(model, options.solution, own)
