"""What `check --solution` finds at a point."""

import gzip
import io
import json

import pytest
from helpers import XPRESS_FEATURES, command, lp
from solved import SOLVERS

import qcqpload


def plan(wood=70.5):
    """Its best point is x = 9, y = 8, z = 1/6 and idle = 0."""
    rows = f"labour: 4 x + 3 y + 2 z - 10 idle <= 61\n wood: 6 x + 2 y + 3 z <= {wood}"
    rest = "Bounds\n y <= 12\nGenerals\n x y\nBinaries\n idle"
    return lp(rows, rest, "30 x + 20 y + 5 z - 40 idle", "Maximize")


def report(model, solution):
    done = command("check", model, "--solution", solution, "--format", "json")
    return done.status, json.loads(done.out)["files"][0]


def violated(text, point):
    found = qcqpload.check(io.StringIO(text), solution=point)
    return [(each.line, each.message) for each in found if each.code == "violated"]


@pytest.mark.parametrize("solver", SOLVERS.values(), ids=SOLVERS)
def test_each_solvers_files(write, tmp_path, solver):
    model, less_wood = str(write(plan())), write(plan(wood=50), "less.lp")
    dearer = write(plan().replace("30 x", "31 x"), "dearer.lp")
    solutions = solver.solutions(solver.read(model), str(tmp_path / "best"))
    assert len(solutions) >= 2
    for solution in solutions:
        status, file = report(model, solution)
        assert (status, file["diagnostics"]) == (0, [])
        assert file["objective"] == pytest.approx(430 + 5 / 6)
        status, file = report(less_wood, solution)
        (found,) = file["diagnostics"]
        assert (status, found["severity"], found["line"]) == (1, "error", 5)
        kinds = [each["kind"] for each in report(dearer, solution)[1]["diagnostics"]]
        assert kinds == ([] if solver is SOLVERS["Xpress"] else ["objective"])


@pytest.mark.parametrize("name", ["Gurobi", "SCIP"])
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_columns_that_a_solver_adds_are_skipped(tmp_path, name, suffix):
    rows = "c: 1 <= x + y <= 3\n i: b = 1 -> x <= 1" if suffix == ".mps" else "i: b = 1 -> x <= 1"
    path, solver = str(tmp_path / f"model{suffix}"), SOLVERS[name]
    qcqpload.loads(lp(rows, "Binaries\n b", "y - 2 x - b + [ 2 x^2 ] / 2")).save(path)
    for solution in solver.solutions(solver.read(path), str(tmp_path / "best")):
        status, file = report(path, solution)
        assert (status, file["objective"]) == (0, pytest.approx(-2, abs=1e-4))


def test_the_worst_comes_first():
    assert violated(plan(), {"x": 9.5, "y": 13, "z": -0.25, "idle": 0}) == [
        (4, "row `labour` is 76.5, which is 15.5 above its upper limit of 61"),
        (5, "row `wood` is 82.25, which is 11.75 above its upper limit of 70.5"),
        (7, "`y` is 13, which is 1 above its upper bound of 12"),
        (2, "`x` is 9.5, but must be an integer"),
        (2, "`z` is -0.25, which is 0.25 below its lower bound of 0"),
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"x": 3, "b": 1}, "row `i` is switched on and is 9, which is 5 above"),
        ({"s": 0.5}, "`s` is 0.5, but must be 0 or at least 2"),
    ],
)
def test_discrete_conditions(change, words):
    ((_, message),) = violated(XPRESS_FEATURES, dict.fromkeys("ysrpb", 0) | {"x": 1} | change)
    assert message.startswith(words)


def test_a_set_and_a_negated_row():
    text = lp("c: [ x^2 ] >= 9", "SOS\n s: S1:: x:1 y:2")
    assert violated(text, {"x": 2, "y": 1}) == [
        (4, "row `c` is 4, which is 5 below its lower limit of 9"),
        (6, "only one member of set `s` may be nonzero, but another member is 1"),
    ]


def test_the_text_gives_the_objective_value(write):
    solution = write(gzip.compress(b'{"x": 1, "y": 0.5}'), "point")
    status = command("check", write(lp()), "--solution", solution).out.splitlines()[0]
    assert status.endswith("the solution satisfies the model, objective value 1.5")


def test_rounding_in_the_file_is_a_note(write):
    model = write(lp("c: 3 x = 10000", objective="x"))
    solution = write("Optimal - objective value 3333.3333\n 0 x 3333.3333 0\n", "cbc.sol")
    status, file = report(model, solution)
    assert (status, [each["kind"] for each in file["diagnostics"]]) == (0, ["rounding"])
    done = command("check", model, "--solution", solution, "--ignore", "violated:rounding")
    assert done.out.endswith("no findings.\n")
    exact = write("x 3333.3333\n", "gurobi.sol")
    verdicts = [judged(model.read_text(), each, tolerance=1e-12) for each in (solution, exact)]
    assert verdicts == [NOTE, ERROR]


