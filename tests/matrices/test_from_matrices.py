"""Models from dense, sparse and pandas data."""

import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from helpers import SAMPLES, lp
from hypothesis import given
from random_models import models, spell
from scipy import sparse

import qcqpload
from qcqpload import from_matrices

NAMES = ["gold", "oil"]
COVARIANCE = pd.DataFrame([[4.0, 1.0], [1.0, 9.0]], NAMES, NAMES)


@pytest.mark.parametrize(
    "form", [np.array, list, sparse.csr_array, sparse.coo_matrix, sparse.dok_array, pd.DataFrame]
)
def test_the_reference_example(form):
    model = from_matrices(
        [0, 0, 0],
        objective_matrix=form(np.diag([1, 0, 0])),
        linear_matrix=form(np.array([[4, 1, 0], [1, 1, 0], [0, 0, 0], [1, 2, 0], [0, 0, 0]])),
        row_matrices={
            4: form(np.diag([0, 3, 0])),
            1: form(np.diag([0, 0, 1])),
            2: form(np.array([[1, 1, 0], [1, 1, 2], [0, 2, 1]])),
        },
        row_bounds=([None, None, None, 8, -np.inf], [4, 5, 10, None, 20]),
        probname="reference",
    )
    assert model.arguments == qcqpload.load(SAMPLES / "reference.lp").arguments


def keywords_of(model):
    return {
        "obj": model.arguments.obj,
        "objective_matrix": model.objective_matrix(),
        "linear_matrix": model.linear_matrix(as_written=True),
        "row_matrices": {name: model.row_matrix(name, as_written=True) for name in model.rownames},
        "row_bounds": model.row_bounds(as_written=True),
        "column_bounds": model.column_bounds(),
        "integrality": model.integrality(),
        **{key: getattr(model, key) for key in ("objsense", "objconst", "colnames", "rownames")},
    }


@given(models())
def test_from_a_model_to_matrices_and_back(meaning):
    model = qcqpload.loads(spell(meaning, 0))
    assert model.replace(**keywords_of(model)).arguments == model.arguments
    meaning.sets.clear()
    for row in meaning.rows:
        row.indicator = None
    model = qcqpload.loads(spell(meaning, 0))
    again = from_matrices(**keywords_of(model))
    assert (again.diff(model), again.negated_rows) == ([], model.negated_rows)


def test_labels_give_the_names_and_may_come_in_any_order():
    model = from_matrices(
        pd.Series({"oil": 2, "gold": 3}),
        linear_matrix=pd.DataFrame({"gold": [1, 0], "oil": [5, 0]}, ["budget", "risk"]),
        row_matrices={"risk": COVARIANCE},
        row_bounds=(None, pd.Series({"risk": 7, "budget": 1})),
        column_bounds={"gold": (None, 4)},
        integrality=pd.Series({"gold": False, "oil": True}),
        objsense="maximize",
    )
    rows = "budget: gold + 5 oil <= 1\n risk: [ 4 gold^2 + 2 gold*oil + 9 oil^2 ] <= 7"
    text = lp(rows, "Bounds\n -inf <= gold <= 4\nGenerals\n oil", "3 gold + 2 oil", "Maximize")
    assert (model.colnames, model.diff(qcqpload.loads(text))) == (["oil", "gold"], [])


def test_rows_may_come_from_their_matrices_alone():
    model = from_matrices([1, 1], row_matrices={"disc": -np.eye(2)}, row_bounds=(-4, None))
    assert (model.rownames, model.negated_rows) == (["disc"], [0])
    assert model.arguments.qcdqval.tolist() == [1, 1] and model.arguments.rhs.tolist() == [4]
    assert model.row_values([1, 2], as_written=True).tolist() == [-5]


def test_types_and_thresholds():
    model = from_matrices(0, column_bounds=([0, 0, 2, 2], [1, 2, 9, 9]), integrality=[1, 1, 2, 3])
    a = model.arguments
    assert (a.qgtype.tobytes(), a.dlim.tolist(), a.dlb.tolist()) == (b"BISR", [0, 0, 2, 2], [0] * 4)


