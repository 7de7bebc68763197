"""Two models as one graph, without their names.

Each column, row and set of either model is a node; node 0 stands for "none". Each fact about a
model is an edge that joins up to three nodes, and has a label: a hash of what it says.

    fact                        nodes        the label is made of
    3 x*y in row r              r, x, y      coefficient, 3
    3 x in the objective        0, 0, x      cost, 3
    x <= 5                      x, 0, 0      upper bound, 5

A row equals itself times -1, so each row is turned to a standard sign first. Nothing in `x - y = 0`
tells which sign that is. Such a row's sign is "open", and comes from the colours of its columns.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcqpload.arrays import Floats, Ints, Mask, Words, changes
from qcqpload.diff.operand import (
    KINDS,
    NO_COLUMN,
    Detail,
    Monomials,
    Operand,
    Pairing,
    Tolerance,
    differ,
    joined,
    linear,
)
from qcqpload.model.arguments import to_finite

_ONE = np.uint64(1)
_SIGN_SHIFT = np.uint64(32)  # a number's sign changes only the upper half of its label
# The bits of a label that say all but the sign, and those that say only which nodes are joined.
NO_SIGNS, NO_LABELS = np.uint64(0xFFFFFFFF), _ONE
_COEFFICIENTS = 0  # their place among the sorts of facts


def hashed(*parts: NDArray[Any] | int) -> Words:
    """Hash integers entry by entry, as SplitMix64 does. Hashes are odd, so no product is 0."""
    state = np.zeros(1, np.uint64)
    for part in parts:
        # The factor tells (a, hash of b) from (b, hash of a).
        state = (state + _ONE) * np.uint64(0x9E3779B97F4A7C15) + np.asarray(part).astype(np.uint64)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            state ^= state >> np.uint64(shift)
            state *= np.uint64(factor)
        state ^= state >> np.uint64(31)
    return state | _ONE


def numbered(keys: Words) -> tuple[Words, Ints]:
    """As `np.unique(keys, return_inverse=True)`, but several times faster.

    Sorting is quicker than finding the order, so the positions ride in the keys' lowest bits.
    """
    low = np.uint64((1 << len(keys).bit_length()) - 1)
    order = (np.sort(keys & ~low | np.arange(len(keys), dtype=np.uint64)) & low).view(np.int64)
    ordered = keys[order]
    if (ordered[1:] < ordered[:-1]).any():
        order = order[ordered.argsort(kind="stable")]
        ordered = keys[order]
    is_first, numbers = changes(ordered), np.empty_like(order)
    numbers[order] = np.cumsum(is_first) - 1
    return ordered[is_first], numbers


def sums(size: int, *parts: tuple[Ints, Words]) -> Words:
    """For each of `size` positions, the sum of the hashes that the parts give it."""
    total = np.zeros(size, np.uint64)
    for positions, hashes in parts:
        np.add.at(total, positions, hashes)
    return total


class Edges(NamedTuple):
    owners: Ints
    first: Ints
    second: Ints
    labels: Words
    signed: Words  # added to the label times the row's sign; 0 unless that sign is still open

    def at(self, kept: Mask) -> "Edges":
        return self if kept.all() else Edges._make(field[kept] for field in self)

    def joining(self, nodes: Mask) -> Mask:
        """Which edges have an end among these nodes."""
        is_near: Mask = nodes[self.owners] | nodes[self.first] | nodes[self.second]
        return is_near

    def touching(self, nodes: Mask) -> "Edges":
        """Those that matter to these nodes. A row needs all its edges to find its sign."""
        return self.at(self.joining(nodes) | (self.signed != 0))

    def masked(self, bits: np.uint64) -> "Edges":
        return self._replace(labels=self.labels & bits, signed=np.zeros_like(self.signed))

    def signs(self, colours: Words) -> Ints:
        """For each row with an open sign: 1 or -1 once its columns' colours tell, else 0."""
        own = np.flatnonzero(self.signed)
        terms = self.signed[own] * colours[self.first[own]] * colours[self.second[own]]
        # Small terms keep the sum from overflowing, so one changed term seldom turns its sign.
        small = (terms.view(np.int64) >> np.int64(_SIGN_SHIFT)).view(np.uint64)
        return np.sign(sums(len(colours), (self.owners[own], small)).view(np.int64))

    def sent(self, colours: Words) -> list[tuple[Ints, Words]]:
        """For each end of the edges: its node, and a hash of the label and the other two ends."""
        labels, owners, second = self.labels, colours.take(self.owners), colours.take(self.second)
        if self.signed.any():
            labels = labels + self.signed * self.signs(colours).view(np.uint64).take(self.owners)
        owners *= labels
        if not self.first.any():  # as in any linear model
            return [(self.owners, labels * second), (self.second, owners)]
        first = colours.take(self.first)
        return [
            (self.owners, labels * first * second),
            (self.first, owners * second),
            (self.second, owners * first),
        ]

    def are_alike(self, colours: Ints, a: Ints, b: Ints) -> Mask:
        """Whether these pairs of nodes have most of their neighbours in common.

        The last two nodes of a colour may be a removed row and an unrelated new one.
        """
        is_paired = np.zeros(len(colours), bool)
        is_paired[0] = is_paired[a] = is_paired[b] = True
        is_evidence = (self.second > 0) & is_paired[self.owners]
        sent = self.at(is_evidence).masked(NO_LABELS).sent(hashed(colours))
        totals = sums(len(colours), *sent)
        is_changed = np.zeros(len(colours), bool)
        is_changed[a] = is_changed[b] = totals[a] != totals[b]
        nodes, hashes = received(sent, is_changed)
        _, index = numbered(hashed(colours[nodes], hashes))
        lead = np.bincount(nodes, np.where(np.bincount(index)[index] > 1, 1, -1), len(colours))
        is_alike: Mask = lead[a] + lead[b] >= -1  # one term may come or go in any case
        return is_alike


