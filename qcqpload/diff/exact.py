"""The exact differences between two models, under one pairing of their parts."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask
from qcqpload.arrays.sorting import stable_order
from qcqpload.diff.operand import (
    NO_COLUMN,
    ROLES,
    Detail,
    Monomials,
    Operand,
    Pairing,
    Tolerance,
    aligned,
    differ,
)
from qcqpload.diff.wording import Difference, Value, side_text, switch_text, term_text, whole_text
from qcqpload.model.arguments import TYPE_NAMES, to_finite

Subject = tuple[Sequence[str], Ints]  # names, and each case's position in them
Speller = Callable[[int, int], Value]  # takes a model, 0 or 1, and a position in it


class Changes(NamedTuple):
    """Differences of one sort: the cases 0 to `size` - 1. Only those shown are put into words."""

    noun: str  # with {s} where the plural has an s
    describe: Callable[[int], Difference]
    subjects: Sequence[Subject]  # what the cases are about: a row, a column, or both
    numbers: tuple[Floats, Floats] | None = None  # before and after, for each case
    depends_on_pairing: bool = True
    seen_with: Detail = Detail.TERMS

    @property
    def size(self) -> int:
        return len(self.subjects[0][1])


class ExactDifferences:
    """Compares all but the names. Columns are numbered as in A; those only in B follow."""

    def __init__(self, operands: Sequence[Operand], pairing: Pairing, tolerance: Tolerance) -> None:
        self.operands, self.pairing, self.tolerance = operands, pairing, tolerance
        self._differ = partial(differ, tolerance=tolerance)
        self._alone = {  # for each kind and model, the positions without a partner
            kind: [np.delete(np.arange(len(operands[k].names[kind])), pairs[k]) for k in (0, 1)]
            for kind, pairs in pairing.items()
        }
        self._number_columns()
        found = *self._objectives(), *self._columns(), *self._rows(), *self._sets()
        self.changes = [each for each in found if each.size]
        self.count = sum(each.size for each in found)

    def avoidable(self, detail: Detail = Detail.ALL) -> int:
        """How many differences another pairing might remove, of those seen in this detail.

        If everything has a partner, no pairing can explain a number that is new in B.
        """
        total = sum(2 * min(len(a), len(b)) for a, b in self._alone.values())
        is_complete = not any(len(a) or len(b) for a, b in self._alone.values())
        for each in (each for each in self.changes if each.seen_with <= detail):
            if each.numbers and is_complete and not self.tolerance.share:
                before, after = map(np.abs, each.numbers)
                total += int(np.isin(after, before).sum())
            elif each.depends_on_pairing:
                total += each.size
        return total

    def _number_columns(self) -> None:
        a, b = (np.array(operand.names["column"], object) for operand in self.operands)
        (in_a, in_b), added = self.pairing["column"], self._alone["column"][1]
        self._numbers = np.arange(len(a)), np.empty(len(b), np.int64)
        self._numbers[1][in_b], self._numbers[1][added] = in_a, len(a) + np.arange(len(added))
        # The names to show: by common number, and for the columns of each model.
        if not self.operands[0].has_column_names:
            a[in_a] = b[in_b]
        if not self.operands[1].has_column_names:
            b[in_b] = a[in_a]
        self._names: list[str] = np.append(a, b[added]).tolist()
        self._own_names = a.tolist(), b.tolist()

    def _unpaired(self, kind: str, side: int) -> Changes:
        operand, at = self.operands[side], self._alone[kind][side]

        def describe(k: int) -> Difference:
            text = whole_text(operand, kind, at[k], self._own_names[side])
            values = (None, text) if side else (text, None)
            return Difference(kind, operand.names[kind][at[k]], None, *values)

        noun = f"{kind}{{s}} only in {'AB'[side]}"
        return Changes(noun, describe, [(operand.names[kind], at)], depends_on_pairing=False)

    def _property(
        self, kind: str, what: str, is_changed: Mask, spell: Speller, *numbers: Floats
    ) -> Changes:
        """`is_changed` has an entry per pair. `numbers` are the values in A and in B, if any."""
        in_a, in_b = self.pairing[kind].compress(is_changed, axis=1)
        names = self._names if kind == "column" else self.operands[0].names[kind]

        def describe(k: int) -> Difference:
            return Difference(kind, names[in_a[k]], what, spell(0, in_a[k]), spell(1, in_b[k]))

        noun = "right side" if what == "side" else f"{kind} type" if what == "type" else what
        changed = (numbers[0][in_a], numbers[1][in_b]) if numbers else None
        detail = Detail.ALL if what == "side" else Detail.NO_SIDES
        return Changes(noun + "{s}", describe, [(names, in_a)], changed, seen_with=detail)

    def _terms(self, noun: str, kind: str, before: Monomials, after: Monomials) -> Changes:
        at = np.flatnonzero(self._differ(before.values, after.values))
        at = at[stable_order(*before.at(at).places)]
        (rows, first, second, was), now = before.at(at), after.values[at]
        names = self.operands[0].names["row"]

        def describe(k: int) -> Difference:
            term = term_text(first[k], second[k], self._names)
            name = names[rows[k]] if kind == "row" else None
            return Difference(kind, name, term, float(was[k]), float(now[k]))

        subjects = [(names, rows)] if kind == "row" else []
        return Changes(noun, describe, [*subjects, (self._names, second)], (was, now))

    def _objectives(self) -> Iterator[Changes]:
        (a, b), numbers = self.operands, (np.zeros(1, np.int32), self._numbers[1])
        if (was := a.model.objsense) != (now := b.model.objsense):
            yield _described("sense", [Difference("objective", None, "sense", was, now)])
        constants = a.model.objconst, b.model.objconst
        if self._differ(np.array(constants[:1]), constants[1]).any():
            yield _described("constant", [Difference("objective", None, "constant", *constants)])
        costs = aligned(a.costs, b.costs.renumbered(*numbers))
        yield self._terms("cost{s}", "objective", *costs)._replace(seen_with=Detail.NO_SIDES)
        self.quadratic_costs = aligned(a.quadratic_costs, b.quadratic_costs.renumbered(*numbers))
        yield self._terms("quadratic cost{s}", "objective", *self.quadratic_costs)

    def _columns(self) -> Iterator[Changes]:
        yield from (self._unpaired("column", 0), self._unpaired("column", 1))
        in_a, in_b = self.pairing["column"]
        a, b = (operand.problem for operand in self.operands)
        types = [operand.types for operand in self.operands]
        limits = (a.lower, b.lower), (a.upper, b.upper), (a.thresholds, b.thresholds)
        is_changed = types[0][in_a] != types[1][in_b]
        yield self._property("column", "type", is_changed, lambda m, j: TYPE_NAMES[types[m][j]])
        for what, both in zip(("lower bound", "upper bound", "threshold"), limits, strict=True):
            is_changed = self._differ(both[0][in_a], both[1][in_b])
            yield self._property("column", what, is_changed, partial(_limit, both), *both)

    def _rows(self) -> Iterator[Changes]:
        yield from (self._unpaired("row", 0), self._unpaired("row", 1))
        (a, b), (in_a, in_b) = self.operands, self.pairing["row"]
        numbers = [np.full(len(operand.lower), -1, np.int32) for operand in (a, b)]
        numbers[0][in_a] = numbers[1][in_b] = in_a
        before = a.terms.renumbered(numbers[0], self._numbers[0])
        after = b.terms.renumbered(numbers[1], self._numbers[1])
        self.unpaired_terms = a.terms.rows.size + b.terms.rows.size
        self.unpaired_terms -= before.rows.size + after.rows.size
        before, after = aligned(before, after)
        is_negated, has_moved = self._negated(in_a, in_b, before, after)
        if is_negated.any():
            negated = np.isin(before.rows, in_a[is_negated])
            after = after._replace(values=np.where(negated, 0 - after.values, after.values))
        self.rows = before, after
        yield self._terms("coefficient{s}", "row", before, after)

        sides = (a.lower, a.upper), b.sides(in_b[is_negated])

        def side(model: int, k: int) -> str:
            return side_text(sides[model][0][k], sides[model][1][k])

        def switch(model: int, k: int) -> str | None:
            return switch_text(self.operands[model], k, self._own_names[model])

        yield self._property("row", "side", has_moved, side, _rhs(*sides[0]), _rhs(*sides[1]))
        is_changed = a.switches[in_a] != np.append(self._numbers[1], NO_COLUMN)[b.switches[in_b]]
        is_changed |= a.switch_values[in_a] != b.switch_values[in_b]
        yield self._property("row", "indicator", is_changed, switch)
        is_changed = a.roles[in_a] != b.roles[in_b]
        yield self._property(
            "row", "role", is_changed, lambda m, k: ROLES[self.operands[m].roles[k]]
        )

    def _negated(
        self, in_a: Ints, in_b: Ints, before: Monomials, after: Monomials
    ) -> tuple[Mask, Mask]:
        """For each pair of rows: whether B's fits better times -1, and if its sides then differ."""
        a, b = self.operands
        rounding = np.maximum(a.rounding[in_a], b.rounding[in_b])

        def sides_differ(one: Floats, other: Floats) -> Mask:
            return self._differ(one, other) & (np.abs(to_finite(one) - to_finite(other)) > rounding)

        def changed_terms(values: Floats) -> Ints:
            rows = before.rows[self._differ(before.values, values)]
            return np.bincount(rows, minlength=len(a.lower))[in_a]

        low_a, high_a, low_b, high_b = a.lower[in_a], a.upper[in_a], b.lower[in_b], b.upper[in_b]
        has_moved = sides_differ(low_a, low_b) | self._differ(high_a, high_b)
        has_moved_if_negated = sides_differ(low_a, -high_b) | sides_differ(high_a, -low_b)
        remaining = changed_terms(-after.values) + has_moved_if_negated
        is_negated = remaining < changed_terms(after.values) + has_moved
        # Its sides may then still differ, but `<=` must have become `>=`.
        is_negated &= (low_a > -np.inf) == (high_b < np.inf)
        is_negated &= (high_a < np.inf) == (low_b > -np.inf)
        self.shows_negated_rows = bool(remaining[is_negated].any())
        return is_negated, np.where(is_negated, has_moved_if_negated, has_moved)

    def _sets(self) -> Iterator[Changes]:
        yield from (self._unpaired("set", 0), self._unpaired("set", 1))
        (a, b), (in_a, in_b) = self.operands, self.pairing["set"]
        types = a.set_types, b.set_types
        is_changed = types[0][in_a] != types[1][in_b]
        yield self._property("set", "type", is_changed, lambda m, k: f"S{types[m][k].decode()}")
        found, numbers = [], self._numbers[1].tolist()
        for one, other in self.pairing["set"].T.tolist():
            was, now = a.members_of(one), {numbers[j]: w for j, w in b.members_of(other).items()}
            # Weights may move within the tolerance only if their order stays.
            weights = (np.array(list(members.values())) for members in (was, now))
            if was == now or (list(was) == list(now) and not self._differ(*weights).any()):
                continue
            for j in was | now:
                if was.get(j) != now.get(j):
                    name, what = a.names["set"][one], f"weight of {self._names[j]}"
                    found.append(Difference("set", name, what, was.get(j), now.get(j)))
        yield _described("weight{s}", found)


def _described(noun: str, found: list[Difference]) -> Changes:
    subject = [each.name or each.kind for each in found], np.arange(len(found))
    return Changes(noun, found.__getitem__, [subject], None, any(each.name for each in found))


def _limit(limits: Sequence[Floats], model: int, column: int) -> float | None:
    value = float(limits[model][column])
    return value if abs(value) < np.inf else None


def _rhs(lower: Floats, upper: Floats) -> Floats:
    """The one finite side of each row; 0 for a range."""
    sides = np.where(upper < np.inf, upper, lower)
    return np.where((lower > -np.inf) & (lower < sides), 0, sides)
