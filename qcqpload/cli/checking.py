"""Check one file: read it, and run the checks that were asked for."""

import io
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import IO, Literal, NamedTuple, cast

from qcqpload.cli.files import Pattern
from qcqpload.diagnostics.record import (
    Diagnostic,
    ModelError,
    in_file_order,
    located,
    printable,
    refusal,
)
from qcqpload.diagnostics.render import FileResult
from qcqpload.diagnostics.report import Report
from qcqpload.diagnostics.selection import commented_codes, known_code, match
from qcqpload.diagnostics.source import Source
from qcqpload.model.data import origin_of
from qcqpload.parse import Progress
from qcqpload.public_model import Model
from qcqpload.reading import STANDARD_INPUT, Options, opened, read
from qcqpload.text.unpack import read_raw


class Checks(NamedTuple):
    reading: Options
    portable: Collection[str] = ()  # the solvers to ask about
    numerics: bool = False
    ignored: Collection[str] = ()
    promoted: Collection[str] = ()
    fixing: Literal["write", "show"] | None = None
    ignored_in: Sequence[tuple[Pattern, Collection[str]]] = ()


class _Sieve:
    """What is wanted for one file. Its own exceptions come first, then a kind, then a code."""

    def __init__(self, path: str, checks: Checks) -> None:
        self._path, self._checks, self.faults = path, checks, list[Diagnostic]()
        self._own = {key for glob, keys in checks.ignored_in if glob.matches(path) for key in keys}

    def read_comments(self, text: bytes) -> None:
        report = Report(Source(self._path, text))
        for offset, word in commented_codes(text):
            try:
                self._own.add(known_code(word, to_ignore=True))
            except ValueError as error:
                report.add("bad-ignore", offset, str(error) if word else "no code follows `ignore`")
        self.faults = report.diagnostics()

    def is_wanted(self, found: Diagnostic) -> bool:
        ignored, promoted = match(found, self._checks.ignored), match(found, self._checks.promoted)
        return not match(found, self._own) and (not ignored or promoted > ignored)

    def applied(self, found: list[Diagnostic]) -> list[Diagnostic]:
        return [
            replace(each, severity="error") if match(each, self._checks.promoted) else each
            for each in filter(self.is_wanted, in_file_order(self.faults + found))
        ]


def check_file(path: str, checks: Checks, progress: Progress = None) -> FileResult:
    shown = STANDARD_INPUT if path == "-" else path
    try:
        with opened(path) as stream:
            if not checks.fixing:
                return _checked(stream, shown, checks, progress)
            file = read_raw(stream, checks.reading.max_size)
        return _fixed(cast(bytes, file), shown, checks)
    except ModelError as error:
        return failure(shown, error.diagnostics[0].code, error.diagnostics[0].message)
    except OSError as error:
        return failure(shown, "unreadable", f"cannot be read: {error.strerror or error}")
    except MemoryError:
        return failure(shown, "limit", "there is not enough memory to check this file")
    except Exception as error:  # one file must never stop the rest
        return failure(shown, "internal", f"qcqpload failed on this file: {error!r}")


def _checked(stream: IO[bytes], path: str, checks: Checks, progress: Progress) -> FileResult:
    sieve = _Sieve(path, checks)
    try:
        model = read(stream, path, checks.reading, progress, sieve.read_comments)
    except ModelError as error:
        return FileResult(path, None, sieve.applied(error.diagnostics))
    verdict, found = "convex", model.diagnostics
    if model.arguments.nqtr or model.arguments.qmn:
        from qcqpload.checks.convexity.verdict import Convexity

        convexity = Convexity(model, checks.reading.max_diagnostics or 0)
        verdict, found = convexity.verdict, found + convexity.diagnostics
    return FileResult(path, verdict, sieve.applied(found + _notes(model, checks)))


def _fixed(file: bytes, path: str, checks: Checks) -> FileResult:
    """What is left once the file is fixed."""
    from qcqpload.cli.fixing import fixed
    from qcqpload.formats.atomic import replacing
    from qcqpload.text.edit import patch

    sieve = _Sieve(path, checks)
    done = fixed(file, checks.reading, sieve.is_wanted, sieve.read_comments)
    result = _checked(io.BytesIO(done.after), path, checks, None)._replace(fixed=done.fixes)
    if done.fixes and checks.fixing == "show":
        return result._replace(patch=patch(printable(path), done.before, done.after))
    try:
        if done.fixes:
            with replacing(path) as stream:
                stream.write(done.file)
    except OSError as error:
        return failure(path, "unreadable", f"cannot be fixed: {error.strerror or error}")
    return result


def _notes(model: Model, checks: Checks) -> list[Diagnostic]:
    report = Report(origin_of(model).source, checks.reading.max_diagnostics)
    if checks.portable:
        from qcqpload.checks.portability.notes import note_portability

        note_portability(model, report, checks.portable)
    if checks.numerics:
        from qcqpload.checks.numerics import note_numerics

        note_numerics(model, report)
    return report.diagnostics()


def failure(path: str, code: str, message: str) -> FileResult:
    return FileResult(path, None, [located(refusal(code, message).diagnostics[0], path)])
