"""The safe subset of LP: its sections, and patterns over the text or its shape for the rest."""

import re
from itertools import pairwise

from qcqpload.checks.portability import claims
from qcqpload.checks.portability.claims import MISREADS, REFUSES, UNKNOWN, Claim, Rule, matches
from qcqpload.checks.portability.name_rules import LINE_OPENERS
from qcqpload.checks.portability.shapes import shape_of
from qcqpload.diagnostics.record import quoted
from qcqpload.model.solver_keywords import KEYWORDS
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.clean import Text
from qcqpload.parse.statements import COLUMN_TYPES, Heading, Statements

_ROWS, _BOUNDS, _SETS = keywords.ROW_SECTIONS, ("BOUNDS", "RANGES"), ("SETS",)
_SUMS = (*keywords.OBJECTIVES, *_ROWS)
_ANY = (*_SUMS, *_BOUNDS, *COLUMN_TYPES, *_SETS)

_TO_SIDE = r"[<>=][-+\s]*"  # a relation and the signs of its number
_VALUE = r"[-+ ]*[ni]"
_BOUND = rf"(?:{_VALUE} ?[<>=] ?[vf](?: ?[<>=]{_VALUE})?|[vf](?: ?[<>=]{_VALUE}| f))"
_SIGN_AT_LINE_END = re.compile(rb"([-+])\n(?!\[)(?:(?:n\s?)?[vfg]\s?[*^])?")  # and its own product
_PRODUCT = re.compile(rb"[*^]")
_KEYWORD_OF_CPLEX = f"(?i:{'|'.join(map(re.escape, sorted(LINE_OPENERS)))})"
_ONE_LINE, _NEW_LINE, _SPACE = "keep it on one line", "start a new line there", "put a space there"

_USUAL = {"ROWS": "Subject To", "DELAYED_ROWS": "Lazy Constraints", "MODEL_CUTS": "User Cuts"}
_USUAL |= {"SETS": "SOS", "SEMI_CONTINUOUS": "Semi-Continuous"}
_XPRESS_ONLY = ("RANGES", "SEMI_INTEGERS", "PARTIAL_INTEGERS")
_POOLS = ("DELAYED_ROWS", "MODEL_CUTS")
_ORDER = [keywords.OBJECTIVES, ("ROWS",), _POOLS, ("RANGES", "BOUNDS"), COLUMN_TYPES, ("SETS",)]
_RANK = {kind: rank for rank, kinds in enumerate([*_ORDER, ("END",)]) for kind in kinds}
_IN_ORDER = "write each once: the objective, rows, lazy rows and cuts, bounds, types, sets"

