"""Where the parts of a model stand in its file, for the checks that run after loading."""

from dataclasses import dataclass, field

import numpy as np

from qcqpload.arrays import Ints
from qcqpload.diagnostics.source import Source
from qcqpload.model import Model
from qcqpload.parse.dialects import Dialect
from qcqpload.parse.token import Token


@dataclass(frozen=True)
class Origin:
    """Byte offsets. A model that had no text has zeros, and no dialect."""

    source: Source
    rows: Ints
    columns: Ints
    objective: int = 0
    dialect: Dialect | None = None
    keywords: list[Token] = field(default_factory=list)
    spellings: dict[str, int] = field(default_factory=dict)


def without_text(model: Model, path: str | None) -> Origin:
    a = model.arguments
    return Origin(Source(path), np.zeros(a.nrow, np.int8), np.zeros(a.ncol, np.int8))


def origin_of(model: Model) -> Origin:
    return model._origin or without_text(model, None)
