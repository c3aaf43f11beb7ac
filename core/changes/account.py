"""The account: for every span of both layers, its partner or why it has none."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..arrays import Array
from ..errors import Progress, silent
from ..flow.complex import Solution
from ..meshing.problem import Problem
from .classes import Classes
from .drift import follow_drift
from .leftovers import dissolve_slivers, pair_overshoots, settle_leftovers
from .options import Options, find_options
from .other_layer import OtherLayer
from .pairing import ALONE, Partners, pair_up
from .rays import Walker
from .rings import settle_rings
from .sections import Looker
from .sizes import Sizes
from .spans import ALONG, PARALLEL, Spans, cut_spans
from .strokes import strokes_of
from .suggestion import FarPartners, far_partners


@dataclass(frozen=True)
class Account:
    spans: Spans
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
    options = find_options(spans, looker, other, sizes, classes, solution)
    progress(0.6)
    partners = pair_up(spans, options, sizes)
    clearance, apart = _surroundings(spans, options, partners)
    del options
    progress(0.8)
    follow_drift(spans, partners, other, sizes)
    settle_rings(spans, partners, sizes)
    pair_overshoots(spans, partners, sizes)
    settle_leftovers(spans, partners, apart, other, walker, sizes)
    dissolve_slivers(spans, partners, sizes)
    return Account(spans, partners, clearance, sizes, far_partners(spans, partners, looker, scale))


def _surroundings(spans: Spans, options: Options, partners: Partners) -> tuple[Array, Array]:
    """``Account.clearance``, and a mask of the spans that keep beside a paired line."""
    cosine = np.abs(spans.cosine(options.seeker, options.span))
    clearance, apart = np.full(len(spans), np.inf), np.zeros(len(spans), bool)
    aside = np.flatnonzero((cosine > PARALLEL) & (partners.status[options.seeker] == ALONE))
    np.minimum.at(clearance, options.seeker[aside], options.gap[aside])
    apart[options.seeker[(cosine > ALONG) & (partners.status[options.span] != ALONE)]] = True
    return clearance[spans.lookout], apart[spans.lookout]
