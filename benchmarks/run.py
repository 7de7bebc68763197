"""Time qcqpload beside the installed solvers, and print the tables of docs/performance.md."""

import argparse
import compileall
import importlib.metadata
import importlib.util
import itertools
import json
import math
import os
import platform
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
from models import SHAPES, write_model
from readers import PACKAGES, Measurement, timed
from spellings import SPELLINGS, spelled
from styles import STYLES, write_by

import qcqpload
from qcqpload.formats import FORMATS
from qcqpload.limits import MAX_SIZE, processors
from qcqpload.text.unpack import unpacked

HERE = Path(__file__).parent
PAGE = HERE.parent / "docs" / "performance.md"
SOLVERS = [name for name, package in PACKAGES.items() if importlib.util.find_spec(package)]
# Each table, and its rounds. The manual has the first four, and the rest are for finding slowdowns.
ROUNDS = {
    "job": 7,
    "files": 15,
    "start": 7,
    "machine": 1,
    "race": 7,
    "mps": 7,
    "styles": 7,
    "spellings": 7,
    "writers": 1,
    "convexity": 1,
}
IN_THE_MANUAL = list(ROUNDS)[:4]
Table = Iterator[Iterable[object]]


def seconds_of(action: Callable[[], object]) -> float:
    return timed(action)[0]


def python(*words: object, check: bool = False) -> Callable[[], float]:
    """A trial that times a whole process."""
    command = [sys.executable, *map(str, words)]
    return partial(seconds_of, partial(subprocess.run, command, capture_output=True, check=check))


def measured(reader: str, path: Path, twice: bool) -> Measurement:
    words = [sys.executable, HERE / "readers.py", reader, path, *(["--twice"] if twice else [])]
    output = subprocess.run(words, stdout=subprocess.PIPE, check=True).stdout
    return Measurement(*json.loads(output.splitlines()[-1]) or ())


def figure(value: float, decimals: int) -> str:
    """A dash where a solver is not installed, or refuses the file."""
    return "-" if math.isnan(value) else f"{value:.{decimals}f}"


def over_least(ours: float, *theirs: float) -> str:
    return figure(ours / min((t for t in theirs if not math.isnan(t)), default=math.nan), 2)


def unpacked_files(source: Path, scratch: Path) -> list[Path]:
    """The folder's LP files, then its MPS files. Compressed ones are unpacked into `scratch`."""
    found = {}
    for path in source.iterdir():
        plain = scratch / re.sub(r"\.(gz|bz2|xz)$", "", path.name)
        if plain.suffix.lower() in (".lp", ".mps"):
            found[plain.name] = path if plain.name == path.name else plain
            if plain.name != path.name:
                plain.write_bytes(unpacked(path.read_bytes(), MAX_SIZE))
    return sorted(found.values(), key=lambda path: (path.suffix, path.name.lower()))


