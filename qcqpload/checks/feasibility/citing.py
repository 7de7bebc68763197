"""Cite the rows and bounds of a model: by name, as they are written, and with their lines."""

from functools import cached_property

import numpy as np

from qcqpload.arrays import Ints, distinct
from qcqpload.checks.feasibility.relaxation import Relaxation
from qcqpload.diagnostics.record import counted, listed, quoted, signed
from qcqpload.model.data import ModelData, origin_of
from qcqpload.model.families import Families
from qcqpload.model.origin import BY_DEFAULT

MAX_CITED = 6  # rows and bounds in one sentence; more are summarised by family
MAX_RELATED = 1000  # lines of one finding
_MAX_FAMILIES = 4
_MAX_TERMS = 6  # of a row that is spelled out


class Citer:
    """Sides and bounds are given by their numbers, as in `proofs.py`."""

    def __init__(self, model: ModelData, relaxation: Relaxation) -> None:
        self._relaxation, self._origin = relaxation, origin_of(model)
        self._rownames, self._colnames = model.rownames, model.colnames

    def summary(self, sides: Ints, bounds: Ints) -> str:
        rows = [self._rownames[row] for row in distinct(sides >> 1)]
        groups = {"row": rows, "bound": [self._colnames[column] for column in bounds >> 1]}
        return " and ".join(group(names, noun) for noun, names in groups.items() if names)

    def row(self, side: int) -> tuple[int, str]:
        """The offset of the row, and its side as it is written, cut short if it is long."""
        problem, row, names = self._relaxation.problem, side >> 1, self.column_name
        terms, sign = self._relaxation.terms(np.array([side])), -1 if side & 1 else 1
        shown = zip(sign * terms.values(), terms.bounds[:_MAX_TERMS], strict=False)
        words = [signed(value, names(bound), number) for value, bound in shown]
        products = problem.row_q.of_row(row)
        few = products.only(slice(_MAX_TERMS - len(words)))
        for value, i, j in zip(few.coefficients(), 2 * few.first, 2 * few.second, strict=True):
            words.append(
                signed(value, f"{names(i)}^2" if i == j else f"{names(i)}*{names(j)}", number)
            )
        if (count := len(terms.bounds) + len(products.values)) > _MAX_TERMS:
            words.append(f"+ ... ({count:,} terms)")
        text = f"{' '.join(words).removeprefix('+ ') or '0'} {self._side_text(side)}"
        for k in np.flatnonzero(problem.switches.rows == row):
            text = (
                f"{names(2 * problem.switches.columns[k])} = {problem.switches.values[k]} -> {text}"
            )
        return self.row_offset(side), f"{self.row_name(side)}: {text}"

    def _side_text(self, side: int) -> str:
        is_equality = self._relaxation.problem.row_types[side >> 1] == b"E"
        relation = "=" if is_equality else "<=" if side & 1 else ">="
        return (
            f"{relation} {number((-1 if side & 1 else 1) * self._relaxation.written_sides[side])}"
        )

    def sides_apart(self, sides: Ints) -> list[tuple[int, str]]:
        """Those of the sides that the file gives apart from their rows, as MPS does."""
        places = ((self.side_offset(side), side) for side in sides.tolist())
        found = (
            (offset, f"the side of {self.row_name(side)}: {self._side_text(side)}")
            for offset, side in places
            if offset != self.row_offset(side)
        )
        return list(dict.fromkeys(found))

    def cited_row(self, side: int) -> str:
        return self.row_name(side) + self.line(self.row_offset(side), self.side_offset(side))

    def side_offset(self, side: int) -> int:
        return self._origin.side(side >> 1, bool(side & 1))

    def bound(self, bound: int, limit: float | None = None) -> str:
        limit = self._relaxation.limits[bound] if limit is None else limit
        relation = f"<= {number(limit)}" if bound & 1 else f">= {number(-limit)}"
        return f"{self.column_name(bound)} {relation}"

    def cited_bound(self, bound: int, limit: float = np.inf) -> str:
        """`limit` is the one that the proof uses, which for an integer column may be tighter."""
        text = self.bound(bound) + (self.remark(bound) or self.line(self.bound_offset(bound)))
        return f"integer {text}" if limit < self._relaxation.limits[bound] else text

    def remark(self, bound: int) -> str:
        if not bound & 1 and self._relaxation.problem.types[bound >> 1] in (b"S", b"R"):
            return " (semi-continuous)"
        return " (the default)" if self._is_default(bound) else ""

    def _is_default(self, bound: int) -> bool:
        places, column = self._origin.lower_bounds, bound >> 1
        if (
            bound & 1
            or places is None
            or self._relaxation.problem.types[column] not in (b"C", b"I")
        ):
            return False
        return bool(places[column] == BY_DEFAULT and self._relaxation.limits[bound] == 0)

    def default_hint(self, bounds: list[int]) -> str | None:
        if not (names := [self._colnames[b >> 1] for b in bounds if self._is_default(b)]):
            return None
        who = listed_or_grouped(names, "column")
        which = "it" if len(names) == 1 else "one of them"
        advice = f"if {which} may be negative, declare it `free` or give it a lower bound"
        return f"the lower bound of {who} is 0 by default; {advice}"

    def row_name(self, side: int) -> str:
        return quoted(self._rownames[side >> 1])

    def column_name(self, bound: int) -> str:
        return quoted(self._colnames[bound >> 1])[1:-1]

    def row_offset(self, side: int) -> int:
        return int(self._origin.rows[side >> 1])

    def bound_offset(self, bound: int) -> int:
        return self._origin.bound(bound >> 1, bool(bound & 1))

    def line(self, *offsets: int) -> str:
        """Empty for what stands on no line."""
        if self._origin.source.text is None or min(offsets) < 0:
            return ""
        lines = [str(line + 1) for line in distinct(self._line_ends.searchsorted(offsets))]
        return f" ({'lines' if lines[1:] else 'line'} {listed(lines)})"

    @cached_property
    def _line_ends(self) -> Ints:
        return np.flatnonzero(np.frombuffer(self._origin.source.text or b"", np.uint8) == ord("\n"))


def number(value: float, digits: int = 9) -> str:
    return f"{value + 0.0:.{digits}g}"


def listed_or_grouped(names: list[str], noun: str) -> str:
    return group(names, noun) if len(names) > MAX_CITED else listed([*map(quoted, names)])


def group(names: list[str], noun: str) -> str:
    """How many there are, and their largest families. A family of one is given by that name."""
    families = Families(names)
    largest = np.argsort(-families.sizes, kind="stable")[:_MAX_FAMILIES]
    parts = [
        f"{families.sizes[k]:,} of {quoted(families.labels[k])}"
        if families.sizes[k] > 1
        else quoted(names[(families.index == k).argmax()])
        for k in largest
    ]
    rest = len(names) - int(families.sizes[largest].sum())
    parts += [counted(rest, "other")] if rest else []
    return f"{counted(len(names), noun)} ({', '.join(parts)})"
