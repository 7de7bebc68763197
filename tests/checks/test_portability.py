"""Every claim of `--portable` is put to the real solvers."""

import re
import string
import tempfile
from pathlib import Path

import edits
import pytest
import solvers
from helpers import GOOD_SAMPLES, GUROBI_HEADER, command, lp
from hypothesis import given, settings
from meaning import of_model
from random_models import SEEDS, models, spell

import qcqpload
from qcqpload.checks.portability.claims import ALL, CLAIMS, REFUSES, UNKNOWN
from qcqpload.checks.portability.lp_rules import SHAPE_RULES, TEXT_RULES
from qcqpload.checks.portability.name_rules import LINE_OPENERS, refused_by
from qcqpload.checks.portability.shapes import shape_of
from qcqpload.diagnostics.report import Report
from qcqpload.diagnostics.source import Source
from qcqpload.model.solver_keywords import KEYWORDS
from qcqpload.parse.dialects import DIALECTS
from qcqpload.parse.front_ends import parse_valid
from qcqpload.parse.lp import keywords

LP_CLAIMS = CLAIMS | {key: rule.claim for key, rule in (SHAPE_RULES | TEXT_RULES).items()}
SEMI = "Bounds\n 2 <= x <= 5\nSemis\n x"
EXAMPLES = {
    "encoding": ["\ufeff" + lp(), lp().encode("utf-16"), ("\\ c\n" + lp()).replace("\n", "\r")],
    "pasted-symbol": [lp("c: x − y >= 1"), lp("c: x\xa0+ y >= 1")],
    "like-exponent": [lp("c: y + 2d1 + x >= 1"), lp("c: 3D+4 x >= 1")],
    "glued": [lp("c: 2x + y >= 1")],
    "sign-run": [lp("c: x + - y >= 1"), lp(objective="x - -2 y"), lp("c: x >= - -1")],
    "sign-run-without-number": [lp("c: x + -y >= 1")],
    "sign-run-spaced": [lp("c: x + - 2 y >= 1")],
    "minus-ends-line": [
        lp("c: [ x ^2 -\n 2 x * y + 5 y ^2 ] <= 4"),
        lp(objective="x + y + [ -\n y ^2 + x ^2 ] / 2"),
    ],
    "general-after-semi": [lp(rest="Bounds\n 2 <= x <= 5\nSemis\n x\nGenerals\n x")],
    "double-equals": [lp("c: x == 1")],
    "reversed-relation": [lp("c: x =< 1"), lp("c: x => 1")],
    "no-objective": ["Subject To\n c: x >= 1\nEnd\n"],
    "objective-constant": [lp(objective="x + y + 3")],
    "constant-not-last": [
        lp(objective="3 + x + y"),
        lp(objective="x + 3 + y"),
        lp(objective="x + y + 3 + 4"),
    ],
    "objective-divisor": [lp(objective="x + y + [ x ^2 ]")],
    "row-divisor": [GUROBI_HEADER + lp("c: [ x ^2 ] / 2 <= 1")],
    "constant-column": [
        GUROBI_HEADER + lp(objective="x + y + 3 Constant", rest="Bounds\n Constant = 1")
    ],
    "constant-on-left": [lp("c: x + 3 >= 1")],
    "zero-on-left": [lp("c: 0 >= -1")],
    "ranged-row": [lp("c: 1 <= x + y <= 2")],
    "infinite-side": [lp("c: x + y <= inf")],
    "repeated-name": [lp("c: x >= 1\n c: y >= 1")],
    "quadratic-indicator": [lp("c: y = 1 -> [ x ^2 ] <= 1", "Binaries\n y")],
    "quadratic-delayed": [lp(rest="Lazy Constraints\n l: [ x ^2 ] <= 4")],
    "bound-descending": [lp(rest="Bounds\n 3 >= x >= 1")],
    "bound-value-first": [lp(rest="Bounds\n 3 = x")],
    "bound-lifted": [lp(rest="Bounds\n x <= 3\n x free")],
    "undeclared-name": [lp(rest="Bounds\n z <= 3"), lp(rest="Generals\n z")],
    "integers-default": [lp(rest="Integers\n x")],
    "semi-default": [lp(rest="Bounds\n x <= 5\nSemis\n x")],
    "semi-negative": [lp(rest="Bounds\n -2 <= x <= 5\nSemis\n x")],
    "semi-and-general": [lp(rest="Bounds\n 2 <= x <= 5\nGenerals\n x\nSemis\n x")],
    "threshold": [lp(rest="Bounds\n x <= 5\nSemis\n x >= 2")],
    "set-as-row": [lp("c: x + y >= 1\n s: 1 x + 2 y = S1")],
    "set-without-weights": [lp(rest="SOS\n s: S1:: x y")],
    "column-only-in-set": [lp(rest="SOS\n s: S1:: x:1 z:2")],
    "form-feed": [lp("c: x\f+ y >= 1"), "\f" + lp()],
    "utf8-name": [lp("c: é + y >= 1")],
    "latin1-name": [lp("c: é + y >= 1").encode("latin-1")],
    "escaped-name": ["\\Names escaped using: @\n" + lp("c: a@20b >= 1")],
    "last-line": ["min\n x\nst\n x >= 1"],
    "after-end": [lp() + "End\n"],
    "beside-end": [lp(rest="Generals").replace("End", "End x")],
    "comment-touches-keyword": [lp(rest="Bounds\\ c\n x <= 1")],
    "multi-objectives": [
        lp(
            sense="Minimize multi-objectives",
            objective="Priority=1 Weight=1 AbsTol=0 RelTol=0\n x + y",
        )
    ],
    "bare-multi-objectives": [lp(sense="Minimize multi-objectives")],
    "empty-pool": [
        lp(rest="User Cuts"),
        lp(rest="User Cuts").removesuffix("End\n"),
        lp(rest="SOS\nSOS\n s: S1:: x:1 y:2"),
        lp(rest="SOS") + "a remark\n",
        lp(rest="SOS\nGenerals\n x"),
    ],
    "empty-rows": [lp(rest="User Cuts\nLazy Constraints\n l: x <= 4")],
    "empty-types": [lp(rest="Generals\nSOS\n s: S1:: x:1 y:2")],
    "sign-alone": [lp("-\n 2 y <= 8"), lp("c: -\n 2 y <= 8"), lp(objective="+\n 2 x + y")],
    "long-two": [lp("c: [ x ^2.0 ] <= 1")],
    "long-number": [lp(f"c: x <= 0.{'1' * 300}")],
    "overflowing-number": [lp(rest="Bounds\n x <= 1e999")],
    "odd-range": [lp(rest="Ranges\n 3 >= c >= 1"), lp(rest="Ranges\n 3 <= c <= inf")],
    "repeated-pool-name": [lp(rest="Lazy Constraints\n c: x <= 1")],
    "semi-twice": [lp(rest=SEMI + " x")],
    "binary-and-more": [lp(rest="Binaries\n x\nSemis\n x")],
    "no-threshold": [lp(rest="Bounds\n 2 <= x <= 9\nSemi Integers\n x")],
    "lower-case-set": [lp(rest="SOS\n s: s1:: x:1 y:2")],
    "set-named-as-column": [lp(rest="SOS\n s: S1:: x:1 y:2\n y: S2:: x:1 y:2")],
    "repeated-set": [lp(rest="SOS\n s: S1:: x:1 y:2\n s: S2:: x:1 y:2")],
    "empty-set": [lp(rest="SOS\n s: S1::")],
    "zero-weight": [lp(rest="SOS\n s: S1:: x:0 y:1")],
    "lower-case-set-row": [lp("c: x + y >= 1\n s: 1 x + 2 y = s2")],
    "huge-weight": [lp(rest=f"SOS\n s: S1:: x:{weight} y:2") for weight in ("-1e20", "-1e30")],
    "close-weights": [lp(rest="SOS\n s: S1:: x:1000 y:1000.001")],
    "tiny-coefficient": [lp("c: 1e-13 x + y >= 1"), lp("c: y + [ 1e-14 x ^2 ] <= 1")],
    "subnormal": [lp("c: x + y >= 1e-320")],
    "huge-cost": [lp(objective="1e100 x + y")],
    "huge-constant": [lp(objective="x + y + 1e100")],
    "huge-square": [lp("c: [ 1e308 x ^2 ] <= 1"), lp(objective="x + y + [ -9e307 x ^2 ] / 2")],
    "sign-run-in-side": [lp("c: x >= --1")],
    "huge-bound": [lp(rest="Bounds\n x <= 5e19"), lp(rest="Bounds\n x >= -9e19")],
    "no-integer": [lp(rest="Bounds\n 0.2 <= x <= 0.8\nGenerals\n x")],
    "nearly-integer": [lp(rest="Bounds\n x <= 9.99999\nGenerals\n x")],
    "long-member": [lp(f"c: x + y + {'z' * 255} >= 1", f"SOS\n s: S1:: x:1 {'z' * 255}:2")],
    "empty-delayed": [lp(rest="Lazy Constraints\n l: >= -1")],
    "touching": [lp("c: x+ y >= 1"), lp("c: x + y >=1"), lp("c: y +[ x ^2 ] <= 1")],
    "touching-keyword": [lp(rest="Bounds-1 <= x <= 4")],
    "touching-infinity": [lp(rest="Bounds\n -inf<= x <= 4")],
    "touching-weight": [lp(rest="SOS\n s: S1:: x:1y:2")],
    "touching-set-type": [lp(rest="SOS\n s:S1:: x:1 y:2")],
    "after-keyword": [lp(rest="Generals x"), lp(rest="Bounds x <= 4")],
    "before-keyword": [lp().replace("\nSubject", " Subject")],
    "label-before-keyword": ["Minimize\n obj: Subject To\n c: x >= 1\nEnd\n"],
    "after-row": [lp("c: x >= 1 d: y >= 2"), lp("c: x + y >= 1[ x ^2 ] <= 4")],
    "after-set": [lp(rest="SOS\n s: S1:: x:1 y:2 t: S2:: x:1 y:2")],
    "spaced-sign": [lp(rest="Bounds\n x >= - 7"), lp(rest="Bounds\n x <= --7")],
    "spaced-set-label": [lp(rest="SOS\n t: S1:: x:1 y:2\n s : S1:: x:1 y:2")],
    "bound-lines": [lp(rest="Bounds\n x <=\n 4"), lp(rest="Bounds\n x <= 4 y <= 5")],
    "split-label": [lp("c\n : x + y >= 1")],
    "split-side": [lp("c: x + y >= -\n 1")],
    "split-condition": [lp("c: y = 1\n -> x <= 1", "Binaries\n y")],
    "split-set-head": [lp(rest="SOS\n s: S1\n:: x:1 y:2")],
    "split-member": [lp(rest="SOS\n s: S1:: x:\n 1 y:2")],
    "name-opens-line": [lp("c: y + 2\n boun\n >= 1")],
}


