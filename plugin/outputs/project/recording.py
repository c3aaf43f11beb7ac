"""From a job's parameters, however Processing has wrapped them, to what the project can store."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
)

from ...inputs.attributes import plain
from ...inputs.settings import without_passwords
from ...running.job import Job
from ...running.values import unwrap
from ..destinations.destination import Destination
from .stored_run import Input, StoredRun


def record(job: Job) -> StoredRun:
    run = StoredRun(job.algorithm.name(), job.token)
    for definition in job.algorithm.parameterDefinitions():
        name = definition.name()
        value = plain(unwrap(job.parameters.get(name), job.context))
        if definition.isDestination():
            if job.wants(name) and _is_whole_file(job, name, value):
                run.files[name] = value
        elif definition.type() == "source":
            if job.wants(name):
                run.inputs[name] = _input(value, job.context)
        elif value is not None:
            run.settings[name] = _setting(value)
    return run


def _is_whole_file(job: Job, name: str, value: Any) -> bool:
    if job.algorithm.parameterDefinition(name).type() != "sink":
        return isinstance(value, str)
    target = Destination.of(job, name)
    return target.place is not None and not target.appending


def _input(value: Any, context: Any) -> Input:
    narrowed = value if isinstance(value, QgsProcessingFeatureSourceDefinition) else None
    layer = value = value if narrowed is None else unwrap(narrowed.source, context)
    if not isinstance(value, QgsMapLayer):
        layer = QgsProcessingUtils.mapLayerFromString(str(value), context, False)
    if layer is None:
        found = Input.at(str(value), without_passwords(Path(str(value).partition("|")[0]).stem))
    else:
        found = Input.of(layer)
    if narrowed is None:
        return found
    selects = narrowed.selectedFeaturesOnly and layer is not None
    return replace(
        found,
        selected=sorted(layer.selectedFeatureIds()) if selects else None,
        limit=narrowed.featureLimit,
        expression=getattr(narrowed, "filterExpression", ""),
    )


def _setting(value: Any) -> Any:
    if isinstance(value, QgsMapLayer):  # It stands for its CRS.
        value = value.crs()
    if isinstance(value, QgsCoordinateReferenceSystem):
        return value.authid() or (f"WKT:{value.toWkt()}" if value.isValid() else None)
    if isinstance(value, (list, tuple)):
        return list(map(_setting, value))
    return value if isinstance(value, (int, float)) else without_passwords(str(value))
