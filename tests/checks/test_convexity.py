import itertools
import json
import re
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
import solvers
from helpers import command, lp
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import qcqpload
from qcqpload.checks.convexity import factorise, ordering


def with_objective(matrix):
    upper, size = sparse.triu(sparse.coo_array(matrix)), matrix.shape[0]
    nothing = [None] * 10
    quadratic = upper.nnz, upper.row, upper.col, upper.data
    return qcqpload.loadqcqp("q", size, 0, *nothing, *quadratic, 0, *nothing[:5])


def assert_verdict(matrix, expected):
    model = with_objective(matrix)
    convexity = model.convexity()
    assert convexity.verdict == expected
    direction = convexity.direction()
    assert (direction is not None) == (expected == "nonconvex")
    if direction:
        d = {int(name[2:]) - 1: Fraction(value) for name, value in direction.items()}
        entries = sparse.coo_array(matrix)
        among = np.isin(entries.row, list(d)) & np.isin(entries.col, list(d))
        triples = zip(entries.row[among], entries.col[among], entries.data[among], strict=True)
        assert sum(Fraction(q) * d[i] * d[j] for i, j, q in triples) < 0
    return direction


@pytest.mark.parametrize(
    ("row", "bounds", "verdict", "words"),
    [
        ("[ 0.01 x^2 + 0.06 x*y + 0.09 y^2 ] <= 4", "", "convex", None),
        ("[ - x^2 ] >= -4", "", "convex", None),
        ("[ x * y ] <= inf", "", "convex", None),
        ("[ x^2 + 2.00001 x*y + y^2 ] <= 4", "", "nonconvex", "d = (x: 1, y: -1)"),
        ("[ 1e12 x^2 - 1e-12 y^2 ] <= 4", "", "nonconvex", "d'Qd = -1e-12 < 0 for d = (y: 1)"),
        ("[ x^2 + 1e-9 x*y ] <= 4", "", "nonconvex", "d'Qd"),
        ("[ x^2 ] + y >= 4", "", "nonconvex", "Q negated for `>=`"),
        ("[ x^2 ] = 4", "", "nonconvex", "from both sides"),
        ("1 <= [ x^2 ] <= 4", "", "nonconvex", "from both sides"),
        ("[ x^2 + x*z + z^2 - y^2 ] <= 0", "", "cone", None),
        ("[ y^2 - x^2 ] >= 1", "x free\n -inf <= y <= 0", "cone", None),
        ("[ z^2 - x*y ] <= -1", "z free", "cone", None),
        ("[ z^2 + x*y ] <= 0", "-inf <= y <= 0", "cone", None),
        ("[ z^2 + x*y ] <= 0", "", "nonconvex", "d'Qd"),
        ("[ x^2 - y^2 ] <= 0", "y free", "nonconvex", "no bound fixes the sign of `y`"),
        ("[ z^2 - x*y ] <= 0", "x >= -1", "nonconvex", "no bound fixes the sign of `x`"),
        ("[ x^2 - y^2 ] <= 1", "", "nonconvex", "d = (y: 1)"),
        ("z + [ x^2 - y^2 ] <= 0", "", "nonconvex", "d = (y: 1)"),
        ("[ z^2 - x^2 - y^2 ] <= 0", "", "nonconvex", "d = (x: 1)"),
        ("[ z^2 - x*y - z*y ] <= 0", "", "nonconvex", "d'Qd"),
        ("[ x^2 + 3 x*z + z^2 - y^2 ] <= 0", "", "nonconvex", "d'Qd"),
    ],
)
@pytest.mark.parametrize("keep_senses", [False, True])
def test_rows(row, bounds, verdict, words, keep_senses):
    text = lp(f"first: [ x^2 ] <= 9\n c: {row}", f"Bounds\n {bounds}")
    convexity = qcqpload.loads(text, keep_senses=keep_senses).convexity()
    assert convexity.rows == {"first": "convex", "c": verdict}
    assert convexity.verdict == ("nonconvex" if words else "convex")
    assert [(d.line, words in d.message) for d in convexity.diagnostics] == [(5, True)] * bool(
        words
    )


@pytest.mark.parametrize(
    ("sense", "sign", "verdict"),
    [
        ("min", "+", "convex"),
        ("max", "-", "convex"),
        ("max", "+", "nonconvex"),
        ("min", "-", "nonconvex"),
    ],
)
def test_the_objective_is_negated_for_maximize(sense, sign, verdict):
    assert (
        qcqpload.loads(lp(objective=f"{sign} [ x^2 ] / 2", sense=sense)).convexity().objective
        == verdict
    )


