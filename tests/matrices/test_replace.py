"""Changed copies of a model, and checking a model that is no file."""

import numpy as np
import pandas as pd
import pytest
from helpers import SAMPLES, XPRESS_FEATURES, contents, lp

import qcqpload

ROWS = "a: x + y >= 1\n q: x - [ y^2 ] >= -4"


@pytest.mark.parametrize("keep_senses", [False, True])
@pytest.mark.parametrize("text", [XPRESS_FEATURES, lp(ROWS), lp("c: 3 <= x <= 3")])
def test_what_is_not_named_is_kept(text, keep_senses):
    model = qcqpload.loads(text, keep_senses=keep_senses)
    assert contents(model.replace()) == contents(model)
    assert contents(model.replace(obj={"x": 5}).replace(obj={"x": 1})) == contents(model)


@pytest.mark.parametrize(
    ("keywords", "text"),
    [
        ({"row_bounds": {"q": (-9, None)}}, lp(ROWS.replace("-4", "-9"))),
        ({"row_bounds": {"q": (None, 2)}}, lp(ROWS.replace(">= -4", "<= 2"))),
        ({"row_bounds": {0: (1, 3)}}, lp(ROWS.replace("x + y >= 1", "1 <= x + y <= 3"))),
        ({"row_matrices": {"q": None}}, lp(ROWS.replace("- [ y^2 ]", ""))),
        ({"row_matrices": {"a": -np.eye(2)}}, lp(ROWS.replace("y >=", "y - [ x^2 + y^2 ] >="))),
        ({"row_matrices": {"q": {("x", "y"): 1}}}, lp(ROWS.replace("y^2", "y^2 - 2 x*y"))),
        ({"linear_matrix": {"q": {"y": 3}}}, lp(ROWS.replace("x - [", "x + 3 y - ["))),
        ({"linear_matrix": {("a", "x"): 0}}, lp(ROWS.replace("x + y", "y"))),
        ({"obj": pd.Series({"y": 4}), "objconst": 2}, lp(ROWS, objective="x + 4 y + 2")),
        ({"objective_matrix": np.eye(2)}, lp(ROWS, objective="x + y + [ x^2 + y^2 ] / 2")),
        ({"objsense": "maximize"}, lp(ROWS, sense="Maximize")),
        ({"column_bounds": {"y": (None, None)}}, lp(ROWS, "Bounds\n y free")),
        ({"integrality": {"y": 1}}, lp(ROWS, "Generals\n y")),
        ({"rownames": {"a": "b"}}, lp(ROWS.replace("a:", "b:"))),
    ],
)
def test_a_change_gives_the_arrays_of_the_changed_file(keywords, text):
    model = qcqpload.loads(lp(ROWS))
    assert contents(model.replace(**keywords)) == contents(qcqpload.loads(text))
    assert contents(model) == contents(qcqpload.loads(lp(ROWS)))


def test_a_binary_with_wider_bounds_becomes_an_integer():
    model = qcqpload.loads(lp(rest="Binaries\n x")).replace(column_bounds={"x": (0, 5)})
    assert (model.arguments.qgtype.tobytes(), model.column_bounds()[1][0]) == (b"I", 5)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"column_bounds": {"b": (0, 2)}}, "'b'. switches row 1 .'i'."),
        ({"row_bounds": {"aa": (0, 1)}}, "'aa', which is no row"),
        ({"row_bounds": {"a": 1}}, "must be a pair"),
        ({"linear_matrix": np.eye(9)}, "there are 5 rows and 6 columns"),
        ({"colnames": {"x": "y"}}, "repeats an earlier name"),
    ],
)
def test_a_wrong_change_is_refused(keywords, words):
    with pytest.raises(qcqpload.ModelError, match=words):
        qcqpload.loads(XPRESS_FEATURES).replace(**keywords)


@pytest.mark.parametrize("name", ["reference", "infeasible", "plants"])
def test_a_model_has_the_findings_of_its_file(name):
    path, options = SAMPLES / f"{name}.lp", {"portable": True, "numerics": True, "strict": True}
    assert qcqpload.check(qcqpload.load(path), **options) == qcqpload.check(path, **options)


def test_only_unchanged_rows_keep_their_lines():
    model = qcqpload.load(SAMPLES / "infeasible.lp").replace(row_bounds={"plant_a": (None, 11)})
    (found,) = qcqpload.check(model, feasibility=True)
    assert "`plant_a` and `plant_b` (line 6) allow at most 21" in found.message
    assert [each.line for each in found.related] == [None, 6, 7, 8]
    (broken, *_) = qcqpload.check(model, solution=[12, 13, 9, 0], ignore="infeasible")
    assert (broken.line, broken.excerpt, "plant_a" in broken.message) == (None, None, True)


def test_a_models_comments_and_options_count():
    model = qcqpload.loads("\\ qcqpload: ignore nonconvex\n" + lp("c: [ x*y ] <= 1"))
    assert qcqpload.check(model) == []
    with pytest.raises(ValueError, match="has been read already"):
        qcqpload.check(model, dialect="gurobi")


@pytest.mark.parametrize("size", [2, 30, 1200])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_shift_is_the_least_that_makes_a_row_convex(size, sign):
    matrix = 0.5 * np.eye(size) + np.eye(size, k=1) + np.eye(size, k=-1)
    bounds = (None, 1) if sign > 0 else (-1, None)
    model = qcqpload.from_matrices(0, row_matrices={"r": sign * matrix}, row_bounds=bounds)
    shift = model.convexity().shift("r")
    assert shift == pytest.approx(2 * np.cos(np.pi / (size + 1)) - 0.5, rel=1e-6)
    shifted = model.replace(row_matrices={"r": sign * (matrix + shift * np.eye(size))}).convexity()
    assert (shifted.verdict, shifted.shift("r"), shifted.shift()) == ("convex", 0, 0)


def test_no_shift_helps_an_equality():
    with pytest.raises(ValueError, match="two sides"):
        qcqpload.loads(lp("c: [ x^2 ] = 1")).convexity().shift("c")
