"""Proposals that rewrite a whole statement: algebra in LP's spelling, and constants moved right."""

import math
import re
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise

from qcqpload.diagnostics.record import quoted, spelled
from qcqpload.lint.fix import algebra
from qcqpload.lint.fix.algebra import (
    ConstantBeside,
    NotAlgebra,
    Side,
    Value,
    Word,
    is_constant,
    total,
)
from qcqpload.lint.fix.readings import other_extents, other_readings
from qcqpload.lint.fix.respell import ChangedRun, Speller, edits_between, joined
from qcqpload.lint.place import Place
from qcqpload.lint.rule import WHERE, Proposal
from qcqpload.parse.lp import keywords

_LONGEST_HINT = 300  # bytes
_SHOWN_START = 60  # bytes of a longer one
_TURNED = bytes.maketrans(b"<>", b"><")
_HALF_OF_HALF = r"[-+\s]*(?:0?\.50*|1\s*@HALF)\s*\*?\s*\[[^/]*\]\s*@HALF"
BARE_BRACKET = r"[-+\s]*\[[^\[\]]*(?:\[[^\[\]]*\][^\[\]]*)*\]"


def as_algebra(place: Place, _: object = None) -> Proposal:
    """Read the statement as polynomials, and spell those as LP terms."""
    for has_runs in (True, False) if place.span.section in WHERE["sums, bounds"] else ():
        words = list(algebra.words_of(place, has_runs))
        try:
            is_objective = place.span.section in keywords.OBJECTIVES
            return (_objective if is_objective else _row)(place, words, *algebra.expand(words))
        except ChangedRun:
            continue
        except ConstantBeside as error:
            return Proposal(_missing_operator(words) or _remark_or_factor(place, *error.args))
        except NotAlgebra:
            return Proposal(_missing_operator(words))
    return Proposal()


def _objective(place: Place, words: list[Word], sides: list[Side], marks: list[Word]) -> Proposal:
    head, name = list[bytes](), b""
    if len(sides) == 2 and words[1:2] == marks and marks[0].text == b"=":
        if words[0].type != "NAME" or is_constant(total(sides[1])):
            raise NotAlgebra
        name, sides = words[0].text, sides[1:]
        head = [name + b":"] if words[0].start == place.span.start else []
    if len(sides) != 1:
        raise NotAlgebra

    def spans(pattern: str, addend: Value) -> bool:
        whole = place.pattern(pattern).fullmatch
        is_curved = 2 in map(len, addend.terms)
        return is_curved and bool(whole(place.text, addend.first.start, addend.last.end))

    def spelled_with(factor: Fraction, pattern: str) -> list[bytes]:
        addends = [algebra.scaled(a, factor) if spans(pattern, a) else a for a in sides[0]]
        return head + Speller(words).sum(addends, True)

    # A bare bracket may stand for its half, and `0.5 [ ] / 2` for one half only.
    full = spelled_with(Fraction(2), _HALF_OF_HALF)
    halved = spelled_with(Fraction(1, 2), BARE_BRACKET)
    if any(spans(_HALF_OF_HALF, addend) for addend in sides[0]):
        return Proposal(f"to halve it once, {_write(full)}; to halve it twice, {_write(halved)}")
    if full != halved and place.dialect.is_assumed:
        return Proposal(f"for half of the bracket, {_write(halved)}; for all of it, {_write(full)}")
    new = halved if place.dialect.halves_bare_objective else full
    again = re.compile(rb"(?<![A-Za-z_])%s(?!\w)" % re.escape(name))
    if name and (not head or again.search(place.text, words[0].end)):
        hint = f"if {quoted(name)} only names the objective, {_write(new)}; "
        return Proposal(hint + "if it is a column, make the equation a row")
    return _offer(place, words, new, sides[0], [])


