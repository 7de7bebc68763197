"""The regular expressions of the rules, which name the grammar's terminals."""

import re
from functools import cache

from qcqpload.parse.lp import keywords
from qcqpload.parse.lp.grammar import terminal
from qcqpload.parse.lp.patterns import Patterns


@cache
def compiled(pattern: str, patterns: Patterns) -> re.Pattern[bytes]:
    """In a rule's pattern, `@NUMBER` and the like stand for the grammar's own terminals."""
    shorthands = {
        "NAME": patterns.sources["name"],
        "WORD": patterns.sources["identifier"],  # a name without punctuation
        # Whole, or `@NUMBER@WORD` would take `2e-3` for 2 times a column `e`.
        "NUMBER": terminal("NUMBER") + rb"(?![0-9]|[eE][-+]?[0-9])",
        "KEYWORD": keywords.pattern(patterns).pattern,
        "OBJECTIVE": b"(?:@MINIMIZE|@MAXIMIZE)",
        "SIDE": b"@RELATION *(?:[-+] *)?@NUMBER",
        "APART": rb"(?<![^\s<>=+*:\[-])",  # not inside a name
        "BOL": rb"^[ \t]*",
        "EOL": rb"(?=[ \t\r]*$)",
    }

    def expanded(text: bytes) -> bytes:
        return re.sub(rb"@([A-Z_]{3,})", lambda found: meaning(found[1].decode()), text)

    def meaning(name: str) -> bytes:
        return b"(?:%s)" % expanded(shorthands[name]) if name in shorthands else terminal(name)

    return re.compile(expanded(pattern.encode()), re.MULTILINE)
