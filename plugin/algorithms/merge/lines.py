"""The merged lines as QGIS geometries, in the base's CRS and with its Z and M."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsWkbTypes

from ....core.arrays import run_starts
from ....core.merging import Woven, measured, noded, placed
from ....core.parallel import interruptibly
from ...about import tr
from ...inputs.crs import metres_per_unit
from ...inputs.lines import Inputs
from ...inputs.source import Source
from ...inputs.vertices import as_geometry, lines_of
from ...outputs.writing.recasting import line_type
from .arcs import with_arcs


class Lines:
    """Only the features that the merge touches are read again."""

    def __init__(self, inputs: Inputs, woven: Woven, split: bool) -> None:
        self._base, self._split = inputs.sources[0], split
        joins, additions, plane = woven.joins, woven.additions, inputs.plane
        crs = self._base.crs if self._base.crs.isValid() else plane.crs
        vertices, part, owner = _vertices(self._base, np.unique(joins.feature))
        xy = plane.unproject(joins.xy, crs)
        lines = noded(vertices, part, owner, joins, xy, metres_per_unit(crs))
        #: By feature and part: the vertices, a mask of the joins, and one of the cuts.
        self.touched: dict[int, list[Any]] = {}
        columns = (_by_line(x, lines.part) for x in (lines.vertices, lines.is_join, lines.cuts))
        for fid, *own in zip(owner[run_starts(part)].tolist(), *columns):
            self.touched.setdefault(fid, []).append(own)

        xyzm = np.column_stack([plane.unproject(additions.xy, crs), _z_and_m(inputs, woven)])
        self._added = interruptibly(
            lambda _: np.nan_to_num(placed(additions, xyzm, joins, lines.places)),
            self._base.job.progress,
        )
        self._line = additions.line

    def added(self) -> Iterator[Any]:
        """One at a time: a state's would fill gigabytes."""
        return (as_geometry([line]) for line in _by_line(self._added, self._line))

    def of(self, feature: Any) -> list[Any]:
        """A ``touched`` feature's geometry, or one for each of its lines if it is cut."""
        geometry, parts = feature.geometry(), self.touched[feature.id()]
        lines = []
        for vertices, is_join, cuts in parts:
            ends = [0, *np.flatnonzero(cuts & self._split), len(cuts)]
            lines += [(vertices[a : b + 1], is_join[a : b + 1]) for a, b in zip(ends, ends[1:])]
        groups = [lines] if len(lines) == len(parts) else [[line] for line in lines]
        if geometry.constGet().hasCurvedSegments():
            return [with_arcs(group, geometry, self._base.outlines) for group in groups]
        return [as_geometry([vertices for vertices, _ in group]) for group in groups]


def _vertices(source: Source, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Some features' vertices ``(n, 4)``, and each one's line and feature."""
    owners, lines = [], []
    for feature in source.iterate(QgsFeatureRequest().setFilterFids(ids.tolist())):
        source.job.progress()
        for line in lines_of(source, feature):
            owners.append(feature.id())
            lines.append(line)
    part = np.repeat(np.arange(len(lines)), np.array(list(map(len, lines)), np.intp))
    return np.concatenate([np.empty((0, 4)), *lines]), part, np.array(owners, np.int64)[part]


def _z_and_m(inputs: Inputs, woven: Woven) -> np.ndarray:
    """Of the added vertices: the other layer's, where both layers have them; else NaN."""
    additions, other = woven.additions, inputs.sources[1]
    columns = np.full((len(additions.xy), 2), np.nan)
    if not len(additions.sources):
        return columns
    kinds = map(line_type, inputs.sources)
    ours, theirs = (np.array([QgsWkbTypes.hasZ(kind), QgsWkbTypes.hasM(kind)]) for kind in kinds)
    for name in np.array(["Z", "M"])[theirs & ~ours]:
        message = tr("the base has no {name}, so the added lines lose theirs.")
        other.job.say(other.describe(message.format(name=name)))
    if ours[0] and not theirs[0]:
        message = tr("it has no Z, so the added lines take theirs from the joins nearby.")
        other.job.say(other.describe(message))
    if (both := ours & theirs).any():
        vertices, part, owner = _vertices(other, additions.sources)
        xy = inputs.plane.project(vertices[:, :2], other)
        given = additions, vertices, xy, part, owner
        columns[:, both] = interruptibly(lambda _: measured(*given), other.job.progress)[:, both]
    return columns


def _by_line(rows: np.ndarray, line: np.ndarray) -> Iterator[np.ndarray]:
    starts = np.flatnonzero(run_starts(line)).tolist()
    return (rows[start:end] for start, end in zip(starts, [*starts[1:], None]))
