"""Build each model of the grid in another tool, and let that tool write it as LP and MPS.

`python writers.py TOOL FOLDER` writes all of one tool's files. Each tool gets a process of its own,
since some bring libraries that clash: OR-Tools has another HiGHS than highspy.
"""

import sys
import warnings
from math import inf, prod
from pathlib import Path
from typing import NamedTuple

import pytest
import solvers
from grid import CASES

NOT_INSTALLED = 77  # an exit status


def expression(terms, columns, start=0):
    return sum((v * prod(columns[name] for name in names) for names, v in terms.items()), start)


def relation(left, lower, upper):
    return left == upper if lower == upper else left <= upper if lower == -inf else left >= lower


def is_range(lower, upper):
    return -inf < lower < upper < inf


def or_none(bound):
    return None if abs(bound) == inf else bound


def indexed(case, terms, degree):
    """Each term of that degree, as the positions of its columns and then its value."""
    names = list(case.columns)
    return [(*map(names.index, key), value) for key, value in terms.items() if len(key) == degree]


def hessian(case, terms):
    """The lower triangle of the Q in x'Qx / 2, by columns: row, column, value."""
    return [(j, i, 2 * v if i == j else v) for i, j, v in sorted(indexed(case, terms, 2))]


def transposed(entries, width):
    return [[entry[k] for entry in entries] for k in range(width)]


def gurobi_model(case):
    import gurobipy as gp

    model = solvers.gurobi_problem()
    x = {
        name: model.addVar(lower, upper, 0, kind.replace("R", "N"), case.label(name))
        for name, (kind, lower, upper) in case.columns.items()
    }
    sense = gp.GRB.MAXIMIZE if case.sense == "maximize" else gp.GRB.MINIMIZE
    model.setObjective(expression(case.objective, x, gp.LinExpr(case.constant)), sense)
    for name, (terms, lower, upper) in case.rows.items():
        left = expression(terms, x, gp.LinExpr())
        if is_range(lower, upper):
            model.addRange(left, lower, upper, name)
        elif name == "c" and case.indicator is not None:
            model.addConstr((x["x"] == case.indicator) >> relation(left, lower, upper), name)
        else:
            model.addConstr(relation(left, lower, upper), name)
    if case.set_type:
        model.addSOS(case.set_type, [x["x"], x["y"]], [1, 2])
    return model


def by_gurobi(case):
    return gurobi_model(case).write


def xpress_model(case):
    import xpress as xp

    problem = solvers.xpress_problem()
    types = {"C": xp.continuous, "I": xp.integer, "B": xp.binary}
    types |= {"S": xp.semicontinuous, "R": xp.semiinteger}
    x = {}
    for name, (kind, lower, upper) in case.columns.items():
        low = {"threshold": lower} if kind in "SR" else {"lb": lower}
        x[name] = problem.addVariable(
            name=case.label(name) or None, ub=upper, vartype=types[kind], **low
        )
    sense = xp.ObjSense.MAXIMIZE if case.sense == "maximize" else xp.ObjSense.MINIMIZE
    problem.setObjective(expression(case.objective, x, case.constant), sense=sense)
    for name, (terms, lower, upper) in case.rows.items():
        left = expression(terms or {("x",): 0}, x)
        problem.addConstraint(xp.constraint(body=left, lb=lower, ub=upper, name=name))
    if case.indicator is not None:
        problem.setIndicators([0], [0], [1 if case.indicator else -1])
    if case.set_type:
        problem.addSOS([x["x"], x["y"]], [1, 2], case.set_type, "s")
    return problem


def by_xpress(case):
    problem = xpress_model(case)
    return lambda path: problem.writeProb(path, "l" if path.endswith(".lp") else "")


