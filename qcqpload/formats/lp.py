"""A normalised LP file, which Xpress, CPLEX and Gurobi read as the same model."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import IO

import numpy as np

from qcqpload.arrays import Floats, Ints, blocks, offsets
from qcqpload.arrays.sorting import stable_order
from qcqpload.checks.portability.names import refused_by
from qcqpload.diagnostics.record import Diagnostic, refusal, spelled
from qcqpload.formats.export import NO_LIMIT, Export
from qcqpload.formats.numbers import spelled_each
from qcqpload.model import halving
from qcqpload.model.arguments import INFINITY, MipArguments, linear_columns
from qcqpload.model.data import ModelData
from qcqpload.model.names import unused_name
from qcqpload.parse.dialects import CONSTANT_COMMENT, DIALECTS
from qcqpload.parse.lp import clean, keywords

_LINE = 160  # characters; CPLEX's manual allows 510
_CONSTANT = "Constant"
_SPECIAL = re.compile(f"[{re.escape(clean.SPECIAL_CHARACTERS)}]")


def write(model: ModelData, stream: IO[bytes]) -> list[Diagnostic]:
    a = model.arguments
    if (a.dlb >= INFINITY).any() or (a.dub <= -INFINITY).any():
        raise refusal("unwritable", "a column is fixed at infinity, which LP text cannot say")
    own = model.colnames.index(_CONSTANT) if _CONSTANT in model.colnames else None
    constant_is_taken = own is not None and bool(model.objconst or a.dlb[own] == a.dub[own] == 1)

    def unfit(names: list[str], are_columns: bool) -> Iterator[int]:
        for dialect in DIALECTS.values():
            yield from refused_by(dialect, names, are_columns)
        words = {*keywords.kinds(), "inf", "infinity", "nan"} if are_columns else set()
        for k, name in enumerate(names):
            if name.lower() in words or (not name.isascii() and _SPECIAL.search(name)):
                yield k
        if are_columns and constant_is_taken and _CONSTANT in names:
            yield names.index(_CONSTANT)

    export = Export(model, unfit)
    export.warn_of_xpress_features()
    sections = (
        _header(export),
        _objective(export),
        _rows(export),
        _bounds(export),
        _types(export),
        _sets(export),
    )
    return export.finish(stream, chain(*sections, ["End\n"]))


def _header(export: Export) -> Iterator[str]:
    texts = (
        *export.colnames,
        *export.rownames,
        *export.setnames,
        export.objname or "",
        export.probname,
    )
    if not "".join(texts).isascii():
        yield "\\ENCODING=UTF-8\n"  # CPLEX would assume Latin-1
    yield f"\\Problem name: {export.probname}\n"
    if export.model.objconst:
        yield CONSTANT_COMMENT + "\n"


def _terms(values: Floats, names: list[str], counts: Ints) -> list[str]:
    """` + 2 x` for each term, with line breaks within each group of `counts` terms."""
    sizes = [" " if size == "1" else f" {size} " for size in spelled_each(np.abs(values))]
    widest = max(map(len, sizes), default=0) + max(map(len, names), default=0) + 2
    position = np.arange(len(values)) - np.repeat(offsets(counts)[:-1], counts)
    wraps = (position % max(_LINE // widest, 1) == 0) & (position > 0)
    signs = np.array([" +", " -", "\n   +", "\n   -"], object)[(values < 0) + 2 * wraps].tolist()
    return list(map("".join, zip(signs, sizes, names, strict=True)))


def _products(export: Export, first: Ints, second: Ints, stored: Floats, counts: Ints) -> list[str]:
    values, names = halving.written(first, second, stored), export.colnames
    if not np.isfinite(values).all():
        raise refusal(
            "unwritable", "a product's coefficient overflows when it is doubled for LP text"
        )
    pairs = zip(first.tolist(), second.tolist(), strict=True)
    return _terms(
        values,
        [f"{names[i]} ^2" if i == j else f"{names[i]} * {names[j]}" for i, j in pairs],
        counts,
    )


def _sum(terms: list[str], products: list[str]) -> str:
    linear = "".join(terms).removeprefix(" +")
    if not products:
        return linear
    bracket = f" [{''.join(products).removeprefix(' +')} ]"
    return f"{linear}\n   +{bracket}" if linear else bracket


def _objective(export: Export) -> Iterator[str]:
    """Every column is listed, with a 0 if need be, which keeps both the columns and their order."""
    a, constant = export.arguments, export.model.objconst
    values, names = a.obj, export.colnames
    if constant:
        values, names = np.append(values, constant), [*names, _CONSTANT]
        export.warn(
            "no-portable-form",
            f"the objective's constant is written as a column `{_CONSTANT}`, fixed at 1, since "
            "Gurobi misreads a bare number; Xpress and CPLEX will count that column",
        )
    terms = _terms(values, names, np.array([len(values)]))
    products = _products(export, a.mqcol1, a.mqcol2, a.dqe, np.array([a.nqtr]))
    yield f"{export.model.objsense.title()}\n {export.objname + ':' if export.objname else ''}"
    yield _sum(terms, products) + " / 2" * bool(products) + "\n"


def _rows(export: Export) -> Iterator[str]:
    a, model = export.arguments, export.model
    by_row, counts = stable_order(a.mrwind), np.bincount(a.mrwind, minlength=a.nrow)
    names = np.array(export.colnames, object)[linear_columns(a)[by_row]].tolist()
    terms, term_starts = _terms(a.dmatval[by_row], names, counts), offsets(counts).tolist()
    products = _products(export, a.qcmqcol1, a.qcmqcol2, a.qcdqval, a.qcnquads)
    counts = np.zeros(a.nrow, np.int64)
    counts[a.qcrows] = a.qcnquads
    product_starts = offsets(counts).tolist()
    conditions = {
        row: f" {export.colnames[col]} = {value} ->" for row, col, value in model.indicators
    }
    sides, taken = _sides(export), set(export.rownames)

    def lines(rows: list[int]) -> Iterator[str]:
        for k in rows:
            left = conditions.get(k, "") + _sum(
                terms[term_starts[k] : term_starts[k + 1]],
                products[product_starts[k] : product_starts[k + 1]],
            )
            name = export.rownames[k]
            yield f" {name}:{left} {sides[k][0]}\n"
            if len(sides[k]) > 1:
                yield f" {unused_name(name[:230] + '_low', taken)}:{left} {sides[k][1]}\n"

    marked = {*model.delayed_rows, *model.model_cuts}
    yield "Subject To\n" + "".join(lines([k for k in range(a.nrow) if k not in marked]))
    for heading, rows in (
        ("Lazy Constraints", model.delayed_rows),
        ("User Cuts", model.model_cuts),
    ):
        if rows:
            yield f"{heading}\n" + "".join(lines(rows))


def _sides(export: Export) -> list[tuple[str, ...]]:
    """Relation and right side of each row; two of them for a range."""
    lower, upper = export.lower, export.upper
    if (lower >= INFINITY).any() or (upper <= -INFINITY).any():
        raise refusal("unwritable", "a row must reach infinity, which LP text cannot say")
    has_lower, has_upper = lower > -INFINITY, upper < INFINITY
    relations = np.where(lower == upper, "=", np.where(has_lower & ~has_upper, ">=", "<=")).tolist()
    values = spelled_each(np.where(has_upper, upper, np.where(has_lower, lower, NO_LIMIT)))
    sides: list[tuple[str, ...]] = [
        (f"{r} {value}",) for r, value in zip(relations, values, strict=True)
    ]
    ranged = np.flatnonzero(has_lower & has_upper & (lower < upper)).tolist()
    for k in ranged:
        sides[k] += (f">= {spelled(lower[k])}",)
    export.warn_of_rows(
        ranged, "is a range, which no solver reads from LP text; it is written as two rows"
    )
    return sides


def _bounds(export: Export) -> Iterator[str]:
    types, lower, upper, limits = export.domains
    lower = np.where(np.isin(types, (b"S", b"R")), limits, lower)
    given = np.flatnonzero((lower != 0) | (upper != np.where(types == b"B", 1, INFINITY)))
    lows, highs = (
        [
            {"1e+20": "+inf", "-1e+20": "-inf"}.get(text, text)
            for text in map(spelled, side[given].tolist())
        ]
        for side in (lower, upper)
    )
    lines = [
        _bound(export.colnames[j], *sides)
        for j, *sides in zip(given.tolist(), lows, highs, strict=True)
    ]
    lines += [f" {_CONSTANT} = 1\n"] * bool(export.model.objconst)
    if lines:
        yield "Bounds\n" + "".join(lines)


def _bound(name: str, low: str, high: str) -> str:
    if low == high:
        return f" {name} = {low}\n"
    return f" {name} free\n" if (low, high) == ("-inf", "+inf") else f" {low} <= {name} <= {high}\n"


def _types(export: Export) -> Iterator[str]:
    types, names = export.domains.types, export.colnames
    semi_integer = "is semi-integer, but Xpress drops its integrality here; give Xpress .mps output"
    export.warn_of_columns(np.flatnonzero(types == b"R"), semi_integer)
    for heading, letters in (
        ("Generals", (b"I", b"R")),
        ("Binaries", (b"B",)),
        ("Semi-Continuous", (b"S", b"R")),
    ):
        if len(listed := np.flatnonzero(np.isin(types, letters))):
            yield f"{heading}\n" + "".join(f" {names[j]}\n" for j in listed.tolist())
    if len(listed := np.flatnonzero(types == b"P")):
        yield "Partial Integers\n"
        yield from (
            f" {names[j]} >= {spelled(export.domains.limits[j])}\n" for j in listed.tolist()
        )


def _sets(export: Export) -> Iterator[str]:
    a = export.arguments
    if not isinstance(a, MipArguments) or not a.nsets:
        return
    members = [
        f" {export.colnames[j]}:{w}"
        for j, w in zip(a.mscols.tolist(), spelled_each(a.dref), strict=True)
    ]
    per_line, starts = max(_LINE // max(map(len, members)), 1), a.msstart.tolist()
    yield "SOS\n"
    for k, name in enumerate(export.setnames):
        own = members[starts[k] : starts[k + 1]]
        lines = ("".join(own[line]) for line in blocks(len(own), per_line))
        yield f" {name}: S{a.qstype[k].decode()}::" + "\n  ".join(lines) + "\n"
