"""Carrying an input's fields and geometry type over to an output."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsField, QgsWkbTypes

from ..about import tr
from ..inputs.source import Source
from ..running.job import Job
from .destinations import destination


def inherited_fields(
    job: Job, name: str, source: Source, ours: Iterable[str], repeated: bool = False
) -> list[Any]:
    """The source's fields, renamed where they clash with ours or a GeoPackage's own columns."""
    fields = [QgsField(field) for field in source.features.fields()]
    reserved = set(ours)
    place = destination(job.parameters.get(name), job.context)
    if place and place.path.suffix.lower() == ".gpkg":
        reserved |= {"geom"} if not repeated and _fid_is_a_key(source) else {"geom", "fid"}
    taken = reserved | {field.name().lower() for field in fields}
    for field in fields:
        if field.name().lower() in reserved:
            old, number = field.name(), 1
            while f"{old[:8]}_{number}".lower() in taken:
                number += 1
            field.setName(f"{old[:8]}_{number}")
            taken.add(field.name().lower())
            message = tr("its field “{old}” is called “{new}” in the output.")
            job.say(source.describe(message.format(old=old, new=field.name())))
    return fields


def _fid_is_a_key(source: Source) -> bool:
    index = source.features.fields().lookupField("fid")
    if index < 0:
        return True
    values = [feature[index] for feature in source.iterate()]
    return all(type(v) is int and v >= 0 for v in values) and len(set(values)) == len(values)


def line_type(source: Source) -> Any:
    """The source's geometry type, as multi-part: files often mix single lines with multi-lines."""
    return QgsWkbTypes.multiType(source.features.wkbType())
