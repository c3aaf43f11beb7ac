"""Results do not change where the default integer has 32 bits, and 46,341 squared overflows."""

import numpy as np
from flatnorm import core
from flatnorm.core.geometry import plane
from flatnorm.core.meshing import delaunay
from flatnorm.core.meshing.half_edges import on_grid
from flatnorm.core.meshing.meshers import frame_around
from shapes import street_grid
from windows import narrow_integers


def test_qhulls_triangles_are_accepted_among_many_points(monkeypatch):
    points = np.random.default_rng(0).random((60_000, 2))
    grid = on_grid(np.concatenate([points, frame_around(*plane.box(points))]))
    narrow_integers(monkeypatch)
    sample = np.arange(0, len(points), 64, dtype=np.int32)
    assert len(delaunay._first_triangles(grid, sample)) == 2 * len(sample) + 2


def test_a_comparison_of_many_points(monkeypatch):
    reference, candidate = street_grid(130, block=10), street_grid(130, noise=0.3, block=10)[9:]
    wide = core.compare(reference, candidate, 5)
    expected = wide.flat_norm, wide.missing_length, len(wide.patches), len(wide.residual)
    narrow_integers(monkeypatch)
    found = core.compare(reference, candidate, 5)
    assert (
        found.flat_norm,
        found.missing_length,
        len(found.patches),
        len(found.residual),
    ) == expected
