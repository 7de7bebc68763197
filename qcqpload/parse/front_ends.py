"""Parse a text again, for those who need more of it than loading keeps."""

from qcqpload.diagnostics.report import Report
from qcqpload.parse.lp import front_end as lp
from qcqpload.parse.mps import front_end as mps
from qcqpload.parse.statements import Statements
from qcqpload.text.foreign import is_mps


def parse_valid(text: bytes, dialect: str, report: Report) -> Statements:
    """The text is one that has loaded."""
    if is_mps(text):
        return mps.parse(text, dialect, report, None)
    return lp.parse(text, dialect, report).statements
