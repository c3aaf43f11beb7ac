import pytest
import shapely
from flatnorm.core import hausdorff
from shapes import densified, random_pair, street_grid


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
