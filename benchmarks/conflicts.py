"""Measure `--feasibility`, and print its tables for docs/performance.md.

python benchmarks/conflicts.py conflicts FOLDER...   conflicts, beside Gurobi's and Xpress's
python benchmarks/conflicts.py found                 the share found of random infeasible models
python benchmarks/conflicts.py convex                deciding, beside one plain solve by Clarabel
"""

import argparse
import math
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from readers import peak_megabytes, timed
from run import HERE, Table, figure, print_table, unpacked_files
from scipy import sparse

import qcqpload
from qcqpload.checks.feasibility import isolation
from qcqpload.checks.suite import CheckOptions, check_model

sys.path.insert(0, str(HERE.parent / "tests" / "support"))
import solvers
from planted import KINDS, Planted

SECONDS = 20  # for each solver and model
RANDOM_MODELS = 200  # of each kind
SIZES = {"risk": (70_000, 700_000), "tracking": (5_000, 50_000)}
NO_ANSWER = math.nan, math.nan


def decided(model: qcqpload.Model, seconds: float = SECONDS) -> list[qcqpload.Diagnostic]:
    return qcqpload.check(model, feasibility=True, time_limit=seconds)


def our_conflict(path: Path) -> tuple[float, float]:
    """Its rows, and the seconds without reading."""
    seconds, found = timed(partial(decided, qcqpload.load(path)))
    return min((len(x.conflict.rows) for x in found if x.conflict), default=math.nan), seconds


def gurobi_conflict(path: Path) -> tuple[float, float]:
    problem = solvers.gurobi_problem(path)
    problem.Params.Threads, problem.Params.TimeLimit = 1, SECONDS
    seconds, _ = timed(problem.computeIIS)
    rows = [*problem.getAttr("IISConstr"), *(row.IISQConstr for row in problem.getQConstrs())]
    return sum(rows) + sum(row.IISGenConstr for row in problem.getGenConstrs()), seconds


def xpress_conflict(path: Path) -> tuple[float, float]:
    problem = qcqpload.load(path).to_xpress()
    problem.setOutputEnabled(False)
    problem.controls.threads, problem.controls.timelimit = 1, SECONDS
    seconds, _ = timed(partial(problem.firstIIS, 1))
    return (len(problem.getIISData(1)[0]), seconds) if problem.attributes.numiis else NO_ANSWER


def unless_refused(find: Callable[[Path], tuple[float, float]], path: Path) -> tuple[float, float]:
    """A free licence takes only small models."""
    try:
        return find(path)
    except Exception:
        return NO_ANSWER


def conflicts(files: list[Path]) -> Table:
    theirs = (f"{name}'s {what}" for name in ("Gurobi", "Xpress") for what in ("rows", "s"))
    yield "model", "class", "all rows", "rows", "s", *theirs
    decided(qcqpload.load(HERE.parent / "samples" / "risk.lp"))  # starts the solvers' process
    for path in files:
        model, answers = qcqpload.load(path), [our_conflict(path)]
        answers += [unless_refused(find, path) for find in (gurobi_conflict, xpress_conflict)]
        cells = (cell for rows, s in answers for cell in (figure(rows, 0), figure(s, 2)))
        yield path.stem, model.problem_class, f"{model.arguments.nrow:,}", *cells


def xpress_status(model: qcqpload.Model) -> str:
    problem = model.replace(obj=0, objective_matrix=None).to_xpress()
    problem.setOutputEnabled(False)
    problem.controls.timelimit = SECONDS
    try:
        problem.optimize()
    except Exception:
        return "REFUSED"
    if problem.attributes.solstatus.name in ("OPTIMAL", "FEASIBLE"):
        return "DOUBTFUL" if model.violations(problem.getSolution()) else "FEASIBLE"
    return problem.attributes.solstatus.name


