"""Reading a solution: which stretches of each layer found a partner, and what is left over.

A patch also rounds the corners of a line that has no partner. So a stretch that a patch *absorbs*
counts as matched only if the other layer borders the same patch, nearer than any residual edge that
merely takes the stretch's place.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, components, expand, group_batches
from ..flow.complex import Complex, Solution
from ..geometry import plane
from ..meshing.network import CANDIDATE, REFERENCE
from ..meshing.problem import Problem
from ..meshing.survey import divisions

#: The residual's kinds. The first two have the index of their layer.
KINDS = np.array(["missing", "extra", "connector"])
CONNECTOR = 2

#: A residual edge takes a stretch's place only if it runs within about 55° of the same way.
_ALONGSIDE = 0.57


@dataclass(frozen=True)
class Matching:
    matched: Array  #: (p, 2) the matched share of each layer on each piece
    offsets: Array  #: (p, 2) the mean gap times that share
    residual: Array  #: (e, 3) |x| split by kind
    origin: Array  #: (e, 2) the piece of each layer that an edge's residual is, or stands in for
    between: Array  #: (f,) whether a triangle's patch borders both layers


@dataclass(frozen=True)
class _Stretches:
    """Mesh edges on the border of patches, cut short enough to be found by their middles."""

    edge: Array
    xy: Array  #: directed as the chain runs
    group: Array
    share: Array  #: of the edge's length


def cell_groups(complex: Complex, values: Array) -> Array:
    """Labels of the connected sets of cells with one non-zero value."""
    padded = np.append(values, 0)
    left = padded[complex.left]
    same = np.flatnonzero((left != 0) & (left == padded[complex.right]))
    return components(complex.left[same], complex.right[same], len(values))


def between_layers(complex: Complex, winding: Array, absorbed: Array) -> Array:
    """Whether each cell's patch borders both layers, given the edges ``(e, 2)`` that it absorbs."""
    group, _, borders = _patch_borders(complex, winding, absorbed)
    return borders.all(axis=0)[group]


def _patch_borders(complex: Complex, winding: Array, absorbed: Array) -> tuple[Array, Array, Array]:
    """The patch of each cell and of each edge, and ``(2, patches)``: which layers border it.

    Windings of one sign count as one patch, since stacked gaps hide their outer layer.
    """
    group = cell_groups(complex, np.sign(winding))
    depth = np.abs(np.append(winding, 0))
    inner = np.where(depth[complex.left] >= depth[complex.right], complex.left, complex.right)
    edge_group = np.append(group, -1)[inner]
    borders = [np.bincount(edge_group[own], minlength=len(group)) > 0 for own in absorbed.T]
    return group, edge_group, np.array(borders)


def match(problem: Problem, solution: Solution, scale: float) -> Matching:
    mesh, chain, lines = problem.mesh, problem.chain, len(problem.pieces.link)
    mass, absorbed, residual = _account(problem.layers, solution.residual.astype(np.int32))
    group, edge_group, borders = _patch_borders(mesh.complex, solution.patches, absorbed > 0)
    matched = (mass[:lines] - absorbed[:lines] - residual[:lines, :2]).astype(float)
    origin = np.repeat(np.arange(len(chain), dtype=np.int32)[:, None], 2, axis=1)
    result = Matching(
        matched, np.zeros(matched.shape), residual, origin, borders.all(axis=0)[group]
    )
    on_layer = np.zeros((2, len(mesh.points)), bool)
    for layer in (REFERENCE, CANDIDATE):
        on_layer[layer, mesh.edges[mass[:, layer] > 0]] = True
    apart = 10 * np.abs(mesh.points).max(initial=1)

    involved = np.flatnonzero(
        absorbed[:, REFERENCE] | absorbed[:, CANDIDATE] | residual[:, CONNECTOR]
    )
    involved = involved[np.argsort(edge_group[involved], kind="stable")]
    for batch in group_batches(edge_group[involved]):
        edge = involved[batch]
        sides = [_stretch(problem, edge[own > 0], chain, edge_group) for own in absorbed[edge].T]
        loose = _stretch(
            problem, edge[residual[edge, CONNECTOR] > 0], solution.residual, edge_group
        )
        for layer, own in enumerate(sides):
            _, gap = _nearest(own, sides[1 - layer], apart)
            stand_in, distance = _nearest(own, loose, apart, alongside=True)
            paired = (gap <= 2 * scale) & (gap <= distance)
            amount = (own.share * absorbed[own.edge, layer])[paired]
            np.add.at(result.matched[:, layer], own.edge[paired], amount)
            np.add.at(result.offsets[:, layer], own.edge[paired], amount * gap[paired])

            chord = np.isin(loose.edge, loose.edge[stand_in[~paired & (stand_in >= 0)]])
            chord &= on_layer[layer, mesh.edges[loose.edge]].all(axis=1)
            chord |= ~borders[1 - layer, loose.group]
            _claim_chords(result, layer, own, loose, chord, apart)
    for values in (result.matched, result.offsets):
        values /= np.maximum(mass[:lines], 1)
    return result


