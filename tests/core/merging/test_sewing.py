"""A merge that is woven in tiles shows no seam."""

import numpy as np
import pytest
import shapely
from flatnorm.core import merge
from flatnorm.core.merging import sewing, tiling
from routers import route
from shapes import along, street_grid


@pytest.fixture
def both_ways(monkeypatch):
    """Gives a merge in one tile, and in the smallest that there are."""

    def merged(*layers, **options):
        whole, tiles, sew = merge(*layers, **options), [], sewing._sew
        with monkeypatch.context() as patch:
            patch.setattr(tiling, "_LOAD", 1e-6)
            patch.setattr(sewing, "_sew", lambda *given: tiles.extend(given[0]) or sew(*given))
            tiled = merge(*layers, **options)
        assert len(tiles) > 3
        return whole, tiled

    return merged


def assert_same(whole, tiled):
    """Also that each shares just the same vertices, which a tolerance would hide."""
    ours, theirs = whole.output, tiled.output
    assert ours["source_id"].tolist() == theirs["source_id"].tolist()
    assert shapely.equals_exact(ours.geometries, theirs.geometries, 1e-6).all()
    points = (shapely.get_coordinates(x.geometries, include_z=True) for x in (ours, theirs))
    assert len({len(np.unique(np.nan_to_num(x), axis=0)) for x in points}) == 1
    assert (whole.join_count, whole.repair_count) == (tiled.join_count, tiled.repair_count)
    assert whole.doubts["kind"].tolist() == tiled.doubts["kind"].tolist()
    assert whole.doubts["gap_m"] == pytest.approx(tiled.doubts["gap_m"])


@pytest.mark.parametrize(
    "options", [{}, {"split_base": True}, {"join": 1}, {"workers": 2}], ids=str
)
@pytest.mark.parametrize("noise", [0, 1])
def test_a_town_with_streets_on_the_seams(both_ways, noise, options):
    streets = street_grid(16, block=200)
    kept = np.random.default_rng(1).random(len(streets)) > 0.15
    whole, tiled = both_ways(streets[kept], street_grid(16, noise=noise, block=200), **options)
    assert tiled.added_length == pytest.approx(200 * (~kept).sum(), rel=0.01)
    assert_same(whole, tiled)


@pytest.mark.parametrize("parts", [1, 2, 7, 300])
def test_a_new_road_through_tiles_with_no_base_is_one_line_joined_at_both_ends(both_ways, parts):
    base = [[(x, -500), (x, 500)] for x in (0, 9000)]
    road = np.linspace((1, 0), (9001, 0), parts + 1)
    whole, tiled = both_ways(base, [*np.add(base, (1, 0)), road])
    assert len(tiled.added) == 1 and tiled.join_count == 2 and tiled.doubt_count == 0
    assert route(tiled.output.geometries, (0, 500), (9000, 500)) == pytest.approx(10_000, abs=2)
    assert_same(whole, tiled)


def test_an_island_over_many_tiles_is_one_doubt(both_ways):
    island = np.linspace((0, 3000), (6000, 4000), 50)
    whole, tiled = both_ways([along(0)], [along(1), island])
    assert tiled.doubts["kind"].tolist() == ["island"]
    assert tiled.doubts["gap_m"] == pytest.approx([3000], abs=2)
    assert_same(whole, tiled)


def test_a_break_on_a_seam_is_closed_once(both_ways):
    base = [along(0, x - 1199.75, x - 0.25) for x in range(1200, 7200, 1200)]
    whole, tiled = both_ways(base, [along(0, 0, 6000)])
    assert (tiled.repair_count, tiled.added_length) == (4, pytest.approx(2))
    assert_same(whole, tiled)


def test_heights_and_marked_rows_reach_their_tiles(both_ways):
    def up(line, z):
        return shapely.force_3d(shapely.LineString(line), z)

    main = [(x, 0) for x in range(0, 7000, 1000)]
    sides = [up([(x, -300), (x, 0), (x, 300)], 9 * (x == 3000)) for x in (1000, 3000, 5000)]
    whole, tiled = both_ways([up(main, 0)], [up(main, 0), *sides], join=2, only=sides[1:])
    assert (tiled.added_length, tiled.join_count) == (pytest.approx(1200), 1)
    assert_same(whole, tiled)
