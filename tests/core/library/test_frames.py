"""GeoDataFrames in any CRS are measured on the ground, and results come back in their terms."""

import subprocess
import sys
import warnings

import numpy as np
import pandas
import pytest
import shapely
from flatnorm import core
from flatnorm.core import FlatNormError, FlatNormWarning
from frames import UTM, frame, in_metres
from offsets import town
from shapes import along, street_grid

pytestmark = pytest.mark.filterwarnings("ignore:.*footprint")
#: Degrees, a world map, US feet, and a CRS whose axes are north first.
CRSS = ["EPSG:4326", "EPSG:3857", "+proj=tmerc +lon_0=17 +units=us-ft +datum=WGS84", "EPSG:3035"]


def pair(first=UTM, second=UTM):
    """400 m that are 4 m apart, 60 m missing and 80 m extra."""
    reference = frame(
        [along(0, 0, 400), along(200, 0, 60)], first, ["a", "b"], name=["High St", "Lost Lane"]
    )
    return reference, frame([along(4, 400, 0), along(100, 0, 80)], second, [70, 80], id=["x", "y"])


@pytest.mark.parametrize("second", [UTM, "EPSG:4326"])
@pytest.mark.parametrize("first", CRSS)
def test_any_crs_gives_metres_and_results_in_the_reference_s(first, second):
    reference, candidate = pair(first, second)
    before = reference.copy()
    result = core.compare(reference, candidate)
    assert result.flat_norm == pytest.approx(400 * 4 / 25 + 8 + 60 + 80, rel=1e-3)
    changes = result.changes.to_geopandas()
    assert changes.crs == reference.crs and result.patches.to_geopandas().crs == reference.crs
    rows = changes[["kind", "source_ids", "label"]].to_numpy().tolist()
    assert rows == [["extra", "80", ""], ["missing", "b", "Lost Lane"]]
    assert np.sort(in_metres(changes[1:]), axis=0) == pytest.approx(
        np.array([[0, 200], [60, 200]]), abs=0.01
    )
    scored = result.reference_scores.to_geopandas()
    assert scored["matched"].to_dict() == pytest.approx({"a": 1, "b": 0})
    assert reference.equals(before)


def test_a_result_prints_its_verdict():
    words = repr(core.compare(*pair()))
    assert "the score is 0.226" in words and "60 m is missing" in words and "0x" not in words


def test_every_function_takes_frames_in_degrees():
    reference, candidate = (x[:1] for x in pair("EPSG:4326", "EPSG:3857"))
    close = lambda value: pytest.approx(value, rel=1e-3)  # noqa: E731
    assert core.hausdorff(reference, candidate).distance == close(4)
    assert [x.flat_norm for x in core.sweep(reference, candidate, [1, 25])] == close([800, 72])
    assert core.decompose(reference).residual_length == close(400)
    assert core.connectivity(reference, candidate, snap=5).apls == close(1)
    links = core.match(reference, candidate, align=False).to_geopandas()
    assert links[["ref_id", "cand_id", "label"]].to_numpy().tolist() == [["a", 70, "High St"]]
    assert links["offset_m"][0] == close(4)

    bent = frame([[(0, 0), (200, 40), (400, 0)]], "EPSG:4326")
    assert core.area_between(reference, bent)["area_m2"].sum() == close(8000)
    lake = frame([shapely.box(190, -50, 210, 30)], "EPSG:3857")
    assert core.shortest_homologous(bent, lake).length == close(20 + 2 * np.hypot(190, 30))
    moves = in_metres(core.perturb(bent, 3)) - in_metres(bent)
    assert 0.1 < np.linalg.norm(moves, axis=1).max() <= 3.001


def test_align_moves_the_rows_and_keeps_their_heights():
    lines = town(6)
    moved = [shapely.force_3d(shapely.LineString(x), 7) for x in lines + np.array([9, -6])]
    result = core.align(frame(lines), frame(moved, "EPSG:4326", k=range(len(lines))))
    rows = result.to_geopandas()
    assert result.shift == pytest.approx((-9, 6), abs=0.1) and rows.crs == UTM
    assert in_metres(rows) == pytest.approx(lines.reshape(-1, 2), abs=0.2)
    assert rows["k"].tolist() == list(range(len(lines))) and rows.has_z.all()