def received(sent: list[tuple[Ints, Words]], wanted: Mask) -> tuple[Ints, Words]:
    """The node and the hash of all that is sent to the wanted nodes."""
    parts = [(nodes[kept], hashes[kept]) for nodes, hashes in sent for kept in [wanted[nodes]]]
    nodes, hashes = map(np.concatenate, zip(*parts, strict=True))
    return nodes, hashes


class Graph:
    """The `named` pairs of the `kept` kinds start with a colour each. Other names only break ties.

    The arrays have an entry for each node.
    """

    def __init__(
        self,
        operands: Sequence[Operand],
        named: Pairing,
        kept: Sequence[str],
        tolerance: Tolerance,
        detail: Detail,
    ) -> None:
        nameless = [
            np.zeros(1, bool),
            *(operand.is_nameless[k] for operand in operands for k in KINDS),
        ]
        counts = list(map(len, nameless))
        self.size, self._tolerance, self._detail = sum(counts), tolerance, detail
        _, *parts = np.split(np.arange(self.size), np.cumsum(counts[:-1]))
        nodes = [dict(zip(KINDS, own, strict=True)) for own in (parts[:3], parts[3:])]
        self.kinds = np.repeat([0, 1, 2, 3, 1, 2, 3], counts)
        self._positions = np.concatenate([np.arange(count) for count in counts])  # within the kind
        self.in_b = np.arange(self.size) >= sum(counts[:4])
        # Of identical rows, pair a named one with a nameless one, since that is no rename.
        self.is_late = np.concatenate(nameless) != self.in_b
        self.names = np.zeros(self.size, np.int64)  # equal where the names are, else 0
        for kind, (in_a, in_b) in named.items():
            a, b = nodes[0][kind][in_a], nodes[1][kind][in_b]
            self.names[a] = self.names[b] = a
        is_kept = np.isin(self.kinds, [KINDS.index(kind) + 1 for kind in kept]) & (self.names > 0)
        self.colours = np.where(is_kept, len(KINDS) + self.names, self.kinds)
        self.magnitudes = np.zeros(self.size)  # the sum of each node's numbers, to break ties
        self.has_unshared_numbers = False
        signs = _standard_signs(operands, tolerance, uses_sides=detail == Detail.ALL)
        is_open = np.zeros(self.size, bool)
        is_open[self.kinds == 2] = np.concatenate(signs) == 0
        facts = map(joined, *map(self._facts, operands, nodes, signs))
        self.edges = self._edges(facts, ~is_kept & (self.kinds > 0), is_open)

    def pairing(self, colours: Ints, a: Ints, b: Ints) -> Pairing:
        """Of these pairs of nodes, those that have the same name or are alike."""
        is_good = (self.names[a] > 0) & (self.names[a] == self.names[b])
        is_good |= self.edges.are_alike(colours, a, b)
        pairs, kinds = self._positions.take([a, b]), np.where(is_good, self.kinds[a], 0)
        return {kind: pairs.compress(kinds == k, axis=1) for k, kind in enumerate(KINDS, 1)}

    def _edges(self, facts: Iterable[Monomials], wanted: Mask, is_sign_open: Mask) -> Edges:
        """Those that matter to the wanted nodes."""
        parts = []
        for sort, each in enumerate(facts):
            is_open = is_sign_open[each.rows] & (sort == _COEFFICIENTS)
            kept = wanted[each.rows] | wanted[each.first] | wanted[each.second] | is_open
            (owners, first, second, values), is_open = each.at(kept), is_open[kept]
            sizes = np.abs(values)
            in_b = self.in_b[np.maximum(owners, second)]
            labels, are_shared = self._labels(sort, sizes, in_b)
            is_one_sided = 3 * min(in_b.sum(), (~in_b).sum()) < len(in_b)
            if sort != _COEFFICIENTS and is_one_sided and not are_shared:
                self.has_unshared_numbers = True
                continue  # a bound that is new on every column would mark them all as changed
            signed = (labels << _SIGN_SHIFT) * np.sign(values).astype(np.int64).view(np.uint64)
            labels += np.where(is_open, 0, signed)
            parts.append(Edges(owners, first, second, labels, np.where(is_open, signed, 0)))
            for nodes in (owners, second):
                np.add.at(self.magnitudes, nodes, np.where(sizes < np.inf, sizes, 0))
        return Edges._make(map(np.concatenate, zip(*parts, strict=True)))

    def _labels(self, sort: int, sizes: Floats, in_b: Mask) -> tuple[Words, bool]:
        """Numbers within the tolerance share a label, and so do all that only one model has.

        Also returns whether most numbers have a counterpart in the other model. If not, the rest
        agree by chance, and get that label too.
        """
        bits, index = numbered(sizes.view(np.uint64))  # positive doubles sort as their bits do
        distinct = bits.view(np.float64)
        numbers = np.ones(len(distinct), np.int64)
        numbers[1:] += np.cumsum(differ(distinct[:-1], distinct[1:], self._tolerance))
        own = numbers[index]
        counts = [np.bincount(own[side], minlength=len(distinct) + 1) for side in (in_b, ~in_b)]
        is_shared = np.minimum(*counts) > 0
        self.has_unshared_numbers |= not is_shared[own].all()
        are_shared = bool(4 * np.minimum(*counts).sum() >= len(own))
        labels = hashed(sort, np.where(is_shared[numbers] & are_shared, numbers, 0))
        return labels[index], are_shared

    def _facts(
        self, operand: Operand, nodes: dict[str, Ints], signs: Floats
    ) -> Iterator[Monomials]:
        """One model's edges, sort by sort, with numbers in place of labels."""
        columns = np.append(nodes["column"], 0)  # NO_COLUMN becomes node 0

        def placed(owners: Ints, terms: Monomials) -> Monomials:
            rows, first, second, values = terms
            return Monomials(owners[rows], columns[first], columns[second], values)

        def sizeable(terms: Monomials) -> Monomials:
            least = self._tolerance.negligible()
            return terms.at(np.abs(terms.values) > least) if least else terms

        def about(kind: str, values: NDArray[Any], usual: float) -> Monomials:
            given = np.flatnonzero(differ(values, usual, self._tolerance))
            none = np.zeros_like(given)
            return Monomials(nodes[kind][given], none, none, values[given].astype(float))

        values = np.where(
            signs[operand.terms.rows] < 0, -operand.terms.values, operand.terms.values
        )
        yield placed(nodes["row"], sizeable(operand.terms._replace(values=values)))
        yield placed(np.zeros(1, np.int64), sizeable(operand.quadratic_costs))
        rows = np.flatnonzero(operand.switches != NO_COLUMN)
        switches = linear(rows, operand.switches[rows], operand.switch_values[rows] - 0.5)
        yield placed(nodes["row"], switches)
        yield placed(nodes["set"], operand.members)
        if self._detail == Detail.TERMS:
            return
        yield placed(np.zeros(1, np.int64), sizeable(operand.costs))
        yield about("row", operand.roles, 0)
        yield about("column", operand.types.view(np.uint8), ord("C"))
        yield about("column", operand.problem.lower, 0)
        yield about("column", operand.problem.upper, np.inf)
        yield about("column", operand.thresholds, 0)
        yield about("set", operand.set_types.view(np.uint8), ord("1"))
        if self._detail == Detail.NO_SIDES:
            return
        both = operand.sides(np.where(signs == 0, _side_sums(operand), signs) < 0)
        for sides, usual in zip(both, (-np.inf, np.inf), strict=True):
            # Single precision hides the rounding in a range's lower side.
            is_range = (
                (operand.rounding > 0) & (operand.lower < operand.upper) & (np.abs(sides) < np.inf)
            )
            yield about("row", np.where(is_range, sides.astype(np.float32), sides), usual)


