"""Where the parts of a model stand in its file, for the checks that run after loading."""

from collections.abc import Sequence
from typing import NamedTuple

from qcqpload.arrays import Floats, Ints
from qcqpload.diagnostics.source import Source

BY_DEFAULT = -1  # in place of an offset: no statement sets this bound


class Origin(NamedTuple):
    """Byte offsets. A model that had no text has zeros, and no dialect."""

    source: Source
    rows: Ints
    columns: Ints
    sets: Ints
    objective: int = 0
    dialect: str | None = None  # as it was asked for
    writer: str | None = None  # the tool that the file shows as its writer
    is_mps: bool = False
    unused_names: Sequence[str] = ()  # only in bounds or type sections, and so no columns
    encoding: str = "utf-8"  # of the file, whose text is kept as UTF-8
    has_unusual_bytes: bool = False  # a byte-order mark, wide characters or lone CRs
    is_rearranged: bool = False  # the file has arrays, in another order than the model
    # For each column, the statement that set the bound that counts, or BY_DEFAULT. That may be the
    # one that makes the column binary. A model that had no text has None.
    lower_bounds: Ints | None = None
    upper_bounds: Ints | None = None
    # For each row, where its lower and its upper side are given, if that may be apart from the row.
    sides: Ints | None = None
    left_constants: Floats | None = None  # for each row, what was moved from its left to its sides

    def side(self, row: int, is_upper: bool) -> int:
        """A side that has no line of its own stands at its row."""
        if self.sides is None or self.sides[row, int(is_upper)] == BY_DEFAULT:
            return int(self.rows[row])
        return int(self.sides[row, int(is_upper)])

    def bound(self, column: int, is_upper: bool) -> int:
        """A bound that is not written stands where its column first appears."""
        places = self.upper_bounds if is_upper else self.lower_bounds
        if places is None or places[column] == BY_DEFAULT:
            places = self.columns
        return int(places[column])
