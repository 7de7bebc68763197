"""Which lines of a file still describe a changed model, so that findings can point at them."""

from dataclasses import replace

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask
from qcqpload.arrays.sorting import sum_by_keys
from qcqpload.diagnostics.source import NO_PLACE
from qcqpload.model.data import ModelData, origin_of, problem_of
from qcqpload.model.origin import BY_DEFAULT
from qcqpload.model.problem import Problem


def with_places(model: ModelData, before: ModelData) -> ModelData:
    """What has changed stands on no line, and loses the warnings of its line."""
    model, origin = replace(model, _spellings=before._spellings), origin_of(before)
    if origin.source.text is None or origin.lower_bounds is None or origin.upper_bounds is None:
        return replace(model, _origin=before._origin)
    old, new = problem_of(before), problem_of(model)
    rows, is_retyped = _changed_rows(old, new), old.types != new.types
    lower = is_retyped | (old.written_lower() != new.written_lower())
    upper = is_retyped | (old.upper != new.upper)
    is_same_objective = (
        (old.maximize, old.constant) == (new.maximize, new.constant)
        and np.array_equal(old.costs, new.costs)
        and all(map(np.array_equal, old.objective_q, new.objective_q))
    )
    is_same = is_same_objective and not (rows.any() or lower.any() or upper.any())
    is_same &= (model.colnames, model.rownames) == (before.colnames, before.rownames)
    constants = origin.left_constants
    changed = origin._replace(
        rows=np.where(rows, NO_PLACE, origin.rows),
        sides=None if origin.sides is None else np.where(rows[:, None], BY_DEFAULT, origin.sides),
        left_constants=None if constants is None else np.where(rows, 0, constants),
        lower_bounds=np.where(lower, NO_PLACE, origin.lower_bounds),
        upper_bounds=np.where(upper, NO_PLACE, origin.upper_bounds),
        objective=origin.objective if is_same_objective else NO_PLACE,
        dialect=origin.dialect
        if is_same
        else None,  # no solver would read this model from the text
    )
    gone = [origin.rows[rows], origin.lower_bounds[lower], origin.upper_bounds[upper]]
    places = origin.source.locate(np.concatenate(gone).tolist() if before.diagnostics else ())
    lines = {line for line, _ in places.values()}
    diagnostics = [found for found in before.diagnostics if found.line not in lines]
    return replace(model, diagnostics=diagnostics, _origin=changed)


def _changed_rows(old: Problem, new: Problem) -> Mask:
    is_changed: Mask = (old.row_lower != new.row_lower) | (old.row_upper != new.row_upper)
    if not all(map(np.array_equal, old.linear, new.linear)):
        terms = [(p.linear.values, p.linear.columns(), p.linear.rows) for p in (old, new)]
        is_changed[_differing(*terms)] = True
    if not all(map(np.array_equal, old.row_q, new.row_q)):
        products = [
            (p.row_q.values, p.row_q.first, p.row_q.second, p.row_q.rows) for p in (old, new)
        ]
        is_changed[_differing(*products)] = True
    return is_changed


def _differing(old: tuple[Floats | Ints, ...], new: tuple[Floats | Ints, ...]) -> Ints:
    """Each has values and then their keys. Returns the last key of each entry that differs."""
    keys = [np.append(*pair).astype(np.int32) for pair in zip(old[1:], new[1:], strict=True)]
    with np.errstate(over="ignore"):
        _, found = sum_by_keys(np.append(old[0], -new[0]).astype(np.float64), *keys)
    return found[-1]