def cplex_model(case):
    import cplex

    problem = cplex.Cplex()
    for stream in ("log", "error", "warning", "results"):
        getattr(problem, f"set_{stream}_stream")(None)
    for name, (kind, lower, upper) in case.columns.items():
        types = "" if kind == "C" else kind.replace("R", "N")
        problem.variables.add(
            lb=[lower],
            ub=[upper],
            types=types,
            names=[case.label(name)] if case.label(name) else None,
        )
    objective = problem.objective
    objective.set_sense(getattr(objective.sense, case.sense))
    objective.set_offset(case.constant)
    for j, value in indexed(case, case.objective, 1):
        objective.set_linear(j, value)
    for entry in hessian(case, case.objective):
        objective.set_quadratic_coefficients(*entry)
    for name, (terms, lower, upper) in case.rows.items():
        linear, products = transposed(indexed(case, terms, 1), 2), indexed(case, terms, 2)
        sense = "E" if lower == upper else "L" if lower == -inf else "G"
        rhs = min(upper, cplex.infinity) if sense == "L" else lower
        if products:
            problem.quadratic_constraints.add(linear, transposed(products, 3), sense, rhs, name)
        elif name == "c" and case.indicator is not None:
            problem.indicator_constraints.add(linear, sense, rhs, 0, 1 - case.indicator, name)
        elif is_range(lower, upper):
            problem.linear_constraints.add([linear], "R", [lower], [upper - lower], [name])
        else:
            problem.linear_constraints.add([linear], sense, [rhs], names=[name])
    if case.set_type:
        problem.SOS.add(str(case.set_type), [[0, 1], [1, 2]], "s")
    return problem


def by_cplex(case):
    return cplex_model(case).write


def highs_model(case):
    import highspy

    highs, types = highspy.Highs(), highspy.HighsVarType
    highs.silent()
    types = {"C": types.kContinuous, "S": types.kSemiContinuous, "R": types.kSemiInteger}
    for name, (kind, lower, upper) in case.columns.items():
        cost = case.objective.get((name,), 0)
        highs.addVariable(
            lower,
            upper,
            cost,
            types.get(kind, highspy.HighsVarType.kInteger),
            case.label(name) or None,
        )
    highs.changeObjectiveSense(getattr(highspy.ObjSense, f"k{case.sense.title()}"))
    highs.changeObjectiveOffset(case.constant)
    for k, (name, (terms, lower, upper)) in enumerate(case.rows.items()):
        highs.addRow(lower, upper, len(terms), *transposed(indexed(case, terms, 1), 2))
        highs.passRowName(k, name)
    if entries := hessian(case, case.objective):
        rows, columns, values = transposed(entries, 3)
        starts = [sum(column < j for column in columns) for j in range(len(case.columns) + 1)]
        form = highspy.HessianFormat.kTriangular
        highs.passHessian(len(case.columns), len(values), form, starts, rows, values)
    return highs


def by_highs(case):
    return highs_model(case).writeModel


def scip_model(case):
    import pyscipopt as scip

    model = scip.Model()
    model.hideOutput()
    x = {
        name: model.addVar(case.label(name), kind, or_none(lower), or_none(upper))
        for name, (kind, lower, upper) in case.columns.items()
    }
    model.setObjective(expression(case.objective, x, scip.Expr() + case.constant), case.sense)
    for name, (terms, lower, upper) in case.rows.items():
        row = scip.ExprCons(expression(terms, x, scip.Expr()), or_none(lower), min(upper, 1e20))
        if name == "c" and case.indicator is not None:
            model.addConsIndicator(
                expression(terms, x) <= upper, x["x"], bool(case.indicator), name
            )
        else:
            model.addCons(row, name)
    if case.set_type:
        getattr(model, f"addConsSOS{case.set_type}")([x["x"], x["y"]], [1, 2], "s")
    return model


def by_scip(case):
    model = scip_model(case)
    return lambda path: model.writeProblem(path, verbose=False)


def by_ortools(case):
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver("grid", pywraplp.Solver.SCIP_MIXED_INTEGER_PROGRAMMING)
    x = {
        name: solver.Var(lower, upper, kind != "C", name)
        for name, (kind, lower, upper) in case.columns.items()
    }
    objective = solver.Objective()
    objective.SetOptimizationDirection(case.sense == "maximize")
    objective.SetOffset(case.constant)
    sums = [(objective, case.objective)]
    sums += [
        (solver.Constraint(*sides, name), terms) for name, (terms, *sides) in case.rows.items()
    ]
    for target, terms in sums:
        for (name,), value in terms.items():
            target.SetCoefficient(x[name], value)
    texts = {".lp": solver.ExportModelAsLpFormat(False)}
    texts[".mps"] = solver.ExportModelAsMpsFormat(False, False)
    return lambda path: Path(path).write_text(texts[Path(path).suffix])


