"""What the `.lp` and `.mps` writers share: safe names, plain domains, and warnings of changes."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sized
from itertools import islice
from typing import IO

import numpy as np

from qcqpload.arrays import Ints
from qcqpload.checks.portability.claims import CLAIMS
from qcqpload.checks.portability.features import unsafe_features
from qcqpload.checks.portability.name_rules import LONGEST_RESPELLED, UNSAFE, with_round_brackets
from qcqpload.diagnostics.record import Diagnostic, printable, quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.model.arguments import to_finite
from qcqpload.model.data import ModelData, origin_of, problem_of
from qcqpload.model.escapes import escaped
from qcqpload.model.names import unused_name
from qcqpload.parse.dialects import ALL_SOLVERS, DIALECTS

NO_LIMIT = 1e30  # as a side or a bound, all three solvers take this for infinity
_LONGEST_ESCAPED = 1000  # bytes of a name that Xpress takes
_LONGEST_PROBLEM_NAME = 200  # bytes


def pick(names: list[str], positions: Ints) -> list[str]:
    picked: list[str] = np.array(names, object)[positions].tolist()
    return picked


def joined(texts: Iterable[str], counts: Ints) -> list[str]:
    """Join each group of `counts` texts: a, b, c and [2, 0, 1] -> [ab, "", c]."""
    remaining = iter(texts)
    return ["".join(islice(remaining, count)) for count in counts.tolist()]


def section(heading: str, lines: Iterable[str]) -> str:
    """The heading and the lines; nothing if there are no lines."""
    return f"{heading}\n{text}" if (text := "".join(lines)) else ""


class Export(ABC):
    """The writer of one file. It holds the problem, with plain column types, and safe names.

    `readers` are the solvers that must read the file: the `target`, or all three if that is None.
    `dialect` says what they need.
    """

    to_escape: re.Pattern[str]  # these characters of a name, if the solver reads escapes

    def __init__(self, model: ModelData, solver: str | None) -> None:
        self.target = DIALECTS[solver] if solver else None
        self.readers = [self.target] if self.target else list(DIALECTS.values())
        self.dialect = self.target or ALL_SOLVERS
        self.model, self.problem = model, problem_of(model).simplified()
        lower, upper = self.problem.row_lower, self.problem.row_upper
        # A range is an L row. So is a free row, with no limit, since solvers drop a second N row.
        is_at_least = (lower > -np.inf) & (upper >= np.inf) & (lower < upper)
        self.row_types = np.select([lower == upper, is_at_least], ["E", "G"], "L")
        sides = [to_finite(lower), to_finite(upper)]
        self.rhs = np.select([is_at_least, upper < np.inf], sides, NO_LIMIT)
        self.ranged = np.flatnonzero((lower > -np.inf) & (upper < np.inf) & (lower < upper))
        self.ordinary_rows = np.delete(np.arange(len(lower)), model.delayed_rows + model.model_cuts)

        encoding, origin = self.dialect.encoding, origin_of(model)
        probname = printable(model.arguments.probname).encode(encoding, "replace")[
            :_LONGEST_PROBLEM_NAME
        ]
        self.probname = probname.decode(encoding, "ignore")
        self._origin, self._report, self.has_escapes = origin, Report(origin.source), False
        self.colnames = self._fit(model.colnames, "column", origin.columns)
        self.rownames = self._fit(model.rownames, "row", origin.rows)
        self.setnames = self._fit(model.setnames, "set", origin.sets)
        objnames = [model.objname] if model.objname else []
        self.objname = "".join(self._fit(objnames, "objective", np.array([origin.objective])))
        is_ascii = "".join((*self.colnames, *self.rownames, *self.setnames, self.objname)).isascii()
        self.declares_utf8 = not self.target and not (is_ascii and self.probname.isascii())

        simplified = np.flatnonzero(self.problem.types != problem_of(model).types)
        message = "has a threshold that is 0 or out of reach, and is written as an ordinary column"
        self.warn_of_columns(simplified, message)
        if not self.dialect.reads_partial_integers:
            partial = np.flatnonzero(self.problem.types == b"P")
            self.warn_of_columns(partial, "is partial-integer, which only Xpress reads")
        for key, offset in dict(unsafe_features(self.model)).items():
            self.warn_of_claim(key, offset)
        if not is_ascii and encoding == "utf-8":
            self.warn_of_claim("utf8-name")

    @abstractmethod
    def refused(self, names: list[str], what: str) -> Iterator[int]:
        """The positions of the names that must be changed. `what` is column, row and so on."""

    @abstractmethod
    def pieces(self) -> Iterator[str]:
        """The text of the file."""

    def write(self, stream: IO[bytes]) -> list[Diagnostic]:
        stream.writelines(piece.encode(self.dialect.encoding) for piece in self.pieces())
        return self._report.diagnostics()

    def warn(self, message: str, code: str = "no-portable-form") -> None:
        self._report.add(code, self._origin.objective, message)

    def warn_of_claim(self, key: str, offset: int | None = None) -> None:
        """Give a warning of the portability check, if it concerns one of the `readers`."""
        if message := CLAIMS[key].sentence([reader.solver for reader in self.readers]):
            at = self._origin.objective if offset is None else offset
            self._report.add("no-portable-form", at, message, CLAIMS[key].hint)

    def warn_of_rows(self, rows: Sized, what: str) -> None:
        def describe(k: int) -> Finding:
            return Finding(self._origin.rows[k], f"row {quoted(self.model.rownames[k])} {what}")

        self._report.add_each("no-portable-form", rows, describe)

    def warn_of_columns(self, columns: Sized, what: str) -> None:
        def describe(j: int) -> Finding:
            return Finding(self._origin.columns[j], f"{quoted(self.model.colnames[j])} {what}")

        self._report.add_each("no-portable-form", columns, describe)

    def _fit(self, names: list[str], what: str, offsets: Ints) -> list[str]:
        """The names as they are written."""
        if self.dialect.reads_escapes:
            fitted = [escaped(name, self.to_escape, is_misread=False) for name in names]
            for k in set(self.refused(fitted, what)):
                fitted[k] = escaped(names[k], self.to_escape, is_misread=True)
            self.has_escapes |= fitted != names
            unfit = [k for k, name in enumerate(fitted) if len(name.encode()) > _LONGEST_ESCAPED]
        else:
            fitted, unfit = list(names), list(self.refused(names, what))
            if self.dialect.encoding == "latin-1":
                unfit += [k for k, name in enumerate(names) if max(name) > "\xff"]
        if not (unfit := sorted(set(unfit))):
            return fitted
        taken = set(fitted)
        safe = [self._with_safe_characters(names[k]) for k in unfit]
        for position in set(self.refused(safe, what)):
            safe[position] = "_" + safe[position]
        for k, name in zip(unfit, safe, strict=True):
            fitted[k] = unused_name(f"{name}_{k + 1}" if name in taken else name, taken)

        def describe(k: int) -> Finding:
            message = f"the {what} {quoted(names[k])} is written as {quoted(fitted[k])}"
            return Finding(offsets[k], message)

        self._report.add_each("renamed", unfit, describe)
        return fitted

    def _with_safe_characters(self, name: str) -> str:
        def letter_or_underscore(found: re.Match[str]) -> str:
            is_kept = found[0].isalpha() and found[0] != "ˆ"  # that letter is read as `^`
            is_kept |= found[0] == "@" and not self.dialect.reads_escapes
            return found[0] if is_kept and found[0].encode(self.dialect.encoding, "ignore") else "_"

        safe = UNSAFE.sub(letter_or_underscore, with_round_brackets(name))
        return safe.encode()[:LONGEST_RESPELLED].decode(errors="ignore")
