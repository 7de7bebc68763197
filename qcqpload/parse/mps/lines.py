"""Read many data lines of one section at once, and report those whose fields do not fit."""

import math
import re

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, owners, spans
from qcqpload.diagnostics.record import counted, quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.parse.mps.fields import Fields, number
from qcqpload.parse.mps.records import BOUND_TYPES, QUADRATIC, ROW_TYPES, Records, SectionTable
from qcqpload.parse.words.name_index import NameIndex

ROW_CODES = {letter: code for code, letter in enumerate(ROW_TYPES, 1)}
BOUND_CODES = {word: code for code, word in enumerate(BOUND_TYPES, 1)}
_MARKER = {"'MARKER'": 1, "MARKER": 1}
_INTORG, _INTEND, _SET = 1, 2, 3
_MARKS = {"INTORG": _INTORG, "INTEND": _INTEND}
_MARKS |= dict.fromkeys(["SOSORG", "SOSEND", "SETORG", "SETEND"], _SET)
_MARKS |= {f"'{word}'": meaning for word, meaning in _MARKS.items()}
_THIRD_FIELD = 14  # its column in the fixed format
# In BOUND_TYPES, the types before the first need a value, and those from the second on take none.
_FIRST_OPTIONAL, _FIRST_WITHOUT_VALUE = BOUND_TYPES.index("SC"), BOUND_TYPES.index("FR")
_MAX_SKIPPED = 100_000  # the most words that one call of `_skip` remembers
_FIELDS_SEARCHED = 9  # in a line that is too long, for another language's comment mark


