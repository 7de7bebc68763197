"""Bring a solver's answer back by name, with the rows as they were written."""

from typing import Any, NamedTuple

from qcqpload.formats import xpress
from qcqpload.model.data import ModelData


class Solution(NamedTuple):
    """A dual is the objective's rate of change as that row's side rises.

    `duals` is empty where the solver has none, as for a model with integer columns.
    """

    objective: float
    values: dict[str, float]
    duals: dict[str, float]


def solution(model: ModelData, problem: Any) -> Solution:
    packages = {kind.__module__.partition(".")[0] for kind in type(problem).__mro__}
    if "cvxpy" in packages and hasattr(problem, "constraints"):
        from qcqpload.formats import cvxpy  # it is an extra

        objective, values, duals = cvxpy.answer(model, problem)
    elif "xpress" in packages and hasattr(problem, "attributes"):
        objective, values, duals = xpress.answer(model, problem)
    else:
        kind = type(problem).__name__
        raise TypeError(f"problem is a {kind}, but must come from `to_xpress()` or `to_cvxpy()`")
    by_row = {} if duals is None else dict(zip(model.rownames, (duals + 0.0).tolist(), strict=True))
    return Solution(objective, dict(zip(model.colnames, values.tolist(), strict=True)), by_row)
