"""Explain a token that the grammar refused, in the modeller's words.

Each rule recognises one kind of mistake, and the first that does gives the diagnostic.
"""

import re
import unicodedata

from qcqpload import limits
from qcqpload.diagnostics.record import quoted
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.clean import FORBIDDEN_BYTE
from qcqpload.parse.lp.faults import outline
from qcqpload.parse.lp.faults.site import Fault, Site
from qcqpload.parse.lp.token import END_OF_FILE, INVALID
from qcqpload.parse.statements import COLUMN_TYPES

_STARTS_TERM = ("NAME", "NUMBER", "OPEN")
_ENDS_TERM = ("NAME", "NUMBER", "_SQUARE", "_CLOSE", "HALF")
_PLAIN_ENGLISH = {
    "NUMBER": "a number",
    "NAME": "a name",
    "SIGN": "a sign",
    "RELATION": "a relation",
    "_CLOSE": "`]`",
    "_FREE": "`free`",
    "SET_HEAD": "`S1::` or `S2::`",
}
_FOREIGN_COMMENT, _COMMENT_HINT = rb"#|//|/\*|%", "a comment starts with `\\`"
_COMMA_IN_NUMBER = rb"[0-9]+,[0-9]+"
_BOUND_FORMS = "a bound is `x <= 4`, `x >= -1`, `-1 <= x <= 4`, `x = 2` or `x free`"


def explain(site: Site) -> Fault:
    rules = (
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
        _decimal_comma,
        _bad_number,
        _unfinished,
        _bad_bracket,
        _bad_power,
        _bad_right_side,
        _bad_term,
    )
    return next(filter(None, (rule(site) for rule in rules)), None) or _unexpected(site)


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
    name = unicodedata.name(char, "a control character").lower()
    hint = "operators are written `+ - * ^2 <= >= =`" if is_replaced else None
    return Fault("bad-character", start, f"U+{ord(char):04X} ({name}) cannot stand here", hint)


def _set_among_rows(site: Site) -> Fault | None:
    if not (site.in_rows and (head := site.sees(rb"(?i:s[12]\s*::)[^\n]{0,9999}"))):
        return None
    message = "a set in this form belongs in an `SOS` section"
    return Fault("bad-set", site.token.start, message, resume_from=head.end())


def _bad_label(site: Site) -> Fault | None:
    """A row's name holds a space or an operator: the line has a colon, but starts with no label."""
    if not site.in_rows:
        return None
    start, line = site.line(site.token.start)
    name, colon, _ = line.partition(b":")
    if (
        not colon
        or not name
        or site.patterns.label.match(line)
        or site.token.start > start + len(name)
    ):
        return None
    if site.statement < start and not site.starts_line and not site.is_between:
        return None
    if re.search(rb"\s[-+<>=]|[<>=]\s", name.rstrip()):
        return None
    message = f"{quoted(name)} cannot name a row: a name holds no space or operator"
    hint = "use `_` in their place"
    return Fault("bad-name", start, message, hint, resume_from=start + len(name) + 1)


def _decimal_comma(site: Site) -> Fault | None:
    comma = site.sees(_COMMA_IN_NUMBER)
    if not comma and site.previous.type == "NAME" and not site.is_between:
        comma = site.sees(_COMMA_IN_NUMBER, site.previous.start)  # to Gurobi it is a name
    if not comma:
        return None
    hint = f"write {quoted(comma[0].replace(b',', b'.'))}; thousands are not grouped"
    return Fault("decimal-comma", comma.start(), f"{quoted(comma[0])} has a comma in it", hint)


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
    if site.sees(rb"[0-9.eE+-]{0,99}[;,]"):
        return Fault("syntax", token.start, "no semicolon or comma ends a statement", "remove it")
    if site.sees(rb"[0-9.]") and (tail := site.sees(rb"[_'.][\w.']{0,99}", token.end)):
        number = quoted(site.source[token.start : tail.end()])
        return Fault("bad-number", token.start, f"{number} is not a valid number")
    return None


def _unfinished(site: Site) -> Fault | None:
    if not site.token_is_innocent:
        return None
    previous, found = site.previous, site.cite(site.token)
    if site.bracket:
        return _unclosed(site.bracket.start, found)
    if site.in_rows and _is_one_sided_range(site):
        message = "variables stand on the right side of this row"
        return Fault("variable-on-right", site.statement, message, "write `terms >= number`")
    if site.in_rows and previous.type in _ENDS_TERM:
        message = f"this row ends without a relation and a right side, before {found}"
        return Fault("unfinished", previous.start, message, _cut_short(site))
    message = f"expected {_expected(site)} after {site.cite(previous)}, found {found}"
    return Fault("unfinished", previous.start, message, _cut_short(site) or _forms(site))


def _is_one_sided_range(site: Site) -> bool:
    label = site.patterns.label.match(site.text, site.statement)
    side = site.patterns.value_and_relation.match(
        site.text, label.end() if label else site.statement
    )
    return side is not None and site.previous.type in _ENDS_TERM


def _cut_short(site: Site) -> str | None:
    return "the file may be cut short" if site.token.type == END_OF_FILE else None


def _unclosed(offset: int, found: str) -> Fault:
    return Fault("unclosed-bracket", offset, f"this `[` is not closed before {found}", "add a `]`")


