"""Pair the nodes of two models by colour refinement (Weisfeiler-Leman).

Nodes of one colour may still be partners. A node's signature is a hash of its edges and the colours
at their other ends. Each round splits the colours by signature, until none splits any more.

A group takes a new colour only if it has as many nodes in A as in B. So the nodes that a change
touches stay behind in their old colour, and the change does not spread to their neighbours.

Nodes that then still share a colour are symmetric, or changed. Weaker evidence splits the changed
ones. Among the symmetric ones pairs are guessed, and a guess that adds mismatches is taken back.
In the end, two nodes are partners if they are the only ones of their colour.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcqpload.arrays import Floats, Ints, Mask, Words, changes
from qcqpload.diff.graph import NO_LABELS, NO_SIGNS, Edges, Graph, hashed, numbered, received, sums
from qcqpload.diff.operand import Pairing

# The search may visit each edge and node this often; a small graph gets more visits.
_MAX_PASSES, _SPARE_VISITS, _VISITS_PER_CALL = 100, 30_000_000, 5_000
# Once it is certain that the models differ, guessing can only shorten the list, and gets far fewer.
_PASSES_IF_DIFFERENT, _VISITS_IF_DIFFERENT = 30, 1_200_000
_LOOK_AHEAD = 3  # rounds in which a change may spread, when nothing else splits a colour
_SLOW_ROUNDS = 6  # after this many rounds, the graph is taken to have long chains
_GROWTH = 8  # of the number of pairs that are guessed at once
_MIN_TRIES = 4  # partners for one node; more are tried while the spare visits last


class _OutOfWorkError(Exception):
    pass


class Allowance:
    """The visits that all searches of one comparison share for guesses about differing models."""

    def __init__(self, size: int) -> None:
        self.visits = _PASSES_IF_DIFFERENT * size + _VISITS_IF_DIFFERENT


class _Groups:
    """Nodes grouped by a key. The arrays have an entry for each node, which is about its group."""

    def __init__(self, keys: Words, in_b: Mask) -> None:
        distinct, self.of = numbered(keys)
        b = np.bincount(self.of[in_b], minlength=len(distinct))
        a = np.bincount(self.of) - b
        self.sizes, self.is_even = (a + b).take(self.of), (a == b).take(self.of)
        self.choices = (a * b).take(self.of)  # how many pairs could be made within the group
        self.mismatches = int(np.abs(a - b).sum())  # nodes without a counterpart in their group


def _ranks(groups: NDArray[Any], *order: NDArray[Any]) -> Ints:
    """Each entry's position within its group, when that is sorted by the further keys."""
    ordered = np.lexsort((*reversed(order), groups))
    positions = np.arange(len(groups))
    ranks = np.empty_like(positions)
    ranks[ordered] = positions - np.maximum.accumulate(positions * changes(groups[ordered]))
    return ranks


def _pairs_of(keys: Words, in_b: Mask) -> tuple[Ints, Ints]:
    """The positions in A and in B of each key that both have exactly once."""
    groups, partner = _Groups(keys, in_b), np.zeros(len(keys), np.int64)
    partner[groups.of[in_b]] = np.flatnonzero(in_b)
    first = np.flatnonzero((groups.choices == 1) & ~in_b)
    return first, partner[groups.of[first]]


