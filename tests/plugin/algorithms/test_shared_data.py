"""Real networks and published results."""

import csv

import numpy as np
import pytest
import shapely
from flatnorm.benchmarks.rivals import highs
from flatnorm.core import compare
from flatnorm.core.geometry.segments import as_segments
from layers import PAIRS, polygons, run
from qgis.core import QgsVectorLayer
from shapes import EDITS, SHARED, needs_shared

pytestmark = needs_shared
AS_PUBLISHED = PAIRS["blacksburg"] | {"MEASURE_CRS": "PROJ:+proj=eqc +R=6371000", "ORIENTATION": 1}


def published(name):
    with (SHARED / "data" / "blacksburg" / f"published_{name}.csv").open() as file:
        return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]


def segments(name, factors=(1, 1)):
    layers = (QgsVectorLayer(path) for path in PAIRS[name].values())
    shapes = ([f.geometry().asWkb().data() for f in layer.getFeatures()] for layer in layers)
    return [as_segments(shapely.from_wkb(wkb)).xy * factors for wkb in shapes]


@pytest.mark.parametrize("name", PAIRS)
def test_every_pair_is_certified_and_tiles_agree(name):
    done = run("compare", "RESIDUAL", "PATCHES", **PAIRS[name])
    assert done["DUALITY_GAP"] < 1e-6 and done.total() == pytest.approx(done["FLAT_NORM"])
    assert any("AREA" in text for text in done.log.warnings) == (name == "copenhagen")
    tiled = run("comparetiled", **PAIRS[name], TILE_SIZE=2000)
    assert tiled["FLAT_NORM"] == pytest.approx(done["FLAT_NORM"], rel=0.005)


def test_blacksburg_scores_as_published():
    for row in published("global"):
        score = run("compare", **AS_PUBLISHED, SCALE=6_371_000 / row["lambdas"])["SCORE"]
        assert score == pytest.approx(row["flatnorms"], abs=0.015)


def test_blacksburg_regions_score_as_published():
    rows = published("regions")
    corners = [tuple(row[key] for key in ("MIN_X", "MIN_Y", "MAX_X", "MAX_Y")) for row in rows]
    boxes, lambdas = list(dict.fromkeys(corners)), sorted({row["lambdas"] for row in rows})
    zones = polygons(*(shapely.box(*box) for box in boxes), crs="EPSG:4326", origin=np.zeros(2))
    scales = ", ".join(str(6_371_000 / lam) for lam in lambdas)
    done = run(
        "scoreregions",
        "REGIONS",
        **AS_PUBLISHED,
        MODE=2,
        POLYGONS=zones,
        SCALES=scales,
        WHOLE_SEGMENTS=True,
    )
    ours = np.reshape(done.column("REGIONS", "score"), (len(boxes), len(lambdas)))
    errors = [
        abs(ours[boxes.index(box), lambdas.index(row["lambdas"])] - row["flatnorms"])
        for box, row in zip(corners, rows)
    ]
    print("median and 95th percentile:", np.quantile(errors, [0.5, 0.95]))
    assert len(errors) == 1000 and (np.quantile(errors, [0.5, 0.95]) <= [0.01, 0.05]).all()


@pytest.mark.parametrize("scale", [25, 6371])
def test_blacksburg_is_the_linear_programs_optimum(scale):
    result = compare(*segments("blacksburg", (88_700, 111_000)), scale)
    assert result.flat_norm == pytest.approx(
        highs(result.complex, result.chain, 1 / scale), rel=1e-7
    )


@pytest.mark.parametrize("edit", EDITS)
def test_real_scores_ignore_how_lines_were_drawn(edit):
    for layers in (segments("blacksburg", (88_700, 111_000)), segments("bus")):
        assert compare(*EDITS[edit](*layers)).score == pytest.approx(
            compare(*layers).score, abs=0.005
        )


def test_chicago():
    streets, moved = segments("chicago")
    assert compare(streets, moved, 50).score <= 0.011
    deleted = np.random.default_rng(1).random(len(moved)) < 0.1
    scores = compare(streets, moved[~deleted], 10).reference_scores
    flagged, deleted = scores.matched < 0.5, deleted[scores.ids]
    hits = scores.length[flagged & deleted].sum()
    assert hits >= 0.95 * max(scores.length[flagged].sum(), scores.length[deleted].sum())
