import numpy as np
import pytest
import shapely
from flatnorm.core import Rule, transfer
from offsets import thinned, town, warped
from shapes import along


def parts(target, cuts, values, rule=Rule.LONGEST):
    source = [along(2, *ends) for ends in zip(cuts, cuts[1:])]
    moved = transfer([target], source, {"v": values}, rule, split=True)
    return moved.lines["to_m"].round(1).tolist(), moved.values["v"].tolist()


def test_a_short_bridge_stays_and_a_sliver_goes():
    assert parts(along(0), [0, 500, 512, 1000], "aba") == ([500, 512, 1000], list("aba"))
    assert parts(along(0), [0, 500, 502, 1000], "aba") == ([1000], ["a"])
    assert parts(along(0), [0, 500, 502, 1000], "abc") == ([501, 1000], list("ac"))
    assert parts(along(0), [-100, 3, 1000], "ab") == ([1000], ["b"])


def test_where_the_source_ends_so_does_its_value():
    assert parts(along(0), [0, 300], "a") == ([300, 1000], ["a", None])
    assert parts(along(0), [0, 994], "a") == ([1000], ["a"])


@pytest.mark.parametrize(
    ("rule", "values"),
    [(Rule.MEAN, [8, 4]), (Rule.FLOW, [8, 4]), (Rule.TOTAL, [16, 4]), (Rule.DISTINCT, ["8", "4"])],
)
def test_every_rule_cuts_where_its_value_changes(rule, values):
    ends, found = parts(along(0), [0, 300, 600, 1000], [8, 8, 4], rule)
    assert ends == [600, 1000] and found == pytest.approx(values)


def test_a_flow_is_not_cut_where_a_road_parts():
    parted = [[(400, 0), (420, y), (1000, y)] for y in (7, -7)]
    source, fields = [along(0, 0, 400), *parted], {"v": [1000, 500, 500]}
    moved = transfer([along(0)], source, fields, Rule.FLOW, split=True)
    assert moved.values["v"] == pytest.approx([1000], rel=0.02)


def test_heights_and_the_lines_of_a_multi_line_are_kept():
    target = shapely.from_wkt("MULTILINESTRING Z ((0 0 0, 500 0 50), (600 0 7, 1000 0 7))")
    source = [along(2, 0, 100), along(2, 100, 499), along(2, 499, 1000)]
    moved = transfer([None, target], source, {"v": "abc"}, split=True)
    assert moved.lines["target_id"].tolist() == [0, 1, 1, 1]
    assert moved.values["v"].tolist() == [None, *"abc"]
    assert shapely.to_wkt(moved.lines.geometries[1:], 1).tolist() == [
        "LINESTRING Z (0 0 0, 100 0 10)",
        "LINESTRING Z (100 0 10, 500 0 50)",
        "LINESTRING Z (600 0 7, 1000 0 7)",
    ]


@pytest.mark.parametrize("seed", range(3))
def test_no_length_and_no_total_is_lost(seed):
    source = thinned(town(6), seed)
    streets = shapely.line_merge(
        shapely.multilinestrings(warped(thinned(town(6), seed + 9), 9, 900))
    )
    target = [streets.geoms[k::9] for k in range(9)]
    crashes = np.random.default_rng(seed).poisson(5, len(source))
    moved = transfer(target, source, {"v": crashes}, Rule.TOTAL, split=True)
    left = crashes[moved.unused["source_id"]] @ moved.unused["unused"]
    assert np.nansum(moved.values["v"]) + left == pytest.approx(crashes.sum(), rel=1e-9)
    lengths = shapely.length(moved.lines.geometries)
    assert np.bincount(moved.lines["target_id"], lengths) == pytest.approx(shapely.length(target))
    assert lengths == pytest.approx(moved.lines["to_m"] - moved.lines["from_m"])
    assert len(lengths) > len(source) / 2 and lengths.min() > 2
