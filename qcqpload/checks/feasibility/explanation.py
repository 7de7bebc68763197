"""Put a conflict or a ray into words, with the line of each row and bound."""

from collections.abc import Iterator

import numpy as np

from qcqpload.arrays import Ints, distinct
from qcqpload.checks.feasibility import arithmetic
from qcqpload.checks.feasibility.citing import (
    MAX_CITED,
    MAX_RELATED,
    Citer,
    group,
    listed_or_grouped,
    number,
)
from qcqpload.checks.feasibility.parts import restricted, used_columns
from qcqpload.checks.feasibility.proofs import Proof, Ray, Reach, interleaved
from qcqpload.checks.feasibility.relaxation import Relaxation
from qcqpload.diagnostics.record import Conflict, Diagnostic, apart, listed, quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.limits import KEPT
from qcqpload.model.data import ModelData, origin_of

_MAX_STEPS = 20  # of bound propagation that are worked out for the reader


class Explainer:
    def __init__(self, model: ModelData, relaxation: Relaxation) -> None:
        self._model, self._origin, self._cite = model, origin_of(model), Citer(model, relaxation)
        self._relaxation, self._problem = relaxation, relaxation.problem

    def findings(self, proofs: list[Proof], rays: list[Ray], kept: int | None) -> list[Diagnostic]:
        kept = KEPT["warning"] if kept is None else kept  # each takes several lines
        report = Report(self._origin.source, kept)
        code = "infeasible:search" if proofs and proofs[0].searcher else "infeasible"
        report.add_each(code, proofs, self._conflict)
        report.add_each("unbounded", [] if proofs else rays, self._ray)
        return report.diagnostics(in_file_order=False)

    def _conflict(self, proof: Proof) -> Finding:
        cite, sides, model = self._cite, proof.sides, self._model
        conflict = Conflict(
            rows=tuple(model.rownames[row] for row in distinct(sides >> 1)),
            lower=tuple(model.colnames[bound >> 1] for bound in proof.bounds if not bound & 1),
            upper=tuple(model.colnames[bound >> 1] for bound in proof.bounds if bound & 1),
        ).with_sets(model.setnames[k] for k in proof.sets)
        bounds = self._notable(proof)
        related = list(dict.fromkeys(cite.row(side) for side in sides[:MAX_RELATED]))
        offset = self._offset(proof)
        if proof.reach:
            message = self._by_reach(proof, proof.reach)
        elif not len(sides) and not len(proof.sets) and not proof.searcher:
            between = listed([cite.cited_bound(bound) for bound in bounds])
            message = f"there is no integer {quoted(conflict.lower[0])} with {between}"
        elif self._is_chain(proof):
            message, related = arithmetic.by_chain(cite, self._relaxation, proof)
        elif proof.weights is not None and len(sides) <= MAX_CITED:
            offset, message = arithmetic.by_sum(cite, self._relaxation, proof, proof.weights)
        else:
            message = f"no point satisfies {self._members(sides, proof.sets, bounds)}"
        # One row is not repeated if its excerpt reaches its relation. In MPS it never does.
        excerpt = self._origin.source.excerpt(offset)
        if len(related) == 1 and excerpt and any(sign in excerpt.after for sign in "<=>"):
            related = []
        related += cite.sides_apart(sides[:MAX_RELATED])
        related += [(int(self._origin.sets[k]), self._set(k)) for k in proof.sets[:MAX_RELATED]]
        for bound in bounds[:MAX_RELATED].tolist():
            related.append((cite.bound_offset(bound), cite.bound(bound) + cite.remark(bound)))
        message = "; ".join([message, *self._remarks(proof)])
        hint = cite.default_hint(bounds.tolist())
        if proof.reach and len(sides) > 1:
            name = model.rownames[proof.reach.side >> 1]
            relax = f"{quoted('--relax ' + name)} finds the side that the whole model can meet"
            hint = f"{relax}; {hint}" if hint else relax
        return Finding(offset, message, hint, related=related[:MAX_RELATED], conflict=conflict)

    def _is_chain(self, proof: Proof) -> bool:
        is_quick = proof.weights is None and not proof.searcher and len(proof.steps) <= _MAX_STEPS
        return is_quick and bool(np.isfinite(self._relaxation.sides[proof.sides]).all())

    def _notable(self, proof: Proof) -> Ints:
        """A search lists the bounds that are part of a column's type too. A reader knows those."""
        problem, bounds = self._problem, proof.bounds
        limits = interleaved(problem.lower, problem.upper)[bounds]
        is_usual = (problem.types[bounds >> 1] == b"B") & (limits == bounds & 1)
        is_usual |= problem.is_semi()[bounds >> 1] & (bounds & 1 == 0)
        return bounds[~is_usual] if proof.searcher else bounds

    def _offset(self, proof: Proof) -> int:
        if len(proof.sides):
            return self._cite.row_offset(proof.reach.side if proof.reach else proof.sides[-1])
        if len(proof.sets):
            return int(self._origin.sets[proof.sets[-1]])
        return max(map(self._cite.bound_offset, proof.bounds.tolist()))

    def _by_reach(self, proof: Proof, reach: Reach) -> str:
        problem, others = self._problem, proof.sides[proof.sides >> 1 != reach.side >> 1]
        side = interleaved(problem.row_lower, problem.row_upper)[reach.side]
        value, limit = apart(reach.value, side)
        is_at, must_be = ("least", "most") if reach.side & 1 else ("most", "least")
        count = len(distinct(others >> 1)) + len(proof.sets)
        where = f" where {self._members(others, proof.sets, others[:0])}" if count else ""
        where += " hold" if count > 1 else " holds" if count else ""
        # Shrinking may have left out bounds that the value depends on.
        is_bounded = np.isfinite(problem.lower) | np.isfinite(problem.upper)
        has_bounds = is_bounded[used_columns(restricted(problem, proof))].any()
        within = "within the bounds, " if len(proof.bounds) or (count and has_bounds) else ""
        row = self._cite.cited_row(reach.side)
        return f"{within}{row} is at {is_at} {value}{where}, but must be at {must_be} {limit}"

    def _members(self, sides: Ints, sets: Ints, bounds: Ints) -> str:
        """Each with its line if they are few, and else by family."""
        cite, sides = self._cite, sides[np.unique(sides >> 1, return_index=True)[1]]
        if len(sides) + len(sets) > MAX_CITED:
            groups = [cite.summary(sides, bounds)] if len(sides) + len(bounds) else []
            groups += [group([self._model.setnames[k] for k in sets], "set")] if len(sets) else []
            return f"these {' and '.join(groups)}"
        parts = [cite.cited_row(side) for side in sides.tolist()]
        for k in sets:
            parts.append(f"set {quoted(self._model.setnames[k])}{cite.line(self._origin.sets[k])}")
        if len(parts) + len(bounds) > MAX_CITED and len(bounds) > 1:
            return listed([*parts, cite.summary(sides[:0], bounds)])
        return listed([*parts, *map(cite.cited_bound, bounds.tolist())])

    def _set(self, number: int) -> str:
        is_first_type = self._problem.sets.types[number] == b"1"
        allowed = "one member" if is_first_type else "two neighbours"
        return f"set {quoted(self._model.setnames[number])}: only {allowed} may be nonzero"

    def _remarks(self, proof: Proof) -> Iterator[str]:
        """What besides the rows is the cause, and how far the conflict can be trusted."""
        problem = self._problem
        if proof.searcher:
            used = used_columns(restricted(problem, proof))
            switches = problem.switches.columns[np.isin(problem.switches.rows, proof.sides >> 1)]
            if proof.needs_whole:
                is_whole = used & (problem.is_integer() | (problem.types == b"P"))
                is_whole[switches] = False
                whole = self._columns(np.flatnonzero(is_whole))
                yield f"integrality is the cause: there is a point if {whole} need not be whole"
            if proof.needs_thresholds:
                semis = self._columns(np.flatnonzero(used & problem.is_semi()))
                yield f"a threshold is the cause: there is a point if {semis} may be smaller"
            if len(switches):
                named = self._columns(distinct(switches))
                yield f"a switch is the cause: no setting of {named} works"
            yield f"this rests on {proof.searcher}'s search"
        if proof.may_be_reducible:
            yield "the conflict may not be irreducible"

    def _columns(self, columns: Ints) -> str:
        return listed_or_grouped([self._model.colnames[j] for j in columns], "column")

    def _ray(self, ray: Ray) -> Finding:
        names, steps = (
            [self._model.colnames[j] for j in ray.bounds >> 1],
            ray.steps / ray.steps.min(),
        )
        moves = [
            f"{'raising' if bound & 1 else 'lowering'} {quoted(name)} by {number(step)}"
            for name, bound, step in zip(names[:MAX_RELATED], ray.bounds, steps, strict=False)
        ]
        if len(names) == 1:
            how = moves[0].removesuffix(" by 1")
        elif len(names) <= MAX_CITED:
            how = f"{listed(moves)}, again and again,"
        else:
            how = f"moving {group(names, 'column')} together"
        message = f"if the model has a solution, {how} improves the objective without limit"
        hint = "no row or bound stops it; one may be missing, or a sign may be wrong"
        offsets = self._origin.columns[ray.bounds >> 1].tolist()
        leader = self._relaxation.gains()[ray.bounds].argmax()
        related = list(zip(offsets, moves, strict=False)) if len(names) > 1 else []
        return Finding(offsets[leader], message, hint, related=related)
