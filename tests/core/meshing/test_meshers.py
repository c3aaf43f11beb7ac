import sys
import types

import numpy as np
import pytest
from flatnorm.core import FlatNormError, compare
from flatnorm.core.geometry.plane import tolerance_for
from flatnorm.core.meshing import delaunay
from flatnorm.core.meshing.half_edges import turn
from flatnorm.core.meshing.mesh import mesher_name, triangulate
from flatnorm.core.meshing.noding import node
from scipy.spatial import QhullError
from shapes import random_pair, ring, street_grid


def chained(points):
    return np.stack([points[:-1], points[1:]], axis=1)


def row(count, y, length=1000):
    return chained(np.column_stack([np.linspace(0, length, count), np.full(count, y)]))


def scenes():
    rng = np.random.default_rng(0)
    speck = rng.uniform(0, 0.05, (12, 2, 2))
    angles = np.linspace(0, 6, 200)[:, None, None]
    bundle = np.stack([row(2, y)[0] for y in np.linspace(-1, 1, 30)])
    return {
        "one segment": row(2, 0),
        "collinear": row(2500, 0),
        "one circle": chained(ring(100, 300)),
        "a lattice": street_grid(46),
        "a hub": np.concatenate([np.cos(angles), np.sin(angles)], axis=2) * [[0], [50]],
        "long lines between dense ones": np.concatenate([bundle, row(150, 2), row(170, -2)]),
        "specks 1,000 km apart": np.concatenate([speck, speck + 1e6, row(2, 5, 1e6)]),
        "far from the origin": rng.uniform(0, 50, (30, 2, 2)) + 6e6,
        "circles round one centre": np.concatenate([chained(ring(r, 64)) for r in range(1, 41)]),
        "a slanting line, collinear but for rounding": chained(
            np.arange(2500)[:, None] * [0.1, 0.3]
        ),
        "a tiny lattice, 40,000 km from a line": np.concatenate(
            [row(2, 4e7), street_grid(12) / np.ptp(street_grid(12)) * 0.5]
        ),
        "a nanometre across": rng.uniform(0, 1e-9, (20, 2, 2)),
        "many crossings": rng.uniform(0, 1000, (150, 2, 2)),
    }


def noded(segments):
    graph = node(segments, tolerance_for(np.ptp(segments, axis=(0, 1)).max()))
    return graph.points, graph.edges


def assert_constrained_delaunay(mesh, constraints):
    assert (mesh.edges[: len(constraints)] == constraints).all()
    assert len(mesh.triangles) == 2 * len(mesh.points) - 6
    z = mesh.points @ [1, 1j]
    a, b, c = z[mesh.triangles.T]
    assert (((b - a).conj() * (c - a)).imag > 0).all()
    assert mesh.complex.cell_weights.sum() == pytest.approx(np.ptp(mesh.points, axis=0).prod())

    free = np.arange(len(constraints), len(mesh.edges))
    free = free[mesh.complex.right[free] >= 0]
    start, end = z[mesh.edges[free].T]
    left, right = (
        z[mesh.triangles[cell[free]].sum(axis=1) - mesh.edges[free].sum(axis=1)]
        for cell in (mesh.complex.left, mesh.complex.right)
    )
    opposite = np.angle((end - left) / (start - left)) + np.angle((start - right) / (end - right))
    assert (opposite > 0).all() and (opposite < np.pi + 1e-6).all()


@pytest.mark.parametrize("scene", scenes())
def test_the_mesh_is_constrained_delaunay(scene):
    points, edges = noded(scenes()[scene])
    assert_constrained_delaunay(triangulate(points, edges), edges)


def test_the_triangles_do_not_depend_on_the_mesher_or_the_order(monkeypatch):
    points, edges = noded(scenes()["many crossings"])
    first = triangulate(points, edges).triangles
    monkeypatch.setitem(sys.modules, "triangle", None)
    second = triangulate(points, edges[::-1, ::-1]).triangles
    assert set(map(frozenset, second.tolist())) == set(map(frozenset, first.tolist()))


def refusing(points):
    raise QhullError("precision")


def folding(points, real=delaunay.Delaunay):
    return real(points[[1, 0, *range(2, len(points))]])


def leaving_a_hole(points, real=delaunay.Delaunay):
    return types.SimpleNamespace(simplices=real(points).simplices[1:])


@pytest.mark.parametrize("qhull", [refusing, folding, leaving_a_hole])
def test_a_bad_mesh_from_qhull_is_not_used(qhull, monkeypatch):
    monkeypatch.setitem(sys.modules, "triangle", None)
    monkeypatch.setattr(delaunay, "Delaunay", qhull)
    points, edges = noded(street_grid(8))
    assert_constrained_delaunay(triangulate(points, edges), edges)


@pytest.mark.parametrize(
    "edges", [[(0, 2), (1, 3)], [(0, 4)]], ids=["crossing", "through a vertex"]
)
def test_lines_that_were_not_noded_are_refused(edges):
    points = np.array([(0, 0), (4, 0), (4, 5), (0, 3), (8, 0)], float)
    with pytest.raises(FlatNormError, match="lost a line"):
        triangulate(points, np.array(edges))


def test_the_sign_of_a_turn_is_exact():
    rng = np.random.default_rng(0)
    a, step = rng.integers(-(2**49), 2**49, (2, 500, 2)) // [[[1]], [[4]]]
    step[:, 1] = step[:, 0] + rng.integers(-2, 3, 500)
    corners = np.stack([a, a + step, a + 2 * step + rng.integers(-1, 2, (500, 1))])
    exact = [
        np.sign((bx - ax) * (cy - ay) - (by - ay) * (cx - ax))
        for (ax, ay), (bx, by), (cx, cy) in zip(*corners.tolist())
    ]
    assert set(exact) == {-1, 0, 1}
    assert np.sign(turn(*(corners @ [1, 1j]))).tolist() == exact


@pytest.mark.parametrize("source", ["raise ValueError('built for another NumPy')", ""])
def test_a_broken_triangle_counts_as_absent(source, tmp_path, monkeypatch):
    expected = compare(*random_pair(0)).flat_norm
    (tmp_path / "triangle.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "triangle", None)  # So that the end of the test restores it.
    del sys.modules["triangle"]
    assert mesher_name() == "SciPy"
    assert compare(*random_pair(0)).flat_norm == pytest.approx(expected)


def test_the_mesher_is_named(mesher):
    assert mesher_name() == mesher
