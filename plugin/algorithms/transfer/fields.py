"""One field on its way across: whether the rule fits it, its type on arrival, and its values."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsField

from ....core.conflation import Passage, Rule
from ...about import tr
from ...compat import FIELD_TYPES, is_text
from ...inputs.attributes import as_text, is_binary, is_nested
from ...inputs.source import Source
from ..match.columns import comparable
from . import rule_names

#: A GeoPackage would take a field of one of these names for its own key or geometry.
_RESERVED = ("fid", "geom")


def check_rule(source: Source, field: Any, rule: Rule) -> None:
    """Text has no least or greatest here: by the alphabet, a limit of "100" is less than "30"."""
    if rule.needs_numbers and not field.isNumeric():
        needs = tr("numbers")
    elif rule.needs_order and (is_text(field) or is_nested(field) or is_binary(field)):
        needs = tr("numbers or dates")
    else:
        return
    message = tr(
        "the rule “{rule}” needs {needs}, which its field “{field}” does not hold. Choose another "
        "rule (RULE), leave the field out (FIELDS), or convert it with Refactor fields."
    )
    raise source.error(message.format(rule=rule_names()[rule], needs=needs, field=field.name()))


def arriving_field(field: Any, rule: Rule, prefix: str, takes_bytes: bool) -> Any:
    """A new field, since the source's may forbid NULL or repeated values."""
    name = prefix + field.name()
    name = f"src_{name}" if name.lower() in _RESERVED else name
    if rule.needs_numbers:
        return QgsField(name, FIELD_TYPES["f"])
    if rule == Rule.DISTINCT or is_nested(field) or (is_binary(field) and not takes_bytes):
        return QgsField(name, FIELD_TYPES["U"])
    return QgsField(name, field.type(), field.typeName(), field.length(), field.precision())


def carried(source: Source, field: Any, arriving: Any, passage: Passage, rule: Rule) -> list[Any]:
    """A value or None for each of the passage's targets."""
    given = source.values(field.name())
    column = {fid: comparable(value) for fid, value in given.items()}
    if rule.needs_order:
        # Dates sort as their ISO text does. The core refuses text, but takes it wrapped.
        column = {fid: (key,) if type(key) is str else key for fid, key in column.items()}
    values = passage.carry(column, rule, field.name()).tolist()
    if rule.needs_numbers:
        return [value if value == value else None for value in values]
    if is_text(arriving):
        return list(map(as_text, values))
    originals = dict(zip(column.values(), given.values()))
    return [None if value is None else originals[value] for value in values]
