"""Check one file for the command: open it, fix it if asked, and turn any failure into a finding."""

import io
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal, cast

from qcqpload.checking import (
    CheckOptions,
    Selection,
    check_stream,
    solution_content,
    solvers_to_ask,
)
from qcqpload.cli.files import Pattern
from qcqpload.cli.options import Given, how_to_read
from qcqpload.cli.terminal import internal_error
from qcqpload.diagnostics.record import ModelError, located, refusal
from qcqpload.diagnostics.render import FileResult
from qcqpload.parse import Progress
from qcqpload.reading import STANDARD_INPUT, opened
from qcqpload.text.unpack import compression_of, packed, read_raw


@dataclass(frozen=True)
class Checks(CheckOptions):
    """The library's options, and those that only the command has."""

    fixing: Literal["write", "show"] | None = None
    ignored_in: Sequence[tuple[Pattern, Collection[str]]] = ()


def checks_for(given: Given) -> Checks:
    return Checks(
        how_to_read(given),
        portable=solvers_to_ask(given["portable"], given["for"], given["error"]),
        numerics=given["numerics"],
        ignored=given["ignore"],
        promoted=given["error"],
        time_limit=given["time_limit"] if given["feasibility"] else None,
        solution=solution_content(given["solution"]),
        fixing="show" if given["diff"] else "write" if given["fix"] else None,
        ignored_in=given.get("per_file_ignores", ()),
    )


def check_file(path: str, checks: Checks, progress: Progress = None) -> FileResult:
    shown = STANDARD_INPUT if path == "-" else path
    try:
        ignored = [key for glob, keys in checks.ignored_in if glob.matches(shown) for key in keys]
        selection = Selection(shown, checks, ignored)
        with opened(path) as stream:
            if not checks.fixing:
                return check_stream(stream, checks, selection, progress)
            file = read_raw(stream, checks.reading.max_size)
        return _fixed(cast(bytes, file), checks, selection, progress)
    except ModelError as error:
        return failure(shown, error.diagnostics[0].code, error.diagnostics[0].message)
    except OSError as error:
        return failure(shown, "unreadable", f"cannot be read: {error.strerror or error}")
    except MemoryError:
        return failure(shown, "limit", "there is not enough memory to check this file")
    except Exception as error:  # one file must never stop the rest
        return failure(shown, "internal", internal_error(error))


def _fixed(file: bytes, checks: Checks, selection: Selection, progress: Progress) -> FileResult:
    """What is left once the file is fixed."""
    from qcqpload.cli.fixing import fixed
    from qcqpload.formats.atomic import replacing
    from qcqpload.text.patch import patch

    done = fixed(file, checks.reading, selection.is_wanted, selection.read_comments, progress)
    result = check_stream(io.BytesIO(done.after), checks, selection, progress)
    result, path = result._replace(fixed=done.fixes), result.path
    if not done.fixes:
        return result
    if checks.fixing == "show":
        return result._replace(patch=patch(path, done.before, done.after, done.origins))
    try:
        with replacing(path, expected=file) as stream:
            stream.write(packed(done.after, compression_of(file)))
    except OSError as error:
        return failure(path, "unreadable", f"cannot be fixed: {error.strerror or error}")
    return result


def failure(path: str, code: str, message: str) -> FileResult:
    return FileResult(path, None, [located(refusal(code, message).diagnostics[0], path)])
