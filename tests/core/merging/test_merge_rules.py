"""What a merge takes for new, and what it leaves alone."""

import numpy as np
import pytest
import shapely
from flatnorm.core import merge
from offsets import town
from routers import route
from shapes import along, rotated, street_grid

pytest.importorskip("osgeo", reason="the benchmark reads its data with GDAL")

from flatnorm.benchmarks.merge_scenes import draw
from flatnorm.benchmarks.merge_scores import scores_of, undershoots_closed


@pytest.fixture(scope="module")
def streets():
    return shapely.linestrings(town(14))


@pytest.mark.parametrize("options", [{}, {"dual": 0.25}, {"loose": 4}], ids=str)
def test_a_drawn_town_is_made_whole_and_stays_so(streets, options):
    scene = draw(streets, 1, **options)
    lines = merge(scene.base, scene.other).output.geometries
    scores = scores_of(scene, lines)
    assert scores.recovered > 0.98 and scores.duplicate < 0.02 and scores.joined > 0.97
    assert merge(lines, scene.other).added_length == 0


def test_the_scorer_knows_the_truth_from_the_base(streets):
    scene = draw(streets, 2, breaks=5)
    true, base = (scores_of(scene, lines) for lines in (scene.streets, scene.base))
    assert (true.recovered, true.joined, true.apls) == pytest.approx((1, 1, 1))
    assert base.recovered == 0 and base.joined < 0.1
    merged = merge(scene.base, scene.other).output.geometries
    assert [undershoots_closed(scene, x) for x in (scene.base, merged)] == [0, 5]


@pytest.mark.parametrize("degrees", [0, 37])
@pytest.mark.parametrize("gap", [8, 14, 20])
def test_a_base_line_on_one_carriageway_does_not_get_the_other(gap, degrees):
    road = [(-200, 0), (0, 0), (400, 0), (600, 0)]
    both = rotated([road, [(0, 0), (30, gap), (370, gap), (400, 0)]], degrees)
    assert merge(both[:1], both).added_length == 0
    service = merge(both[:1], both, other_class=["primary", "service"])
    assert service.added_length == pytest.approx(340 + 2 * np.hypot(30, gap), abs=1)


def test_two_streets_that_lie_close_by_chance_are_both_kept_but_a_moved_one_is_not():
    grid = list(street_grid(6))
    ours, theirs = [(200, 240), (300, 240)], [(200, 252), (300, 252)]
    assert merge([*grid, ours], [*grid, theirs], align=False).added_length == 0
    far = [[along(y, 0, 1500)] for y in (-300, 900)]
    result = merge([*grid, ours, *far[0]], [*grid, theirs, *far[1]], align=False)
    assert result.added_length == pytest.approx(1600)


FAR = [along(y, 0, 1500) for y in (-300, 900)]  # One for each layer, so that they are alike.


@pytest.mark.parametrize("degrees", [0, 37])
@pytest.mark.parametrize("length", [8, 12, 20])
def test_a_short_link_is_added_though_the_base_has_another_nearby(length, degrees):
    rails = [[(0, y), (200, y), (212, y), (600, y)] for y in (0, length)]
    base, other = (
        rotated([*rails, [(x, 0), (x, length)], far], degrees) for x, far in zip((212, 200), FAR)
    )
    lines = merge(base, other, align=False).output.geometries
    start, end = rotated([[(200, 0), (200, length)]], degrees)[0]
    assert route(lines, start, end) == pytest.approx(length, abs=0.1)


def test_a_line_does_not_lie_on_a_street_that_has_turned_away():
    bends = [[(0, 0), (300, 0), (300, 200)], [(600, 0), (308, 0), (308, -200)]]
    lines = merge(bends, [*bends, [(300, 0), (308, 0)]], repair=False).output.geometries
    assert route(lines, (0, 0), (600, 0)) == pytest.approx(600)


@pytest.mark.parametrize("degrees", [15, 40, 90])
def test_a_new_road_is_not_joined_to_one_that_it_only_crosses(degrees):
    grid = list(street_grid(3) + np.array([0, 600]))
    result = merge([*grid, along(0, -300, 300)], [*grid, *rotated([along(0, -300, 300)], degrees)])
    assert (result.added_length, result.join_count) == (pytest.approx(600), 0)
    assert "crossing" in result.doubts["kind"]


