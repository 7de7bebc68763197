"""A normalised LP file: for Xpress, CPLEX and Gurobi alike, or in one solver's own dialect."""

import re
from collections.abc import Iterator

import numpy as np

from qcqpload.arrays import Floats, Ints, among, blocks, offsets
from qcqpload.arrays.sorting import stable_order
from qcqpload.checks.portability.name_rules import LINE_OPENERS, refused_by
from qcqpload.diagnostics.record import refusal, signed, spelled
from qcqpload.formats.export import Export, joined, pick, section
from qcqpload.formats.numbers import spelled_each
from qcqpload.model.names import unused_name
from qcqpload.model.problem import Quadratic
from qcqpload.parse.dialects import CONSTANT_COMMENT, ESCAPE_COMMENT
from qcqpload.parse.lp import clean, keywords
from qcqpload.parse.lp.patterns import patterns

_LINE = 160  # characters; CPLEX's manual allows 510
_CONSTANT = "Constant"
_RELATIONS = {"L": "<=", "G": ">=", "E": "="}
_SPECIAL = re.compile(f"[{re.escape(clean.SPECIAL_CHARACTERS)}]")
_NOT_COLUMNS = frozenset(["inf", "infinity", "nan"])
# The column types that each section lists, without Xpress's `Semi Integers` and with it.
_TYPES = {"Generals": "IR", "Binaries": "B", "Semi-Continuous": "SR"}
_XPRESS_TYPES = {"Generals": "I", "Binaries": "B", "Semi-Continuous": "S", "Semi Integers": "R"}
_LONGEST_STEM = 230  # characters of a ranged row's name that its second row takes over


