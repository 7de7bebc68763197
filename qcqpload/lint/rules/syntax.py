"""Rules that name the cause of a syntax error from the tokens around it."""

from functools import partial

from qcqpload.diagnostics.record import listed
from qcqpload.lint.fix.rewrite import as_algebra
from qcqpload.lint.place import ParseError
from qcqpload.lint.rule import Detector, Hit, Proposal, Rule, text, token
from qcqpload.lint.rules.example import bound, objective, row
from qcqpload.parse.lp.parsed import ENDS_TERM
from qcqpload.parse.lp.token import END_OF_FILE, INVALID
from qcqpload.parse.statements import COLUMN_TYPES

Rewritten = partial(Rule, propose=as_algebra)
_IN_WORDS = {"NUMBER": "a number", "NAME": "a name", "SIGN": "a sign", "RELATION": "a relation"}
_IN_WORDS |= {"_CLOSE": "`]`", "_FREE": "`free`", "SET_HEAD": "`S1::` or `S2::`"}
_FORMS: dict[str | None, str] = {
    "BOUNDS": "a bound is `x <= 4`, `x >= -1`, `-1 <= x <= 4`, `x = 2` or `x free`",
    "RANGES": "a range is `low <= row <= high`",
    "SETS": "a set is `name: S1:: x:1 y:2`, or the same with `S2`",
    **dict.fromkeys(COLUMN_TYPES, "this section lists names, parted by spaces"),
}
_ONLY_PRODUCTS = "but a bracket holds only squares and products"
_ONLY_NUMBER = "only a number may stand on the right side of a row"
_NO_SIGN = "a sign is missing between {previous} and {token}"
_PUT_SIGN = "put `+` or `-` between terms"


def words_about(error: ParseError) -> dict[str, str]:
    """What the message and the hint of any rule about a syntax error can cite."""
    names = [name for kind, name in _IN_WORDS.items() if kind in error.accepted]
    if "INFINITY" in error.accepted and not error.is_between:
        names = ["a number"]
    is_cut = error.token.type == END_OF_FILE
    return {
        "token": error.cite(error.token.start, error.token.end),
        "previous": error.cite(error.previous.start, error.previous.end),
        "expected": listed(names, "or") or "a section",
        "form": "the file may be cut short" if is_cut else _FORMS.get(error.section, ""),
    }


def _operator(
    pattern: str, *after: str, inside: bool | None = None, marks: str = "token"
) -> Detector:
    """Arithmetic that the format lacks, `inside` a bracket, outside of one, or anywhere."""

    def is_in_place(error: ParseError) -> bool:
        divides_side = not error.starts_line and error.sees(r"[/^][^A-Za-z\n]*$")
        return bool(not error.is_between or divides_side) and inside in (None, bool(error.bracket))

    return token(pattern, *after, when=is_in_place, marks=marks)


def _is_unclosed(error: ParseError) -> bool:
    meets_side = error.token.type in ("RELATION", "HALF") and error.previous.type != "NUMBER"
    is_cut = error.is_unfinished or (meets_side and not error.sees(r"/[^\[<>=:]*\]"))
    return bool(error.bracket) and is_cut


def _is_infinite_coefficient(error: ParseError) -> bool:
    return error.token.type == "INFINITY" and "NUMBER" in error.accepted and not error.is_unfinished


def _malformed_number(error: ParseError) -> Hit | None:
    is_number = error.token.type == INVALID and error.sees("[0-9.]")
    tail = error.sees(r"[_'.,;][\w.',]*", error.token.end) if is_number else None
    return Hit(error.offset, tail.end()) if tail else None


def _turned_row(error: ParseError, hit: Hit) -> Proposal:
    """`-2 <= x - y` is also how a range begins."""
    proposal = as_algebra(error)
    has_ranges = len(error.statements.ranged_rows) > 0
    opening = error.sees(r"(?:@NAME\s*:)?\s*(-)?[^<>=]*<", hit.start)
    if proposal.hint and opening and (opening[1] or has_ranges):
        return Proposal(f"{proposal.hint}; but if this is a range, add its upper side")
    return proposal


def _side_by_side(error: ParseError) -> bool:
    """Whether the token starts a term right behind another."""
    is_term = error.token.type in ("NAME", "NUMBER", "OPEN") and not error.is_between
    return is_term and error.previous.type in ENDS_TERM


def _two(kind: str, error: ParseError) -> bool:
    is_pair = error.previous.type == error.token.type == kind
    return is_pair and not (error.starts_line or error.is_between)


def _follows_first_name(error: ParseError) -> bool:
    is_first = error.previous.type == "NAME" and error.previous.start == error.span.start
    return is_first and _side_by_side(error)


def _follows_lone_word(error: ParseError) -> bool:
    word = error.text[error.previous.start : error.previous.end]
    return _follows_first_name(error) and error.starts_line and word not in error.columns


