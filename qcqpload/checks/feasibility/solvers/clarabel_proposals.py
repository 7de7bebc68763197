"""Put a problem to Clarabel in one way after another, and bring each answer back unscaled.

Without an objective, Clarabel minimises by how much the quadratic rows are missed. That gives a
point if there is one, and otherwise the multipliers that show why not. A single convex row is
minimised as it is, as the objective of a QP, which is far more accurate than its cone.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qcqpload.arrays import Floats, Ints, owners
from qcqpload.checks.convexity.conic import Cones, ConicForm
from qcqpload.checks.feasibility import parts
from qcqpload.checks.feasibility.certificate import Multipliers
from qcqpload.checks.feasibility.clean_points import CLEAN, PRECISION
from qcqpload.checks.feasibility.least_squares import least_change
from qcqpload.checks.feasibility.proofs import interleaved
from qcqpload.checks.feasibility.solvers.clarabel_call import Data, run
from qcqpload.checks.feasibility.solvers.interface import (
    Deadline,
)
from qcqpload.checks.feasibility.solvers.scaling import Scaling, scalings
from qcqpload.limits import TOLERANCE
from qcqpload.model.problem import Problem

_FAR = 1e6  # a side or a bound this much larger than its row is scaled down with the row
_INACTIVE = 1e-3  # a multiplier this much smaller than its slack is taken for noise


class _Plan(NamedTuple):
    """One way to put the problem to Clarabel."""

    scaling: Scaling
    balance: Floats  # of the cones
    lead: int = 0  # the form that is moved into the objective, if any


class Proposal(NamedTuple):
    point: Floats
    multipliers: list[Multipliers]  # without those that look like noise, and then all
    is_optimal: bool  # by Clarabel's status


class _Inequalities(NamedTuple):
    """`matrix @ x <= limits`, for the linear rows and the bounds. The equalities come first."""

    matrix: sparse.csr_array
    limits: Floats
    sides: Ints  # the number of each, where the columns' bounds follow the rows' sides
    equalities: int


def proposals_for(conic: ConicForm, deadline: Deadline) -> Iterator[Proposal]:
    """Each later plan is scaled for the point of the one before."""
    problem, forms, point = conic.problem, conic.row_forms, None
    can_lead = len(forms) == 1 and not conic.is_cone[forms[0]]
    if can_lead and parts.has_objective(problem):
        can_lead = _slack_column(conic, forms[0]) is not None
    for lead in [forms[0], 0] if can_lead else [0]:
        for scaling in chain(scalings(problem), [None]):
            if not deadline.left() or (scaling is None and point is None):
                continue
            if scaling is None:
                assert point is not None
                scaling = _at_point(problem, point)
            if proposal := _proposal(conic, _Plan(scaling, conic.balance(point), lead), deadline):
                point = proposal.point
                yield proposal


def _at_point(problem: Problem, point: Floats) -> Scaling:
    """The scaling in which the point's entries are near 1, as are the largest terms of each row."""
    sizes = np.abs(point)
    floor = np.median(sizes[sizes > CLEAN * sizes.max()]) if sizes.any() else 1.0
    columns, largest = np.maximum(sizes, min(floor, 1.0)), np.zeros(problem.nrow)
    linear = problem.linear
    np.maximum.at(largest, linear.rows, np.abs(linear.values) * columns[linear.columns()])
    return Scaling(1 / np.where(largest > 0, largest, 1), columns, 1.0)


def _slack_column(conic: ConicForm, form: int) -> tuple[int, float] | None:
    """A column that only pays for exceeding this row, and the cost of exceeding it by 1."""
    problem, row = conic.problem, conic.linear[[form]]
    columns, entries = row.indices, row.data
    is_slack = (np.diff(problem.linear.starts)[columns] == 1) & (entries < 0)
    is_slack &= (problem.costs[columns] > 0) & (problem.lower[columns] == 0)
    is_slack &= np.isinf(problem.upper[columns]) & ~np.isin(columns, conic.node_columns)
    if not is_slack.any():
        return None
    last = np.flatnonzero(is_slack)[columns[is_slack].argmax()]
    return int(columns[last]), float(problem.costs[columns[last]] / -entries[last])


