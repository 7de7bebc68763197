"""Rules about a file's outline. They run while it is read, since they say where to read on."""

import re
from collections.abc import Iterator
from itertools import permutations

from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Replacement
from qcqpload.diagnostics.suggest import typing_distance
from qcqpload.limits import MAX_TOKEN
from qcqpload.lint.place import ParseError
from qcqpload.lint.rule import Hit, Proposal, Rule, here, token
from qcqpload.lint.rules.example import file, objective, row, section
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.misspellings import PARAPHRASES, as_heading, nearest_keywords, plain_words
from qcqpload.parse.lp.parsed import Resume
from qcqpload.parse.lp.token import END_OF_FILE, INVALID, UNSUPPORTED
from qcqpload.text import foreign

_NO_CALL = "no Xpress load call can carry"
_FUNCTION = r"(?i:max|min|abs|and|or|norm|pwl|poly|pow|exp|log|sin|cos|tan|sqrt|nl)\w{0,4}\s+\(\s"
_MARKDOWN = r"(?:##+ +|\*\*|__)+(?P<word>[A-Za-z][A-Za-z. -]*):?(?:\*\*|__)?:?(?:@EOL|(?<=\*)(?= ))"
_ITALICS = r"\*(?P<word>[A-Za-z][A-Za-z. -]*):?\*:?@EOL"
_EQUATION = r"\s*(?:@NAME:\s*)?@WORD\s*=[^<>=:\n]*[A-Za-z\x80-\xff]"
_ABOVE_ROW = r"(@WORD)@EOL\s*@NAME\s*:"
_ABOVE = "text stands above the model's first section"
_MODEL = "Max\n x\nEnd\n"


def _lines(error: ParseError) -> Iterator[tuple[int, bytes]]:
    """A lone word is often taken for a name, so that the error shows only in the next line."""
    if not error.is_between and not error.in_objective:
        yield error.line(error.statement)
    if not error.is_between and error.previous.type in ("NAME", "LABEL"):
        yield error.line(error.previous.start)
    if error.token.type not in keywords.SECTIONS:
        yield error.line(error.offset)


def _heading(error: ParseError, start: int, end: int, meant: list[str], new: str) -> Hit | None:
    """The text stands for those of the keywords `meant` that can open a section here."""
    kinds, possible = keywords.kinds(), {*keywords.OBJECTIVES, "ROWS"}
    if error.section:
        possible = {*keywords.SECTIONS} - {*keywords.OBJECTIVES, error.section}
    if not keywords.NOTHING_MORE.match(error.text, end):
        possible.discard("END")
    if not (meant := [word for word in meant if kinds.get(word) in possible]):
        return None
    words = {"meant": " or ".join(quoted(as_heading(word)) for word in meant), "new": new}
    edits = [] if meant[1:] else [Replacement(start, end, (new or as_heading(meant[0])).encode())]
    return Hit(start, end, words, resume=Resume(end, kinds[meant[0]]), edits=edits)


def _markdown(error: ParseError) -> Hit | None:
    for start, _ in (*_lines(error), error.line(error.offset)):
        if found := error.sees(_MARKDOWN, start):
            word = found["word"].decode().strip()
            return _heading(error, *found.span(), [word.lower()], word)
        if found := error.sees(_ITALICS, start):  # no fix, since `*` may also mark a comment
            word = found["word"].decode().strip()
            hit = _heading(error, *found.span(), [word.lower()], word)
            return hit._replace(edits=()) if hit else None
    return None


def _misspelled(error: ParseError) -> Hit | None:
    for start, line in _lines(error):
        meant = [word for word in nearest_keywords(line) if word.encode() != line.lower()]
        if meant and (hit := _heading(error, start, start + len(line), meant, "")):
            # Two typing errors away lie words of another meaning: `Unbounds`, `Minerals`.
            words = plain_words(line)
            is_sure = words in PARAPHRASES or typing_distance(words, meant[0]) < 2
            return hit if is_sure else hit._replace(edits=())
    return None


def _respell_heading(error: ParseError, hit: Hit) -> Proposal:
    """`Binariesx` and `ySubject To` may be the keyword and a column."""
    line = bytes(error.text[hit.start : hit.end])
    for k in range(1, len(line)):
        for keyword, name in permutations([line[:k], line[k:]]):
            if plain_words(keyword) in keywords.kinds() and name in error.columns:
                hint = f"if {quoted(name)} is the column, put a space between it and the keyword"
                return Proposal(f"{hint}; otherwise write {hit.words['meant']}")
    return Proposal(None, hit.edits)


def _colon_after_keyword(error: ParseError) -> Hit | None:
    label = error.token
    if label.type != "LABEL" or label.value.lower() not in keywords.kinds() or _foreign(error):
        return None
    new = label.value if error.sees(r"\s", label.end) else label.value + " "
    return _heading(error, label.start, label.end, [label.value.lower()], new)


