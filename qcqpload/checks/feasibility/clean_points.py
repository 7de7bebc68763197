"""Whether a solver's point is clean: it holds with far less than the whole tolerance."""

from qcqpload.arrays import Floats
from qcqpload.checks.feasibility.proofs import CANCELLED
from qcqpload.model.misses import largest_miss, row_misses, satisfies
from qcqpload.model.problem import Problem

HARMLESS = 1e-7  # a miss that solvers accept with their default settings
CLEAN = 1e-8  # the same, as a share of a row's scale
PRECISION = 1e-10  # relative; the most that an interior-point solver is asked for


def is_clean(problem: Problem, point: Floats) -> bool:
    """Whether the point needs so little of the tolerance that no conflict need be sought."""
    if not len(rows := problem.quadratic_rows):
        return largest_miss(problem, point, CANCELLED) <= HARMLESS and satisfies(problem, point)
    misses = row_misses(problem, point)
    is_near = (misses.amounts - PRECISION * misses.sizes)[rows].max() <= HARMLESS
    return is_near and is_nearly_clean(problem, point)


def is_nearly_clean(problem: Problem, point: Floats) -> bool:
    return largest_miss(problem, point, CLEAN) <= HARMLESS and satisfies(problem, point)
