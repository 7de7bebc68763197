"""Which names each solver takes, as measured."""

import re
from collections.abc import Iterator
from functools import cache

import numpy as np

from qcqpload.checks.portability.claims import CLAIMS, MISREADS, RENAME, UNKNOWN, Claim, Notes
from qcqpload.diagnostics.record import quoted
from qcqpload.model.solver_keywords import KEYWORDS
from qcqpload.parse.dialects import DIALECTS, Dialect
from qcqpload.parse.statements import Statements
from qcqpload.parse.symbols import UNUSED

LONGEST = 254  # bytes that all three take
LONGEST_RESPELLED = LONGEST - 20  # this leaves room for what makes the name unique
UNSAFE = re.compile(r"[^A-Za-z0-9_.,()#]")  # a respelled name has `_` for such a character
LINE_OPENERS = frozenset(word for word in KEYWORDS if KEYWORDS[word].reserved_at_line_start)
_COMMON = r"""A-Za-z0-9!"#$%&'(),.;?@_`{}~\x80-\U0010ffff"""
_MAX_UTF8_BYTES = 4  # of one character


def with_round_brackets(name: str) -> str:
    return name.replace("[", "(").replace("]", ")")


@cache
def _refusals(dialect: Dialect, is_column: bool) -> list[re.Pattern[str]]:
    """They match inside a name that the solver does not take, in a text of one name a line."""
    openings = []
    if dialect.refused_first:
        openings.append(f"[{re.escape(dialect.refused_first.decode())}]")
    if dialect.reserved and (is_column or dialect.reserves_row_names):
        openings.append(f"(?ai:{'|'.join(map(re.escape, sorted(dialect.reserved)))})(?=\n)")
    if dialect.refuses_exponent_names and is_column:
        openings.append("[eE](?=[0-9eE.\n])")
    foreign = f"[^\n{_COMMON}{re.escape(dialect.name_symbols)}]"
    # Two searches are several times quicker than one for either pattern.
    return [re.compile(foreign), re.compile(f"\n(?:{'|'.join(openings) or '(?!)'})")]


def refused_by(dialect: Dialect, names: list[str], what: str) -> Iterator[int]:
    """The positions of the names that the solver refuses or misreads in LP text."""
    is_column = what == "column"
    joined = "\n".join(["", *names, ""])
    if joined.count("\n") > len(names) + 1:
        joined = "\n".join(["", *(name.replace("\n", " ") for name in names), ""])
    for refusal in _refusals(dialect, is_column):
        position, done = -1, 0
        for found in refusal.finditer(joined):
            position += joined.count("\n", done, found.end())
            done = found.end()
            yield position
    limit = dialect.max_column_name if is_column else dialect.max_row_name
    if limit and max(map(len, names), default=0) > limit // _MAX_UTF8_BYTES:
        yield from (k for k, name in enumerate(names) if len(name.encode()) > limit)


def unsafe_names(s: Statements, encoding: str) -> Notes:
    mentions = s.first_mentions()
    symbols = np.flatnonzero(mentions != UNUSED)
    symbols = symbols[np.argsort(mentions[symbols])]
    for what, names, offsets in (
        ("column", np.array(s.symbols.names, object)[symbols].tolist(), mentions[symbols]),
        ("row", s.row_names, s.rows["offset"]),
        ("set", s.set_names, s.sets["offset"]),
        ("objective", [s.objective_name or ""], np.array([s.objective_offset])),
    ):
        failing: dict[int, str] = {}
        for dialect in () if s.is_mps else DIALECTS.values():
            if (first := min(refused_by(dialect, names, what), default=None)) is not None:
                failing[first] = failing.get(first, "") + dialect.solver[0]
        for first, initials in failing.items():
            subject = f"a {what} name such as {quoted(names[first])}"
            yield int(offsets[first]), Claim(subject, RENAME, **{initials: MISREADS})
        if not all(are_ascii := list(map(str.isascii, names))):
            yield int(offsets[are_ascii.index(False)]), _not_ascii(names, encoding)
        if s.has_escapes and (escaped := [k for k, name in enumerate(names) if "@" in name]):
            yield int(offsets[escaped[0]]), CLAIMS["escaped-name"]


def _not_ascii(names: list[str], encoding: str) -> Claim:
    """CPLEX takes the bytes of a name for Latin-1, and the others for UTF-8."""
    if encoding == "utf-8":
        return CLAIMS["utf8-name"]
    claim, joined = CLAIMS["latin1-name"], "".join(names)
    is_latin1 = joined.encode(encoding, "replace").decode("latin-1") == joined
    return claim if is_latin1 else Claim(claim.what, claim.hint, XG=MISREADS, C=UNKNOWN)
