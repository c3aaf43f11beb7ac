"""A run's outputs between their opening and their delivery."""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
)

from ...about import tr
from ...compat import wkb_type
from ...inputs.settings import without_passwords
from ...running.job import Job
from ..destinations.destination import Destination
from ..destinations.places import Place, table_uri
from ..postgis.replacing import ServerDraft
from ..postgis.tables import ServerTable, server_cause
from ..project.presentation import Look
from .files import FileDraft
from .verifying import check_room

#: The bytes that the largest format, a GeoPackage, takes with nothing in it.
_EMPTY_FILE = 100_000


@dataclass
class Output:
    """A layer output that has been opened."""

    name: str
    target: Destination
    look: Look
    fields: Any
    kind: Any  #: of geometry
    crs: Any
    path: Path | None = None  #: the file that is written in its stead
    draft: ServerTable | None = None  #: or the table
    layer: str = ""  #: how Processing names what is being written
    added: str = ""  #: a suffix that QGIS added to the name: x.json becomes x.json.geojson
    count: int = 0  #: the features written
    filled: bool = False  #: by SQL, and SQLite reports every failed write
    close: Callable[[], None] | None = None  #: closes the sink, while it is open
    append: Callable[[], None] | None = None  #: adds all its features to a PostGIS table
    metadata: Any = None
    style: str | None = None  #: as QGIS saves it


class Staging:
    """Opens a run's outputs, with a draft in the place of each file and PostGIS table."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self.outputs: list[Output] = []
        self.drafts: list[FileDraft] = []
        self.servers: dict[str, ServerDraft] = {}
        self.last_writes: list[Callable[[], None]] = []  #: done when the work has ended
        self.last_checks: list[Callable[[], None]] = []  #: done just before anything is replaced

    def draft(self, place: Place) -> FileDraft:
        for draft in self.drafts:
            if draft.place.same_file(place):
                return draft
        self.drafts.append(FileDraft(place, self._job.cleanup))
        return self.drafts[-1]

    def open(self, output: Output) -> Any:
        """Gives its sink."""
        job, name = self._job, output.name
        if output.target.appending:
            # For a table, QGIS tells the mapping's expressions of the fields too late.
            job.context.expressionContext().setFields(output.fields)
        with self.blaming(output):
            parameters = {**job.parameters, name: self._redirected(output)}
        with self.blaming(output):  # Anew, as it now has a draft to blame.
            sink, output.layer = job.algorithm.parameterAsSink(
                parameters, name, job.context, output.fields, output.kind, output.crs
            )
            if sink is None:
                raise OSError(job.algorithm.invalidSinkError(parameters, name))
        if output.path and output.target.place and not output.target.place.table:
            written = Path(output.layer.partition("|")[0]).name
            if written.startswith(output.path.name):
                output.added = written.removeprefix(output.path.name)
        self.outputs.append(output)
        return sink

    def release(self, output: Output) -> None:
        """QGIS opens a layer of a table that it writes, which would hold on to the draft."""
        store = self._job.context.temporaryLayerStore()
        if (output.path or output.draft) and (layer := store.mapLayer(output.layer)) is not None:
            layer.reload()  # Ends its pooled readers.
            store.removeMapLayer(output.layer)

    def blaming(self, output: Output) -> AbstractContextManager[None]:
        """Turn a failure to write into an error that names the output."""
        target = output.target
        return blaming(target.title, target.where, output.path)

    def _redirected(self, output: Output) -> Any:
        """The output's definition, with its options and its mapping, but pointing at a draft."""
        target, value = output.target, output.target.value
        if not target.where:
            return value
        defined = isinstance(value, QgsProcessingOutputLayerDefinition)
        definition = QgsProcessingOutputLayerDefinition(value if defined else "")
        options = dict(definition.createOptions)
        if target.place:
            address = self._draft_file(output, target.place, options)
        elif table := target.table:
            table = table if target.appending else self._draft_table(output, table)
            address = QgsProcessingUtils.encodeProviderKeyAndUri("postgres", table.address)
        definition.sink, definition.createOptions = QgsProperty.fromValue(address), options
        definition.destinationProject = None
        return definition

    def _draft_table(self, output: Output, table: ServerTable) -> ServerTable:
        if (database := table.identity[0]) not in self.servers:
            self.servers[database] = ServerDraft(table, self._job.cleanup)
        output.draft = self.servers[database].draft_of(table, output.kind != wkb_type("NoGeometry"))
        return output.draft

    def _draft_file(self, output: Output, place: Place, options: dict[str, Any]) -> str:
        draft, appending = self.draft(place), output.target.appending
        # The system's encoding would lose letters. A layer that is added to has its own.
        if str(options.get("fileEncoding") or "system").lower() == "system" and not appending:
            options["fileEncoding"] = "UTF-8"
        if place.driver == "GPKG" and not appending:
            options["layerName"] = place.layer_name
            output.path = draft.table_file(place.layer_name)
        elif place.table:
            output.path = draft.copy()
            return f"{place.provider}:{table_uri(str(output.path), place.table)}"
        else:
            output.path = draft.copy() if appending else draft.path
        return str(output.path)


@contextmanager
def blaming(
    what: str, place: Place | ServerTable | None, draft: Path | None = None
) -> Iterator[None]:
    """Turn a failure to write into an error that says what, where and why."""
    try:
        yield
    except (OSError, sqlite3.Error, QgsProcessingException) as error:
        cause = _cause(error, place, draft)
        if place is None:
            message = tr("Cannot write {output}: {cause}.").format(output=what, cause=cause)
        else:
            message = tr("Cannot write {output} to {path}: {cause}.")
            message = message.format(output=what, path=place, cause=cause)
        raise QgsProcessingException(message) from None


def _cause(error: Exception, place: Place | ServerTable | None, draft: Path | None) -> str:
    if draft:
        try:
            check_room(draft.parent)
            # A writer that fails to start takes its files away again.
            (draft.parent / ".probe").write_bytes(bytes(_EMPTY_FILE))
        except OSError as deeper:
            error = deeper
    cause = str(getattr(error, "strerror", None) or error)
    cause = server_cause(cause) if isinstance(place, ServerTable) else cause
    # GDAL repeats the statement that SQLite refused.
    cause = re.sub(r"sqlite3_\w+\(.*\) failed: ", "", cause, flags=re.DOTALL).strip().rstrip(".")
    if draft:
        cause = cause.replace(str(draft), str(place))
    if isinstance(error, PermissionError) or "locked" in cause:
        cause += ". " + tr("If another program has the file open, close it there")
    elif "disk I/O error" in cause:
        cause += ". " + tr("The disk may be full, or limit the size of a file")
    return without_passwords(cause)
