"""``flatnorm:perturb``. It reads vertices through QGIS, because Shapely drops M values."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsLineString, QgsMultiLineString

from ....core.geometry.overlaps import touches
from ....core.geometry.segments import Segments
from ....core.studies.perturbation import Nodes, draw_shifts, find_nodes
from ...about import tr
from ...inputs.lines import announce_plane, open_sources
from ...inputs.linework import curves_of
from ...inputs.projection import Plane, choose_plane, may_part, sample
from ...inputs.source import Source
from ...outputs.project.presentation import LINE
from ...outputs.writing.carrier import Carrier
from ...running.job import Job


def run(job: Job) -> None:
    radius = job.length("RADIUS")
    (source,) = open_sources(job, ("INPUT",))
    features = list(source.iterate())
    vertices, part, owners = _read_vertices(source, features)
    plane = choose_plane(job, [(source, sample(vertices[:, :2]))])
    if plane.bends(source):
        vertices, part = _with_junctions(vertices, part, source)
    xy = plane.project(vertices[:, :2], source)
    announce_plane(job, plane, plane.distortion(sample(xy)))
    nodes = find_nodes(xy, part)
    job.progress(0.5)
    rng = np.random.default_rng(job.get("Int", "SEED"))
    shift = draw_shifts(
        nodes, radius, job.get("Enum", "MODE"), job.get("Boolean", "KEEP_ENDS"), rng
    )

    moved, result = shift.any(axis=1), _shifted(vertices, nodes, shift, plane)
    lines: dict[int, list[np.ndarray]] = {}
    for owner, line in zip(owners, np.split(result, np.flatnonzero(np.diff(nodes.part)) + 1)):
        lines.setdefault(owner, []).append(line)

    if job.wants("OUTPUT"):
        rows = (
            (f, _rebuild(lines[i]) if i in lines else f.geometry(), ())
            for i, f in enumerate(features)
        )
        Carrier(job, "OUTPUT", source, plane, straight=True).write(rows, LINE)
    message = tr("Moved {count} of {total} nodes by up to {radius:g} m.")
    job.verdict = [message.format(count=moved.sum(), total=len(moved), radius=radius)]


def _read_vertices(source: Source, features: list[Any]) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """Each vertex's x, y, z and m, and its part's number; and each part's feature's index."""
    parts, owners = [], []
    for index, feature in enumerate(features):
        source.job.progress(0.3 * index / len(features))
        lines = [curve.curveToLine() for curve in curves_of(feature.geometry(), source.outlines)]
        if any(line.length() != 0 for line in lines):
            parts += [[(p.x(), p.y(), p.z(), p.m()) for p in line.points()] for line in lines]
            owners += [index] * len(lines)
    if not parts:
        raise source.no_lines()
    ids = np.array([feature.id() for feature in features])
    source.account_for(np.delete(ids, owners).tolist())
    vertices = np.concatenate(parts)
    part = np.repeat(np.arange(len(parts)), [len(points) for points in parts])
    source.check_finite(vertices[:, :2], ids[owners][part])
    return vertices, part, owners


def _with_junctions(
    vertices: np.ndarray, part: np.ndarray, source: Source
) -> tuple[np.ndarray, np.ndarray]:
    """Add a vertex where a line ends on a long segment: projecting would part the two."""
    segments = Segments.from_vertices(vertices[:, :2], part, np.arange(len(part)))
    segment, share, points = touches(segments.xy, *may_part(segments.xy, source))
    before = segments.ids[segment]
    added = vertices[before] + share[:, None] * (vertices[before + 1] - vertices[before])
    added[:, :2] = points
    return np.insert(vertices, before + 1, added, axis=0), np.insert(part, before + 1, part[before])


def _shifted(vertices: np.ndarray, nodes: Nodes, shift: np.ndarray, plane: Plane) -> np.ndarray:
    """The vertices, with those that were added at junctions, after their nodes have moved."""
    index = np.arange(len(vertices))
    result = np.column_stack([np.interp(nodes.position, index, values) for values in vertices.T])
    # Nodes that stay keep their coordinates exactly, with no trip through the projection.
    changed, added = shift.any(axis=1)[nodes.node], nodes.position % 1 > 0
    result[changed, :2] = plane.unproject((nodes.points + shift)[nodes.node[changed]])
    places = np.empty((len(shift), 2))
    places[nodes.node[~added]] = result[~added, :2]
    result[added, :2] = places[nodes.node[added]]
    return result


def _rebuild(lines: list[np.ndarray]) -> Any:
    whole = QgsMultiLineString()
    for line in lines:
        x, y, z, m = ([] if np.isnan(column).all() else column.tolist() for column in line.T)
        whole.addGeometry(QgsLineString(x, y, z, m))
    return QgsGeometry(whole)
