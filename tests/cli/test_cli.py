"""Arguments, exit status, standard output and standard error, pinned together."""

import bz2
import contextlib
import gzip
import json
import lzma
import multiprocessing
import os
import signal
import struct
import subprocess
import sys
import time
from pathlib import Path

import pytest
from helpers import COMMAND, SAMPLES, command, lp, process

import qcqpload

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals, limits or a pseudo-terminal")
WARNED, INVALID = lp("c: x + 1 >= 2"), lp("c: x y >= 2")


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NO_COLOR", raising=False)


def test_summary():
    assert command(SAMPLES / "plants.lp") == (
        0,
        "plants: MIQCQP, maximize\n"
        "  call         XPRSloadmiqcqp\n"
        "  columns      5 (1 binary, 1 integer, 1 semi-continuous)\n"
        "  rows         5 (1 quadratic, 1 negated, 1 indicator, 1 delayed)\n"
        "  sets         1\n"
        "  entries      9 linear, 2 in the objective's Q, 2 in the rows' Q\n"
        "  senses       4 <=, 1 >=\n"
        "  ranges       matrix       [2e-02, 1e+00]\n"
        "               objective    [2e+01, 2e+02]\n"
        "               objective Q  [2e-01, 4e-01]\n"
        "               rows' Q      [4e-01, 9e-01]\n"
        "               bounds       [1e+00, 1e+02]\n"
        "               right sides  [1e+02, 6e+03]\n"
        "  convexity    convex (objective convex, 1 row convex)\n"
        "  diagnostics  none\n",
        "",
    )


def test_an_error_has_a_caret_and_nothing_is_emitted(write):
    write(lp("漢:\tx y >= 2"))
    assert command("model.lp", "--json", "-o", "out.json") == (
        1,
        "",
        "model.lp:4:7: error[missing-sign]: a sign is missing between `x` and `y`\n"
        "   4 |  漢: x y >= 2\n"
        "     |        ^\n"
        "     = hint: put `+` or `-` between terms; a name holds no space, "
        "and a product is written `[ x * y ]`\n",
    )
    assert os.listdir() == ["model.lp"]


def test_json_from_standard_input_with_warnings_beside_it():
    done = process("-", "--json", input=gzip.compress(WARNED.encode()))
    assert (done.status, json.loads(done.out)["arguments"]["rhs"]) == (0, [1])
    assert done.err.startswith("<stdin>:4:9: warning[constant-on-left]")


def test_reading_options_reach_the_reader(write):
    write(lp("c: [ x ^2 ] / 2 >= 1"))
    dump = json.loads(command("model.lp", "--json", "--dialect", "gurobi", "--keep-senses").out)
    assert (dump["arguments"]["qrtypes"], dump["arguments"]["qcdqval"]) == (["G"], [0.5])
    assert "error[limit]" in command("model.lp", "--max-size", "10").err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent.lp"], "absent.lp: No such file"),
        (["."], "Is a directory"),
        (["model.lp", "-o", "out.txt"], "none of .json"),
        (["model.lp", "-o", "no/out.json"], "no/out.json: No such file"),
        (["model.lp", "--index64"], "only to -o OUT.c"),
        (["model.lp", "--max-size", "big"], "not a size"),
        (["explain", "missing-sine"], "did you mean `missing-sign`?"),
        (["check", "model.lp", "--ignore", "syntax"], "is an error"),
        (["check", "empty"], "no LP file found in empty"),
        (["diff", "model.lp", "absent.lp"], "absent.lp"),
        ([], "Usage: qcqpload"),
        (["chek", "model.lp"], "did you mean `qcqpload check model.lp`?"),
        (["model.lp", "b.lp"], "did you mean `qcqpload check model.lp b.lp`"),
        (["model.lp", "new file.mps"], "` or `qcqpload model.lp -o 'new file.mps'`?"),
        (["other.lp", "model.lp"], "` or `qcqpload diff other.lp model.lp`?"),
        (["empty"], "did you mean `qcqpload check empty`?"),
        (["--strict", "check", "model.lp"], "did you mean `qcqpload check --strict model.lp`?"),
        (["model.lp", "-o", "-"], "needs a format"),
        (["model.lp", "--to", "lp"], "needs an OUT"),
        (["model.lp", "-o", "-", "--to", "lp", "--json"], "only one format"),
        (["model.lp", "-o", "a.lp", "--function", "f"], "only to -o OUT.c"),
    ],
)
def test_wrong_usage_and_file_errors_exit_with_2(write, words, message):
    write(lp())
    os.mkdir("empty")
    done = process(*words)
    assert (done.status, done.out) == (2, "")
    assert message in done.err and "Traceback" not in done.err


