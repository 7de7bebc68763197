"""The LALR parsers of the files in `grammars/`.

Working out a table takes longer than all the rest of checking a small file. So each grammar has its
table beside it, as Lark serialises it; `python -m qcqpload.parse.lp.grammar` writes them anew. If a
grammar is not the one that its table was made from, or Lark cannot load that, it is worked out.
"""

import json
import pkgutil
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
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


def _file(name: str) -> bytes:
    return (pkgutil.get_data("qcqpload.grammars", name) or b"").replace(b"\r\n", b"\n")


def parser(name: str, transformer: object) -> Lark:
    with suppress(Exception):
        return stored(name, transformer)
    return built(name, transformer)


def built(name: str, transformer: object) -> Lark:
    text = _file(f"{name}.lark").decode()
    return Lark(text, parser="lalr", lexer=FedByHand, transformer=transformer)


def stored(name: str, transformer: object) -> Lark:
    def numbered(items: dict[str, Any]) -> dict[int, Any]:
        return dict(zip(map(int, items), items.values(), strict=True))

    whole = json.loads(_file(f"{name}.table.json"))
    if whole["checksum"] != zlib.crc32(_file(f"{name}.lark")):
        raise ValueError(f"the table was made from another {name}.lark")
    data, table = whole["data"], whole["data"]["parser"]["parser"]
    table["states"] = {int(state): numbered(actions) for state, actions in table["states"].items()}
    table["tokens"] = numbered(table["tokens"])
    data["options"] = {"parser": "lalr", "lexer": FedByHand, "transformer": transformer}
    data["parser"]["lexer_conf"]["lexer_type"] = FedByHand
    return Lark.load({"data": data, "memo": numbered(whole["memo"])})


@cache
def grammar() -> Lark:
    return parser("lp", ToStatements())


def terminal(name: str) -> bytes:
    """The regular expression that the grammar gives a terminal."""
    return b"(?:%s)" % grammar().get_terminal(name).pattern.to_regexp().encode()


def spellings(keyword: str) -> list[str]:
    """The alternatives that the grammar lists for a keyword."""
    return grammar().get_terminal(keyword).pattern.value.replace("\\", "").split("|")


if __name__ == "__main__":
    from pathlib import Path

    from lark.grammar import Rule
    from lark.lexer import TerminalDef

    for path in Path("grammars").glob("*.lark"):
        data, memo = built(path.stem, None).memo_serialize([TerminalDef, Rule])
        whole = {"checksum": zlib.crc32(_file(path.name)), "data": data, "memo": memo}
        text = json.dumps(whole, default=lambda _: None, separators=(",", ":"))
        path.with_suffix(".table.json").write_text(text + "\n", encoding="ascii")
