"""What the bounds allow squares and products to be, and the quadratic rows that this rules out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, distinct
from qcqpload.arrays.sorting import stable_order
from qcqpload.checks.convexity.forms import span_of
from qcqpload.checks.feasibility.proofs import Proof, Reach, interleaved
from qcqpload.checks.feasibility.relaxation import ROUNDING
from qcqpload.limits import TOLERANCE
from qcqpload.model.problem import Problem, Quadratic
from qcqpload.model.values import row_values

_MAX_ROWS = 1000  # for which a conflict is worked out


class _Least(NamedTuple):
    """An entry for each square, product and linear term. A square includes its column's term."""

    rows: Ints
    values: Floats
    columns: Ints  # two for each entry, which are the same but in a product


class _LinearTerms(NamedTuple):
    rows: Ints
    columns: Ints
    values: Floats


def _times(one: Floats, other: Floats) -> Floats:
    """A factor of 0 wins over one that has no limit."""
    return np.where((one == 0) | (other == 0), 0, one * other)


@np.errstate(all="ignore")
def least_products(products: Quadratic, lower: Floats, upper: Floats) -> Floats:
    """At most the least value of each entry. For a square, it is exact if that is negative."""
    _, first, second, _ = products
    corners = (_times(x[first], y[second]) for x in (lower, upper) for y in (lower, upper))
    least: Floats = np.min([products.coefficients() * corner for corner in corners], axis=0)
    return least


@np.errstate(all="ignore")
def _least_terms(products: Quadratic, terms: _LinearTerms, lower: Floats, upper: Floats) -> _Least:
    """The least value of each term of `a'x + x'Qx`; -inf where there is none."""
    is_square = products.first == products.second
    rows, columns, _, squares = products.only(is_square)
    # Each linear term joins the square of its column, if the row has one.
    keys = np.append(rows, terms.rows).astype(np.int64) * len(lower)
    keys, places = np.unique(keys + np.append(columns, terms.columns), return_inverse=True)
    q = np.bincount(places[: len(rows)], squares, len(keys)).astype(np.float64)
    a = np.bincount(places[len(rows) :], terms.values, len(keys)).astype(np.float64)
    rows, columns = np.divmod(keys, max(len(lower), 1))
    low, high = lower[columns], upper[columns]
    vertex = np.where(q > 0, (-a / (2 * q)).clip(low, high), low)
    singles = np.min([_times(x, _times(q, x) + a) for x in (low, high, vertex)], axis=0)

    pairs = products.only(~is_square)
    doubles = least_products(pairs, lower, upper)
    found = np.append(singles, doubles)
    both = np.column_stack([np.append(columns, pairs.first), np.append(columns, pairs.second)])
    return _Least(np.append(rows, pairs.rows), np.where(found < np.inf, found, -np.inf), both)


def unreachable_quadratic_rows(problem: Problem) -> list[Proof]:
    """The rows that miss a side even if each term is as near to it as the bounds allow."""
    if not len(rows := problem.quadratic_rows):
        return []
    # Most rows hold at this point, which is quick to see.
    point = np.zeros(problem.ncol).clip(problem.lower, problem.upper)
    found = row_values(problem, point) if point.any() else np.zeros(problem.nrow)
    is_missed = interleaved(problem.row_lower - found, found - problem.row_upper) > TOLERANCE
    is_missed.reshape(-1, 2)[problem.switches.rows] = False
    return [
        proof
        for is_upper in (0, 1)
        if len(own := rows[is_missed[2 * rows + is_upper]])
        for proof in _unreachable_sides(problem, own, is_upper)
    ]


def _unreachable_sides(problem: Problem, rows: Ints, is_upper: int) -> Iterator[Proof]:
    is_wanted, sign, linear = np.zeros(problem.nrow, bool), 1 if is_upper else -1, problem.linear
    is_wanted[rows] = True
    products = problem.row_q.only(is_wanted[problem.row_q.rows])
    products = products._replace(values=sign * products.values)
    entries = np.flatnonzero(is_wanted[linear.rows])
    entries = entries[stable_order(linear.rows[entries])]
    columns = linear.columns()[entries]
    terms = _LinearTerms(linear.rows[entries], columns, sign * linear.values[entries])
    sides = sign * (problem.row_upper if is_upper else problem.row_lower)

    # As for a linear row, it must hold with the side and the bounds loosened by the tolerance.
    # A bound of 0 stays, or its product with a column that has no bound would have no limit.
    slack = np.where(problem.is_integer(), 0, TOLERANCE)
    lower = problem.lower - np.where(problem.lower, slack, 0)
    upper = problem.upper + np.where(problem.upper, slack, 0)
    least = _least_terms(products, terms, lower, upper)
    sums = np.bincount(least.rows, least.values - ROUNDING * np.abs(least.values), problem.nrow)
    gaps = sums - sides - ROUNDING * np.abs(sides)
    for row in rows[gaps[rows] > TOLERANCE][:_MAX_ROWS].tolist():
        own = span_of(terms.rows, row)
        own_terms = _LinearTerms._make(field[own] for field in terms)
        bounds, value = _needed_bounds(problem, products.of_row(row), own_terms)
        side = 2 * row + is_upper
        yield Proof(np.array([side]), bounds, reach=Reach(side, sign * value))


def _needed_bounds(
    problem: Problem, products: Quadratic, terms: _LinearTerms
) -> tuple[Ints, float]:
    """The bounds that the least value of one row depends on, and that value."""
    columns = distinct(products.first, products.second, terms.columns)
    first, second, linear = map(columns.searchsorted, (*products[1:3], terms.columns))
    products, terms = products._replace(first=first, second=second), terms._replace(columns=linear)
    limits = np.array([problem.lower[columns], problem.upper[columns]])
    least = _least_terms(products, terms, *limits)
    for side, absent in enumerate((-np.inf, np.inf)):
        fewer = limits.copy()
        fewer[side] = absent
        needed = least.columns[_least_terms(products, terms, *fewer).values < least.values]
        fewer[side, needed] = limits[side, needed]
        limits = fewer
    bounds = np.column_stack([2 * columns, 2 * columns + 1])[np.isfinite(limits).T]
    return bounds, float(least.values.sum())
