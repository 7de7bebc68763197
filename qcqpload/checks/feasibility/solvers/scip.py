"""Any model, by SCIP. It needs the extra `scip`."""

from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import quicksum
from scipy import sparse

from qcqpload.checks.feasibility import parts
from qcqpload.checks.feasibility.solvers.interface import ANY_GAP, Deadline
from qcqpload.checks.feasibility.solvers.search import Found, Searcher, Settings
from qcqpload.model.problem import Problem, Quadratic

_LARGEST_BOUND = (
    1e9  # of a scaled objective; SCIP stops branching at huge values, and calls it done
)
_LONGEST_TIME = 1e9  # seconds


def _run(problem: Problem, settings: Settings, deadline: Deadline) -> Found:
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.setParam("misc/catchctrlc", False)
    scip.setParam("misc/usesymmetry", 0)  # SCIP 10 can crash or hang in its search for symmetry
    scip.setParam("numerics/feastol", settings.tolerance)
    if settings.gap == ANY_GAP:
        scip.setParam("limits/dual", -_LARGEST_BOUND)
    else:
        scip.setParam("limits/gap", settings.gap)
    if not settings.presolve:
        scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    try:
        columns = _columns(scip, problem)
        _add_rows(scip, problem, columns)
        _add_sets(scip, problem, columns)
        _set_objective(scip, problem, columns)
        scip.setParam("limits/time", min(deadline.left(), _LONGEST_TIME))
        scip.optimizeNogil()
    except Exception:  # PySCIPOpt raises this very class, for a number out of range or a failed LP
        return Found()
    status, point = scip.getStatus(), None
    if scip.getNSols():
        best = scip.getBestSol()
        point = np.array([scip.getSolVal(best, column) for column in columns], np.float64)
    has_bound = (
        status not in ("unbounded", "inforunbd") and abs(scip.getDualbound()) < _LARGEST_BOUND
    )
    is_infeasible = status == "infeasible" or (
        status == "inforunbd" and not parts.has_objective(problem)
    )
    return Found(point, scip.getDualbound() if has_bound else -np.inf, is_infeasible)


def _limit(value: float) -> float | None:
    return value if np.isfinite(value) else None


def _columns(scip: Any, problem: Problem) -> list[Any]:
    domains = zip(problem.lower.tolist(), problem.upper.tolist(), problem.is_integer(), strict=True)
    columns = [
        scip.addVar(lb=_limit(lower), ub=_limit(upper), vtype="I" if is_integer else "C")
        for lower, upper, is_integer in domains
    ]
    for j in np.flatnonzero(problem.is_semi() | (problem.types == b"P")).tolist():
        # The column is at least its threshold, or else equals this.
        small = scip.addVar(lb=None, vtype="I") if problem.types[j] == b"P" else 0
        is_large = scip.addVar(vtype="B")
        scip.addConsIndicator(-columns[j] <= -problem.thresholds[j], is_large)
        for sign in (1, -1):
            scip.addConsIndicator(sign * (columns[j] - small) <= 0, is_large, activeone=False)
    return columns


def _products(products: Quadratic, columns: list[Any]) -> Any:
    fields = products.coefficients().tolist(), products.first.tolist(), products.second.tolist()
    return quicksum(value * columns[i] * columns[j] for value, i, j in zip(*fields, strict=True))


def _add_rows(scip: Any, problem: Problem, columns: list[Any]) -> None:
    matrix, quadratic = (
        sparse.csr_array(problem.linear_matrix()),
        set(problem.quadratic_rows.tolist()),
    )
    conditions = {
        row: (column, value) for row, column, value in zip(*problem.switches, strict=True)
    }
    binaries: dict[int, Any] = {}  # SCIP wants a switch to be of its own binary type
    for row in np.flatnonzero(problem.is_limiting()).tolist():
        own = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = zip(matrix.data[own].tolist(), matrix.indices[own].tolist(), strict=True)
        total = quicksum(value * columns[j] for value, j in terms)
        if row in quadratic:
            total += _products(problem.row_q.of_row(row), columns)
        lower, upper = _limit(problem.row_lower[row]), _limit(problem.row_upper[row])
        if row not in conditions:
            scip.addCons(pyscipopt.ExprCons(total, lhs=lower, rhs=upper))
            continue
        column, value = conditions[row]
        if column not in binaries:
            binaries[column] = scip.addVar(vtype="B")
            scip.addCons(binaries[column] == columns[column])
        for sign, side in ((-1, lower), (1, upper)):
            if side is None:
                continue
            # Only a linear row can be switched, so the switch goes on the row's excess.
            excess = scip.addVar()
            scip.addCons(sign * total - excess <= sign * side)
            scip.addConsIndicator(excess <= 0, binaries[column], activeone=bool(value))


def _add_sets(scip: Any, problem: Problem, columns: list[Any]) -> None:
    ordered = problem.sets.in_order()
    for number, kind in enumerate(problem.sets.types):
        members = [columns[j] for j in ordered[problem.sets.members(number)]]
        add = scip.addConsSOS1 if kind == b"1" else scip.addConsSOS2
        add(members, list(range(1, len(members) + 1)))


def _set_objective(scip: Any, problem: Problem, columns: list[Any]) -> None:
    total = quicksum(problem.costs[j] * columns[j] for j in np.flatnonzero(problem.costs))
    if len(problem.objective_q.values):  # SCIP takes only a linear objective
        curved = scip.addVar(lb=None)
        scip.addCons(0.5 * _products(problem.objective_q, columns) <= curved)
        total += curved
    scip.setObjective(total)


solve = Searcher("SCIP", _run)
