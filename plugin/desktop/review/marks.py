"""The marks, and saving them in a layer's ``review`` field."""

from __future__ import annotations

from collections import Counter
from typing import Any

from qgis.core import QgsFeatureRequest

from ...about import tr
from ...compat import CHANGE_VALUES, is_text
from ...marks import FINE, TO_FIX, UNMARKED, UNSURE
from ...marks.layers import as_text


class NotSavedError(Exception):
    """The layer did not take a mark."""


def names() -> dict[str, str]:
    return {TO_FIX: tr("To fix"), FINE: tr("Fine"), UNSURE: tr("Unsure")}


def progress(tally: Counter[str]) -> str:
    total = sum(tally.values())
    if not total:
        return tr("Nothing to review.")
    parts = [tr("{left:,} of {total:,} left").format(left=tally[UNMARKED], total=total)]
    parts += [f"{name}: {tally[mark]:,}" for mark, name in names().items() if tally[mark]]
    return " · ".join(parts)


def obstacle(layer: Any) -> str:
    """Why marks cannot be saved in the layer; empty if they can."""
    provider = layer.dataProvider()
    if not layer.isEditable() and (layer.readOnly() or not provider.capabilities() & CHANGE_VALUES):
        return tr(
            "This layer is read-only, so marks cannot be saved. To mark it, make a copy with "
            "Layer › Save As."
        )
    fields = layer.fields() if layer.isEditable() else provider.fields()
    index = fields.lookupField("review")
    if index < 0 or not is_text(fields[index]):
        return tr("Marks cannot be saved: “review” is not a text field of this layer's own.")
    return ""


def caution(layer: Any) -> str:
    """What the user must do so that marks last; empty if nothing."""
    if layer.providerType() == "memory":
        return tr(
            "This layer is temporary: its marks last only if you save the project, or the layer."
        )
    if layer.isEditable():
        return tr("This layer is being edited. Marks are saved when you save its edits.")
    return ""


def save(layer: Any, given: dict[int, str]) -> None:
    """Save marks, by feature id, at once; in edit mode, as one edit. The layer signals each."""
    if reason := obstacle(layer):
        raise NotSavedError(reason)
    if not given:
        return
    index = layer.fields().lookupField("review")
    values = {feature: mark or None for feature, mark in given.items()}
    if not layer.isEditable():
        _write(layer, index, values)
        return
    layer.beginEditCommand(tr("Mark a change"))
    if not all(layer.changeAttributeValue(key, index, value) for key, value in values.items()):
        layer.destroyEditCommand()
        raise NotSavedError(tr("The mark was not saved: the layer refused the edit."))
    layer.endEditCommand()


def _write(layer: Any, index: int, values: dict[int, str | None]) -> None:
    """Straight to the provider: an edit session for each mark would measure the layer anew."""
    provider = layer.dataProvider()
    provider.clearErrors()
    taken = provider.changeAttributeValues({key: {index: value} for key, value in values.items()})
    # OGR can report success for a write that failed. A filter may now hide a feature.
    stored = layer.getFeatures(QgsFeatureRequest().setFilterFids(list(values)))
    if not taken or any(as_text(f[index]) != as_text(values[f.id()]) for f in list(stored)):
        cause = " ".join(provider.errors()[-1:]) or tr("the layer did not take it.")
        raise NotSavedError(tr("The mark was not saved: {cause}").format(cause=cause))
    # Open attribute tables listen to this.
    for feature, value in values.items():
        layer.attributeValueChanged.emit(feature, index, value)
