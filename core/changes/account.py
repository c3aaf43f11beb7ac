"""The account: for every span of both layers, its partner or why it has none."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import Progress, silent, stage
from ..meshing.problem import Problem
from .dead_ends import keep_breaks_open
from .details import settle_details
from .doubling import drop_chance_pairs, find_doubled, keep_to_one_side
from .forks import part_forks
from .pairing import ALONE, Partners, pair_up
from .rays import Walker
from .rings import settle_rings
from .sections import DEPTH, Sections, take_sections
from .sizes import Sizes
from .spans import Spans, cut_spans
from .strokes import strokes_of


@dataclass(frozen=True)
class Account:
    spans: Spans
    partners: Partners
    clearance: Array  #: how far aside each span sees a line of the other layer, or infinity
    sizes: Sizes


def draw_up(
    problem: Problem, scale: float, progress: Progress = silent, placed: bool = False
) -> Account:
    """Needs the mesh and not its solution, which says what cancels but not with what.

    Only if ``placed`` does it say where on its partner each span lies, which takes much memory.
    """
    sizes = Sizes.of(problem.network, scale)
    walker = Walker(problem.mesh, len(problem.pieces.edges))
    strokes = strokes_of(problem)
    progress(0.1)
    spans = cut_spans(strokes, walker, sizes)
    sections = take_sections(spans, walker, sizes, placed, stage(progress, 0.2, 0.6))
    del walker
    partners = pair_up(spans, sections, sizes)
    progress(0.7)
    apart = find_doubled(spans, sections, partners, sizes)
    drop_chance_pairs(spans, partners, sizes)
    keep_to_one_side(spans, sections, partners, sizes)
    clearance, crowded = _clearance(spans, sections, partners), sections.crowded(sizes.lane)
    del sections
    progress(0.8)
    keep_breaks_open(spans, partners)
    part_forks(spans, partners, sizes)
    settle_rings(spans, partners, sizes)
    settle_details(spans, partners, apart, crowded, sizes)
    return Account(spans, partners, clearance, sizes)


def _clearance(spans: Spans, sections: Sections, partners: Partners) -> Array:
    clearance, alone = partners.gap.astype(np.float32), np.flatnonzero(partners.status == ALONE)
    seen, gaps = (
        column.take(alone, axis=0).reshape(-1, 2 * DEPTH).T
        for column in (sections.span, sections.gap)
    )
    least, layer = np.full(len(alone), np.inf, np.float32), spans.layer.take(alone)
    for span, gap in zip(seen, gaps):
        np.minimum(least, gap, out=least, where=spans.layer.take(span) != layer)
    clearance[alone] = least
    return clearance
