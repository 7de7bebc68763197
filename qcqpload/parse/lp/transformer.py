"""What each rule of the grammar does: the parser calls these methods as it reduces.

No tree is built. The rules of a section repeat the section as their first part, which is ignored.
"""

import math
import re
from typing import TYPE_CHECKING

import numpy as np

from qcqpload.arrays import offsets
from qcqpload.diagnostics.record import quoted, spelled
from qcqpload.diagnostics.report import Report
from qcqpload.parse.lp.token import Token
from qcqpload.parse.statements import ABSENT, COLUMN_TYPES, OBJECTIVE, Products, Statements, Terms

if TYPE_CHECKING:
    from qcqpload.parse.lp.bulk.runs import RowRun, SumRun

_WEIGHT = rb"(?i)weight\s*=\s*(?P<sign>[-+]?)(?P<size>[0-9.]+)"


class Bracket:
    def __init__(self, opening: Token, products: Products | None, divisor: Token | None) -> None:
        self.opening, self.products, self.divisor = opening, products or Products(), divisor


class Sum:
    """One expression, held back until its statement is known to be whole."""

    def __init__(self) -> None:
        self.terms = Terms()
        self.others: list[Token | Bracket | SumRun] = []  # constants and brackets, in order


class Members(Terms):
    """A weight that is not given is ABSENT, and `bare` has the first such name and its offset."""

    bare: tuple[int, int] | None = None


Term = tuple[int, float] | Token | Bracket  # linear, constant, or quadratic
Product = tuple[int, int, float]
Sides = tuple[float, float]


def _factor(token: Token | None) -> float:
    return 1.0 if token is None else float(token.value)


def _sides(relation: Token, value: float) -> Sides:
    """Lower and upper side of `... relation value`."""
    return ABSENT if relation.value == "<" else value, ABSENT if relation.value == ">" else value


