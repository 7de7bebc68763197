"""The JSON dump. `docs/dump.schema.json` describes it."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any

import numpy as np
import orjson

from qcqpload.arrays import blocks
from qcqpload.diagnostics.record import ModelError, without_log_commands
from qcqpload.formats import own_arrays, stored
from qcqpload.formats.numbers import comma_separated
from qcqpload.loader.fields import shown
from qcqpload.model.data import Draft, ModelData

_BLOCK = 1 << 16  # entries that are turned into text at once
_MAX_DEPTH = 32  # of nested lists and objects


def write(model: ModelData, stream: IO[bytes]) -> None:
    document = stored.to_document(model)
    document["indicators"] = [indicator._asdict() for indicator in model.indicators]
    stream.writelines(_pieces(document, b" "))
    stream.write(b"\n")


def _pieces(value: Any, indent: bytes) -> Iterator[bytes]:
    """A key a line, and long arrays a block at a time. Names are escaped to ASCII."""
    if isinstance(value, dict):
        for position, (key, item) in enumerate(value.items()):
            yield b'%s\n%s"%s": ' % (b"," if position else b"{", indent, key.encode())
            yield from _pieces(item, indent + b" ")
        yield b"\n%s}" % indent[1:]
    elif isinstance(value, np.ndarray | list):
        yield b"["
        for block in blocks(len(value), _BLOCK):
            yield b"," if block.start else b""
            if isinstance(value, list):
                yield _dumped(value[block])[1:-1]
            else:
                yield comma_separated(value[block])
        yield b"]"
    else:
        yield _dumped(value)


def _dumped(value: Any) -> bytes:
    return without_log_commands(json.dumps(value, separators=(",", ":"))).encode()


def read_json(text: bytes) -> Draft:
    try:
        document = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        (found,) = stored.damaged(f"the JSON is damaged or cut short: {error.msg}").diagnostics
        if "Infinity" in error.doc[max(error.pos - 1, 0) : error.pos + len("-Infinity")]:
            found = replace(found, message="JSON has no `Infinity`", hint="write 1e20 for it")
        raise ModelError([replace(found, line=error.lineno, column=error.colno)]) from None
    # orjson silently keeps the last of two equal keys. Each key has a colon, so the slow search
    # for repeats is needed only if there are more colons than keys.
    if _count_keys(document, _MAX_DEPTH) != text.count(b":"):
        json.loads(text, object_pairs_hook=_refuse_repeats, parse_float=str, parse_int=str)
    if own_arrays.holds_arguments(document):
        return own_arrays.from_arguments(document, len(text))
    return stored.from_document(document, "JSON")


def _count_keys(value: Any, depth: int) -> int:
    if depth == 0:
        raise stored.damaged("the JSON is nested deeper than any model")
    items = value.values() if isinstance(value, dict) else value
    count = len(value) if isinstance(value, dict) else 0
    if {dict, list} & set(map(type, items)):  # much quicker than the loop, on a list of numbers
        count += sum(_count_keys(own, depth - 1) for own in items if isinstance(own, dict | list))
    return count


def _refuse_repeats(pairs: list[tuple[str, Any]]) -> None:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise stored.damaged(f"the key {shown(key)} is given twice")
