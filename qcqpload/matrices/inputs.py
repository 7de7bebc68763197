"""Turn one argument into numbers in the model's order, or refuse it with its place and value.

An argument may be dense, sparse, labelled as in pandas, or a dict by name.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcqpload.arrays import Floats, Ints
from qcqpload.diagnostics.record import counted, spelled
from qcqpload.diagnostics.suggest import nearest_name
from qcqpload.loader.fields import is_double, refuse, shown
from qcqpload.model.arguments import with_infinity
from qcqpload.model.labels import as_name, axis_labels, labelled_values
from qcqpload.model.names import repeated_names

_MAX_LISTED = 5  # names in a hint


@dataclass(frozen=True, kw_only=True)
class Given:
    """The keywords of `from_matrices` and `Model.replace`. None stands for what is left out."""

    obj: Any
    objective_matrix: Any
    linear_matrix: Any
    row_matrices: Any
    row_bounds: Any
    column_bounds: Any
    integrality: Any
    objsense: Any
    objconst: Any
    probname: Any
    colnames: Any
    rownames: Any

    def matrices_by_row(self) -> Mapping[Any, Any]:
        if self.row_matrices is not None and not is_by_name(self.row_matrices):
            kind = type(self.row_matrices).__name__
            raise refuse(f"row_matrices is a {kind}, but must be a dict from rows to matrices")
        matrices: Mapping[Any, Any] = self.row_matrices or {}
        return matrices


class Axis:
    """The rows or the columns of a model. `aliases` are the names that they are about to get."""

    def __init__(self, noun: str, names: Sequence[str], aliases: Sequence[str] = ()) -> None:
        self.noun, self.names, self._aliases = noun, names, aliases

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: k for names in (self._aliases, self.names) for k, name in enumerate(names)}

    def position(self, argument: str, key: object) -> int:
        """Of a dict's key: a name, or an index."""
        if isinstance(key, int | np.integer) and str(key) not in self._positions:
            if not 0 <= key < len(self):
                raise refuse(f"{argument} has the key {key}, but there are {self.count()}")
            return int(key)
        return self._position_of_name(argument, as_name(key))

    def _position_of_name(self, argument: str, name: str) -> int:
        if name not in self._positions:
            meant = nearest_name(name, list(self.names))
            hint = f"did you mean {shown(meant)}?" if meant else self._listing()
            raise refuse(f"{argument} has {shown(name)}, which is no {self.noun}", hint)
        return self._positions[name]

    def _listing(self) -> str | None:
        first = ", ".join(map(shown, self.names[:_MAX_LISTED]))
        more = ", ..." if len(self) > _MAX_LISTED else ""
        return f"the {self.noun}s are {first}{more}" if first else None

    def positions(self, argument: str, labels: list[str], may_lack: bool = False) -> Ints:
        """Of each label. Together they must be the names, in any order."""
        if labels == self.names:
            return np.arange(len(labels))
        if again := repeated_names(labels):
            raise refuse(f"{argument} has the label {shown(labels[again[0]])} twice")
        found = np.array([self._position_of_name(argument, label) for label in labels], np.intp)
        if not may_lack and len(missing := np.setdiff1d(np.arange(len(self)), found)):
            raise refuse(f"{argument} lacks the {self.noun} {shown(self.names[missing[0]])}")
        return found

    def count(self) -> str:
        return counted(len(self), self.noun)

    def at(self, position: int) -> str:
        return f"{self.noun} {position} ({shown(self.names[position])})"


class Entries(NamedTuple):
    """Of a matrix, in any order. Those in the same place add up."""

    rows: Ints
    columns: Ints
    values: Floats
    precision: float = float(np.finfo(float).eps)  # of the caller's type of number


def is_sparse(data: object) -> bool:
    return hasattr(data, "tocoo")


def is_by_name(data: object) -> bool:
    """scipy's `dok_array` is a dict too."""
    return isinstance(data, Mapping) and not is_sparse(data)


