"""A difference, and the parts of a model as a modeller would write them."""

from itertools import islice
from typing import NamedTuple

from qcqpload.diagnostics.record import spelled
from qcqpload.diff.view import View
from qcqpload.model.arguments import INFINITY, shortest_lower

Value = float | str | None
_SHOWN = 6  # terms of a row, or members of a set


class Difference(NamedTuple):
    """`what` is None where the whole column, row or set is in one model only."""

    kind: str  # objective, column, row or set
    name: str | None
    what: str | None
    before: Value
    after: Value

    def __str__(self) -> str:
        subject = f"{self.kind} {self.name}" if self.name else self.kind
        if self.what is None:
            return f"{subject}: only in {'B' if self.after else 'A'}: {self.before or self.after}"
        return f"{subject}: {self.what} {_text(self.before)} -> {_text(self.after)}"


def _text(value: Value) -> str:
    return spelled(value) if isinstance(value, float) else value or "none"


def term_text(key: int, names: list[str]) -> str:
    first, second = divmod(int(key), 1 << 32)
    name = names[second - 1]
    return name if not first else f"{name}^2" if first == second else f"{names[first - 1]}*{name}"


def row_text(view: View, row: int, names: list[str]) -> str:
    own = view.own(row)
    keys, values = view.entries.keys[own], view.entries.values[own]
    terms = []
    for key, value in islice(zip(keys, values, strict=True), _SHOWN):
        size = "" if abs(value) == 1 else f"{spelled(abs(value))} "
        terms.append(f"{'-' if value < 0 else '+'} {size}{term_text(key, names)}")
    terms += ["+ ..."] * (len(keys) > _SHOWN)
    condition = f"{view.conditions[row]} -> " * bool(view.conditions[row])
    return f"{condition}{' '.join(terms).removeprefix('+ ') or 0} {side_text(view, row)}"


def side_text(view: View, row: int) -> str:
    lower, upper = view.lower[row], view.upper[row]
    if lower == upper:
        return f"= {spelled(lower)}"
    if upper < INFINITY:
        return (
            f"in [{spelled(shortest_lower(lower, upper))}, {spelled(upper)}]"
            if lower > -INFINITY
            else f"<= {spelled(upper)}"
        )
    return f">= {spelled(lower)}" if lower > -INFINITY else "free"


def set_text(kind: str, members: dict[str, float]) -> str:
    shown = [f"{name}:{spelled(weight)}" for name, weight in islice(members.items(), _SHOWN)]
    return " ".join([f"{kind}::", *shown, *["..."] * (len(members) > _SHOWN)])
