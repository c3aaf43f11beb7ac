"""Keeping a temporary layer. QGIS's Make Permanent would leave its style and its score behind."""

from __future__ import annotations

import os
from itertools import count
from typing import Any

from qgis.core import QgsDataProvider, QgsProviderRegistry, QgsVectorFileWriter, QgsVectorLayer

from ...about import tr
from .marks import NotSavedError
from .rows import is_breaks


def keep(layer: Any, path: str) -> None:
    """Move the layer to a new table of this GeoPackage, whose other tables stay as they are."""
    # Imported here: these need the scientific packages, which the run that made the layer had.
    from ...outputs.destinations import Place
    from ...outputs.reloading import expect_change
    from ...outputs.verifying import tables_in

    place, name = Place.at(path), "breaks" if is_breaks(layer) else "changes"
    taken = {table.lower() for table in tables_in(place.path)}
    names = (name if number == 1 else f"{name}_{number}" for number in count(1))
    table = next(name for name in names if name not in taken)
    expect_change(place)
    subset = layer.subsetString()
    layer.setSubsetString("")  # Rows that a filter hides are kept too.
    try:
        source = _write(layer, path, table)
        layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
    finally:
        layer.setSubsetString(subset)
    # Through QGIS, which has the file open by now.
    registry = QgsProviderRegistry.instance()
    _, cause = registry.saveLayerMetadata("ogr", source, layer.metadata())
    if cause := layer.saveStyleToDatabase(table, "", True, "") or cause:
        message = tr("The layer was saved, but its style or its score was not: {cause}")
        raise NotSavedError(message.format(cause=cause))


def _write(layer: Any, path: str, table: str) -> str:
    """Gives the new table's source, once all the rows have been read back from it."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", table
    if os.path.exists(path):
        actions = QgsVectorFileWriter.ActionOnExistingFile
        options.actionOnExistingFile = actions.CreateOrOverwriteLayer
    context, source = layer.transformContext(), f"{path}|layername={table}"
    _, cause, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(layer, path, context, options)
    saved = QgsVectorLayer(source, "", "ogr")
    if cause or not saved.isValid() or len(saved.allFeatureIds()) != layer.featureCount():
        message = tr("The layer could not be saved in {path}, and is still temporary. {cause}")
        raise NotSavedError(message.format(path=path, cause=cause).strip())
    return source
