"""Warnings of inputs that can be measured, but probably not as the user meant."""

from __future__ import annotations

import os

from qgis.core import QgsProviderRegistry

from ...core.meshing import Orientation
from ...core.wording import cautions
from ..about import tr
from ..running.job import Job
from .opening import Opened
from .source import Source


def is_directed(job: Job) -> bool:
    """Whether the lines keep the direction in which they were digitized."""
    return job.takes("ORIENTATION") and job.get("Enum", "ORIENTATION") == Orientation.AS_DIGITIZED


def warn_if_two_way(source: Source, length: float) -> None:
    """``length`` is what the layer has in both directions, and so loses as digitized."""
    if warning := cautions.two_way(length, source.outlines, source.job.takes("ORIENTATION")):
        source.job.warn(source.describe(warning))


def warn_if_same_layer(job: Job, first: Source, second: Source) -> None:
    if _same_store(first, second) and _same_features(first, second):
        message = tr("{first} and {second} are the same layer, “{name}”. Was another one meant?")
        job.warn(message.format(first=first.role, second=second.role, name=first.name))


def _same_store(first: Source, second: Source) -> bool:
    a, b = first.opened, second.opened
    if a.layer is None or b.layer is None:
        return False
    if a.layer.id() == b.layer.id():
        return True
    if a.layer.isModified() or b.layer.isModified() or a.crs != b.crs:
        return False
    archived = a.layer.source().startswith("/vsi")
    if a.path and b.path and a.path.exists() and b.path.exists() and not archived:
        return os.path.samefile(a.path, b.path) and _table(a) == _table(b)
    return bool(a.layer.providerType() != "memory" and a.layer.source() == b.layer.source())


def _table(opened: Opened) -> str:
    """The layer's name in its file, also where it was opened by number or as the first."""
    if opened.table:
        return opened.table.lower()
    registry = QgsProviderRegistry.instance()
    number = registry.decodeUri("ogr", opened.layer.source()).get("layerId") or 0
    listed = registry.providerMetadata("ogr").querySublayers(str(opened.path))
    return next((str(d.name().lower()) for d in listed if d.layerNumber() == number), "")


def _same_features(first: Source, second: Source) -> bool:
    if first.opened.whole and second.opened.whole:
        return len(first) == len(second)
    return set(first.features.allFeatureIds()) == set(second.features.allFeatureIds())
