"""The table of debris: what comes along with pasted text, and other languages' notations."""

import html
import re
import unicodedata
from collections.abc import Callable, Container
from decimal import Decimal
from typing import NamedTuple

from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.clean import PASTED
from qcqpload.parse.lp.latex import COMMAND, SPELLINGS
from qcqpload.parse.statements import COLUMN_TYPES

Readings = Callable[[re.Match[bytes]], list[bytes]]


class Rule(NamedTuple):
    """`pattern` is sought in one line; its group `it`, or else all of it, is the debris.

    A group `column` has to be a name that sound statements use, and a group `stranger` none.
    Lines can be long, so a pattern must not scan one stretch again from each of its bytes.
    """

    pattern: str
    message: str  # may cite the debris as {}
    readings: bytes | Readings | None = None  # what may stand instead; bytes are a template
    hint: str | None = None  # in place of the one that lists the readings
    code: str = "syntax"
    sections: Container[str | None] = keywords.SECTIONS


def _latex(found: re.Match[bytes]) -> list[bytes]:
    if found["name"] == b"frac" and found["second"]:
        return [b"(%s)/(%s)" % (found["first"], found["second"])]
    if found["name"] in (b"text", b"mathrm", b"mathit") and found["first"]:
        return [found["first"]]
    is_known = found["name"] in SPELLINGS and not found["first"]
    return [_in_place(SPELLINGS[found["name"]], found)] if is_known else []


def _separated(found: re.Match[bytes]) -> list[bytes]:
    """The last separator may be a decimal one, and all others group thousands."""
    text = found["it"].replace(b"{,}", b",")  # as LaTeX has it
    parts, marks = re.split(rb"[^0-9]+", text), re.findall(rb"[^0-9]+", text)

    def is_grouped(parts: list[bytes], marks: list[bytes]) -> bool:
        are_threes = all(len(part) == 3 for part in parts[1:]) and len(set(marks)) < 2
        return not marks or (are_threes and len(parts[0]) <= 3 and parts[0][:1] != b"0")

    readings = [b"".join(parts)] if is_grouped(parts, marks) else []
    is_decimal = marks[-1] in (b",", b".") and marks[-1] not in marks[:-1]
    if is_decimal and is_grouped(parts[:-1], marks[:-1]):
        readings.append(b"".join(parts[:-1]) + b"." + parts[-1])
    return readings


def _percentage(found: re.Match[bytes]) -> list[bytes]:
    """A model may count in percent."""
    size = found["it"].rstrip(b" %")
    return [f"{Decimal(size.decode()).scaleb(-2).normalize():f}".encode(), size]


def _typed(found: re.Match[bytes]) -> list[bytes]:
    text = found["it"].decode()
    plain = unicodedata.normalize("NFKC", text).replace("−", "-")
    spelling = _TYPED.get(text, "^" + plain if text[0] in _RAISED else plain)
    return [_in_place(spelling.encode(), found)]


def _in_place(spelling: bytes, found: re.Match[bytes]) -> bytes:
    """A space multiplies a coefficient and its variable."""
    before, after = found.string[: found.start()], found.string[found.end() :]
    is_coefficient = re.search(rb"(?<![^\s:<>=+\[-])[0-9.]+ *$", before[-99:])
    if spelling == b"*" and is_coefficient and re.match(rb" *[A-Za-z_]", after):
        return b"" if b" " in before[-1:] + after[:1] else b" "
    return spelling


def _unescaped(found: re.Match[bytes]) -> list[bytes]:
    char = html.unescape(found[0].decode())
    typed = " " if char.isspace() else PASTED.get(char) or _TYPED.get(char, char)
    return [_in_place(typed.encode(), found)] if typed.isprintable() else []


def _relation(found: re.Match[bytes]) -> list[bytes]:
    words = re.findall(rb"[a-z]+", found[0].lower())
    return [next(_RELATIONS[word] for word in words if word in _RELATIONS)]


def _each_alone(found: re.Match[bytes]) -> list[bytes]:
    names = [name.strip() for name in _NAMES.findall(found["names"])]
    lines = (b"%s%s %s" % (found["low"] or b"", name, found["rest"]) for name in names)
    return [(b"\n" + found["indent"]).join(lines)]


def _any_of(characters: str) -> str:
    return f"(?:{'|'.join(characters)})"


