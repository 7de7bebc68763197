"""The names and the number of a new model's rows and columns, from whatever shows them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from qcqpload.loader.fields import refuse, shown
from qcqpload.loader.metadata import checked_names
from qcqpload.matrices import inputs
from qcqpload.matrices.inputs import Axis, Given, is_by_name
from qcqpload.model.labels import as_name, axis_labels, labelled_values

_Clue = list[str] | int  # an argument's labels along one axis, or its length there


def axes_of(given: Given) -> tuple[Axis, Axis]:
    """The rows and the columns."""
    columns = Axis("column", _names("colnames", given.colnames, "column", _column_clues(given)))
    return Axis("row", _names("rownames", given.rownames, "row", _row_clues(given))), columns


def _names(argument: str, names: Any, noun: str, clues: Iterator[_Clue]) -> list[str]:
    """Those that are given, or else the first labels, or else made-up ones."""
    if names is not None:
        return checked_names(argument, names, None, noun)
    found = list(clues)
    for labels in found:
        if isinstance(labels, list):
            return checked_names(f"the {noun} labels", labels, None, noun)
    return checked_names(argument, None, next((n for n in found if isinstance(n, int)), 0), noun)


def _vector_clues(argument: str, data: Any) -> Iterator[_Clue]:
    if data is None or is_by_name(data):
        return
    if (pairs := labelled_values(data, ())) is not None:
        yield [label for label, _ in pairs]
    elif shape := (data if inputs.is_sparse(data) else inputs.as_array(argument, data)).shape:
        yield max(shape)


def _limit_clues(argument: str, data: Any) -> Iterator[_Clue]:
    for side in () if data is None or is_by_name(data) else inputs.pair(argument, data):
        yield from _vector_clues(argument, side)


def _matrix_clues(argument: str, data: Any, axis: int) -> Iterator[_Clue]:
    if data is not None and not is_by_name(data):
        labels = axis_labels(data, ("index", "columns")[axis], None)
        yield inputs.as_matrix(argument, data).shape[axis] if labels is None else labels


def _column_clues(given: Given) -> Iterator[_Clue]:
    clues = [
        *_vector_clues("obj", given.obj),
        *_matrix_clues("linear_matrix", given.linear_matrix, 1),
        *_matrix_clues("objective_matrix", given.objective_matrix, 1),
        *_limit_clues("column_bounds", given.column_bounds),
        *_vector_clues("integrality", given.integrality),
    ]
    for key, matrix in given.matrices_by_row().items():
        if not clues or hasattr(matrix, "columns"):
            clues += _matrix_clues(f"row_matrices[{shown(key)}]", matrix, 1)
    yield from clues
    # A dict may name only some of the columns.
    if is_by_name(given.obj) and all(clue == len(given.obj) for clue in clues):
        yield list(map(as_name, given.obj))
    elif not clues:
        raise refuse("obj is one number, and no other argument shows how many columns there are")


def _row_clues(given: Given) -> Iterator[_Clue]:
    clues = [
        *_matrix_clues("linear_matrix", given.linear_matrix, 0),
        *_limit_clues("row_bounds", given.row_bounds),
    ]
    yield from clues
    dicts = given.linear_matrix, given.row_matrices, given.row_bounds
    keys = [key for each in dicts if is_by_name(each) for key in each]
    keys = list(dict.fromkeys(key[0] if isinstance(key, tuple) else key for key in keys))
    if not clues and all(isinstance(key, int | np.integer) for key in keys):
        yield int(max(keys, default=-1)) + 1
    elif not clues or (clues == [1] * len(clues) and len(keys) == 1 and isinstance(keys[0], str)):
        yield list(map(as_name, keys))
