import numpy as np
import pytest
import shapely
from flatnorm.plugin.algorithms.match.style import STATUS
from flatnorm.plugin.outputs.project.presentation import LOOKS
from layers import ORIGIN, Log, layer, pair, polygons, reprojected, run
from offsets import town
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRenderContext,
)
from qgis.PyQt.QtCore import QDate
from shapes import along

FIELDS = "field=code:string&field=speed:integer&field=opened:date"
MAY, JUNE = QDate(2020, 5, 1), QDate(2020, 6, 1)


def table(done, name, *fields):
    return list(zip(*(done.column(name, field) for field in fields)))


def versions():
    old = [["a", 50, MAY], ["b", 50, MAY], ["c", 50, MAY], ["d", 50, None], ["e", 50, MAY]]
    new = [["A", 50, MAY], ["B", 50, MAY], ["C", 30, JUNE], ["D", 50, None], ["F", 50, MAY]]
    return {
        "REFERENCE": layer([along(y) for y in range(0, 801, 200)], fields=FIELDS, rows=old),
        "CANDIDATE": layer([along(y) for y in (0, 215, 400, 600, 990)], fields=FIELDS, rows=new),
    }


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:4326", "EPSG:3857"])
def test_matches_are_in_metres_whatever_the_crs(crs):
    candidate = reprojected(layer([along(4, 0, 300), along(4, 1000, 300)]), crs)
    done = run("match", "MATCHES", REFERENCE=layer([along(0)]), CANDIDATE=candidate)
    assert done.layer("MATCHES").fields().names() == [
        *("ref_id", "cand_id", "ref_m", "cand_m", "ref_from", "ref_to", "cand_from", "cand_to"),
        *(
            "offset_m",
            "same_way",
            "group_id",
            "relation",
            "confidence",
            "role",
            "side",
            "rank",
            "label",
            "review",
            "note",
        ),
    ]
    assert table(done, "MATCHES", "ref_id", "cand_id", "same_way") == [(1, 1, True), (1, 2, False)]
    assert done.column("MATCHES", "ref_to") == pytest.approx([300, 1000], abs=0.1)
    assert done.column("MATCHES", "offset_m") == pytest.approx([4, 4], abs=0.02)
    assert (done["REFERENCE_MATCHED"], done["CANDIDATE_MATCHED"]) == pytest.approx((1, 1))


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_status_under_the_users_ids(tmp_path, suffix):
    files = {name: str(tmp_path / f"{name}{suffix}") for name in ("MATCHES", "STATUS")}
    ids = {"REFERENCE_ID": "code", "CANDIDATE_ID": "code"}
    done = run("match", **versions(), **files, **ids, COMPARE_FIELDS=["speed", "opened"])
    assert table(done, "MATCHES", "ref_id", "cand_id") == list(zip("abcd", "ABCD"))
    assert table(done, "STATUS", "ref_id", "cand_id", "change", "fields") == [
        ("a", "A", "same", None),
        ("b", "B", "moved", None),
        ("c", "C", "attributes", "speed, opened"),
        ("d", "D", "same", None),
        (None, "F", "new", None),
        ("e", None, "deleted", None),
    ]
    assert "2 same, 1 moved, 1 attributes, 1 new, 1 deleted" in done.log.info[-2]


def test_empty_and_repeated_ids_are_warned_of_and_kept_apart():
    lines = [along(0), along(200), along(400)]
    reference = layer(lines, fields="field=id:integer", rows=[[7], [7], [None]])
    done = run("match", "MATCHES", REFERENCE=reference, CANDIDATE=layer(lines), REFERENCE_ID="id")
    assert table(done, "MATCHES", "ref_id", "group_id") == [(7, 1), (7, 2), (None, 3)]
    assert "empty in 1 feature(s) and repeated in 2" in done.log.warnings[0]


