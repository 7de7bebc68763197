"""The proofs that need no solver."""

import numpy as np

from qcqpload.arrays import Floats, Ints, owners, spans
from qcqpload.checks.feasibility.intervals import unreachable_quadratic_rows
from qcqpload.checks.feasibility.proofs import Proof, Ray
from qcqpload.checks.feasibility.propagation import Propagation
from qcqpload.checks.feasibility.relaxation import Relaxation
from qcqpload.checks.parallel_rows import parallel_rows
from qcqpload.diagnostics.record import Diagnostic
from qcqpload.limits import TOLERANCE
from qcqpload.model.data import ModelData, problem_of

_MAX_PAIRS = 1000  # that are verified, one by one


# An overflow gives inf or NaN, and neither proves anything.
@np.errstate(all="ignore")
def quick_findings(model: ModelData, kept: int | None = None) -> list[Diagnostic]:
    """The notes `infeasible` and `unbounded`, as far as they can be proved without a solver."""
    relaxation = Relaxation(problem_of(model))
    proofs, rays = quick_proofs(relaxation)
    if not (proofs or rays):
        return []
    from qcqpload.checks.feasibility.explanation import Explainer  # a sound model does not wait

    return Explainer(model, relaxation).findings(proofs, rays, kept)


def quick_proofs(relaxation: Relaxation) -> tuple[list[Proof], list[Ray]]:
    """Bounds are propagated only if there is no simpler proof, which that would often repeat."""
    propagation = Propagation(relaxation)
    proofs = propagation.columns_without_integer() + propagation.unreachable_sides()
    proofs += unreachable_quadratic_rows(relaxation.problem)
    proofs = (proofs + _contradicting_rows(relaxation)) or propagation.contradiction()
    del propagation  # its arrays are as long as the matrix
    return proofs, [] if proofs else _unlimited_columns(relaxation)


def _unlimited_columns(relaxation: Relaxation) -> list[Ray]:
    """The single columns that improve the objective, with no bound and no row in their way."""
    p = relaxation.problem
    bounds = np.flatnonzero(relaxation.open_directions() & (relaxation.gains() > 0))
    counts = np.diff(p.linear.starts)[bounds >> 1]
    entries, owner = spans(p.linear.starts[bounds >> 1], counts), owners(counts)
    is_rising = (p.linear.values[entries] > 0) == (bounds & 1)[owner]
    is_stopped = np.isfinite(relaxation.written_sides)[2 * p.linear.rows[entries] + is_rising]
    unlimited = np.delete(bounds, owner[is_stopped])[:, None]
    return list(map(Ray, unlimited, np.ones(unlimited.shape)))


def _contradicting_rows(relaxation: Relaxation) -> list[Proof]:
    """Rows that are multiples of each other, and whose sides leave no room."""
    rows, groups, scales = parallel_rows(relaxation.problem)
    if not len(rows):
        return []

    def tightest(sides: Ints) -> tuple[Floats, Ints]:
        """For each group, the most that one of these sides asks for, and that side."""
        asked = (relaxation.sides[sides] - TOLERANCE) / np.abs(scales)
        most = np.full(groups.max(initial=0) + 1, -np.inf)
        np.maximum.at(most, groups, asked)
        best, is_most = np.zeros(len(most), np.intp), asked == most[groups]
        best[groups[is_most]] = sides[is_most]
        return most, best

    # Divided by their scales, the rows of a group are one expression, with a floor and a ceiling.
    floors = 2 * rows + (scales < 0)
    (highest, floor), (lowest, ceiling) = tightest(floors), tightest(floors ^ 1)
    proofs = []
    for pair in np.sort(np.column_stack([floor, ceiling])[highest + lowest > 0][:_MAX_PAIRS]):
        terms = relaxation.terms(pair)
        first, second = (terms.sizes[terms.owners == k][0] for k in (0, 1))
        proofs.append(relaxation.proof(pair, np.array([second, first]) / min(first, second)))
    return [proof for proof in proofs if proof]
