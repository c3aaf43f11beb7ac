from dataclasses import replace
from itertools import permutations, product

import networkx as nx
import numpy as np
import pytest
from flatnorm.benchmarks.rivals import highs
from flatnorm.core import (
    FlatNormError,
    build_complex,
    check_solution,
    flat_norm,
    flow_network,
    homology_signature,
    obcp,
    ohcp,
)
from scipy.spatial import Delaunay


def voxels(solid):
    """The complex of the unit cubes that a boolean array marks, in any dimension."""
    solid = np.asarray(solid, bool)
    shape, steps = np.add(solid.shape, 1), np.eye(solid.ndim, dtype=int)
    cells = [
        np.ravel_multi_index(np.cumsum([corner, *steps[list(order)]], axis=0).T, shape)
        for corner in np.argwhere(solid)
        for order in permutations(range(solid.ndim))
    ]
    return build_complex(list(product(*map(range, shape))), cells)


def around(complex, void):
    """The cycle that winds once around a void."""
    return -complex.boundary(np.ones(len(complex.cells), int)) * (complex.voids == void)


def random_complex(rng, dimension):
    points = rng.random((40 if dimension == 2 else 22, dimension)) * 10
    cells = Delaunay(points).simplices
    return build_complex(points, rng.permuted(cells[rng.random(len(cells)) > 0.15], axis=1))


def assert_all_solvers_agree(complex, chain, lam):
    expected = highs(complex, chain, lam)
    for method in ("cuts", "networkx"):
        solution = flat_norm(complex, chain, lam, method=method)
        assert solution.value == pytest.approx(expected, rel=1e-7, abs=1e-9)
        assert check_solution(complex, chain, solution, lam).problems == ()


@pytest.mark.parametrize("lam", [0, 0.3, 2])
@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("seed", range(4))
def test_cuts_networkx_and_the_lp_agree(seed, dimension, lam):
    rng = np.random.default_rng(seed)
    complex = random_complex(rng, dimension)
    winding = rng.integers(-3, 4, complex.void_count)
    cycle = complex.boundary(rng.integers(-2, 3, len(complex.cells)))
    cycle += sum(w * around(complex, k + 1) for k, w in enumerate(winding))
    assert list(homology_signature(complex, cycle)) == list(winding)
    assert list(homology_signature(complex, ohcp(complex, cycle).residual)) == list(winding)
    assert_all_solvers_agree(complex, cycle, lam)
    assert_all_solvers_agree(complex, rng.integers(-3, 4, len(complex.faces)), lam)


def test_a_c_shaped_void_wound_twice_around_one_wound_once():
    solid = np.ones((9, 9), bool)
    solid[1:8, 1:8], solid[2:7, 2:7], solid[4, 7], solid[4, 4] = False, True, True, False
    complex = voxels(solid)
    inner, c_shape = np.argsort([np.abs(around(complex, k)).sum() for k in (1, 2)]) + 1
    cycle = 2 * around(complex, c_shape) + around(complex, inner)
    # Once around everything (28), then once more around the C alone (28 − 1 + 20 − 1 + 2),
    # or twice around everything and once back around the small void: 2·28 + 4.
    assert ohcp(complex, cycle).value == pytest.approx(60)
    assert_all_solvers_agree(complex, cycle, 0)
    assert_all_solvers_agree(complex, cycle, 0.2)


def test_given_weights_of_a_wide_range_and_large_multiplicities():
    rng = np.random.default_rng(0)
    shape = random_complex(rng, 2)
    weights = (10 ** rng.uniform(-4, 4, len(part)) for part in (shape.faces, shape.cells))
    complex = build_complex(shape.vertices, shape.cells, *weights)
    assert_all_solvers_agree(complex, rng.integers(-(10**6), 10**6, len(shape.faces)), 1)


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_a_cubes_surface_is_kept_or_filled(dimension):
    complex = voxels(np.ones((2,) * dimension))
    surface = complex.boundary(np.ones(len(complex.cells), int))
    area, volume = 2 * dimension * 2 ** (dimension - 1), 2**dimension
    assert flat_norm(complex, surface, 100).value == pytest.approx(area)
    assert flat_norm(complex, surface, scale=10).value == pytest.approx(volume / 10)
    for method in ("cuts", "networkx"):
        solution = obcp(complex, 3 * surface, method=method)
        assert solution.value == pytest.approx(3 * volume)
        assert check_solution(complex, 3 * surface, solution, 1, bounding=True)


