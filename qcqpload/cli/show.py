"""`qcqpload show MODEL [NAME...]`"""

from itertools import islice
from typing import Any

import click

from qcqpload.cli.options import read_model, reading_options, senses_option
from qcqpload.cli.terminal import echo, show_diagnostics
from qcqpload.diagnostics.record import printable, quoted
from qcqpload.diagnostics.render import as_line_start
from qcqpload.options import ReadOptions

_LINES_PER_WRITE = 1000


@click.command(no_args_is_help=True)
@click.argument("path", metavar="MODEL")
@click.argument("patterns", metavar="[NAME...]", nargs=-1)
@senses_option
@reading_options
def show(path: str, patterns: tuple[str, ...], **values: Any) -> None:
    """Show MODEL as it was read, each term beside the array entry that it became.

    A large model is cut short. Give names or globs to see those rows, columns and sets in full.

    \b
    Examples:
      qcqpload show model.lp
      qcqpload show model.lp risk 'flow_*'
      qcqpload show arrays.json
    """
    from qcqpload.diagnostics.report import Report
    from qcqpload.diagnostics.suggest import nearest_name
    from qcqpload.formats.listing import Listing
    from qcqpload.model.data import origin_of
    from qcqpload.model.names import picked
    from qcqpload.parse.front_ends import parse_valid
    from qcqpload.translate.repeats import repeated_terms

    flags = ReadOptions(**values)
    model = read_model(path, flags)
    show_diagnostics(model.diagnostics)
    names = [*model.rownames, *model.colnames, *model.setnames, model.objname or "objective"]
    for pattern in patterns:
        if not picked(names, [pattern]).any():
            meant = nearest_name(pattern, names)
            advice = f"; did you mean {quoted(meant)}?" if meant else ""
            message = f"no row, column or set matches {quoted(pattern)}{advice}"
            raise click.UsageError(printable(message))
    # Loading sums repeated terms and keeps no count, so the text is parsed again.
    source, repeats = origin_of(model).source, {}
    if source.text is not None:
        quiet = Report(source, 0)
        repeats = repeated_terms(parse_valid(source.text, flags.dialect, quiet), quiet)
    echo(f"{as_line_start(model.arguments.probname)}: {model.problem_class}, for {model.function}")
    if origin_of(model).is_rearranged:
        echo("Loading sorts the entries and merges repeats, so these positions are not the file's.")
    lines = map(printable, Listing(model, repeats, patterns).lines())
    while block := list(islice(lines, _LINES_PER_WRITE)):
        echo("\n".join(block))
