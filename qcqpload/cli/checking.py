"""Check one file: read it, and run the checks that were asked for."""

import io
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import IO, Literal, cast

from qcqpload.checks.convexity.verdict import Convexity
from qcqpload.diagnostics.record import Diagnostic, ModelError, in_file_order, printable
from qcqpload.diagnostics.render import FileResult
from qcqpload.diagnostics.report import Report
from qcqpload.model.data import origin_of
from qcqpload.parse import Progress
from qcqpload.public_model import Model
from qcqpload.reading import STANDARD_INPUT, Options, opened, read
from qcqpload.text.unpack import read_raw


@dataclass(frozen=True)
class Checks:
    reading: Options
    portable: Collection[str] = ()  # the solvers to ask about
    numerics: bool = False
    ignored: Collection[str] = ()
    promoted: Collection[str] = ()
    fixing: Literal["write", "show"] | None = None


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
    try:
        model = read(stream, path, checks.reading, progress)
        convexity = Convexity(model, checks.reading.max_diagnostics)
        verdict: str | None = convexity.verdict
        found = in_file_order(model.diagnostics + convexity.diagnostics + _notes(model, checks))
    except ModelError as error:
        verdict, found = None, error.diagnostics
    kept = [
        replace(each, severity="error") if each.code in checks.promoted else each
        for each in found
        if each.code not in checks.ignored
    ]
    return FileResult(path, verdict, kept)


def _fixed(file: bytes, path: str, checks: Checks) -> FileResult:
    """What is left once the file is fixed."""
    from qcqpload.cli.fixing import fixed
    from qcqpload.formats.atomic import replacing
    from qcqpload.text.edit import patch

    done = fixed(file, checks.reading, lambda found: found.code not in checks.ignored)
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
    return FileResult(
        path,
        None,
        [Diagnostic(code=code, severity="error", message=message, path=path, line=1, column=1)],
    )
