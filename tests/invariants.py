"""What must hold for every comparison, and hostile input to try it on.

``python tests/invariants.py 20000`` runs the long fuzz on each mesher that is installed.
"""

import sys

import numpy as np
import shapely
from flatnorm.core import check_solution, compare
from flatnorm.core.meshing.mesh import mesher_name


def assert_sound(result):
    solution, residual, patches = result.solution, result.residual, result.patches
    assert (solution.residual == result.chain - result.complex.boundary(solution.patches)).all()
    assert check_solution(result.complex, result.chain, solution, 1 / result.scale).problems == ()
    assert 0 <= result.duality_gap < 1e-6
    assert result.flat_norm <= (result.reference_length + result.candidate_length) * (1 + 1e-9)
    assert min(result.completeness, result.correctness) >= 0
    total = (residual["count"] * residual["length_m"]).sum() + patches["cost_m"].sum()
    assert abs(total - result.flat_norm) <= 1e-6 * result.flat_norm + 1e-6
    assert shapely.is_valid(patches.geometries).all()
    assert np.allclose(shapely.area(patches.geometries), patches["area_m2"], 1e-6, 1e-5)
    assert_accounted_for(result)


def assert_accounted_for(result):
    changes = result.changes
    assert list(changes["rank"]) == list(range(1, len(changes) + 1))
    assert np.isfinite(changes["length_m"]).all() and (changes["length_m"] > 0).all()
    assert np.isfinite(changes["offset_m"][np.isin(changes["kind"], ["moved", "doubled"])]).all()
    assert result.missing_length + result.moved_length <= result.reference_length * (1 + 1e-9)
    for scores in (result.reference_scores, result.candidate_scores):
        assert (scores.matched <= scores.covered + 1e-9).all()
        assert np.isfinite(scores.offset[scores.matched > 0]).all()


def hostile_segments(rng):
    count, size = rng.integers(2, 25), 10 ** rng.uniform(0, 3.5)
    jitter = rng.normal(0, 10 ** rng.uniform(-13, -1.5), (count, 2, 2))
    angle = rng.uniform(0, np.pi, count) * rng.choice([1, 1, 1e-3, 1e-6])
    rays = np.column_stack([np.cos(angle), np.sin(angle)])[:, None]
    spans = rng.uniform(-size, size, (count, 2, 1))
    return [
        spans * rays[0] + jitter,  # near-collinear
        rng.uniform(0, size, (3, 2, 2))[rng.integers(0, 3, count)] + jitter,  # near-coincident
        rng.normal(0, 10 ** rng.uniform(-4, -2), (count, 2, 2)),  # tiny
        np.abs(spans) * [[1], [-1]] * rays + jitter,  # many through one point
        rng.integers(0, 4, (count, 2, 2)) * size + jitter * rng.integers(0, 2),  # a lattice
    ][rng.integers(5)]


def fuzz(seed):
    rng = np.random.default_rng(seed)
    parts = [hostile_segments(rng) for _ in range(rng.integers(1, 4))]
    segments = rng.permutation(np.concatenate(parts)) + rng.choice([0, 5e6])
    half = len(segments) // 2
    extent = np.ptp(segments, axis=(0, 1)).max() + 1e-3
    scale = extent * 10 ** rng.uniform(-1.7, 1)
    obstacles = shapely.Polygon(segments[:3, 0]) if len(segments) > 2 and seed % 5 == 0 else None
    assert_sound(compare(segments[:half], segments[half:], scale, seed % 3, obstacles=obstacles))


def fuzz_many(count):
    for seed in range(count):
        try:
            fuzz(seed)
        except BaseException:
            print("failed at seed", seed, "with", mesher_name())
            raise
    print(count, "cases passed with", mesher_name(), flush=True)


if __name__ == "__main__":
    if mesher_name() != "SciPy":
        fuzz_many(int(sys.argv[1]))
        sys.modules["triangle"] = None
    fuzz_many(int(sys.argv[1]))
