"""A run's verdict and warnings in the message bar, with buttons for what comes next."""

from __future__ import annotations

import html
import os
from functools import partial
from itertools import accumulate
from typing import Any, Callable

from qgis.core import Qgis, QgsProject, QgsVectorLayer
from qgis.gui import QgsMessageBarItem, QgsMessageViewer
from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import QObject, Qt, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices

from ..about import tr
from ..marks.layers import REVIEWED, is_reviewable, output_of
from ..outputs.project import announcing
from ..outputs.project.announcing import Outcome
from . import dialogs
from .again.repeater import Repeater
from .again.repeating import parameters_of, review_behind

#: More warnings, or more characters after the headline, would hide the map. A button shows them.
_MOST_WARNINGS, _MOST_DETAIL = 3, 360


class Messages(QObject):
    """One message at a time. In a batch it tells of the last run, and counts the others."""

    told = pyqtSignal(object)

    def __init__(self, bar: Any, review: Callable[[Any], None], runner: Repeater) -> None:
        super().__init__()
        self._bar, self._review, self._runner = bar, review, runner
        runner.started.connect(self._dismiss)
        self._item: Any = None
        self._runs: list[Outcome] = []  #: since the message was last closed
        # Queued, since a run may end in another thread, and its layers are loaded just after.
        self.told.connect(self._hear, Qt.ConnectionType.QueuedConnection)
        announcing.listeners.append(self._listen)
        QgsProject.instance().cleared.connect(self._dismiss)
        QgsProject.instance().layersRemoved.connect(self._check_buttons)

    def close(self) -> None:
        announcing.listeners.remove(self._listen)
        QgsProject.instance().cleared.disconnect(self._dismiss)
        QgsProject.instance().layersRemoved.disconnect(self._check_buttons)
        self._dismiss()

    def _listen(self, outcome: Outcome) -> None:
        self.told.emit(outcome)

    def _hear(self, outcome: Outcome) -> None:
        if self._listen not in announcing.listeners or not (outcome.verdict or outcome.warnings):
            return
        runs = self._runs if self._is_up() else []
        if outcome in runs:
            self._check_buttons()
            return
        self._dismiss()
        self._runs = [*runs, outcome]
        self._push(outcome)

    def _is_up(self) -> bool:
        return any(item is self._item for item in self._bar.items())

    def _dismiss(self) -> None:
        if self._is_up():
            self._bar.popWidget(self._item)
        self._item, self._runs = None, []

    def _push(self, outcome: Outcome) -> None:
        body = _Body()
        row = QtWidgets.QHBoxLayout(body)
        row.setContentsMargins(0, 0, 0, 0)
        row.addLayout(_paragraphs(self._runs), 1)
        self._review_button = _button(row, tr("Review"), self._start_review)
        if review_behind(outcome.stored):
            _button(row, tr("Compare Again"), self._compare_again)
        if outcome.instead:
            _button(row, tr("Compare in Tiles…"), self._try_instead)
        for words, settings in outcome.remedies.items():
            _button(row, words, partial(self._remedy, settings))
        if os.path.isfile(report := outcome.results.get("REPORT") or ""):
            url = QUrl.fromLocalFile(report)
            _button(row, tr("Open Report"), lambda: QDesktopServices.openUrl(url))
        cut = len(outcome.warnings) > _MOST_WARNINGS or _details(outcome) != outcome.verdict[1:]
        if cut or len(self._runs) > 1:
            _button(row, tr("Show All"), self._show_all)
        levels = Qgis.MessageLevel
        level = levels.Warning if outcome.warnings else levels.Info
        text = html.escape(" ".join([*outcome.verdict, *outcome.warnings]), quote=False)
        self._item = QgsMessageBarItem("Flat Norm", text, level, 0)
        # QGIS logs the item's own text, but would show only its first line.
        for own in self._item.findChildren(QtWidgets.QTextEdit):
            own.hide()
        self._item.layout().addWidget(body, 1)
        self._bar.pushItem(self._item)
        self._check_buttons()

    def _check_buttons(self, *_: Any) -> None:
        if self._is_up():
            last = self._runs[-1]
            self._review_button.setVisible(bool(_loaded_changes(last) or _saved_changes(last)))

    def _start_review(self) -> None:
        last = self._runs[-1]
        layers = _loaded_changes(last) or [_load(path, last) for path in _saved_changes(last)]
        self._dismiss()
        self._review(layers[0] if layers else None)

    def _compare_again(self) -> None:
        if run := review_behind(self._runs[-1].stored):
            self._runner.start(run)

    def _try_instead(self) -> None:
        last = self._runs[-1]
        self._dismiss()
        dialogs.open_dialog(last.instead, parameters_of(last.stored) | last.stored.files)

    def _remedy(self, settings: dict[str, Any]) -> None:
        dialogs.put_dialogs_away()
        self._runner.start(self._runs[-1].stored, settings)

    def _show_all(self) -> None:
        viewer = QgsMessageViewer(self._bar.window())
        viewer.setTitle("Flat Norm")
        runs = ([run.title, *run.verdict, *map(_warning, run.warnings)] for run in self._runs)
        viewer.setMessageAsPlainText("\n\n".join(map("\n".join, runs)))
        viewer.showMessage(False)


