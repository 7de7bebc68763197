"""Rules about text that loads, but is probably not meant so. `screening.py` finds the places."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from qcqpload.diagnostics.codes.entry import lp_file
from qcqpload.diagnostics.record import quoted, spelled
from qcqpload.diagnostics.report import Replacement
from qcqpload.lint.fix import rewrite
from qcqpload.lint.fix.readings import as_products
from qcqpload.lint.name_table import is_unbalanced
from qcqpload.lint.place import Place
from qcqpload.lint.rule import WHERE, Detector, Example, Hit, Proposal, Rule, here
from qcqpload.lint.rules import pasted
from qcqpload.lint.rules.example import file, objective, row, section
from qcqpload.lint.screening import PUNCTUATION, SUBSCRIPT
from qcqpload.lint.suspects import Suspect
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.clean import PASTED

_MARK = "(?:{})".format("|".join(map(re.escape, PUNCTUATION.replace("/", ""))))
_LIST_NUMBER = r"^[ \t]*(([0-9]+)\.)[ \t]"
_MOVED = "the constant {value} on the left side is moved to the right; "
_MOVED += "Xpress would drop it, and Gurobi would make it a variable"


def _name(pattern: str = ".*", when: Callable[[Place, bytes], object] | None = None) -> Detector:
    """The whole name fits the pattern, and its group `column` is one. Groups can be cited."""

    def detect(place: Place) -> Hit | None:
        word = place.patterns.word.match(place.text, place.offset)
        found = place.pattern(pattern).fullmatch(word[0]) if word else None
        if not (word and found and place.fits(found)) or found.groupdict().get("column") == word[0]:
            return None
        words = {key: quoted(value) for key, value in found.groupdict().items() if value}
        return Hit(*word.span(), words) if when is None or when(place, word[0]) else None

    return detect


def _in_statement(place: Place, hit: Hit) -> Proposal:
    """An odd name is often part of pasted text, or of algebra."""
    for rule, found in place.once("pasted", partial(_pasted_hits, place)):
        last = bisect_left(found.matches, hit.end, key=re.Match.start) - 1
        if last >= 0 and found.matches[last].end() > hit.start:
            return place.once(rule.name, partial(_as_pasted, place, rule, found))
    hint, edits, _ = proposal = place.once("algebra", partial(rewrite.as_algebra, place))
    if hint and place.columns.is_used(bytes(place.text[hit.start : hit.end])):
        return Proposal(f"{hint}, unless it is meant as one name" if edits else None)
    return proposal


def _pasted_hits(place: Place) -> list[tuple[Rule, Hit]]:
    rules = (rule for rule in pasted.RULES if place.span.section in WHERE[rule.where])
    return [(rule, found) for rule in rules if (found := rule.detect(place))]


def _as_pasted(place: Place, rule: Rule, found: Hit) -> Proposal:
    proposal = rule.propose(place, found) if rule.propose else Proposal()
    message = rule.message.format(place.cite(found.start, found.end), **found.words)
    advice = proposal.hint or rule.hint
    return proposal._replace(hint=f"{message}; {advice}" if advice else message)


def _is_list(place: Place, name: bytes) -> bool:
    parts = re.split(rb",(?![^(\[]*[)\]])", name)
    return len(parts) > 1 and all(part in place.columns for part in parts)


def _is_call(place: Place, name: bytes) -> bool:
    function, _, arguments = name.removesuffix(b")").partition(b"(")
    return function == b"sqrt" or any(each in place.columns for each in arguments.split(b","))


def _is_division(place: Place, name: bytes) -> bool:
    above, _, below = name.rpartition(b"/")
    if place.pattern("@NUMBER").fullmatch(below):
        return above in place.columns or not place.columns.has_slash_index
    return above in place.columns and (not below[:1].isalpha() or below in place.columns)


def _is_first(place: Place, _: bytes) -> bool:
    """On its line, and not as a term that a sign above it announces."""
    at = place.offset
    return place.line(at)[0] == at and not place.follows(r"[-+:]\s*", at)


def _glued(pattern: str, place: Place) -> Hit | None:
    """A name of this pattern touches the number before it."""
    if not ((size := place.follows("@NUMBER", place.offset)) and (hit := _name(pattern)(place))):
        return None
    whole = place.cite(hit.start - len(size[0]), hit.end)
    return hit._replace(words={"size": size[0].decode(), "whole": whole})


def _twin(place: Place) -> Hit | None:
    if not (word := place.patterns.word.match(place.text, place.offset)):
        return None
    twin = place.file.suspects.twins[name := word[0].decode()]
    if not (name + twin).isascii():
        odd = next((char for char in name if char not in twin and not char.isascii()), name[0])
        cause = f"it has U+{ord(odd):04X} ({unicodedata.name(odd, 'unnamed').lower()})"
    elif name.lower() == twin.lower() or "{" in name + twin:
        cause = "letter case counts" if name.lower() == twin.lower() else "braces count"
    else:
        # `xl` is meant where `xk` or `xu` stands beside it, or where it is used throughout.
        others = (name.replace(a, b) for a, b in ("lk", "lm", "lu", "lr", "lh", "ON", "OP", "OI"))
        has_sibling = any(other != name and other.encode() in place.columns for other in others)
        if has_sibling or min(map(place.columns.count, (name, twin))) > 1:
            return None
        cause = "a letter stands for a digit"
    return Hit(*word.span(), {"twin": quoted(twin), "cause": cause})


def _hyphenated(place: Place) -> Hit | None:
    """`t-shirt`, where other signs have spaces and `shirt` never stands alone."""
    for found in place.all_in_statement(r"(?<![\w(\[,-])[A-Za-z]+(?:-[A-Za-z]+)+(?![\w(\[-]| *:)"):
        parts = found[0].split(b"-")
        is_here = found.start() + len(parts[0]) == place.offset
        if is_here and place.columns.is_hyphenated(found[0]):
            words = {"sum": " minus ".join(map(quoted, parts)), "name": quoted(b"_".join(parts))}
            return Hit(*found.span(), words)
    return None


def _product(place: Place) -> Hit | None:
    word = place.patterns.word.match(place.text, place.offset)
    if not (word and (products := list(as_products(place, bytes(word[0]))))):
        return None
    return Hit(*word.span(), {"product": quoted(products[-1])})


def _is_outside_names(place: Place) -> bool:
    """`x[a--b]` is a name, and so is `a--b` where only spaces part tokens."""
    head = r"[^\s:<>=]" if place.patterns.spaces_only else r"\S\[[^\s\]]*"
    return not place.follows(head, place.offset)


def _exponent(place: Place) -> Hit | None:
    """A number that may be a coefficient and a column: `2e1`, or `4E+2` where `E` is one."""
    start = place.offset
    while start and place.sees("[0-9.]", start - 1):
        start -= 1
    if not (found := place.sees(r"@APART[0-9.]+(?P<name>[eE][0-9]*)(?P<power>[-+][0-9]+)?", start)):
        return None
    if found["power"]:
        # Programs write `1e+05 x`, and people `1e-3 x`.
        is_usual = place.sees(r"(?:(?<=-[0-9])|(?<=[0-9]{2}))\s+[^\s<>=+-]", found.end())
        if is_usual or place.follows(r"[<>=][-+\s]*", start):
            return None
    is_term = place.span.section in WHERE["sums"]
    return Hit(*found.span(), {"name": quoted(found["name"])}) if is_term else None


def _split_exponent(place: Place) -> Hit | None:
    size = place.follows("@APART(@NUMBER) ?", place.offset)
    if not (size and (power := place.sees(r"[-+][0-9]+(?= +@WORD)", place.offset + 1))):
        return None
    return Hit(place.offset, place.offset + 1, {"number": quoted(size[1] + b"e" + power[0])})


def _list_numbers(place: Place) -> Hit | None:
    """Rows begin with 1. and 2., and no other number of the file ends in a point."""
    text, parsed = place.text, place.parsed
    found = list(place.pattern(_LIST_NUMBER).finditer(text, parsed.start, parsed.end))
    if not found or len(place.pattern(r"[0-9]\.[ \t]+@WORD").findall(text)) > len(found):
        return None
    rises = sum(int(after[2]) == int(before[2]) + 1 for before, after in pairwise(found))
    return Hit(*found[0].span(1)) if 2 * rises >= len(found) else None


def _is_dashed_list(place: Place) -> bool:
    """Two rows may well begin with a minus, so below three the bounds must be dashed too."""
    return len(place.statements.rows) > 2 or place.file.conventions.is_dashed_list


def _lost_colon(place: Place) -> Hit | None:
    """The row's first name stands nowhere else, and the rows around it have names."""
    s, found = place.statements, place.sees(r"(@NAME)\s*[-+]")
    row = int(s.rows["offset"].searchsorted(place.offset))
    neighbours = s.row_names[max(row - 1, 0) : row] + s.row_names[row + 1 : row + 2]
    stems = {name.rstrip("0123456789") for name in neighbours if name}
    is_like_theirs = found and found[1].decode().rstrip("0123456789") in stems
    return Hit(*found.span(1)) if found and (all(neighbours) or is_like_theirs) else None


