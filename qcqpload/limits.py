"""Limits on what one read may use. Those on time and size are well above what real files need."""

import os

MAX_SIZE = 2 * 1024**3  # bytes of a file, after decompression
TIME_LIMIT = 60.0  # seconds of solving for each file, after which its feasibility is undecided
TOLERANCE = 1e-6  # by how much a point may miss a row or a bound
MAX_TOKEN = 65_536  # bytes of one name or number
MAX_ERRORS = 10_000  # syntax errors after which reading stops; mere repeats of one do not count
MAX_EXPANDED = 20_000  # products that one multiplication of sums may give, in a fix
MAX_LOOK_ALIKES = 10_000  # names among which `xl` is told from `x1`, and `Steel` from `steel`
KEPT = {"error": 100, "warning": 10, "note": 100}  # diagnostics of one code; the rest are counted


def processors() -> int:
    """Those that this process may use, which in a container are fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def with_room_for(kept: int | None, allowed: int) -> int | None:
    """Findings that a file allows must not use up the room of those that are to be shown."""
    if not allowed:
        return kept
    return allowed + (max(KEPT.values()) if kept is None else kept)
