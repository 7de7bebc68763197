"""The arguments of `XPRSloadqcqp` and `XPRSloadmiqcqp`, named and ordered as in the manual."""

import math
from dataclasses import dataclass, fields
from typing import Any, ClassVar, NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, Letters, Mask, among

INFINITY = 1e20  # XPRS_PLUSINFINITY
LARGEST_INT = 2**31 - 1
RANGE_ROUNDING = 1e-9  # relative; beyond this, a wide range has really lost its lower side
_DOUBLE_DIGITS = 17  # enough to spell any double exactly
TYPE_NAMES = {
    b"C": "continuous",
    b"B": "binary",
    b"I": "integer",
    b"S": "semi-continuous",
    b"R": "semi-integer",
    b"P": "partial-integer",
}


@dataclass(frozen=True, eq=False)
class Arguments:
    """The 23 arguments after the problem handle. See `docs/arrays.md`."""

    function: ClassVar[str] = "XPRSloadqcqp"

    probname: str
    ncol: int
    nrow: int
    qrtypes: Letters
    rhs: Floats
    range: Floats
    obj: Floats
    mstart: Ints
    mnel: None
    mrwind: Ints
    dmatval: Floats
    dlb: Floats
    dub: Floats
    nqtr: int
    mqcol1: Ints
    mqcol2: Ints
    dqe: Floats
    qmn: int
    qcrows: Ints
    qcnquads: Ints
    qcmqcol1: Ints
    qcmqcol2: Ints
    qcdqval: Floats

    def __eq__(self, other: object) -> bool:
        """Whether all the arguments are equal, entry for entry."""
        if not isinstance(other, Arguments):
            return NotImplemented
        pairs = zip(self.as_dict().values(), other.as_dict().values(), strict=False)
        return self.function == other.function and all(np.array_equal(*pair) for pair in pairs)

    def __hash__(self) -> int:
        return hash((self.ncol, self.nrow))

    def as_dict(self) -> dict[str, Any]:
        """The arguments by name, in the order of the call; the arrays are not copied."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


@dataclass(frozen=True, eq=False)
class MipArguments(Arguments):
    """The 32 arguments for a model with integer columns or sets."""

    function: ClassVar[str] = "XPRSloadmiqcqp"

    ngents: int
    nsets: int
    qgtype: Letters
    mgcols: Ints
    dlim: Floats
    qstype: Letters
    msstart: Ints
    mscols: Ints
    dref: Floats


class Indicator(NamedTuple):
    """Row `row` must hold when the binary column `col` has this value."""

    row: int
    col: int
    value: int


def read_only(a: Arguments) -> Arguments:
    for value in vars(a).values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
    return a


def to_finite(values: Floats) -> Floats:
    """Spell infinity as Xpress does. Adding zero turns -0.0 into 0.0."""
    return np.clip(values, -INFINITY, INFINITY) + 0.0


def with_infinity(limits: Floats) -> Floats:
    """The inverse of `to_finite`."""
    return np.where(np.abs(limits) < INFINITY, limits, np.copysign(np.inf, limits))


def loses_lower(lower: Floats, upper: Floats, widths: Floats) -> Mask:
    """The ranges for which `rhs - range` misses the lower side by more than its last digits."""
    is_lost: Mask = np.abs(upper - widths - lower) > RANGE_ROUNDING * np.abs(lower)
    return is_lost


def shortest_lower(lower: float, upper: float) -> float:
    """The shortest lower side that gives the same `range`, such as 0.1 for 0.7 - 0.6."""
    rounded = (float(f"{lower:.{digits}g}") for digits in range(1, _DOUBLE_DIGITS))
    near = (each for each in rounded if math.isclose(each, lower, rel_tol=RANGE_ROUNDING))
    return next((each for each in near if upper - each == upper - lower), lower)


def column_types(a: Arguments) -> tuple[Letters, Floats]:
    """`qgtype` and `dlim` for every column; a continuous one has the type C."""
    types, limits = np.full(a.ncol, b"C"), np.zeros(a.ncol)
    if isinstance(a, MipArguments):
        types[a.mgcols], limits[a.mgcols] = a.qgtype, a.dlim
    return types, limits


def are_binary(types: Letters, lower: Floats, upper: Floats) -> Mask:
    """The columns that can switch an indicator."""
    return among(types, b"BI") & (lower >= 0) & (upper <= 1)
