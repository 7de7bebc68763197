"""A value for each column: from the solution, or worked out for a column that a writer added."""

import re

import numpy as np

from qcqpload.arrays import Floats, Ints
from qcqpload.checks.solutions.files import FORMATS
from qcqpload.checks.solutions.matching import UNKNOWN, Matching
from qcqpload.checks.solutions.record import BadSolution, Solution
from qcqpload.diagnostics.record import counted, listed, quoted
from qcqpload.diagnostics.suggest import nearest_name
from qcqpload.model.data import ModelData, origin_of, problem_of
from qcqpload.model.values import row_values
from qcqpload.parse import dialects

_CBC_ROW = re.compile(r"cons\d+|R\d{7}")  # its names for rows that have none
_MADE_UP = re.compile(r"[A-Za-z]\d+(\(\d+\))?")  # a solver's name for a column, by its position
_MAX_CANDIDATES = 3


def point_of(model: ModelData, solution: Solution) -> Floats:
    """NaN stands for a column that a partial solution leaves open."""
    if solution.writer == "CBC":
        solution = solution.without_first(_rows_in_cbc(model, solution))
    if model.colnames and not solution.names and solution.left_out != "zero":
        raise BadSolution("it holds no values; the solver may have found no solution")
    matching = Matching(solution, model)
    columns, (unknown, left_out) = matching.columns, matching.left()
    if solution.writer is None and len(unknown) == len(columns) > 0:
        raise _unknown(model, solution, matching, unknown.tolist(), FORMATS)
    values, is_known = solution.numbers(), columns != UNKNOWN
    if len(unknown) and (strays := _strays(model, solution, unknown, values)):
        raise _unknown(model, solution, matching, strays)
    if is_known.sum() > len(model.colnames) - len(left_out):
        raise _repeated(solution, columns)
    point = np.full(len(model.colnames), np.nan)
    point[columns[is_known]] = values[is_known]
    if len(left_out):
        _fill_in(model, point, left_out, solution)
    return point


def _rows_in_cbc(model: ModelData, solution: Solution) -> int:
    """How many of the first lines are rows. Rows and columns are each numbered from 0."""
    indices = np.array(list(map(int, solution.indices)), np.int64)
    if len(restarts := np.flatnonzero(indices[1:] <= indices[:-1])):
        return int(restarts[0]) + 1
    rownames, colnames = set(model.rownames), set(model.colnames)
    for position, (name, k) in enumerate(zip(solution.names, indices, strict=True)):
        if name in colnames:
            is_row = [name] == model.rownames[k : k + 1] != model.colnames[k : k + 1]
        else:
            is_row = name in rownames or bool(_CBC_ROW.fullmatch(name))
        if not is_row:
            return position
    return len(indices)


def _strays(model: ModelData, solution: Solution, unknown: Ints, values: Floats) -> list[int]:
    """Of the names that are no columns, those that no reader added and no writer dropped."""
    origin, added = origin_of(model), re.compile("|".join(dialects.ADDED_BY_READERS))
    slacks = {dialects.RANGE_PREFIX + name for name in model.rownames}
    harmless = {*origin.unused_names, *dialects.CONSTANT_COLUMNS, *slacks}
    if origin.writer in dialects.DROP_UNUSED_COLUMNS:
        # Such a column may have any value, but only its writer's own solution is trusted for that.
        is_own = solution.writer == origin.writer and len(unknown) < len(values)
        unknown = unknown[:0] if is_own else unknown[values[unknown] != 0]
    names = {k: solution.names[k] for k in unknown.tolist()}
    return [k for k, name in names.items() if name not in harmless and not added.fullmatch(name)]


def _unknown(
    model: ModelData,
    solution: Solution,
    matching: Matching,
    entries: list[int],
    hint: str | None = None,
) -> BadSolution:
    name, line = solution.names[entries[0]], solution.line(entries[0])
    subject = quoted(name) if name else "a value without a name"
    if len(candidates := matching.candidates(entries[0])) > 1:
        both = listed([*map(quoted, candidates[:_MAX_CANDIDATES])], "or")
        hint = "give the columns names that differ in a letter or a digit"
        return BadSolution(f"{subject} may be a spelling of {both}", line, hint)
    message = f"{subject} is unknown: it is no column of the model"
    message += f" (nor are {counted(len(entries) - 1, 'other name')})" if entries[1:] else ""
    left_out = [model.colnames[j] for j in matching.left()[1]]
    if close := next(iter(candidates), None) or nearest_name(name, model.colnames):
        return BadSolution(f"{message}; did you mean {quoted(close)}?", line)
    given = [solution.names[k] for k in entries]
    if left_out and sum(all(map(_MADE_UP.fullmatch, each)) for each in (given, left_out)) == 1:
        hint = (
            "one of the two files seems to name the columns by their position, as Gurobi and CBC "
            "do if one name does not suit them; rename that column, and write both files again"
        )
    return BadSolution(message, line, hint)


def _repeated(solution: Solution, columns: Ints) -> BadSolution:
    is_again = columns != UNKNOWN
    is_again[np.unique(columns, return_index=True)[1]] = False
    entry = int(is_again.argmax())
    message = f"{quoted(solution.names[entry])} is given a second time"
    return BadSolution(message, solution.line(entry))


def _fill_in(model: ModelData, point: Floats, left_out: Ints, solution: Solution) -> None:
    """A writer's column for the constant is fixed, and one for a range is its row's slack."""
    problem, names = problem_of(model), model.colnames
    (starts, rows, coefficients), lower, upper = problem.linear, problem.lower, problem.upper
    for j in left_out[lower[left_out] == upper[left_out]].tolist():
        if names[j] in dialects.CONSTANT_COLUMNS:
            point[j] = lower[j]
    is_single = (np.diff(starts)[left_out] == 1) & (problem.costs[left_out] == 0)
    prefixed = (j for j in left_out[is_single].tolist() if dialects.RANGE_PREFIX in names[j])
    slacks = np.array([j for j in prefixed if _is_range_slack(model, j)], np.intp)
    is_missing = np.isnan(point)
    is_missing[slacks] = False
    if is_missing.any() and solution.left_out == "error":
        raise _missing([names[j] for j in np.flatnonzero(is_missing)])
    if is_missing.any() and solution.left_out == "open":
        return
    point[is_missing] = point[slacks] = 0
    if len(slacks):
        own = rows[starts[slacks]]
        gaps = problem.row_upper[own] - row_values(problem, point)[own]
        point[slacks] = (gaps / coefficients[starts[slacks]]).clip(lower[slacks], upper[slacks])


def _is_range_slack(model: ModelData, column: int) -> bool:
    """CPLEX may put its own numbers behind the two names."""
    problem = problem_of(model)
    row = problem.linear.rows[entry := problem.linear.starts[column]]
    is_equation = problem.row_lower[row] == problem.row_upper[row]
    head, prefix, rest = (
        model.colnames[column].removeprefix("MPS_").partition(dialects.RANGE_PREFIX)
    )
    stem = model.rownames[row].partition("#")[0].lstrip("_")
    is_named = not head and prefix and rest.lstrip("_").startswith(stem)
    return bool(is_named and is_equation and abs(problem.linear.values[entry]) == 1)


def _missing(names: list[str]) -> BadSolution:
    others = f" and {counted(len(names) - 1, 'other column')}" if names[1:] else ""
    message = f"it has no value for {quoted(names[0])}{others}; this format must list zeros too"
    return BadSolution(message, hint="a file with the suffix .mst is read as a partial solution")
