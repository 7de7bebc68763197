"""What each form of the language means."""

import bz2
import gzip
import io
import lzma

import numpy as np
import pytest
from helpers import GUROBI_HEADER, SAMPLES, contents, findings, lp
from meaning import INFINITY as INF
from meaning import Row, domain, of_model

import qcqpload
from qcqpload.parse.lp import clean


def test_the_reference_example_gives_the_arrays_of_the_contract():
    model = qcqpload.load(SAMPLES / "reference.lp")
    listed = {
        k: v.tolist() if isinstance(v, np.ndarray) else v
        for k, v in model.arguments.as_dict().items()
    }
    # fmt: off
    assert list(listed.items()) == list({
        "probname": "reference", "ncol": 3, "nrow": 5, "qrtypes": [b"L", b"L", b"L", b"G", b"L"],
        "rhs": [4, 5, 10, 8, 20], "range": [0] * 5, "obj": [0, 0, 0],
        "mstart": [0, 3, 6, 6], "mnel": None, "mrwind": [0, 1, 3, 0, 1, 3],
        "dmatval": [4, 1, 1, 1, 1, 2], "dlb": [0, 0, 0], "dub": [1e20] * 3,
        "nqtr": 1, "mqcol1": [0], "mqcol2": [0], "dqe": [1],
        "qmn": 3, "qcrows": [1, 2, 4], "qcnquads": [1, 5, 1], "qcmqcol1": [2, 0, 0, 1, 1, 2, 1],
        "qcmqcol2": [2, 0, 1, 1, 2, 2, 1], "qcdqval": [1, 1, 1, 1, 2, 1, 3],
    }.items())
    # fmt: on


def test_the_arrays_have_the_c_types_and_are_read_only():
    arguments = qcqpload.load(SAMPLES / "plants.lp").arguments.as_dict()
    doubles = {"rhs", "range", "obj", "dmatval", "dlb", "dub", "dqe", "qcdqval", "dlim", "dref"}
    assert len(arguments) == 32
    for name, value in arguments.items():
        if isinstance(value, np.ndarray):
            assert value.dtype == ("f8" if name in doubles else "S1" if "type" in name else "i4"), (
                name
            )
            assert value.flags.c_contiguous and not value.flags.writeable


@pytest.mark.parametrize(
    ("row", "lower", "upper", "terms"),
    [
        ("2x-3.5y=<4", -INF, 4, {"x": 2, "y": -3.5}),
        ("x - - y + - 2 x => - -1", 1, INF, {"x": -1, "y": 1}),
        ("x\n \\ a comment\n + 2\n y\n ==\n 3", 3, 3, {"x": 1, "y": 2}),
        ("x + 4 - 1 < 7", -INF, 4, {"x": 1}),
        ("-2 <= 3 x - y <= 5", -2, 5, {"x": 3, "y": -1}),
        ("5 >= x + 1 >= -2", -3, 4, {"x": 1}),
        ("-inf <= x <= 5", -INF, 5, {"x": 1}),
        ("x >= -1e30", -INF, INF, {"x": 1}),
        (">= -1", -1, INF, {}),
        ("0 >= -1", -1, INF, {}),
        ("2e1x + 1e-320 y <= 1", -INF, 1, {"x": 20, "y": 1e-320}),
        ("x - x + 0 y <= 1", -INF, 1, {}),
        ("-[x^2 - x*y] + [] + [y * x + y ^ 2] <= 1", -INF, 1, {"x*x": -1, "x*y": 2, "y*y": 1}),
        ("x − 1e−2 y + [ x² ] ≤ 1", -INF, 1, {"x": 1, "y": -0.01, "x*x": 1}),
        ("x +\n end\n + 2\n bounds\n >= 1", 1, INF, {"x": 1, "end": 1, "bounds": 2}),
        ("x +\n st - y >= 1", 1, INF, {"x": 1, "st": 1, "y": -1}),
        ("a[n-1,2][3]_b + [ x[1]*y[2]] <= 1", -INF, 1, {"a[n-1,2][3]_b": 1, "x[1]*y[2]": 1}),
    ],
)
def test_row_forms(row, lower, upper, terms):
    assert of_model(qcqpload.loads(lp(f"c: {row}"))).rows == [Row("c", lower, upper, terms)]


