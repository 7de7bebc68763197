"""What the sections of an MPS file say, before any of it is given a meaning."""

from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from qcqpload.arrays import Bytes, Ints, Mask, Words, changes
from qcqpload.arrays.sorting import is_ascending, stable_order
from qcqpload.parse.dialects import Repeat
from qcqpload.parse.statements import Heading, Table
from qcqpload.parse.words.names import NameIndex

ROW_TYPES = "NLGE"
BOUND_TYPES = ("UP", "LO", "FX", "LI", "UI", "PI", "SC", "SI", "FR", "MI", "PL", "BV")
QUADRATIC = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")
Line = list[tuple[int, str]]  # offset and text of each field


class RowLines(Table):
    FIELDS: ClassVar = {"offset": "q", "row": "i", "type": "b"}


class Entries(Table):
    """Of COLUMNS, where `owner` is the column; or of RHS or RANGES, where it is the vector."""

    FIELDS: ClassVar = {"offset": "q", "owner": "i", "row": "i", "value": "d"}


class ColumnLines(Table):
    """The first line of each stretch of one column."""

    FIELDS: ClassVar = {"offset": "q", "column": "i"}


class Markers(Table):
    FIELDS: ClassVar = {"offset": "q", "opens": "b"}


class BoundLines(Table):
    """`type` is a position in BOUND_TYPES, and a missing `value` is NaN."""

    FIELDS: ClassVar = {"offset": "q", "type": "b", "owner": "i", "column": "i", "value": "d"}


class Matrices(Table):
    """The headings of the quadratic sections. `row` is 0 where none is named."""

    FIELDS: ClassVar = {"offset": "q", "row": "i", "is_full": "b", "is_qsection": "b"}


class MatrixEntries(Table):
    FIELDS: ClassVar = {"offset": "q", "first": "i", "second": "i", "value": "d"}


class Listing(NamedTuple):
    """A section that is read line by line."""

    kind: str
    heading: Line
    lines: list[Line]


def _spell(keys: Words) -> tuple[list[str], Bytes]:
    text, size = keys.tobytes(), 8 * keys.shape[1]
    names = text.decode().split() if text.isascii() else []
    if len(names) != len(keys):  # some hold spaces
        names = [text[at : at + size].rstrip().decode() for at in range(0, len(text), size)]
    return names, np.zeros(len(keys), np.uint8)


def name_index() -> NameIndex:
    return NameIndex(_spell)


@dataclass
class Records:
    """Rows, columns and vectors are symbols, each of their own index."""

    row_names: NameIndex = field(default_factory=name_index)
    column_names: NameIndex = field(default_factory=name_index)
    vector_names: NameIndex = field(default_factory=name_index)

    headings: list[Heading] = field(default_factory=list)  # but for repeats of a quadratic one
    rows: RowLines = field(default_factory=RowLines)
    weights: list[tuple[int, float]] = field(default_factory=list)  # of objectives, by offset
    columns: ColumnLines = field(default_factory=ColumnLines)
    entries: Entries = field(default_factory=Entries)
    integer_markers: Markers = field(default_factory=Markers)
    set_markers: list[Line] = field(default_factory=list)
    sides: Entries = field(default_factory=Entries)
    ranges: Entries = field(default_factory=Entries)
    bounds: BoundLines = field(default_factory=BoundLines)
    matrices: Matrices = field(default_factory=Matrices)
    matrix_entries: MatrixEntries = field(default_factory=MatrixEntries)
    listings: list[Listing] = field(default_factory=list)
    skipped: set[str] = field(default_factory=set)  # the words of faulty lines


def repeated(rule: Repeat, *keys: Ints) -> tuple[Ints, Ints, Mask]:
    """The entries whose keys were seen before, those earlier ones, and which entries count."""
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
