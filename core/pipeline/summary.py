"""A comparison reduced to what gets written: small enough to send, and additive over tiles."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np
import shapely

from ..arrays import share
from ..changes.changed_segments import KINDS, ChangedSegments
from ..changes.reader import AccountReader
from ..changes.scores import LineScores, Measures
from ..changes.suggestion import FarPartners
from ..errors import Progress
from ..geometry.features import Features
from ..geometry.partition import holds
from ..geometry.segments import CANDIDATE, REFERENCE
from ..results.comparison import Comparison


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
    missing_length: float = 0
    extra_length: float = 0
    moved_length: float = 0
    doubled_length: float = 0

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
    layers: Mapping[str, Features]  #: by the name of the ``Comparison`` attribute
    scores: tuple[LineScores, ...]  #: of both layers, if "scores" is wanted
    changed: ChangedSegments
    far: FarPartners

    def suggested_scale(self, scale: float) -> float | None:
        lengths = [self.totals.reference_length, self.totals.candidate_length]
        return self.far.suggested_scale(scale, lengths)

    def with_changed(self, changed: ChangedSegments) -> Summary:
        lengths = dict(zip((f"{kind}_length" for kind in KINDS), changed.lengths()))
        return replace(self, totals=replace(self.totals, **lengths), changed=changed)

    @staticmethod
    def join(parts: Sequence[Summary]) -> Summary:
        """The summary of parts that do not overlap, such as tiles."""
        if len(parts) == 1:
            return parts[0]
        layers = {name: Features.join([x.layers[name] for x in parts]) for name in parts[0].layers}
        scores = tuple(map(LineScores.join, zip(*(x.scores for x in parts))))
        changed = ChangedSegments.join([x.changed for x in parts])
        far = FarPartners.join([x.far for x in parts])
        return Summary(sum((x.totals for x in parts), Totals()), layers, scores, changed, far)


def summarise(result: Comparison, wanted: Collection[str], box: Any, progress: Progress) -> Summary:
    """The totals and the wanted layers, or only their parts inside a box (x0, y0, x1, y1)."""
    changed, far, lengths, scores = _read_account(result.reading, "scores" in wanted, box)
    residual_length, patch_area = result.residual_length, result.patch_area
    wanted = set(wanted) - {"scores"}
    # The residual goes first: it takes the most memory to make, and the least to keep.
    names = sorted(wanted if box is None else {"residual", "patches", *wanted}, reverse=True)
    layers: dict[str, Features] = {}
    for name in names:
        progress(len(layers) / len(names))
        layers[name] = getattr(result, name)
    if box is not None:
        layers = {name: _crop(features, box) for name, features in layers.items()}
        residual, patches = layers["residual"], layers["patches"]
        residual.fields["length_m"] = shapely.length(residual.geometries)
        patches.fields["area_m2"] = shapely.area(patches.geometries)
        patches.fields["cost_m"] = np.abs(patches["winding"]) * patches["area_m2"] / result.scale
        residual_length = float((residual["count"] * residual["length_m"]).sum())
        patch_area = float(patches["cost_m"].sum()) * result.scale
    parts = residual_length, patch_area, residual_length + patch_area / result.scale
    proof = result.flat_norm, result.flat_norm * result.duality_gap
    totals = Totals(*[*parts, *lengths, *proof, *changed.lengths()])
    return Summary(totals, {name: layers[name] for name in wanted}, scores, changed, far)


def _read_account(
    reader: AccountReader, scored: bool, box: Any
) -> tuple[ChangedSegments, FarPartners, list[float], tuple[LineScores, ...]]:
    """The lengths are each layer's matched and whole one. Then frees the account's memory."""
    changed, far = reader.changed, reader.account().far
    if box is not None:
        changed, far = changed.crop(box), far.take(holds(box, far.middle))
    lengths, scores = [], []
    for layer in (REFERENCE, CANDIDATE):
        measures = Measures(reader.account(), layer, box)
        lengths += [measures.matched_length, measures.length]
        scores += [measures.line_scores()] if scored else []
    reader.forget_account()
    return changed, far, lengths, tuple(scores)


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
