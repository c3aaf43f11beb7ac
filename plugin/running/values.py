"""What a parameter's value stands for, however Processing has wrapped it."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
)


def unwrap(value: Any, context: Any) -> Any:
    """A parameter's plain value. Batch mode wraps even the outputs that were left empty."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    return value


def is_given(value: Any, context: Any) -> bool:
    value = unwrap(value, context)
    # A layer with no features is false, and was given all the same.
    return isinstance(value, QgsMapLayer) or bool(value)


def source_layer(algorithm: Any, parameters: Any, name: str, context: Any) -> Any:
    """The layer behind a feature source, also when only its selection is used."""
    value = parameters[name]
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    return algorithm.parameterAsVectorLayer({name: value}, name, context)
