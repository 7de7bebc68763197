"""The statements of a fixed file whose numbers are not those that the author typed."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, takewhile

from qcqpload.diagnostics.comments import statement_numbers
from qcqpload.diagnostics.render import WorkedOut
from qcqpload.text.decode import decode
from qcqpload.text.patch import changes

_NUMBER = re.compile(r"(?<![\w.])\.?[0-9]+(?:[.,][0-9]+)*")
_SQUARE = re.compile(r"(?<=[^\W\d])[0-9]* *(?:\^|\*\*|<sup>)[ {(]*2(?![0-9.])")
_LONGEST, _CONTEXT = 200, 40  # characters of a statement, and around the change of a longer one


def worked_out(before: bytes, after: bytes, origins: Sequence[int | None]) -> Iterator[WorkedOut]:
    """`origins` has, for each line of `after`, the line of `before` that it comes from."""
    old_text, new_text = decode(before).text, decode(after).text
    old, new = old_text.split(b"\n"), new_text.split(b"\n")
    if len(origins) != len(new):  # lines that end in a lone CR, or in several bytes
        origins = range(len(new)) if len(old) == len(new) else []
    statements = [*statement_numbers(old_text), -1]
    for _, group in groupby(_by_line(old, new, origins), key=lambda change: statements[change[0]]):
        (i, _, j, _), (_, i_stop, _, j_stop) = (own := list(group))[0], own[-1]
        was, now = _one_line(old[i:i_stop]), _one_line(new[j:j_stop])
        if _numbers(was) != _numbers(now):
            yield WorkedOut(j + 1, *_shortened(was, now))


def _by_line(
    old: list[bytes], new: list[bytes], origins: Sequence[int | None]
) -> Iterator[tuple[int, int, int, int]]:
    """The changes, cut wherever an old line and a new one end together."""
    for i, i_stop, j, j_stop in changes(old, new, origins):
        for line in range(j, min(j_stop, len(origins))):
            if (origin := origins[line]) is not None and i <= origin < i_stop:
                yield i, origin + 1, j, line + 1
                i, j = origin + 1, line + 1
        if (i, j) != (i_stop, j_stop):
            yield i, i_stop, j, j_stop


def _one_line(lines: list[bytes]) -> str:
    return " ".join(b" ".join(lines).decode().split())


def _numbers(text: str) -> Counter[str]:
    return Counter(_NUMBER.findall(_SQUARE.sub("", text)))


def _common_start(one: str, other: str) -> int:
    return sum(takewhile(bool, map(str.__eq__, one, other)))


def _shortened(was: str, now: str) -> tuple[str, str]:
    """Long statements lose what they have in common at both ends."""
    if max(len(was), len(now)) <= _LONGEST:
        return was, now
    head = _common_start(was, now)
    tail = _common_start(was[head:][::-1], now[head:][::-1])
    head, tail = max(head - _CONTEXT, 0), max(tail - _CONTEXT, 0)
    opening, ending = "..." if head else "", "..." if tail else ""
    was, now = (opening + text[head : len(text) - tail] + ending for text in (was, now))
    return was, now
