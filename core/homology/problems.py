"""The three optimal homology problems on a complex, and the homology signature of a cycle."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Callable

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order

from ..arrays import Array, components, pair_keys
from ..errors import FlatNormError, check_lambda, check_positive
from ..flow.complex import OUTSIDE, Complex, Solution
from ..flow.solver import solve
from .dual_network import solve_with_networkx
from .simplicial import SimplicialComplex

_METHODS: dict[str, Callable[..., Solution]] = {"cuts": solve, "networkx": solve_with_networkx}


def flat_norm(
    complex: Complex,
    chain: Any,
    lam: float | None = None,
    *,
    scale: float | None = None,
    method: str = "cuts",
) -> Solution:
    """The multiscale flat norm: the least Σ w|x| + λ Σ a|s| with chain = x + ∂s.

    Give either ``lam`` (λ) or ``scale`` (Λ = 1/λ). ``method`` is "cuts" or "networkx".
    """
    if scale is not None and lam is None:
        lam = 1 / check_positive(scale, "scale")
    elif scale is not None or lam is None:
        raise FlatNormError("Give either lam or scale.")
    if method not in _METHODS:
        raise FlatNormError(f"The method must be 'cuts' or 'networkx', not {method!r}.")
    return _METHODS[method](complex, complex.as_chain(chain), check_lambda(lam))


def ohcp(complex: Complex, chain: Any, *, method: str = "cuts") -> Solution:
    """The optimal homologous chain, as ``residual``: the lightest that differs by a boundary."""
    return flat_norm(complex, chain, 0, method=method)


def obcp(complex: Complex, chain: Any, *, method: str = "cuts") -> Solution:
    """The optimal bounding chain, as ``patches``: the lightest whose boundary is the chain."""
    chain = complex.as_chain(chain)
    if integrate(complex.left, complex.right, chain, len(complex.cell_weights)) is None:
        raise FlatNormError(
            "The chain bounds nothing: it is not a cycle, or it goes around a void."
        )
    # No flow can exceed the total volume, so faces heavier than that keep no residual.
    walls = np.full(len(chain), 2 * complex.cell_weights.sum() + 1)
    return flat_norm(replace(complex, face_weights=walls), chain, 1, method=method)


def homology_signature(complex: SimplicialComplex, cycle: Any) -> Array:
    """How often a cycle winds around each void, from void 1 on. Homologous cycles agree on it."""
    cycle, cells = complex.as_chain(cycle), len(complex.cell_weights)
    plug = np.where(complex.voids > 0, cells + complex.voids - 1, OUTSIDE)
    left, right = (np.where(side == OUTSIDE, plug, side) for side in (complex.left, complex.right))
    winding = integrate(left, right, cycle, cells + complex.void_count)
    if winding is None:
        raise FlatNormError(
            "The chain has no winding numbers: it is not a cycle, or it goes around a handle."
        )
    return winding[cells:]


def integrate(left: Array, right: Array, chain: Array, count: int, modulo: int = 0) -> Array | None:
    """Integers on the cells whose jumps across the faces are the chain, with 0 outside; or None."""
    left, right, size = left + 1, right + 1, count + 1
    _, roots = np.unique(components(left, right, size), return_index=True)
    tail, head = np.append(left, np.zeros_like(roots)), np.append(right, roots)
    graph = csr_matrix((np.ones(len(tail)), (tail, head)), shape=(size, size))
    parent = np.maximum(breadth_first_order(graph, 0, directed=False)[1], 0)

    keys, child = pair_keys(left, right, size), np.setdiff1d(np.arange(size), roots)
    order = np.argsort(keys)
    face = order[np.searchsorted(keys[order], pair_keys(child, parent[child], size))]
    values = np.zeros(size, np.int64)
    values[child] = np.where(left[face] == child, chain[face], -chain[face])
    while parent.any():
        values, parent = values + values[parent], parent[parent]
    error = values[left] - values[right] - chain
    if modulo:
        values, error = values % modulo, error % modulo
    return None if error.any() else values[1:]
