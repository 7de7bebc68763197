"""Which of many quadratic forms are positive semi-definite? All are tested in one pass.

A form is the x'Qx of the objective or of one row. It is seen as a graph: a node is a column with a
positive diagonal entry, an edge is an entry between two nodes, and a block is a connected part.
Each form is scaled to a unit diagonal, which removes the scale of its row and of every variable. It
passes if no eigenvalue of that matrix is below -TOLERANCE. The cheap tests come first:

    a diagonal entry < 0, or a product without both squares     indefinite, or a cone's apex
    a scaled entry above 1 in size                              indefinite
    diagonally dominant                                         semi-definite
    small blocks, in batches; large ones, one by one            Cholesky
"""

import numpy as np

from qcqpload.arrays import Floats, Ints, blocks, distinct, offsets, spans
from qcqpload.arrays.sorting import stable_order
from qcqpload.checks.convexity.forms import TOLERANCE, Forms, Triangle, span_of

SEMIDEFINITE, ONE_APEX, UNDECIDED, INDEFINITE = range(4)  # the worse, the higher
_MAX_UNSPLIT = 12  # nodes, up to which a form is not worth splitting into blocks
_MAX_BATCHED = 256  # nodes of the largest block that is factorised in a batch, without scipy
_BATCH_ENTRIES = 1 << 18  # of all the matrices in one batch


class Definiteness:
    """`status` has the result for each form.

    Where a single entry proves a form indefinite, `witness` has that entry's position, and
    otherwise -1; then `direction` gives the proof.

    ONE_APEX is the shape of a cone: semi-definite but for one negative square or one product, whose
    columns appear nowhere else in the form. That entry is the cone's apex, and is the witness.
    """

    def __init__(self, forms: Forms) -> None:
        self.forms = forms
        self.status, self.witness = np.full(forms.size, SEMIDEFINITE), np.full(forms.size, -1)
        nodes, first, second = forms.nodes()
        self._node_form, self._node_column = forms.form[nodes], forms.first[nodes]
        self._diagonal = forms.values[nodes]
        self._direction = np.zeros(len(nodes))  # in scaled variables

        unscalable = np.flatnonzero((first < 0) | (second < 0))
        is_alone = forms.counts(unscalable)[forms.form[unscalable]] == 1
        is_apex = is_alone & (first[unscalable] < 0) & (second[unscalable] < 0)
        self._mark(unscalable[is_apex], ONE_APEX)
        self._mark(unscalable[~is_apex], INDEFINITE)

        edge_entries = np.flatnonzero((first != second) & (first >= 0) & (second >= 0))
        first, second, values = Triangle(first, second, forms.values).only(edge_entries)
        roots = np.sqrt(self._diagonal)
        with np.errstate(over="ignore"):
            edges = Triangle(first, second, values / roots.take(first) / roots.take(second))
        self._mark(edge_entries[np.abs(edges.values) > 1 + TOLERANCE], INDEFINITE)
        self._test_blocks(edges.only(self.status[forms.form[edge_entries]] != INDEFINITE))

    def direction(self, form: int) -> tuple[Ints, Floats, Floats]:
        """Columns, scaled direction and diagonal, for an indefinite form that has no witness."""
        span = span_of(self._node_form, form)
        own = span.start + np.flatnonzero(self._direction[span])
        return self._node_column[own], self._direction[own], self._diagonal[own]

    def _mark(self, entries: Ints, status: int) -> None:
        """Give the entries' forms this status, and the first entry of each as its witness."""
        marked, firsts = np.unique(self.forms.form[entries], return_index=True)
        self.status[marked], self.witness[marked] = status, entries[firsts]

    def _test_blocks(self, edges: Triangle) -> None:
        edges = self._not_dominant(edges, self._node_form)
        count, block = len(self._diagonal), self._node_form.astype(np.int64)
        is_large = np.bincount(block)[block] > _MAX_UNSPLIT
        if is_large[edges.first].any():
            block = np.where(is_large, len(self.status) + _components(count, edges), block)
            edges = self._not_dominant(edges, block)
        if not len(edges.values):
            return
        sizes, edge_counts = np.bincount(block), np.bincount(block[edges.first])
        members, starts = stable_order(block), offsets(sizes)
        place = np.empty(count, np.int64)  # of each node within its block
        place[members] = np.arange(count) - starts[block[members]]
        edges = edges.only(stable_order(block[edges.first]))
        edges = Triangle(place[edges.first], place[edges.second], edges.values)
        edge_starts, pending = offsets(edge_counts), np.flatnonzero(edge_counts)
        for size in distinct(sizes[pending]).tolist():
            alike = pending[sizes[pending] == size]
            is_small = size <= _MAX_BATCHED
            for part in blocks(len(alike), _BATCH_ENTRIES // size**2 if is_small else 1):
                batch = alike[part]
                nodes = members[starts[batch, None] + np.arange(size)]
                own = edges.only(spans(edge_starts[batch], edge_counts[batch]))
                if is_small:
                    self._test_batch(nodes, own, edge_counts[batch])
                else:
                    self._test_large(nodes, own)

    def _not_dominant(self, edges: Triangle, group: Ints) -> Triangle:
        """Drop the groups that are diagonally dominant, scaled or as written."""
        sizes = edges._replace(values=np.abs(edges.values))
        is_undecided = np.ones(group.max(initial=0) + 1, bool)
        with np.errstate(over="ignore"):
            for weights in (np.ones(len(group)), np.sqrt(self._diagonal)):
                failing = group[sizes.times(weights) > weights * (1 + TOLERANCE / 2)]
                is_undecided &= np.bincount(failing, minlength=len(is_undecided)) > 0
                if not is_undecided.any():
                    return edges.only(edges.first[:0])
        return edges.only(is_undecided[group[edges.first]])

    def _test_batch(self, nodes: Ints, edges: Triangle, counts: Ints) -> None:
        matrices = np.tile(np.eye(nodes.shape[1]) * (1 + TOLERANCE), (len(nodes), 1, 1))
        matrices[np.repeat(np.arange(len(nodes)), counts), edges.second, edges.first] = edges.values
        try:
            np.linalg.cholesky(matrices)
        except np.linalg.LinAlgError:
            eigenvalues, eigenvectors = np.linalg.eigh(matrices)
            failing = eigenvalues[:, 0] < 0
            self._record(nodes[failing], eigenvectors[failing, :, 0])

    def _test_large(self, nodes: Ints, edges: Triangle) -> None:
        from qcqpload.checks.convexity.factorise import Undecided, negative_direction  # needs scipy

        if self.status[form := self._node_form[nodes[0, 0]]] == INDEFINITE:
            return
        try:
            if (found := negative_direction(nodes.shape[1], edges)) is not None:
                self._record(nodes, found[None])
        except (Undecided, MemoryError):
            self.status[form] = UNDECIDED

    def _record(self, nodes: Ints, directions: Floats) -> None:
        """Keep one block's direction for each form."""
        forms, firsts = np.unique(self._node_form[nodes[:, 0]], return_index=True)
        is_new = self.status[forms] != INDEFINITE
        self._direction[nodes[firsts[is_new]]] = directions[firsts[is_new]]
        self.status[forms], self.witness[forms] = INDEFINITE, -1


def _components(count: int, edges: Triangle) -> Ints:
    """For each node, the lowest node of its block. Each round joins trees along the edges."""
    roots, first, second = np.arange(count), edges.first, edges.second
    while len(first):
        np.minimum.at(roots, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(above := roots.take(roots), roots):
            roots = above
        first, second = roots.take(first), roots.take(second)
        first, second = first.compress(apart := first != second), second.compress(apart)
    return roots
