"""What a solution holds, whatever its format."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import compress
from typing import Any, Literal, NamedTuple

import numpy as np

from qcqpload.arrays import Floats
from qcqpload.diagnostics.record import quoted

FULL_DIGITS = 15  # significant digits of a format that leaves out no more than a double's noise
_USUAL_DIGITS = 6  # of C's `%g`, which prints 123456.7 as 123457


class BadSolution(ValueError):
    """The text says what is wrong with the solution."""

    def __init__(self, message: str, line: int | None = None, hint: str | None = None) -> None:
        super().__init__(f"on its line {line}, {message}" if line else message)
        self.hint = hint


class Lines(NamedTuple):
    """Lines that are not blank, each with its number in the file."""

    texts: list[str]
    numbers: list[int]

    def part(self, start: int, end: int | None = None) -> "Lines":
        return Lines(self.texts[start:end], self.numbers[start:end])

    def where(self, is_wanted: Callable[[str], object]) -> "Lines":
        chosen = list(map(is_wanted, self.texts))
        return Lines(list(compress(self.texts, chosen)), list(compress(self.numbers, chosen)))

    def changed(self, change: Callable[[str], str]) -> "Lines":
        return Lines(list(map(change, self.texts)), self.numbers)


class Stated(NamedTuple):
    """The objective value that a file states."""

    value: float
    error: float  # that printing it may have caused


class Solution(NamedTuple):
    names: list[str]
    values: list[Any]  # as they were given
    lines: Sequence[int] = ()
    # What a column is that has no value: an error, 0, or still open, as in a MIP start.
    left_out: Literal["error", "zero", "open"] = "error"
    digits: float = math.inf  # the significant digits that the format prints
    decimals: float = math.inf  # and the most that it prints behind the point
    objective: Stated | None = None
    writer: str | None = None  # None if the file shows no solver's format
    indices: Sequence[str] = ()  # the writer's own number for each name

    def line(self, entry: int) -> int | None:
        return self.lines[entry] if self.lines else None

    def without_first(self, count: int) -> "Solution":
        fields = ("names", "values", "lines", "indices")
        return self._replace(**{field: getattr(self, field)[count:] for field in fields})

    def numbers(self) -> Floats:
        with suppress(ValueError, TypeError, OverflowError):
            found = np.array(list(map(float, self.values)), np.float64)
            if np.isfinite(found).all() and bool not in set(map(type, self.values)):
                return found
        entry = next(k for k, value in enumerate(self.values) if not is_number(value))
        value = self.values[entry]
        is_nested = isinstance(value, list | tuple | dict)
        shown = "a list or an object" if is_nested else f"the value {quoted(str(value))}"
        message = f"{quoted(self.names[entry])} has {shown}, which is no finite number"
        raise BadSolution(message, self.line(entry))

    @np.errstate(divide="ignore")
    def printing_errors(self, point: Floats) -> Floats:
        """Half of each value's last printed digit. A 0 counts as exact."""
        last_digit = np.floor(np.log10(np.abs(point))) + 1 - self.digits
        return np.where(point == 0, 0, 10.0 ** np.maximum(last_digit, -self.decimals) / 2)


def is_number(value: Any) -> bool:
    try:
        return not isinstance(value, bool) and math.isfinite(float(value))
    except (ValueError, TypeError, OverflowError):
        return False


def stated(text: object, digits: int = 0) -> Stated | None:
    """`digits` are those of a format that leaves out the zeros at the end of a number."""
    if not is_number(text) or not (value := float(spelling := str(text))):
        return Stated(0.0, 0.0) if is_number(text) else None
    mantissa = spelling.lower().partition("e")[0]
    shown = sum(map(str.isdigit, mantissa.lstrip("+-0. ")))
    digits = max(shown, digits, 0 if "." in mantissa else _USUAL_DIGITS)
    return Stated(value, 10.0 ** (math.floor(math.log10(abs(value))) + 1 - digits) / 2)
