"""Sort the lines of a text into sections, and have each section's lines read into records."""

import difflib
import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from qcqpload import limits
from qcqpload.arrays import Ints, changes
from qcqpload.arrays.second_thread import SecondThread
from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.parse import Progress
from qcqpload.parse.mps.fields import Fields
from qcqpload.parse.mps.lines import LineReader
from qcqpload.parse.mps.records import BOUND_TYPES, QUADRATIC, Listing, Records
from qcqpload.parse.statements import Heading

CHUNK_BYTES = 1 << 22
ROW_SECTIONS = {"ROWS": "ROWS"}
ROW_SECTIONS |= dict.fromkeys(["LAZYCONS", "DELAYEDROWS"], "DELAYED_ROWS")
ROW_SECTIONS |= dict.fromkeys(["USERCUTS", "MODELCUTS"], "MODEL_CUTS")
_LISTED = ("NAME", "OBJSENSE", "OBJNAME", "CSECTION", "SOS", "SETS", "INDICATORS")
_PLAIN = (*ROW_SECTIONS, "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_FEATURES = {
    "GENCONS": "general constraints",
    "PWLOBJ": "a piecewise-linear objective",
    **dict.fromkeys(["PWLNAM", "PWLCON"], "piecewise-linear constraints"),
    **dict.fromkeys(["SCENARIO", "SCENARIOS"], "scenarios"),
    **dict.fromkeys(["NLPDATA", "SLPDATA"], "nonlinear formulas"),
    **dict.fromkeys(["ACCBLOCK", "DJC"], "conic or disjunctive blocks"),
    "REFROW": "a reference row for sets",
}
_KINDS = ("", *_PLAIN, *_LISTED, *QUADRATIC, *_FEATURES, "?")
_CODES = {kind: code for code, kind in enumerate(_KINDS) if kind.isalpha()}
_BOUND_CODES = dict.fromkeys(BOUND_TYPES, 1)
_UNKNOWN = len(_KINDS) - 1
_IS_QUADRATIC = np.array([kind in QUADRATIC for kind in _KINDS])
SENSES = {
    f"{head}{tail}": head == "MAX"
    for head in ("MIN", "MAX")
    for tail in ("", "IMIZE", "IMISE", "IMUM")
}


