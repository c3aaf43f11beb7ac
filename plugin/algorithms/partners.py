"""The parameters that the algorithms which pair lines share."""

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


def classes(first: str = "REFERENCE", second: str = "CANDIDATE") -> list[Any]:
    help = tr(
        "Says what sort of line a feature is, so that a street pairs with a street and not with "
        "its pavement. Left empty, a field called highway, fclass or class is used."
    )
    titles = {
        "REFERENCE": tr("Class field of the reference"),
        "CANDIDATE": tr("Class field of the candidate"),
        "TARGET": tr("Class field of the target"),
        "SOURCE": tr("Class field of the source"),
        "BASE": tr("Class field of the base"),
        "OTHER": tr("Class field of the other layer"),
    }
    use = QgsProcessingParameterBoolean("USE_CLASSES", tr("Use the lines' classes"), True)
    return [
        *(field(f"{layer}_CLASS", titles[layer], layer, help) for layer in (first, second)),
        p.optional(p.described(use, tr("Off, geometry alone decides."), advanced=True)),
    ]


def labels(purpose: str) -> list[Any]:
    help = purpose + " " + tr("Left empty, a field called name is used.")
    return [
        field("REFERENCE_LABEL", tr("Field that names a reference line"), "REFERENCE", help),
        field("CANDIDATE_LABEL", tr("Field that names a candidate line"), "CANDIDATE", help),
    ]


def numbers() -> dict[str, str]:
    return {"SUGGESTED_SCALE": tr("Larger scale that would pair much more (m)")}


def field(
    name: str, label: str, layer: str, help: str, several: bool = False, advanced: bool = True
) -> Any:
    parameter = QgsProcessingParameterField(
        name, label, None, layer, allowMultiple=several, optional=True
    )
    return p.described(parameter, help, advanced)
