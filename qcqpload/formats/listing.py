"""The output of `show`: each term of the model beside the array entry that it became."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from qcqpload.arrays import Ints, offsets
from qcqpload.arrays.sorting import stable_order
from qcqpload.diagnostics.record import counted, signed, spelled
from qcqpload.model.arguments import TYPE_NAMES, shortest_lower
from qcqpload.model.data import ModelData, problem_of
from qcqpload.model.names import picked
from qcqpload.translate.repeats import Repeats

# Unless names are given: the rows, columns or sets that are shown, and the terms of each.
_MAX_PARTS, _MAX_TERMS = 30, 20
_LEFT_WIDTH = 36  # characters before the array entries
_OBJECTIVE = -1  # in place of a row


class Listing:
    """With patterns, what they pick is shown whole; without, a large model is cut short.

    Arrays that have an entry for each row have one for the objective before those. The terms are
    numbered through `obj`, `dqe`, `dmatval` and `qcdqval`, one array after another.
    """

    def __init__(self, model: ModelData, repeats: Repeats, patterns: Sequence[str]) -> None:
        self._model, self._repeats, self._problem = model, repeats, problem_of(model)
        p = self._problem
        self._may_cut, self._is_cut = not patterns, False
        rownames = [model.objname or "objective", *model.rownames]
        self._columns, self._rows, self._sets = (
            picked(names, patterns) if patterns else np.ones(len(names), bool)
            for names in (model.colnames, rownames, model.setnames)
        )
        # For each array: its values as written, and their columns: one, or two for a product.
        self._values = {
            "obj": p.costs,
            "dqe": p.objective_q.coefficients(),
            "dmatval": p.linear.values,
            "qcdqval": p.row_q.coefficients(),
        }
        self._factors: dict[str, list[Ints]] = {
            "obj": [np.arange(p.ncol)],
            "dqe": [p.objective_q.first, p.objective_q.second],
            "dmatval": [p.linear.columns()],
            "qcdqval": [p.row_q.first, p.row_q.second],
        }
        in_objective = np.full(p.ncol + len(p.objective_q.values), _OBJECTIVE, np.int32)
        rows = np.concatenate([in_objective, p.linear.rows, p.row_q.rows]) + 1
        is_term = np.concatenate([values != 0 for values in self._values.values()])
        self._lengths = np.bincount(rows[is_term], minlength=len(rownames))
        in_columns = [self._columns.take(each).any(axis=0) for each in self._factors.values()]
        is_shown = is_term & (self._rows.take(rows) | np.concatenate(in_columns))
        order = stable_order(rows := rows[is_shown])
        self._shown = np.flatnonzero(is_shown).take(order)  # row by row
        self._starts = offsets(np.bincount(rows, minlength=len(rownames)))
        self._negated = set(model.negated_rows)
        self._notes = {k: f", if {model.colnames[j]} = {on}" for k, j, on in model.indicators}
        self._notes |= dict.fromkeys(model.delayed_rows, ", delayed")
        self._notes |= dict.fromkeys(model.model_cuts, ", a cut")

    def lines(self) -> Iterator[str]:
        model, is_shown = self._model, self._rows | (np.diff(self._starts) > 0)
        yield from self._each(np.flatnonzero(self._columns), "column", self._column)
        if is_shown[0]:
            yield f"objective{' ' + model.objname if model.objname else ''}: {model.objsense}"
            yield from self._terms(_OBJECTIVE)
            if model.objconst and self._rows[0]:
                yield _line(f"  {signed(model.objconst)}", f"objconst = {spelled(model.objconst)}")
        yield from self._each(np.flatnonzero(is_shown[1:]), "row", self._row)
        yield from self._each(np.flatnonzero(self._sets), "set", self._set)
        if self._is_cut:
            yield "This is cut short. Name rows or columns to see them whole, or '*' for all."

    def _each(self, items: Ints, noun: str, lines: Callable[[int], Iterator[str]]) -> Iterator[str]:
        """The lines of the items that are shown, and one about the others if there are any."""
        most, indent = (_MAX_TERMS, "  ") if noun in ("term", "member") else (_MAX_PARTS, "")
        for item in (items[:most] if self._may_cut else items).tolist():
            yield from lines(item)
        if self._may_cut and len(items) > most:
            self._is_cut = True
            yield f"{indent}... and {counted(len(items) - most, f'more {noun}')}"

    def _entry(self, array: str, k: int) -> str:
        """`array[k] = value`, under the name that the input gave the array."""
        value = getattr(self._model.arguments, array)[k]
        text = value.decode() if isinstance(value, bytes) else spelled(value)
        return f"{self._model._spellings.get(array, array)}[{k}] = {text}"

    def _column(self, j: int) -> Iterator[str]:
        p = self._problem
        kind = TYPE_NAMES[p.types[j]]
        kind += f", threshold {spelled(p.thresholds[j])}" if p.types[j] in b"SRP" else ""
        bounds = f"from {spelled(p.lower[j])} to {spelled(p.upper[j])}"
        yield f"column {j} {self._model.colnames[j]}: {kind}, {bounds}"

    def _row(self, k: int) -> Iterator[str]:
        p = self._problem
        kind, low, high = p.row_types[k], spelled(p.row_lower[k]), spelled(p.row_upper[k])
        entries = [self._entry("qrtypes", k), self._entry("rhs", k)]
        if k in self._negated:
            entries[-1] += "  negated"
        if kind == b"R":
            side = f"from {spelled(shortest_lower(p.row_lower[k], p.row_upper[k]))} to {high}"
            entries.append(self._entry("range", k))
        else:
            side = {b"L": f"<= {high}", b"G": f">= {low}", b"E": f"= {low}", b"N": "free"}[kind]
        yield _line(f"row {k} {self._model.rownames[k]}: {side}{self._notes.get(k, '')}", *entries)
        yield from self._terms(k)

    def _terms(self, row: int) -> Iterator[str]:
        terms = self._shown[self._starts[row + 1] : self._starts[row + 2]]
        yield from self._each(terms, "term", lambda k: self._term(row, k))
        if others := int(self._lengths[row + 1]) - len(terms):
            yield f"  ... and {counted(others, 'term')} in other columns"

    def _term(self, row: int, k: int) -> Iterator[str]:
        for array in self._values:  # make `k` a position in its own array
            if k < len(values := self._values[array]):
                break
            k -= len(values)
        names, factors, second = self._model.colnames, self._factors[array], None
        first = int(factors[0][k])
        value, text, entry = values[k], names[first], self._entry(array, k)
        if len(factors) == 2:
            second = int(factors[1][k])
            text += "^2" if first == second else f"*{names[second]}"
            entry += f" at ({first}, {second})"
        count = self._repeats.get((row, first, second))
        marks = [f"summed from {count} terms"] if count else []
        marks += ["halved"] if second not in (None, first) else []
        marks += ["negated"] if row in self._negated else []
        term = signed(value, text)
        if array == "dqe":
            term = f"+ [ {term.removeprefix('+ ')} ] / 2"
        yield _line(f"  {term}", f"{entry}  {', '.join(marks)}".rstrip())

    def _set(self, number: int) -> Iterator[str]:
        (types, starts, columns, _), names = self._problem.sets, self._model.colnames

        def member(k: int) -> Iterator[str]:
            entries = self._entry("mscols", k), self._entry("dref", k)
            yield _line(f"  member {names[columns[k]]}", *entries)

        yield f"set {number} {self._model.setnames[number]}: S{types[number].decode()}"
        yield from self._each(np.arange(starts[number], starts[number + 1]), "member", member)


def _line(text: str, *entries: str) -> str:
    return f"{text:<{_LEFT_WIDTH}} {', '.join(entries)}"
