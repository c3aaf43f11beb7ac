import numpy as np
import pytest
from flatnorm.core.arrays import distinct, distinct_pairs, sort_order

RANDOM = np.random.default_rng(0)
KEYS = {
    "labels": RANDOM.integers(-50, 900, 5000),
    "all 64 bits": RANDOM.integers(-(2**63), 2**63 - 1, 5000),
    "close and huge": 2**62 + RANDOM.integers(0, 40_000, 5000),
    "floats with ties": RANDOM.normal(0, 1, 5000).round(2),
    "single precision": RANDOM.normal(0, 1e-3, 5000).astype(np.float32),
    "not finite": RANDOM.choice([0, 1, np.inf, np.nan], 5000),
    "equal": np.ones(5000),
    "none": np.empty(0, int),
}


@pytest.mark.parametrize("name", KEYS)
def test_sort_order_is_numpys(name):
    assert np.array_equal(sort_order(KEYS[name]), np.argsort(KEYS[name], kind="stable"))


def test_distinct_keys_and_pairs_are_numpys():
    a, b = np.random.default_rng(0).integers(0, 90, (2, 5000))
    _, first, which = np.unique(a, return_index=True, return_inverse=True)
    assert all(map(np.array_equal, distinct(a), (first, which)))
    keys, which = np.unique(np.minimum(a, b) * 90 + np.maximum(a, b), return_inverse=True)
    assert all(map(np.array_equal, distinct_pairs(a, b, 90), (*np.divmod(keys, 90), which)))
