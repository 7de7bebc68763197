"""Files that solvers and modelling tools write are read as the model they were given."""

import subprocess

import pulp
import pyomo.environ as pyo
import pytest
import solvers
from helpers import GOOD_SAMPLES, SAMPLES, diagnostics, lp
from meaning import INFINITY as INF
from meaning import Row, domain, of_model

import qcqpload


def by_highs(source, target):
    highs = solvers.need("highspy").Highs()
    highs.silent()
    highs.readModel(source)
    highs.writeModel(target)


def by_scip(source, target):
    scip = solvers.need("pyscipopt").Model()
    scip.hideOutput()
    scip.readProblem(source)
    scip.writeProblem(target, verbose=False)


REWRITERS = {
    "Xpress": lambda source, target: solvers.xpress_problem(source).writeProb(target, "l"),
    "CPLEX": lambda source, target: solvers.cplex_problem(source).write(target),
    "Gurobi": lambda source, target: solvers.gurobi_problem(source).write(target),
    "HiGHS": by_highs,
    "SCIP": by_scip,
}
MIXED = lp(
    "a: 0.5 x - 1e-05 y + n + b >= -1\n d: x + f = 3",
    "Bounds\n -inf <= y <= 4\n f free\n -2 <= n <= 7\nGenerals\n n\nBinaries\n b",
    objective="2 x - y + b",
    sense="Maximize",
)
QUADRATIC = lp(objective="x - y + [ 4 x ^2 + 3 x * y + y ^2 ] / 2")


def assert_read_back(tool, source, target):
    REWRITERS[tool](str(source), str(target))
    model = qcqpload.load(target)
    assert of_model(model).unordered() == of_model(qcqpload.load(source)).unordered()
    assert model.diagnostics == []


@pytest.mark.parametrize("path", GOOD_SAMPLES[1:], ids=lambda path: path.stem)
@pytest.mark.parametrize("tool", ["Xpress", "CPLEX", "Gurobi"])
def test_samples_written_by_the_big_solvers(tool, path, tmp_path):
    assert_read_back(tool, path, tmp_path / "out.lp")


@pytest.mark.parametrize("tool", REWRITERS)
def test_a_mixed_integer_model(tool, write, tmp_path):
    assert_read_back(tool, write(MIXED), tmp_path / "out.lp")


def test_quadratic_parts_by_highs_and_scip(write, tmp_path):
    assert_read_back("HiGHS", write(QUADRATIC), tmp_path / "highs.lp")
    assert_read_back("SCIP", SAMPLES / "cone.lp", tmp_path / "scip.lp")


def test_gurobi_names_and_constant(tmp_path):
    theirs = solvers.gurobi_problem()
    ship = theirs.addVars(["north-1", "2"], [1], ub=9, name="ship")
    theirs.addVar(lb=-1, name="2nd-spare")
    theirs.setObjective(ship.sum() * ship.sum() + 4.5)
    theirs.addConstr(ship.sum() >= 2, "need[a-b]")
    theirs.write(str(tmp_path / "out.lp"))
    model = qcqpload.load(tmp_path / "out.lp")
    assert (of_model(model), model.diagnostics) == (solvers.of_gurobi(theirs), [])


def test_pyomo(tmp_path):
    theirs = pyo.ConcreteModel()
    theirs.x, theirs.n = pyo.Var([1, 2], bounds=(-1, None)), pyo.Var(domain=pyo.Integers)
    x = theirs.x
    theirs.cost = pyo.Objective(expr=3 * x[1] ** 2 + x[1] * x[2] - theirs.n / 3, sense=pyo.maximize)
    theirs.disc = pyo.Constraint(expr=x[1] ** 2 + 5 * x[1] * x[2] + theirs.n <= 4)
    theirs.write(str(tmp_path / "out.lp"), io_options={"symbolic_solver_labels": True})
    model = qcqpload.load(tmp_path / "out.lp")
    found = of_model(model)
    assert (found.sense, found.objective) == (
        "maximize",
        {"x(1)*x(1)": 3, "x(1)*x(2)": 1, "n": -1 / 3},
    )
    assert found.rows == [Row("", -INF, 4, {"x(1)*x(1)": 1, "x(1)*x(2)": 5, "n": 1})]
    assert found.columns == {
        "n": domain(-INF, INF, "I"),
        "x(1)": domain(-1, INF),
        "x(2)": domain(-1, INF),
    }
    assert model.diagnostics == []


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pulp(tmp_path):
    theirs = pulp.LpProblem("mix", pulp.LpMaximize)
    x, n, b = (
        pulp.LpVariable("x"),
        pulp.LpVariable("n", 1, 5, "Integer"),
        pulp.LpVariable("b", cat="Binary"),
    )
    theirs += 2.5 * x - n
    theirs += x + 3 * b - n <= 4, "cap"
    theirs.writeLP(str(tmp_path / "out.lp"))
    model = qcqpload.load(tmp_path / "out.lp")
    found = of_model(model)
    assert (found.sense, found.objective) == ("maximize", {"x": 2.5, "n": -1})
    assert found.rows == [Row("", -INF, 4, {"x": 1, "b": 3, "n": -1})]
    assert found.columns == {"x": domain(-INF, INF), "n": domain(1, 5, "I"), "b": domain(0, 1, "B")}
    assert model.diagnostics == []


