"""One layer of a merge: its joined edges, and what the account says of any spot on them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..alignment.field import Field
from ..alignment.moving import added_vertices
from ..arrays import Array, expand, group_argmax, sum_by
from ..conflation.intervals import Cover, union
from ..conflation.partnering import Partnering
from ..conflation.ruler import Ruler
from ..errors import Progress
from ..geometry import plane
from ..geometry.finder import Finder
from ..geometry.graph import Graph, Spots
from ..geometry.segments import Segments
from ..routing.joining import Join, feature_ends, join_lines
from .fabric import BASE, Fabric
from .landing import abreast
from .leeway import Leeway

#: A loose end this near to a line is joined to it already, as it is for ``connectivity``.
_TOLERANCE = 0.01
#: In grains: so long a leg with no partner anywhere needs no closer look.
_PLAINLY_ALONE = 4
#: In grains: a shorter leg may owe its partner to chance.
#: A longer one is settled if this share is.
_LONG, _MOST = 2, 0.8
#: All but this share of a leg is all of it.
_NEARLY = 1e-3


@dataclass(frozen=True)
class Standing:
    """What the account says along one layer's ruler."""

    ruler: Ruler
    sorts: Array  #: the code of each feature's class, or 0
    compared: Cover
    alone: Cover
    paired: Cover
    main: Cover  #: the line that has a main partner
    tight: Cover  #: that which lies on its partner, too

    @staticmethod
    def along(layer: int, partnering: Partnering, leeway: Leeway) -> Standing:
        matches = partnering.matches
        tight = matches.main & (matches.gap + matches.spread / 2 < leeway.noise)
        paired = [Cover(matches.stations[x, layer]) for x in (slice(None), matches.main, tight)]
        ruler, classes = partnering.rulers[layer], partnering.classes
        sorts = classes.at(layer, ruler.ids) if classes else np.zeros(len(ruler), np.int32)
        return Standing(ruler, sorts, partnering.compared[layer], partnering.alone[layer], *paired)

    def part(self, rows: Array) -> Standing:
        """Along some of the ruler's segments."""
        ruler = self.ruler.part(rows)
        ground = union(ruler.stations)
        account = self.compared, self.alone, self.paired, self.main, self.tight
        sorts = self.sorts[np.searchsorted(self.ruler.ids, ruler.ids)]
        return Standing(ruler, sorts, *(cover.near(ground) for cover in account))


@dataclass(frozen=True)
class Side(Standing):
    fabric: Fabric  #: aligned
    given: Array  #: its points before that
    crossings: Array  #: (c, 2) where its lines cross without joining

    @staticmethod
    def of(
        lines: Segments,
        standing: Standing,
        origin: int,
        field: Field | None,
        join: Join,
        progress: Progress,
    ) -> Side:
        """``field`` aligns the lines."""
        joined = join_lines(lines, feature_ends(lines, True), join, _TOLERANCE, progress)
        z = np.full(len(joined.points), np.nan) if joined.z is None else joined.vertex_z
        edges, stations = _traced(joined.points, joined.edges, standing.ruler)
        fabric = Fabric(joined.points, z, edges, np.full(len(edges), origin, np.int8), stations)
        given, crossings = fabric.points, joined.crossings
        if field:
            fabric = fabric.cut_edges(*added_vertices(fabric.xy, field)[:2])[0]
            given, crossings = fabric.points, field.move(crossings)
            fabric = replace(fabric, points=field.move(given))
        return Side(**vars(standing), fabric=fabric, given=given, crossings=crossings)

    @property
    def graph(self) -> Graph:
        return self.fabric.graph

    def has(self, cover: Cover, spots: Spots) -> Array:
        return covers(cover, self.fabric.station_at(spots))

    def sort(self, spots: Spots) -> Array:
        return np.append(self.sorts, 0)[self.ruler.feature_at(self.fabric.station_at(spots))]

    def lacked(self, merged: Fabric, spots: Spots, leeway: Leeway) -> Array:
        """Mask of the spots that are on a line of this base that the other layer lacks.

        Just where such a line meets one of the other layer, the two may have been paired.
        """
        length, found = merged.graph.lengths[spots.leg], np.zeros(len(spots), bool)
        inset = np.minimum(leeway.step, length / 2)
        for step in (0, -leeway.doubtful, leeway.doubtful):
            near = Spots(spots.leg, np.clip(spots.along + step, inset, length - inset))
            found |= (merged.origin_at(near) == BASE) & covers(self.alone, merged.station_at(near))
        return found & (merged.origin_at(spots) == BASE)

    def share_of_legs(self, cover: Cover) -> Array:
        ends = np.nan_to_num(np.sort(self.fabric.stations[self.graph.given], axis=1))
        return sum_by(self.graph.edge_leg, cover.within(ends), 0) / self.graph.lengths

    def dots(self, facing: Graph, settled: Cover | None, leeway: Leeway) -> tuple[Spots, Array]:
        """Spots a step apart, and a mask of those that stand for a whole, plain leg.

        A leg is plain if it is alone and far from any, lies on its partner, or is long and settled.
        """
        graph = self.graph
        lone = self.share_of_legs(self.alone)
        plain = (lone > 1 - _NEARLY) & (graph.lengths > _PLAINLY_ALONE * leeway.grain)
        plain[plain] = ~self._near(np.flatnonzero(plain), facing, leeway)
        plain |= (self.share_of_legs(self.tight) > 1 - _NEARLY) & (graph.lengths > leeway.grain)
        if settled:
            long = graph.lengths > _LONG * leeway.grain
            plain |= long & (self.share_of_legs(settled) > _MOST) & (lone == 0)
        plain |= self.share_of_legs(self.compared) == 0
        steps = np.where(plain, 1, graph.steps(leeway.step))
        leg, rank = expand(steps)
        return Spots(leg, (rank + 0.5) * (graph.lengths / steps)[leg]), plain[leg]

    def _near(self, leg: Array, facing: Graph, leeway: Leeway) -> Array:
        """Mask of the legs that have the other layer close to their middle, or along an end."""
        graph, length, inset = self.graph, self.graph.lengths[leg], 2 * leeway.step
        gap = facing.finder.roughly(graph.locate(Spots(leg, length / 2)), leeway.grain)
        for end in (Spots(leg, np.full(len(leg), inset)), Spots(leg, length - inset)):
            beside = abreast(graph.locate(end), graph.headings(end), facing, leeway.noise)[0]
            gap = np.minimum(gap, beside)
        return np.isfinite(gap)


def covers(cover: Cover, stations: Array) -> Array:
    """Mask of the stations that lie on the cover. NaN does not."""
    return np.searchsorted(cover.intervals.ravel(), stations) % 2 == 1


def _traced(points: Array, edges: Array, ruler: Ruler) -> tuple[Array, Array]:
    """The edges turned to run as their features do, and their stations.

    Of features that lie on each other, the first one counts.
    """
    xy = points[edges]
    feet = Finder(ruler.segments.xy).within(plane.midpoints(xy), _TOLERANCE)
    # A line that only crosses an edge at its middle is far from its ends.
    astray = plane.project(xy[feet.point], ruler.segments.xy[feet.segment, None])[1].max(axis=1)
    feet = feet.take(group_argmax(feet.point, -np.maximum(astray, _TOLERANCE)))
    stations = np.full(edges.shape, np.nan)
    stations[feet.point] = ruler.stations_of(Segments(xy[feet.point], feet.segment))
    back = stations[:, :1] > stations[:, 1:]
    return np.where(back, edges[:, ::-1], edges), np.sort(stations, axis=1)
