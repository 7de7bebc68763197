"""Where solvers read one text differently, and where a file's writer meant it its own way."""

import re
from typing import Literal, NamedTuple

from qcqpload.model.solver_keywords import reserved_by

Repeat = Literal["first", "last", "sum"]


class Dialect(NamedTuple):
    """One way to read a file: a solver's, perhaps adjusted to the tool that wrote the file."""

    solver: str
    reserved: frozenset[str]  # words that this solver does not take as a column's name
    refused_first: bytes  # characters that this solver refuses at the start of a name
    halves_bare_objective: bool = True  # an objective bracket without `/ 2`
    allows_row_divisor: bool = False  # `/ 2` after a row's bracket
    integers_default_to_binary: bool = True  # `Integers`, no bound given
    declarations_make_columns: bool = False  # a name seen only in bounds or a type section
    default_threshold: float = 0.0  # semi-continuous, no threshold, lower bound 0
    semis_keep_negative_part: bool = True  # semi-continuous with a negative lower bound
    only_spaces_part_tokens: bool = False  # `x-y` and `2x` are names
    constant_column: str | None = None  # fixed at 1 and in no row, it is the objective's constant

    # Names in LP text.
    name_symbols: str = ""  # allowed in a name, beyond those that all three solvers take
    max_row_name: int | None = None  # in bytes
    max_column_name: int | None = None
    reserves_row_names: bool = False  # `reserved` holds for rows and sets too
    refuses_exponent_names: bool = False  # a column such as `e1`
    reads_escapes: bool = False  # `x@5B1@5D` is `x[1]`, under a comment that announces it

    # In MPS: which counts where a thing is given twice, and other differences.
    repeated_entry: Repeat = "sum"
    repeated_side: Repeat = "first"
    repeated_bound: Repeat = "last"
    repeated_matrix: Repeat = "first"  # two quadratic sections for one row
    mirrored_entry: Repeat = "first"  # an entry of a triangle, and its mirror image
    reads_all_vectors: bool = False  # of RHS, RANGES and BOUNDS, and not only the first
    threshold_without_lower: int = 1  # of an `SC` or `SI` bound
    negative_upper_frees_lower: bool = False

    # What the solver needs of the LP and MPS files that we write for it.
    encoding: str = "utf-8"
    lp_header: str = "\\Problem name: {}\n"
    mps_header: str = ""
    reads_ranges_section: bool = False  # in LP
    reads_listed_thresholds: bool = False  # `x >= 2` in a type section; `Semi Integers`
    reads_partial_integers: bool = False
    drops_zero_weights: bool = False  # under `SOS`, but not in a set that is written as a row
    reads_si_bound: bool = True  # or else a semi-integer is `SC` between integer markers
    reads_any_ranged_row: bool = False  # in MPS: also a quadratic, indicator or lazy row
    adds_slack_to_ranges: bool = False
    needs_quadratic_rows_last: bool = False  # in MPS, below the rows that have an indicator

    # The tool that the file shows as its writer, and that tool's conventions.
    writer: str | None = None
    is_assumed: bool = False  # neither the user nor the file named a dialect
    merges_terms: bool = False  # it lists a column once in a row
    reads_constant_comment: bool = False  # `\* constant term = 100 *\`
    upper_alone_frees_lower: bool = False  # `x <= 5` is (-inf, 5] for a continuous column
    free_keeps_upper: bool = False  # `x <= 5` and then `x Free` is (-inf, 5]
    negates_constant: bool = True  # in MPS, the objective's right side is minus its constant
    negates_maximum: bool = False  # without OBJSENSE, this is a maximum with negated coefficients
    omits_default_threshold: bool = False  # `SC` without `LO` is deliberate
    splits_squares: bool = False  # QCMATRIX has each square twice, with half its coefficient
    replaces_zero_lower: bool = False  # `LI x 0` only makes x an integer, and `MI` may follow

    @property
    def has_constant_column(self) -> bool:
        return self.constant_column is not None

    @property
    def base(self) -> "Dialect":
        """The solver's own reading, without the adjustments to a writer."""
        return DIALECTS[self.solver.lower()]