def test_an_area_in_another_crs_and_regions_by_polygon():
    reference, candidate = pair("EPSG:4326")
    boxes = shapely.box(-10, [-10, 150], 410, [50, 250])
    districts = frame(boxes, "EPSG:3857", ["south", "north"], people=[5, 6])
    assert core.compare(reference, candidate, area=districts[:1]).flat_norm == pytest.approx(
        72, 1e-3
    )
    regions = core.score_regions(reference, candidate, polygons=districts).to_geopandas()
    assert regions[["region_id", "people"]].to_numpy().tolist() == [["south", 5], ["north", 6]]
    assert regions["score"].tolist() == pytest.approx([72 / 800, 1], abs=1e-3)


def test_transfer_gives_the_target_s_frame():
    target = frame([along(0), along(300), None], "EPSG:4326", [5, 3, 9], limit=["t", "u", "v"])
    source = frame([along(2, 0, 400), along(2, 1000, 400)], index=["p", "q"], limit=[30, 50])
    with pytest.warns(FlatNormWarning, match=r"target: skipped 1 row.*ids 9"):
        whole, cut = (core.transfer(target, source, "limit", split=x) for x in (False, True))
    assert whole.index.tolist() == [5, 3, 9] and whole.geometry.equals(target.geometry)
    assert whole["limit"].tolist() == ["t", "u", "v"]
    assert whole["limit_1"].tolist() == [50, pandas.NA, pandas.NA]
    assert whole["source_id"].dropna().to_dict() == {5: "q"} and "1 of 3" in repr(whole.result)
    assert cut.loc[5, "limit_1"].tolist() == [30, 50]
    assert cut.loc[5].to_crs(UTM).length.tolist() == pytest.approx([400, 600], abs=0.5)


def test_marked_matches_correct_a_transfer(tmp_path):
    import geopandas

    target, source = frame([along(0)], "EPSG:4326", ["t"]), frame([along(2)], index=[8], v=[1])
    links = core.match(source, target).to_geopandas().assign(review="to fix")
    links.to_file(path := tmp_path / "links.gpkg")
    links = geopandas.read_file(path)
    with pytest.warns(FlatNormWarning, match="No line has a partner"):
        assert core.transfer(target, source, ["v"], corrections=links)["v"].isna().all()


def streets():
    base = frame([along(0), along(300)], "EPSG:4326", ["a", "b"], lanes=[2, 4], Name=["A", "B"])
    lines = [[(0, y), (300, y), (700, y), (1000, y)] for y in (1, 301)]
    lines += [[(x, 1), (x, 301)] for x in (300, 700)]
    other = frame(lines, index=[10, 11, 12, 13], name=list("abcd"), lit=[True] * 4)
    return base, other


def test_merge_gives_a_frame_that_routes():
    from routers import vertices

    base, other = streets()
    merged = core.merge(base, other)
    assert merged.crs == base.crs and merged.added_length == pytest.approx(600, abs=0.5)
    columns = merged.drop(columns="geometry").astype(object).where(merged.notna(), None)
    assert columns.to_dict("list") == {
        "lanes": [2, 4, None, None],
        "Name": ["A", "B", "c", "d"],
        "lit": [None, None, True, True],
        "origin": ["base", "base", "added", "added"],
        "source_id": ["a", "b", 12, 13],
    }
    assert merged["lanes"].dtype == "Int64"
    kept, added = vertices(merged.geometry[:2]), vertices(merged.geometry[2:])
    assert vertices(base.geometry) < kept and len(kept & added) == 4
    again = core.merge(merged, other)
    assert again.added_length == 0 and again.geometry.equals(merged.geometry)


