"""What the scripts that draw the manual's pictures share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import shapely
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingContext, QgsVectorLayer

from . import headless
from .package import ROOT

IMAGES = ROOT / "docs" / "images"
SAMPLE = {
    name: str(ROOT / "resources" / "sample" / f"{name.lower()}.geojson")
    for name in ("REFERENCE", "CANDIDATE")
}
#: Made-up shapes are moved this far east and north, to where their UTM zone is valid.
_OFFSET = 5e5


def layer_of(shapes: Any, traffic: Sequence[int] = ()) -> Any:
    """Shapely shapes of one type as a layer in memory."""
    kind = shapes[0].geom_type
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:32633&field=traffic:integer", kind, "memory")
    for index, shape in enumerate(shapely.transform(shapes, lambda xy: xy + _OFFSET)):
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry.fromWkt(shape.wkt))
        feature.setAttributes([traffic[index] if traffic else None])
        layer.dataProvider().addFeature(feature)
    layer.updateExtents()
    return layer


def run(algorithm: str, looks: dict[str, Any], **inputs: Any) -> tuple[list[Any], dict[str, Any]]:
    """The outputs that are named in ``looks``, each in its style, and the results."""
    context, outputs = QgsProcessingContext(), dict.fromkeys(looks, "memory:")
    results = headless.run(f"flatnorm:{algorithm}", context, **inputs, **outputs)
    layers = [context.takeResultLayer(results[name]) for name in looks]
    for layer, look in zip(layers, looks.values()):
        look.style(layer)
    return layers, results
