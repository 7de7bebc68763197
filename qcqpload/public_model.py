"""The stored model."""

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from qcqpload import halving
from qcqpload.arguments import Arguments, Indicator, linear_columns, quadratic_rows
from qcqpload.arrays import Floats, Ints
from qcqpload.diagnostics.record import Diagnostic

if TYPE_CHECKING:
    from scipy.sparse import csc_array

    from qcqpload.checks.convexity import Convexity
    from qcqpload.origin import Origin


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Model:
    """The arguments of the load call, and what travels beside them. Made by the loaders.

    The objective is `obj'x + x'Qx / 2 + objconst`, and a row is `a'x + x'Qx`.
    """

    arguments: Arguments
    objsense: Literal["minimize", "maximize"]
    objconst: float
    objname: str | None
    colnames: list[str]
    rownames: list[str]
    setnames: list[str]
    negated_rows: list[int]
    indicators: list[Indicator]
    delayed_rows: list[int]
    model_cuts: list[int]
    diagnostics: list[Diagnostic] = field(default_factory=list)
    _origin: "Origin | None" = None

    def __repr__(self) -> str:
        a = self.arguments
        return f"<Model {a.probname!r}: {self.problem_class}, {a.ncol} columns, {a.nrow} rows>"

    @property
    def function(self) -> str:
        """`XPRSloadqcqp` or `XPRSloadmiqcqp`."""
        return self.arguments.function

    @property
    def problem_class(self) -> str:
        """LP, QP or QCQP, with MI before it if there are integer columns or sets."""
        a = self.arguments
        is_discrete = getattr(a, "ngents", 0) or getattr(a, "nsets", 0)
        return "MI" * bool(is_discrete) + ("QCQP" if a.qmn else "QP" if a.nqtr else "LP")

    def linear_matrix(self) -> "csc_array":
        """The rows' linear coefficients: `nrow` by `ncol`."""
        from scipy.sparse import csc_array

        a = self.arguments
        return csc_array((a.dmatval, a.mrwind, a.mstart), shape=(a.nrow, a.ncol), copy=True)

    def objective_matrix(self) -> "csc_array":
        """The full symmetric Q of the objective's `x'Qx / 2`."""
        a = self.arguments
        return _symmetric(a.mqcol1, a.mqcol2, a.dqe, a.ncol)

    def row_matrix(self, row: int | str) -> "csc_array":
        """The full symmetric Q of a row's `x'Qx`, by index or name; empty for a linear row."""
        a = self.arguments
        if isinstance(row, str) and row not in self.rownames:
            raise KeyError(f"no row is named {row!r}")
        index = self.rownames.index(row) if isinstance(row, str) else row
        if not 0 <= index < a.nrow:
            raise IndexError(f"row {index} is not among the {a.nrow} rows")
        before, through = a.qcrows.searchsorted((index, index + 1))
        own = slice(a.qcnquads[:before].sum(), a.qcnquads[:through].sum())
        return _symmetric(a.qcmqcol1[own], a.qcmqcol2[own], a.qcdqval[own], a.ncol)

    def objective_value(self, x: ArrayLike) -> float:
        """The objective at a point, with its constant."""
        a, point = self.arguments, self._point(x)
        quadratic = _products(a.mqcol1, a.mqcol2, a.dqe, point).sum() / 2
        return float(a.obj @ point + quadratic + self.objconst)

    def row_values(self, x: ArrayLike) -> Floats:
        """Each row at a point, as stored: a row in `negated_rows` gives minus what was written."""
        a, point = self.arguments, self._point(x)
        values = np.zeros(a.nrow)
        values += np.bincount(a.mrwind, a.dmatval * point[linear_columns(a)], a.nrow)
        products = _products(a.qcmqcol1, a.qcmqcol2, a.qcdqval, point)
        return values + np.bincount(quadratic_rows(a), products, a.nrow)

    def convexity(self) -> "Convexity":
        """Test the objective and each quadratic row. Loading does not do this."""
        from qcqpload.checks.convexity import Convexity

        return Convexity(self)

    def to_xpress(self) -> Any:
        """A ready `xpress.problem`. Needs the `xpress` extra."""
        from qcqpload.to_xpress import to_xpress

        return to_xpress(self)

    def save(self, path: str | os.PathLike[str], *, index64: bool = False) -> list[Diagnostic]:
        """Write the model atomically, in the format of the suffix, and return the warnings.

        The suffixes are .json .npz .c .lp .mps .png .svg; `index64` is for .c.
        """
        from qcqpload.formats import save

        return save(self, path, index64)

    def _point(self, x: ArrayLike) -> Floats:
        point, ncol = np.asarray(x, np.float64), self.arguments.ncol
        if point.shape != (ncol,):
            raise ValueError(f"the point has the shape {point.shape}, but there are {ncol} columns")
        return point


def _products(first: Ints, second: Ints, values: Floats, point: Floats) -> Floats:
    return halving.written(first, second, values) * point[first] * point[second]


def _symmetric(first: Ints, second: Ints, values: Floats, size: int) -> "csc_array":
    from scipy.sparse import csc_array

    mirrored = first != second
    places = np.append(first, second[mirrored]), np.append(second, first[mirrored])
    return csc_array((np.append(values, values[mirrored]), places), shape=(size, size))
