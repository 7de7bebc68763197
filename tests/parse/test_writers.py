"""Each tool's LP and MPS files load as the model that it was given, less what the manual lists."""

import gzip
import re
import subprocess
import sys
from dataclasses import replace
from math import inf

import pytest
import solvers
import writers
from grid import CASES
from helpers import ROOT, diagnostics
from meaning import INFINITY, Row, clip, of_model

import qcqpload

PAGE = (ROOT / "docs" / "writers.md").read_text(encoding="utf-8")
FORMATS = ("lp", "mps")


def with_coefficients(case, change):
    return replace(case, terms={names: change(value) for names, value in case.terms.items()})


def negated(case):
    objective = {names: -value for names, value in case.objective.items()}
    return replace(case, sense="minimize", objective=objective)


def is_fixed_integer(case):
    kind, lower, upper = case.x
    return kind in "IB" and lower == upper


def within_characters(value, width):
    """The exponent is written without a sign or a zero that it does not need."""
    spellings = (re.sub(r"e(-?)\+?0*", r"e\1", f"{value:.{n}g}") for n in range(width, 0, -1))
    return float(next(each for each in spellings if "e" not in each or len(each) <= width))


# How each line of the manual's table begins, and what it makes of a case. None is no file.
LOSSES = {
    "the sense: a maximum becomes the minimum": lambda c: replace(c, sense="minimize"),
    "the sense: a maximum becomes a minimum": lambda c: negated(c) if c.sense == "maximize" else c,
    "the objective's constant": lambda c: replace(c, constant=0),
    "the objective: the first free row": lambda c: (
        replace(c, objective=c.terms, has_row_c=False) if "free" in c.needs else c
    ),
    "a free row": lambda c: replace(c, has_row_c="free" not in c.needs),
    "the whole file": lambda c: None if c.needs & {"range", "QC range", "free"} else c,
    "the lower side of a quadratic range": lambda c: (
        replace(c, sides=(-inf, c.sides[1])) if "QC range" in c.needs else c
    ),
    "special ordered sets": lambda c: replace(c, set_type=None),
    "an unused column": lambda c: replace(c, more_columns={}) if "unused" in c.needs else c,
    "the type of a fixed integer": lambda c: (
        replace(c, x=("C", *c.x[1:])) if is_fixed_integer(c) else c
    ),
    "significant digits": lambda c, n: with_coefficients(c, lambda v: float(f"{v:.{n}g}")),
    "digits of a number with an exponent": lambda c, n: with_coefficients(
        c, lambda v: within_characters(v, n)
    ),
    "digits beyond the sixth": lambda c: with_coefficients(
        c, lambda v: short if abs((short := float(f"{v:g}")) - v) < 1e-10 else v
    ),
    "decimals beyond the fifth": lambda c: with_coefficients(c, lambda v: round(v, 5)),
}

# All the warnings that the grid gets. Each is about text that some solver reads differently.
WARNINGS = {
    "Gurobi lp": "two-types",
    "Gurobi mps": "semi-continuous",
    "Xpress mps": "extra-objective",
    "CPLEX lp": "two-types",
    "HiGHS lp": "semi-continuous two-types unused-name",
    "HiGHS mps": "disputed-form extra-objective semi-continuous",
    "SCIP lp": "unused-name",
    "OR-Tools lp": "writer-convention",
    "OR-Tools mps": "extra-objective unused-name",
    "CBC lp": "integers-default unused-name writer-convention",
    "GLPK lp": "writer-convention",
    "GLPK mps": "writer-convention",
    "PuLP lp": "unused-name",
    "PuLP mps": "unused-name writer-convention",
    "Pyomo mps": "disputed-form",
    "MOSEK mps": "disputed-form extra-objective",
}


def listed_losses(tool, suffix):
    """From the manual: each loss of this tool in this format, and the number in brackets."""
    table = PAGE.partition("| What is lost |")[2].partition("\n\n")[0]
    for line in table.splitlines()[2:]:
        what, *cells = (cell.strip() for cell in line.strip("|").split("|"))
        (loss,) = (loss for start, loss in LOSSES.items() if what.startswith(start))
        if found := re.search(rf"{tool}(?: \((\d+)\))?", cells[FORMATS.index(suffix)]):
            yield what, loss, [int(found[1])] if found[1] else []


def without_added_columns(meaning, case):
    """Take out the slack columns and the fixed ones that a writer made up."""
    for name in set(meaning.columns) - set(case.columns):
        lower, upper, _, _ = meaning.columns.pop(name)
        for row in [row for row in meaning.rows if row.terms == {name: 1}]:
            if row.lower == row.upper:  # this row fixes the column
                lower = upper = row.lower
                meaning.rows.remove(row)
        cost = meaning.objective.pop(name, 0)
        assert not cost or lower == upper
        meaning.constant += cost * lower
        for row in meaning.rows:
            least, most = sorted(row.terms.get(name, 0) * bound for bound in (lower, upper))
            row.terms.pop(name, None)
            row.lower, row.upper = clip(row.lower - most), clip(row.upper - least)
    return meaning


