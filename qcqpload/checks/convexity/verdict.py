"""A convexity verdict for the objective and each quadratic row, about the continuous relaxation."""

from functools import cached_property, partial
from typing import Literal

import numpy as np

from qcqpload.checks.convexity import definiteness, kinds
from qcqpload.checks.convexity.curvature import Curvature
from qcqpload.checks.convexity.evidence import Evidence, evidence
from qcqpload.checks.convexity.shifts import least_shift, rounded_up, sufficient_shift
from qcqpload.diagnostics.record import Diagnostic, quoted, spelled
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.model.data import ModelData, origin_of, problem_of

Verdict = Literal["convex", "cone", "undecided", "nonconvex"]
_VERDICTS: tuple[Verdict, ...] = ("convex", "cone", "undecided", "nonconvex")  # by status
_CODES = ("nonconvex", "nonconvex:binary", "nonconvex:rounding", "undecided")
_MAX_SHOWN = 8  # variables of a direction


class Convexity:
    """The result of `Model.convexity()`.

    verdict      "convex", "nonconvex" or "undecided", for the whole model
    objective    the same for the objective
    rows         by name, for each quadratic row; "cone" is convex too
    diagnostics  a warning with evidence for each non-convex part
    """

    def __init__(self, model: ModelData, kept: int | None = None) -> None:
        self._model, self._origin, self._problem = model, origin_of(model), problem_of(model)
        self._curvature = Curvature(self._problem)
        status = self._curvature.status
        is_convex = status.max() <= definiteness.ONE_APEX
        self.verdict: Verdict = "convex" if is_convex else _VERDICTS[status.max()]
        self.objective: Verdict = _VERDICTS[status[0]]
        self.diagnostics: list[Diagnostic] = [] if is_convex else self._findings(kept)

    def __repr__(self) -> str:
        return f"<Convexity: {self.verdict}>"

    @cached_property
    def rows(self) -> dict[str, Verdict]:
        model, rows = self._model, self._problem.quadratic_rows
        pairs = zip(rows.tolist(), self._curvature.status[1:].tolist(), strict=True)
        return {model.rownames[row]: _VERDICTS[code] for row, code in pairs}

    def direction(self, row: str | None = None) -> dict[str, float] | None:
        """A verified d with d'Qd < 0 for a quadratic row or the objective, by column name.

        Q is negated for `maximize` and for a `>=` row. None if there is no such direction.
        """
        if not (found := evidence(self._curvature.tested, self._form(row))):
            return None
        names = (self._model.colnames[column] for column in found.columns)
        return dict(zip(names, found.direction.tolist(), strict=True))

    def shift(self, row: str | None = None) -> float:
        """The least addition to Q's diagonal that makes a quadratic row or the objective convex.

        It is subtracted for `maximize` and for a `>=` row, and is 0 for what is convex already.
        Raises `ValueError` for an equality or a range, which no shift makes convex.
        """
        form = self._form(row)
        if self._curvature.is_two_sided[form]:
            raise ValueError(f"row {row!r} has two sides, so no shift makes it convex")
        if self._curvature.status[form] <= definiteness.ONE_APEX:
            return 0.0
        return sufficient_shift(self._curvature.forms.triangle(form))

    def _form(self, row: str | None) -> int:
        if row is not None and row not in self.rows:
            raise KeyError(f"no quadratic row is named {row!r}")
        return 0 if row is None else self._form_of[row]

    @cached_property
    def _form_of(self) -> dict[str, int]:
        return {name: form for form, name in enumerate(self.rows, 1)}

    def _findings(self, kept: int | None) -> list[Diagnostic]:
        is_nonconvex = self._curvature.status == definiteness.INDEFINITE
        is_binary = self._problem.is_binary()
        forms = self._curvature.forms.of(is_nonconvex)
        self._has_others = forms.counts(~(is_binary[forms.first] & is_binary[forms.second])) > 0
        forms = forms.of(self._has_others & ~self._curvature.is_two_sided)
        codes = np.full(forms.size, "", object)
        codes[self._curvature.status == definiteness.UNDECIDED] = "undecided"
        codes[is_nonconvex] = "nonconvex"
        codes[is_nonconvex & ~self._has_others] = "nonconvex:binary"
        codes[kinds.over_binaries(forms, is_binary)] = "nonconvex:binary"
        forms = forms.of(codes == "nonconvex")
        self._shifts = kinds.rounding_shifts(forms)
        codes[self._shifts > 0] = "nonconvex:rounding"
        self._is_reversed = kinds.definite_the_other_way(forms)
        found = []
        # The objective has a report of its own, so that it is never folded with rows.
        for own in (np.arange(1), np.arange(1, forms.size)):
            report = Report(self._origin.source, kept)
            for code in _CODES:
                report.add_each(code, own[codes[own] == code], partial(self._explain, code))
            found += report.diagnostics()
        return found

    def _explain(self, code: str, form: int) -> Finding:
        offset, subject = self._origin.objective, "the objective"
        if form:
            row = self._problem.quadratic_rows[form - 1]
            offset, subject = self._origin.rows[row], f"row {quoted(self._model.rownames[row])}"
        if code == "undecided":
            message = f"the convexity of {subject} is undecided: its Q is past the work limit"
            return Finding(offset, message)
        details, hint = self._details(code, form)
        return Finding(offset, f"{subject} is non-convex{self._cause(form)}{details}", hint)

    def _cause(self, form: int) -> str:
        if self._curvature.is_two_sided[form]:
            cause = "a quadratic equality or range limits a curved function from both sides"
            return f": {cause}, and one is always concave"
        cause = ""
        if found := evidence(self._curvature.tested, form):
            cause = f": d'Qd = {found.curvature:.3g} < 0 for d = ({self._direction_text(found)})"
        if self._curvature.is_negated[form]:
            cause += ", with Q negated for " + ("`>=`" if form else "`maximize`")
        return cause

    def _details(self, code: str, form: int) -> tuple[str, str | None]:
        """The end of the message, and the hint."""
        is_two_sided = self._curvature.is_two_sided[form]
        hint = "if one side is enough, make it an inequality" if is_two_sided else None
        if code == "nonconvex:binary":
            text = "; the indefinite part is over binaries, which solvers linearise or convexify"
            may_be_refused = form and (is_two_sided or self._has_others[form])
            return f"{text}, though CPLEX may refuse such a row" if may_be_refused else text, hint
        if self._curvature.is_double_cone[form] and (unsigned := self._unsigned(form)):
            text = f"; it would be a cone, but no bound fixes the sign of {unsigned}"
            return text, "add a sign bound, such as `>= 0`, if that is meant"
        if self._is_reversed[form]:
            return self._reversed(form)
        least = None if is_two_sided else least_shift(self._curvature.forms.triangle(form))
        if code == "nonconvex:rounding":
            shift = rounded_up(least or self._shifts[form])
            change = (
                f"subtract {shift} from" if self._curvature.is_negated[form] else f"add {shift} to"
            )
            text = "; that is within the rounding of the printed digits, but solvers may refuse it"
            is_from_gurobi = self._origin.writer == "Gurobi" and not self._origin.is_mps
            exact = (
                "let Gurobi write MPS, which is exact" if is_from_gurobi else "print more digits"
            )
            return text, f"{change} each diagonal entry of Q, or {exact}"
        if least:
            return f"; the least diagonal shift to convexity is {rounded_up(least)}", None
        return "", hint

    def _reversed(self, form: int) -> tuple[str, str]:
        """A shift would only cancel the term."""
        is_negated = self._curvature.is_negated[form]
        text = (
            f"; Q is {'positive' if is_negated else 'negative'} semi-definite, the other way, so "
        )
        if form:
            hint = (
                f"it is convex with `{'<=' if is_negated else '>='}`, or with the bracket negated"
            )
            return text + "the relation or the bracket's sign is probably wrong", hint
        sense = "Minimize" if is_negated else "Maximize"
        hint = f"it is convex with the bracket negated, or under `{sense}`"
        return text + "the bracket's sign or the sense is probably wrong", hint

    def _unsigned(self, form: int) -> str:
        """The apex's columns whose missing sign bound is all that keeps it from being a cone."""
        p, apex = self._problem, self._curvature.tested.witness[form]
        columns = sorted({self._curvature.forms.first[apex], self._curvature.forms.second[apex]})
        unsigned = (self._model.colnames[j] for j in columns if p.lower[j] < 0 < p.upper[j])
        return " and ".join(map(quoted, unsigned))

    def _direction_text(self, found: Evidence) -> str:
        largest = np.sort(np.argsort(-np.abs(found.direction), kind="stable")[:_MAX_SHOWN])
        shown = zip(found.columns[largest], found.direction[largest], strict=True)
        parts = [f"{quoted(self._model.colnames[j])[1:-1]}: {spelled(step)}" for j, step in shown]
        hidden = len(found.columns) - len(largest)
        return ", ".join([*parts, f"and {hidden:,} smaller entries"] if hidden else parts)
