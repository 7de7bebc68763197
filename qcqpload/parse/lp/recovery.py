"""After a syntax error, find where the next statement begins, so that one mistake is one error."""

import re
from collections import Counter

from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.clean import Text
from qcqpload.parse.lp.grammar import terminal
from qcqpload.parse.lp.parsed import Failure, Resume
from qcqpload.parse.lp.patterns import Patterns
from qcqpload.parse.lp.token import END_OF_FILE

_RELATION = re.compile(rb"[<>=]")
_RIGHT_SIDE = re.compile(rb"[<>=][-+<>=\s]*")
_WORD_START = re.compile(rb"(?<![\w.])[A-Za-z_\x80-\xff]|[0-9.][A-DF-Za-df-z]")
_WRAPPED_SUM = re.compile(rb"(?:[^-+<>=\n]+|[-+]\s*|\s+(?=[-+<>=])){0,100000}")
_LABEL_REACH = 1024  # bytes before a colon in which its label starts
_LINE, _ROW = re.compile(rb"\s*[^\n]+"), re.compile(rb"[^<>=]*[^\n]+")
GAP = b"\xff"  # in a shape, where a lost token may go. No UTF-8 text has this byte.
# A shape must keep the `2` of `^ 2` and `/ 2`, and one behind a gap, which a `^` may fill.
_NO_POWER = rb"(?<![\^/] )(?!(?<=\xff)2(?![0-9]|\.0*[1-9]))"
_NUMBER = re.compile(rb"(?<![\w.^/\x80-\xfe])" + _NO_POWER + terminal("NUMBER"))
_NO_NAME = rb"(?!%s\b|%s\b)" % (terminal("INFINITY"), terminal("_FREE"))
_WORD = re.compile(_NO_NAME + rb"(?<![A-Za-z_])[A-Za-z_\x80-\xfe][\w\x80-\xfe]*")
_DIVIDER = re.compile(rb"([\[\]<>=])")


def shape(text: Text) -> bytes:
    """The text with one name, one number and no term twice. The grammar takes both, or neither.

    c7: 3*x1 + 4*x2 + 5*x3 + 6*y <= 40      becomes      a: 1*a + 1*a + 1*a <= 1
    """
    plain = _WORD.sub(b"a", _NUMBER.sub(b"1", text)).replace(b" - ", b" + ")
    parts = _DIVIDER.split(plain)
    for k, part in enumerate(parts):
        if len(terms := part.split(b"+")) > 3:
            parts[k] = b"+".join([terms[0], *dict.fromkeys(terms[1:-1]), terms[-1]])
    return b"".join(parts)


class Recovery:
    def __init__(self, text: Text, patterns: Patterns, shown: int) -> None:
        """`shown` is the number of errors of one kind that the report has room for."""
        self._text, self._shown = text, shown
        self._heading = rb"\n[ \t]*%s(?![ \t]*[-+<>=^*])" % keywords.pattern(patterns).pattern
        self._searches: dict[bytes, tuple[int, int]] = {}  # where each began, and what it found
        self._kinds: Counter[tuple[str, str]] = Counter()
        self._known: dict[tuple[str | None, bytes], Failure] = {}

    def next_statement(self, error: Failure, resume: Resume) -> int | None:
        """The offset from which to read on, or None to stop."""
        token, section = error.token, error.section
        if resume.section == "END":
            return None
        if resume.section:
            return resume.offset
        if token.type == END_OF_FILE:
            return None
        if section is None:
            opening = b"|".join(map(terminal, (*keywords.OBJECTIVES, "ROWS")))
            first = self._next(rb"\n[ \t#*_]*(?:%s)[\s*_]" % opening, token.start)
            return first if first < len(self._text) else None
        if error.is_unfinished:
            return error.previous.end
        start = max(resume.offset, token.start)
        limit = self._next(self._heading, start)
        if resume.skips_section:
            return limit
        if section in keywords.OBJECTIVES:
            rows = rb"[\s*]%s[\s*]|\n[ \t]*[^\s:]+:[^\n]*[<>=]" % terminal("ROWS")
            return min(limit, self._next(rows, start))
        if section in keywords.ROW_SECTIONS:
            return self._next_row(error, start, limit)
        if section == "SETS":
            head = self._next(rb"::", self.line_end(start))
            return limit if limit <= head else self._text.rfind(b"\n", start, head)
        return self.line_end(start)

    def line_end(self, offset: int) -> int:
        return self._next(rb"\n", offset)

    def skip_repeats(self, error: Failure, offset: int) -> int:
        """Count the next statements that are shaped like an earlier error, and return their end.

        A writer's bug may stand in every row. Once the report is full of it, there is nothing to
        learn from parsing each of them.
        """
        text, section = self._text, error.section
        self._kinds[kind := (error.previous.type, error.token.type)] += 1
        if self._kinds[kind] < self._shown or section not in (*keywords.ROW_SECTIONS, "BOUNDS"):
            return offset
        self._known[section, shape(text[error.span.start : error.span.end].strip())] = error
        limit, statement = self._next(self._heading, offset), _ROW if error.in_rows else _LINE
        while found := statement.match(text, offset, limit):
            if not (alike := self._known.get((section, shape(found[0].strip())))):
                break
            alike.repeats += 1
            offset = found.end()
        return offset

    def _next(self, pattern: bytes, offset: int) -> int:
        """Where the pattern next matches. That is remembered, so that many errors cost one pass."""
        start, found = self._searches.get(pattern, (0, -1))
        if not start <= offset <= found:
            match = re.compile(pattern).search(self._text, offset)
            found = match.start() if match else len(self._text)
            self._searches[pattern] = offset, found
        return found

    def _next_row(self, error: Failure, start: int, limit: int) -> int:
        """The next label, or else the line after this row's right side if a row stands there."""
        limit = self._next_label(max(start, error.token.end), limit)
        line_end = self.line_end(start)
        following = min(self.line_end(line_end + 1), limit)
        if error.trails_statement and _RELATION.search(self._text, line_end, following):
            return line_end
        row = start if error.is_between else error.statement
        side = _RIGHT_SIDE.search(self._text, row, limit)
        if side is None:
            return limit
        end, left = side.end(), self._text[row : side.start()].rpartition(b":")[2]
        if not _WORD_START.search(left):  # a range goes on to its second relation
            end = next(_WRAPPED_SUM.finditer(self._text, end, limit)).end()
        line_end = self.line_end(max(end, start))
        return line_end if _RELATION.search(self._text, line_end, max(limit, line_end)) else limit

    def _next_label(self, start: int, limit: int) -> int:
        """The space before the next label: its line's start if it has one near."""
        while (colon := self._next(rb":", start)) < limit:
            reach = max(start, colon - _LABEL_REACH)
            if (line := self._text.rfind(b"\n", reach, colon)) >= 0:
                return line
            if (space := self._text[reach:colon].rstrip().rfind(b" ")) >= 0:
                return reach + space
            start = colon + 1
        return limit
