"""What the `.lp` and `.mps` writers share: safe names, plain domains, and warnings of changes."""

import re
from collections.abc import Callable, Iterable, Sized
from typing import IO

import numpy as np

from qcqpload.arrays import Ints
from qcqpload.checks.portability.names import LONGEST
from qcqpload.diagnostics.record import Diagnostic, printable, quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.model.arguments import column_types, row_sides
from qcqpload.model.data import ModelData, origin_of
from qcqpload.model.domains import plain_domains
from qcqpload.model.names import unused_name
from qcqpload.model.senses import with_written_senses

NO_LIMIT = 1e30  # as a side or a bound, all three solvers take this for infinity
_BRACKETS = str.maketrans("[]", "()")
Unfit = Callable[[list[str], bool], Iterable[int]]  # names, whether of columns -> positions


class Export:
    """A model with the senses as written, and names that the format's readers take."""

    def __init__(self, model: ModelData, unfit: Unfit) -> None:
        self.model = with_written_senses(model)
        self.arguments = a = self.model.arguments
        self.domains = plain_domains(a)
        self.lower, self.upper = row_sides(a)
        self.probname = printable(a.probname).encode()[:200].decode(errors="ignore")
        self._origin, self._unfit = origin_of(model), unfit
        self._report = Report(self._origin.source)
        self.colnames = self._fit(model.colnames, "column", self._origin.columns)
        self.rownames = self._fit(model.rownames, "row", self._origin.rows)
        self.setnames = self._fit(model.setnames, "set", [0] * len(model.setnames))
        named = (
            self._fit([model.objname], "objective", [self._origin.objective])
            if model.objname
            else []
        )
        self.objname = named[0] if named else None
        simplified = np.flatnonzero(self.domains.types != column_types(a)[0])
        self.warn_of_columns(
            simplified,
            "has an idle threshold, and is written as the ordinary column that it equals",
        )

    def warn(self, code: str, message: str) -> None:
        self._report.add(code, self._origin.objective, message)

    def warn_of_rows(self, rows: Sized, what: str) -> None:
        self._warn_of(rows, "row ", self.model.rownames, self._origin.rows, what)

    def warn_of_columns(self, columns: Sized, what: str) -> None:
        self._warn_of(columns, "", self.model.colnames, self._origin.columns, what)

    def _warn_of(self, which: Sized, noun: str, names: list[str], offsets: Ints, what: str) -> None:
        def describe(k: int) -> Finding:
            return Finding(int(offsets[k]), f"{noun}{quoted(names[k])} {what}")

        self._report.add_each("no-portable-form", which, describe)

    def warn_of_xpress_features(self) -> None:
        model, a = self.model, self.arguments
        partial = np.flatnonzero(self.domains.types == b"P")
        self.warn_of_columns(partial, "is partial-integer, which only Xpress reads")
        marked = [*model.delayed_rows, *model.model_cuts]
        switched = [indicator.row for indicator in model.indicators]
        special = np.intersect1d(a.qcrows, np.array(marked + switched, int))
        self.warn_of_rows(
            special, "is quadratic and delayed, a cut or switched, which only Xpress reads"
        )

    def finish(self, stream: IO[bytes], pieces: Iterable[str]) -> list[Diagnostic]:
        stream.writelines(piece.encode() for piece in pieces)
        return self._report.diagnostics()

    def _fit(self, names: list[str], what: str, offsets: Iterable[int]) -> list[str]:
        unfit = sorted(set(self._unfit(names, what == "column")))
        fitted = list(names)
        if not unfit:
            return fitted
        taken, places = set(names), np.asarray(offsets)
        mended = [_with_safe_characters(names[k]) for k in unfit]
        for position in set(self._unfit(mended, what == "column")):
            mended[position] = "_" + mended[position]
        for k, name in zip(unfit, mended, strict=True):
            fitted[k] = unused_name(f"{name}_{k + 1}" if name in taken else name, taken)

        def describe(k: int) -> Finding:
            return Finding(
                places[k], f"the {what} {quoted(names[k])} is written as {quoted(fitted[k])}"
            )

        self._report.add_each("renamed", unfit, describe)
        return fitted


def _with_safe_characters(name: str) -> str:
    safe = re.sub(r"[^A-Za-z0-9_.,()#@]", _letter_or_underscore, name.translate(_BRACKETS))
    return safe.encode()[: LONGEST - 20].decode(errors="ignore")


def _letter_or_underscore(found: re.Match[str]) -> str:
    return found[0] if found[0].isalpha() else "_"
