"""What follows the marks: applying them, running again, and handing the rest over."""

from __future__ import annotations

from collections import Counter
from typing import Any

from qgis.PyQt import QtWidgets
from qgis.PyQt.QtCore import pyqtSignal

from ...about import tr
from ...marks import TO_FIX
from ...marks.layers import output_of
from ...outputs.project.stored_run import stored_run
from .. import dialogs
from ..again.repeater import Repeater
from ..again.repeating import review_behind
from .applying import Plan, beyond_a_merge, merge_plans, transfer_plan
from .form import push_button
from .session import Session


class Steps(QtWidgets.QWidget):
    """A button that can do nothing yet says why, where a grey one would leave the user guessing."""

    said = pyqtSignal(str)

    def __init__(self, session: Session, runner: Repeater) -> None:
        super().__init__()
        self._session, self._runner = session, runner
        self.apply = push_button(
            tr("Apply…"), tr("Make a new layer with the rows marked to fix put right"), self._apply
        )
        self.again = push_button(
            tr("Run Again"),
            tr("Repeat the run, on the merged layer if there is one, and keep the marks"),
            self._run_again,
        )
        self.export = push_button(
            tr("Export Tasks…"), tr("Hand the rows to fix to JOSM or MapRoulette"), self._export
        )
        self.choices = QtWidgets.QMenu(self)
        row = QtWidgets.QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for button in (self.apply, self.again, self.export):
            row.addWidget(button)

    def refresh(self) -> None:
        layer = self._session.layer
        self.setEnabled(bool(self._session.table.names) and not self._runner.busy)
        self.apply.setVisible(layer is None or output_of(layer) != "DOUBTS")
        run = stored_run(layer)
        self.again.setText(tr("Compare Again") if run and review_behind(run) else tr("Run Again"))

    def _to_fix(self) -> Counter[str]:
        return Counter(row.kind for row in self._session.table.all() if row.review == TO_FIX)

    def _apply(self) -> None:
        layer = self._session.layer
        if output_of(layer) == "MATCHES":
            self._open(transfer_plan())
            return
        plans = merge_plans(to_fix := self._to_fix(), stored_run(layer))
        self.said.emit(beyond_a_merge(to_fix) if to_fix else _mark_first())
        if len(plans) == 1:
            self._open(plans[0])
        elif plans:
            self.choices.clear()
            for plan in plans:
                action = self.choices.addAction(plan.words.replace("&", "&&"))
                action.triggered.connect(lambda _=False, plan=plan: self._open(plan))
            self.choices.popup(self.apply.mapToGlobal(self.apply.rect().bottomLeft()))

    def _open(self, plan: Plan) -> None:
        if (layer := self._session.layer) is None:
            return
        parameters = plan.parameters(layer, stored_run(layer))
        if not plan.roles.keys() <= parameters.keys():
            message = tr(
                "The layers that were compared are not known, or gone. {plan}: choose them."
            )
            self.said.emit(message.format(plan=plan.words))
        dialogs.open_dialog(plan.algorithm, parameters, closes=True)

    def _run_again(self) -> None:
        if run := stored_run(self._session.layer):
            self._runner.start(review_behind(run) or run)
        else:
            message = tr(
                "This layer does not have its run's settings: it was added from a file, or made by "
                "an earlier version. Run the algorithm from the menu, and take its marks over."
            )
            self.said.emit(message)

    def _export(self) -> None:
        layer: Any = self._session.layer
        self.said.emit("" if self._to_fix() else _mark_first())
        dialogs.open_dialog("exporttasks", {"INPUT": layer.id()}, closes=True)


def _mark_first() -> str:
    return tr("No row is marked to fix. Press 1 on those that are.")