def test_merge_applies_only_the_rows_that_are_marked_or_chosen():
    base, other = streets()
    changes = core.compare(other, base).to_geopandas()
    with pytest.warns(FlatNormWarning, match="No row is marked"):
        assert len(core.merge(base, other, only=changes)) == 2
    chosen = changes["label"] == "d"
    changes.loc[chosen, "review"] = "to fix"
    for only in (changes, changes.geometry[chosen].to_crs("EPSG:3857")):
        assert core.merge(base, other, only=only)["source_id"].tolist() == ["a", "b", 13]


def test_classes_and_labels_are_named_by_column():
    road = frame([along(0)], sort=["road"], title=["High St"])
    both = frame([along(-3), along(4)], sort=["path", "road"])
    named = {"reference_class": "sort", "candidate_class": "sort", "reference_labels": "title"}
    links = core.match(road, both, align=False, **named).to_geopandas().query("role == 'main'")
    assert links[["cand_id", "label"]].to_numpy().tolist() == [[1, "High St"]]
    with pytest.raises(FlatNormError, match=r"reference has no column “kind”\. It has sort, title"):
        core.compare(road, both, reference_class="kind")


def test_a_series_keeps_its_own_units():
    feet = [x.geometry for x in pair(CRSS[2], CRSS[2])]
    result = core.compare(*feet, scale=80)
    assert result.missing_length == pytest.approx(60 / 0.3048, rel=1e-3)
    assert "not metres" in repr(result) and result.changes["source_ids"].tolist() == ["1", "1", "0"]
    with pytest.warns(FlatNormWarning, match="in degrees"):
        core.compare(*(x.geometry for x in pair("EPSG:4326", "EPSG:4326")))
    with pytest.raises(FlatNormError, match="EPSG:32633 and the candidate in EPSG:3857"):
        core.compare(*(x.geometry for x in pair(UTM, "EPSG:3857")))


GRID = street_grid(8)


@pytest.mark.parametrize(
    ("reference", "candidate", "words"),
    [
        (GRID, GRID[:16], "outside the other layer's footprint.*common_ground"),
        (town(8), town(8) + np.array([9, 7]), r"systematically apart.*\(align\)"),
        (
            [along(900 * k, 0, 3000) for k in range(3)],
            [along(900 * k + 70, 0, 3000) for k in range(3)],
            r"scale of 100 m \(scale\)",
        ),
        (GRID, [*GRID, *(GRID + 0.3)], "candidate: .* repeats.*merge_within"),
    ],
    ids=["footprint", "offset", "scale", "repeats"],
)
def test_the_plugin_s_warnings_point_at_the_caller(reference, candidate, words):
    with pytest.warns(FlatNormWarning, match=words) as caught:
        core.compare(frame(reference), frame(candidate))
    assert {x.filename for x in caught if x.category is FlatNormWarning} == {__file__}


def test_layers_that_agree_earn_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", FlatNormWarning)
        assert core.compare(frame(GRID, "EPSG:4326"), frame(GRID + 0.5)).missing_length == 0


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda x: x.set_crs(None, allow_override=True), "candidate: it has no CRS"),
        (lambda x: x.set_crs("EPSG:4326", allow_override=True), "candidate: .* impossible"),
        (lambda x: x[:0], "candidate: there are no lines"),
        (lambda x: x.set_geometry(x.centroid), "candidate: there are no lines"),
        (pandas.DataFrame, "candidate must be a GeoDataFrame"),
        (lambda x: "roads.gpkg", "geopandas.read_file"),
    ],
)
def test_bad_input_is_named(spoil, words):
    reference, candidate = pair()
    with pytest.raises(FlatNormError, match=words):
        core.compare(reference, spoil(candidate))


def test_the_extras_are_imported_only_when_used():
    script = """
import sys
sys.modules.update(dict.fromkeys(["geopandas", "pandas", "pyproj", "matplotlib"]))
from flatnorm import core
result = core.compare([(0, 0), (100, 0)], [(0, 4), (100, 4)])
print(result)
result.plot()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8")
    assert "score is 0.120" in done.stdout and "pip install matplotlib" in done.stderr
