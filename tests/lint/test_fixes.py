"""Hints and fixes give the model that was meant, or leave the choice to the author."""

import random
import re

import pytest
import textbook
from helpers import GUROBI_HEADER, contents, diagnostics, fix, lp
from hypothesis import given
from meaning import INFINITY, of_model
from random_models import SEEDS, TEXTS, damaged_texts, value_of

import qcqpload
from qcqpload.lint import screening
from qcqpload.lint.fix import gate
from qcqpload.parse.lp.recovery import GAP, shape


def objective(text):
    return lp(objective=text)


def bounds(text):
    return lp(rest=f"Bounds\n {text}")


FIXES = [
    (objective, "(x - 1)^2", "- 2 x + [ 2 x^2 ] / 2 + 1", "parentheses"),
    (objective, "x + 0.5 [ 2 x^2 + 6 x * y ]", "x + [ 2 x^2 + 6 x * y ] / 2", "no factor"),
    (objective, "[ 2 x^2 - 6 x ] / 2", "- 3 x + [ 2 x^2 ] / 2", "is linear"),
    (objective, "x**2 + 3*y**2", "[ 2 x^2 + 6 y^2 ] / 2", "`**`"),
    (objective, "{ x^2 } / 2", "[ x^2 ] / 2", "braces"),
    (objective, "3*x   \\ a\n   + y^2  \\ b", "3 x   \\ a\n   + [ 2 y^2 ] / 2  \\ b", "no `*`"),
    (objective, "x^2 \\ a\n + 2*y\n + y^2", " \\ a\n 2 y\n + [ 2 x^2 + 2 y^2 ] / 2", "bracket"),
    (objective, "$3 x + $2 y", "3 x + 2 y", "currency"),
    (objective, "x + y;", "x + y", "semicolon"),
    (lp, "4 >= x + 2 y", "x + 2 y <= 4", "right side"),
    (lp, "c: 2 x + 3 <= y - 4", "c: 2 x - y <= -7", "right side"),
    (lp, "c: 2(x + y) <= 4", "c: 2 x + 2 y <= 4", "parentheses"),
    (lp, "c: x(1 - y) <= 4", "c: x + [ - x * y ] <= 4", "parentheses"),
    (lp, "c: x/3 <= 10^-2", "c: 0.3333333333333333 x <= 0.01", "powers"),
    (lp, "c: x1^2 + 2*x2 + x <= 4", "c: [ x1^2 ] + 2 x2 + x <= 4", "inside a bracket"),
    (lp, "c: y <= 10-3x", "c: y + 3 x <= 10", "right side"),
    (lp, "c: x <= 2*100", "c: x <= 200", "single number"),
    (lp, "c: x <= 24*7", "c: x <= 168", "single number"),
    (lp, "c: x <= 1.5*10^3", "c: x <= 1500", "right side"),
    (lp, "c: 2^4 x <= 0.25*8", "c: 16 x <= 2", "powers"),
    (lp, "c: [ x^2 - 4 ] <= 0", "c: [ x^2 ] <= 4", "is a constant"),
    (lp, "c: x1*6 + 2* y <= 4", "c: 6 x1 + 2 y <= 4", "before its variable"),
    (lp, "c: 0.1*x + 0.2*x <= 1", "c: 0.3 x <= 1", "no `*`"),
    (lp, "c: 1 <= 2*x + 1 <= 5", "c: 0 <= 2 x <= 4", "no `*`"),
    (lp, "c: 2*z - 2*z + x <= 1", "c: 0 z + x <= 1", "no `*`"),
    (lp, "c: [ x^2 ] / 2 <= 4", "c: [ 0.5 x^2 ] <= 4", "only in the objective"),
    (lp, "c: x² + y² ≤ 4", "c: [ x^2 + y^2 ] <= 4", "read as"),
    (lp, "c: 3 + x - 1 <= -5", "c: x <= -7", "constant"),
    (lp, "c: x + 0.1 <= 0.3", "c: x <= 0.19999999999999998", "constant"),
    (lp, "c: -1 <= x + 2 <= inf", "c: -3 <= x <= inf", "constant"),
    (lp, "c: x <= 1,000,000", "c: x <= 1000000", "comma"),
    (lp, "c: 0,125 x <= 1.234,5", "c: 0.125 x <= 1234.5", "comma"),
    (lp, "c: 1,5 x + 2 y <= 6", "c: 1.5 x + 2 y <= 6", "comma"),
    (lp, "c: x + y <= 4 (labour hours)", "c: x + y <= 4 \\ (labour hours)", "a remark"),
    (lp, "- c: x <= 4\n - d: y <= 4", "c: x <= 4\n d: y <= 4", "bullet"),
    (lp, "c: x <= 10 000", "c: x <= 10000", "valid number"),
    (lp, "c: x &lt;= 4 # note", "c: x <= 4 \\ note", "no comment"),
    (lp, "c: 3·x < = 4", "c: 3 x <= 4", "holds a space"),
    (lp, "x <= 4, y <= 5", "x <= 4\n y <= 5", "comma"),
    (lp, "labour hours: x <= 4", "labour_hours: x <= 4", "no space"),
    (lp, "c: x <= 10 200", "c: x <= 10200", "valid number"),
    (lp, "c: x <= 30 <!-- capacity -->", "c: x <= 30 \\ capacity", "no comment"),
    (lp, "c: x <== 30", "c: x <= 30", "twice"),
    (lambda text: lp(rest=text), "Binary Variables\n x", "Binary\n x", "no part of the keyword"),
    (lambda text: lp(rest=text), "Binary variables:\n x", "Binary\n x", "no words follow"),
    (lambda text: lp(rest=text), "Bounds on variables\n x <= 1", "Bounds\n x <= 1", "no words"),
    (lp, "c: x <= 30 % capacity", "c: x <= 30 \\ capacity", "no comment"),
    (lp, "x <= 3 y\n - x + y <= 12", "x - 3 y <= 0\n - x + y <= 12", "right side"),
    (lp, "(i) x <= 3\n (ii) y <= 4", "x <= 3\n y <= 4", "list number"),
    (str, lp().replace("Subject To", "Subject To the constraints:"), lp(), "no words follow"),
    (lp, "c: a('A', 1) <= € 12", "c: a('A',1) <= 12", "holds a space"),
    (lp, "c: x + y <= 3 x", "c: - 2 x + y <= 0", "right side"),
    (lp, "4 >= x\n y <= 1", "x <= 4\n y <= 1", "right side"),
    (lp, "1 <= 2*x\n + y\n + z <= 40", "1 <= 2 x\n + y\n + z <= 40", "no `*`"),
    (lp, "c: 1 <= x +\n 2*y +\n z\n <= 40", "c: 1 <= x +\n 2 y +\n z\n <= 40", "no `*`"),
    (lp, "1 - x^2 >= 0\n 3 - y >= 0", "[ - x^2 ] >= -1\n - y >= -3", "bracket"),
    (lp, "c: 2,5 x + 0.125 y >= 1.200", "c: 2.5 x + 0.125 y >= 1.200", "comma"),
    (objective, "x — 2 y", "x - 2 y", "em dash"),
    (lp, "c: x + y = 10 - 2", "c: x + y = 8", "single number"),
    (lp, "c: x + 2 ≥ 1e−3", "c: x >= -1.999", "read as"),
    (lp, "c: y + x-1 <= 4", "c: y + x <= 5", "constant"),
    (lp, "row-1: x1-2*y + 1e-3*x <= 4", "row_1: x1-2 y + 1e-3 x <= 4", "no space"),
    (lambda text: lp(text, objective="x1+x2"), "c: x1+x2-5 <= 0", "c: x1+x2 <= 5", "constant"),
    (lp, "c: [ x ^ {2} ] <= 4", "c: [ x ^2 ] <= 4", "no brackets"),
    (lp, "x <= 3<br>2 y <= 4<br>", "x <= 3\n 2 y <= 4", "HTML"),
    (lp, "# for each plant\n x <= 3", "\\ for each plant\n x <= 3", "no comment"),
    (lp, "c: x*-2 + y * -3 <= 4", "c: - 2 x - 3 y <= 4", "before its variable"),
    (lp, "c: x =l= np.float64(8.0)", "c: x <= 8.0", "Python"),
    (bounds, "x.up = 4", "x <= 4", "GAMS"),
    (bounds, "x in [2, 9]", "2 <= x <= 9", "interval"),
    (bounds, "free x", "x free", "follows"),
    (bounds, "x >= -7/2", "x >= -3.5", "division"),
    (str, f"```lp\n{lp()}```\n", lp(), "fence"),
    (str, "**Max**\n x\n**End**\n", "Max\n x\nEnd\n", "Markdown"),
    (str, "Maxmize\n x\nEnd\n", "Maximize\n x\nEnd\n", "no section keyword"),
    (str, "Max Z = 3x\nEnd\n", "Max Z: 3x\nEnd\n", "no relation"),
    (str, lp().replace("Subject To\n", ""), lp(), "objective section"),
    (lambda text: "\\ENCODING=UTF-8\n" + objective(text), "[ x^2 ]", "[ x^2 ] / 2", "no `/ 2`"),
    (lambda text: GUROBI_HEADER + objective(text), "[ x ^2 ]", "[ 2 x ^2 ] / 2", "no `/ 2`"),
]


