"""The public `Model`, and the functions that make one from a caller's arrays.

The methods import what they need when called, so that a command pays only for what it uses.
"""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from qcqpload import loader
from qcqpload.arrays import Floats, Ints
from qcqpload.diagnostics.record import Diagnostic
from qcqpload.model import values
from qcqpload.model.arguments import Arguments, MipArguments
from qcqpload.model.data import Draft, Metadata, ModelData, metadata_of
from qcqpload.model.problem import Problem, stored_sides
from qcqpload.model.values import Point, Violation

if TYPE_CHECKING:
    from scipy.sparse import csc_array
    from typing_extensions import Unpack

    from qcqpload.checks.convexity.verdict import Convexity
    from qcqpload.diff.wording import Difference
    from qcqpload.formats.answers import Solution

Array = ArrayLike | None
Vector = ArrayLike | Sequence[float | None] | Mapping[Any, float | None]
Matrix = Any  # dense, sparse, a DataFrame, or a dict of entries
Limits = Sequence[Vector | None] | Mapping[Any, Sequence[float | None]]  # (lower, upper)
Sense = Literal["minimize", "maximize"]


class Model(ModelData):
    """The arguments of the load call, with the sense, the constant and the names.

    The objective is `obj'x + x'Qx / 2 + objconst`, and a row is `a'x + x'Qx`.
    """

    def __post_init__(self) -> None:
        """A model that `dataclasses.replace` makes goes through the loader like any other."""
        draft = Draft(self.arguments, metadata_of(self), range_lowers=self._range_lowers)
        loaded, origin = loader.load(draft._replace(spellings=self._spellings)), self._origin
        sizes = len(loaded.rownames), len(loaded.colnames), len(loaded.setnames)
        if origin and (len(origin.rows), len(origin.columns), len(origin.sets)) != sizes:
            origin = None
        checked = replace(loaded, diagnostics=self.diagnostics, _origin=origin)
        self.__setstate__(checked.__getstate__())

    def __repr__(self) -> str:
        a = self.arguments
        return f"<Model {a.probname!r}: {self.problem_class}, {a.ncol} columns, {a.nrow} rows>"

    def __eq__(self, other: object) -> bool:
        """Whether `diff` finds no difference."""
        if not isinstance(other, Model):
            return NotImplemented
        return self is other or (hash(self) == hash(other) and not self.diff(other))

    def __hash__(self) -> int:
        return hash(self.arguments.ncol)

    def linear_matrix(self, *, as_written: bool = False) -> "csc_array":
        """The rows' linear coefficients: `nrow` by `ncol`.

        Here and below, a row in `negated_rows` comes negated, unless it is wanted `as_written`.
        """
        return self._rows(as_written).linear_matrix()

    def objective_matrix(self) -> "csc_array":
        """The full symmetric Q of the objective's `x'Qx / 2`."""
        return self._problem.objective_q.matrix(self._problem.ncol)

    def row_matrix(self, row: int | str, *, as_written: bool = False) -> "csc_array":
        """The full symmetric Q of a row's `x'Qx`, by index or name; empty for a linear row."""
        problem = self._rows(as_written)
        if isinstance(row, str) and row not in self.rownames:
            raise KeyError(f"no row is named {row!r}")
        index = self.rownames.index(row) if isinstance(row, str) else row
        if not 0 <= index < problem.nrow:
            raise IndexError(f"row {index} is not among the {problem.nrow} rows")
        return problem.row_q.of_row(index).matrix(problem.ncol)

    def row_bounds(self, *, as_written: bool = False) -> tuple[Floats, Floats]:
        """Each row's lower and upper side, infinite where there is none."""
        if as_written:
            return self._problem.row_lower.copy(), self._problem.row_upper.copy()
        return stored_sides(self.arguments)

    def _rows(self, as_written: bool) -> Problem:
        return self._problem if as_written else self._stored_rows

    @cached_property
    def _stored_rows(self) -> Problem:
        return self._problem.negated(self.negated_rows)

    def column_bounds(self) -> tuple[Floats, Floats]:
        """Each column's lower and upper bound, infinite where there is none.

        For a semi-continuous or semi-integer column the lower bound is its threshold, as
        `scipy.optimize.milp` expects.
        """
        problem = self._problem.simplified()
        return problem.written_lower(), problem.upper.copy()

    def integrality(self) -> Ints:
        """For each column: 0 continuous, 1 integer, 2 semi-continuous or 3 semi-integer.

        These are the types of `scipy.optimize.milp`. It has none for a partial-integer column, so
        such a column raises `ValueError`.
        """
        if (is_partial := self._problem.types == b"P").any():
            name = self.colnames[is_partial.argmax()]
            raise ValueError(f"{name!r} is partial-integer, and milp has no such type")
        return self._problem.simplified().integrality()

    def objective_value(self, x: Point) -> float:
        """The objective at a point, with its constant. `x` is a sequence, a dict or a Series."""
        return values.objective_value(self._problem, values.as_array(self, x))

    def row_values(self, x: Point, *, as_written: bool = False) -> Floats:
        """Each row at a point."""
        return values.row_values(self._rows(as_written), values.as_array(self, x))

    def violations(self, x: Point, tolerance: float = 1e-6) -> list[Violation]:
        """All that the point breaks by more than the absolute tolerance."""
        return list(values.violations(self, values.as_array(self, x), tolerance))

    def diff(
        self,
        other: "Model",
        tolerance: float = 0.0,
        *,
        ignore_names: bool = False,
        relative: bool = False,
    ) -> "list[Difference]":
        """What `qcqpload diff` finds; empty if both are the same model.

        With `ignore_names`, renamed columns, rows and sets are no difference. With `relative`, the
        tolerance is relative for numbers below 1 too.
        """
        from qcqpload.diff.compare import Comparison
        from qcqpload.diff.operand import Tolerance

        if not isinstance(other, Model):
            kind = type(other).__name__
            raise TypeError(f"other is a {kind}, but must be a Model: load it first")
        allowed = Tolerance(tolerance, floor=0 if relative else 1)
        return Comparison(self, other, allowed, sys.maxsize, ignore_names=ignore_names).differences

    def convexity(self) -> "Convexity":
        """Test the objective and each quadratic row. Loading does not do this."""
        from qcqpload.checks.convexity.verdict import Convexity

        return Convexity(self)

    def replace(
        self,
        *,
        obj: Vector | None = None,
        objective_matrix: Matrix | None = None,
        linear_matrix: Matrix | None = None,
        row_matrices: Mapping[Any, Matrix | None] | None = None,
        row_bounds: Limits | None = None,
        column_bounds: Limits | None = None,
        integrality: Vector | None = None,
        objsense: Sense | None = None,
        objconst: float | None = None,
        probname: str | None = None,
        colnames: Iterable[str] | Mapping[Any, str] | None = None,
        rownames: Iterable[str] | Mapping[Any, str] | None = None,
    ) -> "Model":
        """A checked copy, with the keywords of `from_matrices`. All that is not named is kept.

        A dict by name changes only its entries. Raises `ModelError` for a wrong argument.
        """
        from qcqpload.matrices.building import replaced
        from qcqpload.matrices.inputs import Given

        given = Given(
            obj=obj,
            objective_matrix=objective_matrix,
            linear_matrix=linear_matrix,
            row_matrices=row_matrices,
            row_bounds=row_bounds,
            column_bounds=column_bounds,
            integrality=integrality,
            objsense=objsense,
            objconst=objconst,
            probname=probname,
            colnames=colnames,
            rownames=rownames,
        )
        return published(replaced(self, given))

    def to_cvxpy(self) -> Any:
        """A `cvxpy.Problem`, for a convex model. Needs the `cvxpy` extra."""
        from qcqpload.formats.cvxpy import to_cvxpy

        return to_cvxpy(self)

    def solution(self, problem: Any) -> "Solution":
        """The objective, values and duals of a solved `to_xpress()` or `to_cvxpy()`, by name."""
        from qcqpload.formats.answers import solution

        return solution(self, problem)

    def to_xpress(self) -> Any:
        """A ready `xpress.problem`. Needs the `xpress` extra."""
        from qcqpload.formats.xpress import to_xpress

        return to_xpress(self)

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        index64: bool = False,
        function: str | None = None,
        solver: str | None = None,
    ) -> list[Diagnostic]:
        """Write the model atomically, in the format of the suffix, and return the warnings.

        The suffixes are .json .npz .c .lp .mps .png .svg, and then perhaps .gz .bz2 .xz. `index64`
        and `function` are for .c, and `solver` is for .lp and .mps.
        """
        from qcqpload import formats

        target, choices = formats.target_of(path), formats.Choices(index64, function, solver)
        choices.check([target.format])
        return formats.save(self, target, choices)


