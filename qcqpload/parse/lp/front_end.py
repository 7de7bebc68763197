"""Parse a decoded LP text: read it, explain its faults, raise doubts, and settle its meaning."""

import re

from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Finding, Replacement, Report
from qcqpload.parse import Progress, dialects
from qcqpload.parse.lp import header, keywords
from qcqpload.parse.lp.clean import PASTED
from qcqpload.parse.lp.doubts import layout, names
from qcqpload.parse.lp.faults.site import Fault
from qcqpload.parse.lp.parsed import Parsed
from qcqpload.parse.lp.settle import settle
from qcqpload.parse.statements import Statements

_PASSES = 4  # debris can hide debris: a fence, then a heading, then bullets


def parse(source: bytes, dialect_name: str, report: Report, progress: Progress) -> Statements:
    """Collect the statements that are whole, and report those that are not."""
    comments_end = header.comments_end(source)
    dialect = dialects.choose(dialect_name, source, comments_end)
    parsed = Parsed(source, dialect, report, progress)
    if parsed.faults:
        parsed = _without_debris(parsed, dialect)
        _note_skipped_names(parsed)
    statements, comments = parsed.statements, source[:comments_end]
    statements.probname = header.problem_name(comments)
    statements.has_escapes = dialect.reads_escapes and header.announces_escapes(comments)

    def describe(offset: int) -> Finding:
        char = parsed.source[offset : offset + 3].decode(errors="ignore")[0]
        message = f"{quoted(char)} is read as `{PASTED[char]}`; no solver reads it so"
        edit = Replacement(offset, offset + len(char.encode()), PASTED[char].encode())
        return Finding(offset, message, f"type `{PASTED[char]}`", [edit])

    report.add_each("pasted-symbol", parsed.pasted.tolist(), describe)
    layout.doubt_layout(parsed)
    names.doubt_names(parsed)
    if parsed.faults:
        from qcqpload.parse.lp.faults.findings import report_faults

        report_faults(parsed)
    settle(parsed)
    return statements


def _without_debris(first: Parsed, dialect: dialects.Dialect) -> Parsed:
    """Report the debris in faulty statements, and read on in a copy of the text that lacks it."""
    from qcqpload.parse.lp.faults.findings import debris_of
    from qcqpload.parse.lp.mends.debris import scrub

    parsed, report, scrubbed = first, first.report, list[Fault]()
    for remaining in reversed(range(_PASSES)):
        seen: set[int] = set()
        found = [debris_of(parsed, *faulty, seen) for faulty in parsed.faults]
        fixable = layout.faulty_list(parsed) or [d for each in found for d in each if d.edits]
        if not fixable or not remaining:
            break
        scrubbed += fixable
        report.clear()
        parsed = Parsed(scrub(parsed.source, fixable), dialect, report, None)
    if any(fault.code == "not-lp" for fault, _ in parsed.faults):
        parsed.faults = first.faults
        return parsed
    # Debris that has no one reading stays, and is the cause of its statement's fault.
    parsed.faults = [
        (each[0] if each else fault, passage)
        for each, (fault, passage) in zip(found, parsed.faults, strict=True)
    ]
    for fault in sorted(scrubbed, key=lambda fault: fault.offset):
        report.add(*fault[:5])
        parsed.unsettled += [edit.start for edit in fault.edits]
    return parsed


def _note_skipped_names(parsed: Parsed) -> None:
    s = parsed.statements
    for fault, (section, start, end) in parsed.faults:
        words = set(map(re.Match.group, parsed.patterns.name.finditer(parsed.text, start, end)))
        names = {word.decode(errors="ignore") for word in words}
        names |= {part for name in names for part in re.split("[(){}/,;|]", name)}
        is_rest = fault.is_fatal or end == len(parsed.text)
        if is_rest or section in keywords.DECLARING:
            s.skipped_in_domains |= names
        if is_rest or section not in keywords.DECLARING:
            s.skipped_in_rows |= names
