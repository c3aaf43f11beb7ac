"""Draw the manual's pictures with QGIS, from real runs and the plugin's own styles."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from qgis.core import QgsFillSymbol, QgsVectorLayer

from ..plugin.outputs.project.presentation import AREA, LINE, LOOKS
from ..plugin.styling import styles
from . import first_picture, headless
from .pictures import IMAGES, SAMPLE, layer_of, run


def _lines(*lines: Any) -> Any:
    return layer_of([shapely.LineString(line) for line in lines])


def _lakes(*shapes: Any) -> Any:
    layer = layer_of(shapes)
    layer.renderer().setSymbol(
        QgsFillSymbol.createSimple({"color": "#cfe3ec", "outline_style": "no"})
    )
    return layer


def _draw_changes(sample: dict[str, Any]) -> None:
    layers, results = run("compare", {key: LOOKS[key] for key in ("CHANGES", "PATCHES")}, **sample)
    for layer in sample.values():
        styles.input_lines(layer, dashed=False)
    first_picture.draw([*layers, *sample.values()], results, IMAGES / "compare.png")


def _draw(
    name: str, algorithm: str, looks: dict[str, Any], height: int = 300, **inputs: Any
) -> None:
    layers, _ = run(algorithm, looks, **inputs)
    lines = [key for key in ("REFERENCE", "CANDIDATE", "INPUT") if key in inputs]
    extent = inputs[lines[0]].extent()
    for key in lines:
        styles.input_lines(inputs[key], dashed=key == "CANDIDATE")
        extent.combineExtentWith(inputs[key].extent())
    layers[-1:-1] = [inputs[key] for key in (*lines, "OBSTACLES") if key in inputs]
    extent.scale(1.12)
    headless.render(layers, extent, IMAGES / f"{name}.png", (900, height))


def main() -> None:
    headless.start()
    sample = {name: QgsVectorLayer(path) for name, path in SAMPLE.items()}
    differences = {key: LOOKS[key] for key in ("RESIDUAL", "PATCHES")}
    _draw_changes(sample)
    _draw(
        "regions", "scoreregions", {"REGIONS": LOOKS["REGIONS"]}, 620, **sample, MODE=1, SIZES="150"
    )

    x = np.linspace(0, 600, 241)
    wave = np.column_stack([x, 50 * np.sin(x * np.pi / 300)])
    pair = {"REFERENCE": _lines(wave), "CANDIDATE": _lines(np.add(wave, (0, 30)))}
    wall = _lakes(shapely.LineString(np.add(wave[90:160], (0, 15))).buffer(7))
    _draw("obstacles", "compare", differences, **pair, OBSTACLES=wall, SCALE=50)
    wiggly = wave + np.column_stack([0 * x, 22 * np.sin(x / 5) * (np.abs(x - 300) < 220)])
    _draw("decompose", "decompose", {"RESIDUAL": LINE, "PATCHES": AREA}, INPUT=_lines(wiggly))
    lakes = _lakes(*shapely.buffer(shapely.points([(150, 0), (450, 0), (740, 20), (770, -15)]), 24))
    loop = shapely.Point(755, 0).buffer(70).exterior.coords
    routes = _lines(wave * (1, 1.8), loop)
    _draw(
        "shortest",
        "shortesthomologous",
        {"OUTPUT": LINE, "PATCHES": AREA},
        INPUT=routes,
        OBSTACLES=lakes,
    )
    other = _lines(np.column_stack([x, 40 * np.sin(x * np.pi / 200)]))
    _draw("between", "areabetween", {"PATCHES": AREA}, REFERENCE=_lines(wave), CANDIDATE=other)


if __name__ == "__main__":
    main()
