"""Attribute values as plain Python, and as text where an output cannot hold them."""

from __future__ import annotations

import json
from typing import Any

from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime, QVariant

#: Qt's numbers for the types, which are the same in Qt 5 and 6.
_MAP, _LIST, _TEXT_LIST, _BYTES = 8, 9, 11, 12


def is_nested(field: Any) -> bool:
    """Whether the field holds JSON or lists, which few formats can store."""
    return _type_number(field) in (_MAP, _LIST, _TEXT_LIST)


def is_binary(field: Any) -> bool:
    return _type_number(field) == _BYTES


def plain(value: Any) -> Any:
    """The value, with None for NULL."""
    return None if isinstance(value, QVariant) and value.isNull() else value


def as_text(value: Any) -> str | None:
    """Lists and maps as JSON, dates in ISO form and bytes in hexadecimal; None for NULL."""
    if isinstance(value, (list, dict, bool)):
        return json.dumps(value, ensure_ascii=False, default=as_text)
    if isinstance(value, QByteArray):
        return value.data().hex()
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    return None if plain(value) is None else str(value)


def _type_number(field: Any) -> int:
    return int(getattr(field.type(), "value", field.type()))
