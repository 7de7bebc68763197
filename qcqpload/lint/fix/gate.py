"""The one function that decides whether a proposal becomes a fix. If unsure, it says no.

Texts are tried with the real parser, each as the only statement of a small file.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Replacement, Report
from qcqpload.diagnostics.source import Source
from qcqpload.lint.conventions import SEPARATED
from qcqpload.lint.fix import typing_errors
from qcqpload.lint.place import ParseError, Place
from qcqpload.lint.rule import Proposal
from qcqpload.parse.dialects import Dialect
from qcqpload.parse.lp import driver, keywords
from qcqpload.parse.lp.clean import Text, clean
from qcqpload.parse.lp.grammar import spellings
from qcqpload.parse.lp.parsed import Parsed
from qcqpload.parse.lp.recovery import GAP, shape
from qcqpload.parse.lp.settle import settle
from qcqpload.parse.statements import COLUMN_TYPES

_COMMENT = re.compile(rb"\\[^\r\n]*")
_REACH = 200  # bytes before an edit in which a comment's start is sought
_REMEMBERED_SHAPES = 1024
# A row of one column that has no name, or that only gives a sign.
_AS_BOUND = r"(?:[-+\d. ]+@RELATION *)?@WORD *@RELATION|@NAME: *@WORD *>= *0(?![.\d])"
_TYPE_WORD = r"\b(?:@GENERALS|@INTEGERS|@BINARIES|@_FREE|(?i:whole|unrestricted|semi))\b"
_CITED = 24  # bytes on either side of a rival's edit


def decide(place: Place, proposal: Proposal) -> Proposal:
    """The proposal itself if it is a fix, and else just its hint, with any rival reading."""
    if not proposal.edits:
        return proposal
    old, new = _Version(place, [], touched=proposal.edits), _Version(place, proposal.edits)
    if not _valid_text_stays(place, old, new):
        return Proposal(proposal.hint)
    if not proposal.is_exact and (lost := _lost_text(place, proposal.edits)):
        return Proposal(f"if {quoted(lost)} is no part of the model, {proposal.hint}")
    if remark := _possible_type(place, proposal.edits):
        declare = "list the column under `Generals` or `Binaries`, or give it its bound"
        return Proposal(f"if {quoted(remark)} gives a type, {declare}; otherwise {proposal.hint}")
    if clash := _other_convention(place, old, new):
        return Proposal(f"{proposal.hint}; but {clash}")
    if rival := _rival_reading(place, old, new):
        return Proposal(f"{proposal.hint}; but {rival}")
    return proposal


class _Version:
    """The statement after some edits, less the runs of valid terms that they do not touch.

    Two versions can be compared only if they keep the same runs. So the version without edits
    is given the other's as `touched`.
    """

    def __init__(
        self,
        place: Place,
        edits: Sequence[Replacement],
        tail: bytes = b"",
        touched: Sequence[Replacement] = (),
    ) -> None:
        self.edits, self._place = edits, place
        self._section, start, end = place.span
        while place.text[end : end + 1] == b" " and place.source[end] not in b" \\":
            end += 1  # `1e−3` is longer than it is once cleaned
        touched = touched or edits
        low, high = touched[0].start, touched[-1].end
        runs = [(*run.span(), b"") for run in place.runs if run.end() <= low or run.start() >= high]
        self._start = min(start, low) if edits else start
        self._changes = [*sorted([*edits, *runs]), (end, end, tail)]
        self.text = self._changed(place.source)

    def _changed(self, text: Text) -> bytes:
        pieces, done = list[Text](), self._start
        for first, stop, new in self._changes:
            pieces += [text[done:first], new]
            done = stop
        return b"".join(pieces)

    def tokens(self) -> list[bytes]:
        """As the lexer sees them, with the line breaks."""
        return [each[0].strip(b" \t") for each in self._place.patterns.token.finditer(self.cleaned)]

    @cached_property
    def cleaned(self) -> bytes:
        if not self.edits:  # cleaning pasted symbols again would be slow
            return self._changed(self._place.text)
        return bytes(clean(self.text, self._place.dialect).text)

    @cached_property
    def names(self) -> set[bytes]:
        return _names(self._place, self.cleaned)

    def is_valid_text(self) -> bool:
        """Whether it was read without an error, and all its names are in use."""
        is_used = self._place.columns.is_used
        return not isinstance(self._place, ParseError) and all(map(is_used, self.names))

    def loads_cleanly(self, section: str | None = None) -> bool:
        """Without a warning: a rival that needs one explains the text less well."""
        return _loads_cleanly(self._place.dialect, section or self._section, self.shape)

    @cached_property
    def shape(self) -> bytes:
        return shape(_COMMENT.sub(b"", self.text))

    @cached_property
    def meaning(self) -> list[object] | None:
        """What the text loads as, in a form that can be compared."""
        if not (trial := _read(self._place.dialect, self._section, self.text)):
            return None
        s, found = trial.statements, list[object]()
        tables = s.objective_terms, s.objective_products, s.terms, s.products, s.rows, s.bounds
        for table in (*tables, s.declarations, s.indicators, s.members):
            for field in sorted(table.fields - {"offset"}):
                values = table[field].tolist()
                is_name = field in ("symbol", "first", "second")
                found.append([s.symbols.names[v] if is_name else repr(v + 0) for v in values])
        return [*found, s.objective_constant]


def _valid_text_stays(place: Place, old: _Version, new: _Version) -> bool:
    """Comments stay comments, columns keep their names, and what loads keeps its arrays."""
    for start, end, text in new.edits:
        is_in_comment = b"\\" in place.source[max(start - _REACH, 0) : start].rpartition(b"\n")[2]
        if is_in_comment or not all(c in text for c in _COMMENT.findall(place.source, start, end)):
            return False
    if old.tokens() == new.tokens():
        return True
    if columns := set(filter(place.columns.is_used, old.names - new.names)):
        comments = b" ".join(_COMMENT.findall(new.text)).replace(b"\\", b" ")
        if columns - _names(place, bytes(clean(comments, place.dialect).text)):
            return False
    return not old.is_valid_text() or old.meaning is None or old.meaning == new.meaning


def _lost_text(place: Place, edits: Sequence[Replacement]) -> bytes | None:
    """What the edits would drop or comment out, if that could be part of the model."""
    for start, end, new in edits:
        if new.startswith(b"\\"):
            lost = new[1:] + place.text[end : place.line_end(end)]
        else:
            lost = b"" if new.strip() else bytes(place.text[start:end])
        if _could_be_model(place, lost):
            return lost.strip()
    return None


def _could_be_model(place: Place, text: bytes) -> bool:
    """A row, a bound, a declaration, a term or a factor, as opposed to prose."""
    text = place.pattern(r"^\s*\w+\)\s*$|</?\w+ ?/?>").sub(b"", text)  # `1)` and `<b>` are none
    kinds = ""  # a letter a token: number, column or keyword, other word, relation, sign
    for word in place.pattern(r"(@NUMBER)|(@KEYWORD)|(@WORD)|(@RELATION)|([-+*])").finditer(text):
        kinds += "c" if word[3] and word[3] in place.columns else "ncwrs"[(word.lastindex or 0) - 1]
    is_all_known = "w" not in kinds and bool(kinds.strip("s"))
    is_statement = "r" in kinds and ("n" in kinds or "c" in kinds)
    has_term = re.search("sc|nc|snw|sn$", kinds)
    is_declared = place.span.section in COLUMN_TYPES and 2 * kinds.count("c") >= len(kinds) > 0
    return is_all_known or is_statement or is_declared or bool(has_term)


def _possible_type(place: Place, edits: Sequence[Replacement]) -> bytes | None:
    """Words that would become a comment, if they name a type, or stand where one is given.

    That is behind a bound, or behind a row such as `x >= 0` that only stands for one.
    """
    for start, end, new in (edit for edit in edits if edit.text.startswith(b"\\")):
        words = (new[1:] + place.text[end : place.line_end(end)]).strip()
        line_start = place.line(start)[0]
        before = bytes(place.text[line_start:start])
        is_bound = place.span.section in keywords.DECLARING or place.pattern(_AS_BOUND).match(
            before
        )
        if words and ((before and is_bound) or place.pattern(_TYPE_WORD).search(words)):
            return words
    return None


def _other_convention(place: Place, old: _Version, new: _Version) -> str | None:
    """What else in the file would be misread, once this sign of its convention is gone."""
    conventions = place.file.conventions
    is_respelled = set(SEPARATED.findall(old.cleaned)) - set(SEPARATED.findall(new.cleaned))
    if is_respelled and (numbers := conventions.clashing_separators):
        return f"{numbers} may not mean their separators alike, so write all numbers plainly"
    for start, end, text in new.edits:
        mark, (line_start, line) = bytes(place.text[start:end]), place.line(start)
        is_mark = not text and start == line_start and len(mark) < len(line) and mark[:1] != b"<"
        if is_mark and (other := conventions.marked_alike(mark)) is not None:
            cited = quoted(place.line(other)[1])
            return f"if {cited} begins with a bullet or a list number too, remove that first"
    return None


def _rival_reading(place: Place, old: _Version, new: _Version) -> str | None:
    """A single lost or mistyped token that explains the text too, and gives another model."""
    if old.is_valid_text():
        # The arrays stay the same, unless the statement goes on in the erroneous text below.
        rest = place.sees(r"\s*([^<>=:\s][^<>=:\n]*)$", place.span.end)
        is_cut = rest and any(span.start == rest.start(1) for span in place.parsed.skipped)
        return "if the next line belongs to it, first join them" if is_cut else None
    if isinstance(place, ParseError) and old.loads_cleanly():
        return None  # the error lies between two statements
    is_row = place.span.section in keywords.ROW_SECTIONS
    if (
        is_row
        and place.columns.may_lack_bounds_heading(place.offset)
        and old.loads_cleanly("BOUNDS")
    ):
        return "if it is a bound, add a line `Bounds` above the first bound"
    # A row without a name may be the rest of this one.
    below = place.sees(r"\s*(?!\s|@KEYWORD)[^<>=:]*@SIDE@EOL", place.span.end)
    tails = [b"", below[0]] if below and is_row else [b""]
    for edit, condition, rival in _corrections_that_load(place, tails):
        are_known = all(name in place.columns for name in rival.names - new.names - {b"NAME"})
        if are_known and rival.meaning not in (None, new.meaning):
            return f"if {condition}, write {_cited(place, edit)}"
    return None


def _corrections_that_load(
    place: Place, tails: list[bytes]
) -> Iterator[tuple[Replacement, str, _Version]]:
    """Each correction after which the statement loads, with its condition and that version.

    Most insert a token. To refuse those quickly, the statement's shape is worked out once for each
    offset, with a gap there, and each token is tried in that gap.
    """
    gapped: dict[tuple[int, bytes], bytes] = {}
    for edit, condition in typing_errors.near(place):
        for tail in tails:
            if edit.start == edit.end:
                if (key := (edit.start, tail)) not in gapped:
                    gapped[key] = _Version(place, [edit._replace(text=GAP)], tail).shape
                filled = gapped[key].replace(GAP, edit.text)
                if not _loads_cleanly(place.dialect, place.span.section, filled):
                    continue
            if (version := _Version(place, [edit], tail)).loads_cleanly():
                yield edit, condition, version
                break


def _cited(place: Place, edit: Replacement) -> str:
    text, (_, start, end) = place.text, place.span
    before = text[max(start, edit.start - _CITED) : edit.start]
    after = text[edit.end : min(end, edit.end + _CITED)]
    before = b"... " + before.partition(b" ")[2] if edit.start - _CITED > start else before
    after = after.rpartition(b" ")[0] + b" ..." if edit.end + _CITED < end else after
    return quoted(bytes(before + edit.text.replace(b"9 ", b"NUMBER ") + after))


def _names(place: Place, cleaned: bytes) -> set[bytes]:
    tokens = place.pattern(r"@BOL@KEYWORD|@NUMBER|@NAME\s*:|(@NAME)")
    is_reserved = place.pattern("@INFINITY|@_FREE").fullmatch
    return {name for name in set(tokens.findall(cleaned)) if name and not is_reserved(name)}


def _read(dialect: Dialect, section: str | None, text: bytes) -> Parsed | None:
    """None if the text has an error."""
    heading = spellings(section)[0].encode() if section else b""
    above = b"" if section in (None, *keywords.OBJECTIVES) else b"min\n"
    whole = b"%s%s\n %s\nend" % (above, heading, text)
    trial = driver.read(whole, dialect, Report(Source(None, whole)))
    if not trial.is_complete or trial.report.errors:
        return None
    settle(trial)
    return None if len(trial.irregular.row_divisors) else trial


@lru_cache(_REMEMBERED_SHAPES)
def _loads_cleanly(dialect: Dialect, section: str | None, text: bytes) -> bool:
    if not (trial := _read(dialect, section, text)):
        return False
    is_nonconvex = trial.statements.ranged_rows and len(trial.statements.products)
    return not (is_nonconvex or trial.report.diagnostics() or trial.irregular)
