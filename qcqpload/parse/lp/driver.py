"""Drive lexer and parser through a file, and carry on after each syntax error."""

import re
from collections.abc import Collection
from contextlib import closing, nullcontext
from functools import cached_property
from typing import TYPE_CHECKING

from qcqpload import limits
from qcqpload.diagnostics.report import Report
from qcqpload.parse import Progress
from qcqpload.parse.dialects import Dialect
from qcqpload.parse.lp.clean import clean
from qcqpload.parse.lp.grammar import Parser
from qcqpload.parse.lp.keywords import OBJECTIVES, ROW_SECTIONS, SECTIONS
from qcqpload.parse.lp.lexer import Lexer, between_statements
from qcqpload.parse.lp.parsed import ENDS_TERM, Failure, Irregular, Parsed, ResumeAfter
from qcqpload.parse.lp.patterns import patterns
from qcqpload.parse.lp.token import END_OF_FILE, Token
from qcqpload.parse.lp.transformer import ToStatements
from qcqpload.parse.statements import Heading, Statements
from qcqpload.parse.symbols import one_by_one

if TYPE_CHECKING:
    from qcqpload.parse.lp.recovery import Recovery

SMALLEST_FOR_BULK = 4096  # bytes; below, starting the scanner costs more than it saves
_OPENS_SECTION = frozenset(SECTIONS)
_CONTINUES_STATEMENT = ("RELATION", "_COLON")


def read(
    source: bytes,
    dialect: Dialect,
    report: Report,
    progress: Progress = None,
    resume_after: ResumeAfter | None = None,
) -> Parsed:
    """Without `resume_after`, reading stops at the first syntax error, and does not record it."""
    is_large, bulk = len(source) >= SMALLEST_FOR_BULK, None
    text, pasted, start = clean(source, dialect, may_skip_header=is_large)
    if is_large:
        from qcqpload.parse.lp.bulk.scanner import BulkScanner

        bulk = BulkScanner(text, start, patterns(dialect), report, progress)
    parsed = Parsed(
        source=source,
        text=text,
        start=start,
        end=len(text),
        patterns=patterns(dialect),
        statements=Statements(None, dialect, bulk.symbols if bulk else one_by_one()),
        irregular=Irregular(pasted),
        report=report,
        progress=progress,
    )
    with closing(bulk) if bulk else nullcontext():
        parsed.end = _Driver(parsed, Lexer(parsed, bulk), resume_after).read()
    parsed.irregular.pasted_symbols = pasted[pasted < parsed.end]
    return parsed


