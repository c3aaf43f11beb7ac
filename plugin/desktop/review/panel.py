"""The dock: choosing a layer, stepping through its rows, and marking them."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QTimer, pyqtSignal

from ...about import tr
from ...marks.layers import is_reviewable, output_of
from ..again.repeater import Repeater
from . import marks, notices
from .form import Form
from .offers import Offers
from .partners import LinkedStretches
from .rows import Row, reviewable_layers
from .selection import Selection
from .session import Session
from .spotlight import Spotlight
from .steps import Steps
from .temporary import TemporaryRows


class ReviewPanel(QgsDockWidget):
    begun = pyqtSignal(object)  #: the user has chosen this layer, and is about to look at the map

    def __init__(self, canvas: Any, parent: Any = None) -> None:
        super().__init__(tr("Review"), parent)
        self.setObjectName("flatnormReviewPanel")
        self.session, self.spotlight, self.runner = Session(self), Spotlight(canvas), Repeater(self)
        self._temporary, self._partners = TemporaryRows(self), LinkedStretches()
        self.table = self.session.table
        self.form = Form(self.table, Steps(self.session, self.runner), Offers(self.session))
        self.selection = Selection(self.session, self.form.rows)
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
        for signal in (self.session.changed, self.selection.changed, self.runner.started):
            signal.connect(self._show_state)
        self.table.modelAboutToBeReset.connect(form.note.finish)
        self.table.modelReset.connect(self._find_current)
        for signal in (form.offers.said, form.steps.said, self.runner.failed):
            signal.connect(self._tell)
        self.runner.ended.connect(self._ran_again)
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
        form.undo.triggered.connect(lambda: self._attempt(self._undo))
        form.note.written.connect(self._write_note)
        for mark, action in form.marks.items():
            action.triggered.connect(lambda _=False, m=mark: self._attempt(lambda: self._mark(m)))

    def review(self, layer: Any = None) -> None:
        """Open on this layer if it can be reviewed, at its selection or its first unmarked row."""
        if is_reviewable(layer) and layer is not self.session.layer:
            self._open(layer)
        self.setUserVisible(True)
        self._list_layers()
        if self.session.layer is not None:
            _switch_on(self.session.layer)
            self.begun.emit(self.session.layer)
        self._start()
        self._tell(notices.on_opening(layer, self.session.layer))

    def dispose(self) -> None:
        """Let go of the project and the map, before the panel is deleted."""
        for signal in _project_signals():
            signal.disconnect(self._survey_soon)
        self.openedStateChanged.disconnect(self._opened_or_closed)
        self._survey.stop()
        self.runner.close()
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
        if self.session.layer not in (layers or [None]):
            self._open(next(iter(layers), None))
        self.form.list_layers(layers, self.session.layer)
        self.form.offers.look_for_marks()

    def _layer_chosen(self) -> None:
        self.review(QgsProject.instance().mapLayer(self.form.layers.currentData()))

    def _ran_again(self, layer: Any, tally: str) -> None:
        """The map stays where it is, so that the analyst sees what has become of that place."""
        if layer is not None and not self.isHidden():
            self._open(layer)
            self._list_layers()
            self.begun.emit(layer)
        self._tell(tally)

    def _open(self, layer: Any) -> None:
        self.form.note.finish()
        self._current, self._news = None, ""
        self.form.clear_filters()
        self.session.open(layer)

    def _loaded(self) -> None:
        form = self.form
        form.list_kinds(self.table.kinds())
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
        """After sorting, filtering or reading, stay on the same row and leave the map be."""
        place = self.table.place_of(self._current.id if self._current else None)
        was, self._current = self._current, None if place is None else self.table.shown[place]
        if (
            was
            and self._current
            and was.values != self._current.values
            and not self.session.layer.isEditable()
        ):
            place = self._current = None  # A new run has given the id to another change.
        if not self.selection.from_map() and place is not None:
            self.selection.go_to(place)
        self._show_current(zoom=False)
        self._show_state()

    def _start(self) -> None:
        if self._current is None:
            rows = enumerate(self.table.shown)
            self.selection.go_to(next((place for place, row in rows if not row.review), 0))
        elif not self.selection.rows()[1:]:
            self._show_current()
        self.form.rows.setFocus()

    def _step(self, by: int) -> None:
        self.selection.go_to(max(self.form.rows.currentIndex().row() + by, 0))

    def _row_chosen(self, index: Any) -> None:
        row = self.table.shown[index.row()] if index.isValid() else None
        if row is not self._current:
            self._current, self._news = row, ""
            self.form.note.finish()
            self._show_current(zoom=not self.selection.copying)
            self._show_state()

    def _show_current(self, zoom: bool = True) -> None:
        layer = self.session.layer
        if self._current is None or layer is None or self.isHidden():
            self.spotlight.clear()
            return
        row = layer.getFeature(self._current.id)
        partners = self._partners.of(layer, row) if output_of(layer) == "MATCHES" else []
        self.spotlight.show(row.geometry(), layer.crs(), zoom, partners)

    def _mark(self, mark: str) -> None:
        self.form.note.finish()
        rows = self.selection.rows()
        self.session.write({row: {"review": mark} for row in rows})
        if rows[1:]:
            # The map stays, to show them all in their new look.
            self.session.layer.removeSelection()
        elif rows and mark:
            self._step(1)

    def _write_note(self, rows: list[Row], note: str) -> None:
        self._attempt(lambda: self.session.write({row: {"note": note} for row in rows}))

    def _undo(self) -> None:
        self.form.note.finish()
        rows = self.session.undo()
        if len(rows) == 1 and (place := self.table.place_of(rows[0].id)) is not None:
            self.selection.go_to(place)

    def _attempt(self, step: Callable[[], None]) -> None:
        try:
            step()
        except marks.NotSavedError as error:
            self._tell(str(error))
        else:
            self._tell("")

    def _tell(self, news: str) -> None:
        self._news = news
        self._show_state()

    def _show_state(self) -> None:
        layer = self.session.layer if self.table.names else None
        news = tr("Running again…") if self.runner.busy else self._news
        notice = news or notices.standing(layer)
        self.form.show_state(layer, self.selection.rows(), notice, self.session.can_undo)


def _switch_on(layer: Any) -> None:
    """An earlier run's group is off, and its changes would be outlines around nothing."""
    if (node := QgsProject.instance().layerTreeRoot().findLayer(layer.id())) is not None:
        node.setItemVisibilityCheckedParentRecursive(True)


def _project_signals() -> list[Any]:
    """Those after which the list of layers may be out of date."""
    project = QgsProject.instance()
    return [project.layersAdded, project.layersRemoved, project.layerTreeRoot().nameChanged]
