"""The lexer: the next token, given the terminals that the parser can take.

It first asks the bulk scanner for a run. Whatever that is not sure of is read here, one token at
a time. Context settles what a word is: keyword or name, `free`, `S1`, an indicator's switch.
"""

import math
import re
from collections.abc import Collection
from typing import TYPE_CHECKING

from qcqpload import limits
from qcqpload.diagnostics.record import quoted
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.grammar import terminal, words
from qcqpload.parse.lp.parsed import Parsed
from qcqpload.parse.lp.token import END_OF_FILE, INVALID, UNSUPPORTED, Token
from qcqpload.parse.statements import COLUMN_TYPES

if TYPE_CHECKING:
    from qcqpload.parse.lp.bulk.scanner import BulkScanner

_MALFORMED_TAIL = re.compile(rb"[,_'][0-9]|[.;]")
_SIDE_BELOW = rb"[<>=][ \t\r]*\n[-+\s]*[0-9.]+ *\Z"
_SIDE_REACH = 200  # bytes before a row in which the side above it is sought
_TERM_ON_LINE = re.compile(rb"[ \t]*[^\s<>=+*^-]")
_RELATION_ON_LINE = re.compile(rb"[^\n:<>=]*[<>=]")
_STATEMENT_RUNS = frozenset(("ROW_RUN", "BOUND_RUN", "RANGE_RUN", "NAME_RUN", "SET_RUN"))
_FREE, _SET_TYPES, _INFINITIES = map(words, ("_FREE", "SET_TYPE", "INFINITY"))
_ENDS_ROW = ("NUMBER", "INFINITY", "ROW_RUN", "SET_TYPE")
_STARTS_ROW = ("NAME", "SWITCH", "SIGN", "NUMBER", "OPEN", "LEFT_SIDE", "RELATION")


def between_statements(accepted: Collection[str]) -> bool:
    """Only there can the parser take a run of whole statements."""
    return not _STATEMENT_RUNS.isdisjoint(accepted)


