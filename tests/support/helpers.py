import contextlib
import io
import math
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np

import qcqpload
from qcqpload import cli
from qcqpload.cli.fixing import fixed
from qcqpload.formats import stored
from qcqpload.options import ReadOptions
from qcqpload.parse.lp import driver
from qcqpload.parse.lp.bulk import scanner, tokens
from qcqpload.parse.words import numbers

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "samples"
GOOD_SAMPLES = [SAMPLES / f"{name}.lp" for name in ("reference", "portfolio", "cone", "plants")]
GUROBI_HEADER = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"


def lp(rows="c: x + y >= 1", rest="", objective="x + y", sense="Minimize"):
    """A small file: the objective is on line 2, the first row on line 4."""
    return f"{sense}\n obj: {objective}\nSubject To\n {rows}\n{rest}{chr(10) * bool(rest)}End\n"


XPRESS_FEATURES = lp(
    "a: x + y + s + r + p >= 1\n pick: 1 x + 2 y = S2\n i: b = 1 -> [ x^2 ] <= 4\n free: x <= 1e30",
    "Delayed rows\n d: x <= 8\nModel cuts\n m: y <= 9\nBounds\n s <= 9\n r <= 9\n p <= 9\n b <= 1\n"
    "Generals\n b\nSemi Continuous\n s > 2\nSemi Integers\n r > 3\nPartial Integers\n p > 4",
    objective="x + y - 7.5",
    sense="Maximize",
)


def diagnostics(text, **options):
    try:
        return qcqpload.loads(text, **options).diagnostics
    except qcqpload.ModelError as error:
        return error.diagnostics


def findings(text, **options):
    return [(found.code, found.line) for found in diagnostics(text, **options)]


def fix(text):
    """The text after `check --fix`."""
    return fixed(text.encode(), ReadOptions(), lambda _: True).after.decode()


def contents(model):
    """All that is stored, comparable bit for bit."""
    document = stored.to_document(model)
    document |= document.pop("arguments")
    return {
        key: (value.dtype.str, value.tobytes()) if isinstance(value, np.ndarray) else repr(value)
        for key, value in document.items()
    }


def outcome(text, **options):
    try:
        model = qcqpload.loads(text, **options)
    except qcqpload.ModelError as error:
        return None, error.diagnostics
    return contents(model), model.diagnostics


def token_path():
    return mock.patch.object(driver, "SMALLEST_FOR_BULK", sys.maxsize)


@contextlib.contextmanager
def bulk_path(chunk_bytes, threads=1):
    with (
        mock.patch.object(driver, "SMALLEST_FOR_BULK", 0),
        mock.patch.object(scanner, "CHUNK_BYTES", chunk_bytes),
        mock.patch.object(scanner, "_WORTH_A_THREAD", 0 if threads > 1 else math.inf),
        mock.patch.object(tokens, "SHORTEST_SECTION", 3 + chunk_bytes % 5 * 4),
        mock.patch.object(numbers, "FEW", chunk_bytes % 2),
        mock.patch.object(scanner, "processors", lambda: threads),
    ):
        yield


def assert_paths_agree(text, chunk_bytes, threads=1, **options):
    with token_path():
        expected = outcome(text, **options)
    with bulk_path(chunk_bytes, threads):
        assert outcome(text, **options) == expected


class Done(NamedTuple):
    status: int
    out: str
    err: str


def command(*words):
    """Run the command in this process."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = cli.run([str(word) for word in words])
    return Done(status, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())


COMMAND = [sys.executable, "-m", "qcqpload"]


def process(*words, **options):
    """Run the command as a shell would."""
    options["env"] = os.environ | options.get("env", {})
    done = subprocess.run([*COMMAND, *map(str, words)], capture_output=True, timeout=300, **options)
    return Done(done.returncode, done.stdout.decode(), done.stderr.decode())
