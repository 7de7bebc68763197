"""A file has one convention for the separators in its numbers, and for marks before statements.

A fix for one number or one mark would remove the only sign that others are misread:

    1.500 x <= 1.000.000        the first point loads as a decimal one
    - wood: x <= 40             beside an objective `- 3 x`, whose dash loads as a minus
"""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from qcqpload.diagnostics.record import quoted
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.parsed import Parsed

# Not in a name or a subscript.
SEPARATED = re.compile(rb"(?<![\w.,(#])(?!(?<=\[)[0-9,]+[\],])[0-9]+(?:[.,][0-9]+)+")
_DASH = re.compile(rb"- (?! *[^\s:]+:)")  # before a name with a colon, it cannot be a sign
_NUMBER_AND_POINT = re.compile(rb"[0-9]+\. (?! *[^\s:]+:)")


class Readings(NamedTuple):
    """A number's plain spelling if all separators group thousands, and if the last is decimal."""

    grouped: bytes | None
    decimal: bytes | None


def readings_of(number: bytes) -> Readings:
    parts, marks = re.split(rb"[^0-9]+", number), re.findall(rb"[^0-9]+", number)

    def is_grouped(parts: list[bytes], marks: list[bytes]) -> bool:
        are_threes = all(len(part) == 3 for part in parts[1:]) and len(set(marks)) < 2
        return not marks or (are_threes and len(parts[0]) <= 3 and parts[0][:1] != b"0")

    is_decimal = marks[-1] in (b",", b".") and marks[-1] not in marks[:-1]
    is_decimal = is_decimal and is_grouped(parts[:-1], marks[:-1])
    # `5000,000` and `1,000000` may have lost a separator.
    lacks_one = is_decimal and marks == [b","] and len(parts[1]) % 3 == 0 and parts[0][:1] != b"0"
    return Readings(
        b"".join(parts) if is_grouped(parts, marks) or lacks_one else None,
        b"".join(parts[:-1]) + b"." + parts[-1] if is_decimal else None,
    )


class Conventions:
    def __init__(self, parsed: Parsed) -> None:
        self._parsed = parsed

    @cached_property
    def clashing_separators(self) -> str | None:
        """Words for two numbers that do not fit one convention."""
        groups, decimals, either = dict[bytes, bytes](), dict[bytes, bytes](), dict[bytes, bytes]()
        for number in dict.fromkeys(map(bytes, SEPARATED.findall(self._parsed.text))):
            (grouped, decimal), (*others, last) = readings_of(number), re.findall(b"[.,]", number)
            if grouped or decimal:
                roles = either if grouped and decimal else groups if grouped else decimals
                roles.setdefault(last, number)
                groups.update(dict.fromkeys(others, number))
        point = decimals.get(b".") or either.get(b".")
        comma = decimals.get(b",") or either.get(b",")
        pairs = [
            (groups.get(b","), decimals.get(b",")),
            (point, groups.get(b".")),
            # Whoever writes `2,5` writes `1.200` for 1200, unless another point is a decimal one.
            (None if b"." in decimals else either.get(b"."), comma),
        ]
        clashes = (f"{quoted(one)} and {quoted(other)}" for one, other in pairs if one and other)
        return next(clashes, None)

    def marked_alike(self, mark: bytes) -> int | None:
        """The offset of a statement whose start loads, but may be a mark of this kind."""
        return self._first_numbered if re.search(rb"\w", mark) else self._first_dashed

    @cached_property
    def _first_numbered(self) -> int | None:
        return self._first(_NUMBER_AND_POINT)

    @cached_property
    def _first_dashed(self) -> int | None:
        return self._first(_DASH)

    def _first(self, mark: re.Pattern[bytes]) -> int | None:
        parsed, headings = self._parsed, self._parsed.statements.headings
        ends = (each.end for each in headings if each.kind in keywords.OBJECTIVES)
        objectives = (parsed.statement_at(end).start for end in ends)
        starts = chain(objectives, self._starts())
        return next((start for start in starts if mark.match(parsed.text, start)), None)

    @cached_property
    def is_dashed_list(self) -> bool:
        """Whether each row and bound begins with `- ` and has no name."""
        are_dashed = [bool(_DASH.match(self._parsed.text, start)) for start in self._starts()]
        return all(are_dashed) and len(are_dashed) > 1

    @cached_property
    def dashed_numbers(self) -> set[int]:
        """The 2 of each line that begins with `2 -`."""
        return set(map(int, re.findall(rb"\n[ \t]*([0-9]{1,9}) -", self._parsed.text)))

    def _starts(self) -> Iterator[int]:
        """Of the rows and bounds."""
        parsed = self._parsed
        errors = (each.span.start for each in parsed.failures if not each.in_objective)
        bounds = (parsed.statement_at(at).start for at in parsed.statements.bounds["offset"])
        return chain(errors, parsed.statements.rows["offset"], bounds)
