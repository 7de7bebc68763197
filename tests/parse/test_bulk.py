"""The bulk path must change nothing but the time."""

import math
import random
import struct
import threading
from decimal import Decimal, localcontext
from unittest import mock

import numpy as np
import pytest
from helpers import assert_paths_agree, bulk_path
from hypothesis import given, settings
from hypothesis import strategies as st
from random_models import SEEDS, TEXTS, damaged_texts
from sentences import SECTIONS, file_of, statement

import qcqpload
from qcqpload.parse.lp.bulk import scanner
from qcqpload.parse.lp.bulk.edges import token_edges
from qcqpload.parse.words import keys, numbers
from qcqpload.parse.words.window import Window


@settings(max_examples=max(settings().max_examples, 500))
@given(
    TEXTS | damaged_texts(),
    st.integers(8, 200) | st.just(9999),
    st.sampled_from(["xpress", "gurobi"]),
)
def test_both_paths_give_the_same_arrays_names_and_diagnostics(text, chunk_bytes, dialect):
    assert_paths_agree(text, chunk_bytes, dialect=dialect)


WORDS = (
    "x y S1 s2 free max st semi bounds range subject to end e1 inf -inf nan x[a-1] 3x "
    "2 2.0 0 1 1e-400 1e400 + + - - <= <= >= = -> [ ] * ^ ^2 / /2 : :: c: "
    "S1:: x:1 \n \n \n -continuous"
)
PHRASES = [
    *WORDS.split(" "),
    "+ 2 x",
    "x <= 1\n",
    "1 <= x",
    "b = 1 ->",
    "[ x * y ]",
    "= S1\n",
    "2 <= 3\n",
]


@settings(max_examples=max(settings().max_examples, 300))
@given(SEEDS)
def test_both_paths_agree_on_any_sequence_of_tokens(seed):
    chance = random.Random(seed)
    section = chance.choice(list(SECTIONS))
    lines = [statement(section, chance) for _ in range(12)]
    for k in chance.sample(range(12), 3):
        words = lines[k].split(" ")
        at = chance.randrange(len(words))
        words[at : at + chance.randrange(3)] = chance.choices(PHRASES, k=chance.randrange(4))
        lines[k] = chance.choice([" ", " ", ""]).join(words)
    options = {
        "dialect": chance.choice(["xpress", "gurobi"]),
        "max_diagnostics": chance.choice([0, 9]),
    }
    header = chance.choice(["", "\\ a-bcd [ x: <=\n"])
    assert_paths_agree(
        header + file_of(section, lines).replace("min", "Minimize", 1),
        chance.choice([90, 9999]),
        **options,
    )


def test_names_stay_apart_when_all_hashes_collide():
    listed = [f"{stem}{k}" for k in range(200) for stem in ("x", "p" * 15, "p" * 40)]
    text = "min\n" + "".join(f" + {k + 2} {name}" for k, name in enumerate(listed)) * 2 + "\nend\n"
    with (
        mock.patch.object(keys, "hashes", lambda rows: np.zeros(len(rows), np.uint64)),
        bulk_path(2000),
    ):
        model = qcqpload.loads(text)
    assert model.colnames == listed
    assert model.arguments.obj.tolist() == [2 * (k + 2) for k in range(len(listed))]


def parsed(words):
    text = " ".join(words).encode()
    window = Window(text, 0, len(text))
    with mock.patch.object(numbers, "FEW", 0):
        return numbers.parse(window, *token_edges(window, True)).tolist()


def test_numbers_are_correctly_rounded():
    chance, words = random.Random(1), []
    for _ in range(20_000):
        value = chance.uniform(1, 10) * 10.0 ** chance.choice(
            [chance.randint(-4, 14), chance.randint(-200, 200)]
        )
        words += [
            repr(value),
            f"{value:.{chance.randint(1, 17)}g}",
            f"{value:.{chance.randint(0, 16)}E}",
        ]
    found = parsed(words)
    sure = [
        (word, value) for word, value in zip(words, found, strict=True) if not math.isnan(value)
    ]
    assert len(sure) > 0.999 * len(words)
    assert all(value == float(word) for word, value in sure)


def test_numbers_next_to_a_tie_are_correctly_rounded():
    chance, words = random.Random(2), ["9007199254740993", "9007199254740992.5", "1e23", "8.5e-324"]
    for _ in range(3000):
        (low,) = struct.unpack("d", struct.pack("Q", chance.randrange(900 << 52, 1150 << 52)))
        with localcontext() as context:
            context.prec = 400
            tie = (Decimal(low) + Decimal(math.nextafter(low, math.inf))) / 2
        words += [f"{tie:.{digits}e}" for digits in (16, 17, 18, 40)]
    model = qcqpload.loads(
        "min\n" + "".join(f" + {word} x{k}" for k, word in enumerate(words)) + "\nend"
    )
    assert model.arguments.obj.tolist() == list(map(float, words))


@given(
    st.lists(
        st.text("0123456789.eE+-x", min_size=1, max_size=28).filter(
            lambda w: w[0] in "0123456789."
        ),
        min_size=1,
    )
)
def test_a_malformed_number_gets_no_value(words):
    for word, value in zip(words, parsed(words), strict=True):
        assert math.isnan(value) or value == float(word)


def test_a_large_model_is_the_same_with_two_threads():
    chance = random.Random(3)
    names = [f"{stem}{k}" for k in range(9000) for stem in ("x", "a_longer_name_")]
    rows = (
        " ".join(f"{chance.uniform(-9, 9):+} {name}" for name in chance.choices(names, k=10))
        + " <= 1\n"
        for _ in range(11_000)
    )
    assert_paths_agree(f"min\nst\n{''.join(rows)}end\n", 50_000, threads=2)


MANY_ROWS = "min\nst\n" + "".join(f" x{k} + 2 y <= {k}\n" for k in range(2000)) + "end\n"


def test_a_model_is_read_where_no_thread_can_start():
    with mock.patch.object(threading.Thread, "start", side_effect=RuntimeError) as start:
        assert_paths_agree(MANY_ROWS, 1000, threads=2)
    assert start.called


def test_an_exception_on_the_second_thread_reaches_the_caller_and_ends_the_thread():
    threads, has_failed, tokens = threading.enumerate(), threading.Event(), scanner.Tokens

    def scan(*arguments):
        if threading.current_thread() not in threads:
            has_failed.set()
            raise ZeroDivisionError
        assert has_failed.wait(30)
        return tokens(*arguments)

    with (
        bulk_path(1000, threads=2),
        mock.patch.object(scanner, "Tokens", scan),
        pytest.raises(ZeroDivisionError),
    ):
        qcqpload.loads(MANY_ROWS)
    assert set(threading.enumerate()) <= set(threads)
