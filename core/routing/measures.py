"""The pipeline from two layers to their connectivity."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from ..changes.classes import by_line
from ..errors import FlatNormError, Progress, check_positive, silent, stage
from ..geometry.features import Features
from ..geometry.globe import look_like_degrees
from ..geometry.graph import Graph
from ..geometry.segments import Segments, as_polygons, as_segments
from ..parallel.scheduling import Runner
from .apls import RouteScore, score_routes
from .breaks import find_breaks, ranked
from .diagnosis import Diagnosis, diagnose
from .estimates import Estimate, harmonic_mean
from .heights import as_segments_z, clip_z
from .joining import Join, feature_ends, join_lines
from .naming import Names, labels_of
from .topo import MATCH_WITHIN, score_surroundings
from .vertices import GraphZ

#: TOPO's seeds cost less than APLS's starts and vary more, so this many times more are drawn.
_SEEDS_FOR_A_START = 4
#: So few segments are quick in any units.
_A_DRAWING = 200


@dataclass(frozen=True)
class RouteSettings:
    """The arguments of ``connectivity``, checked."""

    snap: float
    spacing: float
    join: int
    tolerance: float
    max_gap: float
    samples: int
    seed: int

    def __post_init__(self) -> None:
        check_positive(self.snap, "snapping distance")
        check_positive(self.max_gap, "widest gap")
        for name, length in (("spacing", self.spacing), ("tolerance", self.tolerance)):
            if not 0 <= length < float("inf"):
                raise FlatNormError(f"The {name} must be 0 or a positive number, not {length:g}.")
        for name, count, least in (("number of samples", self.samples, 2), ("seed", self.seed, 0)):
            if not isinstance(count, Integral) or count < least:
                raise FlatNormError(f"The {name} must be a whole number from {least}, not {count}.")
        if self.join not in list(Join):
            raise FlatNormError(f"The way to join lines must be 0, 1 or 2, not {self.join!r}.")


@dataclass(frozen=True)
class Direction:
    """What one layer finds in the other."""

    routes: RouteScore
    surroundings: Estimate
    diagnosis: Diagnosis
    gaps: Features  #: its own, which the other layer closes


class Connectivity:
    """The result of ``connectivity``. Scores run from 0 to 1, and 1 is identical."""

    def __init__(self, reference: Direction, candidate: Direction) -> None:
        self.directions = reference, candidate
        apls = harmonic_mean(reference.routes.score, candidate.routes.score)
        topo = harmonic_mean(reference.surroundings, candidate.surroundings)
        self.apls, self.apls_error = apls.value, apls.error
        self.apls_reference = reference.routes.score.value
        self.apls_candidate = candidate.routes.score.value
        self.topo_f1, self.topo_error = topo.value, topo.error
        self.topo_recall = reference.surroundings.value
        self.topo_precision = candidate.surroundings.value
        self.exact = apls.exact and topo.exact
        self.snapped_reference = reference.routes.snapped
        self.snapped_candidate = candidate.routes.snapped
        #: Points with the fields of ``BREAKS``, from ``kind`` to ``label``.
        self.breaks = ranked(candidate.gaps, reference.gaps)
        self.broken_count, self.false_join_count = len(candidate.gaps), len(reference.gaps)


def connectivity(
    reference: Any,
    candidate: Any,
    snap: float = 4,
    spacing: float = 50,
    join: int = Join.SHARED_VERTICES,
    *,
    area: Any = None,
    tolerance: float = 0.01,
    max_gap: float = 30,
    samples: int = 64,
    seed: int = 1,
    progress: Progress = silent,
    reference_labels: Sequence[Any] | None = None,
    candidate_labels: Sequence[Any] | None = None,
) -> Connectivity:
    """APLS, TOPO and the broken joins of two line networks in one plane, in metres.

    ``reference`` and ``candidate`` are Shapely lines or coordinate arrays, one or many, and are
    clipped to the polygons of ``area``. Control points lie ``spacing`` apart (0 for the lines' ends
    only) and find the other network within ``snap``. With ``join`` 0, lines join at shared vertices
    and where an end lies on a line, or a loose one within ``tolerance``; with 1, at crossings too;
    2 is as 0, but lines whose Z differs by over 2 m at a place do not join there.
    A break is at most ``max_gap`` wide. Large networks are routed from ``samples`` points, drawn
    with ``seed``. ``progress`` is called with the share done and may raise to cancel. Bad input
    raises ``FlatNormError``. The labels give each line's name, for those of the breaks.
    """
    settings = RouteSettings(snap, spacing, join, tolerance, max_gap, samples, seed)
    area = as_polygons(area, "area")
    read = as_segments_z if join == Join.SAME_LEVEL else as_segments
    layers = read(reference, "reference"), read(candidate, "candidate")
    clipped = [clip_z(layer, area) for layer in layers]
    names = by_line(reference_labels), by_line(candidate_labels)
    return measure(clipped, area, settings, Runner(progress), lambda layer, _: names[layer])


def measure(
    layers: list[Segments], area: Any, settings: RouteSettings, runner: Runner, names: Names
) -> Connectivity:
    """``connectivity`` for layers that are already clipped. Each step is two independent jobs."""
    if sum(map(len, layers)) > _A_DRAWING and all(look_like_degrees(x.xy) for x in layers):
        raise FlatNormError("The coordinates look like degrees. Routes are compared in metres.")
    building = [
        runner.stage(0.15 * side, 0.15 * (side + 1)).start(_build, layer, area is None, settings)
        for side, layer in enumerate(layers)
    ]
    graphs = [wait() for wait in building]
    looking = [
        runner.stage(0.3 + 0.35 * side, 0.65 + 0.35 * side).start(
            _look, graphs[side], graphs[1 - side], side, area, settings
        )
        for side in (0, 1)
    ]
    found = [wait() for wait in looking]
    for side, fields in enumerate(direction.gaps.fields for direction in found):
        fields["label"] = labels_of(fields.pop("sides"), side, layers, names)
    return Connectivity(*found)


def _build(layer: Segments, in_order: bool, settings: RouteSettings, progress: Progress) -> Graph:
    ends = feature_ends(layer, in_order)
    lines = join_lines(layer, ends, Join(settings.join), settings.tolerance, progress)
    return Graph(lines) if lines.z is None else GraphZ(lines)


def _look(
    graph: Graph, other: Graph, side: int, area: Any, settings: RouteSettings, progress: Progress
) -> Direction:
    rng = np.random.default_rng([settings.seed, side])
    snap, samples = settings.snap, settings.samples
    match_within, seeds = max(snap, MATCH_WITHIN), _SEEDS_FOR_A_START * samples
    return Direction(
        score_routes(graph, other, snap, settings.spacing, samples, rng, stage(progress, 0, 0.5)),
        score_surroundings(graph, other, match_within, seeds, rng, stage(progress, 0.5, 0.7)),
        diagnose(graph, other, snap),
        find_breaks(graph, other, match_within, settings.max_gap, area, stage(progress, 0.7, 1)),
    )
