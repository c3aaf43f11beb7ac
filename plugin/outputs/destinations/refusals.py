"""Refusing outputs that would fail or do harm, before any work is done."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessingException

from ...about import tr
from ...folders import folder_beside
from ...inputs.opening import Opened, open_input
from ...inputs.settings import without_passwords
from ...marks.layers import is_reviewable, output_of, reviews_by_id
from ...running.job import Job
from ..geopackage import tables
from ..postgis.tables import ServerTable
from .datasets import files_behind, tables_in
from .destination import Destination
from .places import Place, place_of, server_table_of
from .reloading import layers_at, project_layers


class Checker:
    """Checks each output against the inputs, and against the outputs before it."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._files: list[tuple[Place, str]] = []
        self._tables: dict[tuple[str, ...], str] = {}

    @cached_property
    def input_places(self) -> list[tuple[Place, str]]:
        """Each file or table in one that the run may read, and what to call it."""
        return list(_input_places(self._job))

    def check_all(self) -> None:
        job = self._job
        for definition in job.algorithm.destinationParameterDefinitions():
            if not job.wants(name := definition.name()):
                continue
            if definition.type() != "sink":
                place = Place.at(job.get("FileOutput", name))
                title = tr("the output “{name}”").format(name=definition.description())
                _refuse(title, place, self._fault_of_file(place, title))
            elif self.check(target := Destination.of(job, name), name):
                self.check(target.for_kept_marks(job.context), name, only_reviews=True)

    def check(self, target: Destination, name: str, only_reviews: bool = False) -> bool:
        """Gives whether an earlier layer of the output ``name`` is there, which may have marks."""
        again = False
        try:
            if not (fault := self._fault(target) or being_edited(self._job, target)):
                with target.earlier() as layer:
                    again = is_reviewable(layer) and output_of(layer) == name
                    fault = None if again else _would_lose(layer, only_reviews)
        except (OSError, sqlite3.Error) as error:
            fault = str(error)
        _refuse(target.title, target.where, fault)
        return again

    def _fault(self, target: Destination) -> str | None:
        if place := target.place:
            return self._fault_of_file(place, target.title) or _unfit(place, target.appending)
        if target.provider == "memory":
            return None
        table = target.table
        for layer, owner in _input_layers(self._job):
            if _reads(layer, target):
                return overwrites(owner)
        identity = table.identity if table else _spelling(target.provider, target.uri)
        if (owner := self._tables.setdefault(identity, target.title)) != target.title:
            return overwrites(owner)
        return table.why_not_replaced() if table and not target.appending else None

    def _fault_of_file(self, place: Place, title: str) -> str | None:
        owner = _owner(place, self.input_places) or _owner(place.replaced, self._files)
        self._files.append((place.replaced, title))
        return _unwritable(place) or (owner and overwrites(owner))


def _refuse(title: str, where: Place | ServerTable | None, fault: str | None) -> None:
    if not fault:
        return
    if isinstance(where, Place):
        message = tr("Cannot write {output} to {path}: {cause}. Choose another file.")
    else:
        message = tr("Cannot write {output}: {cause}. Choose another table.")
    cause = without_passwords(fault)
    raise QgsProcessingException(message.format(output=title, path=where, cause=cause))


def _would_lose(layer: Any, only_reviews: bool) -> str | None:
    if is_reviewable(layer) and (count := len(reviews_by_id(layer))):
        return tr("that would erase a review (marks: {count:,})").format(count=count)
    if only_reviews and layer is not None and not is_reviewable(layer):
        return tr("another layer has that name")
    return None


def _owner(place: Place, taken: list[tuple[Place, str]]) -> str | None:
    return next((owner for other, owner in taken if place.overlaps(other)), None)


def overwrites(owner: str) -> str:
    return tr("that would overwrite {owner}").format(owner=owner)


def _input_places(job: Job) -> Iterator[tuple[Place, str]]:
    for opened, label in _inputs(job):
        places = list(map(place_of, _with_its_sources(job, opened.layer)))
        if opened.path and not any(places[:1]):  # A copy in memory stands for its whole file.
            places.insert(0, Place.at(str(opened.path)))
        for place in filter(None, places):
            yield from _with_its_files(place, opened.table, label)


def _with_its_files(place: Place, table: str | None, label: str) -> list[tuple[Place, str]]:
    return [(each, label) for each in (place, *map(Place.at, _read_with(place.path, table)))]


def _input_layers(job: Job) -> Iterator[tuple[Any, str]]:
    for opened, label in _inputs(job):
        yield from ((layer, label) for layer in _with_its_sources(job, opened.layer))


def _with_its_sources(job: Job, layer: Any) -> list[Any]:
    """The layer, and those that it joins or, if it is virtual, selects from."""
    if layer is None:
        return []
    ids = {other.layerId() for other in layer.dataProvider().dependencies()}
    ids |= {join.joinLayerId() for join in layer.vectorJoins()}
    return [layer, *(other for other in project_layers(job.context) if other.id() in ids)]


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


def _reads(layer: Any, target: Destination) -> bool:
    if target.table:
        source = server_table_of(layer)
        return source is not None and target.table.is_read_by(source)
    return _spelling(layer.providerType(), layer.source()) == _spelling(target.provider, target.uri)


def _spelling(provider: str, uri: str) -> tuple[str, ...]:
    """All that tells the tables of other servers than PostGIS apart."""
    address = QgsDataSourceUri(uri)
    if not address.table():
        return provider, uri
    server = address.service(), address.host(), address.port(), address.database()
    return provider, *server, address.schema(), address.table()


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
    try:
        folder_beside(path).rmdir()  # ``os.access`` knows nothing of Windows's access lists.
    except PermissionError:
        return tr("its folder is read-only")
    except OSError as error:
        return error.strerror
    return None


def _unfit(place: Place, appending: bool) -> str | None:
    """Why the file that is there cannot take the output, or would lose something by it."""
    if not place.driver:
        return tr("QGIS knows no format by that extension")
    replaces_table = place.driver in ("GPKG", "SQLite") and not appending
    if replaces_table and (fault := tables.why_not_replaced(place.path, place.layer_name)):
        return fault
    if place.driver == "GPKG":
        return tables.why_not(place.path, place.layer_name, place.table is not None)
    if place.table and not appending and place.driver in ("XLSX", "ODS"):
        return tr("QGIS cannot add a sheet to a workbook")
    if place.table or appending or place.driver not in ("SQLite", "XLSX", "ODS"):
        return None
    names = [name for name in tables_in(place.path) if name != tables.STYLES]
    # A workbook's one sheet may have any name. SQLite's tables have theirs simplified.
    own = len(names) == 1 and (
        place.driver != "SQLite" or _letters(names[0]) == _letters(place.layer_name)
    )
    if names and not own:
        return tr("that would remove the layers in it ({names})").format(names=", ".join(names))
    return None


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


def being_edited(job: Job, target: Destination) -> str | None:
    changed = (x for x in project_layers(job.context) if x.isModified())
    for layer in layers_at(target, changed):
        return tr("its layer “{name}” has unsaved edits").format(name=layer.name())
    return None
