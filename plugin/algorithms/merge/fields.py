"""The other layer's values in the base's fields, and the fields that only it has."""

from __future__ import annotations

from collections import Counter
from typing import Any

from qgis.core import QgsFeature, QgsField

from ...about import tr
from ...compat import FIELD_TYPES, is_text
from ...inputs.attributes import as_text, is_binary, is_nested, plain
from ...inputs.source import Source

#: A GeoPackage would take a field of one of these names for its own key or geometry.
_RESERVED = ("fid", "geom")


class Attributes:
    """The values of the features that lines are taken from."""

    def __init__(self, base: Source, other: Source, ids: list[int]) -> None:
        self._fields, theirs = base.features.fields(), other.features.fields()
        self._progress = base.job.progress
        names, keys = self._fields.names(), _keys(base)
        lower = {name.lower(): index for index, name in reversed(list(enumerate(names)))}
        homes: dict[int, int] = {}
        # A name in the same case comes first, where two differ only by that.
        for index, name in sorted(enumerate(theirs.names()), key=lambda x: x[1] not in names):
            home = names.index(name) if name in names else lower.get(name.lower())
            if home is not None and home not in homes.values():
                homes[index] = home
        self._own = [index for index in range(len(theirs)) if index not in homes]
        self._theirs = [theirs[index] for index in self._own]
        #: By id: the values for the base's fields, and those for the further ones.
        self._rows: dict[int | None, tuple[list[Any], list[Any]]] = {}
        self._rows[None] = [None] * len(names), [None] * len(self._own)

        unfit: Counter[int] = Counter()
        fields, given = list(self._fields), list(theirs)
        for rows in other.rows_at(list(range(len(theirs))), ids):
            for fid, *values in zip(rows.ids.tolist(), *rows.columns):
                row = [None] * len(names)
                for index, home in homes.items():
                    if values[index] is not None and home not in keys:
                        row[home] = _converted(values[index], given[index], fields[home])
                        unfit[home] += row[home] is None and values[index] != ""
                self._rows[fid] = row, [values[index] for index in self._own]
        #: The highest number in each key that holds numbers.
        self._highest = {
            key: max(filter(None, base.values(names[key]).values()), default=0)
            for key in keys
            if fields[key].isNumeric()
        }
        for home in keys.intersection(homes.values()) if ids else ():
            message = tr("its field “{field}” is its key, so added lines do not keep theirs.")
            base.job.say(base.describe(message.format(field=names[home])))
        for home, count in (+unfit).items():
            message = tr(
                "in {count:,} added feature(s), the value of “{field}” does not fit the base's "
                "field of that name, which holds {type}. It is left empty there."
            )
            words = {"field": names[home], "type": fields[home].typeName()}
            other.job.warn(other.describe(message.format(count=count, **words)))

    def further_fields(self, takes_bytes: bool) -> list[Any]:
        """New fields, since the other layer's may forbid NULL or repeated values."""
        fields = []
        for old in self._theirs:
            name = f"src_{old.name()}" if old.name().lower() in _RESERVED else old.name()
            as_words = is_nested(old) or (is_binary(old) and not takes_bytes)
            kind = old.type(), old.typeName(), old.length(), old.precision()
            fields.append(QgsField(name, *((FIELD_TYPES["U"],) if as_words else kind)))
        return fields

    def widen(self, inherited: list[Any]) -> None:
        """Make the output's copies of the base's fields wide enough for the added values."""
        for index, field in enumerate(inherited):
            self._progress()
            if field.length() > 0 and (is_text(field) or field.isNumeric()):
                values = (row[index] for row, _ in self._rows.values() if row[index] is not None)
                form = "{}" if is_text(field) else f"{{:.{max(field.precision(), 0)}f}}"
                widths = (len(form.format(value).encode(errors="replace")) for value in values)
                field.setLength(max(field.length(), *widths, 0))

    def of(self, number: int, source_id: int | None, further: list[Any]) -> tuple[Any, list[Any]]:
        """The added line of a number from 1: in the base's fields, and in the ``further`` ones."""
        feature, (row, own) = QgsFeature(self._fields), self._rows[source_id]
        feature.setAttributes(row)
        for key, highest in self._highest.items():
            feature[key] = highest + number
        return feature, [as_text(x) if is_text(field) else x for x, field in zip(own, further)]


def _keys(base: Source) -> set[int]:
    """The fields whose values must stay distinct."""
    layer, names = base.opened.layer, base.features.fields().names()
    keys = set(layer.primaryKeyAttributes()) if layer is not None else set()
    return keys | {index for index, name in enumerate(names) if name.lower() == "fid"}


def _converted(value: Any, old: Any, new: Any) -> Any:
    """The value in another field's type; None if that would change it."""
    if is_text(new):
        return as_text(value)
    if old.type() == new.type():
        return value
    try:
        result = plain(QgsField(new.name(), new.type()).convertCompatible(value))
        same = as_text(result) == as_text(value) or float(result) == float(value)
    except (ValueError, TypeError):
        return None
    return result if same else None
