"""Apply fixes to a file's own bytes, so that its encoding and its line ends stay as they are."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qcqpload.diagnostics.record import Edit
from qcqpload.text.decode import decode

_LINE_END = re.compile(r"\r\n|\n|\r")


class Edited(NamedTuple):
    data: bytes
    fixes: int  # that were applied
    origins: Sequence[int | None]  # for each line, the old line whose end it has, from 0


def edited(data: bytes, fixes: Iterable[Sequence[Edit]]) -> Edited:
    """A fix that touches an earlier one is left out."""
    decoded = decode(data)
    text, original = decoded.text.decode(), data.decode(decoded.encoding, "surrogateescape")
    if original.encode(decoded.encoding, "surrogateescape") != data:
        return Edited(data, 0, ())
    mark = len(original) - len(text)  # a byte-order mark
    lines = [mark, *(found.end() + mark for found in re.finditer("\n", text))]
    line_end = found[0] if (found := _LINE_END.search(original)) else "\n"

    is_taken, chosen, count = bytearray(len(original) + 1), [], 0
    for fix in fixes:
        spans = [
            (lines[line - 1] + column - 1, lines[end_line - 1] + end_column - 1, new)
            for line, column, end_line, end_column, new in fix
        ]
        is_free = not any(1 in is_taken[start : max(end, start + 1)] for start, end, _ in spans)
        if is_free and all(_fits(new, decoded.encoding) for _, _, new in spans):
            for start, end, _ in spans:
                is_taken[start : max(end, start + 1)] = b"\1" * max(end - start, 1)
            chosen += spans
            count += 1
    pieces, origins, line, done = list[str](), list[int | None](), 0, 0
    for start, end, new in [*sorted(chosen), (len(original), len(original), "")]:
        pieces += original[done:start], _LINE_END.sub(line_end, new)
        origins += range(line, line + original.count("\n", done, start))
        origins += [None] * pieces[-1].count("\n")
        line, done = line + original.count("\n", done, end), end
    data = "".join(pieces).encode(decoded.encoding, "surrogateescape")
    return Edited(data, count, [*origins, line])


def _fits(text: str, encoding: str) -> bool:
    return text.encode(encoding, "replace").decode(encoding) == text
