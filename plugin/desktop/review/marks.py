"""The marks, and saving them in a layer's ``review`` field."""

from __future__ import annotations

from collections import Counter
from typing import Any

from ...about import tr
from ...compat import CHANGE_VALUES, is_text
from .rows import as_text

#: As they are saved, in any language, so that filters and colleagues can rely on them.
TO_FIX, FINE, UNSURE, UNMARKED = "to fix", "fine", "unsure", ""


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
            "This layer is temporary. To keep the marks, right-click it in the Layers panel and "
            "choose Make Permanent."
        )
    if layer.isEditable():
        return tr("This layer is being edited. Marks are saved when you save its edits.")
    return ""


def save(layer: Any, feature: int, mark: str) -> None:
    """Save at once; in edit mode, as one more edit. The layer then signals the new value."""
    if reason := obstacle(layer):
        raise NotSavedError(reason)
    index, value = layer.fields().lookupField("review"), mark or None
    if not layer.isEditable():
        _write(layer, feature, index, value)
        return
    layer.beginEditCommand(tr("Mark a change"))
    if not layer.changeAttributeValue(feature, index, value):
        layer.destroyEditCommand()
        raise NotSavedError(tr("The mark was not saved: the layer refused the edit."))
    layer.endEditCommand()


def _write(layer: Any, feature: int, index: int, value: str | None) -> None:
    """Straight to the provider: an edit session for each mark would measure the layer anew."""
    provider = layer.dataProvider()
    provider.clearErrors()
    taken = provider.changeAttributeValues({feature: {index: value}})
    # OGR can report success for a write that failed. A filter may now hide the feature.
    stored = layer.getFeature(feature)
    if not taken or (stored.isValid() and as_text(stored[index]) != as_text(value)):
        cause = " ".join(provider.errors()[-1:]) or tr("the layer did not take it.")
        raise NotSavedError(tr("The mark was not saved: {cause}").format(cause=cause))
    # Open attribute tables listen to this.
    layer.attributeValueChanged.emit(feature, index, value)
