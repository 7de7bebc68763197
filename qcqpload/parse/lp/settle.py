"""Apply the dialect to what was parsed: ranges, divisors, constants and writers' bounds."""

import re

import numpy as np

from qcqpload.arrays import Floats, Ints, changes, spans
from qcqpload.diagnostics.record import quoted, signed, spelled
from qcqpload.diagnostics.report import Finding
from qcqpload.model.origin import BY_DEFAULT
from qcqpload.parse.lp.keywords import OBJECTIVES
from qcqpload.parse.lp.parsed import Parsed
from qcqpload.parse.statements import ABSENT, OBJECTIVE
from qcqpload.parse.symbols import UNUSED

_CONSTANT_COMMENT = rb"\\\* constant term = ([-+]?\d+\.?\d*(?:e[-+]?\d+)?) \*\\"
_CONSTANT_COMMENT_BYTES = 200  # how far above the next heading that comment is looked for


def settle(parsed: Parsed) -> None:
    s = parsed.statements
    overridden = _apply_ranges(parsed) if len(s.ranges) else []
    if len(s.odd_brackets):
        _apply_divisors(parsed)
    if len(s.constants):
        _move_constants(parsed, overridden)
    if s.dialect.reads_constant_comment:
        _constant_comment(parsed)
    if s.dialect.upper_alone_frees_lower:
        _free_missing_lowers(parsed)
    if s.dialect.free_keeps_upper:
        _keep_uppers_before_free(parsed)
    if s.dialect.only_spaces_part_tokens and not s.dialect.base.only_spaces_part_tokens:
        _warn_of_operators_in_names(parsed)


def _apply_ranges(parsed: Parsed) -> list[int]:
    """A line under `Ranges` replaces both sides of its row. Returns those rows."""
    s, report = parsed.statements, parsed.report
    numbers = dict(zip(reversed(s.row_names), reversed(range(len(s.row_names))), strict=True))
    names = [s.symbols.names[symbol] for symbol in s.ranges["symbol"].tolist()]
    rows, offsets = np.array([numbers.get(name, -1) for name in names]), s.ranges["offset"]
    first = np.unique(rows, return_index=True)[1]
    first = first[rows[first] >= 0]

    def unknown(k: int) -> Finding:
        return Finding(offsets[k], f"no row is named {quoted(names[k])}")

    def repeated(k: int) -> Finding:
        message = f"{quoted(names[k])} gets a second range; the first one counts, as in Xpress"
        return Finding(offsets[k], message, "remove the range that is not meant")

    missing = [k for k in np.flatnonzero(rows < 0) if names[k] not in s.skipped_in_rows]
    report.add_each("unknown-name", missing, unknown)
    report.add_each("repeated-bound", np.setdiff1d(np.flatnonzero(rows >= 0), first), repeated)
    for side in ("lower", "upper"):
        s.rows[side][rows[first]] = s.ranges[side][first]
    s.side_offsets = np.full((len(s.rows), 2), BY_DEFAULT)
    s.side_offsets[rows[first]] = offsets[first, None]
    ranged: list[int] = np.setdiff1d(rows[first], s.ranged_rows).tolist()
    s.ranged_rows.extend(ranged)
    return ranged


def _apply_divisors(parsed: Parsed) -> None:
    """An objective's bracket without `/ 2`, and a row's with one, depend on the dialect."""
    s, is_bare = parsed.statements, parsed.statements.odd_brackets["row"] == OBJECTIVE
    bare, divided = s.odd_brackets.part(is_bare), s.odd_brackets.part(~is_bare)
    parsed.irregular.bare_brackets = bare["offset"]
    if not s.dialect.halves_bare_objective:
        with np.errstate(over="ignore"):
            s.objective_products["value"][spans(bare["first"], bare["count"])] *= 2
    if s.dialect.allows_row_divisor:
        s.products["value"][spans(divided["first"], divided["count"])] *= 0.5
    else:
        parsed.irregular.row_divisors = divided["offset"][changes(divided["row"])]


