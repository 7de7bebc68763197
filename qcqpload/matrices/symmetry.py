"""From full matrices to their upper triangles. A matrix that is not symmetric is refused."""

from collections.abc import Mapping

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, changes, owners
from qcqpload.arrays.sorting import stable_order
from qcqpload.diagnostics.record import ModelError, spelled
from qcqpload.loader.fields import refuse
from qcqpload.matrices.inputs import Axis, Entries
from qcqpload.model.problem import NO_QUADRATIC, Quadratic

_ROUNDING = 1e-9  # relative; an inverse or a long product loses this much of its symmetry
_LAST_BITS = 16  # times the precision of the caller's type of number


def triangles(matrices: Mapping[int, tuple[str, Entries]], columns: Axis) -> Quadratic:
    """`matrices` has, for each row, its argument's name and its entries. All go in one pass."""
    numbers = np.array(sorted(matrices), np.int32)
    parts = [matrices[row][1] for row in numbers.tolist()]
    if not sum(len(part.values) for part in parts):
        return NO_QUADRATIC
    owner = owners(np.array([len(part.values) for part in parts]))
    one, other, values = (np.concatenate([part[field] for part in parts]) for field in range(3))
    first, second = np.minimum(one, other), np.maximum(one, other)
    order = stable_order(owner, first, second)
    owner, first, second = owner[order], first[order], second[order]
    values, is_below = values[order], (one > other)[order]
    starts = np.flatnonzero(changes(owner, first, second))
    owner, first, second = owner[starts], first[starts], second[starts]
    with np.errstate(over="ignore", invalid="ignore"):  # the loader refuses what overflows
        above = np.add.reduceat(np.where(is_below, 0, values), starts)
        below = np.where(
            first == second, above, np.add.reduceat(np.where(is_below, values, 0), starts)
        )
        found = Quadratic(owner, first, second, above + (below - above) / 2)
        if (above != below).any():
            precisions = np.array([part.precision for part in parts])
            if (k := _asymmetric(found, above, below, precisions)) is not None:
                is_triangle = bool(_one_sided(found, above, below, len(parts))[owner[k]])
                argument = matrices[int(numbers[owner[k]])][0]
                places = columns.at(first[k]), columns.at(second[k])
                raise _refusal(argument, places, above[k], below[k], is_triangle)
    return found._replace(rows=numbers[owner]).only(found.values != 0)


def _one_sided(found: Quadratic, above: Floats, below: Floats, count: int) -> Mask:
    """For each matrix, whether all its entries off the diagonal lie on one side."""
    is_off = found.first != found.second
    sides = (
        np.bincount(found.rows[is_off & (each != 0)], minlength=count) for each in (above, below)
    )
    is_one_sided: Mask = np.minimum(*sides) == 0
    return is_one_sided


def _asymmetric(found: Quadratic, above: Floats, below: Floats, precisions: Floats) -> int | None:
    """The first entry whose two values differ by more than rounding beside its diagonal."""
    high, is_diagonal = found.rows.astype(np.int64) << 32, found.first == found.second
    keys = np.append((high | found.first)[is_diagonal], np.iinfo(np.int64).max)
    roots = np.append(np.sqrt(np.abs(found.values[is_diagonal])), 0)

    def root_of(columns: Ints) -> Floats:
        places = keys.searchsorted(high | columns)
        return np.where(keys[places] == high | columns, roots[places], 0)

    sizes = np.maximum(np.abs(found.values), root_of(found.first) * root_of(found.second))
    last_bits = _LAST_BITS * precisions
    is_one_sided = _one_sided(found, above, below, len(precisions))
    shares = np.where(is_one_sided, last_bits, np.maximum(last_bits, _ROUNDING))
    is_far = np.abs(above - below) > shares[found.rows] * sizes
    return int(is_far.argmax()) if is_far.any() else None


def _refusal(
    argument: str, places: tuple[str, str], above: float, below: float, is_triangle: bool
) -> ModelError:
    here = f"{spelled(above)} at {' and '.join(places)}"
    values = f"it is {here}, but {spelled(below)} the other way round"
    if not is_triangle:
        hint = "if x'Qx is meant as it stands, pass `(Q + Q.T) / 2`"
        return refuse(f"{argument} is not symmetric: {values}", hint)
    message = (
        f"{argument} has only one triangle: {values}. That has two readings, which differ by the "
        "factor 2: for one half of a symmetric matrix, pass `Q + Q.T - diag(Q)`; if each entry is "
        "the whole coefficient of its product in x'Qx, pass `(Q + Q.T) / 2`"
    )
    return refuse(message)