XPRESS = Dialect(
    solver="Xpress",
    default_threshold=1.0,
    semis_keep_negative_part=False,
    refused_first=b"0123456789./(),{}",
    reserved=reserved_by("Xpress"),
    name_symbols="/|",
    reserves_row_names=True,
    reads_escapes=True,
    reads_ranges_section=True,
    reads_listed_thresholds=True,
    reads_partial_integers=True,
    drops_zero_weights=True,
    reads_any_ranged_row=True,
)
CPLEX = Dialect(
    solver="CPLEX",
    refused_first=b"0123456789./",
    reserved=reserved_by("CPLEX"),
    max_row_name=255,
    max_column_name=254,
    refuses_exponent_names=True,
    repeated_side="last",
    repeated_matrix="last",
    negative_upper_frees_lower=True,
    encoding="latin-1",
    lp_header="\\ENCODING=ISO-8859-1\n\\Problem name: {}\n",
    mps_header="* ENCODING=ISO-8859-1\n",
    reads_si_bound=False,
)
GUROBI = Dialect(
    solver="Gurobi",
    halves_bare_objective=False,
    allows_row_divisor=True,
    integers_default_to_binary=False,
    declarations_make_columns=True,
    only_spaces_part_tokens=True,
    constant_column="Constant",
    refused_first=b"",
    reserved=reserved_by("Gurobi"),
    name_symbols="/|*+<=>[]-",
    max_row_name=254,
    max_column_name=255,
    repeated_entry="first",
    repeated_bound="first",
    repeated_matrix="sum",
    mirrored_entry="sum",
    reads_all_vectors=True,
    threshold_without_lower=0,
    negative_upper_frees_lower=True,
    lp_header="\\ Model {}\n\\ LP format - for model browsing.\n",
    adds_slack_to_ranges=True,
    needs_quadratic_rows_last=True,
)
DIALECTS = {dialect.solver.lower(): dialect for dialect in (XPRESS, CPLEX, GUROBI)}
# For output that all three must read. Gurobi needs the most care, and the header stays neutral.
ALL_SOLVERS = GUROBI._replace(lp_header=XPRESS.lp_header, adds_slack_to_ranges=False)

# Our LP output starts with this comment if it spells the constant as Gurobi does.
CONSTANT_COMMENT = "\\ The column Constant, fixed at 1, carries the objective's constant."
ESCAPE_COMMENT = "\\Names escaped using: @"

# With no dialect named, LP is read as Xpress reads it. GLPK's comment with the constant is obeyed
# even where its header is gone. In MPS, a negative `UP` alone and a threshold that is given as 0
# are read as every solver but Xpress reads them.
_LP = XPRESS._replace(is_assumed=True, reads_constant_comment=True)
_MPS = XPRESS._replace(is_assumed=True, negative_upper_frees_lower=True, default_threshold=0.0)

