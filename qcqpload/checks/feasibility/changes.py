"""Put a repair into words: a note for each change, on the line to edit."""

from collections.abc import Callable, Sequence

from qcqpload.arrays import distinct
from qcqpload.checks.feasibility.citing import listed_or_grouped, number
from qcqpload.checks.feasibility.proofs import Move, Proof, Repair
from qcqpload.diagnostics.record import Change, Diagnostic, listed, quoted, spelled
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.diagnostics.suggest import nearest_name
from qcqpload.model.data import ModelData, origin_of, problem_of


def repair_findings(
    model: ModelData,
    globs: Sequence[str],
    repair: Repair | None,
    doubted: Callable[[str, str], Finding],
) -> list[Diagnostic]:
    """`repair` is None if the globs name nothing. `doubted` words a subject and a doubt."""
    origin, named = origin_of(model), listed([*map(quoted, globs)], "or")
    report = Report(origin.source, len(repair.moves) if repair else 0)  # every change is needed
    if repair is None:
        meant = nearest_name(globs[0], model.rownames + model.colnames)
        hint = f"did you mean {quoted(meant)}?" if meant else None
        report.add("no-repair", origin.objective, f"no row or column matches {named}", hint)
    elif repair.conflict:
        message = f"no change of {named} makes the model feasible: {_rest(model, repair.conflict)}"
        report.add("no-repair", origin.objective, message, "relax more rows or columns")
    elif repair.doubt:
        found = doubted("the least change", repair.doubt)
        if repair.moves:
            message = (
                f"{found.message}; these changes work, and are {_total(repair.moves)} in total"
            )
            related = [(_offset(model, move), _advice(model, move)) for move in repair.moves]
            found = found._replace(message=message, related=related)
        report.add_finding("undecided:model", found)
    else:
        claim = "that is the least change that makes the model feasible"
        if len(repair.moves) > 1:
            total = f"{len(repair.moves):,} changes, of {_total(repair.moves)} in total"
            claim = f"it is one of {total}, which is the least that makes the model feasible"
        claim += f", as far as {repair.searcher}'s search shows" if repair.searcher else ""
        for move in repair.moves:
            message, change = f"{_advice(model, move)}; {claim}", _change(model, move)
            finding = Finding(_offset(model, move), message, _hint(model, move), change=change)
            report.add_finding("repair", finding)
    return report.diagnostics()


def _total(moves: Sequence[Move]) -> str:
    return number(sum(abs(move.after - move.before) for move in moves), 6)


def _change(model: ModelData, move: Move) -> Change:
    name = (model.rownames if move.is_row else model.colnames)[move.number >> 1]
    kind, side = "row" if move.is_row else "column", "upper" if move.number & 1 else "lower"
    return Change(kind, name, side, move.before, move.after)  # type: ignore[arg-type]


def _offset(model: ModelData, move: Move) -> int:
    origin = origin_of(model)
    return (origin.side if move.is_row else origin.bound)(move.number >> 1, bool(move.number & 1))


def _advice(model: ModelData, move: Move) -> str:
    problem, change, k = problem_of(model), _change(model, move), move.number >> 1
    if move.is_row:
        what = "side" if problem.row_lower[k] == problem.row_upper[k] else f"{change.side} side"
    elif change.side == "lower" and problem.is_semi()[k]:
        what = "threshold"
    else:
        what = "fixed value" if problem.lower[k] == problem.upper[k] else f"{change.side} bound"
    verb = "raise" if move.number & 1 else "reduce"
    values = map(spelled, (move.before, move.after))
    return f"{verb} the {what} of {quoted(change.name)} from {' to '.join(values)}"


def _hint(model: ModelData, move: Move) -> str | None:
    """In MPS, a range is a right side and a width, so the other side would move along."""
    problem, origin, row = problem_of(model), origin_of(model), move.number >> 1
    if not move.is_row or origin.side(row, False) == origin.side(row, True):
        return None
    if problem.row_types[row] != b"R":
        return None
    width = problem.widths[row] + abs(move.after - move.before)
    return f"the row's width under RANGES must then be {number(width, 15)}"


def _rest(model: ModelData, conflict: Proof) -> str:
    """The conflict is one of the problem with slacks, which has more rows than the model."""
    names = [model.rownames[k] for k in distinct(conflict.sides >> 1) if k < len(model.rownames)]
    search = f", as {conflict.searcher}'s search shows" if conflict.searcher else ""
    if conflict.searcher or not names:
        return f"the rest of it has no solution{search}"
    return f"there is still a conflict in {listed_or_grouped(names, 'row')}"
