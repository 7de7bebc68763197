"""Check what the load call has no argument for: sense, constant, names and marked rows."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from qcqpload.arrays import Floats, Ints
from qcqpload.loader import fields
from qcqpload.loader.fields import refuse, require, shown
from qcqpload.model.arguments import (
    Arguments,
    Indicator,
    are_binary,
    column_types,
    read_only,
    to_finite,
)
from qcqpload.model.data import Draft, Metadata, ModelData, ReadOnlyList
from qcqpload.model.names import fill_in, repeated_names
from qcqpload.model.problem import stored_sides


def check_metadata(draft: Draft, a: Arguments) -> ModelData:
    given = draft.metadata
    if unknown := given.keys() - Metadata.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    sense, constant = given.get("objsense", "minimize"), given.get("objconst", 0.0)
    if not isinstance(sense, str) or sense not in ("minimize", "maximize"):
        raise refuse(f"objsense is {shown(sense)}, not 'minimize' or 'maximize'")
    if not fields.is_double(constant) or not math.isfinite(constant):
        raise refuse(f"objconst is {shown(constant)}, not a finite number")
    marked = ("negated_rows", "delayed_rows", "model_cuts")
    negated, delayed, cuts = (_rows(name, given.get(name), a) for name in marked)
    require("negated_rows", negated, a.qrtypes[negated] == b"L", "but that row is not of type L")
    require("model_cuts", cuts, ~np.isin(cuts, delayed), "which is a delayed row too")

    def names(key: str, length: int, what: str) -> list[str]:
        listed: Any = given.get(key)
        if not draft.is_trusted:
            listed = checked_names(key, listed, length, what)
        return listed if isinstance(listed, ReadOnlyList) else ReadOnlyList(listed)

    objname = given.get("objname")
    indicators = _indicators(given.get("indicators"), a, np.append(delayed, cuts))
    return ModelData(
        arguments=read_only(a),
        objsense=sense,
        objconst=float(constant),
        objname=None if objname is None else fields.text("objname", objname),
        colnames=names("colnames", a.ncol, "column"),
        rownames=names("rownames", a.nrow, "row"),
        setnames=names("setnames", getattr(a, "nsets", 0), "set"),
        negated_rows=ReadOnlyList(sorted(negated.tolist())),
        indicators=ReadOnlyList(indicators),
        delayed_rows=ReadOnlyList(sorted(delayed.tolist())),
        model_cuts=ReadOnlyList(sorted(cuts.tolist())),
        _spellings=dict(draft.spellings),
        _range_lowers=_fitting_lowers(draft.range_lowers, a),
    )


def _fitting_lowers(lowers: Floats | None, a: Arguments) -> Floats | None:
    """The exact lower sides of the ranges, unless they belong to other arguments."""
    upper, widths = a.rhs[a.qrtypes == b"R"], a.range[a.qrtypes == b"R"]
    if lowers is None or not len(lowers) or len(lowers) != len(upper):
        return None
    # A file gives two of the three numbers, and the third is rounded.
    fits = (to_finite(upper - lowers) == widths) | (lowers + widths == upper)
    return np.where(
        fits | (upper - widths == lowers), lowers, stored_sides(a)[0][a.qrtypes == b"R"]
    )


def _listed(name: str, values: object) -> list[Any]:
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise refuse(f"{name} is {shown(values)}, not a sequence")
    return list(np.atleast_1d(values).tolist() if isinstance(values, np.ndarray) else values)


def checked_names(name: str, values: object, length: int | None, what: str) -> list[str]:
    """Without `values`, the names are made up. Without a `length`, any will do."""
    if values is None:
        return fill_in([""] * (length or 0), what, set())
    names = _listed(name, values)
    if length is not None and len(names) != length:
        raise refuse(f"{name} has {len(names)} entries, but there are {length} {what}s")
    if set(map(type, names)) - {str} or not all(names) or not fields.is_c_text("".join(names)):
        names = [fields.text(f"{name}[{k}]", value) for k, value in enumerate(names)]
    if again := repeated_names(names):
        k = again[0]
        raise refuse(f"{name}[{k}] is {shown(names[k])}, which repeats an earlier name")
    return names


def _rows(name: str, values: object, a: Arguments) -> Ints:
    rows = fields.indices(name, values, a.nrow, "the rows")
    fields.require_distinct(name, rows)
    return rows


def _indicators(values: object, a: Arguments, marked: Ints) -> list[Indicator]:
    """`marked` has the delayed rows and the model cuts."""
    given: list[Sequence[object]]  # the rows, the columns and the values
    if isinstance(values, np.ndarray) and values.shape[1:] == (3,):  # no loop in Python
        given = list(values.T) if len(values) else []
    else:
        triples = [] if values is None else _listed("indicators", values)
        given = list(zip(*(_triple(k, item) for k, item in enumerate(triples)), strict=True))
    if not given:
        return []
    rows = _rows("indicators.row", given[0], a)
    require("indicators.row", rows, ~np.isin(rows, marked), "which is a delayed row or a model cut")
    cols = fields.indices("indicators.col", given[1], a.ncol, "the columns")
    tested = fields.indices("indicators.value", given[2], 2, "a binary's values")
    is_binary = are_binary(column_types(a)[0], a.dlb, a.dub)
    require("indicators.col", cols, is_binary[cols], "but that column is not binary")
    order = np.argsort(rows)
    return list(map(Indicator, *(field[order].tolist() for field in (rows, cols, tested))))


def _triple(position: int, item: object) -> Sequence[object]:
    triple = [item.get(key) for key in Indicator._fields] if isinstance(item, Mapping) else item
    if not isinstance(triple, tuple | list) or len(triple) != 3:
        raise refuse(f"indicators[{position}] is {shown(item)}, not a (row, col, value)")
    return triple
