"""Every code with its reason and examples: the source of `explain` and of `docs/codes.md`."""

from typing import NamedTuple

from qcqpload.diagnostics.record import Severity


class Code(NamedTuple):
    """`bad` gives this code and `good` gives none; they are absent where no short text can."""

    severity: Severity
    reason: str
    bad: str | None = None
    good: str | None = None


def _lp(objective: str = "x + y", rows: str = "c: x + y >= 1", rest: str = "") -> str:
    return f"Minimize\n obj: {objective}\nSubject To\n {rows}\n{rest}{chr(10) * bool(rest)}End\n"


def _objective(severity: Severity, reason: str, bad: str, good: str) -> Code:
    return Code(severity, reason, _lp(objective=bad), _lp(objective=good))


def _row(severity: Severity, reason: str, bad: str, good: str, rest: str = "") -> Code:
    return Code(severity, reason, _lp(rows=bad, rest=rest), _lp(rows=good, rest=rest))


def _section(severity: Severity, reason: str, bad: str, good: str) -> Code:
    return Code(severity, reason, _lp(rest=bad), _lp(rest=good))


def _mps(rows: str = "", columns: str = "", rest: str = "RHS\n rhs c 4\n") -> str:
    head = f"NAME m\nROWS\n N obj\n L c\n{rows}"
    return f"{head}COLUMNS\n x obj 1 c 1\n y c 2\n{columns}{rest}ENDATA\n"


_GUROBI = "\\ LP format - for model browsing\n"

# fmt: off
_FILE_ERRORS = {
    "not-lp": Code(
        "error", "The file is empty, or is something else: lp_solve's format, prose, binary "
        "data. The message says what it appears to be.",
        "min: x + y;\nc: x + y >= 1;\n", _lp()),
    "bad-encoding": Code(
        "error", "The bytes do not fit the encoding that the file announces, or that encoding is "
        "unknown. Save the file as UTF-8.",
        "\\ENCODING=Elvish\n" + _lp("x + é"), _lp("x + é")),
    "damaged-file": Code(
        "error", "A compressed file or a stored model is cut short or corrupt, is not one that "
        "qcqpload wrote, or has a newer format version. Fetch or write it again, or upgrade.",
        '{"format": "qcqpload", "version": 1}\n', _lp()),
    "limit": Code(
        "error", "The file exceeds a limit on its size, on the length of a name or number, or on "
        "the number of faulty statements, or it does not fit in memory. `--max-size` raises the "
        "first."),
    "unreadable": Code(
        "error", "`check` cannot open this file or folder; it goes on with the rest."),
    "bad-ignore": Code(
        "error", "A `qcqpload: ignore` comment names no code, an unknown one, or an error. That is "
        "wrong usage of `check`, which exits with 2.",
        "\\ qcqpload: ignore nonconvx\n" + _lp(), "\\ qcqpload: ignore nonconvex\n" + _lp()),
    "internal": Code(
        "error", "qcqpload itself failed on this file. That is a bug: please report it, with the "
        "file if you can."),
    "bad-argument": Code(
        "error", "An argument of `loadqcqp` or `loadmiqcqp`, or an array in a stored model, is "
        "wrong. The message gives its name, the position and the value."),
    "unwritable": Code(
        "error", "The chosen output format cannot hold this model, so nothing is written. "
        "`.json` and `.npz` hold every model."),
    "unknown-name": _section(
        "error", "A statement refers to a row or a column that the file does not define.",
        "Ranges\n 1 <= d <= 5", "Ranges\n 1 <= c <= 5"),
    "ambiguous-name": Code(
        "error", "Two rows of an MPS file have one name, so their entries cannot be told apart.",
        _mps(rows=" G c\n"), _mps(rows=" G d\n")),
    "missing-section": Code(
        "error", "Text stands above the first section, or rows stand in the objective. A model "
        "starts with `Minimize`, `Maximize` or `Subject To`; comments start with a backslash.",
        "Plan for May\n" + _lp(), "\\ Plan for May\n" + _lp()),
    "misspelled-section": _section(
        "error", "A line looks like a section keyword, but is none.",
        "Bonds\n x <= 4", "Bounds\n x <= 4"),
    "unsupported": _section(
        "error", "No Xpress load call can carry several objectives, general constraints, "
        "piecewise-linear functions or scenarios. Leaving them out would give another model.",
        "General Constraints\n g: y = ABS ( x )", "Lazy Constraints\n g: y - x >= 0"),
}

