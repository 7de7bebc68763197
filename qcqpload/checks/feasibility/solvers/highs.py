"""Linear rows and bounds, by HiGHS through scipy. The columns' types do not count here.

By Farkas' lemma, the rows are infeasible exactly if some weighted sum of the sides and bounds
reads `0 >= 1`. Finding the weights is another LP. At a vertex of that LP, the sides and bounds
that have a weight are a conflict from which none can be left out (Gleeson and Ryan, 1990).
"""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, vstack

from qcqpload.arrays import Floats, Ints
from qcqpload.checks.convexity.conic import ConicForm
from qcqpload.checks.feasibility import parts
from qcqpload.checks.feasibility.certificate import Multipliers, Verifier
from qcqpload.checks.feasibility.least_squares import least_change
from qcqpload.checks.feasibility.proofs import CANCELLED, OUT_OF_TIME, Proof
from qcqpload.checks.feasibility.relaxation import CLEAR_GAP, Relaxation
from qcqpload.checks.feasibility.solvers.interface import (
    Answer,
    Deadline,
    is_within_gap,
)
from qcqpload.checks.feasibility.solvers.scaling import Scaling, scalings
from qcqpload.limits import TOLERANCE
from qcqpload.model.misses import largest_miss, satisfies
from qcqpload.model.problem import Problem

_SOLVED = 0  # linprog's status. No other is used: "infeasible" also stands for "refused".
_MAX_BARRIER_STEPS = 2000  # on a badly scaled LP, the interior-point method may never converge
_BOUND_COST = 1e-3  # beside 1 for a side, so that conflicts have few rows
_NOISE = 1e-12  # a value this small beside the largest of its solution is dropped
_EXACT = 1e-9  # a point that breaks nothing by more than this satisfies any solver


class Method(NamedTuple):
    name: Any
    tolerance: float = 1e-7  # HiGHS's own
    presolve: bool = True


# At HiGHS's default tolerance, a vertex may only seem to be a proof. Tried in this order.
_PRECISE = Method("highs-ds", 1e-10, False), Method("highs-ds", 1e-10), Method("highs-ipm")
_DEFAULT = Method("highs-ds")


def solve(problem: Problem, deadline: Deadline, gap: float = 0.0) -> Answer:
    if parts.has_objective(problem):
        return _minimize(parts.continuous(problem), deadline, gap)
    plain, ways = parts.continuous(problem), list(scalings(problem))

    def miss(point: Floats | None) -> float:
        return np.inf if point is None else largest_miss(plain, point, CANCELLED)

    # Without an objective an LP is degenerate, which slows the simplex method far more.
    point = _point(plain, ways[0], Method("highs-ipm", TOLERANCE), deadline)
    if (least := miss(point)) <= _EXACT:
        return Answer(point)
    if least <= TOLERANCE:
        # Solvers often refuse a model whose points all need the tolerance.
        for scaling in ways:
            if miss(other := _point(plain, scaling, _DEFAULT, deadline)) <= TOLERANCE:
                return Answer(other)
    elif proof := conflict(problem, deadline):
        return Answer(conflict=proof)
    else:
        for scaling, method in product(ways, (Method("highs-ds", TOLERANCE, False), _DEFAULT)):
            if miss(other := _point(plain, scaling, method, deadline)) <= TOLERANCE:
                break
            if other is not None and satisfies(plain, other):
                point = other
        else:
            other = point
        if other is not None and satisfies(plain, other):
            return Answer(other)
    if not deadline.left():
        return Answer(doubt=OUT_OF_TIME)
    if least <= TOLERANCE:
        return Answer(
            doubt=f"a point misses the relaxation by only {least:.1g}, which is within the "
            "tolerance, but HiGHS with its default settings finds none, so solvers may disagree"
        )
    return Answer(
        doubt="HiGHS finds no point, but no conflict beyond the tolerance could be verified, "
        "so solvers may disagree"
    )


def conflict(problem: Problem, deadline: Deadline) -> Proof | None:
    """A verified and irreducible conflict, if one is found."""
    relaxation = Relaxation(problem)
    for scaling in scalings(parts.without_objective(problem)):
        scaled = Relaxation(scaling.applied(problem))
        sides = np.flatnonzero(np.isfinite(scaled.sides))
        bounds = np.flatnonzero(np.isfinite(scaled.limits))
        # Each side and each bound is a row of `system @ x >= floors`.
        system = csr_array(vstack([_matrix(scaled, sides), -unit_steps(bounds, problem.ncol)]))
        floors = np.append(scaled.sides[sides], -scaled.limits[bounds])
        costs = np.append(np.ones(len(sides)), np.full(len(bounds), _BOUND_COST))
        for used, weights in _farkas_weights(system, floors, costs, deadline):
            is_side = (used < len(sides)) & (weights > 0)
            own = sides[used[is_side]]
            unscaled = weights[is_side] * scaling.rows[own >> 1]
            if proof := relaxation.proof(own, unscaled, CLEAR_GAP):
                return proof
    return None


