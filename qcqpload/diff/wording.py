"""A difference, and the parts of a model as a modeller would write them."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from qcqpload.diagnostics.record import signed, spelled
from qcqpload.diff.operand import NO_COLUMN, Operand
from qcqpload.model.arguments import TYPE_NAMES, shortest_lower

Value = float | str | None
_SHOWN = 6  # terms of a row, or members of a set


class Difference(NamedTuple):
    """`what` is None where the whole column, row or set is in one model only.

    `name` is None for the objective, and for a family of renames: `what` is then "20 rows renamed".
    """

    kind: str  # objective, column, row or set
    name: str | None
    what: str | None
    before: Value
    after: Value

    def __str__(self) -> str:
        subject = f"{self.kind} {self.name}" if self.name else self.kind
        if self.what is None:
            return f"{subject}: only in {'B' if self.after else 'A'}: {self.before or self.after}"
        change = f"{_text(self.before)} -> {_text(self.after)}"
        if self.name or self.kind == "objective":
            return f"{subject}: {self.what} {change}"
        return f"{self.what}: {change}"


def _text(value: Value) -> str:
    return spelled(value) if isinstance(value, float) else value or "none"


def term_text(first: int, second: int, names: Sequence[str]) -> str:
    if first == NO_COLUMN:
        return names[second]
    return f"{names[first]}^2" if first == second else f"{names[first]}*{names[second]}"


def whole_text(operand: Operand, kind: str, k: int, names: Sequence[str]) -> str:
    """Column, row or set `k` of this model, whose columns are shown under these names."""
    if kind == "column":
        return TYPE_NAMES[operand.types[k]]
    if kind == "set":
        members = [f"{names[j]}:{spelled(weight)}" for j, weight in operand.members_of(k).items()]
        more = " ..." if len(members) > _SHOWN else ""
        return f"S{operand.set_types[k].decode()}:: {' '.join(members[:_SHOWN])}{more}"
    by_row = operand.terms_by_row
    own = by_row.at(slice(bisect_left(by_row.rows, k), bisect_left(by_row.rows, k + 1)))
    shown = zip(*own.at(slice(_SHOWN)), strict=True)
    terms = [signed(value, term_text(first, second, names)) for _, first, second, value in shown]
    if len(own.values) > _SHOWN:
        terms.append("+ ...")
    text = (
        f"{' '.join(terms).removeprefix('+ ') or 0} {side_text(operand.lower[k], operand.upper[k])}"
    )
    condition = switch_text(operand, k, names)
    return f"{condition} -> {text}" if condition else text


def switch_text(operand: Operand, row: int, names: Sequence[str]) -> str | None:
    column = operand.switches[row]
    return None if column == NO_COLUMN else f"{names[column]} = {operand.switch_values[row]}"


def side_text(lower: float, upper: float) -> str:
    if lower == upper:
        return f"= {spelled(lower)}"
    if lower <= -math.inf:
        return f"<= {spelled(upper)}" if upper < math.inf else "free"
    if upper >= math.inf:
        return f">= {spelled(lower)}"
    return f"in [{spelled(shortest_lower(lower, upper))}, {spelled(upper)}]"
