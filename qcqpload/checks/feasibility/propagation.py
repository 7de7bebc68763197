"""Bound propagation: find rows that the bounds cannot meet, tightening the bounds on the way.

A side `2 x - y >= 4` with x <= 3 and y >= 1 reaches at most 5. That leaves a slack of 1, so
x >= 2.5 and y <= 2. Each round does this for all sides at once. Sides and limits are loosened by
the tolerance first, so that what is found is not an effect of rounding.
"""

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, distinct
from qcqpload.checks.feasibility.proofs import Proof
from qcqpload.checks.feasibility.relaxation import ROUNDING, Relaxation, SideTerms
from qcqpload.limits import TOLERANCE

MAX_ROUNDS = 12
_FREE_WORK = 200_000  # terms that may be visited in any model
_WORK_PER_ENTRY = 0.5  # and so many more for each entry of the matrix
_LEAST_GAIN = 1e-5  # relative; a bound that moves less stays


class Propagation:
    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, p = relaxation, relaxation.problem
        self._sides = relaxation.sides - TOLERANCE - ROUNDING * np.abs(relaxation.sides)
        self._limits = self._loosened(relaxation.limits, slice(None))
        self._rounds: list[tuple[Ints, Ints]] = []  # the tightened bounds, and the side of each
        # For each entry of the matrix: the bound that limits it from above.
        self._bounds = np.repeat(np.arange(0, 2 * p.ncol, 2), np.diff(p.linear.starts))
        self._bounds += p.linear.values > 0
        self._rows, self._sizes = p.linear.rows.astype(np.intp), np.abs(p.linear.values)

    def _loosened(self, limits: Floats, bounds: Ints | slice) -> Floats:
        loose = limits + TOLERANCE + ROUNDING * np.abs(limits)
        return np.where(self._relaxation.is_integer[bounds], np.floor(loose), loose)

    def columns_without_integer(self) -> list[Proof]:
        lower_bounds = 2 * np.flatnonzero(-self._limits[0::2] > self._limits[1::2])
        return [Proof(np.zeros(0, int), np.array([bound, bound + 1])) for bound in lower_bounds]

    def unreachable_sides(self) -> list[Proof]:
        """The sides that the bounds, as written, cannot meet."""
        reach = np.zeros(len(self._sides))
        limits = self._limits + ROUNDING * np.abs(self._limits)
        for parity, turned in enumerate((limits, limits.reshape(-1, 2)[:, ::-1].ravel())):
            if np.isfinite(self._sides[parity::2]).any():
                terms = turned.take(self._bounds)
                terms *= self._sizes
                reach[parity::2] = np.bincount(self._rows, terms, len(reach) // 2)
        if not len(sides := np.flatnonzero(reach < self._sides)):
            return []
        ends = np.cumsum(self._relaxation.row_lengths[sides >> 1])
        bounds = np.split(self._relaxation.terms(sides).bounds, ends[:-1])
        return list(map(Proof, sides[:, None], bounds))

    def contradiction(self) -> list[Proof]:
        """Tighten bounds for a few rounds. The work is limited: short rows are taken first."""
        work = _FREE_WORK + _WORK_PER_ENTRY * len(self._rows)
        owners, bounds, sizes = active = self._terms_of_short_sides(work / 2)
        for _ in range(MAX_ROUNDS):
            work -= len(active.sizes)
            if (side := self._tighten(active)) is not None:
                return [self._traced(side)]
            has_moved = np.zeros(len(self._limits), bool)
            has_moved[self._rounds[-1][0]] = True
            is_active = np.zeros(len(self._sides), bool)
            is_active[owners.compress(has_moved.take(bounds))] = True
            if not len(chosen := np.flatnonzero(self._shortest(is_active, work / 2).take(owners))):
                break
            active = SideTerms(owners[chosen], bounds[chosen], sizes[chosen])
        return []

    def implied_bounds(self) -> tuple[Floats, Floats]:
        """Each column's lower and upper bound after those rounds, a little loosened."""
        self.contradiction()
        return -self._limits[0::2], self._limits[1::2]

    def _shortest(self, is_wanted: Mask, most_terms: float) -> Mask:
        """The shortest of the wanted sides, up to this many terms in all."""
        wanted = np.flatnonzero(is_wanted)
        lengths = self._relaxation.row_lengths.take(wanted >> 1)
        if lengths.sum() <= most_terms:
            return is_wanted
        capped = lengths.clip(max=np.iinfo(np.int16).max).astype(np.int16)  # sorts in linear time
        order = np.argsort(capped, kind="stable")
        is_chosen = np.zeros(len(is_wanted), bool)
        is_chosen[wanted[order[: np.cumsum(lengths[order]).searchsorted(most_terms)]]] = True
        return is_chosen

    def _terms_of_short_sides(self, most_terms: float) -> SideTerms:
        """Here the owner of a term is the number of its side."""
        is_chosen = self._shortest(np.isfinite(self._sides), most_terms)
        lower, upper = (np.flatnonzero(is_chosen[k::2].take(self._rows)) for k in (0, 1))
        owners = np.append(2 * self._rows.take(lower), 2 * self._rows.take(upper) + 1)
        bounds = np.append(self._bounds.take(lower), self._bounds.take(upper) ^ 1)
        return SideTerms(owners, bounds, self._sizes.take(np.append(lower, upper)))

    def _tighten(self, terms: SideTerms) -> int | None:
        """One round. Returns a side that cannot be met, if there is one."""
        count, largest = len(self._sides), self._limits.take(terms.bounds) * terms.sizes
        is_open = np.isinf(largest)  # nothing limits this term
        largest[is_open] = 0
        open_terms = np.bincount(terms.owners.compress(is_open), minlength=count).take(terms.owners)
        reach = np.bincount(terms.owners, largest + ROUNDING * np.abs(largest), count)
        slack = (reach - self._sides).take(terms.owners)
        if (is_unmet := (slack < 0) & (open_terms == 0)).any():
            return int(terms.owners[is_unmet].min())

        # A term gets a bound if all the other terms of its side are limited.
        usable = np.flatnonzero(open_terms == is_open)
        bounds = terms.bounds.take(usable) ^ 1
        limits = (slack - largest).take(usable) / terms.sizes.take(usable)
        limits = self._loosened(limits, bounds)
        gains = np.flatnonzero(limits + _LEAST_GAIN * np.abs(limits) < self._limits.take(bounds))
        bounds, limits, sides = bounds[gains], limits[gains], terms.owners[usable[gains]]
        np.minimum.at(self._limits, bounds, limits)
        is_best = limits == self._limits.take(bounds)
        self._rounds.append((bounds[is_best], sides[is_best]))
        return None

    def _traced(self, side: int) -> Proof:
        """Follow the bounds that an unmet side depends on back to the model's own."""
        needed, steps = self._relaxation.terms(np.array([side])).bounds, list[tuple[int, int]]()
        for tightened, causes in reversed(self._rounds):
            derived, _, places = np.intersect1d(needed, tightened, return_indices=True)
            steps[:0] = zip(causes[places].tolist(), derived.tolist(), strict=True)
            # A side that gave one bound did not use the opposite bound of that column.
            used, first, uses = np.unique(causes[places], return_index=True, return_counts=True)
            unused = np.where(uses == 1, derived[first] ^ 1, -1)
            terms = self._relaxation.terms(used)
            inputs = terms.bounds[terms.bounds != unused[terms.owners]]
            needed = distinct(np.setdiff1d(needed, derived), inputs)
        sides = np.array([*dict.fromkeys(cause for cause, _ in steps if cause != side), side])
        # Where the steps go round and round through the same rows, their sum is easier to follow.
        goes_round = len(steps) >= len(sides)
        total = self._relaxation.proof(np.sort(sides), np.ones(len(sides))) if goes_round else None
        return total or Proof(sides, needed, None, steps)
