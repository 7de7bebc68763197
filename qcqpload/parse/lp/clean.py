"""Blank the comments and respell pasted symbols, byte for byte, so that offsets stay true.

Both lexers read the result, and so need to know only ASCII operators and spaces:

    x − y² ≤ 4 \\ note      becomes      x -   y^2 <=  4
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Bytes, Ints, blocks, changes, distinct, spans, within
from qcqpload.parse.dialects import Dialect
from qcqpload.parse.lp.grammar import terminal

Text = bytes | bytearray

_BLOCK = 1 << 19
FORBIDDEN_BYTE = b"\x01"
PASTED = {"−": "-", "–": "-", "‐": "-", "‑": "-", "≤": "<=", "⩽": "<=", "≦": "<=", "²": "^2"}
PASTED |= {"≥": ">=", "⩾": ">=", "≧": ">="}
_SPACES = "\xa0\u1680\u202f\u205f\u3000\ufeff" + "".join(map(chr, range(0x2000, 0x200C)))
# As part of a name, these would turn what looks like arithmetic into another column.
_FORBIDDEN = (
    "×÷·±¹³⁰⁴⁵⁶⁷⁸⁹⁺⁻½¼¾‒—―∓∕∗∙⋅√∞∑≈≠ˆ＋－＊／＜＝＞［］＾：０１２３４５６７８９"
    "\xad\u200e\u200f\u2028\u2029\u2060\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
) + "".join(map(chr, range(0x80, 0xA0)))
_RESPELLED = {
    char: (ascii_form.encode() or FORBIDDEN_BYTE).ljust(len(char.encode()))
    for char, ascii_form in (
        dict.fromkeys(_FORBIDDEN, "") | dict.fromkeys(_SPACES, " ") | PASTED
    ).items()
}
SPECIAL_CHARACTERS = "".join(_RESPELLED)
_IS_SPECIAL = np.zeros(1 << 16, bool)
_IS_SPECIAL[[ord(char) for char in _RESPELLED]] = True
_PAIRS = {tuple(char.encode()[:2]) for char in _RESPELLED}
_SECOND_BYTES = {lead: [second for its, second in _PAIRS if its == lead] for lead, _ in _PAIRS}
_OBJECTIVE = rb"\s*(?:%s|%s)\s+(?![\s:<>=^*\]])" % (terminal("MINIMIZE"), terminal("MAXIMIZE"))
_HEADER, _LONGEST_HEADER = re.compile(rb"(?:\s*\\[^\n]*){0,1000}"), 1 << 20
_LONGEST_EXPONENT = 9  # digits


class Cleaned(NamedTuple):
    text: Text
    pasted: Ints  # the offset of each symbol that is read as an operator
    start: int = 0  # up to here, the text has comments that are not blanked


def comments_end(text: bytes) -> int:
    """Where the comments above the first token end."""
    return next(_HEADER.finditer(text, 0, _LONGEST_HEADER)).end()


def clean(source: bytes, dialect: Dialect, may_skip_header: bool = False) -> Cleaned:
    """The text is copied only if something in it changes. Most tools comment only above it."""
    start = comments_end(source) if may_skip_header else 0
    is_plain = start and source.find(b"\\", start) < 0 and source.isascii()
    if is_plain and re.compile(_OBJECTIVE).match(source, start):
        return Cleaned(source, np.zeros(0, np.intp), start)
    text: Text = source
    if b"\\" in source:
        _blank_comments(text := bytearray(source))
    pasted = [np.zeros(0, np.intp)]
    for offsets, points in () if source.isascii() else _special_characters(text):
        text = text if isinstance(text, bytearray) else bytearray(text)
        pasted += _respell(np.frombuffer(text, np.uint8), offsets, points, dialect)
    return Cleaned(text, np.sort(np.concatenate(pasted)) if pasted[1:] else pasted[0])


def _blank_comments(text: bytearray) -> None:
    octets = np.frombuffer(text, np.uint8)
    stop = 0
    while (start := text.find(b"\\", stop)) >= 0:
        # A block's last comment may run far beyond it, so that one is blanked on its own.
        last = text.rfind(b"\\", start, start + _BLOCK)
        stop = text.find(b"\n", last) % (len(text) + 1)
        octets[last + 1 : stop] = ord(" ")
        lines = octets[start : last + 1]
        marks = np.flatnonzero((lines == ord("\\")) | (lines == ord("\n")))
        marks = np.append(marks[changes(lines[marks])], len(lines))
        opens, closes = marks[0::2], marks[1::2]
        lines[spans(opens, closes - opens)] = ord(" ")


def _candidates(text: Text, octets: Bytes, block: slice) -> Ints:
    """Filter by the first two bytes, so that a file full of accented names costs little."""
    following = octets[block.start + 1 : block.stop + 1]
    here, found = octets[block][: len(following)], np.zeros(len(following), bool)
    for lead, seconds in _SECOND_BYTES.items():
        if text.find(lead, block.start, block.stop) >= 0:
            matches = here == lead
            if len(seconds) < 3:
                matches &= (following == seconds[0]) | (following == seconds[-1])
            found |= matches
    offsets: Ints = np.flatnonzero(found) + block.start
    return offsets


def _special_characters(text: Text) -> Iterator[tuple[Ints, Ints]]:
    """Offsets and code points of the characters to respell, which have two or three bytes."""
    octets = np.frombuffer(text, np.uint8)
    for block in blocks(len(text), _BLOCK):
        leads = _candidates(text, octets, block)
        first, second, third = (octets.take(leads + k, mode="clip").astype(int) for k in range(3))
        short = (first & 0x1F) << 6 | second & 0x3F
        points = np.where(first < 0xE0, short, (short << 6 | third & 0x3F) & 0xFFFF)
        if (special := _IS_SPECIAL.take(points)).any():
            yield leads.compress(special), points.compress(special)


def _respell(octets: Bytes, offsets: Ints, points: Ints, dialect: Dialect) -> Iterator[Ints]:
    """Yields the offsets of each pasted operator."""
    chars = [chr(point) for point in distinct(points).tolist()]
    for char in sorted(chars, key=lambda char: char not in _SPACES):
        at, spelling = offsets.compress(points == ord(char)), _RESPELLED[char]
        # Where only spaces part tokens, a symbol inside a word belongs to that name.
        if dialect.only_spaces_part_tokens and not (char.isspace() or char in _SPACES):
            at = at.compress((at == 0) | (octets.take(at - 1) <= ord(" ")))
        for position, byte in enumerate(spelling):
            octets[at + position] = byte
        if spelling[:1] == b"-":
            _close_exponents(octets, at)
        if char in PASTED:
            yield at


def _close_exponents(octets: Bytes, signs: Ints) -> None:
    """The minus of `1e−3` has left two spaces, which go behind the digits."""
    before = octets.take(signs - 2, mode="clip")
    is_in_number = within(before, ord("0"), ord("9")) | (before == ord("."))
    gaps = signs.compress(is_in_number & (octets.take(signs - 1) | 0x20 == ord("e"))) + 1
    for _ in range(_LONGEST_EXPONENT):
        gaps = gaps.compress(within(octets.take(gaps + 2, mode="clip"), ord("0"), ord("9")))
        octets[gaps], octets[gaps + 2] = octets[gaps + 2], ord(" ")
        gaps = gaps + 1
