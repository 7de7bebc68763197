"""The stored LALR tables are those of the grammars, and the grammars have the last word."""

from unittest import mock

import pytest
from helpers import lp, process

from qcqpload.parse.lp import grammar


def shape(parser):
    """The table without its numbering of states, which differs from run to run."""
    table = parser.parse_interactive().parser_state.parse_conf.parse_table
    order, found = [table.start_states["start"]], []
    for state in order:
        for symbol, (action, target) in sorted(table.states[state].items()):
            if isinstance(target, int) and target not in order:
                order.append(target)
            what = order.index(target) if isinstance(target, int) else (str(target), target.alias)
            found.append((order.index(state), str(symbol), action, what))
    return found, {each.name: each.pattern.to_regexp() for each in parser.terminals}


@pytest.mark.parametrize("name", ["lp", "algebra"])
def test_the_table_is_current(name):
    assert shape(grammar.stored(name, None)) == shape(grammar.built(name, None))


def test_a_changed_grammar_counts_though_its_table_is_old():
    real = grammar._file
    with mock.patch.object(
        grammar, "_file", lambda name: real(name).replace(b"/sos/i", b"/sets/i")
    ):
        assert grammar.parser("lp", None).get_terminal("SETS").pattern.value == "sets"


def test_a_small_sound_file_imports_little(write):
    chain = " + ".join(f"6 x{k} ^2 - 8 x{k} * x{k + 1} + 2 x{k} * x{k + 2}" for k in range(60))
    path = write(lp(f"c: [ {chain} + 9 x60 ^2 + 9 x61 ^2 + x60 * x61 ] <= 1"))
    done = process("check", path, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.status == 0 and "convexity.definiteness" in done.err
    assert [name for name in ("scipy", ".bulk", ".mends", "concurrent") if name in done.err] == []
