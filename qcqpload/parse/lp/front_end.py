"""Parse a decoded LP text: choose its dialect, read it, and settle its meaning."""

import re

from qcqpload.diagnostics.report import Report
from qcqpload.parse import Progress, dialects
from qcqpload.parse.lp.clean import comments_end
from qcqpload.parse.lp.driver import read
from qcqpload.parse.lp.parsed import Parsed, ResumeAfter
from qcqpload.parse.lp.settle import settle

_NAME_COMMENTS = (rb"\\[ \t]*(?i:Problem[ \t]+name)[ \t]*:([^\r\n]*)", rb"\\ Model[ \t]([^\r\n]*)")
_ESCAPE_COMMENT = rb"(?m)^\\ ?Names escaped using: @"


def parse(
    source: bytes,
    dialect_name: str,
    report: Report,
    progress: Progress = None,
    resume_after: ResumeAfter | None = None,
) -> Parsed:
    comments = source[: comments_end(source)]
    dialect = dialects.choose(dialect_name, source, len(comments))
    parsed = read(source, dialect, report, progress, resume_after)
    statements = parsed.statements
    statements.probname = _problem_name(comments) if comments else None
    if dialect.reads_escapes and b"@" in comments:
        statements.has_escapes = re.search(_ESCAPE_COMMENT, comments) is not None
    settle(parsed)
    return parsed


def _problem_name(comments: bytes) -> str | None:
    for pattern in _NAME_COMMENTS:
        found = re.search(rb"(?m)^[ \t]*" + pattern, comments)
        if found and (name := found[1].strip()):
            return name.replace(b"\0", b" ").decode(errors="replace")
    return None
