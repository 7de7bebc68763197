"""Which solver is asked about which problem."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from qcqpload.checks.feasibility import parts
from qcqpload.checks.feasibility.clean_points import is_clean
from qcqpload.checks.feasibility.proofs import NEEDS_SCIP, OUT_OF_TIME
from qcqpload.checks.feasibility.solvers import clarabel, highs, milp
from qcqpload.checks.feasibility.solvers.interface import Answer, Deadline, Solver
from qcqpload.checks.feasibility.solvers.search import verified_point
from qcqpload.model.problem import Problem


class Rung(NamedTuple):
    """A problem, or a relaxation of it, with a solver that decides that."""

    problem: Problem
    solver: Solver
    is_whole: bool


def scip() -> Solver:
    from qcqpload.checks.feasibility.solvers.scip import solve  # it is an extra

    return solve


def ladder(problem: Problem, has_scip: bool) -> Iterator[Rung]:
    """The relaxations whose conflicts can be verified come first. The first is the linear one."""
    linear, is_continuous = parts.linear_rows(problem), parts.is_continuous(problem)
    is_linear = parts.has_all_sides_of(linear, problem) and not problem.nsets
    yield Rung(linear, highs.solve, is_linear and is_continuous)
    if len((convex := parts.convex_rows(problem)).quadratic_rows):
        is_convex = is_continuous and parts.has_all_sides_of(convex, problem)
        yield Rung(convex, clarabel.solve, is_convex)
    else:
        is_convex = is_linear and is_continuous
    is_partial = problem.types == b"P"
    fits_milp = is_linear and not is_partial.any()
    if (problem.is_integer() | problem.is_semi()).any() and (fits_milp or not has_scip):
        types = problem.types.copy()
        types[is_partial] = b"C"
        yield Rung(replace(linear, types=types), milp.solve, fits_milp)
    if has_scip and not is_convex:
        yield Rung(problem, scip(), True)


def climb(problem: Problem, deadline: Deadline, has_scip: bool) -> Iterator[tuple[Rung, Answer]]:
    """Each rung with its answer, up to a conflict or to a point of the whole problem."""
    for rung in ladder(problem, has_scip):
        answer = rung.solver(rung.problem, deadline, 0)
        if answer.point is not None and not rung.is_whole:
            if rung.solver is milp.solve:  # the last hope without SCIP
                point = verified_point(problem, answer.point, deadline)
            else:
                point = parts.tidied(problem, answer.point)
            if point is not None and is_clean(problem, point):
                rung, answer = rung._replace(is_whole=True), Answer(point)
            else:
                answer = answer._replace(doubt=OUT_OF_TIME if has_scip else NEEDS_SCIP)
        yield rung, answer
        if answer.conflict or (answer.point is not None and rung.is_whole):
            return


def decided(problem: Problem, deadline: Deadline, has_scip: bool) -> Answer:
    """A point of the whole problem, or a conflict, or a doubt."""
    *_, (rung, answer) = climb(parts.without_objective(problem), deadline, has_scip)
    return answer if rung.is_whole else answer._replace(point=None)