_trailing = partial(token, when=lambda error: error.trails_statement)
# fmt: off
RULES = (
    Rule("too-large", "overflow", "anywhere", token("[0-9.]", when=_is_infinite_coefficient),
         "{} is too large for a double", row("c: 1e400 x >= 1")),
    Rule("infinite-coefficient", "overflow", "anywhere", token(when=_is_infinite_coefficient),
         "{} can only be a bound or a row's side", row("c: x + inf y >= 1"),
         "if it is meant as a name, choose another"),
    Rule("nan", "not-a-number", "anywhere", token(r"(?i:nan)\b"), "{} is not a number",
         row("c: x >= NaN"), "look for missing data in the generator"),
    Rule("malformed-number", "bad-number", "anywhere", _malformed_number,
         "{} is not a valid number", row("c: 1.2.3 x >= 1")),
    Rewritten("unclosed-bracket", "unclosed-bracket", "sums",
         token(when=_is_unclosed, marks="bracket"), "this `[` is not closed before {token}",
         row("c: [ x^2 <= 4"), "add a `]` after its last square or product"),
    Rule("number-on-left", "variable-on-right", "rows",
         token(when=lambda e: e.is_unfinished and e.has_number_on_left, marks="statement"),
         "variables stand on the right side of this row", row("c: 4 >= x + y", "c: x + y <= 4"),
         None, _turned_row),
    Rule("no-relation", "unfinished", "rows",
         token("", *ENDS_TERM, when=lambda e: e.is_unfinished, marks="previous"),
         "this row ends without a relation and a right side, before {token}", row("c: x + y"),
         "{form}"),
    Rewritten("bound-side", "unfinished", "bounds",
         token(when=lambda e: e.is_unfinished and e.line(e.statement)[0] < e.statement
               and e.token.type != END_OF_FILE, marks="statement"),
         "a bound's side must be a single number", bound("x <= 2 tons"), _FORMS["BOUNDS"]),
    Rule("unfinished", "unfinished", "anywhere",
         token(when=lambda e: e.is_unfinished, marks="previous"),
         "expected {expected} after {previous}, found {token}", row("c: x >="), "{form}"),
    Rewritten("exponent-in-brackets", "syntax", "sums", _operator(r"\^\s*[{(]\s*2\s*[})]", "NAME"),
         "an exponent takes no brackets", row("c: [ x^{2} ] <= 4", "c: [ x^2 ] <= 4")),
    Rewritten("bad-exponent", "bad-degree", "sums", _operator(r"(?!@_SQUARE)\^", "NAME", "_SQUARE"),
         "the only exponent is 2", row("c: [ x^3 ] <= 4")),
    Rewritten("grouping", "syntax", "sums, bounds",
         token(when=text(r"(?<![\w.^\x80-\xff)\]])[0-9.]*[({]|\([^()\s]*[-+\s]")),
         "parentheses and braces do not group terms: squares and products stand in square brackets",
         objective("(x - 1)^2", "- 2 x + [ 2 x^2 ] / 2 + 1")),
    Rewritten("linear-in-bracket", "linear-in-bracket", "sums",
         _operator(r"[-+\]]", "NAME", inside=True, marks="previous"),
         "{} is linear, " + _ONLY_PRODUCTS, row("c: [ x^2 + x ] <= 4", "c: x + [ x^2 ] <= 4")),
    Rewritten("constant-in-bracket", "linear-in-bracket", "sums",
         _operator(r"[-+\]]", "NUMBER", inside=True, marks="previous"),
         "{} is a constant, " + _ONLY_PRODUCTS, row("c: [ x^2 - 4 ] <= 0", "c: [ x^2 ] <= 4")),
    Rewritten("factor-before-bracket", "bracket-factor", "sums",
         _operator(r"(?:\*\s*)?\[", "NUMBER", inside=False, marks="previous"),
         "a bracket takes no factor", row("c: 4 [ x^2 ] <= 8", "c: [ 4 x^2 ] <= 8")),
    Rewritten("factor-after-bracket", "bracket-factor", "sums", _operator(r"\*", "_CLOSE", "HALF"),
         "a bracket takes no factor", row("c: [ x^2 ] * 4 <= 8", "c: [ 4 x^2 ] <= 8")),
    Rewritten("bad-divisor", "bad-divisor", "sums", _operator("/", "_CLOSE", "HALF"),
         "the only divisor of a bracket is 2", objective("[ x^2 ] / 4", "[ 0.5 x^2 ] / 2")),
    Rewritten("division", "syntax", "sums, bounds", _operator("/", *ENDS_TERM),
         "the format has no division", row("c: x / 4 <= 1", "c: 0.25 x <= 1")),
    Rule("stray-bracket", "syntax", "sums", _operator(r"\]", *ENDS_TERM, "SIGN", inside=False),
         "this `]` closes no bracket", row("c: x ] >= 1")),
    Rewritten("double-star", "syntax", "sums", _operator(r"\*\*|(?<=\*)\*", *ENDS_TERM, "_TIMES"),
         "`**` is no operator", row("c: [ x**2 ] <= 4", "c: [ x^2 ] <= 4")),
    Rewritten("star-after-number", "syntax", "sums, bounds", _operator(r"\*", "NUMBER"),
         "no `*` stands between a coefficient and its variable", row("c: 2*x >= 1", "c: 2 x >= 1")),
    Rewritten("power-of-number", "syntax", "sums, bounds", _operator(r"\^", "NUMBER"),
         "the format does not work out powers of numbers", row("c: x <= 10^3", "c: x <= 1000")),
    Rewritten("coefficient-last", "syntax", "sums, bounds",
         _operator(r"\*\s*[-0-9.]|(?:(?<=\*)|(?<=\* ))[-0-9.]", "NAME", "_SQUARE", "_TIMES"),
         "a coefficient stands before its variable", row("c: x*3 <= 4", "c: 3 x <= 4")),
    Rewritten("cubic", "bad-degree", "sums", _operator("[*^]", "NAME", "_SQUARE", inside=True),
         "this term has a degree above 2", row("c: [ x^2 * y ] <= 4")),
    Rewritten("product-outside", "product-outside-bracket", "sums, bounds",
         _operator("[*^]", "NAME"), "a square or product must stand inside a bracket",
         objective("x^2", "[ 2 x^2 ] / 2")),
    Rule("bad-indicator", "bad-indicator", "rows", token("@_ARROW"),
         "an indicator is written `switch = 1 -> row` or `switch = 0 -> row`",
         row("y >= 1 -> x >= 1")),
    Rewritten("second-relation", "syntax", "rows", _trailing("@RELATION"),
         "this row already has its relation and right side", row("c: x >= 1 <= 2"),
         "a range is `low <= terms <= high`"),
    Rule("keyword-in-line", "syntax", "rows", _trailing("@KEYWORD"),
         "{} opens a section only at the start of a line", row("c: x >= 1 Bounds")),
    Rewritten("sum-on-right", "variable-on-right", "rows",
         _trailing(r"[-+*\s]*[0-9.][0-9.eE+* \t\r-]*$"), "the right side must be a single number",
         row("c: x <= 10 - 2", "c: x <= 8")),
    Rewritten("words-on-right", "variable-on-right", "rows", _trailing(r"[(\[]?@WORD[^-+*^\n]*$"),
         _ONLY_NUMBER, row("c: x <= 40 hours"),
         "if this is a unit or a remark, remove it, or start a comment with `\\`"),
    Rewritten("terms-on-right", "variable-on-right", "rows",
         token(when=lambda e: e.trails_statement
               or ("INFINITY" in e.accepted and e.token.type in ("NAME", "OPEN"))), _ONLY_NUMBER,
         row("c: x >= y", "c: x - y >= 0")),
    Rewritten("objective-relation", "syntax", "objective", token("@RELATION"),
         "the objective has no relation and no right side", objective("x + y >= 3")),
    Rule("open-subscript", "bad-name", "sums", token(r"(?<=\S)\[", "NAME"),
         "the subscript of {previous} is not closed", row("c: x[1 + y >= 1")),
    Rule("lone-word", "missing-sign", "rows", token(when=_follows_lone_word),
         "{previous} stands alone on its line, but is no section keyword", row("Limits\n x <= 4"),
         "if it is a heading, write a keyword such as `Bounds`; if a remark, start it with `\\`; "
         "if a row's name, add a colon; if a column, put a sign after it"),
    Rewritten("missing-colon", "missing-sign", "sums", token(when=_follows_first_name), _NO_SIGN,
         row("c x + y >= 1"),
         "if {previous} names the statement, add a colon; otherwise put `+` or `-` after it"),
    Rule("two-numbers", "missing-sign", "sums", token(when=lambda e: _two("NUMBER", e)), _NO_SIGN,
         row("c: 1 2 x <= 4"),
         "if they are one number, write it without a space; else " + _PUT_SIGN),
    Rule("two-factors", "missing-sign", "sums", token(when=lambda e: _two("NAME", e) and e.bracket),
         _NO_SIGN, row("c: [ x y ] <= 4"), _PUT_SIGN + ", or `*` between factors"),
    Rule("two-names", "missing-sign", "sums", token(when=lambda e: _two("NAME", e)), _NO_SIGN,
         row("c: x y <= 4"),
         _PUT_SIGN + "; a name holds no space, and a product is written `[ x * y ]`"),
    Rewritten("missing-sign", "missing-sign", "sums", token(when=_side_by_side), _NO_SIGN,
         row("c: x 2 y >= 7"), _PUT_SIGN),
    Rewritten("unexpected", "syntax", "anywhere", token(),
         "expected {expected}, found {token}", row("c: x + >= 1"), "{form}"),
)
# fmt: on
