"""Replacing files in a way that can be undone."""

from __future__ import annotations

import os
import shutil
from contextlib import ExitStack, suppress
from pathlib import Path

from ...about import tr


class Swap:
    """Puts files in place. ``undo`` brings the earlier ones back."""

    def __init__(self) -> None:
        self._undo = ExitStack()
        self._emptied: list[Path] = []

    def replace(self, new: Path, target: Path, backup: Path) -> None:
        """``new`` and ``backup`` are on the target's disk, so that moving takes no room."""
        if target.is_dir() and not (new.is_dir() and target.suffix.lower() == ".gdb"):
            raise OSError(tr("“{name}” is a folder").format(name=target.name))
        if os.path.lexists(target):
            with suppress(OSError):  # some disks have no permissions
                shutil.copymode(target, new)
            try:
                self._set_aside(target, backup)
            except PermissionError:
                self._overwrite(new, target, backup)
                return
        os.replace(new, target)
        self._undo.callback(os.replace, target, new)
        # QGIS tells by the time whether the file that it has open is out of date.
        with suppress(OSError):
            os.utime(target)

    def discard(self, target: Path, backup: Path) -> None:
        """If it is held open, as a loaded Shapefile's index is on Windows, it is emptied."""
        try:
            self._set_aside(target, backup)
        except PermissionError:
            self._overwrite(Path(os.devnull), target, backup)
            self._emptied.append(target)

    def tidy(self, *_: object) -> None:
        """Delete the emptied files, once their layers have been reloaded."""
        for path in self._emptied:
            with suppress(OSError):
                path.unlink()

    def _set_aside(self, target: Path, backup: Path) -> None:
        os.replace(target, backup)
        self._undo.callback(os.replace, backup, target)

    def undo(self) -> None:
        self._undo.close()

    def _overwrite(self, new: Path, target: Path, backup: Path) -> None:
        """Windows will not move a file that QGIS has open, but lets it be written."""
        shutil.copyfile(target, backup)
        with open(target, "r+b"):
            self._undo.callback(_pour, backup, target)
        _pour(new, target)


def _pour(source: Path, target: Path) -> None:
    # Not emptied first: the room that the earlier content had stays free for its return.
    with open(source, "rb") as content, open(target, "r+b") as file:
        shutil.copyfileobj(content, file)
        file.truncate()