def by_mip(case):
    import mip

    model = mip.Model("grid", solver_name=mip.CBC)
    model.verbose = 0
    x = {
        name: model.add_var(name, lower, upper, var_type=kind)
        for name, (kind, lower, upper) in case.columns.items()
    }
    if case.x[0] == "B":  # add_var ignores the bounds of a binary
        x["x"].lb, x["x"].ub = case.x[1:]
    objective = expression(case.objective, x, mip.LinExpr(const=case.constant))
    model.objective = getattr(mip, case.sense)(objective)
    for name, (terms, lower, upper) in case.rows.items():
        model.add_constr(relation(expression(terms, x), lower, upper), name)
    if case.set_type:
        model.add_sos([(x["x"], 1), (x["y"], 2)], case.set_type)

    def write(path):
        model.write(path)
        for packed in Path(path).parent.glob(Path(path).name + ".*"):  # CBC adds `.mps.gz`
            packed.replace(path)

    return write


def by_glpk(case):
    import swiglpk as glpk

    def bounds(lower, upper):
        kinds = [glpk.GLP_FR, glpk.GLP_LO, glpk.GLP_UP, glpk.GLP_DB]
        kind = glpk.GLP_FX if lower == upper else kinds[(lower > -inf) + 2 * (upper < inf)]
        return kind, lower, upper

    glpk.glp_term_out(glpk.GLP_OFF)
    problem = glpk.glp_create_prob()
    glpk.glp_set_obj_dir(problem, glpk.GLP_MAX if case.sense == "maximize" else glpk.GLP_MIN)
    glpk.glp_set_obj_coef(problem, 0, case.constant)
    for name, (kind, lower, upper) in case.columns.items():
        j = glpk.glp_add_cols(problem, 1)
        glpk.glp_set_col_name(problem, j, name)
        glpk.glp_set_col_kind(problem, j, glpk.GLP_CV if kind == "C" else glpk.GLP_IV)
        glpk.glp_set_col_bnds(problem, j, *bounds(lower, upper))
        glpk.glp_set_obj_coef(problem, j, case.objective.get((name,), 0))
    for name, (terms, lower, upper) in case.rows.items():
        i = glpk.glp_add_rows(problem, 1)
        glpk.glp_set_row_name(problem, i, name)
        glpk.glp_set_row_bnds(problem, i, *bounds(lower, upper))
        columns, values = glpk.intArray(len(terms) + 1), glpk.doubleArray(len(terms) + 1)
        for k, (j, value) in enumerate(indexed(case, terms, 1), 1):
            columns[k], values[k] = j + 1, value
        glpk.glp_set_mat_row(problem, i, len(terms), columns, values)

    def write(path):
        if path.endswith(".lp"):
            glpk.glp_write_lp(problem, None, path)
        else:
            glpk.glp_write_mps(problem, glpk.GLP_MPS_FILE, None, path)

    return write


def by_pulp(case):
    import pulp

    problem = pulp.LpProblem("grid", getattr(pulp, f"Lp{case.sense.title()}"))
    types = {"C": "Continuous", "I": "Integer", "B": "Binary"}
    x = {}
    for name, (kind, lower, upper) in case.columns.items():
        x[name] = pulp.LpVariable(name, cat=types[kind])
        x[name].bounds(or_none(lower), or_none(upper))
        problem.addVariable(x[name])
    problem += expression(case.objective, x, pulp.LpAffineExpression(constant=case.constant))
    for name, (terms, lower, upper) in case.rows.items():
        problem += relation(expression(terms, x, pulp.LpAffineExpression()), lower, upper), name
    if case.set_type:
        getattr(problem, f"sos{case.set_type}")["s"] = {x["x"]: 1, x["y"]: 2}
    return lambda path: (problem.writeLP if path.endswith(".lp") else problem.writeMPS)(path)


