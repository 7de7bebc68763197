"""Proofs that a model cannot work: what they say, and that a sound model never gets one."""

import io
import json

import numpy as np
import pytest
import solvers
from helpers import SAMPLES, command, lp, process
from planted import Planted
from scipy.optimize import milp

import qcqpload

BEYOND_BOUNDS = lp("need: x + y >= 10", "Bounds\n x <= 3\n y <= 3")
# No bound can be tightened here, so only a solver finds the conflict.
CYCLE = lp("a: x - y >= 1\n b: y - z >= 1\n c: z - x >= 1", "Bounds\n x free\n y free\n z free")
GROW_TOGETHER = lp("a: x - 2 y <= 1\n b: 2 y - x <= 1", sense="Maximize")


def proofs(text, **options):
    found = qcqpload.check(io.StringIO(text), **options)
    assert all(each.severity != "error" or options for each in found), found
    return [each for each in found if each.code in ("infeasible", "unbounded", "undecided")]


@pytest.mark.parametrize(
    ("text", "line", "message", "conflict"),
    [
        (
            BEYOND_BOUNDS,
            4,
            "`need` asks for at least 10, but x <= 3 (line 6) and y <= 3 (line 7) allow at most 6",
            (("need",), (), ("x", "y")),
        ),
        (
            lp("c: 2 x <= -2"),
            4,
            "`c` asks for at most -2, but x >= 0 (the default) forces at least 0",
            (("c",), ("x",), ()),
        ),
        (lp("c: 0 x >= 3"), 4, "`c` asks for at least 3, but has no terms", (("c",), (), ())),
        (
            lp("low: 2 x - 4 y <= 8\n high: x - 2 y >= 5"),
            5,
            "2 times `high` (line 5) asks for at least 10, but `low` (line 4) allows at most 8",
            (("low", "high"), (), ()),
        ),
        (
            lp(rest="Bounds\n x >= 0.2\n x <= 0.8\nGenerals\n x"),
            7,
            "there is no integer `x` with x >= 0.2 (line 6) and x <= 0.8 (line 7)",
            ((), ("x",), ("x",)),
        ),
        (
            lp("c: x + y >= 7", "Bounds\n x <= 3.9\n y <= 3.5\nGenerals\n x"),
            4,
            "`c` asks for at least 7, but integer x <= 3.9 (line 6) and y <= 3.5 (line 7) "
            "allow at most 6.5",
            (("c",), (), ("x", "y")),
        ),
        (
            lp("a: y - x <= 2\n b: y + z >= 12", "Bounds\n x <= 5\n z <= 1"),
            4,
            "`a` asks for at most 2, but x <= 5 (line 7) and y >= 11 (from `b`) force at least 6",
            (("a", "b"), (), ("x", "z")),
        ),
        (
            (SAMPLES / "infeasible.lp").read_text(),
            7,
            "`shop_1` (line 7) and `shop_2` (line 8) together ask for at least 22, "
            "but `plant_a` (line 5) and `plant_b` (line 6) allow at most 20",
            (("plant_a", "plant_b", "shop_1", "shop_2"), (), ()),
        ),
    ],
)
def test_quick_proofs(text, line, message, conflict):
    (found,) = proofs(text)
    assert (found.code, found.severity, found.line) == ("infeasible", "note", line)
    assert (found.message, found.conflict) == (message, conflict)
    assert [each.severity for each in proofs(text, feasibility=True)] == ["error"]


@pytest.mark.parametrize(
    "text",
    [
        lp("c: b = 1 -> x <= -1", "Binaries\n b"),
        lp("c: x <= 1", "Bounds\n 5 <= x <= 9\nSemi-continuous\n x"),
        lp("c: x - [ y^2 ] <= -1"),
        lp("c: x >= 3.00000001", "Bounds\n x <= 3"),
        lp("c: 0.1 x + 0.2 y = 0.3", "Bounds\n x = 1\n y = 1"),
        lp(rest="Bounds\n 0.5 <= x <= 0.9999999\nGenerals\n x"),
        lp(rest="Bounds\n 4.2 <= x <= 4.8\nPartial Integers\n x > 2"),
        lp(objective="- x + [ x^2 ] / 2"),
        lp("c: b = 1 -> x <= 4", "Bounds\n b = 1\nGenerals\n b", objective="- x"),
        lp("c: y >= 1", "SOS\n s: S1:: x:1 y:2", objective="- x"),
        lp("c: x + [ y^2 ] <= 4", objective="- x"),
        lp("", objective="0"),
    ],
)
@pytest.mark.parametrize("feasibility", [False, True])
def test_models_that_only_look_wrong(text, feasibility):
    qcqpload.loads(text)
    assert proofs(text, feasibility=feasibility) == []


def test_only_a_default_lower_bound_is_pointed_out():
    (found,) = proofs(lp("c: x + y <= -2", "Bounds\n y >= 0"))
    assert found.hint.startswith("the lower bound of `x` is 0 by default; if it may be negative")
    assert proofs(BEYOND_BOUNDS)[0].hint is None


def test_a_row_is_spelled_out_where_its_line_does_not_show_it(tmp_path):
    for name, lines in ("m.mps", True), ("m.npz", False):
        qcqpload.loads(BEYOND_BOUNDS).save(tmp_path / name)
        (found,) = qcqpload.check(tmp_path / name)
        shown = [each.message for each in found.related if "the side of" not in each.message]
        assert shown == ["`need`: x + y >= 10", "x <= 3", "y <= 3"]
        assert {each.line is not None for each in found.related} == {lines}


