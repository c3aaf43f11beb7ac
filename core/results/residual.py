"""The residual as lines, merged into runs of one kind, source and multiplicity."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, distinct, order_by, run_starts, sum_by
from ..geometry import plane
from ..geometry.features import Features
from ..geometry.paths import directed_edges_by_leg
from ..geometry.segments import CANDIDATE, REFERENCE
from ..geometry.wkb import runs_wkb
from ..meshing.problem import Problem
from .piece_atoms import PieceAtoms, source_ids
from .residual_kinds import CONNECTOR, KINDS, Kinds


def residual_features(problem: Problem, x: Array, kinds: Kinds, atoms: PieceAtoms) -> Features:
    left = np.flatnonzero(x.take(atoms.piece))
    edge, xy, ends = _parts(problem, x, atoms, left)
    row, kind = np.nonzero(kinds.residual.take(edge, axis=0))
    edge = edge.take(row)
    atom = np.append(left, 0).take(row, mode="clip")
    source, count = _sources(problem, kinds, atoms, atom, edge, kind), kinds.residual[edge, kind]
    backward = (x.take(edge) < 0) != (kind == CANDIDATE)
    xy, ends = _directed(xy, row, backward), _directed(ends, row, backward)

    lines, lengths, head = _merge_runs(xy, problem.network.origin, ends, source, kind, count)
    return Features(
        lines,
        {
            "kind": KINDS[kind[head]],
            "source_id": np.where(kind[head] == CONNECTOR, np.array(None), source[head]),
            "count": count[head].astype(np.int64),
            "length_m": lengths,
        },
        packed=True,
    )


def _parts(
    problem: Problem, x: Array, atoms: PieceAtoms, atom: Array
) -> tuple[Array, Array, Array]:
    """These atoms and then the residual's other edges: the mesh's edge, coordinates and ends.

    Pieces go in as their atoms, so that a run can end where an input line does.
    """
    mesh, pieces = problem.mesh, len(problem.pieces.parent)
    rest = pieces + np.flatnonzero(x[pieces:])
    edge = np.concatenate([atoms.piece.take(atom), rest])
    chords = mesh.points.take(mesh.edges.take(rest, axis=0), axis=0)
    ends, inner = mesh.edges.take(edge, axis=0), np.flatnonzero(~run_starts(edge))
    ends[inner, 0] = ends[inner - 1, 1] = len(mesh.points) + inner
    return edge, np.concatenate([atoms.xy.take(atom, axis=0), chords]), ends


def _sources(
    problem: Problem, kinds: Kinds, atoms: PieceAtoms, under: Array, edge: Array, kind: Array
) -> Array:
    """The input line that each part of the residual is, or stands in for; 0 for a connector.

    ``under`` is each part's atom, unless it is a chord.
    """
    source = np.zeros(len(edge), np.int64)
    for layer in (REFERENCE, CANDIDATE):
        own = np.flatnonzero(kind == layer)
        atom, origin = under.take(own), kinds.origin[edge.take(own), layer]
        stands_in = origin != edge.take(own)
        atom[stands_in] = np.searchsorted(atoms.piece, origin[stands_in])
        source[own] = source_ids(problem, atoms, layer).take(atom, mode="clip")
    return source


def _directed(pairs: Array, row: Array, backward: Array) -> Array:
    """Rows of an array ``(n, 2, ...)``, with the two halves of the backward ones swapped."""
    first = 2 * row + backward
    return pairs.reshape(-1, *pairs.shape[2:]).take(np.stack([first, first ^ 1], axis=1), axis=0)


def _merge_runs(xy: Array, origin: Array, ends: Array, *keys: Array) -> tuple[Array, Array, Array]:
    """Join segments with equal keys through shared ends: each line's WKB, length and first."""
    if not len(xy):
        return np.empty(0, object), np.empty(0), np.empty(0, np.intp)
    order = order_by(*keys[::-1])
    group = np.empty(len(order), np.int64)
    group[order] = np.cumsum(run_starts(*(key.take(order) for key in keys)))
    _, node = distinct(group.repeat(2) * (int(ends.max()) + 1) + ends.ravel())
    order, flipped, starts = directed_edges_by_leg(node.reshape(-1, 2))
    lengths = sum_by(np.cumsum(starts) - 1, plane.lengths(xy).take(order), 0)
    return runs_wkb(xy, order, flipped, starts, origin), lengths, order[starts]
