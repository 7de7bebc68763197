"""The rows' types and sides, and the rows that sections mark."""

from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Letters
from qcqpload.diagnostics.record import spelled
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.model.arguments import INFINITY, loses_lower, to_finite, with_infinity
from qcqpload.parse.statements import Statements


class Sides(NamedTuple):
    """An entry for each row, as in `Problem`."""

    lower: Floats
    upper: Floats
    types: Letters
    widths: Floats


def translate_sides(statements: Statements, report: Report) -> Sides:
    rows, offsets = statements.rows, statements.rows["offset"]
    lower = to_finite(np.fmax(rows["lower"], -INFINITY))
    upper = to_finite(np.fmin(rows["upper"], INFINITY))
    has_lower, has_upper = lower > -INFINITY, upper < INFINITY

    def describe_crossed(k: int) -> Finding:
        cause = f"its lower side {spelled(lower[k])} is above its upper side {spelled(upper[k])}"
        if lower[k] >= INFINITY or upper[k] <= -INFINITY:
            cause = "its side is infinite (1e20 or more in size) in the direction that it limits"
        return Finding(offsets[k], f"this row can never hold: {cause}")

    crossed = (lower > upper) | (lower >= INFINITY) | (upper <= -INFINITY)
    report.add_each("crossed-sides", np.flatnonzero(crossed), describe_crossed)

    types = np.array([b"N", b"G", b"L", b"E"]).take(has_lower + 2 * has_upper)
    ranged = np.frombuffer(statements.ranged_rows, np.intc)
    if (given := statements.range_widths) is None:
        given = upper[ranged] - lower[ranged]
    is_range = (has_lower & has_upper & ~crossed)[ranged]
    ranged, widths = ranged[is_range], np.zeros(len(types))
    types[ranged], widths[ranged] = b"R", to_finite(given[is_range])

    def describe_inexact(k: int) -> Finding:
        wanted, found = spelled(lower[k]), spelled(upper[k] - widths[k])
        message = f"`rhs - range` cannot give the lower side {wanted} exactly: it becomes {found}"
        return Finding(offsets[k], message, "write two rows")

    inexact = ranged[loses_lower(lower[ranged], upper[ranged], widths[ranged])]
    report.add_each("range-precision", inexact, describe_inexact)
    return Sides(with_infinity(lower), with_infinity(upper), types, widths)


def rows_under(statements: Statements, section: str) -> list[int]:
    """The rows of all the sections of one kind."""
    headings = statements.headings
    stops = [heading.rows_before for heading in headings[1:]] + [len(statements.rows)]
    return [
        row
        for heading, stop in zip(headings, stops, strict=False)
        if heading.kind == section
        for row in range(heading.rows_before, stop)
    ]
