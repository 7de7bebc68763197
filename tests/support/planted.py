"""Random small models with every feature, around a point that is known to satisfy them."""

import math

import numpy as np
from helpers import lp

HEADINGS = {"I": "Generals", "B": "Binaries", "S": "Semis", "R": "Semi Integers"}
HEADINGS["P"] = "Partial Integers"
KINDS = {  # the column types, and the shapes of quadratic rows
    "linear": ("CCI", ()),
    "convex": ("C", ("convex", "convex", "cone", "rotated")),
    "integer": ("CCIBSR", ()),
    "everything": ("CCCIBBSRP", ("convex", "cone", "rotated", "product", "equality")),
}


class Planted:
    """Most rows and bounds are tight at `point`.

    Sizes spread over `10**spread` in both directions. With a `shift`, rows are moved by up to that
    much, and the point may be cut off.
    """

    def __init__(self, seed, kind="everything", spread=0, shift=0):
        self.random = random = np.random.default_rng(seed)
        types, self.shapes = KINDS[kind]
        self.ncol, self.shift, self.spread = int(random.integers(2, 9)), shift, spread
        self.types = random.choice(list(types), self.ncol)
        # Each column has its own unit, and each row is multiplied by its own factor.
        self.units = np.where(self.types == "C", self.powers(self.ncol), 1)
        whole = np.abs(self.numbers(self.ncol)).round()
        self.point = np.where(self.types == "C", self.numbers(self.ncol) * self.units, whole)
        self.point[self.types == "B"] = self.point[self.types == "B"] > 1
        self.point[(self.types != "P") & (random.random(self.ncol) < 0.2)] = 0
        self.sections = {"Bounds": [], **{heading: [] for heading in HEADINGS.values()}, "SOS": []}
        self.has_switches = kind == "everything"
        for j in range(self.ncol):
            self.add_domain(j)
        rows = [self.row(k) for k in range(random.integers(1, 10))]
        if kind == "everything" and random.random() < 0.3:
            self.add_set()
        rest = [f"{key}\n " + "\n ".join(own) for key, own in self.sections.items() if own]
        self.text = lp("\n ".join(rows), "\n".join(rest), self.objective(kind))

    def powers(self, count):
        return 10.0 ** self.random.integers(-self.spread, self.spread + 1, count)

    def numbers(self, count):
        return self.random.normal(0, 3, count).round(self.random.choice([0, 1, 1, 16]))

    def room(self):
        return abs(self.numbers(1)[0]) * self.random.choice([0, 0, 1])

    def add_domain(self, j):
        kind, value, unit, choose = self.types[j], self.point[j], self.units[j], self.random.choice
        lower = choose([value - self.room() * unit, -math.inf]) if kind in "CI" else 0
        upper = choose([value + (self.room() if kind in "CI" else 7) * unit, math.inf])
        if kind != "B":
            self.sections["Bounds"].append(f"{lower} <= x{j} <= {upper}")
        if kind != "C":
            threshold = "" if kind in "IB" else f" > {value or 3}"
            self.sections[HEADINGS[kind]].append(f"x{j}{threshold}")

    def add_set(self):
        zeros, others = np.flatnonzero(self.point == 0), np.flatnonzero(self.point)
        kind = self.random.integers(1, 3)
        members = [*zeros[:2], *others[:kind], *zeros[2:]]
        listed = " ".join(f"x{j}:{weight}" for weight, j in enumerate(members, 1))
        self.sections["SOS"].append(f"pick: S{kind}:: {listed}")

    def coefficients(self):
        return self.numbers(self.ncol) * (self.random.random(self.ncol) < 0.5) / self.units

    def semidefinite(self, columns):
        """Often singular."""
        factor = np.zeros((self.random.integers(1, 4), self.ncol))
        factor[:, columns] = self.numbers((len(factor), len(columns))) / self.units[columns]
        return factor.T @ factor

    def some_columns(self):
        return self.random.permutation(self.ncol)[: self.random.integers(1, 5)]

    def row(self, k):
        random, factor = self.random, self.powers(1)[0]
        linear, matrix = self.coefficients(), np.zeros((self.ncol, self.ncol))
        relation, condition = random.choice(["<=", ">=", "="]), ""
        shape = random.choice(self.shapes) if self.shapes and random.random() < 0.5 else None
        if shape in ("cone", "rotated") and (cone := self.cone(k, shape, factor)):
            return cone
        if shape == "product":
            i, j = random.integers(self.ncol, size=2)
            matrix[i, j] = matrix[j, i] = self.numbers(1)[0] / self.units[i] / self.units[j]
        elif shape:
            matrix = self.semidefinite(self.some_columns())
            relation = "=" if shape == "equality" else random.choice(["<=", ">="])
            matrix *= -1 if relation == ">=" else 1
            linear *= random.random() < 0.5
        linear, matrix = linear * factor, matrix * factor
        value = self.value(linear, matrix) + factor * self.shift * random.integers(-1, 2)
        value += factor * self.room() * {"<=": 1, ">=": -1, "=": 0}[relation]
        switches = np.flatnonzero(self.types == "B")
        if self.has_switches and len(switches) and random.random() < 0.4:
            j, is_on = random.choice(switches), random.random() < 0.5
            condition = f"x{j} = {self.point[j] if is_on else 1 - self.point[j]:g} -> "
            value += 0 if is_on else 100 * factor
        return f"r{k}: {condition}{self.sum(linear, matrix)} {relation} {value}"

    def cone(self, k, shape, factor):
        """Its apex gets columns of its own, which a linear row limits."""
        matrix = self.semidefinite(self.some_columns()) * factor
        if not matrix.any():
            return None
        size = math.sqrt(max(self.value(np.zeros(self.ncol), matrix), 0) / factor) + self.room()
        limit = size * (1 + 1e-12) + self.shift * self.random.integers(-1, 2)
        names = [f"t{k}"] if shape == "cone" else [f"u{k}", f"v{k}"]
        apex = f"t{k}^2" if shape == "cone" else " * ".join(names)
        squares = self.sum(np.zeros(self.ncol), matrix).removesuffix(" ]")
        limiting = f"top{k}: {' + '.join(names)} <= {limit * len(names)}"
        return f"r{k}: {squares} - {factor} {apex} ] <= 0\n {limiting}"

    def value(self, linear, matrix):
        x = self.point
        return math.fsum([*(linear * x), *(matrix * x * x[:, None]).ravel()])

    def sum(self, linear, matrix):
        terms = " ".join(f"{a:+} x{j}" for j, a in enumerate(linear) if a) or "0 x0"
        products = " ".join(
            f"{matrix[i, j] * (1 if i == j else 2):+} x{i} * x{j}"
            for i, j in zip(*np.nonzero(np.triu(matrix)), strict=True)
        )
        return f"{terms} + [ {products} ]" if products else terms

    def objective(self, kind):
        costs = " ".join(f"{c:+} x{j}" for j, c in enumerate(self.numbers(self.ncol) / self.units))
        if not self.shapes or self.random.random() < 0.5:
            return costs
        matrix = self.semidefinite(self.some_columns())
        if kind == "everything" and self.random.random() < 0.4:
            matrix -= self.semidefinite(self.some_columns())
        bracket = self.sum(np.zeros(self.ncol), matrix).removeprefix("0 x0")
        return f"{costs}{bracket} / 2" if bracket else costs
