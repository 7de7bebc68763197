import json

import pytest
from helpers import command, lp
from hypothesis import given
from random_models import SEEDS, models, spell

import qcqpload
from qcqpload.diff.compare import Comparison
from qcqpload.diff.operand import Tolerance


def differences(first, second, tolerance=0.0):
    found = Comparison(qcqpload.loads(first), qcqpload.loads(second), Tolerance(tolerance), 99)
    assert found.count == len(found.differences)
    return list(map(str, found.differences))


@given(models(), SEEDS)
def test_order_and_spelling_make_no_difference(model, seed):
    first = spell(model, seed, 0.3)
    model.rows.reverse()
    model.sets = model.sets[:1]
    assert [
        line
        for line in differences(first, spell(model, seed + 1, 0.3))
        if not line.startswith("set")
    ] == []


@given(models(), SEEDS)
def test_a_changed_coefficient_is_found(model, seed):
    first = spell(model, seed)
    for terms in [model.objective, *(row.terms for row in model.rows)][seed % 3 :][:1]:
        terms[next(iter(model.columns))] = 12345.0
        assert any(
            "12345" in line or "..." in line for line in differences(first, spell(model, seed))
        )


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (lp("risk: [ 2 x*y ] <= 1"), lp("risk: [ 4 y*x ] <= 1"), ["row risk: x*y 2 -> 4"]),
        (lp("c: [ - x^2 ] >= -1"), lp("c: [ - 2 x^2 ] >= -1"), ["row c: x^2 -1 -> -2"]),
        (
            lp(objective="[ 2 x^2 ] / 2"),
            lp(objective="[ 6 x^2 ] / 2 + 1"),
            ["objective: constant 0 -> 1", "objective: x^2 1 -> 3"],
        ),
        (lp(), lp(sense="max"), ["objective: sense minimize -> maximize"]),
        (lp(), lp("c: x >= 1"), ["row c: y 1 -> 0"]),
        (lp(), lp("c: 1 <= x + y <= 2"), ["row c: side >= 1 -> in [1, 2]"]),
        (lp(), lp("c: - x - y >= 1"), ["row c: x 1 -> -1", "row c: y 1 -> -1"]),
        (lp(), lp("c: - x - y <= -1"), []),
        (lp(), lp("d: x + y >= 1"), ["1 row renamed: c -> d"]),
        (
            lp("c: x >= 1"),
            lp("d: y >= 1"),
            ["row c: only in A: x >= 1", "row d: only in B: y >= 1"],
        ),
        (lp(), lp("x + y >= 1"), []),
        (lp("x >= 1\n x - y >= 2"), lp("x - 3 y >= 2\n x >= 1"), ["row _R2: y -1 -> -3"]),
        (lp("x >= 1\n x >= 1"), lp("x >= 1"), ["row _R2: only in A: x >= 1"]),
        (
            lp("a: x >= 1\n b: x >= 2"),
            lp("a: x >= 2\n b: x >= 1"),
            ["row a: side >= 1 -> >= 2", "row b: side >= 2 -> >= 1"],
        ),
        (lp(), lp(objective="x + y + 0 z"), ["column z: only in B: continuous"]),
        (
            lp(),
            lp(rest="Binaries\n x"),
            ["column x: type continuous -> integer", "column x: upper bound none -> 1"],
        ),
        (lp(rest="Bounds\n x <= 1\nGenerals\n x"), lp(rest="Binaries\n x"), []),
        (lp(rest="Semis\n x > 2"), lp(rest="Semis\n x > 3"), ["column x: threshold 2 -> 3"]),
        (lp(), lp().replace("Subject To", "st\nUser Cuts"), ["row c: role none -> model cut"]),
        (
            lp("c: y = 1 -> x >= 1", "bin\n y"),
            lp("c: y = 0 -> x >= 1", "bin\n y"),
            ["row c: indicator y = 1 -> y = 0"],
        ),
        (lp(rest="SOS\n S1:: x:1 y:2"), lp(rest="SOS\n s: S1:: y:2 x:1"), []),
        (
            lp(rest="SOS\n s: S1:: x:1 y:2"),
            lp(rest="SOS\n s: S2:: x:3 y:2"),
            ["set s: type S1 -> S2", "set s: weight of x 1 -> 3"],
        ),
        (lp(rest="SOS\n s: S1:: x:1"), lp(), ["set s: only in A: S1:: x:1"]),
    ],
)
def test_differences_in_a_modellers_words(first, second, expected):
    assert differences(first, second) == expected


def test_tolerance():
    first = lp("x + 2 y >= 1\n x + 3 y >= 1\n c: 1e6 x <= 1")
    second = lp("x + 3.0000001 y >= 1\n 1.0000001 x + 2 y >= 1\n c: 1000000.1 x + 1e-9 y <= 1")
    assert (len(differences(first, second, 1e-12)), differences(first, second, 1e-6)) == (4, [])
    assert len(differences(lp(rest="Bounds\n x <= 9e19"), lp(), 0.5)) == 1


