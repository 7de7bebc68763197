"""Shorthands for where in a file the example of a rule stands."""

from functools import partial

from qcqpload.diagnostics.codes.entry import lp_file
from qcqpload.lint.rule import Example

file = partial(Example, "{}")
objective = partial(Example, lp_file(objective="{}"))
row = partial(Example, lp_file(rows="{}"))
section = partial(Example, lp_file(rest="{}"))
bound = partial(Example, lp_file(rest="Bounds\n {}"))
