"""Free-format MPS, which Xpress, CPLEX and Gurobi read as the same model.

The factors differ by section: QUADOBJ holds one triangle of the Q in x'Qx / 2, and QCMATRIX the
whole Q of x'Qx. Both take the stored values as they are, so each product is half of what LP text
shows, and in QCMATRIX it stands twice.
"""

import re
from collections.abc import Iterator
from itertools import chain, groupby

import numpy as np

from qcqpload.arrays import Floats, Ints, among
from qcqpload.arrays.sorting import stable_order
from qcqpload.checks.portability.name_rules import LONGEST
from qcqpload.diagnostics.record import quoted, spelled
from qcqpload.formats.export import NO_LIMIT, Export, joined, pick, section
from qcqpload.formats.numbers import spelled_each
from qcqpload.model.arguments import INFINITY, loses_lower, to_finite
from qcqpload.model.names import unused_name

# A space separates fields, `$` and `*` start comments, and quotes mark integer columns.
_REFUSED = re.compile(r"""^[$*'"]|\s|^(?i:s[12])$""")
_HIGHS_KEYWORDS = ("name", "objsense", "qsection", "qcmatrix", "csection")  # even where indented


class Writer(Export):
    to_escape = re.compile(r"""^[$*'"]|[\s@\x00-\x1f\x7f]""")

    def pieces(self) -> Iterator[str]:
        self._anchor_wide_ranges()
        if self.target is None:
            message = "is semi-integer, which CPLEX reads only `--for cplex`"
            self.warn_of_columns(np.flatnonzero(self.problem.types == b"R"), message)
        wanted = self.objname
        self.objname = name = unused_name(wanted or "obj", set(self.rownames))
        if wanted not in ("", name):
            message = f"the objective shares its name with a row, and is written as {quoted(name)}"
            self.warn(message, "renamed")
        if self.has_escapes:
            yield "* Names escaped using: @\n"
        yield self.dialect.mps_header
        if self.declares_utf8:
            yield "* ENCODING=UTF-8\n"
        yield f"NAME {'_'.join(self.probname.split())}\n"
        if self.model.objsense == "maximize":
            yield "OBJSENSE\n    MAX\n"
        yield from chain(self._rows(), self._columns(), self._sides(), self._bounds())
        yield from chain(self._sets(), self._quadratic(), self._indicators(), ["ENDATA\n"])

    def refused(self, names: list[str], what: str) -> Iterator[int]:
        reserved = _HIGHS_KEYWORDS if what == "column" and self.target is None else ()
        for k, name in enumerate(names):
            is_too_long = self.dialect.max_column_name and len(name.encode()) > LONGEST
            is_unsafe = _REFUSED.search(name) or not name.isprintable()
            if is_too_long or is_unsafe or name.lower() in reserved:
                yield k

    def _anchor_wide_ranges(self) -> None:
        """A range is a G row if its upper side less its width would lose the lower side."""
        p, ranged = self.problem, self.ranged
        lower, upper, widths = p.row_lower[ranged], p.row_upper[ranged], p.widths[ranged]
        turned = ranged[loses_lower(lower, upper, widths) & (lower + widths == upper)]
        self.row_types[turned], self.rhs[turned] = "G", p.row_lower[turned]

    def _rows(self) -> Iterator[str]:
        model, types, order = self.model, self.row_types.tolist(), self.ordinary_rows.tolist()
        lines = [f" {kind}  {name}\n" for kind, name in zip(types, self.rownames, strict=True)]
        # Gurobi loses count of the rows if a quadratic one stands above one with an indicator.
        if model.indicators and self.dialect.needs_quadratic_rows_last:
            order.sort(key=set(self.problem.quadratic_rows.tolist()).__contains__)
        yield f"ROWS\n N  {self.objname}\n" + "".join(lines[k] for k in order)
        yield section("USERCUTS", (lines[k] for k in model.model_cuts))
        yield section("LAZYCONS", (lines[k] for k in model.delayed_rows))

    def _columns(self) -> Iterator[str]:
        p, names, linear = self.problem, self.colnames, self.problem.linear
        row_names, counts = pick(self.rownames, linear.rows), np.diff(linear.starts)
        columns = joined(_lines(pick(names, linear.columns()), row_names, linear.values), counts)
        costs = _lines(names, [self.objname] * p.ncol, p.costs)
        for j in np.flatnonzero((p.costs != 0) | (counts == 0)).tolist():
            columns[j] = costs[j] + columns[j]
        marked_types = b"IB" if self.dialect.reads_si_bound else b"IBR"
        is_whole = among(self.problem.types, marked_types).tolist()
        marker = f"    {_own_word('MARKER', names)}  'MARKER'"
        yield "COLUMNS\n"
        for is_marked, run in groupby(range(p.ncol), is_whole.__getitem__):
            text = "".join(columns[j] for j in run)
            yield f"{marker}  'INTORG'\n{text}{marker}  'INTEND'\n" if is_marked else text

    def _sides(self) -> Iterator[str]:
        p, model, ranged = self.problem, self.model, self.ranged

        def lines(vector: str, rows: Ints, values: Floats) -> list[str]:
            return _lines([vector] * len(rows), pick(self.rownames, rows), values[rows])

        vector = _own_word("RHS", [*self.rownames, self.objname])
        yield "RHS\n" + "".join(lines(vector, np.flatnonzero(self.rhs), self.rhs))
        if model.objconst:
            yield f"    {vector}  {self.objname}  {spelled(-model.objconst)}\n"
        if len(ranged) and not self.dialect.reads_any_ranged_row:
            marked = model.delayed_rows + model.model_cuts + [each.row for each in model.indicators]
            special = np.intersect1d(ranged, np.append(p.quadratic_rows, np.array(marked, int)))
            what = "is a range and also quadratic, switched, delayed or a cut"
            self.warn_of_rows(special, f"{what}; not every solver reads that")
        if self.dialect.adds_slack_to_ranges:
            self.warn_of_rows(ranged, "is a range, for which Gurobi adds a slack column")
        yield section("RANGES", lines("RANGE", ranged, p.widths))

    def _bounds(self) -> Iterator[str]:
        p = self.problem
        types, lower, upper = p.types, to_finite(p.lower), to_finite(p.upper)
        given = np.flatnonzero((lower != 0) | (upper < INFINITY) | (types != b"C"))
        fields = (values[given].tolist() for values in (types, lower, upper, p.thresholds))
        names, vector = self.colnames, _own_word("BOUND", self.colnames)
        semi_integer = "SI" if self.dialect.reads_si_bound else "SC"
        lines = (
            f" {kind} {vector}  {names[j]}{'' if value is None else '  ' + spelled(value)}\n"
            for j, *domain in zip(given.tolist(), *fields, strict=True)
            for kind, value in _bound_records(semi_integer, *domain)
        )
        yield section("BOUNDS", lines)

    def _sets(self) -> Iterator[str]:
        types, starts, columns, weights = self.problem.sets
        pairs = zip(pick(self.colnames, columns), spelled_each(weights), strict=True)
        members = joined([f"    {name}  {weight}\n" for name, weight in pairs], np.diff(starts))
        sets = zip(types, self.setnames, members, strict=True)
        yield section("SOS", (f" S{kind.decode()} {name}\n{own}" for kind, name, own in sets))

    def _quadratic(self) -> Iterator[str]:
        p, names = self.problem, self.colnames
        _, first, second, values = p.objective_q
        yield section("QUADOBJ", _lines(pick(names, first), pick(names, second), values))
        whole = p.row_q.mirrored()
        rows, first, second, values = whole.only(stable_order(*whole[:3]))
        lines = _lines(pick(names, first), pick(names, second), values)
        matrices = joined(lines, np.bincount(rows)[p.quadratic_rows])
        for name, matrix in zip(pick(self.rownames, p.quadratic_rows), matrices, strict=True):
            yield f"QCMATRIX  {name}\n{matrix}"

    def _indicators(self) -> Iterator[str]:
        rows, columns = self.rownames, self.colnames
        lines = (f" IF {rows[k]}  {columns[j]}  {value}\n" for k, j, value in self.model.indicators)
        yield section("INDICATORS", lines)


