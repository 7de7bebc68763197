"""Measure models from matrices, and print their tables for docs/performance.md.

python benchmarks/matrices.py building        `from_matrices` and `replace`, beside reading
python benchmarks/matrices.py cvxpy FOLDER    QPs solved through cvxpy; FOLDER has `optima.tsv`
"""

import argparse
import csv
import math
import statistics
import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from run import Table, figure, print_table, seconds_of
from scipy import sparse

import qcqpload

ROUNDS = 5
CLOSE = 1e-4  # relative, to the published optimum


def sparse_rows(entries: int) -> dict[str, Any]:
    random, size = np.random.default_rng(1), entries // 10
    places = np.arange(size).repeat(10), random.integers(size, size=entries)
    matrix = sparse.csr_array((random.random(entries), places), shape=(size, size))
    return {"obj": random.random(size), "linear_matrix": matrix, "row_bounds": (None, 1)}


def dense_risk(entries: int) -> dict[str, Any]:
    random, size = np.random.default_rng(1), round(entries**0.5)
    covariance = np.cov(random.normal(size=(size, 2 * size)))
    return {"obj": random.random(size), "row_matrices": {0: covariance}, "row_bounds": (None, 1)}


def milliseconds(action: Callable[[], object]) -> str:
    return figure(1000 * statistics.median(seconds_of(action) for _ in range(ROUNDS)), 0)


def building() -> Table:
    yield "matrix", "entries", "reading LP, ms", "`from_matrices`, ms", "`replace`, ms", "peak MB"
    for title, make in {"sparse rows": sparse_rows, "dense Q": dense_risk}.items():
        for entries in (100_000, 1_000_000):
            build = partial(qcqpload.from_matrices, **make(entries))
            tracemalloc.start()
            model = build()
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            change = partial(model.replace, row_bounds={model.rownames[0]: (None, 2)})
            with tempfile.TemporaryDirectory() as folder:
                model.save(path := Path(folder, "model.lp"))
                times = list(map(milliseconds, (partial(qcqpload.load, path), build, change)))
            yield title, f"{entries:,}", *times, figure(peak / 1e6, 0)


def through_cvxpy(folder: Path) -> Table:
    yield "QPs", "reach the published optimum", "the others"
    with open(folder / "optima.tsv") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    optima = {row["name"]: float(row["optimum"]) for row in rows}
    models = {name: qcqpload.load(next(folder.glob(f"{name}.*"))) for name in optima}
    qps = {name: model for name, model in models.items() if model.problem_class == "QP"}
    missed = []
    for name, model in qps.items():
        value = model.to_cvxpy().solve(solver="CLARABEL")
        if not math.isclose(value, optima[name], rel_tol=CLOSE, abs_tol=CLOSE):
            missed.append(name)
    yield len(qps), len(qps) - len(missed), ", ".join(missed) or "-"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("table", choices=["building", "cvxpy"])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--update", action="store_true", help="put the table into the manual")
    options = parser.parse_args()
    if options.table == "cvxpy" and not options.folder:
        parser.error("the table `cvxpy` needs a FOLDER")
    table = building() if options.table == "building" else through_cvxpy(options.folder)
    print_table(options.table, table, options.update)


if __name__ == "__main__":
    main()
