"""Where a layer output's value points. QGIS's own parsers read it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from ...about import tr
from ...inputs.sublayers import briefly_open
from ...running.job import Job
from ...running.values import unwrap
from ..postgis.tables import ServerTable, from_gdal
from .places import CONTAINERS, Place, driver_of, table_uri

#: Ends the name of the table, or of the file, for the marks that fit no row.
KEPT_SUFFIX = "_kept_marks"
#: PostgreSQL cuts a name at 63 bytes.
_LONGEST_TABLE = 63


@dataclass(frozen=True)
class Destination:
    """A file, a PostGIS table, memory, or whatever else QGIS can write to."""

    label: str  #: the output's, as in the dialog
    value: Any  #: as Processing takes it
    provider: str
    uri: str
    place: Place | None
    table: ServerTable | None

    @staticmethod
    def of(job: Job, name: str) -> Destination:
        label = job.algorithm.parameterDefinition(name).description()
        return Destination.parsed(label, job.parameters.get(name), job.context)

    @staticmethod
    def parsed(label: str, value: Any, context: Any) -> Destination:
        provider, uri = _provider_and_uri(unwrap(value, context))
        path, table = _file_and_table(uri) if provider in ("ogr", "spatialite") else ("", None)
        if path.upper().startswith("PG:"):
            provider, uri, path = "postgres", from_gdal(path, table or ""), ""
        in_file = path and not path.startswith("/vsi")
        place = _place(provider, uri, path, table, value) if in_file else None
        server = ServerTable(uri) if provider == "postgres" else None
        return Destination(label, value, provider, uri, place, server)

    @property
    def title(self) -> str:
        return tr("the output “{name}”").format(name=self.label)

    @property
    def where(self) -> Place | ServerTable | None:
        """The file or the PostGIS table, if it is one."""
        return self.place or self.table

    @property
    def driver(self) -> str:
        return self.place.driver if self.place else ""

    @property
    def appending(self) -> bool:
        """Whether the output is to be added to a layer that is there."""
        return isinstance(self.value, QgsProcessingOutputLayerDefinition) and bool(
            self.value.useRemapping()
        )

    @property
    def direct(self) -> bool:
        """Whether what the user has there changes as it is written, with no draft."""
        return not self.where and (self.appending or self.provider != "memory")

    @property
    def own_columns(self) -> tuple[str, str]:
        """The names of the key and of the geometry, where a table has columns for them."""
        if self.table and not self.appending:
            return self.table.uri.keyColumn(), self.table.uri.geometryColumn()
        return ("fid", "geom") if self.driver == "GPKG" else ("", "")

    @contextmanager
    def earlier(self) -> Iterator[Any]:
        """The layer that this output would replace, or None."""
        if address := self._earlier_address():
            with briefly_open(address, self.provider) as layer:
                yield layer if layer.isValid() else None
        else:
            yield None

    def for_kept_marks(self, context: Any) -> Destination:
        """A table in the same GeoPackage or schema, or else a GeoPackage beside the file."""
        label = tr("{output}: kept marks").format(output=self.label)
        if self.provider not in ("ogr", "spatialite"):
            uri = QgsDataSourceUri(self.uri)
            name = uri.table().encode()[: _LONGEST_TABLE - len(KEPT_SUFFIX)].decode(errors="ignore")
            uri.setDataSource(uri.schema(), name + KEPT_SUFFIX, "geom")
            value = QgsProcessingUtils.encodeProviderKeyAndUri(self.provider, uri.uri(False))
            return Destination.parsed(label, value, context)
        path = Path(self.place.given if self.place else _file_and_table(self.uri)[0])
        table = (self.place.layer_name if self.place else path.stem) + KEPT_SUFFIX
        if self.driver != "GPKG":
            path = path.with_name(f"{path.stem}_{path.suffix[1:]}{KEPT_SUFFIX}.gpkg")
        return Destination.parsed(label, f"ogr:{table_uri(str(path), table)}", context)

    def _earlier_address(self) -> str | None:
        if self.appending or self.provider == "memory":
            return None
        if self.table:
            return self.table.address if self.table.exists() else None
        if not self.place:
            if self.provider != "ogr":
                return self.uri
            path, table = _file_and_table(self.uri)
            return f"{path}|layername={table}" if table else path
        # Some versions of QGIS add the format's usual suffix: x.json becomes x.json.geojson.
        known, about = QgsVectorFileWriter.driverMetadata, QgsVectorFileWriter.MetaData()
        usual = about.ext.split()[:1] if known(self.driver, about) else []
        paths = (*(f"{self.place.given}.{suffix}" for suffix in usual), self.place.given)
        path = next(filter(os.path.exists, paths[self.place.path.suffix[1:] in usual :]), "")
        return self.place.address(path) if path else None


def _provider_and_uri(text: Any) -> tuple[str, str]:
    if not isinstance(text, str) or text in ("", "TEMPORARY_OUTPUT"):
        return "memory", ""
    encoded, provider, uri = QgsProcessingUtils.decodeProviderKeyAndUri(text)
    if not encoded:
        provider, colon, uri = text.partition(":")
        provider = "postgres" if provider == "postgis" else provider
        if not colon or provider not in QgsProviderRegistry.instance().providerList():
            provider, uri = "ogr", text
    return provider, uri


def _file_and_table(uri: str) -> tuple[str, str | None]:
    address = QgsDataSourceUri(uri)
    if address.database() and not uri.upper().startswith("PG:"):
        return address.database(), address.table()
    parts = QgsProviderRegistry.instance().decodeUri("ogr", uri)
    return parts.get("vsiPrefix", "") + (parts.get("path") or uri), parts.get("layerName")


def _place(provider: str, uri: str, path: str, table: str | None, value: Any) -> Place:
    if not QgsDataSourceUri(uri).database() and not driver_of(Path(path)):
        path += ".gpkg"  # as QGIS does
    driver = driver_of(Path(path))
    if not table and driver == "GPKG" and isinstance(value, QgsProcessingOutputLayerDefinition):
        table = value.createOptions.get("layerName")
    named = provider == "spatialite" or driver in CONTAINERS
    return Place.at(path, table if named else None, provider)