def _move_constants(parsed: Parsed, overridden: list[int]) -> None:
    s, report = parsed.statements, parsed.report
    is_first = changes(s.constants["row"])
    rows, offsets = s.constants["row"][is_first], s.constants["offset"][is_first]
    totals: Floats = np.bincount(np.cumsum(is_first) - 1, s.constants["value"]).astype(np.float64)
    infinite = ~np.isfinite(totals)
    report.add_at("overflow", offsets[infinite], "the constants add up to infinity")
    totals[infinite] = 0
    if rows[0] == OBJECTIVE:
        s.objective_constant = float(totals[0])
        rows, offsets, totals = rows[1:], offsets[1:], totals[1:]
    with np.errstate(over="ignore"):
        for side in ("lower", "upper"):
            s.rows[side][rows] -= totals
    if len(rows):
        s.left_constants = np.bincount(rows, totals, len(s.rows)).astype(np.float64)
    is_overridden = np.isin(rows, overridden)
    parsed.irregular.constants = offsets[(totals != 0) & ~is_overridden]
    parsed.irregular.constants_in_ranges = offsets[(totals != 0) & is_overridden]


def _constant_comment(parsed: Parsed) -> None:
    """GLPK writes the objective's constant as a comment below it."""
    s = parsed.statements
    if len(s.headings) < 2 or s.headings[0].kind not in OBJECTIVES:
        return
    below = s.headings[1].start
    start = max(below - _CONSTANT_COMMENT_BYTES, s.headings[0].end)
    has_comment = b"\\*" in parsed.source[start:below]
    if has_comment and (found := re.compile(_CONSTANT_COMMENT).search(parsed.source, start, below)):
        s.objective_constant += (constant := float(found[1]))
        message = "this comment is GLPK's way to write the objective's constant, and is read so; "
        message += "the solvers ignore it"
        hint = f"write `{signed(constant)}` in its place"
        parsed.report.add("writer-convention", found.start(), message, hint)


def _free_missing_lowers(parsed: Parsed) -> None:
    """OR-Tools writes each finite lower bound, 0 too, and leaves out a continuous column's -inf."""
    s = parsed.statements
    symbols, lower = s.bounds["symbol"], s.bounds["lower"]
    keeps_lower = np.zeros(len(s.symbols.names), bool)
    keeps_lower[symbols[~np.isnan(lower)]] = keeps_lower[s.declarations["symbol"]] = True
    freed = np.flatnonzero(~keeps_lower[symbols])
    lower[freed] = -np.inf
    _warn_of_no_lower(parsed, freed, "Xpress, CPLEX and Gurobi give it the lower bound 0")


def _keep_uppers_before_free(parsed: Parsed) -> None:
    """CBC writes (-inf, 5] as `x <= 5` and then `x Free`."""
    symbols, lower, upper = (parsed.statements.bounds[key] for key in ("symbol", "lower", "upper"))
    is_free = (lower == -np.inf) & (upper == np.inf)
    is_upper_alone = np.isnan(lower) & np.isfinite(upper)
    kept = np.flatnonzero(is_upper_alone[:-1] & is_free[1:] & (symbols[:-1] == symbols[1:]))
    upper[kept + 1] = ABSENT
    _warn_of_no_lower(parsed, kept, "for Xpress and CPLEX, the `Free` below removes this bound too")


def _warn_of_operators_in_names(parsed: Parsed) -> None:
    """COPT writes `north-east` as it stands. In a subscript, an operator splits nothing."""
    s, outside = parsed.statements, re.compile(r"(?:^|\])[^\[]*[-+*<=>]").search
    names, offsets = s.symbols.names, s.first_mentions()
    if not re.search("[-+*<=>]", "".join(names)):
        return

    def describe(symbol: int) -> Finding:
        message = f"{quoted(names[symbol])} is one name, as {s.dialect.writer} means it; "
        message += "Xpress and CPLEX split it at its operator"
        return Finding(offsets[symbol], message, "rename it, or write the file anew with `-o`")

    joined = [k for k, name in enumerate(names) if offsets[k] != UNUSED and outside(name)]
    parsed.report.add_each("writer-convention", sorted(joined, key=offsets.__getitem__), describe)


def _warn_of_no_lower(parsed: Parsed, upper_bounds: Ints, solvers_reading: str) -> None:
    s = parsed.statements

    def describe(k: int) -> Finding:
        name, upper = s.symbols.names[s.bounds["symbol"][k]], spelled(s.bounds["upper"][k])
        message = f"{quoted(name)} lies in (-inf, {upper}], as {s.dialect.writer} means it"
        hint = f"give it the one bound {quoted(f'-inf <= {name} <= {upper}')}"
        return Finding(s.bounds["offset"][k], f"{message}; {solvers_reading}", hint)

    parsed.report.add_each("writer-convention", upper_bounds, describe)
