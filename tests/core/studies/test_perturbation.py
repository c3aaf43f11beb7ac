import numpy as np
import pytest
import shapely
from flatnorm.core import Perturbation, hausdorff, perturb
from shapes import simple_curve, street_grid


def test_perturbation_is_seeded_bounded_and_keeps_junctions():
    lines = [[(0, 0), (100, 0)], [(40, 0), (40, 50)], [(40, 50), (0, 60)]]
    through, stem, arm = perturb(lines, 3, seed=5)
    assert through.coords[1] == stem.coords[0] != (40, 0) and stem.coords[1] == arm.coords[0]
    assert 0 < hausdorff(lines, [through, stem, arm]).distance < 3
    assert perturb(lines, 3, seed=5)[0] == through != perturb(lines, 3, seed=6)[0]
    assert perturb(lines, 3, keep_ends=True)[0].coords[::2] == [(0, 0), (100, 0)]


def test_shifts_are_uniform_in_the_disc_or_touch_one_node():
    grid = street_grid(30)
    shift = np.linalg.norm(shapely.get_coordinates(perturb(grid, 4)) - grid.reshape(-1, 2), axis=1)
    assert shift.max() < 4 and (shift < 2).mean() == pytest.approx(0.25, abs=0.04)
    moved = shapely.get_coordinates(perturb(grid, 4, Perturbation.ONE_NODE))
    assert len(np.unique(moved[(moved != grid.reshape(-1, 2)).any(axis=1)], axis=0)) == 1


@pytest.mark.parametrize("seed", range(5))
def test_one_side_crosses_no_edge(seed):
    curve = simple_curve(np.random.default_rng(seed))
    lines = [curve, curve + (curve[-1] - curve[0])[::-1] * (0.02, -0.02)]
    moved = perturb(lines, 20, Perturbation.ONE_SIDE, seed=seed)
    before = shapely.MultiLineString(lines)
    assert shapely.MultiLineString(list(moved)).is_simple
    assert not any(line.crosses(before) for line in moved)
    shift, edges = np.array(moved[0].coords) - curve, np.diff(curve, axis=0)
    for ends in (shift[1:], shift[:-1]):
        assert (ends[:, 0] * edges[:, 1] - ends[:, 1] * edges[:, 0] > 0).all()
