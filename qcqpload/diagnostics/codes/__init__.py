"""Every code with its reason and examples: the source of `explain` and of `docs/codes.md`."""

from qcqpload.diagnostics.codes import checks, reading
from qcqpload.diagnostics.record import Severity

CODES = reading.CODES | checks.CODES
KINDS = checks.KINDS


def severity_of(key: str) -> Severity:
    """Of `code` or `code:kind`."""
    return checks.KIND_SEVERITIES.get(key) or CODES[key.partition(":")[0]].severity


def kinds_of(code: str) -> dict[str, str]:
    return {key: reason for key, reason in KINDS.items() if key.partition(":")[0] == code}
