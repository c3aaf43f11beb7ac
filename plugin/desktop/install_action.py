"""Asking, then installing the missing packages in the background.

The menu entry does it, and so does opening an algorithm that lacks a package.
"""

from __future__ import annotations

import sys
from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QApplication, QCheckBox, QMessageBox

from ..about import tr
from ..packages import offer
from ..packages.advice import advice, by_hand
from ..packages.dependencies import (
    INSTALLABLE,
    SPEED_UPS,
    Missing,
    activate,
    find_missing,
    private_folder,
)
from ..packages.installer import InstallError, install
from ..packages.proxy import Proxy, qgis_proxy

_BUTTONS = QMessageBox.StandardButton


class InstallAction:
    def __init__(self, window: Any) -> None:
        self._window = window
        self._task: Any = None
        self._asking = self._declined = False
        offer.listeners.add(self)

    def offer(self, needed: tuple[str, ...], useful: tuple[str, ...]) -> None:
        """An algorithm is being opened. After a No, only what it cannot run without is offered."""
        if self._task is None and find_missing(needed if self._declined else needed + useful):
            QTimer.singleShot(0, self)  # Once its dialog is up, so that the question is on top.

    def __call__(self) -> None:
        if self._asking:
            return
        if self._task is not None:
            self._tell(tr("The packages are being installed. The status bar shows the task."))
            return
        missing = find_missing(INSTALLABLE)
        needed = [package for package in missing if not package.awaits_restart]
        if missing and (not needed or any(package.name == "numpy" for package in missing)):
            self._tell(advice(missing))
        elif (speed_ups := find_missing(SPEED_UPS)) or needed:
            self._ask(needed, speed_ups)
        else:
            self._tell(tr("All the packages that Flat Norm can use are there."))

    def _ask(self, needed: list[Missing], speed_ups: list[Missing]) -> None:
        box = self._box(_question(needed, speed_ups), _BUTTONS.Yes | _BUTTONS.No)
        also = QCheckBox(tr("Also install the optional speed-ups"))
        also.setChecked(not needed or sys.platform != "darwin")
        if needed and speed_ups:
            box.setCheckBox(also)
        self._asking = True
        self._declined = box.exec() != _BUTTONS.Yes
        self._asking = False
        if not self._declined:
            self._start(_Order(needed, speed_ups if also.isChecked() else [], qgis_proxy()))

    def _start(self, order: _Order) -> None:
        def finished(error: Any, result: Any = None) -> None:
            self._task = None
            self._tell(order.outcome(error))

        title = tr("Installing packages for Flat Norm")
        self._task = QgsTask.fromFunction(title, order.fetch, on_finished=finished)
        QgsApplication.taskManager().addTask(self._task)

    def _tell(self, text: str) -> None:
        self._box(text, _BUTTONS.Ok).exec()

    def _box(self, text: str, buttons: Any) -> Any:
        parent = QApplication.activeModalWidget() or self._window
        box = QMessageBox(QMessageBox.Icon.Information, "Flat Norm", text, buttons, parent)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        return box


def _question(needed: list[Missing], speed_ups: list[Missing]) -> str:
    parts = [
        heading + "".join(f"\n• {package}" for package in packages)
        for heading, packages in (
            (tr("Flat Norm needs these Python packages:"), needed),
            (tr("It runs without these, but faster with them:"), speed_ups),
        )
        if packages
    ]
    if not needed:
        parts.insert(0, tr("Flat Norm has all the packages that it needs."))
    if any(package.name == "triangle" for package in speed_ups):
        parts.append(
            tr("Triangle is free to use, but its licence restricts commercial distribution.")
        )
    if speed_ups and sys.platform == "darwin":
        parts.append(
            tr("If macOS keeps worker processes from loading them, large jobs use one core only.")
        )
    question = tr(
        "Download them with pip into this folder of your QGIS profile? "
        "QGIS's own packages stay as they are."
    )
    return "\n\n".join([*parts, f"{question}\n{private_folder()}"])


@dataclass
class _Order:
    """What the user agreed to, and how it went."""

    needed: list[Missing]
    speed_ups: list[Missing]
    proxy: Proxy | None
    installed: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def fetch(self, task: Any) -> bool:
        """In the background. A speed-up goes alone, so that its failure is no other's."""
        batches = [self.needed, *([package] for package in self.speed_ups)]
        for batch in filter(None, batches):
            names, wanted = [p.name for p in batch], [p.requirement for p in batch]
            try:
                install(wanted, task.isCanceled, self.proxy)
                self.installed += names
            except InstallError as error:
                if batch is self.needed:
                    self.failures += [str(error), by_hand(wanted)]
                    break
                left_out = tr("{package}, which is optional, was left out. {cause}")
                cause = str(error).partition("\n")[0]
                self.failures.append(left_out.format(package=names[0], cause=cause))
            if task.isCanceled():
                break
            task.setProgress(100 * (batches.index(batch) + 1) / len(batches))
        return True

    def outcome(self, error: Any) -> str:
        """On the main thread, where the new packages are first imported."""
        if not self.installed:
            return "\n\n".join([tr("Nothing was installed."), *(self.failures or [str(error)])])
        activate()
        faulty = find_missing(self.installed)
        headline = tr("Installed: {list}.").format(list=", ".join(self.installed))
        if any(package.name in INSTALLABLE for package in faulty):
            headline += " " + tr("Restart QGIS to use them.")
        else:
            headline += " " + tr("Flat Norm is ready.")
        unusable = [str(package) for package in faulty if not package.awaits_restart]
        return "\n\n".join([headline, *unusable, *self.failures])
