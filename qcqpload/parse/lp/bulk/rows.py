"""A chunk's rows, and the runs of terms and of products within them and within the objective.

    text    c1     :      -          5     <=             x + y    <=        4
    role    label  colon  left_sign  left  left_relation  (a sum)  relation  side

A row reaches from the token after one side to the next side.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcqpload.arrays import Ints, Mask, distinct, follows, precedes, within
from qcqpload.parse.lp.bulk import kinds as k
from qcqpload.parse.lp.bulk.roles import Neighbours, Runs, sides
from qcqpload.parse.lp.bulk.sums import FOLLOWERS, TERM, sum_roles, sum_tables
from qcqpload.parse.lp.bulk.tokens import Tokens
from qcqpload.parse.tables import Table

_SUM = f"sign {TERM} relation"
_RANGE = f"left_sign left {_SUM}"
NEIGHBOURS = Neighbours(
    label="colon",
    colon=f"switch {_RANGE}",
    switch="condition",
    condition="tested",
    tested="arrow",
    arrow=_RANGE,
    left_sign="left",
    left="left_relation",
    left_relation=_SUM,
    **FOLLOWERS,
    relation="side_sign side set_type",
    side_sign="side",
    side=f"label switch {_RANGE}",
    set_type=f"label switch {_RANGE}",
)


def row_roles(tokens: Tokens) -> dict[str, Mask]:
    kinds, is_value = tokens.kinds, tokens.among(k.NUMBER, k.INFINITY)
    relation = tokens.among(k.AT_MOST, k.EQUALS)
    roles = {"label": kinds == k.LABEL, "colon": kinds == k.COLON, "arrow": kinds == k.ARROW}
    taken = np.zeros(len(kinds), bool)
    if roles["arrow"].any():
        switch = precedes(
            precedes(precedes(roles["arrow"]) & (kinds == k.NUMBER)) & (kinds == k.EQUALS)
        )
        switch &= tokens.among(k.NAME, k.OPENS_ROWS) & ~tokens.behind(relation)
        condition = follows(switch)
        roles |= {"switch": switch, "condition": condition, "tested": follows(condition)}
        relation, taken = relation ^ condition, switch | roles["tested"]
    if (left := is_value & precedes(relation)).any():
        left = _left_sides(tokens, left, relation, is_value)
        roles |= {"left_sign": tokens.is_sign & precedes(left), "left": left}
        roles["left_relation"] = follows(left)
        relation, taken = relation ^ roles["left_relation"], taken | left | roles["left_sign"]
    behind = tokens.behind(relation)
    roles |= {"relation": relation, "side_sign": behind & tokens.is_sign, "side": behind & is_value}
    roles["set_type"] = behind & (kinds == k.SET_TYPE)
    return roles | sum_roles(tokens, taken | behind)


def _left_sides(tokens: Tokens, before_relation: Mask, relation: Mask, is_value: Mask) -> Mask:
    """Tell the 2 of `2 <= x <= 9` from that of `x + 2 <= 9`, and from that of the row `2 <= 3`."""
    kinds = tokens.kinds
    may_end_row = is_value | (kinds == k.SET_TYPE)
    left = before_relation & tokens.behind(
        tokens.among(k.COLON, k.ARROW) | (may_end_row & tokens.behind(relation))
    )
    in_range = may_end_row & tokens.behind(follows(left))  # the 3 of `1 <= 3 + 2 <= 9`
    signed = np.flatnonzero(left & follows(tokens.is_sign & follows(in_range)))
    left[signed] = tokens.start_lines(signed - 1)
    at = np.flatnonzero(left)
    right, wraps = _wraps(tokens, at)
    after = kinds.take(right + 1, mode="clip")
    ends = (after == k.LABEL) | (wraps & (after > k.LABEL) & (after != k.INFINITY))
    left[at.compress(ends & is_value.take(right))] = False
    return left


def _wraps(tokens: Tokens, left: Ints) -> tuple[Ints, Mask]:
    """The token that may be the right side of `left <= ...`, and whether a line ends behind it."""
    right = np.minimum(left + 2 + tokens.is_sign.take(left + 2), len(tokens.kinds) - 2)
    goes_on = within(tokens.kinds.take(right + 1), k.AT_MOST, k.EQUALS)
    is_value = within(tokens.kinds.take(right), k.NUMBER, k.INFINITY)
    wraps = is_value & ~goes_on
    wraps[wraps] = tokens.start_lines(right[wraps] + 1)
    return right, wraps


class Rows:
    """Arrays with an entry per row. Tokens before the first side belong to no whole row."""

    def __init__(self, tokens: Tokens) -> None:
        self._tokens, self._roles = tokens, row_roles(tokens)
        self._breaks, self._ambiguous = NEIGHBOURS.breaks(self._roles), [tokens.starts[:0]]
        self._ends = np.flatnonzero(self._roles["side"] | self._roles["set_type"])
        self._first, self._last = self._ends[:-1] + 1, self._ends[1:]
        self._relations = self._last - 1 - tokens.is_sign.take(self._last - 1)

    def runs(self) -> dict[str, Runs]:
        tokens, roles, tables = self._tokens, self._roles, self._tables()
        relation, close, in_sum = roles["relation"], roles["close"], self._breaks.copy()
        # In the objective, `st + x` opens the rows if it stands first on its line.
        keywords = np.flatnonzero(tokens.kinds == k.OPENS_ROWS)
        in_sum[keywords.compress(tokens.start_lines(keywords))] = True
        opens, ambiguous = follows(roles["side"] | roles["set_type"]), distinct(*self._ambiguous)
        return {
            "ROW_RUN": Runs(opens, self._breaks, tables, ambiguous, tokens.start_lines),
            "TERM_RUN": Runs(roles["sign"] | relation, in_sum | follows(relation), tables),
            "PRODUCT_RUN": Runs(roles["inner_sign"] | close, in_sum | follows(close), tables),
        }

    def _tables(self) -> dict[str, Table]:
        tokens, roles, sums = self._tokens, self._roles, sum_tables(self._tokens, self._roles)
        terms = sums["terms"]["token"].searchsorted(self._ends)
        # The number before a row's very first name is the side of the row above.
        sums["terms"]["value"][terms[:-1][roles["linear"].take(self._first)]] = 1
        rows = tokens.table(
            self._first,
            name=self._read_labels(),
            terms=np.diff(terms),
            products=np.diff(sums["products"]["token"].searchsorted(self._ends)),
            type=self._set_types(np.diff(terms)),
            **self._read_sides(),
        )
        names = np.flatnonzero(tokens.among(k.NAME, k.OPENS_ROWS) & ~roles["set_type"])
        uses = Table(token=names, symbol=tokens.symbols.take(names))
        return sums | {"rows": rows, "indicators": self._read_conditions(), "uses": uses}

    def _with_role(self, role: str) -> tuple[Ints, Ints]:
        """The rows that have a token in this role, and those tokens."""
        at = np.flatnonzero(self._roles.get(role, False))
        rows = self._ends.searchsorted(at) - 1
        inside = (rows >= 0) & (rows < len(self._last))
        return rows[inside], at[inside]

    def _reject(self, rows: Ints | Mask) -> None:
        self._breaks[self._last[rows]] = True

    def _read_labels(self) -> NDArray[np.object_]:
        tokens, roles = self._tokens, self._roles
        is_named = tokens.kinds.take(self._first) == k.LABEL
        names, is_valid = tokens.labels(self._first, is_named)
        self._reject(~is_valid)
        # A nameless row may share a line if its relation is on it and it opens with no sign.
        rows = np.flatnonzero(~is_named)
        if len(rows := rows.compress(~tokens.start_lines(self._first[rows]))):
            first, relations = self._first[rows], np.flatnonzero(tokens.among(k.AT_MOST, k.EQUALS))
            own = relations.take(relations.searchsorted(first), mode="clip")
            is_cut = tokens.start_lines(own, first)
            self._reject(rows[is_cut | roles["sign"][first] | roles["relation"][first]])
            self._ambiguous.append(first)
        return names

    def _read_sides(self) -> dict[str, NDArray[Any]]:
        tokens, (rows, at) = self._tokens, self._with_role("left")
        relations, is_ranged = tokens.kinds.take(self._relations), np.zeros(len(self._last), bool)
        lower, upper = sides(relations, tokens.values.take(self._last))
        if len(rows):
            relations, values, is_ranged[rows] = relations[rows], tokens.values.take(at), True
            rising = relations == k.AT_MOST
            lower[rows[rising]], upper[rows[~rising]] = values[rising], values[~rising]
            right, wraps = _wraps(tokens, at)
            opposed = (tokens.kinds.take(at + 1) != relations) | (relations == k.EQUALS)
            self._reject(rows[opposed | (wraps & (tokens.kinds.take(right + 1) >= k.KEYWORD))])
            self._ambiguous.append(at[wraps])
        return {"lower": lower, "upper": upper, "is_ranged": is_ranged}

    def _read_conditions(self) -> Table:
        tokens, (rows, at) = self._tokens, self._with_role("switch")
        values = tokens.values.take(at + 2)
        self._reject(rows[(values != 0) & (values != 1)])
        return tokens.table(at, symbol=tokens.symbols.take(at), value=values == 1)

    def _set_types(self, terms: Ints) -> Ints:
        """1 or 2 for a set, which has `=` and nothing but linear terms; 0 for a true row."""
        if not (is_set := self._roles["set_type"].take(self._last)).any():
            return is_set.view(np.int8)
        is_wrong = self._tokens.kinds.take(self._relations) != k.EQUALS
        is_wrong |= (terms == 0) | (self._relations != self._last - 1)
        for role in ("left", "switch", "constant", "open"):
            is_wrong[self._with_role(role)[0]] = True
        self._reject(is_set & is_wrong)
        return np.where(is_set, self._tokens.last_digits(self._last), 0)
