"""Which of many quadratic forms are positive semi-definite? All are tested in one pass.

A node is a column of one form that has a positive diagonal entry. Each form is scaled to a unit
diagonal, which removes the scale of its row and of every variable, and passes if no eigenvalue of
that matrix is below -TOLERANCE. The cheap tests come first:

    a diagonal entry < 0, or a product without both squares     indefinite, or a cone's apex
    a scaled entry above 1 in size                              indefinite
    diagonally dominant                                         semi-definite
    small blocks, in batches; large ones, one by one            Cholesky
"""

from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask, blocks, distinct, offsets, spans
from qcqpload.arrays.sorting import stable_order

TOLERANCE = 1e-9
SEMIDEFINITE, ONE_APEX, UNDECIDED, INDEFINITE = range(4)  # the worse, the higher
_UNSPLIT = 12  # nodes of a form that is not worth splitting into connected blocks
_BATCHED = 256  # nodes of the largest block that is factorised in a batch, without scipy


class Forms(NamedTuple):
    """The upper triangles of `size` forms, sorted by form, then first column, then second."""

    size: int
    form: Ints
    first: Ints
    second: Ints
    values: Floats

    def entries(self, form: int) -> slice:
        return _span(self.form, form)

    def only(self, chosen: Mask) -> "Forms":
        return Forms(
            self.size,
            self.form[chosen],
            self.first[chosen],
            self.second[chosen],
            self.values[chosen],
        )

    def nodes(self) -> tuple[Ints, Ints, Ints]:
        """The entries that are positive squares; for each entry, those of its two columns or -1."""
        nodes = np.flatnonzero((self.first == self.second) & (self.values > 0))
        high = self.form.astype(np.int64) << 32
        keys = np.append(high[nodes] | self.first[nodes], 1 << 62)

        def node_of(wanted: Ints) -> Ints:
            found = keys.searchsorted(wanted)
            return np.where(keys.take(found) == wanted, found, -1)

        if not self.form.any():  # the objective alone, for which a table by column will do
            by_column = node_of(np.arange(self.second.max(initial=0) + 1))
            return nodes, by_column.take(self.first), by_column.take(self.second)
        return nodes, node_of(high | self.first), node_of(high | self.second)


class _Links(NamedTuple):
    """Scaled entries above the diagonal, between nodes."""

    first: Ints
    second: Ints
    values: Floats

    def only(self, chosen: Mask | Ints) -> "_Links":
        if chosen.dtype == bool and chosen.all():
            return self
        return _Links(self.first[chosen], self.second[chosen], self.values[chosen])


