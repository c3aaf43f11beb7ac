"""The table of matches: a link for each match, with its measures and its group."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array, components
from ..geometry import plane
from ..geometry.features import Features
from ..geometry.segments import CANDIDATE, REFERENCE
from .confidence import confidence_of
from .intervals import SEAM
from .partnering import Partnering

_RELATIONS = np.array([["1:1", "1:n"], ["n:1", "m:n"]])
#: A link between lines that coincide would have no length, so it runs this far along them.
_SHORTEST_LINK = 0.2


def links_of(partnering: Partnering) -> Features:
    """A line from the middle of each reference match to that of its partner, with their facts."""
    matches, rulers = partnering.matches, partnering.rulers
    fields: dict[str, Array] = {}
    measures: dict[str, Array] = {}
    for layer, name in ((REFERENCE, "ref"), (CANDIDATE, "cand")):
        fields[f"{name}_id"] = rulers[layer].ids[matches.features[:, layer]]
        start = rulers[layer].limits[matches.features[:, layer], :1]
        along = np.maximum(matches.stations[:, layer] - start, 0)
        measures[f"{name}_from"], measures[f"{name}_to"] = along.T
    fields["ref_m"], fields["cand_m"] = matches.lengths.T
    fields |= measures | {"offset_m": matches.offset, "same_way": matches.same_way}
    fields["group_id"], fields["relation"] = _groups(matches.features, *map(len, rulers))
    fields["confidence"] = confidence_of(partnering)
    fields["role"] = np.where(matches.main, "main", "beside")
    fields["side"] = np.where(matches.aside > 0, "left", "right").astype(object)
    fields["side"][np.abs(matches.aside) <= matches.offset / 2 + SEAM] = None

    middles = matches.stations.mean(axis=2)
    ends = np.stack([ruler.point_at(own) for ruler, own in zip(rulers, middles.T)], axis=1)
    point = plane.lengths(ends) < _SHORTEST_LINK / 10
    further = middles[:, CANDIDATE] + np.minimum(_SHORTEST_LINK, fields["cand_m"] / 4)
    ends[point, CANDIDATE] = rulers[CANDIDATE].point_at(further[point])
    order = np.argsort(matches.stations[:, REFERENCE, 0], kind="stable")
    links = Features(shapely.linestrings(ends), fields).take(order)
    links.fields["rank"] = np.argsort(np.argsort(links["confidence"], kind="stable")) + 1
    return links


def _groups(features: Array, references: int, candidates: int) -> tuple[Array, Array]:
    """Each match's group of features that are linked by matches, from 1, and its relation."""
    if not len(features):
        return np.empty(0, np.int64), np.empty(0, _RELATIONS.dtype)
    label = components(features[:, 0], features[:, 1] + references, references + candidates)
    own = label[features[:, REFERENCE]]
    several = [np.bincount(side)[own] > 1 for side in np.split(label, [references])]
    relation = _RELATIONS[several[REFERENCE].astype(int), several[CANDIDATE].astype(int)]
    return np.unique(own, return_inverse=True)[1].astype(np.int64) + 1, relation
