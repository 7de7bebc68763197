"""The objective and the rows, with their entries, right sides and ranges."""

import re

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask
from qcqpload.diagnostics.record import quoted, spelled
from qcqpload.diagnostics.report import Finding
from qcqpload.model.arguments import INFINITY
from qcqpload.model.origin import BY_DEFAULT
from qcqpload.parse.dialects import Repeat
from qcqpload.parse.mps.fields import Field, Line
from qcqpload.parse.mps.meaning import COUNTING, DROPPED, Meaning, repeated
from qcqpload.parse.mps.records import ROW_TYPES, SectionTable
from qcqpload.parse.mps.sections import SENSES
from qcqpload.parse.statements import ABSENT, OBJECTIVE, Heading
from qcqpload.parse.tables import Table

_N, _L, _G, _E = map(ROW_TYPES.index, "NLGE")


def add_rows(meaning: Meaning) -> None:
    table, s = meaning.records.rows, meaning.statements
    symbols, offsets, types = table["symbol"], table["offset"], table["type"]
    again, _, is_first = repeated("first", symbols)
    message = "a row named %s exists already, and entries cannot tell the two apart"
    meaning.report_each("ambiguous-name", table, again, message, "rename one")
    _choose_objective(meaning, np.flatnonzero((types == _N) & is_first))
    is_row = (types != _N) & is_first
    count, rows_before = int(is_row.sum()), np.append(0, np.cumsum(is_row))
    meaning.row_of[symbols[is_row]] = np.arange(count)
    s.row_names = np.array(table.names, object)[symbols[is_row]].tolist()
    for kind, start, end, lines_before in meaning.records.headings:
        s.headings.append(Heading(kind, start, end, int(rows_before[lines_before])))
    lower, upper = _sides(meaning, types[is_row])
    s.rows.extend(offsets[is_row], lower, upper, 0, 0)
    _add_entries(meaning)


def set_name(meaning: Meaning) -> None:
    """The problem's name stands on the line of `NAME`, or on the next."""
    for position, (heading, *lines) in enumerate(meaning.records.sections("NAME")):
        words = heading[1:]
        if not words and lines and lines[0][0].text.upper() not in SENSES:
            words, *lines = lines
        if position == 0:
            name = " ".join(word.text for word in words).removesuffix(" FREE")
            meaning.statements.probname = name or None
        else:
            message = "the problem has a `NAME` already, so this one is ignored"
            meaning.report.add("repeated-entry", heading[0].offset, message, "remove it")
        if lines:
            offset, word = lines[0][0]
            is_sense = word.upper() in SENSES
            hint = "add a line `OBJSENSE` above it" if is_sense else "start a comment with `*`"
            meaning.report.add("missing-section", offset, "this line stands in no section", hint)


def set_sense(meaning: Meaning, comments: bytes) -> None:
    s, report = meaning.statements, meaning.report
    given = _argument(meaning, "OBJSENSE")
    if given and given.text.upper() not in SENSES:
        report.add("syntax", given.offset, f"expected `MIN` or `MAX`, found {quoted(given.text)}")
    elif given:
        s.maximize = SENSES[given.text.upper()]
    elif found := re.search(rb"(?m)^\*SENSE:Maximize", comments):
        s.maximize = meaning.dialect.is_assumed
        link = "and is obeyed;" if s.maximize else "but"
        message = f"this is PuLP's way to maximise, {link} the solvers ignore it"
        hint = "to maximise, add the lines `OBJSENSE` and ` MAX` above `ROWS`"
        report.add("writer-convention", found.start(), message, hint)
    elif meaning.dialect.negates_maximum:
        message = f"{meaning.dialect.writer} wrote this maximum as a minimum: it negated the "
        message += "coefficients, but not the constant. It is loaded as written, as in the solvers"
        hint = "write it in the free format (`-wfmps`), which keeps the sense"
        report.add("writer-convention", max(comments.find(b"origsense"), 0), message, hint)
    if len(weights := meaning.records.weights):
        weight = float(weights["value"][0])
        s.maximize ^= weight < 0
        if len(weights) > 1 or not weight:
            what = "several objectives" if weight else "an objective with the weight 0"
            message = f"no Xpress load call can carry {what}"
            report.add("unsupported", weights["offset"][-1], message)


