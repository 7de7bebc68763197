"""The whole job, to be timed as one process: from a file to its arrays. jobs.py READER FILE

Each solver hands over the same data: costs, sides, bounds, the linear matrix and each Q.
"""

import sys
from itertools import chain
from typing import Any

from readers import READERS


def _qcqpload(model: Any) -> list[Any]:
    return list(model.arguments.as_dict().values())


def _xpress(problem: Any) -> list[Any]:
    import numpy as np

    last_column, last_row = problem.attributes.cols - 1, problem.attributes.rows - 1
    found = [get(0, last_column) for get in (problem.getObj, problem.getLB, problem.getUB)]
    if last_row >= 0:
        starts, rows, values = problem.getCols(0, last_column)
        found += problem.getRHS(0, last_row), starts, _indices(rows), values
    if problem.attributes.qelems:
        starts, columns, values = problem.getMQObj(0, last_column)
        found += starts, _indices(columns), values
    for row in problem.getQRows() if problem.attributes.qconstraints else ():
        first, second, values = problem.getQRowQMatrixTriplets(row)
        found += _indices(first), _indices(second), values
    return list(map(np.asarray, found))


def _indices(items: list[Any]) -> list[int]:
    return items if not len(items) or not hasattr(items[0], "index") else [x.index for x in items]


def _gurobi(model: Any) -> list[Any]:
    import numpy as np

    found = [np.asarray(model.getAttr(name)) for name in ("Obj", "LB", "UB", "RHS")]
    found += [model.getA(), model.getQ()] if model.NumQNZs else [model.getA()]
    return found + [model.getQCMatrices(row) for row in model.getQConstrs()]


def _cplex(problem: Any) -> list[Any]:
    import numpy as np

    def flat(pairs: list[Any]) -> list[Any]:
        return [list(chain.from_iterable(getattr(p, key) for p in pairs)) for key in ("ind", "val")]

    columns = problem.variables
    found = [problem.objective.get_linear(), columns.get_lower_bounds(), columns.get_upper_bounds()]
    found += problem.linear_constraints.get_rhs(), *flat(columns.get_cols())
    if problem.objective.get_num_quadratic_nonzeros():
        found += flat(problem.objective.get_quadratic())
    if problem.quadratic_constraints.get_num():
        found += flat(problem.quadratic_constraints.get_linear_components())
        for each in problem.quadratic_constraints.get_quadratic_components():
            found += each.ind1, each.ind2, each.val
    return list(map(np.asarray, found))


ARRAYS = {"qcqpload": _qcqpload, "Xpress": _xpress, "Gurobi": _gurobi, "CPLEX": _cplex}

if __name__ == "__main__":
    sys.modules["pandas"] = None  # as in readers.py
    reader, path = sys.argv[1:]
    ARRAYS[reader](READERS[reader]()(path))
