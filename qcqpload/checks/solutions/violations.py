"""The rows, bounds, types and sets that a point breaks, worst first, on the model's lines."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask
from qcqpload.checks.solutions import partial_points
from qcqpload.checks.solutions.record import Solution
from qcqpload.diagnostics.record import apart, listed, quoted, spelled
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.model import misses, values
from qcqpload.model.data import ModelData, origin_of, problem_of
from qcqpload.model.misses import Misses

_ERROR, _NOTE = "violated", "violated:rounding"
_SHARE, _LEAK = "violated:share", "violated:integer"
_DIGITS = 12  # of a value, unless it takes more to tell it from its limit
_MAX_NAMED = 3  # columns in one message


class _Cases(NamedTuple):
    """The findings of one code about one kind of condition."""

    code: str
    places: Ints
    amounts: Floats  # of all places, also those without a finding
    describe: Callable[[int], Finding]


class Violations:
    def __init__(self, model: ModelData, point: Floats, solution: Solution, tolerance: float):
        self._model, self._problem, self._origin = model, problem_of(model), origin_of(model)
        self._is_open, self._tolerance = np.isnan(point), tolerance
        self._point = point = np.where(self._is_open, 0, point)
        self._is_partial = self._is_open.any()
        is_exact = values.must_be_whole(self._problem, point)
        self.errors = np.where(is_exact, 0, solution.printing_errors(point))
        self._fractions = misses.integer_misses(self._problem, point)
        is_near = self._fractions.amounts <= self._fractions.allowed(tolerance)
        self._rounded = np.where(is_exact & is_near, point.round(), point)

    def report(self, report: Report) -> None:
        every = [*self._of_rows(), *self._of_columns(), self._of_sets()]
        for code in (_ERROR, _LEAK, _SHARE, _NOTE):
            if not (own := [cases for cases in every if cases.code == code]):
                continue
            groups = np.repeat(np.arange(len(own)), [len(cases.places) for cases in own])
            places = np.concatenate([cases.places for cases in own])
            amounts = np.concatenate([cases.amounts[cases.places] for cases in own])
            order = np.argsort(-amounts, kind="stable")
            pairs = np.column_stack([groups, places])[order]
            report.add_each(code, pairs, partial(_described, own))

    def _judged(
        self, found: Misses, errors: Floats, is_judged: Mask, describe: Callable[[int], Finding]
    ) -> Iterator[_Cases]:
        """`errors` is how much of each miss the printed digits can explain."""
        allowed = found.allowed(self._tolerance)
        is_error, is_large = found.amounts > allowed + errors, found.is_large_share()
        is_noted = found.amounts > self._tolerance

        def with_share(place: int) -> Finding:
            share = 100 * found.amounts[place] / abs(found.sides[place])
            hint = f"that is within the tolerance, but {share:.3g}% of the limit; a solver may "
            return describe(place)._replace(hint=hint + "have used its tolerance, so scale it up")

        def with_cause(place: int) -> Finding:
            if found.amounts[place] > allowed[place]:
                hint = "the few digits that the solution's format prints can explain this"
            else:
                scale = f"{max(found.continuous[place], 1):.3g}"
                hint = (
                    f"that is within the tolerance of {self._tolerance:g} at its scale of {scale}"
                )
            return describe(place)._replace(hint=hint)

        for code, is_own, own in (
            (_ERROR, is_error, describe),
            (_SHARE, ~is_error & is_large, with_share),
            (_NOTE, ~is_error & ~is_large & is_noted, with_cause),
        ):
            yield _Cases(code, np.flatnonzero(is_own & is_judged), found.amounts, own)

    def _row_misses(self, point: Floats) -> Misses:
        if self._is_partial:
            return partial_points.row_misses(self._problem, np.where(self._is_open, np.nan, point))
        return misses.row_misses(self._problem, point)

    def _of_rows(self) -> Iterator[_Cases]:
        problem, found = self._problem, self._row_misses(self._point)
        errors = misses.row_errors(problem, self._point, self.errors)
        is_judged = np.ones(problem.nrow, bool)
        if (self._rounded != self._point).any():
            exact = self._row_misses(self._rounded)
            is_kept, is_kept_exactly = (
                each.amounts <= each.allowed(self._tolerance) + errors for each in (found, exact)
            )
            is_judged = is_kept == is_kept_exactly
            leaks = np.flatnonzero(is_kept & ~is_kept_exactly)
            yield _Cases(_LEAK, leaks, exact.amounts, partial(self._leak, exact))
            healed = np.flatnonzero(~is_kept & is_kept_exactly)
            yield _Cases(_NOTE, healed, found.amounts, partial(self._healed, found))
        yield from self._judged(found, errors, is_judged, partial(self._row, found))

    def _of_columns(self) -> Iterator[_Cases]:
        problem, point, is_given = self._problem, self._point, ~self._is_open
        bounds = misses.bound_misses(problem, point)
        yield from self._judged(bounds, self.errors, is_given, partial(self._bound, bounds))
        yield from self._judged(self._fractions, self.errors, is_given, self._fraction)
        gaps = misses.threshold_misses(problem, point)
        yield from self._judged(gaps, self.errors, is_given, self._threshold)

    def _of_sets(self) -> _Cases:
        extras = values.extras_in_sets(self._problem.sets, self._point)

        def describe(number: int) -> Finding:
            is_first_type = self._problem.sets.types[number] == b"1"
            members = "one member" if is_first_type else "two neighbours"
            allowed = f"only {members} of set {quoted(self._model.setnames[number])} may be nonzero"
            message = f"{allowed}, but another member is {extras[number]:.{_DIGITS}g}"
            return Finding(self._origin.sets[number], message)

        sizes = np.abs(extras)
        return _Cases(_ERROR, np.flatnonzero(sizes > self._tolerance), sizes, describe)

    def _row(self, found: Misses, row: int) -> Finding:
        state = " is switched on and" if row in self._problem.switches.rows else ""
        subject = f"row {quoted(self._model.rownames[row])}{state}"
        if not np.isfinite(found.values[row]):
            return Finding(self._origin.rows[row], f"{subject} overflows at this point")
        if self._is_partial and self._is_open[self._columns_of(row)].any():
            is_above = found.values[row] > found.sides[row]
            miss = _miss(found, row, "limit", "at least " if is_above else "at most ")
            return Finding(
                self._origin.rows[row], f"whatever the open columns are, {subject} {miss}"
            )
        return Finding(self._origin.rows[row], f"{subject} {_miss(found, row, 'limit')}")

    def _columns_of(self, row: int) -> Ints:
        linear, products = self._problem.linear, self._problem.row_q.of_row(row)
        columns = linear.starts.searchsorted(np.flatnonzero(linear.rows == row), "right") - 1
        return np.unique(np.concatenate([columns, products.first, products.second]))

    def _unrounded(self, row: int) -> str:
        """The integer columns of the row that are not quite whole, the farthest first."""
        columns, gaps = self._columns_of(row), np.abs(self._point - self._rounded)
        columns = columns[np.argsort(-gaps[columns], kind="stable")][: (gaps[columns] > 0).sum()]
        parts = [f"{self._name(j)} = {spelled(self._point[j])}" for j in columns[:_MAX_NAMED]]
        return listed(parts + (["others"] if len(columns) > _MAX_NAMED else []))

    def _leak(self, exact: Misses, row: int) -> Finding:
        name = quoted(self._model.rownames[row])
        message = f"row {name} holds only with {self._unrounded(row)}; with whole numbers it "
        hint = "use a smaller big-M or an indicator, or the solver's tighter integer tolerance"
        return Finding(self._origin.rows[row], message + _miss(exact, row, "limit"), hint)

    def _healed(self, found: Misses, row: int) -> Finding:
        hint = f"it holds with whole numbers in place of {self._unrounded(row)}"
        return self._row(found, row)._replace(hint=hint)

    def _name(self, column: int) -> str:
        return quoted(self._model.colnames[column])

    def _bound(self, found: Misses, column: int) -> Finding:
        offset = self._origin.bound(column, self._point[column] > self._problem.upper[column])
        return Finding(offset, f"{self._name(column)} {_miss(found, column, 'bound')}")

    def _fraction(self, column: int) -> Finding:
        value, _ = apart(self._point[column], self._point[column].round(), _DIGITS + 3)
        message = f"{self._name(column)} is {value}, but must be an integer"
        return Finding(self._origin.columns[column], message)

    def _threshold(self, column: int) -> Finding:
        value, threshold = apart(self._point[column], self._problem.thresholds[column], _DIGITS + 3)
        message = f"{self._name(column)} is {value}, but must be 0 or at least {threshold}"
        return Finding(self._origin.bound(column, False), message)


def _described(every: list[_Cases], pair: Ints) -> Finding:
    group, place = map(int, pair)
    return every[group].describe(place)


def _miss(found: Misses, place: int, noun: str, reach: str = "") -> str:
    value, side = found.values[place], found.sides[place]
    where = "above its upper" if value > side else "below its lower"
    shown, limit = apart(value, side, _DIGITS)
    amount = f"{found.amounts[place]:.6g} " if np.isfinite(found.amounts[place]) else ""
    return f"is {reach}{shown}, which is {amount}{where} {noun} of {limit}"
