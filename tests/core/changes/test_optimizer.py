import itertools

import numpy as np
import pytest
from flatnorm.core.changes.optimizer import Tracks, best_options


def worth(tracks, gain, chosen):
    chosen = set(chosen)
    continued = {tracks.previous[k] for k in chosen} & chosen
    return sum(
        gain[k]
        - tracks.enter[k] * (tracks.previous[k] not in chosen)
        - tracks.leave[k] * (k not in continued)
        for k in chosen
    )


@pytest.mark.parametrize("seed", range(30))
def test_it_equals_trying_every_choice(seed):
    rng = np.random.default_rng(seed)
    item, line = np.nonzero(rng.random((6, 3)) < 0.7)
    row = {place: k for k, place in enumerate(zip(item, line))}
    previous = np.array([row.get((i - 1, k), -1) for i, k in row])
    # Items are merged only where no change is cheaper than the last, so each cost is a half.
    cost = 0.4 * 0.45 ** np.arange(6)[item], 0.4 * 0.45 ** np.arange(6)[::-1][item]
    tracks, gain = Tracks(item, previous, *cost), rng.normal(0.05, 0.2, len(item))
    each = ([None, *np.flatnonzero(item == k)] for k in range(6))
    best = max(worth(tracks, gain, set(x) - {None}) for x in itertools.product(*each))
    assert worth(tracks, gain, best_options(tracks, gain)) == pytest.approx(best)


def test_a_short_dip_does_not_pay_for_leaving_and_coming_back():
    item = np.arange(9)
    tracks = Tracks(item, item - 1, np.ones(9), np.ones(9))
    assert best_options(tracks, np.repeat([2, -0.5, 2], 3)).tolist() == list(range(9))
    assert best_options(tracks, np.repeat([2, -1.0, 2], 3)).tolist() == [0, 1, 2, 6, 7, 8]
