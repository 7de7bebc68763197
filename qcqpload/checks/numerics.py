"""Notes on numbers that may trouble a solver, and on likely mistakes of a model's generator."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, offsets
from qcqpload.arrays.sorting import stable_order
from qcqpload.checks.parallel_rows import parallel_rows
from qcqpload.diagnostics.folding import fold
from qcqpload.diagnostics.record import Diagnostic, quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.model.data import ModelData, origin_of, problem_of
from qcqpload.model.families import Families

WIDEST_RANGE = 1e9  # the largest coefficient over the smallest
LARGEST = 1e9  # above this, a double's rounding error nears the usual tolerance of 1e-6
BIG_M_RATIO = 1e5  # one over the usual integrality tolerance
MAX_UNFOLDED = 3  # cases in one name family that each get their own note
MAX_NOTES = 10  # of one kind; one more stands for the rest
_RESCALE = "rescale the model"


class _Cases(NamedTuple):
    """The rows or the columns that get one kind of note, and the message for each."""

    kind: str
    noun: str  # row or column
    positions: Ints
    message: Callable[[int], str]  # what follows the row's or the column's name
    hint: str | None = None


def numerics_findings(model: ModelData, max_diagnostics: int | None = None) -> list[Diagnostic]:
    """The notes. Unless a number of them is asked for, each kind is folded by name family."""
    report = Report(origin_of(model).source, max_diagnostics)
    _note_wide_ranges(model, report)
    large, unused, folded = _large_numbers(model), _unused(model), list[Diagnostic]()
    for cases in (*large, _big_ms(model), _duplicate_rows(model), *unused):
        if max_diagnostics is not None:
            describe = partial(_finding, model, cases)
            report.add_each(f"numerics:{cases.kind}", cases.positions, describe)
        elif len(cases.positions):
            folded += _folded_notes(model, cases)
    return report.diagnostics() + folded


def _finding(model: ModelData, cases: _Cases, k: int) -> Finding:
    origin, is_row = origin_of(model), cases.noun == "row"
    offsets, names = (origin.rows, model.rownames) if is_row else (origin.columns, model.colnames)
    return Finding(offsets[k], f"{cases.noun} {quoted(names[k])} {cases.message(k)}", cases.hint)


def _folded_notes(model: ModelData, cases: _Cases) -> list[Diagnostic]:
    names = model.rownames if cases.noun == "row" else model.colnames
    families = Families([names[k] for k in cases.positions.tolist()])
    report, groups = Report(origin_of(model).source, MAX_NOTES), families.index.tolist()
    key = f"numerics:{cases.kind}"
    for position, count in fold(groups, [1] * len(groups), MAX_UNFOLDED, examples=1):
        if not report.room(key):
            report.count(key, count)
            continue
        family = f"the family {quoted(families.labels[groups[position]])}"
        found = _finding(model, cases, cases.positions[position])
        report.add_finding(key, found._replace(stands_for=count, group=family))
    return report.diagnostics(in_file_order=False)


def _note_wide_ranges(model: ModelData, report: Report) -> None:
    p, origin = problem_of(model), origin_of(model)

    def note(kind: str, what: str, values: Floats, rows: Ints | None, *columns: Ints) -> None:
        """Each value has a row, unless it is in the objective, and one column or two."""

        def cited(k: int) -> str:
            term = quoted(" * ".join(model.colnames[each[k]] for each in columns))
            in_row = "" if rows is None else f" in row {quoted(model.rownames[rows[k]])}"
            return f"{sizes[k]:.3g} ({term}{in_row})"

        sizes = np.abs(values)
        if sizes.max(initial=0) / WIDEST_RANGE > sizes.min(initial=np.inf, where=sizes > 0):
            least, most = int(np.where(sizes > 0, sizes, np.inf).argmin()), int(sizes.argmax())
            offset = origin.objective if rows is None else origin.rows[rows[most]]
            message = f"the {what} range in size from {cited(least)} to {cited(most)}"
            report.add(f"numerics:{kind}", offset, message, _RESCALE)

    note("range", "linear coefficients", p.linear.values, p.linear.rows, p.linear.columns())
    note("cost-range", "costs", p.costs, None, np.arange(p.ncol))
    _, first, second, values = p.objective_q
    note("quadratic-range", "entries of the objective's Q", values, None, first, second)
    rows, first, second, values = p.row_q
    note("quadratic-range", "entries of the rows' Q", values, rows, first, second)


def _large_numbers(model: ModelData) -> Iterator[_Cases]:
    def cases(kind: str, noun: str, what: str, sizes: Floats, hint: str) -> _Cases:
        large = np.flatnonzero(sizes > LARGEST)
        return _Cases(kind, noun, large, lambda k: f"has {what} of size {sizes[k]:.3g}", hint)

    p, or_drop = problem_of(model), f"{_RESCALE}; if it stands for no limit, leave it out"
    pairs = np.abs([p.row_lower, p.row_upper]), np.abs([p.lower, p.upper])
    sides, bounds = (pair.max(axis=0, initial=0, where=pair < np.inf) for pair in pairs)
    yield cases("large-cost", "column", "a cost", np.abs(p.costs), "rescale the objective")
    yield cases("large-side", "row", "a right side", sides, or_drop)
    yield cases("large-bound", "column", "a bound", bounds, or_drop)


def _big_ms(model: ModelData) -> _Cases:
    """A binary that is 0 only within the tolerance lets the row's other columns move freely."""
    p = problem_of(model)
    columns = p.linear.columns()
    sizes, on_binary = np.abs(p.linear.values), p.is_binary()[columns]
    # The largest coefficient of the other columns; in a row of binaries only, the smallest.
    others, smallest = np.zeros(p.nrow), np.full(p.nrow, np.inf)
    np.maximum.at(others, p.linear.rows[~on_binary], sizes[~on_binary])
    np.maximum.at(others, p.row_q.rows, np.abs(p.row_q.values))
    np.minimum.at(smallest, p.linear.rows[on_binary], sizes[on_binary])
    usual = np.where(others > 0, others, np.maximum(smallest, 1))  # a tiny one makes no other big
    others = np.where(others > 0, others, smallest)
    entries = np.flatnonzero(on_binary & (sizes / BIG_M_RATIO >= usual[p.linear.rows]))
    rows, firsts = np.unique(p.linear.rows[entries], return_index=True)

    def message(row: int) -> str:
        k = entries[firsts[rows.searchsorted(row)]]
        binary = quoted(model.colnames[columns[k]])
        return f"has a big-M of {sizes[k]:.3g} on the binary {binary}, beside {others[row]:.3g}"

    hint = "use the smallest M that is valid, or an indicator row"
    return _Cases("big-m", "row", rows, message, hint)


