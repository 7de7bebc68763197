"""Which entries of the arrays are sums of several terms. Only `show` asks."""

import numpy as np

from qcqpload.arrays import Ints
from qcqpload.arrays.sorting import sum_by_keys
from qcqpload.diagnostics.report import Report
from qcqpload.parse.statements import OBJECTIVE, Statements
from qcqpload.translate.columns import number_columns

Repeats = dict[tuple[int, int, int | None], int]  # row, column and second column -> terms


def repeated_terms(s: Statements, report: Report) -> Repeats:
    column_of, found = number_columns(s, report).of_symbol, Repeats()

    def count(rows: Ints, *symbols: Ints) -> None:
        columns = np.sort([column_of.take(each) + 1 for each in symbols], axis=0)
        counts, (places, *keys) = sum_by_keys(np.ones(len(rows)), rows + 1, *columns)
        for k in np.flatnonzero(counts > 1).tolist():
            second = int(keys[1][k]) - 1 if keys[1:] else None
            found[int(places[k]) - 1, int(keys[0][k]) - 1, second] = int(counts[k])

    count(np.full(len(s.objective_terms), OBJECTIVE), s.objective_terms["symbol"])
    count(s.rows_of_terms(), s.terms["symbol"])
    for rows, products in (
        (np.full(len(s.objective_products), OBJECTIVE), s.objective_products),
        (s.rows_of_products(), s.products),
    ):
        count(rows, products["first"], products["second"])
    return found
