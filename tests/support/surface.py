"""The public surface as data. Run it with a release installed to record that release's."""

import dataclasses
import inspect
import json
import re
import subprocess
import sys

import qcqpload

COMMANDS = ("", "check", "diff", "explain")


def parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def library():
    """Each public name with its parameters; None for what is not called."""
    model = qcqpload.loads("min\n x\nend")
    found = dict.fromkeys(qcqpload.__all__)
    for name in qcqpload.__all__:
        value = getattr(qcqpload, name)
        if callable(value):
            found[name] = parameters(value.__init__ if name == "ModelError" else value)
    owners = {
        "Model": model,
        "Convexity": model.convexity(),
        "Arguments": model.arguments,
        "Diagnostic": qcqpload.loads("min\n x").diagnostics[0],
    }
    for owner, value in owners.items():
        fields = [f.name for f in dataclasses.fields(value)] if owner != "Convexity" else []
        for name in {*dir(value), *fields}:
            if not name.startswith("_"):
                member = getattr(value, name)
                found[f"{owner}.{name}"] = parameters(member) if callable(member) else None
    return found


def printed(*words):
    command = [sys.executable, "-m", "qcqpload", *words]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def options(command):
    """Each flag in `--help`, with its choices."""
    listed = printed(*command.split(), "--help").partition("Options:")[2]
    lines = re.findall(r"(?m)^  (-[-\w,/ ]*?)(?: \[([\w|]+)\]| [A-Z]+)?(?:  |$)", listed)
    return {
        flag: re.findall(r"\w+", choices)
        for flags, choices in lines
        for flag in re.split(", | / ", flags)
    }


def codes():
    return dict(line.split()[::-1] for line in printed("explain").splitlines())


if __name__ == "__main__":
    parts = {
        "library": library(),
        "options": {command: options(command) for command in COMMANDS},
        "codes": codes(),
    }
    for position, (title, part) in enumerate(parts.items()):
        lines = (f" {json.dumps(key)}: {json.dumps(part[key])}" for key in sorted(part))
        print("," if position else "{", f'"{title}": {{\n' + ",\n".join(lines) + "\n}", end="")
    print("}")
