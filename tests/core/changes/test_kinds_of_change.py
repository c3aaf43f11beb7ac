"""What is missing, extra, doubled and moved in small drawings whose answer is plain."""

import json

import numpy as np
import pytest
import shapely
from flatnorm.core import Orientation, compare
from shapes import SHARED, along, densified, needs_shared, ring, rotated, scrambled


def arms(count, start):
    return [[start * way, 300 * way] for way in ring(1, count)[:count]]


def roundabout(radius, count=4):
    return [ring(radius, 60), *arms(count, radius)]


CROSSING = [[(-300, 0), (300, 0)], [(0, -300), (0, 300)]]
# The detailed layer, the simple one, and the metres that the simple one lacks and simplifies.
CASES = {
    "a block": ([along(0), ring(50, 4, (400, 200))], [along(0)], 200 * 2**0.5, 0),
    "a break": ([along(0)], [along(0.1, 0, 300), along(0.1, 306)], 6, 0),
    "a break in the same line": ([along(0)], [along(0, 0, 300), along(0, 303)], 3, 0),
    "a break in one of two tracks": (
        [along(0), along(4)],
        [along(0.1), along(4.1, 0, 300), along(4.1, 500)],
        200,
        0,
    ),
    "dashes": ([along(0, 0, 615)], [along(2, x, x + 15) for x in range(0, 630, 30)], 300, 0),
    "a short end": ([along(0)], [along(3, 0, 900)], 100, 0),
    "two carriageways": ([along(-11), along(11)], [along(2)], 0, 1000),
    "three tracks": ([along(-4.5), along(0.2), along(4.5)], [along(0)], 0, 2000),
    "a service road": ([along(0), along(14, 100, 500)], [along(-1)], 400, 0),
    "two service roads": ([along(0), along(15), along(-15)], [along(0.5)], 2000, 0),
    "a side street": ([along(-6), along(6), [(300, 6), (300, 76)]], [along(0)], 70, 1000),
    "a link between two streets": (
        [along(0), along(40), [(500, 0), (500, 40)]],
        [along(1), along(41)],
        40,
        0,
    ),
    "a fork": ([along(0, 0, 400), [(200, 0), (373.2, 100)]], [along(2, 0, 400)], 200, 0),
    "a roundabout": (roundabout(15), CROSSING, 0, None),
    "an overshoot": ([along(0), [(500, -2), (500, 99)]], [along(0), [(500, 0), (500, 99)]], 0, 0),
}


def about(metres):
    return pytest.approx(metres, rel=0.03, abs=2)


def assert_lengths(detailed, simple, absent, spurious, doubled, scale=25):
    forth, back = compare(detailed, simple, scale), compare(simple, detailed, scale)
    assert (forth.missing_length, back.extra_length) == about((absent, absent))
    assert (forth.extra_length, back.missing_length) == about((spurious, spurious))
    if doubled is not None:
        assert (forth.doubled_length, back.doubled_length) == about((doubled, doubled))


@pytest.mark.parametrize("degrees", [0, 38, 270])
@pytest.mark.parametrize("name", CASES)
def test_at_any_rotation_and_either_way_round(name, degrees):
    detailed, simple, absent, doubled = CASES[name]
    assert_lengths(rotated(detailed, degrees), rotated(simple, degrees), absent, 0, doubled)


@pytest.mark.parametrize("name", CASES)
def test_however_the_lines_are_split(name):
    detailed, simple, absent, doubled = CASES[name]
    assert_lengths(scrambled(densified(detailed, 7)), densified(simple), absent, 0, doubled)


@pytest.mark.parametrize("scale", [15, 100, 6371])
@pytest.mark.parametrize("name", ["a break", "two carriageways", "a service road", "a roundabout"])
def test_at_other_scales(name, scale):
    detailed, simple, absent, doubled = CASES[name]
    assert_lengths(detailed, simple, absent, 0, doubled, scale)


