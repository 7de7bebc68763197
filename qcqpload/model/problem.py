"""The problem as it was written: the one view that every check, writer and comparison reads.

    minimise or maximise    costs'x + x'Qx / 2 + constant       Q is `objective_q`
    subject to              row_lower <= a'x + x'Qx <= row_upper    Q is that row's part of `row_q`
                            lower <= x <= upper

Unlike in the arguments of the load call, no row is negated, infinity is `inf`, a range has both
its sides, and every column has a type. `view` and `arguments_of` go from one form to the other.
A `Problem` holds numbers only; the names stay with the model.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, Letters, Mask, among, changes, owners
from qcqpload.model import halving
from qcqpload.model.arguments import (
    INFINITY,
    Arguments,
    Indicator,
    MipArguments,
    are_binary,
    column_types,
    to_finite,
    with_infinity,
)

if TYPE_CHECKING:
    from scipy.sparse import csc_array

_NONE = np.zeros(0, np.int32)


class Linear(NamedTuple):
    """Compressed columns: column j has the entries `starts[j]` up to `starts[j + 1]`."""

    starts: Ints
    rows: Ints
    values: Floats

    def columns(self) -> Ints:
        """The column of each entry."""
        return owners(np.diff(self.starts))


class Quadratic(NamedTuple):
    """Upper triangles of symmetric matrices, sorted by row, first column and second column.

    An entry off the diagonal stands for two, so `[ 2 x^2 + 6 x*y ]` has the values 2 and 3.
    The objective's entries all have the row 0.
    """

    rows: Ints
    first: Ints
    second: Ints
    values: Floats

    def only(self, chosen: Mask | Ints | slice) -> "Quadratic":
        return Quadratic._make(field[chosen] for field in self)

    def of_row(self, row: int) -> "Quadratic":
        # With keys of another type, numpy would convert the whole array for each search.
        ends = self.rows.searchsorted(np.array([row, row + 1], self.rows.dtype))
        return self.only(slice(*ends))

    def coefficients(self) -> Floats:
        """The number before each square and product of x'Qx."""
        return halving.written(self.first, self.second, self.values)

    def terms_at(self, point: Floats) -> Floats:
        """The value of each square and product of x'Qx."""
        return self.coefficients() * point[self.first] * point[self.second]

    def mirrored(self) -> "Quadratic":
        """Both triangles, in no order."""
        rows, first, second, values = self.only(self.first != self.second)
        return Quadratic._make(map(np.append, self, (rows, second, first, values)))

    def matrix(self, size: int) -> "csc_array":
        """The full symmetric matrix; for several rows, the sum of theirs."""
        from scipy.sparse import csc_array

        _, first, second, values = self.mirrored()
        return csc_array((values, (first, second)), shape=(size, size))


class Sets(NamedTuple):
    """Special ordered sets: set k has the members `starts[k]` up to `starts[k + 1]`."""

    types: Letters  # 1 or 2
    starts: Ints
    columns: Ints
    weights: Floats

    def owners(self) -> Ints:
        """The set of each member."""
        return owners(np.diff(self.starts))

    def members(self, number: int) -> slice:
        return slice(self.starts[number], self.starts[number + 1])

    def in_order(self) -> Ints:
        """The members' columns, set after set, and within a set by weight."""
        return self.columns[np.lexsort((self.weights, self.owners()))]


class Switches(NamedTuple):
    """Each of these rows must hold only where its binary column has the value."""

    rows: Ints
    columns: Ints
    values: Ints


