"""Files and their tables, and where a layer lies."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from ..postgis.tables import ServerTable, from_gdal
from .datasets import tables_in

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

    def __str__(self) -> str:
        return str(self.path)

    @property
    def driver(self) -> str:
        if self.provider == "spatialite":
            return "SQLite"
        return driver_of(self.path)

    @property
    def layer_name(self) -> str:
        """The table's name. QGIS calls an unnamed one after its file."""
        return self.table or Path(self.given or self.path).stem

    @property
    def replaced(self) -> Place:
        """What an output here replaces. In a GeoPackage that is one table, named or not."""
        return Place(self.path, self.layer_name) if self.driver == "GPKG" else self

    def address(self, path: str) -> str:
        """The layer's source, with its file at this path."""
        if self.provider == "spatialite":
            return table_uri(path, self.layer_name)
        named = self.table or self.driver == "GPKG"
        return f"{path}|layername={self.layer_name}" if named else path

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
        table = _numbered(place.path, parts)
    return Place.at(place.given, table, place.provider)


def server_table_of(layer: Any) -> ServerTable | None:
    """Where a layer lies, if in PostGIS. That may be a view or a query."""
    if layer.providerType() == "postgres":
        return ServerTable(layer.source())
    if layer.providerType() != "ogr" or not layer.source().upper().startswith("PG:"):
        return None
    parts = QgsProviderRegistry.instance().decodeUri(
        "ogr", layer.dataProvider().dataSourceUri(True)
    )
    table = parts.get("layerName") or _numbered(parts["path"], parts) or ""
    if layer.subsetString().lstrip().upper().startswith("SELECT"):
        table = f"({layer.subsetString()})"
    return ServerTable(from_gdal(parts["path"], table))


def _numbered(path: Path | str, parts: dict[str, Any]) -> str | None:
    """With no name in its address, a layer goes by its number, or is the first."""
    return dict(enumerate(tables_in(path))).get(int(parts.get("layerId") or 0))


def table_uri(path: str, table: str) -> str:
    address = QgsDataSourceUri()
    address.setDatabase(path)
    address.setDataSource("", table, "geom")
    return str(address.uri())


def driver_of(path: Path) -> str:
    return _driver_for(path.suffix)


@cache
def _driver_for(suffix: str) -> str:
    return str(QgsVectorFileWriter.driverForExtension(suffix))
