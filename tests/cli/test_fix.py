"""`check --fix` and `--diff`: the file changes in its mistakes, and in nothing else."""

import gzip
import json
import lzma
import os
import subprocess
from unittest import mock

import pytest
from helpers import command, lp

from qcqpload.cli.fixing import fixed
from qcqpload.options import ReadOptions

TYPED = "\\ Größe\n" + lp("größe: 2*x - y <= 0, y <= 4 \\ é", objective="x + y + chêne")
MEANT = "\\ Größe\n" + lp("größe: 2 x - y <= 0\n y <= 4 \\ é", objective="x + y + chêne")
SAVED = {
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "declared": lambda text: f"\\ENCODING=CP850\n{text}".encode("cp850"),
    "mixed": lambda text: text.encode().replace("é".encode(), b"\xe9"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode(), 6, mtime=0),
    "xz": lambda text: lzma.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("form", SAVED)
def test_the_file_keeps_its_form(write, form):
    path = write(SAVED[form](TYPED))
    path.chmod(0o640)
    mode = path.stat().st_mode
    assert command("check", path, "--fix").status == 0
    assert (path.read_bytes(), path.stat().st_mode) == (SAVED[form](MEANT), mode)


def test_what_is_left_is_reported(write, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    write(lp("c: 2*x <= 1\n d: y <= 10,000"))
    assert command("check", "model.lp").out.splitlines()[-2] == "`--fix` can fix 1 of those shown."
    done = command("check", "model.lp", "--fix")
    assert done.status == 1 and done.out.startswith("model.lp:5:10: error[decimal-comma]")
    assert done.out.splitlines()[-2] == "model.lp: not loaded, 1 error, 1 fixed"


def test_every_case_is_fixed_though_few_are_shown(write):
    path = write(lp("\n ".join(f"c{k}: x + 1 >= 2" for k in range(300))))
    assert command("check", path, "--fix", "--strict").status == 0
    assert path.read_text().count(": x >= 1\n") == 300


@pytest.mark.parametrize(
    ("text", "options"), [(lp(), []), (lp("c: x + 1 >= 2"), ["--ignore", "constant-on-left"])]
)
def test_a_clean_file_and_an_ignored_finding_are_not_touched(write, text, options):
    path = write(text)
    before = path.stat().st_ino, path.stat().st_mtime_ns
    assert command("check", path, "--fix", *options).status == 0
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == before


def test_diff_prints_a_patch_and_writes_nothing(write, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    path = write("min\n 2*x\nend")
    assert command("check", "model.lp", "--diff") == (
        1,
        "--- ./model.lp\n+++ ./model.lp\n@@ -1,3 +1,3 @@\n min\n- 2*x\n+ 2 x\n end\n"
        "\\ No newline at end of file\n",
        "model.lp: linear, 1 to fix\nChecked 1 file: no findings.\n",
    )
    assert path.read_text() == "min\n 2*x\nend"


def test_a_failed_write_leaves_the_file(write, tmp_path):
    path = write(TYPED)
    with mock.patch("os.fsync", side_effect=OSError(28, "No space left on device")):
        done = command("check", path, "--fix")
    assert done.status == 2 and "cannot be fixed: No space" in done.out
    assert (path.read_text("utf-8"), os.listdir(tmp_path)) == (TYPED, ["model.lp"])


def test_edits_in_json_and_sarif(write):
    path = write(lp("é: 2*x >= 1"))
    (found,) = json.loads(command("check", path, "--format", "json").out)["files"][0]["diagnostics"]
    assert found["edits"] == [{"line": 4, "column": 6, "end_line": 4, "end_column": 7, "text": " "}]
    (result,) = json.loads(command("check", path, "--format", "sarif").out)["runs"][0]["results"]
    assert result["fixes"][0]["artifactChanges"][0]["replacements"] == [
        {
            "deletedRegion": {"startLine": 4, "startColumn": 6, "endLine": 4, "endColumn": 7},
            "insertedContent": {"text": " "},
        }
    ]


def test_an_edit_saved_meanwhile_is_not_overwritten(write, tmp_path):
    path = write(TYPED)
    with mock.patch("os.fsync", side_effect=lambda _: path.write_text("saved")):
        done = command("check", path, "--fix")
    assert done.status == 2 and "has changed since it was read" in done.out
    assert (path.read_text(), os.listdir(tmp_path)) == ("saved", ["model.lp"])


def test_a_read_only_file_is_refused_even_for_root(write):
    path = write(TYPED)
    path.chmod(0o444)
    done = command("check", path, "--fix")
    assert (done.status, path.read_text("utf-8")) == (2, TYPED) and "denied" in done.out


def test_hard_links_stay_one_file(write, tmp_path):
    path = write(TYPED)
    os.link(path, other := tmp_path / "other.lp")
    assert command("check", path, "--fix").status == 0
    assert other.read_text("utf-8") == MEANT and path.samefile(other)


def test_a_failed_write_in_place_is_undone(write, tmp_path):
    path = write(TYPED)
    os.link(path, tmp_path / "other.lp")
    with mock.patch("os.fsync", side_effect=[None, OSError(5, "Input/output error"), None]):
        assert command("check", path, "--fix").status == 2
    assert path.read_text("utf-8") == TYPED


@pytest.mark.parametrize("may_give_away", [True, False])
def test_the_owner_stays(write, monkeypatch, may_give_away):
    path = write(TYPED)
    if os.geteuid() == 0:
        os.chown(path, 1234, 5678)
    before = path.stat()
    if not may_give_away:
        monkeypatch.setattr(os, "chown", mock.Mock(side_effect=PermissionError))
    assert command("check", path, "--fix").status == 0
    assert (path.stat().st_uid, path.stat().st_gid) == (before.st_uid, before.st_gid)
    assert path.read_text("utf-8") == MEANT


@pytest.mark.parametrize("tool", [["git", "apply"], ["patch", "-p0", "--binary"]])
def test_the_patch_applies_from_the_working_folder(write, monkeypatch, tmp_path, tool):
    """Its result is that of `--fix`, also where lines come and go."""
    rows = [f" r{k}: {'2*x' if k % 9 < 2 else 'x'} + y >= {k}" for k in range(40)]
    text = "\n".join(["```", "Max", " x + y", *rows, " x <= 4, 2 y <= 5", "End", "```", ""])
    subprocess.run(["git", "init", "-q", tmp_path], check=True)
    names = ["a.lp", "deep/b.lp", "deep/with space.lp", 'deep/quo"te.lp', "größe.lp"]
    forms = [text, text.replace("\n", "\r\n"), text.replace("\n", "\r"), text.rstrip("`\n"), text]
    paths = [write(form, f"work/{name}") for name, form in zip(names, forms, strict=True)]
    copies = [write(form, f"copy/{name}") for name, form in zip(names, forms, strict=True)]
    monkeypatch.chdir(tmp_path / "work")
    patch = command("check", "a.lp", "größe.lp", tmp_path / "work/deep", "--diff").out
    subprocess.run(tool, input=patch.encode(), check=True)
    assert command("check", tmp_path / "copy", "--fix", "--strict").status == 0
    assert [path.read_bytes() for path in paths] == [path.read_bytes() for path in copies]
    assert patch.count("\n- r") == 4 * 10


def test_a_repeated_mistake_is_folded_in_the_text_report(write):
    rows = [f"c{k}: {k + 2}*x + y >= 1" for k in range(5000)]
    path = write(lp("\n ".join([*rows, "d: x y >= 1"])))
    for report in (command("check", path).out, command(path).err):
        assert report.count("no `*` stands") == 3 and "(and 4,997 more of this kind)" in report
        assert "error[missing-sign]" in report
    assert command("check", path).out.endswith("5,001 errors.\n")
    assert command("check", path, "--max-diagnostics", 20).out.count("no `*` stands") == 21
    assert command(path, "--max-diagnostics", 20).err.count("no `*` stands") == 21


def test_fixing_reports_progress():
    text, calls = lp("\n ".join(f"c{k}: 2*x >= 1" for k in range(50))).encode(), []
    fixed(text, ReadOptions(), lambda _: True, progress=lambda *place: calls.append(place))
    assert len({done for done, _ in calls}) >= 50 and all(done <= total for done, total in calls)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_the_report_shows_the_numbers_that_were_worked_out(write, line_end):
    rows = (
        "a: 3*x + y² <= 4;\n b: x + y <= 8*60\n c: 2(x\n   + y) <= 1,000,000\n d: x >= 1 # 2 shifts"
    )
    text = lp(rows).replace("\n", line_end).encode()
    (file,) = json.loads(command("check", write(text), "--fix", "--json").out)["files"]
    assert file["diagnostics"] == [] and file["worked_out"] == [
        {"line": 5, "before": "b: x + y <= 8*60", "after": "b: x + y <= 480"},
        {"line": 6, "before": "c: 2(x + y) <= 1,000,000", "after": "c: 2 x + 2 y <= 1000000"},
    ]
    for options in ([], ["--quiet"], ["--format", "github"]):
        out = command("check", write(text), "--fix", *options).out
        assert "b: x + y <= 8*60" in out and "b: x + y <= 480" in out


def test_a_long_statement_is_shown_around_its_change(write):
    terms = " + ".join(f"x{k}" for k in range(500))
    out = command("check", write(lp(f"c: {terms} <= 24*7")), "--fix").out
    assert "x499 <= 24*7\n   after | ..." in out and "x0 " not in out
