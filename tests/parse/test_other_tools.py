"""Files that solvers and modelling tools write are read as the model they were given."""

import pulp
import pyomo.environ as pyo
import pytest
import solvers
from helpers import GOOD_SAMPLES, SAMPLES, lp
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
