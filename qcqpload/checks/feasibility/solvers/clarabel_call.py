"""The one call of Clarabel: its own form of a problem in, its unverified answer out."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from qcqpload.arrays import Floats, Ints
from qcqpload.checks.feasibility.clean_points import PRECISION
from qcqpload.checks.feasibility.solvers.interface import (
    Deadline,
)


class Data(NamedTuple):
    """Minimise `x'Hx / 2 + costs'x`, where `limits - matrix @ x` is 0, then >= 0, then in cones."""

    hessian: Any  # its upper triangle
    costs: Floats
    matrix: Any
    limits: Floats
    equalities: int
    cone_sizes: Ints


class _Solved(NamedTuple):
    point: Floats
    duals: Floats
    slacks: Floats
    is_optimal: bool
    is_infeasible: bool
    is_unbounded: bool


def run(data: Data, deadline: Deadline) -> _Solved | None:
    import clarabel

    hessian, matrix = sparse.csc_matrix(data.hessian), sparse.csc_matrix(data.matrix)
    if not all(np.isfinite(x).all() for x in (hessian.data, data.costs, matrix.data, data.limits)):
        return None
    for each in (hessian, matrix):
        each.eliminate_zeros()
        each.sort_indices()
    inequalities = len(data.limits) - data.equalities - int(data.cone_sizes.sum())
    cones = [clarabel.ZeroConeT(data.equalities), clarabel.NonnegativeConeT(inequalities)]
    cones += map(clarabel.SecondOrderConeT, data.cone_sizes.tolist())
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit = False, deadline.left()
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = PRECISION
    try:
        found = clarabel.DefaultSolver(
            hessian, data.costs, matrix, data.limits, cones, settings
        ).solve()
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # Rust's, which no module exports
            raise
        return None
    point, duals, slacks = (np.nan_to_num(np.array(each)) for each in (found.x, found.z, found.s))
    status = str(found.status)
    is_infeasible, is_unbounded = "PrimalInfeasible" in status, "DualInfeasible" in status
    return _Solved(point, duals, slacks, status == "Solved", is_infeasible, is_unbounded)
