"""Default styles. Each function takes a layer and sets its renderer."""

from __future__ import annotations

from itertools import takewhile
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsInvertedPolygonRenderer,
    QgsLineSymbol,
    QgsRendererCategory,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
)
from qgis.PyQt.QtGui import QColor

from ..about import tr
from . import palette
from .symbols import dotted_link, gap, marked_line, ranked_ring, wash, with_marks


def _line(colour: str, width: float, **more: str) -> Any:
    return QgsLineSymbol.createSimple(
        {"color": colour, "width": str(width), "capstyle": "round", **more}
    )


def _fill(colour: str, opacity: float, outline: str | None = None, width: float = 0.1) -> Any:
    symbol = QgsFillSymbol.createSimple(
        {"outline_color": outline or colour, "outline_width": str(width)}
    )
    fill = QColor(colour)
    fill.setAlphaF(opacity)
    symbol.setColor(fill)
    return symbol


def _by_kind(layer: Any, kinds: dict[str, tuple[str, str]], symbol: Any) -> None:
    categories = [QgsRendererCategory(k, symbol(k, c), label) for k, (c, label) in kinds.items()]
    layer.setRenderer(QgsCategorizedSymbolRenderer("kind", categories))


def _draw_in_order(renderer: Any, field: str, ascending: bool) -> None:
    clause = QgsFeatureRequest.OrderByClause(field, ascending)
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([clause]))
    renderer.setOrderByEnabled(True)


def changes(layer: Any) -> None:
    """Width and dots tell the kinds apart as well as colour."""
    kinds = palette.change_kinds()
    symbols = {
        "missing": marked_line(palette.MISSING, 1.0, level=3),
        "extra": marked_line(palette.EXTRA, 1.0, level=3),
        "moved": marked_line(palette.MOVED, 0.7, level=2),
        "doubled": marked_line(palette.DOUBLED, 0.5, level=1, dotted=True),
    }
    _by_kind(layer, kinds, lambda kind, _: with_marks(symbols[kind]))
    layer.renderer().setUsingSymbolLevels(True)


def breaks(layer: Any) -> None:
    _rings(layer, palette.break_kinds(), palette.BREAK_SHAPES)


def doubts(layer: Any) -> None:
    _rings(layer, palette.doubt_kinds(), palette.DOUBT_SHAPES)


def _rings(layer: Any, kinds: dict[str, tuple[str, str]], shapes: dict[str, str]) -> None:
    _by_kind(layer, kinds, lambda kind, colour: with_marks(ranked_ring(colour, shapes[kind])))
    _draw_in_order(layer.renderer(), "rank", ascending=False)


def matches(layer: Any) -> None:
    sizes = {"sure": 1.2, "likely": 1.7, "doubtful": 2.2, "drawn": 2.2}
    _by_kind(
        layer, palette.match_kinds(), lambda k, colour: with_marks(dotted_link(colour, sizes[k]))
    )
    layer.renderer().setClassAttribute(
        f"CASE WHEN confidence IS NULL THEN 'drawn' WHEN confidence < {palette.DOUBTFUL} "
        f"THEN 'doubtful' WHEN confidence < {palette.SURE} THEN 'likely' ELSE 'sure' END"
    )
    _draw_in_order(layer.renderer(), "confidence", ascending=False)


def residual(layer: Any) -> None:
    _by_kind(
        layer, palette.residual_kinds(), lambda k, c: _line(c, 0.2 if k == "connector" else 0.7)
    )


def patches(layer: Any) -> None:
    _by_kind(layer, palette.patch_kinds(), lambda _, colour: gap(colour))


def scores(layer: Any) -> None:
    """A fixed ramp from 0 to 1, so that runs can be compared. Good regions hardly hide the map."""
    notes = {0: " " + tr("(nearly the same)"), 4: " " + tr("(little in common)")}
    ranges = [
        QgsRendererRange(
            k / 5,
            (k + 1) / 5,
            _fill(colour, 0.15 + 0.11 * k, palette.SCORES[-2], 0.15),
            f"{k / 5:.1f} – {(k + 1) / 5:.1f}" + notes.get(k, ""),
        )
        for k, colour in enumerate(palette.SCORES)
    ]
    renderer = QgsGraduatedSymbolRenderer("score", ranges)
    # Where squares overlap, the worst is on top.
    _draw_in_order(renderer, "score", ascending=True)
    layer.setRenderer(renderer)


def scored_reference(layer: Any) -> None:
    _scored(layer, palette.MISSING, tr("Missing from the candidate"))


def scored_candidate(layer: Any) -> None:
    _scored(layer, palette.EXTRA, tr("Not in the reference"))


def _scored(layer: Any, colour: str, absent: str) -> None:
    share = f'"{_share_field(layer)}"'
    root = QgsRuleBasedRenderer.Rule(None)
    for rule, symbol, label in (
        (f"{share} < 0.5", _line(colour, 0.7), absent + " " + tr("(under 50% found)")),
        (
            f"{share} >= 0.5 AND {share} < 0.9",
            _line(colour, 0.4, line_style="dash"),
            tr("Partly found"),
        ),
        (f"{share} >= 0.9", _line("#666666", 0.25), tr("In both layers (90% or more)")),
        (f"{share} IS NULL", _line("#cccccc", 0.2), tr("Not compared")),
    ):
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, filterExp=rule, label=label))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def _share_field(layer: Any) -> str:
    """Our ``covered`` follows ``matched``, and is numbered if the input has one of its own."""
    names = layer.fields().names()
    ours = takewhile(lambda name: name.lower() != "matched", reversed(names))
    return next((name for name in ours if name.lower().startswith("covered")), "matched")


def veil(layer: Any) -> None:
    """For an empty layer of polygons, whose inverse is the whole map."""
    layer.setRenderer(QgsInvertedPolygonRenderer(QgsSingleSymbolRenderer(wash())))


def mesh(layer: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_fill("#ffffff", 0, palette.CONTEXT)))


def plain_area(layer: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_fill(palette.BETWEEN, 0.6)))


def plain_line(layer: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_line(palette.MADE, 0.6)))


def farthest(layer: Any) -> None:
    kinds = {
        "reference_to_candidate": (palette.MISSING, tr("Reference's farthest point")),
        "candidate_to_reference": (palette.EXTRA, tr("Candidate's farthest point")),
    }
    _by_kind(layer, kinds, lambda _, colour: _line(colour, 0.9))


def input_lines(layer: Any, dashed: bool, veiled: bool = False) -> None:
    """Grey; nearly black if a veil is to fade them."""
    colour, width = ("#202020", 0.3) if veiled else ("#8c8c8c", 0.2)
    symbol = _line(colour, width, line_style="dash" if dashed else "solid")
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