def _farkas_weights(
    system: csr_array, floors: Floats, costs: Floats, deadline: Deadline
) -> Iterator[tuple[Ints, Floats]]:
    """Rows of the system with their weights, as HiGHS gives them and then polished."""
    # The least weights for a gap of 1, or the widest gap for weights of a given total. They
    # have the same solution, but one may be far better scaled than the other.
    forms = (costs, floors, 1.0), (-floors, costs, float(len(costs)))
    for method, (objective, measure, total) in product(_PRECISE, forms) if len(costs) else ():
        equations = vstack([system.T, csr_array(measure[None])])
        targets = np.append(np.zeros(system.shape[1]), total)
        if not (result := _linprog(objective, method, deadline, A_eq=equations, b_eq=targets)):
            continue
        used = np.flatnonzero(result.x > _NOISE * result.x.max())
        weights, columns = result.x[used], csr_array(system[used].T)
        yield used, weights
        yield used, weights + least_change(columns, -(columns @ weights), weights)


def _minimize(problem: Problem, deadline: Deadline, gap: float) -> Answer:
    verifier, best = Verifier(ConicForm(problem)), Answer(doubt="HiGHS finds no optimum")
    for scaling, method in product(scalings(problem), (Method("highs"), _PRECISE[0])):
        if not (solved := optimum(problem, scaling, method, deadline)):
            continue
        point, weights = parts.tidied(problem, solved[0]), solved[1]
        bound = next(verifier.bounds(Multipliers(weights, np.zeros(0))), None)
        best = best._replace(bound=max(best.bound, bound.value if bound else -np.inf))
        if satisfies(problem, point):
            best = best._replace(point=point)
        if is_within_gap(float(problem.costs @ point), best.bound, gap) and best.point is not None:
            break
    return best if deadline.left() else best._replace(doubt=OUT_OF_TIME)


def vertices(problem: Problem, deadline: Deadline) -> Iterator[Floats]:
    """Optimal points by one method after another. The caller verifies them."""
    for scaling, method in product(scalings(problem), (Method("highs"), _PRECISE[0])):
        if solved := optimum(problem, scaling, method, deadline):
            yield solved[0]


def _point(problem: Problem, scaling: Scaling, method: Method, deadline: Deadline) -> Floats | None:
    solved = optimum(problem, scaling, method, deadline)
    return solved[0] if solved else None


def optimum(
    problem: Problem, scaling: Scaling, method: Method, deadline: Deadline
) -> tuple[Floats, Floats] | None:
    """HiGHS's point, and its weight for each row as in `Multipliers`."""
    if not problem.ncol:
        return np.zeros(0), np.zeros(problem.nrow)
    scaled = Relaxation(scaling.applied(problem))
    sides = np.flatnonzero(np.isfinite(scaled.sides))
    matrix, floors = _matrix(scaled, sides), scaled.sides[sides]
    is_equality = floors == -scaled.sides[sides ^ 1]
    unequal, equal = np.flatnonzero(~is_equality), np.flatnonzero(is_equality & (sides & 1 == 0))
    result = _linprog(
        scaled.problem.costs,
        method,
        deadline,
        A_ub=-matrix[unequal],
        b_ub=-floors[unequal],
        A_eq=matrix[equal],
        b_eq=floors[equal],
        bounds=scaled.limits.reshape(-1, 2) * [-1, 1],
    )
    if not result:
        return None
    on_sides = np.zeros(2 * problem.nrow)
    on_sides[sides[unequal]], on_sides[sides[equal]] = (
        -result.ineqlin.marginals,
        result.eqlin.marginals,
    )
    weights = (on_sides[1::2] - on_sides[0::2]) * scaling.rows / scaling.objective
    return result.x * scaling.columns, weights


def _matrix(relaxation: Relaxation, sides: Ints) -> csr_array:
    terms = relaxation.terms(sides)
    places = terms.owners.astype(np.int32), (terms.bounds >> 1).astype(np.int32)
    return csr_array((terms.values(), places), (len(sides), relaxation.problem.ncol))


def unit_steps(bounds: Ints, ncol: int) -> csr_array:
    """A row for each bound: a unit step of its column toward it."""
    places = np.arange(len(bounds), dtype=np.int32), (bounds >> 1).astype(np.int32)
    return csr_array((np.where(bounds & 1, 1.0, -1.0), places), (len(bounds), ncol))


def _linprog(costs: Floats, method: Method, deadline: Deadline, **lp: Any) -> Any:
    """The result if HiGHS has solved it, and else None."""
    if not deadline.left():
        return None
    options: Any = {
        "primal_feasibility_tolerance": method.tolerance,
        "presolve": method.presolve,
        "time_limit": deadline.left(),
        "maxiter": _MAX_BARRIER_STEPS if method.name == "highs-ipm" else None,
    }
    try:
        result = linprog(costs, method=method.name, options=options, **lp)
    except ValueError:  # a number has overflowed in scaling
        return None
    return result if result.status == _SOLVED else None
