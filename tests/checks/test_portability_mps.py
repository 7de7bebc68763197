"""Every claim of `--portable` about MPS is put to the real solvers."""

import random

import edits
import mps_edits
import pytest
import solvers
from helpers import command

import qcqpload
from qcqpload.checks.portability.claims import ALL, CLAIMS, MPS_CLAIMS, UNKNOWN
from qcqpload.checks.portability.mps import RULES

EVERY_CLAIM = MPS_CLAIMS | {key: rule.claim for key, rule in RULES.items()}
EVERY_CLAIM |= {key: CLAIMS[key] for key in ("overflowing-number", "huge-constant", "subnormal")}
OPEN, CLOSE = (f" M 'MARKER' '{word}'\n" for word in ("INTORG", "INTEND"))


def mps(top="NAME m\n", rows="", x=" x obj 1 c 1\n", more="", rest="", bounds=()):
    """Minimise x + 2 y under x + 2 y <= 4. `more` adds to the column y."""
    listed = "".join(
        f" {kind} b x {value}\n" for kind, _, value in (b.partition(" ") for b in bounds)
    )
    return (
        f"{top}ROWS\n N obj\n L c\n{rows}COLUMNS\n{x} y obj 2 c 2\n{more}RHS\n r c 4\n"
        + (f"BOUNDS\n{listed}" if bounds else "")
        + f"{rest}ENDATA\n"
    )


