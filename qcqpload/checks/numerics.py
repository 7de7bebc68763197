"""Notes on what may trouble a solver, or hint at a slip in the generator."""

import numpy as np

from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.model.arguments import linear_columns
from qcqpload.model.data import ModelData, origin_of

WIDEST_RANGE = 1e9


def note_numerics(model: ModelData, report: Report) -> None:
    a, origin = model.arguments, origin_of(model)
    sizes = np.abs(a.dmatval)
    if len(sizes) and sizes.max() / WIDEST_RANGE > sizes.min():
        low, high = (
            f"{sizes[k]:.3g} ({quoted(model.colnames[linear_columns(a)[k]])} "
            f"in row {quoted(model.rownames[a.mrwind[k]])})"
            for k in (sizes.argmin(), sizes.argmax())
        )
        message = f"the linear coefficients range in size from {low} to {high}"
        row = a.mrwind[sizes.argmax()]
        report.add("numerics:range", origin.rows[row], message, "rescale the model")

    has_terms = np.zeros(a.nrow, bool)
    has_terms[a.mrwind] = has_terms[a.qcrows] = True
    in_rows = np.diff(a.mstart) > 0
    in_rows[a.qcmqcol1] = in_rows[a.qcmqcol2] = True
    in_rows[[indicator.col for indicator in model.indicators]] = True

    def empty_row(k: int) -> Finding:
        return Finding(origin.rows[k], f"row {quoted(model.rownames[k])} has no terms")

    def idle_column(j: int) -> Finding:
        return Finding(origin.columns[j], f"column {quoted(model.colnames[j])} is in no row")

    report.add_each("numerics:empty-row", np.flatnonzero(~has_terms), empty_row)
    report.add_each("numerics:unused-column", np.flatnonzero(~in_rows), idle_column)