def test_a_column_without_limit():
    (found,) = proofs(lp("c: x + y <= 4", "Bounds\n y free"))
    assert (found.code, found.severity, found.line, found.column) == ("unbounded", "note", 2, 11)
    assert "lowering `y` improves the objective without limit" in found.message


def test_the_solver_finds_a_ray():
    assert proofs(GROW_TOGETHER) == []
    (found,) = proofs(GROW_TOGETHER, feasibility=True)
    assert (found.code, found.severity) == ("unbounded", "error")
    assert "raising `x` by 2 and raising `y` by 1" in found.message


def test_the_solver_finds_a_conflict(write):
    path = write(CYCLE)
    assert command("check", path, "--strict").status == 0
    done = command("check", path, "--feasibility", "--format", "json")
    (file,) = json.loads(done.out)["files"]
    assert (done.status, file["convexity"], file["feasibility"]) == (1, "convex", "infeasible")
    assert file["diagnostics"][0]["conflict"] == {
        "rows": ["a", "b", "c"],
        "lower": [],
        "upper": [],
        "sets": [],
    }


def test_a_long_conflict_is_summarised_by_family():
    rows = [f"step({k}): x({k + 1}) - x({k}) <= 1" for k in range(40)] + ["goal: x(40) >= 50"]
    text = lp("\n ".join(rows), "Bounds\n x(0) <= 5", objective="x(0)")
    (found,) = proofs(text, feasibility=True)
    assert found.message == (
        "no point satisfies these 41 rows (40 of `step(...)`, `goal`) and 1 bound (`x(0)`)"
    )
    assert [each.line for each in found.related] == [*range(4, 45), 46]


@pytest.mark.parametrize(
    ("text", "words", "status"),
    [
        (lp(), [], "linear"),
        (lp(), ["--feasibility"], "linear, feasible"),
        (lp(), ["--feasibility", "--time-limit", "inf"], "linear, feasible"),
        (BEYOND_BOUNDS, [], "linear, infeasible, 1 note"),
        (CYCLE, ["--feasibility", "--time-limit", "0"], "linear, feasibility undecided, 1 note"),
        (lp("c: 2 x - 2 y = 4", "Generals\n x y"), ["--feasibility"], "linear, feasible"),
    ],
)
def test_the_status_line(write, text, words, status):
    done = command("check", path := write(text), *words)
    assert (done.status, done.out.splitlines()[-2]) == (0, f"{path}: {status}")


def test_a_quick_proof_needs_no_time():
    assert [each.code for each in proofs(BEYOND_BOUNDS, feasibility=True, time_limit=0)] == [
        "infeasible"
    ]


@pytest.mark.parametrize("rows", ["c: x <= -0.0000005", "a: x + y >= 1.0000005\n b: x + y <= 1"])
def test_a_model_that_needs_the_tolerance_is_not_infeasible(rows):
    assert proofs(lp(rows)) == []
    (found,) = proofs(lp(rows), feasibility=True)
    assert (found.code, found.severity) == ("undecided", "note")
    assert "by only 5e-07, which is within the tolerance" in found.message


def test_a_plain_check_does_not_import_scipy():
    done = process("check", SAMPLES / "infeasible.lp", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert "note[infeasible]" in done.out and "numpy" in done.err and "scipy" not in done.err


@pytest.mark.parametrize(
    ("kind", "spread"), [("everything", 0), ("everything", 3), ("convex", 3), ("integer", 5)]
)
def test_a_model_with_a_known_point_is_never_infeasible(kind, spread):
    solvers.need("pyscipopt")
    for seed in range(30):
        text = Planted(seed, kind, spread).text
        for found in proofs(text) + proofs(text, feasibility=True, time_limit=2):
            assert found.code != "infeasible", seed


def gurobi_finds_a_point(model, conflict):
    problem, (lower, upper) = solvers.gurobi_problem(), model.column_bounds()
    x = problem.addMVar(
        len(lower),
        np.where(np.isin(model.colnames, conflict.lower), lower, -np.inf),
        np.where(np.isin(model.colnames, conflict.upper), upper, np.inf),
        vtype=np.where(model.integrality(), "I", "C"),
    )
    is_listed, matrix = np.isin(model.rownames, conflict.rows), model.linear_matrix().toarray()
    for sense, sides in zip("><", model.row_bounds(), strict=True):
        rows = is_listed & np.isfinite(sides)
        problem.addMConstr(matrix[rows], x, sense, sides[rows])
    problem.optimize()
    return problem.SolCount > 0


def test_real_solvers_agree_on_models_that_may_not_work():
    verdicts = []
    for seed in range(100):
        text = Planted(seed, "linear", shift=seed % 2).text
        model, solved = qcqpload.loads(text), proofs(text, feasibility=True)
        for found in proofs(text) + solved:
            assert found.conflict is None or not gurobi_finds_a_point(model, found.conflict), seed
        verdicts.append(solved[0].code if solved else "optimal")
        rows = model.linear_matrix(), *model.row_bounds()
        relaxed = {"constraints": rows, "bounds": model.column_bounds()}
        if verdicts[-1] != "infeasible":
            assert milp(0 * model.arguments.obj, **relaxed).success, seed
            assert milp(model.arguments.obj, **relaxed).success == (not solved), seed
    assert all(verdicts.count(each) > 10 for each in ("infeasible", "unbounded", "optimal"))


def test_short_rows_are_tried_first_where_there_are_too_many_terms():
    long = " + ".join(f"v{k}" for k in range(1000))
    rows = [f"long{k}: {long} + w{k} >= 1" for k in range(300)]
    rows += ["a: x - y >= 2", "b: y - z >= 2"]
    (found,) = proofs(lp("\n ".join(rows), "Bounds\n x <= 3"))
    assert found.conflict == (("a", "b"), ("z",), ("x",))
