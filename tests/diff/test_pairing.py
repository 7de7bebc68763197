"""Pairing by content: renames, symmetric models, and what the search may claim."""

import itertools
import random

import numpy as np
import pytest
from helpers import lp
from hypothesis import assume, given
from meaning import INFINITY
from random_models import SEEDS, shuffled, spell, symmetric_models

import qcqpload
from qcqpload.diff import refinement
from qcqpload.diff.compare import Comparison
from qcqpload.diff.graph import numbered
from qcqpload.diff.operand import Tolerance


def compared(first, second, tolerance=0.0, ignore_names=True):
    models = qcqpload.loads(first), qcqpload.loads(second)
    return Comparison(*models, Tolerance(tolerance), 1000, ignore_names=ignore_names)


@given(symmetric_models(), SEEDS)
def test_a_shuffled_and_renamed_model_is_the_same(model, seed):
    texts = spell(model, seed), spell(shuffled(model, seed), seed + 1)
    assert compared(*texts).differences == []
    assert compared(*texts, ignore_names=False).count > 0


@given(symmetric_models(), SEEDS)
def test_one_changed_side_is_the_only_difference(model, seed):
    other = shuffled(model, seed)
    rows = [row for row in other.rows if (row.lower, row.upper) != (-INFINITY, INFINITY)]
    assume(rows)
    row = rows[seed % len(rows)]
    row.lower, row.upper = row.lower + 1, row.upper + 1
    (found,) = compared(spell(model, seed), spell(other, seed + 1)).differences
    assert (found.kind, found.what) == ("row", "side")


@given(symmetric_models(), SEEDS)
def test_one_changed_coefficient_is_found_among_few_differences(model, seed):
    other = shuffled(model, seed)
    polynomials = [terms for terms in (other.objective, *(r.terms for r in other.rows)) if terms]
    assume(polynomials)
    terms = polynomials[seed % len(polynomials)]
    terms[list(terms)[seed % len(terms)]] *= 1.5
    assert 1 <= compared(spell(model, seed), spell(other, seed + 1)).count <= 3


def test_a_number_that_half_of_the_rows_share_pairs_them():
    first, second = lp("a: <= 0.25\n b: <= 0.125"), lp("p: >= 0.875\n q: <= 0.25")
    assert [str(each) for each in compared(first, second).differences] == [
        "row b: side <= 0.125 -> >= 0.875"
    ]


@pytest.mark.parametrize("names", [*itertools.permutations("pqrs")], ids="".join)
def test_bounds_tell_the_columns_of_a_changed_product_apart(names):
    def model(a, b, c, d, value):
        objective = f"0 p + 0 q + 0 r + 0 s + [ 2 {a} * {b} + {value} {c} * {d} ] / 2"
        return f"min\n {objective}\nbounds\n {a} = 0\n {b} free\n {c} = 0\n {d} free\nend\n"

    assert compared(model(*"pqrs", 2), model(*names, 3)).count == 1


def text_of(rows, seed=None):
    """Each row is (columns added, columns subtracted, the rest). A seed shuffles and renames."""
    columns = list(dict.fromkeys(column for plus, minus, _ in rows for column in (*plus, *minus)))
    if seed is not None:
        chance = random.Random(seed)
        rows, columns = chance.sample(rows, len(rows)), chance.sample(columns, len(columns))
    names = {column: f"x{k}" for k, column in enumerate(columns)}
    lines = [
        f"r{k}: "
        + " ".join([*(f"+ {names[j]}" for j in plus), *(f"- {names[j]}" for j in minus), rest])
        for k, (plus, minus, rest) in enumerate(rows)
    ]
    return lp("\n ".join(lines), objective=" + ".join(names.values()))


def packing(edges):
    return [(edge, (), "<= 1") for edge in edges]


def rings(*sizes):
    return packing(
        [((n, k), (n, (k + 1) % size)) for n, size in enumerate(sizes) for k in range(size)]
    )


