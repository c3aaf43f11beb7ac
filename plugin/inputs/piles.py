"""A layer's segments in a temporary file, by tile, so that the layer itself is read only once."""

from __future__ import annotations

import tempfile
from array import array
from collections import defaultdict

import numpy as np
from qgis.core import QgsProcessingException

from ...core.arrays import run_starts
from ...core.geometry import Segments
from ..about import tr
from ..running.job import Job

Key = tuple[int, int]  #: a tile's column and row
_RECORD = np.dtype([("xy", float, (2, 2)), ("id", np.int64)])


class Piles:
    def __init__(self, job: Job) -> None:
        self._size = 0
        #: For each tile, the start and the end in bytes of each run of its records.
        self._runs: dict[Key, array[int]] = defaultdict(lambda: array("q"))
        try:
            self._file = job.cleanup.enter_context(tempfile.TemporaryFile(buffering=0))  # noqa: SIM115
        except OSError as error:
            raise _no_room(error) from None

    def add(self, segments: Segments, tiles: np.ndarray) -> None:
        """``tiles`` has a column and a row for each segment."""
        order = np.lexsort(tiles.T)
        records = np.empty(len(order), _RECORD)
        records["xy"], records["id"] = segments.xy[order], segments.ids[order]
        first = np.flatnonzero(run_starts(*tiles[order].T))
        places = (self._size + np.append(first, len(order)) * _RECORD.itemsize).tolist()
        for (column, row), start, end in zip(tiles[order[first]].tolist(), places, places[1:]):
            self._runs[column, row].extend((start, end))
        try:
            records.tofile(self._file)
        except OSError as error:
            raise _no_room(error) from None
        self._size = places[-1]

    def read(self, key: Key) -> Segments:
        runs, parts = self._runs.get(key, ()), []
        for start, end in zip(runs[::2], runs[1::2]):
            self._file.seek(start)
            parts.append(self._file.read(end - start))
        records = np.frombuffer(b"".join(parts), _RECORD)
        return Segments(records["xy"].copy(), records["id"].copy())


def _no_room(error: OSError) -> Exception:
    message = tr("The tiles cannot be set aside in the temporary folder: {cause}")
    return QgsProcessingException(message.format(cause=error))
