"""A JSON object of just the call's arguments."""

import json
import re

import pytest
from helpers import GOOD_SAMPLES, ROOT, SAMPLES, command, contents, diagnostics, lp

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
    remarks = json.loads(command(*words, "--json").out)["remarks"]
    assert len(remarks) == bool(remark) + (factor == 3)  # which is not convex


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


def portfolio(**changes):
    """The arguments of samples/portfolio.lp under the names of Xpress 9, with some changed."""
    given = {NEW_NAMES[key]: value for key, value in arguments(SAMPLES / "portfolio.lp").items()}
    return given | {key: change(given[key]) for key, change in changes.items()}


def times(*factors):
    return lambda values: [value * k for value, k in zip(values, factors, strict=True)]


def plus_one(values):
    return [value + 1 for value in values]


@pytest.mark.parametrize(
    ("change", "where", "part", "advice"),
    [
        ({"objqcoef": times(*[0.5] * 6)}, "objective", "quadratic", "Double"),
        ({"objqcoef": times(*[2] * 6)}, "objective", "quadratic", "Halve"),
        ({"objqcoef": times(0.5, 1, 1, 0.5, 0.5, 0.5)}, "objective", "diagonal", "Double"),
        ({"objqcoef": times(1, 2, 2, 1, 1, 1)}, "objective", "off-diagonal", "Halve"),
        ({"objqcoef": times(1, 0.5, 0.5, 1, 1, 1)}, "objective", "off-diagonal", "Double"),
        ({"rowqcoef": times(2, 2, 2)}, "rows", "quadratic", "Halve"),
        ({"rowqcoef": times(0.5, 1, 0.5)}, "rows", "diagonal", "Double"),
    ],
)
@pytest.mark.parametrize("side", "AB")
def test_the_remark_says_whether_to_halve_or_double(write, change, where, part, advice, side):
    paths = [write(json.dumps(portfolio(**change)), "mine.json"), SAMPLES / "portfolio.lp"]
    done = command("diff", *(paths if side == "A" else paths[::-1]), "--json")
    (remark,) = (each for each in json.loads(done.out)["remarks"] if "convex" not in each)
    assert remark.startswith(f"In the {where}, every {part} entry")
    assert f"{advice} them in {side}." in remark
    assert ("halve" in remark.lower()) == (advice == "Halve")


def test_own_arrays_with_names_are_suspected_before_a_stored_model(write):
    model = qcqpload.load(SAMPLES / "portfolio.lp")
    model.save(stored := write("", "stored.json"))
    own = portfolio(objqcoef=times(*[0.5] * 6)) | {"colnames": model.colnames}
    assert "Double them in B." in command("diff", stored, write(json.dumps(own), "mine.json")).out


INDICES = ["start", "rowind", "objqcol1", "objqcol2", "qrowind", "rowqcol1", "rowqcol2"]
BY_ROWS = {"start": [0, 4, 8, 8], "rowind": [0, 1, 2, 3] * 2}


@pytest.mark.parametrize("names", [INDICES, ["start"], ["objqcol1", "objqcol2"], ["qrowind"]])
def test_the_hint_names_the_arrays_that_count_from_one(names):
    (found,) = diagnostics(json.dumps(portfolio(**dict.fromkeys(names, plus_one))))
    assert found.hint.endswith(f"subtract 1 from each entry of {', '.join(names)}")


def test_the_hint_names_a_matrix_that_is_stored_by_rows():
    (found,) = diagnostics(json.dumps(portfolio() | BY_ROWS))
    assert "stored by rows" in found.hint and "rowind holds row numbers" in found.hint
    assert "from 1" not in found.hint
    both = portfolio() | {key: plus_one(values) for key, values in BY_ROWS.items()}
    (found,) = diagnostics(json.dumps(both))
    assert "stored by rows" in found.hint and found.hint.endswith("of start, rowind")


@pytest.mark.parametrize("change", [{"rowind": [0, 3] * 4}, {"rowind": [1, 9] * 4}, {"start": [0]}])
def test_another_wrong_index_gets_no_such_hint(change):
    (found,) = diagnostics(json.dumps(portfolio() | change))
    assert found.hint is None


