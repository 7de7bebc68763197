"""Sort the lines of a text into sections, and have each section's lines read into records.

Each line is a heading, or is passed to `_read_data`. That gives it to the reader of its section,
which stores it or reports it. Lines are skipped only after an error about their heading.

A heading is a whole keyword in the first column, or one that stands alone on its line. Data may
begin in the first column too, so `RHS hours 40` is data if the file has a row `hours`.
"""

import math
import re
from difflib import get_close_matches

import numpy as np

from qcqpload import limits
from qcqpload.arrays import Ints, follows
from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.parse import Progress
from qcqpload.parse.mps.fields import Fields, Line, number
from qcqpload.parse.mps.lines import BOUND_CODES, ROW_CODES, LineReader
from qcqpload.parse.mps.records import QUADRATIC, Records
from qcqpload.parse.statements import Heading
from qcqpload.parse.tables import Table

ROW_SECTIONS = {"ROWS": "ROWS"}
ROW_SECTIONS |= dict.fromkeys(["LAZYCONS", "DELAYEDROWS"], "DELAYED_ROWS")
ROW_SECTIONS |= dict.fromkeys(["USERCUTS", "MODELCUTS"], "MODEL_CUTS")
ROW_ENTRIES = ("COLUMNS", "RHS", "RANGES")  # their lines have pairs of a row and a number
BASIC = (*ROW_SECTIONS, *ROW_ENTRIES, "BOUNDS", "ENDATA")  # these may be indented
ONE_WORD = ("NAME", "OBJSENSE", "OBJNAME")  # on the heading's line, or on the next
SHORT = (*ONE_WORD, "CSECTION", "SOS", "SETS", "INDICATORS")  # these are read line by line
UNSUPPORTED = {
    "GENCONS": "general constraints",
    "PWLOBJ": "a piecewise-linear objective",
    **dict.fromkeys(["PWLNAM", "PWLCON"], "piecewise-linear constraints"),
    **dict.fromkeys(["SCENARIO", "SCENARIOS"], "scenarios"),
    **dict.fromkeys(["NLPDATA", "SLPDATA"], "nonlinear formulas"),
    **dict.fromkeys(["ACCBLOCK", "DJC"], "conic or disjunctive blocks"),
    "REFROW": "a reference row for sets",
}
UNKNOWN = "?"
KINDS = ("", *BASIC, *SHORT, *QUADRATIC, *UNSUPPORTED, UNKNOWN)
CODES = {kind: code for code, kind in enumerate(KINDS) if kind.isalpha()}
SENSES = {  # whether each word means to maximise
    f"{head}{tail}": head == "MAX"
    for head in ("MIN", "MAX")
    for tail in ("", "IMIZE", "IMISE", "IMUM", "IMIZATION", "IMISATION")
}
_BEFORE_A_NAME = ("NAME", "OBJNAME", "CSECTION", "S1", "S2")  # which may begin with `$`
_OPEN_DATA_LINES = (*ROW_CODES, *BOUND_CODES, "S1", "S2", "IF")

CHUNK_BYTES = 1_200_000  # reading a chunk takes about 20 times its size in memory
_IS_QUADRATIC = np.array([kind in QUADRATIC for kind in KINDS])
_HEADROOM = 1.5  # later lines may hold more entries to the byte
_LEAST_SIMILARITY = 0.7  # of a misspelled keyword, as `difflib` measures it
_NO_SECTION, _SKIPPED = "", "skipped"
_LONGEST_COMMENT = 1000  # bytes searched backwards for the `*` that starts a comment line


