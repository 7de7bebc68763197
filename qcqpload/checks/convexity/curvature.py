"""Which of a problem's quadratic parts are convex, which are cones, and which are neither."""

import numpy as np

from qcqpload.arrays import Ints, changes
from qcqpload.checks.convexity.definiteness import INDEFINITE, ONE_APEX, SEMIDEFINITE, Definiteness
from qcqpload.checks.convexity.forms import Forms
from qcqpload.model.problem import Problem, Quadratic


class Curvature:
    """Form 0 is the objective, and form k + 1 is row `problem.quadratic_rows[k]`.

    A form is negated for `maximize` and for a `>=` row, so it is convex if it is semi-definite.
    The arrays have an entry for each form. In `status`, ONE_APEX is left only for a cone.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, rows = problem, problem.quadratic_rows
        objective_q, row_q = problem.objective_q, problem.row_q
        lower, upper = problem.row_lower[rows], problem.row_upper[rows]
        has_lower, has_upper = lower > -np.inf, upper < np.inf
        self.is_two_sided = np.append(False, has_lower & has_upper)
        self.is_negated = np.append(problem.maximize, has_lower & ~has_upper)
        form = np.append(objective_q.rows, np.cumsum(changes(row_q.rows), dtype=np.int32))
        _, first, second, values = Quadratic._make(map(np.append, objective_q, row_q))
        values *= np.where(self.is_negated, -1.0, 1.0).take(form)
        self.forms = Forms(len(rows) + 1, form, first, second, values)
        self.tested = Definiteness(self.forms)

        may_be_cone = (problem.row_lengths[rows] == 0) & (np.where(has_upper, upper, -lower) <= 0)
        status = self.status = self.tested.status.copy()
        has_apex = status == ONE_APEX
        self.is_double_cone = has_apex & np.append(False, may_be_cone) & ~self.is_two_sided
        status[has_apex | self.is_two_sided] = INDEFINITE
        status[self._single_cones()] = ONE_APEX
        status[1:][~has_lower & ~has_upper] = SEMIDEFINITE  # a free row limits nothing

    def apexes(self, forms: Ints) -> Forms:
        """The one negative square, or the one product, of each of these cones."""
        return self.forms.only(self.tested.witness[forms])

    def _single_cones(self) -> Ints:
        """The double cones of which the bounds keep only one half.

        For `-t^2`, t must have one sign. For `-u v`, u v must be at least 0.
        """
        cones = np.flatnonzero(self.is_double_cone)
        _, _, u, v, values = self.apexes(cones)
        up, down = self.problem.lower >= 0, self.problem.upper <= 0
        alike = (up[u] & up[v]) | (down[u] & down[v])
        opposed = (up[u] & down[v]) | (down[u] & up[v])
        return cones[np.where(values < 0, alike, opposed)]
