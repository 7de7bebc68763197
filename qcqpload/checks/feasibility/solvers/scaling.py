"""Scale rows and columns by powers of two, which changes no digit of the problem.

Solvers drop tiny entries, refuse huge ones, and apply one absolute tolerance to every row.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints
from qcqpload.model.problem import Problem

_ORDINARY = 1e-4, 1e6  # entries that every solver takes as they are
_SAFE = 1e-8, 1e14  # HiGHS drops entries of 1e-9, and refuses those of 1e15
_LARGEST_LIMIT = 1e18  # from 1e20, a solver takes a side or a bound for infinity
_SWEEPS = 20
_SETTLED = 0.1  # powers of two; a sweep that changes no factor by more is the last
_SIDE_WEIGHT = 0.1  # of a side beside an entry; the sides settle the size of the point
_MAX_EXPONENT = 400


class Scaling(NamedTuple):
    """The solver sees each row and the objective times its factor, and x divided by its own."""

    rows: Floats
    columns: Floats
    objective: float

    def applied(self, p: Problem) -> Problem:
        rows, columns, linear, row_q, objective_q = *self[:2], p.linear, p.row_q, p.objective_q
        in_rows = rows[row_q.rows] * columns[row_q.first] * columns[row_q.second]
        in_objective = self.objective * columns[objective_q.first] * columns[objective_q.second]
        entries = linear.values * rows[linear.rows] * columns[linear.columns()]
        return replace(
            p,
            costs=p.costs * columns * self.objective,
            objective_q=objective_q._replace(values=objective_q.values * in_objective),
            linear=linear._replace(values=entries),
            row_q=row_q._replace(values=row_q.values * in_rows),
            row_lower=p.row_lower * rows,
            row_upper=p.row_upper * rows,
            widths=p.widths * rows,
            lower=p.lower / columns,
            upper=p.upper / columns,
            thresholds=p.thresholds / columns,
        )


def scalings(problem: Problem) -> Iterator[Scaling]:
    """The ways to hand the problem over, the most promising first."""
    ways = [_plain, _balanced]
    is_ordinary = _lie_within(_entries(problem), *_ORDINARY)
    return (way(problem) for way in (ways if is_ordinary else reversed(ways)))


def is_safe(problem: Problem) -> bool:
    """Whether a solver takes every number as it is, so that its verdict is about this problem."""
    limits = np.concatenate([problem.row_lower, problem.row_upper, problem.lower, problem.upper])
    has_huge_limit = (np.isfinite(limits) & (np.abs(limits) >= 100 * _LARGEST_LIMIT)).any()
    return _lie_within(_entries(problem), *_SAFE) and not has_huge_limit


def _entries(problem: Problem) -> Floats:
    linear = problem.linear
    return np.abs(
        np.append(linear.values[problem.is_limiting()[linear.rows]], problem.row_q.values)
    )


def _lie_within(sizes: Floats, least: float, most: float) -> bool:
    return bool(((sizes >= least) & (sizes <= most)).all())


def _plain(p: Problem) -> Scaling:
    return _with_objective(p, np.ones(p.nrow), np.ones(p.ncol))


def _balanced(p: Problem) -> Scaling:
    """The least squares of the logarithms (Curtis and Reid). Only continuous columns are scaled."""
    is_kept = p.is_limiting()[p.linear.rows] & (p.linear.values != 0)
    none = p.ncol  # the second column of a linear term, and both of a side
    sides = np.abs([p.row_lower, p.row_upper])
    sides = np.where(np.isfinite(sides), sides, 0).max(axis=0, initial=0)
    has_side = np.flatnonzero(sides)
    rows = np.concatenate([p.linear.rows[is_kept], p.row_q.rows, has_side])
    first = np.concatenate(
        [p.linear.columns()[is_kept], p.row_q.first, np.full(len(has_side), none)]
    )
    second = np.full(len(rows), none)
    second[is_kept.sum() :][: len(p.row_q.rows)] = p.row_q.second
    logs = np.log2(
        np.abs(np.concatenate([p.linear.values[is_kept], p.row_q.values, sides[has_side]]))
    )
    weights = np.where(first == none, _SIDE_WEIGHT, 1.0)
    is_free = np.append((p.types == b"C") | (p.types == b"S"), False)

    def means(places: Ints, sizes: Floats, shares: Floats, count: int) -> Floats:
        total = np.bincount(places, shares, count)
        return np.bincount(places, sizes * shares, count) / np.where(total > 0, total, 1)

    by_row, by_column = np.zeros(p.nrow), np.zeros(p.ncol + 1)
    ends, is_product = np.append(first, second), second != none
    for _ in range(_SWEEPS):
        by_row = -means(rows, logs + by_column[first] + by_column[second], weights, p.nrow)
        left = logs + by_row[rows] + by_column[first] + by_column[second]
        shares = np.tile(np.where(is_product, left / 2, left), 2)  # a product has two factors
        steps = is_free * means(ends, shares, np.ones(len(ends)), p.ncol + 1)
        by_column -= steps
        if np.abs(steps).max() < _SETTLED:
            break
    factors = _power_of_two(by_row), _power_of_two(by_column[:-1])
    return _with_objective(p, *factors)


def _with_objective(problem: Problem, rows: Floats, columns: Floats) -> Scaling:
    """The objective's coefficients are centred on 1, but for the case that one would be huge."""
    objective_q = problem.objective_q
    products = objective_q.values * columns[objective_q.first] * columns[objective_q.second]
    sizes = np.abs(np.append(problem.costs * columns, products))
    logs = np.log2(sizes[(sizes > 0) & np.isfinite(sizes)])
    exponent = min(-logs.mean(), np.log2(_ORDINARY[1]) - logs.max()) if len(logs) else 0.0
    return Scaling(rows, columns, float(_power_of_two(np.array(exponent))))


def _power_of_two(exponents: Floats) -> Floats:
    powers: Floats = np.exp2(exponents.round().clip(-_MAX_EXPONENT, _MAX_EXPONENT))
    return powers
