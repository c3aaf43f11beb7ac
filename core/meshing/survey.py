"""A look around before meshing: for each short span of line, its likely partner in the other layer.

Spans divide each leg evenly, so they do not depend on rotation, direction or vertex density.
Orientation and refinement both read the survey; the solver is not bound by it. It takes the
nearest few spans, since at a large scale ``geometry/side_by_side`` would pair all with all.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, batches, expand, interval_at, run_ends, sum_by
from ..errors import Progress, silent
from ..geometry import plane
from ..geometry.near_points import Targets
from ..geometry.segments import CANDIDATE, REFERENCE
from .network import OTHER, Network

#: The bands of scales double from the default scale, which so gets a mesh made for just itself.
_BASE_SCALE = 25
#: Points that any network can afford, and more for each edge: a mesh then grows with the input,
#: not with the inverse of the scale.
_FREE_POINTS, _POINTS_PER_EDGE = 20_000, 8
#: A length may exceed a whole number of parts by this much of one. No drawn length is likely to
#: be so odd, so none is cut one way or another by rounding.
_OVERLENGTH = 0.013
#: At a large scale, spans must still follow the shape of the lines: they are no longer than this
#: many mean legs, and a small drawing gets at least so many.
_LEGS_PER_SPAN, _FEWEST_SPANS = 2, 100
#: Shorter spans than the scale over this would only add to the work.
_MOST_SPANS_PER_SCALE = 256
#: A partner is sought among this many spans: at a crossroads, one for each arm.
_NEIGHBOURS = 4
#: In spacings. Gaps well under this count as equal, and the more parallel span wins.
_SOFT_GAP = 1 / 4
#: Partners are mutual if one's gap is within this factor of the other's, give or take so many
#: spacings, which keeps the noise between lines that nearly coincide from deciding.
_MUTUAL_RATIO, _MUTUAL_SLACK = 1.5, 1 / 50
#: Less merit than this, times the reach, is the rounding error of a right angle.
_NO_MERIT = 1e-9


@dataclass(frozen=True)
class Survey:
    scale: float  #: the top of the band of scales that this survey serves
    spacings: Array  #: the longest span in each of the network's panels
    panel: Array  #: (n,)
    stations: Array  #: (n + 1,)
    leg_starts: Array  #: (n,) whether a span is its leg's first
    middles: Array  #: (n, 2) points on the line
    chords: Array  #: (n, 2, 2)
    lengths: Array  #: (n,) of the chords
    directions: Array  #: (n, 2) likewise, as unit vectors
    present: Array  #: (n, 2) whether the reference and the candidate run here
    layers: tuple[Targets, Targets]  #: each layer's spans, to find by their middles
    partner: Array  #: (n,) a span of the other layer; itself where the layers coincide; or −1
    gap: Array  #: (n,) distance to the partner, or infinity
    mutual: Array  #: (n,) whether the partner has nothing much nearer

    @property
    def reach(self) -> float:
        """The widest gap that a patch can pay to fill."""
        return 2 * self.scale

    def spacing(self, spans: Array | slice = slice(None)) -> Any:
        """That of the spans' panels: one number, unless there are several."""
        return self.by_panel(self.spacings, spans)

    def by_panel(self, values: Array, spans: Array | slice) -> Any:
        return values[0] if len(values) == 1 else values.take(self.panel[spans])

    def saving(self, gap: Array) -> Array:
        """The share of two parallel lines' length that a patch across this gap saves."""
        return np.maximum(1 - gap / self.reach, 0)


def scale_band(scale: float) -> float:
    """The scale rounded up to 25·2ⁿ. Scales in one band share their orientation and their mesh."""
    return float(_BASE_SCALE * 2 ** np.ceil(np.log2(scale / _BASE_SCALE) - 1e-9))


def affordable(network: Network, spacing: Array | float) -> Array:
    """The spacing for each panel, widened where a tiny scale would ask for too many points."""
    points = _FREE_POINTS + _POINTS_PER_EDGE * np.bincount(network.panel)
    return np.maximum(spacing, sum_by(network.panel, np.diff(network.stations), 0) / points)


def divisions(lengths: Array, spacing: Array | float) -> Array:
    """Into how many equal parts to cut each length. A round multiple is not left to rounding."""
    return np.maximum(np.ceil(lengths / spacing - _OVERLENGTH), 1).astype(np.intp)


