"""A C function that loads the model into an Xpress problem."""

import re
import textwrap
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from qcqpload.arrays import blocks, offsets
from qcqpload.formats.numbers import comma_separated
from qcqpload.formats.xpress import NAMESPACES, later_calls
from qcqpload.model.arguments import LARGEST_INT
from qcqpload.model.data import ModelData

_WIDE = ("mstart", "nqtr", "qcnquads", "msstart")  # 64-bit in the `...64` functions
_PER_LINE = 8  # numbers of an array, or arguments of the call
_WIDTH = 90  # characters of other lines
# `?` could form a trigraph. An octal escape has three digits, so that a digit may follow it.
_UNSAFE = re.compile(rb'[^ -~]|["\\?]')
_LONGEST_LITERAL = 4000  # bytes; C99 promises 4,095
_HEAD = """\
/* Written by qcqpload. Link against the Xpress Optimizer library. */
#include <stddef.h>

#include "xprs.h"

/* Loads the model into prob. Returns 0, or the status of the first call that fails. */
int {function}(XPRSprob prob);

int {function}(XPRSprob prob)
{{
"""
_IF_XPRESS_8 = "#if defined(XPVERSION) && XPVERSION < 41 /* Xpress 8 */"
_COMMENTS = {
    "probname": "the problem's name",
    "ncol": "columns",
    "nrow": "rows; the objective is none",
    "qrtypes": "each row's type: L <=, G >=, E =, R range, N free",
    "rhs": "each row's right side; the upper one of a range",
    "range": "the width of each range",
    "obj": "each column's linear cost",
    "mstart": "where each column's entries start, and the last ends",
    "mnel": "not needed, since the columns have no gaps",
    "mrwind": "the row of each linear entry",
    "dmatval": "the value of each linear entry",
    "dlb": "lower bounds; -1e20 is none",
    "dub": "upper bounds; 1e20 is none",
    "nqtr": "entries in the upper triangle of Q, where the objective has x'Qx / 2",
    "mqcol1": "the first column of each",
    "mqcol2": "the second column of each",
    "dqe": "their values: [ b x*y ] / 2 has b/2 here",
    "qmn": "quadratic rows",
    "qcrows": "which rows they are",
    "qcnquads": "entries in the upper triangle of each one's Q, where the row has x'Qx",
    "qcmqcol1": "the first column of each entry, row after row",
    "qcmqcol2": "the second column of each entry",
    "qcdqval": "their values: [ b x*y ] has b/2 here",
    "ngents": "columns that are not simply continuous",
    "nsets": "special ordered sets",
    "qgtype": "B binary, I integer, S semi-continuous, R semi-integer, P partial-integer",
    "mgcols": "which columns they are",
    "dlim": "the threshold of each S, R and P",
    "qstype": "each set's type",
    "msstart": "where each set's members start, and the last ends",
    "mscols": "the members",
    "dref": "their weights",
    "constant_index": "-1 stands for the objective's constant",
    "negated_constant": "which XPRSchgobj takes negated",
    "indicator_rows": "the rows that are switched",
    "indicator_cols": "the binary column that switches each",
    "complements": "1 if the row holds when that column is 1, and -1 when it is 0",
    "delayed_rows": "the lazy rows",
    "model_cuts": "the rows that are cuts",
    **dict.fromkeys(NAMESPACES, "names, each ended by a NUL, in blocks that a literal can hold"),
    **{f"{key}_starts": "the first name of each block, and the end" for key in NAMESPACES},
}


def write(model: ModelData, stream: IO[bytes], index64: bool, function: str) -> None:
    arguments = model.arguments.as_dict()
    sizes = (len(arguments.get(name, ())) for name in ("dmatval", "qcdqval", "dref"))
    is_wide = index64 or max(arguments["nqtr"], *sizes) > LARGEST_INT
    metadata, calls = _metadata(model)
    stream.write(_HEAD.format(function=function).encode())
    if model.negated_rows:
        rows = ", ".join(map(str, model.negated_rows))
        rows = textwrap.fill(rows, _WIDTH, subsequent_indent="       ")
        text = "These >= rows were multiplied by -1 to be of type L; negate their duals:"
        stream.write(f"    /* {text}\n       {rows} */\n".encode())
    for name, value in (arguments | metadata).items():
        integer = "XPRSint64" if is_wide and name in _WIDE else "int"
        stream.write(f"    /* {_COMMENTS[name]} */\n".encode())
        stream.writelines(_declaration(name, value, integer))
    names = list(arguments)
    listed = ",\n        ".join(", ".join(names[part]) for part in blocks(len(names), _PER_LINE))
    load = f"    int status = {model.function}{'64' if is_wide else ''}(prob,"
    if "ngents" in arguments:
        load = f"{_IF_XPRESS_8}\n{load.replace('miqcqp', 'qcqpglobal')}\n#else\n{load}\n#endif"
    lines = ["", load, f"        {listed});", *calls, "    return status;", "}", ""]
    stream.write("\n".join(lines).encode())