# A section's shape runs from its own `K` to the next. `shapes.py` explains the letters.
# fmt: off
SHAPE_RULES = {
    # Tokens that touch
    "touching": Rule(_ANY, [r"(\[)(?<=[-+].)", r"[vfginad\[\]*<>=]([^\s:^/d])"], Claim(
        "two tokens without a space between them", _SPACE, G=MISREADS)),
    "touching-keyword": Rule(_ANY, r"K(?:(?<=\SK)|\S)", Claim(
        "a keyword that touches other text", _NEW_LINE, XCG=MISREADS)),
    "touching-infinity": Rule(_BOUNDS, r"i(\S)", Claim(
        "`inf` without a space after it", _SPACE, XG=MISREADS)),
    "touching-weight": Rule(_SETS, "g", Claim(
        "a weight that touches the next name", _SPACE, CG=MISREADS)),
    "touching-set-type": Rule(_SETS, r"v\s?:(v)\s?::", Claim(
        "a set's type that touches its label", _SPACE, X=MISREADS)),
    "glued": Rule(_SUMS, "g", Claim(
        "a coefficient that touches its name", "put a space between them", G=MISREADS)),
    # Spaces where a line should end, or where there should be none
    "after-keyword": Rule((*_BOUNDS, *COLUMN_TYPES, *_SETS), r"K (.)", Claim(
        "text on the line of this section's keyword", _NEW_LINE, C=MISREADS)),
    "before-keyword": Rule(_SUMS, r" K", Claim(
        "a keyword that does not start its line", _NEW_LINE, C=MISREADS)),
    "label-before-keyword": Rule(_SUMS, r": K", Claim(
        "a label and a keyword on one line", _NEW_LINE, X=MISREADS)),
    "after-row": Rule(_ROWS, rf"{_TO_SIDE}(?:g|[ni] ?([^\sa]))", Claim(
        "text after a row's right side, on its line", _NEW_LINE, CG=MISREADS)),
    "after-set": Rule(_SETS, r"[vn] (v)\s?(?::\s?v\s?)?::|[vf:] (K)", Claim(
        "a set or a keyword on the line of an earlier set", _NEW_LINE, C=MISREADS)),
    "spaced-sign": Rule((*_BOUNDS, *_SETS), r"[-+][-+ ]", Claim(
        "a sign that is apart from its bound or weight", "join them", G=MISREADS)),
    "spaced-set-label": Rule(_SETS, r" :\s?v\s?::", Claim(
        "a space between a set's name and its colon", "join them", G=MISREADS)),
    # Line breaks
    "bound-lines": Rule(_BOUNDS, rf"(?:\n|K )(?!K|{_BOUND}\n)(.)", Claim(
        "a bound that does not have one line to itself", "give it one", CG=MISREADS)),
    "split-label": Rule(_SUMS, r"\n:", Claim(
        "a line break between a label and its colon", _ONE_LINE, CG=MISREADS)),
    "split-side": Rule(_ROWS, rf"{_TO_SIDE}([-+])\n", Claim(
        "a line break after the sign of a right side", _ONE_LINE, C=UNKNOWN, G=MISREADS)),
    "split-condition": Rule(_ROWS, r"\n(?:a|=\s?n\s?a|(?<==\n)n\s?a)", Claim(
        "a line break in an indicator's condition", _ONE_LINE, C=UNKNOWN, G=MISREADS)),
    "split-set-head": Rule(_SETS, r"\n(?:::|:\s?v\s?::|(?<=:\n)v\s?::|(?<=[-+]\n))", Claim(
        "a line break in a set's label, type or weight", _ONE_LINE, CG=MISREADS)),
    "split-member": Rule(_SETS, r"\n(?::|(?<=:\n))\s?[-+n]", Claim(
        "a line break between a member and its weight", _ONE_LINE, G=MISREADS)),
    "sign-alone": Rule(
        _SUMS, [r"K\s?([-+])\n", rf"{_TO_SIDE}[ni]\s?([-+])\n", r": ?([-+])\nn"], Claim(
        "a line break after a statement's first sign", "join the lines", C=REFUSES)),
    # Signs
    "sign-run": Rule(_ANY, r"[-+]\s?([-+])", Claim(
        "two signs in a row", "write one sign", C=REFUSES)),
    "sign-run-without-number": Rule(_ANY, r"[-+]\s?([-+])(?!\s?[ni])", Claim(
        "two signs with no number after them", "write one sign", X=REFUSES)),
    "sign-run-spaced": Rule(_ANY, r"[-+]\s?([-+])\s", Claim(
        "a second sign with a space after it", "write one sign", G=REFUSES)),
    "sign-run-in-side": Rule(_ROWS, rf"{_TO_SIDE}[-+]([-+])", Claim(
        "two signs that touch, in a right side", "write one sign", G=REFUSES)),
    # Statements
    "constant-not-last": Rule(keywords.OBJECTIVES, r"[-+:K]\s?([ni])\s?[-+]", Claim(
        "a constant before another term of the objective", "write one constant, last", C=REFUSES)),
    "long-number": Rule(_ANY, "l", Claim(
        "a number of more than 254 characters", "write 17 digits", G=REFUSES)),
    "infinite-side": Rule(_ROWS, rf"{_TO_SIDE}(i)", Claim(
        "`inf` as a row's side", "write 1e30", C=REFUSES)),
    "bound-descending": Rule(("BOUNDS",), r"[ni]\s?(>)\s?[vf]\s?[<>=]", Claim(
        "a bound written `high >= x >= low`", "write `low <= x <= high`", G="swaps the two")),
    "bound-value-first": Rule(_BOUNDS, r"[ni]\s?(=)", Claim(
        "a bound written `value = x`", "write `x = value`", X=REFUSES)),
    "odd-range": Rule(("RANGES",), rf"[ni]\s?(>)|{_TO_SIDE}(i)", Claim(
        "a range that descends, or has no upper side", "write `low <= row <= high`", X=MISREADS)),
    "set-without-weights": Rule(_SETS, r"[vfg](?!\s?:)", Claim(
        "a set without weights", "write `name:weight`", XG=REFUSES)),
}

# A section's text runs from its keyword's end, or the file's start, to the next keyword.
TEXT_RULES = {
    "form-feed": Rule(_ANY, [r"\v", r"\f"], Claim(
        "a form feed or a vertical tab", "write a space", CG=MISREADS)),
    "long-two": Rule(_SUMS, [r"/\s*(2\.)", r"\^\s*(2\.)"], Claim(
        "`2.0` as an exponent or a divisor", "write `2`", CG=MISREADS)),
    "double-equals": Rule(_ANY, "==", Claim("`==`", "write `=`", XC=REFUSES)),
    "reversed-relation": Rule(_ANY, "=[<>]", Claim(
        "`=<` or `=>`", "write `<=` or `>=`", XG=MISREADS)),
    "lower-case-set": Rule(_SETS, r"s[12]\s*::", Claim(
        "`s1` or `s2` as a set's type", "write `S1` or `S2`", G=REFUSES)),
    "lower-case-set-row": Rule(_ROWS, r"=\s*(s[12])(?!\S)", Claim(
        "`s1` or `s2` as a row's right side", "write `S1` or `S2`", X=MISREADS)),
    "name-opens-line": Rule(
        (*_SUMS, *COLUMN_TYPES, *_SETS),
        rf"\n[ \t]*\b({_KEYWORD_OF_CPLEX})(?:[-+<>=^*\]]|:[-+0-9]|\s(?!\s*:))", Claim(
        "a name like a keyword, at the start of a line", claims.RENAME, C=MISREADS)),
    "beside-end": Rule(("END",), r"\A[ \t]+([!-~])", Claim(
        "text on the line of `End`", "remove it", C=MISREADS)),
    "after-end": Rule(
        ("END",),
        rf"(?i)\s({b'|'.join(map(re.escape, keywords.first_words())).decode()})(?!\S)", Claim(
        "a keyword after `End`", "remove what follows `End`", G=REFUSES)),
}
# fmt: on


