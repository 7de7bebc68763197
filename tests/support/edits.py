"""Small random edits to valid files, and what the real solvers then make of them.

Run it for the long differential test: python tests/support/edits.py 10000
"""

import math
import multiprocessing
import random
import re
import sys
import tempfile
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from pathlib import Path

import solvers
from meaning import of_model

import qcqpload
from qcqpload.checks.portability.claims import ALL
from qcqpload.checks.portability.notes import note_portability
from qcqpload.diagnostics.report import Report
from qcqpload.model.data import origin_of

NAMES = ["x", "y", "z1", "flow_3", "v(1,2)", "a.b", "w"]
RENAMES = [
    *[
        "e1",
        "E",
        "free",
        "max",
        "min",
        "st",
        "end",
        "bin",
        "gen",
        "int",
        "range",
        "cones",
        "pwl",
        "S1",
        "s2",
        "inflow",
        "obj",
        "c1",
        "R1",
        "Constant",
    ],
    *[
        "bounds",
        "subject",
        "to",
        "a/b",
        "x[1]",
        "é",
        "_a",
        "2",
        "0",
        "1e-14",
        "1e30",
        "inf",
        "-1",
        "0.5",
        "2.0",
        "1e5",
        "==",
        "=<",
        "<",
        ">",
        "=",
        "+",
        "-",
        ":",
    ],
]


def valid_text(chance):
    """A file in the plain spelling of most tools."""
    names = chance.sample(NAMES, chance.randint(3, 6))

    def terms(bodies):
        signs = [chance.choice("++-") for _ in bodies]
        parts = (
            f"{sign} {chance.choice(['', '2 ', '3.5 ', '10 '])}{body}"
            + chance.choice([""] * 7 + ["\n  "])
            for sign, body in zip(signs, bodies, strict=True)
        )
        return " ".join(parts).removeprefix("+ ").rstrip()

    def linear():
        return terms(chance.sample(names, chance.randint(1, 3)))

    def bracket():
        pairs = [chance.sample(names, 2) for _ in range(chance.randint(1, 3))]
        return (
            f"[ {terms([chance.choice([f'{a} ^2', f'{a}^2', f'{a} * {b}']) for a, b in pairs])} ]"
        )

    def row(left):
        label = f"r{chance.randrange(10**6)}: " * (chance.random() < 0.8)
        return f" {label}{left} {chance.choice(['<=', '>=', '='])} {chance.randint(-5, 20)}"

    def sometimes(share, *lines):
        return list(lines) if chance.random() < share else []

    binary, general, semi, *others = names
    forms = ["{} <= 9", "{} >= -2", "-3 <= {} <= 8", "{} free", "{} = 1", "-inf <= {} <= 4"]
    lines = [
        *sometimes(0.2, "\\ a comment"),
        chance.choice(["Minimize", "Maximize", "min"]),
        f" obj: {terms(names)}" + "".join(sometimes(0.4, f" + {bracket()} / 2")),
        chance.choice(["Subject To", "st", "s.t."]),
        *(row(linear()) for _ in range(chance.randint(1, 3))),
        *sometimes(0.5, row(f"{linear()} + {bracket()}")),
        *(switched := sometimes(0.2, row(f"{binary} = 1 -> {terms([general])}"))),
        *sometimes(0.3, row(linear())),
        *sometimes(0.1, chance.choice(["Lazy Constraints", "User Cuts"]), row(linear())),
        "Bounds",
        *(" " + chance.choice(forms).format(name) for name in [general, *others]),
        f" 2 <= {semi} <= 9",
        *sometimes(0.5, "Generals", f" {' '.join([general, *others[:1]])}"),
        *sometimes(1 if switched else 0.4, "Binaries", f" {binary}"),
        *sometimes(0.3, "Semi-Continuous", f" {semi}"),
        *sometimes(0.3, "SOS", *(f" s{k}: S{k}:: {general}:1 {semi}:2" for k in (1, 2))),
        "End",
    ]
    return "\n".join(lines) + "\n"


