"""All that differs between QGIS 3.22 and 4.x."""

from __future__ import annotations

from typing import Any

from qgis import core
from qgis.core import Qgis
from qgis.PyQt import QtCore, QtGui, QtWidgets, sip


def _first(*paths: str) -> Any:
    """The first of these names in ``qgis.core`` that this version has."""
    for path in paths:
        value = core
        for name in path.split("."):
            value = getattr(value, name, None)
        if value is not None:
            return value
    raise AttributeError(paths[0])


def _source_type(name: str) -> Any:
    return _first(f"Qgis.ProcessingSourceType.{name}", f"QgsProcessing.SourceType.Type{name}")


def wkb_type(name: str) -> Any:
    return _first(f"Qgis.WkbType.{name}", f"QgsWkbTypes.Type.{name}")


POINTS, LINES, POLYGONS, TABLE = map(
    _source_type, ("VectorPoint", "VectorLine", "VectorPolygon", "Vector")
)
INTEGER, DOUBLE = (
    _first(
        f"Qgis.ProcessingNumberParameterType.{name}", f"QgsProcessingParameterNumber.Type.{name}"
    )
    for name in ("Integer", "Double")
)
ADVANCED = _first(
    "Qgis.ProcessingParameterFlag.Advanced", "QgsProcessingParameterDefinition.Flag.FlagAdvanced"
)
OPTIONAL = _first(
    "Qgis.ProcessingParameterFlag.Optional", "QgsProcessingParameterDefinition.Flag.FlagOptional"
)
SKIP_VALIDITY_CHECKS = _first(
    "Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks",
    "QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks",
)
LINE_GEOMETRY = _first("Qgis.GeometryType.Line", "QgsWkbTypes.GeometryType.LineGeometry")
POLYGON_GEOMETRY = _first("Qgis.GeometryType.Polygon", "QgsWkbTypes.GeometryType.PolygonGeometry")
NO_GEOMETRY = _first("Qgis.FeatureRequestFlag.NoGeometry", "QgsFeatureRequest.Flag.NoGeometry")
CHANGE_VALUES = _first(
    "Qgis.VectorProviderCapability.ChangeAttributeValues",
    "QgsVectorDataProvider.Capability.ChangeAttributeValues",
)
METRES = _first("Qgis.DistanceUnit.Meters", "QgsUnitTypes.DistanceUnit.DistanceMeters")
CURVED = _first("Qgis.LabelPlacement.Curved", "QgsPalLayerSettings.Placement.Curved")
OPACITY = _first("QgsSymbol.Property.Opacity", "QgsSymbol.Property.PropertyOpacity")
STROKE_WIDTH, STROKE_COLOUR, FILL_COLOUR = (
    _first(f"QgsSymbolLayer.Property.{name}", f"QgsSymbolLayer.Property.Property{name}")
    for name in ("StrokeWidth", "StrokeColor", "FillColor")
)

QAction = getattr(QtGui, "QAction", None) or QtWidgets.QAction

#: Field types, by NumPy's letter for the kind of a column.
if Qgis.QGIS_VERSION_INT >= 33800:
    _types = QtCore.QMetaType.Type
    FIELD_TYPES = {"i": _types.LongLong, "f": _types.Double, "U": _types.QString, "b": _types.Bool}
else:
    _types = QtCore.QVariant.Type
    FIELD_TYPES = {"i": _types.LongLong, "f": _types.Double, "U": _types.String, "b": _types.Bool}


#: Ends the name of the ``parameterAs`` method that reads field names. The older one is deprecated.
FIELD_NAMES = "Strings" if hasattr(core.QgsProcessingAlgorithm, "parameterAsStrings") else "Fields"


def close_sink(sink: Any) -> bool:
    """Write out what a sink still holds; ``finalize`` came with 3.42."""
    # Processing's wrapper says that all went well, without asking the sink inside it.
    flushed = sip.cast(sink, core.QgsProxyFeatureSink).destinationSink().flushBuffer()
    if hasattr(sink, "finalize"):
        sink.finalize()
    return bool(flushed)


def is_text(field: Any) -> bool:
    """From 3.38 a field is made with a ``QMetaType``, but under Qt 5 it gives a ``QVariant``'s."""
    return bool(field.type() == core.QgsField("", FIELD_TYPES["U"]).type())
