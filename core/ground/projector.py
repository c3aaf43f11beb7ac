"""What is asked of QGIS or of pyproj, and of a layer that either has read."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from ..arrays import Array

#: In metres: the equator of WGS 84, and so the width of a cylindrical world map.
EQUATOR = 2 * np.pi * 6_378_137


class TransformError(Exception):
    """Some coordinates have no place in the other CRS."""


class Projector(Protocol):
    """Each CRS is an object of the projector's own kind, and may stand for none."""

    def wgs84(self) -> Any: ...

    def from_proj(self, text: str) -> Any: ...

    def is_known(self, crs: Any) -> bool: ...

    def is_geographic(self, crs: Any) -> bool: ...

    def is_on_earth(self, crs: Any) -> bool:
        """A building's own grid is not."""

    def name(self, crs: Any) -> str: ...

    def metres_per_unit(self, crs: Any) -> float:
        """For degrees, those at the equator; 1 for no CRS."""

    def period(self, crs: Any) -> float:
        """After how many of its units x comes round the world; infinite if it does not."""

    def transform(self, xy: Array, source: Any, target: Any) -> Array:
        """Points ``(..., 2)``, east first; unchanged if either CRS is none. Or a TransformError."""


class Located(Protocol):
    """An input layer."""

    crs: Any

    @property
    def outlines(self) -> bool:
        """Whether its lines are the rings of polygons."""

    def error(self, message: str) -> Exception:
        """The refusal, with the layer's name first."""


def period_of(proj: str, metres_per_unit: float) -> float:
    """``Projector.period`` for a projected CRS, from its PROJ string."""
    terms = dict(term.partition("=")[::2] for term in proj.split())
    cylindrical = terms.get("+proj") in ("merc", "webmerc", "eqc")
    if cylindrical and float(terms.get("+lat_ts", 0)) == 0 and float(terms.get("+k", 1)) == 1:
        return EQUATOR / metres_per_unit
    return np.inf