def _look_like_bounds(place: Place) -> bool:
    """Unless they only repeat what holds anyway, or the other rows have no names either."""
    s = place.statements
    first = int(s.rows["offset"].searchsorted(place.offset))
    lower, upper = s.rows["lower"][first:], s.rows["upper"][first:]
    is_futile = (lower < 0).any() or (upper < 0).any()  # against the default lower bound
    is_two_sided = bool(s.ranged_rows) and s.ranged_rows[-1] >= first
    are_apart = len(lower) > 1 and all(s.row_names[:first]) and (lower != 0).any()
    return bool(first and (is_futile or is_two_sided or are_apart))


def _symbol(place: Place) -> Hit:
    edit = typed_symbol(place, place.offset)
    return Hit(edit.start, edit.end, {"new": edit.text.decode()}, edits=[edit])


def typed_symbol(place: Place, offset: int) -> Replacement:
    char = place.character(offset)
    return Replacement(offset, offset + len(char.encode()), PASTED[char].encode())


def _constant(place: Place) -> Hit:
    return Hit(place.offset, place.offset, {"value": spelled(rewrite.constant_of(place))})


def _bare_bracket(place: Place) -> Hit:
    halves = place.dialect.halves_bare_objective
    reading = "halved all the same, as in Xpress" if halves else "not halved, as in Gurobi"
    return Hit(place.offset, place.offset, {"reading": reading})


