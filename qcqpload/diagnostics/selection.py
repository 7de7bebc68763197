"""Codes as a user names them: in options, in settings, and in a file's `ignore` comment."""

import difflib
import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from heapq import merge
from typing import NamedTuple

from qcqpload.diagnostics.codes import CODES, KINDS, kinds_of, severity_of
from qcqpload.diagnostics.record import Diagnostic, position, printable
from qcqpload.diagnostics.report import Report
from qcqpload.diagnostics.source import Source

_COMMENT = rb"qcqpload[ \t]*:[ \t]*ignore\b[ \t:]*((?:\w[\w:-]*[ \t,]*)*)"
_MAX_GAP = 100  # bytes between a comment's mark and its text


class Codes(NamedTuple):
    ignored: Collection[str] = ()
    promoted: Collection[str] = ()  # these become errors

    def promotes(self, code: str) -> bool:
        """Whether it does so for the code, or for one of its kinds."""
        return any(key.partition(":")[0] == code for key in self.promoted)


class Selection:
    """Which findings are wanted for one file.

    The file's own exceptions count first. Otherwise a kind wins over its code.
    """

    def __init__(self, path: str | None, codes: Codes, ignored_here: Collection[str] = ()) -> None:
        self.path, self._codes, self._ignored_here = path, codes, set(ignored_here)
        self._bad_comments: list[Diagnostic] = []

    def read_comments(self, text: bytes) -> None:
        report = Report(Source(self.path, text))
        for offset, word in commented_codes(text):
            try:
                self._ignored_here.add(known_code(word, to_ignore=True))
            except ValueError as error:
                report.add("bad-ignore", offset, str(error) if word else "no code follows `ignore`")
        self._bad_comments = report.diagnostics()

    def is_wanted(self, found: Diagnostic) -> bool:
        if match(found, self._ignored_here):
            return False
        ignored = match(found, self._codes.ignored)
        return not ignored or match(found, self._codes.promoted) > ignored

    def applied(self, found: list[Diagnostic]) -> list[Diagnostic]:
        """The wanted findings, in their order, with the severities that were asked for."""
        wanted = filter(self.is_wanted, merge(self._bad_comments, found, key=position))
        return [as_error(each) if match(each, self._codes.promoted) else each for each in wanted]


def as_error(found: Diagnostic) -> Diagnostic:
    return replace(found, severity="error")


def known_code(text: str, to_ignore: bool = False) -> str:
    """`code` or `code:kind`, in lower case. Raises `ValueError` with a suggestion."""
    key = text.strip().lower()
    code = key.partition(":")[0]
    if key in CODES or key in KINDS:
        if to_ignore and severity_of(key) == "error":
            raise ValueError(f"`{key}` is an error, and errors cannot be ignored")
        return key
    close = difflib.get_close_matches(key, kinds_of(code) or [*CODES, *KINDS], 1)
    close = close or [kind for kind in KINDS if kind.endswith(f":{key}")]
    advice = f"did you mean `{close[0]}`?" if close else "`qcqpload explain` lists them"
    raise ValueError(f"`{printable(text.strip())}` is no diagnostic code; {advice}")


def match(found: Diagnostic, keys: Collection[str]) -> int:
    """How closely the keys name a finding: 2 for its kind, 1 for its code, 0 for neither."""
    return 2 if f"{found.code}:{found.kind}" in keys else int(found.code in keys)


def commented_codes(text: bytes) -> Iterator[tuple[int, str]]:
    """Each word of the `qcqpload: ignore` comments, with its offset; "" if a comment has none."""
    if (first := text.find(b"qcqpload")) < 0:
        return
    for found in re.compile(_COMMENT).finditer(text, first):
        before = text[max(found.start() - _MAX_GAP, 0) : found.start()].rpartition(b"\n")[2]
        if re.search(rb"(\\|^\*)[\\* \t]*$", before):
            words = list(re.finditer(rb"[\w:-]+", found[1]))
            yield from ((found.start(1) + word.start(), word[0].decode()) for word in words)
            if not words:
                yield found.start(), ""
