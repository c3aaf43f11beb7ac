"""Pairs whose true matches are known, against the nearest-line rival."""

import numpy as np
import pytest
import shapely
from flatnorm.core import align, match, transfer
from offsets import town
from shapes import needs_shared

pytest.importorskip("osgeo", reason="the labelled pairs are read with GDAL")

from flatnorm.benchmarks import labelled
from flatnorm.benchmarks.data import read


def score(case, **options):
    links = match(case.reference, case.candidate, **options).matches
    return case.score(labelled.Pairs(links["ref_id"], links["cand_id"], links["ref_m"]))


@needs_shared
@pytest.mark.parametrize("read", [labelled.rail, labelled.washington])
def test_no_worse_than_the_nearest_line_even_when_shifted(read):
    case = read()
    rival = max(case.score(labelled.nearest_line(case, reach))[2] for reach in (10, 25, 50))
    ours = score(case)[2]
    assert ours >= rival > 0.9
    for shift in ((-21, 21), (21.213, 21.213)):
        assert score(case.shifted(*shift))[2] == pytest.approx(ours, abs=0.001)


def test_a_recut_and_warped_town():
    assert np.min(score(labelled.recut(shapely.linestrings(town()), 25))) > 0.98


@needs_shared
def test_streets_pair_with_streets_and_not_with_their_pavements():
    case = labelled.named("pavements")
    rival = max(case.score(labelled.nearest_line(case, reach))[2] for reach in (10, 25, 50))
    classes = dict(
        zip(("reference_class", "candidate_class"), labelled.column("pavements", "highway"))
    )
    assert min(score(case)[2], score(case, **classes)[2]) >= rival - 0.003
    assert align(case.reference, case.candidate).offset_before == pytest.approx(0.5, abs=0.1)
    assert match(case.reference, case.candidate).suggested_scale is None


@needs_shared
def test_rivers_pair_at_the_scale_that_is_suggested():
    case = labelled.named("rivers", 800)
    scale = match(case.reference, case.candidate).suggested_scale
    assert score(case, scale=scale)[2] >= case.score(labelled.nearest_line(case, 800))[2] - 0.003
    assert match(case.reference, case.candidate, scale).suggested_scale is None
    assert align(case.reference, case.candidate).offset_before == pytest.approx(102, rel=0.1)


@needs_shared
def test_every_one_way_street_of_male_points_the_right_way():
    (target, _), (source, rows) = (read(f"male/{x}.gpkg") for x in ("reference", "candidate"))
    ways = [row["oneway"] for row in rows]
    moved = transfer(target, source, {"oneway": ways}, oneway="oneway")
    arrived = [(x, k) for k, x in enumerate(moved.values["oneway"]) if x in ("yes", "-1")]
    assert len(arrived) > 35
    for way, line in arrived:
        ends = shapely.line_interpolate_point(target[line], [0.45, 0.55], normalized=True)
        partner = moved.lines["source_id"][line]
        before, after = shapely.line_locate_point(source[partner], ends)
        assert (way == ways[partner]) == (after > before), line
