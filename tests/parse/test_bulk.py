"""The bulk path must change nothing but the time."""

import math
import random
import struct
from collections import Counter
from decimal import Decimal, localcontext
from unittest import mock

import numpy as np
import pytest
from helpers import GUROBI_HEADER, bulk_path, outcome, token_path
from hypothesis import given, settings
from hypothesis import strategies as st
from random_models import TEXTS, damaged_texts

import qcqpload
from qcqpload.parse.lp.bulk.edges import token_edges
from qcqpload.parse.lp.lexer import Lexer
from qcqpload.parse.words import keys, numbers
from qcqpload.parse.words.window import Window


def assert_paths_agree(text, chunk_bytes, threads=1, **options):
    with token_path():
        expected = outcome(text, **options)
    with bulk_path(chunk_bytes, threads):
        assert outcome(text, **options) == expected


@settings(max_examples=max(settings().max_examples, 500))
@given(
    TEXTS | damaged_texts(),
    st.integers(8, 200) | st.just(9999),
    st.sampled_from(["xpress", "gurobi"]),
)
def test_both_paths_give_the_same_arrays_names_and_diagnostics(text, chunk_bytes, dialect):
    assert_paths_agree(text, chunk_bytes, dialect=dialect)


def many(pattern, count=300):
    return "".join(pattern.format(k=k, j=k + 1) for k in range(count))


def in_rows(pattern, rest=""):
    return f"min\n x0\nst\n{many(pattern)}{rest}end\n"


def after_rows(heading, pattern):
    return f"min\n{many(' + x{k}', 302)}\n{heading}\n{many(pattern)}end\n"


PLAIN = {
    "terms": f"min\n{many(' + {j}.5 x{k} - y{k}')}\nend\n",
    "products": f"min\n [{many(' + 2 x{k} ^2 - x{k}*x{j} + x{k}^2')} ] / 2\nend\n",
    "rows": in_rows(" c{k}: 2 x{k} - 1e-3 x{j} >= -{k}\n"),
    "nameless rows": in_rows(" - x{k} + x{j} = {k}\r\n"),
    "nameless rows without a first sign": in_rows(" x{k} + x{j} >= -{k}\n"),
    "rows on one line": in_rows(" c{k}: x{k} <= 1", "\n"),
    "unspaced rows": in_rows("c{k}:2x{k}-3.5x{j}<=4\n"),
    "quadratic rows": in_rows(" c{k}: x{k} - [ x{k} ^2 + 3 x{k} * x{j} ] + [ ] <= 1\n"),
    "doubled signs": f"min\n x{many(' + -{j} x{k} - -y{k}')}\nend\n",
    "doubled signs in rows": in_rows(" c{k}: x{k} + -2 y - - z <= 1\n"),
    "ranges": in_rows(" c{k}: -1 <= 2 x{k} + x{j} <= +inf\n"),
    "indicators": in_rows(" c{k}: b = 1 -> x{k} <= 1\n", "bin\n b\n"),
    "subscripts": in_rows(" c[{k}]: x[{k},1] + [ x[{k},2]^2] <= 1\n"),
    "gurobi names": GUROBI_HEADER + in_rows(" {k}c: 2 x[a-{k}] + 3x - a*b <= 1\n"),
    "long names": in_rows(" c{k}: " + "é" * 90 + "{k} + a_name_of_medium_length{k} <= 1\n"),
    "keywords as names": in_rows(" c{k}: x{k} - max + 2 free <= 1\n"),
    "comments": in_rows(" c{k}: x{k} \\ a <= [\n + x{j} <= 1 \\ b\n"),
    "bounds": after_rows("bounds", " -1 <= x{k} <= +inf\n"),
    "other bounds": after_rows("bounds", " x{k} free\n x{k} >= -2\n 5 >= x{k}\n"),
    "names": after_rows("generals", " x{k}" + "\n"),
    "sets": after_rows("sos", " s{k}: S2:: x{k}:1 x{j} : -2.5\n"),
}


def tokens_read(text):
    kinds, real = Counter(), Lexer.next

    def counting(lexer, accepted):
        token = real(lexer, accepted)
        kinds[token.type] += 1
        return token

    with mock.patch.object(Lexer, "next", counting), bulk_path(1 << 20):
        outcome(text)
    return kinds


@pytest.mark.parametrize("style", PLAIN)
def test_plain_text_is_read_in_runs(style):
    assert outcome(PLAIN[style])[0] is not None
    assert tokens_read(PLAIN[style]).total() < 70
    assert_paths_agree(PLAIN[style], 701, threads=2)


def test_a_fault_slows_only_its_neighbourhood():
    kinds = tokens_read(PLAIN["rows"].replace("c150: 2 x150 -", "c150: 2 x150 7"))
    assert kinds["ROW_RUN"] == 2
    assert kinds.total() < 70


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
