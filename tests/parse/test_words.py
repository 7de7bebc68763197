"""The tables that number names."""

from unittest import mock

import numpy as np
import pytest
from helpers import assert_paths_agree, bulk_path
from hypothesis import given
from hypothesis import strategies as st

import qcqpload
from qcqpload.parse.words import keys
from qcqpload.parse.words.table import KeyTable

HASHES = {"usual": keys.hashes, "weak": lambda rows: rows[:, 0] << np.uint64(62)}


@given(st.lists(st.lists(st.integers(0, 300), max_size=80)), st.sampled_from(list(HASHES)))
def test_a_key_keeps_its_value_as_the_table_grows(batches, hashes):
    table, seen = KeyTable(2), set()
    with (
        mock.patch.object(keys, "hashes", HASHES[hashes]),
        mock.patch("qcqpload.parse.words.table.CACHED_ENTRIES", 16),
    ):
        for batch in batches:
            own = np.array([(k // 2, k % 2) for k in batch], np.uint64).reshape(-1, 2)
            assert [table.find(key.tobytes()) > 0 for key in own] == [k in seen for k in batch]
            known, entries = table.size, table.find_or_add(own)
            table.values[known : table.size] = table.keys[known : table.size] @ [2, 1]
            seen.update(batch)
            assert table.values[entries].tolist() == batch
            assert table.size == len(seen) + 1


@pytest.mark.parametrize("length", [7, 8, 9, 15, 16, 17, 32, 64])
def test_words_that_fill_their_key_stay_apart(length, tmp_path):
    names = [f"x{k:0{length - 1}}" for k in range(70)]
    zero = "0.".ljust(length, "0")
    text = "min\n" + "".join(f" + {zero} {name}" for name in names) + "\nst\n"
    text += "".join(f" r{name[1:]}: {name} >= {zero}\n" for name in names) + "end\n"
    assert_paths_agree(text, 1000)
    with bulk_path(1000):
        model = qcqpload.loads(text)
    assert (model.colnames, model.diagnostics) == (names, [])
    model.save(tmp_path / "model.mps")
    again = qcqpload.load(tmp_path / "model.mps")
    assert (again.colnames, again.rownames) == (names, [f"r{name[1:]}" for name in names])
