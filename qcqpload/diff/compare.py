"""The differences between two models, in a modeller's words."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from qcqpload.arguments import INFINITY
from qcqpload.arrays import Floats, Ints, Mask, changes, owners, spans
from qcqpload.diagnostics.record import spelled
from qcqpload.diff.pairing import Pairing
from qcqpload.diff.view import Entries, View
from qcqpload.model import Model

_TYPES = {
    b"C": "continuous",
    b"I": "integer",
    b"S": "semi-continuous",
    b"R": "semi-integer",
    b"P": "partial-integer",
}
_TERMS_SHOWN = 6


class Difference(NamedTuple):
    """`what` is None where the whole column, row or set is in one model only."""

    kind: str  # objective, column, row or set
    name: str | None
    what: str | None
    before: float | str | None
    after: float | str | None

    def __str__(self) -> str:
        subject = f"{self.kind} {self.name}" if self.name else self.kind
        if self.what is None:
            return f"{subject}: only in {'A' if self.after is None else 'B'}: {self.before or self.after}"
        return f"{subject}: {self.what} {_text(self.before)} -> {_text(self.after)}"


def _text(value: float | str | None) -> str:
    if isinstance(value, float):
        return spelled(value)
    return value or "none"


def _limit(value: float) -> float | None:
    return float(value) if abs(value) < INFINITY else None


class Comparison:
    """`count` differences exist; the first `most` are spelled out in `differences`."""

    def __init__(self, first: Model, second: Model, tolerance: float, most: int) -> None:
        self.count, self.differences = 0, list[Difference]()
        self._tolerance, self._most = tolerance, most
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
        """By more than the tolerance: relative, but absolute below 1. Infinity equals only itself."""
        with np.errstate(over="ignore", invalid="ignore"):
            size = np.maximum(np.maximum(np.abs(before), np.abs(after)), 1)
            close = (np.abs(before - after) <= self._tolerance * size) & np.isfinite(size)
        return (before != after) & ~(
            close & ((np.abs(before) == INFINITY) == (np.abs(after) == INFINITY))
        )

    def _term(self, key: int) -> str:
        first, second = divmod(int(key), 1 << 32)
        name = self._names[second - 1]
        return (
            name
            if not first
            else f"{name}^2"
            if first == second
            else f"{self._names[first - 1]}*{name}"
        )

    def _compare_objectives(self) -> None:
        a, b = (view.model for view in self._views)
        if a.objsense != b.objsense:
            self._note(Difference("objective", None, "sense", a.objsense, b.objsense))
        if self._differ(np.array([a.objconst]), np.array([b.objconst]))[0]:
            self._note(Difference("objective", None, "constant", a.objconst, b.objconst))
        _, keys, before, after = _aligned(*(view.objective for view in self._views))
        self._add(
            np.flatnonzero(self._differ(before, after)),
            lambda k: Difference(
                "objective", None, self._term(keys[k]), float(before[k]), float(after[k])
            ),
        )

    def _compare_columns(self) -> None:
        a, b = self._views
        _, in_a, in_b = np.intersect1d(a.shared, b.shared, return_indices=True)
        for side, (view, common) in enumerate(((a, in_a), (b, in_b))):
            alone = np.setdiff1d(np.arange(len(view.shared)), common)
            self._add_alone(
                "column",
                side,
                view.model.colnames,
                alone,
                lambda j, v=view: _TYPES[v.domains.types[j]],
            )  # type: ignore[misc]

        def compare(
            what: str, before: Floats, after: Floats, spell: Callable[..., float | str | None]
        ) -> None:
            differ = self._differ(before, after) if before.dtype.kind == "f" else before != after
            self._add(
                np.flatnonzero(differ),
                lambda k: Difference(
                    "column", a.model.colnames[in_a[k]], what, spell(before[k]), spell(after[k])
                ),
            )

        titles = ("type", "lower bound", "upper bound", "threshold")
        for what, before, after in zip(titles, a.domains, b.domains, strict=True):
            compare(what, before[in_a], after[in_b], _TYPES.get if what == "type" else _limit)  # type: ignore[index]

    def _add_alone(
        self,
        kind: str,
        side: int,
        names: list[str],
        alone: Sequence[int] | Ints,
        spell: Callable[[int], str],
    ) -> None:
        def describe(k: int) -> Difference:
            return Difference(
                kind, names[k], None, *((None, spell(k)) if side else (spell(k), None))
            )

        self._add(alone, describe)

    def _compare_rows(self) -> None:
        views = a, b = self._views
        pairing = Pairing(a.model.rownames, b.model.rownames)
        pairing.pair_by(lambda side, k: (self._shape(side, k), self._numbers(side, k)))
        pairing.pair_by(self._shape, self._numbers)
        for side, view in enumerate(views):
            self._add_alone(
                "row",
                side,
                view.model.rownames,
                pairing.left[side],
                lambda k, v=view: self._row_text(v, k),
            )  # type: ignore[misc]
        in_a, in_b = np.array(sorted(pairing.pairs), np.int64).reshape(-1, 2).T
        pairs, keys, before, after = _aligned(_chosen(a, in_a), _chosen(b, in_b))

        # A row that was multiplied by -1 is the same row.
        unlike_negated = np.bincount(pairs[self._differ(before, -after)], minlength=len(in_a)) > 0
        unlike_negated |= self._differ(a.lower[in_a], -b.upper[in_b]) | self._differ(
            a.upper[in_a], -b.lower[in_b]
        )

        def name(pair: int) -> str:
            return a.model.rownames[in_a[pair]]

        self._add(
            np.flatnonzero(self._differ(before, after) & unlike_negated[pairs]),
            lambda k: Difference(
                "row", name(pairs[k]), self._term(keys[k]), float(before[k]), float(after[k])
            ),
        )
        moved = self._differ(a.lower[in_a], b.lower[in_b]) | self._differ(
            a.upper[in_a], b.upper[in_b]
        )
        self._add(
            np.flatnonzero(moved & unlike_negated),
            lambda k: Difference(
                "row", name(k), "side", _side_text(a, in_a[k]), _side_text(b, in_b[k])
            ),
        )
        for what, was, now in (
            ("indicator", a.conditions[in_a], b.conditions[in_b]),
            ("role", a.roles[in_a], b.roles[in_b]),
        ):
            for k in np.flatnonzero(was != now):
                self._note(Difference("row", name(k), what, was[k] or None, now[k] or None))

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

    def _row_text(self, view: View, row: int) -> str:
        own = view.own(row)
        keys, values = view.entries.keys[own], view.entries.values[own]
        terms = [
            f"{'-' if value < 0 else '+'} {(spelled(abs(value)) + ' ') * bool(abs(value) != 1)}{self._term(key)}"
            for key, value in islice(zip(keys, values, strict=True), _TERMS_SHOWN)
        ]
        terms += ["+ ..."] * (len(keys) > _TERMS_SHOWN)
        condition = f"{view.conditions[row]} -> " * bool(view.conditions[row])
        return f"{condition}{' '.join(terms).removeprefix('+ ') or 0} {_side_text(view, row)}"

    def _compare_sets(self) -> None:
        sets = [view.sets() for view in self._views]
        names = [view.model.setnames for view in self._views]
        pairing = Pairing(*names)
        pairing.pair_by(lambda side, k: (sets[side][k][0], *sets[side][k][1].items()))
        pairing.pair_by(lambda side, k: frozenset(sets[side][k][1]))
        for side in (0, 1):
            self._add_alone(
                "set",
                side,
                names[side],
                pairing.left[side],
                lambda k, s=side: _set_text(*sets[s][k]),
            )  # type: ignore[misc]
        for in_a, in_b in sorted(pairing.pairs):
            (kind, was), (new_kind, now) = sets[0][in_a], sets[1][in_b]
            same = kind == new_kind and list(was) == list(now)
            if not same or (
                was != now and self._differ(*(np.array(list(s.values())) for s in (was, now))).any()
            ):
                for what, before, after in _set_changes(kind, was, new_kind, now):
                    self._note(Difference("set", names[0][in_a], what, before, after))


def _set_changes(
    kind: str, was: dict[str, float], new_kind: str, now: dict[str, float]
) -> Iterator[tuple[str, float | str | None, float | str | None]]:
    if kind != new_kind:
        yield "type", kind, new_kind
    for name in was | now:
        if was.get(name) != now.get(name):
            yield f"weight of {name}", was.get(name), now.get(name)


def _set_text(kind: str, members: dict[str, float]) -> str:
    shown = [f"{name}:{spelled(weight)}" for name, weight in islice(members.items(), _TERMS_SHOWN)]
    return " ".join([f"{kind}::", *shown, *["..."] * (len(members) > _TERMS_SHOWN)])


def _side_text(view: View, row: int) -> str:
    lower, upper = view.lower[row], view.upper[row]
    if lower == upper:
        return f"= {spelled(lower)}"
    if lower > -INFINITY and upper < INFINITY:
        return f"in [{spelled(lower)}, {spelled(upper)}]"
    return (
        f">= {spelled(lower)}"
        if lower > -INFINITY
        else f"<= {spelled(upper)}"
        if upper < INFINITY
        else "free"
    )


def _chosen(view: View, rows: Ints) -> Entries:
    """The entries of these rows, renumbered by position among them."""
    counts = np.diff(view.starts)[rows]
    at = spans(view.starts[rows], counts)
    return Entries(owners(counts), view.entries.keys[at], view.entries.values[at])


def _aligned(a: Entries, b: Entries) -> tuple[Ints, Ints, Floats, Floats]:
    """Row, key and both values of each term that either has; a missing term has the value 0."""
    if np.array_equal(a.rows, b.rows) and np.array_equal(a.keys, b.keys):
        return a.rows, a.keys, a.values, b.values
    rows, keys = np.append(a.rows, b.rows), np.append(a.keys, b.keys)
    order = np.lexsort((keys, rows))
    is_new = changes(rows[order], keys[order])
    slots = np.empty(len(order), np.int64)
    slots[order] = np.cumsum(is_new) - 1
    before, after = np.zeros((2, np.count_nonzero(is_new)))
    before[slots[: len(a.rows)]], after[slots[len(a.rows) :]] = a.values, b.values
    return rows[order][is_new], keys[order][is_new], before, after
