"""Read words as school algebra (`grammars/algebra.lark`), and multiply out exactly."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from qcqpload import limits
from qcqpload.lint.place import Place
from qcqpload.lint.suspects import Suspect
from qcqpload.parse.lp import grammar

Monomial = tuple[bytes, ...]  # names, sorted; none for the constant
Polynomial = dict[Monomial, Fraction]  # in order of appearance, with zeros kept

_CLOSING = {b"(": b")", b"[": b"]", b"{": b"}"}
_NO_NAMES = grammar.words("INFINITY") | {b"nan"}
_MOST_BITS = 1 << 14  # of a numerator or a denominator
_MOST_DIGITS = 400  # of a number as written
_LONGEST_COLUMN = 500  # bytes of a name that holds punctuation


class NotAlgebra(Exception):
    """The words have no one reading as polynomials of degree 2 at most, within the limits."""


class ConstantBeside(NotAlgebra):
    """`480 (8*60)` shows its working as often as it multiplies. The argument is that constant."""


class Word(NamedTuple):
    type: str
    text: bytes
    start: int
    end: int


class Value(NamedTuple):
    terms: Polynomial
    first: Word
    last: Word
    called: frozenset[bytes] = frozenset()  # names before a `(`, which may be functions


Side = list[Value]  # the addends, signs included


def words_of(place: Place, has_runs: bool = True) -> Iterator[Word]:
    """The statement's words, without its label and its indicator's condition.

    A column's name is one word, whatever it holds; any other name ends at an operator.
    A run of valid terms is one word too, which counts as a single term with a long name.
    """
    (_, start, end), text, patterns = place.span, place.text, place.patterns
    if label := patterns.label.match(text, start, end):
        start = label.end()
    switch = patterns.token.match(text, start, end)
    if switch and (condition := patterns.condition.match(text, switch.end(), end)):
        start = condition.end()
    runs, depth, kind = {run.start(): run for run in place.runs if has_runs}, 0, ""
    suspects = set(place.suspects(Suspect.ODD_NAME))
    while found := _operators().match(text, start, end):
        assert found.lastgroup
        run = runs.get(start) if kind in ("NAME", "NUMBER", "CLOSE", "TERMS", "PRODUCTS") else None
        kind, at, start = found.lastgroup, found.start(found.lastgroup), found.end()
        name = patterns.name.match(text, at, min(at + _LONGEST_COLUMN, end))
        if patterns.spaces_only:
            name = None if patterns.number.match(text, at) else name
        elif not (name and at not in suspects and place.columns.is_used(name[0])):
            name = patterns.identifier.match(text, at, end)
        if run and bool(run["terms"]) == (depth == 0):
            kind, start = "TERMS" if run["terms"] else "PRODUCTS", run.end()
        elif name and bytes(name[0]).lower() not in _NO_NAMES:
            kind, start = "NAME", name.end()
        yield (word := Word(kind, bytes(text[at:start]), at, start))
        depth += (word.text == b"[") - (word.text == b"]")


def expand(words: list[Word]) -> tuple[list[Side], list[Word]]:
    """The sides of a statement, and the relations between them."""
    parser = grammar.Parser("algebra", _Expansion())
    if not all(map(parser.feed, [*words, Word("$END", b"", 0, 0)])):
        raise NotAlgebra
    (parts,) = parser.values
    return parts[0::2], parts[1::2]


def is_run(monomial: Monomial) -> bool:
    return bool(monomial) and monomial[0][:1] in (b"+", b"-")


def total(addends: Side) -> Polynomial:
    terms: Polynomial = {}
    for addend in addends:
        for monomial, value in addend.terms.items():
            terms[monomial] = terms[monomial] + value if monomial in terms else value
    return terms


def scaled(value: Value, factor: Fraction | int) -> Value:
    return value._replace(terms={key: factor * size for key, size in value.terms.items()})


def is_constant(terms: Polynomial) -> bool:
    return not any(terms)


def _bits(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def _number(value: Value) -> Fraction:
    if not is_constant(value.terms):
        raise NotAlgebra
    return value.terms[()]


class _Expansion:
    def first_side(self, side: Side) -> list[Side | Word]:
        return [side]

    def next_side(self, parts: list[Side | Word], relation: Word, side: Side) -> list[Side | Word]:
        parts += relation, side
        return parts

    def first_addend(self, sign: Word | None, value: Value) -> Side:
        return [self.with_sign(sign, value) if sign else value]

    def next_addend(self, addends: Side, sign: Word, value: Value) -> Side:
        addends.append(self.with_sign(sign, value))
        return addends

    def run(self, addends: Side, word: Word) -> Side:
        monomial = (word.text,) if word.type == "TERMS" else (word.text, word.text)
        addends.append(Value({monomial: Fraction(1)}, word, word))
        return addends

    def with_sign(self, sign: Word, value: Value) -> Value:
        return (scaled(value, -1) if sign.text.count(b"-") % 2 else value)._replace(first=sign)

    def times(self, left: Value, right: Value) -> Value:
        if len(left.terms) * len(right.terms) > limits.MAX_EXPANDED:
            raise NotAlgebra
        terms: Polynomial = {}
        for one, first in left.terms.items():
            for other, second in right.terms.items():
                monomial = tuple(sorted(one + other))
                size = terms[monomial] = terms.get(monomial, 0) + first * second
                if len(monomial) > 2 or _bits(size) > _MOST_BITS:
                    raise NotAlgebra
        return Value(terms, left.first, right.last, left.called | right.called)

    def over(self, left: Value, right: Value) -> Value:
        if not (divisor := _number(right)):
            raise NotAlgebra
        return self.times(left, right._replace(terms={(): 1 / divisor}))

    def beside(self, left: Value, right: Value) -> Value:
        """`2 x` and `(a) (b)` are products. `x y` may as well lack a sign."""
        before, after = left.last, right.first
        if is_constant(right.terms):
            raise ConstantBeside(right)
        if before.type == "NAME" and after.text == b"(":
            return self.times(left._replace(called=left.called | {before.text}), right)
        if not is_constant(left.terms) and before.text != b")":
            raise NotAlgebra
        return self.times(left, right)

    def raised(self, base: Value, exponent: Value) -> Value:
        power = _number(exponent)
        if is_constant(base.terms) and power.denominator == 1:
            size = _number(base)
            if abs(power) * _bits(size) > _MOST_BITS or (not size and power <= 0):
                raise NotAlgebra
            return Value({(): size ** int(power)}, base.first, exponent.last)
        if power not in (1, 2):
            raise NotAlgebra
        return (self.times(base, base) if power == 2 else base)._replace(last=exponent.last)

    def number(self, word: Word) -> Value:
        size = float(word.text)
        if len(word.text) > _MOST_DIGITS or math.isinf(size):
            raise NotAlgebra
        return Value({(): Fraction(word.text.decode()) if size else Fraction(0)}, word, word)

    def name(self, word: Word) -> Value:
        return Value({(word.text,): Fraction(1)}, word, word)

    def group(self, opening: Word, addends: Side, closing: Word) -> Value:
        if _CLOSING[opening.text] != closing.text:
            raise NotAlgebra
        called = frozenset().union(*(addend.called for addend in addends))
        return Value(total(addends), opening, closing, called)


@cache
def _operators() -> re.Pattern[bytes]:
    kinds = {name: grammar.terminal(name).decode() for name in ("SIGN", "RELATION", "NUMBER")}
    kinds |= grammar.table("algebra").terminals
    groups = "|".join(f"(?P<{name}>{pattern})" for name, pattern in kinds.items())
    return re.compile(rf"\s*(?:{groups}|(?P<OTHER>\S))".encode())