@pytest.mark.parametrize(("place", "typed", "meant", "cause"), FIXES, ids=[row[1] for row in FIXES])
def test_a_mistake_with_one_reading_is_fixed(place, typed, meant, cause):
    assert any(cause in f"{found.message} {found.hint}" for found in diagnostics(place(typed)))
    assert fix(place(typed)) == place(meant)
    assert diagnostics(place(meant)) == []


NAMES = [f"x{k}" for k in range(300)]
LONG_SUM = "".join(f" + 1.2345678e-2 x{k}" for k in range(30))
CHOICES = [
    (lp("c: x <= 10,000"), "decimal-comma", "`10000` or `10.000`"),
    (
        lp("c: x <= 40 hours\n d: y <= 8 hours"),
        "variable-on-right",
        "is a unit or a remark, remove it",
    ),
    (lp("c: x + y <= budget"), "variable-on-right", "stands for a number"),
    (lp("budget >= x + y"), "variable-on-right", "stands for a number"),
    (objective("price*x"), "product-outside-bracket", "stands for a number"),
    (lp("c: [ x^2 + 2 xy ] <= 4"), "linear-in-bracket", "`x * y`"),
    (lp("c: x^2 + 2xy + y^2 <= 1"), "product-outside-bracket", "if `xy` means `x * y`"),
    (lp("c: x*y + x.y <= 1"), "product-outside-bracket", "if `x.y` means `x * y`"),
    (lp("c: x^2 + xy <= 1\n d: xy >= 0"), "product-outside-bracket", "if `xy` means `x * y`"),
    (lp("c: x2 + y^2 <= 4"), "product-outside-bracket", "if `x2` means `x^2`"),
    (objective("x + y + 2xy"), "doubtful-name", "for a product, write `x * y`"),
    (lp("c: x1 + x2 - x1x2 >= 1"), "doubtful-name", "for a product, write `x1 * x2`"),
    (lp("c: x <= 1.5*10-3"), "variable-on-right", "if `10-3` is a power of ten"),
    (lp("c: x <= 10-6"), "variable-on-right", "if `10-6` is a power of ten"),
    (lp("c: 2 * 106 x <= 4"), "syntax", "if `106` is a power of ten"),
    (lp("c: x <= 2024-01-05"), "variable-on-right", "if `2024-01-05` is a date"),
    (lp("c: x <= 1-1/2"), "variable-on-right", "a mixed fraction"),
    (lp("c: x <- y"), "variable-on-right", "if `<-` is a typing error"),
    (lp("c: 2*x -- 3*y <= 4"), "syntax", "if `--` is a typing error"),
    (lp("c: 2*x + 1Oy <= 4"), "syntax", "if `1Oy` is a mistyped number"),
    (lp("c: x^{(1)} <= y"), "bad-degree", "is an index"),
    (lp("c: [ a2 + b2 ] <= 4"), "linear-in-bracket", "`a^2`"),
    (lp("(c1) x + y <= 4"), "syntax", "add a colon"),
    ("Maximize the total profit\n 2 x\nEnd\n", "syntax", "if it is a remark"),
    ("Minimize cost\n obj: 2 x\nEnd\n", "unsupported", "if `cost` is a remark"),
    (lp("c: x1 + x2 + x3 >= 1", rest="Binaries\n x1..x3"), "unused-name", "spell each out"),
    (lp("c: x <= 12.5%"), "syntax", "`0.125` or `12.5`"),
    (lp("c: x <= 1.1%"), "syntax", "`0.011` or `1.1`"),
    (lp("c: x <= 2e2%"), "syntax", "`2` or `2e2`"),
    (lp("c: x <= 1e9999999%"), "syntax", "`inf` or `1e9999999`"),
    (lp("c: x >= (500)"), "syntax", "`-500` or `500`"),
    (objective("x + (12.50) y"), "syntax", "`-12.50` or `12.50`"),
    (lp("c: x <= €12.500"), "syntax", "`12500` or `12.500`"),
    (lp("c: x (2) + y >= 3"), "syntax", "a subscript touches"),
    (lp("c: chairs <= 40 chairs", objective="chairs"), "variable-on-right", "is a unit"),
    (lp("c: x <= 40 (y)"), "syntax", "a remark"),
    (lp("c: x + e1 >= 1", objective="(2e1 - 3)^2"), "syntax", "the column `e1`"),
    (lp("c: [ x1x2 ] <= 1", objective="x1 + x2"), "linear-in-bracket", "`x1 * x2`"),
    (bounds("0 <= x <= None"), "not-a-number", "`inf`"),
    (objective("2 (x^2 + 3 x y)"), "syntax", "`x y` is a product"),
    (lp("c: x / (x + y) >= 0.25"), "syntax", "division by a column"),
    (lp("c: ||(x, y)|| <= 1"), "syntax", "a norm"),
    (objective("5 % steel + 7 % wood"), "syntax", "percentage"),
    (lp("c: x <= 5k"), "syntax", "in full"),
    (bounds("x <= 2 million"), "syntax", "in full"),
    (bounds("x <= 2 tons"), "unfinished", "single number"),
    (lp("c: x + y = 10-20"), "syntax", "for a range"),
    (lp("c: 1 200 x <= 4"), "missing-sign", "one number"),
    (lp("c: 1O x <= 4"), "bad-number", "letter O"),
    (lp("c: x ! = 4"), "syntax", "no relation"),
    (lp("*c: x <= 4"), "syntax", "leave the row out"),
    (lp("c: x <= 4\n y free"), "syntax", "`Bounds`"),
    (lp("x + y <=\n 2 x - y >= 1"), "ambiguous-line", "lacks its right side"),
    (lp("x <= 30 kg\n - x + y <= 12"), "variable-on-right", "is a unit"),
    (lp("c: steel <= 4", rest="Bounds\n steel integer"), "syntax", "`Generals`"),
    (lp(sense="Maximin"), "misspelled-section", "`Minimize` or `Maximize`"),
    (lp("c: plant-1 + x <= 4"), "constant-on-left", "part of a name"),
    (lp("c: x <= y <= 4"), "variable-on-right", "`x - y <= 0` and `y <= 4`"),
    (objective("[ x^2 ]"), "objective-divisor", "also double its numbers"),
    (objective("0.5 [ x^2 ] / 2"), "bracket-factor", "halve it twice"),
    (objective("y = 3 x"), "syntax", "if it is a column"),
    (bounds("-2 x <= 8"), "syntax", "`x >= -4`"),
    (lp(sense="Objective"), "misspelled-section", "`Minimize` or `Maximize`"),
    (lp(rest="# Bounds\n x <= 1"), "syntax", "if `Bounds` is no part of the model"),
    (lp().removesuffix("End\n"), "missing-end", "if nothing is missing"),
    (lp("c: x + 3 <= 10\n y\n d: x >= 1"), "constant-on-left", "write `x <= 7`"),
    (lp("c: 10^999999 * x <= 1"), "syntax", "powers of numbers"),
    (lp(f"c: ({' + '.join(f'x{k}' for k in range(200))})^2 <= 1"), "syntax", "parentheses"),
    (objective("z = 3 x + 2 y"), "syntax", "if `z` only names the objective"),
    (lp("c: \\frac{1}{2} x \\leq 4"), "syntax", "LaTeX"),
    (lp("- x + y <= 3\n - cap: y <= 4"), "syntax", "a bullet or a list number too"),
    (objective("3 x + 2 y     (2.1)"), "syntax", "equation number"),
    (objective("[ pow(x, 2) ] / 2"), "syntax", "a function"),
    (bounds("0 <= x, y <= 5"), "doubtful-name", "one bound a line"),
    # A constant that merely stands beside something is no factor.
    *(
        (lp(f"c: x + y <= {side}"), "syntax", "is a remark, remove it")
        for side in ("480 (8*60)", "480(8+60)", "2 (1/2)", "(8*60)(480)", "480 (60/8) y")
    ),
    (lp("c: 1·5x + 2·5y <= 9"), "bad-character", "`.` for a decimal point"),
    # One convention a file.
    (lp("c: x <= 5000,000"), "decimal-comma", "`5000000` or `5000.000`"),
    (lp("c: x <= 1,000000"), "decimal-comma", "`1000000` or `1.000000`"),
    (lp("c: 1.500 x <= 1.000.000"), "bad-number", "`1.500` and `1.000.000` may not mean"),
    (lp("c: 1,5 x <= 4\n d: y <= 1,000,000"), "decimal-comma", "`1,000,000` and `1,5`"),
    ("Max\n - 3 x + y\nst\n - c: x + y <= 4\nEnd\n", "syntax", "if `- 3 x + y` begins with a"),
    (lp("• x + y <= 4\n - 2 x + y <= 6"), "syntax", "if `- 2 x + y <= 6` begins with a"),
    # Words may give a type.
    *(
        (bounds(f"x >= 0 {words}"), "syntax", "gives a type")
        for words in ("(integer, nonnegative)", "(yes or no)", "# ganzzahlig")
    ),
    (lp("c: x + y <= 4\n sign: x >= 0 (no fractions)"), "syntax", "gives a type"),
    (lp("c: x + y <= 4\n # all of them integer"), "syntax", "gives a type"),
    # Nothing is lost.
    (lp("c: x <= 40 % y"), "syntax", "if `y` is no part of the model"),
    (lp("c: x <= 4 # d: y >= 1"), "syntax", "is no part of the model"),
    (lp("c: x <= 4 /* + y */"), "syntax", "is no part of the model"),
    (lp(rest="Generals\n #z y"), "doubtful-name", "if `z y` is no part of the model"),
    # One lost or mistyped token explains the text as well.
    (lp("c: [ 4 x^2 + 9 ^2 ] <= 1"), "syntax", "if a name is missing"),
    (lp("c: 2/3 x <= 4.5"), "syntax", "`/` is mistyped"),
    (lp("c: 3/5 x <= 4"), "syntax", "if `/` is mistyped, write `c: 3.5 x <= 4`"),
    (lp("c: x <= 1/25"), "syntax", "if `/` is mistyped, write `c: x <= 1.25`"),
    (lp("c: [ x1^2 + x12 ] <= 1", objective="x1 + x12"), "linear-in-bracket", "x1^2"),
    (lp("c: x + y <= 4\n 0 <= x\n y <= 3"), "variable-on-right", "add a line `Bounds`"),
    (lp("x + y <= 4\n 5 >= x"), "variable-on-right", "add a line `Bounds`"),
    (lp("c: [ - x * 3 ] <= 1"), "syntax", "if `3` is part of a name"),
    (lp("c: [ y^2 + 3 * x ] <= 1"), "syntax", "if `3` is part of a name"),
    (lp(f"c: 8/9e-3 y{LONG_SUM} <= 1"), "syntax", "if `/` is mistyped"),
    (lp("c: -2 -2 <= x - y <= 5"), "variable-on-right", "if `-2` is doubled"),
    (bounds("+0.0 <= x <= +6.0 +6.0\n +0.0 <= y"), "unfinished", "if `+6.0` is doubled"),
    (lp(rest="Binariesx\n y"), "misspelled-section", "if `x` is the column, put a space"),
    (lp(rest="Generalx\n y"), "misspelled-section", "if `x` is the column, put a space"),
    (objective("x + 2").replace("Sub", "ySub"), "misspelled-section", "if `y` is the column"),
    (objective("x + 2").replace("Subject To", "where"), "missing-section", "`where` is their head"),
    (lp().replace("Subject To", "Restrictions"), "missing-section", "write `Subject To` for it"),
    (objective("").replace("Subject To", "To"), "missing-section", "if `To` is their heading"),
    (lp("c: [ y^2 + x*2.0 ] <= 1"), "syntax", "write `c: [ y^2 + x^2.0 ] <= 1`"),
    (lp("c: x#2*8 <= 1", objective="x#2 + x#28"), "syntax", "if `*` is a stray character"),
    (lp("c: [ 4 x^2 + 9 y ] <= 36"), "linear-in-bracket", "`c: [ 4 x^2 + 9 y^2 ] <= 36`"),
    (lp("c: [ 4 x^2 + 9 ] <= 36"), "linear-in-bracket", "if a square is missing"),
    (lp("c: [ x^1 + y^2 ] <= 4"), "bad-degree", "write `c: [ x^2 + y^2 ] <= 4`"),
    (objective("[ x^2 ] / 22"), "bad-divisor", "if `22` is mistyped"),
    (objective("[ x^2 ]/3"), "bad-divisor", "if `3` is mistyped"),
    (lp("c: 5.348*6919 x <= 4"), "syntax", "if `*` is mistyped"),
    (lp("c: 9* x <= 4"), "syntax", "if `*` is mistyped, write `c: 98 x <= 4`"),
    (lp("c: x1*6 <= 4", objective="x1 + x186"), "syntax", "write `c: x186 <= 4`"),
    (lp("c: x - 400 179\n - y <= 4"), "bad-number", "if `179` is part of a name"),
    (lp("c: y + 0.0^6 x <= 4"), "syntax", "if `^` is mistyped"),
    (lp("c: x + [ - .1 ] >= 0"), "linear-in-bracket", "if a square is missing"),
    (lp("c: x <= 6^40"), "syntax", "if `^` is mistyped"),
    (lp("c: x >= 0./5"), "syntax", "if `/` is a stray character, write `c: x >= 0.5`"),
    (bounds("x <= 20-0"), "unfinished", "if `-` is a stray character"),
    (lp("c: x = =3"), "syntax", "if `=` is mistyped"),
    (bounds("-1 x <= 5"), "syntax", "add its relation"),
    (bounds("-1 -1 <= x <= 5"), "syntax", "if `-1` is doubled, write `-1 <= x <= 5`"),
    (bounds("x <= 400 400"), "bad-number", "if `400` is doubled, write `x <= 400`"),
    (lp("c: [ x1^02 ] <= 1", objective="x1 + x10"), "bad-degree", "`c: [ x10^2 ] <= 1`"),
    (lp("c:5 [ x * y ] <= 1"), "bracket-factor", "`c5: [ x * y ] <= 1`"),
    (lp("c: 3 x* + y >= 15"), "product-outside-bracket", "if `*` is a stray character"),
    (lp("c: x + y <= 7-8"), "variable-on-right", "are swapped, write `c: x + y <= -78`"),
    (bounds("1 x <= 5"), "syntax", "`1 <= x <= 5`"),
    (lp(rest="Unbounds\n x <= 1"), "misspelled-section", "did you mean `Bounds`?"),
    (lp(rest="Continous\n x"), "misspelled-section", "continuous unless"),
    (lp("c: 2,5 x <= 1.200"), "decimal-comma", "`1.200` and `2,5` may not mean"),
    (lp("c: 1.200*x*2 >= 1\n d: 2,5 x >= 1"), "syntax", "`1.200` and `2,5` may not mean"),
    (objective("3 x + y — budget"), "bad-character", "if a remark follows"),
    (lp("c: x <= 40 — y"), "bad-character", "if a remark follows"),
    (lp("4 h >= x + y"), "variable-on-right", "if `h` stands for a number"),
    (lp("-5 kg <= x + y"), "variable-on-right", "if `kg` stands for a number"),
    (lp("0 = x + y (non-negativity)"), "syntax", "if the `-` is part of a name"),
    (lp("c: x^1 + x^2 <= 3"), "bad-degree", "if `^1` is an index"),
    (lp("c: x + y = 10 +- 2"), "variable-on-right", "for a range"),
    (bounds("x = 0 - 5"), "unfinished", "for a range"),
    (lp("if y: x <= 3"), "bad-name", "a name sets no condition"),
    (bounds("x >= 0 (and integer)"), "syntax", "list the column under `Generals`"),
    (lp("c: x + y <= 4\n x >= 0 (binary only)"), "syntax", "list the column under `Generals`"),
    (objective("x + 5 y (2 shifts)"), "syntax", "if `shifts` stands for a number"),
    (lp("c: oak >= 1", objective="oak + 5 fir (2x)"), "syntax", "`(2x)` stands apart"),
    (lp("c: y + {1} x <= 4"), "not-a-number", "a placeholder"),
    (lp("c: x <= [1,2]"), "variable-on-right", "only a number"),
    (lp("c: y + x(t - 1) <= 4"), "doubtful-name", "if `t` stands for a number"),
    (lp("c: x_2^1 + x_2^2 <= 4"), "bad-degree", "if `^1` is an index"),
    (lp("c: x + y <= 3, i = 1"), "syntax", "give each its own line"),
    (lp("#if BIG\n x <= 3\n#endif"), "syntax", "`#if` may be meant for a preprocessor"),
    (lp("c: x <= 3\n% endfor"), "syntax", "a template engine"),
    (lp("c: 4*y + 0.5* + 4*x = 40"), "syntax", "if a name is missing after a `*`"),
    (lp("c: 2 * - 2 * x >= 1"), "syntax", "if a name is missing after a `*`"),
    (lp("c: 2 x  (5/2) y <= 4"), "syntax", "put `*` or a sign before it"),
    # It is not clear where the statement or a name ends.
    *(
        (lp(f"c: y + 2{times}{name} <= 4"), code, "if the `-` is part of a name")
        for name in ("arc_1-2", "x_2024-01-01", "x_-1", "x_a-1", "x_1e-05")
        for times, code in ((" ", "constant-on-left"), ("*", "syntax"))
    ),
    (lp("c: x <= 40 --- (1)"), "syntax", "`(1)` stands apart"),
    (lp("c: x <= 40 [2]"), "syntax", "`[2]` stands apart"),
    (lp("c: x <= 2 y - (3)"), "syntax", "if `- (3)` numbers the statement"),
    (lp("c: 2*x <= 40 -- 1"), "syntax", "if `-- 1` numbers the statement"),
    (lp("1. -2*x + y <= 4"), "syntax", "if `1.` marks the item of a list"),
    (bounds("1. -1 <= x <= 1"), "syntax", "if `1.` marks the item of a list"),
    (objective("(1) -3*x + y").replace("obj:", ""), "syntax", "if `(1)` marks the item of a list"),
    (lp("[2] x <= 50"), "linear-in-bracket", "if `[2]` marks the item of a list"),
    (lp("1 - x >= 0\n 2 - y >= 0"), "constant-on-left", "if `1 -` marks the item of a list"),
    (lp("- -2*x + y <= 4"), "syntax", "if `-` marks the item of a list"),
    (lp("- x >= y + 1\n - y <= 4"), "variable-on-right", "if `-` marks"),
    (lp("- x + y <= 4", "Bounds\n - 1 <= x"), "list-marker", "dash"),
    (lp("- c: x + y <= 4", "Bounds\n - 1 <= x"), "syntax", "a bullet or a list number too"),
    (lp("4 <= x + y\n - x + 2 y <= 9"), "ambiguous-line", "the rest of a range"),
    (lp("4 <= 2*x\n + y\n - x <= 9"), "syntax", "if these lines are two rows"),
    (lp("2*x <= y\n + 4\n x - y <= 3"), "syntax", "if this and the next line are one row"),
    (lp("x + y -5\n - 2 x + y <= 4"), "constant-on-left", "give it its relation"),
    (lp("2*x + y + 4\n x - y <= 4"), "syntax", "give it its relation"),
    (lp("c: x >= 1\n <= 4"), "ambiguous-line", "no name and no terms"),
    # Valid text stays.
    (lp("c: x + y <= 4\nLimits:\n x >= -1"), "ambiguous-line", "the rows look like bounds"),
    (lp("c: x/2y + x/(2) <= 4"), "doubtful-name", "`/` is part of the name"),
    (objective("$2x(1) + x(1) + y"), "doubtful-name", "`$2` has a currency sign"),
    (lp("c: x(1) + y >= 1", objective="y + x(1)."), "doubtful-name", "`x(1).` is a column"),
    (lp("c: x.a + y >= 1", objective="y + x.a."), "doubtful-name", "`x.a.` is a column"),
    (lp("c: pipe3/4 + 2*x <= 4"), "syntax", "if `pipe3/4` is one name"),
    (lp("c: x/4 + 2*y <= 4", "Generals\n x/4"), "syntax", "if `x/4` is one name"),
    (objective("x + 2 \\cdot y"), "latex-comment", "LaTeX"),
    (objective("a\\_1 + b\\_1"), "latex-comment", "Markdown"),
    (lp("c: x/2 + y <= 1"), "doubtful-name", "`0.5 x + y <= 1`, unless it is meant as one name"),
    (lp("1. x >= 1\n 2. x - y <= 4"), "list-marker", "list numbers"),
    (lp("x >= 1\n #note\n - y >= -4"), "doubtful-name", "no comment"),
    (lp() + "Generals\n x\n", "after-end", "after `End`"),
    (objective("ship(north-east)"), "doubtful-name", "`ship(north-east)`"),
    (objective("1_A + x + y"), "doubtful-name", "1 times `_A`"),
    (objective("sqrt(x) + y"), "doubtful-name", "functions"),
    (lp("c: |x - y| <= 4"), "doubtful-name", "absolute value"),
    (objective("2 t-shirt + x + y"), "doubtful-name", "`t` minus `shirt`"),
    (lp("c: x -- 3 y >= 1"), "ambiguous-line", "two make a plus"),
    (lp("c: x -- 3 >= 1"), "ambiguous-line", "two make a plus"),
    (lp("c: x >= 1\n---\n x + y >= 1"), "ambiguous-line", "`---` is read as signs"),
    (objective("x + y -- cost"), "ambiguous-line", "a comment starts with"),
    (lp("c: x + y >- 7"), "ambiguous-line", "if the `-` is meant as `=`"),
    (bounds("-9 <= x <- 3"), "ambiguous-line", "`<-` is read as a relation and a minus"),
    (lp("c: x/ + y <= 4"), "doubtful-name", "`/` is part of the name"),
    (lp("c: 1.5D+2 x <= 4"), "doubtful-name", "`1.5e+2`"),
    (lp("c: 1.5 e-3 x <= 4"), "doubtful-name", "`1.5e-3`"),
    (objective("1Ox + x + y"), "doubtful-name", "letter O"),
    (lp("c: x_1 + x_{1} >= 1"), "look-alike-name", "braces"),
    (objective("(x - 1)2 + y"), "doubtful-name", "`)^2`"),
    (lp("- x >= -1\n - y >= -2\n - x + y >= 0"), "list-marker", "dash"),
    (lp("c: year0 + year1 >= 1\n d: yearO <= 4"), "look-alike-name", "type `year0`"),
    (lp("c: Oil + oil >= 1"), "look-alike-name", "letter case"),
    (lp("c: steel + Steel >= 1"), "look-alike-name", "letter case"),
    (lp("c: x >= 1\n Page 3 of 7\n d: y >= 1"), "syntax", "no operator"),
    (lp("x,y >= 0"), "doubtful-name", "comma"),
    (lp("c: x!=3"), "doubtful-name", "`!=`"),
    (lp("#c: x <= 4\n d: y <= 4"), "doubtful-name", "no comment"),
    (lp("c: ﬂow + flow >= 1"), "look-alike-name", "`flow`"),
    (lp("c: х >= 1"), "look-alike-name", "cyrillic"),
    (lp("c: caf\u00e9 + cafe\u0301 >= 1"), "look-alike-name", "looks like"),
    (
        lp().replace(" c: x + y >= 1\n", "- x >= -1\n- y >= -2\n- x + y >= 0\n"),
        "list-marker",
        "dash",
    ),
    (objective("x + 2 \\alpha + y"), "latex-comment", "`\\alpha`"),
    (GUROBI_HEADER + lp("c: x + 2 x >= 1"), "repeated-term", "`x`"),
    (GUROBI_HEADER + lp("c1: x + y >= 1\n c2 - x <= 5"), "doubtful-name", "if it names the row"),
    (lp().replace("obj:", "Cost -"), "doubtful-name", "if it names the objective, add a colon"),
]


