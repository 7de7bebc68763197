"""Measure `diff --ignore-names` on models that are shuffled and renamed, and print Markdown tables.

python benchmarks/diffs.py FOLDER...               the rates, for the models in the folders
python benchmarks/diffs.py --times FOLDER...       the times, for each of those models
python benchmarks/diffs.py --times --scales 0.1 1  the times, for generated models
"""

import argparse
import lzma
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from models import SHAPES, write_model

import qcqpload
from qcqpload import Model
from qcqpload.diff.compare import Comparison
from qcqpload.diff.operand import Tolerance
from qcqpload.model.data import problem_of
from qcqpload.model.problem import arguments_of

# For each change to the shuffled copy: its column's title, and the counts that are a good answer.
CHANGES = {
    "": ("Found the same", [0]),
    "side": ("One side raised: 1 to 3 differences", [1, 2, 3]),
    "swap": ("Sides and costs swapped: at most 4", [0, 1, 2, 3, 4]),
}
SHOWN = 50  # as the command does by default
REPEATS = 3


def shuffled(model: Model, seed: int, change: str = "") -> Model:
    """With rows, columns and sets in a random order, and named after their new positions."""
    a = arguments_of(problem_of(model), "shuffled", negated_rows=[])
    new, rng = a.as_dict(), np.random.default_rng(seed)
    rows, columns = rng.permutation(a.nrow), rng.permutation(a.ncol)  # the new positions
    old_rows, old_columns = np.argsort(rows), np.argsort(columns)
    new |= {key: new[key][old_rows] for key in ("qrtypes", "rhs", "range")}
    new |= {key: new[key][old_columns] for key in ("obj", "dlb", "dub")}
    new |= {"mstart": a.mstart[old_columns], "mnel": np.diff(a.mstart)[old_columns]}
    new |= {key: rows[new[key]] for key in ("mrwind", "qcrows")}
    indices = new.keys() & {"mqcol1", "mqcol2", "qcmqcol1", "qcmqcol2", "mgcols", "mscols"}
    new |= {key: columns[new[key]] for key in indices}
    if model.setnames:
        order = rng.permutation(new["nsets"])
        members = [np.arange(*new["msstart"][k : k + 2]) for k in order]
        new |= {key: new[key][np.concatenate(members)] for key in ("mscols", "dref")}
        new |= {"qstype": new["qstype"][order], "msstart": np.cumsum([0, *map(len, members)])}
    if change == "swap":
        for values, at in ((new["rhs"], rows[changeable_rows(model)]), (new["obj"], columns)):
            one = rng.choice(at, min(len(at), 1))
            for other in rng.permutation(at[values[at] != values[one]] if len(at) else at)[:1]:
                values[one], values[other] = values[other], values[one[0]]
    if change == "side":
        # Adding 1 often gives a number that other rows have too, which is the harder case.
        new["rhs"][rows[rng.choice(changeable_rows(model))]] += 1
    return (qcqpload.loadmiqcqp if "ngents" in new else qcqpload.loadqcqp)(
        **new,
        objsense=model.objsense,
        objconst=model.objconst,
        colnames=[f"v{k}" for k in range(a.ncol)],
        rownames=[f"k{k}" for k in range(a.nrow)],
        setnames=[f"s{k}" for k in range(len(model.setnames))],
        indicators=[(rows[row], columns[col], value) for row, col, value in model.indicators],
        delayed_rows=rows[model.delayed_rows].tolist(),
        model_cuts=rows[model.model_cuts].tolist(),
    )


def changeable_rows(model: Model) -> np.ndarray:
    a = model.arguments
    return np.flatnonzero((a.qrtypes != b"N") & (a.rhs + 1 != a.rhs))


def differences(first: Model, second: Model) -> int:
    return Comparison(first, second, Tolerance(), SHOWN, ignore_names=True).count


