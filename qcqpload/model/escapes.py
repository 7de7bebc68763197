"""Xpress's way to write any name in a file: `x[1]` as `x@5B1@5D`, and `end` as `@_end`."""

import re

_ESCAPE = re.compile(rb"@(?:_|([0-9A-Fa-f]{2}))")


def unescaped(name: str) -> str:
    """A name that would come out empty, with a NUL or as no UTF-8 stays as it is."""
    if "@" not in name:
        return name
    spelled = _ESCAPE.sub(lambda found: bytes.fromhex((found[1] or b"").decode()), name.encode())
    try:
        return name if not spelled or b"\0" in spelled else spelled.decode()
    except UnicodeDecodeError:
        return name


def escaped(name: str, unfit: re.Pattern[str], is_misread: bool) -> str:
    """`unfit` matches the characters to escape; `is_misread` is about what would be left."""
    spelled = unfit.sub(lambda found: "".join(f"@{byte:02X}" for byte in found[0].encode()), name)
    return "@_" + spelled if is_misread and not spelled.startswith("@") else spelled
