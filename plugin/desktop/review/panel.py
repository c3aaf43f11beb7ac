"""The dock: choosing a layer, stepping through its changes, and marking them."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QTimer

from ...about import tr
from ...marks.layers import is_reviewable
from . import marks
from .form import Form
from .offers import Offers
from .rows import Row, reviewable_layers
from .session import Session
from .spotlight import Spotlight
from .temporary import TemporaryRows


class ReviewPanel(QgsDockWidget):
    def __init__(self, canvas: Any, parent: Any = None) -> None:
        super().__init__(tr("Review changes"), parent)
        self.setObjectName("flatnormReviewPanel")
        self.session, self.spotlight = Session(self), Spotlight(canvas)
        self._temporary = TemporaryRows(self)
        self.table = self.session.table
        self.form = Form(self.table, Offers(self.session))
        self.setWidget(self.form)
        self._current: Row | None = None
        self._news = ""  #: such as why the last mark was not saved
        # The project is looked at once it has settled: it may be half way through clearing.
        self._survey = QTimer(self)
        self._survey.setSingleShot(True)
        self._connect()
        self._loaded()

    def _connect(self) -> None:
        form = self.form
        self._survey.timeout.connect(self._list_layers)
        for signal in _project_signals():
            signal.connect(self._survey_soon)
        self.openedStateChanged.connect(self._opened_or_closed)
        self.session.loaded.connect(self._loaded)
        self.session.changed.connect(self._show_state)
        self.table.modelReset.connect(self._find_current)
        form.offers.said.connect(self._tell)
        form.layers.activated.connect(self._layer_chosen)
        for signal in (form.kind.activated, form.mark.activated):
            signal.connect(self._filter_chosen)
        form.search.textChanged.connect(self._filter)
        form.search.returnPressed.connect(self._start)
        form.rows.selectionModel().currentRowChanged.connect(self._row_chosen)
        form.rows.doubleClicked.connect(lambda: self._show_current())
        form.zoom.triggered.connect(lambda: self._show_current())
        form.previous.triggered.connect(lambda: self._step(-1))
        form.next.triggered.connect(lambda: self._step(1))
        for mark, action in form.marks.items():
            action.triggered.connect(lambda _=False, mark=mark: self._mark(mark))

    def review(self, layer: Any = None) -> None:
        """Open on this layer if it is one of changes, at the first change that has no mark."""
        if is_reviewable(layer) and layer is not self.session.layer:
            self._open(layer)
        self.setUserVisible(True)
        self._list_layers()
        _switch_on(self.session.layer)
        self._start()

    def dispose(self) -> None:
        """Let go of the project and the map, before the panel is deleted."""
        for signal in _project_signals():
            signal.disconnect(self._survey_soon)
        self.openedStateChanged.disconnect(self._opened_or_closed)
        self._survey.stop()
        self._temporary.close()
        self.session.close()
        self.spotlight.remove()

    def _opened_or_closed(self, opened: bool) -> None:
        if opened:
            self._survey_soon()
            self._show_current(zoom=False)
        else:
            self.spotlight.clear()

    def _survey_soon(self, *_: Any) -> None:
        self._survey.start()

    def _list_layers(self) -> None:
        if self.isHidden():
            return
        layers = reviewable_layers()
        if self.session.layer not in layers:
            self._open(next(iter(layers), None))
        self.form.list_layers(layers, self.session.layer)
        self.form.offers.look_for_marks()

    def _layer_chosen(self) -> None:
        self.review(QgsProject.instance().mapLayer(self.form.layers.currentData()))

    def _open(self, layer: Any) -> None:
        self._current, self._news = None, ""
        self.form.kind.setCurrentIndex(0)
        self.form.mark.setCurrentIndex(0)
        self.form.search.clear()
        self.form.rows.sort_by_rank()
        self.session.open(layer)

    def _loaded(self) -> None:
        form = self.form
        form.list_kinds(self.table.kinds())
        form.search.setVisible(self.table.named)
        self._filter()
        form.rows.fit_columns()

    def _filter(self) -> None:
        form = self.form
        self.table.filter(form.kind.currentData(), form.search.text(), form.mark.currentData())
        form.rows.choose_columns(form.kind.currentData())

    def _filter_chosen(self) -> None:
        self._filter()
        self._start()

    def _find_current(self) -> None:
        """After sorting, filtering or reading, stay on the same change and leave the map be."""
        place = self.table.place_of(self._current.id if self._current else None)
        was, self._current = self._current, None if place is None else self.table.shown[place]
        if (
            was
            and self._current
            and was.values != self._current.values
            and not self.session.layer.isEditable()
        ):
            place = self._current = None  # A new run has given the id to another change.
        if place is not None:
            self._go_to(place)
        self._show_current(zoom=False)
        self._show_state()

    def _start(self) -> None:
        if self._current is None:
            rows = enumerate(self.table.shown)
            self._go_to(next((place for place, row in rows if not row.review), 0))
        else:
            self._show_current()
        self.form.rows.setFocus()

    def _step(self, by: int) -> None:
        self._go_to(max(self.form.rows.currentIndex().row() + by, 0))

    def _go_to(self, place: int) -> None:
        if place < len(self.table.shown):
            self.form.rows.setCurrentIndex(self.table.index(place, 0))

    def _row_chosen(self, index: Any) -> None:
        row = self.table.shown[index.row()] if index.isValid() else None
        if row is not self._current:
            self._current, self._news = row, ""
            self._show_current()
            self._show_state()

    def _show_current(self, zoom: bool = True) -> None:
        layer = self.session.layer
        if self._current is None or layer is None or self.isHidden():
            self.spotlight.clear()
        else:
            self.spotlight.show(layer.getFeature(self._current.id).geometry(), layer.crs(), zoom)

    def _mark(self, mark: str) -> None:
        if self._current is None:
            return
        try:
            self.session.mark(self._current, mark)
        except marks.NotSavedError as error:
            self._tell(str(error))
        else:
            if mark:
                self._step(1)
            self._tell("")

    def _tell(self, news: str) -> None:
        self._news = news
        self._show_state()

    def _show_state(self) -> None:
        form, layer = self.form, self.session.layer
        if layer is None or not self.table.names:
            obstacle = notice = tr(
                "No layer to review. Run Compare line networks or Compare connectivity, or add "
                "their layer of changes or breaks to the project."
            )
        else:
            obstacle = marks.obstacle(layer)
            notice = self._news or obstacle or marks.caution(layer)
        form.notice.setText(notice)
        form.notice.setVisible(bool(notice))
        form.offers.refresh()
        form.count.setText(marks.progress(self.table.tally) if self.table.names else "")
        for action in form.marks.values():
            action.setEnabled(self._current is not None and not obstacle)
        form.zoom.setEnabled(self._current is not None)
        for action in (form.previous, form.next):
            action.setEnabled(bool(self.table.shown))
        form.rows.viewport().update()


def _switch_on(layer: Any) -> None:
    """An earlier run's group is off, and its changes would be outlines around nothing."""
    node = None if layer is None else QgsProject.instance().layerTreeRoot().findLayer(layer.id())
    if node is not None:
        node.setItemVisibilityCheckedParentRecursive(True)


def _project_signals() -> list[Any]:
    """Those after which the list of layers may be out of date."""
    project = QgsProject.instance()
    return [project.layersAdded, project.layersRemoved, project.layerTreeRoot().nameChanged]
