"""What each rule of the grammar does: the parser calls these methods as it reduces.

No tree is built. Terms go straight into the tables of `Statements`, and are taken back if their
statement has an error. A rule that repeats itself as its first part ignores that part, as `_`.
"""

import math
import re

import numpy as np

from qcqpload.arrays import Ints, offsets
from qcqpload.diagnostics.record import quoted, spelled
from qcqpload.diagnostics.report import Report
from qcqpload.parse.lp.keywords import NAMES_ONLY, OBJECTIVES
from qcqpload.parse.lp.token import Token
from qcqpload.parse.statements import ABSENT, COLUMN_TYPES, OBJECTIVE, Statements
from qcqpload.parse.tables import Table

_WEIGHT = rb"(?i)weight\s*=\s*(?P<sign>[-+]?)(?P<size>[0-9.]+)"

Term = tuple[int, float] | Token | slice  # a symbol and its factor; a constant; some products
Product = tuple[int, int, float]
Run = dict[str, Table]  # see `bulk/roles.py`
Sides = tuple[float, float]
Weightless = tuple[int, int] | None  # a set's first member without a weight: symbol and offset


def _factor(token: Token | None) -> float:
    return 1.0 if token is None else float(token.value)


def _sides(relation: Token, value: float) -> Sides:
    """Lower and upper side of `... relation value`."""
    return ABSENT if relation.value == "<" else value, ABSENT if relation.value == ">" else value


def _owners(starts: Ints, members: Table) -> Ints:
    """For each entry of a run's table, the last group that starts at or before its token."""
    return starts.searchsorted(members["token"], "right") - 1


def _counts(groups: Table, members: Table) -> Ints:
    """How many members of a run follow the first token of each group."""
    return np.diff(members["token"].searchsorted(groups["token"]), append=len(members))


