"""`check --solution`, with the files that the real solvers write."""

import gzip
import io
import json
import subprocess

import pytest
import solvers
from helpers import XPRESS_FEATURES, command, lp

import qcqpload


def plan(wood=70.5):
    """Its best point is x = 9, y = 8, z = 1/6 and idle = 0."""
    rows = f"labour: 4 x + 3 y + 2 z - 10 idle <= 61\n wood: 6 x + 2 y + 3 z <= {wood}"
    rest = "Bounds\n y <= 12\nGenerals\n x y\nBinaries\n idle"
    return lp(rows, rest, "30 x + 20 y + 5 z - 40 idle", "Maximize")


def by_gurobi(model, target, suffix):
    problem = solvers.gurobi_problem(model)
    problem.optimize()
    problem.write(target + suffix)
    return target + suffix


def by_cplex(model, target, level):
    problem = solvers.cplex_problem(model)
    problem.solve()
    problem.parameters.output.writelevel.set(level)
    problem.solution.write(target)
    return target


def by_xpress(model, target, suffix):
    problem = solvers.xpress_problem(model)
    problem.optimize()
    (problem.writeSlxSol if suffix == ".slx" else problem.writeSol)(target, "")
    return target + suffix


def by_highs(model, target, style):
    highs = solvers.need("highspy").Highs()
    highs.silent()
    highs.readModel(model)
    highs.run()
    highs.writeSolution(target, style)
    return target


def by_scip(model, target, with_zeros):
    scip = solvers.need("pyscipopt").Model()
    scip.hideOutput()
    scip.readProblem(model)
    scip.optimize()
    scip.writeBestSol(target, with_zeros)
    return target


def by_cbc(model, target, printing):
    if not (cbc := solvers.need("pulp").PULP_CBC_CMD()).available():
        pytest.skip("PuLP has no CBC for this machine")
    words = [cbc.path, model, "solve", "printingOptions", printing, "solution", target]
    subprocess.run(words, capture_output=True, check=True)
    return target


WRITERS = {
    by_gurobi: [".sol", ".json"],
    by_cplex: [1, 3],
    by_xpress: [".slx", ".asc"],
    by_highs: [0, 1, 4],
    by_scip: [False, True],
    by_cbc: ["normal", "all"],
}


def report(model, solution):
    done = command("check", model, "--solution", solution, "--format", "json")
    return done.status, json.loads(done.out)["files"][0]


def violated(text, point):
    found = qcqpload.check(io.StringIO(text), solution=point)
    return [(each.line, each.message) for each in found if each.code == "violated"]


@pytest.mark.parametrize(("solve", "style"), [(f, s) for f in WRITERS for s in WRITERS[f]])
def test_each_solvers_file(write, tmp_path, solve, style):
    model = str(write(plan()))
    solution = solve(model, str(tmp_path / "best"), style)
    status, file = report(model, solution)
    assert (status, file["diagnostics"], file["objective"]) == (0, [], pytest.approx(430 + 5 / 6))
    status, file = report(write(plan(wood=50)), solution)
    (found,) = file["diagnostics"]
    assert (status, found["code"], found["severity"], found["line"]) == (1, "violated", "error", 5)


@pytest.mark.parametrize(("solve", "style"), [(by_gurobi, ".sol"), (by_scip, True)])
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_columns_that_a_solver_adds_are_skipped(write, tmp_path, solve, style, suffix):
    rows = "c: 1 <= x + y <= 3\n i: b = 1 -> x <= 1" if suffix == ".mps" else "i: b = 1 -> x <= 1"
    path = str(tmp_path / f"model{suffix}")
    qcqpload.loads(lp(rows, "Binaries\n b", "y - 2 x - b + [ 2 x^2 ] / 2")).save(path)
    status, file = report(path, solve(path, str(tmp_path / "best"), style))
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
    assert report(model, write("x 3333.3333\n", "gurobi.sol"))[0] == 1


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("x 1\ny 0\nw 2\n", "on its line 3, `w` is unknown: it is no column of the model"),
        ("x 1\nx 2\ny 0\n", "on its line 2, `x` is given a second time"),
        ('{"x": 1, "y": 0, "x": 2}', "`x` is given a second time"),
        ("x 1\n", "no value for `y`"),
        ("x nan\ny 0\n", "no finite number"),
        ("x 1,5\ny 0\n", "no finite number"),
        ('{"x": true, "y": 0}', "no finite number"),
        ('{"x": [1], "y": 0}', "no finite number"),
        ('{"x": 1', "not valid JSON"),
        ("[1, 0]", "an object from names to values"),
        ("<CPLEXSolution>", "not valid XML"),
        ('{"SolutionInfo": {"Status": 3}}', "has no `Vars`"),
        ("", "holds no values"),
        ("solution status: infeasible\nno solution available\n", "holds no values"),
        ("Model status\nOptimal\n# Columns 2\nx 1\n", "announces 2 columns"),
        ("Problem Statistics\n", "not a name and a value in any known format"),
        (b"\x00\x01\x02" * 20, "not text"),
    ],
)
def test_a_solution_that_cannot_be_used(write, content, words):
    status, file = report(write(lp()), write(content, "point"))
    (found,) = file["diagnostics"]
    assert (status, found["code"], "objective" in file) == (1, "bad-solution", False)
    assert words in found["message"]


def test_a_missing_solution_file_is_wrong_usage(write, tmp_path):
    done = command("check", write(lp()), "--solution", tmp_path / "absent.sol")
    assert done.status == 2 and "absent.sol" in done.err
