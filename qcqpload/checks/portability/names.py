"""Which names each solver's LP reader takes, as measured."""

import re
from collections.abc import Iterator
from functools import cache

from qcqpload.parse.dialects import CPLEX, GUROBI, XPRESS, Dialect

LONGEST = 254  # bytes that all three take
_LONGEST = {CPLEX: (255, 254), GUROBI: (254, 255)}  # of a row's name, and of a column's
# CPLEX takes these for keywords only at the start of a line.
LINE_OPENERS = frozenset(
    [
        "bin",
        "bins",
        "binary",
        "binaries",
        "boun",
        "bound",
        "bounds",
        "end",
        "gen",
        "gens",
        "general",
        "generals",
        "int",
        "ints",
        "integer",
        "integers",
        "pwl",
        "s.t",
        "s.t.",
        "semi",
        "semis",
        "sos",
        "st",
        "st.",
    ]
)
_COMMON = r"""A-Za-z0-9!"#$%&'(),.;?@_`{}~\x80-\U0010ffff"""
_ALLOWED = {XPRESS: _COMMON + "/|", CPLEX: _COMMON, GUROBI: _COMMON + r"/|*+<=>\[\]-"}


@cache
def _refusal(dialect: Dialect, is_column: bool) -> re.Pattern[str]:
    """Matches in a name that the solver does not take, among names that each follow a newline."""
    openings = [f"[{re.escape(dialect.refused_first.decode())}]"] * bool(dialect.refused_first)
    if dialect.reserved and (is_column or dialect is XPRESS):
        openings.append(f"(?ai:{'|'.join(map(re.escape, sorted(dialect.reserved)))})(?=\n)")
    if dialect is CPLEX and is_column:
        openings.append("[eE](?=[0-9eE.\n])")  # looks like an exponent
    return re.compile(
        "|".join([f"[^\n{_ALLOWED[dialect]}]", f"\n(?:{'|'.join(openings or ['(?!)'])})"])
    )


def refused_by(dialect: Dialect, names: list[str], what: str) -> Iterator[int]:
    """The positions of the names that the solver refuses or misreads."""
    is_column = what == "column"
    joined = "\n".join(["", *(name.replace("\n", " ") for name in names), ""])
    position, done = -1, 0
    for found in _refusal(dialect, is_column).finditer(joined):
        position += joined.count("\n", done, found.end())
        done = found.end()
        yield position
    if longest := _LONGEST.get(dialect):
        limit = longest[is_column]
        yield from (
            k for k, name in enumerate(names) if len(name) > 63 and len(name.encode()) > limit
        )
