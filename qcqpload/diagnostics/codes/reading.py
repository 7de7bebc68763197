"""The codes of files that cannot be read, of mistakes in a file, and of disputed text."""

from qcqpload.diagnostics.codes.entry import Code, lp_file, objective_code, row_code, section_code

GUROBI_HEADER = "\\ LP format - for model browsing\n"


def mps_file(rows: str = "", columns: str = "", rest: str = "RHS\n rhs c 4\n") -> str:
    head = f"NAME m\nROWS\n N obj\n L c\n{rows}"
    return f"{head}COLUMNS\n x obj 1 c 1\n y c 2\n{columns}{rest}ENDATA\n"


# fmt: off
CODES = {
    "not-lp": Code(
        "error", "The file is empty, or is something else: lp_solve's format, prose, binary "
        "data. The message says what it appears to be.",
        "min: x + y;\nc: x + y >= 1;\n", lp_file()),
    "bad-encoding": Code(
        "error", "The bytes do not fit the encoding that the file announces, or that encoding is "
        "unknown. Save the file as UTF-8.",
        "\\ENCODING=Elvish\n" + lp_file("x + é"), lp_file("x + é")),
    "damaged-file": Code(
        "error", "A compressed file or a stored model is cut short or corrupt, is not one that "
        "qcqpload wrote, or has a newer format version. Fetch or write it again, or upgrade.",
        '{"format": "qcqpload", "version": 1}\n', lp_file()),
    "limit": Code(
        "error", "The file exceeds a limit on its size, on the length of a name or number, or on "
        "the number of syntax errors, or it does not fit in memory. `--max-size` raises the "
        "first."),
    "unreadable": Code(
        "error", "`check` cannot open this file or folder; it goes on with the rest."),
    "bad-ignore": Code(
        "error", "A `qcqpload: ignore` or `allow` comment names no code, an unknown one, or an "
        "error. That is wrong usage of `check`, which exits with 2.",
        "\\ qcqpload: ignore nonconvx\n" + lp_file(),
        "\\ qcqpload: ignore nonconvex\n" + lp_file()),
    "internal": Code(
        "error", "qcqpload itself failed on this file. That is a bug: please report it, with the "
        "file if you can."),
    "bad-argument": Code(
        "error", "An argument of `loadqcqp` or `loadmiqcqp`, or an array in a stored model, is "
        "wrong. The message gives its name, the position and the value."),
    "unwritable": Code(
        "error", "The chosen output format cannot hold this model, so nothing is written. "
        "`.json` and `.npz` hold every model."),
    "unknown-name": section_code(
        "error", "A statement refers to a row or a column that the file does not define.",
        "Ranges\n 1 <= d <= 5", "Ranges\n 1 <= c <= 5"),
    "missing-section": Code(
        "error", "Text stands above the first section, or rows stand in the objective. A model "
        "starts with `Minimize`, `Maximize` or `Subject To`; comments start with a backslash.",
        "Plan for May\n" + lp_file(), "\\ Plan for May\n" + lp_file()),
    "misspelled-section": section_code(
        "error", "A line looks like a section keyword, but is none.",
        "Bonds\n x <= 4", "Bounds\n x <= 4"),
    "unsupported": section_code(
        "error", "No Xpress load call can carry several objectives, general constraints, "
        "piecewise-linear functions or scenarios. Leaving them out would give another model.",
        "General Constraints\n g: y = ABS ( x )", "Lazy Constraints\n g: y - x >= 0"),
    "syntax": row_code(
        "error", "The text does not fit the grammar here, and no more specific code applies.",
        "c: 2 * x >= 1", "c: 2 x >= 1"),
    "unfinished": row_code(
        "error", "A statement stops before it is whole. Often the file was cut short.",
        "c: x + y", "c: x + y >= 1"),
    "missing-sign": row_code(
        "error", "Two terms have no `+` or `-` between them. Solvers join them into one name, or "
        "start a new row there.", "c: 4 x 2 y >= 1", "c: 4 x + 2 y >= 1"),
    "decimal-comma": objective_code(
        "error", "Numbers take a decimal point and no grouping. A comma may be part of a name, so "
        "solvers read `3,75` as 3 times a variable.", "3,75 x + y", "3.75 x + y"),
    "bad-number": objective_code(
        "error", "A number has two points, or a separator between its digits.",
        "1_000 x + y", "1000 x + y"),
    "not-a-number": objective_code(
        "error", "`nan` stands in the file, usually because the generator met missing data.",
        "nan x + y", "0 x + y"),
    "overflow": objective_code(
        "error", "A coefficient is infinite: as written, or once repeated terms are summed.",
        "1e308 x + 1e308 x + y", "2 x + y"),
    "bad-character": objective_code(
        "error", "A control character, or a symbol that looks like arithmetic and is none in this "
        "format. Solvers would make it part of a name.", "3×x + y", "3 x + y"),
    "bad-name": row_code(
        "error", "A name holds a space or an operator.",
        "stock>=1: x + y >= 1", "stock_min: x + y >= 1"),
    "variable-on-right": row_code(
        "error", "The right side of a row is one number. Solvers drop what follows it, or begin "
        "the next row with it.", "c: x >= y", "c: x - y >= 0"),
    "range-direction": row_code(
        "error", "The two relations of a range or a bound point different ways, or one is `=`.",
        "c: 1 <= x + y >= 5", "c: 1 <= x + y <= 5"),
    "unclosed-bracket": row_code(
        "error", "A `[` has no `]`.", "c: [ x^2 + y^2 <= 4", "c: [ x^2 + y^2 ] <= 4"),
    "linear-in-bracket": row_code(
        "error", "A bracket holds only squares and products.",
        "c: [ x^2 + y ] <= 4", "c: y + [ x^2 ] <= 4"),
    "product-outside-bracket": objective_code(
        "error", "Squares and products stand in a bracket. The objective's bracket is halved, so "
        "its numbers are doubled.", "3 x^2 + y", "[ 6 x^2 ] / 2 + y"),
    "bad-degree": row_code(
        "error", "Only terms of degree 2 can be loaded.", "c: [ x^3 ] <= 8", "c: [ x^2 ] <= 4"),
    "bracket-factor": row_code(
        "error", "A bracket takes a sign, but no factor.",
        "c: 4 [ x^2 ] <= 8", "c: [ 4 x^2 ] <= 8"),
    "bad-divisor": objective_code(
        "error", "`/ 2` is a fixed part of the objective's bracket, not a division.",
        "y + [ x^2 ] / 4", "y + [ 0.5 x^2 ] / 2"),
    "row-divisor": row_code(
        "error", "A row's bracket takes no `/ 2`. Only Gurobi and MOSEK allow it.",
        "c: [ 4 x^2 ] / 2 <= 8", "c: [ 2 x^2 ] <= 8"),
    "crossed-bounds": section_code(
        "error", "A column has no possible value. A negative upper bound alone crosses the "
        "default lower bound of 0.", "Bounds\n x <= -3", "Bounds\n -inf <= x <= -3"),
    "crossed-sides": row_code(
        "error", "A row can never hold: its sides cross, or it must reach infinity.",
        "c: 5 <= x + y <= 1", "c: 1 <= x + y <= 5"),
    "bad-indicator": Code(
        "error", "An indicator is `switch = 0 -> row` or `switch = 1 -> row`, on a binary column.",
        lp_file(rows="c: y = 1 -> x >= 2"),
        lp_file(rows="c: y = 1 -> x >= 2", rest="Binaries\n y")),
    "bad-threshold": section_code(
        "error", "A threshold is `name >= number` in a semi-continuous, semi-integer or "
        "partial-integer section. A partial integer needs one, and has no other type.",
        "Partial Integers\n x", "Partial Integers\n x >= 4"),
    "bad-set": section_code(
        "error", "A set has each member once, with a weight of its own. Xpress refuses equal "
        "weights.",
        "SOS\n s: S1:: x:1 y:1", "SOS\n s: S1:: x:1 y:2"),
    "objective-divisor": objective_code(
        "warning", "Without `/ 2`, Xpress and CPLEX halve the objective's bracket and Gurobi does "
        "not. The dialect decides.", "y + [ x^2 ]", "y + [ x^2 ] / 2"),
    "constant-on-left": row_code(
        "warning", "A constant on a row's left side is moved to the right. Xpress drops it, CPLEX "
        "refuses it, and Gurobi makes it a variable.", "c: x + y - 4 >= 7", "c: x + y >= 11"),
    "doubtful-name": objective_code(
        "warning", "A name is legal, but probably not meant as one: its parentheses do not "
        "balance, or it looks like a division, a list, a function call, a comment or a name with "
        "punctuation. Also `1_A`, which is 1 times `_A`; `2e1` or `4E+2` beside a column `e1` or "
        "`E`; a lone `xy` beside `x` and `y`; and the name of a row or of the objective that has "
        "lost its colon.",
        "x + 2e1 + e1", "x + 20 + e1"),
    "look-alike-name": objective_code(
        "warning", "Two columns look the same, but are spelled with different characters: a "
        "ligature, a subscript digit, a mathematical letter, or a Cyrillic or Greek twin. In a "
        "typed model, also words that differ only in letter case, and `xl` beside `x1`.",
        "х + y", "x + y"),
    "list-marker": row_code(
        "warning", "The rows are numbered or dashed as in a list, and the markers are read as "
        "coefficients or signs.", "1. x + y >= 1\n 2. x - y <= 4", "x + y >= 1\n x - y <= 4"),
    "latex-comment": objective_code(
        "warning", "A backslash starts a comment, so a LaTeX command hides the rest of its line.",
        "x + 2 \\cdot y", "x + 2 y"),
    "after-end": Code(
        "warning", "Text other than comments follows `End`, and is ignored.",
        lp_file() + "Generals\n x\n", lp_file(rest="Generals\n x")),
    "ambiguous-line": row_code(
        "warning", "The layout allows two readings, and the message says which is taken: rows "
        "without names share a line, a line break may or may not end a range, a listed column "
        "is spelled like a keyword, rows look like bounds that have lost their heading, or a `-` "
        "is doubled or ends a relation.",
        "c: x >= 1 y >= 2", "c: x >= 1\n d: y >= 2"),
    "empty-set": section_code(
        "warning", "A set without members is left out.", "SOS\n s: S1::", "SOS\n s: S1:: x:1 y:2"),
    "range-precision": row_code(
        "warning", "The load call stores a range as its upper side and its width, and these sides "
        "differ so much in size that the lower one changes by more than one part in a billion.",
        "c: 1e-9 <= x + y <= 1e9", "c: x + y >= 1e-9\n d: x + y <= 1e9"),
    "underflow": objective_code(
        "warning", "A number is so small that the nearest double is 0.", "1e-400 x + y", "y"),
    "pasted-symbol": row_code(
        "warning", "`−`, `≤`, `≥` and `²`, pasted from a document, are read as what they look "
        "like. Solvers read them as parts of names.", "c: x − y ≥ 1", "c: x - y >= 1"),
    "mixed-encoding": Code(
        "warning", "The file holds both UTF-8 and bytes that are not UTF-8, which are read as "
        "Windows-1252. Save it in one encoding."),
    "missing-end": Code(
        "warning", "The file has no `End`, so it may have been cut short between two statements.",
        lp_file().removesuffix("End\n"), lp_file()),

    # Text that solvers and writers understand differently.
    "ambiguous-name": Code(
        "error", "Two rows of an MPS file have one name, so their entries cannot be told apart.",
        mps_file(rows=" G c\n"), mps_file(rows=" G d\n")),
    "unused-name": section_code(
        "warning", "A name stands only in `Bounds` or a type section, often through a typing "
        "error. It is ignored, except in the gurobi dialect, where it is a column.",
        "Bounds\n X <= 4", "Bounds\n x <= 4"),
    "repeated-bound": section_code(
        "warning", "A bound is given twice, and the last one counts; or a range, and the first.",
        "Bounds\n x <= 4\n x <= 6", "Bounds\n x <= 6"),
    "repeated-name": row_code(
        "warning", "Two rows, or two sets, have one name. Both stay, and the later is renamed.",
        "c: x >= 1\n c: y >= 1", "c: x >= 1\n d: y >= 1"),
    "unportable-name": objective_code(
        "warning", "The dialect's own solver refuses or misreads this name: a keyword, a "
        "subscript in square brackets, or a first character such as a digit.",
        "x + y + z[1]", "x + y + z(1)"),
    "repeated-term": Code(
        "warning", "Gurobi writes a column once in a row. If a name stands twice, two columns "
        "share it, and the file cannot tell them apart. The terms are summed.",
        GUROBI_HEADER + lp_file(rows="c: x + 2 x >= 1"),
        GUROBI_HEADER + lp_file(rows="c: x + 2 y >= 1")),
    "writer-convention": Code(
        "warning", "The tool that wrote the file means something else by this text than the "
        "solvers do. The message says what is loaded, and `--dialect` asks for a solver's reading.",
        lp_file("x + y\n\\* constant term = 100 *\\"), lp_file("x + y + 100")),
    "integers-default": section_code(
        "warning", "Without a bound, a column under `Integers` is binary for Xpress and CPLEX, "
        "and unbounded for Gurobi. The dialect decides.", "Integers\n x", "Generals\n x"),
    "semi-continuous": section_code(
        "warning", "A semi-continuous column has no threshold, or its bounds work against its "
        "threshold. Solvers differ here, and the message says what is loaded.",
        "Semi-Continuous\n x", "Bounds\n 2 <= x <= 9\nSemi-Continuous\n x"),
    "two-types": section_code(
        "warning", "A column is listed in two type sections. Semi-continuous and general make it "
        "semi-integer, where Xpress keeps only the last; binary wins over any other.",
        "Generals\n x\nSemi-Continuous\n x >= 2", "Semi Integers\n x >= 2"),
    "extra-objective": Code(
        "warning", "An MPS file has further rows of type N, or a range on such a row. They are "
        "dropped, as in all three solvers.", mps_file(rows=" N other\n"), mps_file()),
    "extra-vector": Code(
        "warning", "RHS, RANGES or BOUNDS holds several named vectors. Xpress and CPLEX read only "
        "the first, and Gurobi all. The dialect decides.",
        mps_file(rest="RHS\n a c 4\n b obj 1\n"), mps_file(rest="RHS\n a c 4\n a obj 1\n")),
    "repeated-entry": Code(
        "warning", "An MPS file gives a coefficient, a right side, a range, a quadratic section "
        "or its name twice. Solvers sum, choose or refuse; the dialect decides.",
        mps_file(columns=" y c 3\n"), mps_file()),
    "split-column": Code(
        "warning", "A column's entries do not stand together. They are read as one column; Xpress "
        "drops the later ones, and CPLEX and Gurobi make two.",
        mps_file(" L d\n", " x d 3\n"), mps_file(" L d\n", " y d 3\n")),
    "negative-upper": Code(
        "warning", "In MPS, a negative upper bound alone makes the lower one minus infinity, as in "
        "CPLEX and Gurobi. Xpress refuses it, and so does the xpress dialect when it is asked for.",
        mps_file(rest="RANGES\n r c 9\nBOUNDS\n UP b x -2\n UP b y 5\n"),
        mps_file(rest="RANGES\n r c 9\nBOUNDS\n MI b x\n UP b x -2\n UP b y 5\n")),
    "disputed-form": Code(
        "warning",
        "The solvers drop or refuse this form of an MPS section, or read it differently; or text "
        "that looks like data has no effect. The message says what is loaded.",
        mps_file(rest="QMATRIX\n x x 4\n x y 1\n y y 4\n"),
        mps_file(rest="QMATRIX\n x x 4\n x y 1\n y x 1\n y y 4\n")),
    "renamed": objective_code(
        "warning", "A name cannot be written so that Xpress, CPLEX and Gurobi all read it, and is "
        "changed in the `.lp` or `.mps` output.", "x + y + e1", "x + y + z1"),
    "no-portable-form": row_code(
        "warning", "The model has a feature that the `.lp` or `.mps` output cannot spell in one "
        "way for all three solvers. The message says what is written instead.",
        "c: 1 <= x + y <= 5", "c: x + y >= 1\n d: x + y <= 5"),
}
# fmt: on
