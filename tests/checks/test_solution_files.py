"""Solution files as people bring them, and their names."""

import gzip
import io
import json

import pandas as pd
import pytest
from helpers import command, lp

import qcqpload

MODEL = lp("c: x(1,2) + y >= 1", objective="x(1,2) + 2 y")


def report(write, text, content, *options, name="point"):
    words = "--solution", write(content, name), "--format", "json", *options
    return json.loads(command("check", write(text), *words).out)["files"][0]


@pytest.mark.parametrize(
    "content",
    [
        "x(1,2) 1.5\ny 0.25",
        "x(1,2),1.5\r\ny,0.25\r\n",
        '\ufeffname,value\n"x(1,2)",1.5\ny,0.25\n',
        ',0\n"x(1,2)",1.5\ny,0.25\n',
        ',name,value\n0,"x(1,2)",1.5\n1,y,0.25\n',
        "x(1,2), 1.5\ny, 0.25\n",
        "sep=;\nName;Wert\nx(1,2);1,5\ny;0,25\n",
        ";\nName;Wert\nx(1,2);1,5\n;\ny;0,25\n;\n",
        "x(1,2)\t1,5\ny\t0,25\n",
        '"x(1,2)","1,5"\n"y","0,25"\n',
        "x[1,2] 1.5\ny 0.25",
        "x@281,2@29 1.5\ny 0.25",
        "x(1,2) 1.5\ny 0.25".encode("utf-16"),
    ],
)
def test_a_name_and_a_value_to_a_line(write, content):
    file = report(write, MODEL, content)
    assert (file["diagnostics"], file["objective"]) == ([], 2)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("x 1\ny 0\nw 2\n", "on its line 3, `w` is unknown: it is no column of the model"),
        ("x 1\nx 2\ny 0\n", "on its line 2, `x` is given a second time"),
        ('{"x": 1, "y": 0, "x": 2}', "`x` is given a second time"),
        ("x 1\n", "no value for `y`"),
        ("x nan\ny 0\n", "no finite number"),
        ("x 1,5\ny 0\nx 1\n", "no finite number"),
        ("x;1.000\ny;0,5\n", "has a point, but the file has decimal commas"),
        ("name,lower,value\nx,0,1\ny,0,1\n", "has 3 columns"),
        ('{"x": true, "y": 0}', "no finite number"),
        ('{"x": [1], "y": 0}', "has a list or an object"),
        ('{"x": 1', "not valid JSON"),
        ("[1, 0]", "an object from names to values"),
        ("<CPLEXSolution>", "not valid XML"),
        ('{"SolutionInfo": {"Status": 3}}', "has no `Vars`"),
        ("", "holds no values"),
        ("solution status: infeasible\nno solution available\n", "holds no values"),
        ("Model status\nOptimal\n# Columns 2\nx 1\n", "announces 2 columns"),
        ("Optimal - objective value 1\n 0 x 1\n", "is not an index, a name and two values"),
        ("The objective value is 430", "these are read: "),
        ("Solved\n", "these are read: "),
        (b"\x00\x01\x02" * 20, "not text"),
        ("c Problem:    m\nc Rows:       2\n", "GLPK's format"),
        ("Problem:\nRows:       1\n", "GLPK's format"),
        ("NAME                : m\nPROBLEM STATUS      : PRIMAL_FEASIBLE\n", "MOSEK's format"),
        ('{"CPLEXSolution": {"version": "1.0", "variables": []}}', "DOcplex's format"),
        ("solution for: m\nobjective: 1\nx=1\n", "DOcplex's format"),
        ('{\n\t"CoptVersion":\t"9.0.1",\n\t"SolutionInfo":\t{}}', "COPT's JSON"),
        ("Feasible solution - objective 0.0\n0 x 1.0 1.0\n", "python-mip's format"),
        pytest.param('{"x": ' * 600 + "1" + "}" * 600, "has a list or an object", id="deep"),
        pytest.param("[" * 200_000, "nested too deeply", id="deeper"),
        pytest.param("x" + " " * 200_000 + "y\nx 1", "no finite number", id="long line"),
        pytest.param("x 1\n" * 600_000, "far more than a solution", id="many lines"),
    ],
)
def test_a_solution_that_cannot_be_used(write, content, words):
    file = report(write, lp(), content)
    (found,) = file["diagnostics"]
    assert (found["code"], found["severity"], "objective" in file) == (
        "bad-solution",
        "error",
        False,
    )
    assert words in f"{found['message']}; {found['hint']}"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_is_limited(write, pack):
    (found,) = report(write, lp(), pack(b" " * 9000), "--max-size", "1000")["diagnostics"]
    assert found["code"] == "bad-solution" and "larger than the limit" in found["message"]


