"""Decide a model with the solvers, step by step. Each step gives all that is known so far."""

import time
from collections.abc import Generator, Iterator

import numpy as np

from qcqpload.arrays import Floats
from qcqpload.checks.feasibility import parts, shrinking
from qcqpload.checks.feasibility.boundedness import Boundedness
from qcqpload.checks.feasibility.choice import Rung, climb
from qcqpload.checks.feasibility.clean_points import is_clean
from qcqpload.checks.feasibility.proofs import SHORT_CONFLICT, Decision, Question
from qcqpload.checks.feasibility.repair import repair
from qcqpload.checks.feasibility.solvers import clarabel, highs
from qcqpload.checks.feasibility.solvers.interface import Deadline
from qcqpload.limits import TOLERANCE
from qcqpload.model.misses import satisfies
from qcqpload.model.problem import Problem

_LEAST_SECONDS = 2.0  # for shrinking a conflict, and again for explaining it
_SHORTCUT_SHARE = 0.9  # of the time; the rest is for deciding at least the linear relaxation
_TIMES_AS_LONG = 3  # as finding it took, which shrinking may take too

_Outcome = tuple[Decision, Floats | None, Rung | None]  # with the point, or where the conflict is


def decide(question: Question) -> Iterator[Decision]:
    deadline, began = Deadline(question.seconds), time.monotonic()
    problem, has_scip, rung = question.problem.simplified(), question.has_scip, None
    with np.errstate(all="ignore"):  # an overflow gives inf or NaN, and neither proves anything
        if known := question.known_conflict:
            is_short = len(known.sides) <= SHORT_CONFLICT
            decision = Decision(conflict=None if is_short else highs.conflict(problem, deadline))
            yield decision
        else:
            boundedness = Boundedness(problem, deadline, has_scip)
            decision, point, rung = yield from _feasibility(
                problem, None if question.has_ray else boundedness, deadline, has_scip
            )
            if point is not None:
                yield (decision := _judged(problem, point, question.tolerance))
                point = point if decision.is_feasible else None
            if not decision.conflict:
                if not question.has_ray and decision.is_relaxation_feasible:
                    yield boundedness.decide(decision, point)
                return
        seconds = time.monotonic() - began
        if question.movable:
            decision = decision._replace(
                repair=repair(problem, question.movable, deadline, has_scip)
            )
            yield decision
        if rung and rung.solver is not highs.solve:  # its conflicts are irreducible already
            yield from _explained(decision, rung, deadline, seconds)


def _feasibility(
    problem: Problem, boundedness: Boundedness | None, deadline: Deadline, has_scip: bool
) -> Generator[Decision, None, _Outcome]:
    decision, rows = Decision(), parts.without_objective(problem)
    if (point := _shortcut(problem, boundedness, deadline)) is not None:
        return decision, point, None
    for step, (rung, answer) in enumerate(climb(rows, deadline, has_scip)):
        has_point = answer.point is not None
        if answer.conflict:
            is_linear = rung.solver is highs.solve
            conflict = answer.conflict._replace(may_be_reducible=not is_linear)
            yield (decision := decision._replace(conflict=conflict))
            return decision, None, rung
        if has_point and rung.is_whole:
            return decision, answer.point, None
        if has_point or decision.is_relaxation_feasible or not step:
            is_feasible = decision.is_relaxation_feasible or has_point
            decision = Decision(is_relaxation_feasible=is_feasible, doubt=answer.doubt)
        yield decision
    return decision, None, None


def _judged(problem: Problem, point: Floats, tolerance: float) -> Decision:
    """Every point that gets here has passed at the usual tolerance."""
    if tolerance >= TOLERANCE or satisfies(problem, point, tolerance):
        return Decision(is_relaxation_feasible=True, is_feasible=True)
    doubt = f"the solver's point holds within {TOLERANCE:g}, but not within {tolerance:g}"
    return Decision(satisfies(parts.linear_rows(problem), point, tolerance), doubt=doubt)


def _shortcut(
    problem: Problem, boundedness: Boundedness | None, deadline: Deadline
) -> Floats | None:
    """Most models are feasible. Often 0 shows that, and for a convex one a single solve does.

    Clarabel goes first also where only the objective is quadratic: on the rows of a large QP, HiGHS
    can take ten times as long.
    """
    if satisfies(problem, zero := parts.tidied(problem, np.zeros(problem.ncol)), tolerance=0):
        return zero
    if not (parts.is_quadratic(problem) and parts.is_continuous(problem)):
        return None
    convex = boundedness.convex_rows if boundedness else parts.convex_rows(problem)
    if not parts.has_all_sides_of(convex, problem):
        return None
    deadline = deadline.within(_SHORTCUT_SHARE * deadline.left())
    if boundedness and not boundedness.is_plain:
        best = boundedness.first_point()
        if best is not None and is_clean(problem, best):
            return best
    return clarabel.first_point(parts.without_objective(convex), deadline)


def _explained(
    decision: Decision, rung: Rung, deadline: Deadline, seconds: float
) -> Iterator[Decision]:
    """`seconds` is how long the conflict took to find."""
    assert decision.conflict
    conflict, seconds = decision.conflict, max(_TIMES_AS_LONG * seconds, _LEAST_SECONDS)
    for conflict in shrinking.shrunk(rung, decision.conflict, deadline.within(seconds)):
        yield decision._replace(conflict=conflict)
    if conflict.searcher:
        conflict = shrinking.with_causes(rung, conflict, deadline.within(seconds / 2))
        yield decision._replace(conflict=conflict)
    yield decision._replace(
        conflict=shrinking.with_reach(rung, conflict, deadline.within(seconds / 2))
    )
