"""Drive lexer and parser through a file, and carry on after each fault."""

from collections.abc import Container
from contextlib import suppress
from typing import TYPE_CHECKING, Any, cast

from lark import UnexpectedToken

from qcqpload import limits
from qcqpload.diagnostics.report import Report
from qcqpload.parse.lp.grammar import grammar
from qcqpload.parse.lp.keywords import OBJECTIVES, SECTIONS
from qcqpload.parse.lp.lexer import Lexer, between_statements
from qcqpload.parse.lp.token import END_OF_FILE, Token
from qcqpload.parse.lp.transformer import Section
from qcqpload.parse.statements import Heading, Statements

if TYPE_CHECKING:
    from qcqpload.parse.lp.faults.recovery import Recovery
    from qcqpload.parse.lp.faults.site import Fault, Passage

_OPENS_SECTION = frozenset(SECTIONS)
_CONTINUES_STATEMENT = ("RELATION", "_COLON")


class Driver:
    """After `read`, `faults` has each faulty statement with the cause that its tokens show."""

    def __init__(self, lexer: Lexer, statements: Statements, report: Report) -> None:
        self.faults: list[tuple[Fault, Passage]] = []
        self._lexer = lexer
        self._recovery: Recovery | None = None
        self._statements, self._report = statements, report
        self._parser = grammar().parse_interactive()
        self._bracket: Token | None = None  # the `[` that is still open

    def read(self) -> int:
        """Read up to `End`, and return the offset at which the model ends."""
        lexer, is_whole = self._lexer, True
        while True:
            accepted = self._parser.choices()  # type: ignore[no-untyped-call]
            token = lexer.next(accepted)
            if token.type in accepted and self._feed(token):
                if token.type in ("END", END_OF_FILE):
                    return self._finish(token, is_whole)
                if token.type not in _CONTINUES_STATEMENT or "ROW_RUN" in accepted:
                    self._track(token, accepted)
                lexer.previous, is_whole = token, True
            elif self._recover(token, accepted):
                is_whole = False
            else:
                return token.start

    def _feed(self, token: Token) -> bool:
        opens_section = token.type in _OPENS_SECTION
        if opens_section:
            token.value = Section(token.type, self._statements, self._report)
        try:
            self._parser.feed_token(cast(Any, token))
        except UnexpectedToken:
            return False
        if opens_section:
            self._lexer.section = token.type
            heading = Heading(token.type, token.start, token.end, len(self._statements.rows))
            self._statements.headings.append(heading)
        return True

    def _track(self, token: Token, accepted: Container[str]) -> None:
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
            self._parser.feed_token(cast(Any, Token(END_OF_FILE, last.end, last.end)))
        elif is_whole:
            message = "the file has no `End`, so it may be cut short"
            hint = "if nothing is missing, add a line `End`"
            self._report.add("missing-end", self._lexer.previous.end, message, hint)
        return last.start

    def _recover(self, token: Token, accepted: Container[str]) -> bool:
        """Report the fault, and set lexer and parser to the next statement if there is one."""
        from qcqpload.parse.lp.faults.causes import explain
        from qcqpload.parse.lp.faults.recovery import Recovery
        from qcqpload.parse.lp.faults.site import Passage, Site

        lexer, is_between = self._lexer, between_statements(accepted)
        self._recovery = self._recovery or Recovery(lexer.text, lexer.patterns)
        site = Site(
            text=lexer.text,
            source=self._report.source.text or b"",
            patterns=lexer.patterns,
            section=lexer.section,
            accepted=accepted,
            previous=lexer.previous,
            token=token,
            starts_line=lexer.starts_line(token.start),
            statement=self._statements.statement_offset,
            is_between=is_between,
            bracket=self._bracket,
            is_column=self._was_used,
        )
        fault = explain(site)
        # LALR reduces a statement only on seeing what follows it.
        if is_between and not site.trails_statement:
            with suppress(UnexpectedToken):
                self._parser.feed_token(cast(Any, Token(END_OF_FILE, token.start, token.start)))
        if len(self.faults) + 1 >= limits.MAX_FAULTS:
            message = f"reading stops here, after {limits.MAX_FAULTS:,} faulty statements"
            self._report.add("limit", max(token.end, fault.offset + 1), message)
            fault = fault._replace(is_fatal=True)
        resume = self._recovery.resume(site, fault)
        end = len(lexer.text) if resume is None else resume
        self.faults.append((fault, Passage(site.section, site.faulty_start, end)))
        if resume is not None:
            self._restart(fault, resume)
        return resume is not None

    def _was_used(self, name: str) -> bool:
        """Whether the name was used before the statement in hand."""
        symbols = self._statements.symbols
        symbol = symbols.number(name)
        return bool(symbols.first_uses()[symbol] < self._statements.statement_offset)

    def _restart(self, fault: "Fault", offset: int) -> None:
        lexer = self._lexer
        section = lexer.section = fault.meant_section or lexer.section
        self._parser, self._bracket = grammar().parse_interactive(), None
        lexer.previous = Token("", offset, offset)
        self._statements.statement_offset = offset
        if section is None:
            return
        # The grammar wants an objective or rows first; an empty section of rows changes nothing.
        replay = ["ROWS", section]
        if section in OBJECTIVES:
            replay = [fault.meant_section or "ROWS"]
        for kind in replay:
            value = Section(kind, self._statements, self._report)
            self._parser.feed_token(cast(Any, Token(kind, offset, offset, value)))
