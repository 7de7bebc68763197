"""The shift of its diagonal that makes a matrix semi-definite."""

import math

import numpy as np

from qcqpload.arrays import distinct
from qcqpload.arrays.sorting import sum_by_keys
from qcqpload.checks.convexity.definiteness import SEMIDEFINITE, Definiteness
from qcqpload.checks.convexity.forms import Forms, Triangle

_LARGEST_DENSE = 1000  # columns, up to which the least eigenvalue is worked out
_EIGENVALUE_NOISE = 1e-11  # as a share of the largest eigenvalue
_LARGEST_SHIFT = 1e300  # that can still be rounded up
_PRECISION = 1e-7  # relative, of a shift that is found by bisection


def least_shift(triangle: Triangle) -> float | None:
    """Minus the least eigenvalue; None where that is costly, or lost in rounding."""
    if len(triangle.values) > _LARGEST_DENSE**2:
        return None
    if len(columns := distinct(triangle.first, triangle.second)) > _LARGEST_DENSE:
        return None
    scale = np.abs(triangle.values).max()
    eigenvalues = np.linalg.eigvalsh(triangle.dense(columns) / scale)
    shift = -float(eigenvalues[0]) * float(scale)
    is_clear = -eigenvalues[0] > _EIGENVALUE_NOISE * np.abs(eigenvalues).max()
    return shift if is_clear and shift < _LARGEST_SHIFT else None


def rounded_up(shift: float) -> str:
    """To three digits; noise in the last bits does not make 1 into 1.01."""
    near = float(f"{shift:.3g}")
    if near < shift * (1 - 1e-14):
        near += 10.0 ** (math.floor(math.log10(near)) - 2)
    return f"{near:.3g}"


def sufficient_shift(triangle: Triangle) -> float:
    """The least shift after which the test of convexity passes."""
    columns, off = (
        distinct(triangle.first, triangle.second),
        triangle.only(triangle.first != triangle.second),
    )
    diagonal = np.zeros(columns[-1] + 1)
    squares = triangle.only(triangle.first == triangle.second)
    diagonal[squares.first] = squares.values

    def passes(shift: float) -> bool:
        values = np.append(off.values, diagonal[columns] + shift)
        values, (first, second) = sum_by_keys(
            values, np.append(off.first, columns), np.append(off.second, columns)
        )
        forms = Forms(1, np.zeros(len(values), np.int32), first, second, values)
        return bool(Definiteness(forms).status[0] == SEMIDEFINITE)

    if (least := least_shift(triangle)) and passes(least):
        return least
    # With this shift the matrix is diagonally dominant.
    sums = off._replace(values=np.abs(off.values)).times(np.ones(len(diagonal)))
    low, high = 0.0, float((sums - diagonal).max()) * (1 + _PRECISION)
    while high - low > _PRECISION * high and low < (middle := (low + high) / 2) < high:
        low, high = (low, middle) if passes(middle) else (middle, high)
    return high
