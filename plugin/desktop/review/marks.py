"""The marks, and saving them and notes in a layer."""

from __future__ import annotations

from collections import Counter
from typing import Any

from qgis.core import QgsFeatureRequest

from ...about import tr
from ...compat import CHANGE_VALUES, is_text
from ...marks import DONE, FINE, TO_FIX, UNMARKED, UNSURE
from ...marks.layers import text_or_blank

#: New texts, by feature id and then by field.
Texts = dict[int, dict[str, str]]


class NotSavedError(Exception):
    """The layer did not take a mark."""


def names() -> dict[str, str]:
    return {TO_FIX: tr("To fix"), FINE: tr("Fine"), UNSURE: tr("Unsure"), DONE: tr("Done")}


def progress(tally: Counter[str]) -> str:
    total = sum(tally.values())
    if not total:
        return tr("Nothing to review.")
    parts = [tr("{left:,} of {total:,} left").format(left=tally[UNMARKED], total=total)]
    parts += [f"{name}: {tally[mark]:,}" for mark, name in names().items() if tally[mark]]
    return " · ".join(parts)


def obstacle(layer: Any, field: str = "review") -> str:
    """Why marks cannot be saved in the layer; empty if they can."""
    provider = layer.dataProvider()
    if not layer.isEditable() and (layer.readOnly() or not provider.capabilities() & CHANGE_VALUES):
        return tr(
            "This layer is read-only, so marks cannot be saved. To mark it, make a copy with "
            "Layer › Save As."
        )
    fields = layer.fields() if layer.isEditable() else provider.fields()
    index = fields.lookupField(field)
    if index < 0 or not is_text(fields[index]):
        message = tr("Marks cannot be saved: “{field}” is not a text field of this layer's own.")
        return message.format(field=field)
    return ""


def save(layer: Any, given: Texts) -> None:
    """At once; in edit mode, as one edit. The layer signals each value."""
    fields = {field for texts in given.values() for field in texts}
    if reason := next(filter(None, (obstacle(layer, field) for field in fields)), ""):
        raise NotSavedError(reason)
    index = {field: layer.fields().lookupField(field) for field in fields}
    values = {
        key: {index[field]: text or None for field, text in texts.items()}
        for key, texts in given.items()
    }
    if layer.isEditable():
        layer.beginEditCommand(tr("Mark a change"))
        if not all(layer.changeAttributeValues(key, own) for key, own in values.items()):
            layer.destroyEditCommand()
            raise NotSavedError(tr("The mark was not saved: the layer refused the edit."))
        layer.endEditCommand()
    else:
        _write(layer, values)
    layer.triggerRepaint()


def _write(layer: Any, values: dict[int, dict[int, str | None]]) -> None:
    """Straight to the provider: an edit session for each mark would measure the layer anew."""
    provider = layer.dataProvider()
    provider.clearErrors()
    taken = provider.changeAttributeValues(values)
    # OGR can report success for a write that failed. A filter may now hide a feature.
    stored = list(layer.getFeatures(QgsFeatureRequest().setFilterFids(list(values))))
    found = ((row[index], text) for row in stored for index, text in values[row.id()].items())
    if not taken or any(text_or_blank(value) != text_or_blank(text) for value, text in found):
        cause = " ".join(provider.errors()[-1:]) or tr("the layer did not take it.")
        raise NotSavedError(tr("The mark was not saved: {cause}").format(cause=cause))
    # Open attribute tables listen to this.
    for feature, own in values.items():
        for index, value in own.items():
            layer.attributeValueChanged.emit(feature, index, value)
