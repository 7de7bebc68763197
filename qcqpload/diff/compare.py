"""Find the differences between two models."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcqpload.arrays import Floats, Ints, Mask
from qcqpload.diff.pairing import Pairing
from qcqpload.diff.view import View, aligned
from qcqpload.diff.wording import Difference, Value, row_text, set_text, side_text, term_text
from qcqpload.model.arguments import INFINITY, TYPE_NAMES
from qcqpload.model.data import ModelData
from qcqpload.model.names import fill_in


class Comparison:
    """`count` differences exist; the first `most` are spelled out in `differences`.

    `remarks` say where the differences have one likely cause.
    """

    def __init__(self, first: ModelData, second: ModelData, tolerance: float, most: int) -> None:
        self.count, self.differences = 0, list[Difference]()
        if not 0 <= tolerance < np.inf:
            raise ValueError(f"tolerance is {tolerance}, but must be a finite number, 0 or more")
        self._tolerance, self._most, self.remarks = tolerance, most, list[str]()
        first, second = _with_names_of(first, second), _with_names_of(second, first)
        self._names = list(dict.fromkeys(first.colnames + second.colnames))
        numbers = {name: number for number, name in enumerate(self._names)}
        self._views = View(first, numbers), View(second, numbers)
        self._compare_objectives()
        self._compare_columns()
        self._compare_rows()
        self._compare_sets()

    def _add(self, cases: Sequence[int] | Ints, describe: Callable[[int], Difference]) -> None:
        self.count += len(cases)
        self.differences += map(describe, cases[: self._most - len(self.differences)])

    def _note(self, difference: Difference) -> None:
        self._add([0], lambda _: difference)

    def _differ(self, before: Floats, after: Floats) -> Mask:
        """Beyond the tolerance: relative, but absolute below 1. Infinity equals only itself."""
        with np.errstate(over="ignore", invalid="ignore"):
            size = np.maximum(np.maximum(np.abs(before), np.abs(after)), 1)
            close = (np.abs(before - after) <= self._tolerance * size) & np.isfinite(size)
        close &= (np.abs(before) == INFINITY) == (np.abs(after) == INFINITY)
        differ: Mask = (before != after) & ~close
        return differ

    def _compare_objectives(self) -> None:
        a, b = (view.model for view in self._views)
        if a.objsense != b.objsense:
            self._note(Difference("objective", None, "sense", a.objsense, b.objsense))
        if self._differ(np.array([a.objconst]), np.array([b.objconst]))[0]:
            self._note(Difference("objective", None, "constant", a.objconst, b.objconst))
        _, keys, before, after = aligned(*(view.objective for view in self._views))
        self._remark_on_halving("the objective", keys, before, after)
        self._add(
            np.flatnonzero(self._differ(before, after)),
            lambda k: Difference(
                "objective",
                None,
                term_text(keys[k], self._names),
                float(before[k]),
                float(after[k]),
            ),
        )

    def _remark_on_halving(self, where: str, keys: Ints, before: Floats, after: Floats) -> None:
        is_product = (keys >> 32 > 0) & (keys >> 32 != keys & 0xFFFFFFFF)
        before, after = before[is_product], after[is_product]
        for larger, smaller, doubled in (("A", "B", before / 2), ("B", "A", after / 2)):
            half = after if larger == "A" else before
            if self._differ(before, after).any() and not self._differ(doubled, half).any():
                self.remarks.append(
                    f"In {where}, every off-diagonal entry of {larger} is exactly double that of "
                    f"{smaller}. The arrays take a term `b x*y` halved, as b/2, in one triangle."
                )

    def _compare_columns(self) -> None:
        a, b = self._views
        _, in_a, in_b = np.intersect1d(a.shared, b.shared, return_indices=True)
        alone = (
            np.setdiff1d(np.arange(len(a.shared)), in_a),
            np.setdiff1d(np.arange(len(b.shared)), in_b),
        )
        names = [view.model.colnames for view in self._views]
        self._add_alone(
            "column", names, alone, lambda side, j: TYPE_NAMES[self._views[side].domains.types[j]]
        )

        def compare(what: str, before: NDArray[Any], after: NDArray[Any]) -> None:
            differ = before != after if what == "type" else self._differ(before, after)
            spell: Callable[[Any], Value] = TYPE_NAMES.get if what == "type" else _limit
            self._add(
                np.flatnonzero(differ),
                lambda k: Difference(
                    "column", names[0][in_a[k]], what, spell(before[k]), spell(after[k])
                ),
            )

        titles = ("type", "lower bound", "upper bound", "threshold")
        for what, before, after in zip(titles, a.domains, b.domains, strict=True):
            compare(what, before[in_a], after[in_b])

    def _add_alone(
        self,
        kind: str,
        names: Sequence[list[str]],
        alone: Sequence[Sequence[int] | Ints],
        spell: Callable[[int, int], str],
    ) -> None:
        """Add what only one model has. `names` and `alone` have an entry for each model."""
        self._add(alone[0], lambda k: Difference(kind, names[0][k], None, spell(0, k), None))
        self._add(alone[1], lambda k: Difference(kind, names[1][k], None, None, spell(1, k)))

    def _compare_rows(self) -> None:
        a, b = self._views
        names = a.model.rownames, b.model.rownames
        pairing = Pairing(*names)
        pairing.pair_by(lambda side, k: (self._shape(side, k), self._numbers(side, k)))
        pairing.pair_by(self._shape, self._numbers)
        self._add_alone(
            "row", names, pairing.left, lambda side, k: row_text(self._views[side], k, self._names)
        )
        in_a, in_b = np.array(sorted(pairing.pairs), np.int64).reshape(-1, 2).T
        pairs, keys, before, after = aligned(a.entries_of(in_a), b.entries_of(in_b))

        # `rhs - range` rounds, so the lower side of a range is known only to its last bits.
        blur = np.maximum(a.blur[in_a], b.blur[in_b])

        def apart(one: Floats, other: Floats) -> Mask:
            return self._differ(one, np.where(np.abs(one - other) > blur, other, one))

        def changed(values: Floats) -> Ints:
            return np.bincount(pairs[self._differ(before, values)], minlength=len(in_a))

        # A row that was multiplied by -1 is the same row.
        moved = apart(a.lower[in_a], b.lower[in_b]) | self._differ(a.upper[in_a], b.upper[in_b])
        is_turned = ~apart(a.lower[in_a], -b.upper[in_b]) & ~apart(a.upper[in_a], -b.lower[in_b])
        is_turned &= (left := changed(-after)) < changed(after) + moved
        signs = np.where(np.bincount(pairs, np.sign(before) * np.sign(after), len(in_a)) < 0, -1, 1)
        self._remark_on_halving("the rows", keys, before, after * signs[pairs])
        after = np.where(is_turned[pairs], 0 - after, after)
        if left[is_turned].any():
            self.remarks.append("A row whose sides are negated in B is shown multiplied by -1.")

        def difference(pair: int, what: str, was: Value, now: Value) -> Difference:
            return Difference("row", names[0][in_a[pair]], what, was, now)

        self._add(
            np.flatnonzero(self._differ(before, after)),
            lambda k: difference(
                pairs[k], term_text(keys[k], self._names), float(before[k]), float(after[k])
            ),
        )
        self._add(
            np.flatnonzero(moved & ~is_turned),
            lambda k: difference(k, "side", side_text(a, in_a[k]), side_text(b, in_b[k])),
        )
        for what, was, now in (
            ("indicator", a.conditions[in_a], b.conditions[in_b]),
            ("role", a.roles[in_a], b.roles[in_b]),
        ):
            for k in np.flatnonzero(was != now).tolist():
                self._note(difference(k, what, was[k] or None, now[k] or None))

    def _shape(self, side: int, row: int) -> Hashable:
        """The row's terms, but for those within the tolerance of zero."""
        view = self._views[side]
        own = view.own(row)
        keys = view.entries.keys[own]
        if self._tolerance:
            keys = keys[np.abs(view.entries.values[own]) > self._tolerance]
        return keys.tobytes(), view.conditions[row], view.roles[row]

    def _numbers(self, side: int, row: int) -> tuple[float, ...]:
        """Coefficients and sides, turned so that the first coefficient is positive."""
        view = self._views[side]
        values = [
            value
            for value in view.entries.values[view.own(row)].tolist()
            if abs(value) > self._tolerance
        ]
        lower, upper = float(view.lower[row]), float(view.upper[row])
        if values and values[0] < 0:
            values, lower, upper = [-value for value in values], -upper, -lower
        # Rounded ones come first, so that noise within the tolerance does not upset the order.
        coarse = (
            [float(f"{value:.3g}") for value in (*values, lower, upper)] if self._tolerance else []
        )
        return (*coarse, *values, lower, upper)

    def _compare_sets(self) -> None:
        sets = [view.sets() for view in self._views]
        names = [view.model.setnames for view in self._views]
        pairing = Pairing(*names)
        pairing.pair_by(lambda side, k: (sets[side][k][0], *sets[side][k][1].items()))
        pairing.pair_by(lambda side, k: frozenset(sets[side][k][1]))
        self._add_alone("set", names, pairing.left, lambda side, k: set_text(*sets[side][k]))
        for in_a, in_b in sorted(pairing.pairs):
            (kind, was), (new_kind, now), name = sets[0][in_a], sets[1][in_b], names[0][in_a]
            if kind != new_kind:
                self._note(Difference("set", name, "type", kind, new_kind))
            # Weights may move within the tolerance only if their order stays.
            weights = (np.array(list(members.values())) for members in (was, now))
            if was == now or (list(was) == list(now) and not self._differ(*weights).any()):
                continue
            for member in was | now:
                if was.get(member) != now.get(member):
                    self._note(
                        Difference(
                            "set", name, f"weight of {member}", was.get(member), now.get(member)
                        )
                    )


def _limit(value: float) -> float | None:
    return float(value) if abs(value) < INFINITY else None


def _with_names_of(model: ModelData, other: ModelData) -> ModelData:
    """Arrays without names are matched with the other model's columns by position."""
    if model.colnames != fill_in([""] * len(model.colnames), "column", set()):
        return model
    shared = other.colnames[: len(model.colnames)]
    spare = [""] * (len(model.colnames) - len(shared))
    return replace(model, colnames=fill_in(shared + spare, "column", set(shared)))
