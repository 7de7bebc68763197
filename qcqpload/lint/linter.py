"""Read LP text, and explain its errors and its suspicious places."""

from typing import TYPE_CHECKING

from qcqpload.diagnostics.report import Report
from qcqpload.lint.screening import screen
from qcqpload.parse import Progress
from qcqpload.parse.lp.front_end import parse
from qcqpload.parse.lp.parsed import Failure, Parsed, Resume
from qcqpload.parse.statements import Statements

if TYPE_CHECKING:
    from qcqpload.lint.reporting import Reporter


def parse_and_lint(source: bytes, dialect: str, report: Report, progress: Progress) -> Statements:
    """Collect the statements that are whole, and report those that are not."""
    reporter: Reporter | None = None

    def resume_after(parsed: Parsed, failure: Failure) -> Resume:
        nonlocal reporter
        reporter = reporter or _reporter(parsed)
        return reporter.resume_after(failure)

    parsed = parse(source, dialect, report, progress, resume_after)
    suspects = screen(parsed)
    if reporter or suspects:
        (reporter or _reporter(parsed)).report(suspects)
    return parsed.statements


def _reporter(parsed: Parsed) -> "Reporter":
    from qcqpload.lint.reporting import Reporter  # a clean file does not wait for the rules

    return Reporter(parsed)