def _row(place: Place, words: list[Word], sides: list[Side], marks: list[Word]) -> Proposal:
    speller, relations = Speller(words), [mark.text for mark in marks]
    if len(sides) not in (2, 3):
        raise NotAlgebra
    if len(sides) == 2 and is_constant(total(sides[0])):
        sides, relations = sides[::-1], [relations[0].translate(_TURNED)]
    *low, left, right = sides

    def one_sided(left: Side, relation: bytes, right: Side) -> list[bytes]:
        moved = left + [algebra.scaled(addend, -1) for addend in right]
        side = speller.number(-total(moved).get((), Fraction(0)))
        return [*speller.sum(moved, False), relation, *side]

    directions = {relation.strip(b"=") for relation in relations}
    if is_constant(total(left)) or (low and directions not in ({b"<"}, {b">"})):
        raise NotAlgebra
    new = one_sided(left, relations[-1], right)
    if low and not all(is_constant(total(side)) for side in (low[0], right)):
        rows = (joined(row) for row in (one_sided(low[0], relations[0], left), new))
        return Proposal("write two rows: " + " and ".join(f"`{row.decode()}`" for row in rows))
    if low:
        new = [*speller.number(total(low[0])[()] - total(left).get((), 0)), relations[0], *new]
    if place.span.section == "BOUNDS":
        if sum(map(bool, total(left + right))) > 1 or 2 in map(len, total(left)):
            rewrite = "" if [word.text for word in words] == new else f", and {_write(new)}"
            return Proposal(f"this is a row, and no bound: move it to `Subject To`{rewrite}")
        name, size = next((key[0], size) for key, size in total(left).items() if key)
        if size != 1 and (low or not size or not is_constant(total(right))):
            return Proposal("a bound has no coefficient")
        if size != 1:
            side = speller.number((total(right)[()] - total(left).get((), 0)) / size)
            relation = relations[-1].translate(_TURNED) if size < 0 else relations[-1]
            hint = f"a bound has no coefficient: {_write([name, relation, *side])}"
            return Proposal(f"{hint}; but if the first number is a limit, add its relation")
    return _offer(place, words, new, left, right)


def _offer(place: Place, words: list[Word], new: list[bytes], left: Side, right: Side) -> Proposal:
    """The edits, unless a word may be something else than a column."""
    has_call = any(name not in place.columns for value in left + right for name in value.called)
    if has_call or [word.text for word in words] == new:
        return Proposal()
    if other := next(other_readings(place, words, left, right), None):
        return Proposal(f"{other}; otherwise {_write(new)}")
    return Proposal(_write(new), edits_between(words, new, place.source), True)


def _missing_operator(words: list[Word]) -> str | None:
    """What keeps the words from being read as algebra, if two of them only stand side by side."""
    has_power = any(word.type == "_POWER" for word in words)
    for one, other in pairwise(words):
        if one.type == other.type == "NAME" and has_power:
            return f"if {quoted(one.text + b' ' + other.text)} is a product, put `*` there"
        if (one.text, other.text) == (b")", b"2"):
            return "if `)2` is a square, first write `)^2`"
    return None


def _remark_or_factor(place: Place, constant: Value) -> str | None:
    if constant.first.type != "OPEN":
        return None
    cited = place.cite(constant.first.start, constant.last.end)
    return f"if {cited} is a remark, remove it; else put `*` or a sign before it"


def constant_of(place: Place) -> float:
    """The sum of the constants on a valid row's left side, added up as loading does."""
    constants, (_, start, end) = place.statements.constants, place.span
    first, stop = constants["offset"].searchsorted([start, end])
    return float(constants["value"][first:stop].cumsum()[-1])


def constants_to_right(place: Place, _: object) -> Proposal:
    """Only the constants and the sides change, and as loading changes them, bit for bit."""
    words, moved = list(algebra.words_of(place)), constant_of(place)
    relations = [k for k, word in enumerate(words) if word.type == "RELATION"]
    first = relations[0] + 1 if len(relations) > 1 else 0
    terms, depth = list[bytes](), 0
    for k in range(first, relations[-1] if relations else 0):
        word, before = words[k], words[k - 1] if k > first else None
        depth += (word.text == b"[") - (word.text == b"]")
        is_term = not depth and (before is None or before.type == "SIGN")
        if not (is_term and word.type == "NUMBER" and words[k + 1].type != "NAME"):
            terms.append(word.text)
        elif before:
            terms.pop()
    with suppress(IndexError, OverflowError):
        new = [*_side(words[: first - 1], moved), words[first - 1].text] if first else []
        new += terms[1:] if terms[:1] == [b"+"] else terms
        new += [words[relations[-1]].text, *_side(words[relations[-1] + 1 :], moved)]
        if other := next(other_extents(place), None):
            return Proposal(f"{other}; otherwise {_write(new)}")
        return Proposal(_write(new), edits_between(words, new, place.source), True)
    return Proposal()


def _side(words: list[Word], moved: float) -> list[bytes]:
    *signs, size = words
    value = float(size.text) if size.type == "NUMBER" else math.inf
    if value - moved == value + moved:  # infinite, or too large to change
        return [word.text for word in words]
    value = (-1) ** sum(sign.text.count(b"-") for sign in signs) * value - moved
    if math.isinf(value):
        raise OverflowError
    return [*([b"-"] if value < 0 else []), spelled(abs(value)).encode()]


def _write(words: list[bytes]) -> str:
    """A long run of terms that stays as it is shows as `...`."""
    text = joined([b"+ ..." if algebra.is_run((word,)) and word[1:] else word for word in words])
    if len(text) <= _LONGEST_HINT:
        return f"write `{text.decode()}`"
    return f"write it as LP terms, which begin {quoted(text[:_SHOWN_START].rsplit(b' ', 1)[0])}"
