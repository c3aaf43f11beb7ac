"""Dividing a merge among tiles. Each is woven with a margin, and keeps only the lines that it owns.

A tile owns the other layer's segments whose middles lie in it, and so each is added once.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..alignment.field import Field
from ..arrays import Array, share
from ..conflation.intervals import Cover, sizes_of, union
from ..conflation.partnering import Partnering
from ..errors import Progress
from ..geometry import plane
from ..geometry.partition import Partition, holds
from ..geometry.segments import CANDIDATE, REFERENCE, Segments
from ..geometry.tile_grid import MARGIN
from .fabric import BASE, SAME, Fabric
from .leeway import Leeway
from .sides import Standing, covers
from .strangers import without_strangers

#: A tile holds this many solves' worth of line. It judges the layers' habits by what it sees, such
#: as whether the base draws both carriageways, so it must see a town.
_LOAD = 3
#: In metres. Seams lie at round numbers, as many lines do, and two tiles could round differently.
_OFF_THE_SEAM = np.pi * 1e-4


@dataclass(frozen=True)
class MergeTile:
    """Lists hold the base's item, then the other layer's."""

    box: Array
    owned: Cover  #: on the other layer's ruler
    layers: list[Segments]  #: those that come near
    standings: list[Standing]
    field: Field | None  #: that aligns the other layer
    leeway: Leeway

    def holds(self, points: Array) -> Array:
        return holds(self.box, points + _OFF_THE_SEAM)

    def owns(self, fabric: Fabric) -> Array:
        """Mask of the added edges and links that are this tile's.

        What lies along no segment, as a link does, goes by its own middle.
        """
        own = covers(self.owned, fabric.stations.mean(axis=1))
        astray = ~(sizes_of(fabric.stations) > SAME)
        own[astray] = self.holds(plane.midpoints(fabric.only(astray).xy))
        return own & (fabric.origin != BASE)

    def length_in(self, fabric: Fabric) -> float:
        return fabric.only(self.owns(fabric)).new_length


class MergeTiling:
    """``layers`` are the whole base and the whole other layer, with Z if that keeps lines apart."""

    def __init__(
        self, layers: Sequence[Segments], partnering: Partnering, progress: Progress
    ) -> None:
        self.partition = Partition.of(layers, partnering.scale, 0, progress, _LOAD)
        partnering, self.leeway = without_strangers(partnering, Leeway.of(partnering))
        progress(0.5)
        self._standings = [
            Standing.along(layer, partnering, self.leeway) for layer in (REFERENCE, CANDIDATE)
        ]
        matches, alignment = partnering.matches, partnering.alignment
        self._apart = Cover(matches.stations[matches.gap > self.leeway.noise, CANDIDATE])
        self._field = alignment.field if alignment and alignment.moves else None
        self._layers = [*layers, *(own.ruler.segments for own in self._standings)]
        self._margin = MARGIN * partnering.scale

    def __iter__(self) -> Iterator[MergeTile]:
        ruled = self._layers[-1]
        overhang = plane.lengths(ruled.xy).max(initial=0) / 2
        members = self.partition.members(self._layers, self._margin + overhang)
        for box, near in zip(self.partition.boxes, members):
            xy = ruled.xy[near[-1]]
            own = holds(box, plane.midpoints(xy))
            # A long segment needs its surroundings up to both of its ends.
            low, high = plane.box(np.concatenate([xy[own].reshape(-1, 2), box.reshape(2, 2)]))
            window = np.append(low - self._margin, high + self._margin)
            rows = [_meeting(layer, some, window) for layer, some in zip(self._layers, near)]
            yield self._tile(box, near[-1][own], rows)

    def _tile(self, box: Array, owned: Array, rows: list[Array]) -> MergeTile:
        layers = [layer.take(own) for layer, own in zip(self._layers[:2], rows)]
        standings = [whole.part(own) for whole, own in zip(self._standings, rows[2:])]
        stations = standings[CANDIDATE].ruler.stations
        field = self._field and self._field.near(np.append(*plane.box(layers[1].xy.reshape(-1, 2))))
        apart = share(self._apart.within(union(stations)).sum(), self._apart.length)
        leeway = replace(self.leeway, drawn_apart=apart * self.leeway.drawn_apart)
        ours = Cover(stations[np.searchsorted(rows[-1], owned)])
        return MergeTile(box, ours, layers, standings, field, leeway)


def _meeting(layer: Segments, rows: Array, window: Array) -> Array:
    """Those of the rows whose boxes meet the window. With none, any distant one stands in."""
    start, end = layer.xy[rows].swapaxes(0, 1)
    meets = (np.maximum(start, end) > window[:2]) & (np.minimum(start, end) < window[2:])
    found = rows[meets[:, 0] & meets[:, 1]]
    return found if len(found) else np.arange(min(len(layer), 1))