class Definiteness:
    """For each form a `status`, and what shows it: an entry in `culprit`, or else a direction.

    ONE_APEX is semi-definite but for one negative square or one product, whose columns appear
    nowhere else in the form; that entry is the culprit.
    """

    def __init__(self, forms: Forms) -> None:
        self.status = np.full(forms.size, SEMIDEFINITE)
        self.culprit = np.full(forms.size, -1)
        is_square = forms.first == forms.second
        nodes, first, second = forms.nodes()
        self._node_form, self._node_column = forms.form[nodes], forms.first[nodes]
        self._diagonal = forms.values[nodes]
        self._direction = np.zeros(len(nodes))  # in scaled variables

        self._judge_unscalable(forms, first, second)
        linking = np.flatnonzero(~is_square & (first >= 0) & (second >= 0))
        links, roots = _Links(first, second, forms.values).only(linking), np.sqrt(self._diagonal)
        del first, second
        with np.errstate(over="ignore"):
            links = links._replace(
                values=links.values / roots.take(links.first) / roots.take(links.second)
            )
        self._blame(forms, linking[np.abs(links.values) > 1 + TOLERANCE], INDEFINITE)
        self._judge_blocks(links.only(self.status[forms.form[linking]] != INDEFINITE))

    def direction(self, form: int) -> tuple[Ints, Floats, Floats]:
        """Columns, scaled direction and diagonal, for an indefinite form that has no culprit."""
        span = _span(self._node_form, form)
        own = span.start + np.flatnonzero(self._direction[span])
        return self._node_column[own], self._direction[own], self._diagonal[own]

    def _blame(self, forms: Forms, entries: Ints, status: int) -> None:
        """Give the entries' forms this status, and the first entry of each as its culprit."""
        blamed, firsts = np.unique(forms.form[entries], return_index=True)
        self.status[blamed], self.culprit[blamed] = status, entries[firsts]

    def _judge_unscalable(self, forms: Forms, first: Ints, second: Ints) -> None:
        faulty = np.flatnonzero((first < 0) | (second < 0))
        is_alone = np.bincount(forms.form[faulty], minlength=forms.size)[forms.form[faulty]] == 1
        is_apex = is_alone & (first[faulty] < 0) & (second[faulty] < 0)
        self._blame(forms, faulty[is_apex], ONE_APEX)
        self._blame(forms, faulty[~is_apex], INDEFINITE)

    def _judge_blocks(self, links: _Links) -> None:
        count = len(self._diagonal)
        links = self._not_dominant(links, self._node_form)
        block = self._node_form.astype(np.int64)
        is_large = np.bincount(block)[block] > _UNSPLIT
        if is_large[links.first].any():
            block = np.where(is_large, len(self.status) + _components(count, links), block)
            links = self._not_dominant(links, block)
        if not len(links.values):
            return
        sizes, link_counts = np.bincount(block), np.bincount(block[links.first])
        members, starts = stable_order(block), offsets(sizes)
        place = np.empty(count, np.int64)  # of each node within its block
        place[members] = np.arange(count) - starts[block[members]]
        links = links.only(stable_order(block[links.first]))
        links, link_starts = (
            _Links(place[links.first], place[links.second], links.values),
            offsets(link_counts),
        )

        pending = np.flatnonzero(link_counts)
        for size in distinct(sizes[pending]).tolist():
            alike = pending[sizes[pending] == size]
            for part in blocks(len(alike), (1 << 18) // size**2 if size <= _BATCHED else 1):
                batch = alike[part]
                nodes = members[starts[batch, None] + np.arange(size)]
                own = links.only(spans(link_starts[batch], link_counts[batch]))
                if size <= _BATCHED:
                    self._judge_batch(nodes, own, link_counts[batch])
                else:
                    self._judge_large(nodes, own)

    def _not_dominant(self, links: _Links, group: Ints) -> _Links:
        """Drop the groups that are diagonally dominant, scaled or as written."""
        first, second, sizes = links.first, links.second, np.abs(links.values)
        count, is_open = len(group), np.ones(group.max(initial=0) + 1, bool)
        with np.errstate(over="ignore"):
            for weights in (np.ones(count), np.sqrt(self._diagonal)):
                sums = np.bincount(first, sizes * weights[second], count)
                sums = sums + np.bincount(second, sizes * weights[first], count)
                failing = group[sums > weights * (1 + TOLERANCE / 2)]
                is_open &= np.bincount(failing, minlength=len(is_open)) > 0
                if not is_open.any():
                    return links.only(first[:0])
        return links.only(is_open[group[first]])

    def _judge_batch(self, nodes: Ints, links: _Links, counts: Ints) -> None:
        matrices = np.tile(np.eye(nodes.shape[1]) * (1 + TOLERANCE), (len(nodes), 1, 1))
        matrices[np.repeat(np.arange(len(nodes)), counts), links.second, links.first] = links.values
        try:
            np.linalg.cholesky(matrices)
        except np.linalg.LinAlgError:
            eigenvalues, eigenvectors = np.linalg.eigh(matrices)
            failing = eigenvalues[:, 0] < 0
            self._record(nodes[failing], eigenvectors[failing, :, 0])

    def _judge_large(self, nodes: Ints, links: _Links) -> None:
        from qcqpload.checks.convexity.factorise import TooMuchWork, negative_direction

        form = self._node_form[nodes[0, 0]]
        if self.status[form] == INDEFINITE:
            return
        try:
            found = negative_direction(nodes.shape[1], *links, TOLERANCE)
        except (TooMuchWork, MemoryError):
            self.status[form] = UNDECIDED
            return
        if found is None:
            return
        with np.errstate(all="ignore"):
            found /= np.abs(found).max()
            crossed = 2 * (links.values * found[links.first]) @ found[links.second]
        if crossed < -(1 + TOLERANCE / 10) * (found @ found):
            self._record(nodes, found[None])
        else:
            self.status[form] = UNDECIDED

    def _record(self, nodes: Ints, directions: Floats) -> None:
        """Keep one block's direction for each form."""
        forms, firsts = np.unique(self._node_form[nodes[:, 0]], return_index=True)
        is_new = self.status[forms] != INDEFINITE
        self._direction[nodes[firsts[is_new]]] = directions[firsts[is_new]]
        self.status[forms], self.culprit[forms] = INDEFINITE, -1


def _span(ascending: Ints, value: int) -> slice:
    # With keys of another type, numpy would convert the whole array for each search.
    return slice(*ascending.searchsorted(np.array([value, value + 1], ascending.dtype)))


def _components(count: int, links: _Links) -> Ints:
    """The least node that each is connected with. Each round hooks roots below lesser ones."""
    roots, first, second = np.arange(count), links.first, links.second
    while len(first):
        np.minimum.at(roots, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(above := roots.take(roots), roots):
            roots = above
        first, second = roots.take(first), roots.take(second)
        first, second = first.compress(apart := first != second), second.compress(apart)
    return roots
