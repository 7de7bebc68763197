"""Every example in the README, the manual and `explain` does what it says."""

import doctest
import json
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import solvers
from helpers import ROOT, SAMPLES, command

import qcqpload
from qcqpload.diagnostics.codes import CODES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.M | re.S)
RUNNABLE = [page for page in PAGES if re.search("```(console|python|lp)", page.read_text("utf-8"))]


def run_console(block):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for line, expected in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.M):
        done = subprocess.run(
            line, shell=True, capture_output=True, text=True, env=os.environ | {"PATH": path}
        )
        assert done.returncode in (0, 1) and not done.stderr, line
        assert doctest.OutputChecker().check_output(expected, done.stdout, doctest.ELLIPSIS), (
            done.stdout
        )


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for language, block in BLOCK.findall(page.read_text("utf-8")):
        if language == "console":
            run_console(block)
        elif language == "python":
            for package in ("xpress", "cvxpy", "highspy", "osqp", "pandas"):
                if package in block:
                    solvers.need(package)
            exec(block, namespace)
        elif language == "toml":
            Path("qcqpload.toml").write_text(block)
            assert command("check", "samples/reference.lp").status == 1
            Path("qcqpload.toml").unlink()
        elif language == "lp":
            assert qcqpload.loads(block).diagnostics == []
        elif language == "json":
            (shown,) = json.loads(block)["files"]
            (real,) = json.loads(command("check", "samples/reference.lp", "--format", "json").out)[
                "files"
            ]
            assert (list(shown), list(shown["diagnostics"][0])) == (
                list(real),
                list(real["diagnostics"][0]),
            )


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    ]
    assert len(links) > 10
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_links_to_headings_lead_somewhere():
    def anchors(page):
        headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
        return [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]

    links = [
        (page.parent / name if name else page, anchor)
        for page in PAGES
        for name, anchor in re.findall(r"\]\(([^)#]*)#([^)]+)\)", page.read_text("utf-8"))
    ]
    assert len(links) > 10
    assert [(page.name, anchor) for page, anchor in links if anchor not in anchors(page)] == []


def test_the_page_of_codes_is_current():
    assert (ROOT / "docs" / "codes.md").read_text("utf-8") == runpy.run_path(
        ROOT / "docs" / "make_codes.py"
    )["page"]()


@pytest.mark.parametrize("name", [name for name, code in CODES.items() if code.bad])
def test_the_bad_example_has_its_code_and_the_good_one_has_none(name, write):
    code, options = CODES[name], {"portable": name == "portability", "numerics": name == "numerics"}

    def codes(text):
        path = write(text)
        if name in ("renamed", "no-portable-form"):
            return {found.code for found in qcqpload.load(path).save(path)}
        return {found.code for found in qcqpload.check(path, **options)}

    assert (codes(code.bad), codes(code.good)) == ({name}, set())
    explained = command("explain", name).out
    assert all(line in explained for line in (code.bad + code.good).splitlines())


def test_the_benchmark_runs():
    for package in ("xpress", "gurobipy", "cplex"):
        solvers.need(package)
    words = [
        sys.executable,
        ROOT / "benchmarks" / "run.py",
        "race",
        "spellings",
        "convexity",
        "--scale",
        "0.002",
        "--repeats",
        "1",
    ]
    table = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    assert "| tall" in table and "| nan" not in table
