"""Pairs of networks whose true matches are known, and the score of a matcher on them."""

from __future__ import annotations

import csv
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
import shapely

from ..core.arrays import Array, expand, group_argmax, sum_by
from ..core.conflation.ruler import Ruler
from ..core.geometry import plane
from ..core.geometry.lines import as_lines
from ..core.geometry.segments import Segments, as_segments
from .data import FOLDER, read

_LAYERS = ("reference", "candidate")


@dataclass(frozen=True)
class Pairs:
    """What a matcher says: for so many metres, this reference line is that candidate line."""

    reference: Array
    candidate: Array
    length: Array


@dataclass(frozen=True)
class Labelled:
    reference: Array
    candidate: Array
    judged: Array  #: whether each reference line has a label
    findable: Array  #: the length of each that has a partner
    right: Callable[[Pairs], Array]  #: the share of each pair's length that is right, or NaN

    def shifted(self, east: float, north: float) -> Labelled:
        moved = shapely.transform(self.candidate, lambda xy: xy + np.array([east, north]))
        return replace(self, candidate=moved)

    def weights(self, pairs: Pairs) -> Array:
        """Each pair's length, with a line's pairs scaled down to its own; 0 if it has no label."""
        whole = shapely.length(self.reference)
        length = pairs.length * ~np.isnan(self.right(pairs))
        paired = sum_by(pairs.reference, length, len(whole))
        factor = self.judged * np.minimum(whole / np.maximum(paired, 1e-9), 1)
        return length * factor[pairs.reference]

    def score(self, pairs: Pairs) -> tuple[float, float, float]:
        """Precision, recall and F, by length."""
        weights = self.weights(pairs)
        right = weights @ np.nan_to_num(self.right(pairs))
        precision, recall = right / weights.sum(), right / self.findable.sum()
        return precision, recall, 2 * precision * recall / (precision + recall)


def rail() -> Labelled:
    (reference, ours), (candidate, theirs) = (
        read("rail/reference.gpkg"),
        read("rail/candidate.gpkg"),
    )
    with (FOLDER / "rail" / "matches.csv").open() as file:
        true = {
            (int(row["reference_id"]), int(row["candidate_id"])) for row in csv.DictReader(file)
        }
    label = np.array([row["label"] for row in ours])

    def right(pairs: Pairs) -> Array:
        ids = zip(pairs.reference, pairs.candidate)
        return np.array([(ours[a]["id"], theirs[b]["id"]) in true for a, b in ids], float)

    findable = shapely.length(reference) * (label == "match")
    return Labelled(reference, candidate, label != "unlabelled", findable, right)


def column(pair: str, field: str) -> list[Array]:
    """A text field of each layer of a pair; empty text for none. ``key`` is a normalized name."""
    return [np.array([row[field] or "" for row in read(f"{pair}/{x}.gpkg")[1]]) for x in _LAYERS]


def named(pair: str, reach: float = 25, unnamed: float = 0) -> Labelled:
    """A pair is right if the names agree. ``unnamed`` stands for a candidate with none."""
    reference, candidate = (read(f"{pair}/{layer}.gpkg")[0] for layer in _LAYERS)
    ours, theirs = column(pair, "key")

    def right(pairs: Pairs) -> Array:
        name = theirs[pairs.candidate]
        return np.where(name == "", unnamed, ours[pairs.reference] == name)

    # A name can judge a line only if the candidate uses it there: within reach, for half the way.
    near = {name: shapely.union_all(candidate[theirs == name]).buffer(reach) for name in set(ours)}
    length = shapely.length(reference)
    judged = shapely.length(shapely.intersection(reference, [near[n] for n in ours])) > length / 2
    judged &= (ours != "") | np.isnan(unnamed)
    return Labelled(reference, candidate, judged, length * judged, right)


def washington() -> Labelled:
    return named("washington", unnamed=np.nan)


def warped(xy: Array, amplitude: float, seed: int = 1) -> Array:
    """Points moved smoothly by up to the amplitude, in waves about 4 km long."""
    x, y = np.moveaxis(xy * 2 * np.pi / 4000, -1, 0)
    wave = np.stack([np.sin(y + seed), np.cos(0.8 * x + 0.3 * y + 2 * (seed - 1))], axis=-1)
    return xy + wave * amplitude / 2**0.5


