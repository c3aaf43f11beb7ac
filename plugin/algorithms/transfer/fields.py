"""The fields on their way across: their values for the core, and their types on arrival."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from qgis.core import QgsField

from ....core.conflation import Carrying, Rule, are_plain
from ....core.errors import FlatNormError
from ...about import tr
from ...compat import FIELD_TYPES, is_text
from ...inputs.attributes import as_text, is_binary, is_nested
from ...inputs.source import Source
from ..match.columns import comparable
from . import rule_names

#: A GeoPackage would take a field of one of these names for its own key or geometry.
_RESERVED = ("fid", "geom")


class SourceFields:
    """Read and checked before the lines are paired, which takes far longer."""

    def __init__(self, source: Source, carrying: Carrying, fields: list[Any]) -> None:
        self._source, self._carrying = source, carrying
        #: By field: its values as the core sees them, and what those stand for.
        self._originals: dict[str, dict[Any, Any]] = {}
        names = [field.name() for field in fields]
        columns: dict[str, Any] = dict.fromkeys(source.features.fields().names())
        for name in names:
            for own in (name, carrying.opposite(name)):
                self._check_rule(self._field(own), carrying.rule_of(name))
                columns[own] = columns[own] or self._read(own)
        self.ids = np.array(sorted(columns[names[0]]), np.int64)
        try:
            self.carried = carrying.ready(columns, names, self.ids)
        except FlatNormError as error:
            raise source.error(str(error)) from None

    def arriving(self, name: str, prefix: str, takes_bytes: bool) -> Any:
        """A new field, since the source's may forbid NULL or repeated values."""
        field, other = self._field(name), self._field(self._carrying.opposite(name))
        carried, name = self.carried[name], prefix + name
        name = f"src_{name}" if name.lower() in _RESERVED else name
        mixed = field.type() != other.type()
        if carried.rule.needs_numbers or (carried.rule.needs_order and is_text(field)):
            return QgsField(name, FIELD_TYPES["f"])
        if carried.rule != Rule.DISTINCT and mixed and field.isNumeric() and other.isNumeric():
            return QgsField(name, FIELD_TYPES["f"])
        if (
            carried.rule == Rule.DISTINCT
            or mixed
            or is_nested(field)
            or (is_binary(field) and not takes_bytes)
        ):
            return QgsField(name, FIELD_TYPES["U"])
        if carried.oneway:  # −1 does not fit a boolean, nor "backward" a short text.
            return QgsField(name, FIELD_TYPES["U" if is_text(field) else "i"])
        wider = field if field.length() >= other.length() > 0 or not field.length() else other
        return QgsField(name, wider.type(), wider.typeName(), wider.length(), wider.precision())

    def on_arrival(self, name: str, arriving: Any) -> Callable[[Any], list[Any]]:
        """Gives the core's values as the arriving field holds them."""
        if is_text(arriving):
            return lambda values: list(map(as_text, values.tolist()))
        originals = self._originals[self._carrying.opposite(name)] | self._originals[name]
        if not originals:
            return lambda values: np.where(values == values, values, np.array(None)).tolist()
        return lambda values: [originals.get(x, x) if x == x else None for x in values.tolist()]

    def _field(self, name: str) -> Any:
        return self._source.features.fields().field(name)

    def _read(self, name: str) -> dict[int, Any]:
        values, originals = self._source.values(name), self._originals.setdefault(name, {})
        self._source.job.progress()
        if are_plain(values.values()):
            return values
        # Dates sort as their ISO text does. Wrapped, the core does not take them for numerals.
        wrap = self._carrying.rule_of(name).needs_order
        for fid, value in values.items():
            if (key := comparable(value)) is not value:
                values[fid] = key = (key,) if wrap and key is not None else key
                originals[key] = None if key is None else value
            elif name == self._carrying.oneway and type(value) is bool:
                values[fid] = int(value)
        return values

    def _check_rule(self, field: Any, rule: Rule) -> None:
        if rule.needs_numbers and not (field.isNumeric() or is_text(field)):
            needs = tr("numbers")
        elif rule.needs_order and (is_nested(field) or is_binary(field)):
            needs = tr("numbers or dates")
        else:
            return
        message = tr(
            "the rule “{rule}” needs {needs}, which its field “{field}” does not hold. Give it "
            "another rule (FIELD_RULES), or leave it out (FIELDS)."
        )
        words = {"rule": rule_names()[rule], "needs": needs, "field": field.name()}
        raise self._source.error(message.format(**words))