def test_the_command(write, tmp_path):
    first, second = write(lp(), "a.lp"), write(lp("c: 2 x + 3 y >= 1"), "b.lp")
    command(first, "-o", tmp_path / "a.npz")
    assert command("diff", first, tmp_path / "a.npz") == (0, "The same model.\n", "")
    capped = command("diff", first, second, "--max-differences", "1")
    assert capped == (1, "row c: x 1 -> 2\n2 differences, 1 not shown.\n", "")
    report = json.loads(command("diff", first, second, "--json").out)
    assert (report["same"], report["count"]) == (False, 2)
    assert report["differences"][1] == {
        "kind": "row",
        "name": "c",
        "what": "y",
        "before": 1,
        "after": 3,
    }
    assert command("diff", first, write("", "empty.lp"))[:2] == (1, "")
    assert command("diff", first, second, "--tolerance", "nan").status == 2


def test_the_library_gives_the_differences_of_the_command(write):
    first, second = write(lp("c: x >= 1"), "a.lp"), write(lp("c: 2 x >= 1.001"), "b.lp")
    a, b = qcqpload.load(first), qcqpload.load(second)
    listed = json.loads(command("diff", first, second, "--json").out)["differences"]
    assert [found._asdict() for found in a.diff(b)] == listed
    assert (len(listed), len(a.diff(b, tolerance=0.01)), a.diff(a)) == (2, 1, [])


@pytest.mark.parametrize(("low", "high"), [(0.1, 0.7), (-1e-3, 12345.678), (0.3, 0.30001)])
def test_a_range_equals_its_negation(low, high):
    ranged = lp(f"c: {low} <= x + y <= {high}")
    assert differences(ranged, lp(f"c: {-high} <= - x - y <= {-low}")) == []
    assert differences(ranged, lp(f"c: {low + 1e-10} <= x + y <= {high}")) != []


@pytest.mark.parametrize(("low", "other", "high"), [(0, 1, 9e15), (0.001, 0.0011, 1e12)])
def test_a_wide_range_hides_no_difference(low, other, high):
    assert differences(*(lp(f"c: {side} <= x <= {high}") for side in (low, other))) != []


def test_a_range_is_spelled_as_it_was_written():
    one, other = (qcqpload.loads(lp(f"c: {side} <= x <= 0.7")) for side in (0.1, 0.2))
    assert list(map(str, one.diff(other))) == ["row c: side in [0.1, 0.7] -> in [0.2, 0.7]"]


def test_a_negated_row_shows_only_what_else_differs():
    one = qcqpload.loads(lp("c: [ x^2 + 2 x*y + y^2 ] <= 4"))
    other = qcqpload.loads(lp("c: [ - x^2 - x*y - y^2 ] >= -4"))
    assert list(map(str, one.diff(other))) == ["row c: x*y 2 -> 1"]
    with pytest.raises(TypeError, match="load it first"):
        one.diff("other.lp")


def test_json_has_a_result_when_a_side_has_errors(write):
    done = command("diff", write(lp()), write(lp("x y >= 1"), "bad.lp"), "--json")
    result = json.loads(done.out)
    (side,) = result["errors"]
    assert (done.status, result["same"]) == (1, False) and side["path"].endswith("bad.lp")
    assert [found["code"] for found in side["diagnostics"]] == ["missing-sign"]


def test_folders_are_compared_file_by_file(write, tmp_path):
    for name in (
        "a/same.lp",
        "b/same.lp",
        "a/sub/c.lp",
        "a/gone.mps",
        "b/new.lp",
        "a/bad.lp",
        "b/package.json",
    ):
        write(lp(), name)
    write(lp("c: x + y >= 2"), "b/sub/c.lp")
    write("", "b/bad.lp")
    done = command("diff", tmp_path / "a", tmp_path / "b")
    assert (done.status, *done.out.splitlines()) == (
        1,
        "bad.lp: error",
        "gone.mps: removed (only in A)",
        "new.lp: added (only in B)",
        "sub/c.lp: changed",
        "  row c: side >= 1 -> >= 2",
        "  1 difference.",
        "Compared 5 files: 1 added, 1 changed, 1 error, 1 removed, 1 same.",
    )
    files = json.loads(command("diff", tmp_path / "a", tmp_path / "b", "--json").out)["files"]
    assert [file["status"] for file in files] == ["error", "removed", "added", "same", "changed"]
    assert command("diff", tmp_path / "a", tmp_path / "a").status == 0


def test_the_library_can_ignore_names():
    one, other = (qcqpload.loads(lp(f"{name}: x + y >= 1")) for name in "cd")
    assert one.diff(other) == [("row", None, "1 row renamed", "c", "d")]
    assert one.diff(other, ignore_names=True) == []
