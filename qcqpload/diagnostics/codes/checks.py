"""The codes of the checks that run on a loaded model, and of writing over a file."""

from qcqpload.diagnostics.codes.entry import Code, objective_code, row_code
from qcqpload.diagnostics.record import Severity

# fmt: off
CODES = {
    "nonconvex": row_code(
        "warning", "The load call expects the Q of each row, and of the objective (negated for "
        "maximize), to be positive semi-definite, or a row to be a cone. The message gives a "
        "direction d in which the function curves the wrong way.",
        "c: [ x^2 + 3 x * y + y^2 ] <= 4", "c: [ x^2 + 2 x * y + y^2 ] <= 4"),
    "undecided": Code(
        "note", "A check reached its limit, so its answer is not known. Without a kind: "
        "factorising this Q would exceed the work limit, so its convexity is not known."),
    "portability": row_code(
        "note", "With `--portable`: Xpress, CPLEX or Gurobi refuses this spelling, reads another "
        "model from it, or is not known to read it safely."
        " `qcqpload FILE -o OUT.lp`, or `OUT.mps`, writes a form that they agree on.",
        "c: x + y == 1", "c: x + y = 1"),
    "numerics": row_code(
        "note", "With `--numerics`: a number may trouble a solver, or a row or column may be a "
        "mistake of the program that wrote the file.",
        "c: 1e-9 x + 1e9 y >= 1", "c: x + 1000 y >= 1"),
    "comments-lost": Code(
        "warning", "`-o` wrote over the file that it had read. The output is made from the arrays, "
        "so it has neither the comments nor the layout of the input."),
    "infeasible": row_code(
        "note", "No point satisfies the rows, sets and bounds that the message names, so the model "
        "has no solution. With `--feasibility` this is an error, and solvers are asked to find "
        "more.",
        "need: x + y >= 10", "need: x + y >= 6", "Bounds\n x <= 3\n y <= 3"),
    "unbounded": objective_code(
        "note", "If the model has a solution at all, moving the named columns improves the "
        "objective without limit. With `--feasibility` this is an error, and solvers are asked to "
        "find more.",
        "x - y", "x + y"),
    "repair": Code(
        "note", "With `--relax`: move this side or bound to the given value. Together, the notes "
        "of this code are the least total change that makes the model feasible."),
    "no-repair": Code(
        "note", "With `--relax`: the model stays infeasible however far the named sides and bounds "
        "are moved, or the globs name none."),
    "violated": Code(
        "error", "With `--solution`: the point misses this row or bound by more than the "
        "tolerance times its scale, which is the sum of the sizes of its continuous terms, and at "
        "least 1. Or it breaks a column's type or a set, or is partial and cannot be completed. "
        "The tolerance is 1e-6, or `--tolerance`."),
    "partial-solution": Code(
        "note", "The file given with `--solution` is a MIP start, which leaves columns open. What "
        "its values decide is checked, and `--feasibility` says whether it can be completed."),
    "bad-solution": Code(
        "error", "The file given with `--solution` cannot be read as a point of this model: its "
        "format is unknown, it holds no values, or its names are not the model's columns."),
}
# fmt: on

# What `code:kind` selects. A finding of these codes may also have no kind.
KINDS = {
    "nonconvex:binary": "The indefinite part is over binaries, which solvers linearise.",
    "nonconvex:rounding": "Q is indefinite by no more than the rounding of its printed digits.",
    "numerics:range": "The linear coefficients span more than nine orders of magnitude.",
    "numerics:cost-range": "The objective's linear coefficients span more than nine orders.",
    "numerics:quadratic-range": "The entries of Q span more than nine orders.",
    "numerics:large-cost": "A linear coefficient of the objective is above 1e9 in size.",
    "numerics:large-side": "A finite right side is above 1e9 in size.",
    "numerics:large-bound": "A finite bound is above 1e9 in size.",
    "numerics:big-m": "A binary's coefficient is at least 1e5 times the others of its row.",
    "numerics:duplicate-row": "A linear row is a copy or a multiple of an earlier one.",
    "numerics:empty-row": "A row has no terms.",
    "numerics:unused-column": "A column is in no row.",
    "infeasible:search": "The conflict rests on the search of a solver that branches, and not on "
    "multipliers that were verified.",
    "undecided:feasibility": "With `--feasibility`, for the linear relaxation: the time limit ran "
    "out, the solver's answer could not be verified, or the answer depends on the tolerance.",
    "undecided:model": "With `--feasibility`: the linear relaxation is feasible, but whether the "
    "model is feasible, or bounded, or what the least repair is, stays open. The message says why.",
    "violated:rounding": "The miss is above the tolerance, but the row's scale or the few digits "
    "that the solution file prints can explain it. This kind is a note.",
    "violated:share": "The miss is within the tolerance, but more than 1% of the side. This kind "
    "is a warning.",
    "violated:integer": "The row holds only because an integer column is not quite whole. This "
    "kind is a warning.",
    "violated:objective": "The file states another objective value than its values give. This kind "
    "is a warning.",
}
# The kinds that are milder than their code.
KIND_SEVERITIES: dict[str, Severity] = {
    "violated:rounding": "note",
    "violated:share": "warning",
    "violated:integer": "warning",
    "violated:objective": "warning",
}