def _duplicate_rows(model: ModelData) -> _Cases:
    """Linear rows that are equal once each is divided by its first coefficient."""
    p = problem_of(model)
    rows, groups, _ = parallel_rows(p)
    rows = np.sort(rows[np.bincount(groups)[groups] > 1])
    by_row = stable_order(p.linear.rows) if len(rows) else rows
    columns, values = p.linear.columns()[by_row], p.linear.values[by_row]
    lower, upper, starts = p.row_lower, p.row_upper, offsets(p.row_lengths)
    first_with: dict[tuple[object, ...], int] = {}
    original_of = {}
    for row in rows.tolist():
        own = slice(starts[row], starts[row + 1])
        scale = values[own.start]
        with np.errstate(over="ignore"):
            terms, sides = values[own] / scale, sorted([lower[row] / scale, upper[row] / scale])
        first = first_with.setdefault((columns[own].tobytes(), terms.tobytes(), *sides), row)
        if first != row:
            original_of[row] = first

    def message(row: int) -> str:
        return f"says the same as row {quoted(model.rownames[original_of[row]])}"

    hint = "remove one, unless they were meant to differ"
    return _Cases("duplicate-row", "row", np.array(list(original_of), int), message, hint)


def _unused(model: ModelData) -> Iterator[_Cases]:
    p = problem_of(model)
    has_terms, in_rows = np.zeros(p.nrow, bool), np.diff(p.linear.starts) > 0
    has_terms[p.linear.rows] = has_terms[p.quadratic_rows] = True
    in_rows[p.row_q.first] = in_rows[p.row_q.second] = True
    in_rows[p.switches.columns] = True
    yield _Cases("empty-row", "row", np.flatnonzero(~has_terms), lambda _: "has no terms")
    yield _Cases("unused-column", "column", np.flatnonzero(~in_rows), lambda _: "is in no row")
