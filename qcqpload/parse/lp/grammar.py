"""Build the LALR parser from `grammars/lp.lark`, once per process."""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any

from lark import Lark
from lark.lexer import Lexer

from qcqpload.parse.lp.transformer import ToStatements


class _FedByHand(Lexer):
    """Stands in for Lark's lexers: `driver.py` feeds the tokens, to recover from faults."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, *_: Any) -> Iterator[Any]:
        return iter(())


@cache
def grammar() -> Lark:
    text = files("qcqpload.grammars").joinpath("lp.lark").read_text(encoding="utf-8")
    return Lark(text, parser="lalr", lexer=_FedByHand, transformer=ToStatements())


def terminal(name: str) -> bytes:
    """The regular expression that the grammar gives a terminal."""
    return b"(?:%s)" % grammar().get_terminal(name).pattern.to_regexp().encode()


def spellings(keyword: str) -> list[str]:
    """The alternatives that the grammar lists for a keyword."""
    return grammar().get_terminal(keyword).pattern.value.replace("\\", "").split("|")
