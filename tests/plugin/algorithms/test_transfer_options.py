import json
from pathlib import Path

import numpy as np
import pytest
import shapely
from layers import layer, reprojected, run
from qgis.core import QgsFeature, QgsProcessingException
from shapes import along, rotated
from to_disk import saved

CASES = json.loads(Path(__file__).with_name("transfers.json").read_text())
FACTS = ["matched", "source_id", "same_way", "confidence"]


def with_values(lines, title="source", **columns):
    kinds = {bool: "boolean", int: "integer", str: "string"}
    fields = "&".join(f"field={key}:{kinds[type(own[0])]}" for key, own in columns.items())
    return layer(lines, name=title, fields=fields, rows=[*zip(*columns.values())])


def shapes_of(output):
    return [shapely.from_wkb(bytes(row.geometry().asWkb())) for row in output.getFeatures()]


@pytest.mark.parametrize("degrees", [0, 37, 205])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(case, degrees):
    target = layer(rotated(case["target"], degrees))
    source = with_values(rotated(case["source"], degrees), **case["fields"])
    done = run("transfer", "OUTPUT", TARGET=target, SOURCE=source, **case.get("options", {}))
    for name, wanted in case["want"].items():
        assert done.column("OUTPUT", name) == pytest.approx(wanted, rel=1e-3)
    if "lengths" in case:
        lengths = shapely.length(shapes_of(done.layer("OUTPUT")))
        assert lengths == pytest.approx(case["lengths"], abs=0.1)
    assert not done.log.warnings


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_parts_keep_heights_measures_and_attributes(tmp_path, suffix):
    line = "LineString ZM (680200 5000000 0 100, 680700 5000000 50 600, 681200 5000000 0 1100)"
    target = layer([line], kind="LineStringZM", fields="field=name:string", rows=[["A"]])
    source = with_values([along(2, 0, 400), along(2, 400)], limit=[30, 50])
    files = {"TARGET": saved(target, tmp_path / "in.gpkg"), "OUTPUT": str(tmp_path / f"a{suffix}")}
    done = run("transfer", **files, SOURCE=source, SPLIT=True)
    assert done.column("OUTPUT", "name") == ["A", "A"] and done["MATCHED_COUNT"] == 1
    rows = list(done.layer("OUTPUT").getFeatures())
    vertices = [(v.x() - 680200, v.z(), v.m()) for row in rows for v in row.geometry().vertices()]
    wanted = [(0, 0, 100), (400, 40, 500), (400, 40, 500), (500, 50, 600), (1000, 0, 1100)]
    assert np.allclose(vertices, wanted, atol=0.01) and vertices[1] == vertices[2]


def test_a_target_in_degrees_is_cut_in_metres():
    bent = [(0, 0), (500, 0), (500, 500)]
    source = with_values([[(0, 2), (498, 2), (498, 100)], [(498, 100), (498, 500)]], n=[1, 2])
    target = reprojected(layer([bent]), "EPSG:4326")
    done = run("transfer", "OUTPUT", TARGET=target, SOURCE=source, SPLIT=True)
    _, second = shapes_of(done.layer("OUTPUT"))
    whole = next(target.getFeatures()).geometry().asPolyline()
    assert (second.bounds[1] - whole[1].y()) / (whole[2].y() - whole[1].y()) == pytest.approx(
        0.2, abs=0.005
    )


def test_a_boolean_one_way_field_and_opposites_of_two_types_arrive_whole():
    source = with_values([along(2)], oneway=[True], left=[1], right=["none"])
    options = {"ONEWAY": "ONEWAY", "OPPOSITES": "Left = Right", "FIELDS": ["left"]}
    done = run("transfer", "OUTPUT", TARGET=layer([along(0)[::-1]]), SOURCE=source, **options)
    assert next(done.layer("OUTPUT").getFeatures()).attributes()[:2] == ["none", -1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"FIELD_RULES": "n"}, r"\[FIELD_RULES\] must be pairs such as aadt=3.*“n”"),
        ({"FIELD_RULES": "n=9"}, r"\[FIELD_RULES\]: The rule must be 0 to 6"),
        ({"FIELD_RULES": "m=1"}, r"“source”: it has no field “m” \(FIELD_RULES\)"),
        ({"OPPOSITES": "n=m"}, r"“source”: it has no field “m” \(OPPOSITES\)"),
        ({"RULE": 3}, r"“source”: The field “n” holds “1,200”.*1200 or 1\.2"),
    ],
)
def test_bad_options_are_refused(options, message):
    layers = {"TARGET": layer([along(0)]), "SOURCE": with_values([along(2)], n=["1,200"])}
    with pytest.raises(QgsProcessingException, match=message):
        run("transfer", "OUTPUT", **layers, **options)


