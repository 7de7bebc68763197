"""`qcqpload diff A B`"""

import json
import math
from typing import Any

import click

from qcqpload.cli.options import read_model, reading_options
from qcqpload.cli.terminal import echo, show_diagnostics
from qcqpload.diagnostics.record import ModelError, counted, printable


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

    Columns, rows and sets are matched by name; rows and sets that have none, by content.

    \b
    Examples:
      qcqpload diff before.lp after.lp
      qcqpload diff approved.json generated.lp --tolerance 1e-9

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
    from qcqpload.diff.compare import Comparison

    models = []
    for path in (first, second):
        try:
            models.append(read_model(path, reading))
            show_diagnostics(models[-1].diagnostics)
        except ModelError as error:
            show_diagnostics(error.diagnostics)
    if len(models) < 2:
        return 1
    found = Comparison(models[0], models[1], tolerance, most)
    hidden = found.count - len(found.differences)
    if as_json or report == "json":
        listed = [difference._asdict() for difference in found.differences]
        echo(
            json.dumps(
                {
                    "same": not found.count,
                    "count": found.count,
                    "differences": listed,
                    "remarks": found.remarks,
                },
                indent=1,
            )
        )
    else:
        for difference in found.differences:
            echo(printable(str(difference)))
        for remark in found.remarks:
            echo(remark)
        total = counted(found.count, "difference") + f", {hidden:,} not shown" * bool(hidden)
        echo(f"{total}." if found.count else "The same model.")
    return int(found.count > 0)