_SYNTAX_ERRORS = {
    "syntax": _row(
        "error", "The text does not fit the grammar here, and no more specific code applies.",
        "c: 2 * x >= 1", "c: 2 x >= 1"),
    "unfinished": _row(
        "error", "A statement stops before it is whole. Often the file was cut short.",
        "c: x + y", "c: x + y >= 1"),
    "missing-sign": _row(
        "error", "Two terms have no `+` or `-` between them. Solvers join them into one name, or "
        "start a new row there.", "c: 4 x 2 y >= 1", "c: 4 x + 2 y >= 1"),
    "decimal-comma": _objective(
        "error", "Numbers take a decimal point and no grouping. A comma may be part of a name, so "
        "solvers read `3,75` as 3 times a variable.", "3,75 x + y", "3.75 x + y"),
    "bad-number": _objective(
        "error", "A number has two points, or a separator between its digits.",
        "1_000 x + y", "1000 x + y"),
    "not-a-number": _objective(
        "error", "`nan` stands in the file, usually because the generator met missing data.",
        "nan x + y", "0 x + y"),
    "overflow": _objective(
        "error", "A coefficient is infinite: as written, or once repeated terms are summed.",
        "1e308 x + 1e308 x + y", "2 x + y"),
    "bad-character": _objective(
        "error", "A control character, or a symbol that looks like arithmetic and is none in this "
        "format. Solvers would make it part of a name.", "3×x + y", "3 x + y"),
    "bad-name": _row(
        "error", "A name holds a space or an operator.",
        "stock>=1: x + y >= 1", "stock_min: x + y >= 1"),
    "variable-on-right": _row(
        "error", "The right side of a row is one number. Solvers drop what follows it, or begin "
        "the next row with it.", "c: x >= y", "c: x - y >= 0"),
    "range-direction": _row(
        "error", "The two relations of a range or a bound point different ways, or one is `=`.",
        "c: 1 <= x + y >= 5", "c: 1 <= x + y <= 5"),
    "unclosed-bracket": _row(
        "error", "A `[` has no `]`.", "c: [ x^2 + y^2 <= 4", "c: [ x^2 + y^2 ] <= 4"),
    "linear-in-bracket": _row(
        "error", "A bracket holds only squares and products.",
        "c: [ x^2 + y ] <= 4", "c: y + [ x^2 ] <= 4"),
    "product-outside-bracket": _objective(
        "error", "Squares and products stand in a bracket. The objective's bracket is halved, so "
        "its numbers are doubled.", "3 x^2 + y", "[ 6 x^2 ] / 2 + y"),
    "bad-degree": _row(
        "error", "Only terms of degree 2 can be loaded.", "c: [ x^3 ] <= 8", "c: [ x^2 ] <= 4"),
    "bracket-factor": _row(
        "error", "A bracket takes a sign, but no factor.",
        "c: 4 [ x^2 ] <= 8", "c: [ 4 x^2 ] <= 8"),
    "bad-divisor": _objective(
        "error", "`/ 2` is a fixed part of the objective's bracket, not a division.",
        "y + [ x^2 ] / 4", "y + [ 0.5 x^2 ] / 2"),
    "row-divisor": _row(
        "error", "A row's bracket takes no `/ 2`. Only Gurobi and MOSEK allow it.",
        "c: [ 4 x^2 ] / 2 <= 8", "c: [ 2 x^2 ] <= 8"),
}

_MEANING_ERRORS = {
    "crossed-bounds": _section(
        "error", "A column has no possible value. A negative upper bound alone crosses the "
        "default lower bound of 0.", "Bounds\n x <= -3", "Bounds\n -inf <= x <= -3"),
    "crossed-sides": _row(
        "error", "A row can never hold: its sides cross, or it must reach infinity.",
        "c: 5 <= x + y <= 1", "c: 1 <= x + y <= 5"),
    "bad-indicator": Code(
        "error", "An indicator is `switch = 0 -> row` or `switch = 1 -> row`, on a binary column.",
        _lp(rows="c: y = 1 -> x >= 2"), _lp(rows="c: y = 1 -> x >= 2", rest="Binaries\n y")),
    "bad-threshold": _section(
        "error", "A threshold is `name >= number` in a semi-continuous, semi-integer or "
        "partial-integer section. A partial integer needs one, and has no other type.",
        "Partial Integers\n x", "Partial Integers\n x >= 4"),
    "bad-set": _section(
        "error", "A set has each member once, with a weight of its own. Xpress refuses equal "
        "weights.",
        "SOS\n s: S1:: x:1 y:1", "SOS\n s: S1:: x:1 y:2"),
}

