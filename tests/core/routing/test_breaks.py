"""What is a break and what is not; and the diagnosis of loose or shifted layers."""

import numpy as np
import pytest
import shapely
from flatnorm.benchmarks.plantings import found_again
from flatnorm.core.routing.measures import connectivity
from shapes import densified, ring, scrambled, street_grid

BLOCK = [(0, 0), (200, 0), (200, 100), (0, 100), (0, 0)]


def breaks(reference, candidate, **options):
    """Rows of kind, x, y, gap, detour (None for no route) and length cut off."""
    found = connectivity(reference, candidate, **options).breaks
    assert list(found["rank"]) == list(range(1, len(found) + 1))
    assert found["review"].dtype.kind == "U" and not any(found["review"])
    places = shapely.get_coordinates(found.geometries)
    numbers = np.column_stack([places, found["gap_m"], found["detour_m"], found["cut_off_m"]])
    return [
        (kind, *(None if np.isnan(value) else round(value, 3) for value in row))
        for kind, row in zip(found["kind"], numbers)
    ]


@pytest.mark.parametrize("redraw", [list, lambda lines: scrambled(densified(lines, 7))])
@pytest.mark.parametrize("gap", [0.05, 1, 8, 28])
def test_an_undershoot_has_its_gap_and_detour(gap, redraw):
    joined = redraw([BLOCK, [(100, 100), (100, 0)]])
    short = redraw([BLOCK, [(100, 100), (100, gap)]])
    row = 100, gap / 2, gap, 400 - 2 * gap, 0
    assert breaks(joined, short) == [("broken", *row)]
    assert breaks(short, joined) == [("false_join", *row)]
    assert breaks(joined, short, max_gap=0.9 * gap) == []


def test_a_gap_in_a_ring_is_one_row():
    line = [(102, 0), *BLOCK[1:], (100, 0)]
    assert breaks([BLOCK], [line]) == [("broken", 101, 0, 2, 596, 0)]


def test_lost_routes_rank_first_by_the_length_cut_off_then_detours():
    def network(gap):
        feeders = [[(50, -gap), (50, -60)], [(200 + gap, 50), (500, 50)]]
        return [BLOCK, *feeders, [(40, 100), (40, 60), (gap, 60)], [(140, 100), (140, gap)]]

    assert [row[4:] for row in breaks(network(0), network(2))] == [
        (None, 298),
        (None, 58),
        (316, 0),
        (156, 0),
    ]


def test_a_bridge_that_is_joined_and_an_overshoot_that_is_not():
    bridge = [[(0, 0), (200, 0)], [(100, -70), (100, 70)]]
    junction = [[(0, 0), (100, 0), (200, 0)], [(100, -70), (100, 0), (100, 70)]]
    assert breaks(bridge, junction) == [("false_join", 100, 0, 0, None, 140)]
    assert breaks(bridge, junction, join=1) == []
    tee, overshoot = ([bridge[0], [(100, y), (100, 70)]] for y in (0, -3))
    assert breaks(tee, overshoot) == [("broken", 100, 0, 0, None, 73)]


def test_a_junction_that_falls_into_two_corners():
    def corners(apart):
        return [[(-90, 0), (0, 0), (0, -90)], np.add([(90, 0), (0, 0), (0, 90)], apart)]

    assert breaks(corners(0), corners((3, 4))) == [("broken", 1.5, 2, 5, None, 180)]


def test_a_join_is_found_where_the_lines_part_slowly():
    # Near the join, the swung line is nearer to its neighbour's place than to its own.
    ends = [[(0, 30), (100, 30)], [(0, 42), (100, 42)]]
    joined = [ends[0], [(0, 42), (50, 42), (100, 30)]]
    assert breaks([BLOCK, *ends], [BLOCK, *joined]) == [("false_join", 100, 36, 12, 200, 0)]


