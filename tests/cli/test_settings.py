"""`check` on a repository: settings, exceptions, and which files are found."""

import json

import pytest
from helpers import command, lp

import qcqpload

BINARY = lp("c: [ x * y ] <= 1", "Binaries\n x y")
CURVED, WARNED = lp("c: [ x * y ] <= 1"), lp("c: x + 1 >= 2")
MPS = "NAME m\nROWS\n N obj\n N other\nCOLUMNS\n x obj 1\nENDATA\n"


@pytest.fixture(autouse=True)
def repository(write, tmp_path, monkeypatch):
    for text, name in (
        (BINARY, "m/binary.lp"),
        (CURVED, "m/old/curved.lp"),
        (WARNED, "m/warned.lp"),
    ):
        write(text, name)
    write(MPS, "m/free.mps")
    monkeypatch.chdir(tmp_path)


def checked(*words):
    """The status, and each finding as its file's stem, marked with ! if it is an error."""
    done = command("check", *words, "--json")
    found = [
        file["path"].split("/")[-1].split(".")[0] + "!" * (each["severity"] == "error")
        for file in json.loads(done.out)["files"]
        for each in file["diagnostics"]
    ]
    return done.status, " ".join(found)


@pytest.mark.parametrize(
    ("settings", "options", "expected"),
    [
        ("", "", (0, "binary curved warned")),
        ("strict = true", "", (1, "binary curved warned")),
        ("strict = true", "--no-strict", (0, "binary curved warned")),
        ("strict = true\nignore = ['nonconvex']", "--isolated", (0, "binary curved warned")),
        ("ignore = ['nonconvex']", "", (0, "warned")),
        ("ignore = ['nonconvex:binary']", "--ignore constant-on-left", (0, "curved")),
        ("ignore = ['nonconvex:binary']\nerror = ['nonconvex']", "", (1, "curved! warned")),
        ("ignore = ['nonconvex']\nerror = ['nonconvex:binary']", "", (1, "binary! warned")),
        ("ignore = ['nonconvex:binary']", "--error nonconvex", (1, "binary! curved! warned")),
        (
            "[per-file-ignores]\n'm/old/*' = ['nonconvex']",
            "--error nonconvex",
            (1, "binary! warned"),
        ),
        ("[per-file-ignores]\n'b*.lp' = ['nonconvex:binary']", "--jobs 2", (0, "curved warned")),
        ("exclude = ['old']", "--exclude w*.lp", (0, "binary")),
        ("exclude = ['m/**/curved.lp', 'm/**/warned.lp']", "", (0, "binary")),
        ("exclude = ['*.lp']", "m/warned.lp", (0, "warned")),
        ("exclude = ['old']", "m/old", (0, "binary warned curved")),
        ("exclude = ['m/*.lp']", "m/warned.lp", (0, "warned")),
        ("for = ['cplex']\nignore = ['nonconvex']", "--no-portable", (0, "warned")),
        ("include = ['*.mps']", "", (0, "binary free curved warned")),
        ("max-size = 10", "", (1, "binary! curved! warned!")),
        ("max-size = 10", "--max-size 1M", (0, "binary curved warned")),
    ],
)
@pytest.mark.parametrize("name", ["qcqpload.toml", "pyproject.toml"])
def test_settings_and_the_command_line(write, name, settings, options, expected):
    if name == "pyproject.toml":
        settings = "[tool.qcqpload]\n" + settings.replace("[per-", "[tool.qcqpload.per-")
    write(settings, name)
    assert checked("m", *options.split()) == expected


