"""The regular expressions of the token-by-token lexer, built from the grammar's terminals."""

import re
import string
from functools import cache

from qcqpload.parse.dialects import Dialect
from qcqpload.parse.lp.grammar import terminal

_NON_ASCII = bytes(range(0x80, 0x100))
_SYMBOLS = b"!\"#$%&'(),./;?@_`{|}~"
_LETTERS_AND_DIGITS = (string.ascii_letters + string.digits).encode()
_OPERATORS = "_ARROW SIGN RELATION OPEN _CLOSE _TIMES _SQUARE HALF _COLON"


def _one_of(characters: bytes) -> bytes:
    return b"[%s]" % re.escape(characters)


class Patterns:
    """One dialect's idea of a name, and the patterns that depend on it."""

    def __init__(self, only_spaces_part_tokens: bool) -> None:
        self.spaces_only = only_spaces_part_tokens
        plain = _LETTERS_AND_DIGITS + _SYMBOLS + _NON_ASCII
        self.first_bytes = plain.translate(None, b"/")
        number, first = terminal("NUMBER"), _one_of(self.first_bytes)
        if only_spaces_part_tokens:
            self.name_bytes = plain + b"+-*<=>[]"
            label = name = first + _one_of(self.name_bytes) + b"*"
            word_end = b"(?!%s)" % _one_of(self.name_bytes)
            number += word_end
        else:
            self.name_bytes = plain
            more, subscript = _one_of(plain) + b"*", _one_of(plain + b"+-") + b"+"
            label = rb"%s%s(?:\[%s\]%s){0,99}" % (first, more, subscript, more)
            name = b"(?![0-9.])" + label
            word_end = b"(?!%s)" % _one_of(plain + b"[")
        self.word_end = word_end
        self.word = re.compile(label)
        self.name = re.compile(name)
        self.number = re.compile(number)
        self.label = re.compile(label + rb"\s*:")

        head, relation = terminal("SET_HEAD"), terminal("RELATION")
        rest = [b"(?P<NUMBER>%s)" % number, b"(?P<NAME>%s)" % name]
        rest += [b"(?P<%s>%s)" % (kind.encode(), terminal(kind)) for kind in _OPERATORS.split()]
        rest += [rb"(?P<INVALID>\S)", rb"(?P<EOF>\Z)"]
        self.token = _any_of(rb"(?P<LABEL>%s)\s*:" % label, *rest)
        # Among sets, `x:1` is a member and no label.
        self.set_token = _any_of(
            b"(?P<SET_HEAD>%s)" % head, rb"(?P<LABEL>%s)\s*:(?=\s*\w+\s*::)" % label, *rest
        )

        infinity = terminal("INFINITY") + word_end
        value = rb"(?:(?P<sign>%s)\s*)?(?P<size>%s|%s)" % (terminal("SIGN"), number, infinity)
        self.value = re.compile(rb"\s*" + value)
        self.value_and_relation = re.compile(rb"\s*%s\s*%s" % (value, relation))
        self.two_sided = re.compile(
            rb"%s\s*%s\s*%s" % (self.value_and_relation.pattern, name, relation)
        )
        self.condition = re.compile(rb"\s*==?\s*%s\s*%s" % (terminal("NUMBER"), terminal("_ARROW")))
        self.is_infinity = re.compile(terminal("INFINITY")).fullmatch
        self.is_free = re.compile(terminal("_FREE")).fullmatch
        self.is_set_type = re.compile(terminal("SET_TYPE")).fullmatch


def _any_of(*alternatives: bytes) -> re.Pattern[bytes]:
    return re.compile(rb"\s*(?:%s)" % b"|".join(alternatives))


_patterns = cache(Patterns)


def patterns(dialect: Dialect) -> Patterns:
    return _patterns(dialect.only_spaces_part_tokens)
