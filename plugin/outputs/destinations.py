"""Where an output's value points, and where a layer lies. QGIS's own parsers read both."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from ..running.values import unwrap
from .verifying import tables_in

#: The formats whose files hold several tables, by GDAL's names for them.
CONTAINERS = ("GPKG", "SQLite", "XLSX", "ODS", "OpenFileGDB", "FileGDB")
_SHAPEFILE = {".shp", ".shx", ".dbf", ".prj", ".cpg"}


@dataclass(frozen=True)
class Place:
    """A file, or one table in it."""

    path: Path  #: with links resolved
    table: str | None = None
    given: str = ""  #: the path as the user wrote it
    provider: str = "ogr"

    @staticmethod
    def at(path: str, table: str | None = None, provider: str = "ogr") -> Place:
        return Place(Path(os.path.realpath(path)), table or None, path, provider)

    @property
    def driver(self) -> str:
        if self.provider == "spatialite":
            return "SQLite"
        return _driver(self.path)

    @property
    def layer_name(self) -> str:
        """The table's name. QGIS calls an unnamed one after its file."""
        return self.table or Path(self.given or self.path).stem

    @property
    def replaced(self) -> Place:
        """What an output here replaces. In a GeoPackage that is one table, named or not."""
        return Place(self.path, self.layer_name) if self.driver == "GPKG" else self

    def same_file(self, other: Place) -> bool:
        a, b = (
            p.with_suffix(".shp") if p.suffix.lower() in _SHAPEFILE else p
            for p in (self.path, other.path)
        )
        return a == b or (os.path.exists(a) and os.path.exists(b) and a.samefile(b))

    def overlaps(self, other: Place) -> bool:
        whole = not self.table or not other.table
        return self.same_file(other) and (
            whole or str(self.table).lower() == str(other.table).lower()
        )


def destination(value: Any, context: Any) -> Place | None:
    """Where a layer output's value points; None for memory, a server or no output."""
    provider, uri = provider_and_uri(value, context)
    if provider not in ("ogr", "spatialite"):
        return None
    address = QgsDataSourceUri(uri)
    if address.database():
        path, table = address.database(), address.table()
    else:
        parts = QgsProviderRegistry.instance().decodeUri("ogr", uri)
        path, table = parts.get("path") or uri, parts.get("layerName")
    if uri.startswith("/vsi") or path.startswith("/vsi"):
        return None
    if not address.database() and not _driver(Path(path)):
        path += ".gpkg"  # as QGIS does
    if not table and isinstance(value, QgsProcessingOutputLayerDefinition):
        table = value.createOptions.get("layerName") if _driver(Path(path)) == "GPKG" else None
    named = provider == "spatialite" or _driver(Path(path)) in CONTAINERS
    return Place.at(path, table if named else None, provider)


def provider_and_uri(value: Any, context: Any) -> tuple[str, str]:
    """The two halves of a layer output's value; both empty if there is none."""
    text = unwrap(value, context)
    if not isinstance(text, str) or not text:
        return "", ""
    if text == "TEMPORARY_OUTPUT":
        return "memory", ""
    encoded, provider, uri = QgsProcessingUtils.decodeProviderKeyAndUri(text)
    if not encoded:
        provider, colon, uri = text.partition(":")
        provider = "postgres" if provider == "postgis" else provider
        if not colon or provider not in QgsProviderRegistry.instance().providerList():
            provider, uri = "ogr", text
    return provider, uri


def appends(value: Any) -> bool:
    """Whether the output is to be added to a layer that is there."""
    return isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()


def is_direct(value: Any, context: Any) -> bool:
    """Whether a layer output changes what the user has as it is written, with no draft."""
    if destination(value, context) is not None:
        return False
    return provider_and_uri(value, context)[0] != "memory" or appends(value)


def place_of(layer: Any) -> Place | None:
    """Where a layer lies, if in a file."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if not parts.get("path"):
        return None
    place = Place.at(parts["path"], provider=layer.providerType())
    if place.driver not in CONTAINERS:
        return place
    table = parts.get("layerName")
    if not table and layer.providerType() == "ogr" and layer.isValid():
        # With no name in its address, the layer goes by its number, or is the file's first.
        table = dict(enumerate(tables_in(place.path))).get(int(parts.get("layerId") or 0))
    return Place.at(place.given, table, place.provider)


def _driver(path: Path) -> str:
    return _driver_for(path.suffix)


@cache
def _driver_for(suffix: str) -> str:
    return str(QgsVectorFileWriter.driverForExtension(suffix))
