"""One of the two models that are compared: its problem as lists of monomials, and its names."""

import re
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, changes
from qcqpload.arrays.sorting import stable_order
from qcqpload.model.arguments import RANGE_ROUNDING
from qcqpload.model.data import ModelData, problem_of
from qcqpload.model.names import MADE_UP, fill_in
from qcqpload.model.problem import Quadratic

KINDS = ("column", "row", "set")
ROLES = (None, "delayed", "model cut")
NO_COLUMN = -1
# For each of KINDS, two rows: positions in model A, ascending, and those of their partners in B.
Pairing = dict[str, Ints]


class Detail(IntEnum):
    """How much of a model a search for a pairing uses."""

    TERMS = 1  # of rows and sets, and the quadratic ones of the objective
    NO_SIDES = 2
    ALL = 3


class Monomials(NamedTuple):
    """Each is `value * first * second` in a row. In a linear one, `first` is NO_COLUMN."""

    rows: Ints
    first: Ints
    second: Ints
    values: Floats

    @property
    def places(self) -> tuple[Ints, Ints, Ints]:
        return self.rows, self.first, self.second

    def at(self, positions: Ints | Mask | slice) -> "Monomials":
        return Monomials._make(field[positions] for field in self)

    def renumbered(self, rows: Ints, columns: Ints) -> "Monomials":
        """With these new numbers. A row whose new number is negative is left out."""
        columns = np.append(columns, NO_COLUMN).astype(np.int32)
        one, other = columns[self.first], columns[self.second]
        terms = Monomials(
            rows[self.rows], np.minimum(one, other), np.maximum(one, other), self.values
        )
        return terms if rows.min(initial=0) >= 0 else terms.at(terms.rows >= 0)

    def ordered(self) -> "Monomials":
        return self.at(stable_order(*self.places))


class Operand:
    """One model. `names` has a list for each of KINDS; `lower` and `upper` are the rows' sides."""

    def __init__(self, model: ModelData) -> None:
        self.model, self.problem = model, problem_of(model).simplified()
        p = self.problem
        self.names = {"column": model.colnames, "row": model.rownames, "set": model.setnames}
        numbered = fill_in([""] * p.ncol, "column", set()) if "_C1" in model.colnames[:1] else None
        self.has_column_names = model.colnames != numbered
        self.is_nameless = {"column": np.zeros(p.ncol, bool)}
        self.is_nameless |= {kind: _are_made_up(self.names[kind]) for kind in ("row", "set")}
        self.lower, self.upper = p.row_lower, p.row_upper
        # In MPS and in a stored model, a range is one side and a width, so the other side rounds.
        is_range = (p.row_types == b"R") & np.isfinite(self.lower) & np.isfinite(self.upper)
        sizes = np.where(is_range, np.maximum(np.abs(self.upper), p.widths), 0)
        most = RANGE_ROUNDING * np.maximum(np.abs(self.lower), 1)
        self.rounding = np.where(is_range, np.minimum(2 * np.spacing(sizes), most), 0)
        # A binary is an integer within [0, 1].
        self.types, self.thresholds = np.where(p.types == b"B", b"I", p.types), p.thresholds

        costly = np.flatnonzero(p.costs)
        self.costs = linear(np.zeros_like(costly), costly, p.costs[costly])
        self.quadratic_costs = _products(p.objective_q._replace(values=p.objective_q.values / 2))
        in_rows = linear(p.linear.rows, p.linear.columns(), p.linear.values)
        self.terms = joined(in_rows, _products(p.row_q))
        self.roles = np.zeros(p.nrow, np.int8)  # positions in ROLES
        self.roles[model.delayed_rows], self.roles[model.model_cuts] = 1, 2
        # For each row, the column that switches it on, and at which value.
        self.switches, self.switch_values = np.full(p.nrow, NO_COLUMN), np.zeros(p.nrow, int)
        rows, columns, values = p.switches
        self.switches[rows], self.switch_values[rows] = columns, values

        # A set is like a row, with its weights for coefficients.
        self.set_types = p.sets.types
        self.members = linear(p.sets.owners(), p.sets.columns, p.sets.weights)

    def sides(self, turned: Ints | Mask) -> tuple[Floats, Floats]:
        """The lower and the upper sides, once these rows are multiplied by -1."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[turned], upper[turned] = 0 - upper[turned], 0 - lower[turned]
        return lower, upper

    @cached_property
    def terms_by_row(self) -> Monomials:
        return self.terms.ordered()

    def members_of(self, number: int) -> dict[int, float]:
        """A set's columns with their weights, in order of weight."""
        sets = self.problem.sets
        own = sets.members(number)
        members = sorted(zip(sets.weights[own].tolist(), sets.columns[own].tolist(), strict=True))
        return {column: weight for weight, column in members}


def _are_made_up(names: list[str]) -> Mask:
    if "\0_" not in "\0" + "\0".join(names):  # spares most models the search
        return np.zeros(len(names), bool)
    return np.fromiter(map(bool, map(re.compile(MADE_UP).fullmatch, names)), bool)


def linear(rows: Ints, columns: Ints, values: Floats) -> Monomials:
    return Monomials(rows, np.full(len(rows), NO_COLUMN, np.int32), columns, values)


def _products(products: Quadratic) -> Monomials:
    return Monomials(products.rows, products.first, products.second, products.coefficients())


def joined(a: Monomials, b: Monomials) -> Monomials:
    return Monomials._make(map(np.append, a, b))


def aligned(a: Monomials, b: Monomials) -> tuple[Monomials, Monomials]:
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


class Tolerance(NamedTuple):
    """Numbers are equal if |a - b| <= share * max(floor, |a|, |b|)."""

    share: float = 0.0
    floor: float = 1.0  # 0 for a relative tolerance

    def negligible(self) -> float:
        """The largest size that equals 0."""
        return self.share * self.floor


def differ(before: Floats, after: Floats | float, tolerance: Tolerance) -> Mask:
    """Infinity equals only itself."""
    is_different: Mask = before != after
    if tolerance.share:
        with np.errstate(over="ignore", invalid="ignore"):
            size = np.maximum(np.maximum(np.abs(before), np.abs(after)), tolerance.floor)
            close = (np.abs(before - after) <= tolerance.share * size) & np.isfinite(size)
        is_different &= ~close
    return is_different
