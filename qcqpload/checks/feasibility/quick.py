"""The proofs that need no solver."""

import numpy as np

from qcqpload.arrays import Floats, Ints, changes, owners, spans
from qcqpload.checks.feasibility.propagation import Propagation
from qcqpload.checks.feasibility.relaxation import Proof, Ray, Relaxation
from qcqpload.model.values import TOLERANCE

_SAME_RATIO = 1e-10  # relative
_MAX_PAIRS = 1000  # that are verified, one by one


def quick_proofs(relaxation: Relaxation) -> tuple[list[Proof], list[Ray]]:
    """Bounds are propagated only if there is no simpler proof, which that would often repeat."""
    propagation = Propagation(relaxation)
    proofs = propagation.columns_without_integer() + propagation.unreachable_sides()
    proofs = (proofs + _contradicting_rows(relaxation)) or propagation.contradiction()
    del propagation  # its arrays are as long as the matrix
    return proofs, [] if proofs else _unlimited_columns(relaxation)


def _unlimited_columns(relaxation: Relaxation) -> list[Ray]:
    """The single columns that improve the objective, with no bound and no row in their way."""
    a = relaxation.model.arguments
    bounds = np.flatnonzero(relaxation.open_directions() & (relaxation.gains() > 0))
    counts = np.diff(a.mstart)[bounds >> 1]
    entries, owner = spans(a.mstart[bounds >> 1], counts), owners(counts)
    is_rising = (a.dmatval[entries] > 0) == (bounds & 1)[owner]
    is_stopped = np.isfinite(relaxation.written_sides)[2 * a.mrwind[entries] + is_rising]
    unlimited = np.delete(bounds, owner[is_stopped])[:, None]
    return list(map(Ray, unlimited, np.ones(unlimited.shape)))


def _contradicting_rows(relaxation: Relaxation) -> list[Proof]:
    """Rows that are multiples of each other. Sums over each row propose pairs to be verified."""
    a = relaxation.model.arguments
    marks = _scattered(a.ncol, 1).repeat(np.diff(a.mstart))
    patterns = np.bincount(a.mrwind, marks, a.nrow)  # equal for rows with the same columns
    has_side = np.isfinite(relaxation.sides[0::2]) | np.isfinite(relaxation.sides[1::2])
    rows = np.flatnonzero(has_side & (relaxation.row_lengths > 0))
    if changes(np.sort(patterns[rows])).all():
        return []

    # The ratio of a row's values at two points is the same for all its multiples.
    scales = np.bincount(a.mrwind, a.dmatval * marks, a.nrow)
    others = np.bincount(a.mrwind, a.dmatval * _scattered(a.ncol, 2)[relaxation.columns], a.nrow)
    rows = rows[scales[rows] != 0]
    keys = others[rows] / scales[rows] + patterns[rows]
    order = np.argsort(keys)
    rows, keys = rows[order], keys[order]
    groups = np.cumsum(np.diff(keys, prepend=keys[:1]) > _SAME_RATIO * np.abs(keys))

    def tightest(sides: Ints) -> tuple[Floats, Ints]:
        """For each group, the most that one of these sides asks for, and that side."""
        asked = (relaxation.sides[sides] - TOLERANCE) / np.abs(scales[rows])
        most = np.full(groups.max(initial=0) + 1, -np.inf)
        np.maximum.at(most, groups, asked)
        best, is_most = np.zeros(len(most), np.intp), asked == most[groups]
        best[groups[is_most]] = sides[is_most]
        return most, best

    # Divided by their scales, the rows of a group are one expression, with a floor and a ceiling.
    floors = 2 * rows + (scales[rows] < 0)
    (highest, floor), (lowest, ceiling) = tightest(floors), tightest(floors ^ 1)
    proofs = []
    for pair in np.sort(np.column_stack([floor, ceiling])[highest + lowest > 0][:_MAX_PAIRS]):
        terms = relaxation.terms(pair)
        first, second = (terms.sizes[terms.owners == k][0] for k in (0, 1))
        proofs.append(relaxation.proof(pair, np.array([second, first]) / min(first, second)))
    return [proof for proof in proofs if proof]


def _scattered(count: int, seed: int) -> Floats:
    """Numbers between 1 and 2 without a pattern. Importing numpy.random would slow the start."""
    roots = np.sqrt(np.arange(count) + seed * np.pi) * 1e4
    scattered: Floats = 1 + roots - np.floor(roots)
    return scattered