def _inequalities(problem: Problem, scaling: Scaling) -> tuple[_Inequalities, Floats]:
    """Scaled, and with the factor by which each was multiplied."""
    lower = np.append(problem.row_lower, problem.lower)
    upper = np.append(problem.row_upper, problem.upper)
    lower[problem.quadratic_rows], upper[problem.quadratic_rows] = -np.inf, np.inf
    equal = np.flatnonzero(lower == upper)
    limits = interleaved(-lower, upper)
    sides = np.append(
        2 * equal + 1, np.flatnonzero(np.isfinite(limits) & (lower != upper).repeat(2))
    )
    factors = np.append(scaling.rows, 1 / scaling.columns)[sides >> 1]
    factors /= np.maximum(np.abs(limits[sides]) * factors / _FAR, 1)
    every = sparse.csr_array(
        sparse.vstack([problem.linear_matrix(), sparse.eye_array(problem.ncol)])
    )
    matrix = every[sides >> 1].multiply((np.where(sides & 1, 1, -1) * factors)[:, None])
    found = _Inequalities(sparse.csr_array(matrix), limits[sides] * factors, sides, len(equal))
    return found, factors


def _proposal(conic: ConicForm, plan: _Plan, deadline: Deadline) -> Proposal | None:
    problem, scales = conic.problem, plan.scaling.columns
    linear, factors = _inequalities(problem, plan.scaling)
    is_soft = not parts.has_objective(problem)

    # The objective is a weighted sum of forms: the problem's own, and perhaps the leading row.
    form_weights, costs = np.zeros(len(conic.sides)), problem.costs
    form_weights[0], slack = 1, None
    if plan.lead:
        slack = None if is_soft else _slack_column(conic, plan.lead)
        form_weights[plan.lead] = slack[1] if slack else 1
        costs = costs + form_weights @ conic.linear
    weighted = conic.matrix.multiply(2 * form_weights[conic.node_forms])
    by_columns = conic.to_columns.multiply(scales[:, None])
    hessian, costs = sparse.triu(by_columns @ weighted @ by_columns.T), costs * scales
    largest = max(np.abs(costs).max(initial=0), np.abs(hessian.data).max(initial=0))
    side = abs(form_weights @ conic.sides)
    unit = (min(side, largest) if side else largest) or 1.0  # of the objective

    cones = (
        _no_cones(problem)
        if plan.lead or not len(conic.row_forms)
        else conic.in_cones(plan.balance)
    )
    cone_matrix = sparse.csr_array(cones.matrix.multiply(scales))
    cone_factors = _cone_factors(cone_matrix, cones)
    matrix = sparse.vstack(
        [linear.matrix.multiply(scales), -cone_matrix.multiply(cone_factors[:, None])]
    )
    limits = np.append(linear.limits, cones.constants * cone_factors)
    data = Data(
        hessian / unit, costs / unit, matrix, limits, linear.equalities, np.diff(cones.starts)
    )
    has_miss = is_soft and len(cones.starts) > 1
    if not (solved := run(_with_miss(data) if has_miss else data, deadline)):
        return None

    point = parts.tidied(problem, solved.point[: problem.ncol] * scales)
    if slack:
        point[slack[0]] = 0
        excess = conic.curvatures(point[conic.node_columns]) + conic.linear @ point - conic.sides
        point[slack[0]] = max(excess[plan.lead], 0) * slack[1] / problem.costs[slack[0]]
    if solved.is_unbounded:
        return Proposal(point, [], False)
    if solved.is_infeasible:
        form_weights[:] = 0
    duals, slacks = solved.duals, solved.slacks
    if has_miss:  # its bound stands first among the inequalities
        duals = np.delete(solved.duals, linear.equalities)
        slacks = np.delete(solved.slacks, linear.equalities)
    count, multipliers = len(factors), []
    for own in (_without_noise(duals, slacks, count, linear.equalities, cones.starts), duals):
        on_sides = np.zeros(2 * (problem.nrow + problem.ncol))
        on_sides[linear.sides] = own[:count] * factors * unit
        weights = (on_sides[1::2] - on_sides[0::2])[: problem.nrow]
        weights[problem.quadratic_rows] = (form_weights * conic.signs)[1:]
        tangents = form_weights[conic.node_forms] * point[conic.node_columns]
        if len(cones.starts) > 1:
            in_cones = own[count:] * cone_factors * unit
            on_forms, more = _from_cones(conic, cones, plan.balance, in_cones, point)
            weights[problem.quadratic_rows], tangents = (
                (on_forms * conic.signs)[1:],
                tangents + more,
            )
        multipliers.append(Multipliers(weights, tangents))
    return Proposal(point, multipliers, solved.is_optimal)


