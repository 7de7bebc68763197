"""How to read a file: the record that the command and the library both fill in."""

from dataclasses import dataclass
from typing import Literal

from qcqpload import limits

SOLVERS = {"xpress": "Xpress", "cplex": "CPLEX", "gurobi": "Gurobi"}  # each is a dialect too
DialectName = Literal["auto", "xpress", "cplex", "gurobi"]


@dataclass(frozen=True)
class ReadOptions:
    dialect: str = "auto"
    keep_senses: bool = False
    max_size: int = limits.MAX_SIZE
    max_diagnostics: int | None = None

    def __post_init__(self) -> None:
        if self.dialect != "auto" and self.dialect not in SOLVERS:
            raise ValueError(f"dialect is {self.dialect!r}, not one of auto, {', '.join(SOLVERS)}")
        if self.max_diagnostics is not None and self.max_diagnostics < 0:
            raise ValueError(f"max_diagnostics is {self.max_diagnostics}, but cannot be negative")
