"""Partners on networks that are not plain streets: bundles, meanders, strays and classes."""

import json

import numpy as np
import pytest
import shapely
from flatnorm.core import compare, match, transfer
from networks import drawn, edited
from shapes import SHARED, along, needs_shared, rotated, street_grid

ROAD = along(0, 0, 3000)
STRAY = [(0, 3), (800, 3), (1000, 90), (2000, 90), (2200, 3), (3000, 3)]


def absent(result):
    return result.missing_length, result.extra_length


@needs_shared
@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize("degrees", [0, 17, 203])
def test_the_shared_cases(degrees, swapped):
    way = -1 if swapped else 1
    for case in json.loads((SHARED / "partners.json").read_text()):
        layers = [rotated(case[name], degrees) for name in ("reference", "candidate")][::way]
        names = "reference_class", "candidate_class"
        classes = dict(zip(names[::way], map(case.get, names)))
        result = compare(*layers, case["scale"], **classes)
        found = *absent(result)[::way], result.doubled_length
        wanted = tuple(case[kind] for kind in ("missing", "extra", "doubled"))
        assert found == pytest.approx(wanted, rel=0.03, abs=case.get("tolerance", 1)), case["name"]
        rows = match(*layers, case["scale"], **classes).matches
        rows = rows.take((rows["role"] == "main") & (rows["ref_m"] > 15))
        pairs = {pair[::way] for pair in zip(rows["ref_id"], rows["cand_id"])}
        assert pairs == set(map(tuple, case.get("main", pairs))), case["name"]


def test_a_line_that_strays_and_returns_is_moved_and_pairs_with_low_confidence():
    result = compare([ROAD], [STRAY])
    assert absent(result) == (0, 0) and result.moved_length == pytest.approx(1370, abs=40)
    strayed, close = (match([ROAD], [line]).matches for line in (STRAY, along(3, 0, 3000)))
    assert strayed["ref_m"] == pytest.approx([3000])
    assert strayed["confidence"][0] < 0.3 < close["confidence"][0]


def test_a_line_between_them_or_an_obstacle_keeps_strays_apart():
    between = along(45, 1000, 2000)
    assert min(absent(compare([ROAD, between], [STRAY, between]))) > 1000
    wall = shapely.box(1000, 40, 2000, 50)
    assert min(absent(compare([ROAD], [STRAY], obstacles=wall))) > 1000


def test_a_long_way_round_is_another_road():
    ends = [along(0, -500, 0), along(0, 200, 700)]
    crescent = [(0, 0), (0, 400), (200, 400), (200, 0)]
    result = compare([along(0, -500, 700)], [*ends, crescent])
    assert absent(result) == pytest.approx((200, 1000), abs=20)


def test_straight_links_pair_with_the_roads_between_their_junctions():
    links = street_grid(3, block=800)
    bow = np.diff(links, axis=1)[:, 0, ::-1] * np.array([0.12, 0.15])
    roads = np.stack([links[:, 0], links.mean(axis=1) + bow, links[:, 1]], axis=1)
    names = transfer(links, roads, {"id": range(len(roads))}, align=False).values["id"]
    assert names.tolist() == list(range(len(links)))


def test_plain_pairs_show_which_classes_go_together():
    streets, paths = [along(500 * k) for k in range(4)], [along(1497)]
    layers = streets, [*(along(500 * k + 1) for k in range(3)), along(1506), *paths]
    classes = {"reference_class": ["A"] * 4, "candidate_class": ["road"] * 4 + ["path"]}
    for options, partner in ((classes, 3), ({}, 4)):
        rows = match(*layers, align=False, **options).matches
        assert rows["cand_id"][rows["role"] == "main"].tolist() == [0, 1, 2, partner]


def test_a_link_is_of_its_roads_class():
    classes = {"reference_class": ["primary"], "candidate_class": ["primary", "Primary_link"]}
    assert compare([along(0)], [along(6), along(-6)], **classes).doubled_length == pytest.approx(
        1e3
    )


def test_classes_never_change_the_score():
    layers = [along(0)], [along(5), along(-4)]
    classed = compare(*layers, reference_class=["a"], candidate_class=["a", "b"])
    assert classed.extra_length == pytest.approx(1000) and compare(*layers).extra_length == 0
    assert classed.flat_norm == compare(*layers).flat_norm


def test_a_match_has_a_role_and_a_side():
    def rows(reference, *candidate):
        found = match([reference], candidate, align=False).matches
        return sorted(zip(*(found[name].tolist() for name in ("cand_id", "role", "side"))))

    dual = along(5), along(-9)
    assert rows(along(0), *dual) == [(0, "main", "left"), (1, "beside", "right")]
    assert rows(along(0)[::-1], *dual) == [(0, "main", "right"), (1, "beside", "left")]
    assert rows(along(0), along(0)) == [(0, "main", None)]


@pytest.mark.parametrize(("gap", "scale"), [(20, None), (70, 100), (120, 250)])
def test_a_larger_scale_is_suggested_where_it_would_pair_much(gap, scale):
    layers = [ROAD], [along(gap, 0, 3000)]
    assert compare(*layers).suggested_scale == match(*layers, align=False).suggested_scale == scale
    assert absent(compare(*layers, scale or 25)) == (0, 0)


@pytest.mark.parametrize("kind", ["grid", "tree", "meander"])
def test_no_scale_is_suggested_for_unrelated_networks(kind):
    layers = ([5 * line for line in drawn(kind, seed)[0]] for seed in (1, 2))
    assert compare(*layers).suggested_scale is None


def test_a_break_astride_the_other_line_costs_its_width():
    broken = [along(0.1, 0, 499.5), along(-0.1, 500.5)]
    # The break, two strips of 0.1 m, and a connector at each end.
    assert compare(broken, [along(0)]).flat_norm == pytest.approx(1.02 + 4 + 0.2, abs=0.02)


def test_batches_change_nothing(monkeypatch):
    lines, rng = drawn("bundle", 4)
    layers = lines, edited(lines, rng)
    whole = compare(*layers).changes["length_m"].tolist()
    for module in ("options", "pairing"):
        monkeypatch.setattr(f"flatnorm.core.changes.{module}.AT_ONCE", 40)
    assert compare(*layers).changes["length_m"].tolist() == whole != []
