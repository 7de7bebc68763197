"""Rules about what comes along with pasted text, and about other languages' notations."""

import html
import re
import unicodedata

from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Replacement
from qcqpload.lint import latex
from qcqpload.lint.conventions import readings_of
from qcqpload.lint.place import Place
from qcqpload.lint.rule import Hit, Proposal, Rule, replace, text
from qcqpload.lint.rules.example import bound, file, objective, row, section
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.clean import PASTED

_FULL_WIDTH = "＋－＊／＜＝＞［］＾：０１２３４５６７８９"
_TYPED = {char: unicodedata.normalize("NFKC", char) for char in _FULL_WIDTH}
_TYPED |= dict.fromkeys("×·⋅∗∙", "*") | dict.fromkeys("÷∕", "/") | dict.fromkeys("‒—―", "-")
_TYPED |= dict.fromkeys("\xad\u200e\u200f\u2060", "") | {"ˆ": "^", "∞": "inf"}
_RAISED_POINTS = "·⋅∙"
_LATEX = {"cdot": "*", "times": "*", "le": "<=", "leq": "<=", "ge": ">=", "geq": ">="}
_RELATIONS = {b"l": b"<=", b"up": b" <=", b"g": b">=", b"lo": b" >=", b"e": b"=", b"fx": b" ="}
_NO_COMMENT = "{} starts no comment in this format"
_NO_TERM = "which no linear or quadratic term can say"
_MARKS = r"#+|//|%+|!(?! ?=)"
_LIST = r"@BOL(?P<it>(?P<low>[-+]?@NUMBER *@RELATION *)?(?P<names>@WORD(?: *, *@WORD)+)%s)"
_INDICES = r"[\w']+(?:, *[\w']+)*, +[\w']+"


def _in_place(place: Place, spelling: str, start: int, end: int) -> bytes:
    """A space multiplies a coefficient and its variable."""
    size = place.follows("@APART@NUMBER *", start)
    if spelling == "*" and size and place.pattern(" *@WORD").match(place.source, end):
        return b"" if size[0].endswith(b" ") or place.sees(" ", end) else b" "
    return spelling.encode()


def _bad_character(place: Place) -> Hit | None:
    """The cleaned text has a control byte for each symbol that only looks like arithmetic."""
    if not (hit := text(r"[\x00-\x08\x0e-\x1f\x7f]")(place)):
        return None
    char = place.character(hit.start)
    name = f"U+{ord(char):04X} ({unicodedata.name(char, 'a control character').lower()})"
    advice = "" if char.isascii() else "operators are written `+ - * ^2 <= >= =`"
    return hit._replace(words={"character": name, "advice": advice})


def _type_characters(place: Place, hit: Hit) -> Proposal:
    edits = []
    for start in (match.start() for match in hit.matches):
        if (char := place.character(start)) not in _TYPED:
            return Proposal()
        words = place.sees(r"\x01 +(?:@NUMBER *)?(?P<stranger>@WORD)[^<>=\n\x01]*$", start)
        if _TYPED[char] == "-" and words and (place.fits(words) or place.follows("@SIDE *", start)):
            return Proposal("if a remark follows, write `\\` for it; otherwise write `-`")
        end = start + len(char.encode())
        if (
            char in _RAISED_POINTS
            and (place.source[start - 1 : start] + place.source[end : end + 1]).isdigit()
        ):
            return Proposal("between digits, write `.` for a decimal point, or `*` for a product")
        edits.append(Replacement(start, end, _in_place(place, _TYPED[char], start, end)))
    new = edits[0].text.decode().strip()
    return Proposal(f"write `{new}`" if new else "write a space, or nothing", edits)


def latex_between(place: Place, start: int, end: int) -> Hit | None:
    """Only a command that opens its comment, and that stands where a formula could go on."""
    source = place.source
    for found in re.compile(latex.COMMAND).finditer(source, start, place.line_end(end)):
        line_start, line = place.line(found.start())
        is_whole = not line or place.pattern(r"@SIDE\Z").search(line)
        goes_on = re.compile(rb"[_^{]| *[-0-9.(]").match(source, found.end())
        is_first = b"\\" not in source[source.rfind(b"\n", 0, line_start) + 1 : found.start()]
        if is_first and (goes_on or not is_whole):
            meant = _in_place(place, _LATEX.get(found[0][1:].decode(), ""), *found.span()).strip()
            advice = f"write {quoted(meant)} for it" if meant else "write the formula without it"
            return Hit(*found.span(), {"advice": advice})
    return None


