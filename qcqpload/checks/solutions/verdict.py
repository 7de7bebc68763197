"""Check one solution: what its point breaks, its stated objective, and how much it gives."""

from typing import Any, NamedTuple

import numpy as np

from qcqpload.arrays import Floats
from qcqpload.checks.solutions.files import read_solution
from qcqpload.checks.solutions.point import point_of
from qcqpload.checks.solutions.record import BadSolution, Stated
from qcqpload.checks.solutions.violations import Violations
from qcqpload.diagnostics.record import Diagnostic, apart, counted, refusal
from qcqpload.diagnostics.render import CheckedSolution
from qcqpload.diagnostics.report import Report
from qcqpload.limits import TOLERANCE
from qcqpload.model import misses, values
from qcqpload.model.data import ModelData, origin_of, problem_of
from qcqpload.model.problem import Problem
from qcqpload.parse import Progress


class SolutionOptions(NamedTuple):
    tolerance: float
    kept: int | None  # as for a `Report`
    time_limit: float | None = None  # for completing a partial solution; None not to try
    progress: Progress = None


@np.errstate(all="ignore")
def check_solution(
    model: ModelData, given: Any, options: SolutionOptions
) -> tuple[CheckedSolution | None, list[Diagnostic]]:
    """The first is None if the solution cannot be used. `given` is as for `read_solution`."""
    try:
        solution = read_solution(given, model)
        point = point_of(model, solution)
    except BadSolution as error:
        message = f"the solution cannot be used: {error}"
        return None, refusal("bad-solution", message, error.hint).diagnostics
    problem, origin = problem_of(model), origin_of(model)
    report = Report(origin.source, options.kept)
    violations = Violations(model, point, solution, options.tolerance)
    violations.report(report)
    if np.isnan(point).any():
        checked = _partial(model, point, violations.errors, options, report)
        return checked, report.diagnostics(in_file_order=False)
    objective, stated = values.objective_value(problem, point), solution.objective
    if stated and not _agrees(problem, point, violations.errors, stated, options.tolerance):
        theirs, ours = apart(stated.value, objective, 12)
        ours = f"give {ours}" if np.isfinite(objective) else "make it overflow"
        message = f"the solution states the objective value {theirs}, but its values {ours}"
        hint = "it may be of another version of the model, be cut short, or list only some columns"
        report.add("violated:objective", origin.objective, message, hint)
    return CheckedSolution(objective), report.diagnostics(in_file_order=False)


def _agrees(
    problem: Problem, point: Floats, errors: Floats, stated: Stated, tolerance: float
) -> bool:
    """Solvers differ in whether they state a maximum negated, and with its constant."""
    sizes = misses.of_sizes(problem)
    scale, widest = (values.objective_value(sizes, np.abs(point) + each) for each in (0, errors))
    allowed = max(tolerance, TOLERANCE) * max(scale, 1) + (widest - scale) + stated.error
    is_fixed = (problem.lower == 1) & (problem.upper == 1) & (np.diff(problem.linear.starts) == 0)
    constant = problem.constant + problem.costs[is_fixed].sum()  # it may be written as a column
    variable = values.objective_value(problem, point) - constant
    readings = np.add.outer([variable, -variable], [constant, 0, -constant])
    allowed += misses.ARITHMETIC * abs(constant)
    return bool((np.abs(readings - stated.value) <= allowed).any())


def _partial(
    model: ModelData, point: Floats, errors: Floats, options: SolutionOptions, report: Report
) -> CheckedSolution:
    count, offset = int((~np.isnan(point)).sum()), origin_of(model).objective
    message = f"the solution is partial: it gives {count:,} of {counted(len(point), 'column')}"
    if options.time_limit is None or report.errors:
        hint = None if report.errors else "--feasibility says whether it can be completed"
        report.add("partial-solution", offset, f"{message}, and what those decide is checked", hint)
        return CheckedSolution(None)
    from qcqpload.checks.feasibility.completion import complete

    found = complete(model, point, errors, options.tolerance, options.time_limit, options.progress)
    if found.conflict:
        report.add_finding("violated", found.conflict)
    words, hint = "it can be completed" if found.is_complete else "it cannot be completed", None
    if found.doubt:
        reason, hint = found.doubt
        words = f"whether it can be completed is undecided: {reason}"
    report.add("partial-solution", offset, f"{message}, and {words}", hint)
    return CheckedSolution(None, can_be_completed=found.is_complete)