@pytest.mark.parametrize(("text", "code", "words"), CHOICES, ids=range(len(CHOICES)))
def test_without_one_sure_reading_nothing_changes(text, code, words):
    found = diagnostics(text)[0]
    assert found.code == code and words in f"{found.message} {found.hint}"
    assert fix(text) == text


@pytest.mark.parametrize(
    "row", ["1e200 * 1e200 * x <= 1", "1e-200 * 1e-200 * x <= 1", "x - 1e308 <= 1e308"]
)
def test_a_fix_makes_no_number_that_a_double_cannot_hold(row):
    assert diagnostics(lp(row))
    assert fix(lp(row)) == lp(row)


@pytest.mark.parametrize(
    "text",
    [
        lp("c: x(1,2) + x_1,2 + a.b + x' + _y + 2 _z + p(a)#0 + exp(1) + X + λ + ρ + p >= 1"),
        lp("c: xy - x <= 0\n d: xy - y <= 0\n e: ab + a + x1 + x12 + x2x >= 1"),
        lp("c: gain-cost + x >= 1\n d: gain + cost <= 4"),
        lp("c: x --3 y - - z >= --.5 \\ -- a remark"),
        lp("c: x >-7\n d: y =>- 7\n e: y >=- 7", "Bounds\n x >-inf"),
        lp("c: t/0 + t/1 + t/2 + с + ~x >= 1"),
        lp("c: 3d+2e + 2 d - 3 x >= 1 \\, as agreed in May"),
        lp("1. x + 2. y >= 1\n 2. x + 1. y >= 1"),
        lp("c: x >= 1 \\sum of all\n \\times are in hours\n d: x \\ \\cdot\n + y >= 1")
        + "\\ bye\n",
        lp("c: cost - x - y >= 1").replace("obj:", "cost +"),
        lp().replace("obj:", "z +"),
        lp("- x + y >= 1\n - y >= -4", "Bounds\n x <= 4"),
        lp("c: 4 <= x + y\n - 2 y <= 9\n 4 <= x\n + y <= 9\n empty: <= 4"),
        lp("c:\n x + y >= 1\nd:\n x <= 4"),
        lp("c: x + y >= 1\n d: x >= -4"),
        lp("#1: x >= 1\n #2: x >= 2\n #3: x >= 3"),
    ],
)
def test_names_and_comments_that_are_meant_are_left_alone(text):
    assert diagnostics(text) == []


