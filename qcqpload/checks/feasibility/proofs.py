"""What is found out about a model: conflicts, rays and repairs, by the numbers of its parts.

Bounds are numbered: 2j is the lower bound of column j, and 2j + 1 its upper bound. The sides of
rows are numbered in the same way.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints
from qcqpload.limits import TOLERANCE
from qcqpload.model.problem import Problem

CANCELLED = 1e-12  # a sum this small beside its terms counts as zero
SHORT_CONFLICT = 2  # sides of a quick proof for which no smaller conflict is sought
OUT_OF_TIME = "the time ran out"
NEEDS_SCIP = "that needs SCIP, and the extra `scip` is not installed"
NOTHING = np.zeros(0, np.intp)


class Reach(NamedTuple):
    """The nearest that a row can come to one of its sides, where the rest of a conflict holds."""

    side: int
    value: float


class Proof(NamedTuple):
    """No point satisfies these sides, these bounds and these sets.

    For linear rows, the reader is shown why. With `weights`, the weighted sum of the sides asks for
    more than the bounds allow. With `steps`, tighter bounds are derived, which the last side cannot
    meet; there the bounds of integer columns are rounded inward.
    """

    sides: Ints
    bounds: Ints
    weights: Floats | None = None
    steps: Sequence[tuple[int, int]] = ()  # a side, and the bound that follows from it
    sets: Ints = NOTHING
    searcher: str | None = None  # the solver on whose search it rests, if it is not verified
    reach: Reach | None = None
    needs_whole: bool = False  # it has a solution once integrality is dropped
    needs_thresholds: bool = False  # or once the thresholds are
    may_be_reducible: bool = False  # shrinking did not finish


class Ray(NamedTuple):
    """The objective improves without limit as the columns move toward these absent bounds."""

    bounds: Ints
    steps: Floats  # positive; any multiple of them will do


class Movable(NamedTuple):
    """The rows whose sides, and the columns whose bounds, a repair may move."""

    rows: Ints
    columns: Ints
    left_constants: Floats | None = None  # as in `Origin`; a move has the side as it is written


class Move(NamedTuple):
    is_row: bool
    number: int  # of the side or the bound
    before: float
    after: float


class Repair(NamedTuple):
    """The moves that make a model feasible, or else a conflict that no moves remove."""

    moves: Sequence[Move] = ()
    searcher: str | None = None  # as in `Proof`, for the claim that no smaller change will do
    conflict: Proof | None = None
    doubt: str = ""  # why there is neither, or why the moves may not be the least


def interleaved(even: Floats, odd: Floats) -> Floats:
    """From a value for each lower and each upper limit to one for each side or bound."""
    return np.column_stack([even, odd]).ravel()


class Question(NamedTuple):
    """What is left for the solvers, once the quick proofs are done."""

    problem: Problem
    seconds: float
    has_scip: bool
    known_conflict: Proof | None = None  # the shortest that they found
    has_ray: bool = False
    movable: Movable | None = None
    tolerance: float = TOLERANCE  # by which a point is judged


class Decision(NamedTuple):
    """All that the solvers have found so far."""

    is_relaxation_feasible: bool = False  # the linear one
    is_feasible: bool = False  # a point is verified
    conflict: Proof | None = None
    ray: Ray | None = None
    is_bounded: bool = False
    searcher: str | None = None  # as in `Proof`, for `is_bounded`
    doubt: str = OUT_OF_TIME  # why the feasibility is open, or after that the boundedness
    repair: Repair = Repair(doubt=OUT_OF_TIME)
