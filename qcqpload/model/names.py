"""Find repeated names, pick names by globs, and make up names for parts that have none."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np

from qcqpload.arrays import Mask

_PREFIXES = {"row": "_R", "column": "_C", "set": "_S"}
MADE_UP = r"_[RS][0-9]+_*"  # the pattern of such a name for a row or a set


def unused_name(wanted: str, taken: set[str]) -> str:
    """`wanted`, lengthened until it is not among `taken`, to which it is then added."""
    while wanted in taken:
        wanted += "_"
    taken.add(wanted)
    return wanted


def fill_in(names: list[str], what: str, taken: set[str]) -> list[str]:
    """Name each empty entry after its position, counted from 1."""
    prefix = _PREFIXES[what]
    filled = [name or f"{prefix}{position}" for position, name in enumerate(names, 1)]
    if not any(name.startswith(prefix) for name in taken):
        return filled
    return [name or unused_name(made, taken) for name, made in zip(names, filled, strict=True)]


def repeated_names(names: Sequence[str | bytes]) -> list[int]:
    """The positions of the names that stand earlier too."""
    if len(set(names)) == len(names):
        return []
    first = dict(zip(reversed(names), reversed(range(len(names))), strict=True))
    return [k for k, name in enumerate(names) if name and first[name] < k]


def picked(names: list[str], patterns: Sequence[str]) -> Mask:
    """A pattern that is a name picks just that, since `x[1]` would also be a glob."""
    exact = set(patterns) & set(names)
    globs = [glob for glob in patterns if glob not in exact and set(glob) & set("*?[")]
    # Brackets in a glob are those of a subscript more often than a set of characters.
    globs += [glob.replace("[", "[[]") for glob in globs if "[" in glob]
    matches = [name in exact or any(fnmatchcase(name, glob) for glob in globs) for name in names]
    return np.array(matches, bool)
