"""Whether the objective has a limit: a verified bound, a verified ray, or else SCIP's word."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from qcqpload.arrays import Floats, Mask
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
from qcqpload.model.problem import NO_SWITCHES, Problem, Quadratic
from qcqpload.model.values import objective_value

_SEARCH_SECONDS = 5.0  # a search that has found no bound by then seldom finds one
_SEARCH_GAP = 0.1  # relative
_SLACK = 0.01  # relative; by this much a point may beat a bound that holds
_MARGIN = 1e-6  # the least eigenvalue of a definite Q, once its diagonal is scaled to 1
_FAR = 1e4  # times a point's own size: how far the box around it reaches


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
    def convex_rows(self) -> Problem:
        return parts.convex_rows(self._problem)

    @cached_property
    def _convex(self) -> Problem | None:
        """A convex relaxation, without the non-convex terms of the objective that have a limit."""
        relaxed = self.convex_rows
        objective_q = relaxed.objective_q
        if _is_convex(relaxed):
            return relaxed
        is_needed = np.isinf(least_products(objective_q, *self._limits))
        is_needed |= (objective_q.first == objective_q.second) & (objective_q.values > 0)
        relaxed = replace(relaxed, objective_q=objective_q.only(is_needed))
        return relaxed if _is_convex(relaxed) else None

    @cached_property
    def is_plain(self) -> bool:
        """Whether a bound or a definite Q stops each column with a cost, so no solver is needed."""
        costs = self._problem.costs
        if not parts.has_objective(self._problem):
            return True
        is_open = np.isinf(np.where(costs > 0, *self._limits)) & (costs != 0)
        if self._convex is None:
            return False
        return not is_open.any() or bool(
            _held_by_curvature(self._convex, *self._limits)[is_open].all()
        )

    @cached_property
    def _convex_answers(self) -> Iterator[Answer]:
        """Clarabel's, if the convex relaxation is not linear. Each is worked out on demand."""
        convex = self._convex
        if convex is None or not parts.is_quadratic(convex):
            return iter(())
        return clarabel.improving(convex, self._deadline, ANY_GAP)

    def first_point(self) -> Floats | None:
        """The point of Clarabel's first solve. `decide` goes on with that solve's multipliers."""
        return next(self._convex_answers, Answer()).point

    def decide(self, decision: Decision, point: Floats | None) -> Decision:
        """Without a point, only a ray is sought that would serve for any point."""
        if self.is_plain or (point is not None and self._has_verified_bound()):
            return decision._replace(is_bounded=True)
        if ray := _ray(self._rays_from_any_point()):
            return decision._replace(ray=ray)
        if point is None:
            return decision
        if self._has_no_flat_ray():
            return decision._replace(is_bounded=True)
        if ray := _ray(self._rays_from(point)):
            return decision._replace(ray=ray)
        problem, convex = self._problem, self._convex
        if not (
            convex and parts.is_continuous(problem) and parts.has_all_sides_of(convex, problem)
        ):
            if not self._has_scip:
                return decision._replace(doubt=NEEDS_SCIP)
            if found := self._by_search(decision, point):
                return found
        doubt = "neither a bound on the objective nor a direction could be verified"
        return decision._replace(doubt=doubt if self._deadline.left() else OUT_OF_TIME)

    def _by_search(self, decision: Decision, point: Floats) -> Decision | None:
        """The best point within a wide box has the switches and sets that a ray would need.

        SCIP may call an unbounded problem solved, so its bound counts only if that point keeps it.
        """
        problem, deadline = self._problem, self._deadline
        reach = _FAR * np.maximum(np.abs(point), 1)
        lower = np.where(np.isinf(problem.lower), point - reach, problem.lower)
        upper = np.where(np.isinf(problem.upper), point + reach, problem.upper)
        boxed = replace(problem, lower=lower, upper=upper)
        far = scip()(boxed, deadline.within(_SEARCH_SECONDS), _SEARCH_GAP).point
        if far is not None and (ray := _ray(self._rays_from(far))):
            return decision._replace(ray=ray)
        answer = scip()(problem, deadline.within(_SEARCH_SECONDS), ANY_GAP)
        least = objective_value(problem, point if far is None else far)
        if not -np.inf < answer.bound <= least + _SLACK * (abs(least) + 1):
            return None
        return decision._replace(is_bounded=True, searcher=answer.searcher)

    def _has_verified_bound(self) -> bool:
        return any(answer.bound > -np.inf for answer in self._convex_answers)

    def _has_no_flat_ray(self) -> bool:
        """A convex QP has a limit unless it has a flat ray, and a bound shows that it has none."""
        if self._convex is None:
            return False
        cone = recession.flat_directions(parts.linear_rows(self._convex))
        if not parts.has_objective(cone):
            return True
        return highs.solve(cone, self._deadline, ANY_GAP).bound > -np.inf

    def _rays_from_any_point(self) -> Iterator[Floats]:
        """Every switch may be on, and no member of a set moves."""
        problem = self._problem
        lower, upper = problem.lower.copy(), problem.upper.copy()
        lower[problem.sets.columns] = upper[problem.sets.columns] = 0
        strict = parts.continuous(replace(problem, lower=lower, upper=upper, switches=NO_SWITCHES))
        for direction in recession.flat_rays(recession.flat_directions(strict), self._deadline):
            if recession.is_ray(strict, np.zeros(problem.ncol), direction):
                yield direction

    def _rays_from(self, point: Floats) -> Iterator[Floats]:
        problem, deadline = self._problem, self._deadline
        is_linear = not parts.is_quadratic(problem)
        if is_linear and not problem.nsets and not len(problem.switches.rows):
            return  # then the point makes no difference
        chosen = parts.with_choices_of(problem, point, fixes_integers=False)
        for guesses in (
            recession.flat_rays(recession.flat_directions(chosen, point), deadline),
            recession.curved_guesses(chosen, point, deadline, self._has_scip),
        ):
            yield from (each for each in guesses if recession.is_ray(chosen, point, each))


