"""Upper bounds on the flat norm between a simple curve and its perturbation by at most δ.

From the chapter "Stability of Flat Norm distance" of K. Lyman's dissertation. A curve is its
vertices ``(n + 1, 2)``, the radius is δ and the scale is 1/λ. Where the two ends move, the text
leaves out the connectors between the old ends and the new; these bounds add 2δ for them.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..errors import FlatNormError, check_positive
from ..geometry import plane


def bound_one_node(curve: Any, node: int, radius: float, scale: float) -> float:
    """One interior node moves: λδ/2 times the length of its two edges."""
    return bound_node_run(curve, node, node, radius, scale)


def bound_node_run(curve: Any, first: int, last: int, radius: float, scale: float) -> float:
    """The interior nodes from ``first`` to ``last`` move, both included."""
    edges = _edge_lengths(curve)
    if not 1 <= first <= last < len(edges):
        raise FlatNormError(f"The curve's interior nodes are 1 to {len(edges) - 1}.")
    swept = edges[first - 1 : last + 1].sum() + edges[first:last].sum() + (last - first) * radius
    return float(_ratio(radius, scale) / 2 * swept)


def bound_interior(curve: Any, radius: float, scale: float) -> float:
    """All nodes but the two ends move."""
    return bound_node_run(curve, 1, len(_edge_lengths(curve)) - 1, radius, scale)


def bound_all_nodes(curve: Any, radius: float, scale: float) -> float:
    """All nodes move: λδ(|T| + nδ/2) + 2δ."""
    return bound_network(_edge_lengths(curve), 2, radius, scale)


def bound_score(
    curve: Any, radius: float, scale: float, perturbed_length: float | None = None
) -> float:
    """The score after all nodes move. It is tighter if the perturbed curve's length is known."""
    edges = _edge_lengths(curve)
    if perturbed_length is None:
        return min(bound_all_nodes(curve, radius, scale) / float(edges.sum()), 1.0)
    return bound_network_score(edges, 2, radius, scale, perturbed_length)


def bound_score_non_shrinking(curve: Any, radius: float, scale: float) -> float:
    """The score after all nodes move and the curve gets no shorter: λδ(3/4 + δ/4ê) + δ/|T|."""
    edges = _edge_lengths(curve)
    area = _ratio(radius, scale) * (3 / 4 + radius / (4 * edges.mean()))
    return float(min(area + radius / edges.sum(), 1))


def bound_network(edges: Array, ends: int, radius: float, scale: float) -> float:
    """``bound_all_nodes`` summed over curves with these edge lengths and this many ends."""
    return float(_ratio(radius, scale) * (edges.sum() + len(edges) * radius / 2) + ends * radius)


def bound_network_score(
    edges: Array, ends: int, radius: float, scale: float, perturbed_length: float
) -> float:
    """The tight ``bound_score`` likewise."""
    both = edges.sum() + perturbed_length
    area = _ratio(radius, scale) * (1 / 4 + (edges.sum() + len(edges) * radius) / (2 * both))
    return float(min(area + ends * radius / both, 1))


def _ratio(radius: float, scale: float) -> float:
    return check_positive(radius, "radius") / check_positive(scale, "scale")


def _edge_lengths(curve: Any) -> Array:
    is_shape = isinstance(curve, shapely.Geometry)
    xy = shapely.get_coordinates(curve) if is_shape else np.asarray(curve, float)
    if xy.ndim != 2 or len(xy) < 2 or not np.isfinite(xy).all() or (xy == xy[0]).all():
        raise FlatNormError("A curve is two or more distinct, finite x, y rows.")
    return plane.norm(np.diff(xy, axis=0))