@pytest.mark.parametrize("name", [[], ["show"], ["check"], ["diff"], ["explain"]])
def test_help_has_examples_and_does_not_import_numpy(name):
    done = process(*name, "--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.status == 0 and "Example" in done.out
    assert "click" in done.err and "numpy" not in done.err


def test_every_output_is_written(write):
    write(lp())
    done = command(
        "model.lp",
        "--to",
        "mps",
        *["-o", "a.lp.gz", "-o", "b.json.xz", "-o", "c.mps.bz2", "-o", "-"],
    )
    assert (done.status, done.err) == (0, "")
    assert (
        gzip.decompress(Path("a.lp.gz").read_bytes()).decode()
        == command("model.lp", "-o", "-", "--to", "lp").out
    )
    assert (
        lzma.decompress(Path("b.json.xz").read_bytes()).decode()
        == command("model.lp", "--json").out
    )
    assert bz2.decompress(Path("c.mps.bz2").read_bytes()).decode() == done.out


def test_check_takes_json_for_format_json(write):
    assert command("check", write(WARNED), "--json") == command(
        "check", write(WARNED), "--format", "json"
    )


def test_version():
    assert command("--version") == (0, f"qcqpload {qcqpload.__version__}\n", "")


@pytest.mark.parametrize(("setting", "has_traceback"), [("", False), ("0", False), ("1", True)])
def test_an_internal_error_gives_the_version_and_on_request_the_traceback(
    write, setting, has_traceback
):
    script = (
        "from qcqpload import cli, reading\n"
        "def read_path(*_): raise RuntimeError('odd \\x1b[2J')\n"
        "reading.read_path = read_path; cli.main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, write(lp())],
        capture_output=True,
        text=True,
        env=os.environ | {"QCQPLOAD_TRACEBACK": setting},
    )
    *above, last = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (2, "") and "\x1b" not in done.stderr
    assert f"internal error in qcqpload {qcqpload.__version__}" in last and "RuntimeError" in last
    assert ("QCQPLOAD_TRACEBACK=1" not in last) == has_traceback
    assert any("in read_path" in line for line in above) == has_traceback


@pytest.mark.parametrize("jobs", [1, 2])
def test_check_goes_through_folders_in_order(write, jobs):
    write(INVALID, "m/b.lp")
    write(gzip.compress(WARNED.encode()), "m/a/z.LP.gz")
    write(lp("c: [ x * y ] <= 1"), "m/c.lp")
    write(INVALID, "m/.hidden/d.lp")
    write(INVALID, "m/notes.txt")
    done = process("check", "absent.lp", "m", "m/c.lp", "--format", "json", "--jobs", jobs)
    files = json.loads(done.out)["files"]
    assert (done.status, done.err) == (2, "")
    assert [(f["path"], f["convexity"], [d["code"] for d in f["diagnostics"]]) for f in files] == [
        ("absent.lp", None, ["unreadable"]),
        ("m/a/z.LP.gz", "convex", ["constant-on-left"]),
        ("m/b.lp", None, ["missing-sign"]),
        ("m/c.lp", "nonconvex", ["nonconvex"]),
    ]


# The command, with the script's own `check_file`. A worker that is not forked imports the script.
WITH_OWN_WORKERS = """
import multiprocessing, signal, sys
from qcqpload import cli
from qcqpload.cli import processes

processes.check_file = check_file
if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    multiprocessing.set_start_method(sys.argv.pop(1))
    cli.main()
"""
DIES_ON_B = """
import os
from qcqpload.cli import one_file

def check_file(path, checks):
    return os._exit(9) if path.endswith("b.lp") else one_file.check_file(path, checks)
"""
SLOW = """
import contextlib, os, time

def check_file(path, checks):
    try:
        with contextlib.suppress(SystemExit):  # the first signal has no effect
            os.write(1, b"started\\n")
            time.sleep(60)
        time.sleep(60)
    finally:
        try:
            os.unlink("absent")
        except OSError:
            time.sleep(0.5)  # further signals arrive during the cleaning up
        os.write(1, b"unwound\\n")
"""


@pytest.fixture(params=multiprocessing.get_all_start_methods())
def check_with(request, write):
    """The words that run `check` on two workers. How they start depends on system and Python."""

    def words(check_file):
        script = write(check_file + WITH_OWN_WORKERS, "script.py")
        # Python itself warns when it cleans up after a killed parent.
        return [
            sys.executable,
            "-Wignore:resource_tracker",
            script,
            request.param,
            "check",
            "--jobs",
            "2",
        ]

    return words


def test_a_process_that_dies_does_not_stop_the_rest(write, check_with):
    files = [write(lp(), f"{name}.lp") for name in "abc"]
    done = subprocess.run([*check_with(DIES_ON_B), *files, "--format", "json"], capture_output=True)
    results = json.loads(done.stdout)["files"]
    assert [(each["convexity"], [d["code"] for d in each["diagnostics"]]) for each in results] == [
        ("convex", []),
        (None, ["limit"]),
        ("convex", []),
    ]


REFUSES = """
import itertools, multiprocessing, os, threading
from qcqpload.cli.one_file import check_file

def refusing(call, allowed, error):
    count = itertools.count()
    def refuse(*arguments):
        if next(count) >= allowed:
            raise error
        return call(*arguments)
    return refuse
"""
REFUSALS = {
    "no semaphores": "import sys; sys.modules['multiprocessing.synchronize'] = None",
    "no process": "P = multiprocessing.process.BaseProcess; P.start = refusing(0, 0, OSError())",
    "one process": "P = multiprocessing.process.BaseProcess\n"
    "P.start = refusing(P.start, 1, OSError())",
    "no thread": "threading.Thread.start = refusing(0, 0, RuntimeError())",
}


@pytest.mark.parametrize("refusal", REFUSALS)
def test_files_are_checked_where_no_workers_can_start(write, check_with, refusal):
    files = [write(WARNED, f"{name}.lp") for name in "abc"]
    words = [*check_with(REFUSES + REFUSALS[refusal]), *files, "--fix"]
    done = subprocess.run(words, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr, done.stdout.count("1 fixed")) == (0, "", 3)


STOPPED_AS_THEY_START = """
import multiprocessing, os, threading, time
from qcqpload.cli.one_file import check_file

def start(thread):
    time.sleep(60 if multiprocessing.parent_process() else 0.5)
    raise RuntimeError

threading.Thread.start = start
"""


@posix
@pytest.mark.parametrize("check_with", ["fork"], indirect=True)
@pytest.mark.parametrize(
    "pause",
    ["", "os.register_at_fork(after_in_child=lambda: time.sleep(60))"],
    ids=["while it is prepared", "just after the fork"],
)
def test_a_worker_that_is_stopped_as_it_starts_prints_nothing(write, check_with, pause):
    files = [write(WARNED, f"{name}.lp") for name in "abc"]
    words = [*check_with(STOPPED_AS_THEY_START + pause), *files, "--fix"]
    done = subprocess.run(words, capture_output=True, text=True, timeout=30)
    assert (done.returncode, done.stderr, done.stdout.count("1 fixed")) == (0, "", 3)


@posix
@pytest.mark.parametrize(("options", "rest"), [([], b""), (["--fix"], b"unwound\n" * 2)])
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGTERM", 143), ("SIGINT", 130)])
def test_workers_end_with_their_parent(write, check_with, options, rest, name, status):
    files = [write(lp(), f"{name}.lp") for name in "abcdefghijkl"]
    words = [*check_with(SLOW), *files, *options]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(words, **pipes) as parent:
        assert [parent.stdout.readline() for _ in range(2)] == [b"started\n"] * 2
        parent.send_signal(getattr(signal, name))
        # The pipe stays open for as long as a worker lives.
        assert (*parent.communicate(timeout=30), parent.returncode) == (rest, b"", status)


@pytest.mark.parametrize("words", [["model.lp"], ["check", "model.lp"]])
def test_a_python_without_lzma_and_bz2_reads_gzip_and_explains_the_others(write, words):
    script = (
        "import sys; sys.modules.update(lzma=None, bz2=None); from qcqpload import cli; cli.main()"
    )

    def run(module):
        write(module.compress(lp().encode()))
        done = subprocess.run(
            [sys.executable, "-c", script, *words], capture_output=True, text=True
        )
        return done.returncode, done.stdout + done.stderr

    assert run(gzip)[0] == 0
    for module in (lzma, bz2):
        status, output = run(module)
        assert status == 2 and "model.lp" in output
        assert f"built without the module `{module.__name__}`" in output


@pytest.mark.parametrize(
    ("options", "status", "last_line"),
    [
        ([], 0, "1 warning"),
        (["--strict"], 1, "1 warning"),
        (["--strict", "--ignore", "nonconvex,constant-on-left"], 0, "no findings"),
        (["--error", "constant-on-left"], 1, "1 error"),
        (["--strict", "--portable", "--ignore", "constant-on-left"], 0, "1 note"),
        (["--error", "portability"], 1, "1 error, 1 warning"),
        (["--numerics"], 0, "1 warning, 1 note"),
    ],
)
def test_check_status(write, options, status, last_line):
    done = command("check", write(WARNED), *options)
    assert (done.status, done.out.splitlines()[-1], done.err) == (
        status,
        f"Checked 1 file: {last_line}.",
        "",
    )


@posix
def test_names_and_paths_stay_text(write):
    path = "::error a,b%\n\x1b[2J.lp"
    write(
        "\\Problem name: \x1b[2J\n" + lp("c: x + 1 >= 2 \\ \x1b[2J\x07", "Bounds\n z%0A <= 1"), path
    )
    for words in ([path], ["check", path], ["check", path, "--format", "sarif"]):
        done = command(*words)
        assert done.status == 0 and "x1b[2J" in (done.out + done.err).replace("%1B%5B", "x1b[")
        assert all(
            line.isprintable() and not line.startswith("::")
            for line in (done.out + done.err).split("\n")
        )
    _, second = command("check", path, "--format", "github").out.splitlines()
    assert second.startswith(
        "::warning file=%3A%3Aerror a%2Cb%25%0A\\x1b[2J.lp,line=7,col=2,"
        "title=unused-name,endLine=7,endColumn=6::./::error a,b%25\\n\\x1b[2J.lp:7:2: "
        "`z%250A`"
    )


def on_terminal(words, columns=80, **environment):
    import fcntl
    import pty
    import termios

    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    with subprocess.Popen(
        words, stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"} | environment
    ):
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):  # how Linux reports the end
            while piece := os.read(ours, 4096):
                shown += piece
    os.close(ours)
    return shown.decode()


