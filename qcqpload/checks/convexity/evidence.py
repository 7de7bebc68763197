"""Turn a form's negative curvature into a direction that a person can check by hand."""

import math
import sys
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, distinct
from qcqpload.checks.convexity import definiteness
from qcqpload.checks.convexity.definiteness import Definiteness
from qcqpload.checks.convexity.forms import TOLERANCE, Triangle

_SIZES = (3, 4, 5, 6, 8, 12, 16, 32, 64, 128)  # numbers of variables to try, before all of them
_STEPS = 4  # of a breadth-first search around the pivot that failed
_DIGITS = (1, 2, 3, 6, 10)  # to which a direction is rounded, the fewest first
_EXACT_UP_TO = 200  # entries that are summed as fractions


class Evidence(NamedTuple):
    columns: Ints
    direction: Floats
    curvature: float  # d'Qd


def evidence(tested: Definiteness, form: int) -> Evidence | None:
    """The first candidate, with as few digits as will do, for which d'Qd < 0 is verified."""
    if tested.status[form] in (definiteness.SEMIDEFINITE, definiteness.UNDECIDED):
        return None
    with np.errstate(all="ignore"):
        for columns, unscaled in _candidates(tested, form):
            among = tested.forms.triangle(form).among(columns)
            direction = unscaled / unscaled[np.argmax(np.abs(unscaled))]
            precisions = _DIGITS if len(columns) <= _SIZES[-1] else ()
            roundings = (np.array([float(f"{x:.{n}g}") for x in direction]) for n in precisions)
            for rounded in chain(roundings, [direction]):
                if (curvature := _verified(among, rounded)) is not None:
                    return Evidence(columns[rounded != 0], rounded[rounded != 0], curvature)
    return None


def _candidates(tested: Definiteness, form: int) -> Iterator[tuple[Ints, Floats]]:
    """Columns, and a direction over them. Those with few columns come first."""
    triangle = tested.forms.triangle(form)
    if (witness := tested.witness[form]) >= 0:
        columns = distinct(tested.forms.first[[witness]], tested.forms.second[[witness]])
        matrix = triangle.dense(columns)
        for k in np.flatnonzero(matrix.diagonal() < 0):
            yield columns[k : k + 1], np.ones(1)
        if len(columns) == 2:
            (a, b), (_, c) = matrix
            # Equal steps; then one variable fixed, and the other at its minimum.
            for steps in ((1, -np.sign(b)), (-b, a), (c, -b)):
                yield columns, np.array(steps, np.float64)
        return
    columns, scaled, diagonal = tested.direction(form)
    direction = scaled / np.sqrt(diagonal)
    by_weight = np.argsort(-np.abs(scaled), kind="stable")
    heaviest = (columns[np.sort(by_weight[:count])] for count in _SIZES)
    for few in chain(heaviest, _around_failed_pivot(triangle, columns, direction, diagonal)):
        matrix = triangle.dense(few)
        roots = np.sqrt(matrix.diagonal())
        eigenvalues, eigenvectors = np.linalg.eigh(matrix / roots / roots[:, None])
        if eigenvalues[0] < -TOLERANCE / 2:
            yield few, eigenvectors[:, 0] / roots
    yield columns, direction


def _around_failed_pivot(
    triangle: Triangle, columns: Ints, direction: Floats, diagonal: Floats
) -> Iterator[Ints]:
    """Ever more columns near the pivot that failed, which is the only place where Qd is not 0."""
    first, second, _ = triangle
    slope = triangle.only(first != second).among(columns).times(direction) + diagonal * direction
    near = columns[[np.argmax(np.abs(slope) / np.sqrt(diagonal))]]
    for _step in range(_STEPS):
        touching = np.isin(first, near) | np.isin(second, near)
        if len(near := distinct(first[touching], second[touching])) > _SIZES[-1]:
            return
        yield near


def _verified(triangle: Triangle, direction: Floats) -> float | None:
    """d'Qd, if it is negative beyond any rounding error."""
    from fractions import Fraction  # slow to import

    if not np.isfinite(direction).all():
        return None
    first, second, values = triangle
    weights = np.where(first == second, 1, 2)
    if len(values) <= _EXACT_UP_TO:
        factors = zip(weights.tolist(), values, direction[first], direction[second], strict=True)
        exact = sum(math.prod(map(Fraction, term)) for term in factors)
        return float(max(exact, Fraction(-sys.float_info.max))) if exact < 0 else None
    terms = values * direction[first] * direction[second] * weights
    error = 4 * np.finfo(float).eps * np.abs(terms).sum()
    return total if np.isfinite(error) and (total := math.fsum(terms)) < -error else None
