"""Check the arguments of the load call, and bring them into the one form that is stored."""

import numpy as np

from qcqpload.arrays import Floats, Ints, Letters, among, changes, offsets, owners, spans
from qcqpload.arrays.sorting import is_ascending, repeats, stable_order, sum_by_keys
from qcqpload.loader import fields
from qcqpload.loader.fields import refuse, require
from qcqpload.model.arguments import INFINITY, LARGEST_INT, Arguments, MipArguments, to_finite

_LARGEST_OFFSET = 2**62


def check_arguments(given: Arguments, copy: bool) -> Arguments:
    """Without `copy`, the result may share the linear matrix with `given`, which saves memory."""
    ncol, nrow = fields.count("ncol", given.ncol), fields.count("nrow", given.nrow)
    probname = "" if given.probname is None else given.probname
    probname = fields.text("probname", probname, may_be_empty=True)
    rows, linear = _rows(given, nrow), _linear(given, ncol, nrow, copy)
    dlb = to_finite(fields.doubles("dlb", given.dlb, ncol, "ncol", null=0.0, finite=False))
    dub = to_finite(fields.doubles("dub", given.dub, ncol, "ncol", null=INFINITY, finite=False))
    obj = fields.doubles("obj", given.obj, ncol, "ncol", null=0.0)
    nqtr = fields.count("nqtr", given.nqtr, _LARGEST_OFFSET)
    dqe, (mqcol1, mqcol2) = _triangle(given, ("mqcol1", "mqcol2", "dqe"), nqtr, "nqtr", ncol)
    quadratic = len(dqe), mqcol1, mqcol2, dqe, *_row_triangles(given, ncol, nrow)
    continuous = probname, ncol, nrow, *rows, obj, *linear, dlb, dub, *quadratic
    checked = Arguments(*continuous)
    if isinstance(given, MipArguments):
        entities, sets = _entities(given, checked), _sets(given, ncol)
        discrete = *continuous, len(entities[0]), len(sets[0]), *entities, *sets
        checked = MipArguments(*discrete)
    if (dlb > dub).any():
        j = int(np.argmax(dlb > dub))
        raise refuse(f"dlb[{j}] is {dlb[j]}, above dub[{j}], which is {dub[j]}")
    return checked


def _narrow(starts: Ints) -> Ints:
    """C ints where they suffice, else the 64-bit type of the `...64` functions."""
    return starts.astype(np.int32 if starts.max(initial=0) <= LARGEST_INT else np.int64)


def _rows(given: Arguments, nrow: int) -> tuple[Letters, Floats, Floats]:
    types = fields.letters("qrtypes", given.qrtypes, nrow, "nrow", "LGERN")
    rhs = fields.doubles("rhs", given.rhs, nrow, "nrow", finite=False)
    if given.range is None:
        require("qrtypes", types, types != b"R", "but range is None")
    widths = fields.doubles("range", given.range, nrow, "nrow", null=0.0, finite=False)
    rhs = np.where(types == b"N", 0.0, to_finite(rhs))
    return types, rhs, np.where(types == b"R", to_finite(np.abs(widths)), 0.0)


def _linear(given: Arguments, ncol: int, nrow: int, copy: bool) -> tuple[Ints, None, Ints, Floats]:
    """The stored columns have no gaps between them, so `mnel` is None."""
    rows, at = fields.numbers("mrwind", given.mrwind), None
    values = fields.numbers("dmatval", given.dmatval, len(rows), "mrwind")
    starts, counts = _column_spans(given, ncol, len(rows))
    if given.mnel is not None or not ncol or starts[0]:
        at = spans(starts, counts)  # what lies in the gaps is never looked at
        rows, values = rows[at], values[at]
    rows = fields.as_indices("mrwind", rows, nrow, "the rows", at, copy)
    values = fields.as_doubles("dmatval", values, at=at, copy=copy)
    values, (cols, rows) = sum_by_keys(values, owners(counts), rows)  # as Xpress does
    if not np.isfinite(values).all():
        k = int(np.argmin(np.isfinite(values)))
        raise refuse(f"dmatval adds up to {values[k]} in column {cols[k]}, row {rows[k]}")
    if len(values) < counts.sum():
        counts = np.bincount(cols, minlength=ncol)
    return _narrow(offsets(counts)), None, rows, values


def _column_spans(given: Arguments, ncol: int, size: int) -> tuple[Ints, Ints]:
    """Where each column's entries start among the `size` of `mrwind`, and how many it has."""
    starts = fields.numbers("mstart", given.mstart)
    if not len(starts) and not size and (given.mstart is None or not ncol):
        starts = np.zeros(ncol + 1, np.int64)
    if given.mnel is None:
        starts = fields.boundaries("mstart", starts, ncol, "ncol + 1", size, "mrwind")
        return starts[:-1], np.diff(starts)
    starts = starts[:ncol] if len(starts) == ncol + 1 else starts
    starts = fields.indices("mstart", starts, size + 1, "the offsets into mrwind", ncol, "ncol")
    counts = fields.indices("mnel", given.mnel, size + 1, "the possible counts", ncol, "ncol")
    fits = counts <= size - starts
    require("mnel", counts, fits, f"which runs past the {size} entries of mrwind")
    return starts, counts


