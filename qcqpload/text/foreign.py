"""Tell MPS from LP, and say what a file appears to be when it is neither."""

import re

_WHOLE_FILE = [
    (rb"%PDF", "a PDF document", None),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", "use gzip, bzip2 or xz"),
    (rb"\x89PNG", "a PNG picture", None),
    (rb"(?![^\0]*(?im:^\s*(?:min|max|subject to|\\)))[^\0]*\0", "binary data", None),
]
_LP_SOLVE = (
    rb"/\*|//|(?i:m(?:in|ax)(?:imi[sz]e)?)\s*:[^;]{0,65536};|[^\n]{0,200}[<>=][^\n;]{0,200};"
)
_MPS_COMMENTS = re.compile(rb"(?:\s*[*$][^\n]*){0,100000}\s*")
_OPENS_LP = re.compile(rb"\\|(?i:m(?:in|ax)|subject|such|s\.?t)")
_FIRST_ROW = rb"(?im)^[ \t]*ROWS\b[^\n]*(?:\s*[*$][^\n]*){0,999}\s*\n[ \t]*[NLGE][ \t]+\S"
_MPS_REACH = 1 << 16
_TEXT = [
    (
        _LP_SOLVE,
        "in lp_solve's LP format, which is another language",
        "convert it with `lp_solve -parse FILE -wxli xli_CPLEX OUT`",
    ),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the content with `git lfs pull`"),
    (rb"\{\\rtf", "an RTF document", "save it as plain text"),
    (rb"[\[{]\s*[\[{\"]", "JSON", None),
    (rb"<[?!A-Za-z]", "XML or HTML", None),
    (rb"%|[^\n]{0,200}:-", "a logic program", None),
]


def is_mps(text: bytes) -> bool:
    start = next(_MPS_COMMENTS.finditer(text)).end()
    if _OPENS_LP.match(text, start):
        return False
    head = text[start : start + _MPS_REACH]
    if re.search(_FIRST_ROW, head):
        return True
    is_lp = re.search(rb"(?im)^[ \t]*(?:m(?:in|ax)imize|subject to)\b", head)
    return bool(re.match(rb"(?:NAME|ROWS|OBJSENSE|OBJNAME)(?!\S)", head)) and not is_lp


def binary_kind(data: bytes) -> tuple[str, str | None] | None:
    return _first_match(_WHOLE_FILE, data[:4096], 0)


def text_kind(text: bytes | bytearray, start: int) -> tuple[str, str | None] | None:
    """What the text from its first token on appears to be, and a hint."""
    return _first_match(_TEXT, text, start)


def _first_match(
    table: list[tuple[bytes, str, str | None]], text: bytes | bytearray, start: int
) -> tuple[str, str | None] | None:
    for pattern, kind, hint in table:
        if re.compile(pattern).match(text, start):
            return f"this is no LP file: it appears to be {kind}", hint
    return None
