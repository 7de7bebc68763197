"""Random models, written with several habits of textbooks at once, and what `--fix` makes of them.

Run it for the long test: python tests/support/textbook.py COUNT SEED
"""

import io
import random
import re
import sys
from collections import Counter

from helpers import fix
from meaning import of_model

import qcqpload

NAMES = ["x y z", "x1 x2 x3", "x_A x_B x_C", "oak fir ash", "A B C", "a b e", "x(1) x(2) x(3)"]
NAMES += ["x₁ x₂ x₃", "x_{1} x_{2} x_{3}", "x.a x.b x.c"]
COEFFICIENTS = [1, 1, 2, 3, 4, 10, 12, 0.5, 2.5, 40, 1200, -1, -2, -5, -0.5]
SIDES = [0, 4, 10, 40, 100, 1500, 12000, -5, 7.5]
BOUNDS = ["{} >= 0", "{} <= 50", "0 <= {} <= 9", "-5 <= {} <= 5", "{} >= -3", "1 <= {}"]
REMARKS = ["labour", "labour hours", "kg", "in tons", "machine 1", "2 shifts", "non-negativity"]
# For each habit, the forms that it takes. A file has each habit in one form, or not at all.
HABITS = {
    "times": ["*", " * ", "·", " × ", ""],
    "square": ["^2", "**2", "²", "^{2}"],
    "half": ["{}/2", "({}/2)", "{} / 2"],
    "thousands": [",", " ", "'"],
    "decimal": [","],
    "currency": ["$"],
    "unit": [" h", " kg", "h", "$", " €"],
    "symbols": [str.maketrans({"-": "−"})],
    "sign": ["{}", "\n    {} ", " {}\n    "],
    "relation": ["\n    {} ", " {}\n    "],
    "objective": ["Z = ", "Profit = ", "f(x) = "],
    "marker": ["{n}. ", "{n}) ", "({n}) ", "[{n}] ", "{n} - ", "- ", "* ", "• ", "{a}) ", "C{n} "],
    "label": ["c{n}: ", "Labour hours {n}: ", "row-{n}: "],
    "number": [" ({n})", " [{n}]", " ... ({n})", " --- ({n})", " -({n})", " (1.{n})"],
    "remark": [" ({})", " # {}", " // {}", " % {}", " [{}]", " {}", " /* {} */", " — {}", "; {}"],
    "end": [";", ",", "."],
    "form": ["both sides", "turned", "range", "{}({})", "{}*({})"],
    "colon": [":"],
}
SHARE_OF_HABITS = 0.17


