"""A JSON object of just the call's arguments."""

import json

import pytest
from helpers import GOOD_SAMPLES, ROOT, SAMPLES, command, contents, diagnostics

import qcqpload
from qcqpload.formats.own_arrays import NEW_NAMES


def arguments(path):
    return json.loads(command(path, "--json").out)["arguments"]


@pytest.mark.parametrize("names", [{}, NEW_NAMES], ids=["old", "new"])
@pytest.mark.parametrize("path", GOOD_SAMPLES, ids=lambda path: path.stem)
def test_either_list_of_names_gives_the_arrays(path, names):
    given = {names.get(key, key): value for key, value in arguments(path).items()}
    own, read = contents(qcqpload.loads(json.dumps(given))), contents(qcqpload.load(path))
    assert all(own[key] == read[key] for key in arguments(path))


def test_the_manual_lists_the_new_names():
    page = (ROOT / "docs" / "arrays.md").read_text("utf-8")
    assert [name for name in NEW_NAMES.values() if f"`{name}`" not in page] == []


def test_counts_and_null_pointers_may_be_left_out():
    given = {"objcoef": [1, 2], "objqcol1": [0], "objqcol2": [1], "objqcoef": [3], "objconst": 4}
    assert qcqpload.loads(json.dumps(given)).objective_value([1, 1]) == 10


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"rowcoeff": []}, "did you mean `rowcoef`?"),
        ({"lb": [0] * 4}, "dlb and lb are the same argument"),
        ({"ncol": 10**9}, "far more columns"),
        ({"rhs": [1]}, "rhs has 1 entries"),
    ],
)
def test_a_wrong_argument_is_named(change, words):
    (found,) = diagnostics(json.dumps(arguments(SAMPLES / "portfolio.lp") | change))
    assert words in f"{found.message} {found.hint}"


@pytest.mark.parametrize(
    ("factor", "remark"),
    [(1, ""), (2, "A is exactly double"), (0.5, "B is exactly double"), (3, "")],
)
def test_diff_finds_a_forgotten_halving(write, factor, remark):
    own = arguments(SAMPLES / "portfolio.lp")
    own["qcdqval"][1] *= factor
    words = ["diff", write(json.dumps(own), "mine.json"), SAMPLES / "portfolio.lp"]
    done = command(*words)
    assert (done.status, "exactly double" in done.out) == (factor != 1, bool(remark))
    assert remark in done.out and ("shares*property" in done.out) == (factor != 1)
    assert len(json.loads(command(*words, "--json").out)["remarks"]) == bool(remark)


def test_a_few_arguments_are_a_model_named_after_its_file(write):
    model = qcqpload.load(write('{"obj": [1, 2], "colnames": ["a", "b"]}', "mine.json"))
    assert (model.arguments.probname, model.arguments.obj.tolist()) == ("mine", [1, 2])


@pytest.mark.parametrize("side", ["Infinity", "-Infinity"])
def test_pythons_infinity_gets_a_hint(side):
    with pytest.raises(qcqpload.ModelError) as caught:
        qcqpload.loads(f'{{"obj": [1], "lb": [{side}]}}')
    assert "1e20" in caught.value.diagnostics[0].hint


@pytest.mark.parametrize(("rows", "is_told"), [([0, 1], False), ([1, 0], True), ([0, 0], True)])
def test_show_says_when_its_positions_are_not_the_files(write, rows, is_told):
    arrays = {"rowtype": "GL", "rhs": [1, 4], "start": [0, 2], "rowind": rows, "rowcoef": [3, 5]}
    done = command("show", write(json.dumps(arrays), "mine.json"))
    assert (done.status, "positions are not the file's" in done.out) == (0, is_told)
