"""Multiply rows by -1: to make a quadratic `>=` row type L, and to undo that."""

from collections.abc import Sequence
from typing import Any

import numpy as np


def negate_rows(arguments: dict[str, Any], rows: Sequence[int]) -> dict[str, Any]:
    """The arguments with these rows, of type L or G, turned round."""
    if not len(rows):
        return arguments
    a, factors = arguments, np.ones(arguments["nrow"])
    factors[rows] = -1
    types = a["qrtypes"].copy()
    types[rows] = np.where(types[rows] == b"L", b"G", b"L")
    return a | {
        "qrtypes": types,
        "rhs": a["rhs"] * factors + 0.0,
        "dmatval": a["dmatval"] * factors.take(a["mrwind"]),
        "qcdqval": a["qcdqval"] * np.repeat(factors[a["qcrows"]], a["qcnquads"]),
    }
