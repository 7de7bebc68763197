"""One pass of the parser over a text, and what the later steps of the front end ask of it."""

from contextlib import nullcontext
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from qcqpload.arrays import Ints
from qcqpload.diagnostics.report import Report
from qcqpload.parse import Progress
from qcqpload.parse.dialects import Dialect
from qcqpload.parse.lp.clean import clean
from qcqpload.parse.lp.driver import Driver
from qcqpload.parse.lp.faults.site import Passage
from qcqpload.parse.lp.lexer import Lexer
from qcqpload.parse.lp.patterns import patterns
from qcqpload.parse.statements import OBJECTIVE, Statements
from qcqpload.parse.symbols import one_by_one

if TYPE_CHECKING:
    from qcqpload.parse.lp.mends.debris import Debris
    from qcqpload.parse.lp.mends.mender import Mender

SMALLEST_FOR_BULK = 4096  # bytes; below, importing and starting it costs more than it saves


class Parsed:
    """`source` is what was read, `text` that cleaned; the model lies from `start` to `end`."""

    def __init__(self, source: bytes, dialect: Dialect, report: Report, progress: Progress) -> None:
        self.source, self.patterns, self.report = source, patterns(dialect), report
        is_large, bulk = len(source) >= SMALLEST_FOR_BULK, None
        self.text, pasted, self.start = clean(source, dialect, may_skip_header=is_large)
        if is_large:
            from qcqpload.parse.lp.bulk.scanner import BulkScanner

            bulk = BulkScanner(self.text, self.start, self.patterns, report, progress)
        symbols = bulk.symbols if bulk else one_by_one()
        self.statements = statements = Statements(None, dialect, symbols)
        with bulk or nullcontext():
            driver = Driver(
                Lexer(self.text, self.start, statements, report, bulk), statements, report
            )
            self.end = driver.read()
        self.faults = driver.faults
        self.pasted = pasted[pasted < self.end]
        self.unsettled: list[int] = self.pasted.tolist()  # where a smaller fix is due
        self.doubted_rows: list[int] = []  # which have their diagnostic
        self._debris: dict[tuple[int, str | None], list[Debris]] = {}

    def passage(self, row: int) -> Passage:
        """The text of a sound row, or of the objective."""
        s = self.statements
        start = s.objective_offset if row == OBJECTIVE else int(s.rows["offset"][row])
        following = self._starts[self._starts.searchsorted(start, "right")]
        return Passage("MINIMIZE" if row == OBJECTIVE else "ROWS", start, int(following))

    def section_at(self, offset: int) -> str | None:
        above = [heading.kind for heading in self.statements.headings if heading.start <= offset]
        return above[-1] if above else None

    def debris(self, start: int, end: int, section: str | None) -> list["Debris"]:
        """What one line holds. Many statements may share the line."""
        from qcqpload.parse.lp.mends.debris import debris_in

        if (key := (start, section)) not in self._debris:
            self._debris[key] = debris_in(self.source, start, end, section, self._is_column)
        return self._debris[key]

    def _is_column(self, name: bytes) -> bool:
        """Whether a sound statement has the name."""
        return name in self._stored_names

    @cached_property
    def _stored_names(self) -> set[bytes]:
        return self.statements.stored_names()

    def mender(self) -> "Mender":
        return self._mender

    @cached_property
    def _mender(self) -> "Mender":
        from qcqpload.parse.lp.mends.mender import Mender

        faulty = [passage for _, passage in self.faults]
        return Mender(self.statements, self.text, self.source, faulty, self.unsettled)

    @cached_property
    def _starts(self) -> Ints:
        s = self.statements
        others = [heading.start for heading in s.headings] + [len(self.text)]
        others += [passage.start for _, passage in self.faults]
        return np.sort(np.concatenate([s.rows["offset"], s.sets["offset"], others]))
