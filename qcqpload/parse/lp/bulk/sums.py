"""A chunk's sums: linear terms, constants, and brackets of products, wherever they stand.

text    -     2            x       +     [     3       y      ^      2       ]      /      2
role    sign  coefficient  linear  sign  open  factor  first  power  second  close  slash  half
"""

import numpy as np

from qcqpload.arrays import Mask, follows, precedes
from qcqpload.parse.lp.bulk import kinds as k
from qcqpload.parse.lp.bulk.tokens import Tokens
from qcqpload.parse.tables import Table

TERM = "coefficient linear constant open"
FOLLOWERS = {
    "sign": TERM,
    "coefficient": "linear",
    **dict.fromkeys(["linear", "constant", "half"], "sign relation"),
    "open": "inner_sign factor first close",
    "inner_sign": "factor first",
    "factor": "first",
    "first": "power",
    "power": "second",
    "second": "inner_sign close",
    "close": "sign relation slash",
    "slash": "half",
}


def sum_roles(tokens: Tokens, taken: Mask) -> dict[str, Mask]:
    """The roles of the tokens that are not `taken` by another part of a row."""
    kinds, available = tokens.kinds, ~taken
    names, signs = tokens.among(k.NAME, k.OPENS_ROWS) & available, tokens.is_sign & available
    numbers = (kinds == k.NUMBER) & available
    roles = dict.fromkeys(FOLLOWERS, np.zeros(len(kinds), bool))
    if tokens.among(k.TIMES, k.SLASH).any():
        power, slash = tokens.among(k.TIMES, k.CARET), kinds == k.SLASH
        twos = tokens.twos(follows((kinds == k.CARET) | slash))
        half = twos & follows(slash)
        second = (twos ^ half) | (names & follows(kinds == k.TIMES))
        first = names & ~second & precedes(power)
        factor = numbers & ~twos & precedes(first)
        inner_sign = signs & precedes(first | factor)
        roles |= {"open": kinds == k.OPEN, "inner_sign": inner_sign, "factor": factor}
        roles |= {"first": first, "power": power, "second": second, "close": kinds == k.CLOSE}
        roles |= {"slash": slash, "half": half}
        names &= ~(first | second)
        numbers &= ~(twos | factor)
        signs ^= inner_sign
    coefficient = numbers & precedes(names)
    roles |= {"sign": signs, "coefficient": coefficient, "linear": names}
    return roles | {"constant": numbers & ~coefficient}


def sum_tables(tokens: Tokens, roles: dict[str, Mask]) -> dict[str, Table]:
    """The `token` of a term is its first name. A product's value lacks its bracket's sign."""
    kinds, symbols, values = tokens.kinds, tokens.symbols, tokens.values
    linear, first, constants, opens, closes = (
        np.flatnonzero(roles[role]) for role in ("linear", "first", "constant", "open", "close")
    )
    one = symbols.take(first)
    other = np.where(kinds[1:].take(first) == k.CARET, one, symbols[2:].take(first))
    divisors = np.where(kinds.take(closes + 1) == k.SLASH, tokens.offsets(closes + 1), -1)
    return {
        "terms": Table(token=linear, symbol=symbols.take(linear), value=values.take(linear - 1)),
        "products": Table(token=first, first=one, second=other, value=values.take(first - 1)),
        "constants": tokens.table(constants, value=values.take(constants)),
        "brackets": tokens.table(opens, sign=np.where(kinds.take(opens - 1) == k.MINUS, -1.0, 1.0)),
        "closings": Table(token=closes, divisor=divisors),  # the offset of a `/ 2`, or -1
    }