def notes(path, dialect="auto", solvers=ALL):
    every = qcqpload.check(path, dialect=dialect, portable=solvers)
    assert all(found.severity != "error" for found in every)
    return [found.message for found in every if found.code == "portability"]


def named(messages):
    return {solver for message in messages for solver in re.findall("|".join(ALL), message)}


def dissenters(path, dialect="auto"):
    """The solvers that do not read what qcqpload reads, and what they read; None is a refusal."""
    ours = of_model(qcqpload.load(path, dialect=dialect))
    found = {}
    for solver in ALL:
        theirs = solvers.reading(solver, path)
        if theirs is None or not edits.is_same(theirs, ours):
            found[solver] = theirs
    return found


def test_a_range_is_not_taken_for_a_set(write):
    (note,) = notes(write(lp("c: -2 <= x + y <= 5")))
    assert note.startswith("a row with two sides")


@pytest.mark.parametrize(
    "text",
    [
        lp(objective="x + y\n\\* constant term = 3 *\\"),
        "\\ Generated by MPModelProtoExporter\n" + lp(rest="Bounds\n x <= 5"),
    ],
)
def test_a_writers_own_convention_is_noted(write, text):
    (note,) = notes(path := write(text))
    assert "`writer-convention`" in note and named([note]) == dissenters(path).keys()


