"""Integer and semi-continuous columns with linear rows, by `scipy.optimize.milp`."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from qcqpload.arrays import Floats, Ints
from qcqpload.checks.feasibility import parts
from qcqpload.checks.feasibility.solvers import highs
from qcqpload.checks.feasibility.solvers.interface import ANY_GAP, Deadline
from qcqpload.checks.feasibility.solvers.search import Found, Searcher, Settings
from qcqpload.model.problem import Problem

_INFEASIBLE = 2  # scipy's status, also for a model that HiGHS refuses
_MAX_ONE_BY_ONE = 20  # columns whose largest value is found each by its own LP
_FAR = 1e4  # times its threshold: how far a column without any limit is searched
_LIMIT_GAP = 0.1  # relative; such a limit need not be tight


def _run(problem: Problem, settings: Settings, deadline: Deadline) -> Found:
    """HiGHS cuts the upper bound of a semi-continuous column to 1e5, so each gets a binary."""
    semis = np.flatnonzero(problem.is_semi())
    limits = _upper_limits(problem, semis, deadline)
    is_open = np.isinf(limits)
    searched = np.where(is_open, _FAR * np.maximum(problem.thresholds[semis], 1), limits)
    found = _with_binaries(problem, semis, searched, settings, deadline)
    if not is_open.any():
        return found
    if found.point is not None:
        return Found(found.point)
    # Only a part was searched. But the verdict holds if it does without those thresholds.
    relaxed = _with_binaries(problem, semis[~is_open], limits[~is_open], settings, deadline)
    return Found(is_infeasible=relaxed.is_infeasible)


def _upper_limits(problem: Problem, semis: Ints, deadline: Deadline) -> Floats:
    """Their upper bounds, or else what the rows allow. None of these columns is negative."""
    limits = problem.upper[semis]
    unbounded = np.flatnonzero(np.isinf(limits))
    is_few = len(unbounded) <= _MAX_ONE_BY_ONE
    for group in unbounded[:, None] if is_few else [unbounded]:
        costs = np.zeros(problem.ncol)
        costs[semis[group]] = -1
        relaxed = replace(parts.continuous(problem), costs=costs)
        limits[group] = -highs.solve(relaxed, deadline, _LIMIT_GAP).bound
    return limits


def _with_binaries(
    problem: Problem, semis: Ints, limits: Floats, settings: Settings, deadline: Deadline
) -> Found:
    """Each of these columns lies between its binary times its threshold, and times its limit."""
    rows, count = np.flatnonzero(problem.is_limiting()), len(semis)
    own = sparse.csr_array(sparse.eye_array(problem.ncol))[semis]
    blocks: Any = [
        [sparse.csr_array(problem.linear_matrix())[rows], sparse.csr_array((len(rows), count))],
        [own, sparse.diags_array(-problem.thresholds[semis], shape=(count, count))],
        [-own, sparse.diags_array(limits, shape=(count, count))],
    ]
    matrix = sparse.csc_array(sparse.bmat(blocks))
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    lower = np.append(problem.row_lower[rows], np.zeros(2 * count))
    upper = np.append(problem.row_upper[rows], np.full(2 * count, np.inf))
    options: Any = {
        "time_limit": deadline.left(),
        "presolve": settings.presolve,
        "mip_rel_gap": 1e9 if settings.gap == ANY_GAP else settings.gap,
        "mip_abs_gap": 0.0,
        "mip_feasibility_tolerance": settings.tolerance,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # scipy hands the last two options on, and warns of it
        try:
            result = milp(
                np.append(problem.costs, np.zeros(count)),
                integrality=np.append(problem.is_integer(), np.ones(count, bool)),
                bounds=Bounds(
                    np.append(problem.lower, np.zeros(count)),
                    np.append(problem.upper, np.ones(count)),
                ),
                constraints=LinearConstraint(matrix, lower, upper),
                options=options,
            )
        except ValueError:  # a number has overflowed in scaling
            return Found()
    if result.x is None:
        is_refused = "infeasible" not in result.message.rpartition("(HiGHS")[2].lower()[:60]
        return Found(is_infeasible=result.status == _INFEASIBLE and not is_refused)
    bound = result.fun if result.mip_dual_bound is None else result.mip_dual_bound
    return Found(result.x[: problem.ncol], float(bound))


solve = Searcher("HiGHS", _run)