class LineReader:
    """Fills `records` from one chunk. Each method takes line numbers in its `fields`."""

    def __init__(self, fields: Fields, records: Records, report: Report) -> None:
        self.fields, self._records, self._report = fields, records, report

    def rows(self, lines: Ints) -> None:
        fields, records = self.fields, self._records
        first, counts = self._without_remarks(lines, 2)
        types = fields.meanings(first, ROW_CODES)
        is_weighted = (types == ROW_CODES["N"]) & (counts == 6)  # priority, weight, 2 tolerances
        fits = self._require(first, counts, (counts == 2) | is_weighted, "a type and a name")
        fits &= self._require_type(first, counts, ~fits | (types > 0), "row")
        weighted = first[is_weighted]
        records.weights.extend(fields.offsets(weighted + 1), self._numbers(weighted + 3))
        at, rows = first[fits] + 1, records.rows
        rows.extend(fields.symbols(at, rows.index), fields.offsets(at), types[fits] - 1)

    def columns(self, lines: Ints) -> None:
        fields, records = self.fields, self._records
        first, counts = self._without_remarks(lines, 1, records.rows)
        if len(markers := self._markers(first, counts)):
            lines, first, counts = (np.delete(each, markers) for each in (lines, first, counts))
        # In the fixed format, a blank name continues the column above.
        is_odd = counts & 1 == 1
        is_named = is_odd | (fields.indents.take(lines) < _THIRD_FIELD)
        is_named[:1] |= not len(records.columns)
        fewest = 2 if fields.is_fixed else 1  # the free format may declare a column by name alone
        fits = (is_odd == is_named) & (counts >= fewest) & (counts <= 5)
        form = "a column, then one or two pairs of a row and a number"
        self._require(first, counts, fits, form)
        named = first[is_named]
        named = named[~fields.repeat_previous(named)]
        symbols = fields.symbols(named, records.columns.index)
        above = records.columns["symbol"][-1] if len(records.columns) else 0
        is_new = symbols != np.append(above, symbols)[:-1]
        records.columns.extend(symbols[is_new], fields.offsets(named[is_new]))
        at, _ = _pair_fields(first + is_named, np.where(fits, counts >> 1, 0))
        self._add_valid(records.entries, at, self._numbers(at + 1))

    def sides(self, lines: Ints, table: SectionTable) -> None:
        """The vector's name may be left out."""
        first, counts = self._without_remarks(lines, 1, self._records.rows)
        form = "a name, then one or two pairs of a row and a number"
        fits = self._require(first, counts, (counts > 1) & (counts <= 5), form)
        is_named = counts & 1 == 1
        vectors = self._vectors(first, is_named)
        at, line = _pair_fields(first + is_named, np.where(fits, counts >> 1, 0))
        self._add_valid(table, at, self._numbers(at + 1, may_be_infinite=True), vectors.take(line))

    def bounds(self, lines: Ints) -> None:
        fields, records = self.fields, self._records
        first, counts = self._without_remarks(lines, 2, records.columns)
        types = fields.meanings(first, BOUND_CODES) - 1
        fits = self._require_type(first, counts, types >= 0, "bound")
        # Of three fields, the last is the value if the type needs one, or if it is no column.
        has_value = (counts == 4) | ((counts == 3) & (types < _FIRST_OPTIONAL))
        unsure = np.flatnonzero((counts == 3) & ~has_value)
        unsure = unsure[~np.isnan(fields.values.take(first[unsure] + 2))]
        has_value[unsure] = ~self._are_in(first[unsure] + 2, records.columns)
        is_whole = (counts >= 2 + (types < _FIRST_OPTIONAL)) & (counts <= 4)
        form = "a type, a name, a column and a number"
        fits &= self._require(first, counts, is_whole | ~fits, form)
        first, counts, types, has_value = first[fits], counts[fits], types[fits], has_value[fits]
        columns, values = first + counts - 1 - has_value, np.zeros(len(first))
        is_used = has_value & (types < _FIRST_WITHOUT_VALUE)
        values[is_used] = self._numbers(columns[is_used] + 1, may_be_infinite=True)
        invalid = columns[np.isnan(values)]
        self._skip(invalid, np.ones_like(invalid))
        vectors = self._vectors(first + 1, columns - first == 2)
        self._add_valid(records.bounds, columns, values, vectors, types, is_used)

    def matrices(self, headings: Ints, kinds: Ints) -> None:
        """`kinds` are positions in QUADRATIC."""
        fields, records = self.fields, self._records
        first, counts = self._without_remarks(headings, 1, records.rows)
        _, is_qmatrix, is_qsection, is_qcmatrix = (kinds == k for k in range(len(QUADRATIC)))
        rows = np.zeros(len(headings), np.int32)
        is_named = (counts > 1) & (is_qsection | is_qcmatrix)
        rows[is_named] = fields.symbols(first[is_named] + 1, records.rows.index)
        self._require(first, counts, is_named | ~is_qcmatrix, "a row's name")
        offsets = fields.offsets(first + is_named)
        records.matrices.extend(offsets, rows, is_qmatrix | is_qcmatrix, is_qsection)

    def matrix_entries(self, lines: Ints) -> None:
        fields, columns = self.fields, self._records.columns
        first, counts = self._without_remarks(lines, 3, columns)
        form = "two columns and a number"
        fits = self._require(first, counts, (counts == 3) | (counts == 5), form)
        message = "Xpress and CPLEX drop a second entry on a line; it is read, as in Gurobi"
        hint, seconds = "give each entry its own line", fields.offsets(first[counts == 5] + 3)
        self._report.add_at("disputed-form", seconds, message, hint)
        owning = self._symbols_in_runs(first[fits], columns.index)
        at, line = _pair_fields(first[fits] + 1, counts[fits] >> 1)
        values = np.nan_to_num(self._numbers(at + 1))
        entries = fields.offsets(at), owning.take(line), fields.symbols(at, columns.index), values
        self._records.matrix_entries.extend(*entries)

    def _add_valid(self, table: SectionTable, at: Ints, values: Floats, *more: Ints | Mask) -> None:
        """`at` has the fields that hold a name. An entry whose number is invalid is left out."""
        fields, is_valid = self.fields, ~np.isnan(values)
        run = [fields.symbols(at, table.index), fields.offsets(at), values, *more]
        table.extend(*(run if is_valid.all() else (each[is_valid] for each in run)))

    def _vectors(self, at: Ints, is_named: Mask) -> Ints:
        vectors = np.zeros(len(at), np.int32)
        vectors[is_named] = self._symbols_in_runs(at[is_named], self._records.vectors)
        return vectors

    def _symbols_in_runs(self, at: Ints, index: NameIndex) -> Ints:
        """For fields that mostly repeat the one before: only the others are looked up."""
        is_new = ~self.fields.repeat_previous(at)
        return self.fields.symbols(at[is_new], index).take(np.cumsum(is_new) - 1)

    def _markers(self, first: Ints, counts: Ints) -> Ints:
        """Record the lines that are markers, and return their positions."""
        fields, records = self.fields, self._records
        last = first + counts - 1
        maybe = np.flatnonzero(np.isnan(fields.values.take(last)) & (counts > 1))
        maybe = maybe[fields.meanings(last[maybe] - 1, _MARKER) > 0]
        marks = fields.meanings(last[maybe], _MARKS)
        integer = (marks == _INTORG) | (marks == _INTEND)
        offsets = fields.offsets(last[maybe[integer]])
        records.integer_markers.extend(offsets, marks[integer] == _INTORG)
        records.set_markers += [fields.line(first[k], counts[k]) for k in maybe[marks == _SET]]
        return maybe[marks > 0]

    def _without_remarks(
        self, lines: Ints, start: int, names: SectionTable | None = None
    ) -> tuple[Ints, Ints]:
        """Each line's first field, and its number of fields up to a remark.

        From field number `start` on, `$` or `*` opens a remark, unless it begins one of `names`.
        """
        fields = self.fields
        first, counts = fields.first.take(lines), fields.counts.take(lines)
        if not (len(lines) and len(fields.marked)):
            return first, counts
        low, high = fields.marked.searchsorted([first[0], first[-1] + counts[-1]])
        marked = fields.marked[low:high]
        line = first.searchsorted(marked, "right") - 1
        position = marked - first[line]
        is_remark = (position >= start) & (position < counts[line])
        if names is not None and is_remark.any():
            is_remark &= ~self._are_in(marked, names)
        np.minimum.at(counts, line[is_remark], position[is_remark])
        return first, counts

    def _are_in(self, at: Ints, table: SectionTable) -> Mask:
        if not len(at):
            return np.zeros(0, bool)
        return np.isin(self.fields.symbols(at, table.index), table["symbol"])

    def _numbers(self, at: Ints, may_be_infinite: bool = False) -> Floats:
        """NaN stands for an error, which is reported."""
        fields, values = self.fields, self.fields.values.take(at)
        # What the whole-array parser left out: errors, and rare spellings such as `1D+2` or `inf`.
        for k in np.flatnonzero(np.isnan(values)).tolist():
            text, offset = fields.text(at[k]), fields.offset(at[k])
            values[k] = value = number(text)
            if math.isnan(value):
                _report_bad_number(text, offset, self._report)
            elif math.isinf(value) and not may_be_infinite:
                self._report.add("overflow", offset, f"{quoted(text)} is too large here")
                values[k] = 1
            elif value == 0 and re.match(rb"[-+0.]*[1-9]", text):
                message = f"{quoted(text)} is too small for a double, and is read as 0"
                self._report.add("underflow", offset, message, "rescale the model")
        return values

    def _require(self, first: Ints, counts: Ints, fits: Mask, form: str) -> Mask:
        """Report the lines that do not fit, and return those that do."""

        def describe(k: int) -> Finding:
            message = f"this line has {counted(int(counts[k]), 'field')}, but needs {form}"
            line = self.fields.line(first[k], min(counts[k], _FIELDS_SEARCHED))
            marks = (word.text.startswith(("#", "//", "\\", "%", "$")) for word in line)
            hint = "a comment has its own line, and starts with `*`; a number has no `$`"
            return Finding(self.fields.offset(first[k]), message, hint if any(marks) else None)

        if not fits.all():
            self._report.add_each("syntax", np.flatnonzero(~fits), describe)
            self._skip(first[~fits], counts[~fits])
        return fits

    def _require_type(self, first: Ints, counts: Ints, fits: Mask, what: str) -> Mask:
        def describe(k: int) -> Finding:
            message = f"{quoted(self.fields.text(k))} is no type of {what}"
            types = ", ".join(ROW_TYPES if what == "row" else BOUND_TYPES)
            return Finding(self.fields.offset(k), message, f"the types are {types}")

        if not fits.all():
            self._report.add_each("syntax", first[~fits], describe)
            self._skip(first[~fits], counts[~fits])
        return fits

    def _skip(self, first: Ints, counts: Ints) -> None:
        """Remember the words of lines with errors, so that they are not reported again."""
        at = spans(first, counts)[:_MAX_SKIPPED].tolist()
        self._records.skipped.update(self.fields.text(k).decode() for k in at)


