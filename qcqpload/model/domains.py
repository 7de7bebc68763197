"""Each column's domain as its author would write it, for the text writers and for `diff`."""

from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Letters, among
from qcqpload.model.arguments import Arguments, column_types


class Domains(NamedTuple):
    """An entry per column. A semi-continuous or semi-integer one has its threshold in `limits`."""

    types: Letters
    lower: Floats
    upper: Floats
    limits: Floats


def plain_domains(a: Arguments) -> Domains:
    """A column whose threshold is 0, or above its upper bound, becomes continuous or integer."""
    (types, limits), upper = column_types(a), a.dub.copy()
    is_semi = among(types, b"SR")
    only_zero = is_semi & (limits > upper)
    ordinary = only_zero | (is_semi & (limits == 0))
    upper[only_zero], limits[ordinary] = 0, 0
    types[ordinary] = np.where(types[ordinary] == b"R", b"I", b"C")
    return Domains(types, a.dlb, upper, limits)
