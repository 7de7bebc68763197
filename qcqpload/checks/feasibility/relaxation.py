"""The linear relaxation of a model, in the form that proofs need.

Each bound is kept as an upper limit, on -x and on x, so that one formula serves both. Each side is
kept as a lower limit, on the row and on minus the row. `proofs.py` says how they are numbered.

    2 <= x <= 5      limits = [-2, 5]
    x - y <= 4       sides = [-inf, -4]
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, offsets, owners, spans
from qcqpload.arrays.sorting import stable_order
from qcqpload.checks.feasibility.proofs import CANCELLED, Proof, interleaved
from qcqpload.limits import TOLERANCE
from qcqpload.model.problem import Problem

ROUNDING = 1e-10  # relative; more than a sum of a million terms loses in practice
CLEAR_GAP = 10 * TOLERANCE  # a long conflict counts if it is missed by this much in total


class SideTerms(NamedTuple):
    """The terms of some sides. A term is at most its size times the limit of its bound."""

    owners: Ints  # the position of its side among those sides
    bounds: Ints
    sizes: Floats

    def values(self) -> Floats:
        """The coefficients, in the direction of the side."""
        return np.where(self.bounds & 1, self.sizes, -self.sizes)


class Relaxation:
    """The plain linear rows and the bounds. A quadratic or indicator row has no sides here."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.written_sides = interleaved(problem.row_lower, -problem.row_upper)
        self.sides = self.written_sides.copy()
        self.sides.reshape(-1, 2)[
            np.append(problem.quadratic_rows, problem.switches.rows)
        ] = -np.inf
        # A semi-continuous column has the lower bound 0 already.
        self.limits = interleaved(-problem.lower, problem.upper)
        self.is_integer = problem.is_integer().repeat(2)  # for each bound
        self.row_lengths = problem.row_lengths

    @cached_property
    def columns(self) -> Ints:
        """The column of each entry of the matrix."""
        return self.problem.linear.columns()

    @cached_property
    def by_row(self) -> tuple[Ints, Ints]:
        """The entries in the order of their rows, and where each row starts."""
        return stable_order(self.problem.linear.rows), offsets(self.row_lengths)

    def gains(self) -> Floats:
        """For each bound, how much a unit step of its column toward it improves the objective."""
        upward = self.problem.costs * (1 if self.problem.maximize else -1)
        return interleaved(-upward, upward)

    def open_directions(self) -> Mask:
        """For each bound, whether it is absent from a column that is in no set and no product.

        Moving such columns changes each row by its linear part alone, also a quadratic row.
        """
        p, is_open = self.problem, np.isinf(self.limits).reshape(-1, 2)
        is_tied = np.zeros(p.ncol, bool)
        for columns in (*p.objective_q[1:3], *p.row_q[1:3], p.sets.columns):
            is_tied[columns] = True
        is_open[is_tied] = False
        return is_open.ravel()

    def terms(self, sides: Ints) -> SideTerms:
        (order, starts), rows = self.by_row, sides >> 1
        entries = order[spans(starts[rows], self.row_lengths[rows])]
        own = owners(self.row_lengths[rows])
        values = self.problem.linear.values[entries]
        bounds = (2 * self.columns[entries].astype(np.intp) + (values > 0)) ^ (sides[own] & 1)
        return SideTerms(own, bounds, np.abs(values))

    def rounded(self, limits: Floats, bounds: Ints) -> Floats:
        """The limits of these bounds, rounded down for integer columns."""
        return np.where(self.is_integer[bounds], np.floor(limits + TOLERANCE), limits)

    def weighted_sum(self, sides: Ints, weights: Floats) -> tuple[Ints, Floats]:
        """The bounds and sizes of the terms that do not cancel when the sides are added up."""
        terms = self.terms(sides)
        columns, place = np.unique(terms.bounds >> 1, return_inverse=True)
        values = terms.values() * weights[terms.owners]
        sums = np.bincount(place, values, len(columns))
        stays = np.abs(sums) > CANCELLED * np.bincount(place, np.abs(values), len(columns))
        return 2 * columns[stays] + (sums[stays] > 0), np.abs(sums[stays])

    def proof(self, sides: Ints, weights: Floats, enough: float = np.inf) -> Proof | None:
        """Verify that the weighted sum of the sides is beyond the reach of the bounds.

        It must stay so when each side and bound is loosened by the tolerance, or else when they
        are loosened by `enough` in total. An integer column has no use for a looser bound.
        """
        bounds, sizes = self.weighted_sum(sides, weights)
        limits = np.maximum(self.limits[bounds], self.rounded(self.limits[bounds], bounds))
        parts = np.append(weights * self.sides[sides], -sizes * limits)
        loose = np.append(weights, sizes[~self.is_integer[bounds]])
        is_proved = parts.sum() > tolerated(loose, enough) + CANCELLED * np.abs(parts).sum()
        return Proof(sides, bounds, weights) if is_proved else None


def tolerated(weights: Floats, enough: float) -> float:
    """What a weighted sum gains if each member is loosened by the tolerance, or all by `enough`."""
    return float(min(TOLERANCE * weights.sum(), enough * weights.max(initial=0)))
