"""Every claim of `--portable` is put to the real solvers."""

import re
import string

import pytest
import solvers
from helpers import GOOD_SAMPLES, GUROBI_HEADER, lp
from meaning import of_model

import qcqpload
from qcqpload.checks.portability.claims import (
    ALL,
    CLAIMS,
    DIALECT_CLAIMS,
    REFUSES,
    UNKNOWN_KEYWORDS,
)
from qcqpload.checks.portability.names import refused_by
from qcqpload.cli.checking import Checks, check_file
from qcqpload.parse.dialects import DIALECTS
from qcqpload.parse.lp import keywords
from qcqpload.reading import Options

EXAMPLES = {
    "encoding": ["\ufeff" + lp(), lp().encode("utf-16"), ("\\ c\n" + lp()).replace("\n", "\r")],
    "pasted-symbol": [lp("c: x − y >= 1"), lp("c: x\xa0+ y >= 1")],
    "unspaced": [
        *(lp(f"c: {row}") for row in ("2x + y >= 1", "x+y >= 1", "x + y >=1", "x + y>= 1")),
        *(lp(f"c: {row} <= 1") for row in ("[ x*y ]", "[x ^2 ]", "[ x ^2]", "x +[ x ^2 ]")),
        lp(rest="Bounds\n x<=3"),
    ],
    "sign-run": [lp("c: x + - y >= 1"), lp(objective="x - -2 y"), lp("c: x >= - -1")],
    "sign-run-without-number": [lp("c: x + -y >= 1")],
    "sign-run-spaced": [lp("c: x + - 2 y >= 1")],
    "minus-ends-line": [
        lp("c: [ x ^2 -\n 2 x * y + 5 y ^2 ] <= 4"),
        lp(objective="x + y + [ -\n y ^2 + x ^2 ] / 2"),
    ],
    "general-after-semi": [lp(rest="Bounds\n 2 <= x <= 5\nSemis\n x\nGenerals\n x")],
    "set-name-unspaced": [lp(rest="SOS\n s:S2:: x:1 y:2")],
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
    "rows-share-line": [lp("c: x >= 1 d: y >= 1"), lp("c: x >= 1 y >= 1")],
    "repeated-name": [lp("c: x >= 1\n c: y >= 1")],
    "quadratic-indicator": [lp("c: y = 1 -> [ x ^2 ] <= 1", "Binaries\n y")],
    "quadratic-delayed": [lp(rest="Lazy Constraints\n l: [ x ^2 ] <= 4")],
    "bound-layout": [
        lp(rest=f"Bounds\n {text}") for text in ("x <= 3 y <= 4", "x <=\n 3", "1 <= x\n <= 3")
    ],
    "bound-descending": [lp(rest="Bounds\n 3 >= x >= 1")],
    "bound-value-first": [lp(rest="Bounds\n 3 = x")],
    "bound-spaced-sign": [lp(rest="Bounds\n x >= - 3")],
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
    "bounds-after-types": [lp(rest="Generals\n x\nBounds\n x <= 9")],
    "types-after-sets": [lp(rest="SOS\n s: S1:: x:1 y:2\nGenerals\n x")],
    "rows-after-bounds": [lp(rest="Bounds\n x <= 9\nSubject To\n d: y <= 3")],
    "keyword-in-line": [lp(rest="Bounds x <= 3"), lp().replace("\nSubject", " Subject")],
}


def notes(path, dialect="auto"):
    result = check_file(str(path), Checks(Options(dialect), portable=True))
    assert result.convexity is not None
    return [found.message for found in result.diagnostics if found.code == "portability"]


def named(messages):
    return {solver for message in messages for solver in re.findall("|".join(ALL), message)}


def dissenters(path, dialect="auto"):
    """The solvers that do not read what qcqpload reads, and what they read; None is a refusal."""
    ours = of_model(qcqpload.load(path, dialect=dialect))
    found = {}
    for solver in ALL:
        theirs = solvers.reading(solver, path)
        if theirs is None or theirs.unordered() != ours.unordered():
            found[solver] = theirs
    return found


def test_every_claim_has_an_example():
    assert EXAMPLES.keys() == CLAIMS.keys()


@pytest.mark.parametrize(
    ("spelling", "text"), [(key, text) for key in EXAMPLES for text in EXAMPLES[key]]
)
def test_a_claim_names_exactly_the_solvers_that_differ(write, spelling, text):
    path, claim = write(text), CLAIMS[spelling]
    found, differing = notes(path), dissenters(path)
    assert any(message.startswith(claim.what) for message in found)
    assert named(found) == differing.keys()
    for solver, effect in claim.effects.items():
        if REFUSES not in effect or effect == REFUSES:
            assert (differing[solver] is None) == (effect == REFUSES)


@pytest.mark.parametrize(("solver", "spelling"), DIALECT_CLAIMS)
def test_claims_follow_the_dialect(write, solver, spelling):
    path = write(EXAMPLES[spelling][0])
    assert named(notes(path, solver.lower())) == dissenters(path, solver.lower()).keys()


@pytest.mark.parametrize(
    "spelling",
    sorted(
        {*UNKNOWN_KEYWORDS, *keywords.kinds()}
        - keywords.FEATURES.keys()
        - {"end", "range", "ranges"}
    ),
)
def test_keywords(write, spelling):
    kind = keywords.kinds()[spelling.rstrip(" :123")]
    bodies = {
        "BOUNDS": "{}\n x <= 4",
        "SETS": "{}\n s: S1:: x:1 y:2",
        **dict.fromkeys(["DELAYED_ROWS", "MODEL_CUTS"], "{}\n l: x <= 4"),
        **dict.fromkeys(["SEMI_INTEGERS", "PARTIAL_INTEGERS"], "Bounds\n x <= 4\n{}\n x >= 2"),
    }
    text = lp(rest=bodies.get(kind, "Bounds\n 1 <= x <= 4\n{}\n x").format(spelling))
    if kind in ("MINIMIZE", "MAXIMIZE", "ROWS"):
        text = lp().replace("Subject To" if kind == "ROWS" else "Minimize", spelling)
    path = write(text)
    assert named(notes(path)) == dissenters(path).keys() == set(UNKNOWN_KEYWORDS.get(spelling, ()))


SYMBOLS = set(string.punctuation) - set("\\:^")
NAMES = [f"a{c}b" for c in sorted(SYMBOLS)] + [f"{c}a" for c in sorted(SYMBOLS - set("+-<=>[]*/"))]
NAMES += ["é", "4a", "e", "e1", "Eel", "elm", "free", "max", *("a" * n for n in (254, 255, 256))]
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

    claimed = {NAMES[k] for k in refused_by(dialect, NAMES, is_column)}
    assert claimed == {name for name in NAMES if not is_taken(name)}


def test_a_note_on_a_name_has_its_place(write):
    result = check_file(str(write(lp("c: x + e1 >= 1"))), Checks(Options(), portable=True))
    assert [(d.line, d.column, named([d.message])) for d in result.diagnostics] == [
        (4, 9, {"CPLEX"})
    ]


@pytest.mark.parametrize("path", GOOD_SAMPLES[1:], ids=lambda path: path.stem)
def test_a_portable_file_gets_no_note(path):
    assert (notes(path), dissenters(path)) == ([], {})
