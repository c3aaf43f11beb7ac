"""Columns and geometries of every kind reach every format."""

import csv
import zipfile

import numpy as np
import pytest
import shapely
from flatnorm.core.geometry.features import Features
from flatnorm.plugin.algorithms import parameters
from flatnorm.plugin.algorithms.base import Algorithm
from flatnorm.plugin.compat import LINES, wkb_type
from flatnorm.plugin.inputs.lines import open_sources, read_inputs
from flatnorm.plugin.outputs.project.presentation import Look
from flatnorm.plugin.outputs.writing.sink import Sink
from flatnorm.plugin.outputs.writing.writer import FeatureWriter, fields_of
from layers import TEMPORARY, run, strip
from qgis.core import QgsGeometry, QgsProcessingParameterField

FORMULAS = ["=1+1", "+45 33", "-x", "@home", "of:=1+1", "a=b"]
LINE = shapely.LineString([(0, 0, 5), (10, 0, 6)])


class Writes(Algorithm):
    """Runs a function of the job and the plane."""

    def __init__(self, function):
        super().__init__()
        self.function = function

    def createInstance(self):
        return Writes(self.function)

    def displayName(self):
        return "Writes"

    def parameters(self):
        fields = QgsProcessingParameterField("FIELDS", "Fields", None, "REFERENCE", optional=True)
        fields.setAllowMultiple(True)
        return [*parameters.pair(), fields, parameters.sink("OUTPUT", "Output", LINES, "")]

    def work(self):
        return lambda job: self.function(job, read_inputs(job, open_sources(job)).plane)


def written(target, columns, shapes=None, kind="LineString", deferred=False, **more):
    def write(job, plane):
        size = len(next(iter(columns.values())))
        features = Features(np.array(shapes or [LINE] * size, object), columns)
        writer = FeatureWriter(job, "OUTPUT", plane, kind, Look(), deferred)
        writer.add(features.take(slice(1)))
        writer.add(features.take(slice(1, None)))
        writer.close()

    return run(Writes(write).create(), **strip(), OUTPUT=str(target), **more)


@pytest.mark.parametrize("deferred", [False, True])
@pytest.mark.parametrize("name", [None, "a.gpkg", "a.geojson"])
def test_columns_of_every_kind(tmp_path, name, deferred):
    columns = {
        "label": np.array([None, "Ø" * 5000], object),
        "note": np.array(["a", "b" * 30]),
        "source_id": np.array([None, np.int64(2**40)], object),
        "share": np.array([np.nan, 0.1]),
        "count": np.ma.array([1, 2], mask=[True, False]),
        "same": np.array([True, False]),
    }
    done = written(tmp_path / name if name else TEMPORARY, columns, [LINE, None], deferred=deferred)
    assert [done.column("OUTPUT", field) for field in columns] == [
        [None, "Ø" * 5000],
        ["a", "b" * 30],
        [None, 2**40],
        [None, 0.1],
        [None, 2],
        [True, False],
    ]
    assert [f.geometry().isEmpty() for f in done.layer("OUTPUT").getFeatures()] == [False, True]


def test_a_shapefile_holds_254_bytes_and_says_so(tmp_path):
    done = written(tmp_path / "a.shp", {"label": np.array(["a", "b" * 254])})
    assert done.column("OUTPUT", "label") == ["a", "b" * 254] and not done.log.warnings
    done = written(tmp_path / "b.shp", {"label": np.array(["a", "Ø" * 200])})
    assert done.column("OUTPUT", "label") == ["a", "Ø" * 127]
    assert ["“label” is cut short" in warning for warning in done.log.warnings] == [True]


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    columns = {"label": np.array(FORMULAS), "number": -np.ones(6, int)}
    for suffix in ("csv", "xlsx", "ods", "gpkg"):
        done = written(tmp_path / f"a.{suffix}", columns)
        if suffix in ("xlsx", "gpkg"):
            assert done.column("OUTPUT", "label") == FORMULAS
    with open(tmp_path / "a.csv", newline="", encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))[1:]
    assert rows == [[text, "-1"] for text in ["'" + t for t in FORMULAS[:4]] + FORMULAS[4:]]
    assert b"<f>" not in zipfile.ZipFile(tmp_path / "a.xlsx").read("xl/worksheets/sheet1.xml")
    assert b"table:formula" not in zipfile.ZipFile(tmp_path / "a.ods").read("content.xml")


@pytest.mark.parametrize("name", [None, "a.gpkg", "a.shp", "a.fgb"])
def test_a_sink_keeps_z_and_m(tmp_path, name):
    def write(job, plane):
        fields, kind = fields_of({"n": np.arange(1)}), wkb_type("LineStringZM")
        sink = Sink(job, "OUTPUT", fields, kind, plane.output_crs, Look())
        sink.add([(QgsGeometry.fromWkt("LineStringZM(0 0 1 2, 5 5 3 4)"), [1])])
        sink.close()

    done = run(
        Writes(write).create(), **strip(), OUTPUT=str(tmp_path / name) if name else TEMPORARY
    )
    (feature,) = done.layer("OUTPUT").getFeatures()
    assert [(p.z(), p.m()) for p in feature.geometry().vertices()] == [(1, 2), (3, 4)]


@pytest.mark.parametrize(
    "kind", ["LineString", "MultiLineString", "LineStringZ", "MultiLineStringZ"]
)
def test_the_writer_gives_the_type_that_was_asked_for(kind):
    done = written(TEMPORARY, {"n": np.arange(1)}, kind=kind, deferred=True)
    (feature,) = done.layer("OUTPUT").getFeatures()
    assert feature.geometry().wkbType() == wkb_type(kind)
    assert "Z" not in kind or [p.z() for p in feature.geometry().vertices()] == [5, 6]


def test_flatgeobuf_says_what_it_cannot_hold(tmp_path):
    done = written(tmp_path / "a.fgb", {"n": np.arange(2)}, [LINE, None])
    assert done.column("OUTPUT", "n") == [0] and "lacks 1 features" in done.log.warnings[0]


@pytest.mark.parametrize(
    "suffix", ["gpkg", "shp", "geojson", "gml", "xlsx", "ods", "csv", "fgb", "sqlite", "kml", "tab"]
)
def test_an_empty_result_replaces_a_full_one(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    written(path, {"n": np.arange(3), "m": np.arange(3)})
    done = written(path, {"n": np.arange(0), "m": np.arange(0)})
    layer = done.layer("OUTPUT")
    assert path.exists() and (layer is None or not list(layer.getFeatures()))


@pytest.mark.parametrize("fields", [["a", "b c"], "a;b c"])
def test_chosen_fields_are_among_the_settings(fields):
    done = written(TEMPORARY, {"n": np.arange(1)}, FIELDS=fields)
    assert "[FIELDS]: a, b c" in done.layer("OUTPUT").metadata().abstract()
