"""Showing one change on the map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsProject
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ...compat import LINE_GEOMETRY, POLYGON_GEOMETRY
from ...styling import palette

#: The largest map scales: a short change is seen with its streets, and a break with its gap open.
_CLOSEST, _CLOSEST_TO_A_POINT = 1500, 500
_MARGIN = 1.4  #: the view's size over the change's
#: Pixels from a change to its outline. A point's must clear its symbol.
_CLEARANCE, _CLEARANCE_OF_A_POINT = 11, 20
_PARTNERS = ((11, 0.3), (3, 1.0))  #: each one's width in pixels, and its opacity


class Spotlight:
    """An outline around the change, which leaves its colour and the lines beside it in view."""

    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self._shape, self._crs = QgsGeometry(), None
        self.band = QgsRubberBand(canvas, POLYGON_GEOMETRY)
        self.band.setFillColor(QColor(0, 0, 0, 0))
        self.band.setStrokeColor(QColor("black"))
        self.band.setSecondaryStrokeColor(QColor("white"))
        self.band.setWidth(2)
        # The outline alone would not say which of two parallel lines is meant.
        self._thread = QgsRubberBand(canvas, LINE_GEOMETRY)
        self._thread.setStrokeColor(QColor("black"))
        self._partners: Sequence[Any] = ()
        #: The two stretches of a match: the reference's is wide and pale, as when it is traced.
        self.lit = [QgsRubberBand(canvas, LINE_GEOMETRY) for _ in _PARTNERS]
        for band, (width, opacity) in zip(self.lit, _PARTNERS):
            colour = QColor(palette.DOUBT)
            colour.setAlphaF(opacity)
            band.setStrokeColor(colour)
            band.setWidth(width)
        canvas.extentsChanged.connect(self._draw)
        canvas.destinationCrsChanged.connect(self._draw)

    def show(
        self, geometry: Any, crs: Any, zoom: bool = True, partners: Sequence[Any] = ()
    ) -> None:
        self._shape, self._crs, self._partners = geometry, crs, partners
        if zoom and (shape := self._on_map(geometry)) is not None:
            box = shape.boundingBox()
            for partner in filter(None, map(self._on_map, partners)):
                box.combineExtentWith(partner.boundingBox())
            self._zoom(box, _CLOSEST if shape.length() else _CLOSEST_TO_A_POINT)
        self._draw()

    def clear(self) -> None:
        self._shape, self._partners = QgsGeometry(), ()
        self._draw()

    def remove(self) -> None:
        self._canvas.extentsChanged.disconnect(self._draw)
        self._canvas.destinationCrsChanged.disconnect(self._draw)
        for band in (self.band, self._thread, *self.lit):
            self._canvas.scene().removeItem(band)

    def _zoom(self, box: Any, closest: float) -> None:
        canvas = self._canvas
        view = canvas.extent()
        if view.isEmpty():
            canvas.setExtent(box.buffered(1))
            view = canvas.extent()
        share = max(box.width() / view.width(), box.height() / view.height())
        # One step, so that Zoom Last leads back to the change before.
        canvas.zoomByFactor(max(_MARGIN * share, closest / canvas.scale()), box.center())

    def _on_map(self, geometry: Any) -> Any:
        """In the map's CRS; None if it has no place there."""
        if geometry.isEmpty():
            return None
        shape, target = QgsGeometry(geometry), self._canvas.mapSettings().destinationCrs()
        try:
            shape.transform(QgsCoordinateTransform(self._crs, target, QgsProject.instance()))
        except QgsCsException:
            return None
        return shape if shape.boundingBox().isFinite() else None

    def _draw(self) -> None:
        self.band.reset(POLYGON_GEOMETRY)
        for band in (self._thread, *self.lit):
            band.reset(LINE_GEOMETRY)
        for band, partner in zip(self.lit, map(self._on_map, self._partners)):
            if partner is not None:
                band.setToGeometry(partner, None)
        if (shape := self._on_map(self._shape)) is None:
            return
        pixel = self._canvas.mapUnitsPerPixel()
        # A change can be a whole district's lines: outline no more than can be seen.
        near = self._canvas.extent().buffered(2 * _CLEARANCE * pixel)
        shape = shape.clipped(near).simplify(pixel / 2)
        if shape.isEmpty():
            return
        is_line = shape.type() == LINE_GEOMETRY
        clearance = _CLEARANCE if is_line else _CLEARANCE_OF_A_POINT
        self.band.setToGeometry(shape.buffer(clearance * pixel, 8), None)
        if is_line:
            self._thread.setToGeometry(shape, None)