@needs_shared
@pytest.mark.parametrize("degrees", [0, 17, 45, 90, 203])
def test_the_shared_cases(degrees):
    for case in json.loads((SHARED / "changes.json").read_text()):
        layers = (rotated(case[name], degrees) for name in ("reference", "candidate"))
        assert_lengths(*layers, case["missing"], case["extra"], case.get("doubled"), case["scale"])


@pytest.mark.parametrize("count", [1, 3, 5])
@pytest.mark.parametrize("radius", [8, 20, 35])
def test_a_ring_round_the_others_junction_is_one_doubled_row(radius, count):
    layers = roundabout(radius, count), [np.add(arm, (0.7, -0.4)) for arm in arms(count, 0)]
    for changes in (compare(*layers).changes, compare(*layers[::-1]).changes):
        assert list(changes["kind"]) == ["doubled"]
        assert changes["length_m"][0] == pytest.approx(2 * np.pi * radius, rel=0.01)


def test_a_ring_in_both_layers_is_no_change():
    assert len(compare(roundabout(12), [np.add(x, (4, 3)) for x in roundabout(12)]).changes) == 0


def test_a_bundle_keeps_its_order():
    result = compare([along(0), along(10)], [along(11), along(21)])
    for scores in (result.reference_scores, result.candidate_scores):
        assert list(scores.offset) == pytest.approx([11, 11], abs=0.01)
        assert list(scores.matched) == pytest.approx([1, 1])
    assert result.moved_length == pytest.approx(2000)


@pytest.mark.parametrize(("limit", "moved"), [(10, 1000), (14, 0), (0, 2000)])
def test_a_line_is_moved_beyond_the_limit(limit, moved):
    result = compare([along(0), along(500)], [along(13), along(502)], moved_over=limit)
    assert result.moved_length == pytest.approx(moved)
    assert result.missing_length == result.extra_length == 0


def test_a_carriageway_is_not_moved_for_lying_beside_its_centre_line():
    result = compare([along(-12), along(12)], [along(0)])
    assert list(result.changes["kind"]) == ["doubled"]
    assert sorted(result.reference_scores.matched) == pytest.approx([0, 1])
    assert list(result.reference_scores.covered) == pytest.approx([1, 1])
    assert result.completeness == pytest.approx(0.5)


def test_the_scored_lines_and_the_residual_tell_of_a_break_too():
    result = compare([along(0)], [along(0.05, 0, 495), along(0.05, 505)])
    assert result.reference_scores.matched[0] == pytest.approx(0.99)
    residual = result.residual
    assert residual["length_m"][residual["kind"] == "missing"].sum() == pytest.approx(10, abs=0.2)


def test_an_obstacle_parts_two_lines():
    result = compare([along(0)], [along(10)], obstacles=shapely.box(-50, 4, 1050, 6))
    assert (result.missing_length, result.extra_length) == pytest.approx((1000, 1000))


@pytest.mark.parametrize("gap", [0, 3])
def test_as_digitized_a_reversed_line_is_another_line(gap):
    result = compare([along(0)], [along(gap)[::-1]], 25, Orientation.AS_DIGITIZED)
    assert (result.missing_length, result.extra_length) == pytest.approx((1000, 1000))


def test_against_nothing_all_is_missing():
    result = compare([along(0)], np.empty((0, 2, 2)))
    assert list(result.changes["length_m"]) == pytest.approx([1000])


def test_equal_layers_have_no_changes():
    assert len(compare(CROSSING, scrambled(densified(CROSSING))).changes) == 0


@pytest.mark.parametrize(("degrees", "gap"), [(10, 4), (10, 6), (15, 6)])
def test_a_road_that_forks_off_gently_is_missing(degrees, gap):
    side = rotated([along(0, 0, 200)], degrees)[0]
    result = compare([along(0, -200, 200), side - side[0]], [along(gap, -200, 200)])
    assert 160 < result.missing_length <= 200.1
