"""The record of one code, and shorthands that put its examples into a whole file."""

from typing import NamedTuple

from qcqpload.diagnostics.record import Severity


class Code(NamedTuple):
    """`bad` gives this code and `good` gives none; they are absent where no short text can."""

    severity: Severity
    reason: str
    bad: str | None = None
    good: str | None = None


def lp_file(objective: str = "x + y", rows: str = "c: x + y >= 1", rest: str = "") -> str:
    sections = f"{rest}\n" if rest else ""
    return f"Minimize\n obj: {objective}\nSubject To\n {rows}\n{sections}End\n"


def objective_code(severity: Severity, reason: str, bad: str, good: str) -> Code:
    return Code(severity, reason, lp_file(objective=bad), lp_file(objective=good))


def row_code(severity: Severity, reason: str, bad: str, good: str, rest: str = "") -> Code:
    return Code(severity, reason, lp_file(rows=bad, rest=rest), lp_file(rows=good, rest=rest))


def section_code(severity: Severity, reason: str, bad: str, good: str) -> Code:
    return Code(severity, reason, lp_file(rest=bad), lp_file(rest=good))
