"""APLS and TOPO against closed forms and a brute force."""

import itertools

import networkx as nx
import numpy as np
import pytest
import shapely
from flatnorm.core import FlatNormError
from flatnorm.core.routing.measures import connectivity
from shapes import densified, ring, rotated, scrambled, street_grid, walks

SCORES = "apls", "apls_reference", "apls_candidate", "topo_precision", "topo_recall", "topo_f1"


def scores(result):
    return [getattr(result, name) for name in SCORES]


def random_graphs(seed):
    """Edges between random points, which cross as bridges; and a noisy copy with other edges."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 400, (25, 2))
    pairs = np.array(list(itertools.combinations(range(25), 2)))
    pairs = pairs[rng.permutation(len(pairs))]
    return points[pairs[:28]], (points + rng.normal(0, 2.5, points.shape))[pairs[4:31]]


def brute_force(own, other, snap):
    """One direction of APLS between the segments' ends, straight from its definition."""
    here, there = nx.Graph(), nx.Graph()
    for a, b in own:
        here.add_edge(tuple(a), tuple(b), weight=np.linalg.norm(a - b))
    lines = shapely.linestrings(other)
    stops = [[(0, tuple(a)), (line.length, tuple(b))] for line, (a, b) in zip(lines, other)]
    for node in here:
        apart = shapely.distance(shapely.Point(node), lines)
        if apart.min() <= snap:
            nearest = apart.argmin()
            stops[nearest].append((lines[nearest].project(shapely.Point(node)), ("twin", node)))
    for line in stops:
        line.sort(key=lambda stop: stop[0])
        there.add_weighted_edges_from((a, b, t - s) for (s, a), (t, b) in zip(line, line[1:]))
    found = dict(nx.all_pairs_dijkstra_path_length(there))
    costs = [
        min(1, abs(length - found.get(("twin", a), {}).get(("twin", b), np.inf)) / length)
        for a, lengths in nx.all_pairs_dijkstra_path_length(here)
        for b, length in lengths.items()
        if a != b
    ]
    return 1 - np.mean(costs)


@pytest.mark.parametrize("seed", range(12))
def test_apls_equals_a_brute_force(seed):
    a, b = random_graphs(seed)
    snap = [4, 8, 60][seed % 3]
    result = connectivity(a, b, snap, spacing=0)
    forth, back = brute_force(a, b, snap), brute_force(b, a, snap)
    assert 0 < forth < 1 and result.exact and result.apls_error == 0
    assert scores(result)[:3] == pytest.approx(
        [2 * forth * back / (forth + back), forth, back], abs=1e-9
    )


NETWORKS = {
    "grid": list(street_grid(3)),
    "bridges": walks(np.random.default_rng(1), 8),
    "a point on a bridge": [
        [(0, 50), (0, 0), (100, 0)],
        [(0, 50), (50, 50), (50, -50)],
    ],
    "ring": [ring(80)],
    "rings": [ring(80), ring(0.3, 5), ring(30, 4, (500, 0))],
    "lollipop": [[(200, 0), (80, 0)], ring(80)],
    "hairpins": [[(0, 0), (25, 0), (0, 0.1), (25, 0.2)]],
    "one line": [[(0, 0), (75, 0)]],
}
REDRAWN = {
    "same": lambda lines: lines,
    "reversed": lambda lines: [line[::-1] for line in lines[::-1]],
    "in pieces": lambda lines: scrambled(densified(lines)),
    "twice": lambda lines: [*lines, *lines],
    "twice, with other vertices": lambda lines: [*densified(lines, 3), *densified(lines, 5)],
}


@pytest.mark.parametrize("redraw", REDRAWN)
@pytest.mark.parametrize("name", NETWORKS)
def test_identical_networks_score_one(name, redraw):
    for degrees, spacing, join in ((0, 50, 0), (33, 0, 0), (33, 50, 1), (0, 0, 1)):
        lines = [line + 5e6 for line in rotated(NETWORKS[name], degrees)]
        result = connectivity(lines, REDRAWN[redraw](lines), spacing=spacing, join=join)
        assert scores(result) == [1] * 6 and not len(result.breaks)


def test_splitting_does_not_change_the_scores_of_different_networks():
    a, b = map(list, random_graphs(0))
    redrawn = connectivity(scrambled(densified(a)), scrambled(densified(b, 2)))
    assert scores(redrawn) == pytest.approx(scores(connectivity(a, b)), abs=1e-9)


def test_a_point_on_a_bridge_keeps_its_level_when_the_layers_are_apart():
    # The control point at (50, 0) is nearer to the other level, which passes through it.
    lines = np.array([[(0, 0), (100, 0)], [(50.5, -70), (50.5, 130)]])
    assert connectivity(lines, lines + np.array([0, 1])).apls > 0.99


