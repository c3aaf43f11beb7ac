"""``hausdorff``, ``area_between`` and ``shortest_homologous``."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ..geometry import bending, hausdorff_distance
from ..geometry.features import Features
from ..geometry.hausdorff_distance import Hausdorff
from ..geometry.segments import as_segments
from ..parallel.scheduling import Runner
from ..shapes import least_area, shortest_lines
from ..shapes.least_area import LooseEndsError, total_area
from ..shapes.shortest_lines import ShortestLine, shorten_each
from ..wording import legends, palette, verdicts
from .calls import Call, public
from .drawing import Drawn, by_kind
from .on_ground import GroundScene
from .shown import Shown
from .tables import rows_of, with_columns

_WAYS = "reference_to_candidate", "candidate_to_reference"


class ShownHausdorff(Shown, Hausdorff):
    def _main(self) -> Features:
        ways = [getattr(self, way) for way in _WAYS]
        fields = {"kind": np.array(_WAYS), "length_m": np.array([way.distance for way in ways])}
        return Features(
            shapely.linestrings([way.line for way in ways]), fields, crs=self._scene.crs
        )

    def _drawn(self) -> Iterator[Drawn]:
        return by_kind(self._main(), legends.farthest_kinds())


@public(hausdorff_distance.hausdorff, "reference", "candidate")
def hausdorff(call: Call) -> Hausdorff:
    scene, plain = call.scene, call.run()
    ways = {way: replace(x, line=scene.points_back(x.line)) for way, x in vars(plain).items()}
    return ShownHausdorff._of(plain, scene, _verdict=verdicts.of_hausdorff(plain), **ways)


class Enclosure(Shown, Features):
    to_geopandas = Features.to_geopandas

    def _drawn(self) -> Iterator[Drawn]:
        yield Drawn(self.geometries, palette.BETWEEN, "Enclosed")


@public(least_area.area_between, "reference", "candidate")
def area_between(call: Call) -> Features:
    scene = call.scene
    try:
        plain = call.run()
    except LooseEndsError as error:
        raise LooseEndsError.at(scene.points_back(error.points)) from None
    verdict = verdicts.of_enclosure(total_area(plain))
    return Enclosure._of(scene.back(plain), scene, _verdict=verdict)


class ShownShortest(Shown, ShortestLine):
    _lines: Features  #: one for each row of a table; else one for all
    _rows: Any  #: those rows, or None

    @property
    def length(self) -> float:
        return float(self._lines["length_m"].sum())

    def to_geopandas(self) -> Any:
        """A table's rows with their shortest lines, or else the one line; with ``length_m``."""
        if self._rows is None:
            return self._lines.to_geopandas()
        layer = self._scene.layers[0]
        lines, lengths = np.full(len(layer.ids), None), np.full(len(layer.ids), np.nan)
        lines[self._rows], lengths[self._rows] = self._lines.geometries, self._lines["length_m"]
        return with_columns(rows_of(layer, self._scene.crs, lines), {"length_m": lengths})

    def _drawn(self) -> Iterator[Drawn]:
        yield Drawn(self._lines.geometries, palette.MADE, "Shortest")
        yield Drawn(self.patches.geometries, palette.BETWEEN, "Swept on the way")


@public(shortest_lines.shortest_homologous, "line")
def shortest_homologous(call: Call) -> ShortestLine:
    scene = call.scene
    segments, rows = as_segments(scene.lines[0], "line"), None
    if isinstance(scene, GroundScene):
        runner = Runner(call["progress"])
        rows, lines, patches = shorten_each(segments, call.obstacles, lambda *work: runner)
        if scene.plane.bends(scene.layers[0]):
            # Its CRS would draw a long straight line elsewhere, perhaps through an obstacle.
            lines = Features(shapely.segmentize(lines.geometries, bending.LONG), lines.fields)
        lines = scene.back(lines)
        line = shapely.MultiLineString(list(shapely.get_parts(lines.geometries)))
        plain = ShortestLine(line, scene.back(patches, source_id=0))
    else:
        plain = call.run()
        plain = replace(plain, patches=scene.back(plain.patches))
        lines = scene.back(Features(np.array([plain.line]), {"length_m": np.array([plain.length])}))
    verdict = verdicts.of_shortening(segments.length, lines["length_m"].sum())
    return ShownShortest._of(plain, scene, _verdict=verdict, _lines=lines, _rows=rows)
