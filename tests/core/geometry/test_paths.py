import numpy as np
import pytest
from flatnorm.core.geometry.paths import follow


@pytest.mark.parametrize("cyclic", [0, 0.5, 1])
@pytest.mark.parametrize("count", [1, 40, 5000])
def test_paths_come_by_their_lowest_item_and_cycles_open_where_preferred(count, cyclic):
    rng = np.random.default_rng(count)
    paths = np.split(rng.permutation(count), np.flatnonzero(rng.random(count - 1) < 0.3) + 1)
    successor, preference, expected = np.full(count, -1), rng.random(count), []
    for path in sorted(paths, key=min):
        successor[path[:-1]] = path[1:]
        is_cycle = rng.random() < cyclic
        successor[path[-1]] = path[0] if is_cycle else -1
        expected.append(np.roll(path, -preference[path].argmax() * is_cycle).tolist())
    order, starts = follow(successor, preference)
    assert [path.tolist() for path in np.split(order, np.flatnonzero(starts))[1:]] == expected


def test_no_items_make_no_paths():
    assert [part.tolist() for part in follow(np.empty(0, np.intp))] == [[], []]
