"""The same models as other tools write them, and as people save them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from readers import READERS

import qcqpload


def _edited(edit: Callable[[str], str]) -> Callable[[Path, Path], object]:
    return lambda source, target: target.write_bytes(edit(source.read_text()).encode())


def _every(nth: int, pattern: str, replacement: str, text: str) -> str:
    pieces = text.split(pattern)
    return replacement.join(pattern.join(pieces[k : k + nth]) for k in range(0, len(pieces), nth))


def _rows(model: qcqpload.Model, variables: list, total: Callable) -> list:
    """Each row's expression, built from a modelling tool's variables."""
    a, linear = model.arguments, model.linear_matrix().tocsr()
    cols, values = linear.indices.tolist(), linear.data.tolist()
    spans = zip(linear.indptr[:-1], linear.indptr[1:], strict=True)
    rows = [[values[k] * variables[cols[k]] for k in range(*span)] for span in spans]
    entries = a.qcrows.repeat(a.qcnquads), a.qcmqcol1, a.qcmqcol2, a.qcdqval
    for row, i, j, value in zip(*(array.tolist() for array in entries), strict=True):
        rows[row].append(value * (1 + (i != j)) * variables[i] * variables[j])
    relations = {b"L": "__le__", b"G": "__ge__", b"E": "__eq__"}
    sides = zip(rows, a.qrtypes.tolist(), a.rhs.tolist(), strict=True)
    return [getattr(total(terms), relations[kind])(rhs) for terms, kind, rhs in sides]


def _by_pyomo(source: Path, target: Path) -> None:
    import pyomo.environ as pyo

    model, theirs = qcqpload.load(source), pyo.ConcreteModel()
    a = model.arguments
    theirs.x = pyo.Var(
        range(a.ncol), bounds=lambda _, j: (a.dlb[j], a.dub[j] if a.dub[j] < 1e20 else None)
    )
    x = list(theirs.x.values())
    for j in getattr(a, "mgcols", ()):
        x[j].domain = pyo.Integers
    products = zip(a.mqcol1.tolist(), a.mqcol2.tolist(), a.dqe.tolist(), strict=True)
    terms = [q / (1 + (i == j)) * x[i] * x[j] for i, j, q in products]
    theirs.cost = pyo.Objective(
        expr=sum(c * v for c, v in zip(a.obj.tolist(), x, strict=True)) + sum(terms)
    )
    theirs.rows = pyo.Constraint(range(a.nrow), rule=dict(enumerate(_rows(model, x, sum))))
    theirs.write(str(target), io_options={"symbolic_solver_labels": True})


def _by_pulp(source: Path, target: Path) -> None:
    import pulp

    model, theirs = qcqpload.load(source), pulp.LpProblem()
    a = model.arguments
    if a.nqtr or a.qmn:
        return  # PuLP has no quadratic terms
    bounds = zip(model.colnames, a.dlb.tolist(), a.dub.tolist(), strict=True)
    x = [pulp.LpVariable(name, low, high if high < 1e20 else None) for name, low, high in bounds]
    for j in getattr(a, "mgcols", ()):
        x[j].cat = pulp.LpInteger
    theirs += pulp.lpDot(a.obj.tolist(), x)
    for row, name in zip(_rows(model, x, pulp.lpSum), model.rownames, strict=True):
        theirs += row, name
    theirs.writeLP(str(target))


def write_by(solver: str, source: Path, target: Path) -> None:
    problem = READERS[solver]()(str(source))
    if solver == "Xpress":
        problem.writeProb(str(target), "l" if target.suffix == ".lp" else "")
    else:
        problem.write(str(target))


STYLES = {
    **{f"by {name}": partial(write_by, name) for name in ("Xpress", "CPLEX", "Gurobi")},
    "by Pyomo": _by_pyomo,
    "by PuLP": _by_pulp,
    "CRLF and comments": _edited(
        lambda text: _every(7, "\n", " \\ x <= 1, says a note\n", text).replace("\n", "\r\n")
    ),
}
