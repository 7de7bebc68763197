"""Run the checks that were asked for on a model that has loaded."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from qcqpload.checks.convexity.verdict import Convexity
from qcqpload.checks.feasibility.quick import quick_findings
from qcqpload.checks.numerics import numerics_findings
from qcqpload.diagnostics.record import in_file_order
from qcqpload.diagnostics.render import FileResult
from qcqpload.diagnostics.report import Report
from qcqpload.model.data import ModelData, origin_of
from qcqpload.parse import Progress


@dataclass(frozen=True)
class CheckOptions:
    portable: Collection[str] = ()  # the solvers to ask about
    numerics: bool = False
    time_limit: float | None = None  # seconds for `--feasibility`; None without that
    relax: Sequence[str] = ()  # globs
    solution: bytes | Mapping[str, float] | None = None  # a file's content, or values by name

    def __post_init__(self) -> None:
        if self.time_limit is not None and not self.time_limit >= 0:
            raise ValueError(f"time_limit is {self.time_limit}, but must be 0 or more")


def check_model(
    model: ModelData, options: CheckOptions, kept: int | None, on_solving: Progress = None
) -> FileResult:
    """All findings, the warnings of reading included. `kept` is as for a `Report`."""
    source, convexity = origin_of(model).source, Convexity(model, kept or 0)
    found, feasibility, objective = model.diagnostics + convexity.diagnostics, None, None
    if options.time_limit is None:
        proofs = quick_findings(model, kept)
    else:
        from qcqpload.checks.feasibility.verdict import solved_findings

        feasibility, proofs = solved_findings(
            model, options.time_limit, options.relax, kept, on_solving
        )
    found += proofs
    if options.portable:
        from qcqpload.checks.portability.notes import note_portability

        note_portability(model, report := Report(source, kept), options.portable)
        found += report.diagnostics()
    if options.numerics:
        found += numerics_findings(model, kept)
    found = in_file_order(found)
    if options.solution is not None:
        from qcqpload.checks.solutions.verdict import check_solution

        objective, broken = check_solution(model, options.solution, kept)
        found += broken
    return FileResult(
        source.path or "",
        convexity.verdict,
        found,
        is_linear=model.problem_class in ("LP", "MILP"),
        feasibility=feasibility,
        objective=objective,
    )
