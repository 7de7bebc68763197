"""The view of a model, its inverse, and that a model cannot become invalid."""

import copy
import dataclasses
import json
import pickle

import numpy as np
import pytest
from helpers import GOOD_SAMPLES, XPRESS_FEATURES, contents, lp

import qcqpload
from qcqpload import loader
from qcqpload.model.data import draft_of, metadata_of, problem_of

TEXTS = [path.read_text() for path in GOOD_SAMPLES] + [
    XPRESS_FEATURES,
    lp("a: 3 <= x + y <= 3\n b: x - [ y^2 ] >= -4\n c: 0.1 <= x <= 1e11\n d: -inf <= x <= 2"),
]


@pytest.mark.parametrize("text", TEXTS)
def test_the_way_back_from_the_view_is_exact(text):
    model = qcqpload.loads(text)
    name, negated = model.arguments.probname, np.array(model.negated_rows, int)
    again = loader.load(draft_of(problem_of(model), name, negated, metadata_of(model)))
    assert contents(again) == contents(model)
    assert problem_of(again).row_lower.tolist() == problem_of(model).row_lower.tolist()


def test_the_view_has_rows_as_written_and_real_infinities():
    problem = problem_of(qcqpload.loads(lp("a: x - [ 2 y^2 + 6 x*y ] >= -4\n b: 0.1 <= x <= 1e11")))
    assert problem.row_lower.tolist() == [-4, 0.1]
    assert problem.row_upper.tolist() == [np.inf, 1e11]
    assert problem.row_q.values.tolist() == [-3, -2]
    assert problem.row_q.coefficients().tolist() == [-6, -2]


def test_wide_ranges_with_other_lower_sides_differ():
    one, other = (qcqpload.loads(lp(f"c: {low} <= x + y <= 1e18")) for low in (5, -40))
    assert list(map(str, one.diff(other))) == ["row c: side in [5, 1e+18] -> in [-40, 1e+18]"]


def test_a_wide_range_is_not_infeasible_by_its_rounding(write):
    path = write(lp("a: 0.1 <= x <= 1e11\n b: x <= 0.1"))
    assert [found.code for found in qcqpload.check(path, feasibility=True)] == ["range-precision"]


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_wide_range_is_written_with_its_lower_side(tmp_path, suffix):
    model = qcqpload.loads(lp("c: 5 <= x + y <= 1e18"))
    model.save(path := tmp_path / f"wide.{suffix}", solver="xpress")
    assert qcqpload.load(path).diff(model) == []


@pytest.mark.parametrize(
    "way", [lambda m: m, copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))]
)
def test_a_model_cannot_be_changed_in_place(way):
    model = way(qcqpload.loads(XPRESS_FEATURES))
    for name in ("colnames", "rownames", "setnames", "indicators", "delayed_rows", "model_cuts"):
        with pytest.raises(TypeError, match="checked copy"):
            getattr(model, name)[0] = "x"
    with pytest.raises(TypeError):
        model.negated_rows.append(0)
    with pytest.raises(ValueError, match="read-only"):
        model.arguments.rhs[0] = 1
    assert model == qcqpload.loads(XPRESS_FEATURES)


def test_the_names_still_serve_as_lists():
    names = qcqpload.loads(lp()).colnames
    assert names == ["x", "y"] == json.loads(json.dumps(names))
    for own in (names.copy(), copy.copy(names), names[:], names + []):  # noqa: RUF005
        own.append("z")
        assert own == ["x", "y", "z"]


def test_dataclasses_replace_goes_through_the_loader():
    model = qcqpload.loads(lp("c: 0.1 <= x + y <= 0.7"))
    assert dataclasses.replace(model, objsense="maximize").objsense == "maximize"
    for wrong in ({"objsense": "max"}, {"colnames": ["x", "x"]}, {"rownames": []}):
        with pytest.raises(qcqpload.ModelError, match=next(iter(wrong))):
            dataclasses.replace(model, **wrong)
    moved = dataclasses.replace(model, arguments=dataclasses.replace(model.arguments, rhs=[2.6]))
    assert problem_of(moved).row_lower.tolist() == [2]


def test_a_free_row_is_written_with_a_side_that_every_solver_takes_for_infinity(tmp_path):
    qcqpload.loads(lp("open: x - y <= inf")).save(path := tmp_path / "free.lp")
    assert " open: x - y <= 1e+30\n" in path.read_text()
