"""From bytes in any supported encoding to UTF-8 with LF or CRLF line ends."""

import codecs
import re
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import blocks
from qcqpload.diagnostics.record import quoted, refusal
from qcqpload.text import foreign

_BLOCK = 1 << 18
_HEADER_BYTES = 1024  # in which an encoding may be declared
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_DECLARED = rb"(?im)^\\ ?ENCODING *= *([\w.:-]+)"
# An editor may save a file as UTF-8 and keep one of these declarations, so the bytes decide.
_UNRELIABLE = {"iso8859-1", "cp1252", "utf-8", "ascii", "utf-16", "utf-32"}


class Decoded(NamedTuple):
    text: bytes
    encoding: str  # of the original bytes, whose characters match those of `text` one for one
    mixed_at: int | None = None  # the first Windows-1252 byte in a file that also holds UTF-8
    is_unusual: bool = False  # a byte-order mark, wide characters or lone CRs


def decode(data: bytes | str) -> Decoded:
    was_text = isinstance(data, str)
    data = data.encode(errors="surrogatepass") if isinstance(data, str) else data
    unusual = data.startswith(codecs.BOM_UTF8)
    if wide := _wide_encoding(data):
        data, unusual = _transcode(data, wide), True
    data = data.removeprefix(codecs.BOM_UTF8)
    if kind := foreign.binary_kind(data):
        raise refusal("not-lp", *kind)
    mixed_at, encoding = None, wide or "utf-8"
    is_ascii = data.isascii()
    if not (is_ascii or was_text or unusual) and (declared := _declared_encoding(data)):
        data, encoding = _transcode(data, declared), declared
    elif not is_ascii and (invalid := _first_invalid_byte(data)) is not None:
        mixed_at = None if data.decode(errors="ignore").isascii() else invalid
        encoding = "cp1252" if mixed_at is None else encoding
        data = _from_windows_1252(data, keep_utf8=mixed_at is not None)
    if _has_lone_cr(data):
        data, unusual = re.sub(rb"\r(?!\r?\n)", b"\n", data), True
    return Decoded(data, encoding, mixed_at, unusual)


def _wide_encoding(data: bytes) -> str | None:
    """A byte-order mark shows it, or else two ASCII characters at the start."""
    found = [name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)]
    for name in _BYTE_ORDER_MARKS.values() if b"\0" in data[:8] else ():
        if re.match("[\t-~]{2}", data[:8].decode(name, "replace")):
            found.append(name)
    return found[0] if found else None


def _declared_encoding(data: bytes) -> str | None:
    if not (declared := re.search(_DECLARED, data[:_HEADER_BYTES])):
        return None
    try:
        name = codecs.lookup(declared[1].decode()).name
    except LookupError:
        message = f"the file declares the unknown encoding {quoted(declared[1])}"
        raise refusal("bad-encoding", message, "save it as UTF-8, without that line") from None
    return None if name in _UNRELIABLE else name


def _transcode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except (ValueError, LookupError) as error:
        where = f" at byte {error.start:,}" if isinstance(error, UnicodeDecodeError) else ""
        name = re.sub("-[LB]E$", "", encoding.upper())
        message = f"the file starts as {name} text, but is not valid as that{where}"
        raise refusal("bad-encoding", message, "save it as UTF-8") from None


def _first_invalid_byte(data: bytes) -> int | None:
    """Where the data stops being UTF-8. In blocks: one `str` could take 4 times the memory."""
    view, done = memoryview(data), 0
    while done < len(data):
        stop = done + _BLOCK
        try:
            _, size = codecs.utf_8_decode(view[done:stop], None, stop >= len(data))
        except UnicodeDecodeError as error:
            return done + error.start
        done += size
    return None


def _from_windows_1252(data: bytes, keep_utf8: bool) -> bytes:
    characters = "".join(bytes([k]).decode("cp1252", "ignore") or chr(k) for k in range(256))
    if not keep_utf8:
        return codecs.charmap_decode(data, None, characters)[0].encode()
    escapes = {0xDC00 + byte: characters[byte] for byte in range(0x80, 0x100)}
    return data.decode(errors="surrogateescape").translate(escapes).encode()


def _has_lone_cr(data: bytes) -> bool:
    if b"\r" not in data:
        return False
    octets = np.frombuffer(data, np.uint8)
    here, following = octets[:-1], octets[1:]
    return any(
        ((here[block] == ord("\r")) & (following[block] != ord("\n"))).any()
        for block in blocks(len(here), _BLOCK)
    )
