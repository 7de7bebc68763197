"""Other readings of a statement that reads as algebra. With one of them, it is not rewritten.

    2. -3*x + y <= 40 --- (1)      `2.` and `--- (1)` may only number the row

A rewrite would merge such text into the row, and leave no sign that it was there. Each reading is
given as the first half of a hint.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from qcqpload.diagnostics.record import quoted
from qcqpload.lint.fix import algebra
from qcqpload.lint.fix.algebra import Side, Word, total
from qcqpload.lint.place import ParseError, Place
from qcqpload.lint.screening import TWO_ROWS
from qcqpload.lint.suspects import Suspect
from qcqpload.parse.lp import keywords

_LIST_MARKER = r"(?:\[[0-9]+\]|[0-9]+\.)(?=\s)|(?:-|\([0-9]+\))(?= +[-+])"
_LIST_MARKER += r"|(?P<dash>-) |(?P<number>[0-9]{1,9}) -"
_EQUATION_NUMBER = r"-\s*[(\[][0-9.]+[)\]]|--+\s+\w+"
# In `t-shirt` and `arc_1-2`, but not in a row's name or before a coefficient.
_HYPHEN = r"-(?<=\w-)(?:(?P<word>[A-Za-z]+)\b|[0-9]+(?![\w.]| *(?:[*/^(\[]|@WORD)))(?!\S{0,40} *:)"
_NUMBER_ENDS_LINE = r"[^<>=]*[-+] *@NUMBER[ \t\r]*\n\s*[^\s<>=]"
_MAY_GO_ON = r"\s*(?:[+<>=]|-[^<>=\n]*$)"  # a line that is no whole row, or hardly starts one
_LONGEST_GAP = 10_000  # bytes of comments in which the end of the row above is sought
_LONGEST_FACTOR = 40  # bytes of a name that may have lost the `*` behind it
_WITH_UNIT = r"[-+\s]*@NUMBER *(\()?(@WORD)\)?@EOL"
# Other notations that algebra would work out to some number. The group `it` is cited. A match
# does not count if its group `name` is a column of a valid statement.
_NOTATIONS = {
    # `1.5*10-3` and `2*106` are what is left of a superscript that was pasted.
    r"(?:[0-9] *\* *|[<>=] *(?=10-[0-9]+@EOL))(?P<it>10(?:-[0-9]{1,2}|[3-9]))(?![0-9.])": (
        "if {} is a power of ten, put `^` before its exponent"
    ),
    r"(?<![\w.^])(?P<it>[0-9]+(?:[-/][0-9]+/|-[0-9]+-)[0-9]+|0[0-9][-/][0-9]+)(?![\w.])": (
        "if {} is a date or a mixed fraction, write the number that is meant"
    ),
    r"@APART(?P<it>@NUMBER(?P<name>[O_]\w*))": (
        "if {} is a mistyped number or name, correct it"  # `1Ox`, `1_A`
    ),
}


def other_readings(place: Place, words: list[Word], left: Side, right: Side) -> Iterator[str]:
    yield from other_extents(place)
    yield from _of_names(place, words, left, right)
    yield from _of_operators(place, words)
    for pattern, reading in _NOTATIONS.items():
        for found in place.all_in_statement(pattern):
            name = found.groupdict().get("name")
            if not (name and place.columns.is_written(bytes(name))):
                yield reading.format(quoted(found["it"]))


def _of_names(place: Place, words: list[Word], left: Side, right: Side) -> Iterator[str]:
    """A word may be no column, or a column may hide in a number or a division."""
    columns = place.columns
    for word in words:
        exponent = word.text.lstrip(b"0123456789.") if word.type == "NUMBER" else b""
        if exponent and (name := exponent.replace(b"-", b"+").partition(b"+")[0]) in columns:
            yield f"if {quoted(word.text)} holds the column {quoted(name)}, put a space there"
        if word.type == "NAME" and place.sees("/", word.end) and isinstance(place, ParseError):
            whole = found[0] if (found := place.sees("@NAME", word.start)) else b""
            if columns.is_written(whole) or not columns.is_written(word.text):
                yield f"if {quoted(whole)} is one name, keep it"
    monomials = [key for value in left + right for key in value.terms]
    names = dict.fromkeys(name for key in monomials if not algebra.is_run(key) for name in key)
    strangers = [name for name in names if not columns.is_likely(name, place.span)]
    side = place.sees(_WITH_UNIT, right[0].first.start) if right else None
    if side and (unit := side[2]) in names:
        is_on_both_sides = (unit,) in total(left) and len(unit) > 1 and unit.isalpha()
        if unit in strangers or side[1] or is_on_both_sides:  # `chairs <= 40 chairs`
            yield f"if {quoted(unit)} is a unit or a remark, remove it"
    # Beside other squares or products, `2xy` and `x2` have probably lost their operator.
    has_power = any(word.text in (b"[", b"^", b"**") for word in words)
    if has_power or any(len(monomial) > 1 for monomial in monomials):
        for name in names:
            for product in as_products(place, name):
                if not (product.endswith(b"^2") and _is_numbered(place, name)):
                    yield f"if {quoted(name)} means {quoted(product)}, write that"
    for name in strangers:
        if has_power and name.endswith(b"2") and name[-2:-1].isalpha():
            yield f"if {quoted(name)} means {quoted(name[:-1] + b'^2')}, write that"
        yield f"if {quoted(name)} stands for a number, write that number"


def _is_numbered(place: Place, name: bytes) -> bool:
    """Whether the last `2` of a name is an index: a valid statement has it, or there is an `x1`."""
    siblings = (name[:-1] + digit for digit in (b"1", b"3"))
    return place.columns.is_written(name) or any(each in place.columns for each in siblings)


def _of_operators(place: Place, words: list[Word]) -> Iterator[str]:
    """An operator or a point may be another notation, or may have lost what stood beside it."""
    indices = place.all_in_statement(r"(?<=\w)\^(?:\{\([0-9]\)\}|[({]?1(?![0-9.])[)}]?)")
    if indices and not any(word.text == b"[" for word in words):
        yield f"if {quoted(indices[0][0])} is an index and no exponent, write that with `_`"
    ends = place.follows(r"(?<![<>])= *(@NUMBER) *(\+ ?)?- *(@NUMBER)", place.span.end)
    if ends and (ends[2] or float(ends[1]) < float(ends[3])):  # `10 +- 2`, `10 - 20`
        yield "for a range, write `low <= ... <= high`"
    for at in place.suspects(Suspect.STRAY_MINUS):
        yield f"if {place.cite(at, at + 2)} is a typing error, correct it"
    for word, following in pairwise(words):
        if word.text == b"*" and place.sees(r"\+|-\s", following.start):
            yield "if a name is missing after a `*`, add it; if `*` is a stray character, remove it"
        if word.type == "NAME" and following.text == b"(" and following.start > word.end:
            yield f"if a sign is missing after {quoted(word.text)}, add it"


def as_products(place: Place, name: bytes) -> Iterator[bytes]:
    """The squares and products of columns that give this name when their operator is lost."""
    if name.endswith(b"2") and name[:-1] in place.columns:
        yield name[:-1] + b"^2"
    for k in range(1, min(len(name), _LONGEST_FACTOR)):
        if name[:k] in place.columns and (second := name[k:].removeprefix(b".")) in place.columns:
            yield name[:k] + b" * " + second


def other_extents(place: Place) -> Iterator[str]:
    """The statement, or one of its names, may begin or end elsewhere."""
    section, start, end = place.span
    if marker := _list_marker(place):
        yield f"if {quoted(marker)} marks the item of a list, remove it"
    if number := place.follows(_EQUATION_NUMBER, end):
        yield f"if {quoted(number[0])} numbers the statement, remove it"
    if any(_joins_name(place, found) for found in place.all_in_statement(_HYPHEN)):
        yield "if the `-` is part of a name, use `_`"
    if section not in keywords.ROW_SECTIONS:
        return
    if not place.patterns.label.match(place.text, start):
        if TWO_ROWS.match(place.text, start, end):
            yield "if these lines are two rows, name them"
        if place.pattern(_NUMBER_ENDS_LINE).match(place.text, start, end):
            yield "if a line that ends in a number is a row of its own, give it its relation"
    above = place.parsed.span(section, max(start - _LONGEST_GAP, 0), start).end
    for edge, line in ((end, "the next line"), (above, "the row above")):
        if place.sees(_MAY_GO_ON, edge) and not place.follows("@SIDE|@KEYWORD:?", edge):
            yield f"if this and {line} are one row, first join them"


def _list_marker(place: Place) -> bytes | None:
    """`- x` and `1 - x` are usual algebra, so they count only if other rows begin alike."""
    found, file = place.sees(_LIST_MARKER, place.span.start), place.file.conventions
    if not found or (found["dash"] and not file.is_dashed_list):
        return None
    neighbours = {int(found["number"]) + step for step in (-1, 1)} if found["number"] else None
    return None if neighbours and not neighbours & file.dashed_numbers else bytes(found[0])


def _joins_name(place: Place, hyphen: re.Match[bytes]) -> bool:
    """`x-1` and `x1-2` are differences in a file that has no spaces around any sign."""
    if not (name := place.follows(r"(?<![\w.])[0-9.]*(@WORD)", hyphen.start())):
        return False
    if hyphen["word"]:
        return name[1].isalpha() and place.columns.is_hyphenated(name[1] + hyphen[0])
    return len(name[1]) > 1 and (name[1][-2:].isalpha() or place.columns.has_spaced_signs)
