"""Draw the manual's pictures of aligning, matching and transferring, from real runs."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from qgis.core import (
    QgsPalLayerSettings,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ..plugin.algorithms.align.style import ARROWS
from ..plugin.algorithms.match.style import quiet_line
from ..plugin.algorithms.merge.style import by_origin
from ..plugin.algorithms.transfer.style import UNUSED, by_share
from ..plugin.outputs.project.presentation import LOOKS
from ..plugin.styling import palette
from . import headless
from .pictures import IMAGES, SAMPLE, layer_of, run

#: A road that parts, a side street and a footpath, each with its traffic.
DETAILED = {
    "LINESTRING (0 0, 130 0)": 900,
    "LINESTRING (130 0, 150 9, 400 9)": 500,
    "LINESTRING (400 -9, 150 -9, 130 0)": 500,
    "LINESTRING (60 0, 70 60)": 120,
    "LINESTRING (300 -9, 300 -50, 380 -50)": 40,
}
#: The same road as one line, split elsewhere, and a slip road that the other layer lacks.
SIMPLE = [
    "LINESTRING (0 -4, 100 -4)",
    "LINESTRING (100 -4, 150 -1, 250 0)",
    "LINESTRING (250 0, 400 0)",
    "LINESTRING (65 -4, 76 60)",
    "LINESTRING (20 -4, 110 -50)",
]


def _layer(lines: Any, colour: str, traffic: Any = ()) -> Any:
    layer = layer_of(lines, traffic)
    layer.setRenderer(QgsSingleSymbolRenderer(quiet_line(colour, 0.35)))
    return layer


def _label(layer: Any, text: str, colour: str) -> None:
    settings, font = QgsPalLayerSettings(), QgsTextFormat()
    settings.fieldName, settings.isExpression, settings.displayAll = text, True, True
    settings.placement = QgsPalLayerSettings.Placement.Line
    font.setColor(QColor(colour))
    font.buffer().setEnabled(True)
    settings.setFormat(font)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def _save(name: str, layers: list[Any], height: int = 300) -> None:
    extent = layers[-1].extent()
    extent.scale(1.15)
    headless.render(layers, extent, IMAGES / f"{name}.png", (900, height))


def _town() -> np.ndarray:
    """The streets ``(n, 2, 2)`` of a crooked grid."""
    nodes = np.stack(np.meshgrid(np.arange(13), np.arange(5)), axis=-1) * 100.0
    nodes += np.random.default_rng(1).normal(0, 9, nodes.shape)
    sides = (nodes[:-1], nodes[1:]), (nodes[:, :-1], nodes[:, 1:])
    return np.concatenate([np.stack(ends, axis=2).reshape(-1, 2, 2) for ends in sides])


def main() -> None:
    headless.start()
    town = _town()
    turn = town[..., :1] / 700
    warped = town + 26 * np.concatenate([np.cos(turn + 0.3), np.sin(turn + 0.3)], axis=-1)
    right = _layer(shapely.linestrings(town), palette.CONNECTOR)
    off = _layer(shapely.linestrings(warped), palette.CONTEXT)
    arrows, _ = run("align", {"LINKS": ARROWS}, REFERENCE=right, CANDIDATE=off)
    _save("align", [*arrows, right, off])

    simple = _layer(shapely.from_wkt(SIMPLE), palette.CONNECTOR)
    detailed = _layer(shapely.from_wkt(list(DETAILED)), palette.CONTEXT, list(DETAILED.values()))
    links, _ = run("match", {"MATCHES": LOOKS["MATCHES"]}, REFERENCE=simple, CANDIDATE=detailed)
    _save("match", [*links, simple, detailed])

    looks = {"OUTPUT": by_share(-4, -3), "UNUSED": UNUSED}
    inputs = {"TARGET": simple, "SOURCE": detailed, "RULE": 3, "PREFIX": "new_"}
    (output, unused), _ = run("transfer", looks, **inputs)
    _label(output, 'round("new_traffic")', palette.MADE)
    _label(detailed, '"traffic"', palette.DOUBLED)
    _save("transfer", [output, unused, detailed])

    inputs = {"BASE": SAMPLE["CANDIDATE"], "OTHER": SAMPLE["REFERENCE"]}
    merged, _ = run("merge", {"DOUBTS": LOOKS["DOUBTS"], "OUTPUT": by_origin(True)}, **inputs)
    _save("merge", merged, 560)


if __name__ == "__main__":
    main()