NO_QUADRATIC = Quadratic(_NONE, _NONE, _NONE, np.zeros(0))
NO_SETS = Sets(np.zeros(0, "S1"), np.zeros(1, np.int32), _NONE, np.zeros(0))
NO_SWITCHES = Switches(_NONE, _NONE, _NONE)


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """The arrays may be shared with a model's arguments, so they are never changed in place."""

    maximize: bool
    constant: float
    costs: Floats
    objective_q: Quadratic

    linear: Linear
    row_q: Quadratic
    row_lower: Floats
    row_upper: Floats
    row_types: Letters  # as in the call. With `widths`, they only let `arguments_of` be exact.
    widths: Floats

    lower: Floats  # 0 for a semi-continuous or semi-integer column
    upper: Floats
    types: Letters  # the keys of TYPE_NAMES
    thresholds: Floats  # for the types S, R and P, and else 0

    sets: Sets = NO_SETS
    switches: Switches = NO_SWITCHES

    @property
    def ncol(self) -> int:
        return len(self.costs)

    @property
    def nrow(self) -> int:
        return len(self.row_lower)

    @property
    def nsets(self) -> int:
        return len(self.sets.types)

    @cached_property
    def quadratic_rows(self) -> Ints:
        return self.row_q.rows.compress(changes(self.row_q.rows))

    @cached_property
    def row_lengths(self) -> Ints:
        """The number of linear terms in each row."""
        return np.bincount(self.linear.rows, minlength=self.nrow)

    def is_integer(self) -> Mask:
        return among(self.types, b"BIR")

    def is_binary(self) -> Mask:
        return are_binary(self.types, self.lower, self.upper)

    def is_semi(self) -> Mask:
        """The columns that are 0, or else at least their threshold."""
        return among(self.types, b"SR")

    def is_limiting(self) -> Mask:
        """The rows that have a side."""
        return (self.row_lower > -np.inf) | (self.row_upper < np.inf)

    def written_lower(self) -> Floats:
        """The lower bounds as files and `milp` have them: a threshold stands in their place."""
        return np.where(self.is_semi(), self.thresholds, self.lower)

    def integrality(self) -> Ints:
        """Each column's type as `scipy.optimize.milp` numbers it; a partial integer counts as 1."""
        types = self.types
        return np.select([types == b"C", types == b"S", types == b"R"], [0, 2, 3], default=1)

    def linear_matrix(self) -> "csc_array":
        from scipy.sparse import csc_array

        starts, rows, values = self.linear
        return csc_array((values, rows, starts), shape=(self.nrow, self.ncol), copy=True)

    def simplified(self) -> "Problem":
        """A column whose threshold is 0, or above its upper bound, becomes an ordinary one."""
        only_zero = self.is_semi() & (self.thresholds > self.upper)
        ordinary = only_zero | (self.is_semi() & (self.thresholds == 0))
        if not ordinary.any():
            return self
        return replace(
            self,
            types=np.where(ordinary, np.where(self.types == b"R", b"I", b"C"), self.types),
            upper=np.where(only_zero, 0.0, self.upper),
            thresholds=np.where(ordinary, 0.0, self.thresholds),
        )

    def negated(self, rows: Sequence[int] | Ints) -> "Problem":
        """With these rows, of type L or G, multiplied by -1."""
        if not len(rows):
            return self
        signs = np.ones(self.nrow)
        signs[rows] = -1
        types = self.row_types.copy()
        types[rows] = np.where(types[rows] == b"L", b"G", b"L")
        return replace(
            self,
            row_types=types,
            linear=self.linear._replace(values=self.linear.values * signs.take(self.linear.rows)),
            row_q=self.row_q._replace(values=self.row_q.values * signs.take(self.row_q.rows)),
            row_lower=np.where(signs < 0, 0 - self.row_upper, self.row_lower),
            row_upper=np.where(signs < 0, 0 - self.row_lower, self.row_upper),
        )

    def with_sides(self, lower: Floats, upper: Floats) -> "Problem":
        """A row whose sides change gets the type that they call for."""
        is_changed = (lower != self.row_lower) | (upper != self.row_upper)
        types = np.where(is_changed, types_of_sides(lower, upper), self.row_types)
        is_range = is_changed & (types == b"R")
        widths = np.where(is_changed, 0.0, self.widths)
        widths[is_range] = upper[is_range] - lower[is_range]
        return replace(self, row_lower=lower, row_upper=upper, row_types=types, widths=widths)

    def rows_to_negate(self) -> Ints:
        """The quadratic `>=` rows, since the call takes only quadratic rows of type L."""
        return self.quadratic_rows.compress(self.row_types[self.quadratic_rows] == b"G")