class _Driver:
    """Fills `parsed` with the statements that are whole, and with the failures in the others."""

    def __init__(self, parsed: Parsed, lexer: Lexer, resume_after: ResumeAfter | None) -> None:
        self._parsed, self._lexer, self._resume_after = parsed, lexer, resume_after
        self._statements, self._report = parsed.statements, parsed.report
        self._actions = ToStatements(self._statements, self._report)
        self._parser = Parser("lp", self._actions)
        self._bracket: Token | None = None  # the `[` that is still open
        self._resumed_at = -1

    @cached_property
    def _recovery(self) -> "Recovery":
        from qcqpload.parse.lp.recovery import Recovery  # a valid file does not wait for it

        return Recovery(self._lexer.text, self._lexer.patterns, self._report.room("syntax"))

    def read(self) -> int:
        """Read up to `End`, and return the offset at which the model ends."""
        lexer, is_whole = self._lexer, True
        while True:
            accepted = self._parser.accepted
            token = lexer.next(accepted)
            if token.type in accepted and self._feed(token):
                if token.type in ("END", END_OF_FILE):
                    return self._finish(token, is_whole)
                if token.type not in _CONTINUES_STATEMENT or "ROW_RUN" in accepted:
                    self._track(token, accepted)
                lexer.previous, is_whole = token, True
            elif self._resume_after and self._recover(token, accepted, self._resume_after):
                is_whole = False
            else:
                self._actions.drop_unfinished()
                self._parsed.is_complete = False
                return token.start

    def _feed(self, token: Token) -> bool:
        if not self._parser.feed(token):
            return False
        if token.type in _OPENS_SECTION:
            self._lexer.section = token.type
            self._actions.open_section(token.type)
            heading = Heading(token.type, token.start, token.end, len(self._statements.rows))
            self._statements.headings.append(heading)
        return True

    def _track(self, token: Token, accepted: Collection[str]) -> None:
        if token.type in _OPENS_SECTION:
            self._statements.statement_offset = token.end
        elif between_statements(accepted):
            self._statements.statement_offset = token.start
        elif "MULTI_OBJECTIVES" in accepted:  # the objective's first token
            self._statements.objective_offset = token.start
        if token.type in ("OPEN", "_CLOSE"):
            self._bracket = token if token.type == "OPEN" else None

    def _finish(self, last: Token, is_whole: bool) -> int:
        if last.type == "END":
            self._parser.feed(Token(END_OF_FILE, last.end, last.end))
        elif is_whole:
            message = "the file has no `End`, so it may be cut short"
            hint = "if nothing is missing, add a line `End`"
            self._report.add("missing-end", self._lexer.previous.end, message, hint)
        return last.start

    def _recover(self, token: Token, accepted: Collection[str], resume_after: ResumeAfter) -> bool:
        """Record the failure, and set lexer and parser to the next statement if there is one."""
        parsed, lexer, failure = self._parsed, self._lexer, self._failure(token, accepted)
        if failure.is_between and not failure.trails_statement:
            # LALR reduces a statement only on seeing what follows it.
            self._feed(Token(END_OF_FILE, token.start, token.start))
        self._actions.drop_unfinished()
        resume = resume_after(parsed, failure)
        offset = self._recovery.next_statement(failure, resume)
        if offset is not None and offset <= self._resumed_at:
            # Each resumption lies beyond the last, so recovery cannot stand still.
            offset = self._recovery.line_end(max(token.end, self._resumed_at + 1))
        if not parsed.failures or parsed.failures[-1].token.start != token.start:
            parsed.failures.append(failure)
        if len(parsed.failures) >= limits.MAX_ERRORS:
            message = f"reading stops here, after {limits.MAX_ERRORS:,} syntax errors"
            self._report.add("limit", max(token.end, token.start + 1), message)
            offset = None
        end = len(lexer.text) if offset is None else offset
        failure.span = parsed.span(failure.section, failure.span.start, end)
        if offset is None or offset <= self._resumed_at:
            parsed.skipped.append(failure.span._replace(section=None))
            return False
        if not resume.section:
            offset = self._recovery.skip_repeats(failure, offset)
        parsed.skipped.append(failure.span._replace(end=offset))
        if parsed.progress:
            parsed.progress(offset, len(lexer.text))
        self._restart(resume.section, offset)
        return True

    def _failure(self, token: Token, accepted: Collection[str]) -> Failure:
        parsed, lexer, statement = self._parsed, self._lexer, self._statements.statement_offset
        text, names = lexer.text, lexer.patterns
        label = names.label.match(text, statement)
        has_side = names.value_and_relation.match(text, label.end() if label else statement)
        ends_terms = lexer.section in ROW_SECTIONS and lexer.previous.type in ENDS_TERM
        failure = Failure(
            token=token,
            previous=lexer.previous,
            section=lexer.section,
            accepted=accepted,
            starts_line=lexer.starts_line(token.start),
            statement=statement,
            is_between=between_statements(accepted),
            bracket=self._bracket,
            has_number_on_left=ends_terms and bool(has_side),
        )
        is_own_statement = failure.is_between and not failure.trails_statement
        start = token.start if is_own_statement or failure.section is None else statement
        line_start, line = parsed.line(start)
        has_label = names.name.match(text, start) and names.label.match(text, start)
        if re.search(rb"[<>=]", line[: start - line_start]) and not has_label:
            start = line_start  # what trails a whole statement belongs to it
        failure.span = parsed.span(failure.section, start, token.end)
        return failure

    def _restart(self, meant_section: str | None, offset: int) -> None:
        lexer = self._lexer
        section = lexer.section = meant_section or lexer.section
        self._parser, self._bracket = Parser("lp", self._actions), None
        lexer.previous = Token("", offset, offset)
        self._statements.statement_offset = self._resumed_at = offset
        if section is None:
            return
        # The grammar wants an objective or rows first; an empty section of rows changes nothing.
        for kind in [meant_section or "ROWS"] if section in OBJECTIVES else ["ROWS", section]:
            self._parser.feed(Token(kind, offset, offset))
            self._actions.open_section(kind)