@pytest.mark.parametrize(
    ("sections", "expected", "codes"),
    [
        ("Bounds\n 3 >= x >= 1", (1, 3), []),
        ("Bounds\n 3 = x", (3, 3), []),
        ("Bounds -2 <= x", (-2, INF), []),
        ("Bounds\n x <= -3\n x >= -5", (-5, -3), []),
        ("Bounds\n -1e25 <= x <= 1e999", (-INF, INF), []),
        ("Bounds\n x <= 3\n x FREE", (-INF, INF), ["repeated-bound"]),
        ("Bounds\n 0 <= x <= 3\n 1 <= x <= 4", (1, 4), ["repeated-bound"]),
        ("Bounds\n -3 <= x <= 9\nBinaries\n x", (0, 1, "B"), []),
        ("Bounds\n x >= 1\nBin\n x", (1, 1, "B"), []),
        ("Bounds\n x >= 0\nIntegers\n x", (0, INF, "I"), []),
        ("Integers\n x\nBounds\n x <= 9", (0, 9, "I"), ["integers-default"]),
        ("Generals\n x\nBinaries\n x", (0, 1, "B"), ["two-types"]),
        ("Bounds\n 2 <= x <= 5\nSemis\n x", (0, 5, "S", 2), []),
        ("Bounds\n x <= 5\ns.c.\n x > 2", (0, 5, "S", 2), []),
        ("Bounds\n x <= 5\ns.i.\n x >= 2", (0, 5, "R", 2), []),
        ("Bounds\n x <= 5\np.i.\n x >= 2", (0, 5, "P", 2), []),
        ("Bounds\n 2 <= x <= 5\nsemi\n x\ngen\n x", (0, 5, "R", 2), ["two-types"]),
        ("Bounds\n 2 <= x <= 5\nSemis\n x >= 3", (3, 5), ["semi-continuous"]),
        ("Bounds\n -2 <= x <= 5\nSemis\n x", (0, 5, "S", 0), ["semi-continuous"]),
        ("Bounds\n x <= 5\nsemi\nintegers\n x", (0, 5, "I"), []),
    ],
)
def test_column_domains(sections, expected, codes):
    model = qcqpload.loads(lp(rest=sections))
    assert of_model(model).columns["x"] == domain(*expected)
    assert [found.code for found in model.diagnostics] == codes


@pytest.mark.parametrize(
    ("text", "look", "xpress", "cplex", "gurobi"),
    [
        (lp(objective="[ 4 x ^2 ]"), lambda m: m.objective["x*x"], 2, 2, 4),
        (lp("c: [ 4 x ^2 ] / 2 <= 1"), lambda m: m.rows[0].terms["x*x"], None, None, 2),
        (lp(rest="Integers\n x"), lambda m: m.columns["x"][1], 1, 1, INF),
        (lp(rest="Bounds\n z <= 1"), lambda m: "z" in m.columns, False, False, True),
        (lp(rest="Semis\n x"), lambda m: m.columns["x"][3], 1, 0, 0),
        (lp(rest="Bounds\n x >= -2\nSemis\n x"), lambda m: m.columns["x"][0], 0, -2, -2),
        (
            lp("c: x-y + 2x >= 1"),
            lambda m: list(m.rows[0].terms),
            ["x", "y"],
            ["x", "y"],
            ["x-y", "2x"],
        ),
        (
            lp(objective="x + 3 Constant", rest="Bounds\n Constant = 1"),
            lambda m: m.constant,
            0,
            0,
            3,
        ),
        (
            lp("c: Constant >= 1", "Bounds\n Constant = 1", "3 Constant"),
            lambda m: m.constant,
            0,
            0,
            0,
        ),
    ],
)
def test_dialects(text, look, xpress, cplex, gurobi):
    def seen(text, **options):
        try:
            return look(of_model(qcqpload.loads(text, **options)))
        except qcqpload.ModelError:
            return None

    expected = [xpress, cplex, gurobi]
    assert [seen(text, dialect=name) for name in ("xpress", "cplex", "gurobi")] == expected
    assert [seen(top + text) for top in ("", "\\ENCODING=ISO-8859-1\n", GUROBI_HEADER)] == expected


def test_columns_come_in_order_of_first_appearance():
    text = lp("a: [ q * p ] + r <= 1\n b: s = 1 -> t <= 1", "Binaries\n s\nSOS\n S1:: u:1 p:2", "z")
    assert qcqpload.loads(text).colnames == list("zqprstu")


def test_a_quadratic_at_least_row_is_negated_unless_senses_are_kept():
    text = lp(
        "a: x >= 1\n b: 2 x - [ x^2 + 6 x * y ] >= -3\n c: [ x^2 ] = 1\n d: 1 <= [ y^2 ] <= 3"
    )
    model, kept = qcqpload.loads(text), qcqpload.loads(text, keep_senses=True)
    a = model.arguments
    assert (a.qrtypes.tobytes(), model.negated_rows) == (b"GLER", [1])
    assert (a.rhs.tolist(), a.range.tolist()) == ([1, 3, 1, 3], [0, 0, 0, 2])
    assert (a.dmatval.tolist(), a.qcdqval.tolist()) == ([1, -2], [1, 3, 1, 1])
    assert (kept.arguments.qrtypes.tobytes(), kept.negated_rows) == (b"GGER", [])


