"""The one rule by which a point keeps a row or a bound.

It may miss a side by the tolerance times the row's scale: the sum of the sizes of the continuous
terms, and at least 1. Integer columns are exact, so a big-M does not widen the tolerance.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Mask
from qcqpload.model import values
from qcqpload.model.problem import Problem
from qcqpload.model.values import TOLERANCE

LARGE_SHARE = 0.01  # of a side; a miss beyond that is doubtful, however small it is
_ARITHMETIC = 4 * np.finfo(float).eps  # what our own sum of the terms may be off by, relatively
_NOISE = 1e-9  # relative; a solver's point is no more exact than this


class Misses(NamedTuple):
    """An entry for each row, or for each column's bounds."""

    values: Floats
    amounts: Floats  # negative within the limits; inf where the value overflows
    sides: Floats  # the nearer limit
    continuous: Floats  # the sum of the sizes of the continuous terms
    sizes: Floats  # and of all terms

    def allowed(self, tolerance: float) -> Floats:
        allowed = tolerance * np.maximum(self.continuous, 1) + _ARITHMETIC * self.sizes
        return np.where(np.isfinite(allowed), allowed, 0)

    def is_large_share(self, noise: Floats | float = 0.0) -> Mask:
        """Whether a side other than 0 is missed by a large share of itself."""
        amounts = self.amounts - _ARITHMETIC * self.sizes - noise
        found: Mask = (self.sides != 0) & (amounts > LARGE_SHARE * np.abs(self.sides))
        return found


def _misses(found: Floats, lower: Floats, upper: Floats, *sizes: Floats) -> Misses:
    is_limited = (lower > -np.inf) | (upper < np.inf)
    amounts = np.where(np.isfinite(found), values.outside(found, lower, upper), np.inf)
    sides = np.where(found - upper > lower - found, upper, lower)
    return Misses(found, np.where(is_limited, amounts, -np.inf), sides, *sizes)


def of_sizes(problem: Problem) -> Problem:
    """The rows with the size of each coefficient."""
    linear, row_q = problem.linear, problem.row_q
    return replace(
        problem,
        linear=linear._replace(values=np.abs(linear.values)),
        row_q=row_q._replace(values=np.abs(row_q.values)),
    )


@np.errstate(all="ignore")
def row_misses(problem: Problem, point: Floats) -> Misses:
    """A row that is switched off misses nothing."""
    (starts, rows, coefficients), row_q = problem.linear, problem.row_q
    is_exact, counts = values.must_be_whole(problem, point), np.diff(starts)
    owners = np.append(rows, row_q.rows)
    terms = np.append(coefficients * point.repeat(counts), row_q.terms_at(point))
    are_exact = np.append(is_exact.repeat(counts), is_exact[row_q.first] & is_exact[row_q.second])
    found, continuous, sizes = (
        np.bincount(owners, each, problem.nrow).astype(np.float64)
        for each in (terms, np.where(are_exact, 0, np.abs(terms)), np.abs(terms))
    )
    misses = _misses(found, problem.row_lower, problem.row_upper, continuous, sizes)
    misses.amounts[
        np.setdiff1d(problem.switches.rows, values.switched_on(problem, point))
    ] = -np.inf
    return misses


@np.errstate(all="ignore")
def bound_misses(problem: Problem, point: Floats) -> Misses:
    continuous = np.where(values.must_be_whole(problem, point), 0, np.abs(point))
    return _misses(point, problem.lower, problem.upper, continuous, np.abs(point))


def satisfies(problem: Problem, point: Floats, tolerance: float = TOLERANCE) -> bool:
    """Whether a solver's point passes the test of `--solution`, with no doubt left."""
    if not np.isfinite(point).all() or (values.whole(problem, point) != point).any():
        return False
    for misses in (bound_misses(problem, point), row_misses(problem, point)):
        is_doubtful = misses.is_large_share(_NOISE * misses.continuous)
        if (is_doubtful | (misses.amounts > misses.allowed(tolerance))).any():
            return False
    in_gap = values.below_thresholds(problem, point) > tolerance * np.maximum(np.abs(point), 1)
    return not (in_gap.any() or values.extras_in_sets(problem.sets, point).any())


def largest_miss(problem: Problem, point: Floats, noise: float) -> float:
    """The most by which a row or a bound is missed, beyond this share of its terms' sizes."""
    both = bound_misses(problem, point), row_misses(problem, point)
    return float(max((each.amounts - noise * each.sizes).max(initial=0) for each in both))