class Bench:
    """Each table is a method that yields its rows, headings first."""

    def __init__(self, folder: Path, real: list[Path], scale: float, rounds: int) -> None:
        self.folder, self.real, self.scale, self.rounds = folder, real, scale, rounds

    def model(self, shape: str, size: float = 1) -> Path:
        path = self.folder / f"{shape}-{size * self.scale:g}.lp"
        if not path.exists():
            write_model(shape, size * self.scale, path)
        return path

    def medians(self, *trials: Callable[[], object]) -> list:
        """The trials take turns, so that a busy spell of the machine affects them all."""
        return list(np.median([[trial() for trial in trials] for _ in range(self.rounds)], axis=0))

    def _race(self, title: str, files: Iterable[tuple[str, Path]], twice: bool = False) -> Table:
        readers = ["qcqpload", *SOLVERS]
        ratios = "first read", "with import", "memory / Xpress", "memory / least"
        yield title, "MB", *readers, *ratios, *(["second read"] if twice else [])
        for name, path in files:
            medians = self.medians(*(partial(measured, reader, path, twice) for reader in readers))
            results = [Measurement(*each) for each in medians]
            xpress = dict(zip(readers, results, strict=True)).get("Xpress", Measurement())
            yield (
                name,
                figure(path.stat().st_size / 1e6, 1),
                *(figure(1000 * each.first_read, 0) for each in results),
                over_least(*(each.first_read for each in results)),
                over_least(*(each.importing + each.first_read for each in results)),
                figure(results[0].megabytes / xpress.megabytes, 2),
                over_least(*(each.megabytes for each in results)),
                *([over_least(*(each.second_read for each in results))] if twice else []),
            )

    def job(self) -> Table:
        """Seconds from a file to its arrays in Python, as a whole process"""
        readers = ["qcqpload", *SOLVERS]
        yield "file", "MB", *readers, "ratio"
        small = HERE.parent / "samples" / "portfolio.lp"
        for path in [small, *sorted(self.real, key=lambda each: each.stat().st_size)]:
            trials = (python(HERE / "jobs.py", reader, path, check=True) for reader in readers)
            seconds, size = self.medians(*trials), figure(path.stat().st_size / 1e6, 1)
            yield path.name, size, *(figure(each, 2) for each in seconds), over_least(*seconds)

    def files(self) -> Table:
        """The LP and MPS files of --files: milliseconds of a first read, and ratios"""
        yield from self._race("file", ((path.name, path) for path in self.real), twice=True)

    def race(self) -> Table:
        """As `files`, for the generated models"""
        yield from self._race("model", ((shape, self.model(shape)) for shape in SHAPES))

    def mps(self) -> Table:
        """As `race`, at half the size, for the MPS that the solvers write"""
        files = []
        for shape, solver in zip(SHAPES, itertools.cycle(SOLVERS)):
            source = self.model(shape, 0.5)
            path = source.with_name(f"{source.stem}-{solver}.mps")
            if not path.exists():
                write_by(solver, source, path)
            files.append((f"{shape}, by {solver}", path))
        yield from self._race("model", files)

    def styles(self) -> Table:
        """As `race`, for `sparse` at half the size as other tools write it"""
        source, files = self.model("sparse", 0.5), []
        for style, rewrite in STYLES.items():
            path = source.with_stem(source.stem + "-" + re.sub(r"\W+", "_", style))
            with suppress(ImportError):  # that tool is not installed
                if not path.exists():
                    rewrite(source, path)
                files.append((style, path))
        yield from self._race("LP", files)

    def spellings(self) -> Table:
        """Time per byte, over that of plain rows"""
        size = int(4e6 * self.scale)
        yield "spelling", "ratio"
        plain = spelled("plain rows", size)
        qcqpload.loads(plain)  # the first read sets the reader up
        for name in SPELLINGS:
            texts = spelled(name, size), plain
            own, base = self.medians(
                *(partial(seconds_of, partial(qcqpload.loads, t)) for t in texts)
            )
            yield name, f"{own / len(texts[0]) / (base / len(plain)):.1f}"

    def start(self) -> Table:
        """Seconds for `check` of a small file, as a whole process"""
        imports = "import numpy, click"
        yield "file", "check", f"`{imports}`", "ratio"
        for path in (HERE.parent / "samples" / name for name in ("portfolio.lp", "mistakes.lp")):
            trials = python("-m", "qcqpload", "check", path), python("-c", imports)
            ours, baseline = self.medians(*trials)
            yield path.name, f"{ours:.3f}", f"{baseline:.3f}", f"{ours / baseline:.2f}"

    def writers(self) -> Table:
        """Seconds to write each format"""
        yield "model", *FORMATS
        for name in FORMATS:  # imports what each writer needs
            qcqpload.load(HERE.parent / "samples" / "cone.lp").save(self.folder / f"out.{name}")
        for shape in SHAPES:
            model = qcqpload.load(self.model(shape))
            actions = [partial(model.save, self.folder / f"out.{name}") for name in FORMATS]
            trials = (partial(seconds_of, action) for action in actions)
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
            verdict = model.convexity().verdict  # the first call may import scipy
            (seconds,) = self.medians(partial(seconds_of, model.convexity))
            yield title, verdict, f"{seconds:.2f}"

    def machine(self) -> Table:
        """What the figures were taken with. The benchmark alone gives a load of about 1"""
        packages = "numpy", *(PACKAGES[name] for name in SOLVERS)
        load = os.getloadavg()[1] if hasattr(os, "getloadavg") else math.nan
        versions = platform.python_version(), *map(importlib.metadata.version, packages)
        yield "system", "cores", "load, last 5 minutes", "Python", *packages
        yield platform.system(), processors(), figure(load, 1), *versions


def markdown(table: Table) -> Iterator[str]:
    for position, row in enumerate(map(list, table)):
        yield f"| {' | '.join(map(str, row))} |\n"
        if position == 0:
            yield "|---" + "|--:" * (len(row) - 1) + "|\n"


def update_page(name: str, table: str, page: Path) -> None:
    """Replace the table that follows the comment `<!-- name -->`."""
    above, mark, below = page.read_text("utf-8").partition(f"<!-- {name} -->\n")
    if not mark:
        sys.exit(f"{page} has no comment <!-- {name} -->")
    page.write_text(above + mark + table + re.sub(r"\A(\|.*\n)*", "", below), "utf-8")


def print_table(name: str, table: Table, updates: bool, page: Path = PAGE) -> None:
    """Each row is printed once it is measured."""
    text = ""
    for line in markdown(table):
        print(line, end="", flush=True)
        text += line
    if updates:
        update_page(name, text, page)


def compile_packages() -> None:
    """As pip does, and uv does not. Otherwise every process may compile the source again."""
    for package in ("qcqpload", "numpy", "click", *(PACKAGES[name] for name in SOLVERS)):
        folder = Path(importlib.util.find_spec(package).origin).parent
        compileall.compile_dir(folder, rx=re.compile(r"\btests\b"), quiet=2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "tables", nargs="*", help=f"any of: {', '.join(ROUNDS)}; all is the first four"
    )
    parser.add_argument("--scale", type=float, default=1.0, help="size of the generated models")
    parser.add_argument("--repeats", type=int, help="rounds, whose median counts")
    parser.add_argument("--files", type=Path, help="a folder of LP and MPS files, to be timed")
    parser.add_argument("--folder", type=Path, help="keep the models here, for the next run")
    parser.add_argument("--update", action="store_true", help="put the tables into the manual")
    options = parser.parse_args()
    if unknown := set(options.tables) - {*ROUNDS, "all"}:
        parser.error(f"no such table: {', '.join(sorted(unknown))}")
    names = options.tables or ["files" if options.files else "race"]
    if "all" in names:
        names = [name for name in IN_THE_MANUAL if options.files or name != "files"]
    if "files" in names and not options.files:
        parser.error("the table `files` needs --files FOLDER")
    compile_packages()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        real = unpacked_files(options.files, folder) if options.files else []
        for name in names:
            bench = Bench(folder, real, options.scale, options.repeats or ROUNDS[name])
            table = getattr(bench, name)
            print(f"\n{name}: {table.__doc__}\n")
            print_table(name, table(), options.update and name in IN_THE_MANUAL)


if __name__ == "__main__":
    main()
