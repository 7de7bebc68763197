"""The least total change of some sides and bounds that makes a problem feasible."""

import math
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

import numpy as np

from qcqpload.arrays import Floats, Ints
from qcqpload.checks.feasibility import parts
from qcqpload.checks.feasibility.choice import decided, ladder
from qcqpload.checks.feasibility.clean_points import is_clean
from qcqpload.checks.feasibility.elastic import elastic
from qcqpload.checks.feasibility.proofs import CANCELLED, Movable, Move, Repair, interleaved
from qcqpload.checks.feasibility.solvers.interface import Answer, Deadline
from qcqpload.limits import TOLERANCE
from qcqpload.model.misses import bound_misses, row_misses, satisfies
from qcqpload.model.problem import Problem

_GAP = 1e-5  # relative; a solver may stop once its bound is this near
_LEAST = 2e-3  # relative; a change this near to the bound counts as the least
_NOISE = 1e-6  # beside the total, a change that is a solver's noise
_SNAP = 1e-9  # relative; a value this near to a shorter number is taken for that
_VALUE_SHARE, _CHANGE_SHARE = 1e-5, 1e-3  # rounding adds no more than this to either
_MARGINS = (0.0, 1.0, 10.0)  # in last digits: room that is added until the repair works


def repair(problem: Problem, movable: Movable, deadline: Deadline, has_scip: bool) -> Repair:
    sides = _finite(movable.rows, problem.row_lower, problem.row_upper)
    bounds = _finite(movable.columns, problem.lower, problem.upper)
    stretched = elastic(problem, sides, bounds)
    answer = _least(stretched, deadline, has_scip)
    if answer.point is None:
        found = answer if answer.conflict else decided(stretched, deadline, has_scip)
        doubt = answer.doubt or found.doubt
        return Repair(conflict=found.conflict, doubt="" if found.conflict else doubt)
    point = answer.point[: problem.ncol]
    exact = _moves(problem, point, sides, bounds)
    total = sum(abs(move.after - move.before) for move in exact)
    moves = _as_typed(problem, exact, point, movable.left_constants, deadline, has_scip)
    if not moves:
        return Repair(doubt="the change is lost in the solver's tolerance")
    if total - answer.bound > _LEAST * total + TOLERANCE * (answer.bound > -np.inf):
        return Repair(moves, doubt=answer.doubt or "no bound on it could be verified")
    return Repair(moves, answer.searcher)


def _finite(positions: Ints, lower: Floats, upper: Floats) -> Ints:
    both = np.column_stack([2 * positions, 2 * positions + 1]).ravel()
    return both.compress(np.isfinite(interleaved(lower, upper)[both]))


def _least(stretched: Problem, deadline: Deadline, has_scip: bool) -> Answer:
    """From the first solver that takes the whole problem and comes to a result."""
    best = Answer()
    for rung in ladder(parts.without_objective(stretched), has_scip):
        if rung.is_whole:
            answer = rung.solver(stretched, deadline, _GAP)
            best = answer if answer.point is not None or best.point is None else best
            if answer.conflict or (answer.point is not None and answer.bound > -np.inf):
                break
    return best


def _moves(problem: Problem, point: Floats, sides: Ints, bounds: Ints) -> list[Move]:
    """Each side and bound that the point misses moves to the point's value."""
    is_on = problem.is_semi() & (point > 0)
    written = replace(problem, lower=np.where(is_on, problem.thresholds, problem.lower))
    found = []
    for is_row, numbers, misses in (
        (True, sides, row_misses(problem, point)),
        (False, bounds, bound_misses(written, point)),
    ):
        own = numbers >> 1
        is_missed = misses.amounts[own] > CANCELLED * misses.sizes[own]
        is_missed &= (misses.values[own] > misses.sides[own]) == (numbers & 1)
        found += [
            Move(
                is_row, number, float(misses.sides[number >> 1]), float(misses.values[number >> 1])
            )
            for number in numbers[is_missed].tolist()
        ]
    return found


def _as_typed(
    problem: Problem,
    exact: list[Move],
    point: Floats,
    constants: Floats | None,
    deadline: Deadline,
    has_scip: bool,
) -> list[Move]:
    """The moves as they would be written, in as few digits as make the problem feasible."""

    def written(move: Move) -> float:
        return float(constants[move.number >> 1]) if move.is_row and constants is not None else 0.0

    def shifted(moves: list[Move], sign: int) -> list[Move]:
        return [
            move._replace(
                before=move.before + sign * written(move), after=move.after + sign * written(move)
            )
            for move in moves
        ]

    total = sum(abs(move.after - move.before) for move in exact)
    large = [move for move in exact if abs(move.after - move.before) > _NOISE * total]
    for moves in (large, exact) if large != exact else (exact,):
        for margin in _MARGINS:
            typed = [_rounded_outward(move, margin) for move in shifted(moves, 1)]
            if _works(_applied(problem, shifted(typed, -1)), point, deadline, has_scip):
                return typed
    return shifted(exact, 1)


def _rounded_outward(move: Move, margin: float) -> Move:
    change, is_upper = abs(move.after - move.before), move.number & 1
    size = max(abs(move.after), _CHANGE_SHARE * change)
    step = max(min(_VALUE_SHARE * size, _CHANGE_SHARE * change), CANCELLED * size)
    last_digit = Decimal(10) ** math.floor(math.log10(step))
    room = margin * float(last_digit) if margin else -min(_SNAP * max(size, change), step / 10)
    value = Decimal(move.after + (room if is_upper else -room))
    steps = (value / last_digit).to_integral_value(ROUND_CEILING if is_upper else ROUND_FLOOR)
    return move._replace(after=float(steps * last_digit) + 0.0)


def _applied(problem: Problem, moves: list[Move]) -> Problem:
    """As if typed in: an equality, or a fixed column, gets its one new value."""
    sides = np.column_stack([problem.row_lower, problem.row_upper])
    bounds = np.column_stack([problem.written_lower(), problem.upper])
    for move in moves:
        limits = (sides if move.is_row else bounds)[move.number >> 1]
        limits[slice(None) if limits[0] == limits[1] else move.number & 1] = move.after
    is_semi = problem.is_semi()
    return replace(
        problem.with_sides(*sides.T),
        lower=np.where(is_semi, 0, bounds[:, 0]),
        upper=bounds[:, 1],
        thresholds=np.where(is_semi, bounds[:, 0], problem.thresholds),
    )


def _works(repaired: Problem, point: Floats, deadline: Deadline, has_scip: bool) -> bool:
    """The point shows that, unless it needs the tolerance or an equality was rounded."""
    if satisfies(repaired, point) and is_clean(parts.linear_rows(repaired), point):
        misses = row_misses(repaired, point)
        if (misses.amounts <= CANCELLED * misses.sizes)[repaired.quadratic_rows].all():
            return True
    rest = parts.with_choices_of(repaired, point)
    return decided(rest, deadline, has_scip).point is not None
