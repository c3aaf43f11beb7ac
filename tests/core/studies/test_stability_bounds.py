import numpy as np
import pytest
from flatnorm import core
from flatnorm.core import Orientation, Perturbation, compare, hausdorff, perturb
from shapes import simple_curve


@pytest.mark.parametrize("mode", [Perturbation.ALL_NODES, Perturbation.ONE_SIDE])
@pytest.mark.parametrize("seed", range(8))
def test_the_bounds_hold(seed, mode):
    rng = np.random.default_rng(seed)
    curve, radius, scale = simple_curve(rng), rng.uniform(0.5, 5), rng.choice([10, 25, 200, 2000])
    moved = np.array(perturb(curve, radius, mode, seed=seed)[0].coords)

    def result(first, last):
        partly = np.concatenate([curve[:first], moved[first : last + 1], curve[last + 1 :]])
        return compare(curve, partly, scale, Orientation.AS_DIGITIZED)

    assert 0 < result(3, 3).flat_norm <= core.bound_one_node(curve, 3, radius, scale)
    assert result(2, 5).flat_norm <= core.bound_node_run(curve, 2, 5, radius, scale)
    assert result(1, 7).flat_norm <= core.bound_interior(curve, radius, scale)
    whole = result(0, 8)
    assert whole.flat_norm <= core.bound_all_nodes(curve, radius, scale)
    tight = core.bound_score(curve, radius, scale, whole.candidate_length)
    assert whole.score <= tight <= core.bound_score(curve, radius, scale)
    if whole.candidate_length >= whole.reference_length:
        assert whole.score <= core.bound_score_non_shrinking(curve, radius, scale)


def test_the_bounds_closed_forms():
    curve = [(0, 0), (100, 0), (200, 0), (300, 0)]
    assert core.bound_one_node(curve, 1, 2, 50) == pytest.approx(4)
    assert core.bound_interior(curve, 2, 50) == pytest.approx(0.04 * (300 - 100 + 1))
    assert core.bound_all_nodes(curve, 2, 50) == pytest.approx(0.04 * 303 + 4)
    assert core.bound_score_non_shrinking(curve, 2, 50) == pytest.approx(0.04 * 0.755 + 4 / 600)


def test_a_spike_moves_hausdorff_and_a_shift_moves_the_flat_norm():
    base = [(0, 0), (400, 0)]

    def both(level, peak):
        arch = [
            (0, 0),
            (20, level),
            (199.5, level),
            (200, peak),
            (200.5, level),
            (380, level),
            (400, 0),
        ]
        return compare(base, arch, 100, Orientation.AS_DIGITIZED).flat_norm, hausdorff(
            base, arch
        ).distance

    start = np.array(both(10, 20))
    assert both(10, 100) / start == pytest.approx([1, 5], rel=0.02)
    assert both(15, 20) / start == pytest.approx([1.5, 1], rel=0.02)
