"""Doubts about whole lines: list markers, LaTeX read as a comment, and text after `End`."""

import re
from bisect import bisect_left
from itertools import pairwise

from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Finding, Replacement
from qcqpload.parse.lp import keywords, latex
from qcqpload.parse.lp.faults.site import Fault
from qcqpload.parse.lp.parsed import Parsed

_NUMBERED = (
    rb"\n[ \t]*((?:([0-9]{1,4})\.|\(([0-9]{1,4})\))[ \t]+)"
    rb"(?![^\n]*(?:[0-9]\.|\([0-9]+\)) +[A-Za-z])"  # unless the line spells coefficients so
)
_DASHED = rb"(?:\s*\n[ \t]*- [^\n:<>=]*[<>=][^\n]*){3,}\s*"
_BULLETED = rb"\n([ \t]*)- [^\n<>=]*[<>=][^\n]*(?:\n\1- [^\n<>=]*[<>=][^\n]*)+"
_LIST_REACH = 8192  # bytes below `Subject To` in which a list begins


def doubt_layout(parsed: Parsed) -> None:
    if numbers := _list_numbers(parsed):
        parsed.report.add("list-marker", *numbers)
        parsed.unsettled += [edit.start for edit in numbers.edits]
    _dashes(parsed)
    _latex_comments(parsed)
    _after_end(parsed)


def faulty_list(parsed: Parsed) -> list[Fault]:
    """A list's markers as one error, if a row is faulty. They are only safe to remove together."""
    if not (numbers := _list_numbers(parsed) or _bullets(parsed)):
        return []
    starts = [edit.start for edit in numbers.edits]
    is_hit = any(
        bisect_left(starts, p.start) < bisect_left(starts, p.end) for _, p in parsed.faults
    )
    return [Fault("syntax", *numbers)] if is_hit else []


def _rows_span(parsed: Parsed) -> tuple[int, int]:
    headings = parsed.statements.headings
    first = next((k for k, heading in enumerate(headings) if heading.kind == "ROWS"), None)
    if first is None:
        return 0, 0
    return headings[first].end, headings[first + 1].start if headings[first + 1 :] else parsed.end


def _list_numbers(parsed: Parsed) -> Finding | None:
    (start, _), pattern = _rows_span(parsed), re.compile(_NUMBERED)
    if not start or not pattern.search(parsed.text, start, min(start + _LIST_REACH, parsed.end)):
        return None
    found = list(pattern.finditer(parsed.text, start, parsed.end))
    if not found:  # the first search cut a line short
        return None
    numbers = [int(each[2] or each[3]) for each in found]
    rises = sum(after == before + 1 for before, after in pairwise(numbers))
    if 2 * rises < len(numbers) and not (numbers == [1] and parsed.faults):
        return None
    cited = " and ".join(quoted(bytes(each[1])) for each in found[:2])
    edits = [Replacement(*each.span(1), b"") for each in found]
    message = f"the list numbers, such as {cited}, are read as coefficients"
    return Finding(edits[0].start, message, "remove them", edits)


def _bullets(parsed: Parsed) -> Finding | None:
    """A dash before a row's name is a bullet, and so are those of the rows next to it."""
    start, end = _rows_span(parsed)
    for block in re.compile(_BULLETED).finditer(parsed.text, start, min(start + _LIST_REACH, end)):
        if re.search(rb"\n[ \t]*- +[^\s:]+:", block[0]):
            dashes = re.compile(rb"\n[ \t]*(- )").finditer(parsed.text, *block.span())
            edits = [Replacement(*dash.span(1), b"") for dash in dashes]
            message = "the dashes that begin these rows are the bullets of a list"
            return Finding(edits[0].start, message, "remove them", edits)
    return None


def _dashes(parsed: Parsed) -> None:
    start, end = _rows_span(parsed)
    if end - start < _LIST_REACH and re.compile(_DASHED).fullmatch(parsed.text, start, end):
        message = "every row begins with `- `, as in a list; each dash is read as a minus"
        hint = (
            "remove the dashes that are bullets; to keep them as signs, drop the space after them"
        )
        parsed.report.add("list-marker", parsed.text.index(b"-", start), message, hint)


def _latex_comments(parsed: Parsed) -> None:
    """Only a command that opens its comment, and that stands where a formula could go on."""
    headings, source = parsed.statements.headings, parsed.source
    if not headings or source.find(b"\\", headings[0].end, parsed.end) < 0:
        return
    reported = {fault.offset for fault, _ in parsed.faults}
    for found in re.compile(f"(?m){latex.COMMAND.decode()}".encode()).finditer(
        source, headings[0].end, parsed.end
    ):
        before = source[max(found.start() - 999, 0) : found.start()].rpartition(b"\n")[2]
        is_whole = re.search(rb"[<>=][-+\s]*[0-9.]+\s+$", before) or not before.strip()
        goes_on = re.compile(rb"[_^{]| *[-0-9.(]").match(source, found.end())
        if b"\\" not in before and (goes_on or not is_whole) and found.start() not in reported:
            message = f"{quoted(found[0])} is LaTeX, and here a backslash starts a comment"
            hint = "write the formula without it; a comment is safe with a space after its `\\`"
            finding = debris_at(parsed, found.start()) or Finding(found.start(), message, hint)
            parsed.report.add("latex-comment", *finding)
            parsed.unsettled.append(found.start())
            if parsed.section_at(found.start()) in keywords.ROW_SECTIONS:
                rows = parsed.statements.rows["offset"]
                parsed.doubted_rows.append(int(rows.searchsorted(found.start())) - 1)


def _after_end(parsed: Parsed) -> None:
    last = parsed.statements.headings[-1:]
    if not last or last[0].kind != "END" or keywords.NOTHING_MORE.match(parsed.text, last[0].end):
        return
    offset = next(re.compile(rb"[^\s\0\x1a]").finditer(parsed.text, last[0].end)).start()
    message = "this text stands after `End`, and is ignored"
    hint = "if it belongs to the model, move `End` below it; otherwise remove it"
    if re.compile(rb"(?i:gin|int|free|slb|sub)[ \t]+\S").match(parsed.text, offset):
        message += "; it looks like LINDO's"
        hint = (
            "above `End`, list `GIN` columns under `Generals` and `INT` columns under `Binaries`, "
        )
        hint += "and put bounds under `Bounds`"
    elif (debris := debris_at(parsed, offset)) and debris.offset == offset and debris.edits:
        parsed.report.add("after-end", *debris._replace(message=f"{debris.message}, after `End`"))
        return
    parsed.report.add("after-end", offset, message, hint)


def debris_at(parsed: Parsed, start: int, end: int | None = None) -> Finding | None:
    """The debris that touches these bytes, if a rule knows any."""
    from qcqpload.parse.lp.mends.debris import lines_of

    for line in lines_of(parsed.source, start, start):
        for fault, stop in parsed.debris(*line, parsed.section_at(start)):
            if fault.offset < (end or start + 1) and stop > start:
                return Finding(*fault[1:5])
    return None
