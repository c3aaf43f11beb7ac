"""Drawing each new stretch out to where it really leaves the base, and cutting the layer there."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, expand, group_argmax, run_ends, run_starts, sum_by
from ..changes.spans import ALONG
from ..geometry import plane
from ..geometry.graph import Spots
from .fabric import Fabric
from .leeway import Leeway
from .novelty import Judged
from .sides import Side

#: In grains: the furthest that a stretch grows. A slip road may keep beside its road for so long.
_FURTHEST = 12
#: What a metre of growth costs, against a metre of link at the end: along a line that has a main
#: partner, and along a second line. Along one that lies on the base, it costs a full metre.
_ALONG_MAIN, _ALONG_SECOND = 0.25, 0.03
#: The sine of about 9°. At less, noise could make a line that follows another seem to cross it.
_ASLANT = 0.15


def grown(dots: Judged, base: Side, other: Side, leeway: Leeway) -> Array:
    """Mask of the new dots, and of those up to a junction or to where their line meets the base."""
    graph, spots = other.graph, dots.spots
    price = np.where(other.has(other.main, spots), _ALONG_MAIN, _ALONG_SECOND)
    price = dots.length * np.select([dots.held, dots.spare], [1, 0], price)
    # Where the base's line stops, the new one takes over, however far aside it lies.
    tips = plane.point_tree(base.graph.node_xy[base.graph.degree == 1])
    starts = run_starts(spots.leg, dots.new, dots.inside)
    first, last = np.flatnonzero(starts), np.flatnonzero(run_ends(starts))
    opens = run_starts(spots.leg)
    closes, old = run_ends(opens), (~dots.new & dots.inside)[first]

    between = np.flatnonzero(old & ~opens[first] & ~closes[last])
    between = between[dots.new[first[between] - 1] & dots.new[last[between] + 1]]
    between = between[_crosses(dots, first[between], last[between], base, other, leeway)]
    new, old[between] = dots.new | np.isin(np.cumsum(starts) - 1, between), False
    for way, near, far, after, before in (
        (1, first, last, opens, closes),
        (-1, last, first, closes, opens),
    ):
        chosen = old & ~after[near] & dots.new[(near - way) % len(new)]
        near, far = near[chosen], far[chosen]
        count = np.abs(far - near) + 1
        row, rank = expand(np.minimum(count, int(_FURTHEST * leeway.grain / leeway.step)) + 1)
        through = rank == count[row]
        dot = near[row] + way * (rank - through)
        paid = np.cumsum(price[dot]) - price[dot]
        paid -= paid[rank == 0][row]

        link = np.minimum(dots.gap[dot], leeway.reach) + leeway.noise * dots.spare[dot]
        at_tip = tips.query(base.graph.locate(dots.host.take(dot)))[0] < 2 * leeway.step
        link[at_tip & np.isfinite(dots.gap[dot]) & ~dots.spare[dot]] = 0
        node = graph.ends[spots.leg[dot], max(way, 0)]
        goes_on = np.where(before[dot], graph.degree[node] > 2, new[(dot + way) % len(new)])
        link[through] = np.where(goes_on, 0, np.inf)[through]
        # A junction is a likelier place to leave the base than one a step or two short of it.
        cost = paid + link - (through & before[dot]) * 2 * leeway.noise
        new[dot[rank < rank[group_argmax(row, -cost)][row]]] = True
    return new


def _crosses(
    dots: Judged, first: Array, last: Array, base: Side, other: Side, leeway: Leeway
) -> Array:
    """Mask of the stretches that are on a base line only as they cross it, straight and aslant."""
    leg, along, graph = dots.spots.leg[first], dots.spots.along, other.graph
    start = np.maximum(along[first] - leeway.doubtful, 0)
    end = np.minimum(along[last] + leeway.doubtful, graph.lengths[leg])
    chord = graph.locate(Spots(leg, end)) - graph.locate(Spots(leg, start))
    row, rank = expand(last - first + 1)
    dot = first[row] + rank
    host = dots.host.take(dot[group_argmax(row, -dots.gap[dot])])
    sine = np.abs(plane.cross(plane.unit(chord), base.graph.headings(host)))
    on_base = sum_by(row, (dots.length * (dots.held | (dots.gap < leeway.noise)))[dot], len(first))
    crosses = (plane.norm(chord) > ALONG * (end - start)) & (sine > _ASLANT)
    crosses &= (along[last] - along[first]) * sine < 2 * leeway.reach
    return crosses & (on_base > 0) & (on_base < 2 * leeway.noise / _ASLANT)


def cut_by_verdict(
    fabric: Fabric, dots: Judged, verdict: Array, step: float
) -> tuple[Fabric, Array]:
    """The layer cut wherever its dots' verdict changes, and the verdict of each edge.

    A vertex within a step is the likelier place, and a cut beside it would leave a hook.
    """
    spots, graph = dots.spots, fabric.graph
    starts = run_starts(spots.leg, verdict)
    changes = starts & ~run_starts(spots.leg)
    cuts = Spots(spots.leg[changes], (spots.along - dots.length / 2)[changes])
    parts = fabric.cut(cuts, step)[0]
    whole = np.cumsum(parts.edges[:, 0] < len(fabric.points)) - 1
    middles = graph.spots_on(whole, plane.project(plane.midpoints(parts.xy), fabric.xy[whole])[0])
    offsets = np.cumsum(graph.lengths) - graph.lengths
    begins = (offsets[spots.leg] + spots.along - dots.length / 2)[starts]
    stretch = np.searchsorted(begins, offsets[middles.leg] + middles.along, "right") - 1
    return parts, verdict[starts][stretch]
