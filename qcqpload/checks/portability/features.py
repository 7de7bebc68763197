"""What a model holds that some solver refuses or changes, however the file spells it."""

from collections.abc import Iterator

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, owners
from qcqpload.model import halving
from qcqpload.model.arguments import INFINITY, MipArguments, column_types, quadratic_rows
from qcqpload.model.data import ModelData, origin_of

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
    a, origin = model.arguments, origin_of(model)

    def in_rows(key: str, rows: Ints) -> Iterator[tuple[str, int]]:
        return ((key, int(origin.rows[row])) for row in np.sort(rows)[:1])

    def in_columns(key: str, found: Mask) -> Iterator[tuple[str, int]]:
        return ((key, int(origin.columns[j])) for j in np.flatnonzero(found)[:1])

    switched = np.array([indicator.row for indicator in model.indicators], int)
    pooled = np.array([*model.delayed_rows, *model.model_cuts], int)
    yield from in_rows("quadratic-indicator", np.intersect1d(a.qcrows, switched))
    yield from in_rows("quadratic-delayed", np.intersect1d(a.qcrows, pooled))
    if len(pooled):
        yield from in_rows("empty-delayed", np.setdiff1d(pooled, np.append(a.mrwind, a.qcrows)))

    products = halving.written(a.qcmqcol1, a.qcmqcol2, a.qcdqval)
    yield from in_rows("tiny-coefficient", a.mrwind[_up_to(a.dmatval, _SMALLEST_KEPT)])
    yield from in_rows("tiny-coefficient", quadratic_rows(a)[_up_to(products, _SMALLEST_KEPT)])
    if _up_to(a.dqe, 2 * _SMALLEST_KEPT).any():
        yield "tiny-coefficient", origin.objective
    if (np.abs(a.obj) >= _LARGEST_COST).any():
        yield "huge-cost", origin.objective
    if abs(model.objconst) >= _LARGEST_COST:
        yield "huge-constant", origin.objective
    if (np.abs(a.dqe[a.mqcol1 == a.mqcol2]) > _LARGEST_SQUARE).any():
        yield "huge-square", origin.objective
    is_huge_square = (a.qcmqcol1 == a.qcmqcol2) & (np.abs(a.qcdqval) > _LARGEST_SQUARE)
    yield from in_rows("huge-square", quadratic_rows(a)[is_huge_square])
    doubles = [value for value in vars(a).values() if getattr(value, "dtype", None) == np.float64]
    if any(_up_to(each, _SMALLEST_EXACT).any() for each in [*doubles, np.array(model.objconst)]):
        yield "subnormal", origin.objective

    is_huge = [(side >= _LARGEST_BOUND) & (side < INFINITY) for side in (a.dub, -a.dlb)]
    yield from in_columns("huge-bound", is_huge[0] | is_huge[1])
    types = column_types(a)[0]
    is_whole, lower, upper = (types == b"I") | (types == b"B"), np.ceil(a.dlb), np.floor(a.dub)
    yield from in_columns("no-integer", is_whole & (lower > upper))
    is_near = np.maximum(lower - a.dlb, a.dub - upper) > 1 - _INTEGER_TOLERANCE
    yield from in_columns("nearly-integer", is_whole & is_near)

    if isinstance(a, MipArguments) and a.nsets:
        is_long = np.zeros(a.ncol, bool)
        lengths = np.array([len(model.colnames[j].encode()) for j in a.mscols.tolist()])
        is_long[a.mscols] = lengths == _LONG_MEMBER
        yield from in_columns("long-member", is_long)
        sets = owners(np.diff(a.msstart))
        for k in sets[a.dref <= -INFINITY][:1]:
            yield "huge-weight", int(origin.sets[k])
        order = np.lexsort((a.dref, sets))
        weights, sizes = a.dref[order], np.abs(a.dref[order])
        with np.errstate(over="ignore"):
            is_close = np.diff(weights) <= _CLOSEST_WEIGHTS * np.maximum(sizes[1:], sizes[:-1])
        for k in np.flatnonzero(is_close & (np.diff(sets) == 0))[:1]:
            yield "close-weights", int(origin.sets[sets[k]])


def _up_to(values: Floats, limit: float) -> Mask:
    found: Mask = (np.abs(values) <= limit) & (values != 0)
    return found
