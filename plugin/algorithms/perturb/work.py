"""The work of ``flatnorm:perturb``."""

from __future__ import annotations

import numpy as np

from ....core.geometry import Segments, touches
from ....core.studies import Nodes, draw_shifts, find_nodes
from ...about import tr
from ...inputs.lines import open_sources, read_inputs
from ...inputs.projection import Plane, may_part
from ...inputs.source import Source
from ...inputs.vertices import Vertices
from ...outputs.project.presentation import LINE
from ...outputs.writing.carrier import Carrier
from ...running.job import Job


def run(job: Job) -> None:
    radius, rng = job.length("RADIUS"), np.random.default_rng(job.get("Int", "SEED"))
    inputs = read_inputs(job, open_sources(job, ("INPUT",)), one_mesh=False)
    (source,), plane = inputs.sources, inputs.plane
    vertices = Vertices.of(source)
    if plane.bends(source):
        vertices = _with_junctions(vertices, source)
    nodes = find_nodes(plane.project(vertices.xyzm[:, :2], source), vertices.part)
    job.progress(0.5)
    mode, keep_ends = job.get("Enum", "MODE"), job.get("Boolean", "KEEP_ENDS")
    shift = draw_shifts(nodes, radius, mode, keep_ends, rng)
    if job.wants("OUTPUT"):
        rows = _shifted(vertices, nodes, shift, plane).rows(source)
        Carrier(job, "OUTPUT", source, plane, straight=True).write(rows, LINE)
    message = tr("Moved {count} of {total} nodes by up to {radius:g} m.")
    job.verdict = [message.format(count=shift.any(axis=1).sum(), total=len(shift), radius=radius)]


def _with_junctions(vertices: Vertices, source: Source) -> Vertices:
    """Add a vertex where a line ends on a long segment: projecting would part the two."""
    every = np.arange(len(vertices.part))
    segments = Segments.from_vertices(vertices.xyzm[:, :2], vertices.part, every)
    segment, share, points = touches(segments.xy, *may_part(segments.xy, source))
    before = segments.ids[segment]
    joined = vertices.at(np.insert(every.astype(float), before + 1, before + share))
    joined.xyzm[before + 1 + np.arange(len(before)), :2] = points
    return joined


def _shifted(vertices: Vertices, nodes: Nodes, shift: np.ndarray, plane: Plane) -> Vertices:
    """The vertices, with those that were added at junctions, after their nodes have moved."""
    xy = (moved := vertices.at(nodes.position)).xyzm[:, :2]
    # Nodes that stay keep their coordinates exactly, with no trip through the projection.
    changed, added = shift.any(axis=1)[nodes.node], nodes.position % 1 > 0
    xy[changed] = plane.unproject((nodes.points + shift)[nodes.node[changed]])
    places = np.empty((len(shift), 2))
    places[nodes.node[~added]] = xy[~added]
    xy[added] = places[nodes.node[added]]
    return moved
