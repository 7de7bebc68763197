"""`qcqpload check PATH...`"""

from collections.abc import Iterator
from typing import Any

import click

from qcqpload.cli.options import SOLVER, known_code, reading_options
from qcqpload.cli.terminal import complain, echo, progress_bar, show_patch
from qcqpload.diagnostics.codes import CODES
from qcqpload.diagnostics.render import REPORTS, FileResult
from qcqpload.formats import SOLVERS


def _codes(_: click.Context, option: click.Parameter, given: tuple[str, ...]) -> list[str]:
    codes = [known_code(code.strip()) for listed in given for code in listed.split(",")]
    for code in codes if option.name == "ignored" else ():
        if CODES[code].severity == "error":
            raise click.BadParameter(f"`{code}` is an error; a model that has it cannot be loaded")
    return codes


@click.command(no_args_is_help=True)
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option(
    "--format",
    "report",
    type=click.Choice(list(REPORTS)),
    default="text",
    show_default=True,
    help="How to report.",
)
@click.option("--json", "as_json", is_flag=True, help="The same as --format json.")
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
@click.option(
    "--ignore",
    "ignored",
    metavar="CODE",
    multiple=True,
    callback=_codes,
    help="Leave out this warning or note; may be repeated.",
)
@click.option(
    "--error",
    "promoted",
    metavar="CODE",
    multiple=True,
    callback=_codes,
    help="Make this warning or note an error; may be repeated.",
)
@click.option(
    "--portable",
    is_flag=True,
    help="Note whatever Xpress, CPLEX or Gurobi is not known to read as the same model.",
)
@click.option(
    "--for",
    "solvers",
    type=SOLVER,
    multiple=True,
    help="As --portable, for this solver only; may be repeated.",
)
@click.option(
    "--numerics",
    is_flag=True,
    help="Note wide coefficient ranges, empty rows and columns in no row.",
)
@click.option("--include", metavar="GLOB", multiple=True, help="In folders, also check these.")
@click.option("--fix", is_flag=True, help="Mend in place what has one sensible reading.")
@click.option("--diff", is_flag=True, help="Print what --fix would change, and write nothing.")
@click.option(
    "--jobs",
    metavar="N",
    type=click.IntRange(1),
    help="Processes to use. By default, as many as pay.",
)
@reading_options
def check(
    paths: tuple[str, ...],
    report: str,
    as_json: bool,
    strict: bool,
    include: tuple[str, ...],
    ignored: list[str],
    promoted: list[str],
    portable: bool,
    solvers: tuple[str, ...],
    numerics: bool,
    fix: bool,
    diff: bool,
    jobs: int | None,
    **reading: Any,
) -> int:
    """Validate model files, and give each a convexity verdict.

    Folders are searched for *.lp, *.lp.gz, *.lp.bz2 and *.lp.xz, hidden folders left out. The
    report goes to standard output.

    \b
    Examples:
      qcqpload check models/
      qcqpload check models/ --strict --ignore nonconvex --format github
      qcqpload check model.lp --portable
      qcqpload check model.lp --fix

    \b
    Exit status:
      0  fine, warnings included
      1  a model has errors (with --strict: or warnings; with --diff: or fixes)
      2  wrong usage, no file found, or a file cannot be opened
    """
    from qcqpload.cli import checking
    from qcqpload.cli.files import Pattern, find_files, passed_over
    from qcqpload.cli.processes import check_in_processes, processes_for
    from qcqpload.reading import Options

    portable, numerics = portable or "portability" in promoted, numerics or "numerics" in promoted
    report = "json" if as_json else report
    if diff and report != "text":
        raise click.UsageError("--diff prints a patch; without it, this format shows the edits")
    if fix and not diff and "-" in paths:
        raise click.UsageError("standard input cannot be fixed in place; --diff shows the fixes")
    asked = [SOLVERS[name] for name in solvers or (SOLVERS if portable else ())]
    fixing: Any = "show" if diff else "write" if fix else None
    checks = checking.Checks(Options(**reading), asked, numerics, ignored, promoted, fixing)
    found = find_files(paths, list(map(Pattern, include)))
    files, remark = found.files, passed_over(found)
    if not files:
        return complain(
            "; ".join(filter(None, [f"no LP file found in {', '.join(paths)}", remark]))
        )
    failing, status = ("error", "warning") if strict else ("error",), 0

    def one_by_one() -> Iterator[FileResult]:
        for path in files:
            with progress_bar(path) as progress:
                result = checking.check_file(path, checks, progress)
            yield result

    def results() -> Iterator[FileResult]:
        nonlocal status
        processes = processes_for(files, jobs)
        for result in (
            check_in_processes(files, checks, processes) if processes > 1 else one_by_one()
        ):
            if result.patch:
                show_patch(result.patch)
                status = max(status, 1)
            for each in result.diagnostics:
                status = max(status, 2 if each.code == "unreadable" else each.severity in failing)
            yield result

    for text in REPORTS[report](results()):
        echo(text, err=diff)
    if remark:
        echo(f"{remark}.", err=diff or report != "text")
    return int(status)