def published(loaded: ModelData) -> Model:
    """The loader has made this, so it is not checked again."""
    model = object.__new__(Model)
    model.__setstate__(loaded.__getstate__())
    return model


def from_matrices(
    obj: Vector,
    *,
    objective_matrix: Matrix | None = None,
    linear_matrix: Matrix | None = None,
    row_matrices: Mapping[Any, Matrix | None] | None = None,
    row_bounds: Limits | None = None,
    column_bounds: Limits | None = None,
    integrality: Vector | None = None,
    objsense: Sense = "minimize",
    objconst: float = 0.0,
    probname: str | None = None,
    colnames: Iterable[str] | None = None,
    rownames: Iterable[str] | None = None,
) -> Model:
    """A model from dense, sparse or pandas data, with the halving done for you.

    The objective is `obj'x + x'Qx / 2 + objconst`, with Q the `objective_matrix`. A row is
    `a'x + x'Sx`, with `a` from the `linear_matrix`, and S from `row_matrices`. Bounds are pairs
    `(lower, upper)`, and columns default to [0, +inf). Raises `ModelError` for a wrong argument.
    """
    from qcqpload.matrices.building import built
    from qcqpload.matrices.inputs import Given

    given = Given(
        obj=obj,
        objective_matrix=objective_matrix,
        linear_matrix=linear_matrix,
        row_matrices=row_matrices,
        row_bounds=row_bounds,
        column_bounds=column_bounds,
        integrality=integrality,
        objsense=objsense,
        objconst=objconst,
        probname=probname,
        colnames=colnames,
        rownames=rownames,
    )
    return published(built(given))


