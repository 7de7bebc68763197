"""Remarks: the likely cause where arrays were filled in by hand, and what a tolerance hides."""

from collections.abc import Iterator, Sequence

import numpy as np

from qcqpload.arrays import Floats
from qcqpload.diagnostics.record import counted, printable
from qcqpload.diff.exact import ExactDifferences
from qcqpload.diff.operand import NO_COLUMN, Monomials, Operand, Tolerance, aligned, differ
from qcqpload.diff.summary import summarised
from qcqpload.model.data import origin_of

_HALVING_RULE = "The arrays take a term `b x*y` halved, as b/2, in one triangle."
_RULES = {
    "the objective": "The arrays take `[ a x^2 + b x*y ] / 2` as a and b/2, in one triangle.",
    "the rows": "The arrays take a row's `[ a x^2 + b x*y ]` as a and b/2, in one triangle.",
}


def likely_causes(found: ExactDifferences) -> Iterator[str]:
    a, b = map(_signs_of_hand_work, found.operands)
    suspect = None if a == b else "A" if a > b else "B"
    before, after = (terms.at(terms.first != NO_COLUMN) for terms in found.rows)
    # A quadratic `>=` row is negated in the arrays, whether or not its side shows that.
    agreement = np.bincount(before.rows, np.sign(before.values) * np.sign(after.values))
    after = after._replace(values=np.where(agreement[after.rows] < 0, -after.values, after.values))
    yield from _factors_of_two("the objective", *found.quadratic_costs, suspect, found.tolerance)
    yield from _factors_of_two("the rows", before, after, suspect, found.tolerance)
    if suspect and _is_transposed(found.operands, found.tolerance):
        yield (
            f"The linear matrix of {suspect} is the transpose of the other's: it seems to be "
            "stored by rows, but the arrays take it by columns."
        )


def equal_by_the_floor(found: ExactDifferences) -> Iterator[str]:
    """For models without differences: whether a relative tolerance would find some."""
    if not found.tolerance.negligible():
        return
    relative = found.tolerance._replace(floor=0)
    if (finer := ExactDifferences(found.operands, found.pairing, relative)).count:
        (example,) = summarised(finer, 1).by_size
        yield (
            "The models are equal only because the tolerance is absolute for numbers below 1. "
            f"`--relative` finds {counted(finer.count, 'difference')}, such as "
            f"{printable(str(example))}."
        )


def _signs_of_hand_work(operand: Operand) -> tuple[bool, bool, bool]:
    """What suggests that the model was filled in by hand. The strongest sign comes first."""
    is_own_json, text = bool(operand.model._spellings), origin_of(operand.model).source.text
    return is_own_json, not operand.has_column_names, text is None


def _factors_of_two(
    where: str, before: Monomials, after: Monomials, suspect: str | None, tolerance: Tolerance
) -> Iterator[str]:
    def doubled_in(a: Floats, b: Floats) -> str | None:
        if not differ(a, b, tolerance).any():
            return None
        if not differ(a / 2, b, tolerance).any():
            return "A"
        return None if differ(a, b / 2, tolerance).any() else "B"

    is_square = before.first == before.second
    parts = {"diagonal": is_square, "off-diagonal": ~is_square}
    larger = {part: doubled_in(before.values[at], after.values[at]) for part, at in parts.items()}
    if larger["diagonal"] == larger["off-diagonal"]:
        larger = {"quadratic": larger["diagonal"]}
    for part, model in larger.items():
        if model:
            other = "B" if model == "A" else "A"
            rule = _HALVING_RULE if part == "off-diagonal" and suspect != other else _RULES[where]
            advice = f" {'Halve' if model == suspect else 'Double'} them in {suspect}."
            yield (
                f"In {where}, every {part} entry of {model} is exactly double that of {other}. "
                f"{rule}{advice if suspect else ''}"
            )


def _is_transposed(operands: Sequence[Operand], tolerance: Tolerance) -> bool:
    """Only a square matrix gets past the loader when it is stored by rows."""
    if len({len(operand.names[kind]) for operand in operands for kind in ("row", "column")}) > 1:
        return False
    one, other = (operand.terms.at(operand.terms.first == NO_COLUMN) for operand in operands)
    transposed = other._replace(rows=other.second, second=other.rows)

    def is_equal(terms: Monomials) -> bool:
        before, after = aligned(one, terms)
        return not differ(before.values, after.values, tolerance).any()

    return is_equal(transposed) and not is_equal(other)
