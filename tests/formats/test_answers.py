"""Models in cvxpy, and the answers of cvxpy and Xpress by name."""

import numpy as np
import pytest
import solvers
from helpers import SAMPLES, lp
from planted import Planted
from scipy import sparse

import qcqpload

MODELS = {
    "portfolio": (SAMPLES / "portfolio.lp").read_text().replace("0.012\n", "0.0075\n"),
    "cones": (SAMPLES / "cone.lp").read_text(),
    "negated": lp("a: x + 2 y >= 1\n q: 3 x - [ x^2 + y^2 ] >= 1.2", objective="2 x + y"),
    "maximum": lp(
        "e: x - y + z = 1\n r: 1 <= x + y <= 2.5\n q: - [ x^2 + x*z + z^2 ] >= -2\n f: z <= inf",
        objective="3 x + 2 y + z - [ y^2 ] / 2 + 4",
        sense="Maximize",
    ),
    "range below": lp("r: 2 <= x + 3 y <= 9\n g: x - y >= 1"),
    "hyperbola": lp("h: [ x * y ] >= 4\n c: x <= 1.5"),
}


def solved(model, by):
    if by == "xpress":
        solvers.need("xpress")
        problem = model.to_xpress()
        problem.controls.outputlog = 0
        problem.optimize()
    else:
        problem = model.to_cvxpy()
        problem.solve(solver="SCIP" if problem.is_mixed_integer() else "CLARABEL")
    return model.solution(problem)


@pytest.mark.parametrize("by", ["xpress", "cvxpy"])
@pytest.mark.parametrize("name", MODELS)
def test_duals_agree_with_finite_differences(name, by):
    model = qcqpload.loads(MODELS[name])
    found = solved(model, by)
    assert model.objective_value(found.values) == pytest.approx(found.objective, abs=1e-5)
    assert list(found.duals) == model.rownames and any(abs(d) > 0.01 for d in found.duals.values())
    for row, lower, upper in zip(model.rownames, *model.row_bounds(as_written=True), strict=True):
        step = 1e-5 if name == "portfolio" else 1e-3
        # A cone's side cannot rise above 0.
        shifts = (
            (0, -step) if model.convexity().rows.get(row) == "cone" and not upper else (step, -step)
        )
        moved = (model.replace(row_bounds={row: (lower + s, upper + s)}) for s in shifts)
        high, low = (solved(each, "cvxpy").objective for each in moved)
        slope = (high - low) / (shifts[0] - shifts[1])
        assert found.duals[row] == pytest.approx(slope, rel=0.02, abs=2e-3), row


@pytest.mark.parametrize("by", ["xpress", "cvxpy"])
def test_integer_models_have_values_and_no_duals(by):
    text = lp("q: [ x^2 + y^2 ] <= 12", "Generals\n y", "x + 2 y", "Maximize")
    found = solved(qcqpload.loads(text), by)
    assert (found.values, found.duals) == (pytest.approx({"x": 3**0.5, "y": 3}, abs=1e-4), {})


@pytest.mark.parametrize("by", ["xpress", "cvxpy"])
def test_a_problem_without_a_solution_is_a_clear_error(by):
    model = qcqpload.loads(lp())
    make = (solvers.need("xpress") and model.to_xpress) if by == "xpress" else model.to_cvxpy
    with pytest.raises(ValueError, match="has not been solved"):
        model.solution(make())
    with pytest.raises(ValueError, match=r"not made (from|by) this model"):
        qcqpload.loads(lp("d: x + z >= 2")).solution(make())
    with pytest.raises(ValueError, match="infeasible"):
        solved(model.replace(column_bounds=(0, 0.1)), by)
    with pytest.raises(ValueError, match="unbounded"):
        solved(model.replace(objsense="maximize"), by)
    with pytest.raises(TypeError, match="must come from"):
        model.solution({"x": 1})


def test_every_convex_model_is_dcp_and_keeps_its_points():
    for seed in range(60):
        planted = Planted(seed, "convex", spread=seed % 3)
        model = qcqpload.loads(planted.text)
        problem = model.to_cvxpy()
        assert problem.is_dcp(), seed
        point = np.random.default_rng(seed).normal(size=len(model.colnames))
        problem.var_dict["x"].value = point
        assert problem.objective.value == pytest.approx(model.objective_value(point), rel=1e-8), (
            seed
        )


def test_a_large_singular_sparse_q_is_factorised():
    size = 3000
    differences = sparse.eye_array(size - 1, size) - sparse.eye_array(size - 1, size, k=1)
    ends = {"_C1": (0, 0), f"_C{size}": (None, None)}
    model = qcqpload.from_matrices(
        -np.eye(1, size, size - 1),
        row_matrices={"smooth": differences.T @ differences},
        row_bounds=(None, 1),
        column_bounds=ends,
    )
    assert solved(model, "cvxpy").objective == pytest.approx(-((size - 1) ** 0.5), rel=1e-5)


def test_rows_go_over_as_whole_matrices():
    rows = "\n ".join(f"x + {k} y >= 1\n [ x^2 + {k} y^2 ] <= 9" for k in range(1, 50))
    assert len(qcqpload.loads(lp(rows)).to_cvxpy().constraints) == 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (lp(rest="SOS\n s: S1:: x:1 y:2"), "the special ordered set `s`"),
        (lp("i: b = 1 -> x >= 1", "Binaries\n b"), "the indicator row `i`"),
        (lp(rest="Bounds\n 2 <= y <= 4\nSemis\n y"), "the semi-continuous column `y`"),
        (lp("p: [ x * y ] <= 1"), "row `p` is non-convex"),
        (lp(objective="[ - x^2 ] / 2"), "the objective is non-convex"),
    ],
)
def test_what_cvxpy_cannot_hold_is_refused_by_name(text, words):
    with pytest.raises(qcqpload.ModelError, match=words):
        qcqpload.loads(text).to_cvxpy()
