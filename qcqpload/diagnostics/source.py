"""A file's text, and the way from a byte offset to a line, a column and an excerpt."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from qcqpload.diagnostics.record import Excerpt

_WINDOW = 80  # bytes shown on either side of a fault
_MARKED = re.compile(rb"[^\s\\+*^:<>=\]-]{1,60}|[<>=]{1,2}|\S?")
_CONTINUATION_BYTES = bytes(range(0x80, 0xC0))


@dataclass(frozen=True)
class Source:
    """UTF-8 text whose lines end in LF or CRLF. `text` is None for a model that had no text."""

    path: str | None
    text: bytes | None = None

    def locate(self, ascending: Iterable[int]) -> Iterator[tuple[int | None, int | None]]:
        """Line and column of each offset, in one pass over the text."""
        line, column, done = 1, 1, 0
        for offset in ascending:
            if self.text is None:
                yield None, None
                continue
            if (last_break := self.text.rfind(b"\n", done, offset)) >= 0:
                line += self.text.count(b"\n", done, offset)
                column, done = 1, last_break + 1
            column += len(self.text[done:offset].translate(None, _CONTINUATION_BYTES))
            done = offset
            yield line, column

    def excerpt(self, offset: int) -> Excerpt | None:
        if not self.text:
            return None
        marked = _MARKED.match(self.text, offset)
        end = marked.end() if marked else offset
        _, starts_line, before = self.text[max(offset - _WINDOW, 0) : offset].rpartition(b"\n")
        after, ends_line, _ = self.text[end : end + _WINDOW].partition(b"\n")
        if not starts_line and offset > _WINDOW:
            before = b"..." + before
        if not ends_line and end + _WINDOW < len(self.text):
            after += b"..."
        parts = before, self.text[offset:end], after.rstrip()
        return Excerpt(*(part.decode(errors="ignore") for part in parts))
