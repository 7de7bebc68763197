"""Hand a model to the real Xpress."""

from typing import Any

import numpy as np

from qcqpload.model.arguments import MipArguments
from qcqpload.model.data import ModelData

# The Python interface counts for itself.
_COUNTS = ("ncol", "nrow", "nqtr", "qmn", "ngents", "nsets")
_OBJECTIVE_Q = slice(11, 14)  # among the others; before Xpress 9.8, None will not do there
NAMESPACES = {"rownames": 1, "colnames": 2, "setnames": 3, "objname": 6}


def names_by_space(model: ModelData) -> dict[str, list[str]]:
    """The lists of names that are not empty, by their key in `NAMESPACES`."""
    names = {key: getattr(model, key) for key in NAMESPACES}
    names["objname"] = [model.objname] if model.objname else []
    return {key: listed for key, listed in names.items() if listed}


def complements(model: ModelData) -> list[int]:
    """How `XPRSsetindicators` spells the tested value."""
    return [1 if indicator.value else -1 for indicator in model.indicators]


def to_xpress(model: ModelData) -> Any:
    try:
        import xpress
    except ImportError as error:
        how = "`pip install xpress`, or install qcqpload with its extra: `pip install '.[xpress]'`"
        raise ImportError(f"to_xpress() needs FICO's `xpress` package: {how}") from error

    problem = xpress.problem()
    logging = problem.controls.outputlog
    problem.controls.outputlog = 0  # the library prints nothing
    given = [_plain(v) for name, v in model.arguments.as_dict().items() if name not in _COUNTS]
    if not hasattr(problem, "loadQCQP"):
        given[_OBJECTIVE_Q] = [[] if part is None else part for part in given[_OBJECTIVE_Q]]
        has_no_sets = getattr(model.arguments, "nsets", None) == 0  # then `msstart` is refused
        problem.loadproblem(*(given[:-4] if has_no_sets else given))
    elif isinstance(model.arguments, MipArguments):
        problem.loadMIQCQP(*given)
    else:
        problem.loadQCQP(*given)

    def call(method: str, *values: object) -> None:
        """Before Xpress 9.8, the methods are in lower case."""
        getattr(problem, method if hasattr(problem, method) else method.lower())(*values)

    if model.objsense == "maximize":
        call("chgObjSense", xpress.maximize)
    if model.objconst:
        call("chgObj", [-1], [-model.objconst])  # index -1 takes the constant negated
    for key, names in names_by_space(model).items():
        call("addNames", NAMESPACES[key], names, 0, len(names) - 1)
    if model.indicators:
        rows, cols, _ = zip(*model.indicators, strict=True)
        call("setIndicators", list(rows), list(cols), complements(model))
    if model.delayed_rows:
        call("loadDelayedRows", model.delayed_rows)
    if model.model_cuts:
        call("loadModelCuts", model.model_cuts)
    problem.controls.outputlog = logging
    return problem


def _plain(value: object) -> object:
    if not isinstance(value, np.ndarray):
        return value
    if not len(value):
        return None
    return value.astype("U1").tolist() if value.dtype.kind == "S" else value
