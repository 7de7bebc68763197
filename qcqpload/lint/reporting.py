"""All rules in the order in which they are tried, and the code that reports what they find."""

import re
from collections.abc import Iterable
from functools import partial

import numpy as np

from qcqpload.lint.fix import gate
from qcqpload.lint.place import LintedFile, ParseError, Place
from qcqpload.lint.rule import WHERE, Hit, Proposal, Rule
from qcqpload.lint.rules import headings, pasted, suspicious, syntax
from qcqpload.lint.suspects import Suspect, Suspects
from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.parsed import Failure, Parsed, Resume

RULES = (*headings.RULES, *pasted.RULES, *syntax.RULES, *suspicious.RULES)
# Screening is exact for these, so those that the report has no room for are simply counted.
_CERTAIN = (
    Suspect.PASTED_SYMBOL,
    Suspect.CONSTANT,
    Suspect.ROW_DIVISOR,
    Suspect.REFUSED_START,
    Suspect.SQUARE_SUBSCRIPT,
)
# A statement with one of these is not read as written, so no rewrite may build on that reading.
_MISREADINGS = ("list-marker", "latex-comment", "doubtful-name", "unused-name", "ambiguous-line")

Cause = tuple[Rule, Hit]


def _cause(rules: Iterable[Rule], error: ParseError) -> Cause | None:
    return _first_hit((rule for rule in rules if error.section in WHERE[rule.where]), error)


def _first_hit(rules: Iterable[Rule], place: Place) -> Cause | None:
    return next(((rule, hit) for rule in rules if (hit := rule.detect(place))), None)


def _decided(place: Place, rule: Rule, proposal: Proposal) -> Proposal:
    """The gate is asked once for all like edits of a statement."""
    if not proposal.edits:
        return proposal
    if rule.code == "pasted-symbol":
        is_fix = place.once(rule.code, partial(_may_type_symbols, place))
        return proposal if is_fix else Proposal(proposal.hint)
    # Edits are worked out in the cleaned text, so pasted symbols are typed anew first.
    if place.suspects(Suspect.PASTED_SYMBOL):
        return Proposal(proposal.hint)
    key = proposal.hint, len(proposal.edits), proposal.edits[0]
    return place.once(key, partial(gate.decide, place, proposal))


def _may_type_symbols(place: Place) -> bool:
    offsets = place.suspects(Suspect.PASTED_SYMBOL) or [place.offset]
    edits = [suspicious.typed_symbol(place, offset) for offset in offsets]
    return bool(gate.decide(place, Proposal(None, edits)).edits)


class Reporter:
    def __init__(self, parsed: Parsed) -> None:
        self._file, self._parsed, self._report = LintedFile(parsed), parsed, parsed.report
        self._causes: dict[Failure, Cause | None] = {}  # those that were needed while reading
        self._misread: list[int] = []  # offsets
        self._explained: set[int] = set()

    def resume_after(self, failure: Failure) -> Resume:
        """While reading: the rules about a file's outline know where to read on."""
        cause = self._causes[failure] = _cause(headings.RULES, ParseError(self._file, failure))
        return cause[1].resume if cause else Resume()

    def report(self, suspects: Suspects) -> None:
        """Each failure and each suspect gets the first rule that fits it."""
        self._file.suspects = suspects
        for failure in self._parsed.failures:
            self._explain(failure)
        for kind in dict.fromkeys(rule.where for rule in suspicious.RULES):
            if isinstance(kind, Suspect) and len(suspects[kind]):
                self._examine(kind)
        _note_skipped_names(self._parsed)

    def _explain(self, failure: Failure) -> None:
        error, cause = ParseError(self._file, failure), self._causes[failure]
        if cause is None or cause[0].is_vague:
            cause = _cause(pasted.RULES, error) or cause or _cause(syntax.RULES, error)
        assert cause, "the last rule fits every error"
        rule, hit = cause
        if error.section is None and rule.code == "syntax":
            rule = rule._replace(code="missing-section")
        self._add(error, rule, hit)
        if not error.span.start <= hit.start < error.span.end:  # in a comment behind it
            self._explained.add(hit.start)
        self._report.count(rule.key, failure.repeats)

    def _examine(self, kind: Suspect) -> None:
        parsed, rules = self._parsed, [rule for rule in suspicious.RULES if rule.where == kind]
        offsets, rows = self._file.suspects[kind], parsed.statements.rows["offset"]
        if parsed.skipped and kind != Suspect.PASTED_SYMBOL:  # one mistake, one diagnostic
            edges = np.array([(span.start, span.end + 1) for span in parsed.skipped]).ravel()
            offsets = offsets[np.maximum.accumulate(edges).searchsorted(offsets, "right") % 2 == 0]
        if kind in (Suspect.CONSTANT, Suspect.REFUSED_START) and self._misread:
            misread = rows.searchsorted(self._misread, "right")
            offsets = offsets[~np.isin(rows.searchsorted(offsets, "right"), misread)]
        for done, offset in enumerate(offsets.tolist()):
            if kind in _CERTAIN and not self._report.room(rules[0].key):
                return self._report.count(rules[0].key, len(offsets) - done)
            place = Place(self._file, offset)
            if offset in self._explained or not (cause := _first_hit(rules, place)):
                continue
            rule, hit = cause
            self._add(place, rule, hit)
            if rule.code in _MISREADINGS:
                self._misread += rows.tolist() if rule.code == "list-marker" else [hit.start]
            if kind in (Suspect.ODD_NAME, Suspect.AFTER_KEYWORD):
                name = place.text[hit.start : hit.end].decode()
                place.statements.skipped_in_rows.update([name, *re.findall(r"\w+", name)])

    def _add(self, place: Place, rule: Rule, hit: Hit) -> None:
        parsed = self._parsed
        if not self._report.room(rule.key):
            return self._report.count(rule.key, 1)
        if parsed.progress:
            parsed.progress(place.offset, len(place.text))
        words = syntax.words_about(place) if isinstance(place, ParseError) else {}
        words |= {"solver": place.dialect.solver, **hit.words}
        cited = place.cite(hit.start, hit.end)
        proposal = rule.propose(place, hit) if rule.propose else Proposal(None, hit.edits)
        hint = proposal.hint or (rule.hint or "").format(cited, **words) or None
        decided = _decided(place, rule, proposal._replace(hint=hint))
        message = rule.message.format(cited, **words)
        self._report.add(rule.key, hit.start, message, decided.hint, decided.edits)


def _note_skipped_names(parsed: Parsed) -> None:
    """Later checks keep quiet about a name that may stand in text that was not read."""
    for section, start, end in parsed.skipped:
        words = set(parsed.patterns.name.findall(parsed.text, start, end))
        text = b" ".join(words).decode(errors="ignore")
        names = {*text.split(), *re.split("[ (){}/,;|]", text)}
        if section is None or section in keywords.DECLARING:
            parsed.statements.skipped_in_domains |= names
        if section not in keywords.DECLARING:
            parsed.statements.skipped_in_rows |= names
