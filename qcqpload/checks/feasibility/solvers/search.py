"""Ask a solver that branches. Its points are verified, but its "infeasible" rests on its search.

Such a solver can be wrong in its presolve, or through its tolerances. So it is asked again, without
presolve and with the rows loosened, and a verified point of that run overrules the first.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats
from qcqpload.checks.feasibility import parts
from qcqpload.checks.feasibility.proofs import OUT_OF_TIME
from qcqpload.checks.feasibility.solvers import clarabel, highs
from qcqpload.checks.feasibility.solvers.interface import ANY_GAP, Answer, Deadline
from qcqpload.checks.feasibility.solvers.scaling import Scaling, is_safe, scalings
from qcqpload.limits import TOLERANCE
from qcqpload.model.misses import row_misses, satisfies
from qcqpload.model.problem import Problem

_LEAST_SECOND_RUN = 0.5  # seconds; otherwise it may take as long as the first


class Settings(NamedTuple):
    gap: float
    tolerance: float = 1e-6
    presolve: bool = True


class Found(NamedTuple):
    """What a solver says, unverified."""

    point: Floats | None = None
    bound: float = -np.inf
    is_infeasible: bool = False


@dataclass(frozen=True)
class Searcher:
    name: str
    run: Callable[[Problem, Settings, Deadline], Found]

    def __call__(self, problem: Problem, deadline: Deadline, gap: float = 0.0) -> Answer:
        """This is a `Solver`."""
        doubt = f"{self.name} reaches no verdict that holds"
        usual, strict = Settings(gap), Settings(gap, tolerance=1e-9)
        for scaling in scalings(problem):
            began = time.monotonic()
            found = self._scaled_run(problem, scaling, usual, deadline)
            point = verified_point(problem, found.point, deadline)
            if point is None and found.point is not None:
                is_leak = _leaks(problem, found.point)
                found = self._scaled_run(problem, scaling, strict, deadline)
                point = verified_point(problem, found.point, deadline)
                found = found._replace(is_infeasible=found.is_infeasible and is_leak)
                doubt = f"the points of {self.name} miss the model by more than the tolerance"
            if point is not None or (gap == ANY_GAP and found.bound > -np.inf):
                return Answer(point, bound=found.bound, searcher=self.name, doubt=OUT_OF_TIME)
            if found.is_infeasible:
                seconds = max(time.monotonic() - began, _LEAST_SECOND_RUN)
                return self._confirmed(problem, deadline, seconds)
        return Answer(doubt=doubt if deadline.left() else OUT_OF_TIME)

    def _confirmed(self, problem: Problem, deadline: Deadline, seconds: float) -> Answer:
        loose = parts.loosened(parts.without_objective(problem), TOLERANCE / 2)
        first, second = scalings(loose)
        runs = (first, Settings(0, presolve=False)), (second, Settings(0))
        for scaling, settings in runs:
            found = self._scaled_run(loose, scaling, settings, deadline.within(seconds))
            point = verified_point(problem, found.point, deadline)
            if point is None and found.point is not None and scaling is first:
                strict = settings._replace(tolerance=1e-9)
                found = self._scaled_run(loose, scaling, strict, deadline.within(seconds))
                point = verified_point(problem, found.point, deadline)
                if point is None and found.point is not None:
                    return Answer(
                        doubt=f"{self.name} finds a point only with the rows loosened by the "
                        "tolerance, so solvers may disagree"
                    )
            if point is not None:
                return Answer(point, doubt=f"two runs of {self.name} disagree")
        return Answer(conflict=parts.everything(problem, self.name))

    def _scaled_run(
        self, problem: Problem, scaling: Scaling, settings: Settings, deadline: Deadline
    ) -> Found:
        if not deadline.left():
            return Found()
        scaled = scaling.applied(problem)
        found = self.run(scaled, settings, deadline)
        point = None if found.point is None else found.point * scaling.columns
        if not is_safe(scaled):
            return Found(point)
        return Found(point, found.bound / scaling.objective, found.is_infeasible)


def verified_point(problem: Problem, rough: Floats | None, deadline: Deadline) -> Floats | None:
    """The point with exact integers. If that fails, its continuous columns are solved for again."""
    if rough is None or not np.isfinite(rough).all():
        return None
    if satisfies(problem, point := parts.tidied(problem, rough)):
        return point
    rest = parts.convex_rows(parts.with_choices_of(problem, point))
    solve = clarabel.solve if len(rest.quadratic_rows) else highs.solve
    if len(rest.objective_q.values) or (found := solve(rest, deadline, TOLERANCE).point) is None:
        return None
    return point if satisfies(problem, point := parts.tidied(problem, found)) else None


def _leaks(problem: Problem, rough: Floats) -> bool:
    """Whether the point keeps its rows only because a column is not quite whole, or not quite 0."""
    misses = row_misses(problem, rough)
    return bool((misses.amounts <= misses.allowed(TOLERANCE)).all())
