"""The names and types under which an input's fields, and ours after them, go into one output."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from qgis.core import QgsField

from ...about import tr
from ...compat import FIELD_TYPES
from ...inputs.attributes import is_binary, is_nested
from ...inputs.source import Source

#: Formats that store curves and bytes. So do memory and databases, which have no suffix.
RICH_FORMATS = ("", ".gpkg", ".sqlite")
#: The most bytes in a Shapefile field's name.
_SHORT_NAME = 10


def inherited_fields(
    source: Source, suffix: str, own_columns: tuple[str, str], ours: Iterable[str], repeated: bool
) -> list[Any]:
    """The source's fields, with lists and JSON as text, under names that the output can hold.

    A field is numbered if its name, in any case, is an earlier field's, one of ``ours``, or that
    of the table's own geometry. So is one named as the table's key, unless it can be that key.
    """
    fields = [
        QgsField(field.name(), FIELD_TYPES["U"]) if needs_text(field, suffix) else field
        for field in source.features.fields()
    ]
    key, geometry = own_columns
    used = [*ours, geometry]
    if key and (repeated or not _can_be_key(source, key)):
        used.append(key)
    message = tr("its field “{old}” is called “{new}” in the output.")
    return _numbered(source, fields, used, message)


def added_fields(source: Source, ours: Sequence[Any], inherited: Sequence[Any]) -> list[Any]:
    message = tr("it has a field “{old}” already, so the new one is called “{new}”.")
    return _numbered(source, ours, [field.name() for field in inherited], message)


def needs_text(field: Any, suffix: str) -> bool:
    return is_nested(field) or (is_binary(field) and suffix not in RICH_FORMATS)


def _numbered(source: Source, fields: Sequence[Any], names: list[str], message: str) -> list[Any]:
    """Copies of the fields, whose names differ from these and from each other's."""
    used = {name.lower() for name in names}
    taken = used | {field.name().lower() for field in fields}
    copies = list(map(QgsField, fields))
    for field in copies:
        old = field.name()
        if old.lower() in used:
            field.setName(_free_name(old, taken))
            source.job.say(source.describe(message.format(old=old, new=field.name())))
        used.add(field.name().lower())
    return copies


def _free_name(name: str, taken: set[str]) -> str:
    """The name with the first number that makes it new, short enough for a Shapefile."""
    number = 1
    while (new := f"{name[: _SHORT_NAME - 1 - len(str(number))]}_{number}").lower() in taken:
        number += 1
    taken.add(new.lower())
    return new


def _can_be_key(source: Source, key: str) -> bool:
    names = source.features.fields().names()
    name = next((name for name in names if name.lower() == key.lower()), None)
    if name is None:
        return True
    layer = source.opened.layer
    stored = layer is not None and layer.storageType() == "GPKG" and not layer.isEditable()
    if stored and layer.primaryKeyAttributes() == [index := names.index(name)]:
        return type(least := layer.minimumValue(index)) is int and least >= 0
    values = list(source.values(name).values())
    return all(type(v) is int and v >= 0 for v in values) and len(set(values)) == len(values)
