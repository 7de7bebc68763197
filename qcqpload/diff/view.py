"""One model's rows as polynomials over a numbering of columns that two models share."""

from typing import NamedTuple

import numpy as np

from qcqpload import halving
from qcqpload.arguments import MipArguments, linear_columns, quadratic_rows, row_sides
from qcqpload.arrays import Floats, Ints, offsets, stable_order
from qcqpload.model import Model
from qcqpload.plain import Domains, plain_domains, with_written_senses


class Entries(NamedTuple):
    """Terms of several rows, sorted. A key is `first << 32 | second`, counted from 1; 0 is no column."""

    rows: Ints
    keys: Ints
    values: Floats


class View:
    def __init__(self, model: Model, numbers: dict[str, int]) -> None:
        self.model = model = with_written_senses(model)
        a = model.arguments
        self.shared = shared = np.array([numbers[name] for name in model.colnames], np.int64)
        self.lower, self.upper = row_sides(a)
        self.domains = _comparable(plain_domains(a))

        def entries(
            linear: tuple[Ints, Ints, Floats], rows: Ints, i: Ints, j: Ints, values: Floats
        ) -> Entries:
            rows = np.append(linear[0], rows)
            low = np.append(
                np.zeros(len(linear[1]), np.int64), np.minimum(shared[i], shared[j]) + 1
            )
            high = np.append(shared[linear[1]], np.maximum(shared[i], shared[j])) + 1
            order = stable_order(rows)
            order = order[stable_order(rows[order], low[order], high[order])]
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

    def sets(self) -> list[tuple[str, dict[str, float]]]:
        """Each set's type, and its members in order of weight."""
        a, names, found = self.model.arguments, self.model.colnames, []
        for k in range(a.nsets) if isinstance(a, MipArguments) else ():
            assert isinstance(a, MipArguments)
            own = slice(a.msstart[k], a.msstart[k + 1])
            members = sorted(zip(a.dref[own].tolist(), a.mscols[own].tolist(), strict=True))
            found.append((f"S{a.qstype[k].decode()}", {names[j]: weight for weight, j in members}))
        return found


def _comparable(domains: Domains) -> Domains:
    """A binary is an integer within [0, 1]."""
    return domains._replace(types=np.where(domains.types == b"B", b"I", domains.types))