@pytest.mark.parametrize(
    ("stray", "meant"),
    [
        ("flow3", "flow_3"),
        ("f1ow_3", "flow_3"),
        ("flow_4", None),
        ("ship(south)", None),
        ("ship(nort)", "ship(north)"),
    ],
)
@pytest.mark.parametrize("others", [0, 3000])
def test_a_name_is_not_taken_for_its_sibling(stray, meant, others):
    costs = "".join(f"stock{k} + " for k in range(others)) + "flow_3 + ship(north)"
    (found,) = diagnostics(lp(rest=f"Bounds\n {stray} <= 1", objective=costs))
    keep = f"if it is a column, add `+ 0 {stray}` to the objective; else remove it"
    assert found.hint == (f"did you mean `{meant}`?" if meant else keep)


def school(chance, degree, depth=0):
    """An expression as it is typed, and as Python would have it."""

    def twice(operator, one, other):
        (a, a_python), (b, b_python) = (school(chance, d, depth + 1) for d in (one, other))
        is_number = re.fullmatch(r"[0-9.]+", b)  # in parentheses, it may number the equation
        if operator == " " and not other:
            operator = "*"
        python = f"({a_python}) {operator.strip() or '*'} ({b_python})"
        if "+" in operator or "-" in operator:
            return f"{a}{operator}{b if is_number else f'({b})'}", python
        return f"({a}){operator}({b})", python

    number, name = chance.choice(["2", "3", "0.5", "1.25", "7"]), chance.choice(["x", "y", "n_1"])
    leaves = [
        [(number, number), (f"{number}/4", f"{number}/4")],
        [
            (name, name),
            *((f"{number}{times}{name}", f"{number}*{name}") for times in ("", " ", "*")),
        ],
        [(f"{name}{power}", f"{name}**2") for power in ("^2", "**2", "²")] + [("x*y", "x*y")],
    ]
    if depth > 2 or chance.random() < 0.25:
        return chance.choice(leaves[degree])
    if degree == 2 and chance.random() < 0.3:
        typed, python = school(chance, 1, depth + 1)
        return f"({typed})^2", f"({python})**2"
    if chance.random() < 0.4:
        split = chance.randint(0, degree)
        return twice(chance.choice(["*", " * ", " "]), split, degree - split)
    return twice(
        chance.choice([" + ", " - ", "\n  + ", " \\ note\n  - "]), degree, chance.randint(0, degree)
    )


