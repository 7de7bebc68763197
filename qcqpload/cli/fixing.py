"""`check --fix`: apply the fixes that a file's diagnostics carry, until none is left."""

import io
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from qcqpload.diagnostics.record import Diagnostic, ModelError
from qcqpload.diagnostics.render import FileResult
from qcqpload.formats.atomic import replacing
from qcqpload.options import ReadOptions
from qcqpload.parse import Progress
from qcqpload.reading import read
from qcqpload.text.compression import compression_of, packed
from qcqpload.text.edit import edited
from qcqpload.text.patch import patch
from qcqpload.text.unpack import unpacked
from qcqpload.text.worked_out import worked_out

_MAX_ROUNDS = 100  # a fix can uncover another, but only so deep


class Fixed(NamedTuple):
    before: bytes  # unpacked, as is `after`
    after: bytes
    fixes: int
    origins: Sequence[int | None] = ()  # for each line of `after`, its line in `before`


def fixed(
    file: bytes,
    reading: ReadOptions,
    is_wanted: Callable[[Diagnostic], bool],
    on_text: Callable[[bytes], int] | None = None,
    progress: Progress = None,
) -> Fixed:
    try:
        before = after = unpacked(file, reading.max_size)
    except ModelError:
        return Fixed(file, file, 0)
    reading, total = replace(reading, max_diagnostics=sys.maxsize), 0
    origins: Sequence[int | None] = range(before.count(b"\n") + 1)
    for _ in range(_MAX_ROUNDS):
        try:
            found = read(io.BytesIO(after), None, reading, progress, on_text).diagnostics
        except ModelError as error:
            found = error.diagnostics
        # Many findings of one statement may share one fix.
        fixes = {id(each.edits): each.edits for each in found if each.edits and is_wanted(each)}
        if not fixes or (done := edited(after, fixes.values())).data == after:
            break
        after, total = done.data, total + done.fixes
        origins = [None if line is None else origins[line] for line in done.origins]
    return Fixed(before, after, total, origins)


def with_patch(result: FileResult, done: Fixed) -> FileResult:
    return result._replace(patch=patch(result.path, done.before, done.after, done.origins))


def written(result: FileResult, done: Fixed, file: bytes) -> FileResult:
    """Put the fixed text in the place of `file`, which is the content as it was read."""
    changed = list(worked_out(done.before, done.after, done.origins))
    with replacing(result.path, expected=file) as stream:
        stream.write(packed(done.after, compression_of(file)))
    return result._replace(worked_out=changed)