@given(st.integers(0, 2**32), st.sampled_from([2, 3, 5, 13, 30, 60]), st.booleans())
def test_the_verdict_does_not_depend_on_scale(seed, size, is_convex):
    chance = np.random.default_rng(seed)
    basis = np.linalg.qr(chance.normal(size=(size, size)))[0]
    eigenvalues = chance.uniform(0.5, 2, size) * (chance.random(size) < 0.7)
    eigenvalues[:2] = 1, 0 if is_convex else -1e-6
    scales = 10.0 ** chance.uniform(-30, 30, size)
    matrix = np.triu((basis * eigenvalues) @ basis.T * scales * scales[:, None])
    assert_verdict(matrix + np.triu(matrix, 1).T, "convex" if is_convex else "nonconvex")


def second_differences(size):
    differences = sparse.diags_array([1.0, -2.0, 1.0], offsets=[0, 1, 2], shape=(size - 2, size))
    return differences.T @ differences


def on_graph(size, first, second):
    """A singular semi-definite matrix with this pattern that is not diagonally dominant."""
    edges, chance = np.arange(len(first)), np.random.default_rng(0)
    scales = chance.uniform(1, 9, size)
    places = np.append(edges, edges), np.append(first, second)
    incidence = sparse.csr_array((np.append(scales[first], -scales[second]), places))
    return incidence.T @ incidence


def grid(side):
    nodes = np.arange(side**2).reshape(side, side)
    return on_graph(
        side**2, np.append(nodes[1:], nodes[:, 1:]), np.append(nodes[:-1], nodes[:, :-1])
    )


def low_rank(size):
    factor = np.random.default_rng(0).normal(size=(size, 20))
    return sparse.csr_array(factor @ factor.T)


def almost_tree(size, further):
    chance, nodes = np.random.default_rng(0), np.arange(1, size)
    ends = chance.choice(size, (2, further), replace=False)
    return on_graph(size, np.append(nodes, ends[0]), np.append(chance.integers(0, nodes), ends[1]))


