"""Find debris in a line, by the table of `rules.py`.

The rules are tried only on the lines of a faulty or doubtful statement. One that has a single
reading is a fix, and `scrub` applies it to a copy of the text, so that what it hid can be read.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from qcqpload import limits
from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Replacement
from qcqpload.parse.lp.faults.causes import misplaced
from qcqpload.parse.lp.faults.site import Fault
from qcqpload.parse.lp.latex import COMMAND
from qcqpload.parse.lp.mends.rules import NO_COMMENT, RULES, Rule

IsColumn = Callable[[bytes], bool]


class Debris(NamedTuple):
    fault: Fault
    end: int


@cache
def _compiled(pattern: str) -> re.Pattern[bytes]:
    return re.compile(pattern.encode())


def lines_of(source: bytes, start: int, end: int) -> Iterator[tuple[int, int]]:
    """The lines that a span touches, but for those that are too long to be typed or pasted."""
    reach = limits.MAX_MENDED
    at = source.rfind(b"\n", max(start - reach, 0), start) + 1
    while at <= end and at < len(source) and (at or start < reach):
        stop = source.find(b"\n", at, at + reach)
        if stop < 0 and at + reach < len(source):
            return
        stop = len(source) if stop < 0 else stop
        yield at, stop
        at = stop + 1


def debris_in(
    source: bytes, start: int, end: int, section: str | None, is_column: IsColumn
) -> list[Debris]:
    """What the rules find in one line. Each sees the line as those before it leave it."""
    line, found = _without_comment(source[start:end].rstrip(b"\r")), []
    for rule in RULES if line.strip() else ():
        for match in (
            list(_compiled(rule.pattern).finditer(line)) if section in rule.sections else ()
        ):
            column, stranger = map(match.groupdict().get, ("column", "stranger"))
            if (column and not is_column(column)) or (stranger and is_column(stranger)):
                continue
            groups = [name for name in ("it", "end") if match.groupdict().get(name)]
            first, last = match.span(groups[0] if groups else 0)
            fault = _fault(rule, match, line[first:last], start + first)
            found.append(Debris(fault, start + last))
            for edit in fault.edits:
                line = _patched(line, edit, start)
                if b"\\" in edit.text:
                    line = _without_comment(line)
            if not fault.edits and NO_COMMENT[2:] in rule.message:
                return found
            if not fault.edits:
                line = line[:first] + b"?" * (last - first) + line[last:]
            if len(line) <= last:
                break
    return [_with_line_end(each, source, start, end) for each in found]


def _without_comment(line: bytes) -> bytes:
    return re.split(rb"(?!%s)\\" % COMMAND, line, maxsplit=1)[0]


def _fault(rule: Rule, match: re.Match[bytes], text: bytes, offset: int) -> Fault:
    if isinstance(rule.readings, bytes):
        readings = [match.expand(rule.readings)]
    else:
        readings = rule.readings(match) if rule.readings else []
    listed = " or ".join(quoted(each) if each.strip() else "a space" for each in readings)
    hint = rule.hint or ("remove it" if readings == [b""] else listed and f"write {listed}")
    message = rule.message.format(quoted(text)) or misplaced(text.decode()[0])
    edits = [Replacement(offset, offset + len(text), readings[0])] if len(readings) == 1 else []
    return Fault(rule.code, offset, message, hint or None, edits)


def _with_line_end(debris: Debris, source: bytes, start: int, end: int) -> Debris:
    """A line that a fix would leave empty goes altogether."""
    edits = debris.fault.edits
    if (
        not edits
        or edits[0].text
        or (source[start : edits[0].start] + source[debris.end : end]).strip()
    ):
        return debris
    whole = Replacement(start, min(end + 1, len(source)), b"")
    return debris._replace(fault=debris.fault._replace(edits=[whole]))


def _patched(text: bytes, edit: Replacement, origin: int) -> bytes:
    return text[: edit.start - origin] + _filling(text, edit, origin) + text[edit.end - origin :]


def _filling(text: bytes | bytearray, edit: Replacement, origin: int) -> bytes:
    """The edit's text at the length of what it replaces, or else blanks."""
    size = edit.end - edit.start
    fitting = edit.text.replace(b"\n ", b"\n")
    if fitting and len(fitting) <= size:
        is_relation = fitting in (b"<", b">")  # an `=` may follow
        return fitting.rjust(size) if is_relation else fitting.ljust(size)
    return re.sub(rb"[^\n]", b" ", text[edit.start - origin : edit.end - origin])


def scrub(source: bytes, faults: list[Fault]) -> bytes:
    """The text with these fixes applied in such a way that no offset moves."""
    text = bytearray(source)
    for fault in faults:
        for edit in fault.edits:
            text[edit.start : edit.end] = _filling(text, edit, 0)
    return bytes(text)
