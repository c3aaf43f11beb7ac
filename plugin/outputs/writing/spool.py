"""Batches of features that wait on the disk for their turn to be written."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack

import numpy as np
import shapely

from ....core.geometry import Features
from ...about import tr
from ..drafts.staging import blaming


class Spool:
    """Each batch is a line of JSON, then its geometries' WKB."""

    def __init__(self, cleanup: ExitStack) -> None:
        with blaming(tr("a temporary file"), None):
            self._file = cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115

    def add(self, features: Features) -> None:
        shapes = [wkb or b"" for wkb in shapely.to_wkb(features.geometries, output_dimension=3)]
        columns = {
            name: [values.dtype.str, np.ma.getdata(values).tolist(), _masked(values)]
            for name, values in features.fields.items()
        }
        head = json.dumps([list(map(len, shapes)), columns], default=lambda value: value.item())
        with blaming(tr("a temporary file"), None):
            self._file.write(b"".join([head.encode(), b"\n", *shapes]))
            self._file.flush()

    def __iter__(self) -> Iterator[Features]:
        self._file.seek(0)
        while head := self._file.readline():
            sizes, columns = json.loads(head)
            shapes = np.array([self._file.read(size) or None for size in sizes], object)
            fields = {name: _column(*parts) for name, parts in columns.items()}
            yield Features(shapes, fields, packed=True)


def _masked(values: np.ndarray) -> list[int]:
    return np.flatnonzero(np.ma.getmask(values)).tolist()


def _column(dtype: str, values: list[object], masked: list[int]) -> np.ndarray:
    column = np.array(values, dtype)
    return np.ma.array(column, mask=np.isin(np.arange(len(column)), masked)) if masked else column
