"""`qcqpload MODEL`: summarise it, dump it, or store it."""

import sys
from collections import Counter
from typing import TYPE_CHECKING, Any

import click

from qcqpload.cli.options import SOLVER, read_model, reading_options
from qcqpload.cli.terminal import echo, show_diagnostics
from qcqpload.diagnostics.record import counted, in_file_order, printable
from qcqpload.diagnostics.render import tally
from qcqpload.formats import format_of
from qcqpload.version import VERSION

if TYPE_CHECKING:
    from qcqpload.checks.convexity.verdict import Convexity
    from qcqpload.public_model import Model


@click.command(no_args_is_help=True)
@click.argument("path", metavar="MODEL")
@click.option("--json", "as_json", is_flag=True, help="Print the arrays as JSON, and nothing else.")
@click.option(
    "-o", "--output", metavar="OUT", help="Store it, by suffix: .json .npz .c .lp .mps .png .svg"
)
@click.option(
    "--for",
    "solver",
    type=SOLVER,
    help="With -o OUT.lp or OUT.mps: write this solver's own dialect.",
)
@click.option("--index64", is_flag=True, help="With -o OUT.c: call the 64-bit load function.")
@click.option(
    "--keep-senses", is_flag=True, help="Leave quadratic >= rows as type G, not negated to L."
)
@reading_options
@click.version_option(VERSION, message="qcqpload %(version)s")
def load(
    path: str, as_json: bool, output: str | None, solver: str | None, index64: bool, **reading: Any
) -> None:
    """Load MODEL into the arrays of XPRSloadqcqp, and print a summary.

    MODEL is an LP or MPS file, which may be compressed, or a .json or .npz that qcqpload wrote;
    - is standard input. Diagnostics go to standard error.

    \b
    Examples:
      qcqpload model.lp                 class, sizes and convexity
      qcqpload model.lp --json          the arguments of the call
      qcqpload model.lp -o model.c      a C function that makes the call

    \b
    Other commands, each with its own --help:
      qcqpload check PATH...            validate files and folders
      qcqpload diff A B                 do two files hold the same model?
      qcqpload explain CODE             what a diagnostic means

    \b
    Exit status:
      0  fine, warnings included
      1  the model has errors
      2  wrong usage, or a file cannot be opened or written
    """
    _check_output(output, index64)
    model = read_model(path, reading)
    if output is None and not as_json:
        _summarise(model, reading["max_diagnostics"])
        return
    show_diagnostics(model.diagnostics)
    if output is not None:
        show_diagnostics(model.save(output, index64=index64, solver=solver))
    if as_json:
        from qcqpload.formats import json

        if sys.stdout is None:
            raise BrokenPipeError
        json.write(model, sys.stdout.buffer)


def _check_output(output: str | None, index64: bool) -> None:
    """Before a read that may be long."""
    try:
        format_name = None if output is None else format_of(output)
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    if index64 and format_name != "c":
        raise click.UsageError("--index64 applies only to -o OUT.c")


def _summarise(model: "Model", kept: int | None) -> None:
    from qcqpload.checks.convexity.verdict import Convexity
    from qcqpload.model.arguments import TYPE_NAMES, MipArguments

    a, convexity = model.arguments, Convexity(model, kept)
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
    echo(f"{printable(a.probname)}: {model.problem_class}, {model.objsense}")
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