_WARNINGS = {
    "nonconvex": _row(
        "warning", "The load call expects the Q of each row, and of the objective (negated for "
        "maximize), to be positive semi-definite, or a row to be a cone. The message gives a "
        "direction d in which the function curves the wrong way.",
        "c: [ x^2 + 3 x * y + y^2 ] <= 4", "c: [ x^2 + 2 x * y + y^2 ] <= 4"),
    "objective-divisor": _objective(
        "warning", "Without `/ 2`, Xpress and CPLEX halve the objective's bracket and Gurobi does "
        "not. The dialect decides.", "y + [ x^2 ]", "y + [ x^2 ] / 2"),
    "constant-on-left": _row(
        "warning", "A constant on a row's left side is moved to the right. Xpress drops it, CPLEX "
        "refuses it, and Gurobi makes it a variable.", "c: x + y - 4 >= 7", "c: x + y >= 11"),
    "unused-name": _section(
        "warning", "A name stands only in `Bounds` or a type section, often through a typing "
        "error. It is ignored, except in the gurobi dialect, where it is a column.",
        "Bounds\n X <= 4", "Bounds\n x <= 4"),
    "repeated-bound": _section(
        "warning", "A bound is given twice, and the last one counts; or a range, and the first.",
        "Bounds\n x <= 4\n x <= 6", "Bounds\n x <= 6"),
    "repeated-name": _row(
        "warning", "Two rows, or two sets, have one name. Both stay, and the later is renamed.",
        "c: x >= 1\n c: y >= 1", "c: x >= 1\n d: y >= 1"),
    "unportable-name": _objective(
        "warning", "The dialect's own solver refuses or misreads this name: a keyword, a "
        "subscript in square brackets, or a first character such as a digit.",
        "x + y + z[1]", "x + y + z(1)"),
    "doubtful-name": _objective(
        "warning", "A name is legal, but probably not meant as one: its parentheses do not "
        "balance, or it looks like a division, a list, a function call, a comment or a name with "
        "punctuation. Also `1_A`, which is 1 times `_A`, and `2e1` beside a variable `e1`.",
        "x + 2e1 + e1", "x + 20 + e1"),
    "look-alike-name": _objective(
        "warning", "Two columns look the same, but are spelled with different characters: a "
        "ligature, a subscript digit, a mathematical letter, or a Cyrillic or Greek twin. In a "
        "typed model, also words that differ only in letter case.",
        "х + y", "x + y"),
    "list-marker": _row(
        "warning", "The rows are numbered or dashed as in a list, and the markers are read as "
        "coefficients or signs.", "1. x + y >= 1\n 2. x - y <= 4", "x + y >= 1\n x - y <= 4"),
    "latex-comment": _objective(
        "warning", "A backslash starts a comment, so a LaTeX command hides the rest of its line.",
        "x + 2 \\cdot y", "x + 2 y"),
    "after-end": Code(
        "warning", "Text other than comments follows `End`, and is ignored.",
        _lp() + "Generals\n x\n", _lp(rest="Generals\n x")),
    "repeated-term": Code(
        "warning", "Gurobi writes a column once in a row. If a name stands twice, two columns "
        "share it, and the file cannot tell them apart. The terms are summed.",
        _GUROBI + _lp(rows="c: x + 2 x >= 1"), _GUROBI + _lp(rows="c: x + 2 y >= 1")),
    "writer-convention": Code(
        "warning", "The file is read as the tool that wrote it meant it, and a solver would "
        "load another model. `--dialect` asks for that solver's reading.",
        _lp("x + y\n\\* constant term = 100 *\\"), _lp("x + y + 100")),
    "ambiguous-line": _row(
        "warning", "The layout allows two readings, and the message says which is taken: rows "
        "without names share a line, a range breaks after its first number, or a listed column "
        "is spelled like a keyword.", "c: x >= 1 y >= 2", "c: x >= 1\n d: y >= 2"),
    "integers-default": _section(
        "warning", "Without a bound, a column under `Integers` is binary for Xpress and CPLEX, "
        "and unbounded for Gurobi. The dialect decides.", "Integers\n x", "Generals\n x"),
    "semi-continuous": _section(
        "warning", "A semi-continuous column has no threshold, or its bounds work against its "
        "threshold. Solvers differ here, and the message says what is loaded.",
        "Semi-Continuous\n x", "Bounds\n 2 <= x <= 9\nSemi-Continuous\n x"),
    "two-types": _section(
        "warning", "A column is listed in two type sections. Semi-continuous and general make it "
        "semi-integer, where Xpress keeps only the last; binary wins over any other.",
        "Generals\n x\nSemi-Continuous\n x >= 2", "Semi Integers\n x >= 2"),
    "empty-set": _section(
        "warning", "A set without members is left out.", "SOS\n s: S1::", "SOS\n s: S1:: x:1 y:2"),
    "range-precision": _row(
        "warning", "The load call stores a range as its upper side and its width, and these sides "
        "differ so much in size that the lower one changes by more than one part in a billion.",
        "c: 1e-9 <= x + y <= 1e9", "c: x + y >= 1e-9\n d: x + y <= 1e9"),
    "underflow": _objective(
        "warning", "A number is so small that the nearest double is 0.", "1e-400 x + y", "y"),
    "pasted-symbol": _row(
        "warning", "`−`, `≤`, `≥` and `²`, pasted from a document, are read as what they look "
        "like. Solvers read them as parts of names.", "c: x − y ≥ 1", "c: x - y >= 1"),
    "mixed-encoding": Code(
        "warning", "The file holds both UTF-8 and bytes that are not UTF-8, which are read as "
        "Windows-1252. Save it in one encoding."),
    "missing-end": Code(
        "warning", "The file has no `End`, so it may have been cut short between two statements.",
        _lp().removesuffix("End\n"), _lp()),
    "extra-objective": Code(
        "warning", "An MPS file has a further row of type N, or a range on such a row. It is "
        "dropped, as in all three solvers.", _mps(rows=" N other\n"), _mps()),
    "extra-vector": Code(
        "warning", "RHS, RANGES or BOUNDS holds several named vectors. Xpress and CPLEX read only "
        "the first, and Gurobi all. The dialect decides.",
        _mps(rest="RHS\n a c 4\n b obj 1\n"), _mps(rest="RHS\n a c 4\n a obj 1\n")),
    "repeated-entry": Code(
        "warning", "An MPS file gives a coefficient, a right side, a range or a quadratic section "
        "twice. Solvers sum, choose or refuse; the dialect decides.",
        _mps(columns=" y c 3\n"), _mps()),
    "split-column": Code(
        "warning", "A column's entries do not stand together. They are read as one column; Xpress "
        "drops the later ones, and CPLEX and Gurobi make two.",
        _mps(" L d\n", " x d 3\n"), _mps(" L d\n", " y d 3\n")),
    "negative-upper": Code(
        "warning", "In MPS, a negative upper bound alone makes the lower one minus infinity, as in "
        "CPLEX and Gurobi. Xpress refuses it, and so does the xpress dialect when it is asked for.",
        _mps(rest="BOUNDS\n UP b x -2\n"), _mps(rest="BOUNDS\n MI b x\n UP b x -2\n")),
    "disputed-form": Code(
        "warning",
        "The solvers drop or refuse this form of an MPS section, or read it differently. "
        "The message says what is loaded.",
        _mps(rest="QMATRIX\n x x 4\n x y 1\n y y 4\n"),
        _mps(rest="QMATRIX\n x x 4\n x y 1\n y x 1\n y y 4\n")),
    "renamed": _objective(
        "warning", "A name cannot be written so that Xpress, CPLEX and Gurobi all read it, and is "
        "changed in the `.lp` or `.mps` output.", "x + y + e1", "x + y + z1"),
    "no-portable-form": _row(
        "warning", "The model has a feature that the `.lp` or `.mps` output cannot spell in one "
        "way for all three solvers. The message says what is written instead.",
        "c: 1 <= x + y <= 5", "c: x + y >= 1\n d: x + y <= 5"),
}

