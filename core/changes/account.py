"""The account: for every span of both layers, its partner or why it has none."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..arrays import Array
from ..errors import Progress, silent
from ..flow.complex import Solution
from ..meshing.problem import Problem
from .classes import Classes, affinities, forking
from .drift import follow_drift
from .leftovers import dissolve_slivers, join_crowds, pair_overshoots, settle_leftovers
from .options import Options, find_options, first_look, look_again
from .other_layer import OtherLayer
from .pairing import ALONE, DOUBLED, MATCHED, Partners, pair_up
from .rays import Walker
from .rings import settle_rings
from .sections import Looker, Sightings
from .sizes import Sizes
from .span_atoms import SpanAtoms, span_atoms
from .spans import ALONG, PARALLEL, Spans, cut_spans
from .strokes import strokes_of
from .suggestion import FarPartners, far_partners
from .worth import Worth, swept_sides

#: With so many lines within a lane, a span is in a crowd, as of GPS tracks.
_CROWD = 3


@dataclass(frozen=True)
class Account:
    spans: Spans
    atoms: SpanAtoms
    partners: Partners
    clearance: Array  #: how far aside a lone span sees a line of the other layer, or infinity
    sizes: Sizes
    far: FarPartners


def draw_up(
    problem: Problem,
    scale: float,
    solution: Callable[[], Solution],
    classes: Classes | None = None,
    progress: Progress = silent,
) -> Account:
    strokes, walker = strokes_of(problem), Walker(problem.mesh, len(problem.pieces.edges))
    other = OtherLayer(strokes)
    sizes = Sizes.of(strokes, other, scale)
    progress(0.1)
    spans = cut_spans(strokes, walker, sizes)
    progress(0.2)
    looker = Looker(spans, walker)
    seen, forks = first_look(spans, looker, other, sizes), forking(spans, sizes)
    sort = classes.of_spans(spans) if classes else np.zeros(len(spans), np.int32)
    atoms = span_atoms(spans)
    progress(0.4)
    # The solution is asked for late, as a worker may still be at it.
    swept = swept_sides(spans, solution(), sizes)
    sure, seen = look_again(spans, looker, seen, swept, sizes)
    noise = float(np.median(np.abs(sure.offset))) if len(sure) else 0.0
    worth = Worth(spans, sizes, swept, sort, affinities(spans, sort, sure, seen), forks, noise)
    options, crowd = find_options(worth, sure, seen, other), _crowds(spans, seen, sizes)
    progress(0.6)
    cancelled = swept != 0
    del sure, seen, worth, swept
    partners = pair_up(spans, options, sizes)
    clearance, apart = _surroundings(spans, options, partners)
    del options
    progress(0.8)
    follow_drift(spans, partners, other, sizes)
    settle_rings(spans, partners, sizes)
    join_crowds(spans, partners, crowd, other, sizes)
    pair_overshoots(spans, partners, sizes)
    settle_leftovers(spans, partners, apart, cancelled, other, walker, sizes)
    dissolve_slivers(spans, partners, crowd > 0, sizes)
    far = far_partners(spans, partners, looker, scale)
    return Account(spans, atoms, partners, clearance, sizes, far)


def _crowds(spans: Spans, seen: Sightings, sizes: Sizes) -> Array:
    """The status that a span in a crowd should have, by which layer makes the crowd; or 0."""
    close = np.abs(seen.offset) < sizes.lane
    place = (2 * seen.seeker + seen.own(spans))[close]
    theirs, ours = np.bincount(place, minlength=2 * len(spans)).reshape(-1, 2).T
    status = np.where(ours > theirs, DOUBLED, MATCHED) * (np.maximum(ours, theirs) >= _CROWD)
    return status.astype(np.int8).take(spans.lookout)


def _surroundings(spans: Spans, options: Options, partners: Partners) -> tuple[Array, Array]:
    """``Account.clearance``, and a mask of the spans that keep beside a paired line."""
    cosine = np.abs(spans.cosine(options.seeker, options.span))
    clearance, apart = np.full(len(spans), np.inf), np.zeros(len(spans), bool)
    aside = np.flatnonzero((cosine > PARALLEL) & (partners.status[options.seeker] == ALONE))
    np.minimum.at(clearance, options.seeker[aside], options.gap[aside])
    apart[options.seeker[(cosine > ALONG) & (partners.status[options.span] != ALONE)]] = True
    return clearance[spans.lookout], apart[spans.lookout]