LEAVES = np.arange(2, 9000)
LARGE = {
    "dense": lambda: low_rank(300),
    "banded": lambda: second_differences(20_000),
    "grid": lambda: grid(110),
    "tree": lambda: on_graph(9000, np.append(1, LEAVES), np.append(0, (LEAVES - 1) // 2)),
    "tree and more": lambda: almost_tree(50_000, 20),
    "squared grid": lambda: grid(110) @ grid(110),
    "hubs": lambda: on_graph(9000, np.tile(LEAVES, 2), np.repeat([0, 1], len(LEAVES))),
}


@pytest.mark.parametrize("shape", LARGE)
def test_large_blocks(shape):
    matrix = LARGE[shape]()
    assert_verdict(matrix, "convex")
    assert_verdict(matrix - sparse.diags_array(matrix.diagonal() * 1e-6), "nonconvex")


def test_a_small_indefinite_block_beside_a_huge_definite_one_is_found():
    small = 1e-9 * (1.6 * np.eye(3) - 0.6)
    direction = assert_verdict(
        sparse.block_diag([1e9 * second_differences(5000), small]), "nonconvex"
    )
    assert direction == {"_C5001": 1, "_C5002": 1, "_C5003": 1}


def test_a_local_non_convexity_in_a_large_block_is_shown_with_few_variables():
    matrix = sparse.lil_array(second_differences(5000))
    matrix[2500, 2500] = 3
    assert len(assert_verdict(matrix, "nonconvex")) <= 8


def test_each_of_many_rows_gets_its_own_verdict():
    crosses = list(itertools.islice(itertools.cycle([0.9, 1.1, 0.2]), 300))
    rows = (
        f"r{k}: [ x^2 + y^2 + z^2 - {c} x*y - {c} x*z - {c} y*z ] <= 1"
        for k, c in enumerate(crosses)
    )
    convexity = qcqpload.loads(lp("\n".join(rows))).convexity()
    assert list(convexity.rows.values()) == ["nonconvex" if c > 1 else "convex" for c in crosses]
    assert sum(found.count for found in convexity.diagnostics) == 100


def test_past_the_work_limit_the_verdict_is_undecided():
    with mock.patch.object(factorise, "MAX_OPERATIONS", 1000):
        convexity = with_objective(grid(30)).convexity()
    assert (convexity.verdict, [found.code for found in convexity.diagnostics]) == (
        "undecided",
        ["undecided"],
    )


@given(st.integers(0, 2**32), st.integers(2, 40))
def test_the_count_of_fill_is_that_of_the_factor(seed, size):
    chance = np.random.default_rng(seed)
    upper = np.triu(chance.random((size, size)) < chance.random() / 3, 1)
    factor = np.linalg.cholesky(np.eye(size) - (upper + upper.T) / size)
    edges = np.array(upper.nonzero(), np.int32)
    assert ordering.column_counts(size, *edges).tolist() == (factor != 0).sum(0).tolist()


@pytest.mark.parametrize(
    ("row", "kind", "words"),
    [
        ("[ a * b - b^2 ] <= 1", "binary", "linearise or convexify$"),
        ("[ x^2 + a * k ] <= 1", "binary", "CPLEX may refuse"),
        ("[ a * b ] = 1", "binary", "CPLEX may refuse"),
        ("[ x^2 + a * b ] = 1", None, "both sides"),
        ("[ a * b + x * y ] <= 1", None, "shift to convexity is 0.5$"),
        ("[ a * x ] <= 1", None, "shift to convexity is 0.5$"),
        ("[ x^2 + 2.1 x * y + y^2 ] <= 1", None, "shift to convexity is 0.05"),
        ("[ 1000 x^2 + 2001 x * y + 1000 y^2 ] <= 1", None, "shift to convexity is 0.5"),
        (
            "[ 0.111111 x^2 + 0.444445 x * y + 0.444444 y^2 ] <= 1",
            "rounding",
            "within the rounding",
        ),
        ("[ 0.111111 x^2 + 0.444545 x * y + 0.444444 y^2 ] <= 1", None, "shift"),
    ],
)
def test_kinds(row, kind, words):
    text = lp(f"c: {row}\n d: a + b + k >= 1", "Bounds\n k <= 1\nGenerals\n k\nBinaries\n a b")
    (found,) = qcqpload.loads(text).convexity().diagnostics
    assert (found.code, found.kind) == ("nonconvex", kind) and re.search(words, found.message)


@pytest.mark.parametrize("printed", ["{:.6g}", "{:.6f}", "{:.4g}", "{:.7f}"])
@pytest.mark.parametrize(("size", "doubled"), [(8, 1), (60, 2), (1100, 1)])
def test_a_rounded_covariance_is_made_convex_by_its_shift(printed, size, doubled):
    chance = np.random.default_rng(size)
    returns = chance.normal(size=(size, 5)) * chance.uniform(0.05, 0.4, (size, 1))
    matrix = np.vectorize(lambda q: float(printed.format(q)))(returns @ returns.T) * doubled
    (found,) = with_objective(matrix).convexity().diagnostics
    shift = float(re.fullmatch(r"add (\S+) to .*", found.hint)[1])
    assert found.kind == "rounding" and shift < matrix.diagonal().mean() / 5
    assert_verdict(matrix + shift * np.eye(size), "convex")
    (found,) = with_objective(matrix - 0.5 * np.diag(matrix.diagonal())).convexity().diagnostics
    assert found.kind is None


def test_check_folds_the_rows_of_each_kind(write):
    rows = "[ a * b ] <= 1\n" * 30 + "[ x * y ] <= 1\n" * 20 + "0 x >= -1\n" * 3
    path = write(lp(rows, "Binaries\n a b", objective="z + [ x * y ] / 2"))
    (file,) = json.loads(command("check", path, "--json", "--numerics").out)["files"]
    assert [(d["line"], d["kind"], d["count"]) for d in file["diagnostics"] if d["line"] < 55] == [
        (2, None, 1),
        (2, "unused-column", 1),
        (4, "binary", 30),
        (34, None, 20),
        (54, "empty-row", 1),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (lp("risk: [ 0.08 x^2 + 0.02 x * y + 0.04 y^2 ] >= 0.03"), "convex with `<=`"),
        (lp("risk: [ - x^2 - y^2 ] <= -1"), "convex with `>=`"),
        (lp("risk: [ 0.0495 x^2 + 0.0995 x * y + 0.05 y^2 ] >= 1"), "convex with `<=`"),
        (lp(objective="x + [ x^2 + 2 x * y + y^2 ] / 2", sense="Maximize"), "under `Minimize`"),
    ],
)
def test_a_q_that_is_definite_the_other_way_gets_no_shift(text, words):
    (found,) = qcqpload.loads(text).convexity().diagnostics
    assert "probably wrong" in found.message and "shift" not in found.message
    assert words in found.hint


def singular_covariance(size, scale):
    returns = np.random.default_rng(size).normal(size=(size, 3)) * scale
    return returns @ returns.T


@pytest.mark.parametrize(("size", "scale"), [(6, 0.1), (40, 0.1), (12, 0.02)])
def test_a_covariance_in_four_decimals(size, scale):
    matrix = singular_covariance(size, scale).round(4) + 1e-4 * np.eye(size) * (scale < 0.1)
    (found,) = with_objective(matrix).convexity().diagnostics
    assert found.kind == "rounding"


@pytest.mark.parametrize("factor", [1, 1e-3, 1e-4, 1e-8])
def test_short_numbers_are_exact_at_any_scale(factor):
    (found,) = with_objective(np.array([[1, 1.5], [1.5, 1]]) * factor).convexity().diagnostics
    assert found.kind is None


def test_the_digits_that_gurobi_drops(tmp_path):
    problem = solvers.gurobi_problem()
    x = problem.addMVar(25)
    problem.addConstr(x @ singular_covariance(25, 0.005) @ x <= 1)
    for suffix in ("lp", "mps"):
        problem.write(f"{tmp_path}/risk.{suffix}")
    assert qcqpload.check(tmp_path / "risk.mps") == []
    (found,) = qcqpload.check(tmp_path / "risk.lp")
    assert found.kind == "rounding" and "let Gurobi write MPS" in found.hint
