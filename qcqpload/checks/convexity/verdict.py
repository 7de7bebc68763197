"""A convexity verdict for the objective and each quadratic row, about the continuous relaxation."""

from functools import cached_property, partial
from typing import Literal

import numpy as np

from qcqpload.arrays import Ints, owners
from qcqpload.checks.convexity import definiteness, kinds
from qcqpload.checks.convexity.definiteness import Definiteness, Forms
from qcqpload.checks.convexity.evidence import Evidence, evidence
from qcqpload.diagnostics.record import Diagnostic, quoted, spelled
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.model.arguments import INFINITY, are_binary, column_types, row_sides
from qcqpload.model.data import ModelData, origin_of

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
        # Form 0 is the objective, and form k + 1 is row qcrows[k].
        self._model, self._origin, a = model, origin_of(model), model.arguments
        lower, upper = (side[a.qcrows] for side in row_sides(a))
        has_lower, has_upper = lower > -INFINITY, upper < INFINITY
        self._is_two_sided = np.append(False, has_lower & has_upper)
        is_flipped = np.append(model.objsense == "maximize", has_lower & ~has_upper)
        is_negated = np.zeros(a.nrow, bool)
        is_negated[model.negated_rows] = True
        self._is_negated = is_flipped ^ np.append(False, is_negated[a.qcrows])
        form = owners(np.append(a.nqtr, a.qcnquads))
        values = np.append(a.dqe, a.qcdqval) * np.where(is_flipped, -1, 1)[form]
        first, second = np.append(a.mqcol1, a.qcmqcol1), np.append(a.mqcol2, a.qcmqcol2)
        self._forms = Forms(a.qmn + 1, form, first, second, values)
        self._tested = Definiteness(self._forms)

        has_no_linear_terms = np.bincount(a.mrwind, minlength=a.nrow)[a.qcrows] == 0
        may_be_cone = has_no_linear_terms & (np.where(has_upper, upper, -lower) <= 0)
        status = self._status = self._tested.status.copy()
        has_apex = status == definiteness.ONE_APEX
        self._is_double_cone = has_apex & np.append(False, may_be_cone) & ~self._is_two_sided
        status[has_apex | self._is_two_sided] = definiteness.INDEFINITE
        status[self._single_cones()] = definiteness.ONE_APEX
        status[1:][~has_lower & ~has_upper] = definiteness.SEMIDEFINITE  # a free row limits nothing

        is_convex = status.max() <= definiteness.ONE_APEX
        self.verdict: Verdict = "convex" if is_convex else _VERDICTS[status.max()]
        self.objective: Verdict = _VERDICTS[status[0]]
        self.diagnostics: list[Diagnostic] = [] if is_convex else self._findings(kept)

    def __repr__(self) -> str:
        return f"<Convexity: {self.verdict}>"

    @cached_property
    def rows(self) -> dict[str, Verdict]:
        model = self._model
        pairs = zip(model.arguments.qcrows.tolist(), self._status[1:].tolist(), strict=True)
        return {model.rownames[row]: _VERDICTS[code] for row, code in pairs}

    def direction(self, row: str | None = None) -> dict[str, float] | None:
        """A verified d with d'Qd < 0 for a quadratic row or the objective, by column name.

        Q is negated for `maximize` and for a `>=` row. None if there is no such direction.
        """
        if row is not None and row not in self.rows:
            raise KeyError(f"no quadratic row is named {row!r}")
        if not (found := evidence(self._tested, 0 if row is None else self._form_of[row])):
            return None
        names = (self._model.colnames[column] for column in found.columns)
        return dict(zip(names, found.direction.tolist(), strict=True))

    @cached_property
    def _form_of(self) -> dict[str, int]:
        return {name: form for form, name in enumerate(self.rows, 1)}

    def _single_cones(self) -> Ints:
        """The double cones of which the bounds keep only one half.

        For `-t^2`, t must have one sign. For `-u v`, u v must be at least 0.
        """
        a, cones = self._model.arguments, np.flatnonzero(self._is_double_cone)
        apexes = self._forms.only(self._tested.witness[cones])
        u, v, up, down = apexes.first, apexes.second, a.dlb >= 0, a.dub <= 0
        alike = (up[u] & up[v]) | (down[u] & down[v])
        opposed = (up[u] & down[v]) | (down[u] & up[v])
        return cones[np.where(apexes.values < 0, alike, opposed)]

    def _findings(self, kept: int | None) -> list[Diagnostic]:
        a, is_nonconvex = self._model.arguments, self._status == definiteness.INDEFINITE
        is_binary = are_binary(column_types(a)[0], a.dlb, a.dub)
        forms = self._forms.of(is_nonconvex)
        self._has_others = forms.counts(~(is_binary[forms.first] & is_binary[forms.second])) > 0
        forms = forms.of(self._has_others & ~self._is_two_sided)
        codes = np.full(forms.size, "", object)
        codes[self._status == definiteness.UNDECIDED] = "undecided"
        codes[is_nonconvex] = "nonconvex"
        codes[is_nonconvex & ~self._has_others] = "nonconvex:binary"
        codes[kinds.over_binaries(forms, is_binary)] = "nonconvex:binary"
        forms = forms.of(codes == "nonconvex")
        self._shifts = kinds.rounding_shifts(forms)
        codes[self._shifts > 0] = "nonconvex:rounding"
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
            row = self._model.arguments.qcrows[form - 1]
            offset, subject = self._origin.rows[row], f"row {quoted(self._model.rownames[row])}"
        if code == "undecided":
            message = f"the convexity of {subject} is undecided: its Q is past the work limit"
            return Finding(offset, message)
        details, hint = self._details(code, form)
        return Finding(offset, f"{subject} is non-convex{self._cause(form)}{details}", hint)

    def _cause(self, form: int) -> str:
        if self._is_two_sided[form]:
            cause = "a quadratic equality or range limits a curved function from both sides"
            return f": {cause}, and one is always concave"
        cause = ""
        if found := evidence(self._tested, form):
            cause = f": d'Qd = {found.curvature:.3g} < 0 for d = ({self._direction_text(found)})"
        if self._is_negated[form]:
            cause += ", with Q negated for " + ("`>=`" if form else "`maximize`")
        return cause

    def _details(self, code: str, form: int) -> tuple[str, str | None]:
        """The end of the message, and the hint."""
        is_two_sided = self._is_two_sided[form]
        hint = "if one side is enough, make it an inequality" if is_two_sided else None
        if code == "nonconvex:binary":
            text = "; the indefinite part is over binaries, which solvers linearise or convexify"
            may_be_refused = form and (is_two_sided or self._has_others[form])
            return f"{text}, though CPLEX may refuse such a row" if may_be_refused else text, hint
        if self._is_double_cone[form] and (unsigned := self._unsigned(form)):
            text = f"; it would be a cone, but no bound fixes the sign of {unsigned}"
            return text, "add a sign bound, such as `>= 0`, if that is meant"
        least = None if is_two_sided else kinds.least_shift(self._forms.triangle(form))
        if code == "nonconvex:rounding":
            shift = kinds.rounded_up(least or self._shifts[form])
            change = f"subtract {shift} from" if self._is_negated[form] else f"add {shift} to"
            text = "; that is within the rounding of the printed digits, but solvers may refuse it"
            return text, f"{change} each diagonal entry of Q, or print more digits"
        if least:
            return f"; the least diagonal shift to convexity is {kinds.rounded_up(least)}", None
        return "", hint

    def _unsigned(self, form: int) -> str:
        """The apex's columns whose missing sign bound is all that keeps it from being a cone."""
        a, apex = self._model.arguments, self._tested.witness[form]
        columns = sorted({self._forms.first[apex], self._forms.second[apex]})
        unsigned = (self._model.colnames[j] for j in columns if a.dlb[j] < 0 < a.dub[j])
        return " and ".join(map(quoted, unsigned))

    def _direction_text(self, found: Evidence) -> str:
        largest = np.sort(np.argsort(-np.abs(found.direction), kind="stable")[:_MAX_SHOWN])
        shown = zip(found.columns[largest], found.direction[largest], strict=True)
        parts = [f"{quoted(self._model.colnames[j])[1:-1]}: {spelled(step)}" for j, step in shown]
        hidden = len(found.columns) - len(largest)
        return ", ".join([*parts, f"and {hidden:,} smaller entries"] if hidden else parts)
