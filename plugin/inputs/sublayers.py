"""Finding what is wanted in a file of several layers, when only the file was named."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ..about import tr
from ..compat import LINE_GEOMETRY, POLYGON_GEOMETRY, wkb_type
from .linework import single_parts

LINES, POLYGONS = 1, 2  # their dimensions

#: Formats of one layer. To list its layers, a GeoJSON file would be parsed a second time.
_SINGLE = ("GeoJSON", "GeoJSONSeq", "ESRIJSON", "CSV", "FlatGeobuf", "DXF")
#: An OSM file's ways and areas. Its other layers hold relations, which repeat the ways.
_OSM = {LINES: "lines", POLYGONS: "multipolygons"}


@dataclass(frozen=True)
class Sublayer:
    name: str
    layer: Any


def sublayers_with(layer: Any, path: str, dimensions: tuple[int, ...]) -> list[Sublayer] | None:
    """The file's layers that hold the first of these dimensions that any holds.

    None if the file has just the one layer.
    """
    storage = layer.dataProvider().storageType()
    if len(listed := _listed(layer, path)) < 2:
        return None
    for dimension in dimensions:
        options = [details for details in listed if _may_hold(details.wkbType(), dimension)]
        if storage == "OSM":
            options = [details for details in options if details.name() == _OSM[dimension]]
        opened = [Sublayer(details.name(), _open(details, layer)) for details in options]
        if found := [option for option in opened if _holds(option.layer, dimension)]:
            # An earlier run may have saved its results beside the layer that it read.
            return [o for o in found if o.name == Path(path).stem or not _is_result(o)] or found
    return []


def reviews_in(layer: Any, path: str) -> list[Sublayer]:
    """The layers that have a field for marks, if the file has several."""
    opened = [Sublayer(x.name(), _open(x, layer)) for x in _listed(layer, path)]
    found = [option for option in opened if option.layer.fields().lookupField("review") >= 0]
    return found if len(opened) > 1 else []


def _listed(layer: Any, path: str) -> list[Any]:
    provider = layer.dataProvider()
    single = provider.storageType() in _SINGLE or path.lower().endswith(".shp")
    if single or provider.subLayerCount() < 2:
        return []
    return QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(path)


def open_layer(address: str, name: str = "", provider: str = "ogr") -> Any:
    """A layer without its style, that asks the user for no CRS."""
    options = QgsVectorLayer.LayerOptions(False, False)
    options.skipCrsValidation = True
    return QgsVectorLayer(address, name, provider, options)


@contextmanager
def briefly_open(address: str, provider: str = "ogr") -> Iterator[Any]:
    """A layer that reads what is stored now, and afterwards holds no file open.

    QGIS pools its readers, and closes an idle one only from the event loop. ``reload`` ends them.
    """
    layer = open_layer(address, "", provider)
    try:
        if layer.isValid():
            layer.reload()
        yield layer
    finally:
        if layer.isValid():
            layer.reload()
        sip.delete(layer)


def _open(details: Any, first: Any) -> Any:
    uri = details.uri()
    if "|" in details.name():
        uri = f"{uri.partition('|')[0]}|layerid={details.layerNumber()}"
    layer = open_layer(uri, first.name())
    if not layer.isValid():
        message = tr("“{file}”: QGIS cannot open its layer “{name}”.")
        raise QgsProcessingException(message.format(file=first.name(), name=details.name()))
    return layer


def _is_result(option: Sublayer) -> bool:
    return bool(option.layer.dataProvider().layerMetadata().keywords("flatnorm:version"))


def _may_hold(kind: Any, dimension: int) -> bool:
    if QgsWkbTypes.flatType(kind) in (wkb_type("Unknown"), wkb_type("GeometryCollection")):
        return True
    wanted = LINE_GEOMETRY if dimension == LINES else POLYGON_GEOMETRY
    return bool(QgsWkbTypes.geometryType(kind) == wanted)


def _holds(layer: Any, dimension: int) -> bool:
    for feature in layer.getFeatures(QgsFeatureRequest().setNoAttributes()):
        geometry = feature.geometry()
        if any(part.dimension() == dimension for part in single_parts(geometry)):
            return True
    return False
