"""Hand a model to the real Xpress, and take its answer."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from qcqpload.arrays import Floats
from qcqpload.model.data import ModelData

# Xpress's Python interface takes these from the lengths of the arrays.
_COUNTS = ("ncol", "nrow", "nqtr", "qmn", "ngents", "nsets")
_OBJECTIVE_Q = ("mqcol1", "mqcol2", "dqe")
_SETS = ("qstype", "msstart", "mscols", "dref")
_MAXIMIZE = -1  # as in C; Xpress 10 deprecates the name that Xpress 9.4 has for it
_OPTIMAL, _FEASIBLE = 1, 2  # of `solstatus`
_NO_SOLUTION = {3: "is infeasible", 4: "is unbounded"}
NAMESPACES = {"rownames": 1, "colnames": 2, "setnames": 3, "objname": 6}


def later_calls(model: ModelData) -> Iterator[tuple[str, dict[str, list[Any]]]]:
    """What follows the load call and the sense: each method, with its arrays by name."""
    if model.objconst:  # index -1 takes the constant negated
        yield "chgObj", {"constant_index": [-1], "negated_constant": [-model.objconst]}
    for key in NAMESPACES:
        if names := getattr(model, key):
            yield "addNames", {key: [names] if key == "objname" else names}
    if model.indicators:
        rows, cols, values = map(list, zip(*model.indicators, strict=True))
        complements = [1 if value else -1 for value in values]
        arrays = {"indicator_rows": rows, "indicator_cols": cols, "complements": complements}
        yield "setIndicators", arrays
    if model.delayed_rows:
        yield "loadDelayedRows", {"delayed_rows": model.delayed_rows}
    if model.model_cuts:
        yield "loadModelCuts", {"model_cuts": model.model_cuts}


def to_xpress(model: ModelData) -> Any:
    try:
        import xpress
    except ImportError as error:
        how = "`pip install xpress`, or install qcqpload with its extra: `pip install '.[xpress]'`"
        raise ImportError(f"to_xpress() needs FICO's `xpress` package: {how}") from error

    problem = xpress.problem()
    logging = problem.controls.outputlog
    problem.controls.outputlog = 0  # the library prints nothing
    arguments = model.arguments.as_dict()
    given = {name: _plain(value) for name, value in arguments.items() if name not in _COUNTS}
    if hasattr(problem, "loadQCQP"):
        (problem.loadMIQCQP if "ngents" in arguments else problem.loadQCQP)(*given.values())
    else:
        # Before 9.8, Xpress refuses None for the objective's Q, and `msstart` without sets.
        if not arguments["nqtr"]:
            given |= {name: [] for name in _OBJECTIVE_Q}
        left_out = () if arguments.get("nsets") else _SETS
        problem.loadproblem(*(value for name, value in given.items() if name not in left_out))

    def call(method: str, *values: object) -> None:
        """Before Xpress 9.8, the methods are in lower case."""
        getattr(problem, method if hasattr(problem, method) else method.lower())(*values)

    if model.objsense == "maximize":
        call("chgObjSense", _MAXIMIZE)
    for method, arrays in later_calls(model):
        if method == "addNames":
            ((key, names),) = arrays.items()
            call(method, NAMESPACES[key], names, 0, len(names) - 1)
        else:
            call(method, *arrays.values())
    problem.controls.outputlog = logging
    return problem


def answer(model: ModelData, problem: Any) -> tuple[float, Floats, Floats | None]:
    """The objective, the columns' values, and the duals of the rows as written, if there are any.

    Rows and columns that were added to the problem are left out.
    """

    def method(*names: str) -> Any:
        return next(getattr(problem, name) for name in names if hasattr(problem, name))

    attributes, ncol, nrow = problem.attributes, len(model.colnames), len(model.rownames)
    sizes = attributes.inputcols, attributes.inputrows
    for key, size in zip(("colnames", "rownames"), sizes, strict=True):
        if (names := getattr(model, key)) and size >= len(names):
            held = method("getNameList", "getnamelist")(NAMESPACES[key], 0, len(names) - 1)
        if size < len(names) or (names and [*map(str.strip, held)] != [*map(str.strip, names)]):
            raise ValueError(f"the problem was not made from this model: its {key} differ")
    if (status := int(attributes.solstatus)) not in (_OPTIMAL, _FEASIBLE):
        unsolved = "has not been solved: call `optimize()` first"
        if int(attributes.solvestatus):
            unsolved = "was stopped before Xpress found a solution"
        raise ValueError(f"the problem {_NO_SOLUTION.get(status, unsolved)}")
    values, duals = np.array(problem.getSolution(), np.float64)[:ncol], None
    if status == _OPTIMAL and not model.problem_class.startswith("MI"):
        with suppress(Exception):  # its own class, if it has solved a non-convex model globally
            duals = np.array(method("getDuals", "getDual")(), np.float64)[:nrow]
            duals[model.negated_rows] *= -1
    return float(attributes.objval), values, duals


def _plain(value: object) -> object:
    if not isinstance(value, np.ndarray):
        return value
    if not len(value):
        return None
    return value.astype("U1").tolist() if value.dtype.kind == "S" else value