def _add_divisor(place: Place, _: Hit) -> Proposal:
    if place.dialect.is_assumed or not (bracket := place.sees(rewrite.BARE_BRACKET)):
        return Proposal()
    if place.dialect.halves_bare_objective:
        return Proposal("add `/ 2`", [Replacement(bracket.end(), bracket.end(), b" / 2")])
    return rewrite.as_algebra(place)


def _row_divisor(place: Place, _: Hit) -> Proposal:
    proposal = rewrite.as_algebra(place)
    hint = proposal.hint or "remove it, and halve the numbers in the bracket"
    return proposal._replace(hint=hint + ", or read the file with --dialect gurobi")


def _refused(kind: Suspect, cause: str, example: Example) -> Rule:
    message = f"{{}} {cause}: {{solver}} refuses or misreads such a name"
    hint = "rename it; `x(1)` and `x_1` suit every solver"
    name = kind.name.lower().replace("_", "-")
    return Rule(name, "unportable-name", kind, _name(), message, example, hint)


def _odd_name(name: str, detect: Detector, cause: str, example: Example) -> Rule:
    message = "{} is a column of its own: " + cause
    return Rule(
        name, "doubtful-name", Suspect.ODD_NAME, detect, message, example, None, _in_statement
    )


# fmt: off
RULES = (
    Rule("pasted-symbol", "pasted-symbol", Suspect.PASTED_SYMBOL, _symbol,
         "{} is read as `{new}`; no solver reads it so", row("c: x ≥ 1", "c: x >= 1"),
         "type `{new}`"),
    Rule("list-numbers", "list-marker", Suspect.NUMBERED_ROW, _list_numbers,
         "the list numbers, such as {}, are read as coefficients", row("1. x >= 1\n 2. x - y <= 4"),
         "remove them; if they are coefficients, drop their points"),
    Rule("list-dashes", "list-marker", Suspect.DASHED_ROWS, here(when=_is_dashed_list),
         "every row begins with `- `, as in a list; each dash is read as a minus",
         row("- x >= -1\n - y >= -2\n - x + y >= 0"),
         "remove the dashes that are bullets; to keep them as signs, drop the space after them"),
    Rule("latex-comment", "latex-comment", Suspect.LATEX,
         lambda p: pasted.latex_between(p, p.offset, p.offset),
         "{} is LaTeX or Markdown, and here a backslash starts a comment",
         objective("x + 2 \\cdot y"), "{advice}; a comment is safe with a space after its `\\`"),
    Rule("fence-after-end", "after-end", Suspect.AFTER_END, here(r"(?:```|~~~)\s*\Z"),
         "this line is a Markdown code fence, after `End`", file(lp_file() + "```\n", lp_file()),
         "remove it", lambda _, hit: Proposal(None, [Replacement(hit.start, hit.end, b"")])),
    Rule("lindo-after-end", "after-end", Suspect.AFTER_END,
         here(r"(?i:gin|int|free|slb|sub)[ \t]+\S"),
         "this text stands after `End`, and is ignored; it looks like LINDO's",
         file(lp_file() + "GIN x\n"),
         "above `End`, list `GIN` columns under `Generals` and `INT` columns under `Binaries`, "
         "and put bounds under `Bounds`"),
    Rule("after-end", "after-end", Suspect.AFTER_END, here(),
         "this text stands after `End`, and is ignored", file(lp_file() + "Generals\n x\n"),
         "if it belongs to the model, move `End` below it; otherwise remove it"),
    Rule("word-after-keyword", "unused-name", Suspect.AFTER_KEYWORD,
         _name("(?i:variables?|vars|columns|constraints)"), "{} is no part of the keyword",
         section("Binary Variables\n x", "Binary\n x"), "remove it",
         lambda _, hit: Proposal(None, [Replacement(hit.start - 1, hit.end, b"")], True)),
    Rule("digits-in-name", "doubtful-name", Suspect.ODD_NAME, partial(_glued, "_.*"),
         "{whole} is read as {size} times {}", objective("1_A + x"),
         "start a name with a letter, or put a space after a coefficient"),
    Rule("letter-o-in-name", "doubtful-name", Suspect.ODD_NAME,
         partial(_glued, "O[O0]*(?P<column>.+)"),
         "{whole} is read as {size} times {}", objective("1Ox + y"),
         "type a zero for the letter O, or put a space after a coefficient"),
    _odd_name("unbalanced-name", _name(when=lambda _, name: is_unbalanced(name)),
         "parentheses and braces do not group terms in this format",
         row("c: 2(x + y) <= 4", "c: 2 x + 2 y <= 4")),
    _odd_name("punctuation-in-name",
         _name(rf".*[;,]|[^|]*\|[^|]*|{_MARK}+|(?={_MARK}|.*{_MARK}$){_MARK}*?"
               rf"(?:(?:[$]|€|£)[0-9.]+)?{_MARK}*(?P<column>.+?{SUBSCRIPT}?){_MARK}*"),
         "its punctuation is part of the name", objective("x + y;", "x + y")),
    _odd_name("list-as-name", _name(when=_is_list), "its comma is part of the name",
         row("x,y >= 0")),
    _odd_name("attribute-in-name", _name(r"(?P<column>.+)(?P<tail>\.(?:up|lo|fx))"),
         "{tail} is part of the name", row("c: x.up <= 4")),
    _odd_name("call-as-name", _name(rf"(?i:{'|'.join(keywords.FUNCTIONS)})\(.*", _is_call),
         "the format has no functions", objective("sqrt(x) + y")),
    _odd_name("division-as-name", _name(".*/.*", _is_division),
         "`/` is part of the name, and no division", row("c: x/2 + y <= 4")),
    _odd_name("comment-as-name", _name(r"(?P<mark>[#%!])[A-Za-z].*", _is_first),
         "{mark} is part of the name", row("x >= 1\n #note\n - y >= -4")),
    _odd_name("list-number-as-name", _name(rf"\((?:{keywords.LIST_LETTERS}|[0-9.]+)\)", _is_first),
         "the format has no list numbers", row("(a) - x >= -4")),
    _odd_name("not-equal-as-name", _name(".*!", lambda p, name: p.sees("=", p.offset + len(name))),
         "`!=` is no relation", row("c: z!=3")),
    Rule("marked-label", "doubtful-name", Suspect.MARKED_LABEL, _name("(?P<mark>.).*"),
         "{} is a name: {mark} starts no comment in this format", row("#c: x <= 4\n d: y <= 4"),
         "to leave the statement out, start the line with `\\`; otherwise rename it"),
    _refused(Suspect.RESERVED_NAME, "is a keyword", objective("x + bin")),
    _refused(Suspect.REFUSED_START, "starts with a character that no name may", row("1c: x >= 1")),
    _refused(Suspect.SQUARE_SUBSCRIPT, "holds `[`", objective("x + y[1]")),
    Rule("look-alike", "look-alike-name", Suspect.LOOK_ALIKE, _twin,
         "{} looks like {twin}, but is another column: {cause}", row("c: x1 + y >= 1\n d: xl <= 4"),
         "if they are one, type {twin} everywhere"),
    Rule("hyphen", "doubtful-name", Suspect.HYPHEN, _hyphenated, "{} is read as {sum}",
         objective("2 t-shirt + x"), "for a name, write {name}; else put spaces around the `-`"),
    Rule("lost-star", "doubtful-name", Suspect.LOST_STAR, _product,
         "{} is read as a column that stands nowhere else, and not as a product",
         row("c: a + b + 2 ab >= 1"), "for a product, write {product}; for a column, rename it"),
    Rule("doubled-minus", "ambiguous-line", Suspect.STRAY_MINUS,
         here(r"[<>]?--+(?![-0-9.])", _is_outside_names),
         "{} is read as signs that multiply, so that two make a plus", row("c: x -- 3 y >= 1"),
         "write the one sign that is meant; a comment starts with `\\`"),
    Rule("minus-in-relation", "ambiguous-line", Suspect.STRAY_MINUS, here(r"(?<![-=])[<>]-(?=\s)"),
         "{} is read as a relation and a minus sign", row("c: x + y >- 7"),
         "if the `-` is meant as `=`, type that; otherwise join it to its number"),
    Rule("column-as-exponent", "doubtful-name", Suspect.EXPONENT, _exponent,
         "{} is read as a number with an exponent, though the model has a variable {name}",
         row("c: x+4E+2y <= 60\n d: E <= 4"),
         "put a space before {name}, or write the number without an exponent"),
    Rule("exponent-as-column", "doubtful-name", Suspect.EXPONENT_LETTER, _split_exponent,
         "{} is read as a column here, and not as an exponent", row("c: 1.5D+2 x <= 4"),
         "for a number, write {number}; else put spaces around the sign"),
    Rule("objective-lost-colon", "doubtful-name", Suspect.LONE_OBJECTIVE_NAME, _name(),
         "{} is read as a column that stands nowhere else, and the objective has no name",
         file(lp_file().replace("obj:", "obj -")),
         "if it names the objective, add a colon; if it is a column, give the objective a name"),
    Rule("lost-colon", "doubtful-name", Suspect.LONE_FIRST_NAME, _lost_colon,
         "{} is read as a column that stands nowhere else, and the row has no name",
         row("c1: x + y >= 1\n c2 - x + y <= 5"),
         "if it names the row, add a colon; if it is a column, give the row a name"),
    Rule("lost-bounds-heading", "ambiguous-line", Suspect.ROWS_LIKE_BOUNDS,
         here(when=_look_like_bounds),
         "from here on the rows look like bounds, but as rows they leave each column at 0 or above",
         row("c: x + y >= 1\n -5 <= y <= 5"),
         "if they are bounds, add a line `Bounds` above them; otherwise give them names"),
    Rule("rows-as-range", "ambiguous-line", Suspect.SPLIT_RANGE, here(),
         "this line is read as the rest of a range that begins above it, and not as a row",
         row("4 <= x + y\n - x + 2 y <= 9"),
         "if these are two rows, name them; if they are one range, name that"),
    Rule("lone-side", "ambiguous-line", Suspect.LONE_SIDE, here("@RELATION"),
         "{} starts a row of its own, which has no name and no terms", row("c: x >= 1\n <= 4"),
         "a range is `low <= terms <= high`; if an empty row is meant, give it a name"),
    Rule("bare-bracket", "objective-divisor", Suspect.BARE_BRACKET, _bare_bracket,
         "the objective's bracket has no `/ 2`; it is {reading}", objective("[ x^2 ]"),
         "add `/ 2`; to count the bracket in full, also double its numbers", _add_divisor),
    Rule("row-divisor", "row-divisor", Suspect.ROW_DIVISOR, here(),
         "`/ 2` follows a bracket only in the objective",
         row("c: [ x^2 ] / 2 <= 4", "c: [ 0.5 x^2 ] <= 4"), None, _row_divisor),
    Rule("constant-on-left", "constant-on-left", Suspect.CONSTANT, _constant, _MOVED,
         row("c: x + 3 <= 5", "c: x <= 2"), "move it to the right side, with its sign changed",
         rewrite.constants_to_right),
    Rule("constant-in-range", "constant-on-left", Suspect.CONSTANT_IN_A_RANGE, _constant, _MOVED,
         row("c: x + 3 <= 5\nRanges\n 1 <= c <= 4"),
         "subtract it from both sides under `Ranges` instead"),
)
# fmt: on
