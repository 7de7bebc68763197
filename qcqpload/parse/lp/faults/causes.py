"""Name the cause of a refused token, as far as the tokens around it show it.

Each rule recognises one kind of mistake, and the first that does gives the diagnostic. What was
meant instead is for `mends/` to find.
"""

import re
import unicodedata
from typing import NamedTuple

from qcqpload import limits
from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Replacement
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.clean import FORBIDDEN_BYTE
from qcqpload.parse.lp.faults import outline
from qcqpload.parse.lp.faults.site import ENDS_TERM, Fault, Site
from qcqpload.parse.lp.token import END_OF_FILE, INVALID
from qcqpload.parse.statements import COLUMN_TYPES

_STARTS_TERM = ("NAME", "NUMBER", "OPEN")
_PLAIN_ENGLISH = {
    "NUMBER": "a number",
    "NAME": "a name",
    "SIGN": "a sign",
    "RELATION": "a relation",
    "_CLOSE": "`]`",
    "_FREE": "`free`",
    "SET_HEAD": "`S1::` or `S2::`",
}
_FORMS = {
    "BOUNDS": "a bound is `x <= 4`, `x >= -1`, `-1 <= x <= 4`, `x = 2` or `x free`",
    "RANGES": "a range is `low <= row <= high`",
    "SETS": "a set is `name: S1:: x:1 y:2`, or the same with `S2`",
    **dict.fromkeys(COLUMN_TYPES, "this section lists names, parted by spaces"),
}


class _Slip(NamedTuple):
    """Arithmetic that the format lacks: what stands at the token, and after which kinds."""

    after: tuple[str, ...]
    pattern: bytes
    code: str
    message: str  # may cite the token before as {}
    in_bracket: bool | None = None
    marks_previous: bool = False


_NO_FACTOR, _NO_DIVISION = "a bracket takes no factor", "the format has no division"
_ONLY_PRODUCTS = "but a bracket holds only squares and products"
_OUTSIDE = "a square or product must stand inside a bracket"
_FACTOR_FIRST = "a coefficient stands before its variable"
# fmt: off
_SLIPS = (
    _Slip(("NAME",), rb"[-+\]]", "linear-in-bracket", "{} is linear, " + _ONLY_PRODUCTS,
          True, True),
    _Slip(("NUMBER",), rb"[-+\]]", "linear-in-bracket", "{} is a constant, " + _ONLY_PRODUCTS,
          True, True),
    _Slip(("NUMBER",), rb"(?:\*\s*)?\[", "bracket-factor", _NO_FACTOR, False, True),
    _Slip(("_CLOSE", "HALF"), rb"\*", "bracket-factor", _NO_FACTOR),
    _Slip(("_CLOSE", "HALF"), rb"/", "bad-divisor", "the only divisor of a bracket is 2"),
    _Slip(ENDS_TERM, rb"/", "syntax", _NO_DIVISION),
    _Slip((*ENDS_TERM, "SIGN"), rb"\]", "syntax", "this `]` closes no bracket", False),
    _Slip(ENDS_TERM, rb"\*\*", "syntax", "`**` is no operator"),
    _Slip(("_TIMES",), rb"\*", "syntax", "`**` is no operator"),
    _Slip(("NUMBER",), rb"\*", "syntax", "no `*` stands between a coefficient and its variable"),
    _Slip(("NUMBER",), rb"\^", "syntax", "the format does not work out powers of numbers"),
    _Slip(("NAME", "_SQUARE"), rb"\*\s*[-0-9.]", "syntax", _FACTOR_FIRST),
    _Slip(("_TIMES",), rb"[-0-9.]", "syntax", _FACTOR_FIRST),
    _Slip(("NAME",), rb"\^\s*[{(]\s*2\s*[})]", "syntax", "an exponent takes no brackets"),
    _Slip(("NAME", "_SQUARE"), rb"\^(?!\s*2(?:\.0*)?(?![0-9.]))", "bad-degree",
          "the only exponent is 2"),
    _Slip(("NAME", "_SQUARE"), rb"[*^]", "bad-degree", "this term has a degree above 2", True),
    _Slip(("NAME",), rb"[*^]", "product-outside-bracket", _OUTSIDE),
)
# fmt: on


def explain(site: Site) -> Fault:
    for rule in (
        _too_long,
        outline.before_first_section,
        outline.title_like_heading,
        outline.unsupported_feature,
        outline.misspelled_heading,
        outline.missing_heading,
        outline.several_objectives,
        _bad_character,
        _set_among_rows,
        _bad_label,
        _bad_number,
    ):
        if fault := rule(site):
            return fault
    found = (rule(site) for rule in (_unfinished, _slip, _bad_right_side, _bad_term, _unexpected))
    return next(filter(None, found))._replace(may_be_algebra=True)