def _argument(meaning: Meaning, section: str) -> Field | None:
    """The one word that stands on the section's line, or on the next."""
    words: Line = []
    for heading, *lines in meaning.records.sections(section):
        # Further words on the heading's line are a remark, unless they could contradict the first.
        own = heading[1:2] + [word for word in heading[2:] if word.text.upper() in SENSES]
        own += [word for line in lines for word in line]
        words += own
        if not own or len({text for _, text in words}) > 1:
            offset = (own[-1] if own else heading[0]).offset
            meaning.report.add("syntax", offset, f"{section} takes one word")
    return words[0] if words else None


def _choose_objective(meaning: Meaning, free: Ints) -> None:
    table, s = meaning.records.rows, meaning.statements
    symbols, offsets = table["symbol"][free], table["offset"][free]
    listed = [table.names[symbol] for symbol in symbols.tolist()]
    meaning.row_of[symbols] = DROPPED
    named = _argument(meaning, "OBJNAME")
    if named and named.text not in listed:
        message = f"no row of type N is named {quoted(named.text)}"
        meaning.report.add("unknown-name", named.offset, message)
    if not listed:
        return
    chosen = listed.index(named.text) if named and named.text in listed else 0
    meaning.row_of[symbols[chosen]] = OBJECTIVE
    s.objective_name, s.objective_offset = listed.pop(chosen), int(offsets[chosen])
    if listed and len(meaning.records.weights) < 2:
        what, them = f"{quoted(listed[0])} is a further row of type N, and is", "it"
        if len(listed) > 1:
            what = f"{len(listed):,} further rows of type N, from {quoted(listed[0])} on, are"
            them = "them"
        message = f"{what} dropped, as in all three solvers; the objective is "
        hint = f"remove {them}, or name the objective under OBJNAME"
        offset = np.delete(offsets, chosen)[0]
        meaning.report.add("extra-objective", offset, message + quoted(s.objective_name), hint)


def _by_row(meaning: Meaning, table: SectionTable, rule: Repeat) -> tuple[Ints, Floats, Ints]:
    """Row, value and offset of each entry that counts."""
    meaning.rows(table["symbol"], table["offset"])  # an unknown row is an error in any vector
    table.keep(meaning.in_vector(table))
    later, earlier, counts = repeated(rule, table["symbol"])
    later = later[table["value"][later] != table["value"][earlier]]
    message = f"%s gets a second value under {table.section}; {COUNTING[rule]}. "
    message += "Xpress and Gurobi take the first, and CPLEX "
    message += "the last" if table.section == "RHS" else "refuses the file"
    meaning.report_each("repeated-entry", table, later, message, "remove the one that is not meant")
    return meaning.row_of[table["symbol"][counts]], table["value"][counts], table["offset"][counts]


def _set_constant(meaning: Meaning, rhs: float, offset: int) -> None:
    """The objective's right side gives its constant."""
    s, dialect = meaning.statements, meaning.dialect
    if np.isinf(rhs):
        meaning.report.add("overflow", offset, "the objective's constant is infinite")
    elif dialect.negates_constant or not rhs:
        s.objective_constant = 0 - rhs
    else:
        s.objective_constant = rhs
        message = f"the objective's constant is {spelled(rhs)}, as {dialect.writer} means it; "
        message += f"Xpress, CPLEX and Gurobi read {spelled(-rhs)}"
        hint = "for those solvers, convert the file with `-o OUT.mps`"
        meaning.report.add("writer-convention", offset, message, hint)


