"""Name families: the names that differ only in their indices.

    demand(a,3)  c_e_demand(3)_    demand(...)
    x[1,2]                         x[...]
    x12  R0  _C7                   x...  R...  _C...
    ship_3_4  ship_p3_m4           ship_...
    budget                         budget

An index that is a word, as in PuLP's `ship_north_3`, shows only among other names: see `Families`.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from qcqpload.arrays import Ints

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_MIN_SIBLINGS = 3  # this many different words after one prefix are taken for an index
# A name up to its first bracket or, if it has none, its first digit. Names end in a NUL.
_STEM = re.compile(r"([^\0(\[{]*[(\[{]|[^\0\d]*\d?)[^\0]*\0")
_PYOMO_ROW = re.compile(r"[cr]_[elu]_(?=.)")  # Pyomo writes the row `r` as `c_e_r_`
_INDEX_LETTER = re.compile(r"(?<=[^_]_)[A-Za-z]$")  # the `p` of `ship_p3`


class Families:
    """Names grouped by family.

    `labels` has each family in order of first appearance, and `sizes` its number of names.
    `index` has an entry for each name: the position of its family in `labels`.

    Three or more families that differ only after an underscore count as one, so that
    `ship_north_3`, `ship_south_3` and `ship_west_3` are all `ship_...`.
    """

    def __init__(self, names: Sequence[str]) -> None:
        if (text := "\0".join([*names, ""])).count("\0") > len(names):
            text = "".join(name.replace("\0", " ") + "\0" for name in names)
        stems = _STEM.findall(text)
        families = {stem: _family_of_stem(stem) for stem in dict.fromkeys(stems)}
        merged = _merge_siblings(set(families.values()))
        positions, of_stem = dict[str, int](), {}
        for stem, family in families.items():
            of_stem[stem] = positions.setdefault(merged.get(family, family), len(positions))
        self.labels = list(positions)
        self.index: Ints = np.fromiter(map(of_stem.get, stems), np.int64, len(stems))
        self.sizes: Ints = np.bincount(self.index, minlength=len(self.labels))

    def largest(self, count: int | None = None) -> list[tuple[str, int]]:
        """Labels with their sizes, the largest first, as `Counter.most_common` gives them."""
        order = np.argsort(-self.sizes, kind="stable")[:count]
        return [(self.labels[k], int(self.sizes[k])) for k in order]


def _family_of_stem(stem: str) -> str:
    """The name with `...` for its indices. A name without any is its own family."""
    last = stem[-1:]
    is_indexed = last in _CLOSING or last.isdecimal()
    if _PYOMO_ROW.match(stem) and (is_indexed or last == "_"):
        stem = _PYOMO_ROW.sub("", stem, count=1).removesuffix("_")
    if last in _CLOSING:
        return f"{stem}...{_CLOSING[last]}"
    if not is_indexed:
        return stem
    return f"{_INDEX_LETTER.sub('', stem[:-1])}..." if stem[:-1] else "(numbers)"


def _merge_siblings(families: set[str]) -> dict[str, str]:
    """The wider family, for each of these that belongs to one. The shortest prefix wins."""
    words = {
        family: family.removesuffix("...").rstrip("_").split("_")
        for family in families
        if "_" in family and family[-1] not in _CLOSING.values()
    }
    merged: dict[str, str] = {}
    depth = 0
    while words := {family: own for family, own in words.items() if len(own) > depth + 1}:
        depth += 1
        by_prefix = defaultdict(list)
        for family, own in words.items():
            by_prefix["_".join(own[:depth])].append(family)
        for prefix, members in by_prefix.items():
            if prefix and len({words[family][depth] for family in members}) >= _MIN_SIBLINGS:
                for family in members:
                    merged[family] = f"{prefix}_..."
                    del words[family]
    return merged
