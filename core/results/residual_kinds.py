"""Reading a solution: what each edge of the residual is, and which patches lie between the layers.

The residual need not lie on a line. It cuts corners and bridges breaks, and there it has the kind
of the line whose place it takes, if the account finds that line unmatched.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, components, expand
from ..changes.unmatched import Unmatched
from ..flow.complex import Complex, Solution
from ..geometry import plane
from ..geometry.segments import CANDIDATE, REFERENCE
from ..meshing.problem import Problem
from ..meshing.survey import divisions

#: The residual's kinds. The first two have the index of their layer.
KINDS = np.array(["missing", "extra", "connector"])
CONNECTOR = 2

#: A residual edge takes a stretch's place only if it runs within about 55° of the same way.
_ALONGSIDE = 0.57
#: And within about 25°, if it also crosses from one layer to the other.
_SLANTING = 0.9


@dataclass(frozen=True)
class Kinds:
    residual: Array  #: (e, 3) |x| split by kind
    origin: Array  #: (e, 2) the piece of each layer that an edge's residual is, or stands in for


@dataclass(frozen=True)
class Borders:
    """What each patch absorbs. Windings of one sign count as one, since a stack hides its rim."""

    absorbed: Array  #: (e, 2) whether a patch takes in each layer's line on an edge
    cell_patch: Array
    edge_patch: Array
    layers: Array  #: (2, patches) whether each layer borders it

    @property
    def between(self) -> Array:
        """Whether each cell's patch borders both layers."""
        return np.logical_and(*self.layers).take(self.cell_patch)


@dataclass(frozen=True)
class _BorderSpans:
    """Mesh edges on the border of patches, cut short enough to be found by their middles."""

    edge: Array
    xy: Array  #: directed as the chain runs
    group: Array


def cell_groups(complex: Complex, values: Array) -> Array:
    """Labels of the connected sets of cells with one non-zero value. All others get the last."""
    padded, filled = np.append(values, 0), np.flatnonzero(values)
    left = padded.take(complex.left)
    same = np.flatnonzero((left != 0) & (left == padded.take(complex.right)))
    number = np.cumsum(values != 0, dtype=np.int32) - 1
    a, b = (number.take(side.take(same)) for side in (complex.left, complex.right))
    labels = np.full(len(values), len(filled), np.int32)
    labels[filled] = components(a, b, len(filled))
    return labels


def patch_borders(complex: Complex, winding: Array, absorbed: Array) -> Borders:
    group = cell_groups(complex, np.sign(winding))
    depth, left, right = np.abs(np.append(winding, 0)), complex.left, complex.right
    inner = left + (right - left) * (depth.take(left) < depth.take(right))
    edge_group = np.append(group, np.int32(-1)).take(inner)
    layers = [np.bincount(edge_group.compress(own), minlength=len(group)) > 0 for own in absorbed.T]
    return Borders(absorbed, group, edge_group, np.array(layers))


def split_residual(problem: Problem, solution: Solution) -> tuple[Array, Borders]:
    """``(e, 3)``: |x| by kind, before any chord has a line's place. And what the patches absorb."""
    lines = slice(len(problem.pieces.edges))
    residual, layers = solution.residual[lines].astype(np.int32), problem.layers[lines]
    signed = layers[:, REFERENCE], -layers[:, CANDIDATE]
    chain = signed[REFERENCE] + signed[CANDIDATE]
    way = np.sign(chain)
    unopposed = [np.minimum(np.maximum(own * way, 0), np.abs(chain)) for own in signed]
    stays = np.maximum(residual * way, 0)
    missing = np.minimum(stays, unopposed[REFERENCE])
    extra = np.minimum(stays - missing, unopposed[CANDIDATE])
    by_kind = np.zeros((len(solution.residual), len(KINDS)), np.int32)
    absorbed = np.zeros((2, len(by_kind)), bool).T
    by_kind[:, CONNECTOR] = np.abs(solution.residual)
    for layer, left in enumerate((missing, extra)):
        by_kind[lines, layer], absorbed[lines, layer] = left, unopposed[layer] > left
        by_kind[lines, CONNECTOR] -= left
    return by_kind, patch_borders(problem.mesh.complex, solution.patches, absorbed)


