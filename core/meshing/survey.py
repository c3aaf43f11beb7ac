"""A look around before meshing: for each short span of line, its likely partner in the other layer.

Spans divide each chain evenly, so they do not depend on rotation, direction or vertex density.
Orientation and refinement both read the survey; the solver is not bound by it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, batches, expand, run_ends
from ..geometry import plane
from .network import CANDIDATE, OTHER, REFERENCE, Network, interval_at

_NEIGHBOURS = 4


@dataclass(frozen=True)
class Survey:
    scale: float  #: the top of the band of scales that this survey serves
    spacing: float  #: the longest span
    stations: Array  #: (n + 1,)
    chain_starts: Array  #: (n,) whether a span is its chain's first
    middles: Array  #: (n, 2) points on the line
    chords: Array  #: (n, 2, 2)
    present: Array  #: (n, 2) whether the reference and the candidate run here
    partner: Array  #: (n,) a span of the other layer; itself where the layers coincide; or −1
    gap: Array  #: (n,) distance to the partner, or infinity
    mutual: Array  #: (n,) whether the partner has nothing much nearer

    @property
    def reach(self) -> float:
        """The widest gap that a patch can pay to fill."""
        return 2 * self.scale

    @property
    def directions(self) -> Array:
        return plane.unit(plane.vectors(self.chords))


def scale_band(scale: float) -> float:
    """The scale rounded up to 25·2ⁿ. Scales in one band share their orientation and their mesh."""
    return float(25 * 2 ** np.ceil(np.log2(scale / 25) - 1e-9))


def affordable(network: Network, spacing: float) -> float:
    """The spacing, widened where a tiny scale would ask for more than about 8 points a link."""
    return max(spacing, network.stations[-1] / (8 * len(network.links) + 20_000))


def divisions(lengths: Array, spacing: float) -> Array:
    """Into how many equal parts to cut each length. A round multiple is not left to rounding."""
    return np.maximum(np.ceil(lengths / spacing - 0.013), 1).astype(np.intp)


def take_survey(network: Network, scale: float) -> Survey:
    first = np.flatnonzero(network.chain_starts)
    last = np.flatnonzero(run_ends(network.chain_starts))
    start = network.stations[first]
    length = network.stations[last + 1] - start
    # At a large scale the spans must still follow the shape of the lines.
    detail = min(2 * length.mean(), length.sum() / 100)
    spacing = affordable(network, min(scale, max(detail, scale / 256)))
    counts = divisions(length, spacing)
    chain, rank = expand(counts)
    stations = np.append(start[chain] + rank * (length / counts)[chain], network.stations[-1])

    def locate(station: Array) -> Array:
        link = np.clip(interval_at(network.stations, station), first[chain], last[chain])
        return network.locate(station, link)

    chords = np.stack([locate(stations[:-1]), locate(stations[1:])], axis=1)
    middles = locate((stations[:-1] + stations[1:]) / 2)
    present = network.present[first[chain], :OTHER]
    partner, gap = _find_partners(middles, chords, present, 2 * scale, spacing)
    mutual = (partner >= 0) & (gap <= 1.5 * gap[partner] + spacing / 50)
    return Survey(
        scale, spacing, stations, rank == 0, middles, chords, present, partner, gap, mutual
    )


def _find_partners(
    middles: Array, chords: Array, present: Array, reach: float, spacing: float
) -> tuple[Array, Array]:
    """Among each span's nearest in the other layer, the one that is most near and parallel."""
    shared = present[:, REFERENCE] & present[:, CANDIDATE]
    partner = np.where(shared, np.arange(len(middles)), -1)
    gap = np.where(shared, 0, np.inf)
    directions = plane.unit(plane.vectors(chords))
    for own, other in ((REFERENCE, CANDIDATE), (CANDIDATE, REFERENCE)):
        alone = np.flatnonzero(present[:, own] & ~shared)
        targets = np.flatnonzero(present[:, other])
        tree = plane.point_tree(middles[targets])
        for batch in batches(len(alone) if len(targets) else 0):
            _, found = tree.query(
                middles[alone[batch]], _NEIGHBOURS, distance_upper_bound=reach + spacing
            )
            any_near = found[:, 0] < len(targets)
            seekers, found = alone[batch][any_near], found[any_near]
            found = targets[np.where(found < len(targets), found, found[:, :1])]
            _, distance = plane.project(middles[seekers, None], chords[found])
            parallel = plane.dot(directions[seekers, None], directions[found]) ** 2
            merit = parallel * np.maximum(1 - distance / reach, 0) / (distance + spacing / 4)
            row = np.flatnonzero(merit.max(axis=1) > 1e-9 / reach)
            best = merit[row].argmax(axis=1)
            partner[seekers[row]], gap[seekers[row]] = found[row, best], distance[row, best]
    return partner, gap
