"""The C output is compiled, linked against the real Xpress library, and run."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import solvers
from helpers import GOOD_SAMPLES, XPRESS_FEATURES, command, lp

import qcqpload

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="links against libxprs.so")
DRIVER = Path(__file__).parent / "c"


def compiler():
    """The machine's own, or else the one from PyPI, whose first run takes a while."""
    if shutil.which("gcc"):
        return ["gcc"]
    return [sys.executable, "-m", solvers.need("ziglang").__name__, "cc"]


FLAGS = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", f"-I{DRIVER}"]


def run_in_xpress(model, folder, index64=False, others=()):
    """The driver's exit status, and the problem that it saved in Xpress's exact binary format."""
    model.save(folder / "model.c", index64=index64)
    problem = solvers.xpress_problem()
    libraries = Path(next(iter(solvers.need("xpresslibs").__path__)))
    (library,) = libraries.glob("lib/libxprs.so*")
    files = ["model.c", *others, DRIVER / "main.c", library]
    subprocess.run(
        [*compiler(), *FLAGS, f"-Wl,-rpath,{library.parent}", *files], cwd=folder, check=True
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


def test_names_past_the_longest_literal_of_c99(tmp_path):
    names = [f"column_{k}" for k in range(3000)] + ["w" * 1000]
    status, problem = run_in_xpress(qcqpload.loads(lp(objective=" + ".join(names))), tmp_path)
    assert (status, problem.getNameList(2, 0, 3000)) == (0, names)


def test_two_models_link_together(tmp_path):
    other = tmp_path / "other.c"
    assert command(GOOD_SAMPLES[3], "-o", other, "--function", "load_plants").status == 0
    assert run_in_xpress(qcqpload.loads(lp()), tmp_path, others=[other])[0] == 0
    text = other.read_text()
    assert "int load_plants(XPRSprob prob)" in text
    assert re.search(r"multiplied by -1.*\n +3 \*/", text)
    assert text.count("*/\n    static const") >= text.count("[] = {\n") > 20


@pytest.mark.parametrize("name", ["", "a b", "main", "XPRSinit", "f(){}"])
def test_a_function_needs_a_name_that_c_takes(name, tmp_path):
    with pytest.raises(ValueError, match="cannot name a C function"):
        qcqpload.loads(lp()).save(tmp_path / "model.c", function=name)


def test_xpress_8_gets_its_own_call_and_a_long_name_compiles(tmp_path):
    qcqpload.loads(lp("y" * 5000 + " >= 1", "Generals\n x")).save(tmp_path / "model.c")
    subprocess.run(
        [*compiler(), *FLAGS, "-DXPVERSION=40", "-c", "model.c"], cwd=tmp_path, check=True
    )
    assert b"XPRSloadqcqpglobal" in (tmp_path / "model.o").read_bytes()
