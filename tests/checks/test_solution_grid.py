"""Each solver's own model and its own solution fit together, for awkward names and features."""

from math import inf

import pytest
import solvers
from grid import Case
from solved import SOLVERS

import qcqpload

NAMES = [
    *["", "a b", "x[1]", "x[1,2]", "x(1,2)", "1st", "e1", "a-b", "a+b", "a:b", "a/b", "a*b", "a<b"],
    *["x@41", 'a"b', "a'b", "a#0", "#a", "größe", "产品", "end", "free", ".5", "a;b", "[a]", "y y"],
    "long" * 50,
]
BOUNDED = {"x": ("C", 1, 5), "sense": "maximize"}
SQUARE = {("x",): -3, ("y",): -2, ("x", "x"): 1}
CASES = [Case(f"name {name[:9]}", labels={"x": name}, **BOUNDED) for name in NAMES]
CASES += [
    Case("no names", labels={"x": "", "y": ""}, **BOUNDED),
    Case("names that differ in a sign", labels={"x": "a-b", "y": "a+b"}, **BOUNDED),
    Case("a name and its respelling", labels={"x": "x[1]", "y": "x(1)"}, **BOUNDED),
    Case("constant", constant=7, **BOUNDED),
    Case("negative constant", constant=-7, x=("I", 1, 5)),
    Case("range", sides=(2, 6), **BOUNDED),
    Case("range at its lower side", sides=(2, 6)),
    Case("range and a bad name", sides=(2, 6), labels={"x": "x[1]"}, **BOUNDED),
    Case("semi-continuous", {"S"}, x=("S", 2, 5), sides=(1, inf)),
    Case("indicator", {"IF"}, ("B", 0, 1), sense="maximize", terms={("y",): 9}, indicator=1),
    Case("set", {"SOS"}, set_type=1, **BOUNDED),
    Case("square in the objective", {"Q"}, objective=SQUARE, constant=7),
    Case("square in a row", {"QC"}, terms={("x", "x"): 1, ("y", "y"): 2}, **BOUNDED),
]
CASES += [
    Case(f"unused {column}", more_columns={"z": column}, **BOUNDED)
    for column in [("C", 0, inf), ("C", 2, 3), ("C", -inf, inf), ("I", 0, 5), ("B", 0, 1)]
]
MODULES = {"Gurobi": "gurobipy", "CPLEX": "cplex", "Xpress": "xpress"}
MODULES |= {"HiGHS": "highspy", "SCIP": "pyscipopt"}
# For these it numbers all columns, in an order that is not certain.
REFUSED_BY_CBC = ["größe", "产品", "free", "long" * 50]
CANNOT_MODEL = {"HiGHS": {"IF", "SOS", "QC"}, "SCIP": {"S", "Q"}}


def doubts(model, solution):
    """None if the solver wrote a model that cannot be read."""
    found = qcqpload.check(model, solution=solution)
    own = [each for each in found if each.code in ("violated", "bad-solution")]
    if any(each.severity == "error" and each not in own for each in found):
        return None
    return [f"{each.message}; {each.hint}" for each in own if each.severity != "note"]


def misfits(pairs):
    found = {key: doubts(*paths) for key, paths in pairs.items()}
    assert sum(each is not None for each in found.values()) > 0.7 * len(found) > 0
    return {key: each for key, each in found.items() if each}


@pytest.mark.parametrize("name", MODULES)
def test_a_model_that_the_solver_builds_and_writes(tmp_path, name):
    solvers.need(MODULES[name])
    solver, pairs = SOLVERS[name], {}
    for k, case in enumerate(CASES):
        if case.needs & CANNOT_MODEL.get(name, set()):
            continue
        problem, models = solver.build(case), [f"{tmp_path}/{k}.lp", f"{tmp_path}/{k}.mps"]
        for path in models:
            solver.write(problem, path)
        solutions = solver.solutions(problem, f"{tmp_path}/{k}")
        assert solutions, case.name
        for model in models:
            for solution in solutions:
                pairs[case.name, model[-3:], solution.rpartition("/")[2]] = model, solution
    assert misfits(pairs) == {}


@pytest.mark.parametrize("name", SOLVERS)
def test_a_model_that_we_write_for_the_solver(tmp_path, name):
    """The solution is checked against the original, which has the names before respelling."""
    solver, pairs = SOLVERS[name], {}
    for k, case in enumerate(CASES):
        is_refused = name == "CBC" and case.label("x") in REFUSED_BY_CBC
        if case.needs or is_refused or "" in case.labels.values():
            continue
        rows = case.rows.values()
        model = qcqpload.from_matrices(
            [case.objective.get((column,), 0) for column in case.columns],
            linear_matrix=[[row[0].get((column,), 0) for column in case.columns] for row in rows],
            row_bounds=([row[1] for row in rows], [row[2] for row in rows]),
            column_bounds=tuple(zip(*(each[1:] for each in case.columns.values()), strict=True)),
            integrality=[int(each[0] != "C") for each in case.columns.values()],
            objsense=case.sense,
            objconst=case.constant,
            colnames=list(map(case.label, case.columns)),
        )
        for suffix in ["lp"] if name == "CBC" else ["lp", "mps"]:
            model.save(
                path := f"{tmp_path}/{k}.{suffix}", solver="xpress" if name == "Xpress" else None
            )
            for solution in solver.solutions(solver.read(path), f"{path}.best"):
                pairs[case.name, "original", solution.rpartition("/")[2]] = model, solution
                pairs[case.name, "written", solution.rpartition("/")[2]] = path, solution
    assert misfits(pairs) == {}
