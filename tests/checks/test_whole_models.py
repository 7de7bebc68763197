"""`--feasibility` and `--relax` for quadratic rows, cones, integers, sets and switches."""

import io
import json
import re
import sys

import numpy as np
import pytest
import solvers
from helpers import SAMPLES, command, lp

import qcqpload
from qcqpload.checks.feasibility.boundedness import Boundedness
from qcqpload.checks.feasibility.solvers.interface import Deadline
from qcqpload.model.data import problem_of

RISK = (SAMPLES / "risk.lp").read_text()
FREE = "Bounds\n x free\n y free"
DISC_AND_LINE = lp("disc: [ x^2 + y^2 ] <= 1\n line: x + y >= 1.5", FREE)
ODD = lp("c: 2 x - 2 y = 1", "Bounds\n x <= 99\n y <= 99\nGenerals\n x y")
ONE_OF_TWO = lp("a: x >= 1\n b: y >= 1", "SOS\n pick: S1:: x:1 y:2")


def decided(text, **options):
    found = qcqpload.check(io.StringIO(text), feasibility=True, **options)
    return [each for each in found if each.code != "nonconvex"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (lp("c: [ x^2 + y^2 ] <= -1"), "is at least 0, but must be at most -1"),
        (lp("c: [ x * y ] >= 7", "Bounds\n x <= 2\n y <= 3"), "is at most 6, but must be"),
        (lp("c: [ x^2 ] - 2 x <= -1.5", "Bounds\n x free"), "is at least -1, but must be"),
    ],
)
def test_quick_proofs_see_quadratic_rows(text, words):
    (found,) = (each for each in qcqpload.check(io.StringIO(text)) if each.code == "infeasible")
    assert found.severity == "note" and words in found.message


def test_a_risk_limit_that_the_target_cannot_meet():
    (found,) = decided(RISK)
    assert (found.code, found.kind, found.severity, found.line) == ("infeasible", None, "error", 8)
    assert re.search(
        r"`risk` \(line 8\) is at least 0\.0\d+ where `budget` \(line 6\) and `target` \(line 7\) "
        r"hold, but must be at most 0\.0075",
        found.message,
    )


@pytest.mark.parametrize("scale", [1e-5, 1, 1e8])
def test_a_singular_q_at_any_scale(scale):
    def text(limit):
        risk = f"[ {scale} x^2 + {2 * scale} x * y + {scale} y^2 ] <= {limit * scale}"
        return lp(f"risk: {risk}\n a: x - z >= 1\n b: y + z >= 1", FREE + "\n z free", "0 x")

    (found,) = decided(text(2))
    assert set(found.conflict.rows) == {"risk", "a", "b"} and found.kind is None
    assert decided(text(4.1)) == []


@pytest.mark.parametrize("apex", ["t^2", "t * u"])
def test_cones(apex):
    def text(top):
        return lp(f"cone: [ x^2 + y^2 - {apex} ] <= 0\n far: x + y >= 2\n top: t + u <= {top}")

    (found,) = decided(text(1.4))
    assert set(found.conflict.rows) == {"cone", "far", "top"} and found.kind is None
    assert decided(text(2.9)) == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ODD, "integrality is the cause"),
        (lp("c: 1 <= x <= 2", "Bounds\n 5 <= x <= 9\nSemi-continuous\n x"), "a threshold is"),
        (
            lp("on: b = 1 -> x >= 5\n off: b = 0 -> x >= 6", "Bounds\n x <= 4\nBinaries\n b"),
            "a switch",
        ),
        (ONE_OF_TWO, "set `pick`"),
        (lp("ring: [ x^2 + y^2 ] >= 5\n near: x + y <= 2"), "SCIP's search"),
    ],
)
def test_a_conflict_that_rests_on_a_search_says_so(text, words):
    solvers.need("pyscipopt")
    (found,) = decided(text)
    assert (found.code, found.kind) == ("infeasible", "search")
    assert words in found.message and "'s search" in found.message


