"""What Xpress, CPLEX and Gurobi do with spellings on which they disagree.

Each claim is proved against the three solvers in `tests/test_portability.py`.
"""

from typing import NamedTuple

REFUSES = "refuses the file"
MISREADS = "refuses the file or reads another model"
ALL = ("Xpress", "CPLEX", "Gurobi")


class Claim(NamedTuple):
    """`effects` has the solvers that do not read the spelling as the xpress dialect does."""

    what: str
    effects: dict[str, str]
    mend: str


def _by(effect: str, *solvers: str) -> dict[str, str]:
    return dict.fromkeys(solvers, effect)


CLAIMS = {
    "encoding": Claim(
        "a byte-order mark, UTF-16 or lone CR line ends",
        _by(MISREADS, *ALL),
        "save it as plain UTF-8",
    ),
    "pasted-symbol": Claim(
        "a non-ASCII operator or space", _by(MISREADS, *ALL), "type it in ASCII"
    ),
    "unspaced": Claim(
        "tokens with no space between them",
        _by(MISREADS, "Gurobi"),
        "put spaces between all tokens",
    ),
    "sign-run": Claim("two signs in a row", _by(REFUSES, "CPLEX"), "write one sign"),
    "sign-run-without-number": Claim(
        "two signs with no number after them", _by(REFUSES, "Xpress"), "write one sign"
    ),
    "sign-run-spaced": Claim(
        "a second sign with a space after it", _by(REFUSES, "Gurobi"), "write one sign"
    ),
    "minus-ends-line": Claim(
        "a `-` that ends a line inside a bracket",
        {"CPLEX": "flips the signs of the bracket's later terms"},
        "start the next line with the sign",
    ),
    "general-after-semi": Claim(
        "a column that is listed as general after semi-continuous",
        {"Gurobi": "keeps only the last"},
        "put `Generals` first",
    ),
    "set-name-unspaced": Claim(
        "no space between a set's name and its type", _by(REFUSES, "Xpress"), "write `name: S1::`"
    ),
    "double-equals": Claim("`==`", _by(REFUSES, "Xpress", "CPLEX"), "write `=`"),
    "reversed-relation": Claim(
        "`=<` or `=>`", _by(MISREADS, "Xpress", "Gurobi"), "write `<=` or `>=`"
    ),
    "no-objective": Claim(
        "a file without an objective section", _by(REFUSES, "CPLEX"), "start with `Minimize`"
    ),
    "objective-constant": Claim(
        "a constant in the objective",
        {"Gurobi": "makes it a variable"},
        "multiply it by a column that is fixed at 1",
    ),
    "constant-not-last": Claim(
        "a constant before another term of the objective",
        _by(REFUSES, "CPLEX"),
        "write one constant, last",
    ),
    "objective-divisor": Claim(
        "an objective bracket without `/ 2`", {"Gurobi": "does not halve it"}, "write `[ ... ] / 2`"
    ),
    "row-divisor": Claim(
        "`/ 2` after a row's bracket", _by(REFUSES, "Xpress", "CPLEX"), "halve the numbers instead"
    ),
    "constant-column": Claim(
        "the objective's constant as the column `Constant`",
        _by("keeps it as a fixed column, with the same optimum", "Xpress", "CPLEX"),
        "no mend is needed, unless columns are counted",
    ),
    "constant-on-left": Claim(
        "a constant on a row's left side",
        {"Xpress": "drops it", "CPLEX": REFUSES, "Gurobi": "makes it a variable"},
        "move it to the right",
    ),
    "zero-on-left": Claim(
        "a constant 0 on a row's left side",
        {"CPLEX": REFUSES, "Gurobi": "makes it a variable"},
        "remove it",
    ),
    "ranged-row": Claim("a row with two sides", _by(REFUSES, *ALL), "write two rows"),
    "infinite-side": Claim("`inf` as a row's side", _by(REFUSES, "CPLEX"), "write 1e30"),
    "rows-share-line": Claim(
        "two rows on one line",
        {"CPLEX": "drops the second", "Gurobi": REFUSES},
        "give each row its own line",
    ),
    "repeated-name": Claim(
        "a row name that is given twice", _by(REFUSES, "Xpress"), "give each row its own name"
    ),
    "quadratic-indicator": Claim(
        "an indicator on a quadratic row", _by(REFUSES, "CPLEX", "Gurobi"), "switch a linear row"
    ),
    "quadratic-delayed": Claim(
        "a quadratic lazy constraint",
        {"CPLEX": REFUSES, "Gurobi": "makes it an ordinary row"},
        "move it to `Subject To`",
    ),
    "bound-layout": Claim(
        "a bound that is not alone and whole on its line",
        _by(MISREADS, "CPLEX", "Gurobi"),
        "write one bound a line",
    ),
    "bound-descending": Claim(
        "a bound written `high >= x >= low`",
        {"Gurobi": "swaps the two"},
        "write `low <= x <= high`",
    ),
    "bound-value-first": Claim(
        "a bound written `value = x`", _by(REFUSES, "Xpress"), "write `x = value`"
    ),
    "bound-spaced-sign": Claim(
        "a space after the sign of a bound", _by(MISREADS, "Gurobi"), "join the sign to its number"
    ),
    "bound-lifted": Claim(
        "`free` after an upper bound",
        {"Gurobi": "keeps that bound"},
        "remove the bound that is not meant",
    ),
    "undeclared-name": Claim(
        "a name that is only in `Bounds` or a type section",
        {"Gurobi": "makes it a column"},
        "add it to the objective with a 0, or remove it",
    ),
    "integers-default": Claim(
        "`Integers` without a bound",
        {"Gurobi": "gives it [0, +inf), not [0, 1]"},
        "use `Generals` or `Binaries`",
    ),
    "semi-default": Claim(
        "a semi-continuous column without a threshold",
        _by("takes 0, not 1", "CPLEX", "Gurobi"),
        "give it a positive lower bound",
    ),
    "semi-negative": Claim(
        "a semi-continuous column with a negative lower bound",
        _by("keeps the negative part", "CPLEX", "Gurobi"),
        "give it a positive lower bound",
    ),
    "semi-and-general": Claim(
        "a column that is semi-continuous and general",
        {"Xpress": "keeps only the last"},
        "use `Semi Integers` for Xpress",
    ),
    "threshold": Claim(
        "a threshold after a listed name",
        _by(MISREADS, "CPLEX", "Gurobi"),
        "give it as the lower bound",
    ),
    "set-as-row": Claim(
        "a set written as a row", _by(REFUSES, "CPLEX", "Gurobi"), "use an `SOS` section"
    ),
    "set-without-weights": Claim(
        "a set without weights", _by(REFUSES, "Xpress", "Gurobi"), "write `name:weight`"
    ),
    "column-only-in-set": Claim(
        "a column that first appears in an `SOS` section",
        _by(REFUSES, "Xpress", "CPLEX"),
        "add it to the objective with a 0",
    ),
    "bounds-after-types": Claim(
        "`Bounds` after a type section", _by(MISREADS, "CPLEX", "Gurobi"), "put `Bounds` first"
    ),
    "types-after-sets": Claim(
        "a section after `SOS`", _by(REFUSES, "CPLEX", "Gurobi"), "put `SOS` last"
    ),
    "rows-after-bounds": Claim("rows after `Bounds`", _by(REFUSES, *ALL), "put all rows first"),
    "keyword-in-line": Claim(
        "`Subject To` in the middle of a line, or a bound on the line of `Bounds`",
        _by(MISREADS, "CPLEX"),
        "give the keyword its own line",
    ),
}

