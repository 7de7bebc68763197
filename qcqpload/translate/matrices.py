"""Sum repeated terms, and lay them out as compressed columns and upper triangles."""

from collections.abc import Callable

import numpy as np

from qcqpload.arrays import Floats, Ints
from qcqpload.arrays.sorting import repeats, sum_by_keys
from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.model import halving
from qcqpload.model.problem import Linear, Quadratic, in_objective
from qcqpload.parse.statements import ProductTable, Statements
from qcqpload.translate.columns import Columns


class Matrices:
    """The coefficients of the objective and of the rows.

    Each table is emptied once it has been read, which keeps the peak of memory low.
    """

    def __init__(self, s: Statements, columns: Columns, report: Report) -> None:
        self._statements, self._columns, self._report = s, columns, report
        self.costs, self.constant = self._objective()
        values, (first, second) = self._triangles(s.objective_products)
        self.objective_q = in_objective(first, second, values)
        self.linear = self._linear()
        values, (rows, first, second) = self._triangles(s.products, s.rows_of_products())
        self.row_q = Quadratic(rows, first, second, values)

    def _objective(self) -> tuple[Floats, float]:
        """The linear coefficients and the constant."""
        statements, columns = self._statements, self._columns
        terms = statements.objective_terms
        # The last entry gathers what has no column: Gurobi's `Constant`.
        cols = columns.of(terms["symbol"]) % (len(columns) + 1)
        sums = np.bincount(cols, terms["value"], len(columns) + 1).astype(np.float64)
        sums[-1] = float(sums[-1]) + statements.objective_constant
        if statements.dialect.merges_terms and np.bincount(cols).max(initial=0) > 1:
            self._report_repeats(cols, np.zeros_like(cols), np.array([statements.objective_offset]))
        offset = statements.objective_offset
        self._check_sums(sums, lambda j: (offset, columns.names[j : j + 1] or ["Constant"]))
        return sums[:-1], float(sums[-1])

    def _linear(self) -> Linear:
        statements, names = self._statements, self._columns.names
        terms = statements.terms
        values, (cols, rows) = sum_by_keys(
            terms["value"], self._columns.of(terms["symbol"]), statements.rows_of_terms()
        )
        if statements.dialect.merges_terms and len(values) < np.count_nonzero(terms["value"]):
            written = self._columns.of(terms["symbol"])
            self._report_repeats(written, statements.rows_of_terms(), statements.rows["offset"])
        statements.terms.clear()
        self._check_sums(values, lambda k: (statements.rows["offset"][rows[k]], [names[cols[k]]]))
        return Linear(cols.searchsorted(np.arange(len(names) + 1, dtype=np.int32)), rows, values)

    def _triangles(self, products: ProductTable, *rows: Ints) -> tuple[Floats, list[Ints]]:
        """The entries, sorted by their keys: any rows, first columns and second columns."""
        statements, names = self._statements, self._columns.names
        one, other = self._columns.of(products["first"]), self._columns.of(products["second"])
        keys = [*rows, np.minimum(one, other), np.maximum(one, other, out=other)]
        del one, other
        values, keys = sum_by_keys(products["value"], *keys)
        products.clear()
        values = halving.stored(keys[-2], keys[-1], values)
        if not values.all():  # halving the smallest double gives 0
            values, keys = sum_by_keys(values, *keys)

        def place(k: int) -> tuple[int, list[str]]:
            start = statements.rows["offset"][keys[0][k]] if rows else statements.objective_offset
            return start, [names[keys[-2][k]], names[keys[-1][k]]]

        self._check_sums(values, place)
        return values, keys

    def _report_repeats(self, cols: Ints, rows: Ints, offsets: Ints) -> None:
        again, writer = repeats(rows, cols), self._statements.dialect.writer
        again = np.sort(again[np.unique(cols[again], return_index=True)[1]])

        def describe(k: int) -> Finding:
            message = (
                f"{self._columns.quoted(cols[k])} stands here twice, so {writer} had two columns "
                "of that name; they are read as one"
            )
            return Finding(offsets[rows[k]], message, "give each its own name, and write it again")

        self._report.add_each("repeated-term", again[cols[again] < len(self._columns)], describe)

    def _check_sums(self, sums: Floats, place: Callable[[int], tuple[int, list[str]]]) -> None:
        """`place` gives a sum's offset, and the names of its columns."""

        def describe(k: int) -> Finding:
            start, names = place(k)
            message = f"the coefficients of {quoted(' * '.join(names))} add up to infinity"
            return Finding(start, message, "rescale the model")

        if not (finite := np.isfinite(sums)).all():
            self._report.add_each("overflow", np.flatnonzero(~finite), describe)
