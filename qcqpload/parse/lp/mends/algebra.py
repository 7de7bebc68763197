"""Read words as school algebra (`grammars/algebra.lark`), and multiply out exactly."""

import math
import re
from collections.abc import Container, Iterator
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple, cast

from lark import Lark, Transformer, UnexpectedToken, v_args

from qcqpload import limits
from qcqpload.parse.lp import grammar
from qcqpload.parse.lp.clean import Text
from qcqpload.parse.lp.patterns import Patterns

Monomial = tuple[bytes, ...]  # names, sorted; none for the constant
Polynomial = dict[Monomial, Fraction]  # in order of appearance, with zeros kept

_LETTER = rb"[A-Za-z_\x80-\xff]"
_SUBSCRIPT = rb"\([\w,.\x80-\xff]+\)|\[[\w,.+\x80-\xff-]+\]|\{[\w,\x80-\xff]+\}"
_NAME = re.compile(rb"%s(?:[\w.#@'\x80-\xff]|%s)*" % (_LETTER, _SUBSCRIPT))
_CLOSING = {b"(": b")", b"[": b"]", b"{": b"}"}
_MOST_BITS = 1 << 14  # of a numerator or a denominator
_MOST_RESCANNED = 500  # bytes at the end of one token, in which a column's name may start


class NotAlgebra(Exception):
    """The words have no one reading as polynomials of degree 2 at most, within the limits."""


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


def words_of(
    text: Text, start: int, end: int, patterns: Patterns, columns: Container[bytes]
) -> Iterator[Word]:
    """A column's name is one word, whatever it holds; any other name ends at an operator."""
    name_end = start
    while found := _operators().match(text, start, end):
        assert found.lastgroup
        kind, at, start = found.lastgroup, found.start(found.lastgroup), found.end()
        name = patterns.name.match(text, at, end) if name_end - at < _MOST_RESCANNED else None
        name_end = name.end() if name and not patterns.spaces_only else name_end
        if name and patterns.spaces_only and kind == "NUMBER" and patterns.number.match(text, at):
            name = None
        elif not (name and (patterns.spaces_only or bytes(name[0]) in columns)):
            name = _NAME.match(text, at, end)
        if name and not patterns.is_infinity(name[0]) and name[0].lower() != b"nan":
            kind, start = "NAME", name.end()
        yield Word(kind, bytes(text[at:start]), at, start)


def expand(words: list[Word]) -> tuple[list[Side], list[Word]]:
    """The sides of a statement, and the relations between them."""
    parser = _grammar().parse_interactive()
    try:
        for word in words:
            parser.feed_token(cast(Any, word))
        parts = parser.feed_token(cast(Any, Word("$END", b"", 0, 0)))
    except (UnexpectedToken, AttributeError):  # Lark's error asks a word for its line
        raise NotAlgebra from None
    return list(parts[0::2]), list(parts[1::2])


def total(addends: Side) -> Polynomial:
    terms: Polynomial = {}
    for addend in addends:
        for monomial, value in addend.terms.items():
            terms[monomial] = terms.get(monomial, 0) + value
    return terms


def scaled(value: Value, factor: Fraction | int) -> Value:
    return value._replace(terms={key: factor * size for key, size in value.terms.items()})


def is_constant(terms: Polynomial) -> bool:
    return not any(terms)


def _product(left: Value, right: Value) -> Value:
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


def _bits(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def _number(value: Value) -> Fraction:
    if not is_constant(value.terms):
        raise NotAlgebra
    return value.terms[()]


@v_args(inline=True)
class _Expansion(Transformer[Any, Any]):
    def start(self, *parts: object) -> tuple[object, ...]:
        return parts

    def first_addend(self, sign: Word | None, value: Value) -> Side:
        return [self.with_sign(sign, value) if sign else value]

    def next_addend(self, addends: Side, sign: Word, value: Value) -> Side:
        addends.append(self.with_sign(sign, value))
        return addends

    def with_sign(self, sign: Word, value: Value) -> Value:
        return scaled(value, (-1) ** sign.text.count(b"-"))._replace(first=sign)

    def times(self, left: Value, right: Value) -> Value:
        return _product(left, right)

    def over(self, left: Value, right: Value) -> Value:
        if not (divisor := _number(right)):
            raise NotAlgebra
        return _product(left, right._replace(terms={(): 1 / divisor}))

    def beside(self, left: Value, right: Value) -> Value:
        """`2 x` and `(a) (b)` are products. `x y` and `x 2` may as well lack a sign."""
        before, after = left.last, right.first
        if before.type == "NAME" and after.text == b"(":
            return _product(left._replace(called=left.called | {before.text}), right)
        is_factor = is_constant(left.terms) or before.text == b")"
        if after.type == "NUMBER" or not is_factor:
            raise NotAlgebra
        return _product(left, right)

    def raised(self, base: Value, exponent: Value) -> Value:
        power = _number(exponent)
        if is_constant(base.terms) and power.denominator == 1:
            size = _number(base)
            if abs(power) * _bits(size) > _MOST_BITS or (not size and power <= 0):
                raise NotAlgebra
            return Value({(): size ** int(power)}, base.first, exponent.last)
        if power not in (1, 2):
            raise NotAlgebra
        return (_product(base, base) if power == 2 else base)._replace(last=exponent.last)

    def number(self, word: Word) -> Value:
        size = float(word.text)
        if len(word.text) > 400 or math.isinf(size):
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
def _grammar() -> Lark:
    return grammar.parser("algebra", _Expansion())


@cache
def _operators() -> re.Pattern[bytes]:
    kinds = [f"(?P<{each.name}>{each.pattern.to_regexp()})" for each in _grammar().terminals]
    return re.compile(rf"\s*(?:{'|'.join(kinds)}|(?P<OTHER>\S))".encode())