@given(SEEDS)
def test_school_algebra_is_fixed_to_its_polynomials(seed):
    chance = random.Random(seed)
    cost, *sides = (school(chance, chance.randint(1, 2)) for _ in range(5))
    rows = [f"r{k}: {sides[k][0]} <= {sides[k + 2][0]}" for k in range(2)]
    text = lp("\n ".join([*rows, "all: x + y + n_1 >= 0"]), objective=f"1*x + {cost[0]}")
    fixed = fix(text)
    assert diagnostics(fixed) == [] and fix(fixed) == fixed
    assert fixed.count("\\ note") == text.count("\\ note")
    found = of_model(qcqpload.loads(fixed))
    point = {name: chance.uniform(-2, 2) for name in found.columns}

    def at_point(python):
        return pytest.approx(eval(re.sub(r"\\ note|\n", "", python), {}, point), abs=1e-7)

    assert value_of(found.objective, point) + found.constant == at_point(f"x + {cost[1]}")
    for k, row in enumerate(found.rows[:2]):
        assert row.lower == -INFINITY
        assert value_of(row.terms, point) - row.upper == at_point(
            f"{sides[k][1]} - ({sides[k + 2][1]})"
        )


@given(TEXTS, SEEDS)
def test_pasted_symbols_and_constants_are_fixed_without_changing_the_arrays(text, seed):
    if not diagnostics(text):
        assert fix(text) == text
    constant = random.Random(seed).choice([" + 0.1", " − 3", " + 2 - 7e-3"])
    text = re.sub(r"(?m)^( r[0-9]:.*[a-z]) (?=[<≤>≥]=? -? ?[0-9.]+$)", rf"\1{constant} ", text)
    fixed = fix(text)
    assert contents(qcqpload.loads(fixed)) == contents(qcqpload.loads(text))
    assert not {"pasted-symbol", "constant-on-left"} & {found.code for found in diagnostics(fixed)}