def test_every_claim_has_an_example():
    assert {*EXAMPLES, "negative-apex"} == LP_CLAIMS.keys()


@pytest.mark.parametrize("apex", ["- t ^2", "+ t * u"])
def test_a_cone_that_cplex_reads_but_does_not_solve(write, apex):
    path = write(lp(f"c: [ x ^2 {apex} ] <= 0", "Bounds\n -5 <= t <= 0"))
    (note,) = notes(path)
    assert note.startswith("a cone whose apex") and named([note]) == {"CPLEX"}
    with pytest.raises(Exception, match="not convex"):
        solvers.cplex_problem(path).solve()
    assert notes(write(lp("c: [ x ^2 - t ^2 ] <= 0", "Bounds\n -5 <= x <= 0"))) == []


@pytest.mark.parametrize(
    ("spelling", "text"), [(key, text) for key in EXAMPLES for text in EXAMPLES[key]]
)
def test_a_claim_names_exactly_the_solvers_that_differ(write, spelling, text):
    path, claim = write(text), LP_CLAIMS[spelling]
    found, differing = notes(path), dissenters(path)
    assert any(message.startswith(claim.what) for message in found)
    if UNKNOWN in claim.effects.values():
        assert named(found) >= differing.keys()
        return
    assert named(found) == differing.keys()
    for solver, effect in claim.effects.items():
        if solver in differing and (REFUSES not in effect or effect == REFUSES):
            assert (differing[solver] is None) == (effect == REFUSES)


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("spelling", [key for key, claim in CLAIMS.items() if claim.setting])
def test_claims_follow_the_dialect(write, dialect, spelling):
    path = write(EXAMPLES[spelling][0])
    assert named(notes(path, dialect)) == dissenters(path, dialect).keys()


