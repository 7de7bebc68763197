"""Read the solution files of Gurobi, CPLEX, Xpress, HiGHS, SCIP and CBC, and plain JSON."""

import csv
import json
import math
import re
from contextlib import suppress
from itertools import takewhile
from typing import Any, NamedTuple
from xml.etree import ElementTree

from qcqpload.diagnostics.record import quoted

_Lines = list[tuple[int, str]]  # those that are not blank, each with its number
_NAME_AND_VALUE = r"(?P<name>\S.*?)\s+(?P<value>[-+.\d]\S*|(?i:nan|inf|infinity))"
_CPLEX_NONZEROS = "3"  # the `writeLevel` that lists all columns but those at zero


class BadSolution(ValueError):
    """The text says what is wrong with the solution."""


class Entry(NamedTuple):
    name: str
    value: Any  # as the file has it
    line: int | None = None

    def number(self) -> float:
        with suppress(ValueError, TypeError, OverflowError):
            if not isinstance(self.value, bool) and math.isfinite(value := float(self.value)):
                return value
        given = f"{quoted(self.name)} has the value {quoted(str(self.value))}"
        raise BadSolution(f"{at_line(self.line)}{given}, which is no finite number")


class Solution(NamedTuple):
    entries: list[Entry]
    omits_zeros: bool = False
    digits: float = math.inf  # the significant digits that the format prints


def read_solution(text: str) -> Solution:
    """The format is told by how the text starts."""
    lines = [(k, line.rstrip()) for k, line in enumerate(text.split("\n"), 1) if line.strip()]
    start = "\n".join(line.strip() for _, line in lines[:2])
    if start.startswith(("{", "[")):
        return _json(text)
    if start.startswith("<"):
        return _cplex(text.lstrip())
    if start.startswith("Model status"):
        return _highs(lines)
    if re.match(r"Columns\nIndex .*Primal .*Name", start):
        return _highs_table(lines)
    if re.match(r"NAME\b.*\n[CSDR]\s|(NAME\b.*\n)?ENDATA", start):
        columns = [(k, line) for k, line in lines if line.split()[0] == "C"]
        return Solution(_entries(columns, rf"C\s+{_NAME_AND_VALUE}"))
    if re.match(r'\d+,"', start):
        return _xpress_table(lines)
    if re.match(r"(?i)solution status:|objective value:|no solution available|=obj=", start):
        return _scip(lines)
    if re.match(r"[A-Z].* objective value", start):
        return _cbc(lines)
    # Gurobi's format has no heading, so it comes last.
    return Solution(_entries([(k, line) for k, line in lines if line.split()[0] != "#"]))


def at_line(line: int | None) -> str:
    return f"on its line {line}, " if line else ""


def _entries(lines: _Lines, pattern: str = _NAME_AND_VALUE) -> list[Entry]:
    form, entries = re.compile(pattern), []
    for k, line in lines:
        if not (found := form.fullmatch(line.strip())):
            problem = f"{quoted(line.strip())} is not a name and a value in any known format"
            raise BadSolution(at_line(k) + problem)
        entries.append(Entry(found["name"], found["value"], k))
    return entries


def _json(text: str) -> Solution:
    try:
        # An object becomes a tuple of pairs, so that a repeated name is not lost.
        pairs = json.loads(text, object_pairs_hook=tuple)
    except (ValueError, RecursionError) as error:
        raise BadSolution(f"it is not valid JSON: {error}") from None
    if not isinstance(pairs, tuple):
        raise BadSolution("its JSON must be an object from names to values")
    if not isinstance(dict(pairs).get("SolutionInfo"), tuple):
        return Solution([Entry(name, value) for name, value in pairs])
    try:
        columns = [dict(column) for column in dict(pairs)["Vars"]]
        return Solution([Entry(str(each["VarName"]), each["X"]) for each in columns], True)
    except (KeyError, TypeError, ValueError):
        raise BadSolution("it is Gurobi's JSON, but has no `Vars` with `VarName` and `X`") from None


def _cplex(text: str) -> Solution:
    """Of a pool, the first solution, which is the incumbent."""
    try:
        root = ElementTree.fromstring(text)
    except (ElementTree.ParseError, ValueError) as error:
        raise BadSolution(f"it is not valid XML: {error}") from None
    columns = next(root.iter("variables"), ())
    entries = [Entry(column.get("name", ""), column.get("value")) for column in columns]
    levels = (header.get("writeLevel") for header in root.iter("header"))
    return Solution(entries, omits_zeros=next(levels, None) == _CPLEX_NONZEROS)


def _highs(lines: _Lines) -> Solution:
    primal = list(takewhile(lambda each: each[1] != "# Dual solution values", lines))
    for place, (_, line) in enumerate(primal, 1):
        if heading := re.fullmatch(r"# Columns (-?)(\d{1,10})( sparse)?", line):
            is_sparse, count = bool(heading[1] or heading[3]), int(heading[2])
            if len(own := primal[place : place + count]) < count:
                raise BadSolution(f"it announces {count:,} columns, but ends after {len(own):,}")
            pattern = _NAME_AND_VALUE + (r"\s+\d+" if is_sparse else "")
            return Solution(_entries(own, pattern), is_sparse)
    return Solution([])


def _highs_table(lines: _Lines) -> Solution:
    """The "pretty" style. Some fields may be blank, so they are found by their headings."""
    heading = lines[1][1]
    value_end, name_start = heading.index("Primal") + len("Primal"), heading.rindex("Name")
    entries = [
        Entry(line[name_start:].strip(), line[:value_end].rpartition(" ")[2], k)
        for k, line in takewhile(lambda each: each[1] != "Rows", lines[2:])
    ]
    return Solution([entry for entry in entries if entry.value], digits=6)


def _xpress_table(lines: _Lines) -> Solution:
    """The .asc file: number, name, type, status and value, for rows and columns."""
    entries = []
    for k, line in lines:
        try:
            _, name, kind, _, value, *_ = next(csv.reader([line]))
        except (ValueError, csv.Error):
            raise BadSolution(f"{at_line(k)}{quoted(line.strip())} is cut short") from None
        if kind == "C":
            entries.append(Entry(name.strip(), value, k))
    return Solution(entries)


def _scip(lines: _Lines) -> Solution:
    if any(line.startswith("no solution available") for _, line in lines[:2]):
        return Solution([])
    heading = re.compile(r"(?i)\s*(solution status:|objective value:|=obj=)")
    own = [(k, line.partition("(obj:")[0]) for k, line in lines if not heading.match(line)]
    return Solution(_entries(own), omits_zeros=True)


def _cbc(lines: _Lines) -> Solution:
    """Each line has an index, a name, a value and a dual value. Rows, if any, come first."""
    own = [(k, line.removeprefix("**")) for k, line in lines[1:]]
    entries = _entries(own, rf"\d{{1,10}}\s+{_NAME_AND_VALUE}\s+\S+")
    indices = [int(line.split()[0]) for _, line in own]
    first = next((k for k in range(1, len(own)) if indices[k] <= indices[k - 1]), 0)
    return Solution(entries[first:], omits_zeros=True, digits=8)
