"""Many numbers as the shortest text that reads back bit for bit."""

from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray


def comma_separated(values: NDArray[Any]) -> bytes:
    """orjson does this some ten times faster than `repr`, which sets the pace of every writer."""
    return orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]


def spelled_each(values: NDArray[Any]) -> list[str]:
    """Finite numbers, with whole ones written without `.0`."""
    if not len(values):
        return []
    return (comma_separated(values) + b",").replace(b".0,", b",").decode().split(",")[:-1]
