"""Compare two models: find the pairing that explains the most, and report what it leaves."""

from itertools import count, repeat

import numpy as np

from qcqpload.arrays import Ints
from qcqpload.diff import summary
from qcqpload.diff.exact import ExactDifferences
from qcqpload.diff.graph import Graph
from qcqpload.diff.operand import KINDS, Detail, Operand, Pairing, Tolerance
from qcqpload.diff.refinement import Allowance, Refinement
from qcqpload.diff.remarks import equal_by_the_floor, likely_causes
from qcqpload.diff.wording import Difference
from qcqpload.model.data import ModelData

_FEW = 2  # up to this many differences are not worth a search, unless names are ignored
_CHANGED_SHARE = 0.1  # of the terms; if more differ, the names may be mere numbering
# A side or a cost that has moved to another row or column draws the pairing after it. So further
# attempts leave such numbers out. Each has the kinds that keep the best pairs so far.
_REPAIRS = [
    (["row"], Detail.TERMS),
    (["column"], Detail.TERMS),
    ([], Detail.NO_SIDES),
    ([], Detail.TERMS),
]
_GAVE_UP = "The search for a better pairing of rows and columns gave up. Apart from names, "


class Comparison:
    """`count` differences exist, and at most `most` are spelled out in `differences`.

    A long list has a `table`, and `by_size` has as many differences with the largest changes first.
    `remarks` give likely causes, and say if the search gave up.
    """

    def __init__(
        self,
        a: ModelData,
        b: ModelData,
        tolerance: Tolerance,
        most: int,
        ignore_names: bool = False,
    ) -> None:
        if not 0 <= (share := tolerance.share) < np.inf:
            raise ValueError(f"tolerance is {share}, but must be a finite number, 0 or more")
        self._operands, self._ignore_names = (Operand(a), Operand(b)), ignore_names
        self._named = {kind: _pairs_by_name(*self._operands, kind) for kind in KINDS}
        self.remarks = list[str]()
        self._best = best = self._search(tolerance)
        renames = list[Difference]()
        for kind in () if ignore_names else KINDS:
            renames += summary.renames(self._operands, kind, *self._renamed(best, kind))
        self.count = len(renames) + best.count
        # Renames are listed last, and take up to half of a list that is cut short.
        found = summary.summarised(best, most - min(len(renames), most // 2))
        self.table, self.differences = found.table, (found.in_order + renames)[:most]
        self.by_size = (found.by_size + renames)[:most]
        self.remarks += found.remarks
        self.remarks += likely_causes(best) if best.count else equal_by_the_floor(best)
        if best.shows_negated_rows:
            self.remarks.append("A row whose sides are negated in B is shown multiplied by -1.")

    def names_in_b(self) -> dict[tuple[str, str | None], str]:
        """For the kind and name of each shown difference, the name in B if that is another."""
        (a, b), found = self._operands, dict[tuple[str, str | None], str]()
        for kind in KINDS:
            if shown := {each.name for each in self.by_size if each.kind == kind and each.name}:
                for one, other in self._renamed(self._best, kind).T.tolist():
                    if a.names[kind][one] in shown:
                        found[kind, a.names[kind][one]] = b.names[kind][other]
        return found

    def _search(self, tolerance: Tolerance) -> ExactDifferences:
        """Start from the pairs by name, and give those up if another pairing may explain more."""
        (a, b), named = self._operands, self._named
        shared_kinds = [kind for kind in KINDS if named[kind].size]
        is_complete = all(len(named[k][0]) == min(len(a.names[k]), len(b.names[k])) for k in KINDS)
        # In each attempt, the kinds that keep their pairs by name. Only a search that keeps none
        # can prove a difference.
        attempts = [shared_kinds, []] if shared_kinds else [[]]
        attempts += [["column"]] if "column" in shared_kinds else []
        candidates, proves_difference, gave_up = list[ExactDifferences](), True, False
        parts = sum(len(each.names[kind]) for each in (a, b) for kind in KINDS)
        allowance = Allowance(parts + len(a.terms.rows) + len(b.terms.rows))

        def attempt(start: Pairing, kept: list[str], detail: Detail) -> list[bool]:
            graph = Graph((a, b), start, kept, tolerance, detail)
            pairing, *outcome = Refinement(graph, allowance).run()
            candidates.append(ExactDifferences(self._operands, pairing, tolerance))
            return outcome

        for kept in attempts:
            if is_complete and not candidates:
                candidates.append(ExactDifferences(self._operands, named, tolerance))
            elif (outcome := attempt(named, kept, Detail.ALL)) and not kept:
                proves_difference, gave_up = outcome
            best = min(candidates, key=self._cost) if candidates[1:] else candidates[0]
            if (avoidable := best.avoidable()) <= (0 if self._ignore_names else _FEW):
                break
            if allowance.visits <= 0 and not kept:
                break
        names_fit = bool(shared_kinds) and best is candidates[0]
        names_fit &= best.avoidable(Detail.TERMS) <= _CHANGED_SHARE * len(a.terms.rows)
        for kept, detail in () if names_fit else _REPAIRS:
            if avoidable > _FEW and best.avoidable(detail) > _FEW and allowance.visits > 0:
                attempt(best.pairing if kept else named, kept, detail)
                avoidable = (best := min(candidates, key=self._cost)).avoidable()
        if any(not each.count for each in candidates):
            if self._cost(best):
                self.remarks.append("Apart from names and order, the models are the same.")
        elif not proves_difference and avoidable:
            self.remarks.append(_GAVE_UP + "the models may still be the same.")
        elif gave_up and avoidable > summary.LONG:
            self.remarks.append(_GAVE_UP + "the models differ, but perhaps by less than is shown.")
            # Guesses that leave this much unexplained pair names that have nothing in common.
            if not self._ignore_names and best.count > _CHANGED_SHARE * parts:
                self.remarks.append("Rows and columns are paired by their names alone.")
                return ExactDifferences(self._operands, named, tolerance)
        return best

    def _cost(self, found: ExactDifferences) -> int:
        """How much is left unexplained. A row without a partner counts with all its terms."""
        renamed = (len(self._renamed(found, kind)[0]) for kind in KINDS)
        return found.count + found.unpaired_terms + (0 if self._ignore_names else sum(renamed))

    def _renamed(self, found: ExactDifferences, kind: str) -> Ints:
        """The pairs that are not pairs by name. A nameless row or set goes with any name."""
        (a, b), (in_a, in_b) = self._operands, found.pairing[kind]
        namesakes = np.full(len(a.names[kind]), -1)
        namesakes[self._named[kind][0]] = self._named[kind][1]
        is_nameless = a.is_nameless[kind][in_a] | b.is_nameless[kind][in_b]
        if is_nameless.any():  # but a name that both models have must stay with its row
            is_nameless &= (namesakes[in_a] < 0) & ~np.isin(in_b, namesakes)
        return found.pairing[kind].compress((namesakes[in_a] != in_b) & ~is_nameless, axis=1)


def _pairs_by_name(a: Operand, b: Operand, kind: str) -> Ints:
    """Nameless columns are paired by position. Nameless rows and sets stay unpaired."""
    names, others = a.names[kind], b.names[kind]
    partners = np.arange(len(names))
    if names != others and (kind != "column" or (a.has_column_names and b.has_column_names)):
        positions = dict(zip(others, count()))
        partners = np.fromiter(map(positions.get, names, repeat(len(others))), int, len(names))
    in_a = np.flatnonzero((partners < len(others)) & ~a.is_nameless[kind])
    return np.array([in_a, partners[in_a]])
