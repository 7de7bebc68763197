"""Find the model files below the paths that a command is given."""

import os
from collections.abc import Sequence

_SUFFIXES = (".lp", ".lp.gz", ".lp.bz2", ".lp.xz")


def find_files(paths: Sequence[str]) -> list[str]:
    """The named files, and the LP files below the named folders, each once and in a fixed order."""
    found: dict[str, str] = {}
    for path in paths:
        for file in _below(path) if path != "-" and os.path.isdir(path) else [path]:
            found.setdefault(os.path.abspath(file), file)
    return list(found.values())


def _below(top: str) -> list[str]:
    found: list[str] = []
    # A folder that cannot be listed is passed on, and reported as unreadable.
    walk = os.walk(top, onerror=lambda error: found.append(error.filename))
    for folder, folders, files in walk:
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths = (os.path.join(folder, name) for name in files if name.lower().endswith(_SUFFIXES))
        # Opening a pipe would wait for ever; a broken link is worth reporting.
        found += [path for path in paths if os.path.isfile(path) or not os.path.exists(path)]
    return sorted(found)
