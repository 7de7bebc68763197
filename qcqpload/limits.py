"""Limits on the time and memory of one read. Each is well above what real files need."""

MAX_SIZE = 2 * 1024**3  # bytes of a file, after decompression
TIME_LIMIT = 60.0  # seconds of solving for each file, after which its feasibility is undecided
MAX_TOKEN = 65_536  # bytes of one name or number
MAX_ERRORS = 10_000  # syntax errors after which reading stops; mere repeats of one do not count
MAX_EXPANDED = 20_000  # products that one multiplication of sums may give, in a fix
MAX_LOOK_ALIKES = 10_000  # names among which `xl` is told from `x1`, and `Steel` from `steel`
KEPT = {"error": 100, "warning": 10, "note": 100}  # diagnostics of one code; the rest are counted
