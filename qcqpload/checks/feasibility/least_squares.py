"""The least change of some numbers that satisfies linear equations, to the last digits."""

import numpy as np
from scipy import sparse
from scipy.linalg import lstsq
from scipy.sparse import linalg

from qcqpload.arrays import Floats

_MAX_DENSE = 250_000  # entries
_DENSE_SHARE = 0.2  # of its entries, from which a larger matrix is treated as dense too
_SINGULAR = 1e-10  # a smaller singular value counts as zero
_QUICK_STEPS = 200  # of LSMR, which is enough where the equations are well conditioned
_SOLVED = 1e-6  # the share of the errors that may be left
_REFINEMENTS = 3


def least_change(equations: sparse.csr_array, errors: Floats, sizes: Floats) -> Floats:
    """The change with `equations @ change = errors` that is least as shares of these sizes.

    If the equations contradict each other, it is the one that comes nearest.
    """
    free, change = np.flatnonzero(sizes), np.zeros(len(sizes))
    scaled = sparse.csr_array(equations[:, free].multiply(sizes[free]))
    lengths = abs(scaled) @ np.ones(len(free))
    rows = np.flatnonzero((lengths > 0) & np.isfinite(lengths) & np.isfinite(errors))
    if len(rows) and errors[rows].any():
        scaled = sparse.csr_array(scaled[rows].multiply(1 / lengths[rows, None]))
        change[free] = sizes[free] * _shortest_solution(scaled, errors[rows] / lengths[rows])
    return change


def _shortest_solution(matrix: sparse.csr_array, targets: Floats) -> Floats:
    height, width = matrix.shape
    if not np.isfinite(targets).all() or not np.isfinite(matrix.data).all():
        return np.zeros(width)
    if height * width <= max(_MAX_DENSE, matrix.nnz / _DENSE_SHARE):
        solved = lstsq(matrix.toarray(), targets, cond=_SINGULAR, lapack_driver="gelsy")
        return np.asarray(solved[0], np.float64)
    quick = linalg.lsmr(matrix, targets, atol=0, btol=_SOLVED / 10, conlim=0, maxiter=_QUICK_STEPS)
    if np.linalg.norm(matrix @ quick[0] - targets) <= _SOLVED * np.linalg.norm(targets):
        return np.asarray(quick[0], np.float64)
    # This form of the damped equations is as well conditioned as the matrix itself.
    top, bottom = _SINGULAR * sparse.eye_array(width), -_SINGULAR * sparse.eye_array(height)
    system = sparse.csc_array(sparse.bmat([[top, matrix.T], [matrix, bottom]]))
    try:
        factors = linalg.splu(system)
    except RuntimeError:  # singular
        return np.asarray(quick[0], np.float64)
    solution = np.zeros(width)
    for _ in range(_REFINEMENTS):
        solution += factors.solve(np.append(np.zeros(width), targets - matrix @ solution))[:width]
    return solution
