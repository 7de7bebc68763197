"""Group differences by name family: for renames, for the table, and for the choice of examples."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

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
_OUTLIER = 5  # times the second largest change of its group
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


class Summary(NamedTuple):
    table: list[str]  # for a long list
    in_order: list[Difference]
    by_size: list[Difference]  # as many; in a long list, the largest changes of each sort first
    remarks: list[str]


def summarised(found: ExactDifferences, most: int) -> Summary:
    """Each list has at most `most` differences."""
    if found.count <= LONG:
        every = (each.describe(case) for each in found.changes for case in range(each.size))
        return Summary([], shown := list(islice(every, most)), shown, [])
    lines, groups, remarks = [], [], []
    for sort, each in enumerate(found.changes):
        for labels, family in _by_family(each.subjects):
            for cases, factor in _by_factor(family, each.numbers):
                title = each.noun.format(s="" if len(cases) == 1 else "s") + factor
                spread = None if factor or not each.numbers else _spread(cases, *each.numbers)
                about = ": ".join(dict.fromkeys(labels)) + (f"  {spread.text}" if spread else "")
                lines.append((f"{len(cases):,}", title, about))
                groups.append(_Group(sort, cases, spread.sizes if spread else np.zeros(len(cases))))
                if spread and spread.has_outlier:
                    outlier = each.describe(cases[spread.sizes.argmax()])
                    remarks.append(printable(f"One change is far larger than the rest: {outlier}."))
    digits, width = (max(len(line[k]) for line in lines) for k in (0, 1))
    table = [printable(f"{n:>{digits}} {title:<{width}}  {about}") for n, title, about in lines]
    describe = cache(lambda sort, case: found.changes[sort].describe(case))
    unranked = [group._replace(sizes=np.zeros(len(group.cases))) for group in groups]
    in_order, by_size = (
        [describe(*each) for each in _chosen(own, most)] for own in (unranked, groups)
    )
    return Summary(table, in_order, by_size, remarks)


class _Group(NamedTuple):
    """One line of the table."""

    sort: int
    cases: Ints
    sizes: Floats  # of each case's change


def _chosen(groups: list[_Group], most: int) -> list[tuple[int, int]]:
    """Sorts and cases. The groups take turns, the smallest first, with their largest change."""
    offers = []
    for sort, cases, sizes in groups:
        best = np.argsort(-sizes, kind="stable")[:most]
        count = len(best)
        offers.append(
            [np.arange(count), [len(cases)] * count, [sort] * count, -sizes[best], cases[best]]
        )
    turns, counts, sorts, ranks, cases = map(np.concatenate, zip(*offers, strict=True))
    taken = np.lexsort((cases, sorts, counts, turns))[:most]
    taken = taken[np.lexsort((cases[taken], ranks[taken], sorts[taken]))]
    return list(zip(sorts[taken].tolist(), cases[taken].tolist(), strict=True))


class _Spread(NamedTuple):
    sizes: Floats
    text: str
    has_outlier: bool


@np.errstate(all="ignore")
def _spread(cases: Ints, before: Floats, after: Floats) -> _Spread | None:
    """How much the numbers of a group have changed; None unless several are comparable."""
    before, after = before[cases], after[cases]
    shares, steps = np.abs(after / before - 1), np.abs(after - before)
    is_comparable = np.isfinite(steps) & (steps > 0) & (before != 0) & (after != 0)
    if is_comparable.sum() < 2:
        return None
    # An entry near 0 changes by a huge share at every refresh. The usual step damps that.
    sizes = steps / (np.minimum(np.abs(before), np.abs(after)) + np.median(steps[is_comparable]))
    sizes[np.isnan(sizes) | np.isinf(steps)] = 0
    largest, (second, first) = sizes.argmax(), np.sort(sizes)[-2:]
    typical = _percent(np.median(shares[is_comparable]))
    text = f"(typically by {typical}; the largest {_change(before[largest], after[largest])})"
    return _Spread(sizes, text, len(cases) > LONG and first > _OUTLIER * second)


def _percent(share: float) -> str:
    return f"{100 * share:,.0f}%" if share >= 0.1 else f"{100 * share:.2g}%"


def _change(before: float, after: float) -> str:
    if not before or not after:
        return f"from {before:.3g} to {after:.3g}"
    factor = after / before
    return f"by {_percent(abs(factor - 1))}" if 0.5 < factor < 2 else f"times {factor:.3g}"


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