def test_counts_held_as_text_are_shared_out_and_the_message_counts_real_values():
    source = with_values([along(2), along(502), along(900)], n=["1,200", "n/a", "10"])
    layers = {"TARGET": layer([along(0, 0, 500), along(500)]), "SOURCE": source}
    done = run("transfer", "OUTPUT", "UNUSED", **layers, FIELD_RULES="n=total", DECIMAL_MARK=1)
    assert done.column("OUTPUT", "n") == pytest.approx([600, None])
    assert done.column("UNUSED", "n") == pytest.approx([600, 10])
    assert done["MATCHED_COUNT"] == 1 and "1 of 2 lines took values." in done.log.info
    assert ["“n/a”" in warning for warning in done.log.warnings] == [True]


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_a_run_on_its_own_result_piles_nothing_up(tmp_path, suffix):
    target = with_values([along(0), along(500)], "roads", confidence=["mine", "too"])
    first, second = with_values([along(2)], n=[5]), with_values([along(502)], m=[7])
    for step, source in enumerate((first, first, second)):
        done = run(
            "transfer", TARGET=target, SOURCE=source, OUTPUT=str(tmp_path / f"{step}{suffix}")
        )
        target = done["OUTPUT"]
    names = [name for name in done.layer("OUTPUT").fields().names() if name != "fid"]
    assert names == ["confidence", "n", *FACTS[:3], "confiden_1", "m"]
    columns = [done.column("OUTPUT", name) for name in ("confidence", "n", "m", "matched")]
    assert columns == [["mine", "too"], [5, None], [None, 7], [0, 1]]


def test_a_result_of_version_1_1_keeps_one_share_and_names_do_not_nest():
    name = "With attributes (roads vs source)"
    target = layer([along(0)], name=name, fields="field=matched:double", rows=[[0.25]])
    done = run("transfer", "OUTPUT", TARGET=target, SOURCE=with_values([along(2)], n=[5]))
    assert done.layer("OUTPUT").fields().names() == ["matched", "n", *FACTS[1:]]
    assert done.column("OUTPUT", "matched") == [1]
    with pytest.raises(QgsProcessingException, match=r"^roads vs source: "):
        run("transfer", "OUTPUT", TARGET=target, SOURCE=with_values([along(2)], n=[5]), MIN_SHARE=2)


def reviewed(done, wrong=lambda row: False, drawn=()):
    links = done.layer("MATCHES")
    review = links.fields().lookupField("review")
    marks = {row.id(): {review: "to fix"} for row in links.getFeatures() if wrong(row)}
    rows = [QgsFeature(links.fields()) for _ in drawn]
    for row, line in zip(rows, layer(drawn).getFeatures()):
        row.setGeometry(line.geometry())
    assert links.dataProvider().changeAttributeValues(marks)
    assert links.dataProvider().addFeatures(rows)[0]
    return links


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize("backwards", [False, True])
def test_a_wrong_pair_stays_out_and_a_drawn_link_goes_in(swapped, backwards):
    target = layer([along(0), along(500), along(900)])
    source = with_values([along(3), along(80)[::-1], along(503)], title="names", n=[1, 2, 3])
    order = ("CANDIDATE", "REFERENCE") if swapped else ("REFERENCE", "CANDIDATE")
    matched = run("match", "MATCHES", **dict(zip(order, (target, source))))
    drawn = [[(300, 2), (310, 77)][:: -1 if backwards else 1], [(0, 700), (0, 720)]]
    links = reviewed(matched, lambda row: row["ref_id"] == 1, drawn)
    done = run("transfer", "OUTPUT", TARGET=target, SOURCE=source, CORRECTIONS=links)
    assert done.column("OUTPUT", "n") == [2, 3, None]
    assert [done.column("OUTPUT", name)[0] for name in FACTS] == [1, 2, False, 1]
    assert ["1 link(s)" in warning for warning in done.log.warnings] == [True]


def test_a_drawn_link_outranks_a_found_partner_and_the_least_share():
    target, source = layer([along(0)]), with_values([along(3), along(80, 0, 900)], n=[1, 2])
    matched = run("match", "MATCHES", REFERENCE=target, CANDIDATE=source)
    links = reviewed(matched, drawn=[[(300, 0), (300, 80)]])
    done = run("transfer", "OUTPUT", TARGET=target, SOURCE=source, CORRECTIONS=links, MIN_SHARE=1)
    assert done.column("OUTPUT", "n") == [2]


@pytest.mark.parametrize("ids", [{}, {"REFERENCE_ID": "id", "CANDIDATE_ID": "id"}])
def test_a_mark_tells_twins_apart_by_any_ids(ids):
    twins = [line for y in (0, 300) for line in (along(y), along(y)[::-1])]
    target, source = (with_values(twins, id=[0, 1, 2, 3]) for _ in range(2))
    matched = run("match", "MATCHES", REFERENCE=target, CANDIDATE=source, **ids)
    links = reviewed(matched, lambda row: row["ref_id"] == 1)
    done = run("transfer", "OUTPUT", TARGET=target, SOURCE=source, CORRECTIONS=links)
    assert done.column("OUTPUT", "id_1") == ([0, None, 2, 3] if ids else [None, 1, 2, 3])


def test_corrections_of_other_layers_are_refused():
    layers = {"TARGET": layer([along(0)]), "SOURCE": with_values([along(2)], n=[1])}
    other = run("match", "MATCHES", REFERENCE=layer([along(500)]), CANDIDATE=layer([along(502)]))
    with pytest.raises(QgsProcessingException, match=r"Corrections “.*these same two layers"):
        run("transfer", "OUTPUT", **layers, CORRECTIONS=other.layer("MATCHES"))
    with pytest.raises(QgsProcessingException, match="“layer”: it is not the output Matches"):
        run("transfer", "OUTPUT", **layers, CORRECTIONS=layer([along(9)]))
