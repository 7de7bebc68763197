"""`loadqcqp` takes all that the C function takes, and names what is wrong."""

import sys
from unittest import mock

import numpy as np
import pytest
import solvers
from helpers import contents
from meaning import of_model

import qcqpload

# fmt: off
VALID = {
    "probname": "p", "ncol": 3, "nrow": 2, "qrtypes": "LR", "rhs": [4, 5], "range": [0, 2],
    "obj": [1, 0, 2], "mstart": [0, 2, 3, 3], "mnel": None, "mrwind": [0, 1, 1],
    "dmatval": [1, 2, 3], "dlb": [0, 0, -1], "dub": [1e20, 9, 9],
    "nqtr": 2, "mqcol1": [0, 0], "mqcol2": [0, 1], "dqe": [2, 1],
    "qmn": 1, "qcrows": [0], "qcnquads": [2],
    "qcmqcol1": [1, 2], "qcmqcol2": [2, 2], "qcdqval": [3, 4],
}
VALID_MIP = VALID | {
    "ngents": 2, "nsets": 1, "qgtype": "BS", "mgcols": [0, 1], "dlim": [0, 2],
    "qstype": "1", "msstart": [0, 2], "mscols": [1, 2], "dref": [1, 2],
}
# fmt: on
NAN = float("nan")
SAME_MODEL = [
    {
        "mstart": [4, 1, 0],
        "mnel": [2, 1, 0],
        "mrwind": [-7, 1, 99, 99, 1, 0],
        "dmatval": [NAN, 3, 0, 0, 2, 1],
    },
    {"mnel": [2, 1, 0]},
    {"mstart": [1, 3, 4, 4], "mrwind": [9, 0, 1, 1], "dmatval": [9, 1, 2, 3]},
    {
        "mstart": np.array([0, 2, 3, 3], np.int64),
        "qcnquads": np.array([2], np.uint64),
        "nqtr": np.int64(2),
    },
    {"mstart": [0, 3, 5, 5], "mrwind": [0, 1, 0, 1, 0], "dmatval": [0.25, 2, 0.75, 3, 0]},
    {"range": [7, -2]},
    {"qrtypes": b"LR"},
    {"qrtypes": ["L", "R"]},
    {"qrtypes": np.array([76, 82], np.int8)},
    {"dub": [np.inf, 9, 9]},
    {"mqcol1": [1, 0], "mqcol2": [0, 0], "dqe": [1, 2]},
    {"nqtr": 3, "mqcol1": [0, 0, 1], "mqcol2": [0, 1, 0], "dqe": [2, 1, 0]},
    {"qcnquads": [3], "qcmqcol1": [1, 2, 2], "qcmqcol2": [2, 1, 2], "qcdqval": [3, 3, 4]},
    {"qmn": 2, "qcrows": [1, 0], "qcnquads": [0, 2]},
]
REFUSED_BY_XPRESS_TOO = [
    ({"mqcol1": [0, 1], "mqcol2": [1, 0], "dqe": [2, 2]}, "dqe[1] is 2.0 for columns 1 and 0"),
    ({"mqcol2": [0, 0]}, "dqe[1] is 1.0 for columns 0 and 0, for which dqe[0] gives 2.0"),
    ({"qcmqcol1": [1, 2], "qcmqcol2": [2, 1]}, "qcdqval[1] is 4.0 for columns 2 and 1"),
    ({"qcmqcol1": [2, 2], "qcdqval": [4, 4]}, "qcdqval[1] is 4.0 for columns 2 and 2"),
    ({"dlb": [0, 0, 10]}, "dlb[2] is 10.0, above dub[2]"),
    ({"qrtypes": "lR"}, "qrtypes[0] is 'l', not one of L G E R N"),
    ({"mscols": [1, 2], "dref": [1, 1]}, "dref[1] is 1.0, as for an earlier member"),
]
REFUSED = [
    ({"ncol": -1}, "ncol is -1"),
    ({"nrow": 2.5}, "nrow is 2.5"),
    ({"probname": 7}, "probname is 7"),
    ({"rhs": [4]}, "rhs has 1 entries, but nrow asks for 2"),
    ({"rhs": None}, "rhs is None"),
    ({"rhs": [4, NAN]}, "rhs[1] is nan"),
    ({"rhs": [4, "5"]}, "rhs[1] is '5'"),
    ({"obj": [0, 0, 0, 0, 0]}, "obj has 5 entries, but ncol asks for 3"),
    ({"obj": [1, np.inf, 0]}, "obj[1] is inf"),
    ({"obj": [[1, 2, 3]]}, "obj is not a flat"),
    ({"range": None}, "qrtypes[1] is 'R', but range is None"),
    ({"qrtypes": ["L", "LE"]}, "qrtypes[1] is 'LE'"),
    ({"mstart": [0, 2, 3]}, "mstart has 3 entries, but ncol + 1 asks for 4"),
    ({"mstart": [0, 2, 1, 3]}, "mstart[2] is 1, less than"),
    ({"mstart": [0, 2, 3, 4]}, "mstart[3] is 4"),
    ({"mstart": [0, 2, 2, 2]}, "mstart[3] is 2, but mrwind has 3"),
    ({"mnel": [2, 2, 0]}, "mnel[1] is 2"),
    ({"mrwind": [0, 2, 1]}, "mrwind[1] is 2, outside the rows (0 to 1)"),
    ({"mrwind": [0, 2**32 + 1, 1]}, "mrwind[1] is 4294967297"),
    ({"mrwind": [0, 0.5, 1]}, "mrwind[1] is 0.5"),
    ({"mstart": [1, 0, 0], "mnel": [2, 1, 0], "mrwind": [0, 1, -1]}, "mrwind[2] is -1"),
    ({"dmatval": [1, 2]}, "dmatval has 2 entries"),
    ({"dmatval": [1, NAN, 3]}, "dmatval[1] is nan"),
    (
        {"mrwind": [0, 0, 1], "dmatval": [1e308, 1e308, 1]},
        "dmatval adds up to inf in column 0, row 0",
    ),
    ({"nqtr": 3}, "mqcol1 has 2 entries, but nqtr asks for 3"),
    ({"mqcol2": [0, 3]}, "mqcol2[1] is 3"),
    ({"qmn": 2, "qcrows": [0, 0], "qcnquads": [1, 1]}, "qcrows[1] is 0, which repeats"),
    ({"qcnquads": [10**15]}, "qcdqval has 2 entries"),
    ({"qcnquads": [-1]}, "qcnquads[0] is -1"),
    ({"qgtype": "BX"}, "qgtype[1] is 'X'"),
    ({"mgcols": [1, 1]}, "mgcols[1] is 1, which repeats"),
    ({"dlim": [0, -2]}, "dlim[1] is -2.0"),
    ({"qstype": "3"}, "qstype[0] is '3'"),
    ({"mscols": [1, 1]}, "mscols[1] is 1"),
    ({"msstart": [0, 1]}, "msstart[1] is 1"),
    ({"colnames": ["a", "b", "a"]}, "colnames[2] is 'a', which repeats"),
    ({"rownames": ["a"]}, "rownames has 1"),
    ({"rownames": ["a", "b\0"]}, "rownames[1] is 'b\\x00'"),
    ({"objsense": "max"}, "objsense is 'max'"),
    ({"objconst": NAN}, "objconst is nan"),
    ({"delayed_rows": [2]}, "delayed_rows[0] is 2"),
    ({"indicators": [(1, 0, 1)], "delayed_rows": [1]}, "indicators.row[0] is 1"),
    ({"indicators": [(0, 2, 1)]}, "indicators.col[0] is 2, but that column is not binary"),
]


