"""The comments by which a file names codes: `ignore` for all of it, `allow` for one statement."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_COMMENT = rb"qcqpload[ \t]*:[ \t]*(ignore|allow)\b[ \t:]*((?:\w[\w:-]*[ \t,]*)*)"
_MAX_GAP = 100  # bytes between a comment's mark and its text
_OPERATORS = b"+-*^/<>=["
_STATEMENT_END = rb"(?i)([<>=][-+ \t]*(inf\w*|[.\d][-+.\de]*)|\sfree)\Z"
_LONGEST_END = 100  # bytes in which that is sought


class CommentedCode(NamedTuple):
    offset: int
    verb: str
    word: str  # empty if the comment has none


def commented_codes(text: bytes) -> Iterator[CommentedCode]:
    if (first := text.find(b"qcqpload")) < 0:
        return
    for found in re.compile(_COMMENT).finditer(text, first):
        before = text[max(found.start() - _MAX_GAP, 0) : found.start()].rpartition(b"\n")[2]
        if re.search(rb"(\\|^\*)[\\* \t]*$", before):
            words, verb = list(re.finditer(rb"[\w:-]+", found[2])), found[1].decode()
            for word in words:
                yield CommentedCode(found.start(2) + word.start(), verb, word[0].decode())
            if not words:
                yield CommentedCode(found.start(), verb, "")


def statement_numbers(text: bytes) -> list[int]:
    """A number for each line, the same for those of one statement.

    A statement goes on where an operator ends one line or starts the next. This needs no parse,
    so it works in a file with errors too. A line with only a comment goes with the next.
    """
    numbers, number, previous, waiting = list[int](), 0, b"", 0
    for line in text.split(b"\n"):
        code = line.partition(b"\\")[0].strip()
        if not code or line.startswith(b"*"):  # a comment of MPS
            waiting += 1
            continue
        number += 0 if previous and _may_go_on(previous, code[:1]) else 1
        numbers += [number] * (waiting + 1)
        previous, waiting = code, 0
    return numbers + [number + 1] * waiting


def _may_go_on(line: bytes, next_character: bytes) -> bool:
    if re.search(_STATEMENT_END, line[-_LONGEST_END:]):
        return False
    return line[-1:] in _OPERATORS + b":" or next_character in _OPERATORS + b"]"
