"""A C function that loads the model into an Xpress problem."""

import re
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from qcqpload.arrays import blocks
from qcqpload.formats.numbers import comma_separated
from qcqpload.formats.xpress import NAMESPACES, complements, names_by_space
from qcqpload.model.arguments import LARGEST_INT
from qcqpload.model.data import ModelData

_WIDE = ("mstart", "nqtr", "qcnquads", "msstart")  # 64-bit in the `...64` functions
_PER_LINE = 8
# `?` could form a trigraph. An octal escape has three digits, so that a digit may follow it.
_UNSAFE = re.compile(rb'[^ -~]|["\\?]')
_HEAD = b"""\
/* Written by qcqpload. Link against the Xpress Optimizer library. */
#include <stddef.h>

#include "xprs.h"

/* Loads the model into prob. Returns 0, or the status of the first call that fails. */
int load_model(XPRSprob prob);

int load_model(XPRSprob prob)
{
"""


def write(model: ModelData, stream: IO[bytes], index64: bool) -> None:
    arguments = model.arguments.as_dict()
    counts = (
        arguments["nqtr"],
        *(len(arguments.get(name, ())) for name in ("dmatval", "qcdqval", "dref")),
    )
    is_wide = index64 or max(counts) > LARGEST_INT
    beside, calls = _beside(model)
    stream.write(_HEAD)
    for name, value in (arguments | beside).items():
        stream.writelines(
            _declaration(name, value, "XPRSint64" if is_wide and name in _WIDE else "int")
        )
    listed = ",\n        ".join(
        ", ".join(list(arguments)[part]) for part in blocks(len(arguments), 8)
    )
    load = f"{model.function}{'64' * is_wide}(prob,\n        {listed})"
    lines = [
        f"\n    int status = {load};",
        *(f"    if (!status) status = {call};" for call in calls),
    ]
    stream.write("\n".join([*lines, "    return status;", "}", ""]).encode())


def _beside(model: ModelData) -> tuple[dict[str, Any], list[str]]:
    """The further arrays, and the calls that apply them."""
    values: dict[str, Any] = {}
    calls = [
        f"XPRSchgobjsense(prob, {-1 if model.objsense == 'maximize' else 1} /* {model.objsense} */)"
    ]
    if model.objconst:
        values |= {
            "constant_index": np.array([-1]),
            "negated_constant": np.array([-model.objconst]),
        }
        calls.append("XPRSchgobj(prob, 1, constant_index, negated_constant)")
    for key, names in names_by_space(model).items():
        values[key] = names
        calls.append(f"XPRSaddnames(prob, {NAMESPACES[key]}, {key}, 0, {len(names) - 1})")
    if model.indicators:
        rows, cols, _ = np.array(model.indicators).T
        values |= {
            "indicator_rows": rows,
            "indicator_cols": cols,
            "complements": np.array(complements(model)),
        }
        calls.append(
            f"XPRSsetindicators(prob, {len(rows)}, indicator_rows, indicator_cols, complements)"
        )
    for key, function in (
        ("delayed_rows", "XPRSloaddelayedrows"),
        ("model_cuts", "XPRSloadmodelcuts"),
    ):
        if marked := getattr(model, key):
            values[key] = np.array(marked)
            calls.append(f"{function}(prob, {len(marked)}, {key})")
    return values, calls


def _declaration(name: str, value: Any, integer: str) -> Iterator[bytes]:
    if isinstance(value, int):
        yield f"    const {integer} {name} = {value};\n".encode()
    elif isinstance(value, str | list):
        # XPRSaddnames takes names one after another, each ended by a NUL.
        texts = [value] if isinstance(value, str) else value
        yield f'    static const char {name}[] =\n        "'.encode()
        yield (
            b'\\0"\n        "'.join(_UNSAFE.sub(_octal, text.encode()) for text in texts) + b'";\n'
        )
    else:
        ctype = (
            integer
            if value is None
            else {"f": "double", "S": "char"}.get(value.dtype.kind, integer)
        )
        if value is None or not len(value):
            yield f"    const {ctype} *const {name} = NULL;\n".encode()
        else:
            yield f"    static const {ctype} {name}[] = {{\n        ".encode()
            yield _initialisers(value) + b"\n    };\n"


def _octal(found: re.Match[bytes]) -> bytes:
    return b"\\%03o" % found[0][0]


def _initialisers(values: NDArray[Any]) -> bytes:
    is_letters = values.dtype.kind == "S"
    text = b"'%s'" % b"','".join(values.tolist()) if is_letters else comma_separated(values)
    octets = np.frombuffer(text, np.uint8).copy()
    octets[np.flatnonzero(octets == ord(","))[_PER_LINE - 1 :: _PER_LINE]] = ord("\n")
    return octets.tobytes().replace(b",", b", ").replace(b"\n", b",\n        ")