MARKED = f"{OPEN} x obj 1 c 1\n{CLOSE}"
SET = "SOS\n S1 s\n    x 1\n    y 2\n"
SQUARE = "QCMATRIX c\n y y 1\n"
EXAMPLES = {
    "no-name": [mps(top="")],
    "sense-on-one-line": [mps("NAME m\nOBJSENSE MAX\n"), mps("NAME m\nOBJSENSE Maximize\n")],
    "no-objective-row": [mps().replace(" N obj", " L obj")],
    "lazy-level": [mps(rows="LAZYCONS 2\n L d\nLAZYCONS 3\n L e\n", more=" y d 1 e 1\n")],
    "lazy-above-cuts": [mps(rows="LAZYCONS\n L d\nUSERCUTS\n L e\n", more=" y d 1 e 1\n")],
    "tab-indent": [mps(x="\tx obj 1 c 1\n"), mps(x="\t x obj 1 c 1\n")],
    "tab-before-row": [mps().replace(" L c", row) for row in (" L \tc", "  L\tc")],
    "long-number": [mps(x=f" x obj 1 c {n}\n") for n in ("1" * 26, f"-1.{'2' * 20}e-05")],
    "free-entry-twice": [mps(rows=" N spare\n", more=" y spare 1\n y spare 1\n")],
    "no-vector": [mps(rest=f"BOUNDS\n {line}\n") for line in ("BV x 1", "FR x 0.0")],
    "marker-as-column": [mps(x=MARKED.replace(CLOSE, CLOSE.replace("M ", "x ")))],
    "quoted-row": [mps(x=" x obj 1\n x c 1\n").replace(" c ", " 'c' ").replace(" c\n", " 'c'\n")],
    "quoted-factor": [mps(rest="QUADOBJ\n x y 1\n").replace(" y ", " 'y' ")],
    "long-line": [mps(x=f" x obj 1 {' ' * 2050} c 1\n")],
    "long-name": [mps(x=f" {'x' * 300} obj 1 c 1\n").replace(" c", f" {'c' * 300}")],
    "reserved-name": [mps().replace("obj", "'MARKER'"), mps(rest=SET).replace(" y ", " S2 ")],
    "overflowing-number": [mps(bounds=["UP 1e999"])],
    "no-break-space": [mps(x=" x obj\xa01 c 1\n")],
    "odd-sense": [
        mps(f"NAME m\nOBJSENSE\n MAX\n{lines}\n")
        for lines in (" MAX", " * a comment", "* padded  \n" * 100 + " * a comment")
    ],
    "indented-top": [mps("  * a comment\nNAME m\n")],
    "bound-twice": [mps(bounds=pair) for pair in (["UP 3", "UI 4"], ["BV", "UP 1"], ["PL", "FR"])],
    "bound-repeated": [mps(bounds=["UP 3", "UP 3"]), mps(bounds=["FX 1", "UI 1", "LO 1"])],
    "fixed-binary": [mps(bounds=["FX 1", "BV"]), mps(x=MARKED, bounds=["FX 0", "BV"])],
    "bound-si": [mps(bounds=["LO 2", "SI 7"])],
    "bound-pi": [mps(bounds=["PI 7"])],
    "integer-and-semi": [mps(x=MARKED, bounds=["LO 2", "SC 7"])],
    "no-threshold": ["* FICO Xpress v9.9.1\n" + mps(bounds=["SC 7"])],
    "zero-threshold": ["* ENCODING=ISO-8859-1\n" + mps(bounds=["LO 0", "SC 7"])],
    "odd-threshold": [mps(bounds=["LO -2", "SC 7"]), mps(bounds=["SC 7", "LI 2"])],
    "empty-set": [mps(rest=f"{SET} S2 t\n")],
    "member-elsewhere": [
        mps(more="SETS\n S1 s\n    s x 1\n S2 t\n    s y 2\n    t x 1\n    t y 2\n")
    ],
    "range": [mps(rest="RANGES\n g c 2\n")],
    "huge-range": [mps(rest=f"RANGES\n g c {width}\n") for width in ("1e20", "-1e+20")],
    "huge-constant": [mps().replace(" r c 4", " r c 4 obj 1e100")],
    "subnormal": [mps().replace(" r c 4", " r c 4 obj 1e-320")],
    "range-twice": [mps(rest="RANGES\n g c 2\n g c 2\n")],
    "special-range": [mps(rest=f"RANGES\n g c 2\n{SQUARE}")],
    "idle-matrix": [mps(rest="QCMATRIX obj\n y y 1\n")],
    "square-twice": ["* SCIP STATISTICS\n" + mps(rest=f"{SQUARE} y y 1\n")],
    "quadratic-above-indicator": [
        mps(rows=" L d\n", more=" y d 1\n", bounds=["BV"], rest=f"{SQUARE}INDICATORS\n IF d x 1\n")
    ],
}
# Forms that the subset leaves out without saying who does what, by the start of their note.
UNSAFE = {
    "a second section `RHS`": mps(rows=" L d\n", more=" y d 1\n", rest="RHS\n r d 1\n"),
    "the section `SOS` in this place": mps(rest=f"QUADOBJ\n x x 1\n{SET}"),
    "the section `OBJNAME`": mps("NAME m\nOBJNAME\n obj\n"),
    "the text after `OBJNAME`": mps("NAME m\nOBJNAME obj\n"),
    "a line that is neither indented": mps().replace("RHS", "rhs"),
    "a line under `COLUMNS`": mps(x=" x obj 1D2 c 1\n"),
    "a line under `SOS`": mps(rest=SET.replace("    ", "   ")),
    "a line under `LAZYCONS`": mps().replace(" N obj\n L c", " L c\nLAZYCONS\n N obj"),
    "the text that gets the warning `disputed-form`": mps(x=f" x obj 1 c 1\n{CLOSE}"),
    "the text that gets the warning `disputed": mps(x=OPEN + MARKED),
    "a file without a line `COLUMNS`": "NAME m\nROWS\n N obj\n L c\nRHS\n r c 4\nENDATA\n",
    "the text that gets the warning `repeated-entry`": mps(more=" y c 1\n"),
}
SAFE = [
    mps(),
    mps().replace("\n", "\r\n"),
    mps(f"* {'-' * 40}\n* {'1' * 40}\nNAME m\n", x=f" x obj 1 c 0.5{'0' * 22}\n"),
    mps(rows=" N\tspare\n", more=" y spare 1\n", bounds=["BV"]).replace(" x ", " 7 "),
    mps("* a comment\n\nNAME two words\nOBJSENSE\n    Maximize\n* another\n"),
    mps("NAME\nOBJSENSE MIN\n", rows=" N spare\n", x=" x\tobj\t1\tc\t1e-3\n"),
    mps(x=MARKED, bounds=["UP 7", "MI"]).replace(" y ", " node1234 "),
    mps(bounds=["SC 7", "LO 2"], rest=f"{SET}QMATRIX\n x y 1\n y x 1\n{SQUARE}"),
    mps(rows="USERCUTS\n L e\nLAZYCONS\n L d\n", more=" y d 1 e 1\n", bounds=["BV 1"]),
]


