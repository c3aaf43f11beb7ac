"""Which spots of the other layer are new to the base.

The account's verdict stands, with two amendments. A line that lies on a base line which no other
line claims is never new. And where the layers agree to within their noise, a line that the base has
nothing left for is new, though it is so short or so close that the account calls it a detail.
So is a short cut between two places on the base, whatever the base has left nearby.
That does not hold for a second carriageway, if the base draws such roads as one line.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Columns, run_ends, run_starts, sum_by
from ..changes.detours import DETOUR
from ..geometry.graph import Graph, Spots
from ..geometry.near_points import Targets, may_be_near
from ..geometry.shortest_routes import short_routes
from .carriageways import HALF_ROAD, bypasses, draws_both, flanks
from .landing import abreast
from .leeway import Leeway
from .sides import Side

#: Of a stretch that the account pairs, at least this share must lie clear of the base.
_CLEAR = 0.3
#: In grains: how far around a spot the base must be spoken for; and the shortest such dead end.
_AROUND, _STUB = 0.4, 0.3
#: In noises: how far a line may be off its partner at the worst place.
_WANDER = 2.5
#: In grains: the account itself tells whether there is a way round that is longer than this.
_LONGEST_LINK = 6


@dataclass(frozen=True)
class Judged(Columns):
    """Dots along the other layer's legs, in order."""

    spots: Spots
    length: Array  #: of the line that each stands for
    new: Array
    inside: Array  #: the area
    gap: Array  #: to the nearest base line that runs abreast; infinite if none is near
    host: Spots  #: the place on that line
    held: Array  #: whether it is that line: it alone lies on it, or it is one of its carriageways
    spare: Array  #: whether another line lies on that line


def judge(base: Side, other: Side, leeway: Leeway, thorough: bool) -> Judged:
    """Unless it is ``thorough`` or the layers are alike, long paired legs are taken on trust."""
    graph, noise, detailed = other.graph, leeway.noise, draws_both(other, leeway)
    settled = None if leeway.alike or thorough else other.main if detailed else other.paired
    dots, plain = other.dots(base.graph, settled, leeway)
    length = (graph.lengths / np.bincount(dots.leg))[dots.leg]
    alone, inside = other.has(other.alone, dots), other.has(other.compared, dots)
    points, asked = graph.locate(dots), np.flatnonzero(~plain)

    gap, rival = np.where(plain & ~alone, 0, np.inf), np.full(len(dots), np.inf)
    host, rivals = (Spots(np.zeros(len(dots), np.intp), np.zeros(len(dots))) for _ in range(2))
    heading = graph.headings(dots.take(asked))
    gap[asked], found = abreast(points[asked], heading, base.graph, leeway.grain)
    host.leg[asked], host.along[asked] = found.leg, found.along
    hosted = asked[np.isfinite(gap[asked])]
    there = base.graph.locate(host.take(hosted)), base.graph.headings(host.take(hosted))
    own, aside = dots.leg[hosted], max(noise, HALF_ROAD * leeway.grain)
    rival[hosted], found = abreast(*there, graph, aside, lambda at, spots: spots.leg != own[at])
    rivals.leg[hosted], rivals.along[hosted] = found.leg, found.along
    spare = rival <= noise
    held = (gap <= noise) & ~spare
    held[hosted] |= flanks(points[hosted], *there, rival[hosted], base, other, leeway)

    free = alone.copy()
    asked = np.flatnonzero(~held & ~alone & inside)
    nearest = np.full(len(dots), np.inf)
    feet = base.graph.finder.nearest(points[asked], leeway.reach)
    nearest[asked[feet.point]] = feet.distance
    around = np.minimum(nearest[asked], leeway.reach) + _AROUND * leeway.grain
    free[asked] = ~_unclaimed(base, other, points[asked], leeway).any_within(points[asked], around)
    # A line that wanders a little off its own partner has left no base line unclaimed.
    free &= alone | np.where(spare, detailed, gap > _WANDER * noise)
    free &= ~held & ~(plain & ~alone)
    if leeway.alike:
        off = ~plain & ~held & inside & (gap > _WANDER * noise)
        free |= _shortcuts(base.graph, graph, dots, length, off, leeway)
    if not detailed:
        free &= ~bypasses(dots, gap, rivals, np.isfinite(rival), other, leeway)
    clear = alone | (nearest > noise) & (gap > 2 * np.where(spare, rival, 0))
    new = _stretches(graph, dots, length, free, clear, alone, np.isinf(gap), leeway)
    return Judged(dots, length, new, inside, gap, host, held, spare)


