"""Asking GDAL what a file holds, and hearing its failures."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from osgeo import gdal


@contextmanager
def gdal_failures() -> Iterator[list[str]]:
    """Collects the failures that GDAL meets on this thread, which QGIS would only log."""
    failures: list[str] = []

    def note(level: int, number: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    gdal.PushErrorHandler(note)
    try:
        yield failures
    finally:
        gdal.PopErrorHandler()


def tables_in(path: Path | str) -> list[str]:
    """The names of a file's tables, in order; none if it cannot be read."""
    with _dataset(path) as dataset:
        count = dataset.GetLayerCount() if dataset else 0
        return [dataset.GetLayer(number).GetName() for number in range(count)]


def files_behind(path: Path) -> list[str]:
    """The files that a folder of layers or a VRT file stands for."""
    with _dataset(path) as dataset:
        return list((dataset and dataset.GetFileList()) or ())


@contextmanager
def _dataset(path: Path | str) -> Iterator[Any]:
    with gdal_failures():
        try:
            dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR)
        except RuntimeError:  # if another plugin has switched GDAL's exceptions on
            dataset = None
        yield dataset