def _row_triangles(
    given: Arguments, ncol: int, nrow: int
) -> tuple[int, Ints, Ints, Ints, Ints, Floats]:
    qmn = fields.count("qmn", given.qmn)
    qcrows = fields.indices("qcrows", given.qcrows, nrow, "the rows", qmn, "qmn")
    fields.require_distinct("qcrows", qcrows)
    counts = fields.indices("qcnquads", given.qcnquads, _LARGEST_OFFSET, "the counts", qmn, "qmn")
    size, names = int(counts.sum(dtype=np.float64)), ("qcmqcol1", "qcmqcol2", "qcdqval")
    fields.vector("qcdqval", given.qcdqval, size, "the sum of qcnquads")
    rows = np.repeat(qcrows, counts)
    values, (rows, first, second) = _triangle(given, names, size, "the sum of qcnquads", ncol, rows)
    starts = np.flatnonzero(changes(rows))
    counts = _narrow(np.diff(starts, append=len(rows)))
    return len(starts), rows[starts], counts, first, second, values


def _triangle(
    given: Arguments, names: tuple[str, str, str], size: int, source: str, ncol: int, *rows: Ints
) -> tuple[Floats, list[Ints]]:
    """Sorted upper triangles without zeros, from entries in either triangle."""
    one = fields.indices(names[0], getattr(given, names[0]), ncol, "the columns", size, source)
    other = fields.indices(names[1], getattr(given, names[1]), ncol, "the columns", size, source)
    values = fields.doubles(names[2], getattr(given, names[2]), size, source)
    if (one <= other).all() and is_ascending(*rows, one, other) and values.all():
        return values, [*rows, one, other]
    keys = [*rows, np.minimum(one, other), np.maximum(one, other)]
    order = stable_order(*keys)
    order = order[values[order] != 0]
    values, keys = values[order], [key[order] for key in keys]
    is_new = changes(*keys)
    # In a row, Xpress accepts an off-diagonal entry twice if both are equal, as in a full matrix.
    is_mirror = ~changes(values) & (keys[-2] != keys[-1]) & bool(rows)
    if not (is_new | is_mirror).all():
        k = int(np.argmin(is_new | is_mirror))
        at = order[k]
        entry = f"{names[2]}[{at}] is {values[k]} for columns {one[at]} and {other[at]}"
        message = f"{entry}, for which {names[2]}[{order[k - 1]}] gives {values[k - 1]} already"
        raise refuse(message, "Xpress refuses this too; give each entry once, in either triangle")
    return values[is_new], [key[is_new] for key in keys]


def _entities(given: MipArguments, checked: Arguments) -> tuple[Letters, Ints, Floats]:
    """`checked` holds the first 23. Their bounds are changed as Xpress changes them on loading."""
    size = fields.count("ngents", given.ngents)
    types = fields.letters("qgtype", given.qgtype, size, "ngents", "BISRP")
    cols = fields.indices("mgcols", given.mgcols, checked.ncol, "the columns", size, "ngents")
    fields.require_distinct("mgcols", cols)
    is_binary, is_semi = among(types, b"B"), among(types, b"SR")
    if given.dlim is None:
        require("qgtype", types, types != b"P", "but dlim is None")
    limits = to_finite(fields.doubles("dlim", given.dlim, size, "ngents", null=1.0, finite=False))
    limits[~among(types, b"SRP")] = 0
    require("dlim", limits, limits >= 0, "but a threshold cannot be negative")

    lower, upper = checked.dlb.take(cols), checked.dub.take(cols)
    require("dlb", lower, ~is_binary | (lower <= 1), "but the column is binary", cols)
    needs_zero = is_binary | is_semi
    require("dub", upper, ~needs_zero | (upper >= 0), "but the column's type needs 0", cols)
    np.copyto(limits, lower, where=is_semi & (lower > 0))
    checked.dlb[cols[is_semi | (is_binary & (lower < 0))]] = 0
    checked.dub[cols[is_binary & (upper > 1)]] = 1
    order = np.argsort(cols, kind="stable")
    return types[order], cols[order], limits[order]


def _sets(given: MipArguments, ncol: int) -> tuple[Letters, Ints, Ints, Floats]:
    size = fields.count("nsets", given.nsets)
    types = fields.letters("qstype", given.qstype, size, "nsets", "12")
    cols = fields.indices("mscols", given.mscols, ncol, "the columns")
    weights = fields.doubles("dref", given.dref, len(cols), "mscols")
    starts = fields.numbers("msstart", given.msstart)
    starts = np.zeros(1, int) if not size and not len(starts) else starts
    starts = fields.boundaries("msstart", starts, size, "nsets + 1", len(cols), "mscols")
    require("msstart", starts, starts[:1] == 0, "not 0")
    require("msstart", starts, np.diff(starts, prepend=-1) > 0, "which leaves a set empty")
    sets = owners(np.diff(starts))
    fields.require_distinct("mscols", cols, sets)
    if len(tied := repeats(sets, np.unique(weights, return_inverse=True)[1])):
        raise refuse(f"dref[{tied[0]}] is {weights[tied[0]]}, as for an earlier member of its set")
    return types, _narrow(starts), cols, weights
