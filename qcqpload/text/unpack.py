"""From a stream to its bytes: gzip, bzip2 and xz are recognised by content, and size is limited."""

import errno
import io
from collections.abc import Iterator
from importlib import import_module
from itertools import islice
from typing import IO, Any

from qcqpload.arrays import prepare_heap
from qcqpload.diagnostics.record import ModelError, refusal
from qcqpload.text.compression import compression_of

_BLOCK = 1 << 22
_KEPT_WHILE_MEASURING = 32  # blocks; larger content is measured first, then unpacked again


def read_bytes(stream: IO[Any], max_size: int) -> bytes | str:
    """All that a binary or text stream holds, decompressed."""
    data = read_raw(stream, max_size)
    return unpacked(data, max_size) if isinstance(data, bytes) else data


def unpacked(data: bytes, max_size: int) -> bytes:
    if not (name := compression_of(data)):
        return data
    try:
        module = import_module(name)
    except ImportError:
        message = f"this Python was built without the module `{name}`; unpack the file first"
        raise OSError(errno.ENOTSUP, message) from None
    own_error = module.LZMAError if name == "lzma" else import_module("zlib").error
    try:
        with module.open(io.BytesIO(data)) as stream:
            # A small file can hold gigabytes: measure a large content before keeping it.
            held, pieces = io.BytesIO(), _pieces(stream, 0, max_size)
            held.writelines(islice(pieces, _KEPT_WHILE_MEASURING))
            if sum(map(len, pieces)):
                stream.seek(0)
                held.seek(0)
                held.writelines(_pieces(stream, 0, max_size))
    except (OSError, EOFError, own_error) as error:
        raise refusal("damaged-file", f"the compressed data is damaged: {error}") from None
    return held.getvalue()


def read_raw(stream: IO[Any], max_size: int) -> bytes | str:
    expected = 0
    if isinstance(stream, io.BufferedReader) and stream.seekable():
        here = stream.tell()
        expected = stream.seek(0, io.SEEK_END) - here
        stream.seek(here)
    if expected > max_size:
        raise too_large(max_size)
    prepare_heap(expected)
    pieces = [stream.read(expected), *_pieces(stream, expected, max_size)]
    joined: bytes | str = pieces[0][:0].join(pieces)
    return joined


def _pieces(stream: IO[Any], size: int, max_size: int) -> Iterator[Any]:
    """The rest of a stream of which `size` bytes have been read."""
    while piece := stream.read(_BLOCK):
        size += len(piece)
        if size > max_size:
            raise too_large(max_size)
        yield piece


def too_large(max_size: int) -> ModelError:
    message = f"the content is larger than the limit of {max_size:,} bytes"
    return refusal("limit", message, "raise the limit with --max-size (`max_size=` in the library)")
