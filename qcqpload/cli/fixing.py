"""`check --fix`: apply the fixes that a file's diagnostics carry, until none is left."""

import io
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from qcqpload.diagnostics.record import Diagnostic, ModelError
from qcqpload.reading import Options, read
from qcqpload.text.edit import edited
from qcqpload.text.unpack import compression_of, packed, unpacked

_MOST_ROUNDS = 100  # a fix can uncover another, but only so deep


class Fixed(NamedTuple):
    before: bytes  # unpacked, as is `after`
    after: bytes
    file: bytes  # `after`, compressed as the file was
    fixes: int


def fixed(
    file: bytes,
    reading: Options,
    is_wanted: Callable[[Diagnostic], bool],
    on_text: Callable[[bytes], None] | None = None,
) -> Fixed:
    try:
        before = after = unpacked(file, reading.max_size)
    except ModelError:
        return Fixed(file, file, file, 0)
    reading, total = replace(reading, max_diagnostics=sys.maxsize), 0
    for _ in range(_MOST_ROUNDS):
        try:
            found = read(io.BytesIO(after), None, reading, None, on_text).diagnostics
        except ModelError as error:
            found = error.diagnostics
        fixes = [each.edits for each in found if each.edits and is_wanted(each)]
        changed, count = edited(after, fixes) if fixes else (after, 0)
        if changed == after:
            break
        after, total = changed, total + count
    return Fixed(before, after, packed(after, compression_of(file)) if total else file, total)
