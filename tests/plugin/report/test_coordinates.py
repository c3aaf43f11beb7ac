"""Each break and each change has its longitude and latitude, where it has a place on Earth."""

import pytest
from layers import pair, reprojected, run

#: On the equator, where UTM zone 33's central meridian is 15° E.
ORIGIN = (500_000, 0)
JOINED, PARTED = [[(-300, 0), (300, 0)]], [[(-300, 0), (-1, 0)], [(1, 0), (300, 0)]]
SITE = 'WKT:LOCAL_CS["site",UNIT["metre",1]]'


@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:3857", "EPSG:4326"])
def test_a_break_has_its_name_longitude_and_latitude(reader, tmp_path, crs):
    layers = pair(JOINED, PARTED, origin=ORIGIN, fields="field=name:string", rows=[["<A>"], ["B"]])
    layers["REFERENCE"] = reprojected(layers["REFERENCE"], crs)
    run("connectivity", **layers, REPORT=str(path := tmp_path / "report.html"))
    reader.open(path)
    reader.click("a[href='#rank-1']")
    details = reader.details()
    assert sorted(details["name"].split(" / ")) == ["<A>", "B"]
    assert (float(details["Longitude"]), float(details["Latitude"])) == (15, 0)
    assert ("x, y" in details) == (crs != "EPSG:4326")
    assert reader.text(".places .where").startswith("lon 15.000000, lat")


@pytest.mark.parametrize("crs", ["", SITE])
def test_a_drawing_has_only_x_and_y(reader, tmp_path, crs):
    layers = pair([*JOINED, [(0, 100), (0, 500)]], JOINED, origin=ORIGIN, crs=crs)
    options = {"MEASURE_CRS": layers["REFERENCE"].crs()} if crs else {}
    run(
        "compare", **layers, **options, REGION_COUNT=0, REPORT=str(path := tmp_path / "report.html")
    )
    reader.open(path)
    reader.click("a[href='#rank-1']")
    assert reader.details()["x, y"] == "500000.0, 300.0" and "Longitude" not in reader.details()
    assert not reader.text(".places .where")
