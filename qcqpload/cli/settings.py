"""The settings of `check`: one TOML table, whose keys are the names of its options."""

import difflib
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import click
from click.core import ParameterSource

from qcqpload.cli.files import Pattern
from qcqpload.cli.options import checked_code
from qcqpload.diagnostics.record import printable
from qcqpload.options import ReadOptions

_PER_FILE = "per-file-ignores"
_ONLY_ON_THE_COMMAND_LINE = ("--isolated", "--json", "--diff", "--solution")


@dataclass(frozen=True, kw_only=True)
class CheckFlags(ReadOptions):
    """The options of `check`, by their names."""

    format: str
    json: bool
    quiet: bool
    strict: bool
    ignore: Sequence[str]
    error: Sequence[str]
    portable: bool
    solver: Sequence[str]  # `--for`
    numerics: bool
    feasibility: bool
    relax: Sequence[str]
    time_limit: float
    solution: str | None
    tolerance: float
    include: Sequence[Pattern]
    exclude: Sequence[Pattern]
    force_exclude: bool
    isolated: bool
    fix: bool
    diff: bool
    jobs: int | None
    per_file_ignores: Sequence[tuple[Pattern, Sequence[str]]] = ()  # only a setting


def with_settings(flags: CheckFlags, paths: Sequence[str]) -> CheckFlags:
    """Merge the settings into the command line's values, which win."""
    context = click.get_current_context()
    path, table = _nearest(paths)
    options = {
        each.opts[0].removeprefix("--"): each
        for each in context.command.params
        if isinstance(each, click.Option) and each.opts[0] not in _ONLY_ON_THE_COMMAND_LINE
    }
    sources = {name: context.get_parameter_source(name) for name in context.params}
    typed = {name for name, source in sources.items() if source != ParameterSource.DEFAULT}
    merged, base = flags, os.path.dirname(path)
    for key, value in table.items():
        try:
            if key == _PER_FILE:
                merged = replace(merged, per_file_ignores=_per_file(value, base))
                continue
            if key not in options:
                raise click.BadParameter(_no_setting(key, [*options, _PER_FILE]))
            value = _converted(options[key], value, context)
        except click.BadParameter as error:
            raise _wrong(f"{path}: `{key}`: {error.message}") from None
        if key in ("ignore", "error"):
            overriding = flags.error if key == "ignore" else flags.ignore
            value = [code for code in value if not {code, code.split(":")[0]} & {*overriding}]
        elif key in ("include", "exclude"):
            value = [Pattern(pattern.glob, base) for pattern in value]
        name = str(options[key].name)
        if options[key].multiple:
            value = [*value, *getattr(flags, name)]
        if options[key].multiple or name not in typed:
            merged = replace(merged, **{name: value})
    if "portable" in typed and not flags.portable:
        merged = replace(merged, solver=flags.solver)
    if "feasibility" in typed and not flags.feasibility:
        merged = replace(merged, relax=flags.relax)
    return merged


def _nearest(paths: Sequence[str]) -> tuple[str, dict[str, Any]]:
    """Search upward from the working folder, and then from the paths that are checked."""
    for folder, name in product(_folders(paths), ("qcqpload.toml", "pyproject.toml")):
        path = os.path.join(folder, name)
        if os.path.isfile(path) and (table := _table(path, name == "qcqpload.toml")) is not None:
            return path, table
    return "", {}


def _folders(paths: Sequence[str]) -> Iterator[str]:
    for start in ([os.curdir], paths):
        with suppress(ValueError, OSError):  # several drives, or a working folder that is gone
            below, folder = "", os.path.commonpath([os.path.abspath(path) for path in start])
            while folder != below:
                yield folder
                below, folder = folder, os.path.dirname(folder)


def _table(path: str, is_ours: bool) -> dict[str, Any] | None:
    with open(path, "rb") as file:
        data = file.read()
    if not is_ours and b"qcqpload" not in data:
        return None
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib
    try:
        whole = tomllib.loads(data.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise _wrong(f"{path} is not valid TOML: {error}") from None
    tools = whole.get("tool")
    table = whole if is_ours else tools.get("qcqpload") if isinstance(tools, dict) else None
    if not isinstance(table, dict | None):
        raise _wrong(f"{path}: `tool.qcqpload` must be a table")
    return table


def _wrong(message: str) -> click.UsageError:
    """The message starts with the file's path, which is shown from the working folder."""
    return click.UsageError(printable(message.removeprefix(os.getcwd() + os.sep)))


def _no_setting(key: str, keys: list[str]) -> str:
    if key == "tool":
        return "in this file the settings stand at the top, with no `[tool.qcqpload]` above them"
    close = difflib.get_close_matches(key.lower(), keys, 1)
    advice = f"did you mean `{close[0]}`?" if close else f"they are {', '.join(keys)}"
    return f"there is no such setting; {advice}"


def _converted(option: click.Parameter, value: Any, context: click.Context) -> Any:
    if option.multiple:
        value = _strings(value)
    elif not getattr(option, "is_flag", False):
        value = str(value)
    elif not isinstance(value, bool):
        raise click.BadParameter("it must be true or false")
    value = option.type_cast_value(context, value)
    return option.callback(context, option, value) if option.callback else value


def _strings(value: Any) -> list[str]:
    listed = value if isinstance(value, list) else [value]
    if not all(isinstance(each, str) for each in listed):
        raise click.BadParameter("it must be a list of strings")
    return listed


def _per_file(table: Any, base: str) -> list[tuple[Pattern, list[str]]]:
    if not isinstance(table, dict) or any(isinstance(codes, dict) for codes in table.values()):
        raise click.BadParameter('it must be a table with lines such as "old/*.lp" = ["nonconvex"]')
    return [
        (Pattern(glob, base), [checked_code(code, to_ignore=True) for code in _strings(codes)])
        for glob, codes in table.items()
    ]
