import numpy as np
import pytest

from qcqpload.arrays.sorting import stable_order, sum_by_keys


@pytest.mark.parametrize("count", [0, 5, 5000, 140_000])
@pytest.mark.parametrize("highs", [(3,), (2**17,), (300, 300), (2**31 - 1, 3), (40_000, 2**20, 2)])
@pytest.mark.parametrize("presorted", [None, 0, -1])
def test_order_and_sums_are_those_of_plain_python(count, highs, presorted):
    chance = np.random.default_rng(count)
    keys = [chance.integers(0, high, count, np.int32) for high in highs]
    if presorted is not None:
        keys[presorted].sort()
    assert np.array_equal(stable_order(*keys), np.lexsort(keys[::-1]))

    values, sums = chance.choice([0.1, -0.1, 0.7, 0], count), {}
    for value, *key in zip(values.tolist(), *(key.tolist() for key in keys), strict=True):
        sums[tuple(key)] = sums.get(tuple(key), 0.0) + value
    values, keys = sum_by_keys(values, *keys)
    found = list(
        zip(zip(*(key.tolist() for key in keys), strict=True), values.tolist(), strict=True)
    )
    assert found == sorted(item for item in sums.items() if item[1])