@given(damaged_texts())
def test_a_second_fix_changes_nothing(text):
    assert fix(fixed := fix(text)) == fixed


def test_a_name_that_markdown_escaped_is_one_mistake():
    assert [found.code for found in diagnostics(lp("c: 2 x\\_1 + y <= 4"))] == ["syntax"]


@pytest.mark.parametrize("below", ["\n d: y <= 4", "\nBounds\n y <= 4"])
def test_a_row_that_reads_like_a_bound_is_fixed_where_no_heading_can_be_lost(below):
    assert fix(lp(f"c: x <= 4\n 1 <= y{below}")) == lp(f"c: x <= 4\n y >= 1{below}")


@pytest.mark.parametrize(
    ("typed", "meant", "side"),
    [
        ("+ 2e-3(x + y)", "+ 2e-3 x + 2e-3 y", 4),
        ("+ 2e-1 x^2", "+ [ 2e-1 x^2 ]", 4),
        ("- 2.5E+2*x", "- 2.5E+2 x", 4),
        ("+ x − y", "+ x - y", 4),
        ("+ x + 3", "+ x", 1),
    ],
)
def test_a_mistake_between_long_sums_is_fixed_as_in_a_short_row(typed, meant, side):
    def row(middle, side):
        return lp(f"c: z{LONG_SUM} {middle}{LONG_SUM.replace('x', 'w')} <= {side}")

    assert fix(row(typed, 4)) == row(meant, side)


