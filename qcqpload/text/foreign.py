"""Tell MPS from LP, and say what a file appears to be when it is neither.

The patterns are compiled on first use, since a plain LP file needs none of them.
"""

import re

_APPEARS = "this is no LP file: it appears to be "
_BINARY = [
    (b"%PDF", "a PDF document", None),
    (b"\x28\xb5\x2f\xfd", "compressed with Zstandard", "use gzip, bzip2 or xz"),
    (b"\x89PNG", "a PNG picture", None),
]
_BINARY_BYTES = 4096  # at the start of a file, which are searched for a NUL
_LP_START = rb"(?im)^\s*(?:min|max|subject to|\\)"
_LP_SOLVE = (
    rb"/\*|//|(?i:m(?:in|ax)(?:imi[sz]e)?)\s*:[^;]{0,65536};|[^\n]{0,200}[<>=][^\n;]{0,200};"
)
_LP_SOLVE_HINT = "convert it with `lp_solve FILE -wfmps OUT.mps`"
_MPS_COMMENTS = rb"(?:\s*[*$][^\n]*){0,100000}\s*"
_MPS_BYTES = 1 << 16  # from the first token on, which are searched for signs of MPS
_MPS_OPENERS = (b"NAME", b"ROWS", b"OBJSENSE", b"OBJNAME")
_LP_OPENERS = (b"\\", b"min", b"max", b"subject", b"such", b"st", b"s.t")
_NEXT_LINE = rb"[^\n]*\n(?:\s*[*$][^\n]*\n){0,1000}\s*"
_ROW = rb"[NLGE][ \t]+\S"
# Any one of these shows MPS, so that a file with a mistake in the others is still known as MPS.
_MPS_SIGNS = rb"(?im)^[ \t]*(?:%s|%s|%s)" % (
    rb"ROWS\b" + _NEXT_LINE + _ROW,
    rb"COLUMNS\b" + _NEXT_LINE + rb"\S+[ \t]+\S+[ \t]+(?:[-+.]?[0-9]|'INTORG')",
    rb"(?-i:%s+[ \t\r]*\n[ \t]*){3}" % _ROW,
)
_LP_HEADING = rb"(?im)^[ \t]*(?:m(?:in|ax)imize|subject to)\b"
_LP_SIGNS = rb"(?im)^[^\\*\n]*[<>=]|^[ \t]*(?:subject to|such that|s\.?t\.?|bounds|end)\s*$"
_TEXT = [
    (_LP_SOLVE, "in lp_solve's LP format, which is another language", _LP_SOLVE_HINT),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the content with `git lfs pull`"),
    (rb"\{\\rtf", "an RTF document", "save it as plain text"),
    (rb"[\[{]\s*[\[{\"]", "JSON", None),
    (rb"<[?!A-Za-z]", "XML or HTML", None),
    (rb"%|[^\n]{0,200}:-", "a logic program", None),
]


def is_mps(text: bytes) -> bool:
    starts_at_once = text[:1].isalpha() or text.startswith(b"\\")
    start = 0 if starts_at_once else next(re.finditer(_MPS_COMMENTS, text)).end()
    head = text[start : start + _MPS_BYTES]
    first_word = b"".join(head.split(maxsplit=1)[:1])
    if first_word.lower().startswith(_LP_OPENERS):
        # It may be a title above an MPS file. Most LP files are spared the search.
        capitals = head.upper()
        if b"\nROWS" not in capitals and b"\nCOLUMNS" not in capitals:
            return False
        found = re.search(_MPS_SIGNS, head)
        return found is not None and not re.search(_LP_SIGNS, head[: found.start()])
    if first_word in _MPS_OPENERS and (b"\nROWS" in head or not re.search(_LP_HEADING, head)):
        return True
    return re.search(_MPS_SIGNS, head) is not None


def binary_kind(data: bytes) -> tuple[str, str | None] | None:
    for magic, kind, hint in _BINARY:
        if data.startswith(magic):
            return _APPEARS + kind, hint
    text, nul, _ = data[:_BINARY_BYTES].partition(b"\0")
    return (_APPEARS + "binary data", None) if nul and not re.search(_LP_START, text) else None


def text_kind(text: bytes | bytearray, start: int) -> tuple[str, str | None] | None:
    """What the text from its first token on appears to be, and a hint."""
    for pattern, kind, hint in _TEXT:
        if re.compile(pattern).match(text, start):
            return _APPEARS + kind, hint
    return None


def merge_conflicts(text: bytes) -> list[int]:
    """Where each of git's conflicts begins, or else where a marker of one was left."""
    for marker in (b"<<<<<<<", b">>>>>>>"):
        lines = re.finditer(rb"(?m)^%s(?![^ \r\n])" % marker, text) if marker in text else ()
        if offsets := [found.start() for found in lines]:
            return offsets
    return []