@posix
def test_colour_only_on_a_terminal(write):
    write(INVALID)
    assert "\x1b[31m" in on_terminal([*COMMAND, "check", "model.lp"])
    assert "\x1b" not in on_terminal([*COMMAND, "check", "model.lp"], NO_COLOR="1")
    assert "\x1b" not in process("check", "model.lp").out


LARGE = lp("\n".join(f"c{k}: x{k} + y >= 1" for k in range(80_000)))


@posix
@pytest.mark.parametrize(("delay", "is_shown"), [(0, True), (3600, False)])
def test_a_progress_bar_appears_once_a_read_lasts(write, delay, is_shown):
    write(LARGE)
    script = f"from qcqpload import cli; cli.terminal.PROGRESS_DELAY = {delay}; cli.main()"
    assert (
        "reading model.lp [#" in on_terminal([sys.executable, "-c", script, "model.lp"])
    ) == is_shown


@posix
@pytest.mark.parametrize("columns", [12, 50])
def test_the_progress_bar_fits_a_narrow_terminal(write, columns):
    path = write(LARGE, "a_model_with_a_rather_long_name.lp")
    script = "from qcqpload import cli; cli.terminal.PROGRESS_DELAY = 0; cli.main()"
    drawn = on_terminal([sys.executable, "-c", script, path, "-o", "out.npz"], columns)
    assert "%" in drawn and max(map(len, drawn.split("\r"))) < columns


