"""The menu entry that asks, then installs the missing packages in the background."""

from __future__ import annotations

import sys
from typing import Any

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMessageBox

from ..about import tr
from ..packages import dependencies
from ..packages.installer import InstallError, install


class InstallAction:
    def __init__(self, window: Any) -> None:
        self._window = window
        self._task: Any = None

    def __call__(self) -> None:
        if self._task is not None:
            self._tell(tr("The packages are being installed. The status bar shows the task."))
            return
        missing = dependencies.find_missing(dependencies.INSTALLABLE)
        if not missing:
            self._tell(tr("All the packages that Flat Norm needs are there."))
        elif any(package.name == "numpy" for package in missing):
            self._tell(dependencies.advice(missing))
        elif self._agrees(missing):
            self._start(missing)

    def _agrees(self, missing: list[dependencies.Missing]) -> bool:
        question = tr(
            "Flat Norm needs these Python packages:\n\n{packages}\n\n"
            "Download them with pip into this folder of your QGIS profile?\n{folder}\n\n"
            "QGIS's own packages stay as they are. Triangle is free to use, but its licence "
            "restricts commercial distribution."
        ).format(
            packages="\n".join(f"• {package}" for package in missing),
            folder=dependencies.private_folder(),
        )
        buttons = QMessageBox.StandardButton
        return bool(self._tell(question, buttons.Yes | buttons.No) == buttons.Yes)

    def _start(self, missing: list[dependencies.Missing]) -> None:
        def work(task: Any) -> str:
            try:
                install([package.requirement for package in missing], task.isCanceled)
            except InstallError as error:
                return tr("Nothing was installed.") + "\n\n" + str(error)
            dependencies.activate()
            if any(package.name in sys.modules for package in missing):
                return tr("The packages are installed. Restart QGIS to use them.")
            return tr("The packages are installed, and Flat Norm is ready.")

        def finished(error: Any, message: str | None = None) -> None:
            self._task = None
            self._tell(message or tr("Nothing was installed.") + f"\n\n{error}")

        title = tr("Installing packages for Flat Norm")
        self._task = QgsTask.fromFunction(title, work, on_finished=finished)
        QgsApplication.taskManager().addTask(self._task)

    def _tell(self, text: str, buttons: Any = QMessageBox.StandardButton.Ok) -> Any:
        box = QMessageBox(QMessageBox.Icon.Information, "Flat Norm", text, buttons, self._window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        return box.exec()
