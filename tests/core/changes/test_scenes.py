"""Whole towns drawn at two levels of detail."""

import numpy as np
import pytest
import shapely
from flatnorm.benchmarks.scenes import draw_scene
from flatnorm.core import compare
from shapes import street_grid


@pytest.mark.parametrize("joined", [False, True])
def test_the_deleted_streets_are_missing_and_the_carriageways_are_not(joined):
    streets = shapely.linestrings(street_grid(10, noise=25, block=150))
    scene = draw_scene(streets, seed=5, joined=joined)
    result = compare(scene.detailed, scene.simple)
    assert min(scene.accuracy(result.reference_scores)) >= 0.96
    assert result.doubled_length > 0.15 * shapely.length(streets).sum()
    assert result.extra_length < 20


def test_gps_tracks_along_a_road_are_that_road():
    fixes = np.column_stack([np.arange(0, 201, 20), np.zeros(11)])
    tracks = fixes + np.random.default_rng(0).normal(0, 3, (40, 11, 2))
    result = compare([fixes[[0, -1]]], list(tracks))
    assert result.completeness > 0.95
    assert result.missing_length == 0
    assert result.extra_length < 0.01 * result.candidate_length
    assert result.correctness == pytest.approx(1 / 40, rel=0.5)
