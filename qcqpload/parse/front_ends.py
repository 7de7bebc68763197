"""Choose the front end for a text."""

from qcqpload.arrays import prepare_heap
from qcqpload.diagnostics.report import Report
from qcqpload.parse import Progress
from qcqpload.parse.statements import Statements
from qcqpload.text.foreign import is_mps


def parse(text: bytes, dialect: str, report: Report, progress: Progress = None) -> Statements:
    """Only the front end that is needed is imported."""
    prepare_heap(len(text))
    if is_mps(text):
        from qcqpload.parse.mps.front_end import parse
    else:
        from qcqpload.parse.lp.front_end import parse
    return parse(text, dialect, report, progress)
