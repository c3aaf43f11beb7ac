"""Putting a new run in the place of an earlier one. The layers stay, with their ids and styles."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessingUtils, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.utils import OverrideCursor

from ...about import tr
from ...marks.entries import entries_of
from ...marks.layers import KEPT, REVIEWED, is_reviewable, unfiltered
from ...marks.tally import tally
from ...outputs.destinations.places import place_of, table_uri
from ...outputs.project.announcing import Outcome
from ...outputs.project.grouping import RUN, hand_over
from ...outputs.project.stored_run import StoredRun, stored_run
from .refilling import refill, refill_reviewed

_TEMPORARY = "TEMPORARY_OUTPUT"


class Replacement:
    def __init__(self, run: StoredRun, layers: dict[str, Any], same_settings: bool) -> None:
        self._run, self._layers, self._same_settings = run, layers, same_settings
        self._name = next((x for x in REVIEWED if is_reviewable(layers.get(x))), "")
        # A file's rows are gone by the time the run ends.
        self._before = entries_of(unfiltered(layers[self._name])) if self._name else []
        self._temporary = {name for name, x in layers.items() if x.providerType() == "memory"}

    def obstacle(self) -> str:
        for name, layer in self._present().items():
            if layer.isEditable():
                words = tr("“{name}” is being edited. Save its edits, and run again.")
            elif (layer.providerType() == "memory") != (name in self._temporary):
                words = tr("“{name}” was saved during the run. Run again.")
            else:
                continue
            return words.format(name=layer.name())
        return ""

    def outputs(self) -> dict[str, str]:
        """Where each layer lies today, which is elsewhere once a temporary one has been saved."""
        places = {name: _destination(x) for name, x in self._layers.items() if name != KEPT}
        return self._run.files | places

    def take(self, outcome: Outcome, context: Any) -> tuple[Any, str]:
        """Files have been written over and reloaded by now. Gives the reviewed layer and tally."""
        layers, said = self._present(), ""
        with OverrideCursor(Qt.CursorShape.WaitCursor):
            for name in self._temporary & layers.keys() - {KEPT}:
                new = context.getMapLayer(outcome.results[name])
                if name == self._name:
                    self._before = entries_of(unfiltered(layers[name]))
                    outcome.verdict[1:1] = refill_reviewed(layers, name, self._before, new)
                else:
                    refill(layers[name], new)
            if self._name in layers:
                after = entries_of(unfiltered(layers[self._name]))
                said = tally(self._name, self._before, after, self._same_settings)
                outcome.verdict.insert(0, said)
        self._rename(layers, outcome)
        return layers.get(self._name), said

    def _present(self) -> dict[str, Any]:
        """Layers may be removed during the run, or the project closed."""
        return {k: x for k, x in self._layers.items() if not sip.isdeleted(x) and stored_run(x)}

    def _rename(self, layers: dict[str, Any], outcome: Outcome) -> None:
        """Names that the user gave stay."""
        old, root = self._run, QgsProject.instance().layerTreeRoot()
        outcome.stored = new = replace(outcome.stored, inputs=old.inputs, files=old.files)
        for name, layer in layers.items():
            if layer.name().endswith(ending := f"({old.subject})"):
                layer.setName(f"{layer.name().removesuffix(ending)}({new.subject})")
            layer.setCustomProperty(RUN, outcome.run)
            new.store(root.findLayer(layer.id()), name)
            outcome.layers.append(layer.id())
        outcome.expected = set(layers)
        hand_over(root, old, new)


def _destination(layer: Any) -> str:
    provider = layer.providerType()
    if provider == "memory":
        return _TEMPORARY
    if provider == "ogr" and (place := place_of(layer)):
        in_database = place.table and place.driver in ("GPKG", "SQLite")
        return f"ogr:{table_uri(place.given, place.layer_name)}" if in_database else place.given
    address = QgsDataSourceUri(layer.source())
    address.setSql("")
    return str(QgsProcessingUtils.encodeProviderKeyAndUri(provider, address.uri(False)))
