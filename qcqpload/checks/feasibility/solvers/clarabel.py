"""Convex rows and cones, by Clarabel. Its points and multipliers are verified, not its status."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from qcqpload.arrays import Floats
from qcqpload.checks.convexity.conic import ConicForm
from qcqpload.checks.feasibility import parts
from qcqpload.checks.feasibility.certificate import Bound, Verifier
from qcqpload.checks.feasibility.clean_points import HARMLESS, is_clean, is_nearly_clean
from qcqpload.checks.feasibility.proofs import OUT_OF_TIME, Proof
from qcqpload.checks.feasibility.relaxation import CLEAR_GAP, tolerated
from qcqpload.checks.feasibility.solvers.clarabel_proposals import Proposal, proposals_for
from qcqpload.checks.feasibility.solvers.interface import (
    ANY_GAP,
    Answer,
    Deadline,
    is_within_gap,
)
from qcqpload.model import values
from qcqpload.model.misses import satisfies
from qcqpload.model.problem import Problem


def solve(problem: Problem, deadline: Deadline, gap: float = 0.0) -> Answer:
    """The problem is continuous, and its objective and rows are convex."""
    *_, answer = improving(problem, deadline, gap)
    return answer if deadline.left() else answer._replace(doubt=OUT_OF_TIME)


def improving(problem: Problem, deadline: Deadline, gap: float) -> Iterator[Answer]:
    """Ever better answers. A point comes before its bound, which can take far longer to verify."""
    try:
        conic = ConicForm(problem)
        proposals = proposals_for(conic, deadline)
        if parts.has_objective(problem):
            yield from _minimize(conic, proposals, gap)
        else:
            yield _decide(conic, proposals)
    except ImportError:
        yield Answer(doubt="the package `clarabel` is not installed")
    except np.linalg.LinAlgError as error:
        yield Answer(doubt=str(error))


def first_point(problem: Problem, deadline: Deadline) -> Floats | None:
    """The point of a single solve, if that is clean. No conflict is sought."""
    with suppress(ImportError, np.linalg.LinAlgError):
        for proposal in proposals_for(ConicForm(problem), deadline):
            return proposal.point if is_clean(problem, proposal.point) else None
    return None


def _decide(conic: ConicForm, proposals: Iterator[Proposal]) -> Answer:
    problem, verifier = conic.problem, Verifier(conic)
    point, is_barely_infeasible = None, False
    for proposal in proposals:
        if is_clean(problem, proposal.point):
            return Answer(proposal.point)
        for bound in _bounds(verifier, proposal):
            weights = np.append(bound.side_weights, bound.bound_weights)
            if bound.value > tolerated(weights, CLEAR_GAP):
                return Answer(conflict=Proof(bound.sides, bound.bounds))
            is_barely_infeasible |= bound.value > HARMLESS * weights.max(initial=0)
        if not is_barely_infeasible and is_nearly_clean(problem, proposal.point):
            return Answer(proposal.point)
        if satisfies(problem, proposal.point):
            point = proposal.point
    if is_barely_infeasible:
        return Answer(doubt="it is infeasible by less than the tolerance, so solvers may disagree")
    return Answer(point, doubt="neither a point nor a conflict of Clarabel's could be verified")


def _minimize(conic: ConicForm, proposals: Iterator[Proposal], gap: float) -> Iterator[Answer]:
    problem, verifier = conic.problem, Verifier(conic)
    best, least, claimed = Answer(doubt="Clarabel finds no optimum"), np.inf, np.inf
    for proposal in proposals:
        value = values.objective_value(problem, proposal.point)
        if value < least and satisfies(problem, proposal.point):
            best, least = best._replace(point=proposal.point), value
            claimed = value if proposal.is_optimal else claimed
        yield best
        for bound in _bounds(verifier, proposal):
            best = best._replace(bound=max(best.bound, bound.value))
            if is_within_gap(least, best.bound, gap) and (least < np.inf or gap == ANY_GAP):
                yield best
                return
    if claimed < np.inf and gap != ANY_GAP:
        best = best._replace(bound=claimed, searcher="Clarabel")
    yield best


def _bounds(verifier: Verifier, proposal: Proposal) -> Iterator[Bound]:
    for multipliers in proposal.multipliers:
        yield from verifier.bounds(multipliers)
