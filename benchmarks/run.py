"""Make the benchmark models, race the installed solvers on them, and print Markdown tables."""

import argparse
import importlib.util
import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from models import SHAPES, write_model
from readers import PACKAGES
from styles import STYLES

import qcqpload
from qcqpload.diff.compare import Comparison
from qcqpload.formats import FORMATS
from qcqpload.formats import json as json_format

SUFFIXES = [f".{name}" for name in FORMATS]
HERE = Path(__file__).parent
SOLVERS = [name for name, package in PACKAGES.items() if importlib.util.find_spec(package)]
Table = Iterator[Iterable[object]]


class Timing(NamedTuple):
    best: float = math.nan
    first: float = math.nan
    peak: float = math.nan


class Bench:
    def __init__(self, folder: Path, scale: float, repeats: int) -> None:
        self.folder, self.scale, self.repeats = folder, scale, repeats

    def model(self, shape: str, factor: float = 1) -> Path:
        path = self.folder / f"{shape}-{self.scale * factor:g}.lp"
        if not path.exists():
            write_model(shape, self.scale * factor, path)
        return path

    def timed(self, reader: str, path: Path) -> Timing:
        words = [sys.executable, HERE / "readers.py", reader, path, str(self.repeats)]
        output = subprocess.run(words, stdout=subprocess.PIPE, check=True).stdout
        return Timing(*json.loads(output.splitlines()[-1]) or ())

    def best(self, action: Callable[[], object], repeats: int = 0) -> float:
        def once() -> float:
            began = time.perf_counter()
            action()
            return time.perf_counter() - began

        return min(once() for _ in range(repeats or self.repeats))

    def race(self) -> Table:
        """Seconds to read (peak MB), and qcqpload's ratios to the fastest solver and to Xpress"""
        readers = "qcqpload", *SOLVERS
        yield "model", *readers, "time", "first read", "memory"
        for shape in SHAPES:
            # Readers take turns, so that a busy spell of the machine does not fall on one alone.
            path = self.model(shape)
            rounds = [[self.timed(reader, path) for reader in readers] for _ in range(self.repeats)]
            ours, *theirs = (
                Timing(*map(min, zip(*own, strict=True))) for own in zip(*rounds, strict=True)
            )
            xpress = dict(zip(SOLVERS, theirs, strict=True)).get("Xpress", Timing())
            yield (
                f"{shape}, {path.stat().st_size / 1e6:.0f} MB",
                *(f"{timing.best:.2f} ({timing.peak:.0f})" for timing in (ours, *theirs)),
                f"{ours.best / fastest(timing.best for timing in theirs):.2f}",
                f"{ours.first / fastest(timing.first for timing in theirs):.2f}",
                f"{ours.peak / xpress.peak:.2f}",
            )

    def styles(self) -> Table:
        """Time / fastest solver that reads the file"""
        yield "style", *SHAPES
        for style, rewrite in STYLES.items():
            yield style, *(self._styled(shape, style, rewrite) for shape in SHAPES)

    def _styled(self, shape: str, style: str, rewrite: Callable[[Path, Path], object]) -> str:
        source = self.model(shape)
        path = source.with_stem(source.stem + "-" + re.sub(r"\W+", "_", style))
        try:
            if not path.exists():
                rewrite(source, path)
        except ImportError:
            return "not installed"
        if not path.exists() or path.read_bytes() == source.read_bytes():
            return "-"
        # Before and after the solvers, whose reads take long enough for the machine to change pace.
        before, *theirs, after = (
            self.timed(name, path).best for name in ("qcqpload", *SOLVERS, "qcqpload")
        )
        return f"{(before + after) / 2 / fastest(theirs):.2f}"

    def growth(self) -> Table:
        """Time for ten times the size / time"""
        factors, times = (0.1, 1, 10), []
        for shape in SHAPES:
            paths = [self.model(shape, factor) for factor in factors]
            rounds = [[self.timed("qcqpload", path).best for path in paths] for _ in range(2)]
            times.append(list(map(min, *rounds)))
        yield "sizes", *SHAPES
        for k in (0, 1):
            ratios = (f"{own[k + 1] / own[k]:.1f}" for own in times)
            yield f"scale {factors[k]} to {factors[k + 1]}", *ratios

    def start(self) -> Table:
        """A small file, whole process"""

        def lasts(*words: object) -> float:
            command = [sys.executable, *words]
            return self.best(lambda: subprocess.run(command, capture_output=True, check=True), 1)

        sample, imports = HERE.parent / "samples/portfolio.lp", "import click, lark, scipy.sparse"
        rounds = [(lasts("-m", "qcqpload", sample), lasts("-c", imports)) for _ in range(15)]
        ours, floor = map(min, *rounds)
        yield "qcqpload portfolio.lp", imports, "ratio"
        yield f"{ours:.3f} s", f"{floor:.3f} s", f"{ours / floor:.2f}"

    def writers(self) -> Table:
        """Seconds after reading"""
        yield "model", "--json / read", *SUFFIXES, "diff"
        for shape in SHAPES:
            yield shape, *(f"{figure:.2f}" for figure in self._after_reading(self.model(shape)))

    def _after_reading(self, path: Path) -> Iterator[float]:
        model = qcqpload.load(path)
        with open(os.devnull, "wb") as sink:
            yield (
                self.best(lambda: json_format.write(model, sink))
                / self.timed("qcqpload", path).best
            )
        for suffix in SUFFIXES:
            yield self.best(lambda s=suffix: model.save(self.folder / f"out{s}"), 1)
        yield self.best(lambda: Comparison(model, model, 0.0, 50), 1)

    def convexity(self) -> Table:
        """Seconds for the verdict, beyond reading"""
        size = int(200_000 * self.scale)
        # Each square with its neighbours' products: 1, -4, 6, -4, 1 is not diagonally dominant.
        band = "".join(
            f" + 6.001 x{k} ^2 - 8 x{k} * x{k + 1} + 2 x{k} * x{k + 2}\n" for k in range(size)
        )
        band = (
            f"min\n [ {band} + 6 x{size} ^2 - 8 x{size} * x{size + 1} + 6 x{size + 1} ^2 ] / 2\nend"
        )
        qcqp, portfolio = (self.model(shape).read_text() for shape in ("qcqp", "portfolio"))

        def squares(value: str, text: str) -> str:
            return re.sub(r"[\d.]+ (\S+ \^2)", rf"{value} \1", text)

        texts = {
            "small rows": qcqp,
            "small rows, not dominant": squares("0.72", qcqp),
            "small rows, many non-convex": squares("0.5", qcqp),
            "dense": portfolio,
            "dense, not dominant": squares("40", portfolio),
            "dense, non-convex": squares("15", portfolio),
            "banded, not dominant": band,
            "banded, non-convex": band.replace(f"6.001 x{size // 2} ", f"5 x{size // 2} "),
        }
        yield "Q", "verdict", "seconds"
        for title, text in texts.items():
            model = qcqpload.loads(text)
            yield title, model.convexity().verdict, f"{self.best(model.convexity):.2f}"

    def hostile(self) -> Table:
        """Seconds for awkward files, at a tenth of the size and at the size"""
        count = int(1_000_000 * self.scale)

        def rows(pattern: str, size: int) -> str:
            return "min\n x\nst\n" + "".join(pattern.format(k) for k in range(size)) + "\nend"

        makers = {
            "one row on a 100 MB line": lambda n: (
                f"min\n x\nst\n{'+2.5 x+y' * (n * 25 // 2)}>=1\nend"
            ),
            "4 million rows on a 100 MB line": lambda n: rows(" c{}: x + 2 y >= 1", 4 * n),
            "a million faulty rows": lambda n: rows(" c{}: x y >= 1\n", n),
            "a million rows with a warning": lambda n: rows(" c{}: x + 1 >= 2\n", n),
        }
        yield "file", "a tenth", "whole"
        for title, make in makers.items():
            texts = (make(size).encode() for size in (count // 10, count))
            yield title, *(f"{self.best(lambda t=text: attempt(t), 1):.2f}" for text in texts)


def attempt(text: bytes) -> object:
    try:
        return qcqpload.loads(text)
    except qcqpload.ModelError as error:
        return error


def fastest(times: Iterable[float]) -> float:
    return min((seconds for seconds in times if not math.isnan(seconds)), default=math.nan)


PARTS = ("race", "styles", "growth", "start", "writers", "convexity", "hostile")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of: {', '.join(PARTS)}, all (default: race)")
    parser.add_argument("--scale", type=float, default=1.0, help="size of the models")
    parser.add_argument("--repeats", type=int, default=3, help="reads, of which the best counts")
    parser.add_argument("--folder", type=Path, help="keep the models here, for the next run")
    options = parser.parse_args()
    if unknown := set(options.parts) - {*PARTS, "all"}:
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.folder or Path(scratch), options.scale, options.repeats)
        bench.folder.mkdir(parents=True, exist_ok=True)
        for name in PARTS if "all" in options.parts else options.parts or ["race"]:
            part = getattr(bench, name)
            print(f"\n{name}: {part.__doc__}\n")
            for position, row in enumerate(map(list, part())):
                print("|", " | ".join(map(str, row)), "|", flush=True)
                if position == 0:
                    print("|---" + "|--:" * (len(row) - 1) + "|")


if __name__ == "__main__":
    main()
