"""What Xpress, CPLEX and Gurobi do with what lies outside the safe subset.

The claims that a pattern can find stand with that pattern, in `lp_rules.py` and `mps.py`.
Each claim is put to the three solvers in `tests/checks/`.
"""

import re
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from qcqpload.diagnostics.record import listed
from qcqpload.options import SOLVERS
from qcqpload.parse.dialects import DIALECTS, Dialect

REFUSES = "refuses the file"
MISREADS = "refuses the file or reads another model"
UNKNOWN = "might refuse or misread it"
REWRITE = "`-o OUT.mps` writes a form that all three read"
RENAME = "`-o OUT.lp` writes names that all three read"
ALL = tuple(SOLVERS.values())
Sections = list[tuple[str, int, int]]  # each with its kind, start and end
Notes = Iterator[tuple[int, "Claim"]]  # each with its offset


class Claim:
    """A form outside the safe subset, and what each solver that fails does with it.

    The solvers are given by their initials: `XG=REFUSES` is for Xpress and Gurobi. `setting` is a
    field of `Dialect`. A solver is left out where the file is read with its value for that.
    """

    def __init__(self, what: str, hint: str, setting: str | None = None, **effects: str) -> None:
        self.what, self.hint, self.setting = what, hint, setting
        self.effects = {name: effects[key] for key in effects for name in ALL if name[0] in key}

    def sentence(self, solvers: Collection[str], dialect: Dialect | None = None) -> str | None:
        """The note's message, or None if these solvers all read the form as `dialect` does."""
        groups: dict[str, list[str]] = {}
        for solver, effect in self.effects.items():
            theirs, field = DIALECTS[solver.lower()], self.setting
            is_alike = field and getattr(theirs, field) == getattr(dialect, field)
            if solver in solvers and not is_alike:
                groups.setdefault(effect, []).append(solver)
        parts = [
            f"{'each of ' if names[1:] else ''}{listed(names)} {effect}"
            for effect, names in groups.items()
        ]
        return f"{self.what}: {'; '.join(parts)}" if parts else None


class Rule(NamedTuple):
    """A claim, and a pattern that finds it. The note stands at the pattern's group, if any.

    A list of patterns is searched for several times more quickly than their alternation.
    """

    sections: Collection[str]
    patterns: str | list[str]
    claim: Claim


def matches(rules: dict[str, Rule], text: bytes | bytearray, sections: Sections) -> Notes:
    """The first match of each rule."""
    for kinds, patterns, claim in rules.values():
        forms = [patterns] if isinstance(patterns, str) else patterns
        for _, start, end in (section for section in sections if section[0] in kinds):
            hits = (re.search(each.encode(), memoryview(text)[start:end]) for each in forms)
            if found := min(filter(None, hits), key=re.Match.start, default=None):
                yield start + found.start(found.lastindex or 0), claim
                break


def unknown(what: str, hint: str = REWRITE) -> Claim:
    return Claim(what, hint, XCG=UNKNOWN)


def by_table(effect: str, applies: Callable[[Dialect], bool]) -> dict[str, str]:
    """One effect for the solvers that the table of dialects picks."""
    return {dialect.solver[0]: effect for dialect in DIALECTS.values() if applies(dialect)}


