import numpy as np
import pytest
from flatnorm.core import FlatNormError, Rule, transfer
from offsets import thinned, town, warped
from shapes import along, street_grid


def carried(target, source, values, rule, **options):
    return transfer(target, source, {"v": values}, rule, **options).values["v"].tolist()


THIRDS = [along(3, 0, 200), along(3, 700, 200), along(3, 700, 1000)]


@pytest.mark.parametrize(
    ("rule", "whole", "with_a_null"),
    [
        (Rule.LONGEST, 30, 30),
        (Rule.MEAN, 0.2 * 10 + 0.5 * 30 + 0.3 * 80, (0.5 * 30 + 0.3 * 80) / 0.8),
        (Rule.TOTAL, 120, 110),
        (Rule.FLOW, 0.2 * 10 + 0.5 * 30 + 0.3 * 80, (0.5 * 30 + 0.3 * 80) / 0.8),
        (Rule.LEAST, 10, 30),
        (Rule.GREATEST, 80, 80),
        (Rule.DISTINCT, "10; 30; 80", "30; 80"),
    ],
)
def test_each_rule(rule, whole, with_a_null):
    fields = {"all": [10, 30, 80], "some": [None, 30, 80], "none": [None, np.nan, None]}
    values = transfer([along(0), along(500)], THIRDS, fields, rule).values
    assert (values["all"][0], values["some"][0]) == pytest.approx((whole, with_a_null))
    for nothing in (values["none"][0], values["all"][1]):
        assert nothing is None or np.isnan(nothing)


def test_the_longest_value_wins_however_the_source_is_split():
    source = [along(3, 0, 300), along(3, 300, 700), along(3, 700, 1000)]
    assert carried([along(0)], source, ["a", "b", "a"], Rule.LONGEST) == ["a"]
    assert carried([along(0)], source, [None, "b", None], Rule.LONGEST) == [None]


def test_carriageways_and_their_centre_line():
    dual, centre = [along(7), along(-7)[::-1]], [along(0)]
    assert carried(centre, dual, [500, 500], Rule.FLOW) == pytest.approx([1000])
    assert carried(dual, centre, [1000], Rule.FLOW) == pytest.approx([500, 500])
    assert carried(centre, dual, [50, 70], Rule.MEAN) == pytest.approx([60])
    assert carried(dual, centre, [8], Rule.TOTAL) == pytest.approx([4, 4])
    assert carried(dual, centre, ["High St"], Rule.LONGEST) == ["High St"] * 2


def test_a_flow_holds_where_a_road_parts():
    parted = [[(400, 0), (420, y), (1000, y)] for y in (7, -7)]
    flow = carried([along(0)], [along(0, 0, 400), *parted], [1000, 500, 500], Rule.FLOW)
    assert flow == pytest.approx([1000], rel=0.02)


def test_a_side_road_inherits_nothing():
    target = [along(0), [(500, 0), (500, 30)], [(200, 0), (260, 30)]]
    assert carried(target, [along(2)], ["High St"], Rule.LONGEST) == ["High St", None, None]


def test_a_total_is_shared_out_and_the_rest_is_unused():
    target = [along(0, 0, 100), along(0, 100, 600)]
    result = transfer(target, [along(3), along(400), None], {"v": [10, 7, 2]}, Rule.TOTAL)
    assert result.values["v"] == pytest.approx([1, 5])
    assert result.unused["source_id"].tolist() == [0, 1, 2]
    assert result.unused["unused"] == pytest.approx([0.4, 1, 1])
    assert result.unused.geometries[0].bounds == pytest.approx((600, 3, 1000, 3))


@pytest.mark.parametrize("seed", range(3))
def test_a_total_is_conserved(seed):
    source = thinned(town(8), seed)
    crashes = np.random.default_rng(seed).poisson(5, len(source))
    target = warped(thinned(town(8), seed + 10), 15, 900)
    result = transfer(target, source, {"v": crashes}, Rule.TOTAL)
    left = crashes[result.unused["source_id"]] @ result.unused["unused"]
    assert np.nansum(result.values["v"]) + left == pytest.approx(crashes.sum(), rel=1e-9)
    assert 0 < left < 0.2 * crashes.sum()


@pytest.mark.parametrize("seed", range(8))
def test_a_total_is_conserved_in_a_tangle_of_short_lines(seed):
    rng = np.random.default_rng(seed)
    target = rng.normal(0, 5, (4, 5, 2)).cumsum(axis=1)
    source = target + rng.normal(0, 3, target.shape)
    result = transfer(target, source, {"v": [1] * 4}, Rule.TOTAL, 500, align=False)
    assert np.nansum(result.values["v"]) + result.unused["unused"].sum() == pytest.approx(4)


@pytest.mark.parametrize(("least", "value"), [(0.5, None), (0.4, "a"), (0, "a")])
def test_a_line_that_is_hardly_matched_gets_nothing(least, value):
    result = transfer([along(0)], [along(3, 0, 400)], {"v": ["a"]}, min_share=least)
    assert result.values["v"].tolist() == [value] and result.matched == pytest.approx([0.4])
    assert len(result.unused) == (value is None)


def test_empty_layers():
    assert carried([along(0)], [], [], Rule.LONGEST) == [None]
    assert transfer([], [along(0)], {"v": [1]}, Rule.TOTAL).unused["unused"].tolist() == [1]


@pytest.mark.parametrize("rule", [1, 2, 3, 4, 5])
def test_a_rule_that_does_not_fit_is_refused_by_name(rule):
    with pytest.raises(FlatNormError, match=f"{Rule(rule).name.lower()}.*“street”"):
        transfer([along(0)], [along(3)], {"street": ["High St"]}, rule)


@pytest.mark.parametrize("options", [{"rule": 7}, {"min_share": 1.5}, {"min_share": np.nan}])
def test_bad_settings_are_refused(options):
    with pytest.raises(FlatNormError, match="must be"):
        transfer([along(0)], [along(3)], {"v": [1]}, **options)


def test_a_carriageway_with_no_count_is_not_an_empty_one():
    source = [along(7), along(-7, 0, 500), along(-7, 500)]
    assert carried([along(0)], source, [500, 300, None], Rule.FLOW) == pytest.approx([800], abs=1)
    assert carried([along(0)], source, [500, None, None], Rule.FLOW) == pytest.approx([500])


def test_an_even_flow_arrives_as_it_is_however_the_junctions_are_drawn():
    target, source = street_grid(5), street_grid(5, noise=1)
    flows = carried(target, source, [1000] * len(source), Rule.FLOW)
    assert flows == pytest.approx([1000] * len(target), rel=1e-9)


@pytest.mark.filterwarnings("error")
def test_a_line_of_next_to_no_length_has_a_share_too():
    lines = [[(0, 0), (9e5, 0)], [(0, 9), (1e-12, 9)]]
    assert transfer(lines, lines[:1], {"v": [1]}).matched.tolist() == [1, 0]
