"""``flatnorm:perturb``. It reads vertices through QGIS, because Shapely drops M values."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsLineString, QgsMultiLineString, QgsWkbTypes

from ....core.studies.perturbation import draw_shifts, find_nodes
from ...about import tr
from ...compat import LINE_GEOMETRY
from ...inputs.lines import announce_plane, open_sources
from ...inputs.linework import straightened
from ...inputs.projection import choose_plane, sample
from ...outputs.carrying import inherited_fields, line_type
from ...outputs.presentation import LINE
from ...outputs.writing import Sink
from ...running.job import Job


def run(job: Job) -> None:
    radius = job.length("RADIUS")
    (source,) = open_sources(job, ("INPUT",))
    features, parts, owners = list(source.iterate()), [], []
    for index, feature in enumerate(features):
        job.progress(0.3 * index / len(features))
        geometry = straightened(feature.geometry())
        if geometry.type() == LINE_GEOMETRY and geometry.length() != 0 and not geometry.isEmpty():
            for line in geometry.constParts():
                if line.numPoints():
                    parts.append([(p.x(), p.y(), p.z(), p.m()) for p in line.points()])
                    owners.append(index)
    if not parts:
        raise source.no_lines()
    kept = sorted(set(range(len(features))) - set(owners))
    source.warn_skipped([features[i].id() for i in kept], tr("null, zero-length or not a line"))
    vertices, part = (
        np.concatenate(parts),
        np.repeat(np.arange(len(parts)), [len(p) for p in parts]),
    )
    source.check_finite(vertices[:, :2], np.array([features[i].id() for i in owners])[part])

    plane = choose_plane(job, [(source, sample(vertices[:, :2]))])
    xy = plane.project(vertices[:, :2], source)
    announce_plane(job, plane, plane.distortion(sample(xy)))
    nodes = find_nodes(xy, part)
    job.progress(0.5)
    rng = np.random.default_rng(job.get("Int", "SEED"))
    shift = draw_shifts(
        nodes, radius, job.get("Enum", "MODE"), job.get("Boolean", "KEEP_ENDS"), rng
    )

    moved = shift.any(axis=1)
    result = np.column_stack([np.interp(nodes.position, np.arange(len(xy)), v) for v in vertices.T])
    # Nodes that stay keep their coordinates exactly, with no trip through the projection.
    changed, added = moved[nodes.node], nodes.position % 1 > 0
    result[changed, :2] = plane.unproject((nodes.points + shift)[nodes.node[changed]])
    original = np.empty((len(moved), 2))
    original[nodes.node[~added]] = result[~added, :2]
    result[added, :2] = original[nodes.node[added]]
    lines: dict[int, list[np.ndarray]] = {}
    for owner, line in zip(owners, np.split(result, np.flatnonzero(np.diff(nodes.part)) + 1)):
        lines.setdefault(owner, []).append(line)

    def rows() -> Iterator[tuple[Any, list[Any]]]:
        for index, feature in enumerate(features):
            geometry = feature.geometry()
            yield (
                _rebuild(geometry, lines[index]) if index in lines else geometry,
                feature.attributes(),
            )

    if job.wants("OUTPUT"):
        fields, kind = (
            inherited_fields(job, "OUTPUT", source, ()),
            QgsWkbTypes.linearType(line_type(source)),
        )
        sink = Sink(job, "OUTPUT", fields, kind, plane.output_crs, LINE)
        sink.add(rows())
        sink.close()
    message = tr("Moved {count} of {total} nodes by up to {radius:g} m.")
    job.say(message.format(count=moved.sum(), total=len(moved), radius=radius))


def _rebuild(original: Any, lines: list[np.ndarray]) -> Any:
    kind, whole = original.wkbType(), QgsMultiLineString()
    for line in lines:
        x, y, z, m = line.T.tolist()
        whole.addGeometry(
            QgsLineString(
                x, y, z if QgsWkbTypes.hasZ(kind) else [], m if QgsWkbTypes.hasM(kind) else []
            )
        )
    return QgsGeometry(whole if original.isMultipart() else whole.geometryN(0).clone())
