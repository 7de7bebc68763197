"""The columns, with their bounds and types. Arrays such as `lower` have an entry per symbol."""

from collections.abc import Sequence

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, among, follows
from qcqpload.diagnostics.record import quoted
from qcqpload.parse.mps.meaning import COUNTING, Meaning, repeated
from qcqpload.parse.mps.records import BOUND_TYPES
from qcqpload.parse.statements import ABSENT, COLUMN_TYPES

_SET_LOWER = ("LO", "FX", "LI", "FR", "MI")
_SET_UPPER = ("UP", "FX", "UI", "SC", "SI", "FR", "PL")


def add_columns(meaning: Meaning, apexes: Ints) -> None:
    """A cone makes its `apexes` non-negative."""
    table, s = meaning.records.columns, meaning.statements
    s.symbols.use_all(table["symbol"], table["offset"].astype(np.int64))
    if meaning.has_split_columns():
        message = "%s goes on here, after other columns, and is read as one. "
        message += "Xpress drops these entries; CPLEX and Gurobi make a second column"
        again, hint = repeated("sum", table["symbol"])[0], "keep a column's entries together"
        meaning.report_each("split-column", table, again, message, hint)
    _warn_of_lost_rhs_heading(meaning)
    domains = _Domains(meaning)
    domains.add_bounds(apexes)
    domains.add_types()
    meaning.records.bounds.clear()


def _warn_of_lost_rhs_heading(meaning: Meaning) -> None:
    """Without their heading, the lines of RHS read as a valid column."""
    table = meaning.records.columns
    last = table.names[table["symbol"][-1]] if len(table) else ""
    has_heading = any(heading.kind == "RHS" for heading in meaning.records.headings)
    if last.lower().rstrip("0123456789_") == "rhs" and not has_heading:
        message = f"{quoted(last)} is read as a column, and every right side as 0"
        hint = "if these are the right sides, add a line `RHS` above them"
        meaning.report.add("doubtful-name", table["offset"][-1], message, hint)


def _marker_offsets(meaning: Meaning) -> Ints:
    """For each column symbol, the offset of the `INTORG` marker that covers it, or -1."""
    columns, markers = meaning.records.columns, meaning.records.integer_markers
    opens = markers["opens"] > 0
    meaning.report_unpaired(markers["offset"], opens)
    message = "the columns above are integer too, since their `INTORG` marker is still open"
    hint = "add an `INTEND` marker below the last integer column above, or remove this one"
    meaning.report.add_at("disputed-form", markers["offset"][opens & follows(opens)], message, hint)
    opened_at = np.append(-1, np.where(opens, markers["offset"], -1))
    above = opened_at.take(markers["offset"].searchsorted(columns["offset"]))
    marked_at = np.full(len(meaning.is_column), -1)
    marked_at[columns["symbol"][above >= 0]] = above[above >= 0]
    return marked_at


