"""Turn one argument into an array of its C type, or refuse it with name, position and value."""

import operator
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcqpload.arrays import Floats, Ints, Letters, Mask, among
from qcqpload.arrays.sorting import is_ascending, repeats
from qcqpload.diagnostics.record import ModelError, refusal
from qcqpload.model.arguments import LARGEST_INT

_MAX_SHOWN = 80  # characters of a value in a message


def refuse(message: str, hint: str | None = None) -> ModelError:
    return refusal("bad-argument", message, hint)


def shown(value: object) -> str:
    """A caller's value, as an error message quotes it."""
    value = value.item() if isinstance(value, np.generic) else value
    text = repr(value.decode("latin-1") if isinstance(value, bytes) else value)
    return text if len(text) <= _MAX_SHOWN else f"{text[:_MAX_SHOWN]}..."


def require(name: str, values: Any, holds: Mask, problem: str, at: Ints | None = None) -> None:
    """Refuse the first entry for which `holds` is false. `at` has the caller's index of each."""
    if not holds.all():
        k = int(np.argmin(holds))
        raise refuse(f"{name}[{k if at is None else at[k]}] is {shown(values[k])}, {problem}")


def count(name: str, value: object, largest: int = LARGEST_INT) -> int:
    try:
        number = operator.index(value)  # type: ignore[arg-type]
    except TypeError:
        number = -1
    if isinstance(value, bool) or not 0 <= number <= largest:
        raise refuse(f"{name} is {shown(value)}, not a whole number from 0 to {largest}")
    return number


def vector(name: str, values: object, length: int | None, source: str) -> NDArray[Any]:
    """A one-dimensional array; `source` says where the expected length comes from."""
    try:
        array = np.asarray([] if values is None else values)
    except (ValueError, OverflowError):
        raise refuse(f"{name} is not a flat sequence") from None
    if array.ndim != 1:
        raise refuse(f"{name} is not a flat sequence: its shape is {array.shape}")
    if length is not None and len(array) != length:
        has = "is None" if values is None else f"has {len(array)} entries"
        raise refuse(f"{name} {has}, but {source} asks for {length}")
    return array


def numbers(name: str, values: object, length: int | None = None, source: str = "") -> NDArray[Any]:
    array = vector(name, values, length, source)
    if array.dtype.kind in "iuf" or not len(array):
        return array if len(array) else np.zeros(0, np.int32)
    given = np.array(values, object)
    require(name, given, np.array([is_double(value) for value in given]), "not a double")
    return given.astype(np.float64)


def is_double(value: object) -> bool:
    if isinstance(value, int):
        return not isinstance(value, bool) and value.bit_length() < sys.float_info.max_exp
    return isinstance(value, float | np.integer | np.floating)


def as_indices(
    name: str, array: NDArray[Any], limit: int, what: str, at: Ints | None = None, copy: bool = True
) -> Ints:
    """Whole numbers below `limit`, as C ints where those can hold the limit."""
    if array.dtype.kind == "f":
        require(name, array, array == np.floor(array), "not a whole number", at)
    if len(array) and (array.min() < 0 or array.max().item() >= limit):
        span = f"0 to {limit - 1}" if limit else "none"
        require(name, array, (array >= 0) & (array < limit), f"outside {what} ({span})", at)
    return array.astype(np.int32 if limit <= LARGEST_INT + 1 else np.int64, "C", copy=copy)


def indices(
    name: str, values: object, limit: int, what: str, length: int | None = None, source: str = ""
) -> Ints:
    return as_indices(name, numbers(name, values, length, source), limit, what)


def as_doubles(
    name: str, array: NDArray[Any], finite: bool = True, at: Ints | None = None, copy: bool = True
) -> Floats:
    result = array.astype(np.float64, "C", copy=copy)
    if not np.isfinite(result).all():
        require(name, result, ~np.isnan(result), "not a number", at)
        require(name, result, np.isfinite(result) | (not finite), "but must be finite", at)
    return result


def doubles(
    name: str, values: Any, size: int, source: str, null: float | None = None, finite: bool = True
) -> Floats:
    """`null` is the value of each entry if the array is None, where that is allowed."""
    if values is None and null is not None:
        return np.full(size, null)
    return as_doubles(name, numbers(name, values, size, source), finite)


def letters(name: str, values: object, length: int, source: str, allowed: str) -> Letters:
    """From a string, bytes, or a sequence of letters or character codes."""
    if isinstance(values, str | bytes | bytearray):
        values = list(values)
    array = vector(name, values, length, source)
    if array.dtype == "S1":
        codes = array.view(np.uint8)
    else:
        known = {spelling: ord(c) for c in allowed for spelling in (c, c.encode(), ord(c))}
        codes = np.array([known.get(v, 0) if v.__hash__ else 0 for v in array.tolist()], np.uint8)
    given = values if isinstance(values, list) else array
    require(name, given, among(codes, allowed.encode()), f"not one of {' '.join(allowed)}")
    return codes.view("S1").copy()


def boundaries(name: str, values: object, groups: int, source: str, size: int, into: str) -> Ints:
    """The starts of consecutive groups in the array named `into`, and the end of the last."""
    starts = indices(name, values, size + 1, f"the offsets into {into}", groups + 1, source)
    require(name, starts, np.diff(starts, prepend=0) >= 0, "less than the entry before it")
    if starts[-1] != size:
        raise refuse(f"{name}[{groups}] is {starts[-1]}, but {into} has {size} entries")
    return starts


def require_distinct(name: str, values: Ints, *groups: Ints) -> None:
    if not is_ascending(*groups, values) and len(again := repeats(*groups, values)):
        raise refuse(f"{name}[{again[0]}] is {values[again[0]]}, which repeats an earlier entry")


def is_c_text(text: str) -> bool:
    """Whether C can take it: NUL would end it early, and a lone surrogate has no UTF-8."""
    return "\0" not in text and (text.isascii() or text.encode(errors="ignore").decode() == text)


def text(name: str, value: object, may_be_empty: bool = False) -> str:
    if isinstance(value, bytes):
        value = value.decode(errors="surrogateescape")
    if not isinstance(value, str) or not (value or may_be_empty) or not is_c_text(value):
        raise refuse(f"{name} is {shown(value)}, not a name")
    return str(value)