class Refinement:
    def __init__(self, graph: Graph, allowance: Allowance) -> None:
        self._allowance, self._is_guessing = allowance, False
        self._graph, self._edges, self._colours = graph, graph.edges, graph.colours.copy()
        self._nodes, self._in_b = np.arange(1, graph.size), graph.in_b[1:]  # still worked on
        self._visits_left = _MAX_PASSES * (len(graph.edges.labels) + graph.size) + _SPARE_VISITS
        self._mismatches, self._batch, self._has_guessed = 0, 1, False
        self._tries_end = self._visits_left - _SPARE_VISITS // 2
        self._found_difference, self._gave_up = graph.has_unshared_numbers, False

    def run(self) -> tuple[Pairing, bool, bool]:
        """The pairs, whether no pairing can be perfect, and whether some are untested guesses."""
        try:
            self._drop_finished()
            self._refine()
            unexplained = 0  # mismatches for which the weaker evidence was of no use
            while self._drop_finished():
                signatures = self._signatures()
                groups = self._grouped(signatures)
                self._mismatches = groups.mismatches
                evidence = self._weaker_evidence(groups) if self._mismatches > unexplained else ()
                if any(self._split(keys).any() for keys in evidence):
                    self._refine()
                else:
                    unexplained, self._is_guessing = self._mismatches, True
                    self._guess(signatures)
        except _OutOfWorkError:
            self._gave_up = True
            self._split(self._ranks(np.zeros(len(self._nodes), np.uint64)))
        a, b = _pairs_of(hashed(self._colours), self._graph.in_b)
        return self._graph.pairing(self._colours, a, b), self._found_difference, self._gave_up

    def _drop_finished(self) -> bool:
        """Go on with only the nodes that have a choice of partners, and say if there are any."""
        groups = self._grouped(0)
        is_open, alone = groups.choices > 1, self._nodes[groups.choices == 0]
        self._nodes, self._in_b = self._nodes[is_open], self._in_b[is_open]
        self._edges = self._edges.touching(self._marked(self._nodes))
        if len(alone) and len(self._nodes):
            # A row or column that only one model has must not mark its neighbours as changed.
            self._found_difference = True
            self._edges = self._edges.at(~self._edges.joining(self._marked(alone)))
            self._refine()
            return self._drop_finished()
        return bool(len(self._nodes))

    def _marked(self, nodes: Ints) -> Mask:
        mask = np.zeros(self._graph.size, bool)
        mask[nodes] = True
        return mask

    def _signatures(self, edges: Edges | None = None, colours: Words | None = None) -> Words:
        visits = len(self._edges.labels) + self._graph.size + _VISITS_PER_CALL
        self._visits_left -= visits
        if is_limited := self._is_guessing and self._found_difference:
            self._allowance.visits -= visits
        if self._visits_left < 0 or (is_limited and self._allowance.visits < 0):
            raise _OutOfWorkError
        sent = (edges or self._edges).sent(hashed(self._colours) if colours is None else colours)
        return sums(self._graph.size, *sent)[self._nodes]

    def _grouped(self, keys: NDArray[Any] | int) -> _Groups:
        return _Groups(hashed(self._colours.take(self._nodes), keys), self._in_b)

    def _split(self, keys: NDArray[Any]) -> Mask:
        return self._recolour(self._grouped(keys))

    def _recolour(self, groups: _Groups) -> Mask:
        """Give a new colour to each group that is as large in A as in B.

        Returns the nodes of the smaller parts of each colour that was split.
        """
        if not self._has_guessed and groups.mismatches:
            self._found_difference = True
        old = self._colours[self._nodes]
        whole = np.bincount(old)[old]
        moves = groups.is_even & (groups.sizes < whole)
        fresh = self._colours.max() + np.cumsum(np.bincount(groups.of[moves]) > 0)
        self._colours[self._nodes[moves]] = fresh[groups.of[moves]]
        has_left: Mask = (2 * groups.sizes <= whole) & (np.bincount(old, moves)[old] > 0)
        return has_left

    def _refine(self, allowed: float = np.inf) -> int:
        """Split until nothing splits, or mismatches exceed the allowed. Returns their number."""
        for rounds in count(1):
            groups = self._grouped(self._signatures())
            if groups.mismatches > allowed or not (moved := self._recolour(groups)).any():
                break
            if rounds % _SLOW_ROUNDS == 0:
                self._split(self._distances(moved))
        return groups.mismatches

    def _links(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Both ends of each direct connection between these nodes."""
        (owners, first, second, _, _), is_marked = self._edges, self._marked(nodes)
        one = np.concatenate([owners, owners, first])
        other = np.concatenate([first, second, second])
        kept = is_marked[one] & is_marked[other]
        return one[kept], other[kept]

    def _distances(self, moved: Mask) -> Words:
        """Each node's distance from the nearest moved one, plus that one's colour as a fraction.

        Along a chain, splitting by this does the work of many rounds.
        """
        from scipy.sparse import csgraph, csr_matrix

        one, other = self._links(self._nodes[(self._grouped(0).choices > 1) | moved])
        sources, size = self._nodes[moved], self._graph.size
        ends = np.append(one, np.zeros_like(sources)), np.append(other, sources)
        lengths = csr_matrix((np.ones(len(ends[0])), ends), shape=(size, size))
        lengths.data[:] = 1
        # All paths start at node 0. A power of two keeps the sums exact.
        fractions = self._colours[sources] / 2.0 ** int(self._colours.max()).bit_length()
        lengths.data[: len(sources)] += fractions
        distances: Floats = csgraph.dijkstra(lengths, directed=False, indices=[0])[0]
        return distances[self._nodes].view(np.uint64)

    def _components(self) -> Ints:
        """For each node, a number for the connected part that it is in."""
        # A row that has no sign yet ties its columns together, even if it has found its partner.
        rows = self._edges.owners[self._edges.signed != 0]
        unsigned = rows[self._edges.signs(hashed(self._colours))[rows] == 0]
        one, other = self._links(np.append(self._nodes, unsigned))
        if not len(one):
            return np.arange(len(self._nodes))
        from scipy.sparse import csgraph, csr_matrix

        links = csr_matrix((np.ones(len(one), bool), (one, other)), shape=(self._graph.size,) * 2)
        numbers = csgraph.connected_components(links, directed=False)[1][self._nodes]
        return np.unique(numbers, return_inverse=True)[1]

    def _weaker_evidence(self, groups: _Groups) -> Iterator[NDArray[Any]]:
        """Keys that tell changed nodes apart, the most reliable first."""
        yield self._signatures(self._edges.masked(NO_SIGNS))
        yield self._signatures(self._edges.masked(NO_LABELS))
        yield self._signatures(self._edges.at(self._edges.second == 0))  # bounds, sides and types
        colours = hashed(self._colours)
        for _ in range(_LOOK_AHEAD):
            colours[self._nodes] = hashed(colours[self._nodes], self._signatures(colours=colours))
            yield colours[self._nodes]
        changed = self._marked(self._nodes[~groups.is_even])
        edges = self._edges.touching(changed)
        yield self._votes(edges, changed)
        yield self._votes(edges.masked(NO_LABELS), changed)

    def _votes(self, edges: Edges, changed: Mask) -> Ints:
        """A key for each two nodes that are each other's best match, and 0 for the rest.

        An edge votes for two nodes if they have it in common and no other of their colour has it.
        """
        nodes, hashes = received(edges.sent(hashed(self._colours)), changed)
        size = self._graph.size
        a, b = _pairs_of(hashed(self._colours[nodes], hashes), self._graph.in_b[nodes])
        pairs, votes = np.unique(nodes[a] * size + nodes[b], return_counts=True)
        a, b = np.divmod(pairs, size)
        is_best = (_ranks(a, -votes) == 0) & (_ranks(b, -votes) == 0)
        keys = np.zeros(size, np.int64)
        keys[a[is_best]] = keys[b[is_best]] = a[is_best]
        return keys[self._nodes]

    def _ranks(self, keys: Words) -> Ints:
        """Each node's position among those of its colour, key and model."""
        nodes = self._nodes
        groups = hashed(self._colours[nodes], keys, self._in_b)
        return _ranks(groups, self._graph.magnitudes[nodes], self._graph.is_late[nodes])

    def _try(self, keys: NDArray[Any], allowed: float) -> bool:
        """Split by a guess, and take that back if it adds mismatches or achieves nothing."""
        before, had_guessed, self._has_guessed = self._colours.copy(), self._has_guessed, True
        if self._split(keys).any() and self._refine(allowed) <= allowed:
            return True
        self._colours, self._has_guessed = before, had_guessed
        return False

    def _guess(self, signatures: Words) -> None:
        """Pair by name, or else whole parts, or else a few nodes in each part."""
        nodes = self._nodes
        # Where most nodes are mismatched already, a wrong guess adds no mismatch.
        self._gave_up |= 2 * self._mismatches > len(nodes)
        if not self._has_guessed and self._graph.names[nodes].any():
            kinds, names = self._graph.kinds[nodes], self._graph.names[nodes]
            by_name = [np.where(kinds == kind, names, 0) for kind in np.unique(kinds)]
            successes = [self._try(keys, self._mismatches) for keys in by_name]
            if any(successes):
                return
        parts = self._components()
        contents = sums(parts.max() + 1, (parts, hashed(self._colours[nodes], signatures)))
        if not self._has_guessed and self._grouped(contents[parts]).mismatches:
            self._found_difference = True
        first = np.unique(parts, return_index=True)[1]
        order = np.bincount(parts, self._graph.magnitudes[nodes]), self._graph.is_late[nodes[first]]
        ranks = _ranks(hashed(contents, self._in_b[first]), *order)
        if not self._try(hashed(contents, ranks)[parts], self._mismatches):
            self._guess_nodes(parts, signatures)

    def _guess_nodes(self, parts: Ints, signatures: Words) -> None:
        """Pair the best-connected nodes of each part; more at a time as long as that works."""
        alike = np.where(self._grouped(signatures).choices > 0, signatures, 0)
        colours, ranks = self._colours[self._nodes], self._ranks(alike)
        ends = np.concatenate([self._edges.owners, self._edges.first, self._edges.second])
        degrees = np.bincount(ends, minlength=self._graph.size)[self._nodes]

        def proposal(shift: int) -> Ints:
            a, b = _pairs_of(hashed(colours, alike, ranks - shift * self._in_b), self._in_b)
            chosen = _ranks(parts[a], -degrees[a], colours[a], ranks[a]) < self._batch
            keys = np.zeros(len(parts), np.int64)
            keys[a[chosen]] = keys[b[chosen]] = a[chosen] + 1
            return keys

        shift = 0  # how many partners have failed
        while not self._try(keys := proposal(shift), self._mismatches):
            is_spent = shift + 1 >= _MIN_TRIES and self._visits_left < self._tries_end
            if self._batch > 1:
                self._batch //= _GROWTH
            elif is_spent or (shift and not keys.any()):
                self._gave_up = True
                self._try(proposal(0), np.inf)
                return
            else:
                shift += 1
        if not shift and self._batch < len(parts):
            self._batch *= _GROWTH