@posix
@pytest.mark.parametrize(
    "words", [["model.lp", "--json"], ["model.lp"], ["check", "model.lp"], ["--help"]]
)
def test_a_closed_pipe_is_quiet(write, words):
    write(lp())
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, *words], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (2, b"")


@posix
@pytest.mark.parametrize("number", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_an_interrupted_write_leaves_the_old_file(write, number):
    number = getattr(signal, number)
    write(lp())
    old = write("old", "out.json")
    script = (  # short sleeps, since a signal that comes just before a sleep does not end it
        "import os, time; os.fsync = lambda _: [time.sleep(0.01) for _ in range(9999)]; "
        "from qcqpload import cli; cli.main()"
    )
    words = [sys.executable, "-c", script, "model.lp", "-o", "out.json"]
    with subprocess.Popen(
        words, stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)
    ) as child:
        while len(os.listdir()) < 3 and child.poll() is None:
            time.sleep(0.01)
        child.send_signal(number)
        assert (child.wait(), child.stderr.read()) == (128 + number, b"")
    assert (sorted(os.listdir()), old.read_text()) == (["model.lp", "out.json"], "old")


@pytest.mark.parametrize("out", ["out.json", "out.lp"])
def test_orjson_is_imported_before_the_temporary_file_is_made(write, out):
    write(lp())
    script = (
        "import sys; from qcqpload import cli; sys.addaudithook(lambda event, about: "
        "event == 'open' and str(about[0]).endswith('.tmp') and print('orjson' in sys.modules)); "
        "cli.main()"
    )
    words = [sys.executable, "-c", script, "model.lp", "-o", out]
    assert subprocess.check_output(words, text=True).split() == ["True"]


