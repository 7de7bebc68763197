"""Xpress's way to write any name in a file: `x[1]` as `x@5B1@5D`, and `end` as `@_end`."""

import re
from contextlib import suppress


def unescaped(names: list[str]) -> list[str]:
    """A name stays as it is if the result would be empty, hold a NUL, or be invalid UTF-8."""
    parts = re.split(rb"@(?:_|([0-9A-Fa-f]{2}))", "\0".join(names).encode())
    spellings = {code: bytes.fromhex((code or b"").decode()) for code in set(parts[1::2])}
    parts[1::2] = map(spellings.__getitem__, parts[1::2])
    with suppress(UnicodeDecodeError):
        if len(spelled := b"".join(parts).decode().split("\0")) == len(names):
            return [new or old for new, old in zip(spelled, names, strict=True)]
    return [unescaped([name])[0] for name in names] if len(names) > 1 else names


def escaped(name: str, unfit: re.Pattern[str], is_misread: bool) -> str:
    """`unfit` matches the characters to escape. A misread name, such as a keyword, gets `@_`."""
    spelled = unfit.sub(lambda found: "".join(f"@{byte:02X}" for byte in found[0].encode()), name)
    return "@_" + spelled if is_misread and not spelled.startswith("@") else spelled