def judged(text, point, **options):
    found = qcqpload.check(io.StringIO(text), solution=point, **options)
    return [(each.severity, each.kind) for each in found if each.code == "violated"]


ERROR, NOTE = [("error", None)], [("note", "rounding")]
GATE = lp("gate: x + 1e9 y <= 1e9", "Binaries\n y")
LEAK = lp("gate: x - 1e7 y <= 0", "Binaries\n y")


@pytest.mark.parametrize(
    ("text", "point", "expected"),
    [
        (lp("c: x + y <= 1"), [0.5, 0.5 + 9e-7], []),
        (lp("c: x + y <= 1"), [0.5, 0.5 + 2e-6], ERROR),
        (lp("c: x - y <= 0"), [1e6 + 1, 1e6], NOTE),
        (lp("c: x - y <= 0"), [1e6 + 3, 1e6], ERROR),
        (lp("c: [ x^2 + y^2 ] <= 1e4"), [60, 80.00005], NOTE),
        (lp(rest="Bounds\n x <= 1e6"), [1e6 + 0.5, 0], NOTE),
        # Integer columns give no scale, however large their terms are.
        (GATE, [33, 1], ERROR),
        (lp("c: 1e8 x + 33 y <= 1e8", "Generals\n x y"), [1, 1], ERROR),
        (LEAK, [10, 1e-6], [("warning", "integer")]),
        (LEAK, [10, 1e-5], ERROR),
        (GATE.replace("<=", ">="), [0, 1 - 1e-9], NOTE),
        (lp("c: [ x^2 ] <= 1e-6"), [0.0014, 0], [("warning", "share")]),
        (lp("c: x + y >= 1e-12"), [0, 0], [("warning", "share")]),
        (lp("c: x + y <= 0"), [1e-7, 0], []),
        (lp("c: 1e300 x - 1e300 y <= 1"), [1e300, 1e300], ERROR),
    ],
)
def test_the_rule_of_scale(text, point, expected):
    assert judged(text, point) == expected


def test_the_tolerance_can_be_set(write):
    text, point = lp("c: x + y <= 1"), [0.5, 0.5001]
    assert (judged(text, point), judged(text, point, tolerance=1e-3)) == (ERROR, [])
    assert judged(text, [0.5, 0.5 + 1e-9], tolerance=1e-12) == ERROR
    assert len(qcqpload.loads(lp("c: x - y <= 0")).violations([1e6 + 1, 1e6])) == 1
    for wrong in (-1, float("nan"), float("inf")):
        with pytest.raises(ValueError, match="tolerance"):
            judged(text, point, tolerance=wrong)
        assert command("check", write(text), f"--tolerance={wrong}").status == 2


def test_a_tighter_tolerance_judges_the_solvers_point_too():
    text = lp("c: [ x^2 + y^2 ] <= 2\n d: x + 3 y >= 4.472135955")  # 4e-13 beyond the disc
    assert qcqpload.check(io.StringIO(text), feasibility=True) == []
    (found,) = qcqpload.check(io.StringIO(text), feasibility=True, tolerance=0)
    assert found.code == "undecided" and "but not within 0" in found.message


def test_messages_have_enough_digits_and_no_nan(write):
    ((_, message),) = violated(lp("c: x + y >= 5e10"), {"x": 5e10 - 2e-5, "y": 0})
    assert "is 49999999999.999" in message and message.endswith("limit of 50000000000")
    huge = write("x 1e300\ny 1e300\n", "huge.sol")
    text = lp("c: 1e10 x - 1e10 y <= 1", objective="1e10 x - 1e10 y")
    out = command("check", write(text), "--solution", huge).out
    assert "row `c` overflows" in out and "nan" not in out.replace(str(huge.parent), "")


@pytest.mark.parametrize(
    ("stated", "agrees"),
    [
        *[(value, True) for value in ("10.3333333333", "10.33", "-10.333333", "3.333333")],
        *[(value, False) for value in ("10", "10.34", "0", "1e2")],
    ],
)
def test_the_stated_objective(write, stated, agrees):
    solution = write(f"# Objective value = {stated}\nx 3\ny {1 / 3}\n", "best.sol")
    expected = [] if agrees else [("warning", "objective")]
    assert judged(lp(objective="x + y + 7"), solution) == expected


def test_a_doubt_shows_in_the_status_and_can_be_ignored(write):
    words = "check", write(LEAK), "--solution", write("x 10\ny 1e-6", "best.sol")
    done = command(*words)
    assert done.status == 0 and "the solution is in doubt" in done.out
    assert "`gate` holds only with `y` = 1e-06; with whole numbers it is 10" in done.out
    assert command(*words, "--strict").status == 1
    assert command(*words, "--strict", "--ignore", "violated:integer").status == 0