class _Body(QtWidgets.QWidget):
    def resizeEvent(self, event: Any) -> None:
        """The bar would make room for the text as if it were wrapped in a narrow column."""
        self.setFixedHeight(self.layout().totalHeightForWidth(event.size().width()))


def _paragraphs(runs: list[Outcome]) -> Any:
    *earlier, last = runs
    texts = [" ".join(last.verdict[:1]) or last.title, " ".join(_details(last))]
    texts += map(_warning, last.warnings[:_MOST_WARNINGS])
    if (more := len(last.warnings) - _MOST_WARNINGS) > 0:
        texts.append(tr("More warnings: {count}.").format(count=more))
    if earlier:
        words = tr("This is the last of {count} runs: {subject}.")
        if warned := sum(bool(run.warnings) for run in earlier):
            words += " " + tr("Earlier runs with warnings: {warned}.")
        texts.append(words.format(subject=last.subject, count=len(runs), warned=warned))
    column = QtWidgets.QVBoxLayout()
    column.setSpacing(2)
    for text in filter(None, texts):
        label = QtWidgets.QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        label.setText(text)
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        if not column.count():
            label.setStyleSheet("font-weight: bold")
        column.addWidget(label)
    return column


def _details(outcome: Outcome) -> list[str]:
    details = outcome.verdict[1:]
    return details[: sum(total <= _MOST_DETAIL for total in accumulate(map(len, details)))]


def _warning(text: str) -> str:
    return tr("Warning: {text}").format(text=text)


def _button(row: Any, text: str, handler: Callable[[], Any]) -> Any:
    button = QtWidgets.QPushButton(text)
    button.clicked.connect(lambda: handler())
    row.addWidget(button)
    return button


def _loaded_changes(outcome: Outcome) -> list[Any]:
    layers = map(QgsProject.instance().mapLayer, outcome.layers)
    return [layer for layer in layers if is_reviewable(layer) and layer.featureCount()]


def _saved_changes(outcome: Outcome) -> list[str]:
    """Files that were written and not loaded, as in a batch."""
    sources = (outcome.results.get(name) for name in REVIEWED.keys() - outcome.expected)
    return [source for source in sources if source and os.path.isfile(source.partition("|")[0])]


def _load(source: str, outcome: Outcome) -> Any:
    """The file brings its own style. None if it can no longer be read."""
    project = QgsProject.instance()
    layer = project.addMapLayer(QgsVectorLayer(source, outcome.title, "ogr"))
    if layer is not None and (node := project.layerTreeRoot().findLayer(layer.id())) is not None:
        outcome.stored.store(node, output_of(layer))
    return layer
