"""What a file says, in flat arrays: the parser's result and the translator's input.

Names are symbols (see `symbols.py`), not yet columns. Quadratic terms hold the number written in
a bracket that has `/ 2` in the objective and no divisor in a row.
"""

from array import array
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, owners
from qcqpload.parse.dialects import Dialect
from qcqpload.parse.symbols import Symbols
from qcqpload.parse.tables import BYTES, DOUBLES, INTS, OFFSETS, Table

ABSENT = float("nan")  # a side or threshold that is not given
OBJECTIVE = -1  # in place of a row's number


class TermTable(Table):
    def __init__(self) -> None:
        super().__init__(symbol=INTS, value=DOUBLES)


class ProductTable(Table):
    def __init__(self) -> None:
        super().__init__(first=INTS, second=INTS, value=DOUBLES)


COLUMN_TYPES = (
    "GENERALS",
    "INTEGERS",
    "BINARIES",
    "SEMI_CONTINUOUS",
    "SEMI_INTEGERS",
    "PARTIAL_INTEGERS",
)


class Heading(NamedTuple):
    """A section's keyword, and the number of rows read before it."""

    kind: str
    start: int
    end: int
    rows_before: int


class Statements:
    """The `offset` of an entry in a table is the place in the text that its findings point to."""

    def __init__(self, probname: str | None, dialect: Dialect, symbols: Symbols) -> None:
        self.probname, self.dialect, self.symbols = probname, dialect, symbols
        self.is_mps = False
        self.has_escapes = False  # names are written as `model/escapes.py` says
        self.headings: list[Heading] = []
        self.statement_offset = 0  # while parsing: where the current statement began
        # Names in text that was skipped after an error. They get no findings about what is missing.
        self.skipped_in_rows: set[str] = set()  # also in the objective and the sets
        self.skipped_in_domains: set[str] = set()  # in bounds and type sections

        self.maximize = False
        self.objective_name: str | None = None
        self.objective_offset = 0
        self.objective_constant = 0.0
        self.objective_terms: Table = TermTable()
        self.objective_products = ProductTable()

        # `terms` and `products` count the row's entries in those tables.
        self.rows = Table(offset=OFFSETS, lower=DOUBLES, upper=DOUBLES, terms=INTS, products=INTS)
        self.row_names: list[str] = []  # "" where a row has none
        self.terms: Table = TermTable()
        self.products = ProductTable()
        self.ranged_rows = array("i")
        self.indicators = Table(offset=OFFSETS, row=INTS, symbol=INTS, value=BYTES)
        # MPS gives these directly. In LP they follow from `rows`.
        self.term_rows: Ints | None = None
        self.product_rows: Ints | None = None
        self.range_widths: Floats | None = None
        self.side_offsets: Ints | None = None  # as `Origin.sides`

        self.bounds = Table(offset=OFFSETS, symbol=INTS, lower=DOUBLES, upper=DOUBLES)
        # `section` is a position in COLUMN_TYPES.
        self.declarations = Table(offset=OFFSETS, symbol=INTS, section=BYTES, threshold=DOUBLES)
        self.sets = Table(offset=OFFSETS, type=BYTES, members=INTS)  # how many members
        self.set_names: list[str] = []
        self.members = TermTable()  # with their weights

        # The rest is only in LP, where `lp/settle.py` applies it. A `row` may be OBJECTIVE.
        self.constants = Table(offset=OFFSETS, row=INTS, value=DOUBLES)  # numbers used as terms
        self.left_constants: Floats | None = None  # their sum for each row
        # Brackets with no `/ 2` in the objective, or with one in a row, and their span of products.
        self.odd_brackets = Table(offset=OFFSETS, row=INTS, first=OFFSETS, count=OFFSETS)
        self.ranges = Table(offset=OFFSETS, symbol=INTS, lower=DOUBLES, upper=DOUBLES)

    def rows_of_terms(self) -> Ints:
        return owners(self.rows["terms"]) if self.term_rows is None else self.term_rows

    def rows_of_products(self) -> Ints:
        return owners(self.rows["products"]) if self.product_rows is None else self.product_rows

    def is_named(self) -> Mask:
        """For each row, whether it has a name."""
        if all(self.row_names):  # usual, and far quicker to see
            return np.ones(len(self.row_names), bool)
        return np.fromiter(map(bool, self.row_names), bool, len(self.row_names))

    def use_counts(self) -> Ints:
        """How often each symbol stands in the statements that had no error."""
        tables = self.terms, self.objective_terms, self.indicators, self.members
        symbols = [table["symbol"] for table in (*tables, self.bounds, self.declarations)]
        for table in (self.products, self.objective_products):
            symbols += [table["first"], table["second"]]
        return np.bincount(np.concatenate(symbols), minlength=len(self.symbols.names))

    def first_mentions(self) -> Ints:
        """The offset at which each symbol is first used or declared, or UNUSED."""
        mentions = self.symbols.first_uses().copy()
        for table in (self.bounds, self.declarations):
            np.minimum.at(mentions, table["symbol"], table["offset"])
        return mentions