class Writer:
    """Writes each statement twice: with its habits in `typed`, and as LP in `meant`."""

    def __init__(self, chance):
        self.chance, self.names = chance, chance.choice(NAMES).split()
        chosen = (key for key in HABITS if chance.random() < SHARE_OF_HABITS)
        self.habits = {key: chance.choice(HABITS[key]) for key in chosen}
        if "decimal" in self.habits and "thousands" in self.habits:
            self.habits["thousands"] = "."
        self.typed, self.meant = [], []
        self.heading(chance.choice(["Maximize", "Minimize"]))
        self.objective()
        self.heading("Subject To")
        for number in range(1, chance.randint(3, 5)):
            self.row(number)
        self.heading("Bounds")
        for number, name in enumerate(self.names, 1):
            bound = chance.choice(BOUNDS).format(name)
            self.add(self.habit("marker", number) + bound, bound)
        self.typed, self.meant = ("\n".join([*each, "End\n"]) for each in (self.typed, self.meant))

    def habit(self, key, number=0):
        return self.habits.get(key, "").format(n=number, a=chr(ord("a") + number - 1))

    def heading(self, keyword):
        self.typed.append(keyword + self.habit("colon"))
        self.meant.append(keyword)

    def add(self, typed, meant):
        if "symbols" in self.habits:
            typed = typed.replace("<=", "≤").replace(">=", "≥").translate(self.habits["symbols"])
        remark = self.habits.get("remark", "").format(self.chance.choice(REMARKS))
        self.typed.append(f" {typed}{self.habit('end')}{self.chance.choice(['', remark])}")
        self.meant.append(f" {meant}")

    def size(self, value):
        if value % 1 and "half" in self.habits:
            return self.habits["half"].format(int(2 * value))
        marks = {ord(","): self.habit("thousands"), ord("."): self.habit("decimal") or "."}
        return f"{value:,g}".translate(marks)

    def sum(self, terms, currency=""):
        text = ""
        for value, name in terms:
            sign = self.chance.choice([" {} ", self.habits.get("sign", " {} ")]) if text else "{}"
            text += sign.format("-" if value < 0 else "+" if text else "")
            if currency or abs(value) != 1 or not name:
                text += currency + self.size(abs(value))
                text += self.habits.get("times", " ") if name else ""
            text += name
        return text

    def terms(self, count):
        names = self.chance.sample(self.names, count)
        return [(self.chance.choice(COEFFICIENTS), name) for name in names]

    def objective(self):
        meant = as_lp(terms := self.terms(3))
        if square := self.habits.get("square"):
            [(value, name)] = self.terms(1)
            terms.append((value, name + square))
            meant += f" + [ {2 * value} {name}^2 ] / 2"
        self.add(self.habit("objective") + self.sum(terms, self.habit("currency")), meant)

    def row(self, number):
        terms, side = self.terms(self.chance.randint(2, 3)), self.chance.choice(SIDES)
        relation, low = self.chance.choice(["<=", ">=", "="]), ""
        form = self.chance.choice([None, self.habits.get("form")])
        left, shown, right = self.sum(terms), relation, self.sum([(side, "")]) + self.habit("unit")
        if form == "both sides":
            value, name = terms[-1]
            left, right = self.sum(terms[:-1]), self.sum([(-value, name), (side, "")])
        elif form == "turned":
            left, shown, right = right, relation.translate(str.maketrans("<>", "><")), left
        elif form == "range":
            low, relation, shown = "-10 <= ", "<=", "<="
        elif form:
            left, terms = form.format(2, left), [(2 * value, name) for value, name in terms]
        start = self.habit("marker", number) + self.habit("label", number) + low
        typed = start + left + self.habits.get("relation", " {} ").format(shown) + right
        self.add(typed + self.habit("number", number), f"r: {low}{as_lp(terms)} {relation} {side}")


def as_lp(terms):
    return " ".join(f"{value:+} {name}" for value, name in terms)


def meaning(text):
    """Without the names of rows, and whichever way round a row is written."""
    found = of_model(qcqpload.loads(text))
    for row in found.rows:
        if row.terms and row.terms[min(row.terms)] < 0:
            row.negate()
    return found


def outcome(typed, meant):
    fixed = fix(typed)
    findings = qcqpload.check(io.StringIO(fixed), ignore="nonconvex")
    if any(found.severity != "note" for found in findings):
        return "reported"
    if meaning(fixed) == meaning(meant):
        return "restored" if fixed != typed else "valid"
    return "wrong" if fixed != typed else "silent"


def outcomes(count, seed):
    """The texts, by their outcome."""
    chance, found = random.Random(seed), {}
    while sum(map(len, found.values())) < count:
        writer = Writer(chance)
        # Only a decimal comma shows that `1.200` is not meant as 1.2.
        if writer.habit("thousands") != "." or re.search("[0-9],[0-9]", writer.typed):
            found.setdefault(outcome(writer.typed, writer.meant), []).append(writer.typed)
    return found


if __name__ == "__main__":
    texts = outcomes(*map(int, sys.argv[1:]))
    for key in ("wrong", "silent"):
        print(*(f"--- {key}\n{text}" for text in texts.get(key, ())), sep="", end="")
    print(Counter({key: len(each) for key, each in texts.items()}))
