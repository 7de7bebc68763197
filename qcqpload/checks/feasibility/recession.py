"""Directions in which a point can move for ever, and in which the objective improves without limit.

Along `x + t d`, a function changes by `t (a + 2 Q x)'d + t^2 d'Qd`. In a *flat* direction Q d is 0,
so only the linear part counts, and an LP finds it. A curved direction is guessed, and verified.
Every problem here minimises, and is continuous.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from scipy import sparse

from qcqpload.arrays import Floats, Mask
from qcqpload.checks.convexity.curvature import Curvature
from qcqpload.checks.convexity.definiteness import ONE_APEX, SEMIDEFINITE
from qcqpload.checks.convexity.evidence import evidence
from qcqpload.checks.feasibility import parts
from qcqpload.checks.feasibility.choice import scip
from qcqpload.checks.feasibility.elastic import with_rows
from qcqpload.checks.feasibility.least_squares import least_change
from qcqpload.checks.feasibility.proofs import CANCELLED, interleaved
from qcqpload.checks.feasibility.solvers import clarabel, highs
from qcqpload.checks.feasibility.solvers.interface import Deadline
from qcqpload.model.problem import NO_QUADRATIC, Problem, Quadratic

_FLAT = 1e-14  # a curvature this small beside its terms is 0
_CURVED = 1e-9  # and one this large is certain
_TIGHT = 1e-6  # a row this near to 0, beside its terms, is polished to 0
_NOISE = (0.0, 1e-12, 1e-7)  # a step this small beside the largest is dropped
_MAX_GUESSES = 10  # terms of the objective that are tried as the cause
_STEPS = 3  # toward more negative curvature, from each guess
_SEARCH_GAP = 0.5


def flat_directions(problem: Problem, point: Floats | None = None) -> Problem:
    """The cone of flat directions as a linear problem, with the objective's slope for costs.

    From a known point, a product of a moving column and a bounded one counts as linear.
    """
    can_move, nrow = np.isinf(problem.lower) | np.isinf(problem.upper), problem.nrow
    every = _all_products(problem).mirrored()
    rows, first, second, entries = every.only(can_move[every.second])
    is_linear = ~can_move[first] & (point is not None)
    slopes = _with_costs(problem)
    if point is not None:
        places = rows[is_linear], second[is_linear]
        more = sparse.csr_array(((2 * entries * point[first])[is_linear], places), slopes.shape)
        slopes = sparse.csr_array(slopes + more)
    keys = (rows.astype(np.int64) * problem.ncol + first)[~is_linear]
    keys, flat_rows = np.unique(keys, return_inverse=True)
    places = flat_rows, second[~is_linear]
    flat = sparse.csr_array((entries[~is_linear], places), shape=(len(keys), problem.ncol))
    matrix = sparse.csc_array(sparse.vstack([slopes[:nrow], flat]).multiply(can_move))
    lower, upper = (
        np.append(_at_zero(each), np.zeros(len(keys)))
        for each in (problem.row_lower, problem.row_upper)
    )
    return replace(
        with_rows(problem, matrix, lower, upper),
        costs=slopes[[nrow]].toarray().ravel() * can_move,
        objective_q=NO_QUADRATIC,
        row_q=NO_QUADRATIC,
        lower=_at_zero(problem.lower),
        upper=_at_zero(problem.upper),
    )


def _with_costs(problem: Problem) -> sparse.csr_array:
    """The linear matrix, with the objective as one more row."""
    costs = sparse.csc_array(problem.costs[None])
    return sparse.csr_array(sparse.vstack([problem.linear_matrix(), costs]))


def _all_products(problem: Problem) -> Quadratic:
    """Those of the rows, with the objective's as one more row."""
    rows, first, second, values = problem.objective_q
    objective = rows + problem.nrow, first, second, values / 2
    return Quadratic._make(map(np.append, problem.row_q, objective))


def _at_zero(limits: Floats) -> Floats:
    return np.where(np.isfinite(limits), 0, limits)


