"""How often what ``compare`` calls missing is really missing."""

from __future__ import annotations

import numpy as np
import shapely

from ..core import compare
from ..core.arrays import Array
from .data import CHICAGO, SALT_LAKE
from .plan import Plan, Rows
from .scenes import Scene, apart, blocks, draw_scene

_SEEDS, _STREETS = range(4), 1200


def scenes(plan: Plan) -> Rows:
    """Missing streets in drawn scenes, by length"""
    yield "Streets", "Precision", "Recall"
    salt_lake, chicago = (_central(blocks(x)) for x in (SALT_LAKE.shapes[1], CHICAGO.shapes[0]))
    for name, streets in (
        ("Salt Lake City", salt_lake),
        ("Chicago, less streets that run beside another", apart(chicago)),
        ("Chicago, with its alleys, footways and motorway lanes", chicago),
    ):
        drawn = [draw_scene(streets, seed, joined=bool(seed % 2)) for seed in _SEEDS]
        scores = [x.accuracy(compare(x.detailed, x.simple).reference_scores) for x in drawn]
        yield name, *(f"{score:.3f}" for score in np.mean(scores, axis=0))


def simplified(plan: Plan) -> Rows:
    """Salt Lake City's streets against their simplified copy"""
    yield "Missing, km", "Doubled, km", "Of a deleted tenth, found"
    original, simple = SALT_LAKE.shapes
    before, after = (shapely.to_wkb(shapely.normalize(x)).tolist() for x in (original, simple))
    unchanged, rng = set(before), np.random.default_rng(0)
    deleted = {street for street in after if street in unchanged and rng.random() < 0.1}
    absent, gone = (np.array([street in deleted for street in x]) for x in (before, after))
    scene, whole = Scene(original, simple[~gone], absent), compare(original, simple)
    found = scene.accuracy(compare(scene.detailed, scene.simple).reference_scores)[1]
    yield whole.missing_length / 1000, whole.doubled_length / 1000, f"{found:.1%}"


def _central(streets: Array) -> Array:
    middles = shapely.get_coordinates(shapely.centroid(streets))
    return streets[np.argsort(np.abs(middles - np.median(middles, axis=0)).max(axis=1))[:_STREETS]]
