"""QGIS without a window, for scripts."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingContext,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtCore import QSize

_alive: list[Any] = []


def start() -> None:
    from qgis.analysis import QgsNativeAlgorithms

    from ..plugin.provider import FlatNormProvider

    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    _alive.append(QgsApplication([], False))
    QgsApplication.initQgis()
    for provider in (QgsNativeAlgorithms(), FlatNormProvider()):
        _alive.append(provider)
        QgsApplication.processingRegistry().addProvider(provider)


def run(algorithm: str, context: Any = None, **parameters: Any) -> dict[str, Any]:
    created = QgsApplication.processingRegistry().createAlgorithmById(algorithm)
    context = context or QgsProcessingContext()
    return dict(created.run(parameters, context, QgsProcessingFeedback(), {}, False)[0])


def render(
    layers: list[Any], extent: Any, path: Path, size: tuple[int, int] = (1400, 1000)
) -> None:
    image(layers, extent, size).save(str(path))


def image(layers: list[Any], extent: Any, size: tuple[int, int], dpi: int = 96) -> Any:
    """Draw layers, the top one first, in the first one's CRS."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(*size))
    settings.setOutputDpi(dpi)
    settings.setExtent(extent)
    # The styles change with the map's scale.
    scope = QgsExpressionContextUtils.mapSettingsScope(settings)
    context = QgsExpressionContext()
    context.appendScope(scope)
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()