def _stretch(problem: Problem, edge: Array, signs: Array, edge_group: Array) -> _Stretches:
    mesh = problem.mesh
    ends = np.where(signs[edge, None] > 0, mesh.edges[edge], mesh.edges[edge, ::-1])
    counts = divisions(mesh.complex.face_weights[edge], problem.spacing)
    parent, rank = expand(counts)
    shares = np.stack([rank, rank + 1], axis=1) / counts[parent, None]
    xy = plane.along(mesh.points[ends][parent, None], shares)
    return _Stretches(edge[parent], xy, edge_group[edge[parent]], 1 / counts[parent])


def _claim_chords(
    result: Matching, layer: int, own: _Stretches, loose: _Stretches, chord: Array, apart: float
) -> None:
    """The chord of a shortcut is missing or extra, like the line whose place it takes."""
    residual = result.residual
    replaced, _ = _nearest(loose, own, apart, which=chord & (residual[loose.edge, CONNECTOR] > 0))
    edge, replaced = loose.edge[replaced >= 0], own.edge[replaced[replaced >= 0]]
    off_line = residual[edge, layer] == 0
    result.origin[edge[off_line], layer] = replaced[off_line]
    residual[edge, layer] += residual[edge, CONNECTOR]
    residual[edge, CONNECTOR] = 0


def _account(layers: Array, residual: Array) -> tuple[Array, Array, Array]:
    """On each edge: each layer's multiplicity, how much of it patches absorb, and |x| by kind."""
    signed = layers * np.array([1, -1], layers.dtype)
    chain = signed[:, REFERENCE] + signed[:, CANDIDATE]
    way = np.sign(chain)
    unopposed = np.clip(signed * way[:, None], 0, np.abs(chain)[:, None])
    stays = np.maximum(residual * way, 0)
    missing = np.minimum(stays, unopposed[:, REFERENCE])
    extra = np.minimum(stays - missing, unopposed[:, CANDIDATE])
    by_kind = np.stack([missing, extra, np.abs(residual) - missing - extra], axis=1)
    return np.abs(layers), unopposed - by_kind[:, :2], by_kind


def _nearest(
    seekers: _Stretches,
    targets: _Stretches,
    apart: float,
    alongside: bool = False,
    which: Array | bool = True,
) -> tuple[Array, Array]:
    """For each seeker, the nearest target on the same patch (or −1) and its distance."""
    index, distance = np.full(len(seekers.edge), -1), np.full(len(seekers.edge), np.inf)
    asking = np.flatnonzero(np.isin(seekers.group, targets.group) & which)
    if not len(asking):
        return index, distance
    # A third coordinate keeps the patches apart, so one tree serves them all.
    middles = plane.midpoints(seekers.xy[asking])
    tree = plane.point_tree(np.column_stack([plane.midpoints(targets.xy), targets.group * apart]))
    query = np.column_stack([middles, seekers.group[asking] * apart])
    _, found = tree.query(query, 3, distance_upper_bound=apart / 2)
    found = np.where(found < len(targets.edge), found, found[:, :1])
    xy = targets.xy[found]
    _, gaps = plane.project(middles[:, None], xy)
    if alongside:
        direction = plane.unit(plane.vectors(seekers.xy[asking]))[:, None]
        gaps[plane.dot(direction, plane.unit(plane.vectors(xy))) < _ALONGSIDE] = np.inf
    row, best = np.arange(len(asking)), gaps.argmin(axis=1)
    distance[asking] = gaps[row, best]
    index[asking] = np.where(np.isfinite(gaps[row, best]), found[row, best], -1)
    return index, distance