# fmt: off
def loadqcqp(
    probname: str | None, ncol: int, nrow: int, qrtypes: Array, rhs: Array, range: Array,
    obj: Array, mstart: Array, mnel: Array, mrwind: Array, dmatval: Array, dlb: Array, dub: Array,
    nqtr: int, mqcol1: Array, mqcol2: Array, dqe: Array,
    qmn: int, qcrows: Array, qcnquads: Array, qcmqcol1: Array, qcmqcol2: Array, qcdqval: Array,
    **beside: "Unpack[Metadata]",
) -> Model:
    """Check the arguments of `XPRSloadqcqp` and store them as a model.

    None stands for a null pointer. The keyword arguments are the other keys of the JSON dump:
    `objsense`, `objconst`, `colnames` and so on. Raises `ModelError` for a wrong argument.
    """
    return _from_call(Arguments, **locals())


def loadmiqcqp(
    probname: str | None, ncol: int, nrow: int, qrtypes: Array, rhs: Array, range: Array,
    obj: Array, mstart: Array, mnel: Array, mrwind: Array, dmatval: Array, dlb: Array, dub: Array,
    nqtr: int, mqcol1: Array, mqcol2: Array, dqe: Array,
    qmn: int, qcrows: Array, qcnquads: Array, qcmqcol1: Array, qcmqcol2: Array, qcdqval: Array,
    ngents: int, nsets: int, qgtype: Array, mgcols: Array, dlim: Array,
    qstype: Array, msstart: Array, mscols: Array, dref: Array,
    **beside: "Unpack[Metadata]",
) -> Model:
    """As `loadqcqp`, for the arguments of `XPRSloadmiqcqp`."""
    return _from_call(MipArguments, **locals())
# fmt: on


def _from_call(call: type[Arguments], beside: Metadata, **given: Any) -> Model:
    return published(loader.load(Draft(call(**given), beside)))
