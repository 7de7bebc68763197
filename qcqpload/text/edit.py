"""Apply fixes to a file's own bytes, so that its encoding and its line ends stay as they are."""

import difflib
import re
from collections.abc import Iterable, Sequence

from qcqpload.diagnostics.record import Edit
from qcqpload.text.decode import decode

_LINE_END = re.compile(r"\r\n|\n|\r")


def edited(data: bytes, fixes: Iterable[Sequence[Edit]]) -> tuple[bytes, int]:
    """The new bytes, and the number of fixes applied: not those that touch an earlier one."""
    decoded = decode(data)
    text, original = decoded.text.decode(), data.decode(decoded.encoding, "surrogateescape")
    if original.encode(decoded.encoding, "surrogateescape") != data:
        return data, 0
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
    pieces, done = list[str](), 0
    for start, end, new in sorted(chosen):
        pieces += original[done:start], _LINE_END.sub(line_end, new)
        done = end
    return "".join([*pieces, original[done:]]).encode(decoded.encoding, "surrogateescape"), count


def _fits(text: str, encoding: str) -> bool:
    return text.encode(encoding, "replace").decode(encoding) == text


def patch(path: str, before: bytes, after: bytes) -> bytes:
    """A unified diff: of the bytes, which `patch -p0` takes, unless they are UTF-16 or UTF-32."""
    if (decoded := decode(before)).encoding.startswith(("utf-16", "utf-32")):
        before, after = decoded.text, decode(after).text
    old, new = (re.findall(rb"[^\n]*\n|[^\n]+", data) for data in (before, after))
    name = path.encode(errors="backslashreplace")
    return b"".join(
        line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n"
        for line in difflib.diff_bytes(difflib.unified_diff, old, new, name, name)
    )
