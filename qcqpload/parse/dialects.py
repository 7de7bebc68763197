"""Where Xpress, CPLEX and Gurobi read the same text differently: one table."""

import re
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Dialect:
    solver: str
    halves_bare_objective: bool  # an objective bracket without `/ 2`
    allows_row_divisor: bool  # `/ 2` after a row's bracket
    integers_default_to_binary: bool  # `Integers`, no bound given
    declarations_make_columns: bool  # a name seen only in bounds or a type section
    default_threshold: float  # semi-continuous, no threshold, lower bound 0
    semis_keep_negative_part: bool  # semi-continuous with a negative lower bound
    only_spaces_part_tokens: bool  # `x-y` and `2x` are names
    constant_column: str | None  # fixed at 1 and in no row, it is the objective's constant
    refused_first: bytes  # characters that this solver refuses at the start of a name
    reserved: frozenset[str]  # words that this solver does not take as a column's name


_RESERVED_BY_BOTH = (
    "st s.t. st. bound bounds gen general generals integer integers bin binary binaries "
    "semi semis sos end pwlobj"
)

XPRESS = Dialect(
    solver="Xpress",
    halves_bare_objective=True,
    allows_row_divisor=False,
    integers_default_to_binary=True,
    declarations_make_columns=False,
    default_threshold=1.0,
    semis_keep_negative_part=False,
    only_spaces_part_tokens=False,
    constant_column=None,
    refused_first=b"0123456789./(),{}",
    reserved=frozenset(
        f"{_RESERVED_BY_BOTH} subject such subjectto suchthat gens int ints bins "
        "s.c. s.i. p.i. pwl".split()
    ),
)
CPLEX = Dialect(
    solver="CPLEX",
    halves_bare_objective=True,
    allows_row_divisor=False,
    integers_default_to_binary=True,
    declarations_make_columns=False,
    default_threshold=0.0,
    semis_keep_negative_part=True,
    only_spaces_part_tokens=False,
    constant_column=None,
    refused_first=b"0123456789./",
    reserved=frozenset(),
)
GUROBI = Dialect(
    solver="Gurobi",
    halves_bare_objective=False,
    allows_row_divisor=True,
    integers_default_to_binary=False,
    declarations_make_columns=True,
    default_threshold=0.0,
    semis_keep_negative_part=True,
    only_spaces_part_tokens=True,
    constant_column="Constant",
    refused_first=b"",
    reserved=frozenset(
        f"{_RESERVED_BY_BOTH} min max minimize maximize minimum maximum scenario".split()
    ),
)
DIALECTS = {dialect.solver.lower(): dialect for dialect in (XPRESS, CPLEX, GUROBI)}

# Heads our own LP output, where it has to spell the constant as Gurobi does.
CONSTANT_COMMENT = "\\ The column Constant, fixed at 1, carries the objective's constant."
_GUROBI_HEADER = re.compile(rb"^\s*\\\s*LP\s+format\s+-\s+for\s+model\s+browsing", re.I | re.M)
_CPLEX_HEADER = re.compile(rb"\s*\\ENCODING\s*=", re.I)


def choose(name: str, header: bytes) -> Dialect:
    """The named dialect, or for `auto` the one that the comments above the model announce."""
    dialect = DIALECTS.get(name)
    if dialect is None and _GUROBI_HEADER.search(header):
        dialect = GUROBI
    dialect = dialect or (CPLEX if _CPLEX_HEADER.match(header) else XPRESS)
    if CONSTANT_COMMENT.encode() in header:
        return replace(dialect, constant_column=GUROBI.constant_column)
    return dialect
