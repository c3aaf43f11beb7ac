"""What is written by SQL, or moved within its WKB, is what QGIS and Shapely would give."""

import sqlite3
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from flatnorm.core.geometry.features import Features
from flatnorm.plugin.outputs.geopackage.spatial_index import pack_index
from flatnorm.plugin.outputs.writing.wkb_records import records_of
from layers import TEMPORARY, run
from qgis.core import QgsRectangle
from saving import query, streets, table


@pytest.mark.parametrize("count", [1, 51, 52, 51 * 51 + 1])
def test_a_packed_index_finds_what_an_ordinary_one_does(count):
    rng = np.random.default_rng(count)
    low = rng.uniform(-1000, 1000, (count, 2)) + np.array([0, 5e6])
    boxes = np.hstack([low, low + rng.uniform(0, 50, (count, 2))])
    database = sqlite3.connect(":memory:")
    database.execute("CREATE VIRTUAL TABLE tree USING rtree(id, x0, x1, y0, y1)")
    pack_index(database, "tree", 2 * np.arange(count), boxes)
    search = "SELECT id FROM tree WHERE x1 >= ? AND y1 >= ? AND x0 <= ? AND y0 <= ?"
    for box in boxes[:20]:
        found = {number // 2 for (number,) in database.execute(search, box.tolist())}
        gap = np.maximum(boxes[:, :2] - box[2:], box[:2] - boxes[:, 2:]).max(axis=1)
        assert set(np.flatnonzero(gap <= 0)) <= found <= set(np.flatnonzero(gap <= 1))
    database.execute("INSERT INTO tree VALUES (1, 0, 1, 0, 1)")
    database.execute("DELETE FROM tree WHERE id % 6 = 0")
    assert database.execute("SELECT rtreecheck('tree')").fetchall() == [("ok",)]


HOLED = shapely.box(0, 0, 9, 9) - shapely.box(1, 1, 2, 2) - shapely.box(4, 4, 5, 6)


@pytest.mark.parametrize(
    ("kind", "shapes"),
    [
        ("Point", [shapely.Point(1, 2), shapely.Point(3, 4)]),
        ("Point", [shapely.Point(1, 2), shapely.Point()]),
        ("LineString", [HOLED.exterior, shapely.LineString([(0, 1), (2, 3)])]),
        ("LineString", [shapely.LineString(), None, shapely.LineString([(0, 1), (2, 3)])]),
        ("Polygon", [HOLED, shapely.box(5, 5, 6, 7), HOLED]),
        ("Polygon", [shapely.Polygon(), HOLED]),
        ("MultiPolygon", [shapely.MultiPolygon([HOLED]), HOLED]),
    ],
)
def test_records_are_moved_whole(kind, shapes):
    plane = SimpleNamespace(crs=1, output_crs=2, unproject=lambda xy: xy * (2, 3) + 1)
    records = records_of(Features(np.array(shapes, object), {}), plane, kind)
    moved = shapely.transform(shapes, plane.unproject)
    assert records.wkb == [shape.wkb if shape else None for shape in moved]
    np.testing.assert_array_equal(records.boxes, shapely.bounds(moved))


@pytest.mark.parametrize("algorithm", ["compare", "comparetiled"])
def test_a_geopackage_holds_what_a_temporary_layer_does(tmp_path, algorithm):
    path, names = tmp_path / "a.gpkg", ("CHANGES", "RESIDUAL", "PATCHES")
    saved = run(algorithm, **streets(60), **{name: table(path, name) for name in names})
    held = run(algorithm, **streets(60), **dict.fromkeys(names, TEMPORARY))
    window = QgsRectangle(680_100, 4_999_000, 680_300, 5_001_100)
    for name in names:
        a, b = saved.layer(name), held.layer(name)
        assert a.extent() == b.extent() and a.featureCount() == b.featureCount()
        for first, second in zip(a.getFeatures(), b.getFeatures()):
            assert first.attributes()[1:] == second.attributes()
            assert first.geometry().asWkb() == second.geometry().asWkb()
        assert len(list(a.getFeatures(window))) == len(list(b.getFeatures(window))) > 0
        assert query(path, f"SELECT rtreecheck('rtree_{name}_geom')") == [("ok",)]
    pytest.importorskip("osgeo_utils.samples.validate_gpkg").check(str(path))
