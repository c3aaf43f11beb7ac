import numpy as np
import pytest
import shapely
from flatnorm.core import FlatNormError, compare, match
from offsets import thinned, town, warped
from shapes import along, rotated

ROAD = [(0, 0), (1000, 0)]


def rows(result, *names):
    columns = (result.matches[name].tolist() for name in ("ref_id", "cand_id", *names))
    return sorted(zip(*columns))


def status(result):
    return list(zip(*(column.tolist() for column in result.status.fields.values())))


@pytest.mark.parametrize("angle", [0, 33, 90])
@pytest.mark.parametrize("align", [False, True])
def test_measures_follow_each_feature(angle, align):
    candidate = [along(4, 0, 300), along(4, 1000, 300)]
    result = match(rotated([ROAD], angle), rotated(candidate, angle), align=align)
    names = "ref_from", "ref_to", "cand_from", "cand_to", "ref_m", "cand_m", "offset_m"
    expected = [(0, 0, 0, 300, 0, 300, 300, 300, 4), (0, 1, 300, 1000, 0, 700, 700, 700, 4)]
    assert np.array(rows(result, *names)) == pytest.approx(np.array(expected), abs=0.01)
    assert rows(result, "same_way", "relation") == [(0, 0, True, "1:n"), (0, 1, False, "1:n")]
    assert shapely.length(result.matches.geometries) == pytest.approx(4, abs=0.01)


def test_groups_and_relations():
    reference = [along(0), along(200, 0, 500), along(200, 500), along(400, 0, 300), along(400, 300)]
    candidate = [along(0), along(200), along(400, 0, 600), along(400, 600)]
    assert rows(match(reference, candidate), "group_id", "relation") == [
        (0, 0, 1, "1:1"),
        *[(line, 1, 2, "n:1") for line in (1, 2)],
        *[(*pair, 3, "m:n") for pair in ((3, 2), (4, 2), (4, 3))],
    ]


@pytest.mark.parametrize("half", [3, 7, 12])
def test_both_carriageways_match_their_centre_line(half):
    dual = [along(half), along(-half)[::-1]]
    for layers in ((dual, [ROAD]), ([ROAD], dual)):
        assert match(*layers).matches["ref_m"] == pytest.approx([1000, 1000], abs=0.01)


@pytest.mark.parametrize(
    "side",
    [[(500, 0), (500, 200)], [(500, 0), (700, 150)], [(400, 0), (700, 100)], along(15, 300, 700)],
    ids=["square", "slanting", "shallow", "service road"],
)
def test_a_side_road_matches_no_main_road(side):
    assert rows(match([ROAD, side], [along(1)])) == [(0, 0)]
    assert rows(match([along(1)], [ROAD, side])) == [(0, 0)]


def test_a_bundle_keeps_its_order():
    result = match([along(0), along(10)], [along(11), along(21)], align=False)
    assert rows(result) == [(0, 0), (1, 1)]
    assert result.matches["offset_m"] == pytest.approx([11, 11])


def test_a_loop_that_starts_elsewhere_is_two_stretches():
    corners = [(0, 0), (200, 0), (200, 200), (0, 200)]
    result = match([corners + corners[:1]], [corners[1:] + corners[:2]])
    assert np.array(rows(result, "ref_from", "ref_to", "cand_from", "cand_to")) == pytest.approx(
        np.array([(0, 0, 0, 200, 600, 800), (0, 0, 200, 800, 0, 600)]), abs=0.01
    )


def test_measures_run_on_through_the_parts_of_a_multi_line():
    parts = shapely.MultiLineString([along(0, 0, 100), along(300, 0, 200)])
    found = match([parts], [along(302, 0, 200)], align=False).matches
    assert (*found["ref_from"], *found["ref_to"]) == pytest.approx((100, 300), abs=0.01)


def test_features_that_overlap_each_have_the_partner():
    result = match([ROAD, along(0, 200, 600)], [along(3)])
    assert np.array(rows(result, "ref_m")) == pytest.approx(np.array([(0, 0, 1000), (1, 0, 400)]))


def test_measures_in_an_area_count_from_the_features_start():
    result = match([ROAD, along(500)], [along(3)], area=shapely.box(200, -50, 600, 50))
    assert (*result.matches["ref_from"], *result.matches["ref_to"]) == pytest.approx((200, 600))
    assert status(result) == [(0, 0, "same", None)]


def test_a_warped_town_is_matched_street_by_street():
    kept = np.flatnonzero(np.arange(len(town())) % 10)
    result = match(town(), warped(town()[kept], 40))
    assert rows(result) == [(line, index) for index, line in enumerate(kept)]