# Where another dialect reads a spelling as other solvers do, these claims hold instead.
DIALECT_CLAIMS: dict[tuple[str, str], dict[str, str]] = {
    ("Gurobi", "objective-divisor"): _by("halves it", "Xpress", "CPLEX"),
    ("Gurobi", "undeclared-name"): _by("ignores it", "Xpress", "CPLEX"),
    ("Gurobi", "integers-default"): _by("gives it [0, 1], not [0, +inf)", "Xpress", "CPLEX"),
    **{(solver, "semi-default"): {"Xpress": "takes 1, not 0"} for solver in ("CPLEX", "Gurobi")},
    **{
        (solver, "semi-negative"): {"Xpress": "drops the negative part"}
        for solver in ("CPLEX", "Gurobi")
    },
}

# The solvers that do not know a spelling of a keyword; all three know the others.
_UNKNOWN_TO = {
    ALL: "minimise|maximise|semicontinuous|semi-integers|semi integer|semi-integer|st:|s.t.:|st.:",
    ("CPLEX",): "minimum|maximum",
    ("Gurobi",): "gens|int|ints|bins|subject to:",
    ("Xpress", "Gurobi"): "subject to :",
    ("Xpress", "CPLEX"): "lazy constraints 1|lazy constraints 2|lazy constraints 3",
    ("CPLEX", "Gurobi"): "subject|such|subjectto|suchthat|semi continuous|s.c.|semi integers|s.i."
    "|partial integers|p.i.|delayed rows|model cuts",
}
UNKNOWN_KEYWORDS = {word: who for who, words in _UNKNOWN_TO.items() for word in words.split("|")}
