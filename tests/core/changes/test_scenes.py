"""Whole towns drawn at two levels of detail."""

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
