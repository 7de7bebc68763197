"""Problems made from a problem: its relaxations, a part of it, or the rest once a choice is made.

All keep the numbers of the rows and columns. A row that is left out becomes a free row.
"""

from dataclasses import replace

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, among, offsets
from qcqpload.checks.convexity.curvature import Curvature
from qcqpload.checks.convexity.definiteness import ONE_APEX
from qcqpload.checks.feasibility.proofs import Proof, interleaved
from qcqpload.model import values
from qcqpload.model.problem import NO_QUADRATIC, NO_SETS, NO_SWITCHES, Problem, Sets, Switches


def has_objective(problem: Problem) -> bool:
    return bool(problem.costs.any() or len(problem.objective_q.values))


def is_quadratic(problem: Problem) -> bool:
    return bool(len(problem.quadratic_rows) or len(problem.objective_q.values))


def is_continuous(problem: Problem) -> bool:
    is_discrete = problem.nsets or len(problem.switches.rows) or (problem.types != b"C").any()
    return not is_discrete


def without_objective(problem: Problem) -> Problem:
    costs = np.zeros(problem.ncol)
    return replace(problem, maximize=False, constant=0.0, costs=costs, objective_q=NO_QUADRATIC)


def minimizing(problem: Problem) -> Problem:
    """Without the constant, and with the objective negated if it is maximised."""
    sign, objective_q = -1 if problem.maximize else 1, problem.objective_q
    objective_q = objective_q._replace(values=sign * objective_q.values)
    costs = sign * problem.costs
    return replace(problem, maximize=False, constant=0.0, costs=costs, objective_q=objective_q)


def with_only_sides(problem: Problem, is_kept: Mask) -> Problem:
    lower = np.where(is_kept[0::2], problem.row_lower, -np.inf)
    problem = problem.with_sides(lower, np.where(is_kept[1::2], problem.row_upper, np.inf))
    is_limiting, row_q, switches = problem.is_limiting(), problem.row_q, problem.switches
    switches = Switches._make(field[is_limiting[switches.rows]] for field in switches)
    return replace(problem, row_q=row_q.only(is_limiting[row_q.rows]), switches=switches)


def without_rows(problem: Problem, rows: Ints) -> Problem:
    is_kept = np.ones(problem.nrow, bool)
    is_kept[rows] = False
    return with_only_sides(problem, is_kept.repeat(2))


def linear_rows(problem: Problem) -> Problem:
    """Only the plain linear rows. The columns keep their types."""
    left_out = np.append(problem.quadratic_rows, problem.switches.rows)
    return replace(without_rows(problem, left_out), sets=NO_SETS)


def continuous(problem: Problem) -> Problem:
    """Without integrality, thresholds, sets and indicator rows."""
    types, thresholds = np.full(problem.ncol, b"C"), np.zeros(problem.ncol)
    problem = without_rows(problem, problem.switches.rows)
    return replace(problem, types=types, thresholds=thresholds, sets=NO_SETS)


def convex_rows(problem: Problem) -> Problem:
    """The continuous relaxation, with only those sides of quadratic rows that are convex."""
    problem = continuous(problem)
    rows, is_kept = problem.quadratic_rows, np.ones((problem.nrow, 2), bool)
    for side, is_finite in enumerate(map(np.isfinite, (problem.row_lower, problem.row_upper))):
        if not len(own := rows[is_finite[rows]]):
            continue
        is_tested = np.zeros((problem.nrow, 2), bool)
        is_tested[own, side] = True
        tested = with_only_sides(without_objective(problem), is_tested.ravel())
        is_kept[own, side] = Curvature(tested).status[1:] <= ONE_APEX
    # A row that is linear on one side and a cone on the other would have two convex sides.
    is_twice = is_kept[rows].all(axis=1) & np.isfinite(problem.row_upper[rows])
    is_kept[rows[is_twice], 0] = False
    return with_only_sides(problem, is_kept.ravel())


def has_all_sides_of(relaxed: Problem, problem: Problem) -> bool:
    sides = (relaxed.row_lower, problem.row_lower), (relaxed.row_upper, problem.row_upper)
    return all(np.array_equal(*pair) for pair in sides)


def bounds_of_types(problem: Problem) -> Mask:
    """For each bound, whether it is part of its column's type, as those of a binary are."""
    is_binary = problem.types == b"B"
    is_binary[problem.switches.columns] = True
    return np.column_stack([is_binary | problem.is_semi(), is_binary]).ravel()


def used_columns(problem: Problem) -> Mask:
    """Those in a row that has a side, or in a set."""
    linear, row_q, is_limiting = problem.linear, problem.row_q, problem.is_limiting()
    is_used = np.zeros(problem.ncol, bool)
    is_used[linear.columns()[is_limiting[linear.rows]]] = is_used[problem.sets.columns] = True
    is_used[row_q.first] = is_used[row_q.second] = is_used[problem.switches.columns] = True
    return is_used


def everything(problem: Problem, searcher: str) -> Proof:
    """The conflict of a solver that says no more than that the problem is infeasible."""
    sides = np.flatnonzero(np.isfinite(interleaved(problem.row_lower, problem.row_upper)))
    has_bound = np.isfinite(interleaved(problem.lower, problem.upper))
    bounds = np.flatnonzero(has_bound & used_columns(problem).repeat(2))
    return Proof(sides, bounds, sets=np.arange(problem.nsets), searcher=searcher)


def restricted(problem: Problem, part: Proof) -> Problem:
    """Only these sides, bounds and sets."""
    is_kept = np.zeros(2 * problem.nrow, bool)
    is_kept[part.sides] = True
    problem = with_only_sides(problem, is_kept)
    is_kept = bounds_of_types(problem)
    is_kept[part.bounds] = True
    sets, is_member = problem.sets, np.isin(problem.sets.owners(), part.sets)
    starts = offsets(np.diff(sets.starts)[part.sets])
    return replace(
        problem,
        lower=np.where(is_kept[0::2], problem.lower, -np.inf),
        upper=np.where(is_kept[1::2], problem.upper, np.inf),
        sets=Sets(sets.types[part.sets], starts, sets.columns[is_member], sets.weights[is_member]),
    )


def loosened(problem: Problem, amount: float) -> Problem:
    return problem.with_sides(problem.row_lower - amount, problem.row_upper + amount)


def tidied(problem: Problem, point: Floats) -> Floats:
    """A solver's point within its bounds, with exact integers and exact zeros."""
    point = values.whole(problem, point.clip(problem.lower, problem.upper))
    point[problem.is_semi() & (point < problem.thresholds / 2)] = 0
    point[problem.sets.in_order()[values.surplus_members(problem.sets, point)]] = 0
    return point


def with_choices_of(problem: Problem, point: Floats, fixes_integers: bool = True) -> Problem:
    """What is left once the switches, sets and semi-continuous columns are as at a tidy point."""
    is_fixed = values.must_be_whole(problem, point) & fixes_integers
    is_fixed |= problem.is_semi() & (point == 0) & fixes_integers
    is_fixed[problem.switches.columns] = True
    is_fixed[problem.sets.in_order()[values.surplus_members(problem.sets, point)]] = True
    has_threshold = among(problem.types, b"SRP") & (point > 0) & fixes_integers
    lower = np.where(has_threshold, np.maximum(problem.lower, problem.thresholds), problem.lower)
    off = np.setdiff1d(problem.switches.rows, values.switched_on(problem, point))
    chosen = replace(
        without_rows(problem, off),
        lower=np.where(is_fixed, point, lower),
        upper=np.where(is_fixed, point, problem.upper),
        switches=NO_SWITCHES,
    )
    return continuous(chosen)
