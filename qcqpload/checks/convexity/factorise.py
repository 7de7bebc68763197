"""Look for negative curvature in one large block, by Cholesky factorisation.

The block has a unit diagonal, and `shift` is added to it. If the leading k rows are positive
definite and pivot k is not positive, then d = (-A11^-1 a, 1, 0, ...) has d'Ad equal to that pivot.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse import csgraph, linalg

from qcqpload.arrays import Floats, Ints

MAX_OPERATIONS = 2e11  # multiply-adds of one factorisation, as bounded beforehand
MAX_ENTRIES = 1e8  # of its factor
_ALWAYS_DENSE = 200


class TooMuchWork(Exception):
    """The block cannot be decided within the limits."""


def negative_direction(
    size: int, first: Ints, second: Ints, values: Floats, shift: float
) -> Floats | None:
    """None if the shifted block is positive definite. The entries lie above the diagonal."""
    dense_fits = size**3 / 6 <= MAX_OPERATIONS and size**2 <= MAX_ENTRIES
    if dense_fits and (size <= _ALWAYS_DENSE or len(values) > size**2 / 20):
        return _dense(size, first, second, values, shift)

    pattern = sparse.csr_array((np.ones(len(values), bool), (first, second)), shape=(size, size))
    order = csgraph.reverse_cuthill_mckee(sparse.csr_array(pattern + pattern.T), True)
    degrees = np.bincount(first, minlength=size) + np.bincount(second, minlength=size)
    is_tree = len(values) == size - 1  # in this order, a tree's factor has no fill
    is_hub = degrees > 10 * np.sqrt(size)
    if not is_tree:
        order = order[np.argsort(is_hub[order], kind="stable")]
    place = np.empty(size, np.int32)
    place[order] = np.arange(size)
    low, high = np.minimum(place[first], place[second]), np.maximum(place[first], place[second])

    # Fill stays within the envelope: each row, from its first entry to the diagonal.
    begins = np.arange(size)
    np.minimum.at(begins, high, low)
    heights = np.cumsum(np.bincount(begins, minlength=size) - 1.0)
    band = int((high - low).max()) + 1
    if (
        size * band <= min(MAX_ENTRIES, 30 * (len(values) + size))
        and size * band**2 / 2 <= MAX_OPERATIONS
    ):
        direction = _banded(size, band, low, high, values, shift)
    elif dense_fits and heights @ heights > size**3 / 100:
        direction = _dense(size, low, high, values, shift)
    elif is_tree or (heights @ heights / 2 <= MAX_OPERATIONS / 10 and heights.sum() <= MAX_ENTRIES):
        direction = _sparse(
            size, low, high, values, shift, keep_order=is_tree or bool(is_hub.any())
        )
    else:
        raise TooMuchWork
    return None if direction is None else direction[place]


def _completed(size: int, solved: Floats) -> Floats:
    return np.concatenate([-solved, [1.0], np.zeros(size - len(solved) - 1)])


def _dense(size: int, low: Ints, high: Ints, values: Floats, shift: float) -> Floats | None:
    def factorised(count: int) -> tuple[Floats, int]:
        matrix, inside = np.zeros((count, count), order="F"), high < count
        matrix[low[inside], high[inside]] = values[inside]
        np.fill_diagonal(matrix, 1 + shift)
        return lapack.dpotrf(matrix, overwrite_a=True, clean=False)

    if not (pivot := max(factorised(size)[1] - 1, 0)):
        return None
    solved, _ = lapack.dpotrs(factorised(pivot)[0], _column(pivot, low, high, values))
    return _completed(size, solved)


def _banded(
    size: int, band: int, low: Ints, high: Ints, values: Floats, shift: float
) -> Floats | None:
    matrix = np.zeros((band, size), order="F")
    matrix[0], matrix[high - low, low] = 1 + shift, values
    if not (pivot := max(lapack.dpbtrf(matrix, lower=True)[1] - 1, 0)):
        return None
    factor, _ = lapack.dpbtrf(matrix[:, :pivot], lower=True)
    solved, _ = lapack.dpbtrs(factor, _column(pivot, low, high, values), lower=True)
    return _completed(size, solved)


def _column(pivot: int, low: Ints, high: Ints, values: Floats) -> Floats:
    column, own = np.zeros(pivot), high == pivot
    column[low[own]] = values[own]
    return column


def _sparse(
    size: int, low: Ints, high: Ints, values: Floats, shift: float, keep_order: bool
) -> Floats | None:
    """SuperLU without pivoting, which gives U = D L'. Its minimum degree order is slow on hubs."""
    upper = sparse.csc_array((values, (low, high)), shape=(size, size))
    matrix = sparse.csc_array(upper + upper.T + (1 + shift) * sparse.eye_array(size))
    try:
        factors = linalg.splu(
            matrix,
            permc_spec="NATURAL" if keep_order else "MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
        )
    except RuntimeError:  # a pivot of exactly zero
        raise TooMuchWork from None
    if (factors.perm_r != factors.perm_c).any():
        raise TooMuchWork
    triangle = sparse.csc_array(factors.U)
    if (is_positive := triangle.diagonal() > 0).all():
        return None
    pivot = int(np.argmin(is_positive))
    column = triangle[:pivot, [pivot]].toarray().ravel()
    solved = linalg.spsolve_triangular(triangle[:pivot, :pivot].tocsr(), column, lower=False)
    return _completed(size, np.asarray(solved, np.float64))[factors.perm_c]
