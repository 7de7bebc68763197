"""A model in the form that is compared: polynomials, sides and domains, as they were written."""

import re
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, changes, owners
from qcqpload.arrays.sorting import stable_order
from qcqpload.model import arguments, halving
from qcqpload.model.arguments import INFINITY, MipArguments
from qcqpload.model.data import ModelData
from qcqpload.model.domains import plain_domains
from qcqpload.model.names import MADE_UP, fill_in
from qcqpload.model.senses import with_written_senses

KINDS = ("column", "row", "set")
ROLES = (None, "delayed", "model cut")
NO_COLUMN = -1
_MAX_ROUNDING = 1e-9  # relative; beyond this, a wide range has really lost its lower side
# For each of KINDS, two rows: positions in model A, ascending, and those of their partners in B.
Pairing = dict[str, Ints]


class Detail(IntEnum):
    """How much of a model a search for a pairing uses."""

    TERMS = 1  # of rows and sets, and the quadratic ones of the objective
    NO_SIDES = 2
    ALL = 3


class Terms(NamedTuple):
    """Each is `value * first * second` in a row. In a linear one, `first` is NO_COLUMN."""

    rows: Ints
    first: Ints
    second: Ints
    values: Floats

    @property
    def places(self) -> tuple[Ints, Ints, Ints]:
        return self.rows, self.first, self.second

    def at(self, positions: Ints | Mask | slice) -> "Terms":
        return Terms._make(field[positions] for field in self)

    def renumbered(self, rows: Ints, columns: Ints) -> "Terms":
        """With these new numbers. A row whose new number is negative is left out."""
        columns = np.append(columns, NO_COLUMN).astype(np.int32)
        one, other = columns[self.first], columns[self.second]
        terms = Terms(rows[self.rows], np.minimum(one, other), np.maximum(one, other), self.values)
        return terms if rows.min(initial=0) >= 0 else terms.at(terms.rows >= 0)

    def ordered(self) -> "Terms":
        return self.at(stable_order(*self.places))


class View:
    """One model. `names` has a list for each of KINDS; `lower` and `upper` are the rows' sides."""

    def __init__(self, model: ModelData) -> None:
        self.model = model = with_written_senses(model)
        a = model.arguments
        self.names = {"column": model.colnames, "row": model.rownames, "set": model.setnames}
        numbered = fill_in([""] * a.ncol, "column", set()) if "_C1" in model.colnames[:1] else None
        self.has_column_names = model.colnames != numbered
        self.is_nameless = {"column": np.zeros(a.ncol, bool)}
        self.is_nameless |= {kind: _are_made_up(self.names[kind]) for kind in ("row", "set")}
        self.lower, self.upper = arguments.row_sides(a)
        # `rhs - range` rounds, so the lower side of a range is known only to its last bits.
        sizes = np.maximum(np.abs(a.rhs), a.range)
        most = _MAX_ROUNDING * np.maximum(np.abs(self.lower), 1)
        is_range = (a.qrtypes == b"R") & (sizes < INFINITY)
        self.rounding = np.where(is_range, np.minimum(2 * np.spacing(sizes), most), 0)
        domains = plain_domains(a)
        # A binary is an integer within [0, 1].
        self.domains = domains._replace(types=np.where(domains.types == b"B", b"I", domains.types))

        costly = np.flatnonzero(a.obj)
        self.costs = linear(np.zeros_like(costly), costly, a.obj[costly])
        self.quadratic_costs = _products(np.zeros_like(a.mqcol1), a.mqcol1, a.mqcol2, a.dqe / 2)
        products = _products(arguments.quadratic_rows(a), a.qcmqcol1, a.qcmqcol2, a.qcdqval)
        self.terms = joined(linear(a.mrwind, arguments.linear_columns(a), a.dmatval), products)
        self.roles = np.zeros(a.nrow, np.int8)  # positions in ROLES
        self.roles[model.delayed_rows], self.roles[model.model_cuts] = 1, 2
        # For each row, the column that switches it on, and at which value.
        self.switches, self.switch_values = np.full(a.nrow, NO_COLUMN), np.zeros(a.nrow, int)
        rows, columns, values = np.array(model.indicators, np.int64).reshape(-1, 3).T
        self.switches[rows], self.switch_values[rows] = columns, values

        # A set is like a row, with its weights for coefficients.
        self.set_types, self.members = np.zeros(0, "S1"), self.terms.at(slice(0))
        if isinstance(a, MipArguments):
            self.set_types = a.qstype
            self.members = linear(owners(np.diff(a.msstart)), a.mscols, a.dref)

    def sides(self, turned: Ints | Mask) -> tuple[Floats, Floats]:
        """The lower and the upper sides, once these rows are multiplied by -1."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[turned], upper[turned] = 0 - upper[turned], 0 - lower[turned]
        return lower, upper

    @cached_property
    def terms_by_row(self) -> Terms:
        return self.terms.ordered()

    def members_of(self, number: int) -> dict[int, float]:
        """A set's columns with their weights, in order of weight."""
        a = self.model.arguments
        assert isinstance(a, MipArguments)
        own = slice(a.msstart[number], a.msstart[number + 1])
        members = sorted(zip(a.dref[own].tolist(), a.mscols[own].tolist(), strict=True))
        return {column: weight for weight, column in members}


def _are_made_up(names: list[str]) -> Mask:
    if "\0_" not in "\0" + "\0".join(names):  # spares most models the search
        return np.zeros(len(names), bool)
    return np.fromiter(map(bool, map(re.compile(MADE_UP).fullmatch, names)), bool)


def linear(rows: Ints, columns: Ints, values: Floats) -> Terms:
    return Terms(rows, np.full(len(rows), NO_COLUMN, np.int32), columns, values)


def _products(rows: Ints, first: Ints, second: Ints, stored: Floats) -> Terms:
    return Terms(rows, first, second, halving.written(first, second, stored))


def joined(a: Terms, b: Terms) -> Terms:
    return Terms._make(map(np.append, a, b))


def aligned(a: Terms, b: Terms) -> tuple[Terms, Terms]:
    """Both with the same places in the same order. A term that one lacks has the value 0 there."""
    if all(map(np.array_equal, a.places, b.places)):
        return a, b
    a, b = a.ordered(), b.ordered()
    if all(map(np.array_equal, a.places, b.places)):
        return a, b
    both = joined(a, b)
    order = stable_order(*both.places)
    both = both.at(order)
    is_new = changes(*both.places)
    values = np.zeros((2, np.count_nonzero(is_new)))
    values[(order >= len(a.rows)).astype(np.int8), np.cumsum(is_new) - 1] = both.values
    places = both.at(is_new)
    return places._replace(values=values[0]), places._replace(values=values[1])


def differ(before: Floats, after: Floats | float, tolerance: float) -> Mask:
    """The tolerance is relative, but absolute for numbers below 1. Infinity equals only itself."""
    is_different: Mask = before != after
    if tolerance:
        with np.errstate(over="ignore", invalid="ignore"):
            size = np.maximum(np.maximum(np.abs(before), np.abs(after)), 1)
            close = (np.abs(before - after) <= tolerance * size) & np.isfinite(size)
        close &= (np.abs(before) == INFINITY) == (np.abs(after) == INFINITY)
        is_different &= ~close
    return is_different