def joined(lines: Array) -> Array:
    """Whole streets, from junction to junction, however the file splits them."""
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shapely.get_parts(lines))))


def recut(reference: Array, amplitude: float, seed: int = 1) -> Labelled:
    """Lines against a copy: joined up, cut anew, a tenth left out, half reversed, and warped."""
    rng = np.random.default_rng(seed)
    pieces = cut_anew(reference, rng)
    copy = as_lines(pieces, pieces.ids[-1] + 1)
    turned = rng.random(len(copy)) < 0.5
    copy[turned] = shapely.reverse(copy[turned])
    true = _common_lengths(as_segments(reference), pieces)

    def right(pairs: Pairs) -> Array:
        _, pair = np.unique(pairs.reference * len(copy) + pairs.candidate, return_inverse=True)
        keys = zip(pairs.reference.tolist(), pairs.candidate.tolist())
        common = np.array([true.get(key, 0) for key in keys])
        return np.minimum(common / sum_by(pair, pairs.length, 0)[pair], 1)

    candidate = shapely.transform(copy, lambda xy: warped(xy, amplitude, seed))
    findable = sum_by(np.array([a for a, _ in true]), np.array([*true.values()]), len(reference))
    findable = np.minimum(findable, shapely.length(reference))
    return Labelled(reference, candidate, np.ones(len(reference), bool), findable, right)


def cut_anew(lines: Array, rng: np.random.Generator) -> Segments:
    """Nine in ten of the pieces, about 100 m long, into which the joined lines are cut."""
    ruler = Ruler(as_segments(joined(lines)))
    length = np.diff(ruler.limits)[:, 0]
    counts = 1 + rng.poisson(length / 150)
    line, rank = expand(counts + 1)
    inner = (rank > 0) & (rank < counts[line])
    shares = (rank + inner * rng.uniform(-0.4, 0.4, len(rank))) / counts[line]
    cuts = ruler.limits[line, 0] + shares * length[line]
    stations = np.stack([cuts[:-1], cuts[1:]], axis=1)[line[:-1] == line[1:]]
    return ruler.cut(stations[rng.random(len(stations)) > 0.1])


def _common_lengths(whole: Segments, pieces: Segments) -> dict[tuple[int, int], float]:
    """The length that each pair of lines shares, where each piece lies on one whole segment."""
    lines = shapely.linestrings(pieces.xy)
    middles = shapely.points(pieces.xy.mean(axis=1))
    piece, segment = shapely.STRtree(shapely.linestrings(whole.xy)).query_nearest(middles)
    common: dict[tuple[int, int], float] = {}
    for key, length in zip(
        zip(whole.ids[segment].tolist(), pieces.ids[piece].tolist()), shapely.length(lines[piece])
    ):
        common[key] = common.get(key, 0) + length
    return common


def nearest_line(case: Labelled, reach: float) -> Pairs:
    """The rival: every 5 m of the reference takes the nearest line within a reach and 30°."""
    ruler, theirs = Ruler(as_segments(case.reference)), as_segments(case.candidate)
    length = np.diff(ruler.limits)[:, 0]
    counts = np.ceil(length / 5).astype(np.intp)
    line, rank = expand(counts)
    step = (length / counts)[line]
    station = ruler.limits[line, 0] + (rank + 0.5) * step
    points, directions = ruler.point_at(station), ruler.direction_at(station)
    boxes = shapely.box(*(points - reach).T, *(points + reach).T)
    point, segment = shapely.STRtree(shapely.linestrings(theirs.xy)).query(boxes)
    _, gap = plane.project(points[point], theirs.xy[segment])
    cosine = plane.dot(directions[point], plane.unit(plane.vectors(theirs.xy))[segment])
    fits = np.flatnonzero((gap <= reach) & (np.abs(cosine) >= np.cos(np.radians(30))))
    best = fits[group_argmax(point[fits], -gap[fits])]
    return Pairs(ruler.ids[line[point[best]]], theirs.ids[segment[best]], step[point[best]])
