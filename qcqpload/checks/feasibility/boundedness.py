"""Whether the objective has a limit: a verified bound, a verified ray, or else SCIP's word."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from qcqpload.arrays import Floats
from qcqpload.checks.convexity.curvature import Curvature
from qcqpload.checks.convexity.definiteness import SEMIDEFINITE
from qcqpload.checks.feasibility import parts, recession
from qcqpload.checks.feasibility.choice import scip
from qcqpload.checks.feasibility.intervals import least_products
from qcqpload.checks.feasibility.proofs import NEEDS_SCIP, OUT_OF_TIME, Decision, Ray
from qcqpload.checks.feasibility.propagation import Propagation
from qcqpload.checks.feasibility.relaxation import Relaxation
from qcqpload.checks.feasibility.solvers import clarabel, highs
from qcqpload.checks.feasibility.solvers.interface import ANY_GAP, Answer, Deadline
from qcqpload.model.problem import NO_SWITCHES, Problem

_SEARCH_SECONDS = 10.0  # a search that has found no bound by then seldom finds one


class Boundedness:
    def __init__(self, problem: Problem, deadline: Deadline, has_scip: bool) -> None:
        self._problem, self._deadline, self._has_scip = (
            parts.minimizing(problem),
            deadline,
            has_scip,
        )

    @cached_property
    def _limits(self) -> tuple[Floats, Floats]:
        """The bounds, and those that the linear rows plainly imply."""
        return Propagation(Relaxation(self._problem)).implied_bounds()

    @cached_property
    def _convex(self) -> Problem | None:
        """A convex relaxation, without the non-convex terms of the objective that have a limit."""
        relaxed = parts.convex_rows(self._problem)
        objective_q = relaxed.objective_q
        if _is_convex(relaxed):
            return relaxed
        is_needed = np.isinf(least_products(objective_q, *self._limits))
        is_needed |= (objective_q.first == objective_q.second) & (objective_q.values > 0)
        relaxed = replace(relaxed, objective_q=objective_q.only(is_needed))
        return relaxed if _is_convex(relaxed) else None

    @cached_property
    def is_plain(self) -> bool:
        """Whether the bounds alone show it: no cost pulls its column toward an absent one."""
        costs = self._problem.costs
        if not parts.has_objective(self._problem):
            return True
        is_open = np.isinf(np.where(costs > 0, *self._limits)) & (costs != 0)
        return not is_open.any() and self._convex is not None

    @cached_property
    def convex_answer(self) -> Answer:
        """Clarabel's, if the convex relaxation is not linear."""
        convex = self._convex
        if convex is None or not (len(convex.quadratic_rows) or len(convex.objective_q.values)):
            return Answer()
        return clarabel.solve(convex, self._deadline, ANY_GAP)

    def decide(self, decision: Decision, point: Floats | None) -> Decision:
        """Without a point, only a ray is sought that would serve for any point."""
        if self.is_plain or (point is not None and self._has_verified_bound()):
            return decision._replace(is_bounded=True)
        if (direction := next(self._rays(point), None)) is not None:
            columns = np.flatnonzero(direction)
            ray = Ray(2 * columns + (direction[columns] > 0), np.abs(direction[columns]))
            return decision._replace(ray=ray)
        if point is None:
            return decision
        doubt = "neither a bound on the objective nor a direction could be verified"
        is_convex = self._convex is not None and parts.is_continuous(self._problem)
        if not (is_convex and self._convex and parts.has_all_sides_of(self._convex, self._problem)):
            if not self._has_scip:
                return decision._replace(doubt=NEEDS_SCIP)
            answer = scip()(self._problem, self._deadline.within(_SEARCH_SECONDS), ANY_GAP)
            if answer.bound > -np.inf:
                return decision._replace(is_bounded=True, searcher=answer.searcher)
        return decision._replace(doubt=doubt if self._deadline.left() else OUT_OF_TIME)

    def _has_verified_bound(self) -> bool:
        if self._convex is None:
            return False
        if self.convex_answer.bound > -np.inf:
            return True
        # A convex QP has a limit unless it has a flat ray, and this bound shows that it has none.
        cone = recession.flat_directions(parts.linear_rows(self._convex))
        if not parts.has_objective(cone):
            return True
        return highs.solve(cone, self._deadline, ANY_GAP).bound > -np.inf

    def _rays(self, point: Floats | None) -> Iterator[Floats]:
        problem, deadline = self._problem, self._deadline
        # From any point: every switch may be on, and no member of a set moves.
        lower, upper = problem.lower.copy(), problem.upper.copy()
        lower[problem.sets.columns] = upper[problem.sets.columns] = 0
        strict = parts.continuous(replace(problem, lower=lower, upper=upper, switches=NO_SWITCHES))
        for direction in recession.flat_rays(recession.flat_directions(strict), deadline):
            if recession.is_ray(strict, np.zeros(problem.ncol), direction):
                yield direction
        if point is None:
            return
        chosen = parts.with_choices_of(problem, point, fixes_integers=False)
        is_linear = not (len(problem.quadratic_rows) or len(problem.objective_q.values))
        if is_linear and not problem.nsets and not len(problem.switches.rows):
            return
        for guesses in (
            recession.flat_rays(recession.flat_directions(chosen, point), deadline),
            recession.curved_guesses(chosen, point, deadline, self._has_scip),
        ):
            yield from (each for each in guesses if recession.is_ray(chosen, point, each))


def _is_convex(problem: Problem) -> bool:
    """Of the objective."""
    return bool(Curvature(parts.linear_rows(problem)).status[0] == SEMIDEFINITE)
