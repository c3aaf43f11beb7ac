"""Flat Norm: how different two line networks are, and where.

This package is a QGIS plugin. ``flatnorm.core`` is its library, which needs no QGIS.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS's entry point."""
    from .plugin.main import FlatNormPlugin

    return FlatNormPlugin(iface)
