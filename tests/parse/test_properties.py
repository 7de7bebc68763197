"""Properties that need no solver."""

import random

import pytest
from helpers import diagnostics
from hypothesis import given
from hypothesis import strategies as st
from meaning import of_model
from random_models import SEEDS, damaged_texts, models, spell, value_of

import qcqpload
from qcqpload.diagnostics.codes import CODES

DIALECTS = st.sampled_from(["auto", "gurobi", "cplex"])


@given(models(), SEEDS, st.sampled_from([0.0, 0.1, 0.5]), st.booleans())
def test_any_spelling_gives_the_polynomials(expected, seed, wildness, keep_senses):
    model = qcqpload.loads(spell(expected, seed, wildness), keep_senses=keep_senses)
    assert of_model(model) == expected

    chance = random.Random(seed)
    point = {name: chance.uniform(-3, 3) for name in model.colnames}
    x = list(point.values())

    def assert_value(found, terms, constant=0.0):
        scale = 9 * sum(map(abs, terms.values())) + abs(constant)
        assert found == pytest.approx(value_of(terms, point) + constant, abs=1e-13 * scale)

    assert_value(model.objective_value(x), expected.objective, expected.constant)
    halved = model.objective_matrix() @ x @ x / 2
    assert_value(model.arguments.obj @ x + halved, expected.objective)
    values, linear = model.row_values(x), model.linear_matrix() @ x
    for k, row in enumerate(expected.rows):
        sign = -1 if k in model.negated_rows else 1
        assert_value(sign * values[k], row.terms)
        assert_value(sign * (linear[k] + model.row_matrix(k) @ x @ x), row.terms)


@given(damaged_texts(), DIALECTS)
def test_damaged_text_gives_a_model_or_placed_diagnostics(text, dialect):
    found = diagnostics(text, dialect=dialect)
    places = [(d.line, d.column) for d in found]
    assert places == sorted(places)
    assert all(d.code in CODES and d.message and d.line >= 1 and d.column >= 1 for d in found)
    # The loader's refusals have no place in the text, so the translator must forestall them.
    assert all(d.code not in ("bad-argument", "limit") for d in found)


@given(
    st.sampled_from([b"", b"min\n", b"\x1f\x8b", b"BZh", b"\xff\xfe", b"PK\3\4", b"{"]), st.binary()
)
def test_any_bytes_give_a_model_or_an_error(start, rest):
    try:
        assert qcqpload.loads(start + rest).arguments.ncol <= len(rest)
    except qcqpload.ModelError as error:
        assert any(found.severity == "error" for found in error.diagnostics)