def sort_residual(
    problem: Problem, x: Array, residual: Array, borders: Borders, unmatched: Unmatched
) -> Kinds:
    """Give chords their kinds. ``residual`` and ``borders`` are from ``split_residual``."""
    mesh, edge_group = problem.mesh, borders.edge_patch
    origin = np.stack([np.arange(len(x), dtype=np.int32)] * 2, axis=1)
    kinds = Kinds(residual.copy(), origin)

    loose = np.flatnonzero(residual[:, CONNECTOR])
    on_layer = np.zeros((2, len(mesh.points)), bool)
    for layer in (REFERENCE, CANDIDATE):
        on_layer[layer][mesh.edges.compress(problem.layers[:, layer] != 0, axis=0)] = True
    crosses = ~on_layer[:, mesh.edges[loose]].all(axis=2).any(axis=0)
    ends = np.where(x[loose, None] > 0, mesh.edges[loose], mesh.edges[loose, ::-1])
    chords = _BorderSpans(loose, mesh.points[ends], edge_group[loose])
    has_chord = (
        np.bincount(chords.group[chords.group >= 0], minlength=borders.layers.shape[1] + 1) > 0
    )
    for layer in (REFERENCE, CANDIDATE):
        edge = np.flatnonzero(borders.absorbed[:, layer] & has_chord.take(edge_group))
        lines = _border_spans(problem, edge, edge_group)
        chord, piece, foot, cosine = _nearest(chords, lines, np.abs(mesh.points).max(initial=1))
        alone, in_break = unmatched.at(layer, piece, foot)
        slants = (cosine > _SLANTING) & in_break
        replaces = alone & np.where(crosses[chord], slants, cosine > _ALONGSIDE)
        replaces |= ~borders.layers[1 - layer, chords.group[chord]]
        _claim(kinds, layer, loose[chord[replaces]], piece[replaces])
    return kinds


def _border_spans(problem: Problem, edge: Array, edge_group: Array) -> _BorderSpans:
    mesh, layers = problem.mesh, problem.layers.take(edge, axis=0)
    start = 2 * edge + (layers[:, REFERENCE] <= layers[:, CANDIDATE])
    xy = mesh.points.take(mesh.edges.take(np.stack([start, start ^ 1], axis=1)), axis=0)
    counts = divisions(mesh.complex.face_weights[edge], problem.spacing)
    parent, rank = expand(counts)
    xy, counts = xy.take(parent, axis=0), counts.take(parent)
    xy = np.stack([plane.along(xy, (rank + end) / counts) for end in (0, 1)], axis=1)
    return _BorderSpans(edge[parent], xy, edge_group[edge[parent]])


def _claim(kinds: Kinds, layer: int, edge: Array, replaced: Array) -> None:
    residual = kinds.residual
    first = (residual[edge, layer] == 0) & (residual[edge, CONNECTOR] > 0)
    kinds.origin[edge[first], layer] = replaced[first]
    residual[edge, layer] += residual[edge, CONNECTOR]
    residual[edge, CONNECTOR] = 0


def _nearest(chords: _BorderSpans, lines: _BorderSpans, extent: float) -> tuple[Array, ...]:
    """The chords with a line on their patch; its piece, its nearest point, and their cosine."""
    chord = np.flatnonzero(np.isin(chords.group, lines.group))
    if not len(chord):
        return chord, chord, np.empty((0, 2)), np.empty(0)
    # Not a ``Finder``, which would look into other patches. A third coordinate keeps those apart.
    middles, apart = plane.midpoints(chords.xy[chord]), 10 * extent
    tree = plane.point_tree(np.column_stack([plane.midpoints(lines.xy), lines.group * apart]))
    query = np.column_stack([middles, chords.group[chord] * apart])
    _, found = tree.query(query, 3, distance_upper_bound=apart / 2)
    found = np.where(found < len(lines.edge), found, found[:, :1])
    shares, gaps = plane.project(middles[:, None], lines.xy.take(found, axis=0))
    best = np.arange(len(chord)), gaps.argmin(axis=1)
    xy = lines.xy[found[best]]
    cosine = plane.dot(plane.unit(plane.vectors(chords.xy[chord])), plane.unit(plane.vectors(xy)))
    return chord, lines.edge[found[best]], plane.along(xy, shares[best]), cosine
