"""Solve the relaxation with HiGHS, through scipy. Each answer is verified before it is used.

By Farkas' lemma, the relaxation is infeasible exactly if some weighted sum of its sides and bounds
reads `0 >= 1`. Finding the weights is another LP. At a vertex of that LP, the sides and bounds
that have a weight are a conflict from which none can be left out (Gleeson and Ryan, 1990).
"""

import time
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array, csr_array, vstack
from scipy.sparse.linalg import lsqr

from qcqpload.arrays import Floats, Ints
from qcqpload.checks.feasibility.relaxation import CANCELLED, Proof, Ray, Relaxation, SideTerms
from qcqpload.model.values import TOLERANCE

_SOLVED, _AT_LIMIT, _INFEASIBLE = 0, 1, 2  # linprog's statuses
_MAX_BARRIER_STEPS = 2000  # on a badly scaled LP, the interior-point method may never converge
_BOUND_COST = 1e-3  # beside 1 for a side, so that conflicts have few rows
_NOISE = 1e-12  # a value this small beside the largest of its solution is dropped
_EXACT = 1e-9  # a point that breaks nothing by more than this satisfies any solver
_CLEAR_GAP = 10 * TOLERANCE  # a long conflict counts if it is missed by this much in total

_Options = dict[str, Any]
_TOLERANT: _Options = {"primal_feasibility_tolerance": TOLERANCE}
_PRECISE: _Options = {"primal_feasibility_tolerance": 1e-10}
_NO_PRESOLVE: _Options = {"presolve": False}
# At HiGHS's default tolerance, a vertex may only seem to be a proof. Tried in this order.
_ATTEMPTS: tuple[tuple[str, _Options], ...] = (
    ("highs-ds", _PRECISE | _NO_PRESOLVE),
    ("highs-ds", _PRECISE),
    ("highs-ipm", {}),
)


class Undecided(Exception):
    """Its arguments are the reason, and perhaps a hint."""


