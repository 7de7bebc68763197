"""A chunk's whole rows. Each token gets a role from its neighbours; a table says what may follow.

    text     c1    :     -    2           x      +    [    y     ^     2      ]     <=       4
    role     label colon sign coefficient linear sign open first power second close relation side

A row reaches from the token after one side to the next side.
"""

import numpy as np

from qcqpload.arrays import Bytes, Floats, Ints, Mask
from qcqpload.parse.lp.bulk import kinds as k
from qcqpload.parse.lp.bulk.expressions import Expressions
from qcqpload.parse.lp.bulk.runs import ProductRun, RowRun, Stretches
from qcqpload.parse.lp.bulk.tokens import Tokens, follows, precedes

_TERM = "sign coefficient linear open"
_FOLLOWERS = {
    "odd": "",
    "label": "colon",
    "colon": f"{_TERM} relation switch left_sign left",
    "switch": "condition",
    "condition": "condition arrow",
    "arrow": _TERM,
    "left_sign": "left",
    "left": "left_relation",
    "left_relation": _TERM,
    "sign": "second_sign coefficient linear first open",
    "second_sign": "coefficient linear first",
    "coefficient": "linear first",
    "linear": "sign relation",
    "open": "sign coefficient first close",
    "first": "power",
    "power": "second",
    "second": "sign close",
    "close": "sign relation",
    "relation": "side_sign side",
    "side_sign": "side",
    "side": f"{_TERM} label switch left_sign left",
}
# Leaving out the other roles, products stand inside a bracket and the rest outside.
_OUTSIDE = "linear open side"
_LANDMARKS = dict.fromkeys(["linear", "close", "side"], _OUTSIDE)
_LANDMARKS |= dict.fromkeys(["open", "first"], "first close")
_ROLE = {name: np.uint8(code) for code, name in enumerate(_FOLLOWERS)}


def _forbidden_pairs(followers: dict[str, str]) -> Mask:
    forbidden = np.ones((len(_ROLE), len(_ROLE)), bool)
    for role, allowed in followers.items():
        forbidden[_ROLE[role], [_ROLE[follower] for follower in allowed.split()]] = False
    return forbidden.ravel()


_BAD_NEIGHBOURS, _BAD_LANDMARKS = _forbidden_pairs(_FOLLOWERS), _forbidden_pairs(_LANDMARKS)


def _misplaced(roles: Bytes, forbidden: Mask) -> Ints:
    pairs = roles[:-1].astype(np.uint16)
    pairs *= len(_ROLE)
    pairs += roles[1:]
    return np.flatnonzero(forbidden.take(pairs)) + 1


def switches(tokens: Tokens) -> Mask:
    """The names that are followed by `= number ->`."""
    found: Mask = tokens.kinds == k.ARROW
    if found.any():
        for kind in (k.NUMBER, k.EQUALS, k.NAME):
            found = precedes(found) & (tokens.kinds == kind)
    return found


def _role_masks(tokens: Tokens, terms: Expressions, is_switch: Mask) -> dict[str, Mask]:
    """Disjoint masks over the tokens; a token in none of them is odd."""
    kinds = tokens.kinds
    condition = follows(is_switch)
    condition |= follows(condition)
    exponent = terms.is_number & follows(kinds == k.CARET)
    value = tokens.among(k.NUMBER, k.INFINITY) > (condition | exponent)
    relation = tokens.among(k.AT_MOST, k.EQUALS) > condition
    left = value & precedes(relation)
    left_sign, left_relation = terms.is_sign & precedes(left), follows(left)
    relation ^= left_relation
    side_sign = (terms.is_sign & follows(relation)) > left_sign
    value ^= left
    side = value & follows(relation | side_sign)
    sign = terms.is_sign > (left_sign | side_sign)
    second_sign = sign & follows(terms.is_sign)
    return {
        "label": kinds == k.LABEL,
        "colon": kinds == k.COLON,
        "switch": is_switch,
        "condition": condition,
        "arrow": (kinds == k.ARROW) & follows(condition),
        "left_sign": left_sign,
        "left": left,
        "left_relation": left_relation,
        "sign": sign ^ second_sign,
        "second_sign": second_sign,
        "coefficient": (value > side) & terms.is_number,
        "linear": terms.is_linear,
        "open": kinds == k.OPEN,
        "first": terms.is_first,
        "power": tokens.among(k.TIMES, k.CARET),
        "second": terms.is_second | exponent,
        "close": kinds == k.CLOSE,
        "relation": relation,
        "side_sign": side_sign,
        "side": side,
    }


