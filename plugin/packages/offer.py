"""The link from an algorithm that is being opened to the desktop's offer to install packages."""

from __future__ import annotations

import weakref
from typing import Any

#: Weak, so that the offer ends with the plugin's menu. Empty where QGIS has no window.
listeners: weakref.WeakSet[Any] = weakref.WeakSet()


def algorithm_opened(needed: tuple[str, ...], useful: tuple[str, ...]) -> None:
    """It cannot run without the ``needed`` packages; only some outputs need the ``useful`` ones."""
    for listener in listeners:
        listener.offer(needed, useful)