def _too_long(site: Site) -> Fault | None:
    if site.token.type == INVALID and site.token.end - site.token.start > limits.MAX_TOKEN:
        message = f"this name or number is longer than the limit of {limits.MAX_TOKEN:,} bytes"
        return Fault("limit", site.token.start, message, resume_from=site.token.end)
    return None


def _bad_character(site: Site) -> Fault | None:
    start = site.token.start
    if not site.sees(rb"[\x00-\x1f\x7f]"):
        return None
    char = site.source[start : start + 4].decode(errors="ignore")[0]
    is_replaced = site.text[start : start + 1] == FORBIDDEN_BYTE and not char.isascii()
    hint = "operators are written `+ - * ^2 <= >= =`" if is_replaced else None
    return Fault("bad-character", start, misplaced(char), hint)


def misplaced(char: str) -> str:
    name = unicodedata.name(char, "a control character").lower()
    return f"U+{ord(char):04X} ({name}) cannot stand here"


def _set_among_rows(site: Site) -> Fault | None:
    if not (site.in_rows and (head := site.sees(rb"(?i:s[12]\s*::)[^\n]{0,9999}"))):
        return None
    message = "a set in this form belongs in an `SOS` section"
    return Fault("bad-set", site.token.start, message, resume_from=head.end())


def _bad_label(site: Site) -> Fault | None:
    """A label holds a space or an operator: the line has a colon, but starts with no label."""
    if not (site.in_rows or site.in_objective):
        return None
    start, line = site.line(site.token.start)
    heading = keywords.pattern(site.patterns).match(line)
    if heading and start + heading.end() <= site.statement:
        rest = line[heading.end() :].lstrip()
        start, line = start + len(line) - len(rest), rest
    name, colon, _ = line.partition(b":")
    if not (colon and name) or site.patterns.label.match(line):
        return None
    if site.token.start > start + len(name) or re.search(rb"\s[-+<>=]|[<>=]\s", name.rstrip()):
        return None
    if site.in_objective and not site.sees(rb"\s*" + re.escape(line), site.statement):
        return None
    if site.in_rows and site.statement < start and not (site.starts_line or site.is_between):
        return None
    joined = b"_".join(re.findall(b"[%s]+" % re.escape(site.patterns.name_bytes), name))
    what = "a row" if site.in_rows else "the objective"
    message = f"{quoted(name)} cannot name {what}: a name holds no space or operator"
    fault = Fault("bad-name", start, message, resume_from=start + len(name) + 1)
    if not site.patterns.word.fullmatch(joined):
        return fault
    is_words = re.fullmatch(rb"[\w\x80-\xff.,() -]+", name) and name[:1].isalpha()
    edits = [Replacement(start, start + len(name), joined)] if is_words else []
    return fault._replace(hint=f"write {quoted(joined)}", edits=edits)


def _bad_number(site: Site) -> Fault | None:
    token, cited = site.token, site.cite(site.token)
    if token.type == "INFINITY" and "NUMBER" in site.accepted and not site.token_is_innocent:
        if site.sees(rb"[0-9.]"):
            return Fault("overflow", token.start, f"{cited} is too large for a double")
        message = f"{cited} can only be a bound or a row's side"
        return Fault("overflow", token.start, message, "if it is meant as a name, choose another")
    if token.type != INVALID:
        return None
    if site.sees(rb"(?i)nan\b"):
        hint = "look for missing data in the generator"
        return Fault("not-a-number", token.start, f"{cited} is not a number", hint)
    if site.sees(rb"[0-9.]") and (tail := site.sees(rb"[_'.,;][\w.',]{0,99}", token.end)):
        number = quoted(site.source[token.start : tail.end()])
        return Fault("bad-number", token.start, f"{number} is not a valid number")
    return None


def _unfinished(site: Site) -> Fault | None:
    previous, found = site.previous, site.cite(site.token)
    meets_side = site.token.type in ("RELATION", "HALF") and previous.type != "NUMBER"
    is_unclosed = site.token_is_innocent or (meets_side and not site.sees(rb"/[^\[<>=:]*\]"))
    if site.bracket and is_unclosed:
        message = f"this `[` is not closed before {found}"
        hint = "add a `]` after its last square or product"
        return Fault("unclosed-bracket", site.bracket.start, message, hint)
    if not site.token_is_innocent:
        return None
    if site.is_one_sided_range:
        message = "variables stand on the right side of this row"
        return Fault("variable-on-right", site.statement, message)
    cut_short = "the file may be cut short" if site.token.type == END_OF_FILE else None
    if site.in_rows and previous.type in ENDS_TERM:
        message = f"this row ends without a relation and a right side, before {found}"
        return Fault("unfinished", previous.start, message, cut_short)
    if site.section == "BOUNDS" and site.line(site.statement)[0] < site.statement and not cut_short:
        message = "a bound's side must be a single number"
        return Fault("unfinished", site.statement, message, _FORMS["BOUNDS"])
    message = f"expected {_expected(site)} after {site.cite(previous)}, found {found}"
    return Fault("unfinished", previous.start, message, cut_short or _FORMS.get(site.section or ""))


