"""Symmetric matrices by their upper triangles: one, or those of many quadratic forms at once."""

from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, Mask

TOLERANCE = 1e-9  # how far below 0 an eigenvalue may lie, once the diagonal is scaled to 1


class Triangle(NamedTuple):
    """A symmetric matrix, by its entries with `first <= second`."""

    first: Ints
    second: Ints
    values: Floats

    def only(self, chosen: Mask | Ints) -> "Triangle":
        if chosen.dtype == bool and chosen.all():
            return self
        return Triangle(self.first[chosen], self.second[chosen], self.values[chosen])

    def among(self, columns: Ints) -> "Triangle":
        """The submatrix of these ascending columns."""
        is_inside = np.isin(self.first, columns) & np.isin(self.second, columns)
        first, second, values = self.only(is_inside)
        return Triangle(columns.searchsorted(first), columns.searchsorted(second), values)

    def dense(self, columns: Ints) -> Floats:
        """The same submatrix, in full."""
        (first, second, values), matrix = self.among(columns), np.zeros((len(columns),) * 2)
        matrix[first, second] = matrix[second, first] = values
        return matrix

    def times(self, vector: Floats) -> Floats:
        """The product with a vector, for a triangle without diagonal entries."""
        product = np.zeros(len(vector))
        for rows, columns in ((self.first, self.second), (self.second, self.first)):
            product += np.bincount(rows, self.values * vector[columns], len(vector))
        return product


class Forms(NamedTuple):
    """The upper triangles of `size` forms, sorted by form, then first column, then second."""

    size: int
    form: Ints
    first: Ints
    second: Ints
    values: Floats

    def triangle(self, form: int) -> Triangle:
        own = span_of(self.form, form)
        return Triangle(self.first[own], self.second[own], self.values[own])

    def only(self, chosen: Mask | Ints) -> "Forms":
        entries = Triangle(self.first, self.second, self.values).only(chosen)
        return Forms(self.size, self.form[chosen], *entries)

    def of(self, is_wanted: Mask) -> "Forms":
        """The entries of the wanted forms."""
        return self.only(is_wanted[self.form])

    def counts(self, chosen: Mask | Ints) -> Ints:
        """How many of the chosen entries each form has."""
        return np.bincount(self.form[chosen], minlength=self.size)

    def nodes(self) -> tuple[Ints, Ints, Ints]:
        """The positions of the positive squares, which are the nodes.

        Then, for each entry, the node of its first column and of its second, or -1 for none.
        """
        nodes = np.flatnonzero((self.first == self.second) & (self.values > 0))
        high = self.form.astype(np.int64) << 32
        keys = np.append(high[nodes] | self.first[nodes], np.iinfo(np.int64).max)

        def node_of(wanted: Ints) -> Ints:
            found = keys.searchsorted(wanted)
            return np.where(keys.take(found) == wanted, found, -1)

        if not self.form.any():  # the objective alone, for which a table by column will do
            by_column = node_of(np.arange(self.second.max(initial=0) + 1))
            return nodes, by_column.take(self.first), by_column.take(self.second)
        return nodes, node_of(high | self.first), node_of(high | self.second)


def span_of(ascending: Ints, value: int) -> slice:
    # With keys of another type, numpy would convert the whole array for each search.
    return slice(*ascending.searchsorted(np.array([value, value + 1], ascending.dtype)))
