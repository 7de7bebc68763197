"""Find the model files below the paths that a command is given."""

import os
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from qcqpload.diagnostics.record import counted

_PACKED = ("", ".gz", ".bz2", ".xz")
_LP = tuple(".lp" + packed for packed in _PACKED)
# Models that a folder is not searched for, unless `include` says so.
_OTHERS = {f".{name}{packed}": f"*.{name}" for name in ("mps", "qps", "ilp") for packed in _PACKED}


class Pattern(NamedTuple):
    """A glob. With a `/` it is matched from `base`, and without one against each name."""

    glob: str
    base: str = "."

    def matches(self, path: str) -> bool:
        """Whether it matches the path, or a folder between the base and the path."""
        glob = self.glob.replace(os.sep, "/").removeprefix("./")
        try:
            parts = os.path.relpath(path, self.base).split(os.sep)
        except ValueError:  # on another drive
            parts = [os.path.basename(path)]
        if os.path.isabs(glob):
            parts = os.path.abspath(path).split(os.sep)
        if "/" not in glob.rstrip("/"):
            own = parts[-1:] if parts[0] == os.pardir else parts
            return any(fnmatchcase(part, glob.rstrip("/")) for part in own)
        globs = {glob.rstrip("/"), glob.rstrip("/").replace("**/", "")}
        leading = ("/".join(parts[: k + 1]) for k in range(len(parts)))
        return any(fnmatchcase(each, form) for each in leading for form in globs)


class Found(NamedTuple):
    files: list[str]
    passed_over: dict[str, int]  # by the glob that would include them


def find_files(
    paths: Sequence[str], include: Sequence[Pattern] = (), exclude: Sequence[Pattern] = ()
) -> Found:
    """The named files, and the LP files below the named folders, each once and in a fixed order."""
    files: dict[str, str] = {}
    others: dict[str, str] = {}

    def is_wanted(path: str) -> bool:
        return not any(pattern.matches(path) for pattern in exclude)

    for path in paths:
        if path == "-" or not os.path.isdir(path):
            files.setdefault(os.path.abspath(path), path)
            continue
        for file in _below(path, is_wanted):
            plain = next(
                (file[: -len(end)] for end in _PACKED[1:] if file.lower().endswith(end)), file
            )
            forms = {file, plain, os.path.splitext(plain)[0] + os.path.splitext(plain)[1].lower()}
            is_included = any(pattern.matches(form) for pattern in include for form in forms)
            if is_included or file.lower().endswith(_LP) or os.path.isdir(file):
                files.setdefault(os.path.abspath(file), file)
            elif ending := next((end for end in _OTHERS if file.lower().endswith(end)), None):
                others[os.path.abspath(file)] = _OTHERS[ending]
    left = [glob for file, glob in others.items() if file not in files]
    return Found(list(files.values()), {glob: left.count(glob) for glob in sorted(set(left))})


def _below(top: str, is_wanted: Callable[[str], bool]) -> list[str]:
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


def passed_over(found: Found) -> str:
    """Empty if nothing was."""
    counts = " and ".join(
        counted(count, f"{glob[2:].upper()} file") for glob, count in found.passed_over.items()
    )
    flags = " ".join(f"--include '{glob}'" for glob in found.passed_over)
    return f"{counts} passed over; add {flags}" if counts else ""