class SectionReader:
    def __init__(self, text: bytes, is_fixed: bool, report: Report) -> None:
        self._records = Records(len(text))
        self._text, self._is_fixed, self._report = text, is_fixed, report
        self._section = _NO_SECTION
        self._has_text_above = False
        self._reserved: set[str] = set()

    def read(self, progress: Progress, stops_on_error: bool) -> Records:
        """With `stops_on_error`, the first chunk that has an error is the last."""
        text, report, start = self._text, self._report, 0
        while start < len(text):
            stop = text.find(b"\n", start + CHUNK_BYTES) + 1 or len(text)
            self._read_chunk(Fields(text, start, stop, self._is_fixed))
            if progress:
                progress(stop, len(text))
            if self._records.end is not None or (stops_on_error and report.errors):
                break
            if report.errors >= limits.MAX_ERRORS:
                report.add("limit", stop - 1, f"reading stops here, after {report.errors:,} errors")
                break
            start = stop
        self._records.finish()
        return self._records

    def _read_chunk(self, fields: Fields) -> None:
        codes = _keyword_codes(fields)
        lines = np.flatnonzero(codes)
        # A file may have a quadratic section for each row. Consecutive ones are read together.
        is_quadratic = _IS_QUADRATIC.take(codes[lines]) & (fields.counts[lines] <= 2)
        start = 0
        for line in lines[~(is_quadratic & follows(is_quadratic))].tolist():
            words = fields.line(fields.first[line], fields.counts[line])
            if self._is_data(words, fields.indents[line] > 0):
                codes[line] = 0
                continue
            self._read_lines(fields, start, codes[start:line])
            kind, heading = KINDS[codes[line]], self._without_remark(words)
            if kind == UNKNOWN:
                self._open_unknown(heading)
            else:
                self._open(kind, heading)
            if self._records.end is not None:
                break
            start = line
        else:  # there is no `ENDATA` yet
            self._read_lines(fields, start, codes[start:])
        if len(fields.controls) or len(fields.too_long):
            self._check_bytes(fields)

    def _is_data(self, line: Line, is_indented: bool) -> bool:
        """Whether a line that may be a heading is rather a data line of the section above it."""
        if len(line) == 1 or (len(line) == 2 and line[0].text.upper() in QUADRATIC):
            return False
        words = [field.text for field in self._without_remark(line)]
        keyword, section = words[0].upper(), self._section
        if len(words) > 1 and (is_indented or keyword not in CODES):
            return True
        if keyword == section and section in BASIC and (is_indented or len(words) > 2):
            return True  # vectors are often named after their section
        if len(words) == 1 or section not in (*ROW_ENTRIES, *QUADRATIC, "SOS", "SETS"):
            return False
        defined = self._records.rows if section in ROW_ENTRIES else self._records.columns
        name, value = words[1:3] if len(words) % 2 else words[:2]  # a vector's name may be left out
        return value[0] in "+-.0123456789" and name in defined.by_name()

    def _without_remark(self, line: Line) -> Line:
        """`*` or `$` opens a remark, unless it begins a name."""
        for position, (_, text) in enumerate(line[1:], 1):
            if text[0] in "*$":
                is_due = position == 1 and line[0].text.upper() in _BEFORE_A_NAME
                is_new_name = is_due and text[0] == "$" and len(text) > 1
                tables = self._records.rows, self._records.columns
                if not (is_new_name or any(text in table.by_name() for table in tables)):
                    return line[:position]
        return line

    def _open(self, kind: str, heading: Line) -> None:
        offset, word = heading[0]
        self._enter(kind, offset, offset + len(word))
        if kind == "ENDATA":
            self._records.end = self._text.find(b"\n", offset) + 1 or len(self._text)
        elif kind in SHORT:
            self._records.short_sections.append([heading])
        elif kind in UNSUPPORTED:
            message = f"no Xpress load call can carry {UNSUPPORTED[kind]}"
            self._report.add("unsupported", offset, message)
            self._section = _SKIPPED
        takes_words = kind in (*ONE_WORD, "CSECTION", *UNSUPPORTED)
        if not takes_words and _looks_like_data(heading[1:]):
            message = f"what follows {quoted(word)} on its line is a remark, and is ignored"
            hint = "if it is data, give it its own line; if it is a remark, start it with `*`"
            self._report.add("disputed-form", heading[1].offset, message, hint)

    def _enter(self, kind: str, start: int, end: int) -> None:
        heading = Heading(ROW_SECTIONS.get(kind, kind), start, end, len(self._records.rows))
        self._records.headings.append(heading)
        self._section = kind

    def _open_unknown(self, heading: Line) -> None:
        """A lone word in the first column: a misspelled keyword, or the word below `NAME`."""
        offset, word = heading[0]
        meant = next(iter(get_close_matches(word.upper(), CODES, 1, _LEAST_SIMILARITY)), None)
        if self._section in ("NAME", "OBJNAME") and not meant:
            above = self._records.short_sections[-1]
            if len(above) == len(above[0]) == 1:  # the keyword stands alone so far
                above.append(heading)
                return
        hint = f"did you mean `{meant}`?" if meant else None
        self._report.add("misspelled-section", offset, f"{quoted(word)} is no section of MPS", hint)
        self._section = meant if meant and meant in BASIC and meant != "ENDATA" else _SKIPPED

    def _read_lines(self, fields: Fields, start: int, codes: Ints) -> None:
        """The lines from `start` on, one for each of the `codes`. All are in one section."""
        reader = LineReader(fields, self._records, self._report)
        data = np.flatnonzero(codes == 0) + start
        if self._section in QUADRATIC:
            own = np.flatnonzero(codes)
            reader.matrices(own + start, codes[own] - CODES[QUADRATIC[0]])
        while found := self._missing_heading(fields, data):
            position, kind = found
            self._read_data(reader, data[:position])
            offset = fields.offset(fields.first[data[position]])
            message = f"this line belongs under {kind}, but that heading is missing"
            self._report.add("missing-section", offset, message, f"add a line `{kind}` above it")
            self._enter(kind, offset, offset)
            data = data[position:]
        self._read_data(reader, data)

    def _missing_heading(self, fields: Fields, data: Ints) -> tuple[int, str] | None:
        """The first line that fits only a section which the file never opens, and that section."""
        counts = fields.counts.take(data)
        if self._section in (_NO_SECTION, *ONE_WORD):
            kind, lines = "ROWS", np.flatnonzero(counts == 2)
            lines = lines[fields.meanings(fields.first[data[lines]], ROW_CODES) > 0]
        elif self._section == "ROWS":
            kind, lines = "COLUMNS", np.flatnonzero((counts == 3) | (counts == 5))
            lines = lines[~np.isnan(fields.values[fields.first[data[lines]] + 2])]
        elif self._section in ROW_ENTRIES:
            kind, lines = "BOUNDS", np.flatnonzero(counts == 4)
            lines = lines[fields.meanings(fields.first[data[lines]], BOUND_CODES) > 0]
            lines = lines[np.isnan(fields.values[fields.first[data[lines]] + 1])]
        else:
            return None
        if not len(lines) or re.search(rb"(?im)^[ \t]*%s\s" % kind.encode(), self._text):
            return None
        return int(lines[0]), kind

    def _read_data(self, reader: LineReader, data: Ints) -> None:
        section, records, fields = self._section, self._records, reader.fields
        if not len(data):
            return
        if section in ROW_SECTIONS:
            reader.rows(data)
        elif section == "COLUMNS":
            reader.columns(data)
            self._reserve_rest(fields, records.entries, records.columns)
        elif section in ("RHS", "RANGES"):
            reader.sides(data, records.sides if section == "RHS" else records.ranges)
        elif section == "BOUNDS":
            reader.bounds(data)
            self._reserve_rest(fields, records.bounds)
        elif section in QUADRATIC:
            reader.matrix_entries(data)
            self._reserve_rest(fields, records.matrix_entries)
        elif section in SHORT:
            lines = map(fields.line, fields.first[data].tolist(), fields.counts[data].tolist())
            records.short_sections[-1] += map(self._without_remark, lines)
        elif section == _NO_SECTION and not self._has_text_above:
            message = "text stands above the model's first section"
            offset = fields.offset(fields.first[data[0]])
            self._report.add("missing-section", offset, message, "start a comment with `*`")
            self._has_text_above = True
        else:
            assert self._report.errors, f"lines under {section} were skipped without an error"

    def _reserve_rest(self, fields: Fields, *tables: Table) -> None:
        """Once a section proves long, make room for it to go on to the end of the file."""
        start = self._records.headings[-1].start
        done = fields.offset(-1) - start
        if done > CHUNK_BYTES // 4 and self._section not in self._reserved:
            for table in tables:
                table.reserve(int(_HEADROOM * len(table) * (len(self._text) - start) / done))
            self._reserved.add(self._section)

    def _check_bytes(self, fields: Fields) -> None:
        """Report control characters and overlong fields, up to ENDATA."""
        text, end = self._text, self._records.end or len(self._text)

        def is_in_comment(at: int) -> bool:
            return text[text.rfind(b"\n", max(at - _LONGEST_COMMENT, 0), at) + 1] == ord("*")

        def misplaced(offset: int) -> Finding:
            return Finding(offset, f"U+{text[offset]:04X} (a control character) cannot stand here")

        controls = (fields.controls[: limits.MAX_ERRORS] + fields.window.origin).tolist()
        controls = [at for at in controls if at < end and not is_in_comment(at)]
        self._report.add_each("bad-character", controls, misplaced)
        long = fields.offsets(fields.too_long)
        message = f"this name or number is longer than the limit of {limits.MAX_TOKEN:,} bytes"
        self._report.add_at("limit", long[long < end], message)


def _keyword_codes(fields: Fields) -> Ints:
    """For each line that may be a heading, its position in KINDS; for the others, 0."""
    codes = np.zeros(len(fields.first), np.int8)
    is_alone = fields.counts == 1  # but for a remark
    if len(fields.marked):
        is_alone |= np.isin(fields.first + 1, fields.marked)
    lines = np.flatnonzero((fields.indents == 0) | is_alone)
    found = fields.meanings(fields.first[lines], CODES)
    is_unindented = fields.indents[lines] == 0
    found[~is_unindented & (found > len(BASIC))] = 0
    for k in np.flatnonzero((found == 0) & is_unindented & is_alone[lines]).tolist():
        word = fields.text(fields.first[lines[k]]).upper()
        if word.isalpha() and word.decode() not in (*SENSES, *_OPEN_DATA_LINES):
            found[k] = KINDS.index(UNKNOWN)
    codes[lines] = found
    return codes


def _looks_like_data(remark: Line) -> bool:
    """Whether the words after a heading are rather a data line whose line break was lost."""
    if len(remark) < 2:
        return False
    return remark[0].text in _OPEN_DATA_LINES or not math.isnan(number(remark[-1].text.encode()))
