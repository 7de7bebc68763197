"""The benchmark writes every table of the page on performance. No time is asserted."""

import gzip
import re
import shutil
import subprocess
import sys

import solvers
from helpers import ROOT, SAMPLES

TABLE = re.compile(r"^<!-- (\w+) -->\n((?:\|.*\n)*)", re.M)


def test_update_replaces_the_tables_that_were_measured_and_nothing_else(tmp_path):
    for package in ("xpress", "gurobipy", "cplex"):
        solvers.need(package)
    shutil.copytree(ROOT / "benchmarks", tmp_path / "benchmarks")
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    (tmp_path / "mine.lp.gz").write_bytes(gzip.compress((SAMPLES / "portfolio.lp").read_bytes()))
    page, script = tmp_path / "docs" / "performance.md", tmp_path / "benchmarks" / "run.py"
    before = page.read_text("utf-8")

    words = "files", "machine", "--files", tmp_path, "--repeats", "1", "--update"
    subprocess.run([sys.executable, script, *words], check=True)

    after = page.read_text("utf-8")
    old, new = (dict(TABLE.findall(text)) for text in (before, after))
    assert TABLE.sub("", after) == TABLE.sub("", before)
    assert {name for name in old if old[name] != new[name]} <= {"files", "machine"}
    _, _, only_row = new["files"].splitlines()
    assert only_row.startswith("| mine.lp | 0.0 | ") and "| - |" not in only_row
    # The page has a place for each table that `all` makes.
    usage = subprocess.check_output([sys.executable, script, "--help"], text=True)
    listed = re.search(r"any of:(.*?);\s+all", usage, re.S)[1]
    assert set(re.findall(r"\w+", listed)[:4]) <= set(new)