def test_xpress_escapes_and_ranges(xpress, tmp_path):
    theirs = solvers.xpress_problem()
    names = ["x[1]", "a b", "e1", "1a", "é", "a@b", "range", "end", "a-b", "a:b\\", "(a"]
    x = [theirs.addVariable(name=name, lb=-1, ub=3) for name in names]
    theirs.setObjective(xpress.Sum(x) + x[0] * x[1] + 3)
    theirs.addConstraint(xpress.constraint(body=x[2] - x[6], ub=4, name="r[1] a"))
    theirs.writeProb(str(tmp_path / "out.lp"), "l")
    model = qcqpload.load(tmp_path / "out.lp")
    assert (of_model(model), model.diagnostics) == (solvers.of_xpress(theirs), [])
    assert (model.colnames, model.rownames) == (names, ["r[1] a"])
    assert "x@5B1@5D" in qcqpload.load(tmp_path / "out.lp", dialect="cplex").colnames


@pytest.mark.parametrize("row", ["c: x + y <= 9", "c: x >= 1", "c: x + [ y^2 ] = 5"])
@pytest.mark.parametrize("before", ["", "Bounds\n x <= 4\n", "Generals\n x\n"])
def test_ranges_are_read_as_xpress_reads_them(row, before, write):
    path = write(lp(row, f"{before}Ranges\n -4 <= c <= 10\n 5 <= c <= 6"))
    model = qcqpload.load(path)
    assert of_model(model) == solvers.reading("Xpress", path)
    assert [found.code for found in model.diagnostics] == ["repeated-bound"]


@pytest.mark.parametrize("weight", [1, 2.5, -2])
def test_gurobi_with_one_of_several_objectives(weight, tmp_path):
    theirs = solvers.gurobi_problem()
    x = theirs.addVar(lb=1, ub=5, name="x")
    theirs.setObjectiveN(2 * x + 3, 0, weight=weight)
    theirs.write(str(tmp_path / "out.lp"))
    theirs.optimize()
    model = qcqpload.load(tmp_path / "out.lp")
    assert (model.colnames, model.diagnostics) == (["x"], [])
    assert model.objsense == {1: "minimize", 5: "maximize"}[x.X]
    assert model.objective_value([x.X]) == theirs.ObjVal


def test_gurobi_with_two_columns_of_one_name(tmp_path):
    theirs = solvers.gurobi_problem()
    one, other = theirs.addVar(name="x"), theirs.addVar(name="x")
    theirs.addConstr(one + 2 * other >= 1)
    theirs.write(str(tmp_path / "out.lp"))
    assert {found.code for found in qcqpload.load(tmp_path / "out.lp").diagnostics} == {
        "repeated-term"
    }