def models_in(folder: Path) -> Iterator[tuple[Path, Model]]:
    for path in sorted(folder.rglob("*")):
        if {".lp", ".mps", ".qps"} & {suffix.lower() for suffix in path.suffixes}:
            try:
                yield path, qcqpload.load(path)
            except qcqpload.ModelError:
                continue


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def rates(folders: list[Path], seeds: int) -> None:
    print_row("Folder", "Models", *(title for title, _ in CHANGES.values()))
    print("|---|--:|--:|--:|--:|")
    for folder in folders:
        found: dict[str, list[bool]] = {change: [] for change in CHANGES}
        for (path, model), seed, change in product(models_in(folder), range(seeds), CHANGES):
            if not change or len(changeable_rows(model)):
                count = differences(model, shuffled(model, seed, change))
                found[change].append(count in CHANGES[change][1])
                if not found[change][-1]:
                    print(f"{path}, seed {seed}, {change}: {count} differences", file=sys.stderr)
        shares = (f"{sum(of):,} of {len(of):,}" for of in found.values())
        print_row(folder, len(found[""]) // seeds, *shares)


def seconds_of(action: Callable[[], object]) -> float:
    """The least processor time of some runs."""
    return min(timeit.repeat(action, timer=time.process_time, repeat=REPEATS, number=1))


def symmetric_texts(scale: float) -> Iterator[tuple[str, str]]:
    """The hardest kinds of model, in which the numbers tell no row or column from another."""
    size = range(round(300 * scale**0.5))
    cells = [[f"x{i}_{j}" for j in size] for i in size]
    rows = [" + ".join(line) + " = 1" for line in (*cells, *zip(*cells, strict=True))]
    yield "assignment", lp_text([name for line in cells for name in line], rows)
    periods = range(round(100_000 * scale))
    rows = [f"stock{t} + make{t} - stock{t + 1} = 5" for t in periods]
    yield "chain", lp_text([f"make{t}" for t in periods], rows)


def lp_text(costly: list[str], rows: list[str]) -> str:
    named = (f"r{k}: {row}" for k, row in enumerate(rows))
    return "\n".join(["min", " + ".join(costly), "st", *named, "end"])


def print_times(path: Path) -> None:
    load, model = seconds_of(partial(qcqpload.load, path)), qcqpload.load(path)
    # Both get the same numbered names, which thus mislead, as they do in generated files.
    first = shuffled(model, 1)
    others = shuffled(model, 1), *(shuffled(model, 0, change) for change in CHANGES)
    ratios = (seconds_of(partial(differences, first, other)) / load for other in others)
    a = model.arguments
    entries = len(a.dmatval) + len(a.dqe) + len(a.qcdqval)
    print_row(path.name, f"{entries:,}", f"{load:.3f}", *(f"{ratio:.1f}" for ratio in ratios))


def times(folders: list[Path], scales: list[float]) -> None:
    print_row("Model", "Entries", "Load, s", "Same order", "Shuffled", "One side raised", "Swapped")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as temporary:
        for path in (path for folder in folders for path, _ in models_in(folder)):
            if path.suffix == ".xz":  # unpacking is no part of the load that is compared with
                text = lzma.decompress(path.read_bytes())
                (path := Path(temporary, path.stem)).write_bytes(text)
            print_times(path)
        for scale in scales:
            for shape in SHAPES:
                write_model(shape, scale, path := Path(temporary, f"{shape}, {scale:g}"))
                print_times(path)
            for shape, content in symmetric_texts(scale):
                (path := Path(temporary, f"{shape}, {scale:g}")).write_text(content)
                print_times(path)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--times", action="store_true", help="print times in place of the rates")
    parser.add_argument("--seeds", type=int, default=3, help="shuffles of each model")
    parser.add_argument("--scales", type=float, nargs="*", default=[], help="of generated models")
    options = parser.parse_args()
    if options.times:
        times(options.folders, options.scales)
    else:
        rates(options.folders, options.seeds)


if __name__ == "__main__":
    main()