def _bad_bracket(site: Site) -> Fault | None:
    token, previous = site.token, site.previous
    if not (site.in_rows or site.in_objective):
        return None
    if site.bracket and token.type in ("RELATION", "HALF") and previous.type != "NUMBER":
        return _unclosed(site.bracket.start, site.cite(token))
    if site.bracket and previous.type in ("NAME", "NUMBER") and token.type in ("SIGN", "_CLOSE"):
        kind = "linear" if previous.type == "NAME" else "a constant"
        message = f"{site.cite(previous)} is {kind}, but a bracket holds only squares and products"
        return Fault("linear-in-bracket", previous.start, message, "move it out of the bracket")
    factor_before = (
        previous.type == "NUMBER" and site.sees(rb"(?:\*\s*)?\[") and not site.is_between
    )
    if not site.bracket and (
        factor_before or (previous.type == "_CLOSE" and token.type == "_TIMES")
    ):
        message = "a bracket takes no factor"
        start = previous.start if factor_before else token.start
        return Fault("bracket-factor", start, message, "multiply the numbers inside it instead")
    if previous.type == "_CLOSE" and site.sees(rb"/"):
        message = "the only divisor of a bracket is 2"
        return Fault("bad-divisor", token.start, message, "scale the numbers inside it instead")
    if site.sees(rb"/(?![/*])") and previous.type in _ENDS_TERM and not site.is_between:
        return Fault("syntax", token.start, "the format has no division", "write a decimal number")
    if token.type == "_CLOSE" and not site.bracket:
        return Fault("syntax", token.start, "this `]` closes no bracket")
    return None


def _bad_power(site: Site) -> Fault | None:
    token, previous = site.token, site.previous
    if not (site.in_rows or site.in_objective) or site.is_between or not site.sees(rb"[*^]"):
        return None
    if site.sees(rb"\*\*") or (previous.type == "_TIMES" and token.type == "_TIMES"):
        return Fault("syntax", token.start, "`**` is no operator", "write a square as `x^2`")
    if previous.type == "NUMBER" and token.type == "_TIMES":
        message = "no `*` stands between a coefficient and its variable"
        return Fault("syntax", token.start, message, "write `3 x`")
    if previous.type not in ("NAME", "_SQUARE"):
        return None
    if token.type == INVALID:
        return Fault("bad-degree", token.start, "the only exponent is 2")
    if site.bracket:
        message = "this term has a degree above 2"
        return Fault("bad-degree", token.start, message, "name a product with a new variable")
    form = "`[ 2 x^2 ] / 2`, with doubled numbers" if site.in_objective else "`[ x^2 + x * y ]`"
    message = "a square or product must stand inside a bracket"
    return Fault("product-outside-bracket", token.start, message, f"write it as {form}")


def _bad_right_side(site: Site) -> Fault | None:
    token, cited = site.token, site.cite(site.token)
    if not site.in_rows:
        return None
    if token.type == "_ARROW":
        message = "an indicator is written `switch = 1 -> row` or `switch = 0 -> row`"
        return Fault("bad-indicator", token.start, message)
    wants_side = "INFINITY" in site.accepted and token.type in ("NAME", "OPEN")
    trails_side = site.is_between and token.type == INVALID and not site.starts_line
    if trails_side and site.sees(_FOREIGN_COMMENT):
        return Fault("syntax", token.start, "text follows the right side", _COMMENT_HINT)
    if trails_side and site.sees(rb"[<>=]"):
        message = "this row already has its relation and right side"
        return Fault("syntax", token.start, message, "a range is `low <= terms <= high`")
    if trails_side and keywords.pattern(site.patterns).match(site.text, token.start):
        return Fault("syntax", token.start, f"{cited} opens a section only at the start of a line")
    if trails_side and site.sees(rb"[-+\s]*[0-9.][0-9.eE+\s-]*(?:\n|\Z)"):
        message = "the right side must be a single number"
        return Fault("variable-on-right", token.start, message, "work out the sum")
    if wants_side or trails_side:
        message = "only a number may stand on the right side of a row"
        hint = "move the terms to the left, with their signs changed"
        return Fault("variable-on-right", token.start, message, hint)
    return None


def _bad_term(site: Site) -> Fault | None:
    token, previous = site.token, site.previous
    if not (site.in_rows or site.in_objective) or site.is_between:
        return None
    if site.in_objective and token.type == "RELATION":
        return Fault("syntax", token.start, "the objective has no relation and no right side")
    if token.type not in _STARTS_TERM or previous.type not in _ENDS_TERM:
        return None
    if token.type == "OPEN" and previous.type == "NAME" and previous.end == token.start:
        message = f"the subscript of {site.cite(previous)} is not closed, or holds a space"
        return Fault("bad-name", token.start, message, "write `x[1,2]`")
    message = f"a sign is missing between {site.cite(previous)} and {site.cite(token)}"
    hint = "put `+` or `-` between terms" + ", or `*` between factors" * bool(site.bracket)
    if previous.type == "NAME" and previous.start == site.statement and site.in_rows:
        hint += f"; if {site.cite(previous)} names the row, add a colon"
    if site.sees(_FOREIGN_COMMENT):
        hint = _COMMENT_HINT
    return Fault("missing-sign", token.start, message, hint)


def _expected(site: Site) -> str:
    names = [name for kind, name in _PLAIN_ENGLISH.items() if kind in site.accepted]
    if "INFINITY" in site.accepted and not site.is_between:
        names = ["a number"]
    return (
        " or ".join([", ".join(names[:-1]), names[-1]] if len(names) > 1 else names) or "a section"
    )


def _forms(site: Site) -> str | None:
    if site.section == "SETS":
        return "a set is `name: S1:: x:1 y:2`, or the same with `S2`"
    if site.section in COLUMN_TYPES:
        return "this section lists names, parted by spaces"
    return _BOUND_FORMS if site.section == "BOUNDS" else None


def _unexpected(site: Site) -> Fault:
    message = f"expected {_expected(site)}, found {site.cite(site.token)}"
    hint = _COMMENT_HINT if site.sees(_FOREIGN_COMMENT) else _forms(site)
    return Fault("syntax", site.token.start, message, hint)
