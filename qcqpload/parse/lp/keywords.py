"""Find section keywords, and tell them from names that are spelled the same."""

import re
from functools import cache
from typing import NamedTuple

from qcqpload.parse.lp.clean import Text
from qcqpload.parse.lp.grammar import spellings
from qcqpload.parse.lp.patterns import Patterns
from qcqpload.parse.lp.token import UNSUPPORTED
from qcqpload.parse.statements import COLUMN_TYPES

OBJECTIVES = ("MINIMIZE", "MAXIMIZE")
ROW_SECTIONS = ("ROWS", "DELAYED_ROWS", "MODEL_CUTS")
NAMES_ONLY = ("GENERALS", "INTEGERS", "BINARIES")  # the other column types take thresholds
DECLARING = ("RANGES", "BOUNDS", *COLUMN_TYPES)  # sections whose names are no uses of columns
SECTIONS = (*OBJECTIVES, *ROW_SECTIONS, *DECLARING, "SETS", "END")
FEATURES = {
    **dict.fromkeys(["general constraints", "general constraint"], "general constraints"),
    **dict.fromkeys(["general constrs", "gencons", "g.c."], "general constraints"),
    "pwlobj": "a piecewise-linear objective",
    "pwl": "piecewise-linear constraints",
    "scenario": "scenarios",
    "nlp data": "nonlinear formulas",
}
FUNCTIONS = ("sqrt", "sqr", "abs", "log", "ln", "exp", "sin", "cos", "pow", "max", "min", "sum")
LIST_LETTERS = "(?:[a-h]|i{1,3}|iv|vi{1,3}|ix)"  # `(v)` and `(x)` are more often columns

NOTHING_MORE = re.compile(rb"[\s\0\x1a]*\Z")  # DOS ends a file with Ctrl-Z
_COLON = re.compile(rb"\s*:")
_HEADING_TAIL = re.compile(rb"[ \t]*:|")
_LAZY_LEVEL = re.compile(rb"[ \t]+[123](?=[ \t\r]*\n)|[ \t]*:|")
_LINE_END = re.compile(rb"[ \t\r]*(?:\n|\Z)")
_OPERATOR_ON_LINE = re.compile(rb"[ \t]*(?:[<>=^*\]]|(?i:free)[ \t\r]*\n)")
_SIGN_ON_LINE = re.compile(rb"[ \t]*[+-]")
_RELATION_AND_VALUE = re.compile(rb"\s*[<>=]{1,2}[-+\s]*(?:[0-9.]|(?i:inf))")
_GOES_ON = re.compile(rb"\s*(?:[-+<>=]|(?i:free))")
_CONTINUATION = re.compile(rb"\s*(?:[-+<>=^*\]]|(?i:subject\s+to\b))")


class Keyword(NamedTuple):
    kind: str
    spelling: str
    end: int


class Surroundings(NamedTuple):
    """What the lexer knows about the place of a word that may be a keyword."""

    section: str | None
    starts_line: bool
    name_fits: bool  # the grammar could take a name here
    mid_statement: bool
    after_operator: bool
    may_end: bool  # a statement other than the objective could end here


@cache
def kinds() -> dict[str, str]:
    """The terminal that each spelling of a keyword stands for."""
    found = {spelling: kind for kind in SECTIONS for spelling in spellings(kind)}
    return found | dict.fromkeys(FEATURES, UNSUPPORTED)


@cache
def first_words() -> frozenset[bytes]:
    """The words, in lower case, with which a keyword can begin."""
    heads = {spelling.replace("-", " ").split()[0] for spelling in kinds()}
    return frozenset(word.encode() for word in heads.union(kinds()) if " " not in word)


@cache
def pattern(patterns: Patterns) -> re.Pattern[bytes]:
    def spaced(spelling: str) -> bytes:
        # `semi` above `integers` is two sections.
        gap = rb"[ \t]+" if spelling.split()[0] in ("semi", "general") else rb"\s+"
        return gap.join(re.escape(word.encode()) for word in spelling.split())

    longest_first = sorted(kinds(), key=len, reverse=True)
    return re.compile(b"(?i:%s)%s" % (b"|".join(map(spaced, longest_first)), patterns.word_end))


def keyword_at(text: Text, start: int, patterns: Patterns, around: Surroundings) -> Keyword | None:
    """The keyword that opens a section at `start`, if one does."""
    if not (found := pattern(patterns).match(text, start)):
        return None
    spelling = b" ".join(found[0].lower().split()).decode()
    word = Keyword(kind := kinds()[spelling], spelling, end := found.end())
    if kind == "RANGES":
        return word if _opens_ranges(text, end, patterns, around) else None
    if not around.starts_line and spelling != "subject to":
        is_last = kind == "END" and around.may_end and NOTHING_MORE.match(text, end)
        return word if is_last else None
    if " " not in spelling and _is_plainly_a_name(text, word, patterns, around):
        return None
    if kind in ROW_SECTIONS:
        tail = (_LAZY_LEVEL if kind == "DELAYED_ROWS" else _HEADING_TAIL).match(text, end)
        end = tail.end() if tail else end
    return Keyword(kind, spelling, end)


def _opens_ranges(text: Text, end: int, patterns: Patterns, around: Surroundings) -> bool:
    """`range` is a common name, so it is the keyword only where a name would be an error."""
    if not around.starts_line or around.after_operator or _COLON.match(text, end):
        return False
    if patterns.two_sided.match(text, end):
        return True
    is_alone = _LINE_END.match(text, end) and not _GOES_ON.match(text, end)
    may_follow = around.section in (*ROW_SECTIONS, "BOUNDS")
    return bool(is_alone) and may_follow and not around.mid_statement


def _is_plainly_a_name(text: Text, word: Keyword, patterns: Patterns, around: Surroundings) -> bool:
    kind, spelling, end = word
    before_rows = around.section is None or around.section in OBJECTIVES
    if colon := _COLON.match(text, end):
        # Right after `Minimize`, `st:` names the objective, unless a row's name follows it.
        names_objective = around.name_fits and not around.mid_statement
        following = patterns.token.match(text, colon.end())
        row_follows = following is not None and following.lastgroup == "LABEL"
        return not (kind == "ROWS" and before_rows and (row_follows or not names_objective))
    if kind in OBJECTIVES:
        return around.name_fits
    if spelling in ("subject", "such") and not _LINE_END.match(text, end):
        return True
    if _OPERATOR_ON_LINE.match(text, end):
        return True
    if around.name_fits and _RELATION_AND_VALUE.match(text, end) and kind not in ROW_SECTIONS:
        return True
    # Only these two sections can begin with a sign.
    opens_with_sign = not around.after_operator and (
        (kind == "ROWS" and before_rows)
        or (kind == "BOUNDS" and patterns.value_and_relation.match(text, end) is not None)
    )
    continues = around.name_fits and around.mid_statement and _CONTINUATION.match(text, end)
    return not opens_with_sign and bool(continues or _SIGN_ON_LINE.match(text, end))
