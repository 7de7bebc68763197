"""Hand a convex model to cvxpy, and take its answer. Importing this module needs cvxpy.

Quadratic rows become second-order cones, which are DCP whatever the rank of their Q. Rows of one
sense are one constraint, and so are cones of one size.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from qcqpload.arrays import Floats, Ints, Mask, among, distinct
from qcqpload.checks.convexity.conic import ConicForm
from qcqpload.checks.convexity.verdict import Convexity
from qcqpload.diagnostics.record import ModelError, quoted, refusal
from qcqpload.model.arguments import TYPE_NAMES, Arguments
from qcqpload.model.data import ModelData, problem_of
from qcqpload.model.problem import Problem

try:
    import cvxpy
except ImportError as error:
    how = "`pip install cvxpy`, or install qcqpload with its extra: `pip install '.[cvxpy]'`"
    raise ImportError(f"to_cvxpy() needs the `cvxpy` package: {how}") from error

_MARK = "_qcqpload"  # the attribute of the columns' variable that holds the `_Handover`


class _Rows(NamedTuple):
    """One constraint. Its multipliers times `signs` are the slopes of a minimum in these sides."""

    constraint: Any
    rows: Ints
    signs: Floats | float


class _Handover(NamedTuple):
    arguments: Arguments
    linear: list[_Rows]
    cones: list[_Rows]


def to_cvxpy(model: ModelData) -> Any:
    problem = problem_of(model).simplified()
    _refuse_what_cvxpy_lacks(model, problem)
    x, conic = cvxpy.Variable(problem.ncol, name="x"), ConicForm(problem)
    is_linear = np.ones(problem.nrow, bool)
    is_linear[problem.quadratic_rows] = False
    matrix = sparse.csr_array(problem.linear_matrix())
    linear = _limited(matrix, x, problem.row_lower, problem.row_upper, is_linear)
    identity = sparse.csr_array(sparse.eye_array(problem.ncol))
    bounds = _limited(identity, x, problem.lower, problem.upper, np.ones(problem.ncol, bool))
    cones = _cones(conic, x)
    constraints = [each.constraint for each in (*linear, *cones, *bounds)]
    if len(whole := np.flatnonzero(problem.is_integer())):
        constraints.append(x[whole] == cvxpy.Variable(len(whole), name="whole", integer=True))

    objective = problem.costs @ x + problem.constant
    if len(problem.objective_q.values):
        factor = conic.factor(of_objective=True)[0] @ conic.to_columns.T
        objective += conic.signs[0] * cvxpy.sum_squares(sparse.csr_matrix(factor) @ x)
    setattr(x, _MARK, _Handover(model.arguments, linear, cones))
    sense = cvxpy.Maximize if problem.maximize else cvxpy.Minimize
    return cvxpy.Problem(sense(objective), constraints)


def _refuse_what_cvxpy_lacks(model: ModelData, problem: Problem) -> None:
    def lacking(what: str) -> ModelError:
        return refusal("unsupported", f"cvxpy cannot hold {what}", "`to_xpress()` can")

    if not problem.ncol:
        raise lacking("a model without columns")
    for j in np.flatnonzero(among(problem.types, b"SRP")):
        raise lacking(f"the {TYPE_NAMES[problem.types[j]]} column {quoted(model.colnames[j])}")
    for name in model.setnames:
        raise lacking(f"the special ordered set {quoted(name)}")
    for row in problem.switches.rows:
        raise lacking(f"the indicator row {quoted(model.rownames[row])}")
    for found in Convexity(model, 0).diagnostics:
        message = f"cvxpy holds only convex models, and {found.message}"
        raise refusal("unsupported", message, found.hint)


def _limited(
    matrix: sparse.csr_array, x: Any, lower: Floats, upper: Floats, is_wanted: Mask
) -> list[_Rows]:
    def left(rows: Ints) -> Any:
        return sparse.csr_matrix(matrix[rows]) @ x

    found, is_equal = [], lower == upper
    if len(rows := np.flatnonzero(is_wanted & is_equal)):
        found.append(_Rows(left(rows) == upper[rows], rows, -1.0))
    if len(rows := np.flatnonzero(is_wanted & ~is_equal & (upper < np.inf))):
        found.append(_Rows(left(rows) <= upper[rows], rows, -1.0))
    if len(rows := np.flatnonzero(is_wanted & ~is_equal & (lower > -np.inf))):
        found.append(_Rows(left(rows) >= lower[rows], rows, 1.0))
    return found


def _cones(conic: ConicForm, x: Any) -> list[_Rows]:
    if not len(forms := conic.row_forms):
        return []
    cones, found = conic.in_cones(conic.balance()), []
    sizes = np.diff(cones.starts)

    def entries(places: Ints) -> Any:
        return sparse.csr_matrix(cones.matrix[places]) @ x + cones.constants[places]

    for size in distinct(sizes).tolist():
        own = np.flatnonzero(sizes == size)
        heads = cones.starts[own]
        tails = entries((heads[:, None] + np.arange(1, size)).ravel())
        constraint = cvxpy.SOC(
            entries(heads), cvxpy.reshape(tails, (size - 1, len(own)), order="F")
        )
        rows = conic.problem.quadratic_rows[forms[own] - 1]
        found.append(_Rows(constraint, rows, -conic.signs[forms[own]]))
    return found


def answer(model: ModelData, problem: Any) -> tuple[float, Floats, Floats | None]:
    """The objective, the columns' values, and the rows' duals, if there are any."""
    x = next((each for each in problem.variables() if hasattr(each, _MARK)), None)
    handover: _Handover | None = getattr(x, _MARK, None)
    if x is None or handover is None or handover.arguments != model.arguments:
        raise ValueError("the problem was not made by this model's `to_cvxpy()`")
    if problem.status is None:
        raise ValueError("the problem has not been solved: call `solve()` first")
    if problem.status not in (cvxpy.OPTIMAL, cvxpy.OPTIMAL_INACCURATE) or x.value is None:
        raise ValueError(f"the problem has no solution: its status is {problem.status}")
    duals = None if problem.is_mixed_integer() else _duals(handover, len(model.rownames))
    if duals is not None and isinstance(problem.objective, cvxpy.Maximize):
        duals = -duals
    return float(problem.value), np.array(x.value, np.float64), duals


def _duals(handover: _Handover, nrow: int) -> Floats | None:
    duals = np.zeros(nrow)
    for constraint, rows, signs in handover.linear:
        if constraint.dual_value is None:
            return None
        duals[rows] += signs * np.ravel(constraint.dual_value)
    for constraint, rows, signs in handover.cones:
        if constraint.dual_value is None or constraint.dual_value[0] is None:
            return None
        # The row is `|tail|^2 - head^2 <= 0`, so its multiplier is the cone's over twice the head.
        multipliers, heads = np.ravel(constraint.dual_value[0]), np.ravel(constraint.args[0].value)
        duals[rows] = signs * multipliers / np.maximum(2 * heads, np.finfo(float).eps)
    return duals
