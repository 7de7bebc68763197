"""Have each solver build or read a model, solve it, and write its solution in each format."""

import subprocess
from typing import NamedTuple

import pytest
import solvers
import writers

SECONDS = 1  # for each solve


def gurobi_solutions(problem, stem):
    problem.Params.TimeLimit = SECONDS
    problem.optimize()
    paths = [f"{stem}.sol", f"{stem}.json"] if problem.Status == 2 else []
    for path in paths:
        problem.write(path)
    return paths


def cplex_solutions(problem, stem):
    problem.parameters.timelimit.set(SECONDS)
    problem.solve()
    is_optimal = problem.solution.get_status() in (1, 101, 102)
    for level in (1, 3) if is_optimal else ():
        problem.parameters.output.writelevel.set(level)
        problem.solution.write(f"{stem}.{level}.sol")
    return [f"{stem}.{level}.sol" for level in (1, 3)] if is_optimal else []


def xpress_solutions(problem, stem):
    problem.controls.timelimit = SECONDS
    problem.optimize()
    if problem.attributes.solstatus != 1:
        return []
    problem.writeSlxSol(f"{stem}.slx", "")
    problem.writeSol(f"{stem}.asc", "")
    return [f"{stem}.slx", f"{stem}.asc"]


def highs_solutions(highs, stem):
    highs.setOptionValue("time_limit", float(SECONDS))
    highs.run()
    styles = (0, 1, 4) if highs.getModelStatus().name == "kOptimal" else ()
    for style in styles:
        highs.writeSolution(f"{stem}.{style}.sol", style)
    return [f"{stem}.{style}.sol" for style in styles]


def scip_solutions(scip, stem):
    scip.setParam("limits/time", SECONDS)
    scip.setParam("misc/usesymmetry", 0)  # it may never return from there
    scip.optimize()
    choices = (False, True) if scip.getStatus() == "optimal" else ()
    for with_zeros in choices:
        scip.writeBestSol(f"{stem}.{with_zeros}.sol", with_zeros)
    return [f"{stem}.{with_zeros}.sol" for with_zeros in choices]


def cbc_solutions(path, stem):
    if not (cbc := solvers.need("pulp").PULP_CBC_CMD()).available():
        pytest.skip("PuLP has no CBC for this machine")
    for printing in (styles := ("normal", "rows", "all")):
        words = [cbc.path, path, "solve", "printingOptions", printing, "solution"]
        subprocess.run([*words, f"{stem}.{printing}.sol"], capture_output=True, check=True)
    return [f"{stem}.{printing}.sol" for printing in styles]


def highs_read(path):
    highs = solvers.need("highspy").Highs()
    highs.silent()
    highs.readModel(str(path))
    return highs


def scip_read(path):
    scip = solvers.need("pyscipopt").Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    return scip


class Solver(NamedTuple):
    read: object  # from a path to the solver's problem
    solutions: object  # solves that, and returns the files that it wrote; none unless optimal
    build: object = None  # from a case of the grid to the solver's problem
    write: object = None  # that problem to a path


SOLVERS = {
    "Gurobi": Solver(
        solvers.gurobi_problem, gurobi_solutions, writers.gurobi_model, lambda m, to: m.write(to)
    ),
    "CPLEX": Solver(
        solvers.cplex_problem, cplex_solutions, writers.cplex_model, lambda m, to: m.write(to)
    ),
    "Xpress": Solver(
        solvers.xpress_problem,
        xpress_solutions,
        writers.xpress_model,
        lambda m, to: m.writeProb(to, "l" if to.endswith(".lp") else ""),
    ),
    "HiGHS": Solver(
        highs_read, highs_solutions, writers.highs_model, lambda m, to: m.writeModel(to)
    ),
    "SCIP": Solver(
        scip_read,
        scip_solutions,
        writers.scip_model,
        lambda m, to: m.writeProblem(to, verbose=False),
    ),
    "CBC": Solver(str, cbc_solutions),
}