def test_a_cut_line_in_closed_form():
    whole, cut = [[(0, 0), (200, 0)]], [[(0, 0), (69.5, 0)], [(70.5, 0), (200, 0)]]
    result = connectivity(whole, cut)
    # Of the 10 pairs of the points at 0, 50, ... 200, those among 2 and among 3 keep their route.
    assert (result.apls_reference, result.apls_candidate) == pytest.approx((0.4, 1))
    # Of 20 dots, 7 are left for the seed at 25 m and 13 for those at 75, 125 and 175 m.
    assert result.topo_recall == pytest.approx((7 + 3 * 13) / 80)
    assert result.topo_precision == 1


def test_topo_matches_one_to_one_and_by_direction():
    road = [[(0, 0), (100, 0)]]
    there_and_back = [[(0, 0), (100, 0), (0, 1)]]
    result = connectivity(road, there_and_back)
    assert (result.topo_recall, result.topo_precision) == (1, 0.5)
    assert connectivity(road, [[(25, -50), (25, 50)]]).topo_f1 == 0


def test_topo_reaches_300_m():
    whole, cut = [[(0, 0), (2000, 0)]], [[(0, 0), (999.9, 0)], [(1000.1, 0), (2000, 0)]]
    seeds, dots = np.arange(25, 2000, 50)[:, None], np.arange(5, 2000, 10)
    reached = np.abs(dots - seeds) <= 300
    kept = reached & ((dots < 1000) == (seeds < 1000))
    expected = (kept.sum(axis=1) / reached.sum(axis=1)).mean()
    # Dots at exactly 300 m may fall outside in the cut line: one or two of 61.
    assert connectivity(whole, cut).topo_recall == pytest.approx(expected, abs=1 / 61)


def test_where_lines_join():
    noded = [[(0, 0), (50, 0), (100, 0)], [(50, -50), (50, 0), (50, 50)]]
    bridge = [[(0, 0), (100, 0)], [(50, -50), (50, 50)]]
    ends_on_a_line = [[(0, 0), (100, 0)], [(50, -50), (50, 0)], [(50, 0), (50, 50)]]
    vertex_on_a_line = [bridge[0], noded[1]]
    short = [[(0, 0), (100, 0)], [(50, -50), (50, -0.4)], [(50, 0.4), (50, 50)]]

    def kept(candidate, **options):
        return connectivity(noded, candidate, spacing=0, **options).apls_reference

    assert kept(bridge) == kept(vertex_on_a_line) == pytest.approx(2 / 6)
    assert kept(bridge, join=1) == kept(vertex_on_a_line, join=1) == kept(ends_on_a_line) == 1
    assert kept(short, tolerance=0.3) == pytest.approx(1 / 6)
    assert kept(short, tolerance=0.5) == pytest.approx(1)


def test_an_area_adds_no_control_points_but_its_cuts():
    line = [[(-50, 0), (10, 0), (20, 5), (30, 0), (150, 0)]]
    result = connectivity(line, line, spacing=0, area=shapely.Point(20, 0).buffer(40))
    assert [direction.routes.points for direction in result.directions] == [2, 2]


def test_a_sample_is_seeded_and_its_standard_error_is_true():
    full = street_grid(27, noise=1)
    holed = street_grid(27, seed=1, noise=1)[np.random.default_rng(0).random(len(full)) > 0.15]
    exact = connectivity(full, holed, samples=3000)
    runs = [connectivity(full, holed, samples=24, seed=seed) for seed in range(12)]
    assert exact.exact and not any(run.exact for run in runs)
    assert scores(connectivity(full, holed, samples=24, seed=0)) == scores(runs[0])
    for score, error in (("apls", "apls_error"), ("topo_f1", "topo_error")):
        off = [(getattr(run, score) - getattr(exact, score)) / getattr(run, error) for run in runs]
        assert 0.5 < np.sqrt(np.mean(np.square(off))) < 1.7


def test_empty_layers():
    grid = street_grid(2)
    assert scores(connectivity(grid, [])) == scores(connectivity([], grid)) == [0] * 6
    assert scores(connectivity([], [])) == [1] * 6
    assert not len(connectivity(grid, []).breaks)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"snap": 0}, "snapping distance"),
        ({"spacing": -1}, "spacing"),
        ({"spacing": 1e-9}, "larger spacing"),
        ({"tolerance": np.nan}, "tolerance"),
        ({"max_gap": np.inf}, "widest gap"),
        ({"join": 3}, "0, 1 or 2"),
        ({"samples": 1}, "samples"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_arguments(options, words):
    with pytest.raises(FlatNormError, match=words):
        connectivity(street_grid(2), street_grid(2), **options)


def test_progress_rises_and_can_cancel():
    seen = []
    connectivity(street_grid(5), street_grid(5, noise=1), progress=seen.append)
    assert len(seen) > 10 and seen == sorted(seen) and seen[-1] <= 1
    with pytest.raises(ZeroDivisionError):
        connectivity(street_grid(5), street_grid(5), progress=lambda done: 1 / (done < 0.5))
