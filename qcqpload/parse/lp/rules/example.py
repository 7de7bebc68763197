"""The example that each rule carries, and shorthands for where in a file it stands."""

from functools import partial
from typing import NamedTuple

from qcqpload.diagnostics.codes.entry import lp_file


class Example(NamedTuple):
    """The rule is the first to fire on `text`. `--fix` makes `fixed` of that, or leaves it."""

    file: str  # with `{}` for the text
    text: str
    fixed: str | None = None


file = partial(Example, "{}")
objective = partial(Example, lp_file(objective="{}"))
row = partial(Example, lp_file(rows="{}"))
section = partial(Example, lp_file(rest="{}"))
bound = partial(Example, lp_file(rest="Bounds\n {}"))
