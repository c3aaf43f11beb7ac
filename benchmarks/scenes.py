"""Two maps of the same streets at different levels of detail, with the truth about what differs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..core.arrays import Array
from ..core.changes.scores import LineScores


@dataclass
class Scene:
    detailed: Array
    simple: Array
    absent: Array  #: for each detailed line, whether the simple map really lacks it

    def accuracy(self, scores: LineScores) -> tuple[float, float]:
        """Precision and recall by length, from the detailed layer's scores."""
        called, truth = scores.length * (1 - scores.covered), self.absent[scores.ids]
        return called[truth].sum() / called.sum(), called[truth].sum() / scores.length[truth].sum()


def smooth_noise(lines: Array, rng: Any, size: float, wavelength: float = 300) -> Array:
    """The lines under a smooth displacement whose root mean square is ``size``."""
    waves = rng.normal(0, 2 * np.pi / wavelength, (2, 2, 6))
    phases = rng.uniform(0, 2 * np.pi, (2, 1, 6))
    return shapely.transform(
        shapely.segmentize(lines, 20),
        lambda xy: xy + np.sin(xy @ waves + phases).sum(axis=2).T * size / 6**0.5,
    )


def beside(line: Any, offset: float, joined: bool) -> Any:
    """A parallel line, which may taper to the line's own ends."""
    parallel = shapely.offset_curve(line, offset, join_style="mitre")
    if not joined or parallel.geom_type != "LineString" or parallel.length < 60:
        return parallel
    inner = shapely.line_interpolate_point(
        parallel, np.linspace(15, parallel.length - 15, int(line.length / 10))
    )
    return shapely.LineString([line.coords[0], *shapely.get_coordinates(inner), line.coords[-1]])


def blocks(streets: Array) -> Array:
    """The streets from junction to junction."""
    return shapely.get_parts(shapely.line_merge(shapely.union_all(streets)))


def apart(streets: Array, clearance: float = 25) -> Array:
    """The streets less those that run beside another, whose carriageways would lie on it."""
    places = shapely.line_interpolate_point(streets[:, None], [0.3, 0.5, 0.7], normalized=True)
    place, other = shapely.STRtree(streets).query(places.ravel(), "dwithin", clearance)
    own = place // 3
    crowded = np.bincount(np.unique(place[other != own]) // 3, minlength=len(streets)) == 3
    return streets[~crowded | (shapely.length(streets) < 2.5 * clearance)]


def draw_scene(streets: Array, seed: int, joined: bool = False, noise: float = 1.5) -> Scene:
    """A third of the long streets are split, some get a service road, and a tenth are deleted."""
    rng = np.random.default_rng(seed)
    deleted = rng.random(len(streets)) < 0.1
    rows = []
    for street, gone in zip(streets, deleted):
        long, half = street.length > 100, rng.uniform(4, 12)
        split = long and rng.random() < 1 / 3
        ways = [beside(street, side * half, joined) for side in (1, -1)] if split else [street]
        rows += [(way, gone) for way in ways]
        if long and rng.random() < 0.1:
            rows.append((beside(street, rng.choice([-1, 1]) * (15 + split * half), joined), True))
    lines, absent = (np.array(column) for column in zip(*rows))

    ends = [shapely.get_coordinates(shapely.get_point(streets[~deleted], end)) for end in (0, -1)]
    nodes, degree = np.unique(np.concatenate(ends).round(2), axis=0, return_counts=True)
    centres = shapely.points(nodes[(degree > 2) & (rng.random(len(nodes)) < 0.05)])
    discs = shapely.buffer(centres, rng.uniform(10, 20, len(centres)))
    rings = shapely.get_parts(shapely.union_all(discs))
    for line, ring in shapely.STRtree(rings).query(lines, "intersects").T:
        lines[line] = lines[line].difference(rings[ring])
    detailed = np.append(lines, shapely.get_exterior_ring(rings))
    simple = smooth_noise(streets[~deleted], rng, noise)
    return Scene(detailed, simple, np.append(absent, np.zeros(len(rings), bool)))
