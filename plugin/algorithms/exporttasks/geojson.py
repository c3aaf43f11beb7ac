"""GeoJSON as RFC 7946 has it, within what JOSM and MapRoulette read."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Iterable
from typing import Any
from uuid import NAMESPACE_OID, uuid5

import numpy as np

from ...inputs.attributes import as_text

#: Decimals of a degree: about a centimetre, and as many as OpenStreetMap keeps.
_DECIMALS = 7

Json = dict[str, Any]


def collection(tasks: Iterable[tuple[str, Json, Json]]) -> str:
    """The text of a file, from each task's kind, geometry and properties.

    MapRoulette knows a task again by its id, so that comes from its kind and place, which outlast
    its rank. An id of digits alone would be taken for that of an object in OpenStreetMap.
    """
    lines, seen = [], Counter[str]()
    for kind, geometry, properties in tasks:
        key = f"{kind} {geometry['coordinates']}"
        seen[key] += 1
        feature = {
            "type": "Feature",
            "id": str(uuid5(NAMESPACE_OID, f"{key} {seen[key]}")),
            "geometry": geometry,
            "properties": {name: _scalar(value) for name, value in properties.items()},
        }
        lines.append(json.dumps(feature, ensure_ascii=False, allow_nan=False))
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(lines) + "\n]}\n"


def geometry_of(parts: list[np.ndarray]) -> Json:
    """Of points or lines in degrees. One part stays single: JOSM makes a relation of several."""
    paths = [path for part in parts for path in _within_the_map(part)]
    lines = [path for path in paths if path.count(path[0]) < len(path)]
    kind = "LineString" if lines else "Point"
    members: list[Any] = lines or [path[0] for path in paths]
    if len(members) == 1:
        return {"type": kind, "coordinates": members[0]}
    return {"type": f"Multi{kind}", "coordinates": members}


def _within_the_map(degrees: np.ndarray) -> list[list[list[float]]]:
    """A line with its longitudes from −180 to 180, cut where it crosses the antimeridian."""
    degrees = degrees - np.round(degrees / 360) * 360
    first, *rest = degrees.round(_DECIMALS).tolist()
    paths = [[first]]
    for x, y in rest:
        last_x, last_y = paths[-1][-1]
        if abs(x - last_x) > 180:
            edge = math.copysign(180, last_x)
            share = (edge - last_x) / (x + 2 * edge - last_x or 1)
            latitude = round(last_y + share * (y - last_y), _DECIMALS)
            paths[-1].append([edge, latitude])
            paths.append([[-edge, latitude]])
        paths[-1].append([x, y])
    return paths


def _scalar(value: Any) -> Any:
    """JSON has no NaN, and JOSM drops a property that is an object."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, (int, str)) else as_text(value)
