"""After a fault, find where the next statement begins, so that one fault makes one error."""

import re

from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.clean import Text
from qcqpload.parse.lp.faults.site import Fault, Site
from qcqpload.parse.lp.patterns import Patterns
from qcqpload.parse.lp.token import END_OF_FILE

_RELATION = re.compile(rb"[<>=]")
_RIGHT_SIDE = re.compile(rb"[<>=][-+<>=\s]*")
_FIRST_SECTION = rb"(?i:m(?:in|ax)(?:imi[sz]e|imum)?|subject\s+to|such\s+that|s\.t\.|st)(?=\s)"
_LABEL_REACH = 1024


class _Search:
    """A forward search that remembers its answer, so that many faults cost one pass."""

    def __init__(self, text: Text, pattern: re.Pattern[bytes]) -> None:
        self._text, self._pattern = text, pattern
        self._from, self._found = len(text) + 1, -1

    def __call__(self, offset: int) -> int:
        if not self._from <= offset <= self._found:
            found = self._pattern.search(self._text, offset)
            self._from, self._found = offset, found.start() if found else len(self._text)
        return self._found


class Recovery:
    def __init__(self, text: Text, patterns: Patterns) -> None:
        self._text, self._patterns = text, patterns
        self._searches: dict[bytes, _Search] = {}

    def resume(self, site: Site, fault: Fault) -> int | None:
        """The offset from which to read on, or None to stop."""
        return None if fault.is_fatal else self._next_statement(site, fault)

    def _next(self, pattern: bytes, offset: int) -> int:
        if pattern not in self._searches:
            self._searches[pattern] = _Search(self._text, re.compile(pattern))
        return self._searches[pattern](offset)

    def _next_statement(self, site: Site, fault: Fault) -> int | None:
        token, section = site.token, site.section
        if fault.meant_section:
            return None if fault.meant_section == "END" else fault.resume_from
        if token.type == END_OF_FILE:
            return None
        if section is None:
            first = self._next(rb"\n[ \t]*" + _FIRST_SECTION, token.start)
            return first if first < len(self._text) else None
        if site.token_is_innocent:
            return site.previous.end
        start = max(fault.resume_from, token.start)
        keyword = keywords.pattern(self._patterns).pattern
        limit = self._next(rb"\n[ \t]*%s(?![ \t]*[-+<>=^*])" % keyword, start)
        if fault.skips_section:
            return limit
        if section in keywords.OBJECTIVES:
            rows = rb"(?i)[ \t]subject\s+to\s|\n[ \t]*(?:[^\s:]+:[^\n]*[<>=]|constraints\b)"
            return min(limit, self._next(rows, start))
        if section in keywords.ROW_SECTIONS:
            return self._next_row(site, start, limit)
        if section == "SETS":
            head = self._next(rb"::", self._next(rb"\n", start))
            return limit if limit <= head else self._text.rfind(b"\n", start, head)
        return self._next(rb"\n", start)

    def _next_row(self, site: Site, start: int, limit: int) -> int:
        """The next label, or else the line after this row's right side if a row stands there."""
        after = max(start, site.token.end)
        while (colon := self._next(rb":", after)) < limit:
            if (label := self._label_before(colon, after)) is not None:
                limit = label
                break
            after = colon + 1
        line_end = self._next(rb"\n", start)
        following = min(self._next(rb"\n", line_end + 1), limit)
        if site.trails_statement and _RELATION.search(self._text, line_end, following):
            return line_end
        row = start if site.is_between else site.statement
        side = _RIGHT_SIDE.search(self._text, row, limit)
        if side is None:
            return limit
        line_end = self._next(rb"\n", max(side.end(), start))
        return line_end if _RELATION.search(self._text, line_end, max(limit, line_end)) else limit

    def _label_before(self, colon: int, after: int) -> int | None:
        """The space before the label that ends at `colon`: its line's start if it has one near."""
        reach = max(after, colon - _LABEL_REACH)
        if (line := self._text.rfind(b"\n", reach, colon)) >= 0:
            return line
        space = self._text[reach:colon].rstrip().rfind(b" ")
        return reach + space if space >= 0 else None
