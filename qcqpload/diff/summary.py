"""Group differences by name family: for renames, for the table, and for the choice of examples."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from qcqpload.arrays import Floats, Ints
from qcqpload.diagnostics.record import counted, printable
from qcqpload.diff.exact import ExactDifferences, Subject
from qcqpload.diff.operand import Operand
from qcqpload.diff.wording import Difference
from qcqpload.model.families import Families

LONG = 20  # more differences than this get a table
_MAX_FAMILIES = 10  # for one sort of difference; the largest and the smallest are kept
_OTHERS = "(other names)"
_MAX_LISTED = 4  # names in the message about columns in another order
_FACTOR_PRECISION = 1e-4  # of the factor's distance from 1, since files round their numbers


def _by_family(subjects: Sequence[Subject]) -> Iterator[tuple[list[str], Ints]]:
    """Group the cases by the families of their subjects, and give each group's labels and cases.

    A group that is about a single row or column is labelled with its name.
    """
    keys, found = np.zeros(len(subjects[0][1]), np.int64), []
    for names, positions in subjects:
        used, index = np.unique(positions, return_inverse=True)
        families = Families([names[k] for k in used.tolist()])
        keys = keys * len(families.labels) + families.index[index]
        found.append((names, positions, families.labels, families.index[index]))
    groups, sizes = np.unique(keys, return_counts=True)
    by_size, half = np.argsort(-sizes, kind="stable"), _MAX_FAMILIES // 2
    folded = by_size[half:-half] if len(sizes) > _MAX_FAMILIES + 1 else by_size[:0]
    for group in np.delete(groups, folded):
        own = np.flatnonzero(keys == group)
        titles = [
            labels[family[own[0]]] if np.ptp(at[own]) else names[at[own[0]]]
            for names, at, labels, family in found
        ]
        yield titles, own
    if len(folded):
        yield [_OTHERS] * len(subjects), np.flatnonzero(np.isin(keys, groups[folded]))


def renames(operands: Sequence[Operand], kind: str, in_a: Ints, in_b: Ints) -> Iterator[Difference]:
    """One difference for each family among these pairs."""
    subjects = [(operands[0].names[kind], in_a), (operands[1].names[kind], in_b)]
    if len(in_a) and kind == "column" and not all(operand.has_column_names for operand in operands):
        more = ", ..." if len(in_a) > _MAX_LISTED else ""
        lists = (", ".join(names[k] for k in at[:_MAX_LISTED]) + more for names, at in subjects)
        yield Difference(kind, None, f"{counted(len(in_a), kind)} in another order", *lists)
    elif len(in_a):
        for labels, cases in _by_family(subjects):
            yield Difference(kind, None, f"{counted(len(cases), kind)} renamed", *labels)


def summarised(found: ExactDifferences, most: int) -> tuple[list[str], list[Difference]]:
    """The table for a long list, and at most `most` of the differences.

    Those are taken from each line of the table in turn, the smallest first.
    """
    lines, turns = [], []
    for sort, each in enumerate(found.changes if found.count > LONG else ()):
        for labels, family in _by_family(each.subjects):
            for cases, factor in _by_factor(family, each.numbers):
                title = each.noun.format(s="" if len(cases) == 1 else "s") + factor
                lines.append((f"{len(cases):,}", title, ": ".join(dict.fromkeys(labels))))
                offered = cases[:most].tolist() if found.count > most else []
                turns += [(turn, len(cases), sort, case) for turn, case in enumerate(offered)]
    digits, width = (max((len(line[k]) for line in lines), default=0) for k in (0, 1))
    table = [printable(f"{n:>{digits}} {title:<{width}}  {labels}") for n, title, labels in lines]
    if turns:
        chosen = sorted((sort, case) for _, _, sort, case in sorted(turns)[:most])
        return table, [found.changes[sort].describe(case) for sort, case in chosen]
    every = (each.describe(case) for each in found.changes for case in range(each.size))
    return table, list(islice(every, most))


def _by_factor(cases: Ints, numbers: tuple[Floats, Floats] | None) -> list[tuple[Ints, str]]:
    """Set apart the cases with a common factor, if most have one."""
    if not numbers:
        return [(cases, "")]
    with np.errstate(all="ignore"):
        factors = numbers[1][cases] / numbers[0][cases]
        middle = np.sort(factors)[len(factors) // 2]
        is_common = np.abs(factors - middle) < _FACTOR_PRECISION * min(abs(middle - 1), abs(middle))
    common, factor = np.count_nonzero(is_common), f"{middle:.6g}"
    if common < 2 or 2 * common <= len(cases) or factor == "1":
        return [(cases, "")]
    parts = [(cases[is_common], f", each times {factor}"), (cases[~is_common], "")]
    return [part for part in parts if len(part[0])]
