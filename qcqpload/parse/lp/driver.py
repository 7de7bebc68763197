"""Drive lexer and parser through a file, and carry on after each syntax error."""

import re
from collections.abc import Collection
from typing import TYPE_CHECKING

from qcqpload import limits
from qcqpload.parse.lp.grammar import Parser
from qcqpload.parse.lp.keywords import OBJECTIVES, SECTIONS
from qcqpload.parse.lp.lexer import Lexer, between_statements
from qcqpload.parse.lp.token import END_OF_FILE, Token
from qcqpload.parse.lp.transformer import ToStatements
from qcqpload.parse.statements import Heading

if TYPE_CHECKING:
    from qcqpload.parse.lp.parsed import Parsed
    from qcqpload.parse.lp.recovery import Recovery

_OPENS_SECTION = frozenset(SECTIONS)
_CONTINUES_STATEMENT = ("RELATION", "_COLON")


class Driver:
    """Fills `parsed` with the statements that are whole, and with the errors in the others."""

    def __init__(self, parsed: "Parsed", lexer: Lexer, recovers: bool) -> None:
        self._parsed, self._lexer, self._recovers = parsed, lexer, recovers
        self._recovery: Recovery | None = None
        self._statements, self._report = parsed.statements, parsed.report
        self._actions = ToStatements(self._statements, self._report)
        self._parser = Parser("lp", self._actions)
        self._bracket: Token | None = None  # the `[` that is still open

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
            elif self._recovers and self._recover(token, accepted):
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

    def _recover(self, token: Token, accepted: Collection[str]) -> bool:
        """Record the error, and set lexer and parser to the next statement if there is one."""
        from qcqpload.parse.lp.recovery import Recovery
        from qcqpload.parse.lp.rules.place import ParseError
        from qcqpload.parse.lp.rules.registry import diagnose

        parsed, lexer = self._parsed, self._lexer
        if self._recovery is None:
            self._recovery = Recovery(lexer.text, lexer.patterns, self._report.room("syntax"))
        error = ParseError(
            parsed=parsed,
            offset=token.start,
            section=lexer.section,
            accepted=accepted,
            previous=lexer.previous,
            token=token,
            starts_line=lexer.starts_line(token.start),
            statement=self._statements.statement_offset,
            is_between=between_statements(accepted),
            bracket=self._bracket,
        )
        is_own_statement = error.is_between and not error.trails_statement
        start = token.start if is_own_statement or error.section is None else error.statement
        line_start, line = error.line(start)
        if re.search(rb"[<>=]", line[: start - line_start]) and not error.sees(r"@NAME\s*:", start):
            start = line_start  # what trails a whole statement belongs to it
        error.span = parsed.span(error.section, start, token.end)
        if is_own_statement:  # LALR reduces a statement only on seeing what follows it
            self._feed(Token(END_OF_FILE, token.start, token.start))
        self._actions.drop_unfinished()
        cause, resume = diagnose(error)
        parsed.errors.append((error, cause))
        offset = self._recovery.next_statement(error, resume)
        if len(parsed.errors) >= limits.MAX_ERRORS:
            message = f"reading stops here, after {limits.MAX_ERRORS:,} syntax errors"
            self._report.add("limit", max(token.end, token.start + 1), message)
            offset = None
        end = len(lexer.text) if offset is None else offset
        error.span = parsed.span(error.section, start, end)
        if offset is None:
            parsed.skipped.append(error.span._replace(section=None))
            return False
        if not resume.section:
            offset = self._recovery.skip_repeats(error, offset)
        parsed.skipped.append(error.span._replace(end=offset))
        if parsed.progress:
            parsed.progress(offset, len(lexer.text))
        self._restart(resume.section, offset)
        return True

    def _restart(self, meant_section: str | None, offset: int) -> None:
        lexer = self._lexer
        section = lexer.section = meant_section or lexer.section
        self._parser, self._bracket = Parser("lp", self._actions), None
        lexer.previous = Token("", offset, offset)
        self._statements.statement_offset = offset
        if section is None:
            return
        # The grammar wants an objective or rows first; an empty section of rows changes nothing.
        for kind in [meant_section or "ROWS"] if section in OBJECTIVES else ["ROWS", section]:
            self._parser.feed(Token(kind, offset, offset))
            self._actions.open_section(kind)
