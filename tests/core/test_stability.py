import numpy as np
import pytest
import shapely
from flatnorm import core
from flatnorm.core import Orientation, Perturbation, compare, hausdorff, perturb
from shapes import densified, random_pair, street_grid


def simple_curve(rng):
    points = np.column_stack([np.cumsum(rng.uniform(15, 60, 9)), rng.uniform(-25, 25, 9)])
    return points @ np.linalg.qr(rng.normal(size=(2, 2)))[0]


@pytest.mark.parametrize("seed", range(6))
def test_hausdorff_matches_dense_brute_force(seed):
    a, b = (shapely.MultiLineString(layer) for layer in random_pair(seed))
    found = hausdorff(a, b)
    for source, target, side in (
        (a, b, found.reference_to_candidate),
        (b, a, found.candidate_to_reference),
    ):
        dense = shapely.points(shapely.get_coordinates(shapely.segmentize(source, 0.02)))
        assert side.distance == pytest.approx(shapely.distance(dense, target).max(), abs=0.01)
        start, end = shapely.points(side.line)
        assert start.distance(source) + end.distance(target) < 1e-9
        assert start.distance(end) == pytest.approx(side.distance)


def test_the_farthest_point_can_lie_inside_a_segment():
    found = hausdorff([(0, 0), (100, 0)], [[(0, 0), (0, 1)], [(90, 0), (100, 0)]])
    assert found.distance == pytest.approx(45, abs=1e-3)
    assert hausdorff(street_grid(12), densified(street_grid(12))).distance < 1e-6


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
