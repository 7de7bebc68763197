"""A model at a point: its values, and what the point breaks."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qcqpload.arrays import Floats, Ints, among
from qcqpload.model import arguments, halving
from qcqpload.model.arguments import INFINITY, Arguments, MipArguments, column_types, row_sides
from qcqpload.model.data import ModelData
from qcqpload.model.senses import negate_rows

TOLERANCE = 1e-6  # absolute: by how much a point may break a row or a bound
Point = ArrayLike | Mapping[str, float]


class Violation(NamedTuple):
    """`value` is that of the row as written, or of the column; `amount` is how far off it is."""

    kind: str  # row, indicator, bound, integrality, threshold or set
    name: str
    value: float
    amount: float


def as_array(model: ModelData, x: Point) -> Floats:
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


def objective_value(model: ModelData, point: Floats) -> float:
    a = model.arguments
    quadratic = _products(a.mqcol1, a.mqcol2, a.dqe, point).sum() / 2
    return float(a.obj @ point + quadratic + model.objconst)


def row_values(a: Arguments, point: Floats) -> Floats:
    values = np.zeros(a.nrow)  # without entries, bincount would give integers
    values += np.bincount(a.mrwind, a.dmatval * point[arguments.linear_columns(a)], a.nrow)
    products = _products(a.qcmqcol1, a.qcmqcol2, a.qcdqval, point)
    return values + np.bincount(arguments.quadratic_rows(a), products, a.nrow)


def _products(first: Ints, second: Ints, values: Floats, point: Floats) -> Floats:
    return halving.written(first, second, values) * point[first] * point[second]


def with_infinity(limits: Floats) -> Floats:
    return np.where(np.abs(limits) < INFINITY, limits, np.copysign(np.inf, limits))


def violations(model: ModelData, point: Floats, tolerance: float) -> Iterator[Violation]:
    if not np.isfinite(point).all():
        name = model.colnames[np.argmin(np.isfinite(point))]
        raise ValueError(f"the point is not finite in {name!r}")
    if not tolerance >= 0:
        raise ValueError(f"tolerance is {tolerance}, but must be 0 or more")

    def beyond(kind: str, names: list[str], values: Floats, amounts: Floats) -> Iterator[Violation]:
        for k in np.flatnonzero(~(amounts <= tolerance)).tolist():
            yield Violation(kind, names[k], float(values[k]), float(amounts[k]))

    a = negate_rows(model.arguments, model.negated_rows)
    values = row_values(a, point)
    excess, switched = _outside(values, *row_sides(a)), np.zeros(a.nrow)
    for row, col, value in model.indicators:
        switched[row] = excess[row] if round(point[col]) == value else 0
        excess[row] = 0
    yield from beyond("row", model.rownames, values, excess)
    yield from beyond("indicator", model.rownames, values, switched)

    types, limits = column_types(a)
    is_whole = among(types, b"BIR") | ((types == b"P") & (point < limits))
    fractions = np.where(is_whole, np.abs(point - point.round()), 0)
    in_gap = np.where(among(types, b"SR"), np.minimum(point, limits - point), 0)
    yield from beyond("bound", model.colnames, point, _outside(point, a.dlb, a.dub))
    yield from beyond("integrality", model.colnames, point, fractions)
    yield from beyond("threshold", model.colnames, point, in_gap)
    if isinstance(a, MipArguments):
        extras = np.array([_extra_in_set(a, k, point) for k in range(a.nsets)])
        yield from beyond("set", model.setnames, extras, np.abs(extras))


def _outside(values: Floats, lower: Floats, upper: Floats) -> Floats:
    return np.maximum(with_infinity(lower) - values, values - with_infinity(upper))


def _extra_in_set(a: MipArguments, number: int, point: Floats) -> float:
    """The largest value apart from the one member, or the two neighbours, that may be nonzero."""
    own, allowed = slice(a.msstart[number], a.msstart[number + 1]), int(a.qstype[number])
    values = point[a.mscols[own][np.argsort(a.dref[own])]]
    start = np.convolve(np.abs(values), np.ones(min(allowed, len(values))), "valid").argmax()
    values[start : start + allowed] = 0
    return float(values[np.abs(values).argmax()])
