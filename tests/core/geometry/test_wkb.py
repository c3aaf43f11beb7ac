"""AccountReader and writing WKB, against GEOS."""

import numpy as np
import pytest
import shapely
from flatnorm.core.geometry.wkb import line_vertices, lines_wkb, polygons_wkb


def test_lines_and_multi_lines_flat_or_not():
    rng = np.random.default_rng(0)

    def line(dimensions):
        return shapely.LineString(rng.normal(size=(rng.integers(2, 6), dimensions)))

    shapes = [
        shapely.MultiLineString([line(d) for _ in range(parts)]) if parts else line(d)
        for parts, d in zip(rng.integers(0, 4, 50), rng.integers(2, 4, 50))
    ]
    shapes[3:6] = None, shapely.LineString(), shapely.MultiLineString()
    records = [record or b"" for record in shapely.to_wkb(shapes, output_dimension=3, byte_order=1)]
    xy, part, owner = line_vertices(records)
    expected, index = shapely.get_coordinates(shapes, return_index=True)
    assert np.array_equal(xy, expected) and np.array_equal(owner, index)
    assert np.array_equal(np.bincount(part), shapely.get_num_points(shapely.get_parts(shapes)))


LINE = shapely.LineString([(0, 0), (1, 1)])


@pytest.mark.parametrize(
    "record",
    [
        shapely.Point(0, 0).wkb,
        shapely.box(0, 0, 1, 1).wkb,
        shapely.to_wkb(LINE, output_dimension=2, byte_order=0),
        LINE.wkb[:-1],
        LINE.wkb[:3],
        shapely.MultiLineString([LINE, LINE]).wkb[:-41],
    ],
)
def test_anything_else_is_left_to_others(record):
    assert line_vertices([LINE.wkb, record]) is None


@pytest.mark.parametrize("count", [0, 1, 30])
def test_lines_and_polygons_are_written_as_geos_writes_them(count):
    rng = np.random.default_rng(count)
    rings = rng.integers(1, 4, count)
    runs = [rng.normal(size=(size, 2)) for size in rng.integers(3, 8, rings.sum())]
    runs = [np.vstack([run, run[:1]]) for run in runs]
    points, sizes = np.vstack([np.empty((0, 2)), *runs]), np.array(list(map(len, runs)), int)

    def by_geos(shapes):
        return [shapely.to_wkb(shape, byte_order=1) for shape in shapes]

    assert list(lines_wkb(points, sizes)) == by_geos(map(shapely.LineString, runs))
    owned = (runs[end - size : end] for size, end in zip(rings, np.cumsum(rings)))
    polygons = (shapely.Polygon(shell, holes) for shell, *holes in owned)
    assert list(polygons_wkb(points, sizes, rings)) == by_geos(polygons)