def _own_word(word: str, names: list[str]) -> str:
    """A name for a marker or a vector. Readers confuse one that a column or a row has too."""
    return unused_name(word, {name for name in names if name.startswith(word)})


def _lines(first: list[str], second: list[str], values: Floats) -> list[str]:
    fields = zip(first, second, spelled_each(values), strict=True)
    return [f"    {a}  {b}  {value}\n" for a, b, value in fields]


def _bound_records(
    semi_integer: str, kind: bytes, lower: float, upper: float, limit: float
) -> Iterator[tuple[str, float | None]]:
    """An integer column gets both bounds, since the default for its upper one is 1."""
    if kind == b"B" and (lower, upper) == (0, 1):
        yield "BV", None
    elif kind in b"SR":
        yield "LO", limit
        yield "SC" if kind == b"S" else semi_integer, upper if upper < INFINITY else NO_LIMIT
    elif lower == upper:
        yield "FX", lower
    elif (lower, upper) == (-INFINITY, INFINITY):
        yield "FR", None
    else:
        if lower:
            yield ("LO", lower) if lower > -INFINITY else ("MI", None)
        if upper < INFINITY or kind != b"C":
            yield ("UP", upper) if upper < INFINITY else ("PL", None)
    if kind == b"P":
        yield "PI", limit
