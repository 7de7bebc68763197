"""Write a model in the format that a path's suffix names: a module for each format."""

import os
from importlib import import_module
from pathlib import PurePath
from typing import TYPE_CHECKING

from qcqpload.diagnostics.record import Diagnostic
from qcqpload.formats.atomic import replacing

if TYPE_CHECKING:
    from qcqpload.model.data import ModelData

SUFFIXES = (".json", ".npz", ".c", ".lp", ".mps", ".png", ".svg")
SOLVERS = {"xpress": "Xpress", "cplex": "CPLEX", "gurobi": "Gurobi"}


def format_of(path: str | os.PathLike[str]) -> str:
    """The format's name. Raises `ValueError` if the suffix names none."""
    suffix = PurePath(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise ValueError(f"the suffix of {os.fspath(path)!r} is none of {' '.join(SUFFIXES)}")
    return suffix[1:]


def save(
    model: "ModelData", path: str | os.PathLike[str], index64: bool, solver: str | None
) -> list[Diagnostic]:
    name = format_of(path)
    if index64 and name != "c":
        raise ValueError("index64 applies only to a .c file")
    if solver and name not in ("lp", "mps"):
        raise ValueError("solver applies only to an .lp or .mps file")
    if solver and solver not in SOLVERS:
        raise ValueError(f"solver is {solver!r}, not one of {', '.join(SOLVERS)}")
    target = (SOLVERS.get(solver or ""),)
    options = {"c": (index64,), "png": (name,), "svg": (name,), "lp": target, "mps": target}
    module = import_module(f"{__name__}.{'picture' if name in ('png', 'svg') else name}")
    with replacing(path) as stream:
        return module.write(model, stream, *options.get(name, ())) or []
