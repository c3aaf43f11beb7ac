"""Whether ``transfer`` turns values the right way, and cuts lines in the right places."""

from __future__ import annotations

import numpy as np
import shapely

from ..core import transfer
from ..core.arrays import Array, run_starts
from ..core.conflation.ruler import Ruler
from ..core.geometry import plane
from ..core.geometry.finder import Finder
from ..core.geometry.lines import as_lines
from ..core.geometry.segments import Segments, as_segments
from .labelled import cut_anew, warped
from .plan import Plan, Rows

#: In metres: the warp of the copy, the step between judged places, and the leeway of a cut.
_WARP, _STEP, _LEEWAY = 10, 1, 5


def directed_scores(streets: Array, seed: int = 1) -> tuple[float, float, float]:
    """The shares that are right of: directed values, by length; true cuts; and the cuts made.

    The source is a copy that is cut anew, short of a tenth, half reversed and warped. Each of its
    lines has a number of its own in ``ab``, and the negative of that in ``ba``.
    """
    rng = np.random.default_rng(seed)
    pieces = cut_anew(streets, rng)
    copy = as_lines(pieces, pieces.ids[-1] + 1)
    sign = np.where(rng.random(len(copy)) < 0.5, -1, 1)
    copy[sign < 0] = shapely.reverse(copy[sign < 0])
    source, number = (
        shapely.transform(copy, lambda xy: warped(xy, _WARP, seed)),
        sign * (np.arange(len(copy)) + 1),
    )
    moved = transfer(
        streets, source, {"ab": number, "ba": -number}, opposites=[("ab", "ba")], split=True
    )
    ruler, rows = Ruler(as_segments(streets)), np.flatnonzero(moved.lines["to_m"] > 0)
    line = np.searchsorted(ruler.ids, moved.lines["target_id"][rows])
    starts = ruler.limits[line, 0] + moved.lines["from_m"][rows]

    stations = np.concatenate(
        [np.arange(low + _STEP / 2, high, _STEP) for low, high in ruler.limits]
    )
    true = _true_values(ruler, stations, pieces)
    arrived = moved.values["ab"][rows][np.searchsorted(starts, stations) - 1]
    inner = ~run_starts(ruler.feature_at(stations))
    wanted, made = stations[inner & run_starts(true)] - _STEP / 2, starts[~run_starts(line)]
    # A change just inside a line's end is at that end, to within the leeway.
    found = _near(wanted, np.sort(np.append(made, ruler.limits)))
    return (arrived == true)[true != 0].mean(), found, _near(made, wanted)


def _true_values(ruler: Ruler, stations: Array, pieces: Segments) -> Array:
    """At each station, the number of the piece that lies there, negative if it runs against it."""
    feet = Finder(pieces.xy).nearest(ruler.point_at(stations), 0.001)
    ways = plane.dot(
        ruler.direction_at(stations[feet.point]), plane.vectors(pieces.xy)[feet.segment]
    )
    true = np.zeros(len(stations), int)
    true[feet.point] = np.sign(ways) * (pieces.ids[feet.segment] + 1)
    return true


def _near(places: Array, others: Array) -> float:
    """The share of the places that have one of the ascending others within the leeway."""
    low, high = np.searchsorted(others, [places - _LEEWAY, places + _LEEWAY])
    return float((high > low).mean())


def directed(plan: Plan) -> Rows:
    """Directed values and cuts from a recut, half-reversed and warped copy of each city"""
    yield "City", "Directed values", "True cuts found", "Cuts made that are true"
    for city in plan.cities:
        yield city.name, *(f"{share:.1%}" for share in directed_scores(city.shapes[0]))