KNOWN_KEYWORDS = {word for word, keyword in KEYWORDS.items() if keyword.opens_section}


def test_the_table_of_keywords_covers_the_grammar():
    assert keywords.kinds().keys() <= KEYWORDS.keys()


@pytest.mark.parametrize(
    "spelling",
    sorted(
        {*KNOWN_KEYWORDS, *keywords.kinds(), "st:", "subject  to"}
        - keywords.FEATURES.keys()
        - {"end"}
    ),
)
def test_keywords(write, spelling):
    kind = keywords.kinds()[" ".join(spelling.rstrip(" :123").split())]
    bodies = {
        "BOUNDS": "{}\n x <= 4",
        "RANGES": "{}\n 1 <= c <= 4",
        "SETS": "{}\n s: S1:: x:1 y:2",
        **dict.fromkeys(["DELAYED_ROWS", "MODEL_CUTS"], "{}\n l: x <= 4"),
        **dict.fromkeys(["SEMI_INTEGERS", "PARTIAL_INTEGERS"], "Bounds\n x <= 4\n{}\n x >= 2"),
    }
    text = lp(rest=bodies.get(kind, "Bounds\n 1 <= x <= 4\n{}\n x").format(spelling))
    if kind in ("MINIMIZE", "MAXIMIZE", "ROWS"):
        text = lp().replace("Subject To" if kind == "ROWS" else "Minimize", spelling)
    path = write(text)
    assert named(notes(path)) >= dissenters(path).keys()
    if spelling in KNOWN_KEYWORDS:
        assert named(notes(path)) == dissenters(path).keys()


SECTIONS = [
    "Subject To\n d: x <= 8",
    "User Cuts\n u: x <= 9",
    "Bounds\n x <= 4",
    "Generals\n y",
    "SOS\n s: S1:: x:1 y:2",
]


@pytest.mark.parametrize("first", SECTIONS)
@pytest.mark.parametrize("second", SECTIONS)
def test_the_order_of_sections(write, first, second):
    path = write(lp(rest=f"{first}\n{second.replace(': ', '2: ', 1)}"))
    assert named(notes(path)) == dissenters(path).keys()


EVERY_PAIR = """Minimize
 obj: 2 x - y + b + [ 2 x ^ 2 + x * y ] / 2 + z
Subject To
 c: x + 2 y >= -1
 [ - x ^ 2 ] - z <= 4
 i: b = 1 -> x <= 2
Bounds
 -2 <= y <= +5
 x free
 z <= 4
Binaries
 b
SOS
 s: S1:: x:1 y:-2
 t: S2:: x:1 z:2
End
"""


def test_the_shape_has_a_letter_for_each_token():
    text = b"Subject To\n c1: -2.5 x+3y =< inf\nBounds x Free"
    headings = parse_valid(text, "auto", Report(Source(None))).headings
    letters, offsets = shape_of(text, headings, False)
    assert letters == b" K\nv: -n v+g < i\nK v f\nK"
    assert offsets[letters.index(b"g")] == text.index(b"3y")