class _Domains:
    """What the integer markers and the lines of BOUNDS that count make of each column."""

    def __init__(self, meaning: Meaning) -> None:
        self._meaning, self._lines = meaning, (lines := meaning.records.bounds)
        is_known = meaning.is_column.take(lines["symbol"])
        outcome = "its bounds are ignored, as in Xpress and Gurobi; CPLEX refuses the file"
        unknown = lines["symbol"][~is_known], lines["offset"][~is_known]
        meaning.report_unknown("unused-name", meaning.records.columns, *unknown, outcome)
        lines.keep(is_known & meaning.in_vector(lines))
        self._columns, self._offsets = lines["symbol"], lines["offset"]
        is_open = self._are("SC", "SI") & (lines["is_given"] == 0)
        message = "this bound has no value, and is read as infinite; Xpress and CPLEX take 0"
        meaning.report.add_at("semi-continuous", self._offsets[is_open], message, "give the value")
        # Where a finding about a column stands: at its last bound, its marker, or its first line.
        self._places = _marker_offsets(meaning)
        self._is_marked = self._places >= 0
        np.copyto(self._places, meaning.statements.symbols.first_uses(), where=~self._is_marked)
        self._places[self._columns] = self._offsets
        self._lower = np.full(len(self._places), ABSENT)  # where none is given or implied

    def add_bounds(self, apexes: Ints) -> None:
        meaning, lower = self._meaning, self._lower
        columns, values, offsets = self._side("lower", _SET_LOWER, -np.inf)
        lower_at = self._places.copy()  # where another line implies the bound
        lower[columns], lower_at[columns] = values, offsets
        columns, values, offsets = self._side("upper", _SET_UPPER, np.inf)
        is_freed = np.zeros(len(lower), bool)
        if meaning.dialect.negative_upper_frees_lower:
            is_freed[columns[values < 0]] = True
            is_freed &= np.isnan(lower) & ~self._having("BV")
        message = "%s has a negative upper bound alone, so its lower one is minus infinity, "
        message += "as in CPLEX and Gurobi; Xpress refuses the file"
        at = np.flatnonzero(is_freed[self._columns])
        meaning.report_each("negative-upper", self._lines, at, message, "give it an `MI` bound too")
        lower[is_freed] = -np.inf
        lower[apexes] = np.fmax(lower[apexes], 0)
        given = np.flatnonzero(~np.isnan(lower))
        meaning.statements.bounds.extend(lower_at[given], given, lower[given], ABSENT)
        meaning.statements.bounds.extend(offsets, columns, ABSENT, values)

    def add_types(self) -> None:
        meaning, places, having = self._meaning, self._places, self._having
        places[self._columns[self._are("BV")]] = self._offsets[self._are("BV")]
        is_whole, is_semi = self._is_marked | having("LI", "UI"), having("SC", "SI")
        is_binary = having("BV") | (self._is_marked & ~having(*BOUND_TYPES))
        is_semi_integer, is_partial = having("SI") | (is_semi & is_whole), having("PI")
        thresholds = self._thresholds()
        for section, which in {
            "GENERALS": is_whole & ~is_binary & ~is_semi & ~is_partial,
            "BINARIES": is_binary,
            "SEMI_CONTINUOUS": is_semi & ~is_semi_integer,
            "SEMI_INTEGERS": is_semi_integer,
            "PARTIAL_INTEGERS": is_partial,
        }.items():
            listed, kind = np.flatnonzero(which), COLUMN_TYPES.index(section)
            meaning.statements.declarations.extend(places[listed], listed, kind, thresholds[listed])
        message = "this semi-integer's threshold is no integer: "
        message += "Xpress rounds it up, and Gurobi keeps it"
        is_fractional = is_semi_integer & (self._lower > np.floor(self._lower))
        meaning.report.add_at("semi-continuous", places[is_fractional], message, "round it up")
        negative = places[thresholds < 0]
        meaning.report.add_at("bad-threshold", negative, "a threshold cannot be negative")

    def _are(self, *types: str) -> Mask:
        """The lines of these types."""
        return among(self._lines["type"], bytes(map(BOUND_TYPES.index, types)))

    def _having(self, *types: str) -> Mask:
        """The columns that have a line of these types."""
        found = np.zeros(len(self._lower), bool)
        found[self._columns[self._are(*types)]] = True
        return found

    def _side(self, name: str, types: Sequence[str], infinity: float) -> tuple[Ints, Floats, Ints]:
        """The column, value and offset of each bound that counts. No value means `infinity`."""
        meaning, at = self._meaning, np.flatnonzero(self._are(*types))
        values = np.where(self._lines["is_given"][at], self._lines["value"][at], infinity)
        columns, rule = self._columns[at], meaning.dialect.repeated_bound
        later, earlier, counts = repeated(rule, columns)
        is_conflict = values[later] != values[earlier]
        if meaning.dialect.replaces_zero_lower:
            is_conflict &= ~(self._are("LI")[at[earlier]] & (values[earlier] == 0))
        message = f"%s gets a second {name} bound; {COUNTING[rule]}. "
        message += "Xpress takes the last, Gurobi the first, and CPLEX refuses the file"
        hint = "remove the bound that is not meant"
        meaning.report_each("repeated-bound", self._lines, at[later[is_conflict]], message, hint)
        return columns[counts], values[counts], self._offsets[at[counts]]

    def _thresholds(self) -> Floats:
        """Those that `PI` gives, and those of `SC` or `SI` where no lower bound can be one."""
        dialect, thresholds = self._meaning.dialect, np.full(len(self._lower), ABSENT)
        lacking = np.flatnonzero(self._are("SC", "SI") & np.isnan(self._lower[self._columns]))
        thresholds[self._columns[lacking]] = dialect.threshold_without_lower
        thresholds[self._columns[self._are("PI")]] = self._lines["value"][self._are("PI")]
        if not dialect.omits_default_threshold:
            message = f"%s has no threshold, and gets {dialect.threshold_without_lower}"
            if dialect.threshold_without_lower != dialect.base.threshold_without_lower:
                message += f", as {dialect.writer} means it"
            message += "; Xpress and CPLEX take 1, and Gurobi 0"
            hint = "give the threshold as an `LO` bound"
            self._meaning.report_each("semi-continuous", self._lines, lacking, message, hint)
        return thresholds
