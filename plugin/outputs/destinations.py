"""Refusing outputs that would fail or do harm, before any work is done."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProviderRegistry,
)

from ..about import tr
from ..running.values import is_given, source_layer, unwrap

_SHAPEFILE = {".shp", ".shx", ".dbf", ".prj", ".cpg"}


@dataclass(frozen=True)
class Place:
    """A file, or one table in it."""

    path: Path
    table: str | None = None

    def overlaps(self, other: Place) -> bool:
        paths = [
            p.with_suffix(".shp") if p.suffix.lower() in _SHAPEFILE else p
            for p in (self.path, other.path)
        ]
        same = paths[0] == paths[1] or (
            all(p.exists() for p in paths) and paths[0].samefile(paths[1])
        )
        return same and (
            not self.table or not other.table or self.table.lower() == other.table.lower()
        )


def destination(value: Any, context: Any) -> Place | None:
    """Where an output parameter's value points; None for memory, a database or no output."""
    value = unwrap(value, context)
    if not isinstance(value, str) or value in ("", "TEMPORARY_OUTPUT"):
        return None
    if in_file := re.match(r"ogr:dbname='(.*?)'(?:\s+table=\"(.*?)\")?", value):
        return Place(Path(in_file[1].replace("\\\\", "\\")).resolve(), in_file[2])
    if re.match(r"\w{3,}:|/vsi", value):
        return None
    path = Path(value.removeprefix("ogr:").partition("|")[0]).resolve()
    # QGIS adds its default extension to a bare name.
    return Place(path if path.suffix else path.with_suffix(".gpkg"))


def check_destinations(algorithm: Any, parameters: Any, context: Any) -> None:
    taken = []
    for definition in algorithm.parameterDefinitions():
        if definition.type() == "source" and is_given(parameters.get(definition.name()), context):
            layer = source_layer(algorithm, parameters, definition.name(), context)
            if place := _place_of(layer):
                taken.append((place, tr("the input layer “{name}”").format(name=layer.name())))
    for definition in algorithm.destinationParameterDefinitions():
        place = destination(parameters.get(definition.name()), context)
        if place is None:
            continue
        label = tr("the output “{name}”").format(name=definition.description())
        fault = _unwritable(place.path)
        for other, owner in taken:
            if not fault and place.overlaps(other):
                fault = tr("that would overwrite {owner}").format(owner=owner)
        if fault:
            raise QgsProcessingException(
                tr("Cannot write {output} to {path}: {cause}. Choose another file.").format(
                    output=label, path=place.path, cause=fault
                )
            )
        taken.append((place, label))


def _place_of(layer: Any) -> Place | None:
    if layer is None:
        return None
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if not parts.get("path"):
        return None
    table = parts.get("layerName")
    if not table and layer.providerType() == "ogr":
        # With no name in its address, the layer is the file's first.
        first = (layer.dataProvider().subLayers() or [""])[0].split(
            layer.dataProvider().sublayerSeparator()
        )
        table = first[1] if len(first) > 1 and not parts.get("layerId") else None
    return Place(Path(parts["path"]).resolve(), table or None)


def _unwritable(path: Path) -> str | None:
    if os.path.isdir(path):
        return tr("it is a folder")
    if not os.path.isdir(path.parent):
        return tr("its folder does not exist")
    if not os.access(path if os.path.exists(path) else path.parent, os.W_OK):
        return tr("it is read-only")
    return None
