"""A unified diff of a fixed file. The edits say which lines correspond, so nothing is searched."""

import os
import re
from collections.abc import Iterator, Sequence
from itertools import chain

from qcqpload.text.decode import decode

_LINE = re.compile(rb"[^\n]*\n|[^\n]+")
_NO_LINE_END = b"\n\\ No newline at end of file\n"
_CONTEXT = 3  # unchanged lines around a change
_Change = tuple[int, int, int, int]  # its start and stop in the old lines, and in the new ones


def patch(path: str, before: bytes, after: bytes, origins: Sequence[int | None]) -> bytes:
    """`origins` has, for each line of `after`, the line of `before` that it comes from.

    The diff is of the bytes, unless they are UTF-16 or UTF-32.
    """
    if (encoding := decode(before).encoding).startswith(("utf-16", "utf-32")):
        before, after = (data.decode(encoding).encode() for data in (before, after))
    old, new = _LINE.findall(before), _LINE.findall(after)
    lines = [b"--- %s\n" % _name(path), b"+++ %s\n" % _name(path)]
    for hunk in _hunks(old, new, origins):
        (i, _, j, _), (_, i_stop, _, j_stop) = hunk[0], hunk[-1]
        done, stop = max(i - _CONTEXT, 0), min(i_stop + _CONTEXT, len(old))
        ranges = _range(done, stop), _range(done + j - i, stop + j_stop - i_stop)
        lines.append(b"@@ -%s +%s @@\n" % ranges)
        for i, i_stop, j, j_stop in [*hunk, (stop, stop, 0, 0)]:
            for sign, part in (b" ", old[done:i]), (b"-", old[i:i_stop]), (b"+", new[j:j_stop]):
                lines += [sign + line for line in part]
            done = i_stop
    return b"".join(line if line.endswith(b"\n") else line + _NO_LINE_END for line in lines)


def changes(old: list[bytes], new: list[bytes], origins: Sequence[int | None]) -> Iterator[_Change]:
    i = j = 0
    for j_stop, i_stop in chain(enumerate(origins[: len(new)]), [(len(new), len(old))]):
        if i_stop is None or old[i_stop : i_stop + 1] != new[j_stop : j_stop + 1]:
            continue
        if (i, j) != (i_stop, j_stop):
            yield i, i_stop, j, j_stop
        i, j = i_stop + 1, j_stop + 1


def _hunks(
    old: list[bytes], new: list[bytes], origins: Sequence[int | None]
) -> list[list[_Change]]:
    """The changes, of which those with overlapping contexts stand together."""
    hunks = list[list[_Change]]()
    for change in changes(old, new, origins):
        if not hunks or change[0] - hunks[-1][-1][1] > 2 * _CONTEXT:
            hunks.append([])
        hunks[-1].append(change)
    return hunks


def _range(start: int, stop: int) -> bytes:
    if stop - start == 1:
        return b"%d" % stop
    return b"%d,%d" % (start + 1 if stop > start else start, stop - start)


def _name(path: str) -> bytes:
    """`./` and the path from the working folder suit both `git apply` and `patch -p0`."""
    folder = os.path.join(os.path.realpath(os.curdir), "")
    if os.path.isfile(path) and (target := os.path.realpath(path)).startswith(folder):
        path = "./" + target.removeprefix(folder).replace(os.sep, "/")
    name = os.fsencode(path)
    if not path.isprintable() or '"' in path:
        return b'"%s"' % re.sub(rb'[^ -~]|["\\]', lambda char: b"\\%03o" % char[0][0], name)
    return name + b"\t" if b" " in name else name
