"""General solvers on the same complex: the tests' second opinion and the benchmark's yardstick."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ..core import Complex


def highs(complex: Complex, chain: np.ndarray, lam: float, limit: float = 3600) -> float:
    """The flat norm from its linear program, or NaN if the time limit in seconds runs out."""
    faces, cells = len(complex.left), len(complex.cell_weights)
    rows = np.tile(np.arange(faces), 2)
    columns = np.concatenate([complex.left, complex.right])
    signs, inside = np.repeat([1.0, -1.0], faces), columns >= 0
    boundary = sparse.csr_matrix((signs[inside], (rows[inside], columns[inside])), (faces, cells))
    identity = sparse.identity(faces)
    result = linprog(
        np.concatenate([complex.face_weights] * 2 + [lam * complex.cell_weights] * 2),
        A_eq=sparse.hstack([identity, -identity, boundary, -boundary]),
        b_eq=chain,
        method="highs",
        options={"time_limit": limit, "dual_feasibility_tolerance": 1e-9},
    )
    return float(result.fun) if result.status == 0 else float("nan")


def ortools(complex: Complex, chain: np.ndarray, lam: float) -> float:
    """The flat norm as OR-Tools' min-cost circulation, with capacities in units of 1e-8."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    cells = len(complex.cell_weights)
    tail = np.concatenate([complex.left, np.arange(cells)]) + 1
    head = np.concatenate([complex.right, np.full(cells, -1)]) + 1
    capacity = np.rint(np.append(complex.face_weights, lam * complex.cell_weights) * 1e8)
    cost = np.append(chain, np.zeros(cells, np.int64))
    solver = SimpleMinCostFlow()
    for a, b, sign in ((tail, head, 1), (head, tail, -1)):
        solver.add_arcs_with_capacity_and_unit_cost(a, b, capacity.astype(np.int64), sign * cost)
    return -solver.optimal_cost() / 1e8 if solver.solve() == solver.OPTIMAL else float("nan")
