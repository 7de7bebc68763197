"""No modules import each other in a circle, and the package works from a zip file."""

import ast
import subprocess
import sys
import zipfile
from graphlib import CycleError, TopologicalSorter

import pytest
from helpers import ROOT, SAMPLES


def import_graph(package):
    """Every import counts, also one inside a function or only for types."""
    paths = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path
        for path in package.rglob("*.py")
    }
    paths = {name.removesuffix(".__init__"): path for name, path in paths.items()}
    graph = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                graph[name] |= {each.name for each in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{name} has a relative import"
                members = (f"{node.module}.{each.name}" for each in node.names)
                graph[name] |= {each if each in paths else node.module for each in members}
    return graph


def test_there_is_no_circle():
    graph = import_graph(ROOT / "qcqpload")
    assert "qcqpload.lint.reporting" in graph["qcqpload.lint.linter"]
    TopologicalSorter(graph).prepare()


def test_a_circle_through_a_function_and_a_type_would_be_found(write):
    write("def f():\n    from p import b", "p/a.py")
    path = write("if TYPE_CHECKING:\n    from p.a import f", "p/b.py")
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(path.parent)).prepare()


def test_a_zipped_install_finds_its_grammars(tmp_path):
    with zipfile.ZipFile(archive := tmp_path / "packed.zip", "w") as packed:
        for path in (ROOT / "qcqpload").rglob("*.py"):
            packed.write(path, path.relative_to(ROOT))
        for path in (ROOT / "grammars").glob("*.*"):
            packed.write(path, f"qcqpload/grammars/{path.name}")
    script = (
        "import sys; sys.path.insert(0, sys.argv[1]); import qcqpload;"
        "print(qcqpload.__file__, len(qcqpload.check(sys.argv[2])))"
    )
    words = [sys.executable, "-c", script, archive, SAMPLES / "mistakes.lp"]
    file, count = subprocess.check_output(words, text=True, cwd=tmp_path).rsplit(maxsplit=1)
    assert file.startswith(str(archive)) and int(count) > 0