@pytest.mark.parametrize(
    ("text", "gapped"),
    [
        (b"[ 3 x1 |2 ] <= 70", b"[ 1 a |2 ] <= 1"),  # a `^` may fill it
        (b"[ 3 x1 |2.0 ] <= 70", b"[ 1 a |2.0 ] <= 1"),
        (b"c1| 25 x1 <= |2.5", b"a| 1 a <= |1"),
        ("3 |größe <= |20".encode(), b"1 |a <= |1"),
    ],
)
def test_a_shape_keeps_its_gaps(text, gapped):
    assert shape(text.replace(b"|", GAP)) == gapped.replace(b"|", GAP)


@pytest.mark.parametrize(("name", "dialect"), [("x[a--b]", "cplex"), ("a--b", "gurobi")])
def test_two_minuses_in_a_name_are_no_signs(name, dialect):
    model = qcqpload.loads(lp(f"c: x + {name} >= 1"), dialect=dialect)
    assert name in model.colnames
    assert "ambiguous-line" not in [found.code for found in model.diagnostics]


@pytest.mark.parametrize("shift", range(-2, 2))
def test_a_doubled_minus_is_found_at_the_edge_of_a_block(shift):
    text = lp("c: x -- y >= 1")
    text = text.replace(" --", " " * (1 + screening._BLOCK + shift - text.index("--")) + "--")
    assert [found.code for found in diagnostics(text)] == ["ambiguous-line"]