def test_made_up_names_clash_with_no_other():
    model = qcqpload.loads(lp("x >= 1\n _R1: y >= 1\n c: x <= 5\n c: y <= 5\n c_2: y <= 6"))
    assert model.rownames == ["_R1_", "_R1", "c", "c_2_", "c_2"]


def test_sections_mark_their_rows():
    model = qcqpload.loads(
        lp(rest="User Cuts\n u: x <= 9\nLazy Constraints 2\n l: y <= 9\n x <= 8")
    )
    assert (model.model_cuts, model.delayed_rows) == ([1], [2, 3])


def test_sets_in_both_spellings():
    model = qcqpload.loads(lp("a: 2 x - y = S2", "SOS\n s1: S1 :: x : 1\n y:2 S2:: y x"))
    assert model.setnames == ["a", "s1", "_S3"]
    assert of_model(model).sets == [
        ("2", {"x": 2, "y": -1}),
        ("1", {"x": 1, "y": 2}),
        ("2", {"y": 1, "x": 2}),
    ]


def test_keywords_used_as_names():
    text = "max\n st: x\nst:\n end: x + End <= 4\n bound - x >= 1\n"
    text += "bounds\n End <= 2\n bound free\nend\n==== 3 ×"
    model = qcqpload.loads(text)
    assert (model.objname, model.rownames[0], model.colnames) == (
        "st",
        "end",
        ["x", "End", "bound"],
    )
    assert (model.arguments.dub[1], model.arguments.dlb[2]) == (2, -INF)


def test_a_listed_column_that_is_spelled_like_a_keyword_is_never_taken_silently():
    text = lp("c: x + bin >= 1", "Generals\n bin\n x")
    assert qcqpload.loads(text).arguments.qgtype.tobytes() == b"II"
    assert ("ambiguous-line", 6) in findings(text)


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("\\Problem name: a b \n", "a b"),
        ("\\ Model m\n", "m"),
        ("\\Problem name:\n", "stem"),
        ("\\ Modelled\n", "stem"),
    ],
)
def test_problem_name(write, header, name):
    path = write(gzip.compress((header + lp()).encode()), "stem.lp.gz")
    assert qcqpload.load(path).arguments.probname == name


ACCENTED = "\\ Größe\n" + lp("größe: 2 chêne + y€ >= 1")
SAVED = {
    **{
        name: ACCENTED.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    **{module.__name__: module.compress(ACCENTED.encode("utf-16")) for module in (gzip, bz2, lzma)},
    "declared": ("\\ENCODING=ISO-8859-15\n" + ACCENTED).encode("iso8859-15"),
    "saved again as UTF-8": ("\\ENCODING=ISO-8859-1\n" + ACCENTED).encode(),
    "CRLF": ACCENTED.replace("\n", "\r\n").encode(),
    "CR": ACCENTED.replace("\n", "\r").encode(),
    "tabs": ACCENTED.replace(" ", "\t").encode(),
    "no-break spaces": ACCENTED.replace(" ", "\xa0").encode("cp1252"),
    "Ctrl-Z": (ACCENTED.rstrip() + "\x1a").encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_bytes_as_people_save_them(form):
    model = qcqpload.load(io.BytesIO(SAVED[form]))
    assert contents(model) == contents(qcqpload.loads(ACCENTED))
    assert model.diagnostics == []


def test_text_is_not_decoded_again():
    assert qcqpload.loads("\\ENCODING=ISO-8859-15\n" + lp("c: € >= 1")).colnames[-1] == "€"


def test_one_name_in_two_encodings_is_one_column():
    model = qcqpload.loads(lp("c: é >= 1", objective="ê").encode().replace("ê".encode(), b"\xe9"))
    assert model.colnames == ["é"]
    assert [(found.code, found.line) for found in model.diagnostics] == [("mixed-encoding", 2)]


def test_open_files_in_either_mode(capsys):
    expected = contents(qcqpload.load(SAMPLES / "reference.lp"))
    for mode in ("r", "rb"):
        with open(SAMPLES / "reference.lp", mode) as file:
            assert contents(qcqpload.load(file)) == expected
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("char", clean.SPECIAL_CHARACTERS)
def test_no_look_alike_becomes_part_of_a_name(char):
    try:
        names = qcqpload.loads(lp(f"é: x{char}+ y >= 1")).colnames
    except qcqpload.ModelError:
        assert not char.isspace() or char in "\x85\u2028\u2029"
    else:
        assert names == ["x", "y"]