def _improving(cone: Problem) -> Problem:
    """With one more row, by which the objective falls by 1, and without an objective."""
    matrix = sparse.csc_array(_with_costs(cone))
    gain = -np.abs(cone.costs).max()
    lower, upper = np.append(cone.row_lower, gain), np.append(cone.row_upper, gain)
    return parts.without_objective(with_rows(cone, matrix, lower, upper))


def flat_rays(cone: Problem, deadline: Deadline) -> Iterator[Floats]:
    """Verified directions of the cone that lower its costs. The first moves few columns."""
    is_improving = np.isinf(np.where(cone.costs > 0, cone.lower, cone.upper)) & (cone.costs != 0)
    if not is_improving.any():
        return
    # Each open direction of a column is a variable: how far it moves that way.
    bounds = np.flatnonzero(np.isinf(interleaved(cone.lower, cone.upper)))
    moves = sparse.csc_array(highs.unit_steps(bounds, cone.ncol).T)
    rows, zeros = _improving(cone), np.zeros(len(bounds))
    steps = replace(
        with_rows(
            rows, sparse.csc_array(rows.linear_matrix() @ moves), rows.row_lower, rows.row_upper
        ),
        costs=np.ones(len(bounds)),
        lower=zeros,
        upper=np.full(len(bounds), np.inf),
        types=np.full(len(bounds), b"C"),
        thresholds=zeros,
    )
    for vertex in highs.vertices(steps, deadline):
        for direction in _polished(cone, moves @ vertex):
            if cone.costs @ direction < -CANCELLED * (np.abs(cone.costs) @ np.abs(direction)):
                yield direction


def _polished(cone: Problem, rough: Floats) -> Iterator[Floats]:
    """Versions of a solver's direction that lie in the cone to the last digits."""
    matrix = sparse.csr_array(cone.linear_matrix())[np.flatnonzero(cone.is_limiting())]
    lower, upper = cone.row_lower[cone.is_limiting()], cone.row_upper[cone.is_limiting()]

    def excess(direction: Floats, share: float) -> Mask:
        """The rows that are broken by more than this share of their terms."""
        found, room = matrix @ direction, share * (abs(matrix) @ np.abs(direction))
        is_broken: Mask = (found < lower - room) | (found > upper + room)
        return is_broken

    for noise in _NOISE:
        direction = np.where(np.abs(rough) > noise * np.abs(rough).max(initial=0), rough, 0)
        direction = direction.clip(cone.lower, cone.upper)
        if excess(direction, CANCELLED).any():
            tight = matrix[np.flatnonzero(excess(direction, -_TIGHT))]
            direction += least_change(tight, -(tight @ direction), np.abs(direction))
            direction = direction.clip(cone.lower, cone.upper)
        if direction.any() and not excess(direction, CANCELLED).any():
            yield direction


def is_ray(problem: Problem, point: Floats, direction: Floats) -> bool:
    """Whether, far enough along, every row holds and the objective falls without limit."""
    products = _all_products(problem)
    matrix = _with_costs(problem)

    def by_row(terms: Floats) -> tuple[Floats, Floats]:
        sums, sizes = (
            np.bincount(products.rows, each, problem.nrow + 1) for each in (terms, np.abs(terms))
        )
        return sums.astype(np.float64), sizes.astype(np.float64)

    curvatures, curvature_sizes = by_row(products.terms_at(direction))
    slopes, slope_sizes = matrix @ direction, abs(matrix) @ np.abs(direction)
    for one, other in ((point, direction), (direction, point)):
        sums, sizes = by_row(products.coefficients() * one[products.first] * other[products.second])
        slopes, slope_sizes = slopes + sums, slope_sizes + sizes
    is_flat = np.abs(curvatures) <= _FLAT * curvature_sizes
    is_curved = np.abs(curvatures) > _CURVED * curvature_sizes
    # Where each row goes in the end: 1, -1, 0 for nowhere, or NaN if that is not certain.
    by_slope = np.sign(slopes) * (np.abs(slopes) > CANCELLED * slope_sizes)
    trend = np.where(is_flat, by_slope, np.where(is_curved, np.sign(curvatures), np.nan))
    keeps_lower = np.isinf(problem.row_lower) | (trend[:-1] >= 0)
    keeps_upper = np.isinf(problem.row_upper) | (trend[:-1] <= 0)
    return bool(trend[-1] < 0 and keeps_lower.all() and keeps_upper.all())