def unsafe_tokens(text: Text, s: Statements) -> claims.Notes:
    """`text` has its comments blanked."""
    kinds = [heading.kind for heading in s.headings]
    starts = [0, *(heading.end for heading in s.headings[1:])]
    ends = [*(heading.start for heading in s.headings[1:]), len(text)]
    yield from matches(TEXT_RULES, text, list(zip(kinds, starts, ends, strict=True)))
    letters, offsets = shape_of(text, s.headings, s.dialect.only_spaces_part_tokens)
    spans = pairwise(found.start() for found in re.finditer(b"K", letters))
    sections = [(kind, start, end + 1) for kind, (start, end) in zip(kinds, spans, strict=False)]
    yield from ((int(offsets[at]), claim) for at, claim in matches(SHAPE_RULES, letters, sections))
    # CPLEX remembers the last sign that ended a line, and gives it to every later product.
    for sign, following in pairwise([*_SIGN_AT_LINE_END.finditer(letters), None]):
        end = following.start() if following else len(letters)
        if sign and sign[1] == b"-" and _PRODUCT.search(letters, sign.end(), end):
            yield int(offsets[sign.start()]), claims.CLAIMS["minus-ends-line"]


def unsafe_outline(text: Text, source: bytes, statements: Statements) -> claims.Notes:
    """The spellings of the keywords, and the order of their sections."""
    headings, seen, highest = statements.headings, set[str](), 0
    if headings[0].kind not in keywords.OBJECTIVES:
        yield headings[0].start, claims.CLAIMS["no-objective"]
    for kind, start, end, _ in headings:
        written = source[start:end].decode(errors="ignore")
        known = KEYWORDS.get(written.lower())
        if failing := "".join(set("XCG") - set(known.opens_section if known else "")):
            hint = f"write `{_USUAL.get(kind, kind.title())}`"
            hint = "only Xpress has this section" if kind in _XPRESS_ONLY else hint
            spaced = "" if " ".join(written.split()) == written else ", spaced like this"
            what = f"the keyword {quoted(source[start:end])}{spaced}"
            yield start, Claim(what, hint, **{failing: MISREADS})
        if source[end : end + 1] == b"\\":
            yield end, claims.CLAIMS["comment-touches-keyword"]
        if failing := _out_of_order(kind, seen, highest):
            what = "a section that is repeated or out of order"
            yield start, Claim(what, _IN_ORDER, **{failing: MISREADS})
        seen.add(kind)
        highest = max(highest, _RANK[kind])
    yield from _empty_sections(text, headings)
    if headings[-1].kind != "END" and not source.endswith(b"\n"):
        yield len(source), claims.CLAIMS["last-line"]


def _empty_sections(text: Text, headings: list[Heading]) -> claims.Notes:
    """Some solvers miss the keyword that follows an empty section."""
    first_rows = next((heading.start for heading in headings if heading.kind in _ROWS), None)
    find_text, file_end = re.compile(rb"\S").search, Heading("END", len(text), len(text), 0)
    for (kind, start, end, _), following in pairwise([*headings, file_end]):
        if find_text(text, end, following.start):
            continue
        is_last = following.kind == "END" and not find_text(text, following.end)
        if kind in _POOLS or (kind == "SETS" and not is_last):
            yield start, claims.CLAIMS["empty-pool"]
        if kind in _ROWS and following.kind in set(_ROWS) - {kind} and start != first_rows:
            yield start, claims.CLAIMS["empty-rows"]
        if kind in COLUMN_TYPES and following.kind == "SETS":
            yield start, claims.CLAIMS["empty-types"]


def _out_of_order(kind: str, seen: set[str], highest: int) -> str:
    """The initials of the solvers that fail. `highest` is the highest rank above this section."""
    if kind in keywords.ROW_SECTIONS:
        if highest > _RANK["MODEL_CUTS"] or (kind in _POOLS and "ROWS" not in seen):
            return "XCG"
        if kind != "ROWS" or "ROWS" not in seen:
            return ""
        return "X" if highest == _RANK[kind] else "XG"
    if _RANK[kind] < highest:
        return "CG"
    return "C" if kind == "BOUNDS" and kind in seen else ""