def as_array(argument: str, data: Any) -> NDArray[Any]:
    if np.ma.isMaskedArray(data) and np.ma.is_masked(data):
        raise refuse(f"{argument} has masked entries, which are no numbers")
    try:
        array = np.asarray(data)
    except ValueError:
        raise refuse(f"{argument} is no array: its parts differ in length") from None
    # In a list that mixes numbers with text, numpy turns the numbers into text too.
    return np.asarray(data, object) if array.dtype.kind in "SU" else array


def _doubles(array: NDArray[Any], none: float = np.nan) -> Floats:
    """A copy, with NaN for whatever is no real number."""
    if array.dtype.kind in "biuf":
        return array.astype(np.float64)
    flat = [_double(value, none) for value in array.ravel().tolist()]
    return np.array(flat, np.float64).reshape(array.shape)


def _double(value: object, none: float) -> float:
    if value is None:
        return none
    is_number = is_double(value) or isinstance(value, bool | np.bool_ | Decimal | Fraction)
    return float(value) if is_number else np.nan  # type: ignore[arg-type]


def vector(
    argument: str,
    data: Any,
    axis: Axis,
    current: Floats,
    none: float = np.nan,
    may_lack: bool = False,
) -> Floats:
    """A scalar holds for all, and a dict changes only its entries of `current`.

    `none` is what None stands for. Only where that is infinite may an entry be so.
    """
    if is_by_name(data):
        places = np.array([axis.position(argument, key) for key in data], np.intp)
        given = _scalars(argument, list(data.values()))
    elif (pairs := labelled_values(data, axis.names)) is not None:
        places = axis.positions(argument, [label for label, _ in pairs], may_lack)
        given = _scalars(argument, [value for _, value in pairs])
    else:
        given, places = _flat(argument, data, axis), np.arange(len(axis))
    values = _doubles(given, none)
    is_valid = ~np.isnan(values) if np.isinf(none) else np.isfinite(values)
    if not is_valid.all():
        k = int(is_valid.argmin())
        wanted = "a number, or None for no limit" if np.isinf(none) else "a finite number"
        value = shown(given[k])
        raise refuse(f"{argument} is {value} for {axis.at(places[k])}, but must be {wanted}")
    result = current.astype(np.float64)
    result[places] = values
    return result


def _scalars(argument: str, values: list[Any]) -> NDArray[Any]:
    if (array := as_array(argument, values)).ndim != 1:
        raise refuse(f"{argument} has {shown(values[0])} for an entry, but must have a number")
    return array


def _flat(argument: str, data: Any, axis: Axis) -> NDArray[Any]:
    if is_sparse(data) and math.prod(data.shape) == max(data.shape):
        data = data.toarray()
    shape = data.shape if is_sparse(data) else (data := as_array(argument, data)).shape
    if not shape:
        return np.broadcast_to(data, len(axis))
    if shape not in ((len(axis),), (1, len(axis)), (len(axis), 1)):
        has = f"has {counted(shape[0], 'value')}" if len(shape) == 1 else f"has the shape {shape}"
        raise refuse(f"{argument} {has}, but there are {axis.count()}")
    flat: NDArray[Any] = data.ravel()
    return flat


def limits(
    argument: str, data: Any, axis: Axis, current: tuple[Floats, Floats], may_lack: bool
) -> tuple[Floats, Floats]:
    """From `(lower, upper)`, or from a dict of such pairs."""
    if is_by_name(data):
        pairs = {key: pair(f"{argument}[{shown(key)}]", value) for key, value in data.items()}
        both = [{key: own[side] for key, own in pairs.items()} for side in (0, 1)]
    else:
        both = pair(argument, data)
    lower, upper = (
        with_infinity(vector(f"the {side} limit in {argument}", given, axis, old, none, may_lack))
        for side, given, old, none in zip(
            ("lower", "upper"), both, current, (-np.inf, np.inf), strict=True
        )
    )
    is_changed = (lower != current[0]) | (upper != current[1])
    if (is_empty := is_changed & ((lower > upper) | (lower == np.inf) | (upper == -np.inf))).any():
        k = int(is_empty.argmax())
        low, high = spelled(lower[k]), spelled(upper[k])
        raise refuse(f"{argument} leaves {axis.at(k)} no value: it is from {low} to {high}")
    return lower, upper