# fmt: off
CLAIMS = {
    # Bytes
    "encoding": Claim(
        "a byte-order mark, UTF-16 or lone CR line ends", "save it as plain UTF-8", XCG=MISREADS),
    "pasted-symbol": Claim("a non-ASCII operator or space", "type it in ASCII", XCG=MISREADS),
    "utf8-name": Claim(
        "a name that is not ASCII, in UTF-8", "keep names to ASCII",
        C="garbles it, unless `fileencoding` is set"),
    "latin1-name": Claim(
        "a name that is not ASCII, and not in UTF-8", "keep names to ASCII", XG=MISREADS),
    "escaped-name": Claim(
        "a name that is escaped with `@`", "rename it", CG="keeps the escapes in it"),
    "last-line": Claim("a last line without a line end or `End`", "add `End`", G=REFUSES),
    "comment-touches-keyword": Claim(
        "a comment that touches a keyword", "put a space before it", X=REFUSES),
    # Sections
    "no-objective": Claim(
        "a file without an objective section", "start with `Minimize`", C=REFUSES),
    "multi-objectives": Claim(
        "`multi-objectives`", "remove it, and the objective's attributes", XC=UNKNOWN),
    "bare-multi-objectives": unknown(
        "`multi-objectives`, not laid out as Gurobi writes it",
        "remove it, and the objective's attributes"),
    "empty-pool": Claim("an empty section of lazy rows, cuts or sets", "remove it", X=MISREADS),
    "empty-rows": Claim("an empty section of rows between two others", "remove it", C=MISREADS),
    "empty-types": Claim("an empty type section above `SOS`", "remove it", C=MISREADS),
    # Terms
    "minus-ends-line": Claim(
        "a `-` that ends a line above a bracket's terms", "start the next line with the sign",
        C="flips their signs"),
    "overflowing-number": Claim("a number too large for a double", "write 1e30", C=REFUSES),
    "like-exponent": Claim(
        "a coefficient that touches a name such as `d1`", "put a space between them",
        X="reads the two as one number"),
    "objective-constant": Claim(
        "a constant in the objective", "multiply it by a column that is fixed at 1",
        G="makes it a variable"),
    "constant-column": Claim(
        "a column `Constant`, fixed at 1", "no change is needed, unless columns are counted",
        "has_constant_column", XC="keeps it as a column, with the same optimum",
        G="makes it the constant"),
    "objective-divisor": Claim(
        "an objective bracket without `/ 2`",
        "write `/ 2`, and double the numbers if the bracket counts in full",
        "halves_bare_objective", XC="halves it", G="does not halve it"),
    # Rows
    "row-divisor": Claim("`/ 2` after a row's bracket", "halve the numbers instead", XC=REFUSES),
    "constant-on-left": Claim(
        "a constant on a row's left side", "move it to the right",
        X="drops it", C=REFUSES, G="makes it a variable"),
    "zero-on-left": Claim(
        "a constant 0 on a row's left side", "remove it", C=REFUSES, G="makes it a variable"),
    "ranged-row": Claim("a row with two sides", "write two rows", XCG=REFUSES),
    "repeated-name": Claim("a row's name that is given twice", "give each its own name", X=REFUSES),
    "repeated-pool-name": Claim(
        "a lazy row or cut that shares its name", "give each its own name", C=REFUSES),
    # Bounds and types
    "bound-lifted": Claim(
        "`free` after an upper bound", "remove the bound that is not meant", G="keeps that bound"),
    "undeclared-name": Claim(
        "a name that is only in `Bounds` or a type section",
        "add it to the objective with a 0, or remove it", "declarations_make_columns",
        XC="ignores it", G="makes it a column"),
    "integers-default": Claim(
        "`Integers` without a bound", "use `Generals` or `Binaries`", "integers_default_to_binary",
        XC="gives it [0, 1]", G="gives it [0, +inf)"),
    "semi-default": Claim(
        "a semi-continuous column without a threshold", "give it a positive lower bound",
        "default_threshold", X="takes 1", CG="takes 0"),
    "semi-negative": Claim(
        "a semi-continuous column with a negative lower bound", "give it a positive lower bound",
        "semis_keep_negative_part", X="drops the negative part", CG="keeps the negative part"),
    "semi-and-general": Claim(
        "a column that is semi-continuous and general", "use `Semi Integers` for Xpress",
        X="keeps only the last"),
    "general-after-semi": Claim(
        "a column that is listed as general after semi-continuous", "put `Generals` first",
        G="keeps only the last"),
    "semi-twice": Claim(
        "a column that is listed twice as semi-continuous", "list it once",
        G="makes it semi-integer"),
    "binary-and-more": unknown("a binary column that is also semi-continuous", "list it once"),
    "threshold": Claim(
        "a threshold after a listed name", "give it as the lower bound",
        **by_table(MISREADS, lambda d: not d.reads_listed_thresholds)),
    "no-threshold": Claim(
        "a semi-integer without a threshold after it", "write `name >= threshold`", X=REFUSES),
    # Sets
    "set-as-row": Claim("a set written as a row", "use an `SOS` section", CG=REFUSES),
    "set-named-as-column": Claim("a set with the name of a column", "rename it", X=MISREADS),
    "repeated-set": Claim("a set's name that is given twice", "give each its own name", X=REFUSES),
    "empty-set": Claim("a set without members", "remove it", CG="keeps it"),
    "zero-weight": Claim(
        "a weight of 0 under `SOS`", "shift the weights",
        **by_table("makes it 1e-250", lambda d: d.drops_zero_weights)),
    "column-only-in-set": Claim(
        "a column that first appears in an `SOS` section", "add it to the objective with a 0",
        XC=REFUSES),
    # What the model holds
    "close-weights": Claim(
        "weights that differ by a millionth of their size or less", "space the weights out",
        X=REFUSES),
    "huge-weight": Claim("a weight of -1e20 or less", "rescale the weights", X=MISREADS),
    "tiny-coefficient": Claim(
        "a coefficient of 1e-13 or less in size", "rescale the model", G="drops it"),
    "subnormal": Claim("a number below 1e-307 in size", "rescale the model", C="rounds it"),
    "huge-cost": Claim("a cost of 1e100 or more in size", "rescale the model", G=REFUSES),
    "huge-constant": Claim("a constant of 1e100 or more in size", "remove it", G=MISREADS),
    "huge-square": Claim("a square's number above 8e307 in size", "rescale the model", X=MISREADS),
    "huge-bound": Claim(
        "a finite bound of 5e19 or more in size", "remove it, or rescale the model",
        X="makes it infinite in LP text"),
    "no-integer": Claim(
        "an integer column with no integer between its bounds", "widen the bounds", X=REFUSES),
    "nearly-integer": Claim(
        "an integer column's bound that just misses an integer", "round it", XG=UNKNOWN),
    "long-member": Claim("a set's member whose name has 255 bytes", "shorten the name", G=MISREADS),
    "quadratic-indicator": Claim(
        "an indicator on a quadratic row", "switch a linear row", CG=REFUSES),
    "negative-apex": Claim(
        "a cone whose apex has a column that may be negative", "use that column's negative instead",
        C="refuses to solve it, as not convex"),
    "quadratic-delayed": Claim(
        "a quadratic lazy row or cut", "move it to `Subject To`",
        C=REFUSES, G="makes it an ordinary row"),
    "empty-delayed": Claim("a lazy row or cut without terms", "remove it", C="drops it"),
}

