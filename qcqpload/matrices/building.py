"""Make a model from vectors and matrices, or a copy of a model with some of them replaced."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qcqpload import loader
from qcqpload.arrays import Floats, Ints, among, offsets
from qcqpload.arrays.sorting import stable_order, sum_by_keys
from qcqpload.loader.fields import refuse, shown
from qcqpload.loader.metadata import checked_names
from qcqpload.matrices import inputs
from qcqpload.matrices.axes import axes_of
from qcqpload.matrices.inputs import Axis, Entries, Given, is_by_name
from qcqpload.matrices.places import with_places
from qcqpload.matrices.symmetry import triangles
from qcqpload.model.data import Metadata, ModelData, draft_of, metadata_of, problem_of
from qcqpload.model.problem import NO_QUADRATIC, Linear, Problem, Quadratic

_TYPES = np.array([b"C", b"I", b"S", b"R"])  # by the numbers of `scipy.optimize.milp`


def built(given: Given) -> ModelData:
    if given.obj is None:
        raise refuse("obj is None, but must be a vector of costs, or 0 for none")
    rows, columns = axes_of(given)
    problem = _changed(_blank(len(rows), len(columns)), given, rows, columns, may_lack=False)
    labels = Metadata(colnames=columns.names, rownames=rows.names, setnames=[])
    return _loaded(problem, given, "model", problem.rows_to_negate(), labels)


def replaced(model: ModelData, given: Given) -> ModelData:
    old, labels = problem_of(model), metadata_of(model)
    labels["colnames"] = _renamed("colnames", given.colnames, Axis("column", model.colnames))
    labels["rownames"] = _renamed("rownames", given.rownames, Axis("row", model.rownames))
    columns = Axis("column", model.colnames, () if given.colnames is None else labels["colnames"])
    rows = Axis("row", model.rownames, () if given.rownames is None else labels["rownames"])
    new = _changed(old, given, rows, columns, may_lack=True)
    if not (is_binary := new.is_binary()[new.switches.columns]).all():
        row, column = (
            new.switches.rows[is_binary.argmin()],
            new.switches.columns[is_binary.argmin()],
        )
        raise refuse(f"{columns.at(column)} switches {rows.at(row)}, so it must stay binary")
    loaded = _loaded(new, given, model.arguments.probname, _to_negate(model, new), labels)
    return with_places(loaded, model)


def _to_negate(model: ModelData, new: Problem) -> Ints:
    """A model that was loaded with `keep_senses` keeps them. Otherwise the call's rule holds."""
    old, before = problem_of(model), np.array(model.negated_rows, np.intp)
    keeps_senses = len(np.setdiff1d(old.rows_to_negate(), before)) > 0
    before = before[new.row_types[before] == b"G"]
    before = np.setdiff1d(before, np.setdiff1d(old.quadratic_rows, new.quadratic_rows))
    return before if keeps_senses else np.union1d(before, new.rows_to_negate())


def _loaded(
    problem: Problem, given: Given, probname: str, negated: Ints, labels: Metadata
) -> ModelData:
    draft = draft_of(
        problem, probname if given.probname is None else given.probname, negated, labels
    )
    # The loader checks these two, and calls them by the same names.
    if given.objsense is not None:
        draft.metadata["objsense"] = given.objsense
    if given.objconst is not None:
        draft.metadata["objconst"] = given.objconst
    return loader.load(draft)


def _renamed(argument: str, names: Any, axis: Axis) -> Sequence[str]:
    if names is None:
        return axis.names
    if is_by_name(names):
        changes, names = names, list(axis.names)
        for old, new in changes.items():
            names[axis.position(argument, old)] = new
    return checked_names(argument, names, len(axis), axis.noun)


def _blank(nrow: int, ncol: int) -> Problem:
    return Problem(
        maximize=False,
        constant=0.0,
        costs=np.zeros(ncol),
        objective_q=NO_QUADRATIC,
        linear=Linear(np.zeros(ncol + 1, np.int32), np.zeros(0, np.int32), np.zeros(0)),
        row_q=NO_QUADRATIC,
        row_lower=np.full(nrow, -np.inf),
        row_upper=np.full(nrow, np.inf),
        row_types=np.full(nrow, b"N"),
        widths=np.zeros(nrow),
        lower=np.zeros(ncol),
        upper=np.full(ncol, np.inf),
        types=np.full(ncol, b"C"),
        thresholds=np.zeros(ncol),
    )


def _changed(problem: Problem, given: Given, rows: Axis, columns: Axis, may_lack: bool) -> Problem:
    """With `may_lack`, a Series may name only some of the rows or columns, as a dict may."""
    if given.obj is not None:
        costs = inputs.vector("obj", given.obj, columns, problem.costs, may_lack=may_lack)
        problem = replace(problem, costs=costs + 0.0)
    if given.objective_matrix is not None:
        entries = _square("objective_matrix", given.objective_matrix, problem.objective_q, columns)
        problem = replace(
            problem, objective_q=triangles({0: ("objective_matrix", entries)}, columns)
        )
    if given.linear_matrix is not None:
        problem = replace(
            problem, linear=_linear(given.linear_matrix, problem.linear, rows, columns)
        )
    if matrices := given.matrices_by_row():
        problem = replace(problem, row_q=_row_q(matrices, problem.row_q, rows, columns))
    if given.row_bounds is not None:
        current = problem.row_lower, problem.row_upper
        problem = problem.with_sides(
            *inputs.limits("row_bounds", given.row_bounds, rows, current, may_lack)
        )
    if given.column_bounds is not None or given.integrality is not None:
        problem = _with_domains(problem, given, columns, may_lack)
    return problem


