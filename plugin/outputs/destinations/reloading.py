"""Bringing loaded layers up to date when their files or tables have been replaced."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any, Callable

from qgis.core import (
    QgsDataProvider,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QObject, QThread, pyqtSignal, pyqtSlot

from ...inputs.sublayers import open_layer
from .datasets import tables_in
from .destination import Destination
from .places import Place, place_of, server_table_of

#: Seconds that a model waits for the main thread, which may itself be waiting for the model.
_PATIENCE = 10

Replaced = list[tuple[Destination, Any]]  #: each with its new metadata


def project_layers(context: Any) -> list[Any]:
    projects = {QgsProject.instance(), context.project()} - {None}
    layers = (layer for project in projects for layer in project.mapLayers().values())
    return [layer for layer in layers if isinstance(layer, QgsVectorLayer)]


def layers_at(target: Destination, layers: Iterable[Any]) -> list[Any]:
    """The layers that show this output."""
    return [x for x in layers if isinstance(x, QgsVectorLayer) and _shows(x, target)]


def _shows(layer: Any, target: Destination) -> bool:
    """To be sure may take a file to be opened or a server to be asked, so a quick look is first."""
    if target.table:
        own = server_table_of(layer) if layer.isValid() else None
        with suppress(OSError):
            if own and own.uri.table() == target.table.uri.table():
                return own.identity == target.table.identity
        return False
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if not (target.place and parts.get("path") and Place.at(parts["path"]).same_file(target.place)):
        return False
    place = place_of(layer)
    return place is not None and place.overlaps(target.place.replaced)


def expect_change(place: Place) -> None:
    """Before a database changes, have QGIS note its time, so that it will look for new tables.

    QGIS shares an open file among layers until the file is newer than it noted. It takes that
    note only when it opens the file for a table by name, as a table's second layer makes it do.
    """
    if place.driver in ("GPKG", "SQLite") and (tables := tables_in(place.path)):
        for path in {place.given, str(place.path)}:
            layers = [open_layer(f"{path}|layername={tables[0]}") for _ in range(2)]
            layers.clear()


def forget_old_file(place: Place) -> None:
    """QGIS pools its readers, so that even a new layer could read a file that has been replaced."""
    for path in {place.given, str(place.path)}:
        open_layer(path).reload()


def reload_layers(replaced: Replaced, context: Any, feedback: Any) -> None:
    """Reload the layers at these destinations, and give them the new metadata, if any."""
    # A model's later steps find a file's layer here, if an earlier step has read it.
    _reload(replaced, context.temporaryLayerStore().mapLayers().values())
    loaded = project_layers(context)
    if layers := [layer for target, _ in replaced for layer in layers_at(target, loaded)]:
        _on_main_thread(partial(_reload, replaced, layers))


def _reload(replaced: Replaced, layers: Iterable[Any]) -> None:
    layers = [layer for layer in layers if not sip.isdeleted(layer)]
    for target, metadata in replaced:
        for layer in layers_at(target, layers):
            layer.reload()
            if not layer.isEditable():
                # The fields, the geometry type and the CRS may have changed too.
                options = QgsDataProvider.ProviderOptions()
                options.transformContext = layer.transformContext()
                layer.setDataSource(layer.source(), layer.name(), layer.providerType(), options)
            layer.removeSelection()
            if metadata is not None:
                layer.setMetadata(metadata)
            layer.triggerRepaint()


class _Errand(QObject):
    """A function on its way to the main thread."""

    sent = pyqtSignal()

    def __init__(self, function: Callable[[], None]) -> None:
        super().__init__()
        self._function, self.done = function, threading.Event()

    @pyqtSlot()
    def run(self) -> None:
        try:
            self._function()
        finally:
            _errands.remove(self)
            self.done.set()


#: Keeps each errand alive until it has run.
_errands: list[_Errand] = []


def _on_main_thread(function: Callable[[], None]) -> None:
    """Older versions of QGIS finish a model's steps on the model's own thread."""
    main = QCoreApplication.instance().thread()
    if QThread.currentThread() == main:
        function()
        return
    errand = _Errand(function)
    _errands.append(errand)
    errand.moveToThread(main)
    errand.sent.connect(errand.run)
    errand.sent.emit()
    errand.done.wait(_PATIENCE)
