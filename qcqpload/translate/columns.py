"""Decide which names are columns, and number them in order of first appearance."""

import numpy as np

from qcqpload.arrays import Ints
from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.diagnostics.suggest import nearest_name
from qcqpload.model.escapes import unescaped
from qcqpload.parse.statements import Statements
from qcqpload.parse.symbols import UNUSED
from qcqpload.translate.uniqueness import unique_names


class Columns:
    def __init__(self, names: list[str], offsets: Ints, of_symbol: Ints) -> None:
        self.names = names
        self.offsets = offsets  # where each column first appears
        self.of_symbol = of_symbol  # each symbol's column, or -1
        self.unused_names: list[str] = []

    def __len__(self) -> int:
        return len(self.names)

    def of(self, symbols: Ints) -> Ints:
        return self.of_symbol.take(symbols)

    def quoted(self, column: int) -> str:
        return quoted(self.names[column])


def number_columns(statements: Statements, report: Report) -> Columns:
    names, makes_columns = statements.symbols.names, statements.dialect.declarations_make_columns
    first_use = statements.symbols.first_uses().copy()
    first_mention = statements.first_mentions()
    is_column = first_mention != UNUSED
    unused = np.flatnonzero(is_column & (first_use == UNUSED))  # only in bounds or type sections
    first_use[unused], is_column[unused] = first_mention[unused], makes_columns
    if (constant := constant_symbol(statements, statements.dialect.constant_column)) is not None:
        is_column[constant] = False

    symbols = np.flatnonzero(is_column)
    symbols = symbols[np.argsort(first_use[symbols], kind="stable")]
    of_symbol = np.full(len(names), -1, np.int32)
    of_symbol[symbols] = np.arange(len(symbols))
    in_order = np.fromiter(names, object, len(names)).take(symbols).tolist()
    if statements.has_escapes:
        in_order = unique_names(unescaped(in_order), first_use[symbols], "column", report)
    columns = Columns(in_order, first_use[symbols], of_symbol)
    if len(unused) and not makes_columns:
        found = sorted((int(first_mention[symbol]), names[symbol]) for symbol in unused.tolist())
        columns.unused_names = [name for _, name in found]
        if statements.has_escapes:
            columns.unused_names = unescaped(columns.unused_names)
        _report_unused(found, columns, statements, report)
    return columns


def constant_symbol(s: Statements, name: str | None) -> int | None:
    """Gurobi writes the objective's constant as a column that is fixed at 1."""
    if name is None or not s.symbols.is_used(name):
        return None
    symbol = s.symbols.number(name)
    own = s.bounds["symbol"] == symbol
    if not (own.any() and s.bounds["lower"][own][-1] == s.bounds["upper"][own][-1] == 1):
        return None
    uses = [table["symbol"] for table in (s.terms, s.members, s.indicators, s.declarations)]
    for table in (s.products, s.objective_products):
        uses += [table["first"], table["second"]]
    return None if any((symbols == symbol).any() for symbols in uses) else symbol


def _report_unused(
    unused: list[tuple[int, str]], columns: Columns, statements: Statements, report: Report
) -> None:
    from qcqpload.parse.lp.misspellings import as_heading, nearest_keywords  # not for MPS

    def describe(mention: tuple[int, str]) -> Finding:
        offset, name = mention
        message = f"{quoted(name)} is in no row and not in the objective, so it is ignored"
        if ".." in name:
            return Finding(offset, message, "if it stands for several columns, spell each out")
        keep = f"if it is a column, add {quoted('+ 0 ' + name)} to the objective; else remove it"
        if statements.dialect.writer:  # a tool makes no typos
            return Finding(offset, message, keep)
        keyword = next(map(as_heading, nearest_keywords(name.encode())), None)
        meant = nearest_name(name, columns.names) or keyword
        return Finding(offset, message, f"did you mean {quoted(meant)}?" if meant else keep)

    mentions = [(at, name) for at, name in unused if name not in statements.skipped_in_rows]
    report.add_each("unused-name", mentions, describe)
