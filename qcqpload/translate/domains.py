"""Each column's bounds, type and threshold."""

from collections.abc import Callable
from functools import reduce

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask
from qcqpload.arrays.sorting import repeats
from qcqpload.diagnostics.record import quoted, spelled
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.model.arguments import INFINITY, to_finite
from qcqpload.model.origin import BY_DEFAULT
from qcqpload.parse.statements import COLUMN_TYPES, Statements
from qcqpload.translate.columns import Columns

_NOWHERE = -1
_Text = str | Callable[[int], str]  # the same for every column, or made from its number


class ColumnDomains:
    """Arrays with an entry per column. A continuous column has the type C.

    `lower_at` and `upper_at` hold the offset of the statement that set each bound, or BY_DEFAULT.
    """

    def __init__(self, statements: Statements, columns: Columns, report: Report) -> None:
        self._statements, self._columns, self._report = statements, columns, report
        self._repeated: Ints = np.zeros(0, np.int64)
        self.lower, self.lower_at = self._side("lower", 0.0)
        self.upper, self.upper_at = self._side("upper", INFINITY)
        self._bounded_at = np.maximum(self.lower_at, self.upper_at)
        self.types = np.full(len(columns), b"C")
        self.limits = np.zeros(len(columns))
        is_uncrossed = self._check_bounds()
        if len(statements.declarations):
            self._apply_types(is_uncrossed)
        statements.bounds.clear()  # which lowers the peak of memory
        statements.declarations.clear()

    def _flag(
        self, code: str, which: Mask, offsets: Ints, message: _Text, hint: _Text | None = None
    ) -> None:
        """Report the marked columns, in file order. The message follows the column's name."""
        if not len(found := np.flatnonzero(which)):
            return
        if skipped := self._statements.skipped_in_domains:
            found = found[np.array([self._columns.names[j] not in skipped for j in found])]
        found = found[np.argsort(offsets[found], kind="stable")]

        def describe(j: int) -> Finding:
            text = f"{self._columns.quoted(j)} {message(j) if callable(message) else message}"
            return Finding(int(offsets[j]), text, hint(j) if callable(hint) else hint)

        self._report.add_each(code, found, describe)

    def _side(self, side: str, default: float) -> tuple[Floats, Ints]:
        """Each column's last bound on this side, and the offset of that bound."""
        bounds = self._statements.bounds
        cols = self._columns.of(bounds["symbol"])
        given = np.flatnonzero(~np.isnan(bounds[side]) & (cols >= 0))
        cols, offsets = cols[given].astype(np.intp), bounds["offset"][given]
        limits = bounds[side][given]
        last = np.full(len(self._columns), _NOWHERE)
        np.maximum.at(last, cols, np.arange(len(cols)))
        if np.count_nonzero(last >= 0) < len(cols):
            self._report_repeats(side, cols, offsets, limits)
        values = to_finite(np.append(limits, default).take(last))
        return values, np.append(offsets, BY_DEFAULT).take(last)

    def _report_repeats(self, side: str, cols: Ints, offsets: Ints, limits: Floats) -> None:
        def describe(k: int) -> Finding:
            name = self._columns.quoted(cols[k])
            message = f"{name} gets a second {side} bound; the last one counts"
            return Finding(offsets[k], message, "remove the bound that is not meant")

        again = repeats(cols)
        if side == "upper":  # one warning for a statement that repeats both sides
            again = again[~np.isin(offsets[again], self._repeated)]
        self._repeated = offsets[again]
        self._report.add_each("repeated-bound", again, describe)

    def _check_bounds(self) -> Mask:
        """Report crossed bounds, and return the columns that have none."""
        lower, upper = self.lower, self.upper

        def describe(j: int) -> str:
            low, high = (spelled(side[j]).replace("1e+20", "infinity") for side in (lower, upper))
            default = " (the default)" if self.lower_at[j] == BY_DEFAULT else ""
            return f"can have no value: its lower bound is {low}{default}, its upper one {high}"

        crossed = (lower > upper) | (lower >= INFINITY) | (upper <= -INFINITY)

        def hint(j: int) -> str:
            if self._statements.is_mps:
                return "to let it go below zero, give it an `MI` bound, and no other lower one"
            bound = f"-inf <= {self._columns.names[j]} <= {spelled(upper[j])}"
            return f"to let it go below zero, write {quoted(bound)}"

        below = (lower == 0) & (upper > -INFINITY)
        self._flag("crossed-bounds", crossed & below, self._bounded_at, describe, hint)
        self._flag("crossed-bounds", crossed & ~below, self._bounded_at, describe)
        return ~crossed

    def _listed_at(self) -> dict[str, Ints]:
        """For each type section that the file has: where it last lists each column, or _NOWHERE."""
        table, found = self._statements.declarations, {}
        for number, section in enumerate(COLUMN_TYPES):
            if len(listed := np.flatnonzero(table["section"] == number)):
                cols = self._columns.of(table["symbol"].take(listed))
                places = np.full(len(self._columns) + 1, _NOWHERE)  # the last is for no column
                np.maximum.at(places, cols, table["offset"].take(listed))
                found[section] = places[:-1]
        return found

    def _thresholds(self) -> Floats:
        """Each column's last threshold in a type section, or NaN."""
        table, thresholds = self._statements.declarations, np.full(len(self._columns), np.nan)
        given = np.flatnonzero(~np.isnan(table["threshold"]))
        cols = self._columns.of(table["symbol"][given])
        thresholds[cols[cols >= 0]] = to_finite(table["threshold"][given[cols >= 0]])
        return thresholds

    def _apply_types(self, is_uncrossed: Mask) -> None:
        listed_at, none = self._listed_at(), np.zeros(len(self._columns), bool)
        general, integer, binary, semi, semi_integer, partial = (
            listed_at[section] >= 0 if section in listed_at else none for section in COLUMN_TYPES
        )
        at, thresholds = reduce(np.maximum, listed_at.values()), self._thresholds()
        whole, any_semi = general | integer, semi | semi_integer

        def hint_of_threshold(j: int) -> str:
            return f"write {quoted(self._columns.names[j] + ' >=')} and the threshold"

        clash = partial & (whole | binary | any_semi)
        self._flag("bad-threshold", clash, at, "is partial-integer and has another type too")
        missing = partial & ~clash & np.isnan(thresholds)
        self._flag("bad-threshold", missing, at, "needs a threshold", hint_of_threshold)
        message = "is binary and has another type too; it stays binary"
        self._flag("two-types", binary & (whole | any_semi), at, message)
        message = (
            "is semi-continuous and general, so it is semi-integer; Xpress would keep only the last"
        )
        hint = "for Xpress, list it only under `Semi Integers`"
        self._flag("two-types", semi & whole & ~binary, at, message, hint)

        self.types[whole], self.types[partial], self.types[semi] = b"I", b"P", b"S"
        self.types[semi_integer | (semi & whole)], self.types[binary] = b"R", b"B"
        self.limits[partial] = np.nan_to_num(thresholds[partial])
        if integer.any():
            self._default_integers(integer & ~binary & ~any_semi, listed_at["INTEGERS"])
        if binary.any():
            self._cut_binaries(binary & is_uncrossed, listed_at["BINARIES"])
        if any_semi.any():
            self._apply_thresholds(any_semi & ~binary & is_uncrossed, thresholds, at)

    def _default_integers(self, listed: Mask, at: Ints) -> None:
        unbounded = listed & (self._bounded_at == BY_DEFAULT)
        dialect = self._statements.dialect
        to_binary = dialect.integers_default_to_binary
        reading = "[0, 1], as in Xpress and CPLEX" if to_binary else "[0, +inf), as in Gurobi"
        if to_binary != dialect.base.integers_default_to_binary:
            others = "Xpress and CPLEX would make it binary"
            reading = f"[0, +inf), as {dialect.writer} means it; {others}"
        message = f"is listed under `Integers` without a bound, so it lies in {reading}"
        hint = "list it under `Generals` for [0, +inf), or under `Binaries` for [0, 1]"
        self._flag("integers-default", unbounded, at, message, hint)
        message = (
            "gets its bound only after `Integers`; the bound counts, but Xpress would keep [0, 1]"
        )
        is_late = listed & (self._bounded_at > at)
        self._flag("integers-default", is_late, at, message, "list it under `Generals`")
        if to_binary:
            self.upper[unbounded], self.upper_at[unbounded] = 1, at[unbounded]

    def _cut_binaries(self, binary: Mask, at: Ints) -> None:
        outside = binary & ((self.lower > 1) | (self.upper < 0))
        message = "is binary, but its bounds lie outside [0, 1]"
        self._flag("crossed-bounds", outside, self._bounded_at, message)
        for side, side_at in ((self.lower, self.lower_at), (self.upper, self.upper_at)):
            is_cut = binary & ((side < 0) | (side > 1) | (side_at == BY_DEFAULT))
            np.copyto(side_at, at, where=is_cut)
            np.clip(side, 0, 1, out=side, where=is_cut)

    def _apply_thresholds(self, semi: Mask, thresholds: Floats, at: Ints) -> None:
        """The load call takes a semi-continuous column only as {0} or [dlim, dub], with dlb 0."""
        lower, upper, dialect = self.lower, self.upper, self._statements.dialect
        given = ~np.isnan(thresholds)
        negative, never_zero = semi & (lower < 0), semi & given & (lower > 0)
        defaulted = semi & ~given & (lower == 0)
        self.limits[semi] = np.where(given, thresholds, lower.clip(min=0))[semi]
        self.limits[defaulted] = dialect.default_threshold

        def warn(which: Mask, message: str, hint: str | None = None) -> None:
            self._flag("semi-continuous", which, at, message, hint)

        if dialect.default_threshold:
            reading = "has no threshold; it is 1, as in Xpress, while CPLEX and Gurobi take 0"
            warn(defaulted, reading, "give the threshold as its lower bound")
        elif dialect.base.default_threshold:
            source = f"{dialect.writer} means it" if dialect.writer else "in CPLEX and Gurobi"
            reading = f"has the threshold 0, as {source}; Xpress would take 1"
            warn(defaulted, reading, "with that threshold it need not be semi-continuous")
        message = "has a threshold and a positive lower bound, so it cannot be 0, as in Xpress"
        warn(never_zero, message)
        message = "is semi-continuous below zero, which no Xpress load call can carry"
        self._flag("unsupported", semi & (upper < 0), at, message)
        negative &= upper >= 0
        spans_zero = negative & ~given & dialect.semis_keep_negative_part
        warn(spans_zero, "has 0 within its bounds, so it is an ordinary column")
        message = "is semi-continuous, so its negative lower bound is 0, as in Xpress"
        warn(negative & ~spans_zero, message)
        too_high = semi & (self.limits > upper) & (upper >= 0)
        warn(too_high & ~never_zero, "has a threshold above its upper bound, so it can only be 0")
        message = (
            "has no possible value: it cannot be 0, and its threshold is above its upper bound"
        )
        self._flag("crossed-bounds", too_high & never_zero, at, message)

        ordinary = never_zero | spans_zero
        is_raised, only_zero = never_zero & (self.limits > lower), too_high & ~never_zero
        is_zeroed = semi & ~ordinary
        lower[is_raised] = self.limits[is_raised]
        lower[is_zeroed] = upper[only_zero] = 0
        np.copyto(self.lower_at, at, where=is_raised | is_zeroed)
        np.copyto(self.upper_at, at, where=only_zero)
        self.types[ordinary] = np.where(self.types[ordinary] == b"R", b"I", b"C")
        self.limits[ordinary] = 0