MPS_CLAIMS = {
    "no-name": Claim("a file that does not begin with `NAME`", "add that line", C=REFUSES),
    "no-objective-row": Claim("a file without a row of type N", "add one", C=REFUSES),
    "reserved-name": unknown("a name that is a keyword of MPS", "rename it"),
    "long-number": Claim(
        "a number of more than 25 characters", "write 17 digits at most", C="cuts it short"),
    "free-entry-twice": Claim(
        "a column's second entry in a row of type N", "write one entry", C=REFUSES),
    "no-vector": Claim(
        "a bound with a number, but without a vector's name", "put `BND` after the type",
        XCG=MISREADS),
    "marker-as-column": unknown("a marker with the name of a column", "rename the marker"),
    "bound-twice": Claim(
        "a second lower or upper bound on a column",
        "give each side one line; `FX`, `FR` and `BV` set both sides", C=REFUSES, XG=UNKNOWN),
    "bound-repeated": Claim(
        "a bound that repeats an earlier one", "remove it; markers can make the column an integer",
        C=REFUSES),
    "fixed-binary": Claim(
        "`BV` after `FX`", "drop `BV`, and put the column between markers", C=REFUSES),
    "integer-and-semi": Claim(
        "an `SC`, `SI` or `PI` bound on a column that is integer already",
        "for Xpress, write `SI` or `PI`, and no markers", X=REFUSES),
    "no-threshold": Claim(
        "an `SC` or `SI` bound alone", "give the threshold as an `LO` bound",
        "threshold_without_lower", XC="takes a threshold of 1", G="takes a threshold of 0"),
    "zero-threshold": Claim(
        "a threshold of 0", "write `UP` in place of `SC`, which allows the same values",
        "default_threshold", X="takes 1", CG="keeps 0"),
    "odd-threshold": unknown(
        "an `SC` or `SI` bound without a positive `LO` bound",
        "give the threshold as an `LO` bound"),
    "empty-set": Claim("a set without members", "remove it", XCG="may keep it"),
    "member-elsewhere": Claim(
        "a member that does not stand below its set", "move it there", X=MISREADS),
    "range-twice": Claim("a second range on a row", "remove one", C=REFUSES),
    "huge-range": unknown(
        "a range of 1e20 or more in size", "remove it, and give the row the type `L` or `G`"),
    "special-range": Claim(
        "a range on a quadratic, indicator or lazy row, or on a cut", "write two rows",
        **by_table(MISREADS, lambda d: not d.reads_any_ranged_row)),
    "idle-matrix": unknown("a `QCMATRIX` that is empty, or is for a row of type N"),
    "square-twice": Claim("a square twice in `QCMATRIX`", REWRITE, XCG=REFUSES),
    "quadratic-above-indicator": Claim(
        "a quadratic row above an indicator row", "list the quadratic rows last under `ROWS`",
        **by_table(MISREADS, lambda d: d.needs_quadratic_rows_last)),
}
# fmt: on
