import itertools
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from helpers import lp
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import qcqpload
from qcqpload.checks.convexity import factorise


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


LEAVES = np.arange(2, 9000)
LARGE = {
    "dense": lambda: low_rank(300),
    "banded": lambda: second_differences(20_000),
    "grid": lambda: grid(110),
    "tree": lambda: on_graph(9000, np.append(1, LEAVES), np.append(0, (LEAVES - 1) // 2)),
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


def test_a_local_fault_in_a_large_block_is_shown_with_few_variables():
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
