"""Build the LALR parser from `grammars/lp.lark`, once per process."""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any

from lark import Lark
from lark.lexer import Lexer

from qcqpload.parse.lp.transformer import ToStatements


class FedByHand(Lexer):
    """Stands in for Lark's lexers: `driver.py` feeds the tokens, to recover from faults."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, *_: Any) -> Iterator[Any]:
        return iter(())


def grammar_text(name: str) -> str:
    return files("qcqpload.grammars").joinpath(f"{name}.lark").read_text(encoding="utf-8")


@cache
def grammar() -> Lark:
    return Lark(grammar_text("lp"), parser="lalr", lexer=FedByHand, transformer=ToStatements())


def terminal(name: str) -> bytes:
    """The regular expression that the grammar gives a terminal."""
    return b"(?:%s)" % grammar().get_terminal(name).pattern.to_regexp().encode()


def spellings(keyword: str) -> list[str]:
    """The alternatives that the grammar lists for a keyword."""
    return grammar().get_terminal(keyword).pattern.value.replace("\\", "").split("|")
