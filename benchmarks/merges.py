"""``merge`` beside QGIS's own tools, on scenes whose right merge is known."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import shapely
from qgis.core import QgsProcessingContext, QgsProcessingUtils

from ..core import merge
from ..core.arrays import Array
from ..scripts import headless
from .data import CHICAGO, SALT_LAKE, save
from .merge_scenes import MergeScene, draw
from .merge_scores import MergeScores, scores_of, undershoots_closed
from .plan import Plan, Rows

#: No constant of the merge was set on these.
_SEEDS = 101, 102, 103
#: In metres. Each kind of scene has the one that gives its first seed the best APLS.
_TOLERANCES = 8, 12, 16
_UNDERSHOOTS = 20


def by_stock_tools(scene: MergeScene, tolerance: float) -> Array:
    """Buffer, difference, snap and merge. The base is densified, to have vertices to snap to."""
    files, context = save("scene", (scene.base, scene.other), 3857), QgsProcessingContext()
    tool = partial(headless.run, context=context, OUTPUT="memory:")

    def run(name: str, **parameters: Any) -> Any:
        return tool(f"native:{name}", **parameters)["OUTPUT"]

    base = run("densifygeometriesgivenaninterval", INPUT=str(files.reference), INTERVAL=5)
    zone = run("buffer", INPUT=str(files.reference), DISTANCE=tolerance)
    rest = run(
        "multiparttosingleparts", INPUT=run("difference", INPUT=str(files.candidate), OVERLAY=zone)
    )
    # Ends only, to the nearest vertex.
    rest = run(
        "snapgeometries", INPUT=rest, REFERENCE_LAYER=base, TOLERANCE=1.5 * tolerance, BEHAVIOR=4
    )
    layers = (QgsProcessingUtils.mapLayerFromString(x, context) for x in (base, rest))
    return shapely.from_wkb(
        [row.geometry().asWkb().data() for x in layers for row in x.getFeatures()]
    )


def merges(plan: Plan) -> Rows:
    """`merge` and QGIS's own tools, on scenes with a known answer"""
    yield "Scene", "By", "Recovered", "Duplicate", "Joined", "Bridges joined", "APLS", "Added again"
    for name, city, options in (
        ("Salt Lake City", SALT_LAKE.shapes[1], {}),
        ("Chicago", CHICAGO.shapes[0], {}),
        ("Dual", SALT_LAKE.shapes[1], {"dual": 0.25}),
        ("Loose", SALT_LAKE.shapes[1], {"loose": 4}),
    ):
        ours, theirs, first, again = [], [], 0.0, 0.0
        tolerances = list(_TOLERANCES)
        for seed in _SEEDS:
            scene = draw(city, seed, **options)
            result = merge(scene.base, scene.other)
            ours.append(scores_of(scene, result.output.geometries))
            first += result.added_length
            again += merge(result.output.geometries, scene.other).added_length
            tries = {x: scores_of(scene, by_stock_tools(scene, x)) for x in tolerances}
            tolerances = [max(tries, key=lambda x: tries[x].apls)]
            theirs.append(tries[tolerances[0]])
        yield name, "`merge`", *_figures(ours), f"{again / first:.2%}"
        yield name, "Stock", *_figures(theirs), ""


def repairs(plan: Plan) -> Rows:
    """Undershoots of 1 to 8 m in the base that `merge` closes"""
    yield "Scene", "Planted", "Closed"
    for city, streets in ((SALT_LAKE, SALT_LAKE.shapes[1]), (CHICAGO, CHICAGO.shapes[0])):
        scenes = [draw(streets, seed, breaks=_UNDERSHOOTS) for seed in _SEEDS]
        closed = (undershoots_closed(x, merge(x.base, x.other).output.geometries) for x in scenes)
        yield city.name, _UNDERSHOOTS * len(scenes), sum(closed)


def _figures(scores: list[MergeScores]) -> list[str]:
    """Shares are means over the seeds, and counts are sums."""
    names = "recovered", "duplicate", "joined", "apls"
    *shares, apls = (f"{np.mean([getattr(x, name) for x in scores]):.3f}" for name in names)
    bridges = f"{sum(x.bridges_joined for x in scores)} of {sum(x.bridges for x in scores)}"
    return [*shares, bridges, apls]