class ToStatements:
    def __init__(self, statements: Statements, report: Report) -> None:
        self._statements, self._report = statements, report
        self._section = ""
        self._limits = statements.bounds  # or its ranges, under `Ranges`

    def section(self, keyword: Token) -> None:
        self._section, s = keyword.type, self._statements
        self._limits = s.ranges if keyword.type == "RANGES" else s.bounds

    def signed(self, sign: Token | None, number: Token) -> float:
        return _factor(sign) * _factor(number)

    # Expressions

    bracket = Bracket

    def linear(self, coefficient: Token | None, name: Token) -> Term:
        return name.value, _factor(coefficient)

    def first_term(self, sign: Token | None, term: Term) -> Sum:
        return self.next_term(Sum(), sign, term)

    def next_term(self, expression: Sum, sign: Token | None, term: Term) -> Sum:
        if isinstance(term, Bracket):
            term.products.scale(_factor(sign))
            expression.others.append(term)
        elif isinstance(term, Token):
            term.value *= _factor(sign)
            expression.others.append(term)
        else:
            expression.terms.append(term[0], _factor(sign) * term[1])
        return expression

    def term_run(self, expression: Sum, token: Token) -> Sum:
        run: SumRun = token.value
        expression.terms.extend(*run.terms)
        if len(run.constants[0]) or len(run.brackets[0]):
            expression.others.append(run)
        return expression

    def square(self, coefficient: Token | None, name: Token) -> Product:
        return self.product(coefficient, name, name)

    def product(self, coefficient: Token | None, first: Token, second: Token) -> Product:
        return first.value, second.value, _factor(coefficient)

    def first_product(self, sign: Token | None, product: Product) -> Products:
        return self.next_product(Products(), sign, product)

    def next_product(self, products: Products, sign: Token | None, product: Product) -> Products:
        products.append(product[0], product[1], _factor(sign) * product[2])
        return products

    def product_run(self, products: Products, token: Token) -> Products:
        products.extend(*token.value)
        return products

    def _add_constants_and_brackets(self, row: int, expression: Sum) -> int:
        """Returns the number of products."""
        s = self._statements
        products = s.objective_products if row == OBJECTIVE else s.products
        before = len(products)
        for other in expression.others:
            if isinstance(other, Token):
                s.constants.append(other.start, row, other.value)
            elif isinstance(other, Bracket):
                own, divisor = other.products, other.divisor
                if (len(own) and not divisor) if row == OBJECTIVE else divisor:
                    place = (divisor or other.opening).start
                    s.odd_brackets.append(place, row, len(products), len(own))
                products.absorb(own)
            else:
                self._add_others_of_run(row, other)
        return len(products) - before

    def _add_others_of_run(self, first_row: int, run: "SumRun") -> None:
        s, (places, rows, values) = self._statements, run.constants
        s.constants.extend(places, rows + first_row, values)
        places, divisors, rows, counts = run.brackets
        if first_row == OBJECTIVE:
            products, is_odd = s.objective_products, (divisors < 0) & (counts > 0)
        else:
            products, is_odd, places = s.products, divisors >= 0, divisors
        if is_odd.any():
            fields = places, rows + first_row, offsets(counts)[:-1] + len(products), counts
            s.odd_brackets.extend(*(field[is_odd] for field in fields))
        products.extend(*run.products)

    # The objective

    def objective(self, keyword: Token, label: Token | None, expression: Sum | None) -> None:
        s, expression = self._statements, expression or Sum()
        s.maximize = keyword.type == "MAXIMIZE"
        s.objective_name, s.objective_terms = label.value if label else None, expression.terms
        self._add_constants_and_brackets(OBJECTIVE, expression)

    def sole_objective(
        self, keyword: Token, _: Token, label: Token, attributes: Token | None, expression: Sum
    ) -> None:
        """The solvers report a sole objective without its weight, whose sign sets the direction."""
        self.objective(keyword, label, expression)
        s = self._statements
        if s.dialect.constant_column:  # Gurobi numbers it by objective
            s.dialect = s.dialect._replace(constant_column=s.dialect.constant_column + "0")
        if attributes and (weight := re.search(_WEIGHT, attributes.value)):
            s.maximize ^= weight["sign"] == b"-"
            if not weight["size"].strip(b"0."):
                message = (
                    "an objective with the weight 0 has no direction, and solvers differ on it"
                )
                self._report.add("unsupported", attributes.start + weight.start(), message)

    # Rows

    def row(
        self,
        _: None,
        label: Token | None,
        condition: tuple[Token, Token, Token] | None,
        left_side: tuple[Token, Token] | None,
        expression: Sum | None,
        relation: Token,
        side: float,
    ) -> None:
        s, expression = self._statements, expression or Sum()
        row, sides = len(s.rows), _sides(relation, side)
        if left_side:
            s.ranged_rows.append(row)
            left, first = left_side
            sides = self._between(left.value, first, relation, side) or (ABSENT, ABSENT)
        if condition:
            switch, _equals, tested = condition
            if tested.value in (0, 1):
                s.indicators.append(switch.start, row, switch.value, int(tested.value))
            else:
                message = f"an indicator tests for 0 or 1, not for {spelled(tested.value)}"
                self._report.add("bad-indicator", tested.start, message)
        products = self._add_constants_and_brackets(row, expression)
        s.rows.append(s.statement_offset, *sides, len(expression.terms), products)
        s.terms.absorb(expression.terms)
        s.row_names.append(label.value if label else "")

    def row_run(self, _: None, token: Token) -> None:
        run: RowRun = token.value
        s, first_row = self._statements, len(self._statements.rows)
        s.rows.extend(*run.rows)
        s.row_names += run.names
        s.terms.extend(*run.sums.terms)
        self._add_others_of_run(first_row, run.sums)
        s.ranged_rows.extend((run.ranged + first_row).tolist())
        places, rows, symbols, values = run.indicators
        s.indicators.extend(places, rows + first_row, symbols, values)
        if run.sets:
            self.set_run(None, Token("SET_RUN", token.start, token.end, run.sets))

    def _between(self, left: float, first: Token, second: Token, right: float) -> Sides | None:
        """The sides of `left first ... second right`, or None after an error."""
        if first.value == second.value != "=":
            return (left, right) if first.value == "<" else (right, left)
        message = "the two relations of a range must both be `<=` or both be `>=`"
        self._report.add("range-direction", second.start, message, "write `low <= ... <= high`")
        return None

    # Bounds and column types

    def right_bound(self, _: None, name: Token, relation: Token, limit: float) -> None:
        self._limits.append(name.start, name.value, *_sides(relation, limit))

    def left_bound(
        self, _: None, left: float, first: Token, name: Token, second: Token | None, right: float
    ) -> None:
        sides = self._between(left, first, second, right) if second else _sides(first, left)[::-1]
        self._limits.append(name.start, name.value, *(sides or (-math.inf, math.inf)))

    def free_bound(self, _: None, name: Token) -> None:
        self._limits.append(name.start, name.value, -math.inf, math.inf)

    def bound_run(self, _: None, token: Token) -> None:
        self._limits.extend(*token.value)

    def declaration(self, _: None, name: Token, relation: Token | None, threshold: float) -> None:
        if relation and self._section in ("GENERALS", "INTEGERS", "BINARIES"):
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

    def name_run(self, _: None, token: Token) -> None:
        places, symbols, thresholds = token.value
        kind = COLUMN_TYPES.index(self._section)
        self._statements.declarations.extend(places, symbols, kind, thresholds)

    # Sets

    def members(self, members: Members | None, name: Token, weight: float | None) -> Members:
        members = members or Members()
        members.append(name.value, ABSENT if weight is None else weight)
        if weight is None:
            members.bare = members.bare or (name.value, name.start)
        return members

    def member_run(self, members: Members, token: Token) -> Members:
        symbols, weights = token.value
        members.extend(symbols, weights)
        if math.isnan(weights[0]):
            members.bare = members.bare or (int(symbols[0]), token.start)
        return members

    def set(self, _: None, label: Token | None, head: Token, members: Members | None) -> None:
        members = members or Members()
        if members.bare:
            if not np.isnan(members["value"]).all():
                symbol, offset = members.bare
                message = "this member has no weight, though others of its set have one"
                cited = quoted(self._statements.symbols.names[symbol] + ":")
                self._report.add("bad-set", offset, message, f"write {cited} and its weight")
            members["value"][:] = np.arange(1, len(members) + 1)
        self._add_set(label, (label or head).start, head.value, members)

    def set_row(
        self, _: None, label: Token | None, expression: Sum, relation: Token, kind: Token
    ) -> None:
        start = self._statements.statement_offset
        if relation.value != "=" or expression.others:
            message = "a set is written `weight name + weight name = S1`, with nothing else"
            self._report.add("bad-set", start, message)
        else:
            self._add_set(label, start, kind.value, expression.terms)

    def set_run(self, _: None, token: Token) -> None:
        s, (sets, names, members) = self._statements, token.value
        s.sets.extend(*sets)
        s.set_names += names
        s.members.extend(*members)

    def _add_set(self, label: Token | None, offset: int, kind: int, members: Terms) -> None:
        self._statements.sets.append(offset, kind, len(members))
        self._statements.set_names.append(label.value if label else "")
        self._statements.members.absorb(members)
