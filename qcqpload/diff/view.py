"""One model's rows as polynomials over a numbering of columns that two models share."""

from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, changes, offsets, owners, spans
from qcqpload.arrays.sorting import stable_order
from qcqpload.model import halving
from qcqpload.model.arguments import (
    INFINITY,
    MipArguments,
    linear_columns,
    quadratic_rows,
    row_sides,
)
from qcqpload.model.data import ModelData
from qcqpload.model.domains import Domains, plain_domains
from qcqpload.model.senses import with_written_senses


class Entries(NamedTuple):
    """Sorted terms. A key is `first << 32 | second`: columns counted from 1, or 0 for none."""

    rows: Ints
    keys: Ints
    values: Floats


class View:
    def __init__(self, model: ModelData, numbers: dict[str, int]) -> None:
        self.model = model = with_written_senses(model)
        a = model.arguments
        self.shared = shared = np.array([numbers[name] for name in model.colnames], np.int64)
        self.lower, self.upper = row_sides(a)
        sizes = np.maximum(np.abs(a.rhs), a.range)
        # Beyond this, a wide range has really lost its lower side.
        most = 1e-9 * np.maximum(np.abs(self.lower), 1)
        is_range = (a.qrtypes == b"R") & (sizes < INFINITY)
        self.blur = np.where(is_range, np.minimum(2 * np.spacing(sizes), most), 0)
        self.domains = _comparable(plain_domains(a))

        def entries(
            linear: tuple[Ints, Ints, Floats], rows: Ints, i: Ints, j: Ints, values: Floats
        ) -> Entries:
            rows = np.append(linear[0], rows)
            low = np.append(
                np.zeros(len(linear[1]), np.int64), np.minimum(shared[i], shared[j]) + 1
            )
            high = np.append(shared[linear[1]], np.maximum(shared[i], shared[j])) + 1
            order = stable_order(rows, low, high)
            return Entries(
                rows[order], (low << 32 | high)[order], np.append(linear[2], values)[order]
            )

        costly = np.flatnonzero(a.obj)
        self.objective = entries(
            (np.zeros_like(costly), costly, a.obj[costly]),
            *(np.zeros(a.nqtr, np.int64), a.mqcol1, a.mqcol2),
            halving.written(a.mqcol1, a.mqcol2, a.dqe / 2),
        )
        self.entries = entries(
            (a.mrwind, linear_columns(a), a.dmatval),
            *(quadratic_rows(a), a.qcmqcol1, a.qcmqcol2),
            halving.written(a.qcmqcol1, a.qcmqcol2, a.qcdqval),
        )
        self.starts = offsets(np.bincount(self.entries.rows, minlength=a.nrow))

        # What a row is besides its terms and sides, in words; empty for most.
        self.roles = np.full(a.nrow, "", object)
        self.roles[model.delayed_rows], self.roles[model.model_cuts] = "delayed", "model cut"
        self.conditions = np.full(a.nrow, "", object)
        for row, col, value in model.indicators:
            self.conditions[row] = f"{model.colnames[col]} = {value}"

    def own(self, row: int) -> slice:
        return slice(self.starts[row], self.starts[row + 1])

    def entries_of(self, rows: Ints) -> Entries:
        """The entries of these rows, renumbered by position among them."""
        counts = np.diff(self.starts)[rows]
        at = spans(self.starts[rows], counts)
        return Entries(owners(counts), self.entries.keys[at], self.entries.values[at])

    def sets(self) -> list[tuple[str, dict[str, float]]]:
        """Each set's type, and its members in order of weight."""
        a, names, found = self.model.arguments, self.model.colnames, []
        if not isinstance(a, MipArguments):
            return []
        for k in range(a.nsets):
            own = slice(a.msstart[k], a.msstart[k + 1])
            members = sorted(zip(a.dref[own].tolist(), a.mscols[own].tolist(), strict=True))
            found.append((f"S{a.qstype[k].decode()}", {names[j]: weight for weight, j in members}))
        return found


def _comparable(domains: Domains) -> Domains:
    """A binary is an integer within [0, 1]."""
    return domains._replace(types=np.where(domains.types == b"B", b"I", domains.types))


def aligned(a: Entries, b: Entries) -> tuple[Ints, Ints, Floats, Floats]:
    """Row, key and both values of each term that either has; a missing term has the value 0."""
    if np.array_equal(a.rows, b.rows) and np.array_equal(a.keys, b.keys):
        return a.rows, a.keys, a.values, b.values
    rows, keys = np.append(a.rows, b.rows), np.append(a.keys, b.keys)
    order = stable_order(rows, keys >> 32, keys & 0xFFFFFFFF)
    is_new = changes(rows[order], keys[order])
    slots = np.empty(len(order), np.int64)
    slots[order] = np.cumsum(is_new) - 1
    before, after = np.zeros((2, np.count_nonzero(is_new)))
    before[slots[: len(a.rows)]], after[slots[len(a.rows) :]] = a.values, b.values
    return rows[order][is_new], keys[order][is_new], before, after
