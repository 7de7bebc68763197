"""Parse a decoded LP text: read it, settle its meaning, and have the rules explain what is odd."""

import re

from qcqpload.diagnostics.report import Report
from qcqpload.parse import Progress, dialects
from qcqpload.parse.lp.clean import comments_end
from qcqpload.parse.lp.parsed import Parsed
from qcqpload.parse.lp.screening import screen
from qcqpload.parse.lp.settle import settle
from qcqpload.parse.statements import Statements

_NAME_COMMENTS = (rb"\\[ \t]*(?i:Problem[ \t]+name)[ \t]*:([^\r\n]*)", rb"\\ Model[ \t]([^\r\n]*)")
_ESCAPE_COMMENT = rb"(?m)^\\ ?Names escaped using: @"


def parse(source: bytes, dialect_name: str, report: Report, progress: Progress) -> Statements:
    """Collect the statements that are whole, and report those that are not."""
    comments = source[: comments_end(source)]
    dialect = dialects.choose(dialect_name, source, len(comments))
    parsed = Parsed(source, dialect, report, progress)
    statements = parsed.statements
    statements.probname = _problem_name(comments) if comments else None
    if dialect.reads_escapes and b"@" in comments:
        statements.has_escapes = re.search(_ESCAPE_COMMENT, comments) is not None
    settle(parsed)
    screen(parsed)
    if parsed.errors or parsed.has_suspects:
        from qcqpload.parse.lp.rules.registry import report_findings

        report_findings(parsed)
    return statements


def _problem_name(comments: bytes) -> str | None:
    for pattern in _NAME_COMMENTS:
        found = re.search(rb"(?m)^[ \t]*" + pattern, comments)
        if found and (name := found[1].strip()):
            return name.replace(b"\0", b" ").decode(errors="replace")
    return None
