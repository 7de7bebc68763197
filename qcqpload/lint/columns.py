"""Which words are columns, in a file that has errors."""

import re
from collections import Counter
from functools import cached_property, partial
from itertools import compress

from qcqpload.arrays import Ints
from qcqpload.lint.name_table import is_unbalanced
from qcqpload.lint.shorthands import compiled
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.clean import Text
from qcqpload.parse.lp.parsed import Parsed, Span
from qcqpload.parse.symbols import UNUSED

_CUSTOMARY = {b"x", b"y", b"z"}
# A word that is the only name in its term; `price * x` shows no column.
_TERM = (
    r"(?:[-+:]|(?<![A-Za-z_])\((?!(?:@NUMBER\s*)?@WORD\))|\A)\s*(?:@NUMBER\s*\*?\s*)?(@WORD)"
    r"(?=\s*(?:[-+<>=)^/;]|\*\s*[*0-9.]|\Z))"
)
_LONE_TERM = r"(?:[^:]*:)?[-+\s]*(?:@NUMBER\s*)?@WORD\s*[<>=]+"  # `budget >=`, `40 hours >=`
# A word that is no factor is passed over whole, so that no search starts again inside it.
_IN_BRACKET = r"(@WORD)\s*(?:\^|\*\*|\*\s*(@WORD))|@WORD"
_BRACKET = r"(?<![A-Za-z_])\[((?:[^\[\]]|\[[^\[\]]*\])*)\]"


class KnownColumns:
    """The names of the valid statements, and those that the others have as plain terms."""

    def __init__(self, parsed: Parsed) -> None:
        self._parsed = parsed

    def __contains__(self, name: Text) -> bool:
        return self.is_written(bytes(name)) or bytes(name) in self._in_skipped

    def is_written(self, name: bytes) -> bool:
        """Whether any valid statement has it, and can mean it."""
        return name.decode(errors="replace") in self._stored and not self._is_unmeant(name)

    def is_likely(self, name: bytes, statement: Span) -> bool:
        """Whether a fix of this statement may make a column of the name."""
        return name in self or name in _CUSTOMARY or name in self._terms_in(statement)

    def is_used(self, name: bytes) -> bool:
        """Whether a valid row, set or objective has it, and can mean it."""
        return name.decode(errors="replace") in self._used and not self._is_unmeant(name)

    def _is_unmeant(self, name: bytes) -> bool:
        """Legal, but nobody can mean it: `(x`, a bare `#`, or `x;` beside `x`."""
        if name.endswith((b";", b",")) and name.rstrip(b";,") in self:
            return True
        return is_unbalanced(name) or not re.search(r"[^\W_]", name.decode(errors="ignore"))

    def is_hyphenated(self, word: Text) -> bool:
        """Whether a part of a word such as `t-shirt` is never found without its `-`."""
        parts = {part for part in bytes(word).split(b"-") if len(part) > 2}
        return bool(parts) and self.has_spaced_signs and not parts <= self._lone_words

    def may_lack_bounds_heading(self, offset: int) -> bool:
        """Whether the file has no such heading, and all rows below the offset look like bounds."""
        last = self._last_certain_row
        return last is not None and last < offset

    @cached_property
    def _last_certain_row(self) -> int | None:
        """The offset of the last row that cannot be a bound; None in a file with `Bounds`."""
        s = self._parsed.statements
        if any(heading.kind == "BOUNDS" for heading in s.headings):
            return None
        starts = s.rows["offset"][s.is_named() | (s.rows["terms"] > 1) | (s.rows["products"] > 0)]
        return int(starts[-1]) if len(starts) else None

    @cached_property
    def errors_holding(self) -> Counter[int]:
        """For each byte, how many statements with an error have it."""
        spans = (failure.span for failure in self._parsed.failures)
        return Counter(byte for s in spans for byte in set(self._parsed.text[s.start : s.end]))

    def count(self, name: str) -> int:
        return int(self._counts[self._parsed.statements.symbols.number(name)])

    @cached_property
    def _counts(self) -> Ints:
        return self._parsed.statements.use_counts()

    @cached_property
    def has_spaced_signs(self) -> bool:
        return b" + " in self._parsed.text or b" - " in self._parsed.text

    @cached_property
    def _lone_words(self) -> set[bytes]:
        return set(re.findall(rb"\b(?<![A-Za-z]-)\w+\b(?!-[A-Za-z])", bytes(self._parsed.text)))

    @cached_property
    def has_slash_index(self) -> bool:
        """`t/0` and `t/1` divide nothing."""
        return any(name.endswith(("/0", "/1")) for name in self._stored)

    @cached_property
    def has_decimals(self) -> bool:
        return re.compile(rb"\.[0-9]").search(self._parsed.text, self._parsed.start) is not None

    @cached_property
    def _stored(self) -> set[str]:
        return set(compress(self._parsed.statements.symbols.names, self._counts.tolist()))

    @cached_property
    def _used(self) -> set[str]:
        s = self._parsed.statements
        if s.dialect.declarations_make_columns:
            return self._stored
        is_used = s.symbols.first_uses()[: len(self._counts)] != UNUSED
        return set(compress(s.symbols.names, (self._counts * is_used).tolist()))

    @cached_property
    def _in_skipped(self) -> set[bytes]:
        return set().union(*(self._terms_in(failure.span) for failure in self._parsed.failures))

    def _terms_in(self, statement: Span) -> set[bytes]:
        """Only on the left of a relation, where LP text has its columns."""
        section, start, end = statement
        if section not in (*keywords.OBJECTIVES, *keywords.ROW_SECTIONS):
            return set()
        pattern = partial(compiled, patterns=self._parsed.patterns)
        term, bracket, factors = map(pattern, (_TERM, _BRACKET, _IN_BRACKET))
        sides = re.split(rb"(?<=[<>=])(?![<>=])", bytes(self._parsed.text[start:end]))
        is_turned = not re.search(rb"[A-Za-z\x80-\xff]", sides[0].rpartition(b":")[2])
        side = sides[-1] if section in keywords.OBJECTIVES else sides[0]
        side = sides[1] if is_turned and len(sides) > 1 else side
        if pattern(_LONE_TERM).fullmatch(side):
            return set()
        outside, inside = bracket.sub(b"0", side), b" ".join(bracket.findall(side))
        return {*term.findall(outside), *(n for pair in factors.findall(inside) for n in pair if n)}