def _no_cones(problem: Problem) -> Cones:
    return Cones(
        sparse.csr_array((0, problem.ncol)), np.zeros(0), np.zeros(1, int), np.zeros(0, int)
    )


def _cone_factors(matrix: sparse.csr_array, cones: Cones) -> Floats:
    """For each entry, one over the size of its cone: that of its constants, or else its terms."""
    own, count = owners(np.diff(cones.starts)), len(cones.starts) - 1
    constants, terms = np.zeros(count), np.zeros(count)
    np.maximum.at(constants, own, np.abs(cones.constants))
    np.maximum.at(terms, own.repeat(np.diff(matrix.indptr)), np.abs(matrix.data))
    sizes = np.where(constants > 0, constants, np.where(terms > 0, terms, 1))
    factors: Floats = 1 / sizes[own]
    return factors


def _without_noise(
    duals: Floats, slacks: Floats, count: int, equalities: int, starts: Ints
) -> Floats:
    """An interior-point method gives every row a multiplier, also one that plays no part."""
    is_noise = np.abs(duals) < _INACTIVE * slacks
    is_noise[:equalities] = np.abs(duals[:equalities]) < PRECISION * np.abs(duals).max(initial=0)
    own, heads = owners(np.diff(starts)), count + starts[:-1]
    tails = np.bincount(own, slacks[count:] ** 2, len(heads)) - slacks[heads] ** 2
    room = slacks[heads] - np.sqrt(np.maximum(tails, 0))
    is_noise[count:] = (duals[heads] < _INACTIVE * room)[own]
    return np.where(is_noise, 0, duals)


def _from_cones(
    conic: ConicForm, cones: Cones, balance: Floats, duals: Floats, point: Floats
) -> tuple[Floats, Floats]:
    """Each form's weight and tangent, from the multipliers of its cone."""
    on_u, on_v = np.zeros((2, len(conic.sides)))
    heads, differences = duals[cones.starts[:-1]], duals[cones.starts[:-1] + 1]
    on_u[conic.row_forms], on_v[conic.row_forms] = (
        (heads + differences) / 2,
        (heads - differences) / 2,
    )
    weights = np.maximum(on_u / balance, 0)
    # A cone's weight only measures its tolerance. At the tip, a miss of t^2 is one of t in x.
    reach = (cones.matrix @ point + cones.constants)[cones.starts[:-1]]
    as_cones = np.zeros(len(weights))
    as_cones[conic.row_forms] = heads / (2 * np.maximum(reach, np.sqrt(TOLERANCE) / 2))
    weights = np.where(conic.is_cone, as_cones, weights)

    factor, _ = conic.row_factor
    wanted, is_factor = np.zeros(factor.shape[0]), cones.sources >= 0
    wanted[cones.sources[is_factor]] = -duals[is_factor] / 2
    tangents = weights[conic.node_forms] * point[conic.node_columns]
    tangents[conic.is_cone[conic.node_forms]] = 0
    sizes = 1 / np.sqrt(np.maximum(np.abs(conic.matrix.diagonal()), np.finfo(float).tiny))
    sizes[conic.apex_nodes] = sizes[weights[conic.node_forms] == 0] = 0
    tangents += least_change(factor, wanted - factor @ tangents, sizes)
    own = conic.cones
    apexes = np.array([on_v[own] * balance[own], on_u[own] / balance[own]]) / conic.apex_sizes
    is_square = conic.apex_nodes[0] == conic.apex_nodes[1]
    apexes[:, is_square] = apexes[:, is_square].mean(axis=0)
    tangents[conic.apex_nodes] = conic.apex_signs * apexes
    return weights, tangents


def _with_miss(data: Data) -> Data:
    """With one more column, which widens every cone, is at least -1, and is minimised."""
    matrix, first = sparse.csr_array(data.matrix), data.equalities
    height, width = matrix.shape
    rows = sparse.vstack([matrix[:first], sparse.csr_array((1, width)), matrix[first:]])
    widening = np.zeros((height + 1, 1))
    widening[first] = widening[height + 1 - np.cumsum(data.cone_sizes[::-1])] = -1
    return data._replace(
        hessian=sparse.csc_array((width + 1, width + 1)),
        costs=np.append(np.zeros(width), 1.0),
        matrix=sparse.hstack([rows, sparse.csr_array(widening)]),
        limits=np.insert(data.limits, first, 1.0),
    )
