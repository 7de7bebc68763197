"""Show where two versions of the command answer differently.

    python tests/compare_releases.py record CHECKOUT ANSWERS.json FOLDER...
    python tests/compare_releases.py compare OLD.json NEW.json

`record` runs the code in CHECKOUT on every model file below the folders, and keeps each exit
status and all that is printed: arrays, findings, fixes, listings and converted files.
"""

import contextlib
import difflib
import hashlib
import io
import json
import sys
from pathlib import Path

SUFFIXES = {".lp", ".mps", ".qps", ".json", ".npz", ".xz", ".gz"}
COMMANDS = (
    "{} --json",
    "{}",
    "show {}",
    "{} -o - --to lp",
    "{} -o - --to mps",
    "check {} --isolated --json --portable --numerics",
    "check {} --isolated --numerics",
    "check {} --isolated --diff",
)
LONGEST_KEPT = 50_000  # characters; of a longer output only the hash is kept
SHOWN_LINES = 12  # of one difference


def answer(run, words):
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = run(words)
    text = (out.buffer.getvalue() + err.buffer.getvalue()).decode(errors="replace")
    if len(text) > LONGEST_KEPT:
        text = hashlib.sha256(text.encode()).hexdigest()
    return f"exit status {status}\n{text}"


def commands(folders):
    for path in sorted(path for folder in folders for path in Path(folder).rglob("*")):
        if path.suffix in SUFFIXES and ".expect." not in path.name:
            for command in COMMANDS:
                yield [word.format(path) for word in command.split()]
        if path.stem == "a":
            yield from (["diff", str(path), str(other)] for other in path.parent.glob("b.*"))


def record(checkout, target, *folders):
    sys.path.insert(0, checkout)
    from qcqpload import cli

    assert Path(cli.__file__).resolve().is_relative_to(Path(checkout).resolve())
    answers = {" ".join(words): answer(cli.run, words) for words in commands(folders)}
    Path(target).write_text(json.dumps(answers))


def compare(old_path, new_path):
    old, new = (json.loads(Path(path).read_text()) for path in (old_path, new_path))
    changed = [command for command in old if old[command] != new[command]]
    for command in changed:
        lines = difflib.unified_diff(old[command].split("\n"), new[command].split("\n"), n=0)
        print(command, *[line for line in lines if line[0] in "+-"][2:SHOWN_LINES], sep="\n  ")
    print(f"{len(changed):,} of {len(old):,} answers differ.")
    return bool(changed)


if __name__ == "__main__":
    sys.exit({"record": record, "compare": compare}[sys.argv[1]](*sys.argv[2:]))
