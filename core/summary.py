"""A comparison reduced to what gets written: small enough to send, and additive over tiles."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
import shapely

from .changes.scores import LineScores, Measures
from .comparison import Comparison, compare, share
from .errors import Progress, stage
from .geometry.features import Features
from .geometry.segments import Segments
from .meshing.network import CANDIDATE, REFERENCE


@dataclass(frozen=True)
class Totals:
    residual_length: float = 0
    patch_area: float = 0
    flat_norm: float = 0
    reference_matched: float = 0
    reference_length: float = 0
    candidate_matched: float = 0
    candidate_length: float = 0
    solved: float = 0  #: the value of all that was solved, margins included
    slack: float = 0  #: that value less its lower bound

    def __add__(self, other: Totals) -> Totals:
        return Totals(*(a + b for a, b in zip(astuple(self), astuple(other))))

    @property
    def score(self) -> float:
        return share(self.flat_norm, self.reference_length + self.candidate_length)

    @property
    def completeness(self) -> float:
        return share(self.reference_matched, self.reference_length)

    @property
    def correctness(self) -> float:
        return share(self.candidate_matched, self.candidate_length)

    @property
    def duality_gap(self) -> float:
        return share(self.slack, self.solved)


@dataclass(frozen=True)
class Summary:
    totals: Totals
    layers: dict[str, Features]  #: by the name of the ``Comparison`` attribute
    scores: tuple[LineScores, LineScores]


def summarise(result: Comparison, wanted: Collection[str], box: Any = None) -> Summary:
    """The totals and the wanted layers, or only their parts inside a box (x0, y0, x1, y1)."""
    residual_length, patch_area = result.residual_length, result.patch_area
    if box is None:
        layers = {name: getattr(result, name) for name in wanted}
    else:
        layers = {
            name: _crop(getattr(result, name), box) for name in {"residual", "patches", *wanted}
        }
        residual, patches = layers["residual"], layers["patches"]
        residual.fields["length_m"] = shapely.length(residual.geometries)
        patches.fields["area_m2"] = shapely.area(patches.geometries)
        patches.fields["cost_m"] = np.abs(patches["winding"]) * patches["area_m2"] / result.scale
        residual_length = float((residual["count"] * residual["length_m"]).sum())
        patch_area = float(patches["cost_m"].sum()) * result.scale
    reference, candidate = (Measures(result._parts, layer, box) for layer in (REFERENCE, CANDIDATE))
    totals = Totals(
        residual_length,
        patch_area,
        residual_length + patch_area / result.scale,
        reference.matched_length,
        reference.length,
        candidate.matched_length,
        candidate.length,
        result.flat_norm,
        result.flat_norm * result.duality_gap,
    )
    return Summary(
        totals,
        {name: layers[name] for name in wanted},
        (reference.line_scores(), candidate.line_scores()),
    )


def compare_and_summarise(
    reference: Segments,
    candidate: Segments,
    scale: float,
    orientation: int,
    obstacles: Any,
    wanted: Collection[str],
    progress: Progress,
) -> Summary:
    solving = stage(progress, 0, 0.85)
    result = compare(
        reference, candidate, scale, orientation, obstacles=obstacles, progress=solving
    )
    return summarise(result, wanted)


def _crop(features: Features, box: Any) -> Features:
    extent, frame = shapely.bounds(features.geometries), shapely.box(*box)
    inside = ((extent[:, :2] >= box[:2]) & (extent[:, 2:] <= box[2:])).all(axis=1)
    near = ((extent[:, 2:] > box[:2]) & (extent[:, :2] < box[2:])).all(axis=1)
    cut = np.flatnonzero(near & ~inside)
    whole = features.geometries[cut]
    broken = ~shapely.is_valid(whole)
    whole[broken] = shapely.make_valid(whole[broken])
    parts, parent = shapely.get_parts(shapely.intersection(whole, frame), return_index=True)
    dimension = shapely.get_dimensions(features.geometries[cut[parent]])
    solid = (shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)
    kept = features.take(np.append(np.flatnonzero(inside), cut[parent[solid]]))
    return Features(np.append(features.geometries[inside], parts[solid]), kept.fields)