def by_pyomo(case):
    import pyomo.environ as pyo

    model, types = pyo.ConcreteModel(), {"C": pyo.Reals, "I": pyo.Integers, "B": pyo.Binary}
    x = {}
    for name, (kind, lower, upper) in case.columns.items():
        x[name] = pyo.Var(domain=types[kind], bounds=(or_none(lower), or_none(upper)))
        model.add_component(name, x[name])
    objective = expression(case.objective, x, case.constant)
    model.cost = pyo.Objective(expr=objective, sense=getattr(pyo, case.sense))
    for name, (terms, lower, upper) in case.rows.items():
        left = expression(terms, x)
        row = left == upper if lower == upper else (or_none(lower), left, or_none(upper))
        model.add_component(name, pyo.Constraint(expr=row))
    if case.set_type:
        members = [x["x"], x["y"]], [1, 2]
        model.s = pyo.SOSConstraint(rule=lambda _: members, sos=case.set_type)
    return lambda path: model.write(path, io_options={"symbolic_solver_labels": True})


def by_mosek(case):
    import mosek

    def bounds(lower, upper):
        keys = mosek.boundkey
        kinds = [keys.fr, keys.lo, keys.up, keys.ra]
        kind = keys.fx if lower == upper else kinds[(lower > -inf) + 2 * (upper < inf)]
        return kind, lower, upper

    task = mosek.Task()
    task.putobjname("cost")  # or else MPS gets generic names throughout
    task.putobjsense(getattr(mosek.objsense, case.sense))
    task.putcfix(case.constant)
    task.appendvars(len(case.columns))
    for j, (name, (kind, lower, upper)) in enumerate(case.columns.items()):
        task.putvarname(j, name)
        task.putvarbound(j, *bounds(lower, upper))
        task.putcj(j, case.objective.get((name,), 0))
        if kind != "C":
            task.putvartype(j, mosek.variabletype.type_int)
    task.putqobj(*transposed(hessian(case, case.objective), 3))
    task.appendcons(len(case.rows))
    for i, (name, (terms, lower, upper)) in enumerate(case.rows.items()):
        task.putconname(i, name)
        task.putconbound(i, *bounds(lower, upper))
        task.putarow(i, *transposed(indexed(case, terms, 1), 2))
        task.putqconk(i, *transposed(hessian(case, terms), 3))
    return task.writedata


class Tool(NamedTuple):
    package: str
    build: object  # takes a case, and returns a function that writes it to a path
    features: str  # of a case's `needs`, beside continuous, integer and binary columns

    @property
    def cases(self):
        offered = {"C", "I", "B", *self.features.split(", ")}
        return [case for case in CASES if case.needs <= offered]


TOOLS = {
    "Gurobi": Tool("gurobipy", by_gurobi, "S, R, Q, QC, SOS, IF, range, free, empty, unused"),
    "Xpress": Tool(
        "xpress", by_xpress, "S, R, Q, QC, QC range, SOS, IF, range, free, empty, unused"
    ),
    "CPLEX": Tool("cplex", by_cplex, "S, R, Q, QC, SOS, IF, range, free, empty, unused"),
    "HiGHS": Tool("highspy", by_highs, "S, R, Q, range, free, empty, unused"),
    "SCIP": Tool("pyscipopt", by_scip, "QC, QC range, SOS, IF, range, free, empty, unused"),
    "OR-Tools": Tool("ortools", by_ortools, "range, free, empty, unused"),
    "CBC": Tool("mip", by_mip, "SOS, unused"),
    "GLPK": Tool("swiglpk", by_glpk, "range, free, empty, unused"),
    "PuLP": Tool("pulp", by_pulp, "SOS, empty, unused"),
    "Pyomo": Tool("pyomo", by_pyomo, "Q, QC, QC range, SOS, range, unused"),
    "MOSEK": Tool("mosek", by_mosek, "Q, QC, QC range, range, free, empty, unused"),
}


def write_all(name, folder):
    tool = TOOLS[name]
    try:
        solvers.need(tool.package)
    except pytest.skip.Exception as reason:
        print(reason)
        sys.exit(NOT_INSTALLED)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for case in tool.cases:
            for suffix in ("lp", "mps"):
                write, path = tool.build(case), Path(folder, f"{case.name}.{suffix}")
                try:
                    write(str(path))
                except Exception as error:  # the manual lists what a tool refuses to write
                    print(path.name, error)
                    path.unlink(missing_ok=True)


if __name__ == "__main__":
    write_all(*sys.argv[1:])
