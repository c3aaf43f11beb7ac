"""The two layers that a comparison's dialog opens with."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ..about import RESOURCES, tr
from ..compat import LINE_GEOMETRY, POLYGON_GEOMETRY
from ..marks.layers import is_reviewable
from ..outputs.project.grouping import is_result
from ..outputs.project.stored_run import PAIRS
from ..styling import styles


def likely_pair(iface: Any) -> dict[str, Any]:
    """By the names of the parameters that take them. Values and lines pass from the reference."""
    pair = choose_pair(QgsProject.instance(), iface.layerTreeView().selectedLayers())
    return {name: layer for names in PAIRS for name, layer in zip(names, pair.values())}


def suggest_pair(iface: Any, algorithm: Any) -> None:
    """Left to itself, QGIS fills every input with the active layer, often our last result."""
    for name, layer in likely_pair(iface).items():
        if (parameter := algorithm.parameterDefinition(name)) is not None:
            parameter.setGuiDefaultValueOverride(layer.id())


def choose_pair(project: Any, selected: list[Any]) -> dict[str, Any]:
    """Two different layers. The lower one, which was usually added first, is the reference."""
    nodes = [node for node in project.layerTreeRoot().findLayers() if _has_lines(node.layer())]

    def unlikeliness(node: Any) -> tuple[bool, ...]:
        layer = node.layer()
        # One selected layer says little: QGIS selects whichever was added last.
        chosen = layer in selected
        return (
            not (chosen and len(selected) > 1),
            is_result(node) or is_reviewable(layer),
            layer.geometryType() != LINE_GEOMETRY,
            not chosen,
            not node.isVisible(),
        )

    best = list(dict.fromkeys(node.layerId() for node in sorted(nodes, key=unlikeliness)))[:2]
    best.sort(key=[node.layerId() for node in nodes].index, reverse=True)
    return dict(zip(("REFERENCE", "CANDIDATE"), map(project.mapLayer, best)))


def _has_lines(layer: Any) -> bool:
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        return False
    return layer.geometryType() in (LINE_GEOMETRY, POLYGON_GEOMETRY)


def sample_pair(iface: Any) -> dict[str, Any]:
    """The sample, added to the project unless it is there, and brought into view."""
    project, layers = QgsProject.instance(), {}
    for key, name in (("REFERENCE", tr("Sample reference")), ("CANDIDATE", tr("Sample candidate"))):
        path = str(RESOURCES / "sample" / f"{key.lower()}.geojson")
        layer = next((x for x in project.mapLayers().values() if x.source() == path), None)
        if layer is None:
            layer = QgsVectorLayer(path, name, "ogr")
            layer.setReadOnly(True)
            styles.input_lines(layer, dashed=key == "CANDIDATE", veiled=True)
            project.addMapLayer(layer)
        layers[key] = layer
    iface.setActiveLayer(layers["CANDIDATE"])
    iface.zoomToActiveLayer()
    return layers
