"""What the command prints for generated models: renames, the table, and examples."""

import errno
import json
import os
import random
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from helpers import COMMAND, ROOT, SAMPLES, command, lp

import qcqpload


def transport(markets=range(20), factor=1, demand="demand", numbered=False, more=0, extra=0):
    """Eight plants. With `numbered`, rows and columns are named by position, as Pyomo does."""
    chance = random.Random(1)
    costs = {(p, m): chance.randint(1, 99) * factor for p in range(8) for m in range(20)}
    costs[0, 0] += extra
    cells = [(p, m) for p in range(8) for m in sorted(markets)]
    x = {(p, m): f"x{k}" if numbered else f"ship({p},{m})" for k, (p, m) in enumerate(cells)}
    rows = {f"supply({p})": " + ".join(x[p, m] for m in markets) + " <= 90" for p in range(8)}
    for m in markets:
        side = 10 + m % 7 + (more if m == 7 else 0)
        rows[f"{demand}({m})"] = " + ".join(x[p, m] for p in range(8)) + f" >= {side}"
    lines = [f"{f'c{k}' if numbered else name}: {rows[name]}" for k, name in enumerate(rows)]
    return lp("\n ".join(lines), objective=" + ".join(f"{costs[c]} {x[c]}" for c in cells))


@pytest.fixture
def diff(write):
    def run(first, second, *options):
        done = command("diff", write(first, "a.lp"), write(second, "b.lp"), *options)
        return done.status, [" ".join(line.split()) for line in done.out.splitlines()]

    return run


def test_a_renamed_family_is_one_difference(diff):
    texts = transport(), transport(demand="sales")
    status, lines = diff(*texts)
    assert (status, lines[0]) == (1, "20 rows renamed: demand(...) -> sales(...)")
    assert lines[-1] == "1 difference."
    assert diff(*texts, "--ignore-names") == (0, ["The same model."])


def test_numbered_rows_in_another_order_show_only_the_change(diff):
    other = transport(range(19, -1, -1), numbered=True, more=50)
    assert diff(transport(numbered=True), other) == (
        1,
        [
            "row c15: side >= 10 -> >= 60 (in B: c20)",
            "20 rows renamed: c... -> c...",
            "2 differences.",
        ],
    )


def test_a_dropped_market_shows_only_its_own_row_and_columns(diff):
    other = transport([m for m in range(20) if m != 3], numbered=True)
    assert diff(transport(numbered=True), other, "--ignore-names")[1][:5] == [
        "8 costs x...",
        "8 columns only in A x...",
        "1 row only in A c11",
        "8 coefficients c...: x...",
        "",
    ]


@pytest.mark.parametrize("numbered", [False, True])
def test_a_rare_change_is_shown_among_many(diff, numbered):
    other = transport(range(19, -1, -1), 1.1, numbered=numbered, more=50, extra=500)
    status, lines = diff(transport(numbered=numbered), other, "--max-differences", "6")
    column, row = ("x", "c15") if numbered else ("ship(", "demand(7)")
    assert lines[0].startswith(f"159 costs, each times 1.1 {column}...")
    assert lines[1].startswith("1 cost ") and lines[2] == f"1 right side {row}"
    assert any(line.startswith(f"row {row}: side >= 10 -> >= 60") for line in lines)
    assert any("18 -> 519.8" in line for line in lines)
    assert (status, len(lines)) == (1, 3 + 1 + 6 + 1)


def test_the_json_keeps_its_keys_and_has_the_rare_change(diff):
    _, lines = diff(transport(), transport(factor=1.1, demand="sales", more=50), "--json")
    report = json.loads("".join(lines))
    assert list(report) == ["same", "count", "differences", "remarks", "errors"]
    assert (report["count"], len(report["differences"])) == (162, 50)
    side, renames = report["differences"][-2:]
    assert list(side.values()) == ["row", "demand(7)", "side", ">= 10", ">= 60"]
    assert renames == {
        "kind": "row",
        "name": None,
        "what": "20 rows renamed",
        "before": "demand(...)",
        "after": "sales(...)",
    }


