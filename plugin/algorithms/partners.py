"""The parameters that ``match`` and ``transfer`` share."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterField

from ..about import tr
from . import parameters as p


def align() -> Any:
    switch = QgsProcessingParameterBoolean(
        "ALIGN", tr("Allow for an offset between the layers"), True
    )
    help = tr("Finds a smooth offset of up to 100 m, and pairs the lines as if it were not there.")
    return p.described(switch, help, advanced=True)


def field(name: str, label: str, layer: str, help: str, several: bool = False) -> Any:
    """A list of fields is what a run is about. A single one goes under Advanced."""
    parameter = QgsProcessingParameterField(
        name, label, None, layer, allowMultiple=several, optional=True
    )
    return p.described(parameter, help, advanced=not several)
