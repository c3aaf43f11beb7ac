"""The dissertation's dual flow networks as networkx graphs, and a second solver on them.

The text splits the voids into pure sources and sinks by winding number. That is too tight when
voids of one sign wind differently, and open chains have no winding numbers. Here every void both
gives and takes flow.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import check_lambda
from ..flow.complex import OUTSIDE, Complex, Solution
from .simplicial import SimplicialComplex

#: The heaviest face has a capacity of this many bits, more than a float holds, so none is lost.
_BITS = 60


def flow_network(complex: Complex, chain: Any, lam: float = 0) -> Any:
    """The min-cost circulation that is dual to OHCP (``lam`` 0) or to the flat norm.

    A ``MultiDiGraph``. Its nodes are the cells' indices, ``("void", k)`` with 0 for the outside,
    ``"source"`` and ``"sink"``, and for the flat norm ``"up"`` and ``"down"``. Face i has two arcs,
    with the keys ``(i, 1)`` from its right to its left and ``(i, -1)`` back. Arcs have an integer
    ``weight`` and an integer ``capacity`` in units of ``graph["unit"]``, so the problem's value is
    minus the least cost, times that unit.
    """
    import networkx as nx  # Here, so that all other tools run without it.

    chain, areas = complex.as_chain(chain), check_lambda(lam) * complex.cell_weights
    unit = 2.0 ** (np.frexp(complex.face_weights.max(initial=0))[1] - _BITS)
    voids = complex.voids if isinstance(complex, SimplicialComplex) else np.zeros(len(chain), int)
    graph = nx.MultiDiGraph(unit=unit)
    graph.add_nodes_from(range(len(areas)))
    capacities = [int(weight / unit) for weight in complex.face_weights]
    for face, capacity in enumerate(capacities):
        left, right = (
            ("void", int(voids[face])) if side[face] == OUTSIDE else int(side[face])
            for side in (complex.left, complex.right)
        )
        graph.add_edge(right, left, (face, 1), capacity=capacity, weight=-int(chain[face]))
        graph.add_edge(left, right, (face, -1), capacity=capacity, weight=int(chain[face]))

    # More than any useful flow; networkx mistakes free cycles of infinite capacity for unbounded.
    ample = {"capacity": 4 * sum(capacities) + 1, "weight": 0}
    graph.add_edge("sink", "source", **ample)
    for void in range(int(voids.max(initial=0)) + 1):
        graph.add_edges_from([("source", ("void", void)), (("void", void), "sink")], **ample)
    if lam:
        graph.add_edges_from([("source", "up"), ("down", "sink")], **ample)
        for cell, area in enumerate(areas):
            capacity = min(int(area / unit), ample["capacity"])
            graph.add_edges_from([("up", cell), (cell, "down")], capacity=capacity, weight=0)
    return graph


def solve_with_networkx(complex: Complex, chain: Array, lam: float) -> Solution:
    """Network simplex for the flow; shortest paths in its residual graph for the patches."""
    import networkx as nx

    graph = flow_network(complex, chain, lam)
    _, flows = nx.network_simplex(graph)
    flow = [0] * len(chain)
    spare = nx.MultiDiGraph()
    spare.add_weighted_edges_from(("root", node, 0) for node in graph)
    for tail, head, key, arc in graph.edges(keys=True, data=True):
        amount = flows[tail][head][key]
        if isinstance(key, tuple):
            flow[key[0]] += key[1] * amount
        # The terminals and voids are all one ground, whatever the solver left circling among them.
        grounded = not isinstance(key, tuple) and not any(isinstance(n, int) for n in (tail, head))
        if amount < arc["capacity"] or grounded:
            spare.add_edge(tail, head, weight=arc["weight"])
        if amount > 0 or grounded:
            spare.add_edge(head, tail, weight=-arc["weight"])
    distance = nx.single_source_bellman_ford_path_length(spare, "root")
    cells = range(len(complex.cell_weights))
    patches = np.array([distance["source"] - distance[cell] for cell in cells], np.int64)
    return Solution.of(complex, chain, lam, patches, np.array(flow, float) * graph.graph["unit"])
