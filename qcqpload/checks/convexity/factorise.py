"""Look for negative curvature in one large block, by Cholesky factorisation.

The block has a unit diagonal, and TOLERANCE is added to it. If the leading k rows are positive
definite and pivot k is not positive, then d = (-A11^-1 a, 1, 0, ...) has d'Ad equal to that pivot.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse import csgraph, linalg

from qcqpload.arrays import Floats, Ints
from qcqpload.checks.convexity import ordering
from qcqpload.checks.convexity.forms import TOLERANCE, Triangle

MAX_OPERATIONS = 2e11  # multiply-adds of one factorisation, as counted beforehand
MAX_ENTRIES = 1e8  # of its factor
_SPARSE_SLOWER = 20  # a multiply-add of SuperLU, over one of LAPACK
_DENSE_SHARE = 1 / 20  # of its entries, above which a block is treated as dense
_WASTEFUL_BAND = 30  # a band's entries over the block's, above which a sparse order is tried
_SPARSE_SHARE = 1 / 5  # of MAX_OPERATIONS, which a sparse factorisation may take


class Undecided(Exception):
    """The block is past the limits, or so near the tolerance that no direction holds."""


def negative_direction(size: int, edges: Triangle) -> Floats | None:
    """None if the block is positive definite. `edges` has the entries above its diagonal."""
    dense_work = size**3 / 6 if size**2 <= MAX_ENTRIES else np.inf
    if dense_work <= MAX_OPERATIONS and len(edges.values) > size**2 * _DENSE_SHARE:
        found = _by_lapack(np.arange(size), edges)
    else:
        found = _by_cheapest_method(size, edges, dense_work)
    if found is not None:
        with np.errstate(all="ignore"):
            found /= np.abs(found).max()
            if not found @ edges.times(found) < -(1 + TOLERANCE / 10) * (found @ found):
                raise Undecided
    return found


def _by_cheapest_method(size: int, edges: Triangle, dense_work: float) -> Floats | None:
    banded = csgraph.reverse_cuthill_mckee(ordering.graph(size, edges), True)
    in_band = ordering.reordered(size, edges, banded)
    band = int((in_band.second - in_band.first).max()) + 1
    work = min(dense_work, size * band**2 / 2 if size * band <= MAX_ENTRIES else np.inf)
    if size * band > _WASTEFUL_BAND * (len(edges.values) + size) or work > MAX_OPERATIONS:
        max_work = min(work / _SPARSE_SLOWER, MAX_OPERATIONS * _SPARSE_SHARE)
        if (order := ordering.sparse_order(banded, edges, max_work, MAX_ENTRIES)) is not None:
            return _by_superlu(order, ordering.reordered(size, edges, order))
    if work > MAX_OPERATIONS:
        raise Undecided
    return _by_lapack(banded, in_band, None if work == dense_work else band)


def _completed(order: Ints, solved: Floats) -> Floats:
    """The direction d of the module's docstring, from A11^-1 a and the nodes in pivot order."""
    direction = np.zeros(len(order))
    direction[order[: len(solved) + 1]] = np.append(-solved, 1)
    return direction


def _by_lapack(order: Ints, edges: Triangle, band: int | None = None) -> Floats | None:
    """The edges are numbered in that order. Without a band's width, the matrix is dense."""

    def factorised(count: int) -> tuple[Floats, int]:
        low, high, values = edges.only(edges.second < count)
        matrix = np.zeros((band or count, count), order="F")
        if band:  # stored by diagonals
            matrix[0], matrix[high - low, low] = 1 + TOLERANCE, values
            return lapack.dpbtrf(matrix, lower=True, overwrite_ab=True)
        matrix[low, high] = values
        np.fill_diagonal(matrix, 1 + TOLERANCE)
        return lapack.dpotrf(matrix, overwrite_a=True, clean=False)

    if (pivot := factorised(len(order))[1] - 1) < 0:
        return None
    own, solve = edges.only(edges.second == pivot), lapack.dpbtrs if band else lapack.dpotrs
    column = np.bincount(own.first, own.values, pivot)
    return _completed(order, solve(factorised(pivot)[0], column, lower=bool(band))[0])


def _by_superlu(order: Ints, edges: Triangle) -> Floats | None:
    """Without pivoting, which gives U = D L'."""
    size = len(order)
    upper = sparse.csc_array((edges.values, (edges.first, edges.second)), shape=(size, size))
    matrix = sparse.csc_array(upper + upper.T + (1 + TOLERANCE) * sparse.eye_array(size))
    try:
        factors = linalg.splu(matrix, permc_spec="NATURAL", **ordering.NO_PIVOTING)
    except RuntimeError:  # a pivot of exactly zero
        raise Undecided from None
    if (factors.perm_r != factors.perm_c).any():
        raise Undecided
    triangle = sparse.csc_array(factors.U)
    if (is_positive := triangle.diagonal() > 0).all():
        return None
    pivot = int(np.argmin(is_positive))
    column = triangle[:pivot, [pivot]].toarray().ravel()
    solved = linalg.spsolve_triangular(triangle[:pivot, :pivot].tocsr(), column, lower=False)
    return _completed(order[np.argsort(factors.perm_c)], np.asarray(solved, np.float64))
