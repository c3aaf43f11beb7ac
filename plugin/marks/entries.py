"""The rows of a reviewed layer, apart from the layer."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsProject

from ..inputs.attributes import plain
from ..inputs.crs import metres_per_unit
from ..inputs.records import shapes_of
from . import REVIEW_FIELDS
from .layers import as_number, is_drawn, text_or_blank


@dataclass(frozen=True, eq=False)
class Entry:
    id: int
    values: dict[str, Any]  #: by the field's name in lower case
    geometry: Any  #: empty in a format that has none
    crs: Any

    @property
    def reviewed(self) -> bool:
        return any(map(self.text, REVIEW_FIELDS))

    @property
    def is_link(self) -> bool:
        return "ref_id" in self.values and "confidence" in self.values

    @property
    def drawn(self) -> bool:
        return self.is_link and is_drawn(self.values["confidence"])

    def text(self, field: str) -> str:
        return text_or_blank(self.values.get(field))

    def metres(self, field: str) -> float:
        """To the centimetre, which every format keeps."""
        return round(as_number(self.values.get(field)), 2)

    def geometry_in(self, crs: Any) -> Any:
        """Empty if it has no place there. With no CRS, it is taken to be in this one."""
        moved = QgsGeometry(self.geometry)
        if self.crs != crs and self.crs.isValid() and crs.isValid() and not moved.isEmpty():
            try:
                moved.transform(QgsCoordinateTransform(self.crs, crs, QgsProject.instance()))
            except QgsCsException:
                return QgsGeometry()
        return moved if not moved.isEmpty() and moved.boundingBox().isFinite() else QgsGeometry()


def entries_of(layer: Any) -> list[Entry]:
    names, crs = [name.lower() for name in layer.fields().names()], layer.crs()
    return [
        Entry(row.id(), dict(zip(names, map(plain, row.attributes()))), row.geometry(), crs)
        for row in layer.getFeatures()
    ]


def shapes_in_metres(entries: Sequence[Entry], near: Entry) -> np.ndarray:
    """Shapely's, in the CRS of the entry that they are ``near``. None where there is none."""
    unit = np.full(2, metres_per_unit(near.crs))
    if near.crs.isGeographic():
        unit[0] *= math.cos(math.radians(near.geometry.boundingBox().center().y()))
    wkb = [entry.geometry_in(near.crs).asWkb().data() for entry in entries]
    return shapely.transform(shapes_of(wkb), unit.__mul__)