def found() -> Table:
    yield "models", "Xpress's answer", "all", "a conflict", "a verified point", "undecided"
    for kind in KINDS:
        counts = Counter()
        for seed in range(RANDOM_MODELS):
            model = qcqpload.loads(Planted(seed, kind, shift=2).text)
            result = check_model(model, CheckOptions(time_limit=SECONDS), None)
            counts[xpress_status(model), result.feasibility.is_feasible] += 1
        for status in ("INFEASIBLE", "FEASIBLE"):
            ours = [counts[status, is_feasible] for is_feasible in (False, True, None)]
            yield kind, status.lower(), sum(ours), *ours


def risk_model(size: int) -> qcqpload.Model:
    """Assets in groups of 50 with a budget each, neighbours that correlate, and one risk limit."""
    random = np.random.default_rng(size)
    factor = sparse.diags_array([random.normal(size=size - k) for k in range(6)], offsets=range(6))
    groups = sparse.kron(sparse.eye_array(size // 50), np.ones((1, 50)))
    return qcqpload.from_matrices(
        random.normal(size=size),
        linear_matrix=sparse.vstack([groups, sparse.csr_array((1, size))]),
        row_matrices={size // 50: factor.T @ factor + sparse.eye_array(size)},
        row_bounds=([1] * (size // 50) + [-np.inf], [1] * (size // 50) + [size / 100]),
        column_bounds=(None, None),
    )


def tracking_model(size: int) -> qcqpload.Model:
    """A quadratic objective over a grid, whose cells must balance."""
    side, random = round(size**0.5), np.random.default_rng(size)
    line = sparse.diags_array([-1.0, 2.1, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    balances = sparse.hstack([sparse.kronsum(line, line), -sparse.eye_array(side**2)])
    return qcqpload.from_matrices(
        random.normal(size=2 * side**2),
        objective_matrix=sparse.eye_array(2 * side**2),
        linear_matrix=balances,
        row_bounds=(1, 1),
        column_bounds=(None, 2),
    )


SHAPES = {"risk": risk_model, "tracking": tracking_model}


def measure_one(who: str, shape: str, size: int) -> tuple[float, float]:
    """Seconds, and the peak megabytes of the process that solves."""
    model = SHAPES[shape](size)
    if who == "Clarabel":
        (problem := model.to_cvxpy()).solve(solver="CLARABEL")
        return problem.solver_stats.solve_time, peak_megabytes()
    decided(qcqpload.load(HERE.parent / "samples" / "risk.lp"))
    seconds, findings = timed(partial(decided, model, math.inf))
    assert findings == [], findings
    return seconds, peak_megabytes(isolation._idle[0]._child.pid)


def convex() -> Table:
    yield "model", "columns", "s", "Clarabel's s", "ratio", "MB", "Clarabel's MB"
    for shape in SHAPES:
        for size in SIZES[shape]:
            script = "import conflicts; print(*conflicts.measure_one({!r}, {!r}, {}))".format
            outputs = (
                subprocess.check_output([sys.executable, "-c", script(who, shape, size)], cwd=HERE)
                for who in ("qcqpload", "Clarabel")
            )
            (ours, memory), (plain, its_memory) = (map(float, each.split()) for each in outputs)
            times = figure(ours, 1), figure(plain, 1), figure(ours / plain, 2)
            columns = f"{SHAPES[shape](size).arguments.ncol:,}"
            yield shape, columns, *times, figure(memory, 0), figure(its_memory, 0)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("table", choices=["conflicts", "found", "convex"])
    parser.add_argument("folders", type=Path, nargs="*", help="with infeasible LP and MPS files")
    parser.add_argument("--update", action="store_true", help="put the table into the manual")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        files = [file for each in options.folders for file in unpacked_files(each, Path(scratch))]
        tables = {"conflicts": partial(conflicts, files), "found": found, "convex": convex}
        print_table(options.table, tables[options.table](), options.update)


if __name__ == "__main__":
    main()
