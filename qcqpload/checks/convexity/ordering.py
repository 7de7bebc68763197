"""An order in which a sparse block factorises within the limits, and the count that shows it.

A block is given by its entries above the diagonal, which are the edges of a graph.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from qcqpload.arrays import Floats, Ints, changes
from qcqpload.arrays.sorting import stable_order
from qcqpload.checks.convexity.forms import Triangle

NO_PIVOTING: dict[str, Any] = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
_CHEAP_WORK = 4e9  # multiply-adds, below which no better order is looked for
_MAX_WITHOUT_TRIALS = 8000  # nodes that are ordered without trials on parts
_HUB_DEGREE = 10  # times the root of the block's size; a node with more edges is a hub


def graph(size: int, edges: Triangle) -> sparse.csr_array:
    ends = np.append(edges.first, edges.second), np.append(edges.second, edges.first)
    return sparse.csr_array((np.ones(len(ends[0]), bool), ends), shape=(size, size))


def reordered(size: int, edges: Triangle, order: Ints) -> Triangle:
    """The edges among the nodes of this order, which are numbered by their places in it."""
    place = np.full(size, -1, np.int32)
    place[order] = np.arange(len(order))
    ends = place[edges.first], place[edges.second]
    low, high = np.minimum(*ends), np.maximum(*ends)
    return Triangle(low, high, edges.values).only(low >= 0)


def sparse_order(
    banded: Ints, edges: Triangle, max_work: float, max_fill: float, cheap_work: float = _CHEAP_WORK
) -> Ints | None:
    """`banded` or a minimum degree order, with hubs last; None if both are past a limit."""
    size, best = len(banded), None
    degrees = np.bincount(np.append(edges.first, edges.second), minlength=size)
    is_hub = degrees > _HUB_DEGREE * np.sqrt(size)
    banded, hubs = banded[~is_hub[banded]], np.flatnonzero(is_hub)
    for reorder in (False, True):
        inner = _by_minimum_degree(size, edges, banded, max_work) if reorder else banded
        if inner is None:
            break
        work, fill = _cost(size, edges, order := np.append(inner, hubs))
        if work <= max_work and fill <= max_fill:
            best, max_work = order, work
            if work < cheap_work:
                break
    return best


def small_fill_order(size: int, edges: Triangle) -> Ints:
    """For a block that is known to fit the limits."""
    banded: Ints = csgraph.reverse_cuthill_mckee(graph(size, edges), True)
    order = sparse_order(banded, edges, np.inf, np.inf, cheap_work=0)
    return banded if order is None else order


def _cost(size: int, edges: Triangle, order: Ints) -> tuple[float, float]:
    """The multiply-adds of factorising in this order, and the entries of the factor."""
    counts = column_counts(size, *reordered(size, edges, order)[:2])
    return float(counts @ counts) / 2, counts.sum()


def _by_minimum_degree(size: int, edges: Triangle, nodes: Ints, max_work: float) -> Ints | None:
    """A minimum degree order, or None if its factorisation would be too much work.

    Ordering takes minutes where the fill is hopeless. So an eighth, a quarter and half of the nodes
    are tried first, and the search ends if their work is too large or grows cubically.
    """
    count, before = len(nodes), np.inf
    for part in (count >> k for k in (3, 2, 1) if count >> (k - 1) > _MAX_WITHOUT_TRIALS):
        own = reordered(size, edges, nodes[count - part :])
        work, _ = _cost(part, own, _minimum_degree(part, own))
        if work > max_work or work > max(max_work / 4, 8 * before):
            return None
        before = work
    return nodes[_minimum_degree(count, reordered(size, edges, nodes))]


def _minimum_degree(size: int, edges: Triangle) -> Ints:
    """SuperLU gives its order only with a factor, so it is asked for one that drops everything."""
    if not len(edges.values):
        return np.arange(size)
    matrix = sparse.csc_array(graph(size, edges) * 1e-9 + sparse.eye_array(size))
    options: dict[str, Any] = NO_PIVOTING | {"permc_spec": "MMD_AT_PLUS_A"}
    return np.argsort(linalg.spilu(matrix, drop_tol=1, fill_factor=1, **options).perm_c)


def column_counts(size: int, low: Ints, high: Ints) -> Floats:
    """The entries in each column of the Cholesky factor, found without forming it.

    Row i of the factor is the union of the paths in the elimination tree from its own entries up
    to i. With 1 on each entry, and -1 where paths join and above i, a subtree's sum is its count.
    """
    parent, visit, sizes = _elimination_tree(size, low, high)
    above = np.empty(size + 1, np.int32)  # from here on, nodes are numbered by their visit
    above[visit] = visit[parent]
    rows, entries = np.append(high, np.arange(size)), visit[np.append(low, np.arange(size))]
    order = stable_order(rows, entries)
    entries, later = entries[order], np.flatnonzero(~changes(rows[order]))
    joins = _least_between(above, entries[later - 1] + 1, entries[later] + 1)
    weights = np.bincount(entries, minlength=size + 1)
    weights -= np.bincount(np.append(joins, above[1:]), minlength=size + 1)
    sums = np.append(0.0, np.cumsum(weights))
    counts: Floats = (sums[visit + sizes] - sums[visit])[:size]
    return counts


def _elimination_tree(size: int, low: Ints, high: Ints) -> tuple[Ints, Ints, Ints]:
    """Each node's parent, its turn in a depth-first walk, and its subtree's size.

    Node `size` is a root above all others. The edges that first connect parts are enough.
    """
    weighted = sparse.csr_array((high.astype(float), (high, low)), shape=(size, size))
    tree = sparse.coo_array(csgraph.minimum_spanning_tree(weighted))
    order = np.argsort(np.maximum(tree.row, tree.col), kind="stable")
    ends = np.sort([tree.row[order], tree.col[order]], axis=0).tolist()
    parent, top, sizes = [size] * (size + 1), list(range(size)), [1] * (size + 1)
    for node, later in zip(*ends, strict=True):
        while top[node] != node:
            top[node] = node = top[top[node]]
        parent[node] = top[node] = later
    visit = [0] * (size + 1)
    for node in range(size):
        visit[node] = sizes[parent[node]]  # relative to its parent's, until the next loop
        sizes[parent[node]] += sizes[node]
    for node in reversed(range(size)):
        visit[node] += visit[parent[node]]
    return np.array(parent), np.array(visit), np.array(sizes)


def _least_between(values: Ints, starts: Ints, stops: Ints) -> Ints:
    """The minimum of each `values[start:stop]`, from those of spans whose length doubles."""
    least, levels = np.empty(len(starts), values.dtype), np.frexp(stops - starts)[1] - 1
    for level in range(levels.max(initial=0) + 1):
        own, span = np.flatnonzero(levels == level), 1 << level
        least[own] = np.minimum(values[starts[own]], values[stops[own] - span])
        values = np.minimum(values[:-span], values[span:])
    return least
