"""Decide whether a model can work: by quick proofs, and on request by solving its relaxation."""

import threading
import time
from dataclasses import replace

import numpy as np

from qcqpload.checks.feasibility.quick import quick_proofs
from qcqpload.checks.feasibility.relaxation import Proof, Ray, Relaxation
from qcqpload.diagnostics.record import Diagnostic
from qcqpload.diagnostics.report import Report
from qcqpload.model.data import ModelData, origin_of, problem_of
from qcqpload.parse import Progress

_SHORT = 2  # rows of a quick proof for which no smaller conflict is sought
_TICK = 0.1  # seconds between reports of progress


# An overflow gives inf or NaN, and neither proves anything.
@np.errstate(all="ignore")
def quick_findings(model: ModelData, kept: int | None = None) -> list[Diagnostic]:
    """The notes `infeasible` and `unbounded`, as far as they can be proved without a solver."""
    relaxation = Relaxation(problem_of(model))
    return _findings(model, relaxation, *quick_proofs(relaxation), kept)


def solved_findings(
    model: ModelData, time_limit: float, kept: int | None = None, progress: Progress = None
) -> tuple[str, list[Diagnostic]]:
    """The verdict of `--feasibility`, and the findings of quick proofs and solver, as errors."""
    # HiGHS does not return until it is done. Meanwhile this thread draws, and reacts to Ctrl-C.
    # An executor's thread would not do, since Python waits for that on exit.
    from concurrent.futures import Future, wait

    def solve() -> None:
        try:
            job.set_result(_solved(model, time_limit, kept))
        except BaseException as error:
            job.set_exception(error)

    job, began = Future[tuple[str, list[Diagnostic]]](), time.monotonic()
    threading.Thread(target=solve, daemon=True).start()
    while not wait([job], _TICK).done:
        if progress and time_limit:
            progress(int(100 * min((time.monotonic() - began) / time_limit, 1)), 100)
    return job.result()


@np.errstate(all="ignore")
def _solved(model: ModelData, time_limit: float, kept: int | None) -> tuple[str, list[Diagnostic]]:
    from qcqpload.checks.feasibility.solving import Solver, Undecided

    relaxation, report = Relaxation(problem_of(model)), Report(origin_of(model).source)
    solver = Solver(relaxation, time_limit)
    proofs, rays = quick_proofs(relaxation)
    try:
        shortest = min((len(proof.sides) for proof in proofs), default=np.inf)
        if shortest > _SHORT and (proof := solver.conflict(is_infeasible=bool(proofs))):
            proofs = [proof] if len(proof.sides) <= shortest else proofs
        if not (proofs or rays):
            rays = solver.rays()
    except Undecided as undecided:
        if not proofs:
            reason, *hint = undecided.args
            message = f"whether the model can work is undecided: {reason}"
            report.add("undecided:feasibility", origin_of(model).objective, message, *hint)
    found = [
        replace(each, severity="error") for each in _findings(model, relaxation, proofs, rays, kept)
    ]
    found += report.diagnostics()
    is_own_relaxation = model.problem_class in ("LP", "QP") and not model.indicators
    verdict = "feasible" if is_own_relaxation else "relaxation-feasible"
    return found[0].code if found else verdict, found


def _findings(
    model: ModelData, relaxation: Relaxation, proofs: list[Proof], rays: list[Ray], kept: int | None
) -> list[Diagnostic]:
    if not (proofs or rays):
        return []
    from qcqpload.checks.feasibility.explanation import Explainer

    return Explainer(model, relaxation).findings(proofs, rays, kept)
