"""`qcqpload diff A B`"""

import json
import math
import os
from typing import Any

import click

from qcqpload.cli.options import reading_options
from qcqpload.cli.terminal import echo, emit


@click.command(no_args_is_help=True)
@click.argument("first", metavar="A")
@click.argument("second", metavar="B")
@click.option(
    "--tolerance",
    metavar="T",
    type=float,
    default=0.0,
    help="Numbers are equal if |a - b| <= T max(1, |a|, |b|). By default 0: exactly.",
)
@click.option(
    "--max-differences",
    "most",
    metavar="N",
    type=click.IntRange(0),
    default=50,
    show_default=True,
    help="Show N differences, and count the rest.",
)
@click.option("--json", "as_json", is_flag=True, help="The same as --format json.")
@click.option(
    "--format",
    "report",
    type=click.Choice(["text", "json"]),
    default="text",
    show_default=True,
    help="How to report.",
)
@reading_options
def diff(
    first: str, second: str, tolerance: float, most: int, as_json: bool, report: str, **reading: Any
) -> int:
    """Tell whether A and B hold the same model, whatever their order, spelling or format.

    Columns, rows and sets are matched by name; rows and sets that have none, by content. Two
    folders are compared file by file.

    \b
    Examples:
      qcqpload diff before.lp after.lp
      qcqpload diff approved.json generated.lp --tolerance 1e-9
      qcqpload diff old_models/ new_models/

    \b
    Exit status:
      0  the same model
      1  they differ, or one has errors
      2  wrong usage, or a file cannot be opened
    """
    if not 0 <= tolerance < math.inf:
        raise click.BadParameter("it must be a finite number, 0 or more", param_hint="--tolerance")
    if first == second == "-":
        raise click.UsageError("only one of A and B can be standard input")
    from qcqpload.cli import comparing

    settings = comparing.Settings(tolerance, most, reading)
    are_folders = os.path.isdir(first) and os.path.isdir(second)
    found = (comparing.Folders if are_folders else comparing.Files)(first, second, settings)
    if as_json or report == "json":
        emit(json.dumps(found.as_json(), indent=1))
    else:
        for line in found.lines():
            echo(line)
    return int(not found.is_same)
