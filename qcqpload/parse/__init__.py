"""Stage one: text in, `Statements` out. `lp/` and `mps/` are the two front ends."""

from collections.abc import Callable

Progress = Callable[[int, int], None] | None  # called with the bytes done and the bytes in all