@pytest.mark.parametrize("parameter", ["REFERENCE_ID", "CANDIDATE_ID", "COMPARE_FIELDS"])
def test_a_field_that_is_not_there_is_named(parameter):
    with pytest.raises(QgsProcessingException, match=rf"no field “lanes” \({parameter}\)"):
        run("match", "MATCHES", **versions(), **{parameter: "lanes"})


def test_a_feature_without_a_line_has_a_row_that_says_nothing():
    done = run("match", "STATUS", **pair([along(0)], [None, along(1)]))
    assert table(done, "STATUS", "cand_id", "change") == [(2, "same"), (1, None)]


def test_in_an_area_measures_count_from_the_features_start():
    area = polygons(shapely.box(200, -50, 600, 50))
    done = run("match", "MATCHES", "STATUS", **pair([along(0), along(500)], [along(3)]), AREA=area)
    assert table(done, "MATCHES", "ref_from", "ref_to") == [pytest.approx((200, 600), abs=0.1)]
    assert done.column("STATUS", "change") == ["same"]
    extent = done.layer("STATUS").extent()
    assert extent.xMaximum() - ORIGIN[0] == pytest.approx(1000)


def test_only_selected_features_are_matched():
    layers = versions()
    project, candidate = QgsProject.instance(), layers["CANDIDATE"]
    project.addMapLayer(candidate)
    candidate.selectByIds([3])
    layers["CANDIDATE"] = QgsProcessingFeatureSourceDefinition(candidate.id(), True)
    done = run("match", "MATCHES", **layers)
    project.removeMapLayer(candidate)
    assert table(done, "MATCHES", "ref_id", "cand_id") == [(3, 3)]


def test_no_partners_is_a_warning_and_an_empty_layer():
    done = run("match", "MATCHES", **pair([along(0)], [along(400)]))
    assert done.layer("MATCHES").featureCount() == 0 and "no line has" in done.log.warnings[-1]


def test_an_empty_layer_is_refused_by_name():
    with pytest.raises(QgsProcessingException, match="“new”: there are no lines"):
        run("match", "MATCHES", **pair([along(0)], []))


def test_a_worker_gives_the_same_matches(monkeypatch):
    layers = pair(town(6), town(6) + 20)
    alone = run("match", "MATCHES", **layers)
    monkeypatch.setattr("flatnorm.plugin.running.workforce.SMALL_JOB", 0)
    helped = run("match", "MATCHES", **layers)
    assert helped.log.info == alone.log.info
    fields = "ref_id", "cand_id", "ref_m", "confidence"
    assert table(helped, "MATCHES", *fields) == table(alone, "MATCHES", *fields)


def test_a_cancelled_run_leaves_no_file(tmp_path):
    log = Log()
    log.progressChanged.connect(lambda done: done > 40 and log.cancel())
    with pytest.raises(QgsProcessingException, match="cancelled"):
        run("match", log=log, **pair(town(6), town(6) + 2), MATCHES=str(tmp_path / "m.gpkg"))
    assert list(tmp_path.iterdir()) == []


def test_every_row_is_drawn():
    done = run("match", "MATCHES", "STATUS", **versions())
    for name, look in (("MATCHES", LOOKS["MATCHES"]), ("STATUS", STATUS)):
        output, context = done.layer(name), QgsRenderContext()
        look.style(output)
        renderer = output.renderer()
        context.expressionContext().setFields(output.fields())
        renderer.startRender(context, output.fields())
        drawn = []
        for row in output.getFeatures():
            context.expressionContext().setFeature(row)
            drawn.append(renderer.willRenderFeature(row, context))
        renderer.stopRender(context)
        assert drawn and all(drawn)


def test_a_street_that_aligning_brings_into_the_area_is_not_deleted():
    streets = town(6)
    area = polygons(shapely.box(130, 130, 470, 470))
    done = run("match", "STATUS", **pair(streets, streets + np.array([45, -40])), AREA=area)
    assert set(done.column("STATUS", "change")) == {"moved"}
    assert done["REFERENCE_MATCHED"] > 0.995
