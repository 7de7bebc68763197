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
LINE_OPENERS = frozenset(word for word in KEYWORDS if KEYWORDS[word].reserved_at_line_start)
_COMMON = r"""A-Za-z0-9!"#$%&'(),.;?@_`{}~\x80-\U0010ffff"""
_MAX_UTF8_BYTES = 4  # of one character


@cache
def _refusal(dialect: Dialect, is_column: bool) -> re.Pattern[str]:
    """Matches inside a name that the solver does not take, in a text of one name on each line."""
    openings = []
    if dialect.refused_first:
        openings.append(f"[{re.escape(dialect.refused_first.decode())}]")
    if dialect.reserved and (is_column or dialect.reserves_row_names):
        openings.append(f"(?ai:{'|'.join(map(re.escape, sorted(dialect.reserved)))})(?=\n)")
    if dialect.refuses_exponent_names and is_column:
        openings.append("[eE](?=[0-9eE.\n])")
    foreign = f"[^\n{_COMMON}{re.escape(dialect.name_symbols)}]"
    return re.compile(f"{foreign}|\n(?:{'|'.join(openings)})" if openings else foreign)


def refused_by(dialect: Dialect, names: list[str], what: str) -> Iterator[int]:
    """The positions of the names that the solver refuses or misreads in LP text."""
    is_column = what == "column"
    joined = "\n".join(["", *(name.replace("\n", " ") for name in names), ""])
    position, done = -1, 0
    for found in _refusal(dialect, is_column).finditer(joined):
        position += joined.count("\n", done, found.end())
        done = found.end()
        yield position
    if limit := dialect.max_column_name if is_column else dialect.max_row_name:
        always_fits = limit // _MAX_UTF8_BYTES
        for k, name in enumerate(names):
            if len(name) > always_fits and len(name.encode()) > limit:
                yield k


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
        if not_ascii := [k for k, name in enumerate(names) if not name.isascii()]:
            yield int(offsets[not_ascii[0]]), _not_ascii(names, encoding)
        if s.has_escapes and (escaped := [k for k, name in enumerate(names) if "@" in name]):
            yield int(offsets[escaped[0]]), CLAIMS["escaped-name"]


def _not_ascii(names: list[str], encoding: str) -> Claim:
    """CPLEX takes the bytes of a name for Latin-1, and the others for UTF-8."""
    if encoding == "utf-8":
        return CLAIMS["utf8-name"]
    claim, joined = CLAIMS["latin1-name"], "".join(names)
    is_latin1 = joined.encode(encoding, "replace").decode("latin-1") == joined
    return claim if is_latin1 else Claim(claim.what, claim.hint, XG=MISREADS, C=UNKNOWN)