_NOTES = {
    "undecided": Code(
        "note", "Factorising this Q would exceed the work limit, so its convexity is not known."),
    "portability": _row(
        "note", "With `--portable`: Xpress, CPLEX or Gurobi refuses this spelling, reads another "
        "model from it, or is not known to read it safely."
        " `qcqpload FILE -o OUT.lp` writes a form that they agree on.",
        "c: x + y == 1", "c: x + y = 1"),
    "numerics": _row(
        "note", "With `--numerics`: something may trouble a solver, or be a generator's slip.",
        "c: 1e-9 x + 1e9 y >= 1", "c: x + 1000 y >= 1"),
}
# fmt: on

# What `code:kind` selects. A finding of these codes may also have no kind.
KINDS = {
    "nonconvex:binary": "The indefinite part is over binaries, which solvers linearise.",
    "nonconvex:rounding": "Q is indefinite by no more than the rounding of its printed digits.",
    "numerics:range": "The linear coefficients span more than nine orders of magnitude.",
    "numerics:empty-row": "A row has no terms.",
    "numerics:unused-column": "A column is in no row.",
}
CODES = _FILE_ERRORS | _SYNTAX_ERRORS | _MEANING_ERRORS | _WARNINGS | _NOTES


def kinds_of(code: str) -> dict[str, str]:
    return {key: reason for key, reason in KINDS.items() if key.partition(":")[0] == code}
