"""Make row and set names unique, and warn of names that a solver or a person would misread."""

import re

import numpy as np

from qcqpload.arrays import Ints
from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.model.names import fill_in, unused_name
from qcqpload.parse.dialects import Dialect
from qcqpload.parse.statements import Statements
from qcqpload.translate.columns import Columns

_EXPONENT = re.compile(rb"[eE][0-9]*")
_LONGEST_RESERVED = 9
_DIVISION = re.compile(r"(.+)/[0-9.]+")


def unique_names(names: list[str], offsets: Ints, what: str, report: Report) -> list[str]:
    """Name the nameless, and rename each later bearer of a name."""
    if _are_surely_distinct(names):
        return names
    taken = set(names)
    nameless = names.count("") if "" in taken else 0
    if len(taken) - bool(nameless) < len(names) - nameless:
        _rename_repeats(names, offsets, taken, what, report)
    return fill_in(names, what, taken) if nameless else names


def _are_surely_distinct(names: list[str]) -> bool:
    """And not empty. A set of a million strings misses the cache; their hashes do so far less."""
    hashes = np.fromiter(map(hash, names), np.int64, len(names))
    if not hashes.all():  # the empty name hashes to 0
        return False
    slots = hashes & (4 << len(names).bit_length()) - 1
    holders = np.empty(4 << len(names).bit_length(), np.int32)
    holders[slots] = np.arange(len(names), dtype=np.int32)
    rivals = holders.take(slots)
    displaced = np.flatnonzero(rivals != np.arange(len(names)))
    shared = np.sort(hashes.take(displaced))
    is_twin = hashes.take(rivals.take(displaced)) == hashes.take(displaced)
    return not (is_twin.any() or (shared[1:] == shared[:-1]).any())


def _rename_repeats(
    names: list[str], offsets: Ints, taken: set[str], what: str, report: Report
) -> None:
    seen: dict[str, int] = {}
    renamed = []
    for position, name in enumerate(names):
        seen[name] = bearers = seen.get(name, 0) + 1
        if name and bearers > 1:
            names[position] = unused_name(f"{name}_{bearers}", taken)
            renamed.append((position, name))

    def describe(case: tuple[int, str]) -> Finding:
        position, name = case
        message = (
            f"a {what} named {quoted(name)} exists already; this one is {quoted(names[position])}"
        )
        return Finding(offsets[position], message, "give each its own name")

    report.add_each("repeated-name", renamed, describe)


def check_names(statements: Statements, columns: Columns, report: Report) -> None:
    dialect = statements.dialect
    _check_spelling(columns.names, columns.offsets, dialect, report, are_columns=True)
    _check_spelling(statements.row_names, statements.rows["offset"], dialect, report)
    _check_spelling(statements.set_names, statements.sets["offset"], dialect, report)
    if statements.objective_name:
        offsets = np.array([statements.objective_offset])
        _check_spelling([statements.objective_name], offsets, dialect, report)
    _check_exponents(statements, report)


def _check_spelling(
    names: list[str], offsets: Ints, dialect: Dialect, report: Report, are_columns: bool = False
) -> None:
    if not names or (dialect.only_spaces_part_tokens and not are_columns):
        return
    joined = "\n".join([*names, ""]).encode()
    octets = np.frombuffer(joined, np.uint8)
    ends = np.flatnonzero(octets == ord("\n"))
    starts = np.append(0, ends[:-1] + 1)

    def holding(character: bytes) -> Ints:
        at = np.flatnonzero(octets == ord(character)) if character in joined else ends[:0]
        return np.unique(ends.searchsorted(at))

    # Few names pass this sieve, unless they really are at fault.
    initials = np.zeros(256, bool)
    initials[
        [ord(case(word[0])) for word in dialect.reserved for case in (str.lower, str.upper)]
    ] = True
    finals = np.zeros(256, bool)
    finals[
        [ord(case(word[-1])) for word in dialect.reserved for case in (str.lower, str.upper)]
    ] = True
    first, last = octets.take(starts), octets.take(ends - 1)
    short = np.flatnonzero(
        initials.take(first) & finals.take(last) & (ends - starts <= _LONGEST_RESERVED)
    )

    causes = {
        "is a keyword": np.array([k for k in short if names[k].lower() in dialect.reserved], int),
        "starts with a character that no name may": np.flatnonzero(
            np.isin(first, list(dialect.refused_first))
        ),
        "holds `[`": ends[:0] if dialect.only_spaces_part_tokens else holding(b"["),
    }
    for cause, found in causes.items():

        def describe(k: int, cause: str = cause) -> Finding:
            message = (
                f"{quoted(names[k])} {cause}: {dialect.solver} refuses or misreads such a name"
            )
            if names[k].startswith("(") and ")" not in names[k]:
                return Finding(offsets[k], message, "parentheses do not group terms: multiply out")
            return Finding(offsets[k], message, "rename it; `x(1)` and `x_1` suit every solver")

        report.add_each("unportable-name", found, describe)

    if are_columns:
        _check_look_alikes(
            names, offsets, np.flatnonzero(np.isin(last, list(b";,"))), holding(b"/"), report
        )


def _check_look_alikes(
    names: list[str], offsets: Ints, punctuated: Ints, slashed: Ints, report: Report
) -> None:
    """Names that hold what was probably meant as punctuation or as a division."""
    known = set(names) if len(slashed) else set()
    divided = [
        k for k in slashed.tolist() if (m := _DIVISION.fullmatch(names[k])) and m[1] in known
    ]

    def describe(k: int) -> Finding:
        mark = names[k][-1] if names[k][-1] in ";," else "/"
        message = f"{quoted(names[k])} is a column of its own: `{mark}` is part of the name"
        return Finding(offsets[k], message, "the format has no separators and no division")

    report.add_each("doubtful-name", sorted({*punctuated.tolist(), *divided}), describe)


def _check_exponents(statements: Statements, report: Report) -> None:
    text = report.source.text or b""
    for constant in statements.constants:
        suffix = _EXPONENT.search(text, constant.start, constant.stop)
        if suffix and statements.symbols.is_used(suffix[0].decode()):
            cited, name = quoted(text[constant.start : constant.stop]), quoted(suffix[0])
            message = f"{cited} is read as a number, though the model has a variable {name}"
            hint = f"put a space before {name}, or write the number without an exponent"
            report.add("doubtful-name", constant.start, message, hint)