_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_TYPED = {
    **dict.fromkeys("×·⋅∗∙", "*"),
    **dict.fromkeys("÷∕", "/"),
    **dict.fromkeys("‒—―", "-"),
    **dict.fromkeys("\xad\u200e\u200f\u2060", ""),
    "ˆ": "^",
    "½": ".5",
    "∞": "inf",
}
_RELATIONS = {
    **dict.fromkeys([b"l", b"up", b"most", b"less"], b"<="),
    **dict.fromkeys([b"g", b"lo", b"least", b"greater"], b">="),
    **dict.fromkeys([b"e", b"fx", b"equals"], b"="),
}
_WIDE = "＋－＊／＜＝＞［］＾：０１２３４５６７８９"
_ROWS, _SUMS = keywords.ROW_SECTIONS, (*keywords.OBJECTIVES, *keywords.ROW_SECTIONS)
_ANYWHERE, _SIDED = (None, *keywords.SECTIONS), (*_ROWS, "BOUNDS")
_KEYWORD = "(?i:%s)" % "|".join(map(re.escape, keywords.kinds()))  # noqa: UP031
_NAME = r"(?:[A-Za-z_][\w.]*(?:\([^\s()]*\)|\[[^\s\[\]]*\])?)"
_NAMES = re.compile(_NAME.encode())
_SIDE = r"[<>=] *(?:[-+] *)?[0-9.]+"
_WORD_START = r"\b[0-9]*"  # with the coefficient that may touch a name
_SPACED = r"[\w']+(?:, *[\w']+)*, +[\w']+"
_APART = r"(?<![^\s<>=+*:-])"  # not inside a name
_LIST = (
    rf"^(?P<indent>\s*)(?P<it>(?P<low>[-+]?[0-9.]+ *[<>=]+ *)?(?P<names>{_NAME}(?: *, *{_NAME})+)"
    r" *(?P<rest>(?:[<>=]+ *[-+]?[\w.]+|(?i:free))?))\s*$"
)
NO_COMMENT = "{} starts no comment in this format"
_MARKS = r"#+|//|%+|!(?! ?=)"
_SIZE = r"(?:[0-9]{1,20}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})"
_TYPE = "(?i:integer|int|binary|bin|boolean)"
_FUNCTION = f"(?i:{'|'.join(keywords.FUNCTIONS)})"
_NO_LOAD = "which no linear or quadratic term can say"

