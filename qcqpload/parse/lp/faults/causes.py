"""Explain a token that the grammar refused, in the modeller's words.

Each rule recognises one kind of mistake, and the first that does gives the diagnostic.
"""

import re
import unicodedata

from qcqpload import limits
from qcqpload.diagnostics.record import quoted
from qcqpload.parse import keywords, section_faults
from qcqpload.parse.clean import FORBIDDEN_BYTE
from qcqpload.parse.scene import Fault, Scene
from qcqpload.parse.statements import COLUMN_TYPES
from qcqpload.parse.token import END_OF_FILE, INVALID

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


def explain(scene: Scene) -> Fault:
    rules = (
        _too_long,
        section_faults.before_first_section,
        section_faults.title_like_heading,
        section_faults.unsupported_feature,
        section_faults.misspelled_heading,
        section_faults.missing_heading,
        section_faults.several_objectives,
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
    return next(filter(None, (rule(scene) for rule in rules)), None) or _unexpected(scene)


def _too_long(scene: Scene) -> Fault | None:
    if scene.token.type == INVALID and scene.token.end - scene.token.start > limits.MAX_TOKEN:
        message = f"this name or number is longer than the limit of {limits.MAX_TOKEN:,} bytes"
        return Fault("limit", scene.token.start, message, resume_from=scene.token.end)
    return None


def _bad_character(scene: Scene) -> Fault | None:
    start = scene.token.start
    if not scene.sees(rb"[\x00-\x1f\x7f]"):
        return None
    char = scene.source[start : start + 4].decode(errors="ignore")[0]
    is_replaced = scene.text[start : start + 1] == FORBIDDEN_BYTE and not char.isascii()
    name = unicodedata.name(char, "a control character").lower()
    hint = "operators are written `+ - * ^2 <= >= =`" if is_replaced else None
    return Fault("bad-character", start, f"U+{ord(char):04X} ({name}) cannot stand here", hint)


def _set_among_rows(scene: Scene) -> Fault | None:
    if not (scene.in_rows and (head := scene.sees(rb"(?i:s[12]\s*::)[^\n]{0,9999}"))):
        return None
    message = "a set in this form belongs in an `SOS` section"
    return Fault("bad-set", scene.token.start, message, resume_from=head.end())


def _bad_label(scene: Scene) -> Fault | None:
    """A row's name holds a space or an operator: the line has a colon, but starts with no label."""
    if not scene.in_rows:
        return None
    start, line = scene.line(scene.token.start)
    name, colon, _ = line.partition(b":")
    if (
        not colon
        or not name
        or scene.patterns.label.match(line)
        or scene.token.start > start + len(name)
    ):
        return None
    if scene.statement < start and not scene.starts_line and not scene.is_between:
        return None
    if re.search(rb"\s[-+<>=]|[<>=]\s", name.rstrip()):
        return None
    message = f"{quoted(name)} cannot name a row: a name holds no space or operator"
    hint = "use `_` in their place"
    return Fault("bad-name", start, message, hint, resume_from=start + len(name) + 1)


def _decimal_comma(scene: Scene) -> Fault | None:
    comma = scene.sees(_COMMA_IN_NUMBER)
    if not comma and scene.previous.type == "NAME" and not scene.is_between:
        comma = scene.sees(_COMMA_IN_NUMBER, scene.previous.start)  # to Gurobi it is a name
    if not comma:
        return None
    hint = f"write {quoted(comma[0].replace(b',', b'.'))}; thousands are not grouped"
    return Fault("decimal-comma", comma.start(), f"{quoted(comma[0])} has a comma in it", hint)


def _bad_number(scene: Scene) -> Fault | None:
    token, cited = scene.token, scene.cite(scene.token)
    if token.type == "INFINITY" and "NUMBER" in scene.accepted and not scene.token_is_innocent:
        if scene.sees(rb"[0-9.]"):
            return Fault("overflow", token.start, f"{cited} is too large for a double")
        message = f"{cited} can only be a bound or a row's side"
        return Fault("overflow", token.start, message, "if it is meant as a name, choose another")
    if token.type != INVALID:
        return None
    if scene.sees(rb"(?i)nan\b"):
        hint = "look for missing data in the generator"
        return Fault("not-a-number", token.start, f"{cited} is not a number", hint)
    if scene.sees(rb"[0-9.eE+-]{0,99}[;,]"):
        return Fault("syntax", token.start, "no semicolon or comma ends a statement", "remove it")
    if scene.sees(rb"[0-9.]") and (tail := scene.sees(rb"[_'.][\w.']{0,99}", token.end)):
        number = quoted(scene.source[token.start : tail.end()])
        return Fault("bad-number", token.start, f"{number} is not a valid number")
    return None


def _unfinished(scene: Scene) -> Fault | None:
    if not scene.token_is_innocent:
        return None
    previous, found = scene.previous, scene.cite(scene.token)
    if scene.bracket:
        return _unclosed(scene.bracket.start, found)
    if scene.in_rows and _is_one_sided_range(scene):
        message = "variables stand on the right side of this row"
        return Fault("variable-on-right", scene.statement, message, "write `terms >= number`")
    if scene.in_rows and previous.type in _ENDS_TERM:
        message = f"this row ends without a relation and a right side, before {found}"
        return Fault("unfinished", previous.start, message, _cut_short(scene))
    message = f"expected {_expected(scene)} after {scene.cite(previous)}, found {found}"
    return Fault("unfinished", previous.start, message, _cut_short(scene) or _forms(scene))


def _is_one_sided_range(scene: Scene) -> bool:
    label = scene.patterns.label.match(scene.text, scene.statement)
    side = scene.patterns.value_and_relation.match(
        scene.text, label.end() if label else scene.statement
    )
    return side is not None and scene.previous.type in _ENDS_TERM


def _cut_short(scene: Scene) -> str | None:
    return "the file may be cut short" if scene.token.type == END_OF_FILE else None


def _unclosed(offset: int, found: str) -> Fault:
    return Fault("unclosed-bracket", offset, f"this `[` is not closed before {found}", "add a `]`")


def _bad_bracket(scene: Scene) -> Fault | None:
    token, previous = scene.token, scene.previous
    if not (scene.in_rows or scene.in_objective):
        return None
    if scene.bracket and token.type in ("RELATION", "HALF") and previous.type != "NUMBER":
        return _unclosed(scene.bracket.start, scene.cite(token))
    if scene.bracket and previous.type in ("NAME", "NUMBER") and token.type in ("SIGN", "_CLOSE"):
        kind = "linear" if previous.type == "NAME" else "a constant"
        message = f"{scene.cite(previous)} is {kind}, but a bracket holds only squares and products"
        return Fault("linear-in-bracket", previous.start, message, "move it out of the bracket")
    factor_before = (
        previous.type == "NUMBER" and scene.sees(rb"(?:\*\s*)?\[") and not scene.is_between
    )
    if not scene.bracket and (
        factor_before or (previous.type == "_CLOSE" and token.type == "_TIMES")
    ):
        message = "a bracket takes no factor"
        start = previous.start if factor_before else token.start
        return Fault("bracket-factor", start, message, "multiply the numbers inside it instead")
    if previous.type == "_CLOSE" and scene.sees(rb"/"):
        message = "the only divisor of a bracket is 2"
        return Fault("bad-divisor", token.start, message, "scale the numbers inside it instead")
    if scene.sees(rb"/(?![/*])") and previous.type in _ENDS_TERM and not scene.is_between:
        return Fault("syntax", token.start, "the format has no division", "write a decimal number")
    if token.type == "_CLOSE" and not scene.bracket:
        return Fault("syntax", token.start, "this `]` closes no bracket")
    return None


def _bad_power(scene: Scene) -> Fault | None:
    token, previous = scene.token, scene.previous
    if not (scene.in_rows or scene.in_objective) or scene.is_between or not scene.sees(rb"[*^]"):
        return None
    if scene.sees(rb"\*\*") or (previous.type == "_TIMES" and token.type == "_TIMES"):
        return Fault("syntax", token.start, "`**` is no operator", "write a square as `x^2`")
    if previous.type == "NUMBER" and token.type == "_TIMES":
        message = "no `*` stands between a coefficient and its variable"
        return Fault("syntax", token.start, message, "write `3 x`")
    if previous.type not in ("NAME", "_SQUARE"):
        return None
    if token.type == INVALID:
        return Fault("bad-degree", token.start, "the only exponent is 2")
    if scene.bracket:
        message = "this term has a degree above 2"
        return Fault("bad-degree", token.start, message, "name a product with a new variable")
    form = "`[ 2 x^2 ] / 2`, with doubled numbers" if scene.in_objective else "`[ x^2 + x * y ]`"
    message = "a square or product must stand inside a bracket"
    return Fault("product-outside-bracket", token.start, message, f"write it as {form}")


def _bad_right_side(scene: Scene) -> Fault | None:
    token, cited = scene.token, scene.cite(scene.token)
    if not scene.in_rows:
        return None
    if token.type == "_ARROW":
        message = "an indicator is written `switch = 1 -> row` or `switch = 0 -> row`"
        return Fault("bad-indicator", token.start, message)
    wants_side = "INFINITY" in scene.accepted and token.type in ("NAME", "OPEN")
    trails_side = scene.is_between and token.type == INVALID and not scene.starts_line
    if trails_side and scene.sees(_FOREIGN_COMMENT):
        return Fault("syntax", token.start, "text follows the right side", _COMMENT_HINT)
    if trails_side and scene.sees(rb"[<>=]"):
        message = "this row already has its relation and right side"
        return Fault("syntax", token.start, message, "a range is `low <= terms <= high`")
    if trails_side and keywords.pattern(scene.patterns).match(scene.text, token.start):
        return Fault("syntax", token.start, f"{cited} opens a section only at the start of a line")
    if trails_side and scene.sees(rb"[-+\s]*[0-9.][0-9.eE+\s-]*(?:\n|\Z)"):
        message = "the right side must be a single number"
        return Fault("variable-on-right", token.start, message, "work out the sum")
    if wants_side or trails_side:
        message = "only a number may stand on the right side of a row"
        hint = "move the terms to the left, with their signs changed"
        return Fault("variable-on-right", token.start, message, hint)
    return None


def _bad_term(scene: Scene) -> Fault | None:
    token, previous = scene.token, scene.previous
    if not (scene.in_rows or scene.in_objective) or scene.is_between:
        return None
    if scene.in_objective and token.type == "RELATION":
        return Fault("syntax", token.start, "the objective has no relation and no right side")
    if token.type not in _STARTS_TERM or previous.type not in _ENDS_TERM:
        return None
    if token.type == "OPEN" and previous.type == "NAME" and previous.end == token.start:
        message = f"the subscript of {scene.cite(previous)} is not closed, or holds a space"
        return Fault("bad-name", token.start, message, "write `x[1,2]`")
    message = f"a sign is missing between {scene.cite(previous)} and {scene.cite(token)}"
    hint = "put `+` or `-` between terms" + ", or `*` between factors" * bool(scene.bracket)
    if previous.type == "NAME" and previous.start == scene.statement and scene.in_rows:
        hint += f"; if {scene.cite(previous)} names the row, add a colon"
    if scene.sees(_FOREIGN_COMMENT):
        hint = _COMMENT_HINT
    return Fault("missing-sign", token.start, message, hint)


def _expected(scene: Scene) -> str:
    names = [name for kind, name in _PLAIN_ENGLISH.items() if kind in scene.accepted]
    if "INFINITY" in scene.accepted and not scene.is_between:
        names = ["a number"]
    return (
        " or ".join([", ".join(names[:-1]), names[-1]] if len(names) > 1 else names) or "a section"
    )


def _forms(scene: Scene) -> str | None:
    if scene.section == "SETS":
        return "a set is `name: S1:: x:1 y:2`, or the same with `S2`"
    if scene.section in COLUMN_TYPES:
        return "this section lists names, parted by spaces"
    return _BOUND_FORMS if scene.section == "BOUNDS" else None


def _unexpected(scene: Scene) -> Fault:
    message = f"expected {_expected(scene)}, found {scene.cite(scene.token)}"
    hint = _COMMENT_HINT if scene.sees(_FOREIGN_COMMENT) else _forms(scene)
    return Fault("syntax", scene.token.start, message, hint)