def test_a_missing_solution_file_is_wrong_usage(write, tmp_path):
    done = command("check", write(lp()), "--solution", tmp_path / "absent.sol")
    assert done.status == 2 and "absent.sol" in done.err


def test_points_in_the_library():
    def codes(point):
        return [each.code for each in qcqpload.check(io.StringIO(lp("c: x >= 1")), solution=point)]

    assert codes([1, 0]) == codes(pd.Series([1, 0])) == codes(pd.Series({"y": 0, "x": 1})) == []
    assert codes(pd.Series({"y": 1, "x": 0})) == ["violated"]
    assert codes([1, 0, 0]) == codes(pd.Series({"a": 1, "b": 0})) == ["bad-solution"]


@pytest.mark.parametrize(
    ("colnames", "given", "words"),
    [
        (["a-b", "a+b"], "a_b", "`a_b` may be a spelling of `a-b` or `a+b`"),
        (["a-b", "y"], "a+b", "is unknown"),
        (["x_1", "y"], "x(1)", "is unknown"),
        (["x_1", "y"], "x", "is unknown"),
        (["x(1)_1", "x(1)"], "x[1]", "may be a spelling of"),
        (["a_b", "y"], "C0(2)", "by their position"),
    ],
)
def test_a_match_that_is_not_certain(write, colnames, given, words):
    model = qcqpload.from_matrices([1, 1], colnames=colnames)
    (found,) = qcqpload.check(model, solution=write(f"=obj= 1\n{given} 1\n", "point"))
    assert found.code == "bad-solution" and words in f"{found.message}; {found.hint}"


def test_the_slack_of_a_range_is_worked_out(write):
    text = lp("cap: x + y - Rgcap = 2", "Bounds\n Rgcap <= 6")
    assert report(write, text, "x 4\ny 3")["diagnostics"] == []
    (found,) = report(write, text, "x 4\ny 5")["diagnostics"]
    assert found["message"] == "row `cap` is 3, which is 1 above its upper limit of 2"
    (found,) = report(write, text.replace("cap:", "other:"), "x 4\ny 3")["diagnostics"]
    assert "no value for `Rgcap`" in found["message"]


STARTED = lp(
    "link: y - 40 open <= 0\n need: x + y >= 12\n disc: [ x^2 + z^2 ] <= 25",
    "Bounds\n y <= 30\n z free\nGenerals\n z\nBinaries\n open",
)


def messages(file):
    return [(each["code"], each["message"]) for each in file["diagnostics"]]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("# MIP start\nopen 1\n", "start"),
        ("open 1\n", "start.mst"),
        (
            '<CPLEXSolution><header MIPStartEffortLevel="0" writeLevel="2"/>'
            '<variables><variable name="open" value="1"/></variables></CPLEXSolution>',
            "start",
        ),
    ],
)
def test_a_mip_start_is_partial(write, content, name):
    file = report(write, STARTED, content, name=name)
    ((code, message),) = messages(file)
    assert code == "partial-solution" and "gives 1 of 4 columns" in message
    assert "objective" not in file


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("open 0.5", "`open` is 0.5, but must be an integer"),
        ("open 0\ny 3", "row `link` is 3, which is 3 above"),
        ("z 6", "whatever the open columns are, row `disc` is at least 36"),
        ("y 31", "`y` is 31, which is 1 above its upper bound"),
    ],
)
def test_what_a_start_decides_is_checked(write, content, words):
    (code, message), _ = messages(report(write, STARTED, content, name="start.mst"))
    assert code == "violated" and words in message


def test_whether_a_start_can_be_completed(write):
    start = write("open 1\nz 3", "good.mst")
    done = command("check", write(STARTED), "--solution", start, "--feasibility")
    assert done.status == 0 and "the solution is partial and can be completed" in done.out
    file = report(write, STARTED, "open 0", "--feasibility", name="bad.mst")
    (code, message), _ = messages(file)
    assert (code, file["feasible"]) == ("violated", True)
    assert message.startswith("the solution cannot be completed: ")
    assert "`link` (line 4)" in message and "where `open` = 0" in message
