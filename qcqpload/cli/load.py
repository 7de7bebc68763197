"""`qcqpload MODEL`: summarise it, dump it, or store it."""

import io
import os
import sys
from dataclasses import dataclass
from typing import Any

import click

from qcqpload import formats
from qcqpload.cli.options import SOLVER, option, read_model, reading_options, senses_option
from qcqpload.cli.terminal import show_diagnostics
from qcqpload.diagnostics.record import Diagnostic
from qcqpload.diagnostics.source import Source
from qcqpload.options import ReadOptions
from qcqpload.version import VERSION


@dataclass(frozen=True, kw_only=True)
class _Flags(ReadOptions):
    json: bool
    output: tuple[str, ...]
    to: str | None
    solver: str | None
    function: str | None
    index64: bool


@click.command(no_args_is_help=True)
@click.argument("path", metavar="MODEL")
@option("--json", "Print the arrays as JSON, and nothing else.")
@click.option(
    "-o",
    "--output",
    metavar="OUT",
    multiple=True,
    help="Store it, by suffix: .json .npz .c .lp .mps .png .svg, then perhaps .gz .bz2 .xz. "
    "- is standard output. May be repeated.",
)
@option("--to", "The format of an OUT that has no suffix.", type=click.Choice(formats.FORMATS))
@option("--for", "For .lp and .mps: this solver's own dialect.", type=SOLVER)
@option("--function NAME", "For .c: the function's name, load_model by default.")
@option("--index64", "For .c: call the 64-bit load function.")
@senses_option
@reading_options
@click.version_option(VERSION, message="qcqpload %(version)s")
def load(path: str, **values: Any) -> None:
    """Load MODEL into the arrays of XPRSloadqcqp, and print a summary.

    MODEL is an LP or MPS file, which may be compressed, a .json or .npz that qcqpload wrote, or a
    JSON object of the call's arguments; - is standard input. Diagnostics go to standard error.

    \b
    Examples:
      qcqpload model.lp                 class, sizes, ranges and convexity
      qcqpload model.lp --json          the arguments of the call
      qcqpload model.lp -o model.c      a C function that makes the call

    \b
    Other commands, each with its own --help:
      qcqpload show MODEL [NAME...]     each term beside its array entry
      qcqpload check PATH...            validate files and folders
      qcqpload diff A B                 do two files hold the same model?
      qcqpload explain CODE             what a diagnostic means

    \b
    Exit status:
      0  fine, warnings included
      1  the model has errors
      2  wrong usage, or a file cannot be opened or written
    """
    flags = _Flags(**values)
    choices = formats.Choices(flags.index64, flags.function, flags.solver)
    targets = _targets(flags, choices)
    model = read_model(path, flags)
    if not targets:
        from qcqpload.cli.summary import print_summary

        print_summary(model, flags.max_diagnostics)
        return
    from qcqpload.model.data import origin_of

    show_diagnostics(model.diagnostics)
    for target in targets:
        if target.path != "-":
            show_diagnostics(formats.save(model, target, choices))
            show_diagnostics(_lost_comments(origin_of(model).source, target.path))
        elif sys.stdout is None:
            raise BrokenPipeError
        elif target.format == "json":
            formats.write(model, sys.stdout.buffer, "json", choices)
        else:  # the other writers may refuse halfway
            show_diagnostics(formats.write(model, whole := io.BytesIO(), target.format, choices))
            sys.stdout.buffer.write(whole.getbuffer())


def _targets(flags: _Flags, choices: formats.Choices) -> list[formats.Target]:
    """What to write. Wrong usage is found here, before a read that may be long."""
    outputs, to = flags.output, flags.to
    if "-" in outputs and not to:
        raise click.UsageError("-o - needs a format, such as --to lp")
    if to and not outputs:
        raise click.UsageError(f"--to needs an OUT; for standard output, write -o - --to {to}")
    if to in ("npz", "png") and "-" in outputs and sys.stdout and sys.stdout.isatty():
        raise click.UsageError(f"{to} is binary; send standard output to a file or a pipe")
    try:
        targets = [formats.target_of(output, to) for output in outputs]
    except ValueError as error:
        raise click.UsageError(f"{error}; --to names the format otherwise") from None
    if to and to not in (target.format for target in targets):
        raise click.UsageError(f"--to {to} contradicts the suffix of OUT")
    targets += [formats.Target("-", "json", None)] if flags.json else []
    if sum(target.path == "-" for target in set(targets)) > 1:
        raise click.UsageError("only one format can go to standard output")
    try:
        choices.check([target.format for target in targets])
    except ValueError as error:
        message = f"--{error}".replace("--solver", "--for").replace("to a .", "to -o OUT.")
        raise click.UsageError(message.removesuffix(" file")) from None
    return list(dict.fromkeys(targets))


def _lost_comments(source: Source, path: str) -> list[Diagnostic]:
    """A warning if the file that was just written is the text that the model was read from."""
    if source.text is None or not source.path or not os.path.exists(source.path):
        return []
    code = "comments-lost"
    message = "the output has replaced its own input, whose comments and layout are lost"
    hint = "to keep them, write to another file; `check --fix` changes only what is wrong"
    warning = Diagnostic(code=code, severity="warning", message=message, hint=hint, path=path)
    return [warning] if os.path.samefile(source.path, path) else []
