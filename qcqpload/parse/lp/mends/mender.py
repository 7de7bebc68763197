"""Read a statement again as algebra, and decide whether that gives a fix, a hint or nothing."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qcqpload import limits
from qcqpload.diagnostics.record import quoted, spelled
from qcqpload.diagnostics.report import Replacement
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.clean import Text
from qcqpload.parse.lp.faults.site import Passage
from qcqpload.parse.lp.mends import algebra
from qcqpload.parse.lp.mends.algebra import (
    NotAlgebra,
    Side,
    Value,
    Word,
    is_constant,
    scaled,
    total,
)
from qcqpload.parse.lp.mends.respell import Speller, edits_between, joined
from qcqpload.parse.lp.patterns import patterns
from qcqpload.parse.statements import Statements

_LONGEST_HINT = 300
_MOST_CONSULTED = 2000  # faulty statements in which a column's name is sought
_RANGES = ({b"<"}, {b">"})
_TURNED = bytes.maketrans(b"<>", b"><")
_HALF_OF_HALF = re.compile(rb"[-+\s]*(?:0?\.50*|1\s*/\s*2)\s*\*?\s*\[.*\]\s*/\s*2", re.S)
_BARE_BRACKET = re.compile(rb"[-+\s]*\[[^\[\]]*(?:\[[^\[\]]*\][^\[\]]*)*\]")
_IN_BRACKET = re.compile(rb"[^A-Za-z]*\[.*\][^A-Za-z]*", re.S)
_WITH_UNIT = re.compile(rb"[-+\s]*[0-9.]+ +(?P<open>\()?(?P<unit>[a-z]+)\)?")
_UNKNOWNS = {b"u", b"v", b"w", b"x", b"y", b"z"}
_GROUPS = {
    b"(": "parentheses do not group terms in this format",
    b"{": "braces do not group terms: squares and products stand in square brackets",
}


class Mend(NamedTuple):
    cause: str | None = None  # where the words show it better than the refused token did
    hint: str | None = None
    edits: Sequence[Replacement] = ()


class _Statement(NamedTuple):
    words: list[Word]
    sides: list[Side]
    relations: list[Word]


class Mender:
    """`text` is `source` cleaned, and with the marks of `unsettled` respelled."""

    def __init__(
        self,
        statements: Statements,
        text: Text,
        source: bytes,
        faulty: list[Passage],
        unsettled: list[int],
    ) -> None:
        self._statements, self._text, self._source = statements, text, source
        self._faulty, self._unsettled = faulty, sorted(unsettled)
        self._patterns = patterns(statements.dialect)
        self._read: dict[Passage, _Statement] = {}
        self.doubtful_names: set[bytes] = set()
        self.doubtful: list[Passage] = []

    def reread(self, passage: Passage) -> Mend:
        words = self._statement(passage).words
        groups = (
            _GROUPS[word.text]
            for before, word in zip([None, *words], words, strict=False)
            if word.text in _GROUPS and not (before and before.type == "_POWER")
        )
        mend = Mend(next(groups, None))
        with suppress(NotAlgebra):
            if passage.section in keywords.OBJECTIVES:
                mend = self._objective(passage, mend)
            elif passage.section in (*keywords.ROW_SECTIONS, "BOUNDS"):
                mend = self._row(passage, mend)
        if mend.cause and not mend.hint:
            mend = mend._replace(hint=_missing_operator(words))
        return mend if self._may_edit(passage) else mend._replace(edits=())

    def bare_bracket(self, start: int) -> Mend:
        """For an objective's bracket without `/ 2`."""
        found = _BARE_BRACKET.match(self._text, start, start + limits.MAX_MENDED)
        dialect = self._statements.dialect
        if found and dialect.halves_bare_objective and not dialect.is_assumed:
            return Mend(None, "add `/ 2`", [Replacement(found.end(), found.end(), b" / 2")])
        mend = self.reread(Passage("MINIMIZE", start, found.end())) if found else Mend()
        both = "add `/ 2`; to count the bracket in full, also double its numbers"
        return mend._replace(hint=mend.hint or both)

    def constants_to_right(self, passage: Passage, moved: float) -> Mend:
        """Only the constants and the sides change, and as loading changes them, bit for bit."""
        words = self._words(passage)
        relations = [k for k, word in enumerate(words) if word.type == "RELATION"]
        if not relations:
            return Mend(None, "move it to the right side, with its sign changed")
        first = relations[0] + 1 if len(relations) > 1 else 0
        terms, depth, is_joined = list[bytes](), 0, False
        for k in range(first, relations[-1]):
            word, before = words[k], words[k - 1] if k > first else None
            depth += (word.text == b"[") - (word.text == b"]")
            is_term = not depth and (before is None or before.type == "SIGN")
            if not (is_term and word.type == "NUMBER" and words[k + 1].type != "NAME"):
                terms.append(word.text)
            elif before:
                terms.pop()
                is_joined |= bool(
                    re.fullmatch(rb"[A-Za-z]{2}-", self._text[word.start - 3 : word.start])
                )
        new = [*_moved(words[: first - 1], moved), words[first - 1].text] if first else []
        new += terms[1:] if terms[:1] == [b"+"] else terms
        new += [words[relations[-1]].text, *_moved(words[relations[-1] + 1 :], moved)]
        if is_joined:
            hint = f"if the `-` is part of a name, use `_`; otherwise {_write(new)}"
            return Mend(None, hint)
        edits = edits_between(words, new, self._source) if self._may_edit(passage) else ()
        return Mend(None, _write(new), edits)

    def _may_edit(self, passage: Passage) -> bool:
        """Not while a smaller fix is due inside it, nor if it may go on in a faulty next line."""
        inside = bisect_left(self._unsettled, passage.start)
        if inside < len(self._unsettled) and self._unsettled[inside] < passage.end:
            return False
        after = bisect_left(self._faulty, passage.end, key=lambda other: other.start)
        if after == len(self._faulty) or passage.section not in keywords.ROW_SECTIONS:
            return True
        _, start, end = self._faulty[after]
        is_next = not self._text[passage.end : min(start, passage.end + 999)].strip()
        return not is_next or bool(re.compile(rb"[<>=:]").search(self._text, start, end))

    def _words(self, passage: Passage) -> list[Word]:
        """Without the statement's label and its indicator's condition."""
        _, start, end = passage
        if end - start > limits.MAX_MENDED:
            return []
        text, patterns = self._text, self._patterns
        if (label := patterns.token.match(text, start, end)) and label.lastgroup == "LABEL":
            start = label.end()
        switch = patterns.token.match(text, start, end)
        if switch and (condition := patterns.condition.match(text, switch.end(), end)):
            start = condition.end()
        return list(algebra.words_of(text, start, end, patterns, self._sound_names))

    def _statement(self, passage: Passage) -> _Statement:
        if passage not in self._read:
            words = self._words(passage)
            self._read[passage] = _Statement(words, [], [])
            with suppress(NotAlgebra):
                self._read[passage] = _Statement(words, *algebra.expand(words))
        return self._read[passage]

    def _objective(self, passage: Passage, mend: Mend) -> Mend:
        words, sides, relations = self._statement(passage)
        head, name = list[bytes](), None
        if len(sides) == 2 and words[1:2] == relations and relations[0].text == b"=":
            if words[0].type != "NAME" or is_constant(total(sides[1])):
                raise NotAlgebra
            name, sides = words[0].text, sides[1:]
            head = [name + b":"] if not self._text[passage.start : words[0].start].strip() else []
        if len(sides) != 1:
            raise NotAlgebra
        full, halved = (
            head + Speller(words).sum([self._halved(a, is_half) for a in sides[0]], True)
            for is_half in (False, True)
        )
        dialect = self._statements.dialect
        is_doubled = any(_HALF_OF_HALF.fullmatch(self._span(addend)) for addend in sides[0])
        if full != halved and (dialect.is_assumed or is_doubled):
            hint = f"for half of the bracket, {_write(halved)}; for all of it, {_write(full)}"
            if is_doubled:
                hint = f"to halve it once, {_write(full)}; to halve it twice, {_write(halved)}"
            return mend._replace(hint=hint)
        new = halved if dialect.halves_bare_objective else full
        if name in self._sound_names:
            hint = f"if {quoted(name)} only names the objective, {_write(new)}; "
            return mend._replace(hint=hint + "if it is a column, make the equation a row")
        return self._offer(mend, words, new, sides[0], [])

    def _span(self, value: Value) -> Text:
        return self._text[value.first.start : value.last.end]

    def _halved(self, addend: Value, is_half: bool) -> Value:
        """One of two readings: a bare bracket may stand for its half, and `0.5 [ ] / 2` for one."""
        if is_half and 2 in map(len, addend.terms) and _BARE_BRACKET.fullmatch(self._span(addend)):
            return scaled(addend, Fraction(1, 2))
        is_doubled = not is_half and _HALF_OF_HALF.fullmatch(self._span(addend))
        return scaled(addend, 2) if is_doubled else addend

    def _row(self, passage: Passage, mend: Mend) -> Mend:
        words, sides, marks = self._statement(passage)
        speller, relations = Speller(words), [mark.text for mark in marks]
        if len(sides) not in (2, 3):
            raise NotAlgebra
        if len(sides) == 2 and is_constant(total(sides[0])):
            sides, relations = sides[::-1], [relations[0].translate(_TURNED)]
        *low, left, right = sides

        def one_sided(left: Side, relation: bytes, right: Side) -> list[bytes]:
            moved = left + [scaled(addend, -1) for addend in right]
            side = speller.number(-total(moved).get((), Fraction(0)))
            return [*speller.sum(moved, False), relation, *side]

        if is_constant(total(left)) or (
            low and {each.strip(b"=") for each in relations} not in _RANGES
        ):
            raise NotAlgebra
        new = one_sided(left, relations[-1], right)
        if low and not all(is_constant(total(side)) for side in (low[0], right)):
            rows = (joined(row) for row in (one_sided(low[0], relations[0], left), new))
            hint = "write two rows: " + " and ".join(f"`{row.decode()}`" for row in rows)
            return Mend("only numbers may stand outside the relations of a range", hint)
        if low:
            lower = total(low[0])[()] - total(left).get((), 0)
            new = [*speller.number(lower), relations[0], *new]
        if passage.section == "BOUNDS" and sum(map(bool, total(left + right))) > 1:
            hint = "move it to `Subject To`" + ("" if _same(words, new) else f", and {_write(new)}")
            return Mend("this is a row, and a bound has only one column", hint)
        (name, size), *_ = ((key[0], size) for key, size in total(left).items() if key)
        if passage.section == "BOUNDS" and size != 1:
            if low or not size or 2 in map(len, total(left)):
                return Mend("a bound has no coefficient and no square")
            side = (total(right).get((), 0) - total(left).get((), 0)) / size
            relation = relations[-1].translate(_TURNED) if size < 0 else relations[-1]
            return Mend(
                "a bound has no coefficient", _write([name, relation, *speller.number(side)])
            )
        return self._offer(mend, words, new, left, right)

    def _offer(
        self, mend: Mend, words: list[Word], new: list[bytes], left: Side, right: Side
    ) -> Mend:
        """A fix, unless it would make a column of a word that may be none."""
        if _same(words, new):
            return Mend()
        if not self._columns.issuperset(name for value in left + right for name in value.called):
            return mend
        if doubt := self._second_reading(words, left, right):
            return mend._replace(hint=f"{doubt}; otherwise {_write(new)}")
        monomials = [monomial for value in left + right for monomial in value.terms]
        is_curved = 2 in map(len, monomials) or any(word.text == b"[" for word in words)
        for name in dict.fromkeys(name for monomial in monomials for name in monomial):
            otherwise = f"; if it is a column, {_write(new)}"
            if is_curved and (product := self._as_product(name)):
                return mend._replace(
                    hint=f"if {quoted(name)} means {product}, write that{otherwise}"
                )
            if name in self._columns or _stem(name) in self._stems:
                continue
            last = [word for word in words[-4:] if word.type not in ("OPEN", "CLOSE")][-2:]
            if (
                right
                and [word.type for word in last] == ["NUMBER", "NAME"]
                and last[1].text == name
            ):
                return mend._replace(hint=f"if {quoted(name)} is a unit, remove it{otherwise}")
            hint = f"if {quoted(name)} stands for a number, write that number{otherwise}"
            return mend._replace(hint=hint)
        return Mend(mend.cause, _write(new), edits_between(words, new, self._source))

    def _second_reading(self, words: list[Word], left: Side, right: Side) -> str | None:
        """Where a column's name may be a unit, as in `chairs <= 40 chairs`, or an exponent."""
        for word in words:
            if (
                word.type == "NUMBER"
                and (name := word.text.lstrip(b"0123456789.")) in self._columns
            ):
                return f"if {quoted(word.text)} holds the column {quoted(name)}, put a space there"
        side = self._span(right[0]) if len(right) == 1 else b""
        if not (found := _WITH_UNIT.fullmatch(side)):
            return None
        unit = bytes(found["unit"])
        is_on_left = (unit,) in total(left) and unit not in _UNKNOWNS | {b"a", b"b", b"c"}
        is_doubtful = unit in self._columns and (is_on_left or found["open"])
        return f"if {quoted(unit)} is a unit or a remark here, remove it" if is_doubtful else None

    def _as_product(self, name: bytes) -> str | None:
        """`xy` and `x2`, where only `x` and `y` are surely columns."""
        if name in self._declared_names:
            return None
        stem, columns = name[:-1], self._columns
        for k in range(1, min(len(name), 40)):
            if {name[:k], name[k:]} <= columns:
                return quoted(name[:k] + b" * " + name[k:])
        if name[-1:] == b"2" and stem[-1:].isalpha() and (stem in columns or name not in columns):
            return None if stem + b"1" in columns else quoted(stem + b"^2")
        return None

    @cached_property
    def _declared_names(self) -> set[bytes]:
        return self._statements.stored_names(only_declared=True) - self.doubtful_names

    @cached_property
    def _sound_names(self) -> set[bytes]:
        return self._statements.stored_names() - self.doubtful_names

    @cached_property
    def _columns(self) -> set[bytes]:
        """With those that a faulty statement has on its left, as LP text would have them."""
        found = set(self._sound_names)
        for passage in (self._faulty + self.doubtful)[:_MOST_CONSULTED]:
            sides = [
                side for side in self._statement(passage).sides if not is_constant(total(side))
            ]
            if len(sides) > 1 and len(sides[0]) == 1 and sides[0][0].first == sides[0][0].last:
                sides = sides[1:] if len(total(sides[1])) > 1 else sides  # `budget >= x + y`
            for addend in sides[0] if sides else ():
                is_bracket = _IN_BRACKET.fullmatch(self._span(addend))
                for key in addend.terms:
                    found.update(
                        key if (len(key) == 2 if is_bracket else len(set(key)) == 1) else ()
                    )
        return found

    @cached_property
    def _stems(self) -> set[bytes]:
        """A name is taken for a column if it is one of a family, or a customary unknown."""
        families = {_stem(name) for name in self._columns if _stem(name) != name}
        return families | _UNKNOWNS


