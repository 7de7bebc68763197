"""The LALR parsers of the files in `grammars/`.

Lark turns each grammar into a parse table, and `Parser` runs that. Importing Lark and building the
table take longer than reading a file of several megabytes, so each table is stored beside its
grammar. `python -m qcqpload.parse.lp.grammar` rewrites them; a stale one is built afresh.
"""

import pkgutil
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, Protocol, TypeVar

from qcqpload.parse.lp.token import END_OF_FILE

_Entry = TypeVar("_Entry")


class _Lines(dict[int, _Entry]):
    """Each entry is read from its line when it is first asked for. Most files need few."""

    def __init__(self, lines: list[str], read: Callable[..., _Entry]) -> None:
        self._lines, self._read = lines, read

    def __missing__(self, number: int) -> _Entry:
        self[number] = self._read(*self._lines[number].split("\t"))
        return self[number]


def _rule(name: str, action: str, symbols: str, taken: str) -> tuple[str, str, int, list[int]]:
    """`taken` has the positions of the symbols that the action gets, with -1 for an absent one."""
    return name, action, len(symbols.split()), list(map(int, taken.split()))


def _state(symbols: str, steps: str) -> dict[str, int]:
    """Each symbol leads to another state, or if negative, reduces `rules[~number]`."""
    return dict(zip(symbols.split(), map(int, steps.split()), strict=True))


class ParseTable:
    """Read from the text that `built` writes. The first state is the start."""

    def __init__(self, text: str) -> None:
        _, terminals, rules, states = (part.splitlines() for part in text.split("\n\n"))
        self.terminals = dict(line.split("\t") for line in terminals)  # regular expressions
        self.rules, self.states = _Lines(rules, _rule), _Lines(states, _state)


class Terminal(Protocol):
    @property
    def type(self) -> str: ...


class Parser:
    """Takes one token at a time, so that the lexer can see what fits, and errors can be skipped.

    Each reduction calls the attribute of `actions` that is named in the grammar. A rule that has
    no action stands for its parts: the only one, or a tuple of them.
    """

    def __init__(self, name: str, actions: object) -> None:
        self._states, self._rules = table(name).states, table(name).rules
        self._actions, self._stack = actions, [self._states[0]]
        self.values: list[Any] = []  # after END_OF_FILE, only that of the start rule

    @property
    def accepted(self) -> dict[str, int]:
        """The symbols that may come next."""
        return self._stack[-1]

    def feed(self, token: Terminal) -> bool:
        """False if the grammar refuses the token."""
        stack, values = self._stack, self.values
        while (step := stack[-1].get(token.type)) is not None and step < 0:
            name, action, length, taken = self._rules[~step]
            first = len(values) - length
            parts = [None if k < 0 else values[first + k] for k in taken]
            del values[first:], stack[first + 1 :]
            values.append(getattr(self._actions, action, _unchanged)(*parts))
            stack.append(self._states[stack[-1][name]])
            if name == "start" and token.type == END_OF_FILE:
                return True
        if step is not None:
            values.append(token)
            stack.append(self._states[step])
        return step is not None


def _unchanged(*parts: object) -> object:
    return parts[0] if len(parts) == 1 else parts


@cache
def table(name: str) -> ParseTable:
    stored = _file(f"{name}.table").decode()
    return ParseTable(stored if stored.startswith(_first_line(name)) else built(name))


def built(name: str) -> str:
    """The text of the table: terminals, rules and states, a line each, in three paragraphs."""
    from lark import Lark

    lark: Any = Lark(_file(f"{name}.lark").decode(), parser="lalr", lexer="basic")
    lines = ["", *(f"{each.name}\t{each.pattern.to_regexp()}" for each in lark.terminals), ""]
    for rule in lark.rules:
        symbols, origin = [symbol.name for symbol in rule.expansion], rule.origin.name
        positions = iter(range(len(symbols)))
        are_absent = rule.options.empty_indices or [False] * len(symbols)
        parts = [-1 if is_absent else next(positions) for is_absent in are_absent]
        taken = (str(k) for k in parts if k < 0 or not getattr(rule.expansion[k], "filter_out", 0))
        action = rule.alias or origin
        lines.append(f"{origin}\t{action}\t{' '.join(symbols)}\t{' '.join(taken)}")
    lines.append("")
    made = lark.parse_interactive().parser_state.parse_conf.parse_table
    order = [made.start_states["start"]]
    for state in order:  # numbered as they are reached, since Lark's numbers vary from run to run
        steps = {symbol: step for symbol, (_, step) in sorted(made.states[state].items())}
        order += [step for step in steps.values() if isinstance(step, int) and step not in order]
        numbers = (order.index(s) if s in order else ~lark.rules.index(s) for s in steps.values())
        lines.append(f"{' '.join(steps)}\t{' '.join(map(str, numbers))}")
    return "\n".join([_first_line(name), *lines, ""])


def _first_line(name: str) -> str:
    return f"# Made by Lark from {name}.lark, whose CRC-32 is {zlib.crc32(_file(f'{name}.lark'))}."


def _file(name: str) -> bytes:
    """A file of `grammars/`: the build copies that into the package, and in a clone it lies beside.

    The package's own loader reads it, which also works in a zip file.
    """
    for folder in ("grammars", "../grammars"):
        with suppress(OSError):
            if content := pkgutil.get_data("qcqpload", f"{folder}/{name}"):
                return content.replace(b"\r\n", b"\n")
    raise ImportError(f"qcqpload's own file grammars/{name} is missing or empty; install it again")


def terminal(name: str) -> bytes:
    """The regular expression that the grammar gives a terminal."""
    return b"(?:%s)" % table("lp").terminals[name].encode()


def spellings(keyword: str) -> list[str]:
    """The alternatives that the grammar lists for a keyword."""
    listed = table("lp").terminals[keyword].removeprefix("(?i:").removesuffix(")")
    return listed.replace("\\", "").split("|")


def words(keyword: str) -> frozenset[bytes]:
    """The `spellings` in lower case, to compare a word of the text with."""
    return frozenset(spelling.lower().encode() for spelling in spellings(keyword))


if __name__ == "__main__":
    for each in ("lp", "algebra"):
        with open(f"grammars/{each}.table", "w", encoding="ascii", newline="") as file:
            file.write(built(each))
