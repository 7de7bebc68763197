"""Measure `--solution`, and print the tables of docs/solutions.md.

python benchmarks/solutions.py rates           how often it errs, on the solvers' own solutions
python benchmarks/solutions.py times FOLDER    its time over that of reading the model
"""

import argparse
import contextlib
import itertools
import json
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from run import HERE, Table, print_table, seconds_of, unpacked_files

import qcqpload
from qcqpload.checks.solutions.files import read_solution
from qcqpload.checks.solutions.point import point_of
from qcqpload.checks.solutions.source import solution_file
from qcqpload.checks.solutions.verdict import SolutionOptions, check_solution
from qcqpload.limits import MAX_SIZE, TOLERANCE

sys.path.insert(0, str(HERE.parent / "tests" / "support"))
from planted import Planted
from solved import SOLVERS

PAGE = HERE.parent / "docs" / "solutions.md"
NAMES = ("Gurobi", "CPLEX", "Xpress", "SCIP", "HiGHS")
KINDS = {"linear": "LP and MILP", "integer": "mostly integer", "convex": "convex QCQP"}
SPREADS = {"none": 0, "1e-3 to 1e3": 3}
MISS = 0.01
BOX = 30  # times its unit, for each column, so that every model has an optimum
ROUNDS = 5


class Roomy(Planted):
    """No inequality is tight at the planted point."""

    def room(self) -> float:
        return abs(self.numbers(1)[0]) + 0.5


def random_models(kind: str, spread: int, count: int) -> Iterator[qcqpload.Model]:
    for seed in range(count):
        planted = Roomy(seed, kind, spread)
        model = qcqpload.loads(planted.text)
        rooms = {f"x{j}": BOX * unit for j, unit in enumerate(planted.units)}
        room = np.array([rooms.get(name, np.inf) for name in model.colnames])
        lower, upper = model.column_bounds()
        yield model.replace(column_bounds=(np.maximum(lower, -room), np.minimum(upper, room)))


def optimal_files(name: str, model: qcqpload.Model, folder: Path) -> list[str]:
    """None where the solver refuses the model, or calls nothing optimal."""
    is_named = name in ("Gurobi", "CPLEX", "Xpress")
    if name == "HiGHS" and model.arguments.qmn:
        return []
    model.save(path := folder / "model.mps", solver=name.lower() if is_named else None)
    with contextlib.suppress(Exception):
        return SOLVERS[name].solutions(SOLVERS[name].read(path), str(folder / "best"))
    return []


def is_error(model: qcqpload.Model, path: str) -> bool:
    return any(each.severity == "error" for each in qcqpload.check(model, solution=path))


def missed(model: qcqpload.Model, path: str, random: np.random.Generator) -> qcqpload.Model:
    """The model with one row moved, so that the file's point misses it."""
    point = point_of(model, read_solution(solution_file(path, MAX_SIZE), model))
    row = random.integers(len(model.rownames))
    limit = model.row_values(point, as_written=True)[row] - MISS
    return model.replace(row_bounds={model.rownames[row]: (None, limit)})


def rates(count: int) -> Table:
    """For each solver, its optimal solutions that are errors in any of its formats."""
    yield "models", "scaling", *NAMES, "files that miss by 0.01 and pass"
    random = np.random.default_rng(1)
    for kind, (scaling, spread) in itertools.product(KINDS, SPREADS.items()):
        errors, passes = {name: [] for name in NAMES}, []
        with tempfile.TemporaryDirectory() as folder:
            for model, name in itertools.product(random_models(kind, spread, count), NAMES):
                if paths := optimal_files(name, model, Path(folder)):
                    errors[name].append(any(is_error(model, path) for path in paths))
                for path in [] if spread else paths:
                    passes.append(not is_error(missed(model, path, random), path))
        shares = (
            f"{sum(each)} of {len(each)}" if each else "-" for each in [*errors.values(), passes]
        )
        yield KINDS[kind], scaling, *shares


def solution_texts(names: list[str], values: list[float]) -> dict[str, str]:
    entries = list(zip(itertools.count(), names, values))
    variables = "".join(f'<variable name="{n}" index="{k}" value="{v}"/>\n' for k, n, v in entries)
    return {
        "Gurobi": "".join(f"{name} {value}\n" for _, name, value in entries),
        "CPLEX": f"<CPLEXSolution><variables>\n{variables}</variables></CPLEXSolution>",
        "Xpress": "NAME\n" + "".join(f" C {n} {v}\n" for _, n, v in entries) + "ENDATA\n",
        "CSV": "name,value\n" + "".join(f"{name},{value}\n" for _, name, value in entries),
        "JSON": json.dumps(dict(zip(names, values, strict=True))),
    }


def times(folder: Path) -> Table:
    """A random point has all its digits and breaks most rows, which is the most work."""
    yield "file", "columns", "reading, ms", *solution_texts([], [])
    with tempfile.TemporaryDirectory() as scratch:
        for path in unpacked_files(folder, Path(scratch)):
            model, checks = qcqpload.load(path), []
            values = np.random.default_rng(1).random(len(model.colnames)).tolist()
            for text in solution_texts(model.colnames, values).values():
                (file := Path(scratch, "best.sol")).write_text(text, "utf-8")
                given, options = solution_file(file, MAX_SIZE), SolutionOptions(TOLERANCE, None)
                assert check_solution(model, given, options)[0]
                checks.append(partial(check_solution, model, given, options))
            actions = partial(qcqpload.load, path), *checks
            rounds = [[seconds_of(action) for action in actions] for _ in range(ROUNDS)]
            reading, *checking = np.median(rounds, axis=0)
            ratios = (f"{seconds / reading:.2f}" for seconds in checking)
            yield path.name, f"{len(model.colnames):,}", f"{1000 * reading:.0f}", *ratios


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("table", choices=["rates", "times"])
    parser.add_argument("folder", type=Path, nargs="?", help="LP and MPS files")
    parser.add_argument("--count", type=int, default=100, help="models of each kind")
    parser.add_argument("--update", action="store_true", help="put the table into the manual")
    options = parser.parse_args()
    if options.table == "times" and not options.folder:
        parser.error("the table `times` needs a FOLDER")
    table = rates(options.count) if options.table == "rates" else times(options.folder)
    print_table(options.table, table, options.update, PAGE)


if __name__ == "__main__":
    main()
