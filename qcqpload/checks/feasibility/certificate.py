"""Verify the multipliers that a solver proposes, after polishing them.

Each convex row lies above its tangent planes, and each cone on one side of a plane through its
tip. With weights, those planes and the linear rows add up to one linear inequality, whose least
value within the bounds is plain to see. Nothing here trusts the solver, or the factor F of a Q.

A solver leaves noise on each column of that sum, and on a column without a bound any noise spoils
the proof. So the multipliers are first changed by the least shares that cancel it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qcqpload.arrays import Floats, Ints, Mask
from qcqpload.checks.convexity.conic import ConicForm
from qcqpload.checks.feasibility.least_squares import least_change
from qcqpload.checks.feasibility.proofs import CANCELLED

_ROUNDS = 12  # of polishing
_NEGLIGIBLE = (1e-6, 0.0)  # beside its terms, the noise on a column that is cancelled in any case
_LOST_COST = 1e-7  # of the largest cost: the most that may count as cancelled on one column
_VANISHED = 1e-5  # a multiplier that polishing shrinks to this share was noise itself


class Multipliers(NamedTuple):
    weights: Floats  # for each row: positive on its upper side, negative on its lower one
    tangents: Floats  # for each node of the `ConicForm`: a tangent point, times the row's weight


class Bound(NamedTuple):
    """The objective is at least `value` wherever these sides and bounds hold.

    So for the objective 0, a positive value proves a conflict.
    """

    value: float
    sides: Ints
    side_weights: Floats  # by how much `value` falls as each is loosened
    bounds: Ints
    bound_weights: Floats


class Verifier:
    def __init__(self, conic: ConicForm) -> None:
        self._conic, self._problem = conic, conic.problem
        # The sum's coefficient of each column is `costs + effects @ (weights, tangents)`.
        effects = [self._problem.linear_matrix().T, conic.to_columns @ (2 * conic.matrix)]
        self._effects = sparse.csr_array(sparse.hstack(effects))
        self._sizes, self._q_sizes = abs(self._effects), abs(conic.matrix)

    def bounds(self, proposed: Multipliers) -> Iterator[Bound]:
        """What the multipliers prove, polished in one way after another."""
        for negligible in _NEGLIGIBLE:
            multipliers = self._valid(proposed)
            if not negligible and (bound := self._verified(multipliers)):
                yield bound
                return
            is_cancelled = np.zeros(self._problem.ncol, bool)
            is_tight = np.zeros(len(self._conic.sides), bool)
            for _ in range(_ROUNDS):
                sums, sizes = self._column_sums(multipliers)
                is_cancelled |= self._lacks_bound(sums) | (np.abs(sums) < negligible * sizes)
                is_tight |= self._is_outside_cone(multipliers.tangents)
                multipliers = self._valid(self._polished(multipliers, is_cancelled, is_tight))
                if bound := self._verified(multipliers):
                    yield bound
                    break

    def _valid(self, multipliers: Multipliers) -> Multipliers:
        """Without a weight on a side that is absent, or a tangent for a row without a weight."""
        problem, conic = self._problem, self._conic
        weights, tangents = (np.where(np.isfinite(each), each, 0) for each in multipliers)
        weights[np.isinf(np.where(weights > 0, problem.row_upper, problem.row_lower))] = 0
        weights[problem.quadratic_rows[~conic.is_used[1:]]] = 0
        tangents[self._form_weights(weights)[conic.node_forms] == 0] = 0
        return Multipliers(weights, tangents)

    def _form_weights(self, weights: Floats) -> Floats:
        return np.append(1.0, np.abs(weights[self._problem.quadratic_rows]))

    def _column_sums(self, multipliers: Multipliers) -> tuple[Floats, Floats]:
        """Each column's coefficient in the sum, 0 where it cancels; and the size of its terms."""
        both, costs = np.append(*multipliers), self._problem.costs
        sums, sizes = costs + self._effects @ both, np.abs(costs) + self._sizes @ np.abs(both)
        return np.where(np.abs(sums) > CANCELLED * sizes, sums, 0), sizes

    def _lacks_bound(self, sums: Floats) -> Mask:
        problem = self._problem
        lacks: Mask = (sums != 0) & np.isinf(np.where(sums > 0, problem.lower, problem.upper))
        return lacks

    def _drowns_costs(self, multipliers: Multipliers, sums: Floats) -> bool:
        """Along a ray a solver's numbers grow until any cost seems to cancel beside them."""
        problem, both = self._problem, np.append(*multipliers)
        if not (largest := np.abs(problem.costs).max(initial=0)):
            return False
        left = np.abs(problem.costs + self._effects @ both)
        left += np.finfo(float).eps * (self._sizes @ np.abs(both))
        is_open = (sums == 0) & (np.isinf(problem.lower) | np.isinf(problem.upper))
        return bool((left[is_open] > _LOST_COST * largest).any())

    def _curvature_sizes(self, tangents: Floats) -> Floats:
        return self._conic.by_form(np.abs(tangents) * (self._q_sizes @ np.abs(tangents)))

    def _is_outside_cone(self, tangents: Floats) -> Mask:
        """For each form: whether it is a cone whose tangent gives no valid plane."""
        conic = self._conic
        is_outside = conic.curvatures(tangents) > CANCELLED * self._curvature_sizes(tangents)
        is_outside[conic.cones] |= (tangents[conic.apex_nodes] * conic.apex_signs < 0).any(axis=0)
        found: Mask = is_outside & conic.is_cone
        return found

    def _polished(
        self, multipliers: Multipliers, is_cancelled: Mask, is_tight: Mask
    ) -> Multipliers:
        """A Newton step: these columns' sums become 0, and these cones' tangents touch them."""
        conic, (weights, tangents) = self._conic, multipliers
        both, columns = np.append(weights, tangents), np.flatnonzero(is_cancelled)
        nodes = np.flatnonzero(is_tight[conic.node_forms])
        places = conic.node_forms[nodes], len(weights) + nodes
        slopes = 2 * conic.times(tangents)[nodes]
        surfaces = sparse.csr_array((slopes, places), shape=(len(is_tight), len(both)))
        equations = sparse.vstack([self._effects[columns], surfaces[np.flatnonzero(is_tight)]])
        sums = self._problem.costs[columns] + self._effects[columns] @ both
        errors = np.append(sums, conic.curvatures(tangents)[is_tight])
        changed = both + least_change(sparse.csr_array(equations), -errors, np.abs(both))
        changed[np.abs(changed) < _VANISHED * np.abs(both)] = 0
        new_weights, new_tangents = changed[: len(weights)], changed[len(weights) :]
        # A weight that changes its sign stays only on an equality, whose sides are the same.
        is_turned = (new_weights * weights < 0) & (self._problem.row_types != b"E")
        return Multipliers(np.where(is_turned, 0, new_weights), new_tangents)

    def _verified(self, multipliers: Multipliers) -> Bound | None:
        problem, conic, (weights, tangents) = self._problem, self._conic, multipliers
        sums, _ = self._column_sums(multipliers)
        if self._lacks_bound(sums).any() or self._is_outside_cone(tangents).any():
            return None
        if self._drowns_costs(multipliers, sums):
            return None
        columns, rows = np.flatnonzero(sums), np.flatnonzero(weights)
        in_bounds = (sums * np.where(sums > 0, problem.lower, problem.upper))[columns]
        sides = np.where(weights > 0, problem.row_upper, problem.row_lower)
        sides[problem.quadratic_rows[conic.is_cone[1:]]] = 0
        in_sides = -weights[rows] * sides[rows]

        # With u = w x0 and any w > 0, w x'Qx is at least 2 u'Qx - u'Qu / w. For u and x in one
        # cone x'Qx <= b, 2 u'Qx is at most -2 sqrt(b u'Qu).
        curvatures = conic.curvatures(tangents) + CANCELLED * self._curvature_sizes(tangents)
        form_weights = self._form_weights(weights)
        in_forms = np.where(
            conic.is_cone,
            2 * np.sqrt(np.maximum(conic.sides * curvatures, 0)),
            -curvatures / np.where(form_weights > 0, form_weights, 1),
        )
        parts = np.concatenate([in_bounds, in_sides, in_forms])
        value = float(parts.sum() - CANCELLED * np.abs(parts).sum())
        if not np.isfinite(value):
            return None

        # A cone is one only by the bounds that fix the signs of its apex.
        is_used = form_weights[conic.cones] > 0
        apexes = 2 * conic.node_columns[conic.apex_nodes] + (conic.apex_signs < 0)
        bounds = np.union1d(2 * columns + (sums[columns] < 0), apexes[:, is_used])
        bound_weights = np.maximum(np.where(bounds & 1, -1, 1) * sums[bounds >> 1], 0)
        side_numbers = 2 * rows + (weights[rows] > 0)
        return Bound(value, side_numbers, np.abs(weights[rows]), bounds, bound_weights)