@pytest.fixture(scope="module")
def dissenters():
    """By text. They are asked for all at once, since they run in processes of their own."""
    for package in ("xpress", "cplex", "gurobipy"):
        solvers.need(package)
    texts = [*(text for key in EXAMPLES for text in EXAMPLES[key]), *UNSAFE.values(), *SAFE]
    models = {text: qcqpload.loads(text) for text in texts}
    return dict(zip(models, edits.dissenters(models, ".mps"), strict=True))


def noted(text):
    return edits.noted(qcqpload.loads(text))


def test_every_claim_has_an_example():
    assert EXAMPLES.keys() == EVERY_CLAIM.keys()


@pytest.mark.parametrize(
    ("key", "number"), [(key, k) for key in EXAMPLES for k in range(len(EXAMPLES[key]))]
)
def test_a_claim_names_exactly_the_solvers_that_differ(write, dissenters, key, number):
    text, claim = EXAMPLES[key][number], EVERY_CLAIM[key]
    assert f"note[portability]: {claim.what}: " in command("check", "--portable", write(text)).out
    if UNKNOWN in claim.effects.values():
        assert noted(text) >= dissenters[text] != set()
    else:
        assert noted(text) == dissenters[text]


@pytest.mark.parametrize("start", UNSAFE)
def test_a_form_outside_the_subset_fails_somewhere_and_is_noted(write, dissenters, start):
    text = UNSAFE[start]
    assert f"note[portability]: {start}" in command("check", "--portable", write(text)).out
    assert noted(text) >= dissenters[text] != set()


@pytest.mark.parametrize("number", range(len(SAFE)))
def test_a_safe_file_has_no_note_and_is_read_alike(dissenters, number):
    assert noted(SAFE[number]) == dissenters[SAFE[number]] == set()


def test_a_note_stands_on_its_line(write):
    path = write(mps(bounds=["UP 3", "LO 1", "UP 3"]), "m.mps")
    assert "m.mps:13:2: note[portability]: a bound that repeats" in (
        command("check", "--for", "cplex", path).out
    )


def test_a_note_stands_at_the_first_use_in_the_file(write):
    path = write(mps(rows=" L OBJSENSE\n").replace(" y ", " 'INTORG' "), "m.mps")
    assert "m.mps:5:4: note[portability]: a name that is a keyword" in (
        command("check", "--portable", path).out
    )


@pytest.mark.parametrize("solver", ALL)
def test_a_solvers_own_file_has_no_note_for_it(solver):
    chance = random.Random(0)
    texts = list(
        filter(None, (mps_edits.written(edits.valid_text(chance), solver) for _ in range(30)))
    )
    assert len(texts) > 25
    assert [text for text in texts if solver in noted(text)] == []


@pytest.mark.parametrize("source", [edits.OWN_MPS, edits.SOLVERS_MPS], ids=["own", "solvers"])
def test_small_edits_that_pass_are_read_alike(dissenters, source):
    found = edits.rates(source, seed=0, count=60)
    assert found.missed == [] and found.passed and found.noted_needlessly < found.noted / 3
