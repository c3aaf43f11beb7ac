import itertools

import numpy as np
import pytest
from flatnorm.core.changes.stretches import weigh


@pytest.mark.parametrize("seed", range(5))
def test_weighing_equals_trying_every_answer(seed):
    rng = np.random.default_rng(seed)
    answers = np.array(list(itertools.product([False, True], repeat=10)))
    for _ in range(40):
        evidence = rng.uniform(0, 1, 10) * rng.choice([-1, 1], 5).repeat(2)
        switch = np.append(0, rng.choice([0, 0.3, 1.5], 9, p=[0.05, 0.15, 0.8]))
        worth = answers @ evidence - (answers[:, 1:] != answers[:, :-1]) @ switch[1:]
        assert list(weigh(evidence, switch)) == list(answers[worth.argmax()])
