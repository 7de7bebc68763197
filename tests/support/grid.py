"""A grid of small models, each with one feature, for other tools to build and write."""

from dataclasses import dataclass, field
from itertools import product
from math import inf

from meaning import Meaning, Row, add_term, clip, domain

BOUNDS = [
    *[(-inf, upper) for upper in (-2, 0, 1, 5, inf)],
    *[(lower, inf) for lower in (-3, 0, 1, 2)],
    *[(-5, -2), (-3, 0), (-3, 5), (0, 1), (0, 5), (1, 5), (2, 5)],
    *[(value, value) for value in (-2, 0, 1, 4)],
]
BOUNDS_BY_TYPE = {
    "C": BOUNDS,
    "I": [*BOUNDS, (0.5, 4.5), (-4.5, -0.5), (0, 1.5)],
    "B": [(0, 1), (0, 0), (1, 1)],
    # Semi-continuous and semi-integer: the lower bound is the threshold.
    "S": [(lower, upper) for lower, upper in BOUNDS if lower >= 0 and upper > 0],
    "R": [(lower, upper) for lower, upper in BOUNDS if lower >= 0 and upper > 0],
}
SIDES = [(-inf, 4), (-4, inf), (4, 4), (0, 0), (2, 6), (-6, -2), (-2, 6), (0, 6), (-inf, inf)]
QUADRATICS = {
    "square": {("x", "x"): 3},
    "product": {("x", "y"): 5},
    "both": {("x", "x"): 3, ("x", "y"): -1, ("y", "y"): 2},
}


@dataclass
class Case:
    """min 3 x + 2 y; c: x + 2 y <= 40; d: x - y >= -30; y <= 9, with one thing changed.

    Terms are keyed by a tuple of one name or two. `needs` is what a tool must be able to model.
    """

    name: str
    needs: set = field(default_factory=set)
    x: tuple = ("C", 0, inf)
    more_columns: dict = field(default_factory=dict)
    sense: str = "minimize"
    constant: float = 0
    objective: dict = field(default_factory=lambda: {("x",): 3, ("y",): 2})
    terms: dict = field(default_factory=lambda: {("x",): 1, ("y",): 2})
    sides: tuple = (-inf, 40)
    has_row_c: bool = True
    other_side: float = -30  # of row d
    indicator: int | None = None  # the value of x at which row c holds
    set_type: int | None = None  # of a set of x and y, with the weights 1 and 2
    labels: dict = field(default_factory=dict)  # what a solver calls a column; "" for no name

    def label(self, name):
        return self.labels.get(name, name)

    @property
    def columns(self):
        return {"x": self.x, "y": ("C", 0, 9), **self.more_columns}

    @property
    def rows(self):
        c = {"c": (self.terms, *self.sides)} if self.has_row_c else {}
        return c | {"d": ({("x",): 1, ("y",): -1}, self.other_side, inf)}

    def meaning(self):
        def summed(terms):
            total = {}
            for names, value in terms.items():
                add_term(total, value, *names)
            return total

        meaning = Meaning(self.sense, self.constant, summed(self.objective))
        for name, (kind, lower, upper) in self.columns.items():
            meaning.columns[name] = domain(lower, upper, kind, lower)
        for name, (terms, lower, upper) in self.rows.items():
            meaning.rows.append(Row(name, clip(lower), clip(upper), summed(terms)))
        if self.indicator is not None:
            meaning.rows[0].indicator = ("x", self.indicator)
        if self.set_type:
            meaning.sets.append((str(self.set_type), {"x": 1, "y": 2}))
        return meaning


def _cases():
    for kind, bounds in BOUNDS_BY_TYPE.items():
        for lower, upper in bounds:
            yield Case(f"column_{kind}_{lower}_{upper}", {kind}, x=(kind, lower, upper))
    linear = Case("").objective
    for sense, constant in product(("minimize", "maximize"), (0, 7, -7)):
        yield Case(f"objective_{sense}_{constant}", sense=sense, constant=constant)
    yield Case("objective_empty", objective={})
    yield Case("objective_only_constant", objective={}, constant=7)
    for sense, (name, terms) in product(("minimize", "maximize"), QUADRATICS.items()):
        yield Case(f"objective_{sense}_{name}", {"Q"}, sense=sense, objective=linear | terms)
    for lower, upper in SIDES:
        needs = {"range"} if -inf < lower < upper < inf else set()
        needs |= {"free"} if (lower, upper) == (-inf, inf) else set()
        yield Case(f"row_{lower}_{upper}", needs, sides=(lower, upper))
    for (name, terms), sides in product(QUADRATICS.items(), SIDES[:3]):
        yield Case(f"row_{name}_{sides[0]}_{sides[1]}", {"QC"}, terms=linear | terms, sides=sides)
    yield Case("row_only_quadratic", {"QC"}, terms=QUADRATICS["both"])
    yield Case("row_quadratic_range", {"QC", "QC range"}, terms=QUADRATICS["both"], sides=(2, 6))
    yield Case("row_with_17_digits", terms={("x",): 1 / 3, ("y",): 2})
    yield Case(
        "row_with_small_and_large", terms={("x",): 2.5e-7, ("y",): 2.5e9}, sides=(-inf, 5e15)
    )
    yield Case("row_with_17_small_digits", terms={("x",): 1e-5 / 3, ("y",): 2})
    yield Case("row_empty", {"empty"}, terms={})
    for kind, lower, upper in (("C", 0, inf), ("C", -1, 1), ("I", 0, 5), ("B", 0, 1)):
        unused = {"X": (kind, lower, upper)}  # which looks like a typo for x
        yield Case(f"unused_{kind}_{lower}_{upper}", {"unused"}, more_columns=unused)
    for kind, lower, upper in (("I", 0, inf), ("I", -inf, inf), ("B", 0, 1), ("S", 0, 5)):
        # Without a right side, some files lack the section that shows their writer.
        x = kind, lower, upper
        yield Case(f"no_sides_{kind}_{lower}", {kind}, x, sides=(-inf, 0), other_side=0)
    z, square = {"z": ("C", -1, 4)}, {("z", "z"): 2}
    yield Case("column_only_in_objective_square", {"Q"}, more_columns=z, objective=linear | square)
    yield Case("column_only_in_row_square", {"QC"}, more_columns=z, terms=linear | square)
    for value in (0, 1):
        yield Case(f"indicator_{value}", {"IF"}, ("B", 0, 1), terms={("y",): 2}, indicator=value)
    for set_type in (1, 2):
        yield Case(f"set_{set_type}", {"SOS"}, set_type=set_type)


CASES = list(_cases())
