"""A name and a value to a line: parted by spaces, as Gurobi and COPT write them, or as CSV."""

import csv
import re
from itertools import chain
from operator import methodcaller

from qcqpload.checks.solutions.record import BadSolution, Lines, Solution, is_number, stated
from qcqpload.diagnostics.record import quoted

_SEPARATORS = ";\t,"  # a comma comes last, since beside the others it is a decimal comma
_SAMPLE = 20  # lines that show the separator
_OBJECTIVE = re.compile(r"(?i)#\s*objective(?: value)?[\s=:]*(\S+)")
_START = re.compile(r"(?i)#\s*MIP start")
_SEPARATOR_LINE = re.compile(r"sep=.")  # Excel's
_PANDAS_HEADERS = (["", "0"], ["0", "1"])  # of a Series and of a DataFrame that have no names


def named_values(lines: Lines) -> Solution:
    """The last word of each line is the value, and all before it the name."""
    words = list(chain.from_iterable(text.strip().rsplit(None, 1) for text in lines.texts))
    if len(words) < 2 * len(lines.texts):
        raise _no_pair(lines, next(k for k, text in enumerate(lines.texts) if not _has_gap(text)))
    return Solution(words[0::2], words[1::2], lines.numbers)


def _has_gap(text: str) -> bool:
    return len(text.split(None, 1)) > 1


def _no_pair(lines: Lines, position: int) -> BadSolution:
    message = f"{quoted(lines.texts[position].strip())} is not a name and a value"
    return BadSolution(message, lines.numbers[position])


def read_pairs(lines: Lines) -> Solution:
    """`#` and a space start a comment; a name may start with `#` too."""
    marked = [text.strip() for text in lines.texts if "#" in text and text.lstrip()[0] == "#"]
    comments = {text for text in marked if text.split(None, 1)[0] == "#" or _is_heading(text)}
    if comments:
        lines = lines.where(lambda text: text.strip() not in comments)
    if lines.texts and _SEPARATOR_LINE.fullmatch(lines.texts[0]):
        lines = lines.part(1)
    separator = _separator(lines.texts[:_SAMPLE])
    solution = _from_csv(lines, separator) if separator else named_values(lines)
    objectives = (stated(found[1]) for text in marked if (found := _OBJECTIVE.fullmatch(text)))
    solution = solution._replace(objective=next(objectives, None))
    return solution._replace(left_out="open") if any(map(_START.match, comments)) else solution


def _is_heading(text: str) -> bool:
    return bool(_START.match(text)) or text.lower().startswith("#objective value")


def _separator(sample: list[str]) -> str | None:
    """The one behind which most lines have a number; None for spaces. Names may hold any."""

    def fitting(separator: str | None) -> int:
        parts = (text.rstrip(_SEPARATORS).rsplit(separator, 1) for text in sample)
        values = (part[1].strip(' "').replace(",", ".") for part in parts if part[1:])
        return sum(map(is_number, values))

    best = max([*_SEPARATORS, None], key=fitting)
    return best if fitting(best) else None


def _from_csv(lines: Lines, separator: str) -> Solution:
    lines = lines.where(methodcaller("strip", separator))  # a spreadsheet's empty rows
    header = _fields(lines, 0, separator)
    has_header = not is_number(header[-1].replace(",", ".")) or header in _PANDAS_HEADERS
    # pandas writes a DataFrame's row numbers as a column without a heading.
    is_numbered = has_header and len(header) == 3 and header[0] == ""
    if has_header and len(header) > 2 and not is_numbered:
        message = f"it has {len(header)} columns, but must have two: a name and a value"
        raise BadSolution(message)
    lines, names, values = lines.part(1 if has_header else 0), [], []
    if is_numbered:
        lines = lines.changed(lambda text: text.partition(separator)[2])
    for position, text in enumerate(lines.texts):
        # A name that is not in quotes may still hold the separator, as `x(1,2)` does.
        name, _, value = text.rstrip(separator).rpartition(separator)
        if '"' in text:
            *parts, value = _fields(lines, position, separator)
            name = separator.join(parts)
        if not (name := name.strip()):
            raise _no_pair(lines, position)
        names.append(name)
        values.append(value)
    return Solution(names, _with_decimal_points(values, lines), lines.numbers)


def _fields(lines: Lines, position: int, separator: str) -> list[str]:
    text = lines.texts[position].rstrip(separator)
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True)) or [""]
    except csv.Error:
        raise _no_pair(lines, position) from None


def _with_decimal_points(values: list[str], lines: Lines) -> list[str]:
    if "," not in (joined := "".join(values)):
        return values
    if "." in joined:
        position = next(k for k, value in enumerate(values) if "." in value)
        message = f"{quoted(values[position].strip())} has a point, but the file has decimal commas"
        hint = "write the numbers without a separator of thousands"
        raise BadSolution(message, lines.numbers[position], hint)
    return [value.replace(",", ".") for value in values]
