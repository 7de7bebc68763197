"""Find the first use of each spelling in `claims.py` that parsing did not note on its way."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from qcqpload.arrays import Ints, Mask
from qcqpload.model.data import ModelData
from qcqpload.model.origin import Origin
from qcqpload.parse.dialects import Dialect
from qcqpload.parse.lp.bulk import kinds as k
from qcqpload.parse.lp.bulk.scanner import CHUNK_BYTES
from qcqpload.parse.lp.bulk.tokens import Tokens, follows, precedes
from qcqpload.parse.lp.bulk.vocabulary import name_index
from qcqpload.parse.lp.clean import Text, clean
from qcqpload.parse.lp.keywords import OBJECTIVES, ROW_SECTIONS
from qcqpload.parse.lp.patterns import patterns
from qcqpload.parse.statements import COLUMN_TYPES
from qcqpload.parse.words.window import MARGIN, Window

Found = Iterator[tuple[str, int]]

_VALUE = rb"[-+ \t]*(?:[0-9.][0-9.eE+-]*|(?i:inf(?:inity)?))"
_NAME, _RELATION = rb"[^\s<>=]+", rb"[ \t]*[<>=]{1,2}[ \t]*"
_BOUND = rb"(?:%s%s%s(?:%s%s)?|\S+?%s%s|\S+[ \t]+(?i:free))" % (
    *(_VALUE, _RELATION, rb"\S+?", _RELATION, _VALUE),
    *(_RELATION, _VALUE),
)
_IN_BOUNDS = {
    "bound-layout": rb"\n[ \t]*(?=\S)(?:(?=[<>=])|(?!%s[ \t\r]*(?:\n|\Z)))()" % _BOUND,
    "bound-descending": rb"(>)=?[ \t]*%s[ \t]*=?>" % _NAME,
    "bound-value-first": rb"\n[ \t]*(?=\S)(%s)[ \t]*=[ \t]*[^\s<>=]" % _VALUE,
    "bound-spaced-sign": rb"\s([-+])[ \t]",
}
_PATTERNS = {"BOUNDS": _IN_BOUNDS, "SETS": {"set-name-unspaced": rb"(:)[Ss][12]\s*::"}}


def first_uses(model: ModelData, origin: Origin, dialect: Dialect) -> dict[str, int]:
    source = origin.source.text or b""
    text, first = clean(source, dialect).text, dict(origin.spellings)
    keywords = origin.headings
    ends = [keyword.start for keyword in keywords[1:]] + [len(text)]
    found = [*_outline(text, origin), *_in_model(model, origin, text, dialect)]
    for keyword, end in zip(keywords, ends, strict=True):
        if keyword.kind != "END":
            found += _in_section(text, dialect, keyword.kind, keyword.end, end)
            found += _pasted(source, text, keyword.end, end)
        if keyword.kind == "SETS":
            inside = origin.columns[(origin.columns >= keyword.end) & (origin.columns < end)]
            found += [("column-only-in-set", int(offset)) for offset in inside[:1]]
    for spelling, offset in found:
        first[spelling] = min(offset, first.get(spelling, offset))
    return first


def _pasted(source: bytes, text: Text, start: int, end: int) -> Found:
    """Cleaning changed a non-ASCII byte outside a comment."""
    if source.isascii():
        return
    written, cleaned = (np.frombuffer(data, np.uint8)[start:end] for data in (source, text))
    marks = np.flatnonzero((written == ord("\\")) | (written == ord("\n")))
    changed = np.flatnonzero((written != cleaned) & (written > 127))
    in_comment = np.append(written[marks] == ord("\\"), False)[marks.searchsorted(changed) - 1]
    yield from (("pasted-symbol", start + int(at)) for at in changed[~in_comment][:1])


def _outline(text: Text, origin: Origin) -> Found:
    if origin.headings[0].kind not in OBJECTIVES:
        yield "no-objective", origin.headings[0].start
    for before, keyword in pairwise(origin.headings):
        if before.kind == "SETS" and keyword.kind not in ("SETS", "END"):
            yield "types-after-sets", keyword.start
        elif before.kind in COLUMN_TYPES and keyword.kind == "BOUNDS":
            yield "bounds-after-types", keyword.start
        elif before.kind in ("BOUNDS", *COLUMN_TYPES) and keyword.kind in ROW_SECTIONS:
            yield "rows-after-bounds", keyword.start
        line_start = text.rfind(b"\n", 0, keyword.start) + 1
        has_bound = keyword.kind == "BOUNDS" and re.compile(rb"[ \t]+\S").match(text, keyword.end)
        if has_bound or text[line_start : keyword.start].strip():
            yield "keyword-in-line", keyword.start


def _in_model(model: ModelData, origin: Origin, text: Text, dialect: Dialect) -> Found:
    switched = [indicator.row for indicator in model.indicators]
    for spelling, rows in (
        ("quadratic-indicator", switched),
        ("quadratic-delayed", model.delayed_rows),
    ):
        for row in np.intersect1d(model.arguments.qcrows, np.array(rows, int))[:1]:
            yield spelling, int(origin.rows[row])
    if (constant := origin.spellings.get("objective-constant")) is not None:
        number = patterns(dialect).number.match(text, constant)
        if number and re.compile(rb"\s*[-+]").match(text, number.end()):
            yield "constant-not-last", constant


def _in_section(text: Text, dialect: Dialect, section: str, start: int, end: int) -> Found:
    for spelling, pattern in _PATTERNS.get(section, {}).items():
        if found := re.compile(pattern).search(text, start, end):
            yield spelling, found.start(1)
    index = name_index(patterns(dialect))
    for at in range(start, end, CHUNK_BYTES):
        # The scanner distrusts the tokens at a chunk's edges, so chunks overlap and get stand-ins.
        first = max(at - MARGIN, start)
        before = b"x " if first == start else b""
        piece = before + text[first : min(at + CHUNK_BYTES, end)]
        piece += b"\nx x x" * (at + CHUNK_BYTES >= end)
        tokens = Tokens(Window(piece, 0, len(piece)), dialect, index)
        for spelling, mask in _token_marks(tokens, section).items():
            for offset in tokens.offsets(np.flatnonzero(mask)[:1]):
                yield spelling, int(offset) + first - len(before)


def _marked(tokens: Tokens, at: Ints) -> Mask:
    mask = np.zeros(len(tokens.kinds), bool)
    mask[at] = True
    return mask


def _token_marks(tokens: Tokens, section: str) -> dict[str, Mask]:
    kinds, octets = tokens.kinds, tokens.window.octets
    sign, relation = tokens.among(k.PLUS, k.MINUS), tokens.among(k.AT_MOST, k.EQUALS)
    is_word = kinds <= k.INFINITY
    touches = np.append(False, tokens.starts[1:] == tokens.ends[:-1])
    loose = (kinds == k.ODD) | (kinds == k.COLON) | (kinds == k.CARET)
    led_by_equals = (
        relation & (tokens.ends - tokens.starts == 2) & (octets[tokens.starts] == ord("="))
    )
    second_sign = sign & follows(sign)
    marks = {
        "unspaced": touches & ~(loose | follows(loose) | (follows(sign) & (is_word | sign))),
        "sign-run": second_sign,
        "sign-run-without-number": second_sign & ~precedes(tokens.among(k.NUMBER, k.INFINITY)),
        "sign-run-spaced": second_sign & ~precedes(touches),
        "double-equals": led_by_equals & (kinds == k.EQUALS),
        "reversed-relation": led_by_equals & (kinds != k.EQUALS),
    }
    # A minus before a product that a further term follows.
    minuses = np.flatnonzero(kinds[:-6] == k.MINUS)
    powers = minuses + 2 + (kinds[minuses + 1] == k.NUMBER)
    minuses = minuses[tokens.among(k.TIMES, k.CARET)[powers] & sign[powers + 2]]
    marks["minus-ends-line"] = _marked(tokens, minuses[tokens.start_lines(minuses + 1)])
    if section in ROW_SECTIONS:
        side = follows(relation | (follows(relation) & sign)) & tokens.among(k.NUMBER, k.INFINITY)
        labels = np.flatnonzero(follows(side) & (kinds == k.LABEL))
        marks["rows-share-line"] = _marked(tokens, labels[~tokens.start_lines(labels)])
        marks["infinite-side"] = side & (kinds == k.INFINITY)
    return marks
