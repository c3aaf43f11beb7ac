"""The map, its switches and its list of places, as a section of a page."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import numpy as np
import shapely

from ....core.arrays import Array
from ...about import tr
from ..page import Page, picture, tag
from .fitting import Fitted, fit, shortened
from .layers import InputLines, Items, Listed
from .packing import as_json
from .sketching import Frame
from .still import anchor, still_map

#: So many places are listed. The map steps on through the others.
LISTED = 30
#: In the order in which they need each other.
_SCRIPTS = ("unpack", "view", "painting", "lettering", "picking", "gestures", "panels", "main")
#: In metres: the finest lattice, unless the map is so small that it would show.
_FINEST, _LEAST_STEPS_ACROSS = 0.01, 1e5
#: In metres. A link shows about this much around its place.
_AROUND = 300


def add_map(
    page: Page,
    layers: Sequence[Items | InputLines],
    heading: str,
    places: Sequence[Listed],
    note: str,
    rulers: Sequence[Array] = (),
) -> None:
    """The first layer is on top. ``heading`` and ``note`` are the list's.

    Where the plane is not true, each of the ``rulers`` gives an x, a y, and the metres on the
    ground for a unit there.
    """
    extent = _extent(layers)
    origin, size = extent[:2], extent[2:] - extent[:2]
    boxes = np.reshape([place.geometry.bounds for place in places], (-1, 4))
    step = min(_FINEST, float(size.max()) / _LEAST_STEPS_ACROSS)
    frame = Frame(origin, step, boxes + np.multiply(_AROUND, (-1, -1, 1, 1)), page.progress)
    fitted = fit(layers, frame)
    data = {
        "size": size.tolist(),
        "step": step,
        "layers": [layer.data for layer in fitted],
        "places": [[p.rank, *(anchor(p.geometry) - origin).tolist()] for p in places],
        "rulers": [[x - origin[0], y - origin[1], ground] for x, y, ground in rulers],
    }
    still = picture(tr("Map of the whole area"), still_map(fitted, places, extent))
    page.markup(
        '<div class="explorer"><div id="switches" class="live"></div><div class="sheet">',
        # With no script, a link still leads to the picture, which has its number.
        *(f'<span id="rank-{place.rank}"></span>' for place in places),
        f'<div class="still">{still}</div>',
        _live_map(),
        _losses(fitted),
        '</div><div class="places">',
        tag("h3", heading),
        f"<ol>{''.join(map(_entry, places))}</ol>",
        tag("p", note, "note"),
        "</div></div>",
        f'<script type="application/json" id="map-data">{as_json(data)}</script>',
    )
    page.needs("map.css", *(f"{name}.js" for name in _SCRIPTS))


def _extent(layers: Sequence[Items | InputLines]) -> Array:
    """x0, y0, x1, y1 of the networks. The rest lies on them, or like a lake reaches far beyond."""
    batches = (batch for each in layers if isinstance(each, InputLines) for batch in each.batches)
    boxes = np.array([shapely.total_bounds(batch.geometries) for batch in batches if len(batch)])
    if not len(boxes):
        return np.array([0.0, 0.0, 1.0, 1.0])
    return np.append(boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0))


def _live_map() -> str:
    def button(name: str, sign: str, title: str) -> str:
        title = escape(title)
        return f'<button id="{name}" title="{title}" aria-label="{title}">{sign}</button>'

    hint = tr(
        "Drag or use the arrow keys to pan. Scroll, pinch, or press + and − to zoom, and 0 for the "
        "whole map. Click for details. N and P go to the next and the previous rank."
    )
    return "".join(
        [
            '<div class="live"><div id="map">',
            f'<canvas tabindex="0" aria-label="{escape(tr("Map"))}" aria-describedby="hint">',
            '</canvas><div class="buttons">',
            button("zoom-in", "+", tr("Zoom in")),
            button("zoom-out", "−", tr("Zoom out")),
            button("zoom-all", "⌂", tr("Whole map")),
            '</div><div id="scale"><span></span></div>',
            '<div id="details" aria-live="polite" hidden><div class="steps">',
            button("previous", "‹", tr("Previous rank")),
            button("next", "›", tr("Next rank")),
            button("close", "×", tr("Close")),
            '</div><div class="facts"></div></div></div>',
            f'<p class="note" id="hint">{escape(hint)}</p></div>',
        ]
    )


def _entry(place: Listed) -> str:
    return (
        f'<li><a href="#rank-{place.rank}">'
        f'<span class="rank" style="border-color:{escape(place.colour)}">{place.rank}</span>'
        f"<span>{tag('bdi', shortened(place.name))}{tag('small', place.summary)}"
        f"{tag('small', place.where, 'where')}</span></a></li>"
    )


def _losses(layers: Sequence[Fitted]) -> str:
    lines = [f"{layer.key.title}: {layer.loss}." for layer in layers if layer.loss]
    if not lines:
        return ""
    lead = tr(
        "The map is simplified to keep this file small, least of all around the listed places. "
        "All lengths are of the full data."
    )
    return tag("p", " ".join([lead, *lines]), "note simplified")
