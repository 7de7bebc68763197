"""What every solver is asked, and what it answers."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

from qcqpload.arrays import Floats
from qcqpload.checks.feasibility.proofs import Proof
from qcqpload.model.problem import Problem

ANY_GAP = math.inf  # any finite lower bound will do


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds

    def left(self) -> float:
        return max(self._end - time.monotonic(), 0.0)

    def within(self, seconds: float) -> "Deadline":
        return Deadline(min(seconds, self.left()))


class Answer(NamedTuple):
    point: Floats | None = None  # it satisfies the problem
    conflict: Proof | None = None
    bound: float = -math.inf  # no point has a lower objective value
    searcher: str | None = None  # the solver on whose search `bound` rests, if it is not verified
    doubt: str = ""  # why there is neither a point nor a conflict


# Minimises the objective, until the bound is within a relative gap of the point's value.
# For a problem without an objective, it looks for any point.
Solver = Callable[[Problem, Deadline, float], Answer]


def is_within_gap(value: float, bound: float, gap: float) -> bool:
    return bound > -math.inf and (gap == ANY_GAP or value - bound <= gap * abs(value))
