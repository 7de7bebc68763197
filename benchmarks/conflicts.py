"""Measure the proofs of infeasibility, and print their tables for docs/performance.md.

python benchmarks/conflicts.py conflicts FOLDER   conflicts of infeasible LPs, beside Gurobi's
python benchmarks/conflicts.py proofs FOLDER      what the quick proofs add to `check`
"""

import argparse
import math
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from run import HERE, Table, compile_packages, figure, markdown, unpacked_files, update_page

import qcqpload
from qcqpload.checks.feasibility.verdict import solved_findings
from qcqpload.diagnostics.record import Conflict
from qcqpload.limits import TIME_LIMIT

ROUNDS = 5
# The command, in a process that prints the CPU seconds of the quick proofs, and of everything.
TIMED_CHECK = """
import sys, time
import qcqpload.cli, qcqpload.reading

began = time.process_time()
from qcqpload.checks.feasibility import verdict
spent, untimed = time.process_time() - began, verdict.quick_findings

def timed(*arguments):
    global spent
    began = time.process_time()
    found = untimed(*arguments)
    spent += time.process_time() - began
    return found

verdict.quick_findings = timed
qcqpload.cli.run(["check", "--isolated", sys.argv[1]])
print(spent, time.process_time())
"""


def median_seconds(action: Callable[[], object]) -> float:
    seconds = []
    for _ in range(ROUNDS):
        began = time.process_time()
        action()
        seconds.append(time.process_time() - began)
    return statistics.median(seconds)


def gurobi_conflict(path: Path) -> tuple[float, float, float]:
    """Rows, bounds and seconds; NaN where the licence refuses the model or it is feasible."""
    import gurobipy

    problem = gurobipy.read(str(path), gurobipy.Env(params={"OutputFlag": 0, "Threads": 1}))
    try:
        seconds = median_seconds(lambda: problem.copy().computeIIS())
        problem.computeIIS()
    except gurobipy.GurobiError:
        return math.nan, math.nan, math.nan
    return sum(problem.IISConstr), sum(problem.IISLB) + sum(problem.IISUB), seconds


def is_confirmed(model: qcqpload.Model, conflict: Conflict) -> bool:
    """Whether Gurobi finds no point for the conflict alone. That fits its free licence."""
    import gurobipy

    rows = np.flatnonzero(np.isin(model.rownames, conflict.rows))
    matrix, (lower, upper) = model.linear_matrix().tocsr()[rows], model.column_bounds()
    lower = np.where(np.isin(model.colnames, conflict.lower), lower, -np.inf)
    upper = np.where(np.isin(model.colnames, conflict.upper), upper, np.inf)
    used = np.union1d(matrix.indices, np.flatnonzero(np.isfinite(lower) | np.isfinite(upper)))
    problem = gurobipy.Model("", gurobipy.Env(params={"OutputFlag": 0}))
    types = np.where(model.integrality()[used] % 2, "I", "C")
    x = problem.addMVar(len(used), lower[used], upper[used], vtype=types)
    for sense, sides in zip("><", model.row_bounds(), strict=True):
        finite = np.flatnonzero(np.isfinite(sides[rows]))
        problem.addMConstr(matrix[finite][:, used], x, sense, sides[rows][finite])
    problem.optimize()
    return problem.Status in (gurobipy.GRB.INFEASIBLE, gurobipy.GRB.INF_OR_UNBD)


def conflicts(files: list[Path]) -> Table:
    own = "rows", "bounds", "ms"
    yield "model", "model's rows", "quick proof", *own, *(f"Gurobi's {x}" for x in own), "confirmed"
    for path in files:
        model, solve = qcqpload.load(path), partial(qcqpload.check, path, feasibility=True)
        quick, solved = (
            [each.conflict for each in found if each.conflict]
            for found in (qcqpload.check(path), solve())
        )
        ours = min(((len(c.rows), len(c.lower + c.upper)) for c in solved), default=("-", "-"))
        seconds = median_seconds(partial(solved_findings, model, TIME_LIMIT))
        rows, bounds, their_seconds = gurobi_conflict(path)
        confirmed = sum(is_confirmed(model, conflict) for conflict in {*quick, *solved})
        yield (
            path.stem,
            model.arguments.nrow,
            "yes" if quick else "no",
            *ours,
            *(figure(value, 0) for value in (1000 * seconds, rows, bounds)),
            figure(1000 * their_seconds, 1),
            f"{confirmed} of {len({*quick, *solved})}",
        )


def proofs(files: list[Path]) -> Table:
    yield "file", "quick proofs, ms", "the rest of `check`, ms", "added"
    for path in [HERE.parent / "samples" / "portfolio.lp", *files]:
        words = [sys.executable, "-c", TIMED_CHECK, path]
        outputs = [subprocess.check_output(words).splitlines()[-1] for _ in range(ROUNDS)]
        spent, total = 1000 * np.median(
            [list(map(float, line.split())) for line in outputs], axis=0
        )
        yield (
            path.name,
            figure(spent, 0),
            figure(total - spent, 0),
            f"{spent / (total - spent):.0%}",
        )


def main() -> None:
    tables = {"conflicts": conflicts, "proofs": proofs}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("table", choices=tables)
    parser.add_argument("folder", type=Path, help="LP and MPS files, which may be compressed")
    parser.add_argument("--update", action="store_true", help="put the table into the manual")
    options = parser.parse_args()
    compile_packages()
    with tempfile.TemporaryDirectory() as scratch:
        files = unpacked_files(options.folder, Path(scratch))
        text = "".join(markdown(tables[options.table](files)))
    print(text, end="")
    if options.update:
        update_page(options.table, text)


if __name__ == "__main__":
    main()