def pair(argument: str, data: Any) -> list[Any]:
    is_sequence = isinstance(data, tuple | list) or (isinstance(data, np.ndarray) and data.ndim)
    if not is_sequence or len(data) != 2:
        raise refuse(f"{argument} is {shown(data)}, but must be a pair (lower, upper)")
    return list(data)


def matrix(argument: str, data: Any, down: Axis, across: Axis) -> Entries:
    """The entries that are not 0. Nothing sparse becomes dense."""
    labels = axis_labels(data, "index", down.names), axis_labels(data, "columns", across.names)
    data = as_matrix(argument, data)
    places = [
        None if own is None else axis.positions(argument, own)
        for own, axis in zip(labels, (down, across), strict=True)
    ]
    if data.shape != (len(down), len(across)):
        sizes = across.count() if down is across else f"{down.count()} and {across.count()}"
        raise refuse(f"{argument} has the shape {data.shape}, but there are {sizes}")
    if is_sparse(data):
        data = data.tocoo(copy=False)
        rows, columns, given = data.row, data.col, data.data
    else:
        rows, columns = np.nonzero(data if data.dtype.kind in "biuf" else _doubles(data))
        given = data[rows, columns]
    rows = rows if places[0] is None else places[0][rows]
    columns = columns if places[1] is None else places[1][columns]
    precision = np.finfo(given.dtype if given.dtype.kind == "f" else float).eps
    return _finite(argument, Entries(rows, columns, given, float(precision)), down, across)


def as_matrix(argument: str, data: Any) -> Any:
    """A sparse matrix, or an array of two dimensions."""
    is_sparse_frame = hasattr(data, "columns") and hasattr(data, "sparse")
    if is_sparse_frame and all(getattr(kind, "fill_value", None) == 0 for kind in data.dtypes):
        return data.sparse.to_coo()
    data = data if is_sparse(data) else as_array(argument, data)
    if len(data.shape) != 2:
        raise refuse(f"{argument} has the shape {data.shape}, but must have two dimensions")
    return data


def _finite(argument: str, given: Entries, down: Axis, across: Axis) -> Entries:
    if not (is_finite := np.isfinite(values := _doubles(given.values))).all():
        k = int(is_finite.argmin())
        place = f"{down.at(given.rows[k])} and {across.at(given.columns[k])}"
        raise refuse(
            f"{argument} is {shown(given.values[k])} at {place}, but must be a finite number"
        )
    return given._replace(values=values)


def named_entries(argument: str, data: Mapping[Any, Any], down: Axis, across: Axis) -> Entries:
    """From `{(row, column): value}` or `{row: {column: value}}`. Zeros are kept."""

    def triples() -> Iterator[tuple[int, int, object]]:
        for key, value in data.items():
            inner = value.items() if is_by_name(value) else labelled_values(value, across.names)
            if inner is None and isinstance(key, tuple) and len(key) == 2:
                key, inner = key[0], [(key[1], value)]
            elif inner is None:
                entries = _flat(f"{argument}[{shown(key)}]", value, across).tolist()
                inner = zip(across.names, entries, strict=True)
            row = down.position(argument, key)
            yield from ((row, across.position(argument, name), entry) for name, entry in inner)

    found = list(triples())
    rows, columns = (np.array([each[k] for each in found], np.intp) for k in (0, 1))
    values = _scalars(argument, [each[2] for each in found])
    return _finite(argument, Entries(rows, columns, values), down, across)