def test_what_has_no_partner_is_what_compare_calls_missing():
    reference, candidate = town(), thinned(town()) + np.array([1.5, 1])
    paired = match(reference, candidate, align=False).matches["ref_m"].sum()
    compared = compare(reference, candidate)
    assert compared.reference_length - paired == pytest.approx(compared.missing_length, rel=0.02)


def test_confidence_falls_with_the_gap_and_with_rivals():
    def confidence(*candidate):
        return match([ROAD], candidate, align=False).matches["confidence"].max()

    assert 1 >= confidence(ROAD) > confidence(along(6)) > confidence(along(30)) > 0
    assert confidence(along(6)) > confidence(along(6), along(-6)) > 0.4
    assert confidence(along(12), along(-12)) > confidence(along(6), along(6))


def test_status_tells_two_versions_apart():
    old = [along(200 * row) for row in range(8)]
    new = [old[0], along(215), old[2], along(615), along(800, 0, 600), *old[5:7], along(2000), None]
    speeds = [50] * 8, [50.0, 50, 30, None, 50, "50", 50, 50, 50]
    result = match(old, new, fields={"speed": speeds, "name": ([None] * 8, [""] * 9)})
    assert status(result) == [
        (0, 0, "same", None),
        (1, 1, "moved", None),
        (2, 2, "attributes", "speed"),
        (3, 3, "both", "speed"),
        (4, 4, "partial", None),
        (5, 5, "same", None),
        (6, 6, "same", None),
        (None, 7, "new", None),
        (None, 8, None, None),
        (7, None, "deleted", None),
    ]
    assert result.status.geometries[-1].equals(shapely.LineString(old[7]))


def test_a_line_that_is_only_split_is_the_same():
    result = match([ROAD], [along(0, 0, 10), along(0, 1000, 10)])
    assert result.status["change"].tolist() == ["same", "same"]


@pytest.mark.parametrize(
    ("reference", "candidate", "changes"),
    [
        ([ROAD], [], ["deleted"]),
        ([], [ROAD], ["new"]),
        ([], [], []),
        ([ROAD], [along(900)], ["new", "deleted"]),
    ],
)
def test_layers_with_nothing_in_common(reference, candidate, changes):
    result = match(reference, candidate)
    assert len(result.matches) == 0 and result.status["change"].tolist() == changes


@pytest.mark.parametrize(
    ("options", "words"),
    [({"scale": 0}, "scale"), ({"moved_over": -1}, "moved"), ({"fields": {"a": ([], [])}}, "“a”")],
)
def test_bad_settings_are_refused(options, words):
    with pytest.raises(FlatNormError, match=words):
        match([ROAD], [ROAD], **options)


def test_the_edge_of_an_area_cuts_the_candidate_where_aligning_lays_it():
    streets, area = town(6), shapely.box(130, 130, 470, 470)
    still, shifted = (
        match(streets, streets + move, area=area) for move in (0, np.array([35, -25]))
    )
    assert shifted.status["cand_id"].tolist() == still.status["cand_id"].tolist()
    assert set(shifted.status["change"]) == {"moved"}
    assert shifted.matches["cand_m"] == pytest.approx(still.matches["cand_m"], abs=0.5)


def test_a_carriageway_along_part_of_a_lone_road_is_not_aligned_away():
    links = match([along(7), along(-7, 0, 500)], [ROAD]).matches
    assert links["ref_m"] == pytest.approx([1000, 500], abs=2)


@pytest.mark.parametrize(
    ("cut", "change"), [(600, "attributes"), (950, "attributes"), (990, "same")]
)
def test_a_join_that_overwrites_a_value_is_an_edit(cut, change):
    result = match([along(0, 0, cut), along(0, cut)], [ROAD], fields={"speed": ([50, 30], [50])})
    assert result.status["change"].tolist() == [change]


def test_features_that_lie_on_each_other_keep_their_own_partners():
    lines = [ROAD, along(300), ROAD, ROAD]
    assert match(lines, lines).status["ref_id"].tolist() == [0, 1, 2, 3]


def test_wide_carriageways_and_their_centre_line_have_not_moved():
    dual = [along(12), along(-12)]
    assert compare([ROAD], dual).moved_length == 0
    assert match([ROAD], dual).status["change"].tolist() == ["same", "same"]
    assert match(dual, [ROAD]).status["change"].tolist() == ["same"]


def test_a_small_offset_does_not_give_short_features_their_neighbours_partners():
    streets = town(4)
    cuts = streets[:, :1] + np.array([0, 0.02, 0.04, 1])[:, None] * np.diff(streets, axis=1)
    lines = np.stack([cuts[:, :-1], cuts[:, 1:]], axis=2).reshape(-1, 2, 2)
    status = match(lines, lines + np.array([3, 2])).status
    assert status["ref_id"].tolist() == list(range(len(lines)))
