"""Making layers and running algorithms on real QGIS."""

from dataclasses import dataclass

import numpy as np
import shapely
from qgis.core import (
    NULL,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from shapes import ROOT, SHARED

UTM = "EPSG:32633"
# Where UTM is true to the ground, so that closed forms hold.
ORIGIN = np.array([680_200.0, 5_000_000.0])
TEMPORARY = "TEMPORARY_OUTPUT"
SAMPLE = {
    name.upper(): str(ROOT / "resources" / "sample" / f"{name}.geojson")
    for name in ("reference", "candidate")
}


def shared_pair(folder, reference, candidate):
    data = SHARED / "data" / folder
    return {"REFERENCE": str(data / reference), "CANDIDATE": str(data / candidate)}


PAIRS = {
    "blacksburg": shared_pair("blacksburg", "actual.shp", "synthetic.geojson"),
    "bus": shared_pair("chicago", "bus_streets.gpkg", "bus_traces_map.gpkg"),
    "chicago": shared_pair("chicago", "streets.gpkg", "streets_moved_1m.gpkg"),
    "copenhagen": shared_pair("copenhagen", "national.gpkg", "municipal.gpkg"),
    "salt lake city": shared_pair("salt_lake_city", "original.gpkg", "simplified.gpkg"),
}


def layer(shapes, crs=UTM, name="layer", kind="LineString", fields="", rows=(), origin=ORIGIN):
    """A memory layer. WKT stands as it is; coordinates and Shapely shapes are about the origin."""
    made = QgsVectorLayer(f"{kind}?{fields}", name, "memory")
    made.setCrs(QgsCoordinateReferenceSystem(crs))
    features = []
    for index, shape in enumerate(shapes):
        features.append(QgsFeature(made.fields()))
        if rows:
            features[-1].setAttributes(list(rows[index]))
        if shape is not None and not isinstance(shape, str):
            shape = shape if isinstance(shape, shapely.Geometry) else shapely.LineString(shape)
            shape = shapely.transform(shape, lambda xy: xy + origin).wkt
        if shape is not None:
            features[-1].setGeometry(QgsGeometry.fromWkt(shape))
    assert made.dataProvider().addFeatures(features)[0]
    return made


def polygons(*shapes, **options):
    return layer(shapes, kind="MultiPolygon", **options)


def reprojected(source, crs):
    target = QgsCoordinateReferenceSystem(crs)
    operation = QgsCoordinateTransform(source.crs(), target, QgsProject.instance())
    shapes = []
    for feature in source.getFeatures():
        geometry = feature.geometry()
        geometry.transform(operation)
        shapes.append(geometry.asWkt())
    return layer(
        shapes, crs, source.name(), "MultiPolygon" if "Polygon" in shapes[0] else "LineString"
    )


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.info, self.warnings = [], []

    def pushInfo(self, text):
        self.info.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)


@dataclass
class Run:
    results: dict
    context: QgsProcessingContext
    log: Log

    def __getitem__(self, name):
        return self.results[name]

    def layer(self, name):
        return QgsProcessingUtils.mapLayerFromString(self.results[name], self.context)

    def column(self, name, field):
        values = (feature[field] for feature in self.layer(name).getFeatures())
        return [None if value is None or value == NULL else value for value in values]

    def total(self):
        lengths = np.dot(self.column("RESIDUAL", "count"), self.column("RESIDUAL", "length_m"))
        return lengths + sum(self.column("PATCHES", "cost_m"))


def run(algorithm, *outputs, log=None, **parameters):
    """Run one of ours, with the named outputs as temporary layers."""
    context, log = QgsProcessingContext(), log or Log()
    context.setProject(QgsProject.instance())
    if isinstance(algorithm, str):
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"flatnorm:{algorithm}")
    parameters = dict.fromkeys(outputs, TEMPORARY) | parameters
    return Run(algorithm.run(parameters, context, log, {}, False)[0], context, log)


def pair(reference, candidate, **options):
    return {
        "REFERENCE": layer(reference, name="old", **options),
        "CANDIDATE": layer(candidate, name="new", **options),
    }


def strip(**options):
    """Two lines of 400 m, 4 m apart: a flat norm of 72 at the default scale."""
    return pair([[(0, 0), (400, 0)]], [[(0, 4), (400, 4)]], **options)