def _sides(meaning: Meaning, types: Ints) -> tuple[Floats, Floats]:
    """The lower and the upper side of each row."""
    records, s = meaning.records, meaning.statements
    rows, values, offsets = _by_row(meaning, records.sides, meaning.dialect.repeated_side)
    rhs = np.zeros(len(types))
    rhs[rows[rows >= 0]] = values[rows >= 0]
    s.side_offsets = np.full((len(types), 2), BY_DEFAULT)
    s.side_offsets[rows[rows >= 0]] = offsets[rows >= 0, None]
    for k in np.flatnonzero(rows == OBJECTIVE):
        _set_constant(meaning, float(values[k]), int(offsets[k]))
    lower, upper = np.where(types == _L, ABSENT, rhs), np.where(types == _G, ABSENT, rhs)
    if not len(records.ranges):
        return lower, upper

    rows, values, offsets = _by_row(meaning, records.ranges, "first")
    message = "a row of type N has no range; this one is ignored, as in all three solvers"
    is_free = (rows == OBJECTIVE) | (rows == DROPPED)
    meaning.report.add_at("extra-objective", offsets[is_free], message, "remove it")
    if len(records.sides) and (start := records.ranges["offset"][0]) < records.sides["offset"][0]:
        message = "RANGES stands above RHS; it is read as if below, "
        message += "but all three solvers refuse that"
        meaning.report.add("disputed-form", start, message, "put RHS first")
    rows, values, offsets = rows[rows >= 0], values[rows >= 0], offsets[rows >= 0]
    widths = np.abs(values)
    rises: Mask = (types[rows] == _G) | ((types[rows] == _E) & (values > 0))
    reach = np.where(widths < INFINITY, widths, np.inf)
    with np.errstate(invalid="ignore", over="ignore"):
        upper[rows[rises]] = (rhs[rows] + reach)[rises]
        lower[rows[~rises]] = (rhs[rows] - reach)[~rises]
    is_range = (types[rows] != _E) | (values != 0)
    s.side_offsets[rows[is_range], rises[is_range].astype(int)] = offsets[is_range]
    s.ranged_rows.extend(rows[is_range].tolist())
    s.range_widths = widths[is_range]
    return lower, upper


def _add_entries(meaning: Meaning) -> None:
    """COLUMNS is most of a file, so its table is changed in place, and becomes the terms."""
    table, s = meaning.records.entries, meaning.statements
    table["symbol"][:] = meaning.rows(table["symbol"], table["offset"])
    costs = table.part(np.flatnonzero(table["symbol"] == OBJECTIVE))
    table.keep(table["symbol"] >= 0)
    s.objective_terms, _ = _terms(meaning, costs)
    s.terms, s.term_rows = _terms(meaning, table)


def _terms(meaning: Meaning, table: Table) -> tuple[Table, Ints]:
    """Move the entries that count out of the table. Returns them, and the row of each."""
    lines, offsets, rows = meaning.records.columns, table["offset"], table["symbol"]
    starts = offsets.searchsorted(lines["offset"])
    columns = np.repeat(lines["symbol"], np.diff(starts, append=len(table)))
    terms = Table(symbol=columns, value=table["value"])
    table.clear()
    is_in_order = (columns[1:] != columns[:-1]) | (rows[1:] > rows[:-1])
    if is_in_order.all() and not meaning.has_split_columns():
        return terms, rows
    s, rule = meaning.statements, meaning.dialect.repeated_entry

    def describe(k: int) -> Finding:
        row = s.objective_name if rows[k] == OBJECTIVE else s.row_names[rows[k]]
        message = f"{quoted(lines.names[columns[k]])} gets a second entry in {quoted(str(row))}; "
        message += f"{COUNTING[rule]}. Xpress sums them, Gurobi takes the first, "
        message += "and CPLEX refuses the file or takes the last"
        return Finding(offsets[k], message, "write one entry")

    later, _, counts = repeated(rule, meaning.places().take(columns), rows)
    meaning.report.add_each("repeated-entry", later, describe)
    terms.keep(counts)
    return terms, rows[counts]