def with_joined_ranges(meaning):
    """Rows with the same terms become one."""
    rows = {}
    for row in meaning.rows:
        first = rows.setdefault(str(sorted(row.terms.items())), row)
        first.lower, first.upper = max(first.lower, row.lower), min(first.upper, row.upper)
    return replace(meaning, rows=list(rows.values())).unordered()


def is_disputed(path, model):
    """Whether a solver refuses the file, or reads another model than qcqpload."""
    readings = (solvers.reading(solver, path) for solver in solvers.READERS)
    return any(not each or each.unordered() != of_model(model).unordered() for each in readings)


def assert_loaded_rightly(path, built, written):
    """`written` is the case that was `built`, after its tool's losses. Returns the warnings."""
    if path.read_bytes().startswith(b"\x1f\x8b"):  # CBC compresses MPS
        path.write_bytes(gzip.decompress(path.read_bytes()))
    model = qcqpload.load(path)
    codes = {found.code for found in model.diagnostics}
    found = with_joined_ranges(without_added_columns(of_model(model), written))
    if "extra-objective" in codes:
        found.rows.append(Row("c", -INFINITY, INFINITY, {"x": 1, "y": 2}))
    assert found.unordered() == written.meaning().unordered(), path.name
    if codes - {"extra-objective"} and written == built:
        assert is_disputed(path, model), f"needless warnings about {path.name}: {codes}"
    assert not any("did you mean" in (found.hint or "") for found in model.diagnostics), path.name
    return codes


@pytest.mark.parametrize("tool", writers.TOOLS)
def test_the_grid_loads_as_it_was_built(tool, tmp_path):
    command = [sys.executable, writers.__file__, tool, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode == writers.NOT_INSTALLED:
        pytest.skip(done.stdout)
    assert done.returncode == 0, done.stderr
    for suffix in FORMATS:
        losses = list(listed_losses(tool, suffix))
        unseen, codes = {what for what, _, _ in losses}, set()
        for built in writers.TOOLS[tool].cases:
            path, written = tmp_path / f"{built.name}.{suffix}", built
            for what, loss, numbers in losses:
                before, written = written, written and loss(written, *numbers)
                if written != before:
                    unseen.discard(what)
            assert path.exists() == (written is not None), done.stdout
            if written:
                codes |= assert_loaded_rightly(path, built, written)
        assert not unseen, "the manual lists a loss that no case shows"
        assert sorted(codes) == WARNINGS.get(f"{tool} {suffix}", "").split()


def test_the_manual_gives_the_size_of_the_grid():
    files = 0
    for name, tool in writers.TOOLS.items():
        for suffix in FORMATS:
            losses = list(listed_losses(name, suffix))
            files += sum(all(loss(case, *n) for _, loss, n in losses) for case in tool.cases)
    assert f"grid of {len(CASES)} small models" in PAGE
    assert f"loads the {files:,} files" in PAGE
    assert len({case.name for case in CASES}) == len(CASES)


def by_lp_solve(sense, objsense, cost, rhs):
    """As lp_solve 5.5 writes `3 x + 7`, with x semi-continuous up to 5."""
    return (
        f"*<meta creator='lp_solve v5.5'>\n*<meta origsense='{sense}'>\n*\nNAME\n{objsense}"
        f"ROWS\n N  R0\n L  c\nCOLUMNS\n    x  R0  {cost}  c  1\nRHS\n    RHS  R0  {rhs}  c  4\n"
        "BOUNDS\n SC BND  x  5\nENDATA\n"
    )


@pytest.mark.parametrize(
    ("text", "objective", "warning"),
    [
        (by_lp_solve("MIN", "", 3, 7), ("minimize", 3, 7), "Gurobi read -7"),
        (by_lp_solve("MAX", "OBJSENSE\n MAX\n", 3, -7), ("maximize", 3, 7), None),
        (by_lp_solve("MAX", "", -3, -7), ("minimize", -3, 7), "wrote this maximum as a minimum"),
    ],
    ids=["minimum", "maximum in free MPS", "maximum in fixed MPS"],
)
def test_lp_solve(text, objective, warning):
    model = qcqpload.loads(text)
    assert (model.objsense, *model.arguments.obj, model.objconst) == objective
    assert model.arguments.dlim.tolist() == [0]
    conventions = [d.message for d in model.diagnostics if d.code == "writer-convention"]
    assert [warning in message for message in conventions] == ([True] if warning else [])
    as_xpress = qcqpload.loads(text, dialect="xpress")
    assert as_xpress.arguments.dlim.tolist() == [1]


def test_many_free_rows_are_one_warning():
    free = "".join(f" N f{k}\n" for k in range(672))
    (found,) = diagnostics(f"ROWS\n N obj\n{free}COLUMNS\n x obj 1 f7 1\nENDATA\n")
    assert found.message.startswith("672 further rows of type N")