class Lexer:
    def __init__(self, parsed: Parsed, bulk: "BulkScanner | None") -> None:
        self.text, self.patterns = parsed.text, parsed.patterns
        self.section: str | None = None
        self.previous = Token("", parsed.start, parsed.start)  # reading goes on from its end
        self._symbols, self._report, self._bulk = parsed.statements.symbols, parsed.report, bulk
        self._keyword_words = keywords.first_words()

    def starts_line(self, offset: int) -> bool:
        """Whether the token after `previous`, which is at `offset`, stands first on its line."""
        return self.previous.end == 0 or self.text.find(b"\n", self.previous.end, offset) >= 0

    def next(self, accepted: Collection[str]) -> Token:
        scanner = self.patterns.set_token if self.section == "SETS" else self.patterns.token
        found = scanner.match(self.text, self.previous.end)
        assert found and found.lastgroup
        token = Token(found.lastgroup, found.start(found.lastgroup), found.end())
        if self.section in keywords.OBJECTIVES and (head := self._objective_head(token, accepted)):
            return head
        if self._bulk and (run := self._bulk.run_at(token.start, self.section, accepted)):
            return run
        if found.end(token.type) - token.start > limits.MAX_TOKEN and token.type != "SIGN":
            token.type = INVALID
            return token
        self._interpret(token, found[token.type], accepted)
        if "LEFT_SIDE" in accepted and token.type in ("SIGN", "NUMBER", "INFINITY"):
            token = self._left_side(token.start) or token
        if "ROW_RUN" in accepted and self.previous.type in _ENDS_ROW:
            self._check_row_start(token)
        is_name = token.type in ("NAME", "SWITCH") and token.type in accepted
        if is_name and self.section not in keywords.DECLARING:
            self._symbols.use(token.value, token.start)
        return token

    def _objective_head(self, token: Token, accepted: Collection[str]) -> Token | None:
        for kind in ("MULTI_OBJECTIVES", "ATTRIBUTES"):
            found = kind in accepted and re.compile(terminal(kind)).match(self.text, token.start)
            if found:
                return Token(kind, token.start, found.end(), found[0])
        return None

    def _interpret(self, token: Token, spelling: bytes, accepted: Collection[str]) -> None:
        match token.type:
            case "NAME" | "LABEL":
                if spelling.lower() in self._keyword_words and self._open_section(token, accepted):
                    return
                if token.type == "LABEL":
                    token.value = spelling.decode()
                else:
                    self._word(token, spelling, accepted)
            case "NUMBER":
                self._number(token, spelling)
            case "SIGN":
                token.value = _sign(spelling)
            case "RELATION":
                token.value = "<" if b"<" in spelling else ">" if b">" in spelling else "="
            case "SET_HEAD":
                token.value = int(spelling[1:2])
            case "EOF":
                token.type = END_OF_FILE

    def _number(self, token: Token, spelling: bytes) -> None:
        token.value = float(spelling)
        if _MALFORMED_TAIL.match(self.text, token.end):
            token.type = INVALID
        elif token.value == math.inf:
            token.type = "INFINITY"  # fine as a bound, an error as a coefficient
        elif token.value == 0:
            self._check_underflow(spelling, token.start)

    def _check_underflow(self, zero: bytes, offset: int) -> None:
        if zero.lstrip(b"0.")[:1].isdigit():
            message = f"{quoted(zero)} is too small for a double, and is read as 0"
            self._report.add("underflow", offset, message, "rescale the model")

    def _word(self, token: Token, spelling: bytes, accepted: Collection[str]) -> None:
        if spelling.lower() in _INFINITIES:
            token.type, token.value = "INFINITY", math.inf
        elif spelling.lower() == b"nan":
            token.type = INVALID
        elif "_FREE" in accepted and spelling.lower() in _FREE:
            token.type = "_FREE"
        elif "SET_TYPE" in accepted and spelling.lower() in _SET_TYPES:
            token.type, token.value = "SET_TYPE", int(spelling[1:])
        else:
            if "SWITCH" in accepted and self.patterns.condition.match(self.text, token.end):
                token.type = "SWITCH"
            token.value = self._bulk and self._bulk.symbol_at(token.start, token.end)
            token.value = token.value or self._symbols.number(spelling.decode())

    def _keyword(self, start: int, accepted: Collection[str]) -> keywords.Keyword | None:
        around = keywords.Surroundings(
            section=self.section,
            starts_line=self.starts_line(start),
            name_fits="NAME" in accepted,
            mid_statement=not (between_statements(accepted) or "LABEL" in accepted),
            after_operator=self.previous.type in ("SIGN", "_TIMES", "OPEN"),
            may_end="END" in accepted and self.section not in keywords.OBJECTIVES,
        )
        return keywords.keyword_at(self.text, start, self.patterns, around)

    def _open_section(self, token: Token, accepted: Collection[str]) -> bool:
        if not (keyword := self._keyword(token.start, accepted)):
            return False
        word = self.text[token.start : keyword.end].decode()
        if keyword.kind == "END" and not self.starts_line(token.start):
            if self._symbols.is_used(word):
                return False
        elif self.section in COLUMN_TYPES and self._is_listed(token, keyword, word):
            return False
        token.type, token.end, token.value = keyword.kind, keyword.end, keyword.spelling
        return True

    def _is_listed(self, token: Token, keyword: keywords.Keyword, word: str) -> bool:
        """In a list of names, only indentation tells a column from a keyword spelled the same."""
        if keyword.kind == "RANGES" or not self._symbols.is_used(word):
            return False
        if keyword.kind == "END" and keywords.NOTHING_MORE.match(self.text, keyword.end):
            return False
        listed = keyword.kind == UNSUPPORTED or self.text[token.start - 1] in b" \t"
        reading = "the column, because it is" if listed else "the keyword, because it is not"
        if keyword.kind != UNSUPPORTED:
            message = f"{quoted(word)} is a column and a keyword; here it is {reading} indented"
            self._report.add("ambiguous-line", token.start, message, "rename the column")
        return listed

    def _left_side(self, start: int) -> Token | None:
        """Tell `2 <= 3 x <= 9` from `2 <= 3`, a whole row."""
        if not (left := self.patterns.value_and_relation.match(self.text, start)):
            return None
        if right := self.patterns.value.match(self.text, left.end()):
            after = self.patterns.token.match(self.text, right.end())
            assert after and after.lastgroup
            at = after.start(after.lastgroup)
            if after.lastgroup in ("LABEL", "EOF"):
                return None
            if self.text.find(b"\n", right.end(), at) >= 0 and after.lastgroup != "RELATION":
                keyword = keywords.pattern(self.patterns).match(self.text, at)
                if keyword or after.lastgroup != "NAME":
                    return None
                message = "this is read as a range that goes on in the next line, not as two rows"
                hint = "join the lines, or name the rows"
                self._report.add("ambiguous-line", start, message, hint)
        value = _sign(left["sign"] or b"") * float(left["size"])
        if value == 0 and left["sign"]:  # without one, it was seen as a number
            self._check_underflow(left["size"], left.start("size"))
        return Token("LEFT_SIDE", start, left.end("size"), value)

    def _check_row_start(self, token: Token) -> None:
        """What follows a right side on its line is a new row only with a name or a relation."""
        if token.type not in _STARTS_ROW or self.starts_line(token.start):
            return
        is_stray = token.type == "NAME" and _TERM_ON_LINE.match(self.text, token.end)
        could_start = token.type not in ("RELATION", "SIGN") and not is_stray
        if could_start and _RELATION_ON_LINE.match(self.text, token.start):
            message = "a second row starts here, on the line of the first and without a name"
            hint = "if these are two rows, give each its own line"
            if re.search(_SIDE_BELOW, self.text[max(token.start - _SIDE_REACH, 0) : token.start]):
                hint = f"if the row above lacks its right side, add that; {hint}"
            self._report.add("ambiguous-line", token.start, message, hint)
        else:
            token.type = INVALID


def _sign(run: bytes) -> float:
    return -1.0 if run.count(b"-") % 2 else 1.0
