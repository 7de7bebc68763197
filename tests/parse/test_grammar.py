"""The stored LALR tables are those of the grammars, and a stale table is never used."""

import os
import random
import shutil
import subprocess
import sys
from functools import cache
from unittest import mock

import lark
import numpy as np
import pytest
from helpers import ROOT, SAMPLES, lp, process

from qcqpload.parse.lp import grammar


@pytest.mark.parametrize("name", ["lp", "algebra"])
def test_the_table_is_current(name):
    assert grammar._file(f"{name}.table").decode() == grammar.built(name)


class Tree:
    """Actions that build what Lark builds."""

    def __getattr__(self, action):
        return lambda *parts: (action, parts)


class Tuples(lark.Transformer):
    def __default__(self, action, parts, _):
        return str(action), tuple(parts)


def without_helper_rules(tree):
    """Lark puts the parts of a rule whose name starts with `_` in its place."""
    if not isinstance(tree, tuple):
        return [tree]
    parts = [each for part in tree[1] for each in without_helper_rules(part)]
    return parts if tree[0].startswith("_") else [(tree[0], tuple(parts))]


@pytest.mark.parametrize("seed", range(20))
def test_the_parser_takes_and_builds_what_larks_own_does(seed):
    chance, ours = random.Random(seed), grammar.Parser("lp", Tree())
    theirs = lark_parser().parse_interactive()
    for position in range(5000):
        assert ours.accepted.keys() == theirs.choices().keys()
        kinds = sorted(theirs.accepts() - ({"$END", "END"} if position < 60 else set()))
        token = lark.Token(chance.choice(kinds), str(position))
        assert not ours.feed(lark.Token("INVALID", "")) and ours.feed(token)
        if tree := theirs.feed_token(token):
            break
    assert without_helper_rules(ours.values[0]) == [Tuples().transform(tree)]


@cache
def lark_parser():
    return lark.Lark(grammar._file("lp.lark").decode(), parser="lalr", lexer="basic")


def run_in_a_clone(folder, *words, without=()):
    """With the package's source in the working folder, and no hook of an editable install."""
    for name in ("qcqpload", "grammars"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns(*without))
    libraries = os.pathsep.join(filter(os.path.isdir, sys.path))
    return subprocess.run(
        [sys.executable, "-S", *words],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": libraries},
        capture_output=True,
        text=True,
    )


def test_the_source_in_a_clone_finds_its_grammars(tmp_path):
    done = run_in_a_clone(tmp_path, "-m", "qcqpload", SAMPLES / "cone.lp")
    assert (done.returncode, done.stderr) == (0, "") and done.stdout.startswith("cone: ")


@pytest.mark.parametrize("name", ["lp.lark", "lp.table"])
def test_a_missing_file_is_named(tmp_path, name):
    done = run_in_a_clone(tmp_path, "-m", "qcqpload", SAMPLES / "cone.lp", without=[name])
    assert done.returncode == 2 and f"grammars/{name} is missing" in done.stderr


def test_a_changed_grammar_counts_though_its_table_is_old():
    real = grammar._file
    with mock.patch.object(
        grammar, "_file", lambda name: real(name).replace(b"/sos/i", b"/sets/i")
    ):
        assert grammar.table.__wrapped__("lp").terminals["SETS"] == "(?i:sets)"


def test_a_small_valid_file_imports_little(write):
    chain = " + ".join(f"6 x{k} ^2 - 8 x{k} * x{k + 1} + 2 x{k} * x{k + 2}" for k in range(60))
    path = write(lp(f"c: [ {chain} + 9 x60 ^2 + 9 x61 ^2 + x60 * x61 ] <= 1"))
    done = process("check", path, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.status == 0 and "convexity.definiteness" in done.err
    unwanted = ("scipy", "lark", ".bulk", ".rules", "concurrent", "numpy.ma.")
    unwanted = unwanted[:-1] if np.__version__ < "2" else unwanted  # that imports it by itself
    assert [name for name in unwanted if name in done.err] == []
