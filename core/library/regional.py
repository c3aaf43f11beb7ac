"""``score_regions``."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..geometry.features import Features
from ..studies import scored_regions
from ..studies.scored_regions import RegionScores
from ..wording import palette, verdicts
from .calls import Call, public
from .drawing import Drawn
from .inputs import InputLayer
from .shown import Shown
from .tables import free_name


class ShownRegions(Shown, RegionScores):
    _polygons: InputLayer | None  #: if the regions are a frame's
    _rows: Any

    def to_geopandas(self) -> Any:
        """The regions, with the columns of the frame that they came from, if any."""
        frame = self.regions.to_geopandas()
        if self._polygons:
            own = self._polygons.frame().iloc[self._rows]
            for name in self._polygons.names:
                frame[free_name(name, frame.columns)] = own[name].array
        return frame

    def _drawn(self) -> Iterator[Drawn]:
        """At the first scale, in fixed classes from 0 to 1, so that maps can be compared."""
        rows: Features = self.scored
        rows, steps = rows.take(np.isin(rows["scale_m"], rows["scale_m"][:1])), len(palette.SCORES)
        step = np.clip(np.ceil(rows["score"] * steps) - 1, 0, steps - 1)
        for k, colour in reversed(list(enumerate(palette.SCORES))):
            label = f"Score {k / steps:.1f} – {(k + 1) / steps:.1f}"
            yield Drawn(rows.geometries[step == k], colour, label, opacity=0.6)


@public(scored_regions.score_regions, "reference", "candidate")
def score_regions(call: Call) -> RegionScores:
    scene, polygons = call.scene, call.layer_of("polygons")
    plain = call.run(polygons=scene.polygons(polygons, whole=True))
    call.look_over()
    regions, rows = scene.back(plain.regions), plain.regions["region_id"] - 1
    if frame := polygons if polygons and polygons.tabular else None:
        regions.fields["region_id"] = frame.ids[rows]
    verdict = verdicts.of_regions(plain.scored, len(np.unique(rows)), plain.threshold)
    return ShownRegions._of(
        plain, scene, regions=regions, _verdict=verdict, _polygons=frame, _rows=rows
    )
