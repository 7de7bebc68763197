"""What the point of a solution breaks, worst first, on the model's lines."""

import io
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from qcqpload import limits
from qcqpload.arrays import Floats
from qcqpload.checks.solutions.files import BadSolution, Entry, Solution, at_line, read_solution
from qcqpload.diagnostics.record import Diagnostic, ModelError, counted, quoted, refusal
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.diagnostics.suggest import nearest_name
from qcqpload.model import values
from qcqpload.model.data import ModelData, origin_of, problem_of
from qcqpload.model.values import TOLERANCE, Violation
from qcqpload.text.decode import decode
from qcqpload.text.unpack import read_bytes

# Gurobi adds columns for a constant and for ranges; SCIP for a quadratic objective and indicators.
_ADDED_BY_SOLVERS = re.compile(r"Constant|MPS_Rg.+|quadobjvar|qmatrixvar|indslack_.+")


@np.errstate(all="ignore")
def check_solution(
    model: ModelData, given: bytes | Mapping[str, float], kept: int | None
) -> tuple[float | None, list[Diagnostic]]:
    """The objective value, or None if the solution cannot be used, and the findings.

    `given` is the content of a solution file, or values by name.
    """
    try:
        solution = _solution(given)
        point = _point(model, solution)
    except BadSolution as error:
        return None, refusal("bad-solution", f"the solution cannot be used: {error}").diagnostics
    describer, source = _Describer(model, point, solution.digits), origin_of(model).source
    violations = sorted(values.violations(model, point, TOLERANCE), key=lambda each: -each.amount)
    real = [each for each in violations if not describer.may_be_rounding(each)]
    rounded = [each for each in violations if describer.may_be_rounding(each)]
    report = Report(source, kept)
    report.add_each("violated", real, describer.explain)
    report.add_each("violated:rounding", rounded, describer.explain)
    hint = f"the solution's format prints only {solution.digits} digits, which can explain this"
    found = [
        replace(each, severity="note", hint=hint) if each.kind else each
        for each in report.diagnostics(in_file_order=False)
    ]
    return values.objective_value(problem_of(model), point), found


def _solution(given: bytes | Mapping[str, float]) -> Solution:
    if not isinstance(given, bytes):
        return Solution([Entry(str(name), value) for name, value in given.items()])
    try:
        text = decode(read_bytes(io.BytesIO(given), limits.MAX_SIZE)).text
    except ModelError as error:
        (found,) = error.diagnostics
        raise BadSolution("it is not text" if found.code == "not-lp" else found.message) from None
    return read_solution(text.decode())


def _point(model: ModelData, solution: Solution) -> Floats:
    if model.colnames and not (solution.entries or solution.omits_zeros):
        raise BadSolution("it holds no values; the solver may have found no solution")
    columns = {name: column for column, name in enumerate(model.colnames)}
    point, unknown = np.full(len(columns), np.nan), []
    for entry in solution.entries:
        value, column = entry.number(), columns.get(entry.name)
        if column is None:
            unknown += [] if _ADDED_BY_SOLVERS.fullmatch(entry.name) else [entry]
        elif np.isnan(point[column]):
            point[column] = value
        else:
            raise BadSolution(f"{at_line(entry.line)}{quoted(entry.name)} is given a second time")
    if unknown:
        first, close = unknown[0], nearest_name(unknown[0].name, model.colnames)
        raise BadSolution(
            f"{at_line(first.line)}{quoted(first.name)} is unknown: it is no column of the model"
            + (f" (nor are {counted(len(unknown) - 1, 'other name')})" if unknown[1:] else "")
            + (f"; did you mean {quoted(close)}?" if close else "")
        )
    if len(missing := np.flatnonzero(np.isnan(point))) and not solution.omits_zeros:
        others = f" and {counted(len(missing) - 1, 'other column')}" if len(missing) > 1 else ""
        name = quoted(model.colnames[missing[0]])
        raise BadSolution(f"it has no value for {name}{others}; this format must list zeros too")
    point[missing] = 0
    return point


class _Describer:
    def __init__(self, model: ModelData, point: Floats, digits: float) -> None:
        self._model, self._origin, self._point = model, origin_of(model), point
        self._written = p = problem_of(model)
        self._lower, self._upper, self._thresholds = p.row_lower, p.row_upper, p.thresholds
        self._errors = np.abs(point) * 5 * 10.0**-digits  # at most half of the last digit
        self._rows, self._columns, self._sets = (
            {name: place for place, name in enumerate(names)}
            for names in (model.rownames, model.colnames, model.setnames)
        )

    @cached_property
    def _row_errors(self) -> Floats:
        a, sizes = self._written, np.abs(self._point)
        a = replace(a, linear=a.linear._replace(values=np.abs(a.linear.values)))
        a = replace(a, row_q=a.row_q._replace(values=np.abs(a.row_q.values)))
        return values.row_values(a, sizes + self._errors) - values.row_values(a, sizes)

    def may_be_rounding(self, found: Violation) -> bool:
        if found.kind in ("row", "indicator"):
            error = self._row_errors[self._rows[found.name]]
        else:
            error = self._errors[self._columns[found.name]] if found.kind != "set" else 0
        return bool(found.amount <= TOLERANCE + error)

    def explain(self, found: Violation) -> Finding:
        name, origin, a, value = quoted(found.name), self._origin, self._written, found.value
        if found.kind == "set":
            place = self._sets[found.name]
            is_first_type = a.sets.types[place] == b"1"
            allowed = f"{'one member' if is_first_type else 'two neighbours'} of set {name}"
            message = f"only {allowed} may be nonzero, but another member is {value:.12g}"
            return Finding(origin.sets[place], message)
        if found.kind in ("row", "indicator"):
            row = self._rows[found.name]
            state = " is switched on and" if found.kind == "indicator" else ""
            miss = _miss(found, self._lower[row], self._upper[row], "limit")
            return Finding(origin.rows[row], f"row {name}{state} {miss}")
        column = self._columns[found.name]
        if found.kind == "integrality":
            message = f"{name} is {value:.15g}, but must be an integer"
            return Finding(origin.columns[column], message)
        offset = origin.bound(column, value > a.upper[column])
        if found.kind == "threshold":
            allowed = f"0 or at least {self._thresholds[column]:.15g}"
            return Finding(offset, f"{name} is {value:.15g}, but must be {allowed}")
        return Finding(offset, f"{name} {_miss(found, a.lower[column], a.upper[column], 'bound')}")


def _miss(found: Violation, lower: float, upper: float, noun: str) -> str:
    side, limit = ("above its upper", upper) if found.value > upper else ("below its lower", lower)
    return f"is {found.value:.12g}, which is {found.amount:.6g} {side} {noun} of {limit:.12g}"
