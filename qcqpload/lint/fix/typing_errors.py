"""The typing errors that may have caused a finding, each as the edit that would undo it.

The gate tries these edits. One that loads as another model than a proposal does is its rival.
"""

import re
from collections.abc import Iterator

from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Replacement
from qcqpload.lint.fix.readings import as_products
from qcqpload.lint.place import ParseError, Place

Correction = tuple[Replacement, str]  # the edit, and the words for the error that it undoes

# Each token that may be lost, as it is put back, and what a hint calls it.
_LOST = {b" NAME ": "a name", b" 9 ": "a number", b" + ": "a sign", b" <= ": "a relation"}
_LOST |= {b" >= ": "a relation", b" * ": "a `*`", b" ^ ": "a `^`", b": ": "a colon"}
# What a character may have been meant as: Shift was held, or was not, or the next key was hit.
_MISTYPED = {typed: f"{digit}" for digit, typed in enumerate(")!@#$%^&*(")}
_MISTYPED |= {"(": "9*", "&": "7^", "*": "8^", ";": ":", ",": ".<", "/": ".", "=": "+-"}
_MISTYPED |= {"{": "[", "}": "]"}
_OPERATORS = (b"-", b"+", b"*", b"^", b"/")
_NEARLY_TWO = re.compile(rb"[13]|2.|.2")  # the next key was hit, instead or as well
_DOUBLED = r"(?<!\S)(\S+)[ \t]+(?=\1(?!\S))"
_SQUARED = r"@APART(@WORD)\s*(?:@_SQUARE|\*\s*\1(?!\w))"
_COMPARED_WITH_ZERO = r"\]\s*@RELATION\s*0(?![0-9.])"  # the usual form `[ x^2 - 4 ] <= 0`
# `/` is next to `.` on the keyboard, so `3/5` and `1/25` are as likely to mean 3.5 and 1.25.
_USUAL_DIVISOR = r"(?<!\b0)(?<!\.)/(?![27]?5\b)(?:[2-9]|[1-9][0-9])\b"
# People work out `24*7` and `10^6` in the text, but not `5.348*6919` or `8*0`.
_SHORT_NUMBER = r"(?<![0-9.])(?:[1-9][0-9]{0,3}(?:\.[0-9]{1,2})?|0\.(?!0+\b)[0-9]{1,2})(?![0-9.])"
_USUAL_ARITHMETIC = rf"\*{_SHORT_NUMBER}|\^[1-9](?![0-9.])|(?<=10)\^[1-9]"
_USUAL_NOTATION = (
    r"\*[A-Za-z_\x80-\xff(\[]|[*^]-[0-9]|\^2"  # `3*x`, `10^-3`, `x1^2`
    r"|(?<=[0-9]),[0-9]"  # `1,5`
    r"|(?<=[<>=])=|(?<=[<>=] )=(?![0-9.])|= *[<>=]"  # `<==`, `< =`
)
_TOKENS_BACK = 3  # before the refused one, among which the real mistake is sought
_REACH = 200  # bytes in which those are sought


def near(place: Place) -> Iterator[Correction]:
    """A token near the place was lost, mistyped, typed twice or by accident, or misplaced."""
    text, (_, start, end) = place.text, place.span
    # `-2 -2 <= x` reads on for a while, so a doubled token need not be near.
    for doubled in place.all_in_statement(_DOUBLED)[:1]:
        yield Replacement(*doubled.span(), b""), f"{quoted(doubled[1])} is doubled"
    pattern = place.pattern(r"@NUMBER|@WORD|@RELATION|\S")
    before = [*pattern.finditer(text, max(start, place.offset - _REACH), place.offset)]
    after = [*pattern.finditer(text, place.offset, place.offset + _REACH)]
    for token in before[-_TOKENS_BACK:] + after[:2]:
        if token.start() < end:
            yield from _lost_before(place, token.start())
            yield from _mistyped(place, bytes(token[0]), *token.span())


def _lost_before(place: Place, at: int) -> Iterator[Correction]:
    if not isinstance(place, ParseError) or at > place.offset:
        return
    for lost, what in _LOST.items():
        yield Replacement(at, at, lost), f"{what} is missing"
    term = place.previous if place.bracket and at == place.offset else None
    if term and term.type == "NAME":  # unless the square is there already, as in `x^2 - 6 x`
        squared = place.pattern(_SQUARED).findall(place.text, *place.span[1:])
        if place.text[term.start : term.end] not in squared:
            yield Replacement(term.end, term.end, b"^2"), "`^2` is missing"
    if term and term.type == "NUMBER":
        is_alone = place.follows(r"\[[-+\s]*", term.start)
        if is_alone or not place.sees(_COMPARED_WITH_ZERO):
            yield Replacement(term.end, term.end, b" NAME^2"), "a square is missing"


def _mistyped(place: Place, word: bytes, at: int, end: int) -> Iterator[Correction]:
    """The token is there, but with a wrong, lost, swapped or stray character."""

    def instead(meant: bytes, error: str) -> Correction:
        return Replacement(at, end, meant), f"{quoted(word)} {error}"

    for product in as_products(place, word):
        yield Replacement(at, end, product), "an operator is missing"
    if word.isdigit() and (place.follows(r"[*0-9]\s*", at) or place.sees(r"\s*\*", end)):
        yield instead(b"NAME", "is part of a name")
    if _NEARLY_TWO.fullmatch(word) and place.follows(r"[/^]\s*", at):
        yield instead(b"2", "is mistyped")
    keys = _MISTYPED.get(word.decode("latin-1"), "")
    is_in_word = word in _OPERATORS and place.sees(r"(?<=[\w.]).[\w.]", at)
    is_accident = (keys or is_in_word) and not _is_deliberate(place, word, at)
    for key in keys if is_accident else ():
        yield instead(key.encode(), "is mistyped")
    for first in (max(at - 1, 0), at) if word in (b"-", b"+", b"*", b"^", b":") else ():
        if pair := place.sees(r"[0-9][-+*^:]|[-+*^:][0-9]", first):
            yield Replacement(*pair.span(), pair[0][::-1]), "two characters are swapped"
    # No notation puts a space after a factor's sign.
    if (is_in_word and is_accident) or place.sees(r"[*/^][ \t]*[-+]\s", at):
        yield instead(b"", "is a stray character")


def _is_deliberate(place: Place, char: bytes, at: int) -> bool:
    """A typing error does not recur, and does not give a usual notation by chance."""
    columns = place.columns
    if char != b"=" and columns.errors_holding[ord(char)] > 1:
        return True
    if place.sees(r"[*^][0-9.]", at) and place.follows(r"(?<![\w.#@'])[0-9.]+", at):
        return bool(place.follows(_SHORT_NUMBER, at) and place.sees(_USUAL_ARITHMETIC, at))
    is_fraction = place.sees(_USUAL_DIVISOR, at) and not columns.has_decimals
    return bool(is_fraction or place.sees(_USUAL_NOTATION, at))
