"""Keeping the rows of temporary reviewed layers, and of merged ones, in the project."""

from __future__ import annotations

import base64
import json
import zlib
from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsProject
from qgis.PyQt.QtCore import QByteArray, QObject

from ...inputs.attributes import as_text, is_binary, plain
from ...marks.layers import is_reviewable, unfiltered
from ..again.repeating import merged_layers

#: A project's entries outlast being opened and saved without the plugin.
_ENTRY = "flatnorm", "temporary_rows"


class TemporaryRows(QObject):
    """QGIS saves a temporary layer's fields and style in the project, and none of its features."""

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self._project = project = QgsProject.instance()
        self._links = [
            (project.writeProject, self._store),
            (project.readProject, self._restore),
            (project.layersAdded, self._watch),
        ]
        for signal, slot in self._links:
            signal.connect(slot)
        self._restore()
        self._watch(project.mapLayers().values())

    def close(self) -> None:
        for signal, slot in self._links:
            signal.disconnect(slot)

    def _watch(self, layers: Any) -> None:
        for layer in filter(_is_temporary, layers):
            layer.attributeValueChanged.connect(self._changed)
            layer.afterCommitChanges.connect(self._changed)

    def _changed(self, *_: Any) -> None:
        """QGIS then asks before it closes the project."""
        self._project.setDirty(True)

    def _store(self, *_: Any) -> None:
        layers = filter(_is_temporary, self._project.mapLayers().values())
        if rows := {layer.id(): _rows_of(layer) for layer in layers}:
            packed = zlib.compress(json.dumps(rows, default=as_text).encode())
            self._project.writeEntry(*_ENTRY, base64.b64encode(packed).decode())
        elif self._project.readEntry(*_ENTRY)[1]:
            self._project.removeEntry(*_ENTRY)

    def _restore(self, *_: Any) -> None:
        if not (packed := self._project.readEntry(*_ENTRY)[0]):
            return
        for layer_id, rows in json.loads(zlib.decompress(base64.b64decode(packed))).items():
            layer = self._project.mapLayer(layer_id)
            if _is_temporary(layer) and not unfiltered(layer).featureCount():
                provider = layer.dataProvider()
                provider.addFeatures([_feature(provider.fields(), *row) for row in rows])
                layer.updateExtents()
                layer.dataChanged.emit()
                layer.triggerRepaint()


def _is_temporary(layer: Any) -> bool:
    """A merged layer is what the next comparison reads."""
    in_memory = layer is not None and layer.providerType() == "memory"
    return in_memory and (is_reviewable(layer) or layer in merged_layers())


def _rows_of(layer: Any) -> list[tuple[str, dict[str, Any]]]:
    """Each one's geometry, and its values by field. Marks that are still edits are among them."""
    whole, names = unfiltered(layer), layer.fields().names()
    return [
        (row.geometry().asWkb().data().hex(), dict(zip(names, map(plain, row.attributes()))))
        for row in whole.getFeatures()
    ]


def _feature(fields: Any, wkb: str, values: dict[str, Any]) -> Any:
    feature, geometry = QgsFeature(fields), QgsGeometry()
    geometry.fromWkb(bytes.fromhex(wkb))
    feature.setGeometry(geometry)
    feature.setAttributes([_value(field, values.get(field.name())) for field in fields])
    return feature


def _value(field: Any, stored: Any) -> Any:
    """The provider itself turns text back into dates."""
    return QByteArray.fromHex(stored.encode()) if stored and is_binary(field) else stored