def test_without_the_extra(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    done = command("check", write(ONE_OF_TWO), "--feasibility", "--json")
    (file,) = json.loads(done.out)["files"]
    assert (done.status, file["feasible"], file["feasibility"]) == (0, None, "relaxation-feasible")
    (note,) = file["diagnostics"]
    assert note["kind"] == "model" and "the extra `scip`" in note["message"]
    assert [each.code for text in (ODD, RISK) for each in decided(text)] == ["infeasible"] * 2


def test_a_side_of_mps_is_cited_at_its_own_line(tmp_path):
    qcqpload.loads(RISK).save(path := tmp_path / "risk.mps")
    (found,) = qcqpload.check(path, feasibility=True)
    lines = path.read_text().split("\n")
    assert any("0.0075" in lines[each.line - 1] for each in found.related)


@pytest.mark.parametrize(
    ("text", "glob", "name", "after"),
    [
        (DISC_AND_LINE, "disc", "disc", 1.125),
        (DISC_AND_LINE, "l*", "line", 2**0.5),
        (lp("c: x + 2 y >= 10", "Bounds\n x <= 3\n y <= 3"), "[xy]", "y", 3.5),
        (lp("c: 2 x >= 7\n d: x <= 3.7", "Generals\n x", "x"), "d", "d", 4),
    ],
)
def test_the_least_repair_works_when_it_is_typed_in(text, glob, name, after):
    (note,) = (each for each in decided(text, relax=glob) if each.code == "repair")
    change = note.change
    assert (change.name, change.after) == (name, pytest.approx(after, rel=1e-4))
    lines = text.split("\n")
    lines[note.line - 1] = re.sub(r"[\d.]+$", repr(change.after), lines[note.line - 1])
    assert decided("\n".join(lines)) == []


@pytest.mark.parametrize(
    ("glob", "words"),
    [("other", "there is still a conflict"), ("disk", "no row or column matches")],
)
def test_no_repair(glob, words):
    text = DISC_AND_LINE.replace("Bounds", " other: x <= 9\nBounds")
    (note,) = (each for each in decided(text, relax=glob) if each.code == "no-repair")
    assert words in note.message


@pytest.mark.parametrize(
    "text",
    [
        lp("c: x - y <= 1", objective="- x + [ 2 x^2 - 4 x * y + 2 y^2 ] / 2"),
        lp("c: x + y >= 1", objective="x + [ - 2 x^2 ] / 2"),
        lp("c: z - w = 1", "Bounds\n x <= 1", "1e9 x + z + w", "Maximize"),
        lp("cone: [ x^2 - t^2 ] <= 0", objective="t - 2 x"),
        lp("c: [ x^2 + x * y + y^2 ] <= 1\n d: z - x >= 1", FREE, "x - z"),
        lp("c: [ x^2 - 2 x * y + y^2 ] <= 1", FREE, "x + y"),
        lp("c: z - x >= 1", FREE, "x - z + [ 2 x^2 + 2 y^2 ] / 2"),
    ],
)
def test_unbounded_models(text):
    assert [(each.code, each.severity) for each in decided(text)] == [("unbounded", "error")]


@pytest.mark.parametrize(
    ("text", "is_plain"),
    [
        (lp("c: [ x^2 + x * y + y^2 ] - 3 x <= 1", FREE, "x - y"), True),
        (lp("c: [ - x^2 - y^2 ] - z >= -1", FREE, "x - y"), True),
        (lp("c: x + y >= 1", FREE, "x - y + [ 2 x^2 + 2 y^2 ] / 2"), True),
        (lp("c: [ - x^2 - y^2 ] + z >= -1", FREE, "x - y"), False),
        (lp("c: [ x^2 + y^2 ] - z <= 1", FREE, "x - y"), False),
        (lp("c: [ x^2 + 1.9999999999 x * y + y^2 ] <= 1", FREE, "x - y"), False),
        (lp("c: b = 1 -> x <= 1\n d: [ y^2 ] <= 1", FREE + "\nBinaries\n b", "x - y"), False),
    ],
)
def test_a_definite_q_bounds_its_columns_without_a_solver(text, is_plain):
    boundedness = Boundedness(problem_of(qcqpload.loads(text)), Deadline(0), has_scip=False)
    assert boundedness.is_plain == is_plain


@pytest.mark.parametrize("is_row", [True, False])
def test_a_covariance_of_few_observations_leaves_free_columns_unbounded(is_row):
    random = np.random.default_rng(0)
    covariance, gains = np.cov(random.normal(size=(120, 20))), random.random(120)
    model = qcqpload.from_matrices(
        -gains,
        objective_matrix=None if is_row else covariance,
        linear_matrix=[np.ones(120), np.zeros(120)],
        row_matrices={1: covariance} if is_row else None,
        row_bounds=([1, None], [1, 0.01]),
        column_bounds=(None, None),
    )
    assert [each.code for each in qcqpload.check(model, feasibility=True)] == ["unbounded"]


@pytest.mark.parametrize("cost", ["1e-308", "1e-12", "1e16"])
def test_extreme_costs_are_decided(cost):
    assert decided(lp("c: x - y = 1\n d: x + y <= 5", objective=f"- {cost} x")) == []


def test_a_model_whose_boundedness_is_open_is_not_plainly_feasible(write):
    text = lp("c: [ x^2 ] - y <= 0", objective="- x")  # unbounded, but along no straight line
    status = command("check", write(text), "--feasibility").out.splitlines()[-2]
    assert status.endswith("feasible, but boundedness undecided, 1 note")


def test_a_conflict_leaves_out_the_rows_that_take_no_part():
    random = np.random.default_rng(0)
    idle = [f"idle{k}: [ x^2 + z{k}^2 ] <= {4 + random.random():.3f}" for k in range(30)]
    (found,) = decided(DISC_AND_LINE.replace("Bounds", " " + "\n ".join(idle) + "\nBounds"))
    assert found.conflict == (("disc", "line"), (), ())
