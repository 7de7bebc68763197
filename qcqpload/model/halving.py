"""The halving rule and its inverse: the only two places that know it.

Inside a bracket, `a x^2` is stored as `a` and `b x*y` as `b/2`, because one triangle of a
symmetric Q stands for both. It is the same for the objective, `[ ... ] / 2`, and for a row.
"""

import numpy as np

from qcqpload.arrays import Floats, Ints


def stored(first: Ints, second: Ints, written: Floats) -> Floats:
    """The entries of Q's triangle for the numbers written in a bracket."""
    return np.where(first == second, written, written * 0.5)


def written(first: Ints, second: Ints, stored: Floats) -> Floats:
    """The numbers in a bracket for the entries of Q's triangle."""
    with np.errstate(over="ignore"):
        return np.where(first == second, stored, stored * 2)
