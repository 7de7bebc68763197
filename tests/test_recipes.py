"""The manual's recipes work on more than the example that stands beside them."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
import solvers
from helpers import ROOT, SAMPLES, command, lp

import qcqpload


def recipe(heading):
    pages = "".join(
        (ROOT / "docs" / name).read_text("utf-8") for name in ("library.md", "solvers.md")
    )
    return re.search(rf"## {heading}.*?```python\n(.*?)```", pages, re.S)[1]


def function(heading, name):
    exec(recipe(heading), namespace := {})
    return namespace[name]


def test_the_pytest_recipe(write, tmp_path):
    write(recipe("Test models"), "test_models.py")
    write(lp("c: x + y >= 1"), "models/plan.lp")
    write(lp("c: x + y >= 2"), "expected/plan.lp")
    shutil.copy(SAMPLES / "infeasible.lp", tmp_path / "models")
    words = [sys.executable, "-m", "pytest", "-vv"]
    out = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "2 failed, 1 passed" in out and "error[infeasible]" in out and "Difference(" in out


@pytest.mark.parametrize(
    ("text", "best"),
    [
        (lp("c: 2 <= x + y <= 3", "Bounds\n -4 <= y <= 9", "x + 2 y + 1"), -1),
        (lp("", "Bounds\n x <= 2.5\n y <= 2.5\nGenerals\n x", sense="Maximize"), 4.5),
        (lp("c: x + y >= 1", "Bounds\n 3 <= x <= 9\nSemis\n x", "x + 5 y"), 3),
        (lp("c: x + y >= 1", "Bounds\n 3 <= x <= 9\nSemis\n x", "x + 2 y"), 2),
        (lp("c: x + y >= 3.5", "Bounds\n x <= 9\nSemi Integers\n x > 2", "x + 9 y"), 4),
    ],
)
def test_the_milp_recipe(text, best):
    model = qcqpload.loads(text)
    point = function("Solve a linear model", "solve_linear")(model)
    assert (model.objective_value(point), model.violations(point)) == (pytest.approx(best), [])


def test_the_qp_recipe_maximises_too():
    solvers.need("highspy")
    objective = "6 x + 6 y - [ 2 x^2 + 2 x*y + 2 y^2 ] / 2"
    model = qcqpload.loads(lp("c: x <= 1", objective=objective, sense="Maximize"))
    point = function("Solve a QP with HiGHS", "solve_qp")(model)
    assert point == pytest.approx({"x": 1, "y": 2.5}, abs=1e-5)


def test_the_osqp_recipe_maximises_within_the_bounds():
    solver = solvers.need("osqp").OSQP()
    objective = "6 x + 6 y - [ 2 x^2 + 2 x*y + 2 y^2 ] / 2"
    model = qcqpload.loads(lp("c: x + y >= 1", "Bounds\n x <= 1", objective, "Maximize"))
    arguments = function("Solve a QP with OSQP", "osqp_arguments")(model)
    solver.setup(*arguments, verbose=False, eps_abs=1e-8, eps_rel=1e-8)
    assert solver.solve(raise_error=True).x == pytest.approx([1, 2.5], abs=1e-5)


BROKEN_MPS = "NAME a\nROWS\n Q r\nCOLUMNS\nENDATA\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("broken.mps", BROKEN_MPS),
        ("broken.qps.gz", BROKEN_MPS),
        ("infeasible.lp", (SAMPLES / "infeasible.lp").read_text()),
    ],
)
def test_the_ci_recipe_fails_on_a_bad_model(write, tmp_path, monkeypatch, name, text):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "checking.md").read_text("utf-8")
    words = shlex.split(re.search(r"run: qcqpload (.*)", page)[1])
    write(lp(), "models/fine.lp")
    assert command(*words).status == 0
    write(text, f"models/{name}")
    assert command(*words).status == 1
