"""Codes as a user names them: in options, in settings, and in a file's `ignore` comment."""

import re
from collections.abc import Collection, Iterator

from qcqpload.diagnostics.codes import CODES, KINDS, kinds_of
from qcqpload.diagnostics.record import Diagnostic, printable

_COMMENT = rb"qcqpload[ \t]*:[ \t]*ignore\b[ \t:]*((?:\w[\w:-]*[ \t,]*)*)"
_MAX_GAP = 100  # bytes between a comment's mark and its text


def known_code(text: str, to_ignore: bool = False) -> str:
    """`code` or `code:kind`, in lower case. Raises `ValueError` with a suggestion."""
    key = text.strip().lower()
    code = key.partition(":")[0]
    if key in CODES or key in KINDS:
        if to_ignore and CODES[code].severity == "error" and key != "violated:rounding":
            raise ValueError(f"`{key}` is an error, and errors cannot be ignored")
        return key
    import difflib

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