def _metadata(model: ModelData) -> tuple[dict[str, Any], list[str]]:
    """The arrays for what the load call does not take, and the lines that apply them."""
    sense = f"{-1 if model.objsense == 'maximize' else 1} /* {model.objsense} */"
    values, lines = dict[str, Any](), [f"    if (!status) status = XPRSchgobjsense(prob, {sense});"]
    for method, arrays in later_calls(model):
        key, first = next(iter(arrays.items()))
        if method != "addNames":
            values |= {name: np.array(array) for name, array in arrays.items()}
            call = f"XPRS{method.lower()}(prob, {len(first)}, {', '.join(arrays)})"
            lines.append(f"    if (!status) status = {call};")
            continue
        values[key] = own = _name_blocks(first)
        values[starts := f"{key}_starts"] = offsets(np.array(list(map(len, own))))
        loop = (
            f"    for (int k = 0; k < {len(own)} && !status; k++)\n        status = XPRSaddnames("
            f"prob, {NAMESPACES[key]}, {key}[k], {starts}[k], {starts}[k + 1] - 1);"
        )
        unnamed = f"{_IF_XPRESS_8}\n    (void){key}, (void){starts};\n#else\n{loop}\n#endif"
        lines.append(unnamed if key == "objname" else loop)
    return values, lines


def _name_blocks(names: list[str]) -> list[list[bytes]]:
    """Group the names so that each group fits into one string literal."""
    found, size = list[list[bytes]](), _LONGEST_LITERAL
    for name in map(str.encode, names):
        size += len(name) + 1
        if size > _LONGEST_LITERAL:
            found.append([])
            size = len(name) + 1
        found[-1].append(name)
    return found


def _literal(names: list[bytes]) -> bytes:
    """The names one after another, each ended by a NUL; as characters where one is too long."""
    if len(names[0]) >= _LONGEST_LITERAL:
        return b"{%s0}" % b"".join(b"'\\%03o',\n" % byte for byte in names[0])
    escaped = (_UNSAFE.sub(lambda found: b"\\%03o" % ord(found[0]), name) for name in names)
    return b'"%s"' % b'\\0"\n        "'.join(escaped)


def _declaration(name: str, value: Any, integer: str) -> Iterator[bytes]:
    if isinstance(value, int):
        yield f"    const {integer} {name} = {value};\n".encode()
    elif isinstance(value, str):
        yield b"    static const char %s[] = %s;\n" % (name.encode(), _literal([value.encode()]))
    elif isinstance(value, list):
        for k, block in enumerate(value):
            yield f"    static const char {name}_{k}[] =\n".encode()
            yield b"        %s;\n" % _literal(block)
        listed = textwrap.fill(", ".join(f"{name}_{k}" for k in range(len(value))), _WIDTH)
        yield f"    static const char *const {name}[] = {{{listed}}};\n".encode()
    else:
        kind = "i" if value is None else value.dtype.kind
        ctype = {"f": "double", "S": "char"}.get(kind, integer)
        if value is None or not len(value):
            yield f"    const {ctype} *const {name} = NULL;\n".encode()
        else:
            yield f"    static const {ctype} {name}[] = {{\n        ".encode()
            yield _wrapped(comma_separated(value, quote=b"'")) + b"\n    };\n"


def _wrapped(text: bytes) -> bytes:
    """Break the line after every few commas, and put a space after the others."""
    octets = np.frombuffer(text, np.uint8).copy()
    octets[np.flatnonzero(octets == ord(","))[_PER_LINE - 1 :: _PER_LINE]] = ord("\n")
    return octets.tobytes().replace(b",", b", ").replace(b"\n", b",\n        ")
