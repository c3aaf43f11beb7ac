"""A run's outputs between their opening and their delivery."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
)

from ..about import tr
from ..inputs.settings import without_passwords
from ..running.job import Job
from .destinations import Place, appends, destination
from .drafts import Draft
from .presentation import Look
from .verifying import check_room

#: The bytes that the largest format, a GeoPackage, takes with nothing in it.
_EMPTY_FILE = 100_000


@dataclass
class Output:
    """A layer output that has been opened."""

    name: str
    look: Look
    crs: Any
    appending: bool
    place: Place | None  #: None for memory or a server
    path: Path | None = None  #: the file that is written in its stead
    layer: str = ""  #: how Processing names what is being written
    added: str = ""  #: a suffix that QGIS added to the name: x.json becomes x.json.geojson
    count: int = 0  #: the features written
    #: Its fields and geometry type, if it was filled by SQL. SQLite reports every failed write.
    filled: tuple[Any, Any] | None = None
    close: Callable[[], None] | None = None  #: closes the sink, while it is open


class Staging:
    """Opens a run's outputs, with a draft in the place of each file."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self.outputs: list[Output] = []
        self.drafts: list[Draft] = []

    def draft(self, place: Place) -> Draft:
        for draft in self.drafts:
            if draft.place.same_file(place):
                return draft
        self.drafts.append(Draft(place, self._job.cleanup))
        return self.drafts[-1]

    def open(self, name: str, fields: Any, kind: Any, crs: Any, look: Look) -> tuple[Any, Output]:
        job, value = self._job, self._job.parameters.get(name)
        output = Output(name, look, crs, appends(value), destination(value, job.context))
        parameters = job.parameters
        if output.place:
            with self.blaming(output):
                parameters = {**parameters, name: self._redirected(output, output.place, value)}
        if output.appending:
            # For a table, QGIS tells the mapping's expressions of the fields too late.
            job.context.expressionContext().setFields(fields)
        with self.blaming(output):
            sink, output.layer = job.algorithm.parameterAsSink(
                parameters, name, job.context, fields, kind, crs
            )
            if sink is None:
                raise OSError(job.algorithm.invalidSinkError(parameters, name))
        if output.path:
            written = Path(output.layer.partition("|")[0]).name
            if written.startswith(output.path.name):
                output.added = written.removeprefix(output.path.name)
        self.outputs.append(output)
        return sink, output

    def release(self, output: Output) -> None:
        """To append to a table, QGIS opens a layer of it, which would hold on to the draft."""
        if output.path:
            self._job.context.temporaryLayerStore().removeMapLayer(output.layer)

    @contextmanager
    def blaming(self, output: Output) -> Iterator[None]:
        """Turn a failure to write into an error that names the output."""
        label = self._job.algorithm.parameterDefinition(output.name).description()
        what = tr("the output “{name}”").format(name=label)
        with blaming(what, output.place, output.path):
            yield

    def _redirected(self, output: Output, place: Place, value: Any) -> Any:
        """The output's definition, with its options and its mapping, but pointing at a draft."""
        defined = isinstance(value, QgsProcessingOutputLayerDefinition)
        definition = QgsProcessingOutputLayerDefinition(value if defined else "")
        options, draft = dict(definition.createOptions), self.draft(place)
        # The system's encoding would lose letters. A layer that is added to has its own.
        encoding = str(options.get("fileEncoding") or "system")
        if encoding.lower() == "system" and not output.appending:
            options["fileEncoding"] = "UTF-8"
        if place.driver == "GPKG" and not output.appending:
            options["layerName"] = place.layer_name
            output.path = draft.table_file(place.layer_name)
            address = str(output.path)
        elif place.table:
            output.path = draft.copy()
            address = f"{place.provider}:{table_uri(str(output.path), place.table)}"
        else:
            output.path = draft.copy() if output.appending else draft.path
            address = str(output.path)
        definition.sink, definition.createOptions = QgsProperty.fromValue(address), options
        definition.destinationProject = None
        return definition


def table_uri(path: str, table: str) -> str:
    address = QgsDataSourceUri()
    address.setDatabase(path)
    address.setDataSource("", table, "geom")
    return str(address.uri())


@contextmanager
def blaming(what: str, place: Place | None, draft: Path | None = None) -> Iterator[None]:
    """Turn a failure to write into an error that says what, where and why."""
    try:
        yield
    except (OSError, sqlite3.Error, QgsProcessingException) as error:
        cause = _cause(error, place, draft)
        if place is None:
            message = tr("Cannot write {output}: {cause}.").format(output=what, cause=cause)
        else:
            message = tr("Cannot write {output} to {path}: {cause}.")
            message = message.format(output=what, path=place.path, cause=cause)
        raise QgsProcessingException(message) from None


def _cause(error: Exception, place: Place | None, draft: Path | None) -> str:
    if draft:
        try:
            check_room(draft.parent)
            # A writer that fails to start takes its files away again.
            (draft.parent / ".probe").write_bytes(bytes(_EMPTY_FILE))
        except OSError as deeper:
            error = deeper
    cause = str(getattr(error, "strerror", None) or error).strip().rstrip(".")
    if place and draft:
        cause = cause.replace(str(draft), str(place.path))
    if isinstance(error, PermissionError) or "locked" in cause:
        cause += ". " + tr("If another program has the file open, close it there")
    elif "disk I/O error" in cause:
        cause += ". " + tr("The disk may be full, or limit the size of a file")
    return without_passwords(cause)
