"""Validate files: find them, check each, and spread the work over processes where that pays."""

import os
import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from dataclasses import dataclass, replace

from qcqpload.checks.convexity import Convexity
from qcqpload.diagnostics.record import Diagnostic, ModelError, in_file_order
from qcqpload.diagnostics.render import FileResult
from qcqpload.diagnostics.report import Report
from qcqpload.model import Model
from qcqpload.origin import origin_of
from qcqpload.parse.bulk.scanner import Progress
from qcqpload.reading import STANDARD_INPUT, Options, read_path

_SUFFIXES = (".lp", ".lp.gz", ".lp.bz2", ".lp.xz")
# A process takes some 0.3 s to start, in which one reads about this much; a file costs 100 kB more.
_WORTH_A_PROCESS, _COST_OF_A_FILE = 16_000_000, 100_000


@dataclass(frozen=True)
class Checks:
    reading: Options
    portable: bool = False
    numerics: bool = False


def find_files(paths: Sequence[str]) -> list[str]:
    """The named files, and the LP files below the named folders, each once and in a fixed order."""
    found: dict[str, str] = {}
    for path in paths:
        for file in _below(path) if path != "-" and os.path.isdir(path) else [path]:
            found.setdefault(os.path.abspath(file), file)
    return list(found.values())


def _below(top: str) -> list[str]:
    found: list[str] = []
    # A folder that cannot be listed is passed on, and reported as unreadable.
    walk = os.walk(top, onerror=lambda error: found.append(error.filename))
    for folder, folders, files in walk:
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths = (os.path.join(folder, name) for name in files if name.lower().endswith(_SUFFIXES))
        # Opening a pipe would wait for ever; a broken link is worth reporting.
        found += [path for path in paths if os.path.isfile(path) or not os.path.exists(path)]
    return sorted(found)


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
        return _failure(shown, "unreadable", f"cannot be read: {error.strerror or error}")
    except MemoryError:
        return _failure(shown, "limit", "there is not enough memory to check this file")
    except Exception as error:  # one file must never stop the rest
        return _failure(shown, "internal", f"qcqpload failed on this file: {error!r}")


def _notes(model: Model, checks: Checks) -> list[Diagnostic]:
    report = Report(origin_of(model).source, checks.reading.max_diagnostics)
    if checks.portable:
        from qcqpload.checks.portability import note_portability

        note_portability(model, report)
    if checks.numerics:
        from qcqpload.checks.numerics import note_numerics

        note_numerics(model, report)
    return report.diagnostics()


def _failure(path: str, code: str, message: str) -> FileResult:
    return FileResult(
        path,
        None,
        [Diagnostic(code=code, severity="error", message=message, path=path, line=1, column=1)],
    )


def processes_for(files: list[str], jobs: int | None) -> int:
    """As many as asked for, or else as many as there is work and processors for."""
    if not all(
        path != "-" and (os.path.isfile(path) or not os.path.exists(path)) for path in files
    ):
        return 1  # standard input and pipes belong to this process
    if jobs is None:
        sizes = [os.path.getsize(path) + _COST_OF_A_FILE for path in files if os.path.isfile(path)]
        jobs = min(
            os.cpu_count() or 1, 1 + (sum(sizes) - max(sizes, default=0)) // _WORTH_A_PROCESS
        )
    return min(jobs, len(files))


def check_in_processes(files: list[str], checks: Checks, processes: int) -> Iterator[FileResult]:
    """In the order of `files`. If a process dies, the file in turn is tried alone."""
    done, alone = 0, False
    while done < len(files):
        batch = files[done : done + 1] if alone else files[done:]
        pool = ProcessPoolExecutor(1 if alone else processes, initializer=_die_quietly_on_signals)
        try:
            for result in pool.map(check_file, batch, [checks] * len(batch)):
                done += 1
                yield result
            alone = False
        except BrokenExecutor:
            if alone:
                yield _failure(
                    files[done],
                    "limit",
                    "the process that read this file was killed, probably for its memory",
                )
                done += 1
            alone = not alone
        finally:
            pool.shutdown(cancel_futures=True)


def _die_quietly_on_signals() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)


def adjusted(result: FileResult, ignored: Sequence[str], promoted: Sequence[str]) -> FileResult:
    kept = [
        replace(found, severity="error") if found.code in promoted else found
        for found in result.diagnostics
        if found.code not in ignored
    ]
    return result._replace(diagnostics=kept)
