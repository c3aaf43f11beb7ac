"""What could only run for hours is refused, with its cause. The benchmark times the rest."""

import numpy as np
import pytest
from flatnorm import core
from flatnorm.core import FlatNormError
from flatnorm.plugin.provider import ALGORITHMS
from layers import Log, pair, run
from qgis.core import QgsApplication, QgsProcessingException
from shapes import densified, street_grid

TOWN = street_grid(12), street_grid(12, noise=1)
IN_DEGREES = [lines / 100_000 + (-77, 38.9) for lines in TOWN]
HAVE_NO_DISTANCE = {"hausdorff", "scalesweep", "areabetween", "shortesthomologous"}


@pytest.mark.parametrize("name", sorted({x.__name__.lower() for x in ALGORITHMS} - {"exporttasks"}))
def test_degrees_with_no_crs(name):
    algorithm = QgsApplication.processingRegistry().algorithmById(f"flatnorm:{name}")
    lines = [[(-77, 38.9), (-76.999, 38.9)]]
    first, second = pair(lines, lines, crs="", origin=0, fields="field=name:string").values()
    layers = {
        "REFERENCE": first,
        "INPUT": first,
        "TARGET": first,
        "BASE": first,
        "OTHER": second,
        "CANDIDATE": second,
        "SOURCE": second,
    }
    inputs = {key: layer for key, layer in layers.items() if algorithm.parameterDefinition(key)}
    if name in HAVE_NO_DISTANCE:
        assert any("look like degrees" in text for text in run(name, **inputs).log.warnings)
    else:
        with pytest.raises(QgsProcessingException, match=r"“old”: it has no CRS.*like degrees"):
            run(name, **inputs)


def test_a_scale_in_degrees_is_taken_as_meant():
    done = run("compare", **pair(*IN_DEGREES, crs="", origin=0), SCALE=25e-5)
    assert done["SCORE"] == pytest.approx(core.compare(*TOWN).score, rel=0.01)


def test_degrees_under_a_projected_crs_earn_a_warning():
    done = run("compare", **pair(*IN_DEGREES, crs="EPSG:3857", origin=0))
    assert any("but its CRS, EPSG:3857, is not" in text for text in done.log.warnings)


def test_connectivity_in_python_refuses_other_units():
    with pytest.raises(core.FlatNormError, match="look like degrees"):
        core.connectivity(*IN_DEGREES)
    in_kilometres = [street_grid(25, noise=noise) / 1000 + 500 for noise in (0, 1)]
    with pytest.raises(core.FlatNormError, match="check that the units are metres"):
        core.connectivity(*in_kilometres)


@pytest.mark.parametrize("snap", [100, 5000])
def test_a_wide_snap_still_finds_twins_alike(snap):
    found = core.connectivity(*TOWN, snap=snap)
    assert found.apls > 0.99 and found.topo_f1 > 0.97 and not len(found.breaks)


@pytest.mark.parametrize("name", ["max_gap", "tolerance"])
def test_a_reach_across_a_whole_city(name):
    dashes = np.array(
        [[(x, y), (x + 50, y)] for x in range(0, 4000, 100) for y in range(0, 4000, 100)]
    )
    with pytest.raises(core.FlatNormError, match="Too many lines lie within 3,000 m"):
        core.connectivity(dashes, dashes + 1, **{name: 3000})


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("comparetiled", {"TILE_SIZE": 50}, "at least 150 m"),
        ("stability", {"RADII": "1, 500"}, "radius of 500 m"),
        ("scoreregions", {"SIZES": "20000"}, "wider than the whole network"),
    ],
)
def test_distances_that_multiply_the_work(name, parameters, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        run(name, **pair(*(densified(lines, 10) for lines in TOWN)), **parameters)


def test_advice_on_the_inputs_comes_before_the_long_steps(monkeypatch):
    def stop(*_):
        raise FlatNormError("Stopped before the mesh.")

    monkeypatch.setattr("flatnorm.core.studies.whole_and_regions.share_out", stop)
    tracks, log = [[(0, y / 4), (500, y / 4)] for y in range(4)], Log()
    with pytest.raises(QgsProcessingException, match="before the mesh"):
        run("compare", **pair(tracks[:1], tracks), log=log)
    assert ["MERGE_WITHIN" in warning for warning in log.warnings] == [True]