def _continuous(error: ParseError) -> Hit | None:
    for start, line in _lines(error):
        if re.fullmatch(rb"(?i)(?:continu?o?us|reals?|non-?negative)(?: variables)?:?", line):
            return Hit(start, start + len(line), resume=Resume(start, skips_section=True))
    return None


def _has_model(error: ParseError) -> bool:
    def below(pattern: str, offset: int) -> re.Match[bytes] | None:
        return error.pattern(rf"^[ \t#*_]*{pattern}").search(error.text, offset)

    sense = below(r"@OBJECTIVE[\s*_]", error.offset)
    has_rest = sense and below(r"(?:@ROWS|@END)(?:[\s*_:]|$)", sense.end())
    return bool(has_rest or below("(?:@OBJECTIVE|@ROWS)[*_]*@EOL", error.offset))


def _foreign(error: ParseError) -> Hit | None:
    if not (kind := foreign.text_kind(error.text, error.offset)) or _has_model(error):
        return None
    words = {"kind": kind[0], "advice": kind[1] or ""}
    return Hit(error.offset, error.offset, words, resume=Resume(section="END"))


def _empty(error: ParseError) -> Hit | None:
    holds = "holds only comments" if error.source.strip() else "is empty"
    return Hit(0, 0, {"holds": holds}) if error.token.type == END_OF_FILE else None


def _title(error: ParseError) -> Hit | None:
    """A title such as `Minimum cost plan` was taken for the objective."""
    if not (real := error.sees(r"[ \t]+[^\n:]+\n\s*(@OBJECTIVE)(?=\s)", error.statement)):
        return None
    start, kind = error.line(error.statement)[0], keywords.kinds()[real[1].decode().lower()]
    return Hit(start, start, resume=Resume(real.end(), kind))


def _feature(error: ParseError) -> Hit | None:
    word = error.token
    if word.type != UNSUPPORTED or error.is_unfinished:
        return None
    # A scenario holds whole sections of its own.
    resume = Resume(section="END") if word.value == "scenario" else Resume(skips_section=True)
    return Hit(word.start, word.end, {"feature": keywords.FEATURES[word.value]}, resume=resume)


def _rows_without_heading(error: ParseError) -> Hit | None:
    text, at, kind = error.text, error.offset, error.token.type
    heading = error.pattern(r"\n[ \t]*(?:(@ROWS)(?![^\s:])|@KEYWORD)").search(text, at)
    end = heading.start() if heading else len(text)
    begins_row = error.starts_line and kind in ("LABEL", "NAME", "NUMBER", "OPEN")
    if error.bracket or (heading and heading[1]) or not (begins_row or kind == "RELATION"):
        return None
    is_equation = error.sees(_EQUATION, error.statement)
    if is_equation or not error.pattern("@RELATION").search(text, at, end):
        return None
    is_row = begins_row and not error.sees(_ABOVE_ROW)
    offset = error.previous.end if is_row else text.find(b"\n", at, end)
    start, resume = error.line(at)[0], Resume(end if offset < 0 else offset, "ROWS")
    above = text.rfind(b"\n", 0, start) + 1
    is_sure = kind == "LABEL" and error.previous.type != "SIGN"
    edits = [Replacement(above, above, b"Subject To\n")] if is_sure else []
    return Hit(start, start, resume=resume, edits=edits)


def _add_rows_heading(error: ParseError, hit: Hit) -> Proposal:
    """A word above the rows that is in none of them may be meant as their heading."""
    for start in (error.offset, error.previous.start):
        found = error.sees(_ABOVE_ROW, start) if error.line(start)[0] == start else None
        if found and not error.columns.is_used(bytes(found[1])):
            hint = f"if {quoted(found[1])} is their heading, write `Subject To` for it"
            return Proposal(f"{hint}; if it is a column, add that line below it")
    return Proposal(None, hit.edits)


def _second_objective(error: ParseError) -> Hit | None:
    kind, resume = error.token.type, Resume(error.token.end, skips_section=True)
    is_label = kind == "LABEL" and error.in_objective and error.starts_line
    if is_label or kind in keywords.OBJECTIVES:
        return Hit(error.offset, error.token.end, resume=resume)
    start = error.line(error.statement)[0]
    is_keyword = not error.is_between and error.sees("@OBJECTIVE@EOL", start)
    return Hit(start, start, resume=resume) if is_keyword and not error.in_objective else None


def _remark_as_objective(error: ParseError) -> Hit | None:
    is_word = error.sees(r"[ \t]+[A-Za-z]+@EOL", error.statement) and error.token.type == "LABEL"
    return _second_objective(error) if is_word else None


def _odd_label(error: ParseError) -> Hit | None:
    """The line has a colon, but starts with no label."""
    start, line = error.line(error.offset)
    if (heading := error.sees(r"@KEYWORD[ \t]*", start)) and heading.end() <= error.span.start:
        start, line = heading.end(), line[len(heading[0]) :]
    name, colon, _ = line.partition(b":")
    if not (colon and name) or error.patterns.label.match(line):
        return None
    if error.offset > start + len(name) or re.search(rb"\s[-+<>=]|[<>=]\s", name.rstrip()):
        return None
    if error.span.start < start and not (error.in_rows and (error.starts_line or error.is_between)):
        return None
    return Hit(start, start + len(name), resume=Resume(start + len(name) + 1))