def test_mosek(tmp_path):
    mosek = solvers.need("mosek")
    theirs = mosek.Task()
    theirs.appendvars(2)
    theirs.appendcons(1)
    for j, name in enumerate(["x(1)", "y"]):
        theirs.putvarname(j, name)
        theirs.putvarbound(j, mosek.boundkey.ra, -1, 3)
    theirs.putconname(0, "c")
    theirs.putcfix(4.5)
    theirs.putqobj([0, 1], [0, 0], [2, 1])
    theirs.putqconk(0, [0, 1], [0, 0], [6, 5])  # MOSEK's row is x'Qx / 2
    theirs.putconbound(0, mosek.boundkey.up, 0, 4)
    theirs.writedata(str(tmp_path / "out.lp"))
    model = qcqpload.load(tmp_path / "out.lp")
    found = of_model(model)
    assert (found.constant, found.objective) == (4.5, {"x(1)*x(1)": 1, "x(1)*y": 1})
    assert (found.rows, model.diagnostics) == (
        [Row("", -INF, 4, {"x(1)*x(1)": 3, "x(1)*y": 5})],
        [],
    )
    with pytest.raises(qcqpload.ModelError, match="row-divisor"):
        qcqpload.load(tmp_path / "out.lp", dialect="xpress")


def test_glpk(write, tmp_path):
    glpk = solvers.need("swiglpk")
    theirs = glpk.glp_create_prob()
    glpk.glp_term_out(glpk.GLP_OFF)
    glpk.glp_read_lp(theirs, None, str(write(MIXED)))
    glpk.glp_set_obj_coef(theirs, 0, -1.5e-7)
    glpk.glp_write_lp(theirs, None, str(tmp_path / "out.lp"))
    model, expected = qcqpload.load(tmp_path / "out.lp"), of_model(qcqpload.loads(MIXED))
    assert of_model(qcqpload.load(tmp_path / "out.lp", dialect="xpress")) == expected
    expected.constant = -1.5e-7
    assert of_model(model) == expected
    assert [found.code for found in model.diagnostics] == ["writer-convention"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_cbc(tmp_path):
    if not (cbc := pulp.PULP_CBC_CMD()).available():
        pytest.skip("PuLP has no CBC for this machine")
    source = qcqpload.loads(lp("c: 2 x + y <= 41", "Generals\n x", "- x - y"))
    source.save(tmp_path / "in.mps")
    words = [cbc.path, "in.mps", "-presolve", "off", "-export", "out.lp"]
    subprocess.run(words, cwd=tmp_path, capture_output=True, check=True)
    model = qcqpload.load(tmp_path / "out.lp")
    assert of_model(model) == of_model(source)
    assert [found.code for found in model.diagnostics] == ["integers-default"]


def test_copt_writes_operators_into_names():
    text = lp("cap: ship_north-east + 2x + [ a+b ^2 ] <= 8", objective="3 ship_north-east")
    model = qcqpload.loads("\\Generated by Cardinal Operations\n" + text)
    assert model.colnames == ["ship_north-east", "2x", "a+b"]
    warnings = [each.message for each in model.diagnostics if each.code == "writer-convention"]
    assert len(warnings) == 2 and warnings[0].startswith("`ship_north-east` is one name")


CONFLICT = "<<<<<<< HEAD\n{}\n=======\n{}\n>>>>>>> other\n"


@pytest.mark.parametrize(
    "text",
    [
        "Min\n x\nst\n" + CONFLICT.format(" c: 3*x >= 4", " c: x >= 5") + "End\n",
        "NAME\nROWS\n N obj\n" + CONFLICT.format(" L c", " G c") + "COLUMNS\n x c 1\nENDATA\n",
        '{\n "ncol": 1,\n "nrow": 0,\n' + CONFLICT.format('"obj": [1]', '"obj": [2]') + "}",
        "Min\n x\nst\n>>>>>>> other\n c: x >= 1\nEnd\n",
    ],
)
def test_a_merge_conflict_is_the_only_error(text):
    (found,) = diagnostics(text)
    assert (found.line, found.edits) == (4, ()) and "merge conflict" in found.message


@pytest.mark.parametrize(
    ("head", "tail", "lines"),
    [
        (" NAME a plan\n", "", [1]),
        ("NAME\n", "  QUADOBJ\n x x 2\n", [9]),
        (" NAME\n OBJSENSE\n  MAX\n", " QCMATRIX c\n x x 2\n", [1, 2, 11]),
    ],
)
def test_indented_headings_of_mps_are_named(head, tail, lines):
    body = " ROWS\n  N obj\n  L c\n COLUMNS\n  x obj 1 c 1\n RHS\n  rhs c 3\n"
    found = diagnostics(f"{head}{body}{tail} ENDATA\n")
    assert [each.line for each in found] == lines
    assert all("is indented" in each.message for each in found)
