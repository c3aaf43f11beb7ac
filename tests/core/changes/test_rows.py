"""The rows of changes: whole stretches, named and ranked, that agree with every other figure."""

import numpy as np
import pytest
import shapely
from flatnorm.core import compare
from shapes import along, random_pair, scrambled, street_grid

BASE = [(0, -500), (1000, -500)]


def test_one_absent_road_is_one_row_across_features_and_junctions():
    road = [[(x, 0), (x + 100, 0)] for x in range(0, 500, 100)]
    streets = [[(x, -80), (x, 0), (x, 80)] for x in range(100, 500, 100)]
    names = ["Quay", "High Street", "High Street", None, "Mill Lane", *"abcd"]
    changes = compare([*road, *streets], streets, reference_labels=names).changes
    assert len(changes) == 1
    assert changes.geometries[0].equals(shapely.LineString([(0, 0), (500, 0)]))
    assert {name: column[0] for name, column in changes.fields.items() if name != "offset_m"} == {
        "kind": "missing",
        "layer": "reference",
        "rank": 1,
        "length_m": pytest.approx(500),
        "label": "High Street",
        "source_ids": "0,1,2,3,4",
        "review": "",
    }


def test_a_row_goes_round_corners():
    bends = np.array([(0, 0), (100, 0), (100, 100), (0, 150)], float)
    changes = compare([BASE], [BASE, *scrambled([bends])]).changes
    assert list(changes["kind"]) == ["extra"]
    assert changes.geometries[0].hausdorff_distance(shapely.LineString(bends)) < 1e-6


def test_absent_roads_come_first_and_the_plainly_absent_before_a_longer_one_beside_a_street():
    lines = {
        "doubled": along(1008, end=3000),
        "carriageway": along(992, end=3000),
        "moved": along(2000, end=2000),
        "main": along(3000, end=400),
        "service": along(3012, end=400),
        "absent": along(4000, end=300),
    }
    candidate = [along(999, end=3000), along(2015, end=2000), along(3000, end=400)]
    changes = compare(list(lines.values()), candidate, reference_labels=list(lines)).changes
    assert list(changes["label"]) == ["absent", "service", "moved", "doubled"]
    assert list(changes["rank"]) == [1, 2, 3, 4]
    assert list(changes["offset_m"][2:]) == pytest.approx([15, 9], abs=0.01)


def test_noise_at_junctions_makes_no_rows():
    assert len(compare(street_grid(10), street_grid(10, noise=1.5)).changes) == 0


@pytest.mark.parametrize("seed", range(8))
def test_rows_numbers_and_scored_lines_agree(seed):
    layers = random_pair(seed)
    result = compare(*layers, 10)
    changes = result.changes
    for kind in ("missing", "extra", "doubled", "moved"):
        rows = changes["length_m"][changes["kind"] == kind]
        assert rows.sum() == pytest.approx(getattr(result, f"{kind}_length"), abs=0.05)
    assert shapely.length(changes.geometries) == pytest.approx(changes["length_m"], abs=0.05)
    scored = result.reference_scores, result.candidate_scores
    for scores, absent in zip(scored, (result.missing_length, result.extra_length)):
        assert (scores.length * (1 - scores.covered)).sum() == pytest.approx(absent, abs=1e-6)
    for name, lines in zip(("reference", "candidate"), layers):
        vertices = shapely.points(
            shapely.get_coordinates(changes.geometries[changes["layer"] == name])
        )
        assert shapely.distance(vertices, shapely.MultiLineString(lines)).max(initial=0) < 1e-3


def test_crossing_streets_do_not_lower_a_roads_rank():
    streets = [[(x, -80), (x, 80)] for x in range(25, 400, 50)]
    absent = [[(0, 0), (400, 0)], [(0, 900), (300, 900)]]
    assert list(compare([*absent, *streets], streets).changes["source_ids"]) == ["0", "1"]
