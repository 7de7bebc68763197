"""MPS line by line: headings, remarks, and that no line is lost in silence."""

import pytest
from helpers import diagnostics, lp, outcome

import qcqpload
from qcqpload.parse.mps.sections import CODES
from qcqpload.text.foreign import is_mps

EVERY_SECTION = """\
NAME plan
OBJSENSE
    MAX
OBJNAME
    gain
ROWS
 N  gain
 L  hours
 G  orders
 L  gate
 L  disc
LAZYCONS
 L  spare
COLUMNS
    M  'MARKER'  'INTORG'
    x  gain  3  hours  4
    M  'MARKER'  'INTEND'
 S1 pair  'MARKER'  'SOSORG'
    y  gain  2  orders  1
    z  gate  1  spare  1
    pair  'MARKER'  'SOSEND'
    b  gain  1
RHS
    rhs  hours  40  orders  2
    disc  9
RANGES
    rng  hours  5
BOUNDS
 UP bnd  x  12
 MI bnd  y
 FR z
 BV bnd  b
SOS
 S2 order
    x  1
    y
QUADOBJ
    x  x  -2
QCMATRIX disc
    z  z  1
CSECTION cone 0 QUAD
    x
    y
INDICATORS
 IF gate  b  1
ENDATA
"""
LINES = EVERY_SECTION.splitlines()
HEADINGS = [line for line in LINES if not line.startswith(" ")]


def joined(lines):
    return "\n".join(lines) + "\n"


def test_the_sample_has_no_findings():
    assert qcqpload.loads(EVERY_SECTION).diagnostics == []


@pytest.mark.parametrize("remark", ["* hours and orders", "$ 4", "*", "$ x gain 1", "*a note"])
def test_a_remark_may_follow_any_line(remark):
    expected = outcome(EVERY_SECTION)
    for k, line in enumerate(LINES):
        assert outcome(joined([*LINES[:k], f"{line}  {remark}", *LINES[k + 1 :]])) == expected, line
    assert outcome(joined(f"{line}  {remark}" for line in LINES)) == expected


@pytest.mark.parametrize("remark", ["hours", "hours and orders", "(in tons, for one week)"])
def test_a_heading_needs_no_mark_before_its_remark(remark):
    for line in set(HEADINGS) - {"NAME plan", "OBJSENSE", "OBJNAME"}:
        text = EVERY_SECTION.replace(f"\n{line}\n", f"\n{line} {remark}\n")
        assert outcome(text) == outcome(EVERY_SECTION), line


def test_no_line_is_lost_in_silence():
    """Wherever a line that says something new is put, it changes the model or is reported."""
    new_lines = [" L  more", " w  gain  7", " rhs  gate  7", " UP bnd  z  7", " y  z  7", " b  7"]
    new_lines += [" S1 more", " IF orders  b  0", " MIN", " v", "NAME other", "RHS rhs  gate  7"]
    before = outcome(EVERY_SECTION)
    for new in [*new_lines, *(line.strip() for line in new_lines)]:
        for k in range(len(LINES) + 1):
            assert outcome(joined([*LINES[:k], new, *LINES[k:]])) != before, (new, k)


@pytest.mark.parametrize("count", [1, 100], ids=["few lines", "many lines"])
@pytest.mark.parametrize("ending", ["", "1", "x"])
def test_unindented_names_may_be_keywords_or_begin_like_them(ending, count):
    names = [keyword.lower() + ending for keyword in CODES]
    names += [keyword.lower()[:-1] + "1" for keyword in CODES if len(keyword) > 8]
    names = [*dict.fromkeys(names), *(f"x{k}" for k in range(count))]
    columns = "".join(f"{name} obj 1 c 2\n" for name in names)
    squares = "".join(f"{name} {name} 2\n" for name in names)
    text = f"ROWS\n N obj\n L c\nCOLUMNS\n{columns}RHS\nRHS c 4\nQUADOBJ\n{squares}ENDATA\n"
    model = qcqpload.loads(text)
    assert (model.colnames, model.diagnostics) == (names, [])
    assert (model.arguments.rhs.tolist(), model.arguments.nqtr) == ([4], len(names))


@pytest.mark.parametrize(
    ("top", "name"),
    [
        ("NAME\n mill", "mill"),
        ("NAME\nmill", "mill"),
        ("NAME  * see below\n    saw mill  $ of 2024", "saw mill"),
        ("NAME $mill", "$mill"),
        ("NAME mill 2", "mill 2"),
    ],
)
def test_the_name_stands_beside_its_heading_or_below(top, name):
    model = qcqpload.loads(EVERY_SECTION.replace("NAME plan", top))
    assert (model.arguments.probname, model.diagnostics) == (name, [])


@pytest.mark.parametrize(
    ("right", "wrong", "line"),
    [
        ("NAME plan", "NAEM plan", 1),
        ("NAME plan", "Steel plan: week 3\nNAME plan", 1),
        ("NAME plan", "\\ a comment of LP\nNAME plan", 1),
        ("NAME plan\nOBJSENSE\n    MAX", "MAXIMIZE", 1),
        ("MAX\nOBJNAME\n    gain\nROWS", "MAXIMIZE", 4),
        ("NAME plan\nOBJSENSE\n    MAX\nOBJNAME\n    gain\nROWS", "ROSW", 1),
        ("NAME plan\nOBJSENSE\n    MAX\nOBJNAME\n    gain\nROWS\n", "", 1),
    ],
)
def test_a_mistake_near_the_top_is_diagnosed_as_mps(right, wrong, line):
    text = EVERY_SECTION.replace(right, wrong)
    assert is_mps(text.encode())
    (found,) = diagnostics(text)
    assert found.line == line and found.code in ("missing-section", "misspelled-section")


def test_lp_with_the_words_of_mps_is_lp():
    text = lp("c: rows + n + x + columns >= 1", "Generals\nrows\n n x\ncolumns")
    assert qcqpload.loads(text).arguments.ngents == 4
