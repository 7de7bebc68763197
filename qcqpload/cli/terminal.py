"""What goes to the terminal besides results: diagnostics, errors and the progress bar."""

import errno
import os
import re
import signal
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

import click

from qcqpload.diagnostics.folding import folded
from qcqpload.diagnostics.record import Diagnostic, printable, without_log_commands
from qcqpload.diagnostics.render import as_text
from qcqpload.version import VERSION

PROGRESS_DELAY = 1.0  # seconds before a progress bar appears
_BAR, _LONGEST_NAME, _USUAL_COLUMNS = 30, 30, 80  # characters
KILLED_BY = 128  # plus the signal's number, as a shell reports it


def unwind_on_signals(*further: str) -> None:
    """Exit by an exception, which removes half-written files. Ignored signals stay ignored."""
    for name in ("SIGTERM", "SIGHUP", *further):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, partial(_exit_once, os.getpid()))


def _exit_once(process_id: int, number: int, _frame: object) -> None:
    """A further signal must not interrupt the cleaning up that the first one started."""
    if os.getpid() != process_id:  # a worker that was just forked has nothing to clean up
        os._exit(KILLED_BY + number)
    error = sys.exc_info()[1]
    while error and not isinstance(error, SystemExit):
        error = error.__context__
    if not error:
        sys.exit(KILLED_BY + number)


def echo(text: str, err: bool = False) -> None:
    """Print text for people. Colour is kept only on a terminal, and if NO_COLOR is not set."""
    is_plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    click.echo(without_log_commands(text), err=err, color=False if is_plain else None)


def emit(text: str) -> None:
    """Print text for programs: always UTF-8, whatever the console's encoding."""
    click.echo(without_log_commands(text).encode(errors="backslashreplace"))


def show_diagnostics(diagnostics: Iterable[Diagnostic]) -> None:
    is_number_given = click.get_current_context().params["max_diagnostics"] is not None
    for diagnostic in diagnostics if is_number_given else folded(diagnostics):
        echo(as_text(diagnostic), err=True)


def show_patch(patch: bytes) -> None:
    """A file or a pipe gets the exact bytes. On a terminal, control characters are escaped."""
    if not sys.stdout.isatty():
        click.echo(_guarded(patch), nl=False)
        return
    for line in patch.decode(errors="replace").replace("\r\n", "\n").split("\n")[:-1]:
        colour = {"+": "green", "-": "red"}.get(line[:1])
        echo(click.style(printable(line.expandtabs()), fg=colour))


def _guarded(patch: bytes) -> bytes:
    """A patch cannot be escaped, so GitHub's runner is told to obey nothing in it."""
    if not os.environ.get("GITHUB_ACTIONS") or not re.search(rb"(?m)##\[|^\s*::", patch):
        return patch
    token = os.urandom(16).hex().encode()
    return b"::stop-commands::%b\n%b::%b::\n" % (token, patch, token)


def is_closed_pipe(error: OSError) -> bool:
    """On Windows, writing to one is an invalid argument."""
    return isinstance(error, BrokenPipeError) or (error.errno, error.filename) == (
        errno.EINVAL,
        None,
    )


def complain(message: str, advice: str | None = None) -> int:
    """Report an error that is not in the model, such as a missing file. Returns exit status 2."""
    message += f"; {advice}" if advice else ""
    with suppress(OSError):
        echo(f"qcqpload: error: {printable(message)}", err=True)
    return 2


def internal_error(error: BaseException) -> str:
    """The message for a bug in qcqpload. With QCQPLOAD_TRACEBACK=1, also print the traceback."""
    message = f"internal error in qcqpload {VERSION}, please report it: {error!r}"
    if os.environ.get("QCQPLOAD_TRACEBACK", "") in ("", "0"):
        return f"{message}; set QCQPLOAD_TRACEBACK=1 to see the traceback"
    # The exception may quote the user's file, which a terminal must not obey.
    lines = "".join(traceback.format_exception(error)).rstrip("\n").split("\n")
    with suppress(OSError):
        echo("\n".join(map(printable, lines)), err=True)
    return message


@contextmanager
def progress_bar(path: str, activity: str) -> Iterator[Callable[[int, int], None] | None]:
    """A callback that draws a bar on a terminal if the work is slow. It is erased at the end."""
    began, drawn = time.monotonic(), ""

    def draw(done: int, total: int) -> None:
        nonlocal drawn
        # A line that wraps cannot be drawn over.
        room = _columns() - 1
        width = min(_BAR, room // 3)
        bar = f" [{'#' * (width * done // total):<{width}}] {100 * done // total:3}%"
        title = f"{activity} {ascii(os.path.basename(path))[1:-1][:_LONGEST_NAME]}"
        line = (title[: max(room - len(bar), 0)] + bar)[-room:]
        if line != drawn and time.monotonic() - began >= PROGRESS_DELAY:
            drawn = line
            click.echo(f"\r{line}", err=True, nl=False)

    try:
        yield draw if sys.stderr and sys.stderr.isatty() else None
    finally:
        if drawn:
            click.echo(f"\r{' ' * len(drawn)}\r", err=True, nl=False)


def _columns() -> int:
    with suppress(OSError, ValueError):
        return max(os.get_terminal_size(sys.stderr.fileno()).columns or _USUAL_COLUMNS, 2)
    return _USUAL_COLUMNS
