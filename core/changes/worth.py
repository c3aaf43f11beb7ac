"""What a metre of a span gains by each of its options. ``docs/method.md`` states the whole cost."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, expand, run_ends, run_starts
from ..flow.complex import Solution
from ..geometry import plane
from .sections import DEPTH, Sightings
from .sizes import Sizes
from .spans import ALONG, PARALLEL, Spans
from .stretches import Stretches

#: What is left of a pair's worth if the optimum does not cancel the two lines against each other.
_UNCANCELLED = 0.8
#: And if their classes never go together. They then also count as this many times as far apart.
_STRANGERS, _STRANGERS_GAP = 0.6, 6
#: In grains. The optimum cancels shorter scraps of a line by chance.
_SUSTAINED = 16
#: A lone line loses this much by a partner that is far beyond its nearest.
_NEARNESS = 3.0


@dataclass(frozen=True)
class Worth:
    """The terms that concern two spans alone: gap, angle, cancellation and class."""

    spans: Spans
    sizes: Sizes
    swept: Array  #: complex: into the patch that cancels each span, and as long as that is deep
    sort: Array  #: each span's class, or 0
    affinity: Array  #: from ``classes.affinities``
    forks: Array  #: from ``classes.forking``
    noise: float  #: the median gap of the sure pairs

    def of(self, a: Array, b: Array, across: Array) -> Array:
        """From 0 to 1. ``across`` is the complex step from the span ``a`` to the span ``b``."""
        back = across.conj()
        cancelled = np.minimum((self.swept.take(a) * back).real, -(self.swept.take(b) * back).real)
        cosine = self.spans.as_directed(self.spans.cosine(a, b), a, b)
        angle = np.minimum((cosine - PARALLEL) / (ALONG - PARALLEL), 1)
        winding = np.maximum(angle, cosine * np.abs(cosine))
        fit = np.where(cancelled > 0, winding, _UNCANCELLED * angle)
        saving = self.sizes.saving(np.abs(across))
        return np.maximum(fit, 0) * saving * (1 - (1 - _STRANGERS) * self.strange(a, b))

    def strange(self, a: Array, b: Array) -> Array | float:
        """From 0 to 1: how rarely the two spans' classes go together."""
        if self.affinity.size <= 2:
            return 0.0
        kind = 2 * self.sort.take(a) + self.spans.layer.take(a)
        return 1 - self.affinity[kind, self.sort.take(b)]

    def remoteness(self, a: Array, b: Array, gap: Array) -> Array:
        """The loss for passing over a nearer line. ``a`` is ascending."""
        # A line that only crosses here is not near for long.
        gap = gap + self.sizes.hair / 10 + self.spans.sine(a, b) * self.sizes.grain
        gap *= 1 + (_STRANGERS_GAP - 1) * self.strange(a, b)
        starts = run_starts(a)
        nearest = np.minimum.reduceat(gap, np.flatnonzero(starts)).take(np.cumsum(starts) - 1)
        return _NEARNESS * (1 - nearest / gap) ** 2


def swept_sides(spans: Spans, solution: Solution, sizes: Sizes) -> Array:
    """``Worth.swept``: a line that the optimum cancels has more of the patch on one side."""
    runs = Stretches.of(spans, solution.residual.take(spans.piece) == 0)
    whole = np.diff(spans.strokes.limits)[spans.stroke[runs.first], 0]
    span = runs.spans_of(runs.length > np.minimum(_SUSTAINED * sizes.grain, whole / 2))
    winding, complex = np.append(solution.patches, 0), spans.strokes.problem.mesh.complex
    piece, side = spans.piece.take(span), np.zeros(len(spans))
    left, right = (np.abs(winding.take(cell.take(piece))) for cell in (complex.left, complex.right))
    way = spans.strokes.way.take(spans.leg.take(span))
    side[span] = np.sign(left - right) * np.maximum(left, right) * way
    return (1j * plane.as_complex(spans.direction) * side).astype(np.complex64)


def in_order(worth: Worth, seen: Sightings, own: Array, free: Array, direct: Array) -> Array:
    """For each sighting of the other layer: what its cross-section gains if the seeker takes it.

    The gain is against the best pairing without the seeker. Pairs keep their order, so those to
    the seeker's right and those to its left are two alignments of sequences. Only ``free`` lines
    take part. ``direct`` is what each pair with the seeker is worth.
    """
    normal = 1j * plane.as_complex(worth.spans.direction).take(seen.seeker)
    other = np.flatnonzero(~own)
    sides = []
    for way in (1, -1):
        theirs = other[::way]
        ours = np.flatnonzero(own & free & (way * seen.offset < 0))[::way]
        sides.append(_aligned(worth, seen, ours, theirs, normal, free)[:, ::way])
    (before, up_to), (after, from_here) = sides
    starts = run_starts(seen.seeker.take(other))
    without = np.maximum(up_to + after, before + from_here)
    without = np.maximum.reduceat(without, np.flatnonzero(starts)).take(np.cumsum(starts) - 1)
    return before + direct * free.take(other) + after - without


def _aligned(
    worth: Worth, seen: Sightings, ours: Array, theirs: Array, normal: Array, free: Array
) -> Array:
    """``(2, t)`` the best that ``ours`` gain with those before each of ``theirs``, and with it."""
    starts = run_starts(seen.seeker.take(theirs))
    first, section = np.flatnonzero(starts), np.cumsum(starts) - 1
    place = np.full(len(worth.spans), -1)
    place[seen.seeker.take(theirs.take(first))] = np.arange(len(first))
    ours = ours[place.take(seen.seeker.take(ours)) >= 0]
    opens = run_starts(seen.seeker.take(ours))
    rank = np.arange(len(ours)) - np.flatnonzero(opens).take(np.cumsum(opens) - 1)
    sizes = np.flatnonzero(run_ends(starts)) + 1 - first
    # Each section is lifted above the one before, so that one running maximum serves them all.
    floor = section * (DEPTH + 1.0)
    best = floor.copy()
    for turn in range(rank.max(initial=-1) + 1):
        line = ours[rank == turn]
        row, at = expand(sizes.take(group := place.take(seen.seeker.take(line))))
        a, at = line.take(row), first.take(group).take(row) + at
        b = theirs.take(at)
        across = normal.take(a) * (seen.offset.take(b) - seen.offset.take(a))
        gain = worth.of(seen.span.take(a), seen.span.take(b), across) * free.take(b)
        gain += np.maximum(best.take(at - 1) * ~starts.take(at), floor.take(at))
        best[at] = np.maximum.accumulate(np.maximum(best.take(at), gain))
    best -= floor
    return np.stack([np.roll(best, 1) * ~starts, best])
