"""Put a proof or a ray into words, with the line of each row and bound."""

from functools import cached_property

import numpy as np

from qcqpload.arrays import Floats, Ints, distinct
from qcqpload.checks.feasibility.relaxation import Proof, Ray, Relaxation
from qcqpload.diagnostics.record import Conflict, Diagnostic, counted, listed, quoted, signed
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.limits import KEPT
from qcqpload.model.data import ModelData, origin_of
from qcqpload.model.families import Families
from qcqpload.model.origin import BY_DEFAULT

_MAX_CITED = 6  # rows and bounds in one sentence; more are summarised by family
_MAX_FAMILIES = 4
_MAX_TERMS = 6  # of a row that is spelled out
_MAX_STEPS = 20  # of bound propagation that are worked out for the reader
_MAX_RELATED = 1000  # lines of one finding


class Explainer:
    def __init__(self, model: ModelData, relaxation: Relaxation) -> None:
        self._relaxation, self._origin = relaxation, origin_of(model)
        self._rownames, self._colnames = model.rownames, model.colnames

    def findings(self, proofs: list[Proof], rays: list[Ray], kept: int | None) -> list[Diagnostic]:
        kept = KEPT["warning"] if kept is None else kept  # each takes several lines
        report = Report(self._origin.source, kept)
        report.add_each("infeasible", proofs, self._conflict)
        report.add_each("unbounded", [] if proofs else rays, self._ray)
        return report.diagnostics(in_file_order=False)

    def _conflict(self, proof: Proof) -> Finding:
        sides, bounds = proof.sides, proof.bounds.tolist()
        conflict = Conflict(
            rows=tuple(self._rownames[row] for row in distinct(sides >> 1)),
            lower=tuple(self._colnames[bound >> 1] for bound in bounds if not bound & 1),
            upper=tuple(self._colnames[bound >> 1] for bound in bounds if bound & 1),
        )
        related = [self._row(side) for side in sides[:_MAX_RELATED]]
        offset = self._row_offset(sides[-1]) if len(sides) else max(map(self._bound_offset, bounds))
        if not len(sides):
            between = listed([self._cited_bound(bound) for bound in bounds])
            message = f"there is no integer {quoted(conflict.lower[0])} with {between}"
        elif proof.weights is None and len(proof.steps) <= _MAX_STEPS:
            message, related = self._chain(proof)
        elif proof.weights is not None and len(sides) <= _MAX_CITED:
            offset, message = self._sum(proof, proof.weights)
        else:
            message = f"no point satisfies these {self._summary(sides, proof.bounds)}"
        # One row is not repeated if its excerpt reaches its relation. In MPS it never does.
        excerpt = self._origin.source.excerpt(offset)
        if len(related) == 1 and excerpt and any(sign in excerpt.after for sign in "<=>"):
            related = []
        for bound in bounds[: _MAX_RELATED - len(related)]:
            related.append((self._bound_offset(bound), self._bound(bound) + self._remark(bound)))
        return Finding(
            offset, message, self._default_hint(bounds), related=related, conflict=conflict
        )

    def _ray(self, ray: Ray) -> Finding:
        names, steps = [self._colnames[j] for j in ray.bounds >> 1], ray.steps / ray.steps.min()
        moves = [
            f"{'raising' if bound & 1 else 'lowering'} {quoted(name)} by {_number(step)}"
            for name, bound, step in zip(names[:_MAX_RELATED], ray.bounds, steps, strict=False)
        ]
        if len(names) == 1:
            how = moves[0].removesuffix(" by 1")
        elif len(names) <= _MAX_CITED:
            how = f"{listed(moves)}, again and again,"
        else:
            how = f"moving {_group(names, 'column')} together"
        message = f"if the model has a solution, {how} improves the objective without limit"
        hint = "no row or bound stops it; one may be missing, or a sign may be wrong"
        offsets = self._origin.columns[ray.bounds >> 1].tolist()
        leader = self._relaxation.gains()[ray.bounds].argmax()
        related = list(zip(offsets, moves, strict=False)) if len(names) > 1 else []
        return Finding(offsets[leader], message, hint, related=related)

    def _sum(self, proof: Proof, weights: Floats) -> tuple[int, str]:
        """The sides of one direction ask for a value that the others and the bounds rule out."""
        sides, bounds, weights = proof.sides, proof.bounds, weights / weights.min()
        parts, asks = weights * self._relaxation.sides[sides], sides & 1 == min(sides & 1)
        left, sizes = self._relaxation.weighted_sum(sides, weights)
        if asks.all() and not len(bounds):  # then the last asks, and the others are turned round
            asks[:-1], weights[:-1] = False, -weights[:-1]
        asking, limiting = list[str](), list[str]()
        for side, weight, is_asking in zip(sides, map(_number, weights), asks, strict=True):
            factor = "" if weight == "1" else f"{weight} times "
            line = self._line(self._row_offset(side)) if len(sides) > 1 else ""
            (asking if is_asking else limiting).append(factor + self._row_name(side) + line)
        if (count := len(limiting) + len(bounds)) > _MAX_CITED and len(bounds) > 1:
            limiting.append(self._summary(sides[:0], bounds))
        else:
            limiting += map(self._cited_bound, bounds)
        side, allowed = sides[asks][0], sizes @ self._relaxation.limits[left] - parts[~asks].sum()
        sentence = _sentence(asking, parts[asks].sum(), limiting, count, allowed, side & 1)
        return self._row_offset(side), sentence

    def _chain(self, proof: Proof) -> tuple[str, list[tuple[int, str]]]:
        """Work the steps out again, without the tolerance, so that the numbers are the reader's."""
        relaxation, related = self._relaxation, []
        limits = np.full(len(relaxation.limits), np.inf)
        limits[proof.bounds] = relaxation.rounded(relaxation.limits[proof.bounds], proof.bounds)
        derived: dict[int, str] = {}
        for side, bound in proof.steps:
            _, bounds, sizes = relaxation.terms(np.array([side]))
            is_own = bounds == bound ^ 1
            reach = sizes[~is_own] @ limits[bounds[~is_own]]
            limit = (reach - relaxation.sides[side]) / sizes[is_own]
            limits[bound] = min(limits[bound], *relaxation.rounded(limit, np.array([bound])))
            result = self._bound(bound, limits[bound])
            result = result if limits[bound] >= limit[0] else f"integer {result}"
            derived[bound] = f"{result} (from {self._row_name(side)})"
            offset, row = self._row(side)
            related.append((offset, row if row.endswith(f": {result}") else f"{row}, so {result}"))

        side, (_, bounds, sizes) = proof.sides[-1], relaxation.terms(proof.sides[-1:])
        if len(bounds) > _MAX_CITED:
            limiting = [self._summary(proof.sides[:-1], proof.bounds)]
        else:
            limiting = [derived.get(b) or self._cited_bound(b, limits[b]) for b in bounds]
        asked, allowed = relaxation.sides[side], sizes @ limits[bounds]
        message = _sentence([self._row_name(side)], asked, limiting, len(bounds), allowed, side & 1)
        return message, [*related, self._row(side)]

    def _summary(self, sides: Ints, bounds: Ints) -> str:
        rows = [self._rownames[row] for row in distinct(sides >> 1)]
        groups = {"row": rows, "bound": [self._colnames[column] for column in bounds >> 1]}
        return " and ".join(_group(names, noun) for noun, names in groups.items() if names)

    def _row(self, side: int) -> tuple[int, str]:
        """The offset of the side, and the side as it is written, cut short if it is long."""
        terms, sign = self._relaxation.terms(np.array([side])), -1 if side & 1 else 1
        shown = zip(sign * terms.values(), terms.bounds[:_MAX_TERMS], strict=False)
        words = [signed(value, self._column_name(bound), _number) for value, bound in shown]
        if len(terms.bounds) > _MAX_TERMS:
            words.append(f"+ ... ({len(terms.bounds):,} terms)")
        is_equality = self._relaxation.problem.row_types[side >> 1] == b"E"
        relation = "=" if is_equality else "<=" if side & 1 else ">="
        left, right = " ".join(words).removeprefix("+ ") or "0", sign * self._relaxation.sides[side]
        return self._row_offset(side), f"{self._row_name(side)}: {left} {relation} {_number(right)}"

    def _bound(self, bound: int, limit: float | None = None) -> str:
        limit = self._relaxation.limits[bound] if limit is None else limit
        relation = f"<= {_number(limit)}" if bound & 1 else f">= {_number(-limit)}"
        return f"{self._column_name(bound)} {relation}"

    def _cited_bound(self, bound: int, limit: float = np.inf) -> str:
        """`limit` is the one that the proof uses, which for an integer column may be tighter."""
        text = self._bound(bound) + (self._remark(bound) or self._line(self._bound_offset(bound)))
        return f"integer {text}" if limit < self._relaxation.limits[bound] else text

    def _remark(self, bound: int) -> str:
        if not bound & 1 and self._relaxation.problem.types[bound >> 1] in (b"S", b"R"):
            return " (semi-continuous)"
        return " (the default)" if self._is_default(bound) else ""

    def _is_default(self, bound: int) -> bool:
        places, column = self._origin.lower_bounds, bound >> 1
        if (
            bound & 1
            or places is None
            or self._relaxation.problem.types[column] not in (b"C", b"I")
        ):
            return False
        return bool(places[column] == BY_DEFAULT and self._relaxation.limits[bound] == 0)

    def _default_hint(self, bounds: list[int]) -> str | None:
        if not (names := [self._colnames[b >> 1] for b in bounds if self._is_default(b)]):
            return None
        who = _group(names, "column") if len(names) > _MAX_CITED else listed([*map(quoted, names)])
        which = "it" if len(names) == 1 else "one of them"
        advice = f"if {which} may be negative, declare it `free` or give it a lower bound"
        return f"the lower bound of {who} is 0 by default; {advice}"

    def _row_name(self, side: int) -> str:
        return quoted(self._rownames[side >> 1])

    def _column_name(self, bound: int) -> str:
        return quoted(self._colnames[bound >> 1])[1:-1]

    def _row_offset(self, side: int) -> int:
        return int(self._origin.rows[side >> 1])

    def _bound_offset(self, bound: int) -> int:
        return self._origin.bound(bound >> 1, bool(bound & 1))

    def _line(self, offset: int) -> str:
        has_text = self._origin.source.text is not None
        return f" (line {self._line_ends.searchsorted(offset) + 1})" if has_text else ""

    @cached_property
    def _line_ends(self) -> Ints:
        return np.flatnonzero(np.frombuffer(self._origin.source.text or b"", np.uint8) == ord("\n"))