def test_several_habits_at_once_are_fixed_rightly_or_reported():
    found = textbook.outcomes(400, seed=0)
    assert found.get("wrong", []) + found.get("silent", []) == []
    assert len(found["restored"]) > 100


@pytest.mark.parametrize("padding", [0, 5000])
def test_the_rules_never_see_the_header_comment(padding):
    rows = "1. x + y <= 4\n 2. x - y <= 2\n 3. y <= 3"
    text = "\\ Exercise 3. Production plan\n" + lp(rows) + "\n" * padding
    assert [found.code for found in diagnostics(text)] == ["list-marker"]


def test_a_heading_in_italics_is_one_error():
    text = "Minimize\n obj: x\n*Subject To*\n c1: x >= 1\nEnd\n"
    (found,) = diagnostics(text)
    assert (found.line, found.count, found.hint) == (3, 1, "write `Subject To`")
    assert fix(text) == text


@pytest.mark.parametrize("line", ["*Subject To* x", "* st *", "*st* *st*", "x *such that*"])
def test_recovery_always_advances(line):
    found = diagnostics(f"Minimize\n obj: x\n{line}\n c1: x >= 1\nEnd\n")
    assert 1 <= sum(each.count for each in found) <= 3


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (lp(f"c: {' − '.join(NAMES)} <= 4"), lp(f"c: {' - '.join(NAMES)} <= 4")),
        tuple(
            lp(f"c: {' + '.join(NAMES)} <= 4", f"Generals\n {mark.join(NAMES)}")
            for mark in (", ", " ")
        ),
    ],
    ids=["minuses", "commas"],
)
def test_like_edits_of_a_statement_are_tested_together(monkeypatch, typed, meant):
    calls, decide = [], gate.decide
    monkeypatch.setattr(gate, "decide", lambda *given: calls.append(given) or decide(*given))
    assert fix(typed) == meant and len(calls) == 1
