"""The options that commands share, and the function that reads a model as they say."""

import glob
import re
import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from qcqpload import limits
from qcqpload.cli.terminal import progress_bar
from qcqpload.diagnostics.selection import known_code
from qcqpload.options import SOLVERS, ReadOptions

if TYPE_CHECKING:
    from qcqpload.public_model import Model

_F = TypeVar("_F", bound=Callable[..., Any])
_UNITS = {"": 1, "K": 1024, "M": 1024**2, "G": 1024**3}
SOLVER = click.Choice(list(SOLVERS), case_sensitive=False)


def option(usage: str, help: str, **settings: Any) -> Callable[[_F], _F]:
    """`usage` is as `--help` lists it: `--jobs N`. With no metavar and no type, it is a flag."""
    flags, _, metavar = usage.partition(" ")
    if not metavar and "type" not in settings:
        settings["is_flag"] = True
    names = ["solver"] if flags == "--for" else []  # a field cannot be named `for`
    return click.option(flags, *names, metavar=metavar or None, help=help, **settings)


def repeatable(usage: str, help: str, **settings: Any) -> Callable[[_F], _F]:
    return option(usage, f"{help}; may be repeated.", multiple=True, **settings)


def format_option(formats: Iterable[str]) -> Callable[[_F], _F]:
    choice = click.Choice(list(formats))
    return option("--format", "How to report.", type=choice, default="text", show_default=True)


def reading_options(command: _F) -> _F:
    """Add the options of `ReadOptions`, but for `--keep-senses`."""
    dialect = option(
        "--dialect",
        "Read the file as this solver does, where solvers differ. By default the file's header "
        "decides.",
        type=click.Choice(["auto", *SOLVERS], case_sensitive=False),
        default="auto",
    )
    max_size = option(
        "--max-size SIZE",
        "Refuse content larger than this, after decompression.",
        type=_size,
        default=f"{limits.MAX_SIZE >> 30}G",
        show_default=True,
    )
    max_diagnostics = option(
        "--max-diagnostics N",
        "Show N diagnostics of each code, and count the rest. By default "
        f"{limits.KEPT['error']} errors and {limits.KEPT['warning']} warnings.",
        type=click.IntRange(0),
    )
    return dialect(max_size(max_diagnostics(command)))


json_option = option("--json", "The same as --format json.")
senses_option = option("--keep-senses", "Leave quadratic >= rows as type G, not negated to L.")


def _size(text: str) -> int:
    if not (found := re.fullmatch(r"([0-9]{1,18})([KMG]?)", text.upper())):
        raise click.BadParameter(f"{text!r} is not a size such as 500M or 8G")
    return int(found[1]) * _UNITS[found[2]]


def checked_code(text: str, to_ignore: bool = False) -> str:
    try:
        return known_code(text, to_ignore)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def read_model(path: str, options: ReadOptions) -> "Model":
    from qcqpload.reading import read_path

    path, *more = expanded([path])
    if more:
        raise click.UsageError("the wildcard matches several files; `qcqpload check` takes many")
    with progress_bar(path, "reading") as progress:
        return read_path(path, options, progress)


def expanded(paths: Iterable[str]) -> list[str]:
    """Expand wildcards on Windows, whose shell does not. One without a match is kept as it is."""
    if sys.platform != "win32":
        return list(paths)
    # `[` is no wildcard there, and is common in names.
    matches = (sorted(glob.glob(p.replace("[", "[[]"), recursive=True)) or [p] for p in paths)
    return [path for found in matches for path in found]
