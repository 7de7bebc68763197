"""Where solvers read one text differently, and where a file's writer meant it its own way."""

import re
from itertools import chain
from typing import Literal, NamedTuple

Repeat = Literal["first", "last", "sum"]


class Dialect(NamedTuple):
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
    # In MPS: which counts where a thing is given twice, and other points of dispute.
    repeated_entry: Repeat = "sum"
    repeated_side: Repeat = "first"
    repeated_bound: Repeat = "last"
    repeated_matrix: Repeat = "first"  # two quadratic sections for one row
    mirrored_entry: Repeat = "first"  # an entry of a triangle, and its mirror image
    reads_all_vectors: bool = False  # of RHS, RANGES and BOUNDS, and not only the first
    threshold_without_lower: int = 1  # of an `SC` or `SI` bound
    negative_upper_frees_lower: bool = False
    reads_escapes: bool = False  # `x@5B1@5D` is `x[1]`, under a comment that announces it
    reads_constant_comment: bool = False  # `\* constant term = 100 *\`
    merges_terms: bool = False  # the writer lists a column once in a row
    writer: str | None = None  # the tool that the file shows as its writer
    is_assumed: bool = False  # neither the user nor the file named a dialect

    @property
    def has_constant_column(self) -> bool:
        return self.constant_column is not None


_RESERVED_BY_BOTH = (
    "st s.t. st. bound bounds gen general generals integer integers bin binary binaries "
    "semi semis sos end pwlobj gencons g.c."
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
        "s.c. s.i. p.i. pwl range ranges".split()
    ),
    reads_escapes=True,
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
    repeated_side="last",
    repeated_matrix="last",
    negative_upper_frees_lower=True,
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
        f"{_RESERVED_BY_BOTH} min max minimize maximize minimum maximum scenario cones".split()
    ),
    repeated_entry="first",
    repeated_bound="first",
    repeated_matrix="sum",
    mirrored_entry="sum",
    reads_all_vectors=True,
    threshold_without_lower=0,
    negative_upper_frees_lower=True,
)
DIALECTS = {dialect.solver.lower(): dialect for dialect in (XPRESS, CPLEX, GUROBI)}

# Heads our own LP output, where it has to spell the constant as Gurobi does.
CONSTANT_COMMENT = "\\ The column Constant, fixed at 1, carries the objective's constant."
ESCAPE_COMMENT = "\\Names escaped using: @"

# Each writer's mark, as matched against the comments above the model or against the first text
# below them; and the reading that it stands for.
_IN_COMMENTS = {
    rb"(?im)^\s*\\\s*LP\s+format\s+-\s+for\s+model\s+browsing": GUROBI._replace(
        writer="Gurobi", merges_terms=True
    ),
    rb"(?i)\A\s*\\ENCODING\s*=": CPLEX._replace(writer="CPLEX"),
    rb"(?m)^\\ ?(?:Created|Written) by MOSEK": XPRESS._replace(
        writer="MOSEK", allows_row_divisor=True
    ),
    rb"(?m)^\\ ?FICO Xpress": XPRESS._replace(writer="Xpress"),
}
_IN_MODEL = {
    rb"\s*(?i:m(?:in|ax)\w*)\s+OBJROW\s*:": XPRESS._replace(
        writer="CBC", integers_default_to_binary=False
    ),
}
# GLPK's only mark is its comment below the objective, wherever that ends.
_ASSUMED = XPRESS._replace(is_assumed=True, reads_constant_comment=True)


def choose(name: str, text: bytes, comments_end: int) -> Dialect:
    """The named dialect, or for `auto` the reading of the tool that the text shows."""
    comments = text[:comments_end]
    marked = chain(
        (dialect for mark, dialect in _IN_COMMENTS.items() if re.search(mark, comments)),
        (d for mark, d in _IN_MODEL.items() if re.compile(mark).match(text, comments_end)),
    )
    dialect = DIALECTS.get(name) or next(marked, _ASSUMED)
    if CONSTANT_COMMENT.encode() in comments:
        return dialect._replace(constant_column=GUROBI.constant_column)
    return dialect


def choose_for_mps(name: str, comments: bytes) -> Dialect:
    """Unless Xpress is asked for, a negative upper bound is read as every other solver reads it."""
    assumed = XPRESS._replace(is_assumed=True, negative_upper_frees_lower=True)
    if re.match(rb"\s*\* ?ENCODING=", comments):
        assumed = CPLEX._replace(is_assumed=True, writer="CPLEX")
    return DIALECTS.get(name, assumed)._replace(
        constant_column=None, declarations_make_columns=False
    )
