"""`--feasibility` and `--relax`: the quick proofs, then the solvers, and the findings of both."""

import sys
from collections.abc import Sequence
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from qcqpload.checks.feasibility import isolation, parts
from qcqpload.checks.feasibility.changes import repair_findings
from qcqpload.checks.feasibility.explanation import Explainer
from qcqpload.checks.feasibility.proofs import (
    NEEDS_SCIP,
    OUT_OF_TIME,
    SHORT_CONFLICT,
    Decision,
    Movable,
    Proof,
    Question,
    Ray,
)
from qcqpload.checks.feasibility.quick import quick_proofs
from qcqpload.checks.feasibility.relaxation import Relaxation
from qcqpload.diagnostics.record import Diagnostic
from qcqpload.diagnostics.render import Feasibility
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.diagnostics.selection import as_error
from qcqpload.limits import TOLERANCE
from qcqpload.model.data import ModelData, origin_of, problem_of
from qcqpload.model.names import picked
from qcqpload.model.problem import Problem
from qcqpload.parse import Progress

_HINTS = {
    OUT_OF_TIME: "--time-limit SECONDS allows more",
    NEEDS_SCIP: "`pip install pyscipopt`, or the extra: `pip install '.[scip]'`",
}


class SolveOptions(NamedTuple):
    time_limit: float
    relax: Sequence[str] = ()  # globs
    tolerance: float = TOLERANCE


def has_scip() -> bool:
    if "pyscipopt" in sys.modules:
        return sys.modules["pyscipopt"] is not None
    try:
        return find_spec("pyscipopt") is not None
    except ImportError:
        return False


# An overflow gives inf or NaN, and neither proves anything.
@np.errstate(all="ignore")
def solved_findings(
    model: ModelData,
    options: SolveOptions,
    kept: int | None = None,
    progress: Progress = None,
    spent: float = 0,
) -> tuple[Feasibility, list[Diagnostic]]:
    """`infeasible` and `unbounded` are errors here. `spent` is the time that is used up."""
    problem, origin = problem_of(model), origin_of(model)
    proofs, rays = quick_proofs(relaxation := Relaxation(problem))
    movable = _movable(model, options.relax)
    seconds = max(options.time_limit - spent, 0)
    question = Question(problem, seconds, has_scip(), None, bool(rays), movable, options.tolerance)
    proofs, decision = decided_beyond(proofs, question, progress)
    rays = rays or ([decision.ray] if decision.ray else [])
    found = list(map(as_error, Explainer(model, relaxation).findings(proofs, rays, kept)))

    def doubted(subject: str, doubt: str) -> Finding:
        reason, hint = reason_and_hint(doubt, options.time_limit)
        return Finding(origin.objective, f"{subject} is undecided: {reason}", hint)

    report = Report(origin.source)
    if proofs and options.relax:
        repair = decision.repair if movable else None
        found += repair_findings(model, options.relax, repair, doubted)
    elif not proofs and (question_left := _open_question(problem, decision, rays)):
        code, subject = question_left
        report.add_finding(code, doubted(subject, decision.doubt))
    return _feasibility(problem, decision, proofs, rays), found + report.diagnostics()


def decided_beyond(
    proofs: list[Proof], question: Question, progress: Progress
) -> tuple[list[Proof], Decision]:
    """Ask the solvers, unless a quick proof says all. Returns the conflicts to show."""
    known, decision = min(proofs, key=lambda proof: len(proof.sides), default=None), Decision()
    if question.movable or not known or len(known.sides) > SHORT_CONFLICT:
        decision = isolation.decided(question._replace(known_conflict=known), progress)
    if decision.conflict and (not known or len(decision.conflict.sides) <= len(known.sides)):
        return [decision.conflict], decision
    return proofs, decision


def reason_and_hint(doubt: str, time_limit: float) -> tuple[str, str | None]:
    reason = f"the time limit of {time_limit:g} s ran out" if doubt == OUT_OF_TIME else doubt
    return reason, _HINTS.get(doubt)


def _movable(model: ModelData, globs: Sequence[str]) -> Movable | None:
    if not globs:
        return None
    rows, columns = (
        np.flatnonzero(picked(each, globs)) for each in (model.rownames, model.colnames)
    )
    is_any = len(rows) or len(columns)
    return Movable(rows, columns, origin_of(model).left_constants) if is_any else None


def _is_own_relaxation(problem: Problem) -> bool:
    return parts.is_continuous(problem) and not len(problem.quadratic_rows)


def _open_question(problem: Problem, decision: Decision, rays: list[Ray]) -> tuple[str, str] | None:
    """The code and the subject of the note on what was not decided."""
    if not decision.is_relaxation_feasible:
        return "undecided:feasibility", "whether the model can work"
    if not decision.is_feasible:
        return (
            "undecided:model",
            "the linear relaxation is feasible, but whether the whole model can work",
        )
    if decision.is_bounded or rays:
        return None
    is_linear = _is_own_relaxation(problem) and not len(problem.objective_q.values)
    code = "undecided:feasibility" if is_linear else "undecided:model"
    return code, "the model is feasible, but whether it is bounded"


def _feasibility(
    problem: Problem, decision: Decision, proofs: list[Proof], rays: list[Ray]
) -> Feasibility:
    if proofs:
        return Feasibility("infeasible", False)
    if rays:
        return Feasibility("unbounded", decision.is_feasible or None)
    if not decision.is_relaxation_feasible:
        return Feasibility("undecided", None, "feasibility undecided")
    if not decision.is_feasible:
        words = "feasible linear relaxation (this does not prove the model feasible)"
        return Feasibility("relaxation-feasible", None, words)
    verdict, words = "feasible", "feasible"
    if not decision.is_bounded:
        verdict, words = "undecided", "feasible, but boundedness undecided"
    elif decision.searcher:
        words = f"feasible, and bounded by {decision.searcher}'s search"
    return Feasibility(
        verdict if _is_own_relaxation(problem) else "relaxation-feasible", True, words
    )
