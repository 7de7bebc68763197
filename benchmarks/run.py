"""Race the installed solvers on real files and on generated models, and print Markdown tables."""

import argparse
import importlib.util
import itertools
import json
import lzma
import math
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from models import SHAPES, write_model
from readers import PACKAGES
from spellings import SPELLINGS, spelled
from styles import STYLES, write_by

import qcqpload
from qcqpload.formats import FORMATS

HERE = Path(__file__).parent
SOLVERS = [name for name, package in PACKAGES.items() if importlib.util.find_spec(package)]
Table = Iterator[Iterable[object]]


class Timing(NamedTuple):
    seconds: float = math.nan
    peak: float = math.nan


def lasts(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def process(*words: object) -> Callable[[], float]:
    command = [sys.executable, *map(str, words)]
    return lambda: lasts(lambda: subprocess.run(command, capture_output=True))


class Bench:
    def __init__(self, folder: Path, real: Path | None, scale: float, repeats: int) -> None:
        self.folder, self.real, self.scale, self.repeats = folder, real, scale, repeats

    def model(self, shape: str) -> Path:
        path = self.folder / f"{shape}-{self.scale:g}.lp"
        if not path.exists():
            write_model(shape, self.scale, path)
        return path

    def timed(self, reader: str, path: Path) -> Timing:
        reads = 5 if path.stat().st_size < 10**7 else 1
        words = [sys.executable, HERE / "readers.py", reader, path, str(reads)]
        output = subprocess.run(words, stdout=subprocess.PIPE, check=True).stdout
        return Timing(*json.loads(output.splitlines()[-1]) or ())

    def medians(self, *trials: Callable[[], object], factor: int = 1) -> list:
        """They take turns, so that a busy spell of the machine does not fall on one alone."""
        rounds = [[trial() for trial in trials] for _ in range(self.repeats * factor)]
        return list(np.median(rounds, axis=0))

    def _race(self, paths: Iterable[Path]) -> Table:
        yield "file", "MB", "qcqpload", *SOLVERS, "read", "memory", "process"
        for path in paths:
            trials = (partial(self.timed, reader, path) for reader in ("qcqpload", *SOLVERS))
            ours, *theirs = (Timing(*each) for each in self.medians(*trials))
            xpress = dict(zip(SOLVERS, theirs, strict=True)).get("Xpress", Timing())
            gurobi = process("-c", "import gurobipy, sys; gurobipy.read(sys.argv[1])", path)
            whole = self.medians(process("-m", "qcqpload", "check", path), gurobi)
            yield (
                path.name,
                f"{path.stat().st_size / 1e6:.1f}",
                *(f"{timing.seconds:.3f}" for timing in (ours, *theirs)),
                f"{ours.seconds / fastest(timing.seconds for timing in theirs):.2f}",
                f"{ours.peak / xpress.peak:.2f}",
                f"{whole[0] / whole[1] if 'Gurobi' in SOLVERS else math.nan:.2f}",
            )

    def files(self) -> Table:
        """Seconds to read; over the fastest solver, Xpress's memory, and Gurobi's whole process"""
        paths = sorted(self.real.iterdir()) if self.real else []
        for path in paths:
            if path.suffix == ".xz":
                (self.folder / path.stem).write_bytes(lzma.decompress(path.read_bytes()))
        plain = (self.folder / path.stem if path.suffix == ".xz" else path for path in paths)
        yield from self._race(path for path in plain if path.suffix in (".lp", ".mps"))

    def race(self) -> Table:
        """As `files`, on generated models"""
        yield from self._race(map(self.model, SHAPES))

    def mps(self) -> Table:
        """As `race`, on the MPS that each solver writes for them"""
        paths = []
        for source, solver in itertools.product(map(self.model, SHAPES), SOLVERS):
            paths.append(path := source.with_name(f"{source.stem}-{solver}.mps"))
            if not path.exists():
                write_by(solver, source, path)
        yield from self._race(paths)

    def styles(self) -> Table:
        """Time over the fastest solver that reads the file (memory over Xpress's)"""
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
        if not path.exists():
            return "-"
        trials = (partial(self.timed, reader, path) for reader in ("qcqpload", *SOLVERS))
        ours, *theirs = (Timing(*each) for each in self.medians(*trials))
        xpress = dict(zip(SOLVERS, theirs, strict=True)).get("Xpress", Timing())
        time_ratio = ours.seconds / fastest(timing.seconds for timing in theirs)
        return f"{time_ratio:.2f} ({ours.peak / xpress.peak:.2f})"

    def spellings(self) -> Table:
        """Time per byte, over that of plain rows"""
        size = int(4e6 * self.scale)
        yield "spelling", "ratio"
        plain = spelled("plain rows", size)
        for name in SPELLINGS:
            texts = spelled(name, size), plain
            own, base = self.medians(*(partial(lasts, partial(qcqpload.loads, t)) for t in texts))
            yield name, f"{own / len(texts[0]) / (base / len(plain)):.1f}"

    def start(self) -> Table:
        """Seconds for `check` of a small file, as a whole process"""
        imports = "import numpy, lark, click"
        yield "file", "check", imports, "ratio"
        for path in sorted((HERE.parent / "samples").glob("*.lp")):
            trials = process("-m", "qcqpload", "check", path), process("-c", imports)
            ours, floor = self.medians(*trials, factor=4)
            yield path.name, f"{ours:.3f}", f"{floor:.3f}", f"{ours / floor:.2f}"

    def writers(self) -> Table:
        """Seconds to write each format, and to compare a model with itself"""
        yield "model", *FORMATS, "diff"
        for shape in SHAPES:
            model = qcqpload.load(self.model(shape))
            actions = [partial(model.save, self.folder / f"out.{name}") for name in FORMATS]
            trials = (partial(lasts, action) for action in (*actions, partial(model.diff, model)))
            yield shape, *(f"{seconds:.2f}" for seconds in self.medians(*trials))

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
            (seconds,) = self.medians(partial(lasts, model.convexity))
            yield title, model.convexity().verdict, f"{seconds:.2f}"


def fastest(times: Iterable[float]) -> float:
    return min((seconds for seconds in times if not math.isnan(seconds)), default=math.nan)


PARTS = ("files", "race", "mps", "styles", "spellings", "start", "writers", "convexity")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of: {', '.join(PARTS)}, all")
    parser.add_argument("--scale", type=float, default=1.0, help="size of the models")
    parser.add_argument("--repeats", type=int, default=5, help="rounds, whose median counts")
    parser.add_argument(
        "--files", type=Path, help="a folder of .lp, .mps or .xz files, for `files`"
    )
    parser.add_argument("--folder", type=Path, help="keep the models here, for the next run")
    options = parser.parse_args()
    if unknown := set(options.parts) - {*PARTS, "all"}:
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(
            options.folder or Path(scratch), options.files, options.scale, options.repeats
        )
        bench.folder.mkdir(parents=True, exist_ok=True)
        for name in (
            PARTS
            if "all" in options.parts
            else options.parts or ["files" if options.files else "race"]
        ):
            part = getattr(bench, name)
            print(f"\n{name}: {part.__doc__}\n")
            for position, row in enumerate(map(list, part())):
                print("|", " | ".join(map(str, row)), "|", flush=True)
                if position == 0:
                    print("|---" + "|--:" * (len(row) - 1) + "|")


if __name__ == "__main__":
    main()