def _sentence(
    asking: list[str], asked: float, limiting: list[str], count: int, allowed: float, is_upper: int
) -> str:
    """`limiting` names `count` rows and bounds. For an upper side the values come negated."""
    sign, wanted, possible = (-1, "most", "least") if is_upper else (1, "least", "most")
    digits = next((n for n in (6, 9, 12) if _number(asked, n) != _number(allowed, n)), 17)
    verb = "asks" if len(asking) == 1 else "together ask"
    demand = f"{listed(asking)} {verb} for at {wanted} {_number(sign * asked, digits)}"
    if not limiting:
        return f"{demand}, but has no terms"
    verb = ("force" if is_upper else "allow") + ("s" if count == 1 else "")
    limit = _number(sign * allowed, digits)
    return f"{demand}, but {listed(limiting)} {verb} at {possible} {limit}"


def _number(value: float, digits: int = 9) -> str:
    return f"{value + 0.0:.{digits}g}"


def _group(names: list[str], noun: str) -> str:
    """How many there are, and their largest families. A family of one is given by that name."""
    families = Families(names)
    largest = np.argsort(-families.sizes, kind="stable")[:_MAX_FAMILIES]
    parts = [
        f"{families.sizes[k]:,} of {quoted(families.labels[k])}"
        if families.sizes[k] > 1
        else quoted(names[(families.index == k).argmax()])
        for k in largest
    ]
    rest = len(names) - int(families.sizes[largest].sum())
    parts += [counted(rest, "other")] if rest else []
    return f"{counted(len(names), noun)} ({', '.join(parts)})"
