"""What a model holds that some solver refuses or changes, however the file spells it."""

from collections.abc import Iterator

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, among
from qcqpload.checks.convexity.curvature import Curvature
from qcqpload.checks.convexity.definiteness import ONE_APEX
from qcqpload.model.arguments import INFINITY
from qcqpload.model.data import ModelData, origin_of, problem_of
from qcqpload.model.problem import Problem

_SMALLEST_KEPT = 1e-13  # by Gurobi
_LARGEST_COST = 1e100  # for Gurobi
_LARGEST_SQUARE = 8e307  # for Xpress
_SMALLEST_EXACT = 1e-307  # for CPLEX
_LARGEST_BOUND = 5e19  # for Xpress
_LONG_MEMBER = 255  # bytes: Gurobi takes such a name for a column, but not in a set
_INTEGER_TOLERANCE = 2e-5  # twice Gurobi's, which is the widest
_CLOSEST_WEIGHTS = 1.5e-6  # for Xpress, as a share of their size


def unsafe_features(model: ModelData) -> Iterator[tuple[str, int]]:
    """The key of each claim that applies, and the offset of its first case."""
    p, origin = problem_of(model), origin_of(model)
    linear, row_q, objective_q, sets = p.linear, p.row_q, p.objective_q, p.sets

    def in_rows(key: str, rows: Ints) -> Iterator[tuple[str, int]]:
        return ((key, int(origin.rows[row])) for row in np.sort(rows)[:1])

    def in_columns(key: str, found: Mask) -> Iterator[tuple[str, int]]:
        return ((key, int(origin.columns[j])) for j in np.flatnonzero(found)[:1])

    pooled = np.array([*model.delayed_rows, *model.model_cuts], int)
    yield from in_rows("quadratic-indicator", np.intersect1d(p.quadratic_rows, p.switches.rows))
    yield from in_rows("quadratic-delayed", np.intersect1d(p.quadratic_rows, pooled))
    yield from in_rows("negative-apex", _cones_with_negative_apex(p))
    if len(pooled):
        yield from in_rows(
            "empty-delayed", np.setdiff1d(pooled, np.append(linear.rows, row_q.rows))
        )

    yield from in_rows("tiny-coefficient", linear.rows[_up_to(linear.values, _SMALLEST_KEPT)])
    yield from in_rows("tiny-coefficient", row_q.rows[_up_to(row_q.coefficients(), _SMALLEST_KEPT)])
    if _up_to(objective_q.values, 2 * _SMALLEST_KEPT).any():
        yield "tiny-coefficient", origin.objective
    if (np.abs(p.costs) >= _LARGEST_COST).any():
        yield "huge-cost", origin.objective
    if abs(model.objconst) >= _LARGEST_COST:
        yield "huge-constant", origin.objective
    if (
        np.abs(objective_q.values[objective_q.first == objective_q.second]) > _LARGEST_SQUARE
    ).any():
        yield "huge-square", origin.objective
    is_huge_square = (row_q.first == row_q.second) & (np.abs(row_q.values) > _LARGEST_SQUARE)
    yield from in_rows("huge-square", row_q.rows[is_huge_square])
    doubles = [p.costs, objective_q.values, linear.values, row_q.values, sets.weights, p.widths]
    doubles += [p.row_lower, p.row_upper, p.lower, p.upper, p.thresholds, np.array(p.constant)]
    if any(_up_to(each, _SMALLEST_EXACT).any() for each in doubles):
        yield "subnormal", origin.objective

    is_huge = [(side >= _LARGEST_BOUND) & (side < INFINITY) for side in (p.upper, -p.lower)]
    yield from in_columns("huge-bound", is_huge[0] | is_huge[1])
    is_whole, lower, upper = among(p.types, b"IB"), np.ceil(p.lower), np.floor(p.upper)
    yield from in_columns("no-integer", is_whole & (lower > upper))
    with np.errstate(invalid="ignore"):  # for an infinite bound
        is_near = np.fmax(lower - p.lower, p.upper - upper) > 1 - _INTEGER_TOLERANCE
    yield from in_columns("nearly-integer", is_whole & is_near)

    if p.nsets:
        is_long = np.zeros(p.ncol, bool)
        lengths = np.array([len(model.colnames[j].encode()) for j in sets.columns.tolist()])
        is_long[sets.columns] = lengths == _LONG_MEMBER
        yield from in_columns("long-member", is_long)
        owners = sets.owners()
        for k in owners[sets.weights <= -INFINITY][:1]:
            yield "huge-weight", int(origin.sets[k])
        order = np.lexsort((sets.weights, owners))
        weights, sizes = sets.weights[order], np.abs(sets.weights[order])
        with np.errstate(over="ignore"):
            is_close = np.diff(weights) <= _CLOSEST_WEIGHTS * np.maximum(sizes[1:], sizes[:-1])
        for k in np.flatnonzero(is_close & (np.diff(owners) == 0))[:1]:
            yield "close-weights", int(origin.sets[owners[k]])


def _cones_with_negative_apex(problem: Problem) -> Ints:
    is_negative, row_q = (problem.lower < 0) & (problem.upper <= 0), problem.row_q
    if not is_negative.any() or not (is_negative[row_q.first] | is_negative[row_q.second]).any():
        return np.zeros(0, int)
    curvature = Curvature(problem)
    cones = np.flatnonzero(curvature.status == ONE_APEX)
    apexes = curvature.apexes(cones)
    return problem.quadratic_rows[cones[is_negative[apexes.first] | is_negative[apexes.second]] - 1]


def _up_to(values: Floats, limit: float) -> Mask:
    found: Mask = (np.abs(values) <= limit) & (values != 0)
    return found
