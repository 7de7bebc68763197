"""Report the faulty statements, each with what its author meant where that can be found."""

from itertools import groupby

from qcqpload import limits
from qcqpload.parse.lp.faults.site import Fault, Passage
from qcqpload.parse.lp.mends.debris import lines_of
from qcqpload.parse.lp.parsed import Parsed
from qcqpload.parse.statements import COLUMN_TYPES

_SURE_CAUSES = ("bad-degree", "unfinished", "variable-on-right")  # with or without parentheses
_BEYOND_DEBRIS = ("unsupported", "limit")


def debris_of(parsed: Parsed, fault: Fault, passage: Passage, seen: set[int]) -> list[Fault]:
    """What is on the lines of one faulty statement, but for those that were `seen`."""
    if fault.code in _BEYOND_DEBRIS or fault.is_fatal:
        return []
    start = max(min(passage.start, fault.offset), fault.offset - limits.MAX_MENDED)
    end = min(max(passage.end, fault.offset), fault.offset + limits.MAX_MENDED)
    found = []
    for line in lines_of(parsed.source, start, end):
        if line[0] not in seen:
            seen.add(line[0])
            in_line = [each.fault for each in parsed.debris(*line, passage.section)]
            for _, (first, *others) in groupby(in_line, key=lambda fault: fault.message):
                edits = [edit for each in (first, *others) for edit in each.edits]
                found.append(first._replace(edits=edits))
    if fault.meant_section:  # the outline's fault is known
        found = [each for each in found if each.edits]
    if passage.section is None:  # whatever it is, it stands above the first section
        return [each._replace(code="missing-section") for each in found]
    return found


def report_faults(parsed: Parsed) -> None:
    report = parsed.report
    for fault, passage in parsed.faults:
        has_terms = passage.section not in (None, "RANGES", "SETS", *COLUMN_TYPES)
        if fault.may_be_algebra and has_terms and report.room(fault.code):
            cause, hint, edits = parsed.mender().reread(passage)
            if cause and (hint or fault.code not in _SURE_CAUSES):
                fault = Fault("syntax", fault.offset, cause)
            fault = fault._replace(hint=hint or fault.hint, edits=edits)
        report.add(*fault[:5])
