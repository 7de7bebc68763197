"""The kinds of compression, each named by the standard module that handles it."""

import os
from importlib import import_module
from typing import NamedTuple


class _Kind(NamedTuple):
    module: str
    suffix: str
    magic: bytes  # how the content starts


_KINDS = (
    _Kind("gzip", ".gz", b"\x1f\x8b"),
    _Kind("bz2", ".bz2", b"BZh"),
    _Kind("lzma", ".xz", b"\xfd7zXZ\x00"),
)


def compression_of(data: bytes) -> str | None:
    return next((kind.module for kind in _KINDS if data.startswith(kind.magic)), None)


def without_suffix(path: str) -> tuple[str, str | None]:
    """`a.lp` and `gzip` for `a.lp.gz`; `a.lp` and None for `a.lp`."""
    stem, suffix = os.path.splitext(path)
    module = next((kind.module for kind in _KINDS if kind.suffix == suffix.lower()), None)
    return stem if module else path, module


def packed(data: bytes, module: str | None) -> bytes:
    """The same bytes for the same data: gzip gets no time stamp."""
    options = {"mtime": 0, "compresslevel": 6} if module == "gzip" else {}
    return import_module(module).compress(data, **options) if module else data
