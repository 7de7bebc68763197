"""Doubts about where a statement or one of its names ends, which keep it from being rewritten.

    2. -3*x + y <= 40 --- (1)      reads as algebra, but `2.` and `--- (1)` only number the row

A rewrite would merge such text into the row, and leave no sign that it was there.
"""

import re
from collections.abc import Iterator

from qcqpload.diagnostics.record import quoted
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.rules.place import Place
from qcqpload.parse.lp.screening import TWO_ROWS

_LIST_MARKER = r"(?:\[[0-9]+\]|[0-9]+\.)(?=\s)|(?:-|\([0-9]+\))(?= +[-+])"
_LIST_MARKER += r"|(?P<dash>-) |(?P<number>[0-9]{1,9}) -"
_EQUATION_NUMBER = r"(?:-\s*|(?<![*/^+<>=\s])\s+)[(\[][0-9.]+[)\]]|--+\s+\w+"
# In `t-shirt` and `arc_1-2`, but not in a row's name or before a coefficient.
_HYPHEN = r"-(?<=\w-)(?:(?P<word>[A-Za-z]+)\b|[0-9]+(?![\w.]| *(?:[*/^(\[]|@WORD)))(?!\S{0,40} *:)"
_MAY_GO_ON = r"\s*(?:[+<>=]|-[^<>=\n]*$)"  # a line that is no whole row, or hardly starts one
_LONGEST_GAP = 10_000  # bytes of comments in which the end of the row above is sought


def other_extents(place: Place) -> Iterator[str]:
    """For each doubt, the first half of a hint."""
    section, start, end = place.span
    if marker := _list_marker(place):
        yield f"if {quoted(marker)} marks the item of a list, remove it"
    if number := place.follows(_EQUATION_NUMBER, end):
        yield f"if {quoted(number[0])} numbers the statement, remove it"
    if any(_joins_name(place, found) for found in place.all_in_statement(_HYPHEN)):
        yield "if the `-` is part of a name, use `_`"
    if section not in keywords.ROW_SECTIONS:
        return
    if TWO_ROWS.match(place.text, start, end) and not place.patterns.label.match(place.text, start):
        yield "if these lines are two rows, name them"
    above = place.parsed.span(section, max(start - _LONGEST_GAP, 0), start).end
    for edge, line in ((end, "the next line"), (above, "the row above")):
        if place.sees(_MAY_GO_ON, edge) and not place.follows("@SIDE|@KEYWORD:?", edge):
            yield f"if this and {line} are one row, first join them"


def _list_marker(place: Place) -> bytes | None:
    """`- x` and `1 - x` are usual algebra, so they count only if other rows begin alike."""
    found, columns = place.sees(_LIST_MARKER, place.span.start), place.columns
    if not found or (found["dash"] and not columns.is_dashed_list):
        return None
    neighbours = {int(found["number"]) + step for step in (-1, 1)} if found["number"] else None
    return None if neighbours and not neighbours & columns.dashed_numbers else bytes(found[0])


def _joins_name(place: Place, hyphen: re.Match[bytes]) -> bool:
    """`x-1` and `x1-2` are differences in a file that has no spaces around any sign."""
    if not (name := place.follows(r"(?<![\w.])[0-9.]*(@WORD)", hyphen.start())):
        return False
    if hyphen["word"]:
        return name[1].isalpha() and place.columns.is_hyphenated(name[1] + hyphen[0])
    return len(name[1]) > 1 and (name[1][-2:].isalpha() or place.columns.has_spaced_signs)
