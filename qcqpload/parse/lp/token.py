"""What the lexers hand to the grammar."""

from typing import Any

END_OF_FILE = "$END"
INVALID = "INVALID"  # text that is no token; the grammar never accepts it
UNSUPPORTED = "UNSUPPORTED"  # the keyword of a feature that no load call can carry


class Token:
    """A terminal of the grammar, with its byte offsets."""

    __slots__ = ("end", "start", "type", "value")

    def __init__(self, type: str, start: int, end: int, value: Any = None) -> None:
        self.type = type
        self.start = start
        self.end = end
        self.value = value
