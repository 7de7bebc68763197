"""The safe subset of MPS: the order of sections, the form of their lines, and what those say."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from qcqpload.checks.portability import claims
from qcqpload.checks.portability.claims import MISREADS, REFUSES, Claim, Rule, by_table, unknown
from qcqpload.diagnostics.record import quoted
from qcqpload.model.arguments import INFINITY
from qcqpload.model.data import ModelData, origin_of, problem_of
from qcqpload.model.names import repeated_names
from qcqpload.parse.mps.fields import number

_Cases = Iterator[tuple[str, int]]  # the key of a claim in `MPS_CLAIMS`, and where it applies
_Line = tuple[int, list[bytes]]  # its offset and fields


class _Form(NamedTuple):
    rank: int  # sections must ascend by this
    fields: str  # of a line, as a message names them
    line: str  # a pattern for a safe line
    heading: str = ""  # a pattern for what may follow the keyword
    unknown_to: str = ""  # the initials of the solvers that lack this section


_HEADING = rb"([^\s*]\S*)"
_NAME = r"[ \t]+[^\s$*]\S*"
_NUMBER = r"[ \t]+[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_COMMENT = r"\*.*(?!.)"  # with its last blanks, or a failing match would try each way to split them
_ONE_SENSE = r"(?:[ \t\r]*\n)?[ \t]+(?i:M(?:IN|AX)(?:IMIZE)?)"
_ONE_SENSE += rf"(?:[ \t]*{_COMMENT})?(?:\n{_COMMENT}|\s)*"
_ROW = "a type and a row", rf"[ \t]+[NLGE]{_NAME}"
_POOL = "`L`, `G` or `E`, and a row", rf"[ \t]+[LGE]{_NAME}"
_PAIRS = f"{_NAME}(?:{_NAME}{_NUMBER}){{1,2}}"
_MARKER = rf"{_NAME}[ \t]+'MARKER'[ \t]+'INT(?:ORG|END)'"
_SIDES = "a vector, then rows with numbers", _PAIRS
_WEIGHTS = "a set, then columns with weights", f" S[12]{_NAME}|   {_PAIRS}"
_SET_OR_MEMBER = "`S1` or `S2` after one space, or a column and its weight after four"
_PRODUCT = "two columns and a number", _NAME + _NAME + _NUMBER
_BOUND = rf"[ \t]+(?:UP|LO|FX|[LUSP]I|SC){_NAME * 2}{_NUMBER}"
_BOUND += rf"|[ \t]+(?:FR|MI|PL|BV){_NAME * 2}(?:{_NUMBER})?"
_FORMS = {
    "NAME": _Form(0, "the name on the line of `NAME`", "", heading=".*"),
    "OBJSENSE": _Form(1, "", ".*", heading=".*"),  # see `RULES`
    "OBJNAME": _Form(2, "the name on a line of its own", _NAME, unknown_to="XG"),
    "ROWS": _Form(3, *_ROW),
    "USERCUTS": _Form(4, *_POOL),
    "LAZYCONS": _Form(4, *_POOL, heading="(?: +[123])?"),
    "DELAYEDROWS": _Form(4, *_POOL, unknown_to="CG"),
    "MODELCUTS": _Form(4, *_POOL, unknown_to="CG"),
    "COLUMNS": _Form(5, "a column, then rows with numbers", f"{_PAIRS}|{_MARKER}"),
    "SETS": _Form(6, *_WEIGHTS, unknown_to="CG"),
    "RHS": _Form(7, *_SIDES),
    "RANGES": _Form(8, *_SIDES),
    "BOUNDS": _Form(9, "a type, a vector, a column and a number", _BOUND),
    "SOS": _Form(10, _SET_OR_MEMBER, f" S[12](?:{_NAME})?|   {_NAME}{_NUMBER}"),
    "QUADOBJ": _Form(11, *_PRODUCT),
    "QMATRIX": _Form(11, *_PRODUCT),
    "QCMATRIX": _Form(12, *_PRODUCT, heading=_NAME),
    "INDICATORS": _Form(13, "`IF`, a row, a column, and 0 or 1", rf"[ \t]+IF{_NAME * 2}[ \t]+[01]"),
    "ENDATA": _Form(14, "", ".*", heading=".*"),
}
# What fits the forms above, and yet is not read by every solver. A section's text starts with its
# keyword.
_FILE = ("",)  # stands for the whole text, in place of sections
# fmt: off
RULES = {
    "indented-top": Rule(_FILE, r"\A(?:(?:\*.*|[ \t\r]*)\n){0,1000}[ \t]+(\S)", unknown(
        "indented text above the first section")),
    "odd-sense": Rule(("OBJSENSE",), rf"\AOBJSENSE(?!{_ONE_SENSE}\Z)", unknown(
        "`OBJSENSE` without just `MIN` or `MAX` on the next line")),
    "sense-on-one-line": Rule(("OBJSENSE",), r"OBJSENSE[ \t]+(?i:MAX)", Claim(
        "`OBJSENSE` and a maximum on one line", "put `MAX` on the next line, indented",
        C="minimises")),
    "lazy-level": Rule(("LAZYCONS",), r"\ALAZYCONS +[123]", Claim(
        "a level after `LAZYCONS`", "remove it", XC=MISREADS)),
    "lazy-above-cuts": Rule(_FILE, r"\n(LAZYCONS)\s(?s:.*)\n(?:USER|MODEL)CUTS", Claim(
        "`LAZYCONS` above the cuts", "put the cuts first", XC=REFUSES)),
    "tab-indent": Rule(_FILE, r"\n(\t)[ \t]*\S", Claim(
        "a line that starts with a tab", "indent it with spaces", G=REFUSES)),
    "tab-before-row": Rule(("ROWS", "LAZYCONS", "USERCUTS"), r"\n(?! \w\t) +\w *(\t)", Claim(
        "spaces and a tab before a row's name", "write spaces only", G=claims.UNKNOWN)),
    "no-break-space": Rule(_FILE, r"\xc2\xa0", unknown("a no-break space", "write a space")),
    "long-line": Rule(_FILE, r"\n(.{2000})", Claim(
        "a line of 2,000 bytes or more", "shorten it", G=REFUSES)),
    "long-name": Rule(_FILE, r"\n(?=[ \t].{256}).*?[ \t](\S{256})", Claim(
        "a name of more than 255 bytes", claims.REWRITE, C=MISREADS, G=claims.UNKNOWN)),
    "quoted-row": Rule(("ROWS", "LAZYCONS", "USERCUTS"), r"\n[ \t]+\w[ \t]+(')", Claim(
        "a row name that starts with `'`", "rename it", G="may take it for a marker")),
    "quoted-factor": Rule(("QUADOBJ", "QMATRIX", "QCMATRIX"), r"\n[ \t]+\S+[ \t]+(')", Claim(
        "a product's second name that starts with `'`", "rename it", G="may take it for a marker")),
    "range": Rule(("RANGES",), r"\n[ \t]+(\S)", Claim(
        "a range", "no change is needed, unless columns are counted",
        **by_table("adds a slack column", lambda d: d.adds_slack_to_ranges))),
    "bound-si": Rule(("BOUNDS",), r"\n[ \t]+(SI)\s", Claim(
        "the bound type `SI`", "write it `--for cplex`",
        **by_table(REFUSES, lambda d: not d.reads_si_bound))),
    "bound-pi": Rule(("BOUNDS",), r"\n[ \t]+(PI)\s", Claim(
        "the bound type `PI`", "only Xpress has this type",
        **by_table(REFUSES, lambda d: not d.reads_partial_integers))),
}
# fmt: on
_SETS_LOWER = {b"LO", b"LI", b"MI", b"FX", b"FR", b"BV"}
_SETS_UPPER = {b"UP", b"UI", b"PL", b"FX", b"FR", b"BV", b"SC", b"SI"}
_WITH_THRESHOLD = {b"SC", b"SI", b"PI"}
_LONGEST_NUMBER = 25  # characters that CPLEX reads
_NUMERALS = bytes.maketrans(b"\t123456789.eE+-", b" 00000000000000")
_RESERVED = {"'MARKER'", "'INTORG'", "'INTEND'", "OBJSENSE"}
_INTEGER_MARKER = re.compile(rb"'MARKER'[ \t]+'INT")


def unsafe_mps(text: bytes, model: ModelData) -> claims.Notes:
    sections = _sections(text)
    yield from _unsafe_layout(text, sections)
    latest_first = sorted(_unsafe_entries(text, sections, model), key=lambda case: -case[1])
    yield from ((offset, claims.MPS_CLAIMS[key]) for key, offset in dict(latest_first).items())


def _sections(text: bytes) -> claims.Sections:
    """The sections up to `ENDATA`. Each is a line that is not indented, and the lines below it."""
    keywords, starts = [], []
    # A search for a line break is many times quicker than one for the start of a line.
    later = re.finditer(rb"\n" + _HEADING, text)
    for found in filter(None, chain([re.match(_HEADING, text)], later)):
        keywords.append(found[1].decode(errors="replace"))
        starts.append(found.start(1))
        if found[1] == b"ENDATA":
            break
    return list(zip(keywords, starts, [*starts[1:], len(text)], strict=False))


def _unsafe_layout(text: bytes, sections: claims.Sections) -> claims.Notes:
    keywords = [keyword for keyword, _, _ in sections]
    if keywords[:1] != ["NAME"]:
        yield 0, claims.MPS_CLAIMS["no-name"]
    for keyword in ("ROWS", "COLUMNS"):
        if keyword not in keywords:
            yield 0, unknown(f"a file without a line {quoted(keyword)}")
    yield from claims.matches(RULES, text, [("", 0, len(text)), *sections])
    seen, highest = set[tuple[bytes, ...]](), 0
    for keyword, start, end in sections:
        name, form = quoted(keyword), _FORMS.get(keyword)
        if form is None:
            yield start, unknown("a line that is neither indented nor a usual heading")
            continue
        if form.unknown_to:
            yield start, Claim(f"the section {name}", claims.REWRITE, **{form.unknown_to: MISREADS})
        heading = next(re.compile(rb".*").finditer(text, start))[0]
        if tuple(heading.split()) in seen:
            yield start, unknown(f"a second section {name}")
        elif form.rank < highest:
            yield start, unknown(f"the section {name} in this place")
        seen.add(tuple(heading.split()))
        highest = max(highest, form.rank)
        if not re.fullmatch(rf"{keyword}(?:{form.heading})\s*".encode(), heading):
            yield start, unknown(f"the text after {name}")
        other_line = re.compile(rf"\n(?!\*|(?:{form.line})?[ \t\r]*(?:\n|\Z))".encode())
        if found := other_line.search(text, start, end):
            yield found.end(), unknown(f"a line under {name} that is not just {form.fields}")


def _unsafe_entries(text: bytes, sections: claims.Sections, model: ModelData) -> _Cases:
    """What is unsafe though each line has a safe form: bounds, repeats, rows and names."""

    def under(keyword: str) -> claims.Sections:
        return [(kind, start, end) for kind, start, end in sections if kind == keyword]

    columns = list(map(str.encode, model.colnames))
    markers, known = list(_markers(text)), set(columns)
    yield from (("marker-as-column", at) for at, name in markers if name in known)
    # Markers out of turn have a warning.
    is_marked = np.searchsorted([at for at, _ in markers], origin_of(model).columns) % 2
    marked = set(compress(columns, is_marked.tolist()))
    yield from _in_bounds(_lines(text, under("BOUNDS")), known, marked)
    yield from _in_sets(_lines(text, under("SETS")))
    ranges = list(_lines(text, under("RANGES")))
    widths = ((at, number(field)) for at, line in ranges for field in line[2::2])
    yield from (("huge-range", at) for at, width in widths if abs(width) >= INFINITY)
    yield from _repeated("range-twice", ((at, row) for at, line in ranges for row in line[1::2]))
    matrices = under("QCMATRIX")
    if len(matrices) > len(problem_of(model).quadratic_rows):
        yield from (("idle-matrix", start) for _, start, _ in matrices)
    for matrix in matrices:
        squares = _lines(text, [matrix], rb"(\S+)[ \t]+\2\s")
        yield from _repeated("square-twice", ((at, fields[0]) for at, fields in squares))
    free = {fields[1] for _, fields in _lines(text, under("ROWS"), rb"N[ \t]+\S+")}
    lines = _lines(text, under("COLUMNS")) if len(free) > 1 else ()
    pairs = ((at, line[0] + b" " + row) for at, line in lines for row in line[1::2] if row in free)
    yield from _repeated("free-entry-twice", pairs)
    yield from _long_numbers(text)
    yield from _in_model(model)


def _repeated(key: str, entries: Iterator[tuple[int, bytes]]) -> _Cases:
    """Each entry is an offset and a name. The claim applies where a name stands again."""
    listed = list(entries)
    return ((key, listed[k][0]) for k in repeated_names([name for _, name in listed]))


def _long_numbers(text: bytes) -> _Cases:
    """Every character of a number first becomes `0`, since fixed text is quick to find."""
    for found in re.finditer(b" " + b"0" * (_LONGEST_NUMBER + 1), text.translate(_NUMERALS)):
        is_data = text[text.rfind(b"\n", 0, found.start() + 1) + 1] in b" \t"
        if is_data and re.compile(rf"{_NUMBER}\s".encode()).match(text, found.start()):
            yield "long-number", found.start() + 1
            return


def _lines(text: bytes, sections: claims.Sections, opening: bytes = rb"\S.*") -> Iterator[_Line]:
    """The indented lines that begin with a match of `opening`, and the fields of that match."""
    indented = re.compile(rb"\n[ \t]+(%s)" % opening)
    for _, start, end in sections:
        for found in indented.finditer(text, start, end):
            yield found.start(1), found[1].split()


def _markers(text: bytes) -> Iterator[tuple[int, bytes]]:
    """The offset and the name of each integer marker."""
    for found in _INTEGER_MARKER.finditer(text):
        head = text[text.rfind(b"\n", 0, found.start()) + 1 : found.start()]
        if not head.startswith(b"*"):
            yield found.start() - len(head.lstrip()), head.strip()


def _in_bounds(lines: Iterator[_Line], columns: set[bytes], marked: set[bytes]) -> _Cases:
    bounds_of: dict[bytes, dict[bytes, _Line]] = defaultdict(dict)  # by column and type
    whole = [line for line in lines if len(line[1]) > 2]  # the others have a note on their form
    counts = Counter(fields[2] for _, fields in whole)
    for offset, fields in whole:
        kind, column = fields[0], fields[2]
        is_number = column not in columns and column.lstrip(b"+-.")[:1].isdigit()
        if is_number and len(fields) == 3 and kind in (b"FR", b"MI", b"PL", b"BV"):
            yield "no-vector", offset  # its form looks safe, with the number for a column
        if counts[column] == 1 and kind not in _WITH_THRESHOLD:
            continue
        for _, earlier in bounds_of[column].values():
            if key := _overlap_claim(earlier, fields):
                yield key, offset
        bounds_of[column][kind] = offset, fields
    for column, bounds in bounds_of.items():
        for kind in sorted(bounds.keys() & _WITH_THRESHOLD):
            offset, _ = bounds[kind]
            if column in marked or bounds.keys() & {b"LI", b"UI", b"BV"}:
                yield "integer-and-semi", offset
            if kind != b"PI" and (key := _threshold_claim(bounds)):
                yield key, offset


def _overlap_claim(earlier: list[bytes], later: list[bytes]) -> str | None:
    """Two bounds of a column are safe unless they set the same side."""
    (first, _, _, *first_value), (second, _, _, *second_value) = earlier, later
    if not any(first in side and second in side for side in (_SETS_LOWER, _SETS_UPPER)):
        return None
    if (first, second) == (b"FX", b"BV"):
        return "fixed-binary"
    is_repeat = first in (second, b"FX") and first_value == second_value
    return "bound-repeated" if is_repeat and second not in (b"SC", b"SI") else "bound-twice"


def _threshold_claim(bounds: dict[bytes, _Line]) -> str | None:
    """A semi-continuous column is safe with a positive `LO` bound."""
    if len(bounds) == 1:
        return "no-threshold"
    with suppress(KeyError, ValueError):
        _, fields = bounds[b"LO"]
        if (threshold := float(fields[-1])) >= 0:
            return None if threshold else "zero-threshold"
    return "odd-threshold"


def _in_sets(lines: Iterator[_Line]) -> _Cases:
    name = None
    for offset, (first, *others) in lines:
        if first in (b"S1", b"S2") and len(others) == 1:
            name = others[0]
        elif first != name:
            yield "member-elsewhere", offset


def _in_model(model: ModelData) -> _Cases:
    problem, origin = problem_of(model), origin_of(model)
    if model.objname is None:
        yield "no-objective-row", 0
    quadratic, switched = problem.quadratic_rows, problem.switches.rows
    if len(quadratic) and quadratic[0] < switched.max(initial=0):
        yield "quadratic-above-indicator", int(origin.rows[quadratic[0]])
    special = np.array([*quadratic, *switched, *model.delayed_rows, *model.model_cuts], int)
    for row in np.sort(special[problem.row_types[special] == b"R"])[:1]:
        yield "special-range", int(origin.rows[row])
    reserved = _RESERVED | {"S1", "S2"} if model.setnames else _RESERVED
    for names, offsets, words in (
        (model.colnames, origin.columns, reserved),
        (model.rownames, origin.rows, _RESERVED),
        ([model.objname], [origin.objective], _RESERVED),
    ):
        for word in sorted(words.intersection(names)):
            yield "reserved-name", int(offsets[names.index(word)])
