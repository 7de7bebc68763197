"""The convex parts of a problem as second-order cones, for Clarabel and for cvxpy.

A convex row and a cone both have the shape `|F x|^2 + r^2 <= U V`, with affine U, V >= 0:

    x'Qx + a'x <= b      F'F = Q    r = 0           U = (b - a'x) / s     V = s
    x'Px - c u v <= b    F'F = P    r = sqrt(-b)    U = sqrt(c) u / s     V = sqrt(c) v s

That is the cone `|((U - V) / 2, r, F x)| <= (U + V) / 2`. Any `balance` s > 0 gives the same set,
but a solver is accurate only if U and V are of one size at the solution.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qcqpload.arrays import Floats, Ints, offsets
from qcqpload.arrays.sorting import stable_order
from qcqpload.checks.convexity.curvature import Curvature
from qcqpload.checks.convexity.definiteness import ONE_APEX, SEMIDEFINITE
from qcqpload.checks.convexity.roots import root
from qcqpload.model.problem import Problem

LEADING = 3  # entries of a cone before those of F x: (U + V) / 2, (U - V) / 2 and r


class Cones(NamedTuple):
    """`matrix @ x + constants` lies in a product of cones. Cone k begins at `starts[k]`."""

    matrix: sparse.csr_array
    constants: Floats
    starts: Ints  # and the end of the last
    sources: Ints  # for each entry but the leading ones, its row of `ConicForm.factor`


class ConicForm:
    """The objective and the quadratic rows must be convex, or cones.

    Forms are numbered as in `Curvature`, and each is turned to read `x'Qx + a'x <= side`. For the
    objective that Q is half the problem's. A *node* is a column within one form, so that `matrix`
    holds every Q as a block of its diagonal. Arrays named after neither have an entry per form.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, curvature = problem, Curvature(problem)
        forms, rows = curvature.forms, problem.quadratic_rows
        self.is_cone = curvature.status == ONE_APEX
        self.is_used = (curvature.status == SEMIDEFINITE) | self.is_cone
        self.is_used[1:] &= problem.is_limiting()[rows]
        self.signs = np.where(curvature.is_negated, -1.0, 1.0)
        sides = np.where(self.signs[1:] < 0, -problem.row_lower[rows], problem.row_upper[rows])
        self.sides = np.where(self.is_used, np.append(0.0, sides), 0)

        _, form, first, second, values = forms.of(self.is_used)
        high = form.astype(np.int64) * problem.ncol
        keys = np.unique(np.append(high + first, high + second))
        self.node_forms, self.node_columns = np.divmod(keys, max(problem.ncol, 1))
        places = keys.searchsorted(high + first), keys.searchsorted(high + second)
        values = np.where(form == 0, values / 2, values) / np.where(first == second, 2, 1)
        upper = sparse.csr_array((values, places), shape=(len(keys), len(keys)))
        self.matrix = sparse.csr_array(upper + upper.T)

        # For each cone: the nodes u and v, the sign that each has, and sqrt(c).
        _, self.cones, u, v, apexes = curvature.apexes(np.flatnonzero(self.is_cone))
        high = self.cones.astype(np.int64) * problem.ncol
        self.apex_nodes = keys.searchsorted([high + u, high + v])
        u_signs = np.where(problem.lower[u] >= 0, 1.0, -1.0)
        self.apex_signs = np.array([u_signs, -np.sign(apexes) * u_signs])
        # A column that is fixed at 0 has either sign, so the other one decides.
        is_v_turned = np.where(self.apex_signs[1] > 0, problem.lower[v] < 0, problem.upper[v] > 0)
        self.apex_signs[:, is_v_turned] *= -1
        self.apex_sizes = np.sqrt(np.abs(apexes) * np.where(u == v, 1, 2))

    @cached_property
    def to_columns(self) -> sparse.csr_array:
        """Takes a value for each node, and sums them by column."""
        count = len(self.node_columns)
        places = self.node_columns, np.arange(count)
        return sparse.csr_array((np.ones(count), places), shape=(self.problem.ncol, count))

    @cached_property
    def linear(self) -> sparse.csr_array:
        """The `a` of each form, with none for the objective."""
        rows = sparse.csr_array(self.problem.linear_matrix())[self.problem.quadratic_rows]
        turned = rows.multiply(self.signs[1:, None])
        return sparse.csr_array(sparse.vstack([sparse.csr_array((1, rows.shape[1])), turned]))

    def by_form(self, values: Floats) -> Floats:
        """Sum a value for each node by form."""
        return np.bincount(self.node_forms, values, len(self.sides)).astype(np.float64)

    def times(self, at_nodes: Floats) -> Floats:
        """Each form's Q x."""
        return np.asarray(self.matrix @ at_nodes, np.float64)

    def curvatures(self, at_nodes: Floats) -> Floats:
        """Each form's x'Qx."""
        return self.by_form(at_nodes * self.times(at_nodes))

    def factor(self, of_objective: bool = False) -> tuple[sparse.csr_array, Ints]:
        """F by nodes, for all rows or for the objective; and the form of each of its rows."""
        is_wanted = (self.node_forms == 0) == of_objective
        is_wanted[self.apex_nodes] = False
        nodes = np.flatnonzero(is_wanted)
        factor, pivots = root(self.matrix[nodes][:, nodes])
        shape = len(pivots), len(is_wanted)
        by_nodes = sparse.csr_array((factor.data, nodes[factor.indices], factor.indptr), shape)
        return by_nodes, self.node_forms[nodes[pivots]]

    @cached_property
    def row_factor(self) -> tuple[sparse.csr_array, Ints]:
        return self.factor()

    @cached_property
    def row_forms(self) -> Ints:
        """The forms that become cones."""
        return np.flatnonzero(self.is_used[1:]) + 1

    def balance(self, point: Floats | None = None) -> Floats:
        """The balance that suits this point, or else a guess from the sides."""
        guess = np.where(self.is_cone | (self.sides == 0), 1, np.sqrt(np.abs(self.sides)))
        if point is None:
            return guess
        with np.errstate(all="ignore"):
            squares = np.abs(self.curvatures(point[self.node_columns]))
            found = np.sqrt(np.maximum(squares, np.abs(self.sides - self.linear @ point)))
            u, v = np.abs(point[self.node_columns[self.apex_nodes]])
            found[self.cones] = np.sqrt(u / v)
        return np.where(np.isfinite(found) & (found > 0), found, guess)

    def in_cones(self, balance: Floats) -> Cones:
        """A cone for each of `row_forms`."""
        count, ncol, cones = len(self.sides), self.problem.ncol, self.cones
        u, v = (
            sparse.csr_array(
                (signs * self.apex_sizes * factors, (cones, self.node_columns[nodes])),
                shape=(count, ncol),
            )
            for nodes, signs, factors in zip(
                self.apex_nodes, self.apex_signs, (1 / balance[cones], balance[cones]), strict=True
            )
        )
        u = sparse.csr_array(u - self.linear.multiply(1 / balance[:, None]))
        u_constants = np.where(self.is_cone, 0, self.sides / balance)
        v_constants = np.where(self.is_cone, 0, balance)
        r = np.sqrt(np.where(self.is_cone, -self.sides, 0))

        (factor, owners), forms = self.row_factor, self.row_forms
        leading = (u + v)[forms] / 2, (u - v)[forms] / 2, sparse.csr_array((len(forms), ncol))
        matrix = sparse.csr_array(sparse.vstack([*leading, factor @ self.to_columns.T]))
        parts = (u_constants + v_constants) / 2, (u_constants - v_constants) / 2, r
        constants = np.concatenate([*(part[forms] for part in parts), np.zeros(len(owners))])
        entry_forms = np.append(np.tile(forms, LEADING), owners)
        order = stable_order(entry_forms)
        starts = offsets(np.bincount(entry_forms, minlength=count)[forms])
        return Cones(matrix[order], constants[order], starts, order - LEADING * len(forms))
