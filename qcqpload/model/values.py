"""A model at a point: its values, and what the point breaks."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qcqpload.arrays import Floats, Ints, Mask, changes, precedes
from qcqpload.model.data import ModelData, problem_of
from qcqpload.model.labels import labelled_values
from qcqpload.model.names import repeated_names
from qcqpload.model.problem import Problem, Sets

Point = ArrayLike | Mapping[str, float]


class Violation(NamedTuple):
    """`value` is that of the row as written, or of the column; `amount` is how far off it is."""

    kind: str  # row, indicator, bound, integrality, threshold or set
    name: str
    value: float
    amount: float


def as_array(model: ModelData, x: Point) -> Floats:
    if (pairs := labelled_values(x, model.colnames)) is not None:
        if again := repeated_names([name for name, _ in pairs]):
            raise ValueError(f"the point has {pairs[again[0]][0]!r} twice")
        x = dict(pairs)
    if isinstance(x, Mapping):
        if unknown := x.keys() - set(model.colnames):
            raise ValueError(f"the point has {min(map(repr, unknown))}, which is no column")
        if missing := [name for name in model.colnames if name not in x]:
            raise ValueError(f"the point lacks the column {missing[0]!r}")
        x = [x[name] for name in model.colnames]
    point, ncol = np.asarray(x, np.float64), model.arguments.ncol
    if point.shape != (ncol,):
        raise ValueError(f"the point has the shape {point.shape}, but there are {ncol} columns")
    return point


def objective_value(problem: Problem, point: Floats) -> float:
    quadratic = problem.objective_q.terms_at(point).sum() / 2
    return float(problem.costs @ point + quadratic + problem.constant)


def row_values(problem: Problem, point: Floats) -> Floats:
    linear, row_q = problem.linear, problem.row_q
    values = np.zeros(problem.nrow)  # without entries, bincount would give integers
    values += np.bincount(linear.rows, linear.values * point[linear.columns()], problem.nrow)
    return values + np.bincount(row_q.rows, row_q.terms_at(point), problem.nrow)


def violations(model: ModelData, point: Floats, tolerance: float) -> Iterator[Violation]:
    if not np.isfinite(point).all():
        name = model.colnames[np.argmin(np.isfinite(point))]
        raise ValueError(f"the point is not finite in {name!r}")
    if not tolerance >= 0:
        raise ValueError(f"tolerance is {tolerance}, but must be 0 or more")

    def beyond(kind: str, names: list[str], values: Floats, amounts: Floats) -> Iterator[Violation]:
        for k in np.flatnonzero(~(amounts <= tolerance)).tolist():
            yield Violation(kind, names[k], float(values[k]), float(amounts[k]))

    p = problem_of(model)
    values = row_values(p, point)
    excess, switched = outside(values, p.row_lower, p.row_upper), np.zeros(p.nrow)
    rows = switched_on(p, point)
    switched[rows], excess[p.switches.rows] = excess[rows], 0
    yield from beyond("row", model.rownames, values, excess)
    yield from beyond("indicator", model.rownames, values, switched)
    yield from beyond("bound", model.colnames, point, outside(point, p.lower, p.upper))
    yield from beyond("integrality", model.colnames, point, np.abs(point - whole(p, point)))
    yield from beyond("threshold", model.colnames, point, below_thresholds(p, point))
    extras = extras_in_sets(p.sets, point)
    yield from beyond("set", model.setnames, extras, np.abs(extras))


def outside(values: Floats, lower: Floats, upper: Floats) -> Floats:
    """By how much each value misses its limits; negative within them."""
    return np.maximum(lower - values, values - upper)


def switched_on(problem: Problem, point: Floats) -> Ints:
    """The indicator rows that must hold at this point."""
    rows, columns, values = problem.switches
    on: Ints = rows[point[columns].round() == values]
    return on


def must_be_whole(problem: Problem, point: Floats) -> Mask:
    """A partial-integer column must be so only below its threshold."""
    is_partial = (problem.types == b"P") & (point < problem.thresholds)
    found: Mask = problem.is_integer() | is_partial
    return found


def whole(problem: Problem, point: Floats) -> Floats:
    """The point with its integer columns rounded."""
    return np.where(must_be_whole(problem, point), point.round(), point)


def below_thresholds(problem: Problem, point: Floats) -> Floats:
    """How far each semi-continuous column lies inside the gap between 0 and its threshold."""
    return np.where(problem.is_semi(), np.minimum(point, problem.thresholds - point), 0)


def surplus_members(sets: Sets, point: Floats) -> Mask:
    """For `sets.in_order()`: all but the largest member, or two neighbours, of each set."""
    owners, sizes = sets.owners(), np.abs(point[sets.in_order()])
    has_next = (sets.types[owners] == b"2") & ~precedes(changes(owners))
    has_next[-1:] = False
    windows = sizes + np.where(has_next, np.roll(sizes, -1), 0)
    best = np.lexsort((-windows, owners))[sets.starts[:-1]]
    is_surplus = np.ones(len(owners), bool)
    is_surplus[best] = is_surplus[best + has_next[best]] = False
    return is_surplus


def extras_in_sets(sets: Sets, point: Floats) -> Floats:
    """For each set, the largest value among its surplus members."""
    values = np.where(surplus_members(sets, point), point[sets.in_order()], 0)
    extras: Floats = values[np.lexsort((-np.abs(values), sets.owners()))[sets.starts[:-1]]]
    return extras
