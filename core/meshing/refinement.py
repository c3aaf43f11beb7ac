"""Added vertices, so that connectors and shortcuts can start where they would in the plane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, expand, run_ends, run_starts
from ..errors import check_size
from ..geometry import plane
from .network import Network
from .survey import Survey, affordable, divisions


@dataclass(frozen=True)
class Pieces:
    """The network's links cut at the added vertices: the edges that the mesh must have."""

    points: Array  #: (v, 2) the network's, then the added ones
    edges: Array  #: (p, 2) in the order and direction of the links
    link: Array  #: (p,)
    stations: Array  #: (p + 1,)


def unrefined(network: Network) -> Pieces:
    return Pieces(network.points, network.links, np.arange(len(network.links)), network.stations)


def refine(network: Network, survey: Survey) -> Pieces:
    """Add a vertex every half scale around the places where the optimum may leave the lines."""
    length = np.diff(network.stations)
    counts = divisions(length, affordable(network, survey.scale / 2))
    link, rank = expand(counts)
    stations = network.stations[link] + rank * (length / counts)[link]
    inner = np.flatnonzero(rank > 0)
    added = network.locate(stations[inner], link[inner])

    needed = np.zeros(len(inner), bool)
    loose = survey.middles[_unsettled(survey)]
    if len(loose):
        reach = survey.scale + survey.spacing / 2
        needed = np.isfinite(plane.point_tree(loose).query(added, distance_upper_bound=reach)[0])
    check_size(len(network.points) + needed.sum(), "vertices, crossings and added vertices")
    kept = rank == 0
    kept[inner[needed]] = True
    link, stations = link[kept], stations[kept]

    edges, first = network.links[link], run_starts(link)
    edges[~first, 0] = edges[~run_ends(first), 1] = len(network.points) + np.arange(needed.sum())
    points = np.concatenate([network.points, added[needed]])
    return Pieces(points, edges, link, np.append(stations, network.stations[-1]))


def _unsettled(survey: Survey) -> Array:
    """Spans with no close partner, unless they are tiny, or straight with nothing in reach."""
    small, length = survey.scale / 5, np.diff(survey.stations)
    first, last = survey.chain_starts, run_ends(survey.chain_starts)
    heading = plane.vectors(survey.chords) / length[:, None]
    bends = plane.dot(heading, np.roll(heading, 1, axis=0)) < 0.98
    eventful = (survey.partner >= 0) | first | last | bends | np.roll(bends, -1)
    eventful |= ~survey.present.any(axis=1)  # An obstacle's outline.
    loose = ~survey.mutual | (survey.gap > small)
    return loose & eventful & ~(first & last & (length < small))
