"""Make the names of rows, sets and columns unique."""

import numpy as np

from qcqpload.arrays import Ints
from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.model.names import fill_in, unused_name


def unique_names(names: list[str], offsets: Ints, what: str, report: Report) -> list[str]:
    """Name the nameless, and rename each later bearer of a name."""
    if _are_surely_distinct(names):
        return names
    taken = set(names)
    nameless = names.count("") if "" in taken else 0
    if len(taken) - bool(nameless) < len(names) - nameless:
        _rename_repeats(names, offsets, taken, what, report)
    return fill_in(names, what, taken) if nameless else names


def _are_surely_distinct(names: list[str]) -> bool:
    """And not empty. A set of a million strings misses the cache; their hashes do so far less."""
    hashes = np.fromiter(map(hash, names), np.int64, len(names))
    if not hashes.all():  # the empty name hashes to 0
        return False
    slots = hashes & (4 << len(names).bit_length()) - 1
    holders = np.empty(4 << len(names).bit_length(), np.int32)
    holders[slots] = np.arange(len(names), dtype=np.int32)
    rivals = holders.take(slots)
    displaced = np.flatnonzero(rivals != np.arange(len(names)))
    shared = np.sort(hashes.take(displaced))
    is_twin = hashes.take(rivals.take(displaced)) == hashes.take(displaced)
    return not (is_twin.any() or (shared[1:] == shared[:-1]).any())


def _rename_repeats(
    names: list[str], offsets: Ints, taken: set[str], what: str, report: Report
) -> None:
    seen: dict[str, int] = {}
    renamed = []
    for position, name in enumerate(names):
        seen[name] = bearers = seen.get(name, 0) + 1
        if name and bearers > 1:
            names[position] = unused_name(f"{name}_{bearers}", taken)
            renamed.append((position, name))

    def describe(case: tuple[int, str]) -> Finding:
        position, name = case
        message = (
            f"a {what} named {quoted(name)} exists already; this one is {quoted(names[position])}"
        )
        return Finding(offsets[position], message, "give each its own name")

    report.add_each("repeated-name", renamed, describe)