@pytest.mark.parametrize("dimension", [2, 3])
def test_voids_with_islands_and_pinches(dimension):
    nested = np.ones((7,) * dimension, bool)
    nested[(slice(1, 6),) * dimension], nested[(slice(2, 5),) * dimension] = False, True
    assert voxels(nested).void_count == 1
    nested[(3,) * dimension] = False
    assert voxels(nested).void_count == 2
    pinched = np.ones((4,) * dimension, bool)
    pinched[(1,) * dimension] = pinched[(2, 2, 1)[:dimension]] = pinched[(0, 0, 1)[:dimension]] = (
        False
    )
    assert voxels(pinched).void_count == 2


def test_a_closed_surface_is_bounded_on_its_smaller_side():
    vertices = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
    complex = build_complex(vertices, [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)])
    assert obcp(complex, complex.chain([(1, 2), (2, 3), (3, 1)])).value == pytest.approx(3**0.5 / 2)


def test_refusals():
    points = np.random.default_rng(0).random((5, 3))
    with pytest.raises(FlatNormError, match=r"\[0, 1\] has 3 cofaces"):
        build_complex(points, [(0, 1, 2), (0, 1, 3), (0, 1, 4)])
    with pytest.raises(FlatNormError, match="not orientable"):
        build_complex(points, [(i, (i + 1) % 5, (i + 2) % 5) for i in range(5)])
    with pytest.raises(FlatNormError, match="indices from 0 to 4"):
        build_complex(points, [(0, 1, 5)])
    frame = voxels([[1, 1, 1], [1, 0, 1], [1, 1, 1]])
    with pytest.raises(FlatNormError, match="around a void"):
        obcp(frame, around(frame, 1))
    with pytest.raises(FlatNormError, match="not a cycle"):
        homology_signature(frame, frame.chain([(0, 1)]))
    with pytest.raises(FlatNormError, match="not a face"):
        frame.chain([(0, 15)])
    with pytest.raises(FlatNormError, match="integers"):
        ohcp(frame, around(frame, 1) / 2)
    with pytest.raises(FlatNormError, match="either"):
        flat_norm(frame, around(frame, 1), 1, scale=1)


def test_the_networks_nodes_and_cost():
    frame = voxels([[1, 1, 1], [1, 0, 1], [1, 1, 1]])
    cycle = around(frame, 0)
    named = {"source", "sink", ("void", 0), ("void", 1)}
    assert set(flow_network(frame, cycle)) == {*range(16), *named}
    graph = flow_network(frame, cycle, 0.5)
    assert set(graph) == {*range(16), *named, "up", "down"}
    assert -nx.network_simplex(graph)[0] * graph.graph["unit"] == pytest.approx(4 + 8 * 0.5)


def test_the_check_rejects_tampering():
    complex = voxels([[1, 1, 1], [1, 0, 1], [1, 1, 1]])
    cycle = around(complex, 0)
    good = flat_norm(complex, cycle, 0.5)

    def check(**changes):
        return check_solution(complex, cycle, replace(good, **changes), 0.5)

    assert check()
    assert not check(patches=good.patches * 2).feasible
    assert not check(value=good.value - 1).feasible
    assert not check(flow=good.flow * np.nan)
    assert not check(flow=good.flow * 2).weak_duality
    lazy = check(residual=cycle, patches=good.patches * 0, value=12)
    assert lazy.feasible and lazy.weak_duality and not lazy.complementary_slackness
