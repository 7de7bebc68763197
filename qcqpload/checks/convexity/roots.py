"""A matrix F with F'F = Q, for a semi-definite Q that may be singular, dense, or large and sparse.

Q is scaled to a unit diagonal and split into blocks. A dense block gets a Cholesky factor with
pivoting, which has as many rows as the block's rank. All others are factorised together as one
sparse matrix, with the least shift of the diagonal that lets that succeed.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse import csgraph, linalg

from qcqpload.arrays import Ints, offsets
from qcqpload.arrays.sorting import stable_order
from qcqpload.checks.convexity import ordering
from qcqpload.checks.convexity.forms import TOLERANCE, Triangle

_SHIFTS = (0.0, 1e-14, 1e-12, 2 * TOLERANCE, 100 * TOLERANCE)
_DENSE_SHARE = 1 / 20  # of its entries, above which a block is treated as dense
_MAX_DENSE_BLOCKS = 2000  # that are taken one by one, the largest first
_NO_PIVOT = 1e-14  # a smaller one ends the factorisation of a dense block
_MAX_RESIDUAL = 100 * TOLERANCE


def root(matrix: sparse.csr_array) -> tuple[sparse.csr_array, Ints]:
    """F, and for each of its rows a column of its block. The diagonal must be positive."""
    roots = np.sqrt(matrix.diagonal())
    unit = sparse.csr_array(matrix.multiply(1 / roots).multiply(1 / roots[:, None]))
    count, blocks = csgraph.connected_components(unit, directed=False)
    sizes = np.bincount(blocks, minlength=count)
    entries = np.bincount(blocks, np.diff(unit.indptr), count)
    dense = np.flatnonzero((sizes > 1) & (entries > _DENSE_SHARE * sizes**2.0))
    dense = dense[np.argsort(-sizes[dense], kind="stable")[:_MAX_DENSE_BLOCKS]]
    members, starts = stable_order(blocks), offsets(sizes)
    is_left = sizes[blocks] > 1
    alone = np.flatnonzero(~is_left)
    pieces = [(sparse.coo_array(sparse.eye_array(len(alone))), alone)]
    for block in dense.tolist():
        own = members[starts[block] : starts[block + 1]]
        if piece := _dense_root(unit[own][:, own], own):
            pieces.append(piece)
            is_left[own] = False
    if len(own := np.flatnonzero(is_left)):
        pieces.append(_sparse_root(unit[own][:, own], own))

    firsts = offsets(np.array([factor.shape[0] for factor, _ in pieces]))
    rows = np.concatenate([f.row + first for (f, _), first in zip(pieces, firsts, strict=False)])
    columns = np.concatenate([order[factor.col] for factor, order in pieces])
    values = np.concatenate([factor.data for factor, _ in pieces]) * roots[columns]
    pivots = np.concatenate([order[: factor.shape[0]] for factor, order in pieces])
    return sparse.csr_array((values, (rows, columns)), shape=(len(pivots), len(roots))), pivots


def _dense_root(block: sparse.csr_array, columns: Ints) -> tuple[sparse.coo_array, Ints] | None:
    """The factor, and the columns in its order. None if rounding has spoiled it."""
    matrix = block.toarray()
    upper, pivots, rank, _ = lapack.dpstrf(matrix, tol=_NO_PIVOT * len(columns))
    order, factor = pivots - 1, np.triu(upper[:rank])
    rest = matrix[np.ix_(order[rank:], order[rank:])] - factor[:, rank:].T @ factor[:, rank:]
    if np.abs(rest).max(initial=0) > _MAX_RESIDUAL:
        return None
    return sparse.coo_array(factor), columns[order]


def _sparse_root(matrix: sparse.csr_array, columns: Ints) -> tuple[sparse.coo_array, Ints]:
    """Without pivoting, SuperLU gives U = D L'."""
    above = sparse.triu(matrix, 1, format="coo")
    order = ordering.small_fill_order(len(columns), Triangle(above.row, above.col, above.data))
    ordered, identity = matrix[order][:, order], sparse.eye_array(len(columns))
    for shift in _SHIFTS:
        shifted = sparse.csc_array(ordered + shift * identity)
        try:
            factors = linalg.splu(shifted, permc_spec="NATURAL", **ordering.NO_PIVOTING)
        except RuntimeError:  # a pivot of exactly zero
            continue
        upper = sparse.csr_array(factors.U)
        if (factors.perm_r == factors.perm_c).all() and (upper.diagonal() > 0).all():
            factor = sparse.coo_array(upper.multiply(1 / np.sqrt(upper.diagonal())[:, None]))
            return factor, columns[order[np.argsort(factors.perm_c)]]
    raise np.linalg.LinAlgError("a semi-definite matrix could not be factorised")
