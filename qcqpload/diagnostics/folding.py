"""Let a few findings stand for many: the last that is shown of a group counts the rest."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace

from qcqpload.diagnostics.record import Diagnostic

THIS_KIND = "this kind"
_MAX_UNFOLDED = 10  # repeats of one mistake that are all shown to people
_EXAMPLES = 3  # that are shown of more
_DETAILS = r"`[^`]*`|-?[0-9][-+0-9.,e]*"  # in which the messages of such repeats differ


def fold(
    groups: Sequence[Hashable], counts: Sequence[int], most: int, examples: int
) -> Iterator[tuple[int, int]]:
    """The position of each finding that is shown, and the number that it stands for.

    A group that counts more than `most` is cut down to `examples`. The group None stays whole.
    """
    left = Counter[Hashable]()
    for group, count in zip(groups, counts, strict=True):
        left[group] += count
    is_cut, seen = {group: total > most for group, total in left.items()}, Counter[Hashable]()
    for position, (group, count) in enumerate(zip(groups, counts, strict=True)):
        seen[group] += 1
        if group is None or not is_cut[group] or seen[group] < examples:
            left[group] -= count
            yield position, count
        elif seen[group] == examples:
            yield position, left[group]


def and_more(count: int, group: str = THIS_KIND) -> str:
    """How the message of a diagnostic ends that stands for `count` findings."""
    return f" (and {count - 1:,} more of {group})" if count > 1 else ""


def folded(diagnostics: Iterable[Diagnostic]) -> Iterator[Diagnostic]:
    """For people: show a mistake that is repeated many times as a few examples and a count."""
    every = list(diagnostics)
    mistakes, counts = list(map(_mistake, every)), [found.count for found in every]
    for position, count in fold(mistakes, counts, _MAX_UNFOLDED, _EXAMPLES):
        found = every[position]
        if count != found.count:
            found = replace(found, message=_own_message(found) + and_more(count), count=count)
        yield found


def _mistake(found: Diagnostic) -> Hashable:
    """The same for repeats of one mistake. None for notes and the like, which are lists to read."""
    if found.severity == "note" or found.code in ("violated", "infeasible"):
        return None
    return found.code, found.kind, found._rule or re.sub(_DETAILS, "", _own_message(found))


def _own_message(found: Diagnostic) -> str:
    return found.message.removesuffix(and_more(found.count))
