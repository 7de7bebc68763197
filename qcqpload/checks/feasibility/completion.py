"""Whether a partial solution can be completed: the model is decided with its values fixed."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcqpload.arrays import Floats, Ints, distinct
from qcqpload.checks.feasibility import parts
from qcqpload.checks.feasibility.citing import MAX_CITED, MAX_RELATED, Citer, group, number
from qcqpload.checks.feasibility.proofs import Proof, Question
from qcqpload.checks.feasibility.quick import quick_proofs
from qcqpload.checks.feasibility.relaxation import Relaxation
from qcqpload.checks.feasibility.verdict import decided_beyond, has_scip, reason_and_hint
from qcqpload.diagnostics.record import listed, quoted
from qcqpload.diagnostics.report import Finding
from qcqpload.model import values
from qcqpload.model.data import ModelData, origin_of, problem_of
from qcqpload.model.problem import Problem
from qcqpload.parse import Progress


class Completion(NamedTuple):
    """One of the three holds."""

    is_complete: bool = False  # a whole point is verified
    conflict: Finding | None = None
    doubt: tuple[str, str | None] | None = None  # the reason, and a hint


@np.errstate(all="ignore")
def complete(
    model: ModelData,
    point: Floats,
    errors: Floats,
    tolerance: float,
    time_limit: float,
    progress: Progress,
) -> Completion:
    """`point` has NaN for the open columns, and breaks nothing. `errors` are those of printing."""
    problem = _fixed(parts.without_objective(problem_of(model)), point, errors, tolerance)
    proofs, _ = quick_proofs(relaxation := Relaxation(problem))
    question = Question(problem, time_limit, has_scip(), tolerance=tolerance)
    proofs, decision = decided_beyond(proofs, question, progress)
    if proofs:
        shortest = min(proofs, key=lambda proof: len(proof.sides))
        return Completion(conflict=_conflict(model, relaxation, shortest, point))
    if decision.is_feasible:
        return Completion(is_complete=True)
    return Completion(doubt=reason_and_hint(decision.doubt, time_limit))


def _fixed(problem: Problem, point: Floats, errors: Floats, tolerance: float) -> Problem:
    """A continuous value may move as far as the rule of scale forgives."""
    is_given = ~np.isnan(point)
    point = parts.tidied(problem, np.where(is_given, point, 0))
    is_exact = values.must_be_whole(problem, point)
    room = np.where(is_exact, 0, tolerance * np.abs(point) + errors)
    lower = np.maximum(point - room, np.where(point == 0, problem.lower, problem.written_lower()))
    is_plain = is_given & (problem.is_semi() | (problem.types == b"P"))
    fixed = replace(
        problem,
        lower=np.where(is_given, lower, problem.lower),
        upper=np.where(is_given, np.minimum(point + room, problem.upper), problem.upper),
        types=np.where(is_plain, b"C", problem.types),
        thresholds=np.where(is_plain, 0, problem.thresholds),
    )
    # The rows that have no open column have been judged already, with the tolerance.
    products, linear, switches = problem.row_q, problem.linear, problem.switches
    has_open = np.zeros(problem.nrow, bool)
    has_open[linear.rows[~is_given[linear.columns()]]] = True
    has_open[products.rows[~(is_given[products.first] & is_given[products.second])]] = True
    has_open[switches.rows[~is_given[switches.columns]]] = True
    return parts.without_rows(fixed, np.flatnonzero(~has_open))


def _conflict(model: ModelData, relaxation: Relaxation, proof: Proof, point: Floats) -> Finding:
    cite, origin = Citer(model, relaxation), origin_of(model)
    sides = proof.sides[np.unique(proof.sides >> 1, return_index=True)[1]]
    used = parts.used_columns(parts.restricted(relaxation.problem, proof))
    columns = distinct(np.flatnonzero(used & ~np.isnan(point)))
    members = [cite.cited_row(side) for side in sides[:MAX_CITED].tolist()]
    members = members if len(sides) <= MAX_CITED else [cite.summary(sides, sides[:0])]
    members += [group([model.setnames[k] for k in proof.sets], "set")] if len(proof.sets) else []
    message = f"within the bounds, no point satisfies {listed(members) or 'the model'}"
    message += f" where {_values(model, columns, point)}" if len(columns) else ""
    message += f"; this rests on {proof.searcher}'s search" if proof.searcher else ""
    related = [cite.row(side) for side in sides[:MAX_RELATED]]
    offset = related[-1][0] if related else origin.objective
    return Finding(offset, f"the solution cannot be completed: {message}", related=related)


def _values(model: ModelData, columns: Ints, point: Floats) -> str:
    names = [model.colnames[j] for j in columns]
    if len(names) > MAX_CITED:
        return f"{group(names, 'column')} have its values"
    pairs = zip(names, point[columns], strict=True)
    return listed([f"{quoted(name)} = {number(value)}" for name, value in pairs])