def real_xpress(given):
    problem = solvers.xpress_problem()
    counts = ("ncol", "nrow", "nqtr", "qmn", "ngents", "nsets")
    values = [list(v) if "type" in name else v for name, v in given.items() if name not in counts]
    (problem.loadMIQCQP if "ngents" in given else problem.loadQCQP)(*values)
    return solvers.of_xpress(problem)


def test_matrices_and_values():
    model = qcqpload.loadqcqp(*VALID.values(), objconst=10, rownames=["a", "b"])
    assert model.linear_matrix().toarray().tolist() == [[1, 0, 0], [2, 3, 0]]
    assert model.objective_matrix().toarray().tolist() == [[2, 1, 0], [1, 0, 0], [0, 0, 0]]
    assert model.row_matrix("a").toarray().tolist() == [[0, 0, 0], [0, 0, 3], [0, 3, 4]]
    assert model.row_matrix(1).nnz == 0
    assert model.objective_value([1, 2, 3]) == 7 + 3 + 10
    assert model.row_values([1, 2, 3]).tolist() == [1 + 36 + 36, 8]
    with pytest.raises(ValueError, match="3 columns"):
        model.row_values([1, 2])


@pytest.mark.parametrize("change", SAME_MODEL)
def test_other_spellings_of_the_same_call(change):
    assert contents(qcqpload.loadqcqp(**VALID | change)) == contents(qcqpload.loadqcqp(**VALID))


@pytest.mark.parametrize(
    "change",
    [
        *(SAME_MODEL[k] for k in (2, 4, 5, 10, 11, 12, 13)),
        {"dlb": [0, 10, 0]},
        {"dlb": None, "dub": None, "range": None, "qrtypes": "GN"},
        {"dlb": [-2, 1, 0]},
        {"dlb": [0, -1, 0], "dlim": None},
    ],
)
def test_the_stored_model_is_what_xpress_holds(change):
    given = VALID_MIP | change
    assert of_model(qcqpload.loadmiqcqp(**given, colnames=["C1", "C2", "C3"])) == real_xpress(given)


@pytest.mark.parametrize(("change", "words"), REFUSED + REFUSED_BY_XPRESS_TOO)
def test_a_wrong_argument_is_named(change, words):
    with pytest.raises(qcqpload.ModelError) as caught:
        qcqpload.loadmiqcqp(**VALID_MIP | change)
    (found,) = caught.value.diagnostics
    assert found.code == "bad-argument"
    assert words in found.message


@pytest.mark.parametrize(("change", "_"), REFUSED_BY_XPRESS_TOO)
def test_xpress_refuses_these_too(change, _, xpress):
    with pytest.raises(xpress.SolverError):
        real_xpress(VALID_MIP | change)


@pytest.mark.parametrize("ncol", [0, 2])
def test_an_empty_problem(ncol, xpress):
    nulls = dict.fromkeys(VALID) | {"ncol": ncol, "nrow": 0, "nqtr": 0, "qmn": 0}
    model = qcqpload.loadqcqp(**nulls)
    assert model.arguments.mstart.tolist() == [0] * (ncol + 1)
    assert (model.problem_class, model.convexity().verdict) == ("LP", "convex")
    assert model.to_xpress().attributes.cols == ncol


def test_the_model_does_not_share_the_callers_arrays():
    values = np.array([1.0, 2.0, 3.0])
    model = qcqpload.loadqcqp(**VALID | {"dmatval": values, "obj": values})
    values[0] = 99
    assert model.arguments.dmatval[0] == model.arguments.obj[0] == 1


def test_to_xpress_says_how_to_get_xpress():
    with (
        mock.patch.dict(sys.modules, {"xpress": None}),
        pytest.raises(ImportError, match="pip install xpress"),
    ):
        qcqpload.loadqcqp(**VALID).to_xpress()
