"""The one rule by which a point keeps a row or a bound.

It may miss a side by the tolerance times the row's scale: the sum of the sizes of the continuous
terms, and at least 1. Integer columns are exact, so a big-M does not widen the tolerance.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Mask
from qcqpload.limits import TOLERANCE
from qcqpload.model import values
from qcqpload.model.problem import Problem

LARGE_SHARE = 0.01  # of a side; a miss beyond that is doubtful, however small it is
ARITHMETIC = 4 * np.finfo(float).eps  # what our own sum of the terms may be off by, relatively
_NOISE = 1e-9  # relative; a solver's point is no more exact than this


class Misses(NamedTuple):
    """An entry for each row, or for each column's bounds."""

    values: Floats
    amounts: Floats  # negative within the limits; inf where the value overflows
    sides: Floats  # the nearer limit
    continuous: Floats  # the sum of the sizes of the continuous terms
    sizes: Floats  # and of all terms

    def allowed(self, tolerance: float) -> Floats:
        allowed = tolerance * np.maximum(self.continuous, 1) + ARITHMETIC * self.sizes
        return np.where(np.isfinite(allowed), allowed, 0)

    def is_large_share(self, noise: Floats | float = 0.0) -> Mask:
        """Whether a side other than 0 is missed by a large share of itself."""
        amounts = self.amounts - ARITHMETIC * self.sizes - noise
        found: Mask = (self.sides != 0) & (amounts > LARGE_SHARE * np.abs(self.sides))
        return found


def of_values(found: Floats, lower: Floats, upper: Floats, *sizes: Floats) -> Misses:
    """`sizes` are the last two fields of `Misses`."""
    is_limited = (lower > -np.inf) | (upper < np.inf)
    amounts = np.where(np.isfinite(found), values.outside(found, lower, upper), np.inf)
    sides = np.where(found - upper > lower - found, upper, lower)
    return Misses(found, np.where(is_limited, amounts, -np.inf), sides, *sizes)


def of_sizes(problem: Problem) -> Problem:
    """With the size of each coefficient, and without the objective's constant."""
    linear, row_q, objective_q = problem.linear, problem.row_q, problem.objective_q
    return replace(
        problem,
        constant=0.0,
        costs=np.abs(problem.costs),
        objective_q=objective_q._replace(values=np.abs(objective_q.values)),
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
    misses = of_values(found, problem.row_lower, problem.row_upper, continuous, sizes)
    switched_off = np.setdiff1d(problem.switches.rows, values.switched_on(problem, point))
    misses.amounts[switched_off] = -np.inf
    return misses


@np.errstate(all="ignore")
def row_errors(problem: Problem, point: Floats, errors: Floats) -> Floats:
    """By how much each row can change if each column changes by its error."""
    if not errors.any():
        return np.zeros(problem.nrow)
    (starts, rows, coefficients), row_q, sizes = problem.linear, problem.row_q, np.abs(point)
    linear = np.abs(coefficients) * errors.repeat(np.diff(starts))
    first, second = row_q.first, row_q.second
    changes = errors[first] * (sizes + errors)[second] + sizes[first] * errors[second]
    terms = np.append(linear, np.abs(row_q.coefficients()) * changes)
    found = np.bincount(np.append(rows, row_q.rows), terms, problem.nrow)
    return np.where(np.isfinite(found), found, 0.0)


@np.errstate(all="ignore")
def bound_misses(problem: Problem, point: Floats) -> Misses:
    continuous = np.where(values.must_be_whole(problem, point), 0, np.abs(point))
    return of_values(point, problem.lower, problem.upper, continuous, np.abs(point))


def threshold_misses(problem: Problem, point: Floats) -> Misses:
    """For the gap of a semi-continuous column, between 0 and its threshold."""
    gaps, thresholds = values.below_thresholds(problem, point), problem.thresholds
    sides = np.where(point < thresholds / 2, 0, thresholds)
    return bound_misses(problem, point)._replace(amounts=gaps, sides=sides)


def integer_misses(problem: Problem, point: Floats) -> Misses:
    """The distance from a whole number has no scale, and no side."""
    zeros, fractions = np.zeros(problem.ncol), np.abs(point - values.whole(problem, point))
    return Misses(point, fractions, zeros, zeros, np.abs(point))


def satisfies(problem: Problem, point: Floats, tolerance: float = TOLERANCE) -> bool:
    """Whether a solver's point passes the test of `--solution`, with no doubt left."""
    if not np.isfinite(point).all() or (values.whole(problem, point) != point).any():
        return False
    for judge in (bound_misses, threshold_misses, row_misses):
        misses = judge(problem, point)
        is_doubtful = misses.is_large_share(_NOISE * misses.continuous)
        if (is_doubtful | (misses.amounts > misses.allowed(tolerance))).any():
            return False
    return not values.extras_in_sets(problem.sets, point).any()


def largest_miss(problem: Problem, point: Floats, noise: float) -> float:
    """The most by which a row or a bound is missed, beyond this share of its terms' sizes."""
    both = bound_misses(problem, point), row_misses(problem, point)
    return float(max((each.amounts - noise * each.sizes).max(initial=0) for each in both))