def test_the_table_stays_short_with_many_families(diff):
    names = [first + second for first in "abcdgh" for second in "jklmop"]
    texts = (lp("\n ".join(f"{name}: x >= {side}" for name in names)) for side in (1, -1))
    _, lines = diff(*texts)
    assert lines.index("") == 11 and lines[10] == "26 right sides, each times -1 (other names)"


def test_an_equation_may_be_negated_and_changed(diff):
    _, lines = diff(lp("c: x + y - z = 0"), lp("c: z - x - y = 2"))
    assert lines[0] == "row c: side = 0 -> = -2" and "multiplied by -1" in lines[1]


@pytest.mark.parametrize("count", [1, 3, 7])
def test_two_paths_are_needed(count, monkeypatch):
    monkeypatch.delenv("GIT_DIFF_PATH_TOTAL", raising=False)
    done = command("diff", *[SAMPLES / "portfolio.lp"] * count)
    assert done.status == 2 and "two files or folders" in done.err


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_git_diff_through_a_driver(write, tmp_path):
    def git(*words):
        user = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        done = subprocess.run(["git", *user, *words], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    git("init")
    git("config", "diff.qcqpload.command", f"'{COMMAND[0]}' -m qcqpload diff --")
    write("*.lp diff=qcqpload\n", ".git/info/attributes")
    for name in ("-a b", "broken", "gone", "spaced"):
        write(lp(f"c: x + y >= {len(name)}"), f"{name}.lp")
    write(transport(), "old.lp")
    git("add", ".")
    git("commit", "-m", "Add models")
    write(lp("c: x + y >= 2"), "-a b.lp")
    write(lp("c: x y >= 2"), "broken.lp")
    write(lp("c: y + x >=  6"), "spaced.lp")
    write("max\n z\nend\n", "new.lp")
    write(transport(more=1), "renamed.lp")
    git("rm", "gone.lp", "old.lp")
    assert git("diff")[:3] == ["-a b.lp:", "  row c: side >= 4 -> >= 2", "  1 difference."]
    git("add", ".")
    assert git("diff", "--cached", "--find-renames=80%")[3:] == [
        "broken.lp:",
        "  Not compared: a version has errors.",
        "gone.lp: removed",
        "new.lp: added",
        "old.lp -> renamed.lp:",
        "  row demand(7): side >= 10 -> >= 11",
        "  1 difference.",
        "spaced.lp:",
        "  The same model.",
    ]


def test_an_unmerged_file_does_not_stop_git(monkeypatch):
    monkeypatch.setenv("GIT_DIFF_PATH_TOTAL", "1")
    assert command("diff", "--", "model.lp") == (0, "model.lp: unmerged\n", "")


def test_a_link_does_not_stop_git():
    done = command("diff", "--", "m.lp", "old", "0" * 40, "120000", "new", "0" * 40, "100644")
    assert done == (0, "m.lp: not compared: a version is a link\n", "")


def test_a_closed_pager_does_not_stop_git():
    version = [SAMPLES / "portfolio.lp", "0" * 40, "100644"]
    reader, writer = os.pipe()
    os.close(reader)
    words = [*COMMAND, "diff", "--", "m.lp", *version, *version]
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_the_benchmark_runs():
    words = [sys.executable, ROOT / "benchmarks" / "diffs.py", SAMPLES, "--seeds", "1"]
    table = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    assert len(re.findall(r"\| ([1-9]\d*) of \1 ", table)) == 3
    words[2:] = "--times", "--scales", "0.002"
    table = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    assert "| chain, 0.002 | 600 |" in table


def risk_model(matrix, path):
    names = [f"w{k}" for k in range(len(matrix))]
    arguments = {"row_matrices": {"risk": matrix}, "row_bounds": (None, 1), "rownames": ["risk"]}
    qcqpload.from_matrices(np.ones(len(names)), colnames=names, **arguments).save(path)
    return path


def covariance(seed, scale=0.2):
    returns = np.random.default_rng(0).normal(size=(20, 60))
    returns += 0.02 * np.random.default_rng(seed).normal(size=returns.shape)
    return np.cov(returns * scale)


@pytest.mark.parametrize("factor", [100, 0.01])
def test_one_wrong_entry_among_refreshed_data_comes_first(tmp_path, factor):
    new = covariance(2)
    new[17, 17] *= factor
    paths = risk_model(covariance(1), tmp_path / "a.lp"), risk_model(new, tmp_path / "b.lp")
    table, _, first, *rest = command("diff", *paths).out.splitlines()
    assert re.fullmatch(r"210 coefficients .*\(typically by \d\.\d%; the largest times .*\)", table)
    assert first.startswith("row risk: w17^2 ")
    assert ("The change makes the model non-convex: see row risk in B." in rest) == (factor < 1)
    report = json.loads(command("diff", *paths, "--json").out)
    assert [each["what"] for each in report["differences"][:2]] == ["w0^2", "w0*w1"]
    assert "w17^2" in report["remarks"][0]
    assert ("model convex" in command("diff", *paths[::-1]).out) == (factor < 1)


@pytest.mark.parametrize("bounds", [(None, 100), (100, None)])
def test_an_absent_bound_has_no_factor(tmp_path, bounds):
    paths = tmp_path / "a.lp", tmp_path / "b.lp"
    for path, upper in zip(paths, bounds, strict=True):
        qcqpload.from_matrices(np.ones(24), column_bounds=(0, upper)).save(path)
    assert command("diff", *paths).out.splitlines()[0] == "24 upper bounds  _C..."


def test_small_numbers_need_a_relative_tolerance(tmp_path):
    daily = covariance(1, scale=0.01)
    paths = risk_model(daily, tmp_path / "a.lp"), risk_model(2 * daily, tmp_path / "b.lp")
    done = command("diff", *paths, "--tolerance", "1e-3")
    assert done.status == 0 and "`--relative` finds 210 differences" in done.out
    done = command("diff", *paths, "--tolerance", "1e-3", "--relative")
    assert done.status == 1 and "each times 2" in done.out
    a, b = map(qcqpload.load, paths)
    assert (len(a.diff(b, 1e-3)), len(a.diff(b, 1e-3, relative=True))) == (0, 210)
    assert a.diff(b, 0.6, relative=True) == []
    assert command("diff", paths[0], paths[0], "--tolerance", "1e-3").out == "The same model.\n"


@pytest.mark.parametrize("name", ["gone.lp", "gone.json"])
def test_a_dangling_link_does_not_stop_the_other_files(tmp_path, name):
    for folder, side in (("a", 1), ("b", 2)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "model.lp").write_text(lp(f"c: x >= {side}"))
        (tmp_path / folder / name).symlink_to("nowhere")
    done = command("diff", tmp_path / "a", tmp_path / "b")
    assert done.status == 2 and "error[unreadable]" in done.err
    assert "side >= 1 -> >= 2" in done.out and "1 changed, 1 error" in done.out


def test_a_search_that_gives_up_invents_no_renames(write):
    def plant(prefix, units, hours):
        rows = [
            f"{prefix}cap{u}_{t}: {prefix}{u}_{t} - {prefix}size{u} <= 0"
            for u in range(units)
            for t in range(hours)
        ]
        for t in range(hours):
            made = " + ".join(f"{prefix}{u}_{t}" for u in range(units))
            rows.append(f"balance{t}: {made} + s{t} - s{t + 1} = 7")
        return write(lp("\n ".join(rows), objective="s0"), f"{prefix}.lp")

    out = command("diff", plant("g", 4, 96), plant("d", 7, 72)).out
    assert "paired by their names alone" in out and "renamed" not in out


def test_a_closed_pipe_on_windows_does_not_stop_git(write, monkeypatch):
    def closed(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys.modules["qcqpload.cli.diff"], "echo", closed)
    monkeypatch.setattr(os, "dup2", lambda *_: None)
    version = write(lp()), "0" * 40, "100644"
    assert command("diff", "--", "model.lp", *version, *version).status == 0
