"""Starting a stored run in the background, and seeing it home."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QMessageBox

from ...about import tr
from ...outputs.project import announcing
from ...outputs.project.announcing import Outcome
from ...outputs.project.stored_run import StoredRun, layers_of
from ...packages.advice import advice
from ...packages.dependencies import GEOMETRY, find_missing
from .. import dialogs
from .repeating import brought_up_to_date, lost_inputs, parameters_of

#: A task's context and feedback must outlive it, even if the plugin does not.
_in_use: list[Any] = []


class _Feedback(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.errors: list[str] = []

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.errors.append(error)


class Repeater(QObject):
    """One run at a time."""

    started = pyqtSignal()
    ended = pyqtSignal(object, str)  #: with the reviewed layer and its tally, if there is one
    failed = pyqtSignal(str)

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self._feedback: _Feedback | None = None
        self._task: Any = None
        self._heard: list[Outcome] = []

    @property
    def busy(self) -> bool:
        return self._feedback is not None

    def start(self, run: StoredRun, changed: dict[str, Any] | None = None) -> None:
        """With these settings changed, which later runs keep."""
        if self.busy:
            return
        if missing := find_missing(GEOMETRY):
            self.failed.emit(advice(missing))
            return
        from .replacing import Replacement  # It needs the scientific packages.

        layers, today = layers_of(run), brought_up_to_date(run)
        today = replace(today, settings=run.settings | (changed or {}))
        replacement = Replacement(today, layers, same_settings=not changed)
        if lost := lost_inputs(today):
            message = tr("“{name}” is gone or has no lines. Choose a layer in its place.")
            self.failed.emit(message.format(name=lost[0]))
        if lost or not layers:
            dialogs.open_dialog(run.algorithm, parameters_of(today))
        elif obstacle := replacement.obstacle():
            self.failed.emit(obstacle)
        elif "OUTPUT" not in layers or self._may_replace(layers["OUTPUT"]):
            self._launch(run.algorithm, parameters_of(today) | replacement.outputs(), replacement)

    def close(self) -> None:
        if self._feedback is not None:
            self._feedback.cancel()
            self._stop_listening()

    def _may_replace(self, layer: Any) -> bool:
        """A finished network is where the analyst mends by hand."""
        words = tr("A new run replaces this layer's lines, and any edits that you made to them:")
        box = QMessageBox(self.parent())
        box.setWindowTitle(tr("Run Again"))
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(f"{words}\n\n{layer.name()}")
        box.setStandardButtons(QMessageBox.StandardButton.Ok | QMessageBox.StandardButton.Cancel)
        return bool(box.exec() == QMessageBox.StandardButton.Ok)

    def _launch(self, name: str, parameters: dict[str, Any], replacement: Any) -> None:
        algorithm = QgsApplication.processingRegistry().algorithmById(f"flatnorm:{name}")
        context, feedback = QgsProcessingContext(), _Feedback()
        context.setProject(QgsProject.instance())
        _in_use.append((context, feedback))
        self._feedback = feedback
        announcing.listeners.append(self._heard.append)
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
        task.executed.connect(partial(self._finish, replacement, context, feedback))
        self._task = task
        QgsProject.instance().layersWillBeRemoved.connect(self._give_way)
        self.started.emit()
        QgsApplication.taskManager().addTask(task)

    def _give_way(self, *_: Any) -> None:
        """The run reads the project's layers in its own thread, so it must end before any goes."""
        if self._feedback is not None and not sip.isdeleted(self._task):
            self._feedback.cancel()
            self._task.waitForFinished()

    def _finish(
        self, replacement: Any, context: Any, feedback: _Feedback, succeeded: bool, results: Any
    ) -> None:
        _in_use.remove((context, feedback))
        if feedback is not self._feedback:
            return
        # It was told just now. The message bar hears of it later, and so has the tally too.
        outcome = self._heard[-1] if succeeded else None
        self._stop_listening()
        if outcome is None:
            self.failed.emit(" ".join(feedback.errors[-1:]) or tr("The run was cancelled."))
        elif obstacle := replacement.obstacle():
            self.failed.emit(obstacle)
        else:
            self.ended.emit(*replacement.take(outcome, context))

    def _stop_listening(self) -> None:
        QgsProject.instance().layersWillBeRemoved.disconnect(self._give_way)
        announcing.listeners.remove(self._heard.append)
        self._feedback = None
        self._heard.clear()
