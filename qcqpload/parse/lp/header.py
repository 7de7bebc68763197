"""What the comments above a model say."""

import re

_HEADER = re.compile(rb"(?:\s*\\[^\n]*){0,1000}")
_NAME_COMMENTS = (rb"\\[ \t]*(?i:Problem[ \t]+name)[ \t]*:([^\r\n]*)", rb"\\ Model[ \t]([^\r\n]*)")


def comments_end(text: bytes) -> int:
    """Where the comments above the first token end."""
    found = _HEADER.match(text, 0, 1 << 20)
    return found.end() if found else 0


def problem_name(comments: bytes) -> str | None:
    for pattern in _NAME_COMMENTS:
        found = re.search(rb"(?m)^[ \t]*" + pattern, comments)
        if found and found[1].strip():
            return found[1].strip().replace(b"\0", b" ").decode(errors="replace")
    return None


def announces_escapes(comments: bytes) -> bool:
    return re.search(rb"(?m)^\\ ?Names escaped using: @", comments) is not None
