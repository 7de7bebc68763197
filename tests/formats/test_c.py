"""The C output is compiled, linked against the real Xpress library, and run."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import solvers
from helpers import GOOD_SAMPLES, XPRESS_FEATURES, lp

import qcqpload

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="links against libxprs.so")
DRIVER = Path(__file__).parent / "c"


def compiler():
    """The machine's own, or else the one from PyPI, whose first run takes a while."""
    if shutil.which("gcc"):
        return ["gcc"]
    return [sys.executable, "-m", solvers.need("ziglang").__name__, "cc"]


def run_in_xpress(model, folder, index64=False):
    """The driver's exit status, and the problem that it saved in Xpress's exact binary format."""
    model.save(folder / "model.c", index64=index64)
    problem = solvers.xpress_problem()
    libraries = Path(next(iter(solvers.need("xpresslibs").__path__)))
    (library,) = libraries.glob("lib/libxprs.so*")
    flags = [
        "-std=c99",
        "-Wall",
        "-Wextra",
        "-Werror",
        f"-I{DRIVER}",
        f"-Wl,-rpath,{library.parent}",
    ]
    subprocess.run(
        [*compiler(), *flags, "model.c", DRIVER / "main.c", library], cwd=folder, check=True
    )
    licence = libraries / "bin" / "community-xpauth.xpr"
    status = subprocess.run(["./a.out", licence, "saved"], cwd=folder).returncode
    if not status:
        problem.restore(str(folder / "saved"))
    return status, problem


@pytest.mark.parametrize("index64", [False, True])
@pytest.mark.parametrize(
    "source", [*GOOD_SAMPLES, XPRESS_FEATURES, "min\n x + 0.1\nend\n"], ids=range(6)
)
def test_the_function_loads_what_xpress_reads(source, index64, write, tmp_path):
    path = write(source) if isinstance(source, str) else source
    model = qcqpload.load(path)
    status, problem = run_in_xpress(model, tmp_path, index64)
    loaded = solvers.of_xpress(problem)
    for k in model.negated_rows:
        loaded.rows[k].negate()
    assert (status, loaded) == (0, solvers.of_xpress(solvers.xpress_problem(path)))
    assert [row.name for row in loaded.rows] == model.rownames
    assert f"{model.function}{'64' * index64}(prob" in (tmp_path / "model.c").read_text()


def renamed(colnames, probname="p"):
    arguments = qcqpload.loads(lp(objective="x + y + z + w")).arguments.as_dict()
    return qcqpload.loadqcqp(**arguments | {"probname": probname}, colnames=colnames)


def test_names_stay_text(tmp_path):
    names = ['");exit(9);//', "a??/", "1\\", "é7%n*/"]
    status, problem = run_in_xpress(renamed(names, '*/ "\n#error'), tmp_path)
    assert (status, problem.getNameList(2, 0, 3)) == (0, names)
    assert (tmp_path / "model.c").read_bytes().isascii()


def test_the_first_error_is_returned(tmp_path):
    model = qcqpload.loads(lp("c: x + y >= 1", "SOS\n s: S1:: x:1 y:1.000000000001"))
    assert run_in_xpress(model, tmp_path)[0] == 3  # Xpress finds these weights too close