def in_objective(first: Ints, second: Ints, values: Floats) -> Quadratic:
    return Quadratic(np.broadcast_to(np.int32(0), len(values)), first, second, values)


def types_of_sides(lower: Floats, upper: Floats) -> Letters:
    """The call's letter for each row."""
    types = np.array([b"N", b"G", b"L", b"R"]).take((lower > -np.inf) + 2 * (upper < np.inf))
    types[lower == upper] = b"E"
    return types


def stored_sides(a: Arguments) -> tuple[Floats, Floats]:
    """Each row's lower and upper side, as the arguments alone give them."""
    lower = np.where(a.range >= INFINITY, -INFINITY, a.rhs - a.range)
    is_free = a.qrtypes == b"N"
    lower[is_free | (a.qrtypes == b"L")] = -INFINITY
    upper = np.where(is_free | (a.qrtypes == b"G"), INFINITY, a.rhs)
    return with_infinity(lower), with_infinity(upper)


def view(
    a: Arguments,
    *,
    maximize: bool,
    constant: float,
    negated_rows: Sequence[int],
    indicators: Sequence[Indicator],
    range_lowers: Floats | None,
) -> Problem:
    """`range_lowers` has the lower side of each row of type R, if those are known exactly."""
    lower, upper = stored_sides(a)
    if range_lowers is not None:
        lower[a.qrtypes == b"R"] = range_lowers
    types, thresholds = column_types(a)
    sets = Sets(a.qstype, a.msstart, a.mscols, a.dref) if isinstance(a, MipArguments) else NO_SETS
    stored = Problem(
        maximize=maximize,
        constant=constant,
        costs=a.obj,
        objective_q=in_objective(a.mqcol1, a.mqcol2, a.dqe),
        linear=Linear(a.mstart, a.mrwind, a.dmatval),
        row_q=Quadratic(np.repeat(a.qcrows, a.qcnquads), a.qcmqcol1, a.qcmqcol2, a.qcdqval),
        row_lower=lower,
        row_upper=upper,
        row_types=a.qrtypes,
        widths=a.range,
        lower=with_infinity(a.dlb),
        upper=with_infinity(a.dub),
        types=types,
        thresholds=thresholds,
        sets=sets,
        switches=Switches(*np.array(indicators, np.int32).reshape(-1, 3).T),
    )
    return stored.negated(negated_rows)


def arguments_of(problem: Problem, probname: str, negated_rows: Sequence[int] | Ints) -> Arguments:
    """The inverse of `view`. The result is unchecked, so it goes to the loader."""
    p = problem.negated(negated_rows)
    types, row_q, objective_q = p.row_types, p.row_q, p.objective_q
    rhs = np.where(types == b"G", p.row_lower, np.where(types == b"N", 0.0, p.row_upper))
    firsts = np.flatnonzero(changes(row_q.rows))
    continuous = (
        *(probname, p.ncol, p.nrow, types, to_finite(rhs), p.widths, p.costs),
        *(p.linear.starts, None, p.linear.rows, p.linear.values, p.lower, p.upper),
        *(len(objective_q.values), objective_q.first, objective_q.second, objective_q.values),
        *(len(firsts), row_q.rows[firsts], np.diff(firsts, append=len(row_q.rows))),
        *(row_q.first, row_q.second, row_q.values),
    )
    entities = np.flatnonzero(~among(p.types, b"C"))
    if not len(entities) and not p.nsets:
        return Arguments(*continuous)
    discrete = len(entities), p.nsets, p.types[entities], entities, p.thresholds[entities], *p.sets
    return MipArguments(*continuous, *discrete)
