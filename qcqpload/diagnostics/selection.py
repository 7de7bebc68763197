"""Codes as a user names them: in options, in settings, and in a file's comments."""

import difflib
from collections.abc import Collection
from dataclasses import replace
from heapq import merge
from typing import NamedTuple

from qcqpload.diagnostics.codes import CODES, KINDS, kinds_of, severity_of
from qcqpload.diagnostics.comments import commented_codes, statement_numbers
from qcqpload.diagnostics.record import Diagnostic, position, printable
from qcqpload.diagnostics.report import Report
from qcqpload.diagnostics.source import Source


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
        self._statements: list[int] = []  # for each line
        self._allowed: dict[int, set[str]] = {}  # for some statements
        self.allowances = 0

    def read_comments(self, text: bytes) -> int:
        """Returns how many codes are allowed for single statements."""
        report, allowed = Report(source := Source(self.path, text)), {}
        for offset, verb, word in commented_codes(text):
            try:
                code = known_code(word, to_ignore=True)
            except ValueError as error:
                report.add(
                    "bad-ignore", offset, str(error) if word else f"no code follows `{verb}`"
                )
                continue
            if verb == "ignore":
                self._ignored_here.add(code)
            else:
                allowed[offset] = code
        self._bad_comments, self._allowed = report.diagnostics(), {}
        self._statements = statement_numbers(text) if allowed else []
        for offset, (line, _) in source.locate(allowed).items():
            self._allowed.setdefault(self._statements[line - 1], set()).add(allowed[offset])
        self.allowances = len(allowed)
        return self.allowances

    def _is_allowed(self, found: Diagnostic) -> bool:
        """Not if it stands for findings in other places too."""
        if not self._allowed or not found.line or found.count > 1:
            return False
        return bool(match(found, self._allowed.get(self._statements[found.line - 1], ())))

    def is_wanted(self, found: Diagnostic) -> bool:
        if match(found, self._ignored_here) or self._is_allowed(found):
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
