"""``compare``, ``sweep`` and ``decompose``."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ..changes.rows import LAYERS
from ..changes.scores import LineScores
from ..errors import stage
from ..geometry.features import Features
from ..pipeline import functions
from ..results.comparison import Comparison
from ..wording import cautions, palette, verdicts
from .advice import warn_of_both, warn_of_offset, warn_of_two_way
from .calls import Call, public
from .drawing import Drawn, by_kind
from .scenes import Scene, ids_of
from .shown import Shown
from .tables import rows_of, with_columns


class ScoredLines(LineScores):
    _scene: Scene
    _layer: int
    _rows: Any

    def to_geopandas(self) -> Any:
        """Every row of the layer, with ``matched``, ``offset_m`` and ``covered``."""
        frame = rows_of(self._scene.layers[self._layer], self._scene.crs)
        columns = np.full((3, len(frame)), np.nan)
        columns[:, self._rows] = self.matched, self.offset, self.covered
        return with_columns(frame, dict(zip(("matched", "offset_m", "covered"), columns)))


class ShownComparison(Shown, Comparison):
    """Its layers are taken back to the input's CRS when they are first read."""

    _plain: Comparison

    @cached_property
    def _verdict(self) -> list[str]:  # type: ignore[override]
        return verdicts.of_comparison(self, self.scale, self._plain.changes)

    @cached_property
    def changes(self) -> Features:
        rows, layers = self._scene.back(self._plain.changes), self._scene.layers
        if any(layer.tabular for layer in layers):
            named = {name: layer.id_words for name, layer in zip(LAYERS, layers)}
            listed = [
                ",".join(named[name][int(row)] for row in own.split(",") if row)
                for name, own in zip(rows["layer"], rows["source_ids"])
            ]
            rows.fields["source_ids"] = np.array(listed, str)
        return rows

    @cached_property
    def residual(self) -> Features:
        rows = self._scene.back(self._plain.residual)
        if any(layer.tabular for layer in self._scene.layers):
            ids = np.full(len(rows), None, object)
            for kind, layer in zip(("missing", "extra"), self._scene.layers):
                own = rows["kind"] == kind
                ids[own] = ids_of(layer, rows["source_id"][own])
            rows.fields["source_id"] = ids
        return rows

    @cached_property
    def patches(self) -> Features:
        return self._scene.back(self._plain.patches)

    @cached_property
    def mesh(self) -> Features:
        return self._scene.back(self._plain.mesh)

    @cached_property
    def reference_scores(self) -> LineScores:
        return self._scored(self._plain.reference_scores, 0)

    @cached_property
    def candidate_scores(self) -> LineScores:
        return self._scored(self._plain.candidate_scores, 1)

    def _scored(self, plain: LineScores, layer: int) -> LineScores:
        if layer >= len(self._scene.layers):
            return plain
        scores = ScoredLines(**vars(plain) | {"ids": ids_of(self._scene.layers[layer], plain.ids)})
        vars(scores).update(_scene=self._scene, _layer=layer, _rows=plain.ids)
        return scores

    def _main(self) -> Features:
        return self.changes

    def _ranked(self) -> Features | None:
        return self.changes.take(self.changes["kind"] != "doubled")

    def _drawn(self) -> Iterator[Drawn]:
        sizes, styles = {"moved": 1.6, "doubled": 1.2}, {"doubled": "dotted"}
        return by_kind(self.changes, palette.change_kinds(), size=sizes, style=styles)


class Decomposition(ShownComparison):
    @cached_property
    def _verdict(self) -> list[str]:  # type: ignore[override]
        return verdicts.of_decomposition(self, self.scale)

    def _main(self) -> Features:
        return self.residual

    def _ranked(self) -> None:
        return None

    def _drawn(self) -> Iterator[Drawn]:
        yield Drawn(self.residual.geometries, palette.MADE, "What remains", 1.5)
        yield Drawn(self.patches.geometries, palette.BETWEEN, "Detail that is removed")


@public(functions.compare, "reference", "candidate")
def compare(call: Call) -> Comparison:
    scale, progress, advised = call["scale"], call["progress"], call.scene.in_metres
    plain = call.run(progress=stage(progress, 0, 0.6) if advised else progress)
    if advised:
        call.look_over(scale)
        warn_of_both(cautions.unaligned(plain._prepared.alignment))
        plain.reading.account(stage(progress, 0.6, 0.95))
        warn_of_both(cautions.small_scale(scale, plain.suggested_scale))
        if not call["align"]:
            warn_of_offset(plain._prepared.layers, scale, stage(progress, 0.95, 1))
        progress(1)
    return ShownComparison._of(plain, call.scene, _plain=plain)


@public(functions.sweep, "reference", "candidate")
def sweep(call: Call) -> Iterator[Comparison]:
    scales = sorted(call["scales"])
    call.look_over(scales[len(scales) // 2] if scales else None)
    return (ShownComparison._of(plain, call.scene, _plain=plain) for plain in call.run())


@public(functions.decompose, "lines")
def decompose(call: Call) -> Comparison:
    if call.scene.in_metres:
        warn_of_two_way(call.scene.layers[0], call.scene.compared[0], False)
    plain = call.run()
    return Decomposition._of(plain, call.scene, _plain=plain)
