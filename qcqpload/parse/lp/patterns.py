"""The regular expressions of the token-by-token lexer, built from the grammar's terminals."""

import re
from functools import cache

from qcqpload.parse.dialects import Dialect
from qcqpload.parse.lp.grammar import terminal

_NON_ASCII = bytes(range(0x80, 0x100))
_SYMBOLS = b"!\"#$%&'(),./;?@_`{|}~"
LETTERS, DIGITS = bytes(byte for byte in range(128) if chr(byte).isalpha()), b"0123456789"
_LETTER, _IN_WORD = rb"[A-Za-z_\x80-\xff]", rb"\w\x80-\xff"
_MAX_SUBSCRIPTS = 99  # of one name: `x[1][2]` has two
_OPERATORS = "_ARROW SIGN RELATION OPEN _CLOSE _TIMES _SQUARE HALF _COLON"


def _one_of(characters: bytes) -> bytes:
    """A class of these name characters. Listing the few others instead compiles more quickly."""
    return b"[^\0- %s]" % re.escape(bytes(range(ord("!"), 256)).translate(None, characters))


class Patterns:
    """One dialect's idea of a name, and the patterns that depend on it, compiled on first use."""

    word: re.Pattern[bytes]
    name: re.Pattern[bytes]
    identifier: re.Pattern[bytes]  # a name as algebra sees it: punctuation only in its subscripts
    number: re.Pattern[bytes]
    label: re.Pattern[bytes]
    token: re.Pattern[bytes]
    set_token: re.Pattern[bytes]
    value: re.Pattern[bytes]
    value_and_relation: re.Pattern[bytes]
    two_sided: re.Pattern[bytes]
    condition: re.Pattern[bytes]

    def __init__(self, only_spaces_part_tokens: bool) -> None:
        self.spaces_only = only_spaces_part_tokens
        plain = LETTERS + DIGITS + _SYMBOLS + _NON_ASCII
        self.first_bytes = plain.translate(None, b"/")
        number, first = terminal("NUMBER"), _one_of(self.first_bytes)
        if only_spaces_part_tokens:
            self.name_bytes = plain + b"+-*<=>[]"
            label = name = first + _one_of(self.name_bytes) + b"*"
            self.word_end = b"(?!%s)" % _one_of(self.name_bytes)
            number += self.word_end
        else:
            self.name_bytes = plain
            more, subscript = _one_of(plain) + b"*", _one_of(plain + b"+-") + b"+"
            label = rb"%s%s(?:\[%s\]%s){0,%d}" % (first, more, subscript, more, _MAX_SUBSCRIPTS)
            name = b"(?![0-9.])" + label
            self.word_end = b"(?!%s)" % _one_of(plain + b"[")

        head, relation = terminal("SET_HEAD"), terminal("RELATION")
        rest = [b"(?P<NUMBER>%s)" % number, b"(?P<NAME>%s)" % name]
        rest += [b"(?P<%s>%s)" % (kind.encode(), terminal(kind)) for kind in _OPERATORS.split()]
        rest += [rb"(?P<INVALID>\S)", rb"(?P<EOF>\Z)"]
        infinity = terminal("INFINITY") + self.word_end
        value = rb"\s*(?:(?P<sign>%s)\s*)?(?P<size>%s|%s)" % (terminal("SIGN"), number, infinity)
        index = rb"[%s,.']" % _IN_WORD
        indices = rb"\(%s+\)|\{%s+\}|\[(?:%s|[+-])+\]" % (index, index, index)
        self.sources = {
            "identifier": rb"%s(?:[%s.#@']|%s)*" % (_LETTER, _IN_WORD, indices),
            "word": label,
            "name": name,
            "number": number,
            "label": label + rb"\s*:",
            "token": _any_of(rb"(?P<LABEL>%s)\s*:" % label, *rest),
            # Among sets, `x:1` is a member and no label.
            "set_token": _any_of(
                b"(?P<SET_HEAD>%s)" % head, rb"(?P<LABEL>%s)\s*:(?=\s*\w+\s*::)" % label, *rest
            ),
            "value": value,
            "value_and_relation": rb"%s\s*%s" % (value, relation),
            "two_sided": rb"%s\s*%s\s*%s\s*%s" % (value, relation, name, relation),
            "condition": rb"\s*==?\s*%s\s*%s" % (terminal("NUMBER"), terminal("_ARROW")),
        }

    def __getattr__(self, name: str) -> re.Pattern[bytes]:
        if name not in self.sources:
            raise AttributeError(name)
        setattr(self, name, compiled := re.compile(self.sources[name]))
        return compiled


def _any_of(*alternatives: bytes) -> bytes:
    return rb"\s*(?:%s)" % b"|".join(alternatives)


_patterns = cache(Patterns)


def patterns(dialect: Dialect) -> Patterns:
    return _patterns(dialect.only_spaces_part_tokens)
