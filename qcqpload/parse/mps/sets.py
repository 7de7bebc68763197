"""Special ordered sets, in sections or between markers, and indicators."""

import math
from typing import NamedTuple

import numpy as np

from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Report
from qcqpload.parse.mps.fields import Field, Line, number
from qcqpload.parse.mps.meaning import Meaning
from qcqpload.parse.statements import Statements

_TYPES = {"S1": 1, "S2": 2}
_INDENT_OF_TYPE = 3  # a column named like a type stands further in


class _Set(NamedTuple):
    offset: int
    type: int
    name: str
    members: list[tuple[int, float]]


def _store(sets: list[_Set], s: Statements) -> None:
    for offset, kind, name, members in sets:
        s.sets.append(offset, kind, len(members))
        s.set_names.append(name)
        for member in members:
            s.members.append(*member)


def add_marked_sets(meaning: Meaning) -> None:
    """A marker line is `S2 name 'MARKER' 'SOSORG'`. The members are weighted 1, 2, 3, ..."""
    table, markers, sets = meaning.records.columns, meaning.records.set_markers, []
    offsets = np.array([line[0].offset for line in markers], np.int64)
    opens = np.array(["ORG" in line[-1].text.upper() for line in markers], bool)
    meaning.report_unpaired(offsets, opens)
    first_columns = [*table["offset"].searchsorted(offsets).tolist(), len(table)]
    for k in np.flatnonzero(opens).tolist():
        *labels, _, _ = markers[k]
        kind = _TYPES.get(labels[0].text.upper()) if len(labels) > 1 else None
        if kind is None:
            message = "this set has no type, and is read as S1, as in CPLEX; "
            message += "the others drop or refuse it"
            hint = "start the line with ` S1` or ` S2`"
            meaning.report.add("disputed-form", offsets[k], message, hint)
        symbols = table["symbol"][first_columns[k] : first_columns[k + 1]].tolist()
        members = [(symbol, position + 1.0) for position, symbol in enumerate(symbols)]
        sets.append(_Set(int(offsets[k]), kind or 1, labels[-1].text if labels else "", members))
    _store(sets, meaning.statements)


def add_section(meaning: Meaning, lines: list[Line]) -> None:
    """A member is `column weight`, `column:weight` or `column`, perhaps after its set's name."""
    columns, report = meaning.records.columns.by_name(), meaning.report
    sets, by_name, text = list[_Set](), dict[str, _Set](), report.source.text or b""
    for line in lines:
        (offset, first), words = line[0], [word for _, word in line]
        is_outer = b"\n" in text[max(offset - _INDENT_OF_TYPE, 0) : offset]
        is_name = not is_outer and (first in columns or first in by_name)
        if first.upper() in (*_TYPES, "S3") and not is_name:
            if first.upper() not in _TYPES:
                report.add("unsupported", offset, "no Xpress load call can carry a set of type 3")
            name = words[2] if words[1:2] == ["SOS"] and words[3:] else "".join(words[1:2])
            sets.append(_Set(offset, _TYPES.get(first.upper(), 1), name, []))
            by_name[name] = sets[-1]
            if words[1:2] != ["SOS"] and words[3:] and words[2] in columns:
                message = "what follows the set's name on its line is ignored"
                hint = "if these are members, give them their own lines"
                report.add("disputed-form", line[2].offset, message, hint)
        elif not sets:
            report.add("bad-set", offset, "a set begins with its type, `S1` or `S2`")
            break
        elif len(line) in (3, 5):
            for at in range(1, len(line), 2):
                _add_member(by_name.get(first, sets[-1]), line[at : at + 2], columns, report)
        elif len(line) == 1 and first not in columns and ":" in first:
            name, _, weight = first.rpartition(":")
            _add_member(sets[-1], [Field(offset, name), Field(offset, weight)], columns, report)
        elif len(line) <= 2:
            _add_member(sets[-1], line, columns, report)
        else:
            message = f"this line has {len(line)} fields, but needs a column and a weight"
            report.add("syntax", offset, message)
    _store(sets, meaning.statements)


def _add_member(owner: _Set, fields: Line, columns: dict[str, int], report: Report) -> None:
    (offset, name), (at, text) = fields[0], fields[-1]
    weight = number(text.encode()) if len(fields) > 1 else len(owner.members) + 1
    if name not in columns:
        report.add("unknown-name", offset, f"no column is named {quoted(name)}")
    elif not math.isfinite(weight):
        report.add("bad-number", at, f"expected a weight, found {quoted(text)}")
    else:
        owner.members.append((columns[name], weight))


def add_indicators(meaning: Meaning) -> None:
    s, report = meaning.statements, meaning.report
    lines = [line for _, *lines in meaning.records.sections("INDICATORS") for line in lines]
    if not lines:
        return
    rows = {name: row for row, name in enumerate(s.row_names)}
    columns, by_row = meaning.records.columns.by_name(), {}
    for line in lines:
        value = number(line[-1].text.encode())
        if len(line) != 4 or line[0].text.upper() != "IF" or value not in (0, 1):
            message = "an indicator is `IF`, a row, a column, and 0 or 1"
            report.add("bad-indicator", line[0].offset, message)
            continue
        _, row, column, _ = line
        if row.text not in rows or column.text not in columns:
            what, (offset, name) = ("column", column) if row.text in rows else ("row", row)
            if name not in meaning.records.skipped:
                report.add("unknown-name", offset, f"no {what} is named {quoted(name)}")
        elif rows[row.text] in by_row:
            report.add("bad-indicator", row.offset, f"{quoted(row.text)} has an indicator already")
        else:
            by_row[rows[row.text]] = column.offset, rows[row.text], columns[column.text], value
    for _, indicator in sorted(by_row.items()):
        s.indicators.append(*indicator)
