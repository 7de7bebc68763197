"""Parse a decoded MPS text, in the free format or the fixed one."""

import re
from collections.abc import Iterator

from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Report
from qcqpload.parse import Progress, dialects
from qcqpload.parse.mps import columns, quadratic, rows, sets
from qcqpload.parse.mps.meaning import Meaning
from qcqpload.parse.mps.records import QUADRATIC, Records
from qcqpload.parse.mps.sections import SHORT, SectionReader
from qcqpload.parse.statements import Statements
from qcqpload.parse.symbols import Symbols

# The limits on repeats bound the memory that `re` takes.
_COMMENTS = re.compile(rb"(?:\s*\*[^\n]*){0,1000}")
_NOTHING_MORE = re.compile(rb"(?:[\s\0\x1a]*[*$][^\n]*){0,10000}[\s\0\x1a]*")
_HEADINGS_SEARCHED = 16  # for comments that name the writer; most files have fewer


def parse(source: bytes, dialect_name: str, report: Report, progress: Progress) -> Statements:
    has_no_break_space = b"\xa0" in source  # one byte is found far more quickly than two
    text = source.replace("\xa0".encode(), b"  ") if has_no_break_space else source

    statements = _in_either_format(text, dialect_name, report, progress)
    if not report.errors or not (indented := list(_indented_headings(text))):
        return statements
    # The same offsets hold if each keyword changes places with its indentation.
    moved, errors = bytearray(text), report.errors
    for found in indented:
        moved[found.start() : found.end()] = found["keyword"] + found["indent"]
    statements = _in_either_format(bytes(moved), dialect_name, report, progress)
    if report.errors >= errors:
        return _in_either_format(text, dialect_name, report, progress)
    for found in indented:
        message = f"the heading {quoted(found['keyword'])} is indented"
        hint = "start each heading in the first column"
        report.add("missing-section", found.start("keyword"), message, hint)
    return statements


def _indented_headings(text: bytes) -> Iterator[re.Match[bytes]]:
    """Those that count only in the first column. One word may follow, and after `NAME` any."""
    keywords = "|".join((*SHORT, *QUADRATIC)).encode()
    heading = rb"(?m)^(?P<indent>[ \t]+)(?P<keyword>%s)(?=%s)"
    first = re.compile(heading % (b"NAME", rb"\s")).search(text)
    rows = re.search(rb"(?im)^[ \t]*ROWS\s", text)
    start = first.end() if first and rows and first.start() < rows.start() else 0
    yield from [first] if first and start else []
    yield from re.compile(heading % (keywords, rb"(?:[ \t]+\S+)?[ \t\r]*$")).finditer(text, start)


def _in_either_format(
    text: bytes, dialect_name: str, report: Report, progress: Progress
) -> Statements:
    """Try the free format first. Only a file that has errors in it can need the fixed one."""

    def attempt(is_fixed: bool, stops_on_error: bool = False) -> Statements:
        report.clear()
        records = SectionReader(text, is_fixed, report).read(progress, stops_on_error)
        return _statements(text, records, dialect_name, report)

    statements = attempt(is_fixed=False, stops_on_error=True)
    if report.errors:
        statements = attempt(is_fixed=True)
    if fixed_errors := report.errors:  # it is valid in neither format: show the fewer errors
        statements = attempt(is_fixed=False)
        if report.errors > fixed_errors:
            statements = attempt(is_fixed=True)
    return statements


def _statements(text: bytes, records: Records, dialect_name: str, report: Report) -> Statements:
    _check_end(text, records.end, report)
    comments, names = next(_COMMENTS.finditer(text))[0], records.columns.names
    dialect = dialects.choose_for_mps(dialect_name, _writer_evidence(text, comments, records))
    s = Statements(None, dialect, Symbols(names, names.index))
    s.is_mps = True
    s.has_escapes = dialect.reads_escapes and b"Names escaped using: @" in comments
    s.skipped_in_domains = s.skipped_in_rows = records.skipped
    meaning = Meaning(records, s, report)
    rows.set_name(meaning)
    rows.set_sense(meaning, comments)
    rows.add_rows(meaning)
    sets.add_marked_sets(meaning)
    quadratic.add_matrices(meaning)
    columns.add_columns(meaning, apexes=quadratic.add_cones(meaning))
    for _, *lines in records.sections("SOS", "SETS"):
        sets.add_section(meaning, lines)
    sets.add_indicators(meaning)
    return s


def _check_end(text: bytes, end: int | None, report: Report) -> None:
    """An error may have stopped the reading above `ENDATA`."""
    if end is None and not report.errors:
        message = "the file has no `ENDATA`, so it may be cut short; all three solvers refuse it"
        hint = "if nothing is missing, add a line `ENDATA`"
        report.add("missing-end", len(text.rstrip()), message, hint)
    elif end and (more := next(_NOTHING_MORE.finditer(text, end)).end()) < len(text):
        message = "this text stands after `ENDATA`, and is ignored, as in all three solvers"
        hint = "if its sections belong to the model, move them above `ENDATA`; otherwise remove it"
        report.add("after-end", more, message, hint)


def _writer_evidence(text: bytes, comments: bytes, records: Records) -> bytes:
    """The comments at the top and right below headings, and the names that a tool makes up."""
    lines = [comments or b"-"]  # no later comment may pass for the file's first line
    for heading in records.headings[:_HEADINGS_SEARCHED]:
        lines.append(next(_COMMENTS.finditer(text, text.find(b"\n", heading.end)))[0])
    names = [records.rows.names[symbol] for symbol in records.rows["symbol"][:1]]
    names += records.vectors.names[:_HEADINGS_SEARCHED]
    return b"\n".join(lines + [f"'{name}'".encode() for name in names])
