"""Where the plugin's files are, its version, and its translations."""

from __future__ import annotations

import configparser
from pathlib import Path

from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtGui import QIcon

from ..core.wording import translate_with

ROOT = Path(__file__).resolve().parents[1]
RESOURCES = ROOT / "resources"


def version() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def icon() -> QIcon:
    return QIcon(str(RESOURCES / "icon.svg"))


def tr(text: str) -> str:
    """Translate. The context is the one that ``pylupdate5`` gives to a free function's strings."""
    return QCoreApplication.translate("@default", text)


translate_with(tr)
