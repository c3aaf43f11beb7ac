import pickle

import numpy as np
import pytest
import shapely
from flatnorm.core import FlatNormError
from flatnorm.core.alignment.aligning import align
from flatnorm.core.alignment.field import Field, Lattice
from flatnorm.core.alignment.offset_check import systematic_offset
from flatnorm.core.alignment.probes import SpanIndex
from flatnorm.core.alignment.search import find_alignment
from flatnorm.core.geometry.clipping import clip_to_box
from flatnorm.core.geometry.segments import as_segments
from offsets import ends, thinned, town, warped
from shapes import needs_shared, rotated, scrambled, street_grid, walks


def errors(result, truth):
    return np.linalg.norm(ends(result.lines) - truth, axis=-1)


@pytest.mark.parametrize("mode", [0, 1])
@pytest.mark.parametrize("shift", [(3, 0), (40, 0), (-28, 28), (60, -55)])
def test_a_regular_grid_does_not_lock_onto_the_next_street(shift, mode):
    grid = street_grid(12)
    result = align(grid, thinned(grid) + shift, mode=mode)
    assert errors(result, thinned(grid)).max() < 0.01
    assert result.shift == pytest.approx(np.negative(shift), abs=0.01)
    assert result.offset_after < 0.01


def test_of_equally_good_shifts_the_least_is_taken():
    inner = street_grid(6) + 300
    assert align(street_grid(12), inner + 40).shift == pytest.approx([-40, -40], abs=0.01)


@pytest.mark.parametrize("streets", [street_grid(20), town(20)], ids=["regular", "crooked"])
@pytest.mark.parametrize("amplitude", [3, 20, 40])
def test_a_smooth_offset_is_removed(streets, amplitude):
    kept = thinned(streets) + 4e6
    result = align(scrambled(streets + 4e6), warped(kept, amplitude))
    assert np.median(errors(result, kept)) < 0.2 and errors(result, kept).max() < amplitude / 10


def test_one_shift_keeps_every_shape():
    moved = warped(town(), 4) + np.array([20, -10])
    result = align(town(), moved, mode=1)
    assert ends(result.lines) - moved == pytest.approx(np.broadcast_to(result.shift, moved.shape))
    assert result.shift == pytest.approx((town() - moved).mean(axis=(0, 1)), abs=1)


def test_a_wrong_datum_needs_a_wider_search():
    moved = town() + np.array([-85, 190])
    assert not align(town(), moved).related
    assert errors(align(town(), moved, 300), town()).max() < 0.01


def test_nothing_moves_further_than_allowed():
    moved = warped(town(), 30)
    assert errors(align(town(), moved, 20), moved).max() <= 20 + 1e-9


@pytest.mark.parametrize("noise", [0, 0.2, 1, 2])
def test_layers_that_agree_stay(noise):
    noisy = thinned(street_grid(20, 1, noise))
    result = align(street_grid(20), noisy)
    assert result.related and errors(result, noisy).max() == 0


def test_one_redrawn_street_is_not_pulled_back():
    edited = street_grid(6, block=300)
    edited[(edited[..., 1] == 900).all(axis=1)] += (0, 15)
    assert errors(align(street_grid(6, block=300), edited), edited).max() == 0


@pytest.mark.parametrize("seed", range(3))
def test_unrelated_layers_stay(seed):
    other = np.concatenate(
        [np.stack([w[:-1], w[1:]], 1) for w in walks(np.random.default_rng(seed), 60, 8, 1200, 60)]
    )
    for lines in (other, np.array(rotated(town(12, seed), 20)), town() + 5000):
        result = align(town(), lines)
        assert not result.related and errors(result, lines).max() == 0


def test_a_lone_road_moves_only_across_itself():
    road, moved = rotated([[(0, 0), (2000, 0)], [(30, 12), (2030, 12)]], 25)
    assert align([road], [moved]).shift == pytest.approx(rotated([(0, -12)], 25)[0], abs=1e-6)


@pytest.mark.parametrize("swap", [False, True])
@pytest.mark.parametrize(("at", "move"), [(0, 0), (2, 0), (7, 0), (30, -30)])
def test_a_centre_line_is_not_pulled_onto_a_carriageway(at, move, swap):
    layers = [[(0, y), (900, y)] for y in (-7, 7)], [[(0, at), (900, at)]]
    shift = align(*layers[:: -1 if swap else 1]).shift * (-1 if swap else 1)
    assert shift == pytest.approx([0, move], abs=2.01 if at == 2 else 0.01)


