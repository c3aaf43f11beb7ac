"""``align`` and ``perturb``, which move a layer's vertices. A table's lines keep their Z."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..alignment import aligning
from ..alignment.aligning import Aligned
from ..alignment.moving import moved_vertices
from ..geometry.touching import touches
from ..ground.measuring import may_part
from ..studies import perturbation
from ..studies.perturbation import draw_shifts, find_nodes
from ..wording import cautions, palette, verdicts
from .advice import warn_of_both
from .calls import Call, public
from .drawing import Drawn
from .on_ground import GroundScene
from .shown import Shown
from .tables import rows_of


class ShownAligned(Shown, Aligned):
    def to_geopandas(self) -> Any:
        """The candidate's rows, moved."""
        return rows_of(self._scene.layers[1], self._scene.crs, self.lines)

    def _drawn(self) -> Iterator[Drawn]:
        yield Drawn(self.links.geometries, palette.MOVED, "The move")
        yield Drawn(self.lines, palette.MADE, "Candidate, moved", 0.7)


@public(aligning.align, "reference", "candidate")
def align(call: Call) -> Aligned:
    scene, plain = call.scene, call.run()
    found, lines = plain._found, plain.lines
    if isinstance(scene, GroundScene):
        vertices = scene.vertices[1]
        moved = vertices.moved(*moved_vertices(vertices.xy, vertices.part, found.field))
        lines = scene.shapes_back(moved.lines())
    if scene.in_metres:
        warn_of_both(cautions.unrelated(found, call["max_shift"]))
    links, verdict = scene.back(plain.links), verdicts.of_alignment(found)
    return ShownAligned._of(plain, scene, lines=lines, links=links, _verdict=verdict)


@public(perturbation.perturb, "lines")
def perturb(call: Call) -> Any:
    scene = call.scene
    if not isinstance(scene, GroundScene):
        return call.run()
    (layer,), plane = scene.layers, scene.plane
    # The vertices as they were drawn: one that was added to follow a bend is no node.
    vertices = layer.vertices
    if plane.bends(layer):
        # But where a line ends on a long segment, projecting would part the two.
        segments = vertices.numbered()
        segment, *on = touches(segments.xy, *may_part(plane.projector, layer, segments.xy))
        vertices = vertices.with_added(segments.ids[segment], *on)
    nodes = find_nodes(plane.project(vertices.xy, layer), vertices.part)
    rng = np.random.default_rng(call["seed"])
    shift = draw_shifts(nodes, call["radius"], call["mode"], call["keep_ends"], rng)
    moved = vertices.moved(nodes.position, (nodes.points + shift)[nodes.node])
    lines = replace(moved, xy=scene.points_back(moved.xy)).lines()
    return rows_of(layer, scene.crs, lines) if layer.tabular else lines