class Solver:
    def __init__(self, relaxation: Relaxation, time_limit: float) -> None:
        self._relaxation, self._time_limit = relaxation, time_limit
        self._deadline = time.monotonic() + time_limit

    def conflict(self, is_infeasible: bool) -> Proof | None:
        """None if the relaxation is feasible. `is_infeasible` spares the search for a point."""
        # Without an objective an LP is degenerate, which slows the simplex method far more.
        miss = np.inf if is_infeasible else self._miss("highs-ipm", _TOLERANT)
        if miss <= _EXACT:
            return None
        if miss <= TOLERANCE:
            # Solvers often refuse a model whose points all need the tolerance.
            if self._miss("highs-ds", {}) <= TOLERANCE:
                return None
            raise Undecided(
                f"a point misses the relaxation by only {miss:.1g}, which is within the tolerance, "
                "but HiGHS with its default settings finds none, so solvers may disagree"
            )
        if proof := self._farkas_proof():
            return proof
        if not is_infeasible and self._miss("highs-ds", _TOLERANT | _NO_PRESOLVE) <= TOLERANCE:
            return None
        raise Undecided(
            "HiGHS finds no point, but no conflict beyond the tolerance could be verified, "
            "so solvers may disagree"
        )

    def _miss(self, method: str, options: _Options) -> float:
        """Look for a point, and return by how much it breaks the relaxation; inf for no point."""
        relaxation = self._relaxation
        sides = np.flatnonzero(np.isfinite(relaxation.sides))
        if not relaxation.row_lengths[sides >> 1].any():
            return 0.0  # the quick proofs have looked at the empty rows
        matrix, floors = self._matrix(sides), relaxation.sides[sides]
        is_equality = floors == -relaxation.sides[sides ^ 1]
        unequal = np.flatnonzero(~is_equality)
        equal = np.flatnonzero(is_equality & (sides & 1 == 0))
        rows = {"A_ub": -matrix[unequal], "b_ub": -floors[unequal]}
        rows |= {"A_eq": matrix[equal], "b_eq": floors[equal]}
        bounds = relaxation.limits.reshape(-1, 2) * [-1, 1]
        result = self._linprog(np.zeros(len(bounds)), method, options, bounds=bounds, **rows)
        if result.status != _SOLVED:
            return np.inf
        point = result.x
        in_rows = floors - matrix @ point - CANCELLED * (abs(matrix) @ np.abs(point))
        return float(max(in_rows.max(), np.abs(point - point.clip(*bounds.T)).max()))

    def _farkas_proof(self) -> Proof | None:
        relaxation = self._relaxation
        sides = np.flatnonzero(np.isfinite(relaxation.sides))
        bounds = np.flatnonzero(np.isfinite(relaxation.limits))
        # Each side and each bound is a row of `system @ x >= floors`.
        system = csr_array(vstack([self._matrix(sides), -self._moves(bounds)]))
        floors = np.append(relaxation.sides[sides], -relaxation.limits[bounds])
        costs = np.append(np.ones(len(sides)), np.full(len(bounds), _BOUND_COST))
        # The least weights for a gap of 1, or the widest gap for weights of a given total. They
        # have the same solution, but one may be far better scaled than the other.
        forms = (costs, floors, 1.0), (-floors, costs, float(len(costs)))
        for (method, options), (objective, measure, total) in product(_ATTEMPTS, forms):
            equations = vstack([system.T, csr_array(measure[None])])
            targets = np.append(np.zeros(system.shape[1]), total)
            result = self._linprog(objective, method, options, A_eq=equations, b_eq=targets)
            if result.status != _SOLVED:
                continue
            used = np.flatnonzero(result.x > _NOISE * result.x.max())
            for weights in (result.x[used], _polished(system[used].T, result.x[used])):
                kept = (used < len(sides)) & (weights > 0)
                if proof := relaxation.proof(sides[used[kept]], weights[kept], _CLEAR_GAP):
                    return proof
        return None

    def rays(self) -> list[Ray]:
        """One direction that improves the objective and that no row or bound stops, if any."""
        bounds = np.flatnonzero(self._relaxation.open_directions())
        gain = self._relaxation.gains()[bounds]
        if not (gain > 0).any():
            return []
        # Each open direction is a variable: how far its column moves toward that absent bound.
        sides = np.flatnonzero(np.isfinite(self._relaxation.written_sides))
        matrix = csc_array(self._matrix(sides) @ self._moves(bounds).T)
        rows = {"A_ub": -matrix, "b_ub": np.zeros(len(sides))}
        rows |= {"A_eq": gain[None] / gain.max(), "b_eq": [1]}
        for method, options in (("highs", {}), *_ATTEMPTS):
            result = self._linprog(np.ones(len(bounds)), method, options, **rows)
            if result.status == _INFEASIBLE:
                return []
            if result.status != _SOLVED:
                continue
            used = np.flatnonzero(result.x > _NOISE * result.x.max())
            own, rough = csr_array(matrix[:, used]), result.x[used]
            is_tight = own @ rough < TOLERANCE * (abs(own) @ rough)
            for steps in (rough, _polished(own[np.flatnonzero(is_tight)], rough)):
                improves = gain[used] @ steps > CANCELLED * (np.abs(gain[used]) @ steps)
                never_falls = (own @ steps >= -CANCELLED * (abs(own) @ steps)).all()
                if improves and never_falls and (steps > 0).all():
                    return [Ray(bounds[used], steps)]
        raise Undecided("the relaxation is feasible, but HiGHS could not tell if it is bounded")

    def _matrix(self, sides: Ints) -> csr_array:
        return self._sparse(self._relaxation.terms(sides), len(sides))

    def _moves(self, bounds: Ints) -> csr_array:
        """A row for each bound: a unit step of its column toward it."""
        terms = SideTerms(np.arange(len(bounds)), bounds, np.ones(len(bounds)))
        return self._sparse(terms, len(bounds))

    def _sparse(self, terms: SideTerms, count: int) -> csr_array:
        places = terms.owners.astype(np.int32), (terms.bounds >> 1).astype(np.int32)
        return csr_array((terms.values(), places), (count, self._relaxation.problem.ncol))

    def _linprog(self, costs: Floats, method: Any, options: _Options, **lp: Any) -> Any:
        if (left := self._deadline - time.monotonic()) > 0:
            steps = _MAX_BARRIER_STEPS if method == "highs-ipm" else None
            limited: Any = options | {"time_limit": left, "maxiter": steps}
            result = linprog(costs, method=method, options=limited, **lp)
            if result.status != _AT_LIMIT or time.monotonic() < self._deadline:
                return result
        hint = "--time-limit SECONDS allows more"
        raise Undecided(f"the time limit of {self._time_limit:g} s ran out", hint)


def _polished(matrix: Any, values: Floats) -> Floats:
    """Change each value by a small share, so that `matrix @ values` is zero to the last digits."""
    sizes = abs(matrix) @ values
    scaled = csr_array(matrix.multiply(values).multiply(1 / np.where(sizes, sizes, 1)[:, None]))
    shares = lsqr(scaled, scaled @ np.ones(len(values)), atol=1e-8, btol=1e-8, conlim=1e12)[0]
    polished: Floats = values * (1 - shares)
    return polished
