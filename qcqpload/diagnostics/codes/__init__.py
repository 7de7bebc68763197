"""Every code with its reason and examples: the source of `explain` and of `docs/codes.md`."""

from qcqpload.diagnostics.codes import checks, reading

CODES = reading.CODES | checks.CODES
KINDS = checks.KINDS


def kinds_of(code: str) -> dict[str, str]:
    return {key: reason for key, reason in KINDS.items() if key.partition(":")[0] == code}