class ToStatements:
    def __init__(self, statements: Statements, report: Report) -> None:
        self._statements, self._report = statements, report
        self.open_section("MINIMIZE")

    def open_section(self, kind: str) -> None:
        s, self._section = self._statements, kind
        self._in_objective = kind in OBJECTIVES
        self._terms = s.objective_terms if self._in_objective else s.terms
        self._products = s.objective_products if self._in_objective else s.products
        self._limits = s.ranges if kind == "RANGES" else s.bounds
        self._end_statement()

    def drop_unfinished(self) -> None:
        for table, size in self._whole.items():
            table.truncate(size)

    def _end_statement(self) -> None:
        s = self._statements
        tables = self._terms, self._products, s.constants, s.odd_brackets, s.members
        self._whole = {table: len(table) for table in tables}

    def _unfinished(self, table: Table) -> int:
        """How many entries the current statement has added."""
        return len(table) - self._whole[table]

    def _row(self) -> int:
        return OBJECTIVE if self._in_objective else len(self._statements.rows)

    # Expressions

    def signed(self, sign: Token | None, number: Token) -> float:
        return _factor(sign) * _factor(number)

    def linear(self, coefficient: Token | None, name: Token) -> Term:
        return name.value, _factor(coefficient)

    def bracket(self, opening: Token, first: int | None, divisor: Token | None) -> Term:
        first = len(self._products) if first is None else first
        count = len(self._products) - first
        if (count and not divisor) if self._in_objective else divisor:
            place = (divisor or opening).start
            self._statements.odd_brackets.append(place, self._row(), first, count)
        return slice(first, None)

    def first_term(self, sign: Token | None, term: Term) -> bool:
        """Whether the sum so far has only linear terms."""
        return self.next_term(True, sign, term)

    def next_term(self, is_linear: bool, sign: Token | None, term: Term) -> bool:
        if isinstance(term, slice):
            self._products["value"][term] *= _factor(sign)
        elif isinstance(term, Token):
            self._statements.constants.append(term.start, self._row(), self.signed(sign, term))
        else:
            self._terms.append(term[0], _factor(sign) * term[1])
        return is_linear and isinstance(term, tuple)

    def term_run(self, is_linear: bool, token: Token) -> bool:
        run: Run = token.value
        self._terms.add(run["terms"])
        self._add_constants_and_brackets(run, np.zeros(1, int), np.array([self._row()]))
        return is_linear and not (run["constants"] or run["brackets"])

    def square(self, coefficient: Token | None, name: Token) -> Product:
        return self.product(coefficient, name, name)

    def product(self, coefficient: Token | None, first: Token, second: Token) -> Product:
        return first.value, second.value, _factor(coefficient)

    def first_product(self, sign: Token | None, product: Product) -> int:
        """The position of the bracket's first product."""
        return self.next_product(len(self._products), sign, product)

    def next_product(self, first: int, sign: Token | None, product: Product) -> int:
        self._products.append(product[0], product[1], _factor(sign) * product[2])
        return first

    def product_run(self, first: int, token: Token) -> int:
        self._products.add(token.value["products"])
        return first

    def _add_constants_and_brackets(self, run: Run, starts: Ints, rows: Ints) -> None:
        """The run's sums begin at the tokens `starts`, and belong to these rows."""
        s, products = self._statements, run["products"]
        if constants := run["constants"]:
            s.constants.add(constants, row=rows[_owners(starts, constants)])
        if brackets := run["brackets"]:
            counts, divisors = _counts(brackets, products), run["closings"]["divisor"]
            is_odd = (divisors < 0) & (counts > 0) if self._in_objective else divisors >= 0
            places = brackets["offset"] if self._in_objective else divisors
            firsts = offsets(counts)[:-1] + len(self._products)
            found = Table(offset=places, first=firsts, count=counts).part(is_odd)
            s.odd_brackets.add(found, row=rows[_owners(starts, brackets.part(is_odd))])
            self._products.add(products, value=products["value"] * brackets["sign"].repeat(counts))

    # The objective and the rows

    def objective(self, keyword: Token, label: Token | None, _: object) -> None:
        self._statements.maximize = keyword.type == "MAXIMIZE"
        self._statements.objective_name = label.value if label else None
        self._end_statement()

    def sole_objective(
        self, keyword: Token, _: Token, label: Token | None, attributes: Token | None, terms: object
    ) -> None:
        """The solvers report a sole objective without its weight, whose sign sets the direction."""
        self.objective(keyword, label, terms)
        s = self._statements
        if s.dialect.constant_column:  # Gurobi numbers it by objective
            s.dialect = s.dialect._replace(constant_column=s.dialect.constant_column + "0")
        if attributes and (weight := re.search(_WEIGHT, attributes.value)):
            s.maximize ^= weight["sign"] == b"-"
            message = "an objective with the weight 0 has no direction, and solvers differ on it"
            if not weight["size"].strip(b"0."):
                self._report.add("unsupported", attributes.start + weight.start(), message)

    def row(
        self,
        _: object,
        label: Token | None,
        condition: tuple[Token, Token, Token] | None,
        left_side: tuple[Token, Token] | None,
        _sum: object,
        relation: Token,
        side: float,
    ) -> None:
        s, sides = self._statements, _sides(relation, side)
        if left_side:
            s.ranged_rows.append(self._row())
            left, first = left_side
            sides = self._between(left.value, first, relation, side) or (ABSENT, ABSENT)
        if condition:
            switch, _, tested = condition
            if tested.value in (0, 1):
                s.indicators.append(switch.start, self._row(), switch.value, int(tested.value))
            else:
                message = f"an indicator tests for 0 or 1, not for {spelled(tested.value)}"
                self._report.add("bad-indicator", tested.start, message)
        s.rows.append(s.statement_offset, *sides, *map(self._unfinished, (s.terms, s.products)))
        s.row_names.append(label.value if label else "")
        self._end_statement()

    def row_run(self, _: object, token: Token) -> None:
        s, run = self._statements, token.value
        rows, terms, indicators = run["rows"], run["terms"], run["indicators"]
        starts, is_set = rows["token"], rows["type"] > 0
        numbers = len(s.rows) + np.cumsum(~is_set) - 1
        self._add_constants_and_brackets(run, starts, numbers)
        s.ranged_rows.extend(numbers[rows["is_ranged"]].tolist())
        s.indicators.add(indicators, row=numbers[_owners(starts, indicators)])
        if is_set.any():
            is_member = is_set.repeat(rows["terms"])
            self._add_sets(rows.part(is_set), terms.part(is_member))
            rows, terms = rows.part(~is_set), terms.part(~is_member)
        s.rows.add(rows)
        s.row_names += rows["name"].tolist()
        s.terms.add(terms)
        self._end_statement()

    def _between(self, left: float, first: Token, second: Token, right: float) -> Sides | None:
        """The sides of `left first ... second right`, or None after an error."""
        if first.value == second.value != "=":
            return (left, right) if first.value == "<" else (right, left)
        message = "the two relations of a range must both be `<=` or both be `>=`"
        self._report.add("range-direction", second.start, message, "write `low <= ... <= high`")
        return None

    # Bounds and column types

    def right_bound(self, _: object, name: Token, relation: Token, limit: float) -> None:
        self._limits.append(name.start, name.value, *_sides(relation, limit))

    def left_bound(
        self, _: object, left: float, first: Token, name: Token, second: Token | None, right: float
    ) -> None:
        sides = self._between(left, first, second, right) if second else _sides(first, left)[::-1]
        self._limits.append(name.start, name.value, *(sides or (-math.inf, math.inf)))

    def free_bound(self, _: object, name: Token) -> None:
        self._limits.append(name.start, name.value, -math.inf, math.inf)

    def bound_run(self, _: object, token: Token) -> None:
        self._limits.add(token.value["bounds"])

    def declaration(self, _: object, name: Token, relation: Token | None, threshold: float) -> None:
        if relation and self._section in NAMES_ONLY:
            cited = self._statements.symbols.names[name.value]
            bound = f"{cited} {relation.value.strip('=')}= {spelled(threshold or 0)}"
            hint = f"keep {quoted(cited)} here, and put {quoted(bound)} under `Bounds`"
            self._report.add("bad-threshold", relation.start, "this section lists names only", hint)
            relation = None
        elif relation and (relation.value != ">" or threshold < 0):
            message = "a threshold is written `name >= number`, and cannot be negative"
            self._report.add("bad-threshold", relation.start, message)
            threshold = 0.0
        kind, threshold = COLUMN_TYPES.index(self._section), threshold if relation else ABSENT
        self._statements.declarations.append(name.start, name.value, kind, threshold)

    def name_run(self, _: object, token: Token) -> None:
        kind = COLUMN_TYPES.index(self._section)
        self._statements.declarations.add(token.value["names"], section=kind)

    # Sets

    def members(self, weightless: Weightless, name: Token, weight: float | None) -> Weightless:
        self._statements.members.append(name.value, ABSENT if weight is None else weight)
        return weightless or ((name.value, name.start) if weight is None else None)

    def member_run(self, weightless: Weightless, token: Token) -> Weightless:
        self._statements.members.add(run := token.value["members"])
        is_first = not weightless and np.isnan(run["value"][0])
        return (run["symbol"][0], token.start) if is_first else weightless

    def set(self, _: object, label: Token | None, head: Token, weightless: Weightless) -> None:
        s = self._statements
        if weightless:
            symbol, offset = weightless
            weights = s.members["value"][self._whole[s.members] :]
            if not np.isnan(weights).all():
                message = "this member has no weight, though others of its set have one"
                hint = f"write {quoted(s.symbols.names[symbol] + ':')} and its weight"
                self._report.add("bad-set", offset, message, hint)
            weights[:] = np.arange(1, len(weights) + 1)
        self._end_set(label, (label or head).start, head)

    def set_row(
        self, _: object, label: Token | None, is_linear: bool, relation: Token, kind: Token
    ) -> None:
        s = self._statements
        terms = s.terms.part(slice(self._whole[s.terms], None))
        self.drop_unfinished()
        if relation.value == "=" and is_linear:
            s.members.add(terms)
            self._end_set(label, s.statement_offset, kind)
        else:
            message = "a set is written `weight name + weight name = S1`, with nothing else"
            self._report.add("bad-set", s.statement_offset, message)

    def set_run(self, _: object, token: Token) -> None:
        self._add_sets(token.value["sets"], token.value["members"])
        self._end_statement()

    def _end_set(self, label: Token | None, offset: int, kind: Token) -> None:
        s = self._statements
        s.sets.append(offset, kind.value, self._unfinished(s.members))
        s.set_names.append(label.value if label else "")
        self._end_statement()

    def _add_sets(self, sets: Table, members: Table) -> None:
        s, counts, weights = self._statements, _counts(sets, members), members["value"]
        if (is_weightless := np.isnan(weights)).any():
            positions = np.arange(1, len(weights) + 1) - offsets(counts)[:-1].repeat(counts)
            weights = np.where(is_weightless, positions, weights)
        s.sets.add(sets, members=counts)
        s.set_names += sets["name"].tolist()
        s.members.add(members, value=weights)
