"""Where the parts of a model stand in its file, for the checks that run after loading."""

from dataclasses import dataclass, field
from typing import NamedTuple

from qcqpload.arrays import Ints
from qcqpload.diagnostics.source import Source


class Heading(NamedTuple):
    """A section's keyword, and the number of rows read before it."""

    kind: str
    start: int
    end: int
    rows_before: int


@dataclass(frozen=True)
class Origin:
    """Byte offsets. A model that had no text has zeros, and no dialect."""

    source: Source
    rows: Ints
    columns: Ints
    objective: int = 0
    dialect: str | None = None
    headings: list[Heading] = field(default_factory=list)
    spellings: dict[str, int] = field(default_factory=dict)