def _unescaped(place: Place, found: re.Match[bytes]) -> list[bytes]:
    char = html.unescape(found[0].decode())
    typed = " " if char.isspace() else PASTED.get(char) or _TYPED.get(char, char)
    return [_in_place(place, typed, *found.span())] if typed.isprintable() else []


def _untagged(place: Place, found: re.Match[bytes]) -> list[bytes]:
    breaks_line = found[0].startswith(b"<br") and not place.sees("@EOL", found.end())
    return [b"^" + found["size"] if found["size"] else b"\n " if breaks_line else b""]


def _own_line(place: Place, found: re.Match[bytes]) -> list[bytes]:
    """`, i = 1` may be the range of an index."""
    lone = place.sees(r"(?P<stranger>@WORD) *@RELATION", found.end())
    return [] if lone and place.fits(lone) else [b"\n "]


def _separated(_: Place, found: re.Match[bytes]) -> list[bytes]:
    return list(filter(None, readings_of(bytes(found["it"]))))


def _percentage(_: Place, found: re.Match[bytes]) -> list[bytes]:
    """A model may count in percent."""
    size = found["it"].rstrip(b" %")
    # Moving the point is exact, and dividing by 100 is not.
    share = float(re.sub(rb"^([0-9]*)([0-9]{2})\.?", rb"\1.\2", b"00" + size))
    return [repr(share).removesuffix(".0").encode(), size]


def _priced(_: Place, found: re.Match[bytes]) -> list[bytes]:
    size = found["size"] or found["before"]
    may_group = "€".encode() in found[0] and re.fullmatch(rb"[0-9]{1,3}\.[0-9]{3}", size)
    return [size.replace(b".", b""), size] if may_group else [size]


def _one_bound_each(place: Place, found: re.Match[bytes]) -> list[bytes]:
    """`0 <= x, y <= 5` may also be two bounds, one for each column."""
    if found["low"] or not found["rest"]:
        return []
    indent = found.string[found.start() : found.start("it")]
    names = place.pattern("@WORD").findall(found["names"])
    return [(b"\n" + indent).join(b"%s %s" % (name, found["rest"]) for name in names)]


