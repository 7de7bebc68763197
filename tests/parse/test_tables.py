import mmap
from unittest import mock

import numpy as np
import pytest

from qcqpload.arrays import CACHED_ENTRIES
from qcqpload.parse.statements import TermTable

SIZE = 3 * CACHED_ENTRIES + 5


def counting(size):
    table = TermTable()
    for start in range(0, size, 1000):
        run = np.arange(start, min(start + 1000, size))
        table.extend(run, run / 2)
    return table


def assert_holds(table, symbols):
    assert np.array_equal(table["symbol"], symbols)
    assert np.array_equal(table["value"], symbols / 2)


@pytest.mark.parametrize("maps_granted", [0, 1, 2])
def test_a_table_grows_whether_or_not_its_room_is_granted(maps_granted):
    maps = [mmap.mmap(-1, 8 * SIZE) for _ in range(maps_granted)]
    table = counting(10)
    with mock.patch("mmap.mmap", side_effect=[*maps, OSError]):
        table.reserve(SIZE)
    table.extend(np.arange(10, SIZE), np.arange(10, SIZE) / 2)
    table.append(SIZE, SIZE / 2)
    assert_holds(table, np.arange(SIZE + 1))


def test_keep_moves_entries_across_blocks():
    table, kept = counting(SIZE), np.arange(SIZE) % 7 > 0
    table.keep(kept)
    assert_holds(table, np.flatnonzero(kept))
