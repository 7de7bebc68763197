"""Write many numbers, each as the shortest text that reads back bit for bit."""

from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray


def comma_separated(values: NDArray[Any], quote: bytes = b'"') -> bytes:
    """Numbers, or letters in quotes. orjson is some twenty times faster here than `repr`."""
    if values.dtype.kind == "S":
        return quote + (quote + b"," + quote).join(values.tolist()) + quote
    return orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]


def spelled_each(values: NDArray[Any]) -> list[str]:
    """Finite numbers, with whole ones written without `.0`."""
    text = comma_separated(values) + b","
    return text.replace(b".0,", b",").decode().split(",")[: len(values)]
