"""A file's text, and the way from a byte offset to a line, a column and an excerpt."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from qcqpload.diagnostics.record import Excerpt

NO_PLACE = -2  # in place of an offset, for what does not stand in the text
_WINDOW = 80  # bytes shown on either side of a finding
_MARKED = re.compile(rb"[^\s\\+*^:<>=\]-]{1,60}[\x80-\xbf]*|[<>=]{1,2}|\S?")
_CONTINUATION_BYTES = bytes(range(0x80, 0xC0))


class Source(NamedTuple):
    """UTF-8 text whose lines end in LF or CRLF. `text` is None for a model that had no text."""

    path: str | None
    text: bytes | None = None

    def locate(self, offsets: Iterable[int]) -> dict[int, tuple[int, int]]:
        """Line and column of each offset, in one pass over the text; none without a text."""
        if self.text is None:
            return {}
        places, line, column, done = {}, 1, 1, 0
        for offset in sorted(each for each in offsets if each >= 0):
            if (last_break := self.text.rfind(b"\n", done, offset)) >= 0:
                line += self.text.count(b"\n", done, offset)
                column, done = 1, last_break + 1
            column += len(self.text[done:offset].translate(None, _CONTINUATION_BYTES))
            places[offset], done = (line, column), offset
        return places

    def marked_end(self, offset: int) -> int:
        """Where the word or symbol that begins at `offset` ends."""
        marked = _MARKED.match(self.text or b"", offset) if offset >= 0 else None
        return max(marked.end() if marked else 0, offset)

    def excerpt(self, offset: int) -> Excerpt | None:
        if not self.text or offset < 0:
            return None
        end = self.marked_end(offset)
        _, starts_line, before = self.text[max(offset - _WINDOW, 0) : offset].rpartition(b"\n")
        after, ends_line, _ = self.text[end : end + _WINDOW].partition(b"\n")
        if not starts_line and offset > _WINDOW:
            before = b"..." + before
        if not ends_line and end + _WINDOW < len(self.text):
            after += b"..."
        parts = before, self.text[offset:end], after.rstrip()
        return Excerpt(*(part.decode(errors="ignore") for part in parts))