def _overridden(old: Entries, new: Entries) -> Entries:
    """The new entries, and the old ones in other places."""
    old_keys, new_keys = (each.rows.astype(np.int64) << 32 | each.columns for each in (old, new))
    is_kept = ~np.isin(old_keys, new_keys)
    rows, columns = (
        np.append(old.rows[is_kept], new.rows),
        np.append(old.columns[is_kept], new.columns),
    )
    return Entries(rows, columns, np.append(old.values[is_kept], new.values))


def _linear(data: Any, old: Linear, rows: Axis, columns: Axis) -> Linear:
    if is_by_name(data):
        new = inputs.named_entries("linear_matrix", data, rows, columns)
        entries = _overridden(Entries(old.rows, old.columns(), old.values), new)
    else:
        entries = inputs.matrix("linear_matrix", data, rows, columns)
    places = entries.columns.astype(np.int32), entries.rows.astype(np.int32)
    values, (in_columns, in_rows) = sum_by_keys(entries.values, *places)
    return Linear(offsets(np.bincount(in_columns, minlength=len(columns))), in_rows, values)


def _square(argument: str, data: Any, old: Quadratic, columns: Axis) -> Entries:
    """An entry that a dict names stands for its mirror image too."""
    if not is_by_name(data):
        return inputs.matrix(argument, data, columns, columns)
    new = inputs.named_entries(argument, data, columns, columns)
    both = _overridden(Entries(new.columns, new.rows, new.values), new)
    return _overridden(Entries(*old.mirrored()[1:]), both)


def _row_q(matrices: Mapping[Any, Any], old: Quadratic, rows: Axis, columns: Axis) -> Quadratic:
    """None for a row's matrix makes that row linear."""
    given, is_named = dict[int, tuple[str, Entries]](), np.zeros(len(rows), bool)
    for key, data in matrices.items():
        row, argument = rows.position("row_matrices", key), f"row_matrices[{shown(key)}]"
        if is_named[row]:
            raise refuse(f"row_matrices has {rows.at(row)} twice, by its name and by its index")
        is_named[row] = True
        if data is not None:
            own = old.of_row(row) if is_by_name(data) else NO_QUADRATIC
            given[row] = argument, _square(argument, data, own, columns)
    both = Quadratic._make(map(np.append, old.only(~is_named[old.rows]), triangles(given, columns)))
    return both.only(stable_order(both.rows))


def _with_domains(problem: Problem, given: Given, columns: Axis, may_lack: bool) -> Problem:
    """Bounds and types are given as `column_bounds` and `integrality` return them."""
    plain = problem.simplified()
    lower, upper = current = plain.written_lower(), plain.upper
    if given.column_bounds is not None:
        lower, upper = inputs.limits(
            "column_bounds", given.column_bounds, columns, current, may_lack
        )
    types, is_retyped = plain.types, np.zeros(len(columns), bool)
    if given.integrality is not None:
        before = np.where(types == b"P", np.inf, plain.integrality())
        kinds = _kinds(given.integrality, columns, before, may_lack)
        is_retyped = kinds != before
        types = np.where(is_retyped, _TYPES[np.where(is_retyped, kinds, 0).astype(int)], types)
    is_changed = is_retyped | (lower != current[0]) | (upper != current[1])

    is_semi = among(types, b"SR")
    if (is_negative := is_changed & is_semi & (lower < 0)).any():
        k = int(is_negative.argmax())
        place = f"the lower limit in column_bounds is {lower[k]:g} for {columns.at(k)}"
        raise refuse(
            f"{place}, but that is a semi-continuous column's threshold, and cannot be negative"
        )
    is_binary = among(types, b"BI") & (lower >= 0) & (upper <= 1)
    is_binary &= (types == b"B") | (is_retyped & (lower == 0) & (upper == 1))
    types = np.where(among(types, b"BI"), np.where(is_binary, b"B", b"I"), types)
    thresholds = np.where(is_semi, lower, np.where(types == b"P", problem.thresholds, 0))
    return replace(
        problem,
        lower=np.where(is_changed, np.where(is_semi, 0, lower), problem.lower),
        upper=np.where(is_changed, upper, problem.upper),
        types=np.where(is_changed, types, problem.types),
        thresholds=np.where(is_changed, thresholds, problem.thresholds),
    )


def _kinds(data: Any, columns: Axis, before: Floats, may_lack: bool) -> Floats:
    """`before` is infinite for a partial-integer column, which `milp` has no number for."""
    kinds = inputs.vector("integrality", data, columns, before, may_lack=may_lack)
    if not (is_known := np.isin(kinds, (0, 1, 2, 3, np.inf))).all():
        k = int(is_known.argmin())
        known = "0 (continuous), 1 (integer), 2 (semi-continuous) or 3 (semi-integer)"
        raise refuse(f"integrality is {kinds[k]:g} for {columns.at(k)}, but must be {known}")
    return kinds
