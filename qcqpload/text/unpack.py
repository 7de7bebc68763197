"""From a stream to its bytes: gzip, bzip2 and xz are told by content, and size is limited."""

import io
import zlib
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import IO, Any

from qcqpload.diagnostics.record import ModelError, refusal

_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\x00": "lzma"}
_BLOCK = 1 << 22
_HELD_UNSEEN = 1 << 27  # bytes kept before a compressed file's size is known


def read_bytes(stream: IO[Any], max_size: int) -> bytes | str:
    """All that a binary or text stream holds, decompressed."""
    data = read_raw(stream, max_size)
    return unpacked(data, max_size) if isinstance(data, bytes) else data


def compression_of(data: bytes) -> str | None:
    """The standard module that unpacks the data."""
    return next((module for magic, module in _COMPRESSIONS.items() if data.startswith(magic)), None)


def unpacked(data: bytes, max_size: int) -> bytes:
    module = compression_of(data)
    return _decompress(data, import_module(module).open, max_size) if module else data


def packed(data: bytes, module: str | None) -> bytes:
    """The same bytes for the same data: gzip gets no time stamp."""
    options = {"mtime": 0, "compresslevel": 6} if module == "gzip" else {}
    return import_module(module).compress(data, **options) if module else data


def read_raw(stream: IO[Any], max_size: int) -> bytes | str:
    expected = 0
    if isinstance(stream, io.BufferedReader) and stream.seekable():
        here = stream.tell()
        expected = stream.seek(0, io.SEEK_END) - here
        stream.seek(here)
    if expected > max_size:
        raise too_large(max_size)
    pieces, size = [stream.read(expected)], expected
    while piece := stream.read(_BLOCK):
        size += len(piece)
        if size > max_size:
            raise too_large(max_size)
        pieces.append(piece)
    joined: bytes | str = pieces[0][:0].join(pieces)
    return joined


def _decompress(data: bytes, opener: Callable[..., IO[bytes]], max_size: int) -> bytes:
    # A small file can hold gigabytes: measure a large content before keeping it.
    held, size = io.BytesIO(), 0
    for piece in _pieces(data, opener):
        size += len(piece)
        if size > max_size:
            raise too_large(max_size)
        if size <= _HELD_UNSEEN:
            held.write(piece)
    if size > _HELD_UNSEEN:
        held.seek(0)
        held.writelines(_pieces(data, opener))
    return held.getvalue()


def _pieces(data: bytes, opener: Callable[..., IO[bytes]]) -> Iterator[bytes]:
    from lzma import LZMAError

    try:
        with opener(io.BytesIO(data)) as stream:
            while piece := stream.read(_BLOCK):
                yield piece
    except (OSError, EOFError, zlib.error, LZMAError) as error:
        raise refusal("damaged-file", f"the compressed data is damaged: {error}") from None


def too_large(max_size: int) -> ModelError:
    message = f"the content is larger than the limit of {max_size:,} bytes"
    return refusal("limit", message, "raise the limit with --max-size (`max_size=` in the library)")
