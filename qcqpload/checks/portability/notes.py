"""Notes where Xpress, CPLEX or Gurobi would refuse a file, or read another model from it."""

from collections import defaultdict

import numpy as np

from qcqpload.arrays import Ints
from qcqpload.checks.portability.claims import CLAIMS, DIALECT_CLAIMS, MISREADS, UNKNOWN_KEYWORDS
from qcqpload.checks.portability.names import refused_by
from qcqpload.checks.portability.spellings import first_uses
from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Report
from qcqpload.model.data import ModelData, origin_of
from qcqpload.parse.dialects import DIALECTS


def note_portability(model: ModelData, report: Report) -> None:
    """One note for each kind of spelling, at its first use."""
    origin = origin_of(model)
    if origin.dialect is None or origin.source.text is None:
        return  # a stored model, which no solver reads
    dialect = DIALECTS[origin.dialect]
    for spelling, offset in sorted(first_uses(model, origin, dialect).items()):
        claim = CLAIMS[spelling]
        effects = DIALECT_CLAIMS.get((dialect.solver, spelling), claim.effects)
        report.add("portability", offset, _sentence(claim.what, effects), claim.mend)
    for keyword in origin.headings:
        written = origin.source.text[keyword.start : keyword.end]
        if solvers := UNKNOWN_KEYWORDS.get(
            " ".join(written.decode(errors="ignore").lower().split())
        ):
            effects = dict.fromkeys(solvers, MISREADS)
            report.add(
                "portability", keyword.start, _sentence(f"the keyword {quoted(written)}", effects)
            )
    _note_names("column", model.colnames, origin.columns, report)
    _note_names("row", model.rownames, origin.rows, report)
    if model.objname:
        _note_names("objective", [model.objname], np.array([origin.objective]), report)


def _note_names(what: str, names: list[str], offsets: Ints, report: Report) -> None:
    firsts: dict[int, dict[str, str]] = defaultdict(dict)
    for dialect in DIALECTS.values():
        if (first := next(refused_by(dialect, names, what == "column"), None)) is not None:
            firsts[first][dialect.solver] = MISREADS
    for first, effects in firsts.items():
        message = _sentence(f"a {what} name such as {quoted(names[first])}", effects)
        report.add(
            "portability", offsets[first], message, "`-o OUT.lp` writes names that all three read"
        )


def _sentence(what: str, effects: dict[str, str]) -> str:
    solvers: dict[str, list[str]] = defaultdict(list)
    for solver, effect in effects.items():
        solvers[effect].append(solver)
    parts = (
        f"{names[0]} {effect}"
        if len(names) == 1
        else f"each of {', '.join(names[:-1])} and {names[-1]} {effect}"
        for effect, names in solvers.items()
    )
    return f"{what}: {'; '.join(parts)}"
