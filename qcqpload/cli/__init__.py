"""The command. Modules here import numpy only once a command runs, so that `--help` is instant."""

import difflib
import gc
import io
import os
import shlex
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

import click

from qcqpload.cli import terminal
from qcqpload.cli.check import check
from qcqpload.cli.diff import diff
from qcqpload.cli.explain import explain
from qcqpload.cli.load import load
from qcqpload.cli.show import show
from qcqpload.cli.terminal import complain
from qcqpload.diagnostics.record import ModelError, printable

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # more than the imports create, which is no garbage
_COMMANDS = {"show": show, "check": check, "diff": diff, "explain": explain}


def run(words: Sequence[str]) -> int:
    """Run the command, and return its exit status."""
    command, name = load, "qcqpload"
    if words and words[0] in _COMMANDS:
        command, name, words = _COMMANDS[words[0]], f"qcqpload {words[0]}", words[1:]
    try:
        with command.make_context(name, list(words), help_option_names=["-h", "--help"]) as context:
            try:
                return command.invoke(context) or 0
            except ModelError as error:
                terminal.show_diagnostics(error.diagnostics)
                return 1
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except (click.ClickException, FileNotFoundError, IsADirectoryError, PermissionError) as error:
        advice = _probably_meant(words, error) if words and command is load else None
        if not isinstance(error, click.ClickException):
            return complain(f"{error.filename}: {error.strerror}", advice)
        error.show(shown := io.StringIO())
        terminal.echo(shown.getvalue().rstrip("\n"), err=True)
        if advice:
            terminal.echo(f"Hint: {printable(advice)}", err=True)
        return 2


def _probably_meant(words: Sequence[str], error: Exception) -> str | None:
    """Advice for words that were taken as `qcqpload MODEL`, and did not work."""

    def instead(*lines: Sequence[str]) -> str:
        return f"did you mean {' or '.join(f'`qcqpload {shlex.join(line)}`' for line in lines)}?"

    for k, word in enumerate(words):
        if word in _COMMANDS and not os.path.exists(word):
            return f"the command comes first: {instead([word, *words[:k], *words[k + 1 :]])}"
    first, *rest = words
    close = difflib.get_close_matches(first.lower(), [*_COMMANDS, "help"], n=1)
    if close and not os.path.exists(first) and "." not in first and not first.startswith("-"):
        return instead([*rest, "--help"] if close == ["help"] else [*close, *rest])
    options = {word.partition("=")[0] for word in words if word.startswith("-")}
    of_check, of_load = ({flag for each in c.params for flag in each.opts} for c in (check, load))
    if os.path.isdir(first) or options & (of_check - of_load):
        return instead(["check", *words])
    if rest and isinstance(error, click.UsageError) and not options:
        # `-o` would overwrite a second model.
        other = ["diff", *words] if os.path.lexists(rest[0]) else [first, "-o", *rest]
        lines = [["check", *words], other] if len(rest) == 1 else [["check", *words]]
        return f"one MODEL is loaded at a time: {instead(*lines)}"
    return None


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    terminal.unwind_on_signals()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        status = run(sys.argv[1:])
        if sys.stdout:
            sys.stdout.flush()
        gc.freeze()  # or Python would search all imported objects for garbage on exit
        sys.exit(status)
    except KeyboardInterrupt:
        status = terminal.KILLED_BY + signal.SIGINT
    except OSError as error:
        message = f"{error.filename or 'standard output'}: {error.strerror or error}"
        status = 2 if terminal.is_closed_pipe(error) else complain(message)
    except ImportError as error:
        status = complain(str(error))
    except MemoryError:
        status = complain("there is not enough memory")
    except Exception as error:
        status = complain(terminal.internal_error(error))
    # Python would flush a broken standard output again on exit, and print that error.
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.exit(status)
