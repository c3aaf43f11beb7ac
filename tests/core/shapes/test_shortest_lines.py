import numpy as np
import pytest
import shapely
from flatnorm.core import shortest_homologous
from flatnorm.core.shapes.least_area import total_area
from scipy.optimize import linprog
from shapes import ring


def test_a_loop_around_one_obstacle_is_its_convex_hull():
    star = shapely.Polygon(ring(50, 14)[:-1] * np.tile([1, 0.4], 7)[:, None])
    found = shortest_homologous(ring(200), star)
    assert found.length == pytest.approx(star.convex_hull.length, rel=1e-6)
    twice = shortest_homologous(np.concatenate([ring(200), ring(200)]), star)
    assert twice.length == pytest.approx(2 * star.convex_hull.length, rel=1e-6)


def test_a_slalom_becomes_the_taut_string():
    route = [(0, 0), (100, 90), (200, -90), (300, 90), (400, 0)]
    posts = [
        shapely.box(95, -99, 105, 20),
        shapely.box(195, -20, 205, 99),
        shapely.box(295, -99, 305, 20),
    ]
    string = [(0, 0), (95, 20), (105, 20), (195, -20), (205, -20), (295, 20), (305, 20), (400, 0)]
    (found,) = shortest_homologous(route, posts).line.geoms
    assert np.array(found.coords) == pytest.approx(np.array(string), abs=1e-2)


def test_a_loop_splits_where_that_is_shorter():
    huts = [shapely.box(-100, 0, -90, 10), shapely.box(90, 0, 100, 10)]
    found = shortest_homologous(ring(200), huts)
    assert (found.length, len(found.line.geoms)) == (pytest.approx(80), 2)


def test_without_obstacles():
    assert shortest_homologous([(0, 0), (9, 70), (30, 40)]).length == pytest.approx(50)
    gone = shortest_homologous(ring(10))
    assert gone.line.is_empty
    assert total_area(gone.patches) == pytest.approx(shapely.Polygon(ring(10)).area)


def test_the_part_inside_an_obstacle_stays():
    route = [(0, 0), (20, 40), (40, 0), (50, 5), (60, 0), (80, 40), (100, 0)]
    found = shortest_homologous(route, shapely.box(40, -10, 60, 10))
    assert found.length == pytest.approx(80 + 2 * np.hypot(10, 5))


def visibility_optimum(route, huts):
    """The shortest chain on the whole visibility graph with the route's ends and windings."""
    points = np.concatenate([route, np.unique(shapely.get_coordinates(huts), axis=0)])
    edges = np.column_stack(np.triu_indices(len(points), 1))
    solid = shapely.union_all(huts).buffer(-1e-6)
    shapely.prepare(solid)
    edges = edges[~shapely.intersects(solid, shapely.linestrings(points[edges]))]
    ends = (edges[:, 1] == np.arange(len(points))[:, None]) * 1 - (
        edges[:, 0] == np.arange(len(points))[:, None]
    )
    centres = shapely.get_coordinates(shapely.centroid(huts))
    rays = (points[None] - centres[:, None]) @ [1, 1j]
    rows = np.vstack([ends, np.angle(rays[:, edges[:, 1]] / rays[:, edges[:, 0]])])
    chain = (edges[:, 1] == edges[:, 0] + 1) & (edges[:, 1] < len(route))
    lengths = shapely.length(shapely.linestrings(points[edges]))
    return linprog(np.tile(lengths, 2), A_eq=np.hstack([rows, -rows]), b_eq=rows @ chain).fun


@pytest.mark.parametrize("seed", range(3))
def test_a_route_through_a_village_is_the_planar_optimum(seed):
    rng = np.random.default_rng(seed)
    route = np.column_stack([np.linspace(0, 500, 6), rng.uniform(0, 300, 6)])
    huts = shapely.buffer(shapely.points(rng.random((45, 2)) * (500, 300)), 7, quad_segs=1)
    huts = huts[~shapely.intersects(huts, shapely.LineString(route))]
    found = shortest_homologous(route, huts).length
    assert found == pytest.approx(visibility_optimum(route, huts), rel=0.01)