@pytest.mark.parametrize("gap", ["", " ", "\n "])
def test_a_gap_that_is_safe_for_a_solver_is_read_by_it(write, gap):
    headings = parse_valid(EVERY_PAIR.encode(), "auto", Report(Source(None))).headings
    starts, tried = set(shape_of(EVERY_PAIR.encode(), headings, False)[1][1:-2].tolist()), 0
    for start in sorted(starts - {0}):
        path = write(EVERY_PAIR[:start].rstrip() + gap + EVERY_PAIR[start:])
        if command("check", path).status == 0:
            assert named(notes(path)) >= dissenters(path).keys(), path.read_text()
            tried += 1
    assert tried > 50


def test_small_edits_that_pass_are_read_alike():
    for package in ("xpress", "cplex", "gurobipy"):
        solvers.need(package)
    found = edits.rates(edits.LP, seed=0, count=300)
    assert found.missed == [] and found.noted_needlessly < found.noted / 4


WRITERS = {
    "Xpress": lambda source, target: solvers.xpress_problem(source).writeProb(target, "l"),
    "CPLEX": lambda source, target: solvers.cplex_problem(source).write(target),
    "Gurobi": lambda source, target: solvers.gurobi_problem(source).write(target),
}


@pytest.mark.parametrize("solver", WRITERS)
@settings(max_examples=settings().max_examples // 3)
@given(models(), SEEDS)
def test_a_solvers_own_file_has_no_note_for_it(solver, model, seed):
    with tempfile.TemporaryDirectory() as folder:
        source, own = Path(folder, "in.lp"), Path(folder, "own.lp")
        qcqpload.loads(spell(model, seed)).save(source, solver=solver.lower())
        WRITERS[solver](str(source), str(own))
        assert notes(own, solvers=[solver]) == [] or solver in dissenters(own)


def test_for_asks_about_those_solvers_only(write):
    path = write(lp("c: x+y >= 1", "Generals x"))
    assert [
        named([command("check", path, *words).out])
        for words in (
            ["--for", "xpress"],
            ["--for", "gurobi"],
            ["--for", "gurobi", "--for", "cplex"],
        )
    ] == [set(), {"Gurobi"}, {"Gurobi", "CPLEX"}]


@pytest.mark.parametrize("word", sorted(LINE_OPENERS))
def test_a_keyword_of_cplex_at_the_start_of_a_line(write, word):
    path = write(lp(f"c: y + 2\n {word}\n >= 1", f"Generals\n {word}"))
    found = solvers.reading("CPLEX", path)
    assert found is None or found.columns.get(word, "")[2:3] != ("I",)


SYMBOLS = set(string.punctuation) - set("\\:^")
NAMES = [f"a{c}b" for c in sorted(SYMBOLS)] + [f"{c}a" for c in sorted(SYMBOLS - set("+-<=>[]*/"))]
NAMES += ["4a", "e", "e.", "e1", "Eel", "elm", "free", "max", *("a" * n for n in (254, 255, 256))]
NAMES += sorted(frozenset().union(*(dialect.reserved for dialect in DIALECTS.values())))


@pytest.mark.parametrize("is_column", [True, False])
@pytest.mark.parametrize("dialect", DIALECTS.values(), ids=DIALECTS)
def test_names(write, dialect, is_column):
    def is_taken(name):
        if is_column:
            text = lp(f"c: y + {name} >= 1", f"Bounds\n 1 <= {name} <= 4", f"2 {name} + y")
            found = solvers.reading(dialect.solver, write(text))
            return (
                found and list(found.columns) == [name, "y"] and found.columns[name][:2] == (1, 4)
            )
        found = solvers.reading(dialect.solver, write(lp(f"{name}: x + y >= 1")))
        return found and [row.name for row in found.rows] == [name] and len(found.columns) == 2

    claimed = {NAMES[k] for k in refused_by(dialect, NAMES, "column" if is_column else "row")}
    assert claimed == {name for name in NAMES if not is_taken(name)}


def test_a_note_on_a_name_has_its_place(write):
    found = qcqpload.check(write(lp("c: x + e1 >= 1")), portable=True)
    assert [(d.line, d.column, named([d.message])) for d in found] == [(4, 9, {"CPLEX"})]


@pytest.mark.parametrize("path", GOOD_SAMPLES[1:], ids=lambda path: path.stem)
def test_a_portable_file_gets_no_note(path):
    assert (notes(path), dissenters(path)) == ([], {})