@needs_shared
@pytest.mark.parametrize("half", [20_000, 1500, 400])
def test_cycle_tracks_beside_centre_lines_are_no_offset(half):
    data = pytest.importorskip("flatnorm.benchmarks.data")
    files = (f"copenhagen/{name}.gpkg" for name in ("national", "municipal"))
    layers = [as_segments(data.read(file, 25832)[0]) for file in files]
    box = np.tile(np.median(layers[1].xy[:, 0], axis=0), 2) + half * np.array([-1, -1, 1, 1])
    layers = [clip_to_box(layer, tuple(box)) for layer in layers]
    assert systematic_offset(*layers) is None
    assert not find_alignment(*layers, rough=True).moves


def test_junctions_stay_joined_and_long_lines_bend():
    """Each avenue is one segment, and the streets end on it between its vertices."""
    avenues = [[(0, y), (2000, y)] for y in range(0, 2001, 200)]
    streets = [[(x, y), (x, y + 200)] for x in range(50, 2000, 100) for y in range(0, 2000, 200)]
    truth = shapely.transform(
        shapely.segmentize(shapely.linestrings(avenues + streets), 20), lambda xy: warped(xy, 20)
    )
    lines = align(truth, avenues + streets).lines
    assert shapely.hausdorff_distance(lines, truth).max() < 1.5
    joints = shapely.points(ends(lines[len(avenues) :]))
    assert shapely.distance(joints, shapely.multilinestrings(lines[: len(avenues)])).max() < 1e-9


def test_a_field_that_would_fold_is_flattened():
    lattice = Lattice.around(np.zeros((1, 2)), 100)
    values = np.zeros((9, 2))
    values[4, 0] = 300
    line = np.column_stack([np.arange(-200.0, 300), np.full(500, 50)])
    field = Field(np.zeros(2), ((lattice, values),))
    assert (
        np.diff(field.move(line)[:, 0]).min() < 0 < np.diff(field.unfolded().move(line)[:, 0]).min()
    )


def test_a_crowd_of_tracks_is_thinned_and_still_shows_its_offset():
    road = np.column_stack([np.arange(0.0, 401, 20), np.zeros(21)])
    tracks = road + np.random.default_rng(0).normal(0, 1, (300, 21, 2))
    assert len(SpanIndex(as_segments(tracks)).middles) < 2000
    assert align(tracks, [road + np.array([0, 40])]).shift == pytest.approx([0, -40], abs=2)


def test_a_move_can_be_sent_and_undone():
    found = find_alignment(as_segments(town()), as_segments(warped(town(), 30)))
    field = pickle.loads(pickle.dumps(found)).field
    assert field.levels and field.move_back(field.move(town())) == pytest.approx(town(), abs=1e-6)


def test_lines_keep_their_places_in_the_list():
    multi = shapely.multilinestrings(shapely.linestrings(town()[:2] + 9))
    lines = align(town(), [None, multi, *(town()[2:] + 9), None]).lines
    assert len(lines) == len(town()) + 1 and lines[0] is None and lines[-1] is None
    assert lines[1].length == pytest.approx(multi.length)


def test_a_glance_tells_how_far_apart_layers_are():
    streets = as_segments(town(30))
    assert systematic_offset(streets, as_segments(thinned(town(30)))) is None
    found = systematic_offset(streets, as_segments(town(30) + np.array([30, -40])))
    assert found.distance == pytest.approx(50, abs=0.1)
    assert found.shift == pytest.approx([-30, 40], abs=0.1)


@pytest.mark.parametrize("options", [{"max_shift": 0}, {"max_shift": np.nan}, {"mode": 2}])
def test_bad_settings_are_refused(options):
    with pytest.raises(FlatNormError, match="must be"):
        align(town(), town(), **options)


def test_an_empty_layer_moves_nothing():
    assert len(align(town(), []).lines) == 0 and not align([], town()).related


def test_a_grid_that_slid_along_half_its_streets_has_that_offset():
    streets = street_grid(6, 0, noise=0)
    assert align(streets, streets + np.array([20, 0])).offset_before == pytest.approx(20, abs=0.1)
