"""What a model means, free of any array convention, so that readers can be compared."""

import math
from dataclasses import astuple, dataclass, field

INFINITY = 1e20


def clip(value):
    return max(-INFINITY, min(INFINITY, float(value))) + 0.0


def add_term(terms, value, *names):
    key = "*".join(sorted(names))
    terms[key] = terms.get(key, 0.0) + float(value)
    if terms[key] == 0:
        del terms[key]


def domain(lower, upper, kind="C", limit=0.0):
    """Spell a column's domain one way, whichever way a reader stores it."""
    lower, upper = clip(lower), clip(upper)
    if kind == "B":
        kind, lower, upper = "I", max(lower, 0.0), min(upper, 1.0)
    if kind in "SR" and limit > upper:
        upper = 0.0
    if kind in "SR" and lower <= 0 <= upper and limit == 0:
        kind = "I" if kind == "R" else "C"
    if kind == "I":
        lower, upper = float(math.ceil(lower)), float(math.floor(upper))
    if kind in "SR" and lower > 0 and limit in (0, lower):
        lower, limit = 0.0, lower
    return (lower, upper, kind, float(limit) if kind in "SRP" else 0.0)


def sides(kind, rhs, width=0.0):
    lower = {"L": -INFINITY, "N": -INFINITY, "R": rhs - abs(width)}.get(kind, rhs)
    return clip(lower), INFINITY if kind in "GN" else clip(rhs)


@dataclass
class Row:
    name: str = field(compare=False)
    lower: float
    upper: float
    terms: dict = field(default_factory=dict)
    indicator: tuple | None = None
    role: str = "row"

    def negate(self):
        self.lower, self.upper = clip(-self.upper), clip(-self.lower)
        self.terms = {key: -value for key, value in self.terms.items()}

    def sort_key(self):
        return sorted(self.terms.items()), self.lower, self.upper, self.indicator or (), self.role


@dataclass
class Meaning:
    sense: str
    constant: float
    objective: dict = field(default_factory=dict)
    columns: dict = field(default_factory=dict)
    rows: list = field(default_factory=list)
    sets: list = field(default_factory=list)

    def unordered(self):
        rows = sorted(self.rows, key=Row.sort_key)
        return Meaning(self.sense, self.constant, self.objective, self.columns, rows, self.sets)

    def flattened(self):
        """Every value by its path."""

        def leaves(value, path):
            if isinstance(value, dict | list | tuple):
                for key, item in value.items() if isinstance(value, dict) else enumerate(value):
                    yield from leaves(item, (*path, key))
            else:
                yield path, value

        rows = [astuple(row)[1:] for row in self.rows]
        return dict(leaves(vars(self) | {"rows": rows}, ()))


def of_model(model):
    """Read a qcqpload model's arrays by the conventions of the Xpress manual."""
    a, names = model.arguments, model.colnames
    meaning = Meaning(model.objsense, model.objconst)
    for name, value in zip(names, a.obj, strict=True):
        add_term(meaning.objective, value, name)
    for i, j, value in zip(a.mqcol1, a.mqcol2, a.dqe, strict=True):
        add_term(meaning.objective, value / 2 if i == j else value, names[i], names[j])
    rows = meaning.rows
    for name, kind, rhs, width in zip(model.rownames, a.qrtypes, a.rhs, a.range, strict=True):
        rows.append(Row(name, *sides(kind.decode(), rhs, width)))
    for j, name in enumerate(names):
        for k in range(a.mstart[j], a.mstart[j + 1]):
            add_term(rows[a.mrwind[k]].terms, a.dmatval[k], name)
    owners = a.qcrows.repeat(a.qcnquads)
    for row, i, j, value in zip(owners, a.qcmqcol1, a.qcmqcol2, a.qcdqval, strict=True):
        add_term(rows[row].terms, value if i == j else 2 * value, names[i], names[j])
    for k in model.negated_rows:
        rows[k].negate()
    for row, col, value in model.indicators:
        rows[row].indicator = (names[col], value)
    for role, marked in (("delayed", model.delayed_rows), ("cut", model.model_cuts)):
        for row in marked:
            rows[row].role = role
    kinds = {}
    if model.function == "XPRSloadmiqcqp":
        kinds = {j: (t.decode(), d) for j, t, d in zip(a.mgcols, a.qgtype, a.dlim, strict=True)}
        for k, kind in enumerate(a.qstype):
            members = range(a.msstart[k], a.msstart[k + 1])
            meaning.sets.append((kind.decode(), {names[a.mscols[m]]: a.dref[m] for m in members}))
    for j, name in enumerate(names):
        meaning.columns[name] = domain(a.dlb[j], a.dub[j], *kinds.get(j, ()))
    return meaning