_drop_spaces = replace(lambda _, found: [found[0].replace(b" ", b"")])
# fmt: off
RULES = (
    Rule("code-fence", "syntax", "anywhere", text(r"@BOL(?P<it>(?:```|~~~)\w*)@EOL"),
         "this line is a Markdown code fence", file("```lp\nMax\n x\nEnd\n", "Max\n x\nEnd\n"),
         None, replace(b"")),
    Rule("spreadsheet-error", "not-a-number", "inside",
         text(r"#(?:REF!|N/A|DIV/0!|VALUE!|NAME\?|NUM!)"),
         "{} is a spreadsheet's error, and no number", row("c: x <= #N/A"),
         "look for missing data in the spreadsheet"),
    Rule("missing-value", "not-a-number", "inside",
         text(r"@APART(?P<stranger>None|null|NULL|NA)(?!\S)"),
         "{} is a missing value, and no number", bound("0 <= x <= None"),
         "look for missing data in the generator; a side without a limit is `inf` or `-inf`"),
    Rule("placeholder", "not-a-number", "inside", text(r"@APART(?<!\^ )\{[0-9]*\}"),
         "{} may be a placeholder that was not filled in", row("c: x <= {0}"),
         "look for a missing `format` in the generator; if it is a number, drop the braces"),
    Rule("block-comment", "syntax", "anywhere",
         text(r"(?:/\*|<!--)(?:(?P<words>(?:(?!/\*|<!--).)*?)(?<! ) *(?:\*/|-->)@EOL)?"),
         "{} is no comment in this format", row("c: x <= 4 /* stock */", "c: x <= 4 \\ stock"),
         "a comment starts with `\\`, and reaches to the end of its line",
         replace(lambda _, m: [b"\\" + m["words"]] if m["words"] else [])),
    Rule("percentage", "syntax", "inside",
         text(r"@APART(?P<it>(?<![<>=] )(?<![<>=])@NUMBER ?%|@NUMBER(?:%| %(?=@EOL| of\b| ?\*)))"),
         "{} is a percentage", row("c: x <= 12.5%"), None, replace(_percentage)),
    Rule("directive", "syntax", "anywhere",
         text(r"@BOL(?P<it>[#%!](?:include|define|if(?:n?def)?|else)|[#%] ?end ?(?:if|for))\b"),
         "{} may be meant for a preprocessor or a template engine", row("#include rows.lp"),
         "run that tool on the file first; a comment starts with `\\`"),
    Rule("marked-row", "syntax", "anywhere", text(rf"@BOL(?P<it>{_MARKS}|\*|--) *[^\s#%*:]+:"),
         _NO_COMMENT, row("* c: x <= 4"),
         "to leave the row out, start the line with `\\`; otherwise remove the mark"),
    Rule("comment-mark", "syntax", "anywhere",
         text(rf"(?:@BOL|@SIDE;? *|(?<![-+*:<>=\[\s0-9.])[0-9]*[ \t]+|[ \t](?=(?:{_MARKS})\s))"
              rf"(?P<it>{_MARKS}|(?<![^\n])\*(?= +@WORD\b[^*\]]*$))"
              r"(?!(?<=/) *@NUMBER *(?:$|[-+<>=]))[^\n]*"), _NO_COMMENT,
         row("c: x <= 4 # stock", "c: x <= 4 \\ stock"), None,
         replace(rb"\\", "start a comment with `\\`")),
    Rule("remark-in-parentheses", "syntax", "inside",
         text(r"(?<=[ \t])\((?P<stranger>@WORD)(?:,? +@WORD)+\)@EOL"),
         "{} looks like a remark",
         objective("x + y (per week)", "x + y \\ (per week)"), None, replace(rb"\\ \g<0>")),
    Rule("words-after-keyword", "syntax", "inside",
         text(r"(?<=[A-Za-z.])(?: +(?:to|on|for|the|decision|following))* +"
              r"(?i:constraints|conditions|variables):?@EOL"), "no words follow this keyword",
         section("Bounds on variables\n x <= 1", "Bounds\n x <= 1"), None, replace(b"")),
    Rule("html-entity", "syntax", "inside",
         text(r"&(?:[lg][te]|amp|nbsp|minus|times|sup2|#[0-9]+|#x[0-9A-Fa-f]+);"),
         "{} is an HTML entity", row("c: x &lt;= 4", "c: x <= 4"), None, replace(_unescaped)),
    Rule("html-tag", "syntax", "anywhere",
         text(r"<sup>(?P<size>[0-9]+)</sup>|</?(?:br|p|b|i|pre|code|div|span|li|ul|em) ?/?>"),
         "{} is HTML", row("c: x <= 4<br>", "c: x <= 4"), None,
         replace(_untagged)),
    Rule("latex", "syntax", "inside", lambda p: latex_between(p, p.span.start, p.span.end),
         "{} is LaTeX or Markdown, and here a backslash starts a comment", row("c: x \\leq 4"),
         "{advice}"),
    Rule("bullet", "syntax", "inside", text(r"@BOL(?P<it>(?:•|◦|▪|●|○|‣|⁃|-(?= +@NAME:))[ \t]*)"),
         "{} is the bullet of a list", row("• x <= 4", "x <= 4"), None,
         replace(b"")),
    Rule("list-number", "syntax", "rows, bounds",
         text(r"@BOL(?P<it>(?:[0-9]+\)|[a-z]\)|[0-9]+\.(?= +@NAME:)|"
              rf"\((?:[0-9]+(?:\.[0-9]+)*|(?P<stranger>{keywords.LIST_LETTERS}))\)"
              r"(?![ \t]*[*^/<>=(]))[ \t]+)"), "{} looks like a list number, and is no row's name",
         row("1) x >= 1\n 2) x - y <= 4", "x >= 1\n x - y <= 4"), None, replace(b"")),
    Rule("label-in-parentheses", "syntax", "rows",
         text(r"@BOL(?P<it>\((?P<stranger>@WORD)\)) +[\w\[\x80-\xff]"),
         "{} is no row's name, since it has no colon", row("(c1) x + y <= 4"),
         "if it is a factor, write its number; if a name, drop the parentheses and add a colon"),
    Rule("equation-number", "syntax", "inside",
         text(r"(?:@SIDE,?[ \t][-. \t]*|(?<![-+*/:<>=(\s])[ \t]+)"
              r"(?P<it>[(\[][0-9][0-9,.]*(?P<stranger>[a-z])?[)\]])"),
         "{} stands apart, as an equation number does", row("c: x >= 1 (2)"),
         "a comment starts with `\\`, a factor stands before its name, and a subscript touches it"),
    Rule("accounting-negative", "syntax", "inside",
         text(r"(?:[<>=] *(?=\([0-9,]{3,}[0-9.]*\)@EOL)|[-+=] *(?=\([0-9,]+\.[0-9]0\)))"
              r"(?P<it>\((?P<size>[0-9.,]+)\))"), "{} may be a spreadsheet's negative number",
         row("c: x >= (500)"), None, replace(lambda _, m: [b"-" + m["size"], m["size"]])),
    Rule("python-number", "syntax", "inside",
         text(r"(?:np\.)?float(?:32|64)?\(['\"]?(?P<size>[-+]?(?:@INFINITY|@NUMBER))['\"]?\)"),
         "{} is Python's way to write a number", row("c: x <= np.float64(8.0)", "c: x <= 8.0"),
         None, replace(rb"\g<size>")),
    Rule("gams-relation", "syntax", "rows, bounds",
         text(r"(?i:=(?P<row>[leg])=)|(?<=[\w\x80-\xff])\.(?P<bound>up|lo|fx) *="),
         "{} is a relation in GAMS, but none here", row("c: x =l= 8", "c: x <= 8"), None,
         replace(lambda _, m: [_RELATIONS[(m["row"] or m["bound"]).lower()]])),
    Rule("function", "syntax", "sums",
         text(rf"\b(?P<it>(?i:{'|'.join(keywords.FUNCTIONS)})) ?\([^()]*[-+*^ ]"),
         "{} is a function, " + _NO_TERM, row("c: sqrt(2 x) <= 4")),
    Rule("spaced-subscript", "bad-name", "inside",
         text(rf"(?<=[\w\x80-\xff])(?:\[{_INDICES}\]|\({_INDICES}\))"),
         "the subscript {} holds a space", row("c: x(1, 2) >= 1", "c: x(1,2) >= 1"), None,
         _drop_spaces),
    Rule("not-equal", "syntax", "inside", text(r"! ?=|~=|(?<![<>=])<>(?![<>=])"),
         "{} is no relation: no row can say that two sides differ", row("c: x != y")),
    Rule("split-relation", "syntax", "inside", text(r"(?<![<>=])(?:[<>] +=|= +[<>=])(?![<>=])"),
         "{} holds a space", row("c: x < = 4", "c: x <= 4"), None, _drop_spaces),
    Rule("typed-twice", "syntax", "sums, bounds",
         text(r"(?<![<>=])(?:(?P<relation>[<>]?=) +(?P=relation)|(?P<a>[<>])(?P=a)=|(?P<b>[<>])==)"
              r"(?![<>=])|(?P<mark>[:^])(?<!\b[sS][12]:)(?P=mark)(?![:^])"),
         "{} has something twice", row("c: x <= <= 4", "c: x <= 4"), None,
         replace(lambda _, m: [m["relation"] or bytes(dict.fromkeys(m[0]))])),
    Rule("bad-character", "bad-character", "anywhere", _bad_character,
         "{character} cannot stand here", row("c: 3·x <= 4", "c: 3 x <= 4"), "{advice}",
         _type_characters),
    Rule("currency", "syntax", "inside",
         text(r"@APART(?:(?:[$]|€|£|¥) ?(?P<size>[0-9][0-9.,]*)"
              r"|(?P<before>[0-9.]+) ?(?:[$]|€|£)(?!\S))"), "{} has a currency sign",
         objective("$3 x + $2 y", "3 x + 2 y"), None, replace(_priced)),
    Rule("semicolon", "syntax", "inside", text(r";@EOL"), "no semicolon ends a statement",
         row("c: x >= 1;", "c: x >= 1"), None, replace(b"")),
    Rule("list-of-bounds", "syntax", "bounds",
         text(_LIST % r"(?: *(?P<rest>@RELATION *[-+]?(?:@NUMBER|@INFINITY)|@_FREE)@EOL)?"),
         "a comma makes no list: each column needs its own bound",
         bound("x, y >= 2", "x >= 2\n y >= 2"), "write one bound a line", replace(_one_bound_each)),
    Rule("list-of-rows", "syntax", "rows", text(_LIST % ""),
         "a comma makes no list: each column needs its own row or bound", row("x, y >= 0"),
         "write one bound for each under `Bounds`, or one row for each"),
    Rule("two-statements", "syntax", "rows, bounds",
         text(r"@SIDE(?P<it> *(?:;|,(?![0-9])| and ) *)(?=[^,;\n]*[<>=])"),
         "no comma, semicolon or `and` parts two statements",
         row("x <= 4, 2 y <= 5", "x <= 4\n 2 y <= 5"), None,
         replace(_own_line, "if they are two, give each its own line")),
    Rule("text-after-semicolon", "syntax", "rows, bounds", text(r"@SIDE *(?P<it>;)"),
         "no semicolon ends a statement or starts a comment", row("c: x <= 4; int x"),
         "if a remark follows, write `\\` for the semicolon; else move the rest to its section"),
    Rule("final-comma", "syntax", "inside", text(r",@EOL"), "no comma ends a statement",
         row("c: x >= 1,", "c: x >= 1"), None, replace(b"")),
    Rule("list-of-names", "syntax", "types", text(r"(?<![^\s,;])@WORD(?P<it> *[,;] *)"),
         "names are parted by spaces, not by commas or semicolons",
         section("Generals\n x, y", "Generals\n x y"), None, replace(b" ")),
    Rule("type-in-statement", "syntax", "rows, bounds",
         text(r"(?<=\S)[ \t]+(?:(?:is|are|and) +)?(?P<it>@GENERALS|@INTEGERS|@BINARIES|"
              r"\((?:@INTEGERS|@BINARIES)\)|(?:in|∈) *\{0, *1\}|= *0, *1)@EOL"),
         "{} gives no type here", bound("x integer"),
         "list the column under `Generals` or `Binaries`"),
    Rule("decimal-comma", "decimal-comma", "inside",
         text(r"@APART(?!(?<=\[)[0-9,]+\])(?P<it>[0-9]+(?:\.[0-9]{3})*(?:,[0-9]+)+(?:\.[0-9]+)?)"),
         "{} has a comma in it", row("c: 3,75 x >= 1", "c: 3.75 x >= 1"), None,
         replace(_separated)),
    Rule("grouped-digits", "bad-number", "inside",
         text(r"@APART(?P<it>[0-9]{1,3}(?:(?:[_']|’| (?=0|[0-9. ]{1,40}@EOL))[0-9]{3}|"
              r"\.[0-9]{3}(?=\.[0-9]{3}))(?:[_'. ][0-9]{3}(?![0-9]))*(?:\.[0-9]+)?)(?![0-9])"),
         "{} is not a valid number", row("c: x <= 10 000", "c: x <= 10000"), None,
         replace(_separated)),
    Rule("digit-first", "bad-name", "inside", text(r"@APART[0-9]+_[A-Za-z\x80-\xff]\w*"),
         "{} is no name, since a name cannot start with a digit", row("c: 3 2_x <= 7"),
         "start the name with a letter, wherever it stands"),
    Rule("letter-o", "bad-number", "inside",
         text(r"@APART(?P<it>@NUMBER(?P<stranger>O[0-9O]*))(?![^\s*])"),
         "{} has the letter O in it", row("c: 1O x <= 4"),
         "type a zero for it, or put a space after a coefficient"),
    Rule("number-word", "syntax", "inside",
         text(r"@APART(?P<it>@NUMBER ?(?P<stranger>(?<! )[kKM]|thousand|[mb]illion))(?![^\s*])"),
         "{} holds a word for a power of ten", row("c: x <= 5k"), "write the number in full"),
    Rule("absolute-value", "syntax", "sums", text(r"(?<![^\s0-9+*:-])(?P<it>\|+)[^|\n]+\|"),
         "{} marks an absolute value or a norm, " + _NO_TERM, row("c: |2 x - 3| 4 <= 4"),
         "for `|a| <= b`, write the two rows `a <= b` and `a >= -b`; square a norm"),
    Rule("division-by-column", "syntax", "sums",
         text(r"(?P<it>(?<=[\s)])/|/(?=\()) *(?:\( *(?:@NUMBER *\*? *)?)?(?P<column>@WORD)"),
         "this is a division by a column, " + _NO_TERM, row("c: x / y >= 2"),
         "in a row, if the divisor is always positive, multiply both sides by it"),
    Rule("sign-in-subscript", "bad-name", "inside",
         text(r"(?<![\w\x80-\xff)\]}.#@'])[0-9.]*"
              r"(?P<it>@WORD\([\w,.\x80-\xff]*(?:[-+][\w,.\x80-\xff]+)+\))"),
         "{} is no name: it is split at its sign", bound("x(north-east) <= 4"),
         "in a name, put `_` for the sign, or read the file with `--dialect gurobi`; "
         "in a product, put `*` before the parenthesis"),
    Rule("ellipsis", "syntax", "inside", text(r"\.\.\.|…|∀|\bfor ?(?:all|each)\b"),
         "{} stands for terms or rows that the file must spell out", row("c: x + ... + y <= 4")),
    Rule("from-to", "syntax", "rows, bounds",
         text(r"(?<![<>])= *(?P<it>@NUMBER(?:-|\.?\.| to )@NUMBER)(?<![eE]-[0-9])@EOL"),
         "{} is no number", row("c: x + y = 10-20"),
         "for a range, write `low <= ... <= high`; for a difference, write its value"),
    Rule("interval", "syntax", "bounds",
         text(r"@BOL(?P<it>(?P<name>@NAME) +(?:in|∈) *"
              r"\[(?P<low>[^\s,]+), *(?P<high>[^\s,]+)\])@EOL"), "a bound is no interval",
         bound("x in [2, 9]", "2 <= x <= 9"), None, replace(rb"\g<low> <= \g<name> <= \g<high>")),
    Rule("free-first", "syntax", "bounds", text(r"@BOL(?P<it>@_FREE +(?P<column>@NAME))@EOL"),
         "`free` follows the name", bound("free x", "x free"), None, replace(rb"\g<column> free")),
    Rule("unrestricted", "syntax", "bounds",
         text(r"@BOL@NAME +(?P<it>(?i:(?:is +)?(?:unrestricted|urs)|is +@_FREE))@EOL"),
         "a column without bounds is called `free`", bound("x urs", "x free"), None,
         replace(b"free")),
    Rule("free-among-rows", "syntax", "rows", text(r"@BOL(?P<it>@NAME +@_FREE)@EOL"),
         "this is a bound, and no row", row("c: x <= 4\n y free"), "move it to a `Bounds` section"),
    Rule("prose", "syntax", "sums, bounds",
         text(r"(?:^|(?<=[A-Za-z]))[ \t]*(?<!\S)"
              r"(?P<it>(?P<stranger>[A-Za-z]{2,})(?: +[\w(),'.]+){1,40})@EOL"),
         "{} has no operator, and so is no statement", row("c: x >= 1\n Page 3 of 7"),
         "if it is a remark, start it with `\\`; if these are columns, put signs between them"),
)
# fmt: on
