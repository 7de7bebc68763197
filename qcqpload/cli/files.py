"""Find the model files below the paths that a command is given."""

import os
from collections import Counter
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from qcqpload.diagnostics.record import counted
from qcqpload.text.compression import without_suffix

_OTHER_MODELS = (".mps", ".qps", ".ilp")  # a folder is not searched for these, but for `include`


class Pattern(NamedTuple):
    """A glob. With a `/` it is matched from `base`, and without one against each name."""

    glob: str
    base: str = "."

    def matches(self, path: str, below: str | None = None) -> bool:
        """Whether it matches the path, or a folder between the base (and `below`) and the path."""
        glob = self.glob.replace(os.sep, "/").removeprefix("./").rstrip("/")
        try:
            parts = os.path.relpath(path, self.base).split(os.sep)
        except ValueError:  # on another drive
            parts = [os.path.basename(path)]
        if os.path.isabs(glob):
            parts = os.path.abspath(path).split(os.sep)
        if "/" in glob:
            tried = ["/".join(parts[: k + 1]) for k in range(len(parts))]
        else:
            tried = parts[-1:] if parts[0] == os.pardir else parts
        if below:
            tried = tried[-len(os.path.relpath(path, below).split(os.sep)) :]
        # `*.mps` covers `a.MPS` and `a.mps.gz` too.
        stem, suffix = os.path.splitext(without_suffix(tried[-1])[0])
        tried = [*tried, stem + suffix, stem + suffix.lower()]
        forms = {glob, glob.replace("**/", "")}
        return any(fnmatchcase(each, form) for each in tried for form in forms)


def find_files(
    paths: Sequence[str], include: Sequence[Pattern] = (), exclude: Sequence[Pattern] = ()
) -> tuple[list[str], str]:
    """The named files, and the LP files below the named folders, each once and in a fixed order.

    Also a remark on the other model files below those folders, which is empty if there are none.
    """
    files: dict[str, str] = {}
    others: dict[str, str] = {}
    for path in paths:
        if path == "-" or not os.path.isdir(path):
            files.setdefault(os.path.abspath(path), path)
            continue
        for file in _below(path, exclude):
            is_included = any(pattern.matches(file) for pattern in include)
            plain = without_suffix(file)[0].lower()
            if is_included or plain.endswith(".lp") or os.path.isdir(file):
                files.setdefault(os.path.abspath(file), file)
            elif plain.endswith(_OTHER_MODELS):
                others[os.path.abspath(file)] = plain.rpartition(".")[2]
    left = Counter(sorted(kind for file, kind in others.items() if file not in files))
    counts = " and ".join(counted(count, f"{kind.upper()} file") for kind, count in left.items())
    flags = " ".join(f"--include '*.{kind}'" for kind in left)
    return list(files.values()), f"{counts} passed over; add {flags}" if left else ""


def _below(top: str, exclude: Sequence[Pattern]) -> list[str]:
    def is_wanted(path: str) -> bool:
        return not any(pattern.matches(path, below=top) for pattern in exclude)

    found: list[str] = []
    # A folder that cannot be listed is passed on, and reported as unreadable.
    walk = os.walk(top, onerror=lambda error: found.append(error.filename))
    for folder, folders, files in walk:
        folders[:] = [
            name for name in folders if name[0] != "." and is_wanted(os.path.join(folder, name))
        ]
        paths = filter(is_wanted, (os.path.join(folder, name) for name in files))
        # Opening a pipe would wait for ever; a broken link is worth reporting.
        found += [path for path in paths if os.path.isfile(path) or not os.path.exists(path)]
    return sorted(found)