class Rows:
    """Arrays with an entry per row. Tokens before the first side belong to no whole row."""

    def __init__(self, tokens: Tokens, terms: Expressions, is_switch: Mask) -> None:
        self._tokens, self._terms = tokens, terms
        masks = _role_masks(tokens, terms, is_switch)
        roles = np.zeros(len(tokens.kinds), np.uint8)
        for name, mask in masks.items():
            if mask.any():
                roles += mask.view(np.uint8) * _ROLE[name]
        self._sides = np.flatnonzero(masks["side"])
        self._first, last = self._sides[:-1] + 1, self._sides[1:]
        # What follows a row could be a piece of `->`.
        self._plain = roles.take(last + 1) != _ROLE["odd"]
        self._reject(_misplaced(roles, _BAD_NEIGHBOURS))

        self._term_bounds = terms.linear_at.searchsorted(self._sides)
        self._product_bounds = terms.product_at.searchsorted(self._sides)
        # The number before a row's very first name is the side of the row above.
        terms.terms.values[self._term_bounds[:-1][terms.is_linear.take(self._first)]] = 1
        self._product_values = self._check_brackets(roles, masks)
        self._names = self._read_labels()
        relations = tokens.kinds.take(last - 1 - terms.is_sign.take(last - 1))
        self._lower, self._upper = sides(relations, tokens.values.take(last))
        self._ranged = self._read_left_sides(np.flatnonzero(masks["left"]), relations)
        self._indicators = self._read_conditions(np.flatnonzero(is_switch))
        self._offsets = tokens.offsets(self._first)
        # A fault on the line of a row belongs to that row.
        before_odd = np.flatnonzero(self._plain > np.append(self._plain[1:], False))
        self._plain[before_odd] = tokens.start_lines(last[before_odd] + 1)
        self.stretches = Stretches(self._first, last, self._plain)

    def _rows_of(self, at: Ints) -> tuple[Ints, Ints]:
        """The rows of those tokens that have one, and those tokens."""
        rows = self._sides.searchsorted(at) - 1
        inside = (rows >= 0) & (rows < len(self._plain))
        return rows[inside], at[inside]

    def _reject(self, at: Ints) -> None:
        self._plain[self._rows_of(at)[0]] = False

    def _check_brackets(self, roles: Bytes, masks: dict[str, Mask]) -> Floats:
        """Reject misplaced terms, and return the products' values with their bracket's sign."""
        tokens, terms = self._tokens, self._terms
        quadratic = masks["open"] | masks["first"] | masks["close"]
        if not quadratic.any() or not len(self._plain):
            return terms.products.values
        landmarks = np.flatnonzero(quadratic | masks["linear"] | masks["side"])
        self._reject(landmarks[_misplaced(roles.take(landmarks), _BAD_LANDMARKS)])
        self._reject(terms.product_at.compress(~terms.is_whole))
        opens = np.flatnonzero(masks["open"])
        factors = np.where(tokens.kinds.take(opens - 1) == k.MINUS, -1.0, 1.0)
        if (factors == 1).all():
            return terms.products.values
        return terms.products.values * factors.take(opens.searchsorted(terms.product_at) - 1)

    def _read_labels(self) -> list[str]:
        tokens = self._tokens
        is_named = tokens.kinds.take(self._first) == k.LABEL
        names, valid = tokens.labels(self._first.compress(is_named))
        if len(names) == len(is_named):
            self._plain &= valid
            return names
        self._plain[is_named] &= valid
        self._plain[~is_named] &= tokens.start_lines(self._first[~is_named])
        all_names = np.full(len(is_named), "", object)
        all_names[is_named] = names
        return list(all_names)

    def _read_left_sides(self, at: Ints, relations: Bytes) -> Ints:
        if not len(at):
            return at
        tokens = self._tokens
        rows, at = self._rows_of(at)
        values, rising = tokens.values.take(at), relations[rows] == k.AT_MOST
        self._lower[rows[rising]], self._upper[rows[~rising]] = values[rising], values[~rising]
        # A line break after `1 <= 2` may also end a row.
        number = at + 2 + self._terms.is_sign.take(at + 2)
        wraps = tokens.start_lines(np.minimum(number + 1, len(tokens.kinds) - 1))
        wraps &= self._terms.is_number.take(number)
        opposed = (tokens.kinds.take(at + 1) != relations[rows]) | (relations[rows] == k.EQUALS)
        self._reject(at[wraps | opposed])
        return rows

    def _read_conditions(self, at: Ints) -> tuple[Ints, Ints, Ints, Floats]:
        tokens = self._tokens
        rows, at = self._rows_of(at)
        values = tokens.values.take(at + 2)
        self._reject(at[(values != 0) & (values != 1)])
        return tokens.offsets(at), rows, tokens.symbols.take(at), values

    def run(self, rows: slice) -> RowRun:
        fences = slice(rows.start, rows.stop + 1)
        terms, products = self._term_bounds[fences], self._product_bounds[fences]
        counts = np.diff(terms), np.diff(products)
        chosen = slice(products[0], products[-1])
        first, second, _ = self._terms.product_run(chosen)
        offsets, switched, symbols, values = self._indicators
        among = slice(*switched.searchsorted((rows.start, rows.stop)))
        return RowRun(
            (self._offsets[rows], self._lower[rows], self._upper[rows], *counts),
            self._names[rows],
            self._terms.term_run(slice(terms[0], terms[-1])),
            ProductRun(first, second, self._product_values[chosen]),
            self._ranged[slice(*self._ranged.searchsorted((rows.start, rows.stop)))] - rows.start,
            (offsets[among], switched[among] - rows.start, symbols[among], values[among]),
        )


def sides(relations: Bytes, values: Floats) -> tuple[Floats, Floats]:
    """Lower and upper sides of `... relation value`; NaN where there is none."""
    return np.where(relations == k.AT_MOST, np.nan, values), np.where(
        relations == k.AT_LEAST, np.nan, values
    )