def test_only_the_nearest_settings_count_and_globs_start_there(write, monkeypatch):
    write("strict = true", "qcqpload.toml")
    write("[tool.qcqpload]\nper-file-ignores = {'old/*.lp' = ['nonconvex']}", "m/pyproject.toml")
    write("[project]\nname = 'other'", "m/old/pyproject.toml")
    monkeypatch.chdir("m/old")
    assert checked("..") == (0, "binary warned")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("stirct = true", "did you mean `strict`?"),
        ("per_file_ignores = {}", "did you mean `per-file-ignores`?"),
        ("ignore = ['nonconvex:binry']", "did you mean `nonconvex:binary`?"),
        ("[per-file-ignores]\n'a' = ['nonconvx']", "did you mean `nonconvex`?"),
        ("[per-file-ignores]\na.lp = ['nonconvex']", "must be a table"),
        ("ignore = ['syntax']", "is an error"),
        ("strict = 'no'", "true or false"),
        ("include = 3", "list of strings"),
        ("dialect = 'glpk'", "is not one of"),
        ("jobs = 1.5", "not a valid integer"),
        ("[tool.qcqpload]\nstrict = true", "stand at the top"),
        ("strict =", "not valid TOML"),
    ],
)
def test_wrong_settings_are_wrong_usage(write, settings, words):
    write(settings, "qcqpload.toml")
    done = command("check", "m")
    assert (done.status, done.out) == (2, "")
    assert "qcqpload.toml" in done.err and words in done.err


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("\\ qcqpload: ignore nonconvex:binary\n" + BINARY, (0, "")),
        ("\\ qcqpload: ignore nonconvex:binary\n" + CURVED, (1, "model")),
        (CURVED + "\\* qcqpload: ignore numerics, nonconvex (on purpose) *\\\r\n", (0, "")),
        (lp("c: x + 1 >= 2 \\qcqpload: ignore constant-on-left\n d: x y >= 1"), (1, "model!")),
        ("* qcqpload: ignore extra-objective\n" + MPS, (0, "")),
        ("\\ see qcqpload: ignore nonconvex\n" + CURVED, (1, "model")),
        ("\\ qcqpload: ignore nonconvx\n" + lp(), (2, "model!")),
        ("\\ qcqpload: ignore missing-sign\n" + lp(), (2, "model!")),
        ("\\ qcqpload: ignore\n" + lp(), (2, "model!")),
    ],
    ids=range(9),
)
def test_a_comment_holds_for_its_file(write, text, expected):
    assert checked(write(text), "--strict") == expected


def test_what_a_file_ignores_is_not_fixed(write):
    text = "\\ qcqpload: ignore pasted-symbol\n" + lp("c: x ≥ 1")
    path = write(text)
    assert (command("check", path, "--fix").status, path.read_text("utf-8")) == (0, text)


def test_quiet_prints_only_findings():
    assert command("check", "m", "--quiet", "--ignore", "nonconvex,constant-on-left") == (0, "", "")
    lines = command("check", "m", "--quiet", "--ignore", "nonconvex").out.splitlines()
    assert [line[:12] for line in lines if line[0] != " "] == ["m/warned.lp:"]


def test_a_folder_of_other_models_says_how_to_include_them(write):
    write(lp(), "iis/a.ilp")
    done = command("check", "iis")
    assert done.status == 2 and "--include '*.ilp'" in done.err
    assert command("check", "iis", "--include", "*.ilp").status == 0


def test_a_glob_covers_compressed_files(write):
    command("m/warned.lp", "-o", "m/packed.lp.gz")
    assert "packed" in command("check", "m").out
    assert "packed" not in command("check", "m", "--exclude", "p*.lp").out


@pytest.mark.parametrize("report", ["github", "sarif"])
def test_paths_for_github_start_at_its_workspace(tmp_path, monkeypatch, report):
    monkeypatch.setenv("GITHUB_WORKSPACE", str(tmp_path))
    monkeypatch.chdir("m/old")
    out = command("check", "../warned.lp", "--format", report).out
    assert "m/warned.lp" in out and ".." not in out and str(tmp_path) not in out
    assert command("check", ".", "--json", "--format", report).status == 2


POOLS = "".join(f"pool{k}: [ x * y ] = 1 \\ qcqpload: allow nonconvex\n " for k in range(120))


@pytest.mark.parametrize(
    "rows",
    [
        "pool: [ x * y ] = 1 \\ qcqpload: allow nonconvex\n ",
        "pool: x\n + [ x * y ]\n = 1 \\ qcqpload: allow nonconvex\n ",
        "\\ qcqpload: allow nonconvex\n pool: [ x * y ] = 1\n ",
        pytest.param(POOLS, id="more than are kept"),
    ],
)
def test_allow_holds_for_one_statement(write, rows):
    path = write(lp(rows + "risk: [ - x^2 - y^2 ] <= -1"))
    for found in (qcqpload.check(path), qcqpload.check(qcqpload.load(path))):
        assert [(each.message[:10], each.count) for each in found] == [("row `risk`", 1)]


def test_allow_names_a_code_that_may_be_ignored(write):
    for comment, words in (("allow", "no code follows `allow`"), ("allow syntax", "is an error")):
        done = command("check", write(lp(f"c: x >= 1 \\ qcqpload: {comment}")))
        assert done.status == 2 and words in done.out
    path = write(lp("c: [ x * y ] = 1 \\ qcqpload: allow numerics"))
    assert [each.code for each in qcqpload.check(path)] == ["nonconvex"]
