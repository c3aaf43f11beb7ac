"""The core's ``Projector`` on pyproj, where None stands for no CRS."""

from __future__ import annotations

import warnings
from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import FlatNormError, optional_package
from ..ground.projector import EQUATOR, TransformError, period_of


def as_crs(value: Any, name: str) -> Any:
    """From anything that pyproj reads, such as "EPSG:4326"."""
    if value is None:
        return None
    pyproj = optional_package("pyproj")
    try:
        return pyproj.CRS.from_user_input(value)
    except pyproj.exceptions.CRSError:
        raise FlatNormError(f"The {name}, “{value}”, is no CRS that pyproj knows.") from None


class PyprojProjector:
    def wgs84(self) -> Any:
        return optional_package("pyproj").CRS.from_epsg(4326)

    def from_proj(self, text: str) -> Any:
        return as_crs(text, "plane")

    def is_known(self, crs: Any) -> bool:
        return crs is not None

    def is_geographic(self, crs: Any) -> bool:
        return crs is not None and crs.is_geographic

    def is_on_earth(self, crs: Any) -> bool:
        return _transformer(crs, self.wgs84()) is not None

    def name(self, crs: Any) -> str:
        authority = crs.to_authority(min_confidence=100)
        return ":".join(authority) if authority else _proj_string(crs) or crs.name

    def metres_per_unit(self, crs: Any) -> float:
        if crs is None:
            return 1.0
        factor = crs.axis_info[0].unit_conversion_factor  # To metres, or to radians.
        return factor * EQUATOR / (2 * np.pi) if crs.is_geographic else factor

    def period(self, crs: Any) -> float:
        unit = self.metres_per_unit(crs)
        return round(EQUATOR / unit) if crs.is_geographic else period_of(_proj_string(crs), unit)

    def transform(self, xy: Array, source: Any, target: Any) -> Array:
        if not xy.size or source is None or target is None or source == target:
            return xy
        if (transformer := _transformer(source, target)) is None:
            raise TransformError
        result = np.stack(transformer.transform(*xy.reshape(-1, 2).T), axis=-1).reshape(xy.shape)
        if not np.isfinite(result).all():
            raise TransformError
        return result


@lru_cache(maxsize=32)
def _transformer(source: Any, target: Any) -> Any:
    pyproj = optional_package("pyproj")
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        return None


def _proj_string(crs: Any) -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns that the string loses the datum's details.
        try:
            return crs.to_proj4() or ""
        except optional_package("pyproj").exceptions.CRSError:
            return ""
