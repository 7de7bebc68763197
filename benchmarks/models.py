"""The four benchmark models. At scale 1 each is 19 to 27 MB, and all three solvers read it alike.

sparse     many short linear rows, bounds and integers, one statement a line
portfolio  one dense convex quadratic objective, wrapped over many lines
qcqp       many small convex quadratic rows
tall       one term a line with the sign joined to the number, as Pyomo writes
"""

import random
from collections.abc import Iterator
from pathlib import Path


def term(rng: random.Random, name: str) -> str:
    kind = rng.random()
    sign = rng.choice("+-")
    if kind < 0.3:
        return f"{sign} {name}"
    if kind < 0.6:
        return f"{sign} {rng.randint(2, 999)} {name}"
    return f"{sign} {rng.uniform(0.01, 100):.{rng.choice((4, 8, 15))}g} {name}"


def wrapped(terms: list[str], per_line: int = 6) -> str:
    return "\n  ".join(" ".join(terms[i : i + per_line]) for i in range(0, len(terms), per_line))


def sparse(rng: random.Random, scale: float) -> Iterator[str]:
    names = [f"flow_{j // 300}_{j % 300}" for j in range(int(100_000 * scale))]
    yield "Minimize\n cost: " + wrapped([term(rng, name) for name in names])
    yield "Subject To"
    for i in range(int(150_000 * scale)):
        terms = [term(rng, name) for name in rng.sample(names, rng.randint(2, 12))]
        yield f" cap_{i}: {wrapped(terms)} {rng.choice(('<=', '>=', '='))} {rng.randint(-50, 500)}"
    yield "Bounds"
    for name in names[::2]:
        yield f" {-rng.randint(0, 9)} <= {name} <= {rng.randint(10, 99)}"
    yield "Generals\n " + wrapped(names[::5])


def portfolio(rng: random.Random, scale: float) -> Iterator[str]:
    names = [f"w{j}" for j in range(int(1_300 * scale**0.5))]
    products = []
    for i, first in enumerate(names):
        products.append(f"+ {rng.uniform(1, 2) * len(names):.12g} {first} ^2")
        for second in names[i + 1 :]:
            products.append(f"{rng.choice('+-')} {rng.random():.12g} {first} * {second}")
    yield "Minimize\n risk: " + wrapped([term(rng, name) for name in names])
    yield "  + [ " + wrapped(products, 4) + " ] / 2"
    yield "Subject To\n budget: " + wrapped([f"+ {name}" for name in names]) + " = 1"


def qcqp(rng: random.Random, scale: float) -> Iterator[str]:
    names = [f"v({j})" for j in range(int(60_000 * scale))]
    yield "Minimize\n obj: " + wrapped([term(rng, name) for name in names])
    yield "Subject To"
    for i in range(int(100_000 * scale)):
        a, b, c, d = rng.sample(names, 4)
        squares = " + ".join(f"{rng.uniform(2, 9):.6g} {name} ^2" for name in (a, b, c))
        cross = f"+ {rng.random():.6g} {a} * {b} - {rng.random():.6g} {c} * {b}"
        linear = f"{term(rng, d)} {term(rng, a)}"
        yield f" q{i}: {linear} + [ {squares} {cross} ] <= {rng.randint(1, 99)}"


def tall(rng: random.Random, scale: float) -> Iterator[str]:
    names = [f"x({j // 100}_{j % 100})" for j in range(int(80_000 * scale))]
    yield "min\nobj:"
    yield from (f"{rng.uniform(-9, 9):+.6g} {name}" for name in names)
    yield "\ns.t.\n"
    for i in range(int(120_000 * scale)):
        yield f"c_u_balance({i})_:"
        for name in rng.sample(names, rng.randint(2, 10)):
            yield f"{rng.choice((1, -1, rng.uniform(-9, 9))):+} {name}"
        yield f"<= {rng.randint(0, 99)}\n"
    yield "bounds"
    yield from (f"   0 <= {name} <= +inf" for name in names)


SHAPES = {shape.__name__: shape for shape in (sparse, portfolio, qcqp, tall)}


def write_model(shape: str, scale: float, path: Path) -> None:
    with open(path, "w") as file:
        file.writelines(line + "\n" for line in SHAPES[shape](random.Random(1), scale))
        file.write("End\n")
