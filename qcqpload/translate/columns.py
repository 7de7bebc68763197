"""Decide which names are columns, and number them in order of first appearance."""

import difflib
from dataclasses import dataclass

import numpy as np

from qcqpload.arrays import Ints
from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.parse.lp.faults.outline import nearest_keyword
from qcqpload.parse.statements import Statements
from qcqpload.parse.symbols import UNUSED


@dataclass
class Columns:
    names: list[str]
    offsets: Ints  # where each column first appears
    of_symbol: Ints  # each symbol's column, or -1

    def __len__(self) -> int:
        return len(self.names)

    def cite(self, column: int) -> str:
        return quoted(self.names[column])


def number_columns(statements: Statements, report: Report) -> Columns:
    constant, names = _constant_symbol(statements), statements.symbols.names
    first_use = statements.symbols.first_uses().copy()
    first_mention = first_use.copy()
    for table in (statements.bounds, statements.declarations):
        np.minimum.at(first_mention, table["symbol"], table["offset"])
    is_column = first_mention != UNUSED
    stray = np.flatnonzero(is_column & (first_use == UNUSED))
    if statements.dialect.declarations_make_columns:
        first_use[stray] = first_mention[stray]
    else:
        is_column[stray] = False
    if constant is not None:
        is_column[constant] = False
        statements.spellings["constant-column"] = int(first_use[constant])

    symbols = np.flatnonzero(is_column)
    symbols = symbols[np.argsort(first_use[symbols], kind="stable")]
    of_symbol = np.full(len(names), -1, np.int32)
    of_symbol[symbols] = np.arange(len(symbols))
    in_order = np.array(names, object)[symbols].tolist()
    columns = Columns(in_order, first_use[symbols], of_symbol)

    if len(stray):
        stray = stray[np.argsort(first_mention[stray])]
        statements.spellings["undeclared-name"] = int(first_mention[stray[0]])
        if not statements.dialect.declarations_make_columns:
            found = [(int(first_mention[symbol]), names[symbol]) for symbol in stray.tolist()]
            _report_strays(found, columns, statements, report)
    return columns


def _constant_symbol(statements: Statements) -> int | None:
    """Gurobi writes the objective's constant as a column that is fixed at 1."""
    name = statements.dialect.constant_column
    if name is None or not statements.symbols.is_used(name):
        return None
    symbol, bounds = statements.symbols.number(name), statements.bounds
    own = bounds["symbol"] == symbol
    if not (own.any() and bounds["lower"][own][-1] == bounds["upper"][own][-1] == 1):
        return None
    s = statements
    uses = [table["symbol"] for table in (s.terms, s.members, s.indicators, s.declarations)]
    uses += [
        table[side] for table in (s.products, s.objective_products) for side in ("first", "second")
    ]
    return None if any((symbols == symbol).any() for symbols in uses) else symbol


def _report_strays(
    strays: list[tuple[int, str]], columns: Columns, statements: Statements, report: Report
) -> None:
    def describe(stray: tuple[int, str]) -> Finding:
        offset, name = stray
        keyword = nearest_keyword(name.encode())
        meant = _nearest_name(name, columns.names) or (keyword and keyword.title())
        hint = (
            f"did you mean {quoted(meant)}?"
            if meant
            else "to keep it, add it to the objective with a 0"
        )
        return Finding(
            offset, f"{quoted(name)} is in no row and not in the objective, so it is ignored", hint
        )

    skipped = statements.names_skipped(True)
    report.add_each("unused-name", [stray for stray in strays if stray[1] not in skipped], describe)


def _nearest_name(name: str, names: list[str]) -> str | None:
    """Among many names, only those that share the head or the tail are compared in full."""
    folded = name.casefold()
    if len(name) > 300:
        return None
    if len(names) > 2000:
        head, tail = name[: len(name) // 2 + 1], name[len(name) // 2 :]
        alike = (other for other in names if other.startswith(head) or other.endswith(tail))
        names = sorted(
            alike, key=lambda other: len(set(other) ^ set(name)) + abs(len(other) - len(name))
        )
    by_folded = {other.casefold(): other for other in reversed(names[:2000]) if len(other) <= 300}
    close = difflib.get_close_matches(folded, by_folded, 1, 0.65)
    return by_folded[close[0]] if close else None
