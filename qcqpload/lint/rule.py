"""What a rule is, and the building blocks of detectors and proposals."""

import re
from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Replacement
from qcqpload.lint.place import ParseError, Place
from qcqpload.lint.suspects import Suspect
from qcqpload.parse.lp.keywords import OBJECTIVES, ROW_SECTIONS, SECTIONS
from qcqpload.parse.lp.parsed import Resume
from qcqpload.parse.statements import COLUMN_TYPES

# The sections in which a rule about syntax errors may be tried. None is the text above them all.
Where = Literal[
    "anywhere",
    "above",
    "inside",
    "objective",
    "rows",
    "bounds",
    "types",
    "sums",
    "rows, bounds",
    "sums, bounds",
]
WHERE: dict[Where | Suspect, Container[str | None]] = {
    "anywhere": (None, *SECTIONS),
    "above": (None,),
    "inside": SECTIONS,
    "objective": OBJECTIVES,
    "rows": ROW_SECTIONS,
    "bounds": ("BOUNDS",),
    "types": COLUMN_TYPES,
    "sums": (*OBJECTIVES, *ROW_SECTIONS),
    "rows, bounds": (*ROW_SECTIONS, "BOUNDS"),
    "sums, bounds": (*OBJECTIVES, *ROW_SECTIONS, "BOUNDS"),
}


class Hit(NamedTuple):
    """What a detector found. A message cites it as `{}`, and each of `words` by its key."""

    start: int
    end: int
    words: Mapping[str, str] = {}
    matches: Sequence[re.Match[bytes]] = ()  # of a pattern, all over the statement
    resume: Resume = Resume()
    edits: Sequence[Replacement] = ()  # proposed, if the rule has no proposal of its own


class Proposal(NamedTuple):
    """The edits of the one reading that a rule sees. With several, it gives only a hint."""

    hint: str | None = None
    edits: Sequence[Replacement] = ()
    is_exact: bool = False  # worked out from the whole statement, so that every number counts


Detector = Callable[[Any], Hit | None]
Proposer = Callable[[Any, Hit], Proposal]
Readings = Callable[[Place, re.Match[bytes]], list[bytes]]


class Example(NamedTuple):
    """The rule is the first to fire on `text`. `--fix` makes `fixed` of that, or leaves it."""

    file: str  # with `{}` for the text
    text: str
    fixed: str | None = None


class Rule(NamedTuple):
    name: str
    code: str
    where: Where | Suspect  # the sections of a syntax error, or what is unusual about valid text
    detect: Detector
    message: str
    example: Example
    hint: str | None = None  # where the proposal gives none
    propose: Proposer | None = None
    is_vague: bool = False  # a rule about pasted text explains the error better, if one fits

    @property
    def key(self) -> str:
        """Under this the report counts the rule's findings."""
        return f"{self.code}/{self.name}"


def _marked(match: re.Match[bytes]) -> tuple[int, int]:
    """The span of the group `it`, or else of the whole match."""
    return match.span("it" if match.groupdict().get("it") is not None else 0)


def text(pattern: str) -> Detector:
    """Finds the pattern in the statement, wherever it `fits`.

    Statements can be long, so a pattern must not scan one stretch again from each of its bytes.
    """

    def detect(place: Place) -> Hit | None:
        matches = list(filter(place.fits, place.all_in_statement(pattern)))
        return Hit(*_marked(matches[0]), matches=matches) if matches else None

    return detect


def here(pattern: str = "", when: Callable[[Any], object] = bool) -> Detector:
    """Finds the pattern at the place. After a syntax error, reading goes on behind it."""

    def detect(place: Place) -> Hit | None:
        found = place.sees(pattern) if when(place) else None
        return Hit(*found.span(), resume=Resume(found.end())) if found else None

    return detect


def token(
    pattern: str = "",
    *after: str,
    when: Callable[[ParseError], object] = bool,
    marks: str = "token",
) -> Detector:
    """Finds the pattern at a refused token, behind one of the terminals `after` if any are given.

    `marks` names the token to point at.
    """

    def detect(error: ParseError) -> Hit | None:
        if (after and error.previous.type not in after) or not (
            error.sees(pattern) and when(error)
        ):
            return None
        own = getattr(error, marks)
        return Hit(own, own) if isinstance(own, int) else Hit(own.start, own.end)

    return detect


def replace(by: bytes | Readings, hint: str | None = None) -> Proposer:
    """Proposes a template for each match, or a function's readings if each match has just one."""

    def propose(place: Place, hit: Hit) -> Proposal:
        readings = [[m.expand(by)] if isinstance(by, bytes) else by(place, m) for m in hit.matches]
        listed = " or ".join(quoted(each) if each.strip() else "a space" for each in readings[0])
        advice = "remove it" if readings[0] == [b""] else f"write {listed}" if listed else None
        if any(len(each) != 1 for each in readings):
            return Proposal(hint or advice)
        pairs = zip(hit.matches, readings, strict=True)
        return Proposal(hint or advice, [_edit(place, *_marked(m), new) for m, (new,) in pairs])

    return propose


def _edit(place: Place, start: int, end: int, new: bytes) -> Replacement:
    """A line that would be left empty goes altogether."""
    at, line = place.line(start)
    if not new and (at, len(line)) == (start, end - start):
        line_end = min(place.line_end(end) + 1, len(place.source))
        if not place.source[end:line_end].strip():  # no comment follows
            return Replacement(place.source.rfind(b"\n", 0, start) + 1, line_end, b"")
    return Replacement(start, end, bytes(new))
