"""`qcqpload check PATH...`"""

import math
import os
from collections.abc import Iterable
from typing import Any

import click

from qcqpload.cli import options
from qcqpload.cli.files import Pattern, find_files
from qcqpload.cli.options import SOLVER, option, repeatable
from qcqpload.cli.settings import CheckFlags, with_settings
from qcqpload.cli.terminal import complain, echo, emit, show_patch
from qcqpload.diagnostics.folding import folded
from qcqpload.diagnostics.render import REPORTS, FileResult, findings_report
from qcqpload.limits import TIME_LIMIT, TOLERANCE

_WRONG_USAGE = ("unreadable", "bad-ignore")


def _codes(_: click.Context, parameter: click.Parameter, lists: tuple[str, ...]) -> list[str]:
    codes = (code for listed in lists for code in listed.split(","))
    return [options.checked_code(code, to_ignore=parameter.name == "ignore") for code in codes]


def _seconds(_: click.Context, __: click.Parameter, seconds: float) -> float:
    if not seconds >= 0:
        raise click.BadParameter("it must be 0 or more")
    return seconds


def _tolerance(_: click.Context, __: click.Parameter, tolerance: float) -> float:
    if not 0 <= tolerance < math.inf:
        raise click.BadParameter("it must be finite and 0 or more")
    return tolerance


class _Command(click.Command):
    """Takes a word such as `-a.lp` for a file, if there is one. pre-commit cannot add a `--`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        words = [
            os.path.join(os.curdir, word)
            if word.startswith("-") and "." in word and os.path.lexists(word)
            else word
            for word in args[:end]
        ]
        return super().parse_args(ctx, words + args[end:])


@click.command(cls=_Command, no_args_is_help=True)
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@options.format_option(REPORTS)
@options.json_option
@option("--quiet/--no-quiet", "Print the findings only.")
@option("--strict/--no-strict", "Fail on warnings too.")
@repeatable("--ignore CODE", "Leave out this warning or note", callback=_codes)
@repeatable("--error CODE", "Make this warning or note an error", callback=_codes)
@option(
    "--portable/--no-portable",
    "Note whatever Xpress, CPLEX or Gurobi is not known to read as the same model.",
)
@repeatable("--for", "As --portable, for this solver only", type=SOLVER)
@option(
    "--numerics/--no-numerics",
    "Note wide ranges, very large numbers, big-Ms, duplicate or empty rows, and columns in no row.",
)
@option(
    "--feasibility/--no-feasibility",
    "Ask solvers about the whole model, and fail if it is infeasible or unbounded.",
)
@repeatable(
    "--relax GLOB",
    "As --feasibility, with the least change of these rows' sides and columns' bounds that makes "
    "the model feasible",
)
@option(
    "--time-limit SECONDS",
    f"How long --feasibility may solve each file; {TIME_LIMIT:g} by default.",
    default=TIME_LIMIT,
    callback=_seconds,
)
@option(
    "--solution FILE",
    "Report what the point in this solution file breaks, and its objective value.",
)
@option(
    "--tolerance T",
    f"By how much a point may miss a row, as a share of the row's scale; {TOLERANCE:g} by default.",
    default=TOLERANCE,
    callback=_tolerance,
)
@repeatable("--include GLOB", "In folders, also check these", type=Pattern)
@repeatable("--exclude GLOB", "In folders, leave these out", type=Pattern)
@option(
    "--force-exclude/--no-force-exclude", "Apply --exclude also to the paths on the command line."
)
@option("--isolated", "Do not look for settings.")
@option("--fix/--no-fix", "Fix in place the mistakes that have one sensible reading.")
@option("--diff", "Print what --fix would change, and write nothing.")
@option("--jobs N", "Processes to use. By default, as many as save time.", type=click.IntRange(1))
@options.reading_options
def check(paths: list[str], **values: Any) -> int:
    """Validate model files: their syntax, their convexity, and whether they can work.

    Folders are searched for *.lp, *.lp.gz, *.lp.bz2 and *.lp.xz, hidden folders left out. The
    report goes to standard output. The nearest qcqpload.toml, or [tool.qcqpload] of a
    pyproject.toml, may set the options. A CODE may be code:kind.

    \b
    Examples:
      qcqpload check models/
      qcqpload check models/ --strict --ignore nonconvex:binary --format github
      qcqpload check model.lp --portable
      qcqpload check model.lp --feasibility
      qcqpload check model.lp --relax risk
      qcqpload check model.lp --solution model.sol
      qcqpload check model.lp --fix

    \b
    Exit status:
      0  fine, warnings included
      1  a model has errors (with --strict: or warnings; with --diff: or fixes)
      2  wrong usage, no file found, or a file cannot be opened
    """
    flags = CheckFlags(**values)
    if flags.diff and (flags.json or flags.format != "text"):
        raise click.UsageError("--diff prints a patch; without it, this format shows the edits")
    if flags.json and flags.format not in ("text", "json"):
        raise click.UsageError(f"--json and --format {flags.format} ask for two formats")
    paths = options.expanded(paths)
    flags = flags if flags.isolated else with_settings(flags, paths)
    if flags.fix and not flags.diff and "-" in paths:
        raise click.UsageError("standard input cannot be fixed in place; --diff shows the fixes")
    from qcqpload.cli.one_file import job_for
    from qcqpload.cli.processes import check_files

    job = job_for(flags)
    if flags.force_exclude:
        paths = [p for p in paths if p == "-" or not any(g.matches(p) for g in flags.exclude)]
    files, remark = find_files(paths, flags.include, flags.exclude)
    if paths and not files:
        return complain(f"no LP file found in {', '.join(paths)}", advice=remark)
    return _report(check_files(files, job, flags.jobs), remark, flags)


def _report(results: Iterable[FileResult], remark: str, flags: CheckFlags) -> int:
    """Print the results as they come, and return the exit status."""
    form = "text" if flags.diff else "json" if flags.json else flags.format
    failing, statuses = ("error", "warning") if flags.strict else ("error",), {0}

    def to_show(result: FileResult) -> FileResult:
        if result.patch:
            show_patch(result.patch)
            statuses.add(1)
        codes = (each.code for each in result.diagnostics if each.severity in failing)
        statuses.update(2 if code in _WRONG_USAGE else 1 for code in codes)
        if form == "text" and flags.max_diagnostics is None:
            return result._replace(diagnostics=list(folded(result.diagnostics)))
        return result

    report = findings_report if form == "text" and flags.quiet else REPORTS[form]
    for text in report(map(to_show, results)):
        if form == "text":
            echo(text, err=flags.diff)
        else:
            emit(text)
    if remark and not flags.quiet:
        echo(f"{remark}.", err=flags.diff or form != "text")
    return max(statuses)