def test_a_new_street_that_turns_onto_an_old_one_has_no_hook():
    for x in np.arange(300, 302.5, 0.5):
        result = merge([along(0)], [[(0, 0), (x, 0), (x, 200)]], align=False)
        assert result.added.geometries[0].equals_exact(shapely.LineString([(x, 0), (x, 200)]), 1e-6)


def test_a_crossroads_of_which_each_layer_has_two_arms_is_joined():
    grid = list(street_grid(3) + np.array([0, 600]))
    old, new = [(-200, 0), (0, 0), (0, -200)], [(201, 1), (1, 1), (1, 201)]
    lines = merge([*grid, old], [*grid, new], align=False).output.geometries
    assert route(lines, (-200, 0), (1, 201)) == pytest.approx(401, abs=1)


def test_a_layer_that_joins_the_base_s_bridge_is_no_witness_beside_it():
    def streets(*joined):
        road = [(0, 0), *((x, 0) for x in joined), (1500, 0)]
        return [road, *([(x, -300), (x, 0), (x, 300)] for x in joined)]

    base = [along(0, 0, 1500), [(500, -300), (500, 300)], [(1400, -300), (1400, 300)]]
    result = merge(base, streets(500, 600, 1000))
    assert route(result.output.geometries, (0, 0), (1000, 300)) == pytest.approx(1300)
    assert route(result.output.geometries, (0, 0), (600, 300)) is None
    assert shapely.distance(result.doubts.geometries, shapely.Point(600, 0)).min() < 0.01


def test_a_little_line_beside_the_base_is_left_out_where_much_is_drawn_apart():
    crescent = [(100, 500), (110, 520), (190, 520), (200, 500)]
    street = [(0, 500), (100, 500), (200, 500), (900, 500)]
    assert merge([street], [street, crescent], other_class=["a", "b"]).added_length > 120
    base, other = (
        [street, along(0, 0, 2000)],
        [street, crescent, *(along(y, 0, 2000) for y in (-7, 7))],
    )
    result = merge(base, other, align=False, other_class=["a", "b", "a", "a"])
    assert result.added_length == 0 and "Left out 125 m" in repr(result)


def test_a_dead_end_that_only_the_base_has_meets_an_added_street():
    side = [(50, 0.5), (50, 90)]
    grid = list(street_grid(2, block=300) + np.array([0, 600]))
    lines = merge([*grid, side], [*grid, along(0, -100, 200)]).output.geometries
    assert route(lines, (50, 90), (200, 0)) == pytest.approx(240, abs=1)


def crossed(joined):
    """A road, and two that cross it, with a vertex at some of the crossings."""
    road = [(0, 0), *((x, 0) for x in joined), (1500, 0)]
    return [road, *([(x, -300), *[(x, 0)] * (x in joined), (x, 300)] for x in (500, 1000))]


def test_the_base_s_bridges_are_trusted_if_it_has_any():
    trusted = merge(crossed([]), crossed([500]))
    assert trusted.repair_count == 0 and trusted.doubts["kind"].tolist() == ["crossing"]
    assert trusted.doubts.geometries[0].distance(shapely.Point(500, 0)) < 0.01
    mended = merge(crossed([1000]), crossed([500, 1000]))
    assert (mended.repair_count, mended.added_length, mended.doubt_count) == (1, 0, 0)
    assert route(mended.output.geometries, (0, 0), (500, 300)) == pytest.approx(800)


def test_only_the_longest_of_many_far_islands_are_doubts():
    islands = [along(500 + 200 * k, 0, 100 + k) for k in range(30)]
    result = merge([along(0)], [along(0), *islands])
    assert result.doubts["source_id"].tolist() == list(range(30, 20, -1))
    assert len(result.added) == 30 and "not among the doubts: 20" in repr(result)


def test_breaks_are_closed_only_inside_the_area():
    base = [line for y in (0, 1000) for line in (along(y, 0, 200), along(y, 203, 400))]
    other, area = [along(0, 0, 400), along(1000, 0, 400)], shapely.box(-50, -50, 450, 50)
    assert merge(base, other).repair_count == 2
    (link,) = merge(base, other, area=area).added.geometries
    assert link.equals(shapely.LineString(along(0, 200, 203)))
