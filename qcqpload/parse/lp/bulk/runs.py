"""The arrays that run tokens carry. Their fields are those of the tables in `statements.py`."""

from typing import NamedTuple

from qcqpload.arrays import Floats, Ints


class TermRun(NamedTuple):
    """Linear terms, or a set's members; a weight that is not given is NaN."""

    symbols: Ints
    values: Floats


class ProductRun(NamedTuple):
    first: Ints
    second: Ints
    values: Floats


class SumRun(NamedTuple):
    """`rows` count from the run's first. A bracket without a divisor has -1 for its offset."""

    terms: TermRun
    products: ProductRun
    constants: tuple[Ints, Ints, Floats]  # offsets, rows, values
    brackets: tuple[Ints, Ints, Ints, Ints]  # offsets, divisors, rows, counts of products


class SetRun(NamedTuple):
    sets: tuple[Ints, Ints, Ints]
    names: list[str]
    members: TermRun


class RowRun(NamedTuple):
    """`ranged` and the indicators count rows from the run's first."""

    rows: tuple[Ints, Floats, Floats, Ints, Ints]
    names: list[str]
    sums: SumRun
    ranged: Ints
    indicators: tuple[Ints, Ints, Ints, Ints]
    sets: SetRun | None = None  # those written as rows


class BoundRun(NamedTuple):
    offsets: Ints
    symbols: Ints
    lower: Floats
    upper: Floats


class NameRun(NamedTuple):
    offsets: Ints
    symbols: Ints
    thresholds: Floats


class Uses(NamedTuple):
    """A chunk's names that become columns if a run covers them."""

    tokens: Ints
    symbols: Ints
