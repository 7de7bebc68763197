"""Shrink a conflict with any solver, and find out what there is to say about it.

This is a deletion filter (Chinneck and Dravnieks, 1991): a member is left out for good if the rest
is still infeasible. Many are left out at once as long as that works, and a solver that names the
members that it needed takes the others out too.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qcqpload.arrays import Ints, distinct
from qcqpload.checks.convexity.curvature import Curvature
from qcqpload.checks.convexity.definiteness import ONE_APEX
from qcqpload.checks.feasibility import parts
from qcqpload.checks.feasibility.choice import Rung
from qcqpload.checks.feasibility.elastic import elastic
from qcqpload.checks.feasibility.proofs import NOTHING, Proof, Reach, interleaved
from qcqpload.checks.feasibility.solvers.interface import Deadline
from qcqpload.model.problem import Problem

_TRIALS = 3  # at least this many fit into the time for shrinking, however hard one is
_REACH_GAP = 1e-6  # relative


def shrunk(rung: Rung, conflict: Proof, deadline: Deadline) -> Iterator[Proof]:
    """Ever smaller conflicts. The last says whether it is known to be irreducible."""
    problem, seconds, is_sure = rung.problem, deadline.left() / _TRIALS, True
    members = _Members(problem)
    for kind in (members.rows_and_sets, members.bounds):
        needed, count = set[int](), len(kind(conflict)) // 2
        while untried := [each for each in kind(conflict).tolist() if each not in needed]:
            if not deadline.left():
                return
            count = max(min(count, len(untried)), 1)
            trial = parts.restricted(problem, members.without(conflict, untried[:count]))
            answer = rung.solver(trial, deadline.within(seconds), 0)
            if answer.conflict:
                conflict, count = answer.conflict, 2 * count
                yield conflict._replace(may_be_reducible=True)
            elif count > 1:
                count //= 2
            else:
                needed.add(untried[0])
                is_sure &= answer.point is not None
    yield conflict._replace(may_be_reducible=not is_sure)


class _Members:
    """Numbers what can be left out: the rows, then the sets, then the bounds."""

    def __init__(self, problem: Problem) -> None:
        self._first_set, self._first_bound = problem.nrow, problem.nrow + problem.nsets
        self._stays = parts.bounds_of_types(problem)
        # A cone is one only by the bounds of its apex.
        curvature = Curvature(problem)
        apexes = curvature.apexes(np.flatnonzero(curvature.status == ONE_APEX))
        columns = np.append(apexes.first, apexes.second)
        self._stays[2 * columns + (problem.lower[columns] < 0)] = True

    def rows_and_sets(self, conflict: Proof) -> Ints:
        return np.append(distinct(conflict.sides >> 1), self._first_set + conflict.sets)

    def bounds(self, conflict: Proof) -> Ints:
        return self._first_bound + conflict.bounds[~self._stays[conflict.bounds]]

    def without(self, conflict: Proof, members: list[int]) -> Proof:
        sides, sets, bounds = conflict.sides, conflict.sets, conflict.bounds
        return conflict._replace(
            sides=sides[~np.isin(sides >> 1, members)],
            sets=sets[~np.isin(self._first_set + sets, members)],
            bounds=bounds[~np.isin(self._first_bound + bounds, members)],
        )


def with_reach(rung: Rung, conflict: Proof, deadline: Deadline) -> Proof:
    """How near one row can come to its side, within all bounds and the rest of the conflict."""
    problem = parts.restricted(
        rung.problem, conflict._replace(bounds=np.arange(2 * rung.problem.ncol))
    )
    if (side := _leading_side(problem, rung.problem)) is None:
        return conflict
    answer = rung.solver(elastic(problem, np.array([side]), NOTHING), deadline, _REACH_GAP)
    if not answer.bound > 0 or (answer.searcher and not conflict.searcher):
        return conflict
    limit = interleaved(problem.row_lower, problem.row_upper)[side]
    return conflict._replace(reach=Reach(side, limit + (1 if side & 1 else -1) * answer.bound))


def _leading_side(problem: Problem, whole: Problem) -> int | None:
    """That of the last quadratic inequality that is no cone, or else of the last linear one."""
    has_one_side = np.isfinite(whole.row_lower) != np.isfinite(whole.row_upper)
    has_one_side &= problem.is_limiting()
    has_one_side[problem.switches.rows] = False
    quadratic = problem.quadratic_rows
    has_one_side[quadratic[Curvature(problem).status[1:] == ONE_APEX]] = False
    for rows in (quadratic[has_one_side[quadratic]], np.flatnonzero(has_one_side)):
        if len(rows):
            return int(2 * rows[-1] + np.isfinite(problem.row_upper[rows[-1]]))
    return None


def with_causes(rung: Rung, conflict: Proof, deadline: Deadline) -> Proof:
    """Whether the conflict has a point without integrality, and without thresholds."""
    problem = parts.restricted(rung.problem, conflict)
    is_used, types = parts.used_columns(problem), problem.types

    def has_point_with(plainer: dict[bytes, bytes]) -> bool:
        new_types = types.copy()
        for old, new in plainer.items():
            new_types[is_used & (types == old)] = new
        new_types[problem.switches.columns] = types[problem.switches.columns]
        trial = replace(problem, types=new_types)
        return (new_types != types).any() and rung.solver(trial, deadline, 0).point is not None

    return conflict._replace(
        needs_whole=has_point_with({b"B": b"C", b"I": b"C", b"R": b"S", b"P": b"C"}),
        needs_thresholds=has_point_with({b"S": b"C", b"R": b"I"}),
    )