def test_the_callers_arrays_are_neither_kept_nor_locked():
    matrix, costs = sparse.csc_array(np.eye(2)), np.ones(2)
    model = from_matrices(costs, linear_matrix=matrix, objective_matrix=matrix)
    matrix.data[:], matrix.indices[:], costs[:] = 7, 0, 7
    assert [*model.arguments.dmatval, *model.arguments.dqe, *model.arguments.obj] == [1] * 6
    assert model.arguments.mrwind.tolist() == [0, 1]


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_a_matrix_may_be_asymmetric_in_its_last_bit(kind):
    matrix = np.array([[4, 0.1], [np.nextafter(kind(0.1), kind(1)), 9]], kind)
    assert from_matrices(0, objective_matrix=matrix).arguments.dqe == pytest.approx([4, 0.1, 9])


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"objective_matrix": np.triu(COVARIANCE)}, "only one triangle.*Q.T - diag.*Q.T. / 2"),
        ({"objective_matrix": [[1e12, 0], [1, 1e12]]}, "only one triangle"),
        ({"objective_matrix": [[1, 2], [3, 9]]}, r"not symmetric: it is 2 at column 0 \('gold'\)"),
        ({"objective_matrix": np.eye(3)}, r"objective_matrix has the shape \(3, 3\), .* 2 columns"),
        ({"row_matrices": {"r": [[1, np.nan], [0, 1]]}}, r"row_matrices\['r'\] is nan at column 0"),
        ({"row_matrices": [np.eye(2)]}, "row_matrices is a list"),
        ({"row_matrices": {"rsk": np.eye(2)}, "rownames": ["risk"]}, "'rsk', which is no row"),
        ({"obj": [1, "two"]}, r"obj is 'two' for column 1 \('oil'\)"),
        ({"obj": [1, np.inf]}, "obj is inf for column 1"),
        ({"obj": [1, 2j]}, "must be a finite number"),
        ({"obj": [1, 2, 3]}, "obj has 3 values, but there are 2 columns"),
        ({"obj": pd.Series({"gold": 1})}, "obj lacks the column 'oil'"),
        ({"obj": pd.Series([1, 2], ["gold", "gold"])}, "the label 'gold' twice"),
        ({"obj": pd.Series([1, 2], [1, 0])}, "obj has '1', which is no column"),
        ({"linear_matrix": [1, 2]}, "must have two dimensions"),
        ({"linear_matrix": [[1, 2], [3]]}, "its parts differ in length"),
        ({"linear_matrix": [[1, None]]}, "linear_matrix is None at row 0"),
        ({"column_bounds": (2, [3, 1])}, r"column 1 \('oil'\) no value: it is from 2 to 1"),
        ({"column_bounds": (0, [1, np.nan])}, "upper limit in column_bounds is nan for column 1"),
        ({"column_bounds": 5}, r"must be a pair \(lower, upper\)"),
        ({"column_bounds": (-1, 5), "integrality": 2}, "threshold"),
        ({"integrality": [0, 4]}, "integrality is 4 for column 1"),
        ({"objsense": "max"}, "objsense is 'max'"),
        ({"colnames": ["x", "x"]}, r"colnames\[1\] is 'x', which repeats"),
    ],
)
def test_errors_name_the_argument_the_place_and_the_value(keywords, words):
    with pytest.raises(qcqpload.ModelError) as caught:
        from_matrices(**{"obj": [1, 1], "colnames": NAMES} | keywords)
    assert re.search(words, str(caught.value))


def test_nothing_sparse_becomes_dense():
    size = 50_000
    band = sparse.diags_array([1.0, 4, 1], offsets=[-1, 0, 1], shape=(size, size))
    frame = pd.DataFrame.sparse.from_spmatrix(sparse.eye_array(size, 3)).astype(
        pd.SparseDtype(float, 0)
    )
    tracemalloc.start()
    model = from_matrices(0, objective_matrix=band, linear_matrix=band, row_matrices={0: band})
    tall = from_matrices(0, linear_matrix=frame)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (model.arguments.nqtr, len(tall.arguments.dmatval)) == (2 * size - 1, 3)
    assert peak < 100 * 2**20


def test_a_point_is_taken_by_its_labels():
    model = qcqpload.loads(lp("c: x <= 1", objective="x + 10 y"))
    for point in (
        series := pd.Series({"y": 0.0, "x": 2.0}),
        series.to_frame(),
        series.to_frame().T,
    ):
        assert (model.objective_value(point), model.row_values(point).tolist()) == (2, [2])
        assert [found.name for found in model.violations(point)] == ["c"]
    assert [found.code for found in qcqpload.check(model, solution=series)] == ["violated"]
    assert model.objective_value(pd.Series([0.0, 2.0])) == 20  # it has no labels
    for wrong in (pd.Series({"x": 1, "z": 2}), pd.Series([1, 2, 3], ["x", "y", "x"])):
        with pytest.raises(ValueError, match="the point has"):
            model.objective_value(wrong)


def test_a_name_that_resembles_none_gets_the_names_as_a_hint():
    budget = pd.DataFrame([[1, 1]], ["budget"], ["gold", "oil"])
    with pytest.raises(qcqpload.ModelError) as caught:
        qcqpload.from_matrices([1, 2], linear_matrix=budget, row_matrices={"risk": np.eye(2)})
    assert caught.value.diagnostics[0].hint == "the rows are 'budget'"
