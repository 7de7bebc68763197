"""Time one reader on one file, in a process of its own: readers.py READER FILE REPEATS.

After a first read, which does the imports, it prints the median of the others in seconds, and that
first read's peak memory in MB; or null if the reader refuses the file.
"""

import json
import re
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

Reader = Callable[[str], Any]


def _qcqpload() -> Reader:
    import qcqpload

    return qcqpload.load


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


def peak_megabytes() -> float:
    """Not `getrusage`, whose peak a process inherits from its parent."""
    status = Path("/proc/self/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) / 1024 if found else float("nan")


def measure(reader: str, path: str, repeats: int) -> tuple[float, float] | None:
    read, times, peak = READERS[reader](), [], None
    for _ in range(1 + repeats):
        began = time.perf_counter()
        try:
            model = read(path)
        except Exception:
            if reader == "qcqpload":
                raise
            return None
        times.append(time.perf_counter() - began)
        peak = peak or peak_megabytes()
        del model
    return statistics.median(times[1:]), peak


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], sys.argv[2], int(sys.argv[3]))))
