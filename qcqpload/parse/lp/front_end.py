"""Parse a decoded LP text."""

from functools import cache

from qcqpload.diagnostics.record import quoted
from qcqpload.diagnostics.report import Finding, Report
from qcqpload.parse import dialects
from qcqpload.parse.lp import header
from qcqpload.parse.lp.bulk.scanner import BulkScanner, Progress
from qcqpload.parse.lp.bulk.vocabulary import name_index
from qcqpload.parse.lp.clean import PASTED, clean
from qcqpload.parse.lp.driver import Driver
from qcqpload.parse.lp.faults.recovery import Recovery
from qcqpload.parse.lp.lexer import Lexer
from qcqpload.parse.lp.patterns import patterns
from qcqpload.parse.statements import Statements
from qcqpload.parse.symbols import Symbols
from qcqpload.text.decode import Decoded


def parse(decoded: Decoded, dialect_name: str, report: Report, progress: Progress) -> Statements:
    """Collect the statements that are whole, and report those that are not."""
    comments = header.header(decoded.text)
    dialect = dialects.choose(dialect_name, comments)
    text, pasted = clean(decoded.text, dialect)
    recovery, index = Recovery(text, patterns(dialect)), name_index(patterns(dialect))
    symbols = Symbols(index.names, index.symbol)
    statements = Statements(header.problem_name(comments), dialect, symbols)
    with BulkScanner(text, dialect, index, symbols, progress) as bulk:
        end = Driver(Lexer(text, statements, report, bulk), recovery, statements, report).read()
    statements.names_skipped = cache(recovery.names_skipped)

    def describe(symbol: tuple[int, str]) -> Finding:
        offset, char = symbol
        message = f"{quoted(char)} is read as `{PASTED[char]}`; no solver reads it so"
        return Finding(offset, message, f"type `{PASTED[char]}`")

    report.add_each("pasted-symbol", [symbol for symbol in pasted if symbol[0] < end], describe)
    if decoded.mixed_at is not None:
        message = "the file mixes UTF-8 with other bytes, which are read as Windows-1252"
        report.add("mixed-encoding", decoded.mixed_at, message, "save it as UTF-8")
    if decoded.is_unusual:
        statements.spellings["encoding"] = 0
    return statements
