"""Recognising the result of an earlier transfer, so that a second one renews its fields."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from qgis.core import QgsField

from ...compat import FIELD_TYPES
from ...inputs.source import Source
from ...marks.layers import as_number

#: The fields that tell of the partners, in their order, with NumPy's letter for each one's type.
FACTS = {"matched": "f", "source_id": "i", "same_way": "b", "confidence": "f"}


def own_fields(layer: Source) -> dict[str, int]:
    """The index of each of the ``FACTS`` that a transfer gave the layer.

    The last three stand together. Version 1.1 wrote only ``matched``, a share, as the last field.
    """
    fields, (share, *facts) = layer.features.fields(), FACTS
    names = fields.names()
    for index in reversed(range(len(names) - len(facts) + 1)):
        shares = [place for place in range(index) if _stands_for(names[place], share)]
        if shares and all(map(_stands_for, names[index:], facts)):
            return dict(zip(FACTS, [shares[-1], *range(index, index + len(facts))]))
    last = fields[len(names) - 1] if names else QgsField()
    if _stands_for(last.name(), share) and last.type() == QgsField("", FIELD_TYPES["f"]).type():
        values = layer.values(names[-1]).values()
        if all(0 <= as_number(value) <= 1 for value in values):
            return {share: len(names) - 1}
    return {}


def has_already(target: Source, name: str, ids: Sequence[int], values: Sequence[Any]) -> bool:
    """Whether the target has these very values under this name, or under a numbered one."""
    for own in target.features.fields().names():
        if _stands_for(own, name):
            held = target.values(own)
            if all(held[fid] == value for fid, value in zip(ids, values)):
                return True
    return False


def _stands_for(name: str, ours: str) -> bool:
    """A name that was taken is numbered, and cut short for that."""
    name, ours = name.lower(), ours.lower()
    return name == ours or bool(re.fullmatch(rf"{re.escape(ours[:8])}_\d", name))
