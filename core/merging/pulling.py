"""Bringing added lines to their joins, with no kink, hook or overshoot."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array, run_ends
from ..geometry import plane
from ..geometry.paths import edges_by_leg
from .fabric import ADDED, Fabric

#: A step sideways is spread over this many times its length, and over a grain at least.
_EASE = 6


def pull(fabric: Fabric, vertices: Array, onto: Array, grain: float) -> Fabric:
    """Weld each of some distinct vertices of added lines to another vertex, and ease the lines.

    Along its own way, a line is lengthened or cut back. Sideways, it bends gradually.
    """
    if not len(vertices):
        return fabric
    points, edges = fabric.points, fabric.edges[fabric.origin == ADDED]
    shift = np.zeros_like(points)
    shift[vertices] = points[onto] - points[vertices]
    joints = (fabric.degree() == 2) & (fabric.degree(ADDED) == 2)
    joints[vertices] = joints[onto] = False
    order, turned, starts = edges_by_leg(edges, joints)
    edges = np.where(turned[:, None], edges[order, ::-1], edges[order])
    leg, first, last = np.cumsum(starts) - 1, np.flatnonzero(starts), run_ends(starts)
    run = np.cumsum(plane.lengths(points[edges]))
    run -= np.append(0, run)[first][leg]
    length, inner = run[last][leg[~last]], edges[~last, 1]

    moved, dropped, kept = points.copy(), [vertices], [onto]
    for tips, far in ((edges[first], run[~last]), (edges[last, ::-1], length - run[~last])):
        tip, way = tips[leg[~last], 0], plane.unit(plane.vectors(points[tips]))[leg[~last]]
        cut_back = plane.dot(shift[tip], way)
        aside = shift[tip] - cut_back[:, None] * way
        ease = np.minimum(np.maximum(_EASE * plane.norm(aside), grain), length)
        moved[inner] += aside * np.maximum(1 - far / ease, 0)[:, None]
        passed = far < np.minimum(cut_back + plane.norm(shift[tip]) / 2, length / 2)
        dropped.append(inner[passed])
        kept.append(tip[passed])
    moved[np.concatenate(dropped)] = points[np.concatenate(dropped)]
    target = np.arange(len(points))
    target[vertices] = onto
    return replace(fabric, points=moved).weld(
        np.concatenate(dropped), np.append(onto, target[np.concatenate(kept[1:])])
    )
