"""The five laws that partners obey, on drawn networks and on real ones."""

import numpy as np
import pytest
import shapely
from flatnorm.core import compare, match
from flatnorm.core.geometry.segments import as_segments
from networks import KINDS, drawn, edited, moved
from shapely.ops import substring
from shapes import along, needs_shared, rotated

SEEDS = range(3)
REAL = {"rail": 25, "washington": 25, "pavements": 25, "two_scales": 25, "rivers": 250}
every_network = pytest.mark.parametrize(
    ("kind", "seed"),
    [(kind, seed) for kind in KINDS for seed in SEEDS]
    + [pytest.param(name, 0, marks=needs_shared) for name in REAL],
)


def pair(kind, seed):
    """The two layers, their scale and a generator."""
    if kind in KINDS:
        lines, rng = drawn(kind, seed)
        return lines, edited(lines, rng), 25, rng
    pytest.importorskip("osgeo", reason="the real pairs are read with GDAL")
    from flatnorm.benchmarks.data import read

    layers = (shapely.get_parts(read(f"{kind}/{x}.gpkg")[0]) for x in ("reference", "candidate"))
    first, second = ([shapely.get_coordinates(line) for line in own] for own in layers)
    return first, second, REAL[kind], np.random.default_rng(seed)


def lengths(result):
    return np.array([result.missing_length, result.extra_length, result.doubled_length])


def main_lengths(*layers):
    """By pair of lines."""
    rows, found = match(*layers, align=False).matches, {}
    for *ids, length, role in zip(*(rows[x] for x in ("ref_id", "cand_id", "ref_m", "role"))):
        found[tuple(ids)] = found.get(tuple(ids), 0) + length * (role == "main")
    return found


@every_network
def test_units(kind, seed):
    """The mesh is made for a band of scales, so a few spans may differ."""
    reference, candidate, scale, _ = pair(kind, seed)
    result = compare(reference, candidate, scale)
    for unit in (10, 0.1):
        other = compare([x * unit for x in reference], [x * unit for x in candidate], scale * unit)
        slack = scale + 0.004 * (result.reference_length + result.candidate_length)
        assert lengths(other) / unit == pytest.approx(lengths(result), abs=slack)


@every_network
def test_twins(kind, seed):
    _, lines, scale, rng = pair(kind, seed)
    lines = drawn(kind, seed)[0] if kind in KINDS else lines
    result = compare(lines, moved(lines, rng, scale / 4), scale)
    assert lengths(result).sum() < 0.001 * result.reference_length


@every_network
def test_both_ways(kind, seed):
    reference, candidate, scale, _ = pair(kind, seed)
    forth, back = compare(reference, candidate, scale), compare(candidate, reference, scale)
    slack = 0.002 * (forth.reference_length + forth.candidate_length)
    assert lengths(back)[[1, 0, 2]] == pytest.approx(lengths(forth), abs=slack)

    rows, changes = match(reference, candidate, scale, align=False).matches, forth.changes
    for lines, name, absent in ((reference, "ref", "missing"), (candidate, "cand", "extra")):
        columns = zip(*(rows[f"{name}_{x}"] for x in ("id", "from", "to")))
        paired = [substring(shapely.LineString(lines[k]), a, b) for k, a, b in columns]
        alone = shapely.STRtree(changes.geometries[changes["kind"] == absent])
        xy = as_segments(shapely.segmentize([x for x in paired if x.length], scale / 10)).xy
        both = np.unique(alone.query(shapely.points(xy.mean(axis=1)), "dwithin", 0.001)[0])
        assert shapely.length(shapely.linestrings(xy[both])).sum() < slack


@pytest.mark.parametrize("seed", range(8 * len(SEEDS)))
def test_bystanders(seed):
    rng = np.random.default_rng(seed)
    gap, wave, turn = rng.uniform(0.3, 12), rng.choice([0, 25]), rng.uniform(0, 360)

    def line(offset, whole):
        start, end = (0, 800) if whole else (rng.uniform(0, 300), rng.uniform(500, 800))
        x = np.linspace(start, end, 60)
        return rotated([np.column_stack([x, offset + wave * np.sin(x / 150)])], turn)[0]

    road, partner = line(0, True), line(gap, seed % 2)
    bystander = line(gap * rng.uniform(2.05, 4) * rng.choice([-1, 1]), seed // 2 % 2)
    before = main_lengths([road], [partner])[0, 0]
    assert main_lengths([road], [partner, bystander])[0, 0] > 0.95 * before
    assert main_lengths([partner, bystander], [road])[0, 0] > 0.95 * before


@pytest.mark.parametrize("seed", range(12 * len(SEEDS)))
def test_whole_lines_that_cancel_are_partners(seed):
    rng = np.random.default_rng(seed)
    x, turn = np.linspace(0, rng.uniform(300, 1500), 200), rng.uniform(0, 360)
    rows = np.cumsum(rng.uniform(8, 15, 1 if seed % 3 else rng.integers(2, 4)))
    shift = rng.uniform(0, 40 / len(rows))
    wave = rng.uniform(0, 20) * (seed % 3 == 1) * np.sin(x * 2 * np.pi / rng.uniform(60, 200))
    layers = [
        rotated([np.column_stack([x, y + dy]) for y in rows], turn) for dy in (0 * x, shift + wave)
    ]
    result = compare(*layers)
    if result.residual_length < 0.15 * x[-1] + 2 * shift * len(rows):
        assert lengths(result).sum() < 50
        found = main_lengths(*layers)
        assert [found.get((k, k), 0) / x[-1] for k in range(len(rows))] == pytest.approx(
            [1] * len(rows), abs=0.05
        )
    else:
        assert shift + np.abs(wave).mean() > 25


@pytest.mark.parametrize(
    ("count", "spacing", "shift"), [(2, 4, 32), (2, 15, 14), (3, 4, 16), (3, 8, 22), (3, 12, 18)]
)
def test_a_bundle_that_cancels_pairs_in_order_however_far_it_has_moved(count, spacing, shift):
    layers = [rotated([along(k * spacing + y) for k in range(count)], 20) for y in (0, shift)]
    assert main_lengths(*layers) == pytest.approx({(k, k): 1000 for k in range(count)})