# fmt: off
RULES = (
    Rule(r"^\s*(?P<it>(?:```|~~~)\w*)\s*$", "this line is a Markdown code fence", b"",
         sections=_ANYWHERE),
    Rule(r"^(?P<it>(?:> ?)+)(?!=)", "{} marks a quotation in an e-mail", b"", sections=(None,)),
    Rule(r"(?<=[<>=\s])=3D", "{} is an e-mail's code for `=`", b"="),
    Rule(r"#(?:REF!|N/A|DIV/0!|VALUE!|NAME\?|NUM!)", "{} is a spreadsheet's error, and no number",
         None, "look for missing data in the spreadsheet", code="not-a-number"),
    Rule(rf"^\s*(?P<it>(?:##+ +|\*\*|__)+(?P<word>{_KEYWORD}):?(?:\*\*|__)?:?)(?:\s*$|(?<=\*) )",
         "{} is a heading in Markdown", rb"\g<word>", sections=_ANYWHERE),
    Rule(rf"^\s*(?P<it># *(?P<word>{_KEYWORD}))\s*$", "{} is a Markdown heading, or a comment",
         lambda found: [found["word"], b"\\ " + found["word"]], sections=_ANYWHERE),
    Rule(r"^(?=.*\*/\s*$).*?(?P<it>/\*(?P<words>.*?)\*/)\s*$", NO_COMMENT.format("`/*`"),
         rb"\\\g<words>", "start it with `\\`", sections=_ANYWHERE),
    Rule(r"^(?=.*-->\s*$).*?(?P<it><!--(?P<words>.*?)(?<! ) *-->)\s*$", NO_COMMENT.format("`<!--`"),
         rb"\\\g<words>", "start it with `\\`", sections=_ANYWHERE),
    Rule(r"(?P<it>/\*.*)", NO_COMMENT.format("`/*`"), None,
         "start each line of a comment with `\\`", sections=_ANYWHERE),
    Rule(rf"{_APART}(?P<it>{_SIZE}(?:%(?!\w)| %(?=\s*$| of\b| ?\*)|"
         rf" %(?= ?(?P<column>{_NAME}) *(?:$|[-+<>=^*]))))", "{} is a percentage", _percentage),
    Rule(rf"(?:^|(?<![<>=] )(?<![<>=])[-+:]) *(?P<it>{_SIZE} %) ?{_NAME}",
         "{} is a percentage", _percentage),
    Rule(rf"^\s*(?P<it>{_MARKS})[^\s#%]*:", NO_COMMENT + ", and is read as part of a name", None,
         "to leave the row out, start the line with `\\`; otherwise rename it"),
    Rule(rf"(?:^\s*|{_SIDE};? *|(?:{_WORD_START}[A-Za-z_]|[)\];,])\w*\s+|\s(?=(?:{_MARKS})\s))"
         rf"(?P<it>{_MARKS})(?!(?<=/) *[0-9.]+\s*(?:$|[-+<>=]))", NO_COMMENT, rb"\\",
         "start it with `\\`", sections=_ANYWHERE),
    Rule(r"^(?P<it>\*|--) +[A-Za-z][^<>=:*\]]*$", NO_COMMENT, rb"\\", "start it with `\\`",
         sections=_ANYWHERE),
    Rule(r"^\s*(?P<it>--) +[A-Za-z]+ +[A-Za-z][^<>=]*$", NO_COMMENT, rb"\\", "start it with `\\`"),
    Rule(rf"{_SIDE} +(?P<it>--) +(?P<stranger>[A-Za-z]+)\b[^<>=]*$", NO_COMMENT, rb"\\",
         "start it with `\\`"),
    Rule(r"^\s*(?P<it>\*)[^\s*]+:", NO_COMMENT, None,
         "to leave the row out, start the line with `\\`; otherwise remove the star"),
    Rule(r"^\s*(?i:subject to|such that)(?P<it>(?: +[a-z]+)* +(?i:constraints|conditions):?)\s*$",
         "no words follow this keyword", b"", "remove them"),
    Rule(rf"^\s*{_KEYWORD}(?P<it>(?: +(?:on|for|the|decision))* +(?i:variables):?)\s*$",
         "no words follow this keyword", b"", "remove them"),
    Rule(r"^\s*(?i:m(?:in|ax)[a-z]*) +(?P<it>(?:[A-Za-z]{2,} +)+(?P<stranger>[A-Za-z]{3,}))\s*$",
         "{} has no operator, and so is no objective", None,
         "if it is a remark, start it with `\\`; if these are columns, put signs between them",
         sections=keywords.OBJECTIVES),
    Rule(r"&(?:[lg][te]|amp|nbsp|minus|times|sup2|#[0-9]+|#x[0-9A-Fa-f]+);",
         "{} is an HTML entity", _unescaped),
    Rule(r"<sup>(?P<size>[0-9]+)</sup>", "{} is HTML", rb"^\g<size>"),
    Rule(r"</?(?:br|p|b|i|pre|code|div|span|li|ul|strong|em) ?/?>", "{} is an HTML tag", b"",
         sections=_ANYWHERE),
    Rule(r"(?P<it>\\_[^\s<>=+*^:-]*)", "{} is Markdown, and here a backslash starts a comment",
         lambda found: [found[0].replace(b"\\", b"")]),
    Rule(COMMAND.decode() + r"(?:\{(?P<first>[^{}]*)\}(?:\{(?P<second>[^{}]*)\})?)?",
         "{} is LaTeX or Markdown, and here a backslash starts a comment", _latex),
    Rule(r"^[^$]*?(?P<it>\$\$?)(?=[^$]+\$\$?[,.]?\s*$)|(?P<end>\$\$?)[,.]?\s*$",
         "{} is LaTeX's mark of a formula", b""),
    Rule(r"(?<![^\s:])&(?=\s|[<>=])", "{} aligns a formula in LaTeX", b""),
    Rule(rf"^\s*(?P<it>{_any_of('•◦▪●○‣·⁃')}|[-*](?= +[^\s:]+:)|\*(?= [^\]]*[<>=]))",
         "{} is the bullet of a list", b""),
    Rule(r"^\s*(?P<it>[0-9]+\)|[a-z]\)|(?:[0-9]+\.|\([0-9]+\))(?= +[^\s:]+:))\s",
         "{} is a list number, and no row's name", b"", sections=_SIDED),
    Rule(rf"^\s*(?P<it>\((?P<stranger>{keywords.LIST_LETTERS})\))\s+(?![+*^/<>=(]|- )",
         "{} is a list number, and no row's name", b"", sections=_SIDED),
    Rule(r"^\s*(?P<it>\((?P<stranger>[A-Za-z]+_?[0-9]+)\)) +[\w\[]",
         "{} is no row's name, since it has no colon", None,
         "if it is a factor, write its number; if a name, drop the parentheses and add a colon",
         sections=_ROWS),
    Rule(rf"(?:{_SIDE},?|[\w)\]],?\s)\s+(?P<it>\([0-9][0-9.]*[a-z]?\))\s*$",
         "{} is an equation number", rb"\\ \g<it>"),
    Rule(rf"[-+:<>=\[] *(?:[0-9.]+ *)?{_NAME} (?P<it>\([0-9][0-9,.]*\))",
         "{} stands apart from a name", None,
         "a subscript touches its name, a factor stands before it, and a comment starts with `\\`"),
    Rule(r"^(?!.*\( ?-).*?(?:[<>=] *(?=\([0-9,]{3,}[0-9.]*\)\s*$)|[-+=] *(?=\([0-9,]+\.[0-9]0\)))"
         r"(?P<it>\((?P<size>[0-9.,]+)\))", "{} may be a spreadsheet's negative number",
         lambda found: [b"-" + found["size"], found["size"]]),
    Rule(rf"\b(?:\w+\.)?(?:pow(?:er)?\((?=[^()]*, ?2\))|(?:sqr|square)\((?![^()]*,))"
         rf"(?P<column>{_NAME})(?:, ?2)?\)", "{} is a square, and the format has no functions",
         rb"\g<column>^2", sections=_SUMS),
    Rule(rf"{_APART}(?P<stranger>None|null|NULL|NA)(?!\S)", "{} is a missing value, and no number",
         None, "look for missing data in the generator; a side without a limit is `inf` or `-inf`",
         code="not-a-number"),
    Rule(r"(?<!\S)\{(?P<stranger>[A-Za-z_]\w*)\b[\w.\[\]]*(?::[^{}]*)?\}(?!\S)",
         "{} is a placeholder that was not filled in", None, "put its number there"),
    Rule(r"^\s*(?:[^\s:]+: *)?"
         r"(?P<it>(?P<mark>[`\"])(?P<words>[^`\" <>=]*[ <>=][^`\"]*)(?P=mark),?)\s*$",
         "this line stands in quotes", rb"\g<words>", "remove them"),
    Rule(r"(?:np\.|numpy\.)?float(?:32|64)?\(['\"]?(?P<size>[-+]?(?:inf|[0-9.e+-]+))['\"]?\)|"
         r"(?:np|numpy|math)\.(?P<end_of_scale>inf)\b", "{} is Python's way to write a number",
         rb"\g<size>\g<end_of_scale>"),
    Rule(r"(?i:=[leg]=|\b(?:at (?:least|most)|(?:less|greater) than or equal to|equals)\b)",
         "{} is no relation in this format", _relation, sections=_SIDED),
    Rule(r"(?<=[A-Za-z)\]])[0-9]*(?P<it>\.)(?=[*^])", "{} makes an operator element-wise in MATLAB",
         b""),
    Rule(r"^\s*(?P<it>(?P<name>\w+)\.(?P<side>up|lo|fx) *=)", "{} sets a bound in GAMS",
         lambda found: [found["name"] + b" " + _RELATIONS[found["side"]]], sections=("BOUNDS",)),
    Rule(rf"{_WORD_START}[A-Za-z_]\w*(?P<it>\[{_SPACED}\]|\({_SPACED}\))",
         "the subscript {} holds a space",
         lambda found: [found["it"].replace(b" ", b"")], code="bad-name"),
    Rule(r"^(?!.*\w\(').*?(?P<it>['\"])[^'\"]*['\"] *,",
         "this is a program's list of quoted texts, and no LP text"),
    Rule(r"! ?=|~=|<>|≠", "{} is no relation: no row can say that two sides differ"),
    Rule(r"(?P<relation>[<>=]=)=(?= *[-+]?[0-9.]+\s*$)", "{} has one `=` too many",
         rb"\g<relation>", sections=_SIDED),
    Rule(r"[<>] +=|= +[<>=]", "{} holds a space", lambda found: [found[0].replace(b" ", b"")]),
    Rule(rf"(?P<it>{_any_of(''.join(_TYPED) + _WIDE)}|²{_any_of(_RAISED)}+|"
         rf"{_any_of(_RAISED.replace('²', ''))}{_any_of(_RAISED)}*)",
         "", _typed, code="bad-character"),
    Rule(rf"{_APART}(?=€|[0-9.]+ ?€)(?:€ ?)?(?P<size>[0-9]{{1,3}}\.[0-9]{{3}})(?![0-9.,])(?: ?€)?",
         "{} has a currency sign, and its point may group thousands",
         lambda found: [found["size"].replace(b".", b""), found["size"]]),
    Rule(rf"{_APART}(?P<it>{_any_of('$€£¥').replace('$', '[$]')} ?)(?=[0-9.])|"
         rf"(?<=[0-9]) ?(?P<end>[$]|€|£)(?!\S)", "{} is a currency sign", b""),
    Rule(r"(?P<it>;) +(?P<stranger>[A-Za-z]+)\b[^<>=:;]*$", NO_COMMENT, rb"\\",
         "start it with `\\`", sections=_SUMS),
    Rule(r";(?=\s*$)", "no semicolon ends a statement", b"", sections=keywords.SECTIONS),
    Rule(rf"{_SIDE}(?P<it> *(?:;|,(?![0-9])| and )\s*)(?=[^,;]*[<>=])",
         "no comma, semicolon or `and` parts two statements", b"\n ", "give each its own line"),
    Rule(r",(?=\s*$)|(?<=[A-Za-z)\]])\.(?=\s*$)", "no comma or full stop ends a statement", b""),
    Rule(rf"(?<![\w.])[0-9.]*{_NAME}(?P<it> *[,;] *)",
         "names are parted by spaces, not by commas or semicolons", b" ", "write a space",
         sections=COLUMN_TYPES),
    Rule(_LIST, "a comma makes no list: each column needs its own bound", _each_alone,
         "write one bound a line", sections=("BOUNDS",)),
    Rule(_LIST, "a comma makes no list: each column needs its own row or bound", None,
         "write one bound for each under `Bounds`, or one row for each", sections=_ROWS),
    Rule(rf"{_APART}(?P<it>[0-9]+(?:\.[0-9]{{3}})*(?:(?:,|\{{,\}})[0-9]+)+(?:\.[0-9]+)?)",
         "{} has a comma in it", _separated, code="decimal-comma"),
    Rule(rf"{_APART}(?P<it>[0-9]{{1,3}}(?:(?:[_']|’| (?=0|[0-9. ]{{1,40}}$))[0-9]{{3}}|"
         r"\.[0-9]{3}(?=\.[0-9]{3}))"
         r"(?:[_'. ][0-9]{3}(?![0-9]))*(?:\.[0-9]+)?)(?![0-9])", "{} is not a valid number",
         _separated, code="bad-number"),
    Rule(rf"{_APART}[0-9]+_[A-Za-z]\w*", "{} is no name, since a name cannot start with a digit",
         None, "start the name with a letter, wherever it stands", code="bad-name"),
    Rule(rf"\b(?P<it>{_FUNCTION}) ?\([^()]*[-+*^ ]", "{} is a function, " + _NO_LOAD,
         sections=_SUMS),
    Rule(r"(?P<it>\|\||‖)[^|]+(?:\|\||‖)", "{} marks a norm, which has to be squared here", None,
         "for `||(a, b)|| <= r` with `r >= 0`, write `[ a^2 + b^2 - r^2 ] <= 0`", sections=_SUMS),
    Rule(rf"(?P<it>(?<=[\s)])/|/(?=\()) *(?:\( *(?:[0-9.]+ *\*? *)?)?(?P<column>{_NAME})",
         "this is a division by a column, " + _NO_LOAD, None,
         "in a row, if the divisor is always positive, multiply both sides by it", sections=_SUMS),
    Rule(r"(?<![^\s0-9+*:-])(?P<it>\|)[^|]+\|", "{} marks an absolute value, " + _NO_LOAD, None,
         "for `|a| <= b`, write the two rows `a <= b` and `a >= -b`", sections=_SUMS),
    Rule(rf"{_WORD_START}(?P<it>[A-Za-z_]\w*\([\w,.]*(?:[-+][\w,.]+)+\))",
         "{} is no name: it is split at its sign", None,
         "in a name, put `_` for the sign, or read the file with `--dialect gurobi`; "
         "in a product, put `*` before the parenthesis", code="bad-name"),
    Rule(r"(?P<it>\.\.\.)\s*$", "{} continues no line here, and stands for no terms", None,
         "if it only continues the line, remove it; otherwise spell the terms out", sections=_SUMS),
    Rule(r"(?i:\b(?P<it>if)\b[^<>=]{0,200}[<>=].{0,200}\bthen\b)",
         "{} ... `then` is no indicator in this format", None,
         "for a binary `b`, write `b = 1 -> row` or `b = 0 -> row`", code="bad-indicator"),
    Rule(rf"{_APART}(?P<it>[0-9.]+[kKM]) +[A-Za-z]", "{} has a suffix, which is read as a name",
         None, "write the number in full, or put a sign after a column of that name"),
    Rule(rf"{_APART}(?P<it>[0-9.]+ ?(?P<stranger>(?<! )[kKM]|thousand|[mb]illion|bn))(?![^\s*])",
         "{} holds a word for a power of ten", None, "write the number in full"),
    Rule(rf"{_APART}(?P<it>[0-9][0-9.]*(?P<stranger>O[0-9O]*))(?![^\s*])",
         "{} has the letter O in it", None,
         "type a zero for it, or put a space after a coefficient", code="bad-number"),
    Rule(r"(?<![^\s<>=+*:-])[0-9.]+ (?P<it>(?P<stranger>x)) (?=10\^|[A-Za-z]{2})",
         "{} is no sign for times", None,
         "if it means times, write `*`; if it is a column, put `+`, `-` or `*` after it"),
    Rule(r"(?<![<>])= *(?P<it>[0-9.]{1,40}?(?:-|–|\.\.| to )[0-9.]+)\s*$", "{} is no number", None,
         "for a range, write `low <= ... <= high`; for a difference, write its value",
         sections=_SIDED),
    Rule(r"(?:->|→) *(?i:m(?:in|ax))\w*\s*$", "{} gives no sense here", None,
         "remove it, and head the objective with `Minimize` or `Maximize`", sections=_SUMS),
    Rule(rf"^\s*(?P<it>(?P<name>{_NAME}) +(?:in|∈) *\[(?P<low>[^\s,]+), *(?P<high>[^\s,]+)\])\s*$",
         "a bound is no interval", rb"\g<low> <= \g<name> <= \g<high>", sections=("BOUNDS",)),
    Rule(r"\.\.\.|…|∑|∀|\bfor (?:all|each)\b|\bforall\b|\bfor \w+ *(?:=|in\b)",
         "{} stands for terms or rows that the file must spell out"),
    Rule(rf"^\s*(?P<it>(?i:free) +(?P<name>{_NAME}))\s*$", "`free` follows the name",
         rb"\g<name> free", sections=("BOUNDS",)),
    Rule(rf"^\s*(?P<it>(?P<name>{_NAME}) +"
         r"(?i:(?:is +)?(?:unrestricted|urs|unbounded)|is free))\s*$",
         "a column without bounds is called `free`", rb"\g<name> free", sections=("BOUNDS",)),
    Rule(rf"^\s*{_NAME}(?: *, *{_NAME})* +"
         rf"(?P<it>(?:is[ _]+|are +)?{_TYPE}|(?:in|∈) *\{{0, *1\}})\s*$",
         "{} gives no type here", None, "list the column under `Generals` or `Binaries`",
         sections=_SIDED),
    Rule(rf"^\s*{_NAME} +(?P<it>(?:is +)?(?i:continuous|real))\s*$", "{} gives no type here", None,
         "remove the line: a column is continuous unless a section lists it", sections=_SIDED),
    Rule(rf"^\s*{_NAME} +(?i:free)\s*$", "this is a bound, and no row", None,
         "move it to a `Bounds` section", sections=_ROWS),
    Rule(rf"^\s*(?P<it>(?i:gin)) +{_NAME}\s*$", "{} is LINDO's word for an integer", None,
         "list the column under `Generals`", sections=_SIDED),
    Rule(rf"^\s*(?!{_KEYWORD}\b)(?P<it>[A-Za-z]{{2,}}(?: +[\w(),'.]+)+)\s*$",
         "this line has no operator, and so is no statement", None,
         "if it is a remark, start it with `\\`", sections=_SIDED),
)
# fmt: on