def _missing_operator(words: list[Word]) -> str | None:
    """What keeps the words from being read as algebra, if two of them only stand side by side."""
    has_power = any(word.type == "_POWER" for word in words)
    for one, other in pairwise(words):
        if one.type == other.type == "NAME" and has_power:
            return f"if {quoted(one.text + b' ' + other.text)} is a product, first put `*` there"
        if (one.text, other.text) == (b")", b"2"):
            return "if `)2` is a square, first write `)^2`"
    return None


def _stem(name: bytes) -> bytes:
    return re.split(rb"_?[0-9(\[{]", name, maxsplit=1)[0]


def _same(words: list[Word], new: list[bytes]) -> bool:
    return [word.text for word in words] == new


def _moved(side: list[Word], moved: float) -> list[bytes]:
    *signs, size = side
    value = float(size.text) if size.type == "NUMBER" else np.inf
    if value - moved == value + moved:  # infinite, or too large to change
        return [word.text for word in side]
    value = (-1) ** sum(sign.text.count(b"-") for sign in signs) * value - moved
    return [*([b"-"] if value < 0 else []), spelled(abs(value)).encode()]


def _write(words: list[bytes]) -> str:
    text = joined(words).decode()
    if len(text) <= _LONGEST_HINT:
        return f"write `{text}`"
    return f"write it as LP terms, which begin `{text[:60]} ...`"