def assignment(size):
    cells = [[(i, j) for j in range(size)] for i in range(size)]
    return [(line, (), "= 1") for line in (*cells, *zip(*cells, strict=True))]


def flows(size):
    """On a square grid, with arcs both ways. No row has a natural sign."""
    nodes = list(itertools.product(range(size), repeat=2))
    near = {a: [b for b in nodes if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1] for a in nodes}
    return [([(a, b) for b in near[a]], [(b, a) for b in near[a]], "= 0") for a in nodes]


def frucht():
    """A graph in which every node has three neighbours, and yet no two are symmetric."""
    jumps = [-5, -2, -4, 2, 5, -2, 2, 5, -2, -5, 4, 2]
    ends = ({k, (k + step) % 12} for k, jump in enumerate(jumps) for step in (1, jump))
    return packing(sorted({tuple(sorted(edge)) for edge in ends}))


SYMMETRIC = {
    "rings": rings(3, 3, 4, 6, 6, 7),
    "assignment": assignment(12),
    "long chain": [([("s", t), ("p", t)], [("s", t + 1)], "= 5") for t in range(3000)],
    "tree": [([k], [(k - 1) // 2], "<= 0") for k in range(1, 255)],
    "flows": flows(6),
    "frucht": frucht(),
    "cube": packing([(k, k | bit) for k in range(64) for bit in (1, 2, 4, 8, 16, 32) if ~k & bit]),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", SYMMETRIC)
def test_symmetric_models(name, seed):
    rows = SYMMETRIC[name]
    assert compared(text_of(rows), text_of(rows, seed)).count == 0
    plus, minus, rest = rows[seed]
    changed = [*rows[:seed], (plus, minus, rest + "7"), *rows[seed + 1 :]]
    assert compared(text_of(rows), text_of(changed, seed)).count == 1


def test_a_ring_of_six_is_not_two_triangles():
    found = compared(text_of(rings(6)), text_of(rings(3, 3)))
    assert found.count > 0 and found.remarks == []


def test_the_search_says_when_it_has_shown_nothing():
    prism = rings(3, 3) + packing([((0, k), (1, k)) for k in range(3)])
    bipartite = packing(list(itertools.product("abc", "xyz")))
    found = compared(text_of(prism), text_of(bipartite))
    (remark,) = found.remarks
    assert found.count > 0 and "gave up" in remark and "may still be the same" in remark


def test_the_search_says_when_it_runs_out_of_work(monkeypatch):
    monkeypatch.setattr(refinement, "_MAX_PASSES", 1)
    monkeypatch.setattr(refinement, "_SPARE_VISITS", 0)
    found = compared(text_of(assignment(6)), text_of(assignment(6), 1))
    assert found.count > 0 and "gave up" in found.remarks[0]


def test_names_decide_between_symmetric_partners():
    first = text_of(assignment(5))
    rows = first.splitlines()[3:-1]
    second = first.replace("\n".join(rows), "\n".join(reversed(rows))).replace(" r", " line")
    found = compared(first, second, ignore_names=False)
    assert list(map(str, found.differences)) == ["10 rows renamed: r... -> line..."]


def test_a_named_row_takes_a_nameless_copy_of_itself():
    first, second = lp("c: x >= 1\n x >= 1"), lp("x >= 1\n d: x >= 1")
    assert compared(first, second, ignore_names=False).count == 0


def test_noise_within_the_tolerance_does_not_spoil_the_pairing():
    first = lp("a: 2 x + 3 y + 1e-9 z <= 4\n b: 3 y + 5 z >= 1", objective="x + 2 y + 3 z")
    second = lp("q: 3.0000001 v + 5 u >= 1\n p: 2 w + 3 v <= 4.0000001", objective="3 u + 2 v + w")
    assert (compared(first, second, 1e-6).count, compared(first, second).count) == (0, 3)


def test_keys_that_differ_only_in_their_lowest_bits_are_told_apart():
    distinct, numbers = numbered(np.array([3, 1, 2**63, 3, 0, 1], np.uint64))
    assert (distinct.tolist(), numbers.tolist()) == ([0, 1, 3, 2**63], [2, 1, 3, 2, 0, 1])


def test_a_column_keeps_its_partner_when_its_only_row_is_removed():
    first = lp("a: 2 x + [ x^2 + x*y ] <= 4\n b: z >= 1", objective="z")
    found = compared(first, lp("c: w >= 1", objective="w + 0 u + 0 v"))
    assert list(map(str, found.differences)) == ["row a: only in A: 2 x + x^2 + x*y <= 4"]


def test_a_name_that_moves_to_another_row_is_a_difference():
    first, second = lp("c: x >= 1\n y >= 2"), lp("c: y >= 2\n x >= 1")
    assert compared(first, second, ignore_names=False).count > 0
    assert compared(first, second).count == 0


def test_a_removed_row_is_found_though_the_next_one_takes_its_name():
    first = lp("r1: 2 x + 3 y <= 4\n r2: 5 x + 6 y <= 7")
    found = compared(first, lp("r1: 5 x + 6 y <= 7"))
    assert list(map(str, found.differences)) == ["row r1: only in A: 2 x + 3 y <= 4"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["rings", "assignment", "frucht", "cube"])
def test_a_removed_row_that_touches_every_column_is_the_only_difference(name, seed):
    rows = SYMMETRIC[name]
    columns = list(dict.fromkeys(column for plus, _, _ in rows for column in plus))
    assert compared(text_of([*rows, (columns, (), "<= 9")]), text_of(rows, seed)).count == 1


def transport(costs, demands, seed, upper="inf"):
    """Three plants serve four customers in three periods. All names are numbered at random."""
    chance, routes = random.Random(seed), list(costs)
    names = {route: f"C{k}" for k, route in enumerate(chance.sample(routes, len(routes)))}
    rows = [
        " + ".join(names[route] for route in routes if route[1:] == key) + f" >= {demand}"
        for key, demand in demands.items()
    ]
    rows += [
        " + ".join(names[route] for route in routes if route[::2] == key) + " <= 200"
        for key in itertools.product(range(3), repeat=2)
    ]
    chance.shuffle(rows)
    objective = " + ".join(f"{cost} {names[route]}" for route, cost in costs.items())
    bounds = "Bounds" + "".join(f"\n {name} <= {upper}" for name in names.values())
    return lp("\n ".join(f"R{k}: {row}" for k, row in enumerate(rows)), bounds, objective=objective)


def transport_data(seed):
    chance = random.Random(seed)
    costs = {key: chance.randint(1, 9) for key in itertools.product(range(3), range(4), range(3))}
    return costs, dict(zip(itertools.product(range(4), range(3)), range(5, 17), strict=True))


@pytest.mark.parametrize("seed", range(10))
def test_a_change_to_every_column_is_all_that_is_shown(seed):
    costs, demands = transport_data(seed)
    first = transport(costs, demands, 1)
    found = compared(first, transport(costs, demands, 2, upper=50)).differences
    assert [each.what for each in found] == ["upper bound"] * len(costs)
    tripled = {route: 3 * cost for route, cost in costs.items()}
    found = compared(first, transport(tripled, demands, 2)).differences
    assert {each.kind for each in found} == {"objective"}


@pytest.mark.parametrize("seed", range(20))
def test_numbers_that_change_places_do_not_draw_the_pairing_after_them(seed):
    costs, demands = transport_data(seed)
    first = transport(costs, demands, 1)
    late = demands | {(0, period): demands[0, (period - 1) % 3] for period in range(3)}
    found = compared(first, transport(costs, late, 2)).differences
    assert [each.what for each in found] == ["side"] * 3
    cheapest, dearest = min(costs, key=costs.get), max(costs, key=costs.get)
    swapped = costs | {cheapest: costs[dearest], dearest: costs[cheapest]}
    found = compared(first, transport(swapped, demands, 2)).differences
    assert [each.kind for each in found] == ["objective"] * 2