def _unclaimed(base: Side, other: Side, around: Array, leeway: Leeway) -> Targets:
    """The base's places ``around`` some points that have a partner, but no line lying on them."""
    dots, plain = base.dots(other.graph, None, leeway)
    dots = dots.take(~plain)
    points = base.graph.locate(dots)
    near = may_be_near(around, points, leeway.reach + leeway.grain)
    near[near] = ~base.has(base.alone, dots.take(near)) & base.has(base.compared, dots.take(near))
    dots, points = dots.take(near), points[near]
    bare = np.isinf(abreast(points, base.graph.headings(dots), other.graph, leeway.noise)[0])
    # One or two in a row are noise.
    stretch = np.cumsum(run_starts(dots.leg, bare)) - 1
    return Targets(points, bare & (np.bincount(stretch)[stretch] > 2))


def _shortcuts(
    base: Graph, graph: Graph, dots: Spots, length: Array, off: Array, leeway: Leeway
) -> Array:
    """Mask of the dots ``off`` the base whose stretch joins two of its places far more directly."""
    starts = run_starts(dots.leg, off)
    first, last = np.flatnonzero(starts & off), np.flatnonzero(run_ends(starts) & off)
    along = np.column_stack([(dots.along - length / 2)[first], (dots.along + length / 2)[last]])
    ends = graph.locate(Spots(dots.leg[first].repeat(2), along.ravel()))
    feet = base.finder.nearest(ends, leeway.noise)
    feet = feet.take(np.bincount(feet.point // 2)[feet.point // 2] == 2)
    row, spots = feet.point[::2] // 2, base.spots_at(feet)
    direct = DETOUR * np.diff(along)[row, 0] + 2 * leeway.noise
    short = direct < _LONGEST_LINK * leeway.grain
    start, end = (spots.take(2 * np.flatnonzero(short) + side) for side in (0, 1))
    far_round = short_routes(base, start, end, direct[short].max(initial=0)) > direct[short]
    stretch = np.cumsum(starts) - 1
    return np.isin(stretch, stretch[first[row[short][far_round]]])


def _stretches(
    graph: Graph,
    dots: Spots,
    length: Array,
    free: Array,
    clear: Array,
    alone: Array,
    across: Array,
    leeway: Leeway,
) -> Array:
    """Mask of the free dots whose stretch is new as a whole."""
    starts = run_starts(dots.leg, free)
    stretch, first, last = np.cumsum(starts) - 1, np.flatnonzero(starts), run_ends(starts)
    whole, cleared, lone, crossing = (
        sum_by(stretch, length * mask, 0) for mask in (1, clear, alone, across)
    )
    opens = run_starts(dots.leg)
    at_end = np.column_stack([opens[first], run_ends(opens)[last]])
    nodes = graph.ends[dots.leg[first]]
    stub = (at_end & (graph.degree[nodes] == 1)).any(axis=1) & (whole < _STUB * leeway.grain)
    new = free[first] & ((lone > 0) | (cleared > _CLEAR * whole) & ~stub)
    # A speck in the middle of a line that runs beside the base is a hiccup of the account.
    new &= at_end.any(axis=1) | (whole > _STUB * leeway.grain) | (crossing > 0)
    # A short leg across a base line is too near to it to tell. It goes with those that it joins.
    reached = np.bincount(nodes[at_end & new[:, None]], minlength=len(graph.degree)) > 0
    new |= free[first] & at_end.all(axis=1) & (crossing > whole / 2) & reached[nodes].any(axis=1)
    return new[stretch]
