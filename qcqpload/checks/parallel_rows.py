"""Find the linear rows that may be multiples of each other. The caller verifies what it needs."""

from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, changes
from qcqpload.model.problem import Problem

_SAME_RATIO = 1e-10  # relative


class Parallel(NamedTuple):
    """Divided by their scales, the rows of one group are probably the same expression."""

    rows: Ints
    groups: Ints  # ascending
    scales: Floats


@np.errstate(all="ignore")
def parallel_rows(problem: Problem) -> Parallel:
    """Among the plain linear rows that have a side. It is empty if no two share their columns."""
    (starts, entry_rows, values), nrow = problem.linear, problem.nrow
    is_plain = problem.is_limiting() & (problem.row_lengths > 0)
    is_plain[problem.quadratic_rows] = is_plain[problem.switches.rows] = False
    rows, lengths = np.flatnonzero(is_plain), np.diff(starts)
    marks = _scattered(problem.ncol, 1).repeat(lengths)
    patterns = np.bincount(entry_rows, marks, nrow)  # equal for rows with the same columns
    if changes(np.sort(patterns[rows])).all():
        return Parallel(rows[:0], rows[:0], np.zeros(0))

    # The ratio of a row's values at two points is the same for all its multiples.
    scales = np.bincount(entry_rows, values * marks, nrow)
    others = np.bincount(entry_rows, values * _scattered(problem.ncol, 2).repeat(lengths), nrow)
    rows = rows[scales[rows] != 0]
    keys = others[rows] / scales[rows] + patterns[rows]
    order = np.argsort(keys)
    rows, keys = rows[order], keys[order]
    groups = np.cumsum(np.diff(keys, prepend=keys[:1]) > _SAME_RATIO * np.abs(keys))
    return Parallel(rows, groups, scales[rows].astype(np.float64))


def _scattered(count: int, seed: int) -> Floats:
    """Numbers between 1 and 2 without a pattern. Importing numpy.random would slow the start."""
    roots = np.sqrt(np.arange(count) + seed * np.pi) * 1e4
    scattered: Floats = 1 + roots - np.floor(roots)
    return scattered
