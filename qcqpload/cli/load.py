"""`qcqpload MODEL`: summarise it, dump it, or store it."""

import io
import sys
from collections import Counter
from typing import TYPE_CHECKING, Any

import click

from qcqpload import formats
from qcqpload.cli.options import SOLVER, keep_senses_option, read_model, reading_options
from qcqpload.cli.terminal import echo, show_diagnostics
from qcqpload.diagnostics.record import counted, in_file_order
from qcqpload.diagnostics.render import as_line_start, tally
from qcqpload.version import VERSION

if TYPE_CHECKING:
    from qcqpload.checks.convexity.verdict import Convexity
    from qcqpload.public_model import Model


@click.command(no_args_is_help=True)
@click.argument("path", metavar="MODEL")
@click.option("--json", "as_json", is_flag=True, help="Print the arrays as JSON, and nothing else.")
@click.option(
    "-o",
    "--output",
    "outputs",
    metavar="OUT",
    multiple=True,
    help="Store it, by suffix: .json .npz .c .lp .mps .png .svg, then perhaps .gz .bz2 .xz. "
    "- is standard output. May be repeated.",
)
@click.option(
    "--to", type=click.Choice(formats.FORMATS), help="The format of an OUT that has no suffix."
)
@click.option("--for", "solver", type=SOLVER, help="For .lp and .mps: this solver's own dialect.")
@click.option(
    "--function", metavar="NAME", help="For .c: the function's name, load_model by default."
)
@click.option("--index64", is_flag=True, help="For .c: call the 64-bit load function.")
@keep_senses_option
@reading_options
@click.version_option(VERSION, message="qcqpload %(version)s")
def load(
    path: str,
    as_json: bool,
    outputs: tuple[str, ...],
    to: str | None,
    solver: str | None,
    function: str | None,
    index64: bool,
    **reading: Any,
) -> None:
    """Load MODEL into the arrays of XPRSloadqcqp, and print a summary.

    MODEL is an LP or MPS file, which may be compressed, a .json or .npz that qcqpload wrote, or a
    JSON object of the call's arguments; - is standard input. Diagnostics go to standard error.

    \b
    Examples:
      qcqpload model.lp                 class, sizes and convexity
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
    choices = formats.Choices(index64, function, solver)
    targets = _targets(outputs, to, as_json, choices)
    model = read_model(path, reading)
    if not targets:
        _summarise(model, reading["max_diagnostics"])
        return
    show_diagnostics(model.diagnostics)
    for target in targets:
        if target.path != "-":
            show_diagnostics(formats.save(model, target, choices))
        elif sys.stdout is None:
            raise BrokenPipeError
        elif target.format == "json":
            formats.write(model, sys.stdout.buffer, "json", choices)
        else:  # the other writers may refuse halfway
            show_diagnostics(formats.write(model, whole := io.BytesIO(), target.format, choices))
            sys.stdout.buffer.write(whole.getbuffer())


def _targets(
    outputs: tuple[str, ...], to: str | None, as_json: bool, choices: formats.Choices
) -> list[formats.Target]:
    """Checked before a read that may be long."""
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
    targets += [formats.Target("-", "json", None)] if as_json else []
    if sum(target.path == "-" for target in set(targets)) > 1:
        raise click.UsageError("only one format can go to standard output")
    try:
        choices.check([target.format for target in targets])
    except ValueError as error:
        message = f"--{error}".replace("--solver", "--for").replace("to a .", "to -o OUT.")
        raise click.UsageError(message.removesuffix(" file")) from None
    return list(dict.fromkeys(targets))


def _summarise(model: "Model", kept: int | None) -> None:
    from qcqpload.checks.convexity.verdict import Convexity
    from qcqpload.model.arguments import TYPE_NAMES, MipArguments

    a, convexity = model.arguments, Convexity(model, kept or 0)
    diagnostics = in_file_order(model.diagnostics + convexity.diagnostics)
    show_diagnostics(diagnostics)
    types = Counter(a.qgtype.tolist() if isinstance(a, MipArguments) else ())
    marked = {
        "quadratic": a.qmn,
        "negated": len(model.negated_rows),
        "indicator": len(model.indicators),
        "delayed": len(model.delayed_rows),
        "model cut": len(model.model_cuts),
    }
    entries = {
        "linear": len(a.dmatval),
        "in the objective's Q": a.nqtr,
        "in the rows' Q": len(a.qcdqval),
    }
    facts = {
        "call": model.function,
        "columns": _with_parts(
            a.ncol, {name: types[letter] for letter, name in TYPE_NAMES.items()}
        ),
        "rows": _with_parts(a.nrow, marked),
        "sets": f"{len(model.setnames):,}" if model.setnames else "",
        "entries": _parts(entries) or "0",
        "convexity": _convexity(model, convexity),
        "diagnostics": tally(diagnostics) or "none",
    }
    echo(f"{as_line_start(a.probname)}: {model.problem_class}, {model.objsense}")
    echo("\n".join(f"  {title:<13}{text}" for title, text in facts.items() if text))


def _parts(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in counts.items() if count)


def _with_parts(total: int, counts: dict[str, int]) -> str:
    return f"{total:,}" + f" ({_parts(counts)})" * any(counts.values())


def _convexity(model: "Model", convexity: "Convexity") -> str:
    details = [f"objective {convexity.objective}"] * bool(model.arguments.nqtr)
    details += [
        f"{counted(n, 'row')} {verdict}"
        for verdict, n in sorted(Counter(convexity.rows.values()).items())
    ]
    return convexity.verdict + f" ({', '.join(details)})" * bool(details)
