"""Find the name that a stray one was meant to be."""

import re
from difflib import SequenceMatcher, get_close_matches

_LONGEST_NAME, _MAX_COMPARED, _CANDIDATES = 300, 2000, 20
_CLOSE, _SAME_INDEX = 0.65, 0.8  # the least similarity of two names, and of two of their parts
_LETTERS_FOR_DIGITS = str.maketrans("lo", "10")
_FARTHEST = 2  # typing errors in one word; beyond that, the exact distance does not matter


def nearest_name(name: str, names: list[str]) -> str | None:
    """Among many names, only those that share the head or the tail are compared in full."""
    folded = name.casefold()
    if len(name) > _LONGEST_NAME:
        return None
    if len(names) > _MAX_COMPARED:
        head, tail = name[: len(name) // 2 + 1], name[len(name) // 2 :]
        alike = (other for other in names if other.startswith(head) or other.endswith(tail))
        names = sorted(alike, key=lambda it: len(set(it) ^ set(name)) + abs(len(it) - len(name)))
    compared = reversed(names[:_MAX_COMPARED])
    by_folded = {other.casefold(): other for other in compared if len(other) <= _LONGEST_NAME}
    misread = folded.translate(_LETTERS_FOR_DIGITS)
    if twins := [other for other in by_folded if other.translate(_LETTERS_FOR_DIGITS) == misread]:
        return by_folded[twins[0]]
    close = get_close_matches(folded, by_folded, _CANDIDATES, _CLOSE)
    return next((by_folded[other] for other in close if not _are_siblings(folded, other)), None)


def _are_siblings(one: str, other: str) -> bool:
    """Whether they differ in an index, as `x1` and `x2` do, or `ship(a)` and `ship(b)`."""
    if re.findall("[0-9]+", one) != re.findall("[0-9]+", other):
        return True
    if one != other and one[:-1] == other[:-1]:
        return True
    parts = (re.findall(r"[^\W_]+", name)[1:] for name in (one, other))
    pairs = zip(*parts, strict=False)
    return any(SequenceMatcher(None, *pair).ratio() < _SAME_INDEX for pair in pairs)


def typing_distance(one: str, other: str) -> int:
    """How many characters were lost, added, mistyped or swapped with the next."""
    if abs(len(one) - len(other)) > _FARTHEST:
        return abs(len(one) - len(other))
    table = [list(range(len(other) + 1))]
    for i, char in enumerate(one, 1):
        table.append(line := [i])
        for j, its in enumerate(other, 1):
            steps = [line[-1] + 1, table[i - 1][j] + 1, table[i - 1][j - 1] + (char != its)]
            if i > 1 and j > 1 and (char, one[i - 2]) == (other[j - 2], its):
                steps.append(table[i - 2][j - 2] + 1)
            line.append(min(steps))
    return table[-1][-1]
