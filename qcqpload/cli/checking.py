"""Check one file: read it, and run the checks that were asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from qcqpload.checks.convexity.verdict import Convexity
from qcqpload.diagnostics.record import Diagnostic, ModelError, in_file_order
from qcqpload.diagnostics.render import FileResult
from qcqpload.diagnostics.report import Report
from qcqpload.model.data import origin_of
from qcqpload.parse.lp.bulk.scanner import Progress
from qcqpload.public_model import Model
from qcqpload.reading import STANDARD_INPUT, Options, read_path


@dataclass(frozen=True)
class Checks:
    reading: Options
    portable: bool = False
    numerics: bool = False


def check_file(path: str, checks: Checks, progress: Progress = None) -> FileResult:
    shown = STANDARD_INPUT if path == "-" else path
    try:
        model = read_path(path, checks.reading, progress)
        convexity = Convexity(model, checks.reading.max_diagnostics)
        found = model.diagnostics + convexity.diagnostics + _notes(model, checks)
        return FileResult(shown, convexity.verdict, in_file_order(found))
    except ModelError as error:
        return FileResult(shown, None, error.diagnostics)
    except OSError as error:
        return failure(shown, "unreadable", f"cannot be read: {error.strerror or error}")
    except MemoryError:
        return failure(shown, "limit", "there is not enough memory to check this file")
    except Exception as error:  # one file must never stop the rest
        return failure(shown, "internal", f"qcqpload failed on this file: {error!r}")


def _notes(model: Model, checks: Checks) -> list[Diagnostic]:
    report = Report(origin_of(model).source, checks.reading.max_diagnostics)
    if checks.portable:
        from qcqpload.checks.portability.notes import note_portability

        note_portability(model, report)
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


def adjusted(result: FileResult, ignored: Sequence[str], promoted: Sequence[str]) -> FileResult:
    kept = [
        replace(found, severity="error") if found.code in promoted else found
        for found in result.diagnostics
        if found.code not in ignored
    ]
    return result._replace(diagnostics=kept)
