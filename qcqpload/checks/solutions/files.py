"""From what `--solution` or `solution=` gives to a `Solution`. A format is told by its content."""

import io
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from qcqpload.checks.solutions import solver_formats
from qcqpload.checks.solutions.pairs import read_pairs
from qcqpload.checks.solutions.record import BadSolution, Lines, Solution
from qcqpload.checks.solutions.source import SolutionFile
from qcqpload.diagnostics.record import ModelError, counted
from qcqpload.model.data import ModelData
from qcqpload.model.labels import as_name, labelled_values
from qcqpload.text.decode import decode
from qcqpload.text.unpack import read_bytes, too_large

FORMATS = (
    "these are read: the solution files of Gurobi, CPLEX, Xpress (.slx, .asc), HiGHS, SCIP and "
    "CBC; a name and a value to a line, also as CSV; and a JSON object from names to values"
)
_HEAD = 1000  # characters that show the format
_SPARE_LINES = 500_000  # that a file may have beyond those for the model's rows and columns
_LINES_FOR_EACH = 10  # row and column


class _Format(NamedTuple):
    opening: str  # a pattern for the first lines, without blank ones and indentation
    read: Callable[[Lines], Solution]


_FORMATS = [
    _Format(r"Model status", solver_formats.read_highs),
    _Format(r"Columns\nIndex .*Primal .*Name", solver_formats.read_highs_table),
    _Format(r"(\*.*\n)*(NAME\b.*\n[CSDR]\s|(NAME\b.*\n)?ENDATA)", solver_formats.read_slx),
    _Format(r'\d+,".*","[A-Z]","', solver_formats.read_asc),
    _Format(solver_formats.SCIP_HEADING.pattern, solver_formats.read_scip),
    _Format(r"[A-Z].* - objective value ", solver_formats.read_cbc),
]
_NOT_READ = {
    "GLPK's format": r"(c )?Problem:.*\n(c )?Rows:|(c\b.*\n)*s (bas|mip|ipt) \d",
    "MOSEK's format": r"NAME *:.*\nPROBLEM STATUS|\{[^}]*mosek\.com/json",
    "DOcplex's format": r'solution for:|\{\s*"CPLEXSolution"\s*:\s*\{',
    "COPT's JSON": r'\{\s*"CoptVersion"\s*:\s*"',
    "python-mip's format": r"Feasible solution - objective (?!value)",
    "lp_solve's format": r"(set_XXXX.*\n)?(Value of objective function:|Actual values of the)",
    "Xpress's printed report": r"Problem Statistics\nMatrix",
}


def read_solution(given: Any, model: ModelData) -> Solution:
    """`given` is a `SolutionFile`, values by name, or a value for each column."""
    if isinstance(given, SolutionFile):
        solution = _from_text(_text(given), model)
        return solution._replace(left_out="open") if given.is_start else solution
    pairs = given.items() if isinstance(given, Mapping) else labelled_values(given, model.colnames)
    if pairs is not None:
        return Solution([as_name(name) for name, _ in pairs], [value for _, value in pairs])
    if (values := np.asarray(given, object)).shape != (ncol := len(model.colnames),):
        shape = f"the shape {values.shape}, but the model has {counted(ncol, 'column')}"
        raise BadSolution(f"it has no names and {shape}")
    return Solution(list(model.colnames), values.tolist())


def _text(file: SolutionFile) -> str:
    try:
        if file.content is None:
            raise too_large(file.max_size)
        data = read_bytes(io.BytesIO(file.content), file.max_size)
        return "" if data.isspace() else decode(data).text.decode()
    except ModelError as error:
        (found,) = error.diagnostics
        if found.code == "not-lp":
            raise BadSolution("it is not text", hint=FORMATS) from None
        raise BadSolution(found.message, hint=found.hint) from None


def _from_text(text: str, model: ModelData) -> Solution:
    head = "\n".join(filter(None, map(str.strip, text.lstrip()[:_HEAD].split("\n"))))
    for name, opening in _NOT_READ.items():
        if re.match(opening, head):
            raise BadSolution(f"it is in {name}, which is not read", hint=FORMATS)
    # A name may start with a bracket too.
    if re.match(r"\{|\[(?![^\s,\]]*\]\S*[ \t,;]+[-+.\d])", head):
        return solver_formats.read_json(text)
    if head.startswith("<"):
        return solver_formats.read_cplex(text)
    read = next((each.read for each in _FORMATS if re.match(each.opening, head)), read_pairs)
    try:
        return read(_lines(text, model))
    except BadSolution as error:
        error.hint = error.hint or (FORMATS if read is read_pairs else None)
        raise


def _lines(text: str, model: ModelData) -> Lines:
    size = len(model.colnames) + len(model.rownames)
    if (count := text.count("\n")) > _SPARE_LINES + _LINES_FOR_EACH * size:
        raise BadSolution(f"it has {count:,} lines, far more than a solution of this model needs")
    texts = list(map(str.rstrip, text.split("\n")))
    return Lines(list(filter(None, texts)), [k for k, line in enumerate(texts, 1) if line])
