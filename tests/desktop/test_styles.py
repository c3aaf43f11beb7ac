"""The styles, judged by the pixels that QGIS draws."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from desktop.findings import KINDS, breaks, changes, place
from flatnorm.plugin.outputs.project.grouping import add_veil
from flatnorm.plugin.outputs.project.presentation import LOOKS
from flatnorm.plugin.styling import palette
from flatnorm.scripts.headless import image
from layers import ORIGIN, layer, polygons
from qgis.core import (
    QgsProject,
    QgsRectangle,
    QgsRenderContext,
)
from qgis.PyQt.QtGui import QColor

STREET, CITY = 2_000, 100_000


def colour_at(layers, point, scale):
    """Red, green and blue in the middle of a map, drawn finely enough to fill a pixel."""
    extent = QgsRectangle(*point, *point).buffered(51 / 2 * 0.0254 / 600 * scale)
    return image(layers, extent, (51, 51), dpi=600).pixelColor(25, 25).getRgb()[:3]


def rgb(colour):
    return QColor(colour).getRgb()[:3]


def through_a_style_file(make, name, folder):
    styled, reopened = make(), make()
    LOOKS[name].style(styled)
    assert styled.saveNamedStyle(str(folder / "style.qml"))[1]
    assert reopened.loadNamedStyle(str(folder / "style.qml"))[1]
    return reopened


@pytest.mark.parametrize("scale", [STREET, CITY])
def test_changes_keep_their_colours_at_any_zoom(tmp_path, scale):
    reopened = through_a_style_file(changes, "CHANGES", tmp_path)
    for rank, kind in enumerate(KINDS[:3], 1):
        assert colour_at([reopened], place(rank), scale) == rgb(palette.change_kinds()[kind][0])


def test_what_is_settled_fades_and_what_is_to_fix_has_a_black_halo(tmp_path):
    marks = {1: "fine", 5: "done", 9: "to fix", 13: "unsure"}
    reopened = through_a_style_file(lambda: changes(13, marks=marks), "CHANGES", tmp_path)
    for rank in (1, 5):
        assert min(colour_at([reopened], place(rank), STREET)) > 180
    for rank, halo in ((9, (0, 0, 0)), (13, (255, 255, 255))):
        x, y = place(rank)
        assert colour_at([reopened], (x, y), STREET) == rgb(palette.MISSING)
        assert colour_at([reopened], (x, y + 1.6), STREET) == halo  # 0.8 mm from its middle


def test_gaps_let_the_streets_show_at_street_scale():
    gaps = polygons(shapely.box(-900, -900, 900, 900))
    LOOKS["PATCHES"].style(gaps)
    gaps.renderer().setClassAttribute("'between'")
    for scale, opacity in ((STREET, 0.25), (CITY, 0.75)):
        tint = opacity * np.array(rgb(palette.BETWEEN)) + (1 - opacity) * 255
        assert colour_at([gaps], ORIGIN, scale) == pytest.approx(tint, abs=2)


def test_no_colour_has_two_meanings():
    meanings = "MISSING EXTRA MOVED DOUBLED ALTERED MADE CONNECTOR BETWEEN SHORTCUT CONTEXT DOUBT"
    colours = [getattr(palette, name) for name in meanings.split()]
    assert len(set(colours)) == len(colours)


def test_a_break_is_tinted_and_hides_nothing(tmp_path):
    reopened = through_a_style_file(breaks, "BREAKS", tmp_path)
    for rank, colour in enumerate((palette.MISSING, palette.EXTRA), 1):
        tint = 0.2 * np.array(rgb(colour)) + 0.8 * 255
        assert colour_at([reopened], place(rank), STREET) == pytest.approx(tint, abs=2)


def test_the_veil_fades_a_city_and_thins_over_a_street(tmp_path):
    project = QgsProject()
    streets = layer([[(-9000, 0), (9000, 0)]], origin=place(1))
    streets.renderer().symbol().setColor(QColor(palette.EXTRA))
    for _ in range(2):
        add_veil(project, project.layerTreeRoot().addGroup("run"), streets.crs())
    assert project.write(str(tmp_path / "saved.qgz")) and project.read()
    (veil,) = project.mapLayers().values()
    # The blue has no red, so the red that is seen is the veil's opacity.
    assert 90 < colour_at([veil, streets], place(1), STREET)[0] < 128
    for scale in (10_000, CITY):
        assert min(colour_at([veil, streets], place(1), scale)) > 180


#: Linear RGB as a dichromat sees it: Viénot, Brettel and Mollon (1999).
SIGHTS = {
    "protan": [[0.1124, 0.8876, 0], [0.1124, 0.8876, 0], [0.0040, -0.0040, 1]],
    "deutan": [[0.2928, 0.7072, 0], [0.2928, 0.7072, 0], [-0.0223, 0.0223, 1]],
}


@pytest.mark.parametrize("sight", SIGHTS)
def test_the_solid_lines_differ_for_colour_blind_readers(sight):
    colours = [palette.MISSING, palette.EXTRA, palette.MOVED, palette.BETWEEN]
    linear = (np.array([rgb(colour) for colour in colours]) / 255) ** 2.2
    seen = np.clip(linear @ np.transpose(SIGHTS[sight]), 0, 1) ** (1 / 2.2)
    assert min(np.linalg.norm(a - b) for a, b in combinations(seen, 2)) > 0.2


@pytest.mark.parametrize(
    ("names", "values"),
    [
        ("matched offset_m covered", [0, 0, 1]),
        ("covered matched offset_m covered_1", [0, 0, 0, 1]),
        ("Covered covered_1 matched_1 matched offset_m covered_2", [0, 0, 0, 0, 0, 1]),
        ("covered matched offset_m", [0, 1, 0]),
    ],
)
def test_a_scored_layer_is_drawn_by_our_own_covered(names, values):
    fields = "&".join(f"field={name}:double" for name in names.split())
    scored = layer([[(0, 0), (9, 0)]], fields=fields, rows=[values])
    LOOKS["REFERENCE_SCORED"].style(scored)
    renderer, context, feature = scored.renderer(), QgsRenderContext(), next(scored.getFeatures())
    context.expressionContext().setFields(scored.fields())
    context.expressionContext().setFeature(feature)
    renderer.startRender(context, scored.fields())
    labels = [rule.label() for rule in renderer.rootRule().rulesForFeature(feature, context)]
    renderer.stopRender(context)
    assert labels == ["In both layers (90% or more)"]
