"""The merged edges read back into features: the added lines, and the base's new vertices."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Columns, run_ends, run_starts
from ..conflation.ruler import Ruler
from ..geometry.finder import Finder
from ..geometry.segments import Segments
from ..routing.heights import SegmentsZ, on_one_level, z_along
from .fabric import ADDED, BASE, LINK, SAME, Fabric


@dataclass(frozen=True)
class Additions:
    """The added lines in the order of their features, and then the links."""

    xy: Array  #: (v, 2) their vertices
    line: Array  #: (v,)
    share: Array  #: (v,) how far along its feature each vertex is from; NaN on a link
    origin: Array  #: by line
    source_id: Array  #: by line; None for a link

    @property
    def sources(self) -> Array:
        """The ids of the features that lines are taken from."""
        return np.unique(self.source_id[self.origin == ADDED].astype(np.int64))


@dataclass(frozen=True)
class Joins(Columns):
    """A row for each base feature at each join. An addition there has exactly this point."""

    xy: Array
    feature: Array  #: its id


def additions_of(fabric: Fabric, ruler: Ruler, split: bool) -> Additions:
    """With ``split``, each line ends at every junction."""
    edge = np.flatnonzero(fabric.origin != BASE)
    edge = edge[np.argsort(fabric.stations[edge].sum(axis=1), kind="stable")]
    ends, stations, link = fabric.edges[edge], fabric.stations[edge], fabric.origin[edge] == LINK
    feature = ruler.feature_at(np.nan_to_num(stations.mean(axis=1)))
    starts = run_starts(feature) | link | (ends[:, 0] != np.roll(ends[:, 1], 1))
    if split:
        starts |= fabric.degree()[ends[:, 0]] > 2
    kept = np.column_stack([np.ones(len(edge), bool), run_ends(starts)])
    low, high = ruler.limits[feature].T[..., None]
    source = ruler.ids[feature[starts]].astype(object)
    source[link[starts]] = None
    return Additions(
        fabric.points[ends[kept]],
        np.repeat(np.cumsum(starts) - 1, kept.sum(axis=1)),
        ((stations - low) / (high - low))[kept],
        fabric.origin[edge[starts]],
        source,
    )


def joins_of(fabric: Fabric, before: Fabric, base: Segments) -> tuple[Array, Array]:
    """Pairs of a vertex at which the base has more edges than ``before``, and its feature there."""
    degree, was = fabric.degree(), np.zeros(len(fabric.points), np.intp)
    was[: len(before.points)] = before.degree()
    vertex = np.flatnonzero((fabric.degree(BASE) > 0) & (degree > np.where(was, was, 2)))
    feet = Finder(base.xy).within(fabric.points[vertex], 2 * SAME)
    if isinstance(base, SegmentsZ):
        z = z_along(base.z[feet.segment], feet.share)
        feet = feet.take(on_one_level(z, fabric.z[vertex[feet.point]]))
    return vertex[feet.point], base.ids[feet.segment]