NO_BREAK = {
    "a dead end in both": ([[(100, 100), (100, 2)]], [[(101, 100), (101, 1)]]),
    "a bridge in both": ([[(100, 50), (100, -50)]], [[(101, 50), (100, -50)]]),
    "a missing street": ([[(100, 100), (100, 0)]], []),
    "a missing street, but for a stub": ([[(100, 100), (100, 0)]], [[(100, 100), (100, 60)]]),
    "a missing dead end": ([[(100, 100), (100, 2)]], []),
    "a short missing street": (
        [[(0, -20), (200, -20)], [(100, 0), (100, -20)]],
        [[(0, -20), (200, -20)]],
    ),
    "a centre line for two sides": (
        [[(0, 44), (120, 44)], [(200, 56), (100, 56)], [(0, 56), (100, 56)]],
        [[(0, 50), (200, 50)]],
    ),
}


@pytest.mark.parametrize("name", NO_BREAK)
def test_what_is_not_a_break(name):
    reference, candidate = ([BLOCK, *lines] for lines in NO_BREAK[name])
    assert breaks(reference, candidate) == breaks(candidate, reference) == []


@pytest.mark.parametrize("area", [shapely.box(-50, 0, 300, 300), shapely.Polygon(ring(900) + 900)])
def test_the_cut_ends_of_an_area_are_not_breaks(area):
    # The fork's point is just inside the area in one layer, and just outside in the other.
    x, y = (100, 0) if area.area < 1e6 else (900, 0)
    inside, outside = ([[(x - 60, 150), (x, y + up), (x + 60, 150)]] for up in (1, -2))
    assert breaks(inside, outside, area=area) == []
    assert len(breaks(inside, shapely.intersection(shapely.LineString(outside[0]), area))) == 1


@pytest.mark.parametrize("seed", range(2))
def test_planted_breaks_in_a_noisy_grid(seed):
    assert min(found_again(street_grid(24, seed, noise=12), seed)) >= 0.98


def test_only_loose_drawing_counts_as_mostly_unjoined():
    def unjoined(lines, **options):
        return connectivity(lines, lines, **options).directions[0].diagnosis.remedy is not None

    grid, ticks = street_grid(2), (0, 100, 200)
    spaghetti = [[(t, -9), (t, 209)] for t in ticks] + [[(-9, t), (209, t)] for t in ticks]
    dashes = grid + 0.005 * (grid[:, ::-1] - grid)
    assert unjoined(spaghetti) and not unjoined(spaghetti, join=1)
    assert unjoined(dashes) and not unjoined(dashes, tolerance=1)
    assert not unjoined(np.concatenate([grid + 1000 * town for town in range(5)]))


def test_the_snap_that_is_needed_is_the_offset():
    result = connectivity([[(0, 0), (900, 0)]], [[(0, 17), (900, 17)]])
    assert result.snapped_reference == result.apls == 0
    assert result.directions[0].diagnosis.snap_needed == pytest.approx(17)


@pytest.mark.parametrize(
    ("reference", "candidate", "label"),
    [
        (["Ring", "Elm", "Oak"], ["Loop", "Ash", None], "Ash / Loop"),
        (["Ring", "Elm", "Oak"], None, "Elm / Ring"),
        (None, ["Ring", float("nan"), "Oak"], "Ring"),
        (None, ["Ring", "Ring", "Oak"], "Ring"),
        (None, None, ""),
    ],
)
def test_a_break_has_its_lines_names_or_else_those_in_the_other_layer(reference, candidate, label):
    passing = [(90, 101), (90, -9)]
    joined, short = ([BLOCK, [(100, 100), (100, gap)], passing] for gap in (0, 2))
    names = {"reference_labels": reference, "candidate_labels": candidate}
    assert connectivity(joined, short, **names).breaks["label"].tolist() == [label]
    names = {"reference_labels": candidate, "candidate_labels": reference}
    assert connectivity(short, joined, **names).breaks["label"].tolist() == [label]


def test_both_lines_of_a_crossing_are_named():
    bridge = [[(0, 0), (200, 0)], [(100, -70), (100, 70)]]
    junction = [[(0, 0), (100, 0), (200, 0)], [(100, -70), (100, 0), (100, 70)]]
    (label,) = connectivity(bridge, junction, candidate_labels=["A", "B"]).breaks["label"]
    assert sorted(label.split(" / ")) == ["A", "B"]
