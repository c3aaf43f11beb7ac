"""Where a change or a break is, in figures that a reader can type into another map."""

from __future__ import annotations

from ...core.arrays import Array
from ...core.errors import FlatNormError
from ...core.ground import Plane
from ..about import tr
from ..inputs.crs import wgs84


def coordinate_fields() -> list[str]:
    return [tr("Longitude"), tr("Latitude"), tr("x, y")]


def coordinates(plane: Plane, xy: Array) -> list[tuple[str, str, str]]:
    """For each point of the plane, a text for each field. It is empty if the CRS gives none."""
    own = [f"{x:.1f}, {y:.1f}" for x, y in plane.unproject(xy).tolist()]
    if plane.output_crs.isGeographic():
        own = [""] * len(xy)
    return [(*degrees, place) for degrees, place in zip(_degrees(plane, xy), own)]


def in_brief(plane: Plane, xy: Array) -> list[str]:
    """For the list beside the map, which a reader has in print too."""
    words = tr("lon {}, lat {}")
    return [words.format(*degrees) if degrees[0] else "" for degrees in _degrees(plane, xy)]


def _degrees(plane: Plane, xy: Array) -> list[tuple[str, str]]:
    """In WGS 84, to about a decimetre."""
    try:
        places = plane.unproject(xy, wgs84()).tolist() if plane.crs.isValid() else []
    except FlatNormError:  # A site's own grid has no place on Earth.
        places = []
    return [(f"{x:.6f}", f"{y:.6f}") for x, y in places] or [("", "")] * len(xy)