def capped(limit, size):
    import resource

    return lambda: resource.setrlimit(getattr(resource, limit), (size, size))


@posix
def test_a_full_disk_leaves_the_old_file(write):
    write(LARGE)
    old = write("old", "out.lp")
    done = process("model.lp", "-o", "out.lp", preexec_fn=capped("RLIMIT_FSIZE", 10_000))
    assert (done.status, done.err) == (2, "qcqpload: error: out.lp: File too large\n")
    assert (sorted(os.listdir()), old.read_text()) == (["model.lp", "out.lp"], "old")


def unique_mistake(number):
    """A row that is shaped like no other, since repeats are only counted and have no limit."""
    factors = "".join({"0": "* x ", "1": "* 2 "}[digit] for digit in f"{number:b}")
    return f"c: x y {factors}>= 1\n"


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda: gzip.compress(b" " * 2**24) * 200, "larger than the limit"),
        (lambda: lp("c: " + "x" * 10**7 + " >= 1").encode(), "longer than the limit"),
        (lambda: lp("c: x y >= 1\n" * 10**6).encode(), "1,000,000 errors"),
        (lambda: lp("".join(map(unique_mistake, range(20_000)))).encode(), "reading stops here"),
    ],
    ids=["3 GiB in gzip", "a 10 MB name", "one mistake a million times", "too many mistakes"],
)
def test_past_a_limit_the_file_is_refused_within_1_gib(write, content, words):
    write(content())
    done = process(
        "check",
        "model.lp",
        preexec_fn=capped("RLIMIT_AS", 2**30),
        env={"OPENBLAS_NUM_THREADS": "1"},
    )
    assert (done.status, done.err) == (1, "")
    assert words in done.out
