"""Choosing the plane for some layers, and refusing those that are no place on Earth."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..geometry import globe
from ..wording.translation import tr
from .measuring import Plane
from .projector import Located, Projector, TransformError

#: A layer's own CRS serves if it is this true to the ground: its straight lines then stay straight.
TRUE_ENOUGH = 0.001
#: In metres. A point that comes back from WGS 84 further off than this is no place in its CRS.
_ROUND_TRIP = 1000
#: Nobody means a distance of 50 km in degrees.
_WIDEST_IN_DEGREES = 0.45


def choose_plane(
    projector: Projector, samples: Sequence[tuple[Located, Array]], asked: Any
) -> Plane:
    """The plane for line layers, given some points of each, unless a CRS was ``asked`` for.

    The first layer sets the outputs' CRS.
    """
    first, known = samples[0][0].crs, projector.is_known
    for source, xy in samples:
        check_possible(projector, source, xy)
    if known(asked):
        return Plane(asked, first if known(first) else asked, projector)
    if not any(known(source.crs) for source, _ in samples):
        return Plane(first, first, projector)
    for source, _ in samples:
        require_crs(projector, source)

    places = np.concatenate([_on_earth(projector, source, xy) for source, xy in samples])
    flat = [source.crs for source, _ in samples if not projector.is_geographic(source.crs)]
    # In an order that does not depend on which layer is the reference.
    for crs in sorted(flat, key=projector.name):
        own = Plane(crs, first, projector)
        try:
            xy = projector.transform(places, projector.wgs84(), crs)
        except TransformError:
            continue
        xy = xy * projector.metres_per_unit(crs)
        if own.distortion(xy) <= TRUE_ENOUGH:
            scales = own.ground_scales(xy)
            correction = float(scales.min() + scales.max()) / 2
            return own if abs(correction - 1) < 1e-5 else replace(own, correction=correction)
    longitude, latitude = globe.centre(places)
    local = f"+proj=stere +lon_0={longitude:.3f} +lat_0={latitude:.3f} +datum=WGS84 +units=m"
    return Plane(projector.from_proj(local), first, projector, conformal=True)


def check_degrees(projector: Projector, source: Located, lines: Array, distance: float) -> str:
    """A warning if segments ``(n, 2, 2)`` look like degrees, though their CRS does not say so.

    With no CRS they can be measured so, if the run's longest ``distance`` is in degrees too.
    """
    if projector.is_geographic(source.crs) or not globe.look_like_degrees(lines):
        return ""
    if projector.is_known(source.crs):
        message = tr("its coordinates look like degrees, but its CRS, {crs}, is not in degrees.")
        return message.format(crs=projector.name(source.crs))
    message = tr(
        "it has no CRS, and its coordinates look like degrees, which would be taken for metres. "
        "Set its CRS, most likely to EPSG:4326."
    )
    if distance > _WIDEST_IN_DEGREES:
        raise source.error(message)
    return message


def require_crs(projector: Projector, source: Located) -> None:
    if not projector.is_known(source.crs):
        raise source.error(
            tr("it has no CRS. Set one, or name it as the CRS to measure in (MEASURE_CRS).")
        )


def check_possible(projector: Projector, source: Located, xy: Array) -> None:
    """Refuse coordinates that are no place on Earth in the layer's CRS."""
    crs, earth = source.crs, projector.wgs84()
    if projector.is_geographic(crs):
        wrong = (np.abs(xy) > (360, 90)).any(axis=1)
    elif not projector.is_known(crs) or not projector.is_on_earth(crs):
        return
    else:
        try:
            back = projector.transform(projector.transform(xy, crs, earth), earth, crs)
        except TransformError:
            back = np.full(xy.shape, np.inf)
        error, x = (np.abs(v) * projector.metres_per_unit(crs) for v in (back - xy, xy[:, 0]))
        # A world map may run on past the antimeridian, and comes back a full turn away.
        error[(x > 1.5e7) & (x < 4.1e7), 0] = 0
        wrong = (error > _ROUND_TRIP).any(axis=1)
    if wrong.any():
        x, y = xy[wrong][np.abs(xy[wrong]).max(axis=1).argmax()]
        message = tr(
            "coordinates such as {x:.10g}, {y:.10g} are impossible in its CRS, {crs}. "
            "Set the right CRS."
        )
        raise source.error(message.format(x=x, y=y, crs=projector.name(crs)))


def _on_earth(projector: Projector, source: Located, xy: Array) -> Array:
    try:
        return projector.transform(xy, source.crs, projector.wgs84())
    except TransformError:
        message = tr(
            "its CRS, {crs}, cannot be transformed to places on Earth. "
            "Give a CRS to measure in (MEASURE_CRS)."
        )
        raise source.error(message.format(crs=projector.name(source.crs))) from None