def test_diff_recognises_a_square_matrix_that_is_stored_by_rows(write):
    own = {"rowtype": "LG", "rhs": [5, 6], "start": [0, 2, 4], "rowind": [0, 1, 0, 1]}
    path = write(json.dumps(own | {"rowcoef": [1, 2, 3, 4], "objcoef": [1, 1]}), "mine.json")
    done = command("diff", path, write(lp("x + 2 y <= 5\n 3 x + 4 y >= 6")))
    assert "matrix of A is the transpose" in done.out


def test_diff_finds_columns_in_another_order(write):
    own = {"rowtype": "L", "rhs": [5], "start": [0, 1, 2, 3], "rowind": [0, 0, 0]}
    path = write(json.dumps(own | {"rowcoef": [4, 3, 2], "objcoef": [7, 6, 5]}), "mine.json")
    text = write(lp("2 x + 3 y + 4 z <= 5", objective="5 x + 6 y + 7 z"))
    done = command("diff", path, text)
    assert done.status == 1
    assert done.out.splitlines()[0] == "2 columns in another order: _C1, _C3 -> z, x"
    assert command("diff", path, text, "--ignore-names").status == 0


def test_json_as_matlab_writes_it():
    habits = {"rng": [], "collen": [], "qrowind": 2, "nrowqcoefs": 3, "ub": [None] * 3 + [0.2]}
    own = qcqpload.loads(json.dumps(portfolio() | habits | {"colnames": [], "ncols": 4.0}))
    assert own.diff(qcqpload.load(SAMPLES / "portfolio.lp")) == []
    assert qcqpload.loads('{"obj": [1, 1], "lb": [null, 2]}').arguments.dlb.tolist() == [-1e20, 2]


@pytest.mark.parametrize(
    ("text", "lower"),
    [
        ('{"obj": 3, "lb": null, "colnames": "x"}', -1e20),
        ('{"obj": 3, "lb": []}', 0),
        ('{"obj": [3], "lb": null}', 0),
    ],
)
def test_null_for_the_only_lower_bound_is_infinite_only_among_scalars(text, lower):
    assert qcqpload.loads(text).arguments.dlb.tolist() == [lower]


@pytest.mark.parametrize("indicator", [{"row": 0, "col": 0, "value": 1}, [0, 0, 1]])
def test_a_single_indicator_needs_no_list(indicator):
    own = {"obj": 1, "rowtype": "L", "rhs": 2, "coltype": "B", "entind": 0, "indicators": indicator}
    assert qcqpload.loads(json.dumps(own)).indicators == [(0, 0, 1)]


@pytest.mark.parametrize("name", ["obj", "it's range", "a \"dlb\" 'obj' dub", "obj " * 30])
def test_an_error_quotes_the_users_data_unchanged(name):
    (found,) = diagnostics(json.dumps(portfolio() | {"colnames": [name, "a", "b", name]}))
    assert found.message.startswith(f"colnames[3] is {name!r}"[:95])
    assert "objcoef" not in found.message


def test_an_argument_that_is_left_out_is_named_in_the_style_of_the_file():
    (found,) = diagnostics('{"objcoef": [1, 2], "lb": [0]}')
    assert found.message == "lb has 1 entries, but ncols asks for 2"


@pytest.mark.parametrize("options", [[], ["--keep-senses"]])
def test_show_answers_in_the_argument_names_of_the_input(write, options):
    path = write(json.dumps(portfolio()), "mine.json")
    shown = command("show", path, *options).out
    arrays = {"objqcoef", "rowtype", "rhs", "rowcoef", "rowqcoef"}
    assert set(re.findall(r"(\w+)\[", shown)) == arrays
    mixed = {"obj": [1, 1], "settype": "1", "setstart": [0, 2], "mscols": [0, 1], "refval": [1, 2]}
    shown = command("show", write(json.dumps(mixed), "mixed.json")).out
    assert set(re.findall(r"(\w+)\[", shown)) == {"obj", "mscols", "refval"}


def test_the_c_manuals_spelling_of_the_counts():
    arguments = {"objcoef": [1], "rowtype": ["L"], "rhs": [4], "start": [0, 0], "qrowind": [0]}
    arguments |= {"nrowqcoef": [1], "rowqcol1": [0], "rowqcol2": [0], "rowqcoef": [3]}
    assert qcqpload.loads(json.dumps(arguments)).arguments.qcnquads.tolist() == [1]
