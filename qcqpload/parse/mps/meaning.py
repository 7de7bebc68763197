"""The state and the checks that are shared by the steps that turn records into statements."""

import numpy as np

from qcqpload.arrays import Ints, Mask, changes, distinct, follows
from qcqpload.arrays.sorting import is_ascending, stable_order
from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.diagnostics.suggest import nearest_name
from qcqpload.parse.dialects import Repeat
from qcqpload.parse.mps.records import Records, SectionTable
from qcqpload.parse.statements import Statements

DROPPED, UNKNOWN = -2, -3  # in place of a row, as OBJECTIVE is
COUNTING = {"first": "the first counts", "last": "the last counts", "sum": "they are summed"}


class Meaning:
    """`row_of` has each row symbol's row; `is_column` tells the column symbols that are defined."""

    def __init__(self, records: Records, statements: Statements, report: Report) -> None:
        self.records, self.statements, self.report = records, statements, report
        self.dialect = statements.dialect
        self.row_of = np.full(len(records.rows.names), UNKNOWN, np.int32)
        self.is_column = np.zeros(len(records.columns.names), bool)
        self.is_column[records.columns["symbol"]] = True

    def has_split_columns(self) -> bool:
        return len(self.records.columns) > int(np.count_nonzero(self.is_column))

    def places(self) -> Ints:
        """Each column symbol's place in COLUMNS. Most other sections are sorted by it already."""
        places = np.zeros(len(self.is_column), np.int32)
        places[self.records.columns["symbol"]] = np.arange(len(self.records.columns))
        return places

    def rows(self, symbols: Ints, offsets: Ints) -> Ints:
        """Each symbol's row. One that is unknown is an error."""
        rows = self.row_of.take(symbols)
        at = np.flatnonzero(rows == UNKNOWN)
        outcome = "Xpress would drop this, and CPLEX refuses the file"
        self.report_unknown("unknown-name", self.records.rows, symbols[at], offsets[at], outcome)
        return rows

    def report_unknown(
        self, code: str, defined: SectionTable, symbols: Ints, offsets: Ints, outcome: str
    ) -> None:
        """Report rows or columns that their section does not define, each name once."""
        if not len(symbols):
            return
        names, section = defined.names, defined.section
        known = np.array(names, object)[distinct(defined["symbol"])].tolist()

        def describe(k: int) -> Finding:
            name = names[symbols[k]]
            meant = not self.dialect.writer and nearest_name(name, known)  # tools make no typos
            hint = f"did you mean {quoted(meant)}?" if meant else f"list it under {section}"
            return Finding(offsets[k], f"{quoted(name)} is not under {section}: {outcome}", hint)

        firsts = np.sort(np.unique(symbols, return_index=True)[1]).tolist()
        cases = [k for k in firsts if names[symbols[k]] not in self.records.skipped]
        self.report.add_each(code, cases, describe)

    def report_unpaired(self, offsets: Ints, opens: Mask) -> None:
        """Report the markers that close what is not open. Their partner may have been lost."""
        message = "this marker has no effect, since no marker above it is open"
        hint = "add the opening marker above the first column that it is meant for"
        self.report.add_at("disputed-form", offsets[~opens & ~follows(opens)], message, hint)

    def report_each(self, code: str, table: SectionTable, at: Ints, text: str, hint: str) -> None:
        """Report entries of a table. `%s` in the text stands for each one's row or column."""

        def describe(k: int) -> Finding:
            name = table.names[table["symbol"][k]]
            return Finding(table["offset"][k], text % quoted(name), hint)

        self.report.add_each(code, at, describe)

    def in_vector(self, table: SectionTable) -> Mask:
        """The entries that count, where a section has several named vectors."""
        vectors, names = table["vector"], self.records.vectors.names
        first = vectors[np.argmax(vectors > 0)] if len(vectors) else 0
        is_first: Mask = (vectors == 0) | (vectors == first)
        if not is_first.all():
            other = int(np.argmin(is_first))
            message = f"{quoted(names[vectors[other]])} is a second vector under {table.section}; "
            if self.dialect.reads_all_vectors:
                message += "it is read, as in Gurobi, while Xpress and CPLEX read only the first"
                is_first[:] = True
            else:
                message += "it is ignored, as in Xpress and CPLEX, while Gurobi reads every vector"
            hint = f"if all belong to the model, name them all {quoted(names[first])}"
            self.report.add("extra-vector", table["offset"][other], message, hint)
        return is_first


def repeated(rule: Repeat, *keys: Ints) -> tuple[Ints, Ints, Mask]:
    """The entries that repeat earlier keys, those earlier entries, and a mask of all that count."""
    counts = np.ones(len(keys[0]), bool)
    if is_ascending(*keys):
        return keys[0][:0], keys[0][:0], counts
    order = stable_order(*keys)
    again = np.flatnonzero(~changes(*(key.take(order) for key in keys)))
    later, earlier = order[again], order[again - 1]
    if rule != "sum":
        counts[later if rule == "first" else earlier] = False
    by_place = np.argsort(later)
    return later[by_place], earlier[by_place], counts