# The table of writers, which `docs/writers.md` gives in words. Each key is the beginning of one or
# more comment lines, whatever their letter case and spaces. `^` asks for the file's first line.
# The first key that matches counts.
_LP_WRITERS = {
    "\\ LP format - for model browsing": GUROBI._replace(writer="Gurobi", merges_terms=True),
    "^\\ENCODING=": CPLEX._replace(writer="CPLEX"),
    "\\ Created by MOSEK": XPRESS._replace(writer="MOSEK", allows_row_divisor=True),
    "\\ Written by MOSEK": XPRESS._replace(writer="MOSEK", allows_row_divisor=True),
    "\\ FICO Xpress": XPRESS._replace(writer="Xpress"),
    "\\ Generated by MPModelProto": _LP._replace(writer="OR-Tools", upper_alone_frees_lower=True),
    "\\ File written by HiGHS": _LP._replace(writer="HiGHS", default_threshold=0.0),
    "\\ SCIP STATISTICS": _LP._replace(writer="SCIP"),
    "\\* Problem:": _LP._replace(writer="GLPK"),
    "\\* Source Pyomo": _LP._replace(writer="Pyomo"),
    "\\ This file has been generated by DOcplex": _LP._replace(writer="DOcplex"),
    "\\ This file was automatically generated by Zimpl": _LP._replace(writer="Zimpl"),
    "\\ Generated by Cardinal Operations": _LP._replace(
        writer="COPT", only_spaces_part_tokens=True
    ),
    "\\ Equation counts": _LP._replace(writer="GAMS"),
}
# These tools do not name themselves. Each key is a pattern for the way their files open.
_LP_OPENINGS = {
    rb"(?:\s*\\[^\n]*\n)*\s*(?i:m(?:in|ax)\w*)\s+OBJROW\s*:": XPRESS._replace(
        writer="CBC", integers_default_to_binary=False, free_keeps_upper=True
    ),
    rb"\\\* \S* \*\\\r?\n(?:Minimize|Maximize)\r?\n\S+:": _LP._replace(writer="PuLP"),
}
# A key in quotes is the name that a tool makes up for the objective or for a vector.
_MPS_WRITERS = {
    "^* ENCODING=": CPLEX._replace(writer="CPLEX", is_assumed=True),
    "* FICO Xpress": _MPS._replace(writer="Xpress", omits_default_threshold=True),
    "* Signature: 0x": _MPS._replace(writer="Gurobi", threshold_without_lower=0),
    "* Note: variable lower bounds": _MPS._replace(writer="Gurobi", threshold_without_lower=0),
    "* Written by MOSEK": _MPS._replace(writer="MOSEK", replaces_zero_lower=True),
    "* SCIP STATISTICS": _MPS._replace(writer="SCIP", splits_squares=True),
    "* Problem:\n* Class:": _MPS._replace(writer="GLPK", negates_constant=False),
    "*<meta origsense='MAX'>": _MPS._replace(
        writer="lp_solve", threshold_without_lower=0, negates_maximum=True
    ),
    "*<meta creator='lp_solve": _MPS._replace(
        writer="lp_solve", threshold_without_lower=0, negates_constant=False
    ),
    "* Generated by MPModelProto": _MPS._replace(writer="OR-Tools"),
    "* Source: Pyomo": _MPS._replace(writer="Pyomo"),
    "*SENSE:": _MPS._replace(writer="PuLP"),
    "'OBJROW'": _MPS._replace(writer="CBC"),
    "'RHS_V'": _MPS._replace(writer="HiGHS", threshold_without_lower=0),
}
# The columns in which a tool's model file and its solution differ.
CONSTANT_COLUMNS = ("Constant", "ObjConstant", "ONE_VAR_CONSTANT")  # Gurobi, COPT and Pyomo
RANGE_PREFIX = "Rg"  # before a row's name: the slack of that range, for CPLEX, Gurobi and COPT
ADDED_BY_READERS = ("MPS_Rg.+", "quadobjvar", "qmatrixvar", "indslack_.+")  # Gurobi and SCIP
DROP_UNUSED_COLUMNS = ("HiGHS", "SCIP")
_OPENING_BYTES = 1 << 10  # below the comments


def choose(name: str, text: bytes, comments_end: int) -> Dialect:
    """For LP text: the named dialect, or for `auto` the reading of the tool that wrote it."""
    comments, opening = text[:comments_end], text[: comments_end + _OPENING_BYTES]
    by_opening = (d for pattern, d in _LP_OPENINGS.items() if re.match(pattern, opening))
    dialect = _unless_named(name, _by_comments(_LP_WRITERS, comments) or next(by_opening, _LP))
    if CONSTANT_COMMENT.encode() in comments:
        return dialect._replace(constant_column=GUROBI.constant_column)
    return dialect


def choose_for_mps(name: str, evidence: bytes) -> Dialect:
    """`evidence` has the comments, and then the first row's and the vectors' names in quotes."""
    dialect = _unless_named(name, _by_comments(_MPS_WRITERS, evidence) or _MPS)
    return dialect._replace(constant_column=None, declarations_make_columns=False)


def _unless_named(name: str, found: Dialect) -> Dialect:
    """A dialect that is asked for overrides the writer's conventions, but the writer is known."""
    return DIALECTS[name]._replace(writer=found.writer) if name in DIALECTS else found


def _by_comments(writers: dict[str, Dialect], evidence: bytes) -> Dialect | None:
    def squeezed(text: bytes) -> bytes:
        return text.lower().translate(None, b" \t\r")

    text = squeezed(evidence).strip()
    lines = b"\n^" + text.partition(b"\n")[0] + b"\n" + text
    for key, dialect in writers.items():
        if all(b"\n" + line in lines for line in squeezed(key.encode()).split()):
            return dialect
    return None