def _ray(directions: Iterator[Floats]) -> Ray | None:
    """The first of them."""
    for direction in directions:
        columns = np.flatnonzero(direction)
        return Ray(2 * columns + (direction[columns] > 0), np.abs(direction[columns]))
    return None


def _held_by_curvature(convex: Problem, lower: Floats, upper: Floats) -> Mask:
    """The columns of a definite objective, and those of each row that is an ellipsoid.

    A definite row is one unless a further column can loosen it without limit.
    """
    flatter = replace(
        convex, objective_q=_flatter(convex.objective_q), row_q=_flatter(convex.row_q)
    )
    curvature, rows = Curvature(flatter), convex.quadratic_rows
    holds, forms = curvature.tested.status == SEMIDEFINITE, curvature.forms
    holds[1:] &= convex.is_limiting()[rows]
    terms = convex.linear_matrix().tocsr()[rows].tocoo()
    form, columns = terms.row.astype(np.int64) + 1, terms.col
    loosens_downward = (terms.data > 0) != curvature.is_negated[form]
    is_open = np.isinf(np.where(loosens_downward, lower[columns], upper[columns]))
    squares = forms.only(forms.first == forms.second)
    own = squares.form.astype(np.int64) * convex.ncol + squares.first
    holds[form[is_open & ~np.isin(form * convex.ncol + columns, own)]] = False
    is_held = np.zeros(convex.ncol, bool)
    is_held[squares.of(holds).first] = True
    return is_held


def _flatter(q: Quadratic) -> Quadratic:
    """If this is still semi-definite, then `q` is definite."""
    return q._replace(values=q.values * np.where(q.first == q.second, 1 - _MARGIN, 1))


def _is_convex(problem: Problem) -> bool:
    """Of the objective."""
    return bool(Curvature(parts.linear_rows(problem)).status[0] == SEMIDEFINITE)
