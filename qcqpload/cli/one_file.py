"""Check one file for the command: open it, fix it if asked, and turn any failure into a finding."""

import io
from collections.abc import Collection, Sequence
from typing import IO, Literal, NamedTuple, cast

from qcqpload.checks.solutions.source import solution_file
from qcqpload.checks.suite import CheckOptions
from qcqpload.cli.files import Pattern
from qcqpload.cli.settings import CheckFlags
from qcqpload.cli.terminal import internal_error
from qcqpload.diagnostics.record import ModelError, located, refusal
from qcqpload.diagnostics.render import FileResult
from qcqpload.diagnostics.selection import Codes, Selection
from qcqpload.options import ReadOptions
from qcqpload.parse import Progress
from qcqpload.reading import STANDARD_INPUT, opened
from qcqpload.text.unpack import read_raw
from qcqpload.validation import solvers_to_ask, validate


class Job(NamedTuple):
    """What is to be done with each file."""

    reading: ReadOptions
    options: CheckOptions
    codes: Codes
    ignored_in: Sequence[tuple[Pattern, Collection[str]]] = ()
    fixing: Literal["write", "show"] | None = None


def job_for(flags: CheckFlags) -> Job:
    codes = Codes(flags.ignore, flags.error)
    options = CheckOptions(
        portable=solvers_to_ask(flags.portable, flags.solver, codes),
        numerics=flags.numerics or codes.promotes("numerics"),
        time_limit=flags.time_limit if flags.feasibility or flags.relax else None,
        relax=flags.relax,
        solution=None if flags.solution is None else solution_file(flags.solution, flags.max_size),
        tolerance=flags.tolerance,
    )
    fixing: Literal["write", "show"] | None = "write" if flags.fix else None
    return Job(flags, options, codes, flags.per_file_ignores, "show" if flags.diff else fixing)


def check_file(
    path: str, job: Job, on_reading: Progress = None, on_solving: Progress = None
) -> FileResult:
    shown = STANDARD_INPUT if path == "-" else path
    try:
        ignored = [key for glob, keys in job.ignored_in if glob.matches(shown) for key in keys]
        selection = Selection(shown, job.codes, ignored)

        def validated(stream: IO[bytes]) -> FileResult:
            return validate(stream, job.reading, job.options, selection, on_reading, on_solving)

        with opened(path) as stream:
            if not job.fixing:
                return validated(stream)
            file = cast(bytes, read_raw(stream, job.reading.max_size))
        from qcqpload.cli import fixing  # a plain check does not wait for it

        done = fixing.fixed(
            file, job.reading, selection.is_wanted, selection.read_comments, on_reading
        )
        result = validated(io.BytesIO(done.after))._replace(fixed=done.fixes)
        if not done.fixes:
            return result
        if job.fixing == "show":
            return fixing.with_patch(result, done)
        try:
            return fixing.written(result, done, file)
        except OSError as error:
            return failure(shown, "unreadable", f"cannot be fixed: {error.strerror or error}")
    except ModelError as error:
        return failure(shown, error.diagnostics[0].code, error.diagnostics[0].message)
    except OSError as error:
        return failure(shown, "unreadable", f"cannot be read: {error.strerror or error}")
    except MemoryError:
        return failure(shown, "limit", "there is not enough memory to check this file")
    except Exception as error:  # one file must never stop the rest
        return failure(shown, "internal", internal_error(error))


def failure(path: str, code: str, message: str) -> FileResult:
    return FileResult(path, None, [located(refusal(code, message).diagnostics[0], path)])