def _join_label(error: ParseError, hit: Hit) -> Proposal:
    name, patterns = bytes(error.text[hit.start : hit.end]), error.patterns
    joined = b"_".join(re.findall(b"[%s]+" % re.escape(patterns.name_bytes), name))
    if not patterns.word.fullmatch(joined):
        return Proposal()
    if re.match(rb"(?i)(?:if|when|unless|for) ", name):
        return Proposal(f"a name sets no condition; if it is only a name, write {quoted(joined)}")
    is_words = patterns.identifier.match(name) and re.fullmatch(rb"[\w\x80-\xff.,() -]+", name)
    edits = [Replacement(hit.start, hit.end, joined)] if is_words else []
    return Proposal(f"write {quoted(joined)}", edits)


# fmt: off
RULES = (
    Rule("too-long", "limit", "anywhere",
         here(r"\S+", lambda e: e.token.type == INVALID and e.token.end - e.offset > MAX_TOKEN),
         f"this name or number is longer than the limit of {MAX_TOKEN:,} bytes",
         row(f"c: x + {'y' * (MAX_TOKEN + 1)} >= 1")),
    Rule("empty-file", "not-lp", "above", _empty, "the file {holds}", file("\\ x\n")),
    Rule("markdown-heading", "syntax", "anywhere", _markdown, "{} is a heading in Markdown",
         section("## Bounds\n x <= 4", "Bounds\n x <= 4"), "write `{new}`"),
    Rule("foreign-file", "not-lp", "above", _foreign, "{kind}", file("max: 3 x;\n"), "{advice}"),
    Rule("misspelled-heading", "misspelled-section", "anywhere", _misspelled,
         "{} is no section keyword", section("Bonds\n x <= 4", "Bounds\n x <= 4"),
         "did you mean {meant}?", _respell_heading),
    Rule("colon-after-keyword", "misspelled-section", "above", _colon_after_keyword,
         "no colon follows this keyword", file("Max: x\nEnd\n", "Max x\nEnd\n"), "remove it"),
    Rule("text-above", "missing-section", "above", token(when=_has_model), _ABOVE,
         file("Plan for May\n" + _MODEL), "start a comment with `\\`", is_vague=True),
    Rule("other-text", "not-lp", "above", token(),
         "this is no LP file: it appears to be other text, with no `Minimize` or `Subject To`",
         file("Dear x,\n"), "a model starts with `Minimize` or `Maximize`"),
    Rule("title-like-heading", "missing-section", "objective", _title, _ABOVE,
         file("Minimum cost plan\n" + _MODEL), "start a comment with `\\`"),
    Rule("continuous-heading", "misspelled-section", "anywhere", _continuous,
         "{} is no section keyword: a column is continuous unless a section lists it",
         section("Continuous\n x y"), "remove this line and the names below it"),
    Rule("unsupported-section", "unsupported", "anywhere", _feature, _NO_CALL + " {feature}",
         section("PWLObj\n x: (0, 0) (1, 1)")),
    Rule("general-constraint", "unsupported", "rows", token(_FUNCTION, "RELATION"),
         _NO_CALL + " general constraints, such as this {}", row("c: y = MAX ( x , 3 )")),
    Rule("two-way-indicator", "unsupported", "rows", token(r"<-[>\s]"),
         _NO_CALL + " an indicator that works both ways or backwards", row("y = 1 <-> x >= 1")),
    Rule("rows-without-heading", "missing-section", "objective", _rows_without_heading,
         "a row stands in the objective section",
         file("Max\n x\n c: x <= 1\nEnd\n", "Max\n x\nSubject To\n c: x <= 1\nEnd\n"),
         "add a line `Subject To` above the first row", _add_rows_heading),
    Rule("remark-as-objective", "unsupported", "objective", _remark_as_objective,
         "{previous} is read as an objective, and " + _NO_CALL + " several objectives",
         file("Max profit\n obj: x\nEnd\n"), "if {previous} is a remark, put `\\` before it"),
    Rule("second-objective", "unsupported", "anywhere", _second_objective,
         _NO_CALL + " several objectives", objective("x\n two: y"),
         "a model has one objective, and it stands first"),
    Rule("set-among-rows", "bad-set", "rows", here(r"@SET_HEAD[^\n]*"),
         "a set in this form belongs in an `SOS` section", row("s: S1:: x:1 y:2")),
    Rule("odd-label", "bad-name", "sums", _odd_label,
         "{} cannot be a name, since a name holds no space or operator",
         row("labour hours: x <= 4", "labour_hours: x <= 4"), None, _join_label, is_vague=True),
)
# fmt: on