def _side_sums(operand: Operand) -> Floats:
    """0 for a free row."""
    return to_finite(operand.lower) + to_finite(operand.upper)


def _standard_signs(
    operands: Sequence[Operand], tolerance: Tolerance, uses_sides: bool
) -> list[Floats]:
    """For each model and row: 1 or -1, or 0 if the sign is open.

    An inequality becomes `<=`. Another row gets mostly positive terms, or else positive sides.
    The sides come last, since they change most often between two versions of a model.
    """
    firm, by_sides = [], []
    for operand in operands:
        rows, _, _, values = operand.terms
        sense = (operand.upper < np.inf).astype(float) - (operand.lower > -np.inf)
        signs = np.where(np.abs(values) > tolerance.negligible(), np.sign(values), 0)
        balance = np.bincount(rows, signs, len(sense))
        firm.append(np.sign(np.where(uses_sides & (sense != 0), sense, balance)))
        sides = np.where(differ(-operand.lower, operand.upper, tolerance), _side_sums(operand), 0)
        by_sides.append(np.where(firm[-1] != 0, firm[-1], np.sign(sides)))
    # If a side has changed from or to 0, its row would have a sign in one model only.
    is_even = np.count_nonzero(by_sides[0] == 0) == np.count_nonzero(by_sides[1] == 0)
    return by_sides if is_even and uses_sides else firm
