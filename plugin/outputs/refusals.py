"""Refusing outputs that would fail or do harm, before any work is done."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from qgis.core import QgsDataSourceUri, QgsProcessingException

from ..about import tr
from ..inputs.opening import Opened, open_input
from ..running.job import Job
from . import geopackage
from .destinations import Place, appends, destination, place_of, provider_and_uri
from .reloading import layers_at, project_layers
from .verifying import files_behind, tables_in


def check_destinations(job: Job) -> dict[Path, str]:
    """Gives the inputs that are whole files, by path: an output's companions must spare them."""
    inputs: list[tuple[Place, str]] = []
    outputs: list[tuple[Place, str]] = []
    for definition in job.algorithm.destinationParameterDefinitions():
        name = definition.name()
        if not job.wants(name):
            continue
        label = tr("the output “{name}”").format(name=definition.description())
        if definition.type() != "sink":
            place: Place | None = Place.at(job.get("FileOutput", name))
        elif (place := destination(job.parameters[name], job.context)) is None:
            _check_database(job, name, label)
        if place is None:
            continue
        inputs = inputs or list(_input_places(job))
        owner = _owner(place, inputs) or _owner(place.replaced, outputs)
        fault = _unwritable(place) or (owner and overwrites(owner))
        if not fault and definition.type() == "sink":
            fault = _unfit(place, appends(job.parameters[name])) or _being_edited(job, place)
        if fault:
            message = tr("Cannot write {output} to {path}: {cause}. Choose another file.")
            raise QgsProcessingException(message.format(output=label, path=place.path, cause=fault))
        outputs.append((place.replaced, label))
    return {place.path: owner for place, owner in inputs if not place.table}


def _owner(place: Place, taken: list[tuple[Place, str]]) -> str | None:
    return next((owner for other, owner in taken if place.overlaps(other)), None)


def overwrites(owner: str) -> str:
    return tr("that would overwrite {owner}").format(owner=owner)


def _input_places(job: Job) -> Iterator[tuple[Place, str]]:
    """Each file or table that the run may read, and what to call it."""
    for opened, label in _inputs(job):
        place = place_of(opened.layer) if opened.layer is not None else None
        # A copy in memory stands for its whole file.
        if place := place or (Place.at(str(opened.path)) if opened.path else None):
            yield place, label
            yield from ((Place.at(path), label) for path in _read_with(place.path, opened.table))


def _read_with(path: Path, table: str | None) -> list[str]:
    """The other files that an input at this path is read from."""
    if path.is_dir():
        files = files_behind(path) if table is None else map(str, path.iterdir())
        return [file for file in files if table in (None, Path(file).stem)]
    if path.suffix.lower() == ".vrt":
        return files_behind(path)
    # A Shapefile of the same name would replace the CRS that goes with a CSV file.
    sidecar = path.with_suffix(".prj")
    return [str(sidecar)] if path.suffix.lower() == ".csv" and sidecar.exists() else []


def _inputs(job: Job) -> Iterator[tuple[Opened, str]]:
    for definition in job.algorithm.parameterDefinitions():
        if definition.type() == "source" and job.wants(definition.name()):
            opened = open_input(job, definition.name())
            yield opened, tr("the input layer “{name}”").format(name=opened.features.sourceName())


def _check_database(job: Job, name: str, label: str) -> None:
    table = _database_table(*provider_and_uri(job.parameters[name], job.context))
    for opened, owner in _inputs(job) if table else ():
        layer = opened.layer
        if layer is not None and table == _database_table(layer.providerType(), layer.source()):
            message = tr("Cannot write {output}: {cause}. Choose another table.")
            raise QgsProcessingException(message.format(output=label, cause=overwrites(owner)))


def _database_table(provider: str, uri: str) -> tuple[str, ...] | None:
    address = QgsDataSourceUri(uri)
    if provider == "memory" or not address.table():
        return None
    server = address.service(), address.host(), address.port() or "5432", address.database()
    return provider, *server, address.schema() or "public", address.table()


def _unwritable(place: Place) -> str | None:
    path = place.path
    if os.path.isdir(path) and not (place.table and place.driver.endswith("GDB")):
        return tr("it is a folder")
    if not os.path.isdir(path.parent):
        return tr("its folder does not exist")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        return tr("it is read-only")
    if os.path.exists(path) and not (path.is_file() or path.is_dir()):
        return tr("it is not an ordinary file")
    if not os.access(path.parent, os.W_OK):
        return tr("its folder is read-only")
    return None


def _unfit(place: Place, appending: bool) -> str | None:
    """Why the file that is there cannot take the output, or would lose something by it."""
    if not place.driver:
        return tr("QGIS knows no format by that extension")
    if place.driver == "GPKG":
        try:
            return geopackage.why_not(place.path, place.layer_name, place.table is not None)
        except sqlite3.Error as error:
            return str(error)
    if place.table and not appending and place.driver in ("XLSX", "ODS"):
        return tr("QGIS cannot add a sheet to a workbook")
    if place.table or appending or place.driver not in ("SQLite", "XLSX", "ODS"):
        return None
    names = [name for name in tables_in(place.path) if name != geopackage.STYLES]
    # A workbook's one sheet may have any name. SQLite's tables have theirs simplified.
    own = len(names) == 1 and (
        place.driver != "SQLite" or _letters(names[0]) == _letters(place.layer_name)
    )
    if names and not own:
        return tr("that would remove the layers in it ({names})").format(names=", ".join(names))
    return None


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


def _being_edited(job: Job, place: Place) -> str | None:
    for layer in layers_at([place], project_layers(job.context)):
        if layer.isModified():
            return tr("its layer “{name}” has unsaved edits").format(name=layer.name())
    return None
