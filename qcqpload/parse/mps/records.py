"""What the sections of an MPS file say, before it is checked and turned into statements."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcqpload.arrays import Bytes, Words
from qcqpload.parse.mps.fields import Line
from qcqpload.parse.statements import Heading
from qcqpload.parse.tables import BYTES, DOUBLES, INTS, OFFSETS, Table
from qcqpload.parse.words.keys import spaced
from qcqpload.parse.words.name_index import NameIndex

ROW_TYPES = "NLGE"
BOUND_TYPES = ("UP", "LO", "FX", "LI", "UI", "PI", "SC", "SI", "FR", "MI", "PL", "BV")
QUADRATIC = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")


class SectionTable(Table):
    """Entries that each name a row or a column. Their `symbol` is a position in `names`."""

    def __init__(self, section: str, index: NameIndex, **fields: NDArray[Any]) -> None:
        super().__init__(symbol=INTS, **fields)
        self.section, self.index, self.names = section, index, index.names
        self._by_name, self._entered = dict[str, int](), 0

    def by_name(self) -> dict[str, int]:
        """The symbols of the entries so far. Few files need this, so it is filled on demand."""
        self._by_name.update((self.names[k], k) for k in self["symbol"][self._entered :].tolist())
        self._entered = len(self)
        return self._by_name


class Records:
    """A name is defined by its entry in `rows` or `columns`; other names have symbols too."""

    def __init__(self, size: int) -> None:
        rows, columns, self.vectors = (NameIndex(_spell) for _ in range(3))
        self.end: int | None = None  # of the line `ENDATA`, if there is one
        self.headings: list[Heading] = []  # of consecutive quadratic sections, only the first
        self.rows = SectionTable("ROWS", rows, offset=OFFSETS, type=BYTES)  # see ROW_TYPES
        self.weights = Table(offset=OFFSETS, value=DOUBLES)  # Gurobi's, of several objectives

        # An entry of COLUMNS belongs to the last of the `columns` that begins before its offset.
        # These entries are most of a file, so their offsets are as narrow as its `size` allows.
        offsets = INTS if size <= np.iinfo(np.int32).max else OFFSETS
        self.entries = SectionTable("COLUMNS", rows, offset=offsets, value=DOUBLES)
        self.columns = SectionTable("COLUMNS", columns, offset=offsets)
        self.integer_markers = Table(offset=OFFSETS, opens=BYTES)
        self.set_markers: list[Line] = []

        in_vectors: dict[str, NDArray[Any]] = {"offset": OFFSETS, "value": DOUBLES, "vector": INTS}
        self.sides = SectionTable("RHS", rows, **in_vectors)
        self.ranges = SectionTable("RANGES", rows, **in_vectors)
        # `type` is a position in BOUND_TYPES, and `value` counts only if it `is_given`.
        self.bounds = SectionTable("BOUNDS", columns, **in_vectors, type=BYTES, is_given=BYTES)
        # The headings of the quadratic sections. `row` is 0 where none is named.
        self.matrices = Table(offset=OFFSETS, row=INTS, is_full=BYTES, is_qsection=BYTES)
        self.matrix_entries = Table(offset=OFFSETS, first=INTS, second=INTS, value=DOUBLES)
        self.short_sections: list[list[Line]] = []  # each has its heading, and then its lines
        self.skipped: set[str] = set()  # the words of lines with errors

    def finish(self) -> None:
        """Give back the memory of the hash tables, which only reading needs."""
        for table in (self.rows, self.entries, self.columns, self.sides, self.ranges, self.bounds):
            del table.index

    def sections(self, *keywords: str) -> list[list[Line]]:
        return [lines for lines in self.short_sections if lines[0][0].text.upper() in keywords]


def _spell(keys: Words) -> tuple[list[str], Bytes]:
    """The names that are padded in `keys`, and their token kinds, which only LP needs."""
    text = spaced(keys)
    names = text.decode().split() if text.isascii() else []
    if len(names) != len(keys):  # some hold spaces
        size = len(text) // len(keys)
        names = [text[at : at + size].rstrip().decode() for at in range(0, len(text), size)]
    return names, np.zeros(len(keys), np.uint8)
