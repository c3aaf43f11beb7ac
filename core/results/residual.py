"""The residual as lines, merged into runs of one kind, source and multiplicity."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import Array, run_ends, run_starts
from ..geometry.features import Features
from ..geometry.paths import chain_directed
from ..meshing.network import CANDIDATE, REFERENCE
from ..meshing.problem import Problem
from .attribution import Atoms, source_ids
from .kinds import CONNECTOR, KINDS, Kinds


def residual_features(problem: Problem, x: Array, kinds: Kinds, atoms: Atoms) -> Features:
    mesh, pieces = problem.mesh, len(problem.pieces.link)
    # Pieces go in as their atoms, so that a run can end where an input line does.
    rest = pieces + np.flatnonzero(x[pieces:])
    edge = np.concatenate([atoms.piece, rest])
    xy = np.concatenate([atoms.xy, mesh.points[mesh.edges[rest]]])
    ends, first = mesh.edges[edge], run_starts(edge)
    ends[~first, 0] = ends[~run_ends(first), 1] = len(mesh.points) + np.flatnonzero(~first)

    row, kind = np.nonzero(kinds.residual[edge])
    edge, xy, ends = edge[row], xy[row], ends[row]
    source = np.zeros(len(row), np.int64)
    for layer in (REFERENCE, CANDIDATE):
        own = np.flatnonzero(kind == layer)
        origin = kinds.origin[edge[own], layer]
        atom = np.where(origin == edge[own], row[own], np.searchsorted(atoms.piece, origin))
        source[own] = source_ids(problem, atoms, layer).take(atom, mode="clip")
    count = kinds.residual[edge, kind]
    backward = (x[edge] < 0) != (kind == CANDIDATE)
    xy[backward], ends[backward] = xy[backward, ::-1], ends[backward, ::-1]

    lines, head = merge_runs(xy + problem.network.origin, ends, source, kind, count)
    return Features(
        lines,
        {
            "kind": KINDS[kind[head]],
            "source_id": np.where(kind[head] == CONNECTOR, np.array(None), source[head]),
            "count": count[head].astype(np.int64),
            "length_m": shapely.length(lines),
        },
    )


def merge_runs(xy: Array, ends: Array, *keys: Array) -> tuple[Array, Array]:
    """Join segments with equal keys through shared ends. Returns the lines and each one's first."""
    if not len(xy):
        return np.empty(0, object), np.empty(0, np.intp)
    labels = [ends.ravel(), *(np.repeat(key, 2) for key in keys)]
    order = np.lexsort(labels)
    node = np.empty(len(order), np.intp)
    node[order] = np.cumsum(run_starts(*(label[order] for label in labels))) - 1
    order, flipped, starts = chain_directed(node.reshape(-1, 2))
    xy = np.where(flipped[:, None, None], xy[order, ::-1], xy[order])
    wanted = np.stack([starts, np.ones(len(starts), bool)], axis=1)
    line = np.repeat(np.cumsum(starts) - 1, 1 + starts)
    return shapely.linestrings(xy[wanted], indices=line), order[starts]
