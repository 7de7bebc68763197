"""A chunk's linear terms and products, wherever they stand.

text        + 2 x    - y    + [    3 x * y    - y ^ 2    ]
linear      x 2      y -1
products                           x y 3      y y -1
"""

from functools import cached_property

import numpy as np

from qcqpload.arrays import Ints, Mask
from qcqpload.parse.lp.bulk import kinds as k
from qcqpload.parse.lp.bulk.runs import ProductRun, Stretches, TermRun
from qcqpload.parse.lp.bulk.tokens import Tokens, follows, precedes


class Expressions:
    """Masks have an entry per token; `linear_at` and `product_at` give each term's first name."""

    def __init__(self, tokens: Tokens, excluded: Mask) -> None:
        self._tokens, kinds = tokens, tokens.kinds
        self.is_sign = tokens.among(k.PLUS, k.MINUS)
        self.is_number = kinds == k.NUMBER
        is_name, is_times = tokens.among(k.NAME, k.FREE) > excluded, kinds == k.TIMES
        self.is_second = is_name & follows(is_times)
        is_name ^= self.is_second
        self.is_first = is_name & precedes(is_times | (kinds == k.CARET))
        self.is_linear = is_name ^ self.is_first

        self.linear_at = at = np.flatnonzero(self.is_linear)
        self.terms = TermRun(tokens.symbols.take(at), tokens.values.take(at - 1))
        self.product_at = at = np.flatnonzero(self.is_first)
        is_square = precedes(kinds == k.CARET)
        ends_well = precedes(precedes(tokens.is_two & self.is_number)) & is_square
        ends_well |= precedes(precedes(self.is_second))
        self.is_whole = ends_well.take(at)
        second = tokens.symbols.take(at + (2 * ~is_square.take(at)))
        self.products = ProductRun(tokens.symbols.take(at), second, tokens.values.take(at - 1))

    def _signed(self, names: Ints, last: Ints, plain: Mask) -> Stretches:
        first = names - 1
        first -= self.is_number.take(first)
        plain &= self.is_sign.take(first)
        first -= follows(self.is_sign).take(first)
        return Stretches(first, last, plain)

    @cached_property
    def term_stretches(self) -> Stretches:
        ends_term = self._tokens.among(k.PLUS, k.EQUALS).take(self.linear_at + 1)
        return self._signed(self.linear_at, self.linear_at, ends_term)

    @cached_property
    def product_stretches(self) -> Stretches:
        last = self.product_at + 2
        ends_term = (self.is_sign | (self._tokens.kinds == k.CLOSE)).take(last + 1, mode="clip")
        return self._signed(self.product_at, last, self.is_whole & ends_term)

    def term_run(self, items: slice) -> TermRun:
        return TermRun(*(values[items] for values in self.terms))  # type: ignore[arg-type]

    def product_run(self, items: slice) -> ProductRun:
        return ProductRun(*(values[items] for values in self.products))  # type: ignore[arg-type]