def take_survey(network: Network, scale: float, progress: Progress = silent) -> Survey:
    """Cut the legs into spans, and find each one's partner."""
    first = np.flatnonzero(network.leg_starts)
    length = np.diff(network.stations[np.append(first, -1)])
    panel = network.panel.take(first)
    spacings = affordable(network, _span_lengths(length, panel, scale))
    counts = divisions(length, spacings.take(panel))
    leg, rank = expand(counts)
    stations = network.stations[first].take(leg) + rank * (length / counts).take(leg)
    stations = np.append(stations, network.stations[-1])

    middles, chords = _place_spans(network, stations, rank == 0)
    vectors = plane.vectors(chords)
    present = np.repeat(network.present[first, :OTHER], counts, axis=0)
    survey = Survey(
        scale=scale,
        spacings=spacings,
        panel=panel.take(leg),
        stations=stations,
        leg_starts=rank == 0,
        middles=middles,
        chords=chords,
        lengths=plane.norm(vectors),
        directions=plane.unit(vectors),
        present=present,
        layers=(Targets(middles, present[:, REFERENCE]), Targets(middles, present[:, CANDIDATE])),
        partner=np.full(len(leg), -1),
        gap=np.full(len(leg), np.inf),
        mutual=np.zeros(len(leg), bool),
    )
    _fill_in_partners(survey, progress)
    return survey


def _span_lengths(leg_lengths: Array, panel: Array, scale: float) -> Array:
    total, legs = sum_by(panel, leg_lengths, 0), np.maximum(np.bincount(panel), 1)
    detail = np.minimum(_LEGS_PER_SPAN * total / legs, total / _FEWEST_SPANS)
    return np.clip(detail, scale / _MOST_SPANS_PER_SCALE, scale)


def _place_spans(network: Network, stations: Array, leg_starts: Array) -> tuple[Array, Array]:
    """The spans' middles and chords."""
    starts, middles = (
        network.locate(station, interval_at(network.stations, station))
        for station in (stations[:-1], (stations[:-1] + stations[1:]) / 2)
    )
    # A span ends where the next one starts, or else where its leg ends.
    source = np.arange(len(starts)).repeat(2) + np.tile([0, 1], len(starts))
    last = np.flatnonzero(run_ends(leg_starts))
    source[2 * last + 1] = len(starts) + np.arange(len(last))
    leg_ends = network.points.take(network.edges[:, 1][run_ends(network.leg_starts)], axis=0)
    return middles, np.concatenate([starts, leg_ends]).take(source, axis=0).reshape(-1, 2, 2)


def _fill_in_partners(survey: Survey, progress: Progress) -> None:
    partner, gap, present = survey.partner, survey.gap, survey.present
    shared = present[:, REFERENCE] & present[:, CANDIDATE]
    partner[shared], gap[shared] = np.flatnonzero(shared), 0
    for own, other in ((REFERENCE, CANDIDATE), (CANDIDATE, REFERENCE)):
        alone = np.flatnonzero(present[:, own] & ~shared)
        for batch in batches(len(alone)):
            progress((own + batch.start / len(alone)) / 2)
            seekers, best, distance = _best_partners(survey, alone[batch], survey.layers[other])
            partner[seekers], gap[seekers] = best, distance
    slack = _MUTUAL_SLACK * survey.spacing()
    survey.mutual[:] = (partner >= 0) & (gap <= _MUTUAL_RATIO * gap.take(partner) + slack)


def _best_partners(survey: Survey, seekers: Array, targets: Targets) -> tuple[Array, Array, Array]:
    """The seekers that have a partner, the most near and parallel of the targets, and its gap."""
    reach = survey.reach + survey.spacing(seekers)
    found = targets.nearest(survey.middles.take(seekers, axis=0), _NEIGHBOURS, reach)
    any_near = found[:, 0] >= 0
    seekers, found = seekers[any_near], found.compress(any_near, axis=0)
    middles, directions = (rows.take(seekers, 0) for rows in (survey.middles, survey.directions))
    best, gap = np.full(len(seekers), -1), np.zeros(len(seekers))
    most = np.full(len(seekers), _NO_MERIT / survey.reach)
    soft_gap = _SOFT_GAP * survey.spacing(seekers)
    for span in np.ascontiguousarray(found.T):
        _, distance = plane.project(middles, survey.chords.take(span, axis=0))
        parallel = plane.dot(directions, survey.directions.take(span, axis=0)) ** 2
        merit = parallel * survey.saving(distance) / (distance + soft_gap)
        (better,) = ((merit > most) & (span >= 0)).nonzero()
        best[better], gap[better], most[better] = span[better], distance[better], merit[better]
    return seekers[best >= 0], best[best >= 0], gap[best >= 0]