def edited(chance, text):
    """A token or a line is dropped, doubled, moved, joined, split or renamed."""
    by_line = chance.random() < 0.35
    parts = text.splitlines(True) if by_line else re.findall(r"\s*(?:[^\s:]+|:+)|\s+", text)
    at, other = chance.randrange(len(parts)), chance.randrange(len(parts))
    part, how = parts[at], chance.choice(["drop", "double", "move", "join", "split", "rename"])
    if how == "drop":
        del parts[at]
    elif how == "double":
        parts.insert(at, part)
    elif how == "move":
        parts.insert(chance.choice([other, at + 1]), parts.pop(at))
    elif how == "join":
        parts[at] = part.rstrip() + " " if by_line else part.lstrip()
    elif how == "split":
        cut = chance.choice([0, 0, chance.randrange(len(part))])
        parts[at] = part[:cut] + chance.choice(["\n", "\n ", " "]) + part[cut:].lstrip(" ")
    elif word := chance.choice(part.split() or [""]):
        count = chance.choice([0, 0, 1])
        return re.sub(
            rf"(?<!\S){re.escape(word)}(?![^\s:^])", chance.choice(RENAMES), text, count=count
        )
    return "".join(parts)


def loadable_edits(seed, count):
    chance, found = random.Random(seed), {}
    while len(found) < count:
        text = original = valid_text(chance)
        for _ in range(chance.choice([1, 1, 2])):
            text = edited(chance, text)
        try:
            if text != original and qcqpload.loads(text):
                found[text] = None
        except qcqpload.ModelError:
            pass
    return list(found)


def noted(model):
    """The solvers that `--for` has a note about."""
    report = Report(origin_of(model).source)
    note_portability(model, report)
    return {solver for found in report.diagnostics() for solver in ALL if solver in found.message}


def is_same(one, other, tolerance=1e-14):
    """CPLEX's own conversion of decimal text can miss by a few bits."""
    one, other = (meaning.unordered().flattened() for meaning in (one, other))
    return one.keys() == other.keys() and all(
        math.isclose(value, other[key], rel_tol=tolerance)
        if isinstance(value, float)
        else value == other[key]
        for key, value in one.items()
    )


def differs(text, solver):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.lp")
        path.write_bytes(text.encode())
        theirs = solvers.reading(solver, path)
    return theirs is None or not is_same(theirs, of_model(qcqpload.loads(text)))


def dissenters(texts):
    """The solvers that refuse or misread each text. They may crash, so they run elsewhere."""
    cases, answers = [(text, solver) for text in texts for solver in ALL], []
    while len(answers) < len(cases):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            try:
                for answer in pool.map(differs, *zip(*cases[len(answers) :], strict=True)):
                    answers.append(answer)
            except BrokenExecutor:
                answers.append(True)
    return [{s for k, s in enumerate(ALL) if answers[3 * n + k]} for n in range(len(texts))]


def rates(seed, count):
    """The texts that lack a note; the shares of wrong silences and of needless notes."""
    texts = loadable_edits(seed, count)
    cases = list(
        zip(texts, (noted(qcqpload.loads(t)) for t in texts), dissenters(texts), strict=True)
    )
    missed = [(text, differing - named) for text, named, differing in cases if differing - named]
    quiet = [bool(differing) for _, named, differing in cases if not named]
    needless = [not differing for _, named, differing in cases if named]
    return missed, sum(quiet) / len(quiet), sum(needless) / len(needless)


if __name__ == "__main__":
    seed = int(sys.argv[2]) if sys.argv[2:] else random.randrange(10**6)
    missed, miss_rate, needless_rate = rates(seed, int(sys.argv[1]))
    for text, who in missed:
        print(f"--- no note for {', '.join(sorted(who))}\n{text}")
    print(f"seed {seed}: {miss_rate:.2%} of the files without a note are refused or misread")
    print(f"{needless_rate:.1%} of those with one are fine; {len(missed)} lack a solver's note")
