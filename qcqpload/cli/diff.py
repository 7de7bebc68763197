"""`qcqpload diff A B`"""

import json
import math
import os
import re
from typing import Any

import click

from qcqpload.cli.options import format_option, json_option, option, reading_options
from qcqpload.cli.terminal import echo, emit, is_closed_pipe


@click.command(no_args_is_help=True)
@click.argument("paths", metavar="A B", nargs=-1)
@option("--ignore-names", "Do not count renames as differences.")
@option(
    "--tolerance T",
    "Numbers are equal if |a - b| <= T max(1, |a|, |b|). By default 0: exactly.",
    default=0.0,
)
@option("--relative", "Drop the 1 from that rule, so that small numbers are compared as closely.")
@option(
    "--max-differences N",
    "Show N differences, and count the rest.",
    type=click.IntRange(0),
    default=50,
    show_default=True,
)
@json_option
@format_option(["text", "json"])
@reading_options
def diff(paths: tuple[str, ...], **values: Any) -> int:
    """Tell whether A and B hold the same model, whatever their order, spelling or format.

    Columns, rows and sets are paired by name, or by content where that explains more. A rename
    counts as a difference. Two folders are compared file by file.

    \b
    Examples:
      qcqpload diff before.lp after.lp
      qcqpload diff approved.json generated.lp --tolerance 1e-9
      qcqpload diff pyomo.lp pulp.mps --ignore-names
      qcqpload diff old_models/ new_models/

    \b
    For `git diff`, which always gets the exit status 0:
      git config diff.qcqpload.command 'qcqpload diff --'
      echo '*.lp diff=qcqpload' >> .gitattributes

    \b
    Exit status:
      0  the same model
      1  they differ, or one has errors
      2  wrong usage, or a file cannot be opened
    """
    from qcqpload.cli.comparing import DiffFlags, compare_files, compare_folders, lines_for_git

    flags = DiffFlags(**values)
    if not 0 <= flags.tolerance < math.inf:
        raise click.BadParameter("it must be a finite number, 0 or more", param_hint="--tolerance")
    is_from_git = _are_from_git(paths)
    if len(paths) != 2 and not is_from_git:
        raise click.UsageError(f"two files or folders are needed, A and B, but got {len(paths)}")
    if paths == ("-", "-"):
        raise click.UsageError("only one of A and B can be standard input")
    if is_from_git:
        try:
            echo("\n".join(lines_for_git(paths, flags)))
        except OSError as error:
            if not is_closed_pipe(error):  # as the pager leaves it; git notices that by itself
                raise
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        return 0  # git stops at any other status
    compare = compare_folders if all(map(os.path.isdir, paths)) else compare_files
    found = compare(paths[0], paths[1], flags)
    if flags.json or flags.format == "json":
        emit(json.dumps(found.document, indent=1))
    else:
        for line in found.lines:
            echo(line)
    return 2 if found.is_unreadable else int(found.status != "same")


def _are_from_git(words: tuple[str, ...]) -> bool:
    """Git gives a path, then file, hash and mode of both versions; if unmerged, only the path."""
    if len(words) == 1:
        return "GIT_DIFF_PATH_TOTAL" in os.environ
    modes = words[3:7:3]
    return 7 <= len(words) <= 9 and all(re.fullmatch(r"[0-7]{6}|\.", mode) for mode in modes)
