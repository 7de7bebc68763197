"""Time one reader on one file, in a process of its own: readers.py READER FILE [--twice]

It prints a `Measurement` as JSON, or null if a solver refuses the file. This script imports as
little as it can before the clock starts, so that each reader pays for its own imports.
"""

import sys
import time
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

Reader = Callable[[str], Any]


class Measurement(NamedTuple):
    importing: float = float("nan")  # seconds to import the reader, and to start its environment
    first_read: float = float("nan")  # seconds, with whatever the reader imports or sets up late
    second_read: float = float("nan")
    megabytes: float = float("nan")  # the process's peak, up to the end of the first read


def _qcqpload() -> Reader:
    from qcqpload import load

    return load


def _xpress() -> Reader:
    import xpress

    warnings.simplefilter("ignore")
    xpress.init()

    def read(path: str) -> Any:
        problem = xpress.problem()
        problem.setOutputEnabled(False)
        problem.readProb(path)
        return problem

    return read


def _gurobi() -> Reader:
    import gurobipy

    environment = gurobipy.Env(params={"OutputFlag": 0})
    return lambda path: gurobipy.read(path, environment)


def _cplex() -> Reader:
    import cplex

    def read(path: str) -> Any:
        problem = cplex.Cplex()
        for stream in ("log", "error", "warning", "results"):
            getattr(problem, f"set_{stream}_stream")(None)
        problem.read(path)
        return problem

    return read


READERS = {"qcqpload": _qcqpload, "Xpress": _xpress, "Gurobi": _gurobi, "CPLEX": _cplex}
PACKAGES = {"Xpress": "xpress", "Gurobi": "gurobipy", "CPLEX": "cplex"}


def peak_megabytes(process: int | str = "self") -> float:
    """Not `getrusage`, whose peak a process inherits from its parent."""
    try:
        with open(f"/proc/{process}/status") as status:
            return next(int(line.split()[1]) / 1024 for line in status if line.startswith("VmHWM"))
    except OSError:
        return float("nan")


def timed(action: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = action()
    return time.perf_counter() - began, result


def measure(reader: str, path: str, twice: bool) -> Measurement | None:
    # The solvers import pandas wherever it is installed, though they do not need it to read.
    sys.modules["pandas"] = None
    importing, read = timed(READERS[reader])
    try:
        first_read, model = timed(lambda: read(path))
    except Exception:
        if reader == "qcqpload":
            raise
        return None
    first = Measurement(importing, first_read, megabytes=peak_megabytes())
    del model
    return first._replace(second_read=timed(lambda: read(path))[0]) if twice else first


if __name__ == "__main__":
    measurement = measure(sys.argv[1], sys.argv[2], "--twice" in sys.argv[3:])
    import json

    print(json.dumps(measurement))
