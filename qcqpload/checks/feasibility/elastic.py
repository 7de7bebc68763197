"""The problem of the least total change: each side or bound that may move gets a slack column.

A side keeps its row. A bound becomes a row of its own, and so does the threshold of a
semi-continuous column x: `x + slack = y`, where the new column y takes over the threshold.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from qcqpload.arrays import Floats, Ints
from qcqpload.checks.feasibility import parts
from qcqpload.checks.feasibility.proofs import interleaved
from qcqpload.model.problem import Linear, Problem, types_of_sides


def with_rows(problem: Problem, matrix: sparse.csc_array, lower: Floats, upper: Floats) -> Problem:
    """With this linear matrix and these sides, which may have more rows or columns."""
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    types = types_of_sides(lower, upper)
    return replace(
        problem,
        linear=Linear(matrix.indptr, matrix.indices, matrix.data),
        row_lower=lower,
        row_upper=upper,
        row_types=types,
        widths=np.where(types == b"R", upper - lower, 0),
    )


def elastic(problem: Problem, sides: Ints, bounds: Ints) -> Problem:
    """Its rows and columns begin with the problem's own. Its objective is the total change."""
    problem, ncol, nrow = parts.without_objective(problem), problem.ncol, problem.nrow
    is_threshold = problem.is_semi()[bounds >> 1] & (bounds & 1 == 0)
    semis, bounds = bounds[is_threshold] >> 1, bounds[~is_threshold]
    limits = interleaved(problem.lower, problem.upper)
    moved, is_upper = limits[bounds], bounds & 1 == 1
    # A binary stays within [0, 1], whatever its bounds say.
    limits[bounds] = np.where(
        parts.bounds_of_types(problem)[bounds], is_upper, np.where(is_upper, np.inf, -np.inf)
    )

    new_rows = nrow + np.arange(len(bounds) + len(semis))
    slack_rows = np.append(sides >> 1, new_rows)
    slack_signs = np.where(np.concatenate([sides, bounds, 0 * semis]) & 1, -1.0, 1.0)
    count = len(slack_rows) + len(semis)
    rows = np.concatenate([new_rows, slack_rows, new_rows[len(bounds) :]])
    columns = np.concatenate([bounds >> 1, semis, ncol + np.arange(count)])
    entries = np.concatenate([np.ones(len(new_rows)), slack_signs, -np.ones(len(semis))])
    linear, shape = problem.linear, (nrow + len(new_rows), ncol + count)
    places = np.append(linear.rows, rows), np.append(linear.columns(), columns)
    matrix = sparse.csc_array((np.append(linear.values, entries), places), shape=shape)

    zeros, types, thresholds = np.zeros(len(semis)), problem.types.copy(), problem.thresholds.copy()
    types[semis], thresholds[semis] = np.where(types[semis] == b"R", b"I", b"C"), 0
    lower = np.concatenate([problem.row_lower, np.where(is_upper, -np.inf, moved), zeros])
    upper = np.concatenate([problem.row_upper, np.where(is_upper, moved, np.inf), zeros])
    return replace(
        with_rows(problem, matrix, lower, upper),
        costs=np.concatenate([np.zeros(ncol), np.ones(len(slack_rows)), zeros]),
        lower=np.append(limits[0::2], np.zeros(count)),
        upper=np.append(limits[1::2], np.full(count, np.inf)),
        types=np.concatenate([types, np.full(len(slack_rows), b"C"), np.full(len(semis), b"S")]),
        thresholds=np.concatenate(
            [thresholds, np.zeros(len(slack_rows)), problem.thresholds[semis]]
        ),
    )