def curved_guesses(
    problem: Problem, point: Floats, deadline: Deadline, has_scip: bool
) -> Iterator[Floats]:
    """Directions that keep the linear rows and the bounds. `is_ray` has to test the rest."""
    status, rows = Curvature(problem).status[1:], problem.quadratic_rows
    is_curved = status != SEMIDEFINITE
    choices = (
        [problem, parts.without_rows(problem, rows[is_curved])] if is_curved.any() else [problem]
    )
    if is_curved.any():
        yield from flat_rays(loose := flat_directions(choices[1], point), deadline)
        if (status == ONE_APEX).any() and loose.costs.any():
            yield from _into_cones(problem, loose, deadline)
    can_move = np.isinf(problem.lower) | np.isinf(problem.upper)
    objective_q = problem.objective_q
    moving = objective_q.only(can_move[objective_q.first] & can_move[objective_q.second])
    if Curvature(replace(parts.linear_rows(problem), objective_q=moving)).status[0] != SEMIDEFINITE:
        for each in choices:
            cone = flat_directions(parts.without_objective(each), point)
            yield from _bending_down(cone, moving, deadline, has_scip)


def _into_cones(problem: Problem, loose: Problem, deadline: Deadline) -> Iterator[Floats]:
    """A cone contains its own directions. Clarabel finds one well inside, if there is one."""
    cones = problem.quadratic_rows[Curvature(problem).status[1:] == ONE_APEX]
    rows = _improving(loose)
    lower, upper = rows.row_lower.copy(), rows.row_upper.copy()
    lower[cones], upper[cones] = (
        _at_zero(problem.row_lower[cones]),
        _at_zero(problem.row_upper[cones]),
    )
    row_q = problem.row_q.only(np.isin(problem.row_q.rows, cones))
    matrix = rows.linear_matrix()
    matrix.data[np.isin(matrix.indices, cones)] = 0
    inside = replace(with_rows(rows, matrix, lower, upper), row_q=row_q)
    if (found := clarabel.solve(inside, deadline).point) is not None:
        yield from _polished(loose, found)


def _bending_down(
    cone: Problem, objective_q: Quadratic, deadline: Deadline, has_scip: bool
) -> Iterator[Floats]:
    """Lower d'Qd over the cone, by LPs along its gradient, and at last by SCIP."""
    box = replace(cone, lower=cone.lower.clip(min=-1), upper=cone.upper.clip(max=1))
    matrix = objective_q.matrix(cone.ncol)
    for guess in _guesses(box, objective_q):
        costs = -guess
        for _ in range(_STEPS):
            vertex = next(highs.vertices(replace(box, costs=costs), deadline), None)
            if vertex is None or not (costs := matrix @ vertex).any():
                break
            yield from _polished(cone, vertex)
    if has_scip:
        found = scip()(replace(box, objective_q=objective_q), deadline, _SEARCH_GAP).point
        yield from () if found is None else _polished(cone, found)


def _guesses(box: Problem, objective_q: Quadratic) -> Iterator[Floats]:
    """Steps that make one term negative, and then a direction of negative curvature."""
    _, first, second, entries = objective_q
    guesses = 0
    for one, other in product((box.upper, box.lower), repeat=2):
        is_negative = entries * one[first] * other[second] < 0
        is_negative &= (first != second) | (one is other)
        candidates = np.flatnonzero(is_negative)
        squares_first = candidates[np.argsort((first != second)[candidates], kind="stable")]
        for k in squares_first[: _MAX_GUESSES - guesses]:
            guess, guesses = np.zeros(box.ncol), guesses + 1
            guess[first[k]], guess[second[k]] = one[first[k]], other[second[k]]
            yield guess
    if found := evidence(Curvature(replace(box, objective_q=objective_q)).tested, 0):
        guess = np.zeros(box.ncol)
        guess[found.columns] = found.direction
        yield from (guess, -guess)
