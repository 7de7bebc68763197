"""Make the names of rows, sets and columns unique."""

from qcqpload.arrays import Ints
from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.model.names import fill_in, unused_name


def unique_names(names: list[str], offsets: Ints, what: str, report: Report) -> list[str]:
    """Make up the names that are missing, and change those that repeat an earlier one."""
    taken = set(names)
    nameless = names.count("") if "" in taken else 0
    if len(taken) - bool(nameless) < len(names) - nameless:
        _rename_repeats(names, offsets, taken, what, report)
    return fill_in(names, what, taken) if nameless else names


def _rename_repeats(
    names: list[str], offsets: Ints, taken: set[str], what: str, report: Report
) -> None:
    seen: dict[str, int] = {}
    renamed = []
    for position, name in enumerate(names):
        seen[name] = count = seen.get(name, 0) + 1
        if name and count > 1:
            names[position] = unused_name(f"{name}_{count}", taken)
            renamed.append((position, name))

    def describe(case: tuple[int, str]) -> Finding:
        position, name = case
        new = quoted(names[position])
        message = f"a {what} named {quoted(name)} exists already; this one is {new}"
        return Finding(offsets[position], message, "give each its own name")

    report.add_each("repeated-name", renamed, describe)
