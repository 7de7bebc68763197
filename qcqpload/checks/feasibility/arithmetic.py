"""Explain a conflict of linear rows with its arithmetic, so that a reader can check it."""

import numpy as np

from qcqpload.arrays import Floats
from qcqpload.checks.feasibility.citing import MAX_CITED, Citer, number
from qcqpload.checks.feasibility.proofs import Proof
from qcqpload.checks.feasibility.relaxation import Relaxation
from qcqpload.diagnostics.record import apart, listed


def by_sum(cite: Citer, relaxation: Relaxation, proof: Proof, weights: Floats) -> tuple[int, str]:
    """The sides of one direction ask for a value that the others and the bounds rule out."""
    sides, bounds, weights = proof.sides, proof.bounds, weights / weights.min()
    parts, asks = weights * relaxation.sides[sides], sides & 1 == min(sides & 1)
    left, sizes = relaxation.weighted_sum(sides, weights)
    if asks.all() and not len(bounds):  # then the last asks, and the others are turned round
        asks[:-1], weights[:-1] = False, -weights[:-1]
    asking, limiting = list[str](), list[str]()
    for side, weight, is_asking in zip(sides, map(number, weights), asks, strict=True):
        factor = "" if weight == "1" else f"{weight} times "
        name = cite.cited_row(side) if len(sides) > 1 else cite.row_name(side)
        (asking if is_asking else limiting).append(factor + name)
    if (count := len(limiting) + len(bounds)) > MAX_CITED and len(bounds) > 1:
        limiting.append(cite.summary(sides[:0], bounds))
    else:
        limiting += map(cite.cited_bound, bounds)
    side, allowed = sides[asks][0], sizes @ relaxation.limits[left] - parts[~asks].sum()
    sentence = _sentence(asking, parts[asks].sum(), limiting, count, allowed, side & 1)
    return cite.row_offset(side), sentence


def by_chain(
    cite: Citer, relaxation: Relaxation, proof: Proof
) -> tuple[str, list[tuple[int, str]]]:
    """Work the steps out again, without the tolerance, so that the numbers are the reader's."""
    related = []
    limits = np.full(len(relaxation.limits), np.inf)
    limits[proof.bounds] = relaxation.rounded(relaxation.limits[proof.bounds], proof.bounds)
    derived: dict[int, str] = {}
    for side, bound in proof.steps:
        _, bounds, sizes = relaxation.terms(np.array([side]))
        is_own = bounds == bound ^ 1
        reach = sizes[~is_own] @ limits[bounds[~is_own]]
        limit = (reach - relaxation.sides[side]) / sizes[is_own]
        limits[bound] = min(limits[bound], *relaxation.rounded(limit, np.array([bound])))
        result = cite.bound(bound, limits[bound])
        result = result if limits[bound] >= limit[0] else f"integer {result}"
        derived[bound] = f"{result} (from {cite.row_name(side)})"
        offset, row = cite.row(side)
        related.append((offset, row if row.endswith(f": {result}") else f"{row}, so {result}"))

    side, (_, bounds, sizes) = proof.sides[-1], relaxation.terms(proof.sides[-1:])
    if len(bounds) > MAX_CITED:
        limiting = [cite.summary(proof.sides[:-1], proof.bounds)]
    else:
        limiting = [derived.get(b) or cite.cited_bound(b, limits[b]) for b in bounds]
    asked, allowed = relaxation.sides[side], sizes @ limits[bounds]
    message = _sentence([cite.row_name(side)], asked, limiting, len(bounds), allowed, side & 1)
    return message, [*related, cite.row(side)]


def _sentence(
    asking: list[str], asked: float, limiting: list[str], count: int, allowed: float, is_upper: int
) -> str:
    """`limiting` names `count` rows and bounds. For an upper side the values come negated."""
    sign, wanted, possible = (-1, "most", "least") if is_upper else (1, "least", "most")
    side, limit = apart(sign * asked, sign * allowed)
    verb = "asks" if len(asking) == 1 else "together ask"
    demand = f"{listed(asking)} {verb} for at {wanted} {side}"
    if not limiting:
        return f"{demand}, but has no terms"
    verb = ("force" if is_upper else "allow") + ("s" if count == 1 else "")
    return f"{demand}, but {listed(limiting)} {verb} at {possible} {limit}"