class SectionReader:
    """`end` is where ENDATA ends, if it was found."""

    def __init__(self, text: bytes, is_fixed: bool, report: Report) -> None:
        self.records = Records()
        self.end: int | None = None
        self._text, self._is_fixed, self._report = text, is_fixed, report
        self._section = ""

    def read(self, progress: Progress, gives_up: bool) -> None:
        """With `gives_up`, the first chunk that has a fault is the last."""
        for fields in self._chunks():
            self._read_chunk(fields)
            if progress:
                progress(max(fields.window.origin, 0), len(self._text))
            if self.end is not None or (gives_up and self._report.errors):
                return
            if self._report.errors >= limits.MAX_FAULTS:
                message = f"reading stops here, after {self._report.errors:,} faults"
                self._report.add("limit", fields.offset(-1), message)
                return

    def _chunks(self) -> Iterator[Fields]:
        """The second thread splits a chunk into fields while this one reads the chunk before."""
        text, cuts = self._text, [0]
        size = min(CHUNK_BYTES, max(len(text) // 4, CHUNK_BYTES // 8))
        while cuts[-1] < len(text):
            cuts.append(text.find(b"\n", cuts[-1] + size) + 1 or len(text))
        jobs = [partial(self._split, *span) for span in pairwise(cuts)]
        with SecondThread(len(jobs) > 1) as thread:
            ahead = None
            for job, following in zip(jobs, [*jobs[1:], None], strict=True):
                due, ahead = ahead, thread.start(following) if following else None
                yield due.result() if due else job()

    def _split(self, start: int, stop: int) -> Fields:
        fields = Fields(self._text, start, stop, self._is_fixed)
        fields.values  # noqa: B018  (worked out on this thread)
        return fields

    def _read_chunk(self, fields: Fields) -> None:
        kinds = self._headings(fields)
        headings = np.flatnonzero(kinds)
        # Many quadratic sections in a row are read as one.
        groups = np.where(_IS_QUADRATIC.take(kinds[headings]), 0, -1 - headings)
        opening = headings[changes(groups)].tolist()
        reader = LineReader(fields, self.records, self._report)
        for start, stop in zip([0, *opening], [*opening, len(kinds)], strict=True):
            lines = np.arange(start, stop)
            if start < stop and kinds[start]:
                self._open(fields, start, _KINDS[kinds[start]])
            if self.end is not None:
                break
            self._read_lines(fields, reader, lines, kinds[start:stop])
        self._check_bytes(fields)

    def _headings(self, fields: Fields) -> Ints:
        """Each line's kind of heading, or 0. Data may begin in the first column too."""
        kinds = np.zeros(len(fields.first), np.int8)
        lines = np.flatnonzero((fields.indents == 0) | (fields.counts == 1))
        found = fields.meanings(fields.first[lines], _CODES)
        counts, is_outer = fields.counts[lines], fields.indents[lines] == 0
        is_plain = found <= len(_PLAIN)
        found[(is_plain & (counts > 2)) | ~(is_plain | is_outer)] = 0
        for k in np.flatnonzero((found == 0) & is_outer & (counts == 1)).tolist():
            word = fields.text(fields.first[lines[k]]).upper()
            found[k] = _UNKNOWN if word.isalpha() and word.decode() not in SENSES else 0
        kinds[lines] = found
        return kinds

    def _open(self, fields: Fields, line: int, kind: str) -> None:
        (heading,) = fields.texts(np.array([line]))
        (offset, word), self._section = heading[0], kind
        opened = Heading(
            ROW_SECTIONS.get(kind, kind), offset, offset + len(word), len(self.records.rows)
        )
        self.records.headings.append(opened)
        if kind == "ENDATA":
            self.end = self._text.find(b"\n", offset) + 1 or len(self._text)
        elif kind in _LISTED:
            self.records.listings.append(Listing(kind, heading, []))
        elif kind in _FEATURES:
            self._report.add(
                "unsupported", offset, f"no Xpress load call can carry {_FEATURES[kind]}"
            )
        elif kind == "?":
            close = difflib.get_close_matches(word.upper(), _CODES, 1, 0.7)
            hint = f"did you mean `{close[0]}`?" if close else None
            self._report.add(
                "misspelled-section", offset, f"{quoted(word)} is no section of MPS", hint
            )
            self._section = close[0] if close and close[0] in _PLAIN else kind

    def _read_lines(self, fields: Fields, reader: LineReader, lines: Ints, kinds: Ints) -> None:
        data = lines[kinds == 0]
        if self._section in QUADRATIC:
            reader.matrices(lines[kinds > 0], kinds[kinds > 0] - _CODES[QUADRATIC[0]])
        if found := self._missing_heading(fields, data):
            position, kind = found
            self._read_data(fields, reader, data[:position])
            offset = fields.offset(fields.first[data[position]])
            message = f"this line belongs under {kind}, but that heading is missing"
            self._report.add("missing-section", offset, message, f"add a line `{kind}` above it")
            self.records.headings.append(Heading(kind, offset, offset, len(self.records.rows)))
            self._section, data = kind, data[position:]
        self._read_data(fields, reader, data)

    def _missing_heading(self, fields: Fields, data: Ints) -> tuple[int, str] | None:
        """The first line that fits only a section which the file never opens, and that section."""
        if self._section == "ROWS":
            kind, lines = "COLUMNS", np.flatnonzero(np.isin(fields.counts[data], (3, 5)))
            lines = lines[~np.isnan(fields.values[fields.first[data[lines]] + 2])]
        elif self._section in ("COLUMNS", "RHS", "RANGES"):
            kind, lines = "BOUNDS", np.flatnonzero(fields.counts.take(data) == 4)
            lines = lines[fields.meanings(fields.first[data[lines]], _BOUND_CODES) > 0]
            lines = lines[np.isnan(fields.values[fields.first[data[lines]] + 1])]
        else:
            return None
        if not len(lines) or re.search(rb"(?im)^\s{0,9}%s\s" % kind.encode(), self._text):
            return None
        return int(lines[0]), kind

    def _read_data(self, fields: Fields, reader: LineReader, data: Ints) -> None:
        section, records = self._section, self.records
        if not len(data):
            return
        if section in ROW_SECTIONS:
            reader.rows(data)
        elif section == "COLUMNS":
            reader.columns(data)
        elif section in ("RHS", "RANGES"):
            reader.sides(data, records.sides if section == "RHS" else records.ranges)
        elif section == "BOUNDS":
            reader.bounds(data)
        elif section in QUADRATIC:
            reader.matrix_entries(data)
        elif section in _LISTED:
            records.listings[-1].lines.extend(fields.texts(data))
        elif section == "":
            message = "text stands above the model's first section"
            offset = fields.offset(fields.first[data[0]])
            self._report.add("missing-section", offset, message, "start a comment with `*`")
            self._section = "?"

    def _check_bytes(self, fields: Fields) -> None:
        """Up to ENDATA, and outside comments."""
        origin, end = fields.window.origin, len(self._text) if self.end is None else self.end
        controls = [
            at
            for at in (fields.controls[: limits.MAX_FAULTS] + origin).tolist()
            if at < end
            and self._text[self._text.rfind(b"\n", max(at - 999, 0), at) + 1] != ord("*")
        ]

        def misplaced(offset: int) -> Finding:
            return Finding(
                offset, f"U+{self._text[offset]:04X} (a control character) cannot stand here"
            )

        self._report.add_each("bad-character", controls, misplaced)
        long = fields.offsets(np.flatnonzero(fields.lengths > limits.MAX_TOKEN))
        message = f"this name or number is longer than the limit of {limits.MAX_TOKEN:,} bytes"
        self._report.add_each("limit", long[long < end], lambda offset: Finding(offset, message))
