"""Notes on numbers that may trouble a solver, and on likely mistakes of a model's generator."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints
from qcqpload.checks.feasibility.relaxation import Relaxation
from qcqpload.checks.placing import in_given_order
from qcqpload.diagnostics.record import Diagnostic, quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.model.arguments import INFINITY, are_binary, quadratic_rows, row_sides
from qcqpload.model.data import ModelData, origin_of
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
    relaxation, report = Relaxation(model), Report(origin_of(model).source, max_diagnostics)
    _note_wide_ranges(relaxation, report)
    large, unused, folded = _large_numbers(model), _unused(model), list[Diagnostic]()
    for cases in (*large, _big_ms(relaxation), _duplicate_rows(relaxation), *unused):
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
    is_shown = families.sizes[families.index] <= MAX_UNFOLDED
    is_shown[np.unique(families.index, return_index=True)[1]] = True
    findings, counts = list[Finding](), list[int]()
    for first in np.flatnonzero(is_shown)[: MAX_NOTES + 1]:
        size, label = families.sizes[families.index[first]], families.labels[families.index[first]]
        count, group = int(size) if size > MAX_UNFOLDED else 1, f"the family {quoted(label)}"
        if len(findings) == MAX_NOTES:
            count, group = len(cases.positions) - sum(counts), "this kind"
        found = _finding(model, cases, cases.positions[first])
        more = f" (and {count - 1:,} more of {group})" if count > 1 else ""
        findings.append(found._replace(message=found.message + more))
        counts.append(count)
    notes = in_given_order(f"numerics:{cases.kind}", findings, origin_of(model).source)
    return [replace(note, count=count) for note, count in zip(notes, counts, strict=True)]


def _note_wide_ranges(relaxation: Relaxation, report: Report) -> None:
    model = relaxation.model
    a, origin = model.arguments, origin_of(model)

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

    note("range", "linear coefficients", a.dmatval, a.mrwind, relaxation.columns)
    note("cost-range", "costs", a.obj, None, np.arange(a.ncol))
    note("quadratic-range", "entries of the objective's Q", a.dqe, None, a.mqcol1, a.mqcol2)
    rows = quadratic_rows(a)
    note("quadratic-range", "entries of the rows' Q", a.qcdqval, rows, a.qcmqcol1, a.qcmqcol2)


def _large_numbers(model: ModelData) -> Iterator[_Cases]:
    def cases(kind: str, noun: str, what: str, sizes: Floats, hint: str) -> _Cases:
        large = np.flatnonzero(sizes > LARGEST)
        return _Cases(kind, noun, large, lambda k: f"has {what} of size {sizes[k]:.3g}", hint)

    a, or_drop = model.arguments, f"{_RESCALE}; if it stands for no limit, leave it out"
    pairs = np.abs(row_sides(a)), np.abs([a.dlb, a.dub])
    sides, bounds = (pair.max(axis=0, initial=0, where=pair < INFINITY) for pair in pairs)
    yield cases("large-cost", "column", "a cost", np.abs(a.obj), "rescale the objective")
    yield cases("large-side", "row", "a right side", sides, or_drop)
    yield cases("large-bound", "column", "a bound", bounds, or_drop)


def _big_ms(relaxation: Relaxation) -> _Cases:
    """A binary that is 0 only within the tolerance lets the row's other columns move freely."""
    a, columns = relaxation.model.arguments, relaxation.columns
    sizes, on_binary = np.abs(a.dmatval), are_binary(relaxation.types, a.dlb, a.dub)[columns]
    # The largest coefficient of the other columns; in a row of binaries only, the smallest.
    others, smallest = np.zeros(a.nrow), np.full(a.nrow, np.inf)
    np.maximum.at(others, a.mrwind[~on_binary], sizes[~on_binary])
    np.maximum.at(others, quadratic_rows(a), np.abs(a.qcdqval))
    np.minimum.at(smallest, a.mrwind[on_binary], sizes[on_binary])
    usual = np.where(others > 0, others, np.maximum(smallest, 1))  # a tiny one makes no other big
    others = np.where(others > 0, others, smallest)
    entries = np.flatnonzero(on_binary & (sizes / BIG_M_RATIO >= usual[a.mrwind]))
    rows, firsts = np.unique(a.mrwind[entries], return_index=True)

    def message(row: int) -> str:
        k = entries[firsts[rows.searchsorted(row)]]
        binary = quoted(relaxation.model.colnames[columns[k]])
        return f"has a big-M of {sizes[k]:.3g} on the binary {binary}, beside {others[row]:.3g}"

    hint = "use the smallest M that is valid, or an indicator row"
    return _Cases("big-m", "row", rows, message, hint)


def _duplicate_rows(relaxation: Relaxation) -> _Cases:
    """Linear rows that are equal once each is divided by its first coefficient."""
    a, (by_row, starts) = relaxation.model.arguments, relaxation.by_row
    columns, values = relaxation.columns[by_row], a.dmatval[by_row]
    lower, upper = row_sides(a)
    lower[lower <= -INFINITY], upper[upper >= INFINITY] = -np.inf, np.inf
    has_side = np.maximum(relaxation.sides[0::2], relaxation.sides[1::2]) > -np.inf
    rows = np.flatnonzero(has_side & (relaxation.row_lengths > 0))
    # Only rows that share this sum over their columns can be equal.
    sums = np.bincount(a.mrwind, np.sqrt(relaxation.columns + np.pi), a.nrow)[rows]
    _, groups, counts = np.unique(sums, return_inverse=True, return_counts=True)
    first_with: dict[tuple[object, ...], int] = {}
    original_of = {}
    for row in rows[counts[groups] > 1].tolist():
        own = slice(starts[row], starts[row + 1])
        scale = values[own.start]
        with np.errstate(over="ignore"):
            terms, sides = values[own] / scale, sorted([lower[row] / scale, upper[row] / scale])
        first = first_with.setdefault((columns[own].tobytes(), terms.tobytes(), *sides), row)
        if first != row:
            original_of[row] = first

    def message(row: int) -> str:
        return f"says the same as row {quoted(relaxation.model.rownames[original_of[row]])}"

    hint = "remove one, unless they were meant to differ"
    return _Cases("duplicate-row", "row", np.array(list(original_of), int), message, hint)


def _unused(model: ModelData) -> Iterator[_Cases]:
    a = model.arguments
    has_terms, in_rows = np.zeros(a.nrow, bool), np.diff(a.mstart) > 0
    has_terms[a.mrwind] = has_terms[a.qcrows] = True
    in_rows[a.qcmqcol1] = in_rows[a.qcmqcol2] = True
    in_rows[[indicator.col for indicator in model.indicators]] = True
    yield _Cases("empty-row", "row", np.flatnonzero(~has_terms), lambda _: "has no terms")
    yield _Cases("unused-column", "column", np.flatnonzero(~in_rows), lambda _: "is in no row")
