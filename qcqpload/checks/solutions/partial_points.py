"""What the values of a partial solution decide, without a solver. NaN stands for an open column."""

import numpy as np

from qcqpload.arrays import Floats
from qcqpload.checks.feasibility.intervals import least_products
from qcqpload.model import misses
from qcqpload.model.misses import Misses
from qcqpload.model.problem import Problem


@np.errstate(all="ignore")
def row_misses(problem: Problem, point: Floats) -> Misses:
    """Each row is as near to its sides as the bounds of its open columns allow."""
    is_open, (_, rows, coefficients) = np.isnan(point), problem.linear
    lower, upper = (np.where(is_open, bounds, point) for bounds in (problem.lower, problem.upper))
    own = np.flatnonzero(is_open[columns := problem.linear.columns()] & (coefficients != 0))
    ends = [coefficients[own] * bounds[columns[own]] for bounds in (lower, upper)]
    products = problem.row_q.only(is_open[problem.row_q.first] | is_open[problem.row_q.second])
    negated = products._replace(values=-products.values)
    least = np.append(np.minimum(*ends), least_products(products, lower, upper))
    most = np.append(np.maximum(*ends), -least_products(negated, lower, upper))
    owners = np.append(rows[own], products.rows)

    given = misses.row_misses(problem, np.where(is_open, 0, point))
    low, high = (given.values + np.bincount(owners, each, problem.nrow) for each in (least, most))
    nearest = given.values.clip(problem.row_lower, problem.row_upper).clip(low, high)
    # The open terms count for the scale as they would in the completed point.
    added = np.abs(nearest - given.values)
    found = misses.of_values(
        nearest, problem.row_lower, problem.row_upper, given.continuous + added, given.sizes + added
    )
    found.amounts[given.amounts == -np.inf] = -np.inf
    found.amounts[problem.switches.rows[is_open[problem.switches.columns]]] = -np.inf
    return found