def _pair_fields(first: Ints, pairs: Ints) -> tuple[Ints, Ints]:
    """The first field of each pair, and the position of its line."""
    if (pairs == 1).all():
        return first, np.arange(len(first))
    line = owners(pairs)
    return first.take(line) + 2 * np.append(False, line[1:] == line[:-1])[: len(line)], line


def _report_bad_number(text: bytes, offset: int, report: Report) -> None:
    rest = text.decode()[1:].encode()
    if text.lower().lstrip(b"+-") == b"nan":
        hint = "look for missing data in the generator"
        report.add("not-a-number", offset, f"{quoted(text)} is not a number", hint)
    elif re.fullmatch(rb"[-+]?[0-9]+,[0-9]+", text):
        hint = f"write {quoted(text.replace(b',', b'.'))}"
        if re.search(rb",[0-9]{3}$", text):  # it may separate thousands
            hint += f" or {quoted(text.replace(b',', b''))}"
        message = f"{quoted(text)} has a comma in it, where Gurobi stops reading"
        report.add("decimal-comma", offset, message, hint)
    elif text.decode().startswith(("−", "–")) and not math.isnan(number(rest)):
        message = f"{quoted(text)} begins with a typographic dash"
        report.add("bad-number", offset, message, f"type {quoted(b'-' + rest)}")
    else:
        with_letter = re.sub(rb"(?<=[0-9.])(?=[-+][0-9]+$)", b"e", text)
        hint = f"if it has an exponent, write {quoted(with_letter)}"
        message = f"expected a number, found {quoted(text)}"
        report.add("bad-number", offset, message, None if math.isnan(number(with_letter)) else hint)
