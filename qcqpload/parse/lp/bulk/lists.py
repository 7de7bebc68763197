"""A chunk's bounds, listed names and sets.

text      -5 <= x <= 9     y free     z >= 1
lower     -5               -inf       1
upper     9                inf        NaN
"""

import numpy as np

from qcqpload.parse.lp.bulk import kinds as k
from qcqpload.parse.lp.bulk.rows import sides
from qcqpload.parse.lp.bulk.runs import BoundRun, NameRun, SetRun, Stretches, TermRun, Uses
from qcqpload.parse.lp.bulk.tokens import Tokens, follows, precedes


class Bounds:
    """Every name is taken as the centre of one bound, with a limit on its left, right or both."""

    uses = None

    def __init__(self, tokens: Tokens, need_both_sides: bool = False) -> None:
        kinds, at = tokens.kinds, np.flatnonzero(tokens.kinds == k.NAME)
        is_value, is_sign = tokens.among(k.NUMBER, k.INFINITY), tokens.among(k.PLUS, k.MINUS)
        is_relation = tokens.among(k.AT_MOST, k.EQUALS)
        before, after = kinds.take(at - 1), kinds.take(at + 1)

        has_left = follows(is_relation & follows(is_value)).take(at)
        left = at - 2 * has_left
        right = np.minimum(at + 2 + is_sign.take(at + 2), len(kinds) - 2)
        has_right = is_relation.take(at + 1) & is_value.take(right)
        is_free = (after == k.FREE) & ~has_left
        first = left - (has_left & is_sign.take(left - 1))
        last = np.where(has_right, right, at + is_free)

        plain = has_left & has_right if need_both_sides else has_left | has_right | is_free
        plain &= ~(has_left & has_right) | ((before == after) & (before != k.EQUALS))
        plain &= ((kinds == k.NAME) | is_value | is_sign).take(last + 1)
        upper, lower = sides(before, np.where(has_left, tokens.values.take(left), np.nan))
        given = sides(after, np.where(has_right, tokens.values.take(right), np.nan))
        lower, upper = np.fmax(lower, given[0]), np.fmin(upper, given[1])
        lower[is_free], upper[is_free] = -np.inf, np.inf
        self._all = BoundRun(tokens.offsets(at), tokens.symbols.take(at), lower, upper)
        self.stretches = Stretches(first, last, plain)

    def run(self, items: slice) -> BoundRun:
        return BoundRun(*(values[items] for values in self._all))  # type: ignore[arg-type]


class Names:
    uses = None

    def __init__(self, tokens: Tokens) -> None:
        is_name = tokens.among(k.NAME, k.FREE)
        at = np.flatnonzero(is_name)
        self._all = NameRun(tokens.offsets(at), tokens.symbols.take(at))
        self.stretches = Stretches(at, at, is_name.take(at + 1))

    def run(self, items: slice) -> NameRun:
        return NameRun(self._all.offsets[items], self._all.symbols[items])


class Sets:
    """`name: S1:: x:1 y:2`, where the set's name, `S1` and the members all look like labels."""

    def __init__(self, tokens: Tokens) -> None:
        kinds = tokens.kinds
        is_label, is_colon = kinds == k.LABEL, kinds == k.COLON
        is_head = is_label & precedes(precedes(is_colon))
        is_name = is_label & precedes(precedes(is_head))
        is_weight, is_sign = kinds == k.NUMBER, tokens.among(k.PLUS, k.MINUS)
        is_member = is_label & precedes(precedes(is_weight | (is_sign & precedes(is_weight))))
        is_member &= tokens.window.octets.take(tokens.starts) - np.uint8(ord(".")) > 11  # no number
        members = np.flatnonzero(is_member)
        symbols, member_kinds = tokens.look_up(members)
        self.uses = Uses(members, symbols)
        weights = members + 2 + is_sign.take(members + 2)
        self._members = TermRun(symbols, tokens.values.take(weights))

        # A set is plain if its members fill the space between its head and the next set.
        heads = np.flatnonzero(is_head)
        is_named = is_name.take(heads - 2)
        first, self._fences = heads - 2 * is_named, members.searchsorted(heads)
        filled = np.append(0, np.cumsum((weights - members + 1) * (member_kinds == k.NAME)))
        spellings = np.array([word.upper() for word in tokens.labels(heads)[0]], object)
        names, valid = np.full(len(heads), "", object), np.ones(len(heads), bool)
        names[is_named], valid[is_named] = tokens.labels(first[is_named])
        valid &= (spellings == "S1") | (spellings == "S2")
        valid &= tokens.starts.take(heads + 2) == tokens.ends.take(heads + 1)
        plain = np.diff(filled.take(self._fences)) == first[1:] - heads[:-1] - 3
        plain &= valid[:-1] & valid[1:]
        self._names, self._types = names, np.where(spellings == "S1", 1, 2)
        self._offsets = tokens.offsets(first)
        self.stretches = Stretches(first[:-1], first[1:] - 1, plain)

    def run(self, items: slice) -> SetRun:
        fences = self._fences[items.start : items.stop + 1]
        symbols, weights = (values[fences[0] : fences[-1]] for values in self._members)
        sets = self._offsets[items], self._types[items], np.diff(fences)
        return SetRun(sets, list(self._names[items]), TermRun(symbols, weights))  # type: ignore[arg-type]