def _slip(site: Site) -> Fault | None:
    if site.section in (*COLUMN_TYPES, "SETS") or (site.is_between and site.starts_line):
        return None
    for slip in _SLIPS:
        fits = site.previous.type in slip.after and slip.in_bracket in (None, bool(site.bracket))
        is_in_place = not site.is_between or site.sees(rb"[/^][^A-Za-z\n]*(?:\n|\Z)")
        if fits and is_in_place and site.sees(slip.pattern):
            marked = site.previous if slip.marks_previous else site.token
            return Fault(slip.code, marked.start, slip.message.format(site.cite(site.previous)))
    return None


def _bad_right_side(site: Site) -> Fault | None:
    token, cited = site.token, site.cite(site.token)
    if not site.in_rows:
        return None
    if token.type == "_ARROW":
        message = "an indicator is written `switch = 1 -> row` or `switch = 0 -> row`"
        return Fault("bad-indicator", token.start, message)
    if site.trails_statement and site.sees(rb"[<>=]"):
        message = "this row already has its relation and right side"
        return Fault("syntax", token.start, message, "a range is `low <= terms <= high`")
    if site.trails_statement and keywords.pattern(site.patterns).match(site.text, token.start):
        return Fault("syntax", token.start, f"{cited} opens a section only at the start of a line")
    if site.trails_statement and site.sees(rb"[-+*\s]*[0-9.][0-9.eE+*\s-]*(?:\n|\Z)"):
        return Fault("variable-on-right", token.start, "the right side must be a single number")
    message = "only a number may stand on the right side of a row"
    if site.trails_statement:
        hint = "if this is a unit or a remark, remove it, or start a comment with `\\`"
        is_words = site.sees(rb"[(\[]?[A-Za-z\x80-\xff][^-+*^\n]*(?:\n|\Z)")
        return Fault("variable-on-right", token.start, message, hint if is_words else None)
    if "INFINITY" in site.accepted and token.type in ("NAME", "OPEN"):
        return Fault("variable-on-right", token.start, message)
    return None


def _bad_term(site: Site) -> Fault | None:
    token, previous = site.token, site.previous
    if not (site.in_rows or site.in_objective) or site.is_between:
        return None
    if site.in_objective and token.type == "RELATION":
        return Fault("syntax", token.start, "the objective has no relation and no right side")
    if token.type not in _STARTS_TERM or previous.type not in ENDS_TERM:
        return None
    before, after = site.cite(previous), site.cite(token)
    if token.type == "OPEN" and previous.type == "NAME" and previous.end == token.start:
        return Fault("bad-name", token.start, f"the subscript of {before} is not closed")
    hint = "put `+` or `-` between terms"
    if previous.type == token.type == "NUMBER" and not site.starts_line:
        hint = f"if they are one number, write it in decimal without a space; otherwise {hint}"
    if previous.type == token.type == "NAME" and not site.starts_line:
        if site.bracket:
            hint += f", or `*` between factors: `{before[1:-1]} * {after[1:-1]}`"
        else:
            hint += "; a name holds no space, and a product is written `[ x * y ]`"
    first = site.sees(rb"\s*", site.statement)
    if previous.type == "NAME" and first and previous.start == first.end():
        what = "row" if site.in_rows else "objective"
        hint = f"if {before} names the {what}, add a colon; otherwise put `+` or `-` after it"
    return Fault(
        "missing-sign", token.start, f"a sign is missing between {before} and {after}", hint
    )


def _expected(site: Site) -> str:
    names = [name for kind, name in _PLAIN_ENGLISH.items() if kind in site.accepted]
    if "INFINITY" in site.accepted and not site.is_between:
        names = ["a number"]
    return (
        " or ".join([", ".join(names[:-1]), names[-1]] if len(names) > 1 else names) or "a section"
    )


def _unexpected(site: Site) -> Fault:
    message = f"expected {_expected(site)}, found {site.cite(site.token)}"
    return Fault("syntax", site.token.start, message, _FORMS.get(site.section or ""))