class Writer(Export):
    to_escape = re.compile(r"[^!\"#$%&'(),./0-9;?A-Z_`a-z{|}~\x80-\U0010ffff]|" + _SPECIAL.pattern)

    def pieces(self) -> Iterator[str]:
        if (self.problem.lower == np.inf).any() or (self.problem.upper == -np.inf).any():
            raise refusal("unwritable", "a column is fixed at infinity, which LP text cannot say")
        if self.declares_utf8:
            yield "\\ENCODING=UTF-8\n"
        if self.has_escapes:
            yield ESCAPE_COMMENT + "\n"
        yield self.dialect.lp_header.format(self.probname)
        if self.model.objconst and self.target is None:
            yield CONSTANT_COMMENT + "\n"
        for part in (self._objective, self._rows, self._bounds, self._types, self._sets):
            yield from part()
        yield "End\n"

    def refused(self, names: list[str], what: str) -> Iterator[int]:
        """The names that one of the solvers, or qcqpload itself, would not read back."""
        model, p, target = self.model, self.problem, self.target
        for dialect in self.readers:
            yield from refused_by(dialect, names, what)
        words = {*keywords.kinds(), *LINE_OPENERS, *_NOT_COLUMNS} if what == "column" else set()
        words |= set(model.colnames) if what == "set" and not target else set()
        for k, name in enumerate(names):
            is_word = (name.lower() if what == "column" else name) in words
            if is_word or (not name.isascii() and _SPECIAL.search(name)):
                yield k
        if target and target.only_spaces_part_tokens:
            ours = patterns(target)
            for k, text in enumerate(map(str.encode, names)):
                if not ours.name.fullmatch(text) or ours.number.fullmatch(text):
                    yield k
        if what == "column" and self.dialect.has_constant_column and _CONSTANT in names:
            own = model.colnames.index(_CONSTANT) if _CONSTANT in model.colnames else None
            if own is None or model.objconst or p.lower[own] == p.upper[own] == 1:
                yield names.index(_CONSTANT)

    def _objective(self) -> Iterator[str]:
        """Every column is listed, with a 0 if need be, which keeps the columns and their order."""
        p, constant = self.problem, self.model.objconst
        values, names = p.costs, self.colnames
        has_column = bool(constant) and self.dialect.has_constant_column
        if has_column:
            values, names = np.append(values, constant), [*names, _CONSTANT]
        if has_column and self.target is None:
            self.warn(
                f"the objective's constant is written as a column `{_CONSTANT}`, fixed at 1, since "
                "Gurobi misreads a bare number; Xpress and CPLEX will count that column"
            )
        (linear,) = _sums(values, names, np.array([len(values)]))
        (products,) = self._products(p.objective_q, np.array([len(p.objective_q.values)]))
        yield f"{self.model.objsense.title()}\n {self.objname + ':' if self.objname else ''}"
        yield f"{_with_bracket(linear, products)} / 2" if products else linear
        if constant and not has_column:
            yield f" {signed(constant)}"
        yield "\n"

    def _rows(self) -> Iterator[str]:
        p, model, names = self.problem, self.model, self.rownames
        by_row = stable_order(p.linear.rows)
        columns = pick(self.colnames, p.linear.columns()[by_row])
        lefts = _sums(p.linear.values[by_row], columns, p.row_lengths)
        products = self._products(p.row_q, np.bincount(p.row_q.rows)[p.quadratic_rows])
        for k, own in zip(p.quadratic_rows.tolist(), products, strict=True):
            lefts[k] = _with_bracket(lefts[k], own)
        for k, j, value in model.indicators:
            lefts[k] = f" {self.colnames[j]} = {value} ->{lefts[k]}"
        if (p.row_lower == np.inf).any() or (p.row_upper == -np.inf).any():
            raise refusal("unwritable", "a row must reach infinity, which LP text cannot say")
        types, sides, taken = self.row_types.tolist(), spelled_each(self.rhs), set(names)
        split = set() if self.dialect.reads_ranges_section else set(self.ranged.tolist())
        only_xpress = "is a range, which only Xpress reads from LP text; it is written as two rows"
        self.warn_of_rows(sorted(split), only_xpress)

        def lines(rows: list[int]) -> Iterator[str]:
            for k in rows:
                yield f" {names[k]}:{lefts[k]} {_RELATIONS[types[k]]} {sides[k]}\n"
                if k in split:
                    wanted = f"{names[k][:_LONGEST_STEM]}_low"
                    second = unused_name(f"{wanted}_{k + 1}" if wanted in taken else wanted, taken)
                    yield f" {second}:{lefts[k]} >= {spelled(p.row_lower[k])}\n"

        yield "Subject To\n" + "".join(lines(self.ordinary_rows.tolist()))
        if self.dialect.drops_zero_weights:
            # In Xpress's own spelling a set is a row, and keeps a weight of 0.
            sums = _sums(
                p.sets.weights, pick(self.colnames, p.sets.columns), np.diff(p.sets.starts)
            )
            for name, members, kind in zip(self.setnames, sums, p.sets.types, strict=True):
                yield f" {name}:{members} = S{kind.decode()}\n"
        yield section("Lazy Constraints", lines(model.delayed_rows))
        yield section("User Cuts", lines(model.model_cuts))
        ranges = (_bound(names[k], p.row_lower[k], p.row_upper[k]) for k in self.ranged)
        yield "" if split else section("Ranges", ranges)

    def _products(self, products: Quadratic, counts: Ints) -> list[str]:
        values, names = products.coefficients(), self.colnames
        if not np.isfinite(values).all():
            message = "a product's coefficient overflows when it is doubled for LP text"
            raise refusal("unwritable", message)
        pairs = zip(products.first.tolist(), products.second.tolist(), strict=True)
        spellings = [f"{names[i]} ^2" if i == j else f"{names[i]} * {names[j]}" for i, j in pairs]
        return _sums(values, spellings, counts)

    def _bounds(self) -> Iterator[str]:
        p = self.problem
        types, upper = p.types, p.upper
        lower = p.lower if self.dialect.reads_listed_thresholds else p.written_lower()
        given = np.flatnonzero((lower != 0) | (upper != np.where(types == b"B", 1, np.inf)))
        names = pick(self.colnames, given)
        lines = list(map(_bound, names, lower[given].tolist(), upper[given].tolist()))
        if self.model.objconst and self.dialect.has_constant_column:
            lines.append(f" {_CONSTANT} = 1\n")
        yield section("Bounds", lines)

    def _types(self) -> Iterator[str]:
        types, limits, names = self.problem.types, self.problem.thresholds, self.colnames
        dropped = "is semi-integer, but Xpress drops its integrality here; write it `--for xpress`"
        if self.target is None:
            self.warn_of_columns(np.flatnonzero(types == b"R"), dropped)
        lists_thresholds = self.dialect.reads_listed_thresholds
        sections = (_XPRESS_TYPES if lists_thresholds else _TYPES) | {"Partial Integers": "P"}
        for heading, letters in sections.items():
            listed = np.flatnonzero(among(types, letters.encode())).tolist()
            if letters == "P" or (lists_thresholds and letters in "SR"):
                yield section(heading, (f" {names[j]} >= {spelled(limits[j])}\n" for j in listed))
            else:
                yield section(heading, (f" {names[j]}\n" for j in listed))

    def _sets(self) -> Iterator[str]:
        sets = self.problem.sets
        if not self.problem.nsets or self.dialect.drops_zero_weights:
            return
        if not sets.weights.all():
            self.warn_of_claim("zero-weight")
        if not set(self.setnames).isdisjoint(self.colnames):
            self.warn_of_claim("set-named-as-column")
        pairs = zip(pick(self.colnames, sets.columns), spelled_each(sets.weights), strict=True)
        members = [f" {name}:{weight}" for name, weight in pairs]
        per_line, starts = max(_LINE // max(map(len, members)), 1), sets.starts.tolist()
        yield "SOS\n"
        for k, name in enumerate(self.setnames):
            own = members[starts[k] : starts[k + 1]]
            lines = ("".join(own[line]) for line in blocks(len(own), per_line))
            yield f" {name}: S{sets.types[k].decode()}::" + "\n  ".join(lines) + "\n"


def _sums(values: Floats, names: list[str], counts: Ints) -> list[str]:
    """` 2 x - y` for each group of `counts` terms, with line breaks."""
    sizes = [" " if size == "1" else f" {size} " for size in spelled_each(np.abs(values))]
    widest = max(map(len, sizes), default=0) + max(map(len, names), default=0) + 2
    position = np.arange(len(values)) - np.repeat(offsets(counts)[:-1], counts)
    wraps = (position % max(_LINE // widest, 1) == 0) & (position > 0)
    signs = np.array([" +", " -", "\n   +", "\n   -"], object)[(values < 0) + 2 * wraps].tolist()
    terms = map("".join, zip(signs, sizes, names, strict=True))
    return [text.removeprefix(" +") for text in joined(terms, counts)]


def _with_bracket(linear: str, products: str) -> str:
    return f"{linear}\n   + [{products} ]" if linear else f" [{products} ]"


def _bound(name: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f" {name} = {spelled(lower)}\n"
    if lower <= -np.inf and upper >= np.inf:
        return f" {name} free\n"
    low = spelled(lower) if lower > -np.inf else "-inf"
    return f" {low} <= {name} <= {spelled(upper) if upper < np.inf else '+inf'}\n"
